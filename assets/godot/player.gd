extends CharacterBody3D
## A player who walks with W, A, S and D, runs with Shift, and jumps with Space.
## A click captures the mouse for looking around, and Escape frees it.

const GRAVITY := 14.0
const JUMP_SPEED := 5.5
const RADIANS_PER_PIXEL := 0.0025
const STEEPEST_PITCH := 1.5
## The player walks up a step of at most this many metres, such as the end of a bridge.
const STEP_HEIGHT := 0.4

## In metres a second.
@export var walking_speed := 4.0
@export var running_speed := 14.0
## The x and z that the level covers. The player stays within them.
@export var bounds: Rect2

@onready var _camera: Camera3D = $Camera


func _ready() -> void:
	_camera.make_current()


func _unhandled_input(event: InputEvent) -> void:
	if event is InputEventMouseButton:
		Input.mouse_mode = Input.MOUSE_MODE_CAPTURED
	elif event.is_action_pressed("ui_cancel"):
		Input.mouse_mode = Input.MOUSE_MODE_VISIBLE
	elif event is InputEventMouseMotion and Input.mouse_mode == Input.MOUSE_MODE_CAPTURED:
		var turn: Vector2 = -event.relative * RADIANS_PER_PIXEL
		rotate_y(turn.x)
		_camera.rotation.x = clampf(_camera.rotation.x + turn.y, -STEEPEST_PITCH, STEEPEST_PITCH)


func _physics_process(delta: float) -> void:
	var speed := running_speed if Input.is_physical_key_pressed(KEY_SHIFT) else walking_speed
	var wanted := basis * Vector3(_axis(KEY_A, KEY_D), 0.0, _axis(KEY_W, KEY_S)).normalized() * speed
	velocity = Vector3(wanted.x, velocity.y - GRAVITY * delta, wanted.z)
	if is_on_floor() and Input.is_physical_key_pressed(KEY_SPACE):
		velocity.y = JUMP_SPEED
	elif is_on_floor() and is_on_wall():
		_climb_step(wanted.normalized() * STEP_HEIGHT)
	move_and_slide()
	if bounds.has_area():
		position.x = clampf(position.x, bounds.position.x + 1.0, bounds.end.x - 1.0)
		position.z = clampf(position.z, bounds.position.y + 1.0, bounds.end.y - 1.0)


func _axis(negative: Key, positive: Key) -> float:
	return float(Input.is_physical_key_pressed(positive)) - float(Input.is_physical_key_pressed(negative))


## Puts the player on top of what blocks the way `ahead`, if that is low and level enough.
func _climb_step(ahead: Vector3) -> void:
	var rise := Vector3.UP * STEP_HEIGHT
	var raised := global_transform.translated(rise)
	if not test_move(global_transform, ahead) or test_move(global_transform, rise) or test_move(raised, ahead):
		return
	var landing := KinematicCollision3D.new()
	if test_move(raised.translated(ahead), -rise, landing) and landing.get_angle() < floor_max_angle:
		global_position += rise + ahead + landing.get_travel()

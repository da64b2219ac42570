extends SceneTree
## Runs the check that the argument names on the export "a". A failure is printed as an error.

const PLAYER_RADIUS := 0.35
const FRAMES_PER_METRE := 15

var _player: CharacterBody3D


func _init() -> void:
	await process_frame
	print("RESULT ", await call("_check_" + OS.get_cmdline_user_args()[0]))
	quit()


func _expect(is_true: bool, failure: String) -> void:
	if not is_true:
		push_error(failure)


func _add_scene(path: String) -> Node:
	var scene: Node = load(path).instantiate()
	root.add_child(scene)
	await physics_frame
	await physics_frame
	return scene


## The height of the highest collider at `place`, or NAN.
func _top_at(place: Vector2) -> float:
	var ray := PhysicsRayQueryParameters3D.create(Vector3(place.x, 3000, place.y), Vector3(place.x, -500, place.y))
	ray.exclude = [_player.get_rid()] if _player else []
	return root.world_3d.direct_space_state.intersect_ray(ray).get("position", Vector3(0, NAN, 0)).y


func _load_walk() -> void:
	_player = (await _add_scene("res://a_walk.tscn")).get_node("Player")


func _hold_forward_key(is_pressed: bool) -> void:
	var key := InputEventKey.new()
	key.physical_keycode = KEY_W
	key.pressed = is_pressed
	Input.parse_input_event(key)


## Holds W for as long as the way would take. Returns where the player was in each frame.
func _walk(from: Vector2, to: Vector2) -> Array[Vector3]:
	_player.position = Vector3(from.x, _top_at(from) + 0.1, from.y)
	_player.velocity = Vector3.ZERO
	_player.look_at(Vector3(to.x, _player.position.y, to.y))
	_hold_forward_key(true)
	var trail: Array[Vector3] = []
	for frame in int(from.distance_to(to) * FRAMES_PER_METRE):
		await physics_frame
		trail.append(_player.position)
	_hold_forward_key(false)
	return trail


func _check_borders() -> String:
	await _load_walk()
	for frame in 120:
		await physics_frame
	_expect(_player.is_on_floor(), "The player did not land at the saved view.")
	for corner: Vector2 in [Vector2(-250, -250), Vector2(250, 250)]:
		if is_nan(_top_at(corner)):
			_expect(false, "This check needs a level of at least 2 x 2 chunks around the origin.")
			return "No border was walked."
	var crossings := 0
	for along in range(-240, 241, 60):
		for across: Vector2 in [Vector2(6, 0), Vector2(0, 6)]:
			var middle := across.orthogonal().normalized() * along
			var trail := await _walk(middle - across, middle + across)
			var end := Vector2(trail[-1].x, trail[-1].z)
			_expect(trail[-1].y > trail[0].y - 30.0, "The player fell through the land at %s." % middle)
			crossings += int((end - middle).dot(across) > 0.0 and _player.is_on_floor())
	# A trunk or a cliff blocks some of the walks.
	_expect(crossings >= 12, "Only %d walks crossed a border." % crossings)
	return "The player crosses a chunk's border in %d of 18 walks, and never falls through." % crossings


func _check_trunk() -> String:
	await _load_walk()
	var radii := {}
	for model: Dictionary in JSON.parse_string(FileAccess.get_file_as_string("res://a_kit/kit.json")).models:
		radii[model.name] = model.collider_radius if model.role == "tree" else 0.0
	var walks := 0
	var touches := 0
	for row in FileAccess.get_file_as_string("res://a_placements.csv").split("\n", false).slice(1):
		var cells := row.split_floats(",")
		var foot := Vector2(cells[1], cells[3])
		var radius: float = radii[row.get_slice(",", 0)] * cells[5]
		var start := foot + Vector2(radius + 2.0, 0)
		if radius < 0.15 or absf(_top_at(start) - cells[2]) > 0.5 or foot.length() > 400.0:
			continue
		var gap := INF
		for position in await _walk(start, foot - Vector2(2, 0)):
			gap = minf(gap, foot.distance_to(Vector2(position.x, position.z)) - radius - PLAYER_RADIUS)
		_expect(gap > -0.1, "The player walked %.2f m into the trunk at %s." % [-gap, foot])
		touches += int(gap < 0.1 + 0.1 * radius)
		walks += 1
		if walks == 10:
			break
	_expect(touches >= 8, "The player reached only %d trunks." % touches)
	return "The player is stopped at the bark of %d of %d trunks." % [touches, walks]


func _check_bridge() -> String:
	await _load_walk()
	var trail := await _walk(Vector2(440, 256), Vector2(590, 256))
	var clearance := INF
	for position in trail.filter(func(at: Vector3) -> bool: return absf(at.x - 512.0) < 10.0):
		clearance = minf(clearance, position.y - _top_at(Vector2(512, 290)))
	_expect(trail[-1].x > 580.0 and clearance > 2.0, "The player ended at %s, %.1f m up." % [trail[-1], clearance])
	return "The player crosses the bridge, %.1f m above the river's bed." % clearance


func _check_tunnel() -> String:
	await _load_walk()
	var trail := await _walk(Vector2(50, 60), Vector2(350, 60))
	var middle := trail[trail.size() >> 1]
	var depth := _top_at(Vector2(middle.x, middle.z)) - middle.y
	_expect(trail[-1].x > 335.0 and _player.is_on_floor() and depth > 20.0, "The player ended at %s." % trail[-1])
	return "The player walks through the tunnel, %.0f m under the mesa's top." % depth


func _check_kit() -> String:
	_expect(load("res://a_kit/import_godot.gd").reload() == OK, "Terrain3D's script does not parse without it.")
	var tree := await _add_scene("res://a_kit/tree_spruce_0.glb")
	var reach := 0.0
	for level: MeshInstance3D in tree.find_children("*", "MeshInstance3D"):
		_expect(level.visibility_range_begin == reach, "%s is drawn with another level." % level.name)
		_expect(level.visibility_range_end != reach, "%s has no range." % level.name)
		reach = level.visibility_range_end
		var texture: Texture2D = level.mesh.surface_get_material(0).albedo_texture
		_expect(texture.resource_path == "res://a_kit/skin_tree_spruce.png", "Its texture is a copy.")
	_expect(tree.find_children("*", "CollisionShape3D").size() == 1, "The tree has no collider.")
	return "A tree that is placed by hand shows one level of detail at a time, and shares its texture."


func _check_glb() -> String:
	var scene := await _add_scene("res://a.glb")
	var nodes := scene.find_children("*")
	var tree: Node3D = scene.find_child("tree_*")
	var ray := PhysicsRayQueryParameters3D.create(tree.position + Vector3(2, 2, 0), tree.position + Vector3(0, 2, 0))
	_expect(not root.world_3d.direct_space_state.intersect_ray(ray).is_empty(), "A trunk has no collider.")
	_expect(absf(_top_at(Vector2(tree.position.x + 2, tree.position.z)) - tree.position.y) < 2.0, "The land has none.")
	_expect(nodes.size() < 1500, "The scene has %d nodes." % nodes.size())
	return "The land and the trunks collide, in %d nodes." % nodes.size()


func _check_obj() -> String:
	var surfaces: int = load("res://a.obj").get_surface_count()
	var objects := FileAccess.get_file_as_string("res://a.obj").count("\no ")
	_expect(surfaces == objects, "Godot kept %d of %d objects." % [surfaces, objects])
	return "Godot keeps all %d objects." % objects

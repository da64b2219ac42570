extends SceneTree
## Saves a picture of a.tscn to the file that the argument names, and prints its draw calls.

## The sky's light takes a few frames to be filtered.
const FRAMES := 4


func _init() -> void:
	root.add_child(load("res://a.tscn").instantiate())
	for frame in FRAMES:
		await RenderingServer.frame_post_draw
	root.get_texture().get_image().save_png(OS.get_cmdline_user_args()[0])
	print("RESULT %d" % Performance.get_monitor(Performance.RENDER_TOTAL_DRAW_CALLS_IN_FRAME))
	quit()

@tool
extends EditorScript
## Imports a Timberline kit into the open scene. For Godot 4.4 or later, with Terrain3D 1.0 or later.
## The level beside this folder needs neither this script nor Terrain3D.
##
## 1. Install and enable Terrain3D.
## 2. Put this folder, and the files that were exported beside it, anywhere in the project.
## 3. Open a 3D scene that has been saved.
## 4. Open this file in the script editor, and choose File > Run.
##
## Running it again replaces the kit's node in the scene, and what is in the folder "imported".

const OUTPUT_FOLDER := "imported"
const REGION_FOLDER := "imported/regions"

## Each collider is a node, so only this many get one: those nearest to the middle of the land.
const MAX_COLLIDERS := 5000

## How far away a level of detail gives way to the next, or the last to nothing, in model heights.
const LOD_RANGES: Array[float] = [3.0, 10.0]
const CULL_RANGE := 150.0
## Terrain3D changes the level of a whole cell at once, so a range under a cell's width is no use.
const CELL_SAMPLES := 32

const MAX_MESH_ASSETS := 256
## The value of Terrain3DMaterial.NONE. The add-on's classes are named only in text, so that this
## file parses without it.
const NO_BACKGROUND := 0
## The bit of a texel of the control map that marks a hole.
const HOLE_BIT := 1 << 2

const NO_TINT := Color(1.0, 1.0, 1.0, 0.5)
const LOSSLESS := 0
const NEVER_DETECT_3D := 0
const NOT_A_NORMAL_MAP := 2
## The ground's textures hold data in alpha, and Terrain3D needs them all in one format.
const GROUND_IMPORT_OPTIONS := {
	"compress/mode": LOSSLESS,
	"compress/normal_map": NOT_A_NORMAL_MAP,
	"detect_3d/compress_to": NEVER_DETECT_3D,
	"mipmaps/generate": true,
	"process/fix_alpha_border": false,
}

var _kit: Dictionary
var _scene: Node


func _run() -> void:
	if not ClassDB.class_exists("Terrain3D"):
		push_error(
			"This script needs the add-on Terrain3D 1.0 or later: install it from the AssetLib tab, "
			+ "and restart Godot. Or open the exported .tscn, which needs no add-on."
		)
		return
	_scene = EditorInterface.get_edited_scene_root()
	if _scene == null or _scene.scene_file_path.is_empty():
		push_error("Open a 3D scene and save it, then run this again.")
		return
	_kit = JSON.parse_string(FileAccess.get_file_as_string(_path("kit.json")))
	if not _all_files_are_present():
		return
	if _kit.models.size() > MAX_MESH_ASSETS:
		var counts := [MAX_MESH_ASSETS, _kit.models.size()]
		push_error("Terrain3D holds %d meshes, and this kit has %d. Export fewer species." % counts)
		return

	var root := _replace_root("Timberline_" + _kit.name)
	_empty_region_folder()
	_reimport_ground_textures()
	var terrain := _add_terrain(root)
	_import_ground(terrain)
	if terrain.data.get_region_count() == 0:
		push_error("Terrain3D refused the land. Its reason is printed above.")
		return

	var placements := _read_placements()
	_add_instances(terrain, placements)
	_add_colliders(root, placements)
	_add_water(root)
	_add_solid_meshes(root, "caves", "Caves", "CaveColliders")
	_add_solid_meshes(root, "bridges", "Bridges", "BridgeColliders")

	terrain.data.save_directory(terrain.data_directory)
	if EditorInterface.save_scene() == OK:
		print("Imported %s." % _kit.name)


func _path(relative: String) -> String:
	var folder: String = get_script().resource_path.get_base_dir()
	return folder.path_join(relative).simplify_path()


## Checked before anything is replaced, as it is easy to copy the kit's folder alone.
func _all_files_are_present() -> bool:
	for tile: Dictionary in _kit.tiles:
		for file: String in [tile.heights, tile.control, tile.tint, tile.placements]:
			if not file.is_empty() and not FileAccess.file_exists(_path(file)):
				push_error("%s is missing. Copy every exported file." % _path(file))
				return false
	return true


## A node is saved with the scene only if the scene owns it.
func _add(parent: Node, child: Node, child_name: String) -> void:
	child.name = child_name
	parent.add_child(child, true)
	child.owner = _scene


func _replace_root(root_name: String) -> Node3D:
	var earlier := _scene.get_node_or_null(root_name)
	if earlier != null:
		EditorInterface.get_selection().clear()
		_scene.remove_child(earlier)
		earlier.queue_free()
	var root := Node3D.new()
	_add(_scene, root, root_name)
	return root


func _empty_region_folder() -> void:
	var folder := _path(REGION_FOLDER)
	DirAccess.make_dir_recursive_absolute(folder)
	for file in DirAccess.get_files_at(folder):
		DirAccess.remove_absolute(folder.path_join(file))


func _reimport_ground_textures() -> void:
	var paths := PackedStringArray()
	for ground: Dictionary in _kit.materials:
		paths.append(_path(ground.colour))
		paths.append(_path(ground.normal))
	for path in paths:
		var settings := ConfigFile.new()
		settings.load(path + ".import")
		for option: String in GROUND_IMPORT_OPTIONS:
			settings.set_value("params", option, GROUND_IMPORT_OPTIONS[option])
		settings.save(path + ".import")
	EditorInterface.get_resource_filesystem().reimport_files(paths)


func _add_terrain(root: Node3D) -> Node3D:
	var terrain: Node3D = ClassDB.instantiate("Terrain3D")
	terrain.assets = _make_assets()
	# Terrain3D has no data to size until it is in the tree.
	_add(root, terrain, "Terrain3D")
	terrain.data_directory = _path(REGION_FOLDER)
	terrain.change_region_size(int(_kit.region_size))
	terrain.material.world_background = NO_BACKGROUND
	return terrain


func _make_assets() -> Resource:
	var assets: Resource = ClassDB.instantiate("Terrain3DAssets")
	# Terrain3D 1.1 renamed the method.
	var setter := "set_texture_asset" if assets.has_method("set_texture_asset") else "set_texture"
	for id: int in _kit.materials.size():
		assets.call(setter, id, _make_texture_asset(_kit.materials[id]))
	for id: int in _kit.models.size():
		assets.set_mesh_asset(id, _make_mesh_asset(_kit.models[id]))
	assets.save(_path(OUTPUT_FOLDER).path_join("assets.tres"))
	return assets


func _make_texture_asset(ground: Dictionary) -> Resource:
	var asset: Resource = ClassDB.instantiate("Terrain3DTextureAsset")
	asset.name = ground.name
	asset.albedo_texture = load(_path(ground.colour))
	asset.normal_texture = load(_path(ground.normal))
	asset.uv_scale = 1.0 / ground["size"]
	return asset


func _make_mesh_asset(model: Dictionary) -> Resource:
	var asset: Resource = ClassDB.instantiate("Terrain3DMeshAsset")
	# The scene comes first, because setting it resets the ranges.
	asset.scene_file = _save_tintable_copy(model)
	var last: int = asset.get_lod_count() - 1
	for level in last + 1:
		var heights := CULL_RANGE if level == last else LOD_RANGES[level]
		var shortest: float = (level + 1) * CELL_SAMPLES * _kit.spacing
		asset.set_lod_range(level, maxf(heights * model.height, shortest))
	return asset


## An instance's colour shows only on materials that ask for it, which a glTF file's do not.
func _save_tintable_copy(model: Dictionary) -> PackedScene:
	var source: Node = load(_path(model.file)).instantiate()
	var copy := Node3D.new()
	copy.name = model.name
	for level: MeshInstance3D in source.find_children("*", "MeshInstance3D"):
		var tintable := _make_tintable(level)
		copy.add_child(tintable)
		tintable.owner = copy

	var scene := PackedScene.new()
	var path := _path(OUTPUT_FOLDER).path_join(model.name + ".scn")
	scene.pack(copy)
	scene.take_over_path(path)
	ResourceSaver.save(scene, path)
	source.free()
	copy.free()
	return scene


func _make_tintable(level: MeshInstance3D) -> MeshInstance3D:
	var tintable := MeshInstance3D.new()
	tintable.name = level.name
	tintable.mesh = level.mesh
	for surface in level.mesh.get_surface_count():
		var material := level.mesh.surface_get_material(surface) as BaseMaterial3D
		if material != null and material.transparency == BaseMaterial3D.TRANSPARENCY_ALPHA_SCISSOR:
			var leaves := material.duplicate() as BaseMaterial3D
			leaves.vertex_color_use_as_albedo = true
			tintable.set_surface_override_material(surface, leaves)
	return tintable


## Terrain3D overwrites whole regions, so the tiles are joined first, with holes where no land is.
func _import_ground(terrain: Node3D) -> void:
	var area := _grow_to_regions(_land_area())
	var hole := Color(PackedInt32Array([HOLE_BIT]).to_byte_array().decode_float(0), 0.0, 0.0)
	var images: Array[Image] = [
		_join_tiles("heights", area, Image.FORMAT_RF, Color.BLACK),
		_join_tiles("control", area, Image.FORMAT_RF, hole),
		_join_tiles("tint", area, Image.FORMAT_RGBA8, NO_TINT),
	]
	# The spacing is still 1 here, so rounding cannot shift the land into the next region.
	terrain.data.import_images(images, Vector3(area.position.x, 0.0, area.position.y), 0.0, 1.0)
	terrain.vertex_spacing = _kit.spacing
	terrain.data.calc_height_range(true)


## In samples, as are all areas here.
func _tile_area(tile: Dictionary) -> Rect2i:
	var corner := Vector2(tile.position[0], tile.position[2]) / float(_kit.spacing)
	return Rect2i(Vector2i(corner.round()), Vector2i(int(_kit.samples[0]), int(_kit.samples[1])))


func _land_area() -> Rect2i:
	var area := _tile_area(_kit.tiles[0])
	for tile: Dictionary in _kit.tiles:
		area = area.merge(_tile_area(tile))
	return area


func _grow_to_regions(area: Rect2i) -> Rect2i:
	var region := float(_kit.region_size)
	var start := (Vector2(area.position) / region).floor() * region
	var end := (Vector2(area.end) / region).ceil() * region
	return Rect2i(Vector2i(start), Vector2i(end - start))


func _join_tiles(key: String, area: Rect2i, format: Image.Format, background: Color) -> Image:
	var joined := Image.create_empty(area.size.x, area.size.y, false, format)
	joined.fill(background)
	for tile: Dictionary in _kit.tiles:
		# Read from the file, because Godot's imported copy may be compressed.
		var image := Image.load_from_file(ProjectSettings.globalize_path(_path(tile[key])))
		image.convert(format)
		var corner := _tile_area(tile).position - area.position
		joined.blit_rect(image, Rect2i(Vector2i.ZERO, image.get_size()), corner)
	return joined


## Returns each model's placements, by its name.
func _read_placements() -> Dictionary:
	var placements := {}
	for model: Dictionary in _kit.models:
		placements[model.name] = []
	for tile: Dictionary in _kit.tiles:
		if tile.placements.is_empty():
			continue
		var rows := FileAccess.get_file_as_string(_path(tile.placements)).split("\n", false)
		for row in rows.slice(1):
			placements[row.get_slice(",", 0)].append(_read_placement(row.split_floats(",")))
	return placements


## The cells are: model, x, y, z, yaw, scale, red, green, blue. If any model leans, the
## direction of each one's top follows.
func _read_placement(cells: PackedFloat64Array) -> Dictionary:
	var basis := Basis(Vector3.UP, deg_to_rad(cells[4])).scaled(Vector3.ONE * cells[5])
	if cells.size() > 11:
		var up := Vector3(cells[9], cells[10], cells[11]).normalized()
		basis = Basis(Quaternion(Vector3.UP, up)) * basis
	return {
		"transform": Transform3D(basis, Vector3(cells[1], cells[2], cells[3])),
		"colour": Color(cells[6], cells[7], cells[8]),
	}


func _add_instances(terrain: Node3D, placements: Dictionary) -> void:
	for id: int in _kit.models.size():
		var transforms: Array[Transform3D] = []
		var colours := PackedColorArray()
		for placement: Dictionary in placements[_kit.models[id].name]:
			transforms.append(placement.transform)
			colours.append(placement.colour)
		terrain.instancer.add_transforms(id, transforms, colours)


## Terrain3D's instances have no collision of their own.
func _add_colliders(root: Node3D, placements: Dictionary) -> void:
	var solids := _find_solids(placements)
	if solids.size() > MAX_COLLIDERS:
		print("Only %d of %d models collide: see MAX_COLLIDERS." % [MAX_COLLIDERS, solids.size()])
		solids.sort_custom(_is_nearer)
		solids.resize(MAX_COLLIDERS)

	var body := StaticBody3D.new()
	for index in solids.size():
		var collider := CollisionShape3D.new()
		collider.name = "Collider%d" % index
		collider.shape = solids[index].shape
		collider.transform = solids[index].transform
		body.add_child(collider)
	# Added once it is full, because a body in the tree is rebuilt for each new shape.
	_add(root, body, "Colliders")
	for collider in body.get_children():
		collider.owner = _scene
	body.set_display_folded(true)
	# This hides the editor's outlines, and the body still collides.
	body.hide()


func _find_solids(placements: Dictionary) -> Array[Dictionary]:
	var middle := Vector2(_land_area().get_center()) * float(_kit.spacing)
	var solids: Array[Dictionary] = []
	for model: Dictionary in _kit.models:
		for shape in _load_shapes(model):
			for placement: Dictionary in placements[model.name]:
				var transform: Transform3D = placement.transform
				var distance := middle.distance_to(Vector2(transform.origin.x, transform.origin.z))
				solids.append({"shape": shape, "transform": transform, "distance": distance})
	return solids


func _is_nearer(first: Dictionary, second: Dictionary) -> bool:
	return first.distance < second.distance


func _load_shapes(model: Dictionary) -> Array[Shape3D]:
	var source: Node = load(_path(model.file)).instantiate()
	var shapes: Array[Shape3D] = []
	for collider: CollisionShape3D in source.find_children("*", "CollisionShape3D"):
		shapes.append(collider.shape.duplicate())
	source.free()
	return shapes


func _add_water(root: Node3D) -> void:
	for tile: Dictionary in _kit.tiles:
		if not tile.water.is_empty() and FileAccess.file_exists(_path(tile.water)):
			var water: PackedScene = load(_path(tile.water))
			_add(root, water.instantiate(PackedScene.GEN_EDIT_STATE_INSTANCE), "Water")


## Adds each tile's caves or bridges, with a collider that follows their triangles. `key` names
## their file in kit.json.
func _add_solid_meshes(root: Node3D, key: String, mesh_name: String, body_name: String) -> void:
	for tile: Dictionary in _kit.tiles:
		var file: String = tile[key]
		if not file.is_empty() and FileAccess.file_exists(_path(file)):
			var scene: PackedScene = load(_path(file))
			var meshes := scene.instantiate(PackedScene.GEN_EDIT_STATE_INSTANCE)
			_add(root, meshes, mesh_name)
			var body := StaticBody3D.new()
			_add(root, body, body_name)
			for mesh: MeshInstance3D in meshes.find_children("*", "MeshInstance3D"):
				var collider := CollisionShape3D.new()
				collider.shape = mesh.mesh.create_trimesh_shape()
				_add(body, collider, mesh.name)

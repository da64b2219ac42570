"""Checks that run inside Blender, in a folder that holds timberline.zip.

The first argument is the name of the function to run. The TIMBERLINE environment variable is the path of the program.
"""

import os
import subprocess
import sys
from pathlib import Path

import bpy
from mathutils import Vector


def timberline(line):
    subprocess.run([os.environ["TIMBERLINE"], *line.split()], check=True, capture_output=True)


def install_extension():
    """Installs the extension, and returns its module."""
    path = os.path.abspath("timberline.zip")
    bpy.ops.extensions.package_install_files(filepath=path, repo="user_default", enable_on_install=True)
    return sys.modules["bl_ext.user_default.timberline"]


def instance_positions():
    """The positions of the trees, rocks, plants and props."""
    return [
        item.matrix_world.translation.copy()
        for item in bpy.context.evaluated_depsgraph_get().object_instances
        if item.is_instance and not item.parent.name.startswith("terrain")
    ]


def data_block_counts():
    data = bpy.data
    return [
        len(kind) for kind in (data.objects, data.meshes, data.materials, data.images, data.node_groups, data.worlds)
    ]


def validator():
    """The extension's zip passes Blender's validator."""
    tool = Path(bpy.utils.system_resource("SCRIPTS")) / "addons_core/bl_pkg/cli/blender_ext.py"
    result = subprocess.run(
        [sys.executable, tool, "validate", "timberline.zip"], check=True, capture_output=True, text=True
    )
    assert "Success" in result.stdout, result


def grass():
    """Tufts grow on the ground around the camera, as tall as their material says, and follow the camera."""
    install_extension()
    materials = '[(name:"reed",grass:(grows:Everywhere,height:1.5))]'
    timberline(f"export --preset flat --set surface.materials={materials} --for blender --camera 99,0,99 -o a.glb")
    bpy.ops.import_scene.timberline(filepath="a.glb")
    camera = bpy.context.scene.camera
    for _ in range(2):
        instances = bpy.context.evaluated_depsgraph_get().object_instances
        tufts = [item.matrix_world.copy() for item in instances if item.is_instance and "terrain" in item.parent.name]
        assert len(tufts) > 5000 and 1.4 < max(tuft.to_scale().z for tuft in tufts) < 1.55, len(tufts)
        offsets = [tuft.translation - camera.matrix_world.translation for tuft in tufts]
        assert all(offset.length < 10.1 and offset.z < 0 for offset in offsets)
        camera.location.x += 30


def eevee():
    """EEVEE's shader for the ground has few images, and the import ends in the camera's view."""
    install_extension()
    materials = ",".join(f'(name:"m{number}",pattern:Mud,amount:0.1)' for number in range(10))
    timberline(f"export --preset flat --set surface.materials=[{materials}] --resolution 8 --for blender -o a.glb")
    bpy.ops.import_scene.timberline(filepath="a.glb")
    tree = bpy.data.materials["terrain"].node_tree
    sources = {}
    for link in tree.links:
        sources.setdefault(link.to_node, []).append(link.from_node)

    def image_count(engine):
        reached, waiting = set(), [tree.get_output_node(engine)]
        while waiting:
            new = set(sources.get(waiting.pop(), [])) - reached
            reached |= new
            waiting += new
        return len({node.image for node in reached if node.type == "TEX_IMAGE"})

    assert 10 < image_count("EEVEE") < 15 and image_count("CYCLES") == 38, image_count("CYCLES")
    spaces = [area.spaces.active for screen in bpy.data.screens for area in screen.areas if area.type == "VIEW_3D"]
    assert spaces and all(space.region_3d.view_perspective == "CAMERA" for space in spaces)


def wind():
    """A tree's crown moves from frame to frame, and its foot stays."""
    install_extension()
    timberline("export --preset hills --resolution 8 --set wind.strength=1 --for blender -o a.glb")
    bpy.ops.import_scene.timberline(filepath="a.glb")

    def vertices(frame):
        bpy.context.scene.frame_set(frame)
        for item in bpy.context.evaluated_depsgraph_get().object_instances:
            if item.is_instance and "oak" in item.object.name and len(item.object.data.vertices) > 100:
                return [vertex.co.copy() for vertex in item.object.data.vertices]

    moves = [(before.z, (after - before).length) for before, after in zip(vertices(1), vertices(30), strict=True)]
    assert 0.1 < max(move for _, move in moves) < 2
    assert all(move < 0.01 for height, move in moves if height < 0.5)


def update():
    """A new export updates the scene in place, leaks no data-blocks, and keeps the artist's changes."""
    extension = install_extension()
    scene = bpy.context.scene
    line = "export --preset cabin --scene --detail 0.1 --force -o a.glb --look-at 0,0,0"
    timberline(f"{line} --camera 100,200,600")
    bpy.ops.import_scene.timberline(filepath="a.glb")
    objects = bpy.data.objects
    assert len(scene.objects) < 20 and len(instance_positions()) > 1000 and scene.camera == objects["camera"]
    assert {"terrain_0", "trees", "rocks", "water_lakes", "sun"} <= set(objects.keys())

    ground, cube, artist_water = objects["terrain_0"], objects["Cube"], bpy.data.materials.new("mine")
    cube.parent = ground
    copy = objects["sun"].copy()
    bpy.data.collections["a"].objects.link(copy)
    objects["sun"].location.x = 77
    ground.modifiers.new("mine", "SMOOTH")
    objects["water_lakes"].data.materials[0] = artist_water
    scene.view_settings.view_transform = "AgX"
    before, energy = data_block_counts(), copy.data.energy

    timberline(f"{line} --camera 100,200,600 --set sun.exposure=1")
    extension.update_outdated()
    assert (
        data_block_counts() == before
        and objects["terrain_0"] == ground
        and cube.parent == ground
        and "mine" in ground.modifiers
    )
    assert objects["sun"].data.energy > 1.5 * energy and copy.data.energy == energy and objects["sun"].location.x == 77
    assert objects["water_lakes"].data.materials[0] == artist_water and scene.view_settings.view_transform == "AgX"
    assert not [
        item.name
        for kind in (bpy.data.materials, bpy.data.images, bpy.data.meshes)
        for item in kind
        if ".00" in item.name
    ]

    # The land stays in place after an export from another camera position, even in a saved and reopened .blend.
    rocks = [objects["rocks"].matrix_world @ vertex.co for vertex in objects["rocks"].data.vertices]
    bpy.ops.wm.save_as_mainfile(filepath=os.path.abspath("work.blend"))
    timberline(f"{line} --camera -150,200,500 --no-trees")
    bpy.ops.wm.open_mainfile(filepath="work.blend")
    extension.update_outdated()
    bpy.context.view_layer.update()
    objects = bpy.data.objects
    assert "trees" not in objects and (objects["camera"].location - Vector((-250, 100, 200))).length < 0.01
    moved = [objects["rocks"].matrix_world @ vertex.co for vertex in objects["rocks"].data.vertices][::10]
    assert sum(min((rock - old).xy.length for old in rocks) < 0.01 for rock in moved) > len(moved) / 4
    assert all(image.packed_file for image in bpy.data.images if image.source == "FILE")


def region():
    """A region has every tree in its place, and importing a damaged export changes nothing."""
    install_extension()
    timberline("export --preset classic --resolution 32 --for blender -o a.glb")
    timberline("export --preset classic --resolution 32 -o a.csv")
    timberline("export --preset classic --resolution 32 -o plain.glb")
    bpy.ops.import_scene.timberline(filepath="a.glb")
    rows = [[float(cell) for cell in line.split(",")[2:5]] for line in Path("a.csv").read_text().splitlines()[1:]]
    placed = instance_positions()
    assert len(placed) == len(rows) and {"terrain", "water", "camera"} <= set(bpy.data.objects.keys())
    assert all(min((item - Vector((x, -z, y))).length for item in placed) < 0.01 for x, y, z in rows[::40])
    assert bpy.data.images["grass_colour.png"].size[0] == 1024

    before = data_block_counts()
    Path("a_blender/rock_normal.png").unlink()
    Path("cut.glb").write_bytes(Path("a.glb").read_bytes()[:5000])
    for file, cause in [
        ("a.glb", "rock_normal.png is missing"),
        ("plain.glb", "--for blender"),
        ("cut.glb", "not a whole"),
    ]:
        try:
            bpy.ops.import_scene.timberline(filepath=file)
            raise AssertionError(file)
        except RuntimeError as error:
            assert cause in str(error) and "Traceback" not in str(error) and data_block_counts() == before, error


def bridges():
    """A bridge comes in over its river, with its texture."""
    install_extension()
    Path("w.ron").write_text(
        "(sea: (enabled: false), forest: (enabled: false), terrain: (layers: [(height: 0, offset: 50)], paths: ["
        "(kind: River, width: 20, points: [(256, -300), (256, 800)]),"
        "(bridges: Stone, points: [(100, 256), (400, 256)])]))"
    )
    timberline("export w.ron --for blender --resolution 32 --origin world -o a")
    bpy.ops.import_scene.timberline(filepath="a.glb")
    (bridge,) = [item for item in bpy.data.objects if item.name.startswith("bridge")]
    xs = [(bridge.matrix_world @ vertex.co).x for vertex in bridge.data.vertices]
    assert min(xs) < 246 and max(xs) > 266
    assert any(node.type == "TEX_IMAGE" and node.image.size[0] for node in bridge.active_material.node_tree.nodes)


def caves_and_blocks():
    """Caves and blocks have their textures, and only the water over blocks has a colour of its own."""
    install_extension()
    timberline("export --preset caves --resolution 128 --no-trees --for blender -o caves.glb")
    timberline("export --preset blocks --set blocks.size=8 --for blender -o blocks.glb")
    for file in ["caves.glb", "blocks.glb"]:
        bpy.ops.import_scene.timberline(filepath=file)
    caves, grass = (bpy.data.objects[name].data for name in ["caves_0_0", "blocks_0_0_grass"])
    assert len(caves.polygons) > 5000 and caves.has_custom_normals and "tone" in caves.attributes
    water = bpy.data.objects["water"].data.materials[0], bpy.data.objects["water.001"].data.materials[0]
    assert [any(node.type == "BSDF_DIFFUSE" for node in item.node_tree.nodes) for item in water] == [False, True]
    for mesh in [caves, grass]:
        assert any(node.type == "TEX_IMAGE" and node.image.size[0] >= 128 for node in mesh.materials[0].node_tree.nodes)


def tree():
    """An OBJ tree has a normal map, and a USDZ tree is one mesh that passes the ARKit check."""
    bpy.utils.expose_bundled_modules()
    from pxr import UsdUtils

    timberline("tree --species oak -o oak.obj")
    timberline("tree --species oak -o oak.usdz")
    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.ops.wm.obj_import(filepath="oak.obj")
    normal_map = next(node for node in bpy.data.materials["tree_oak"].node_tree.nodes if node.type == "NORMAL_MAP")
    assert normal_map.inputs["Strength"].default_value == 1 and normal_map.inputs["Color"].is_linked

    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.ops.wm.usd_import(filepath="oak.usdz")
    assert [item.type for item in bpy.data.objects if item.type != "EMPTY"] == ["MESH"]
    checker = UsdUtils.ComplianceChecker(arkit=True)
    checker.CheckCompliance("oak.usdz")
    faults = [fault for fault in checker.GetErrors() + checker.GetFailedChecks() if "sdr registry" not in fault]
    assert not faults, faults


def shot():
    """A shot animates the camera and its lens, and an export without one makes the camera still again."""
    install_extension()
    keys = "(camera:(0,90,0),seconds:1),(camera:(50,90,0),lens:(focal_length:85))"
    line = f'export --preset flat --scene --detail 0.1 --no-trees --force --set shots=[(name:"a",keyframes:[{keys}])]'
    timberline(f"{line} --shot a -o a.glb")
    bpy.ops.import_scene.timberline(filepath="a.glb")
    scene = bpy.context.scene
    scene.frame_set(scene.frame_end)
    assert scene.frame_end == 24 and abs(scene.camera.location.x - 50) < 0.01, scene.camera.location
    assert abs(scene.camera.data.lens - 85) < 0.01
    timberline(f"{line} -o a.glb")
    bpy.ops.import_scene.timberline(filepath="a.glb")
    assert scene.camera.animation_data is None


def own_model():
    """A prop comes in with the tilt, the vertex colours and the metal that the plain GLB gives it."""
    install_extension()
    Path("plate.obj").write_text("mtllib plate.mtl\nusemtl tin\nv -1 0 1 1 0 0\nv 1 0 1\nv 0 0 -1\nf 1 2 3\n")
    Path("plate.mtl").write_text("newmtl tin\nKd 1 1 1\nPr 0.25\nPm 0.75\n")
    Path("w.ron").write_text("""(
        terrain: (layers: [(kind: Perlin, feature_size: 300, height: 90, offset: 150, octaves: 1)]),
        forest: (enabled: false), props: [(x: 256, z: 256, rotation: 40, lean: 1, model: (file: "plate.obj"))],
    )""")
    timberline("export w.ron --resolution 32 --for blender -o a.glb")
    bpy.ops.import_scene.timberline(filepath="a.glb")
    instances = bpy.context.evaluated_depsgraph_get().object_instances
    (rotation,) = [item.matrix_world.to_quaternion() for item in instances if item.is_instance]
    mesh = bpy.data.meshes["prop_plate_0_LOD0"]
    assert mesh.attributes["paint"].data[0].vector == Vector((1, 0, 0))
    (shader,) = [node for node in mesh.materials[0].node_tree.nodes if node.type == "BSDF_PRINCIPLED"]
    assert (shader.inputs["Roughness"].default_value, shader.inputs["Metallic"].default_value) == (0.25, 0.75)

    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.ops.import_scene.gltf(filepath="a.glb")
    (prop,) = [item for item in bpy.data.objects if item.name.startswith("prop_plate")]
    assert (rotation @ Vector((0, 0, 1))).z < 0.999
    assert abs(prop.matrix_world.to_quaternion().dot(rotation)) > 0.99999


globals()[sys.argv[1]]()
print(sys.argv[1], "passed", flush=True)

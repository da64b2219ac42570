"""Checks that run inside Blender, in a folder that holds timberline.zip. The argument names one."""

import os
import subprocess
import sys
from pathlib import Path

import bpy
from mathutils import Vector


def timberline(line):
    subprocess.run([os.environ["TIMBERLINE"], *line.split()], check=True, capture_output=True)


def installed():
    path = os.path.abspath("timberline.zip")
    bpy.ops.extensions.package_install_files(filepath=path, repo="user_default", enable_on_install=True)
    return sys.modules["bl_ext.user_default.timberline"]


def instances():
    return [
        own.matrix_world.translation.copy()
        for own in bpy.context.evaluated_depsgraph_get().object_instances
        if own.is_instance
    ]


def counts():
    data = bpy.data
    return [
        len(kind) for kind in (data.objects, data.meshes, data.materials, data.images, data.node_groups, data.worlds)
    ]


def validator():
    tool = Path(bpy.utils.system_resource("SCRIPTS")) / "addons_core/bl_pkg/cli/blender_ext.py"
    said = subprocess.run(
        [sys.executable, tool, "validate", "timberline.zip"], check=True, capture_output=True, text=True
    )
    assert "Success" in said.stdout, said


def update():
    extension = installed()
    scene = bpy.context.scene
    line = "export --preset cabin --scene --detail 0.1 --force -o a.glb --look-at 0,0,0"
    timberline(f"{line} --camera 100,200,600")
    bpy.ops.import_scene.timberline(filepath="a.glb")
    objects = bpy.data.objects
    assert len(scene.objects) < 20 and len(instances()) > 1000 and scene.camera == objects["camera"]
    assert {"terrain_0", "trees", "rocks", "water_lakes", "sun"} <= set(objects.keys())

    ground, cube, own_water = objects["terrain_0"], objects["Cube"], bpy.data.materials.new("mine")
    cube.parent = ground
    copy = objects["sun"].copy()
    bpy.data.collections["a"].objects.link(copy)
    objects["sun"].location.x = 77
    ground.modifiers.new("mine", "SMOOTH")
    objects["water_lakes"].data.materials[0] = own_water
    scene.view_settings.view_transform = "AgX"
    before, energy = counts(), copy.data.energy

    timberline(f"{line} --camera 100,200,600 --set sun.exposure=1")
    extension.update_outdated()
    assert (
        counts() == before and objects["terrain_0"] == ground and cube.parent == ground and "mine" in ground.modifiers
    )
    assert objects["sun"].data.energy > 1.5 * energy and copy.data.energy == energy and objects["sun"].location.x == 77
    assert objects["water_lakes"].data.materials[0] == own_water and scene.view_settings.view_transform == "AgX"
    assert not [
        own.name for kind in (bpy.data.materials, bpy.data.images, bpy.data.meshes) for own in kind if ".00" in own.name
    ]

    # From another place, and in a file that was saved and opened again, the land stays where it was.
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
    installed()
    timberline("export --preset classic --resolution 32 --for blender -o a.glb")
    timberline("export --preset classic --resolution 32 -o a.csv")
    timberline("export --preset classic --resolution 32 -o plain.glb")
    bpy.ops.import_scene.timberline(filepath="a.glb")
    rows = [[float(cell) for cell in line.split(",")[2:5]] for line in Path("a.csv").read_text().splitlines()[1:]]
    placed = instances()
    assert len(placed) == len(rows) and {"terrain", "water", "camera"} <= set(bpy.data.objects.keys())
    assert all(min((own - Vector((x, -z, y))).length for own in placed) < 0.01 for x, y, z in rows[::40])
    assert bpy.data.images["grass_colour.png"].size[0] == 1024

    before = counts()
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
            assert cause in str(error) and "Traceback" not in str(error) and counts() == before, error


def caves_and_blocks():
    installed()
    timberline("export --preset caves --resolution 128 --no-trees --for blender -o caves.glb")
    timberline("export --preset blocks --set blocks.size=8 --for blender -o blocks.glb")
    for file in ["caves.glb", "blocks.glb"]:
        bpy.ops.import_scene.timberline(filepath=file)
    caves, grass = (bpy.data.objects[name].data for name in ["caves_0_0", "blocks_0_0_grass"])
    assert len(caves.polygons) > 5000 and caves.has_custom_normals and "tone" in caves.attributes
    water = bpy.data.objects["water"].data.materials[0], bpy.data.objects["water.001"].data.materials[0]
    assert [any(node.type == "BSDF_DIFFUSE" for node in own.node_tree.nodes) for own in water] == [False, True]
    for mesh in [caves, grass]:
        assert any(node.type == "TEX_IMAGE" and node.image.size[0] >= 128 for node in mesh.materials[0].node_tree.nodes)


def tree():
    bpy.utils.expose_bundled_modules()
    from pxr import UsdUtils

    timberline("tree --species oak -o oak.obj")
    timberline("tree --species oak -o oak.usdz")
    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.ops.wm.obj_import(filepath="oak.obj")
    relief = next(node for node in bpy.data.materials["tree_oak"].node_tree.nodes if node.type == "NORMAL_MAP")
    assert relief.inputs["Strength"].default_value == 1 and relief.inputs["Color"].is_linked

    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.ops.wm.usd_import(filepath="oak.usdz")
    assert [own.type for own in bpy.data.objects if own.type != "EMPTY"] == ["MESH"]
    checker = UsdUtils.ComplianceChecker(arkit=True)
    checker.CheckCompliance("oak.usdz")
    faults = [fault for fault in checker.GetErrors() + checker.GetFailedChecks() if "sdr registry" not in fault]
    assert not faults, faults


globals()[sys.argv[1]]()
print(sys.argv[1], "passed", flush=True)

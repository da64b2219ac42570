"""Imports an exported mesh into Blender as it comes, and renders it from a world's saved view.

Usage: blender_proof.py MESH WORLD.ron PICTURE.png. The mesh must be exported with `--origin world`.
Only a camera, a sun and a sky are added; nothing imported is touched.
"""

import math
import re
import sys
from pathlib import Path

import bpy
from mathutils import Vector


def numbers(world: str, field: str) -> list[float]:
    """The first value of a field in a world file that spells everything out."""
    found = re.search(rf"\b{field}: \(?([-\d., ]+)", world)
    if found is None:
        sys.exit(f"the world has no {field}")
    return [float(part) for part in found[1].split(",") if part.strip()]


def z_up(x: float, y: float, z: float) -> Vector:
    return Vector((x, -z, y))


def add(kind: object, location: Vector, direction: Vector) -> "bpy.types.Object":
    placed = bpy.data.objects.new("added", kind)
    placed.location = location
    placed.rotation_euler = direction.to_track_quat("-Z", "Y").to_euler()
    bpy.context.scene.collection.objects.link(placed)
    return placed


def toward_sun(world: str) -> Vector:
    hour = math.radians((numbers(world, "time")[0] - 12) * 15)
    heading, height = (math.radians(numbers(world, field)[0]) for field in ("heading", "noon_height"))
    noon = Vector((math.sin(heading) * math.cos(height), math.cos(heading) * math.cos(height), math.sin(height)))
    return noon * math.cos(hour) + Vector((math.cos(heading), -math.sin(heading), 0)) * math.sin(hour)


def main(mesh: str, world: str, picture: str) -> None:
    bpy.ops.wm.read_factory_settings(use_empty=True)
    if mesh.endswith(".obj"):
        bpy.ops.wm.obj_import(filepath=mesh)
    elif mesh.endswith(".usdz"):
        bpy.ops.wm.usd_import(filepath=mesh)
    else:
        bpy.ops.import_scene.gltf(filepath=mesh)

    scene = bpy.context.scene
    eye, target = z_up(*numbers(world, "camera")), z_up(*numbers(world, "look_at"))
    lens = bpy.data.cameras.new("view")
    lens.sensor_fit, lens.clip_end = "VERTICAL", 50_000
    lens.angle_y = math.radians(50)
    scene.camera = add(lens, eye, target - eye)
    sun = bpy.data.lights.new("sun", "SUN")
    sun.energy, sun.color = 6.5, (1.0, 0.94, 0.82)
    add(sun, eye, -toward_sun(world))
    scene.world = bpy.data.worlds.new("sky")
    scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = (0.42, 0.56, 0.8, 1)

    scene.render.engine, scene.cycles.samples = "CYCLES", 12
    scene.view_settings.view_transform = "Standard"
    scene.render.resolution_x, scene.render.resolution_y, scene.render.filepath = 800, 450, picture
    bpy.ops.render.render(write_still=True)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]).read_text(encoding="utf-8"), sys.argv[3])

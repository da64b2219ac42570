"""Imports an export into Blender, prints how long that took, and renders it.

With --extension, the script changes only the render's size and sample count. Without it, the script uses Blender's own
importer, and follows the manual steps that the export prints.
"""

import argparse
import time
from pathlib import Path

import bpy


def install(extension: Path) -> None:
    """Installs and enables the extension, as dropping the zip on Blender does."""
    bpy.ops.extensions.package_install_files(filepath=str(extension), repo="user_default", enable_on_install=True)


def import_without_extension(path: Path) -> None:
    importers = {".obj": bpy.ops.wm.obj_import, ".usdz": bpy.ops.wm.usd_import}
    importers.get(path.suffix, bpy.ops.import_scene.gltf)(filepath=str(path))
    scene = bpy.context.scene
    scene.camera = next((item for item in scene.objects if item.type == "CAMERA"), None)
    scene.world = bpy.data.worlds.new("sky")
    nodes = scene.world.node_tree.nodes
    sky = nodes.new("ShaderNodeTexEnvironment")
    sky.image = bpy.data.images.load(str(path.with_name(f"{path.stem}_sky.hdr")))
    scene.world.node_tree.links.new(sky.outputs[0], nodes["Background"].inputs["Color"])
    scene.render.engine = "CYCLES"
    scene.cycles.transparent_max_bounces = 64
    scene.view_settings.view_transform = "Standard"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("export", type=Path)
    parser.add_argument("--extension", type=Path, help="the zip that `timberline blender` writes")
    parser.add_argument("--picture", type=Path, help="the PNG to render")
    parser.add_argument("--width", type=int, default=960)
    parser.add_argument("--samples", type=int, default=12)
    arguments = parser.parse_args()

    bpy.ops.wm.read_factory_settings(use_empty=True)
    if arguments.extension:
        install(arguments.extension.resolve())
    began = time.perf_counter()
    if arguments.extension:
        bpy.ops.import_scene.timberline(filepath=str(arguments.export.resolve()))
    else:
        import_without_extension(arguments.export.resolve())
    bpy.context.view_layer.update()
    scene = bpy.context.scene
    print(f"imported in {time.perf_counter() - began:.2f} s, {len(scene.objects)} objects", flush=True)
    if arguments.picture:
        scene.cycles.samples = arguments.samples
        aspect = scene.render.resolution_x / scene.render.resolution_y
        scene.render.resolution_x, scene.render.resolution_y = arguments.width, round(arguments.width / aspect)
        scene.render.filepath = str(arguments.picture.resolve())
        bpy.ops.render.render(write_still=True)


if __name__ == "__main__":
    main()

"""The script that the editor's "Open in Blender" button runs: blender --python open_export.py -- SCENE.glb"""

import sys
from pathlib import Path
from typing import Any

import bpy
import numpy

OLDEST_BLENDER = (4, 2, 0)


def load_extension() -> None:
    """Registers the copy of the extension beside this file, unless the extension is already installed."""
    if not hasattr(bpy.types, "IMPORT_SCENE_OT_timberline"):
        sys.path.insert(0, str(Path(__file__).parent))
        import timberline

        timberline.register()


def import_without_extension(path: str) -> None:
    """Imports with Blender's own glTF importer, for a Blender that is too old for the extension."""
    # Debian's Blender 3.4 uses numpy.bool, which Debian's NumPy lacks.
    vars(numpy).setdefault("bool", bool)
    bpy.ops.import_scene.gltf(filepath=path)
    bpy.context.scene.camera = next(
        (scene_object for scene_object in bpy.data.objects if scene_object.type == "CAMERA"), None
    )
    for scene_object in bpy.data.objects:
        scene_object.select_set(False)


def look_through_camera() -> None:
    """Shows the picture in each viewport: rendered if the extension has set that up, and otherwise with textures."""
    for screen in bpy.data.screens:
        for space in (area.spaces.active for area in screen.areas if area.type == "VIEW_3D"):
            space.region_3d.view_perspective = "CAMERA"
            space.shading.color_type = "TEXTURE"
            if bpy.app.version >= OLDEST_BLENDER:
                space.shading.type = "RENDERED"


def show_message(text: str) -> None:
    """Prints the text, and also shows it in a pop-up if Blender has a window."""

    def draw(menu: Any, context: Any) -> None:
        for line in text.splitlines():
            menu.layout.label(text=line)

    print(text, file=sys.stderr)
    if not bpy.app.background:
        bpy.app.timers.register(lambda: bpy.context.window_manager.popup_menu(draw, title="Timberline"))


def main(path: str) -> None:
    # Remove the default cube, light and camera, which would otherwise appear in the scene.
    bpy.data.batch_remove(
        [scene_object for scene_object in bpy.data.objects if scene_object.name in ("Cube", "Light", "Camera")]
    )
    if bpy.app.version >= OLDEST_BLENDER:
        load_extension()
        bpy.ops.import_scene.timberline(filepath=path)
    else:
        import_without_extension(path)
        show_message(
            "This is the plain glTF. The blended ground, the sky, the haze and updates need Blender 4.2 or later."
        )
    look_through_camera()


try:
    main(sys.argv[-1])
except RuntimeError as error:
    show_message(str(error))

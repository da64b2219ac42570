"""Imports a Timberline scene or region, and updates it when it is exported again."""

from pathlib import Path
from typing import Any

import bpy
from bpy_extras.io_utils import ImportHelper

from . import importer
from .glb import KitError
from .kit import timestamp_of

POLL_SECONDS = 1.0


class ImportTimberline(bpy.types.Operator, ImportHelper):  # type: ignore[misc]
    """Import a scene or a region that Timberline exported for Blender"""

    bl_idname = "import_scene.timberline"
    bl_label = "Import Timberline"
    bl_options = {"UNDO"}  # noqa: RUF012

    filename_ext = ".glb"
    filter_glob: bpy.props.StringProperty(default="*.glb", options={"HIDDEN"})  # type: ignore[valid-type]
    match_look: bpy.props.BoolProperty(  # type: ignore[valid-type]
        name="Match Timberline's Picture",
        description="Use its camera and sky, and set up Cycles and the colours to match",
        default=True,
    )

    def execute(self, context: Any) -> set[str]:
        try:
            importer.import_export(Path(self.filepath), context.scene, self.match_look)
        except KitError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        return {"FINISHED"}


class TimberlinePanel(bpy.types.Panel):  # type: ignore[misc]
    bl_idname = "VIEW3D_PT_timberline"
    bl_label = "Timberline"
    bl_category = "Timberline"
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"

    def draw(self, context: Any) -> None:
        self.layout.operator(ImportTimberline.bl_idname, icon="IMPORT")
        for collection in importer.imported_collections():
            box = self.layout.box()
            box.label(text=Path(collection[importer.FILE]).name)
            box.prop(collection, "timberline_follows")
            if collection.name in failures:
                box.label(text=failures[collection.name][1], icon="ERROR")


# Failed updates by collection name: the timestamp of the export that could not be read, and the error message.
failures: dict[str, tuple[str, str]] = {}


def update_outdated() -> float:
    """A timer callback that updates each import whose export has changed. Returns the seconds until the next call."""
    # Changing the scene during a render, or while a mesh is being edited, would lose work.
    if bpy.app.is_job_running("RENDER") or bpy.context.mode != "OBJECT":
        return POLL_SECONDS
    for collection in [
        imported
        for imported in importer.imported_collections()
        if imported.timberline_follows and importer.is_outdated(imported)
    ]:
        timestamp = timestamp_of(Path(collection[importer.MANIFEST]))
        if failures.get(collection.name, ("", ""))[0] == timestamp:
            continue
        try:
            importer.update(collection)
            failures.pop(collection.name, None)
            if not bpy.app.background:
                bpy.ops.ed.undo_push(message="Update from Timberline")
        except KitError as error:
            failures[collection.name] = (timestamp, str(error))
    return POLL_SECONDS


def add_to_menu(menu: Any, context: Any) -> None:
    menu.layout.operator(ImportTimberline.bl_idname, text="Timberline (.glb)")


def register() -> None:
    bpy.types.Collection.timberline_follows = bpy.props.BoolProperty(
        name="Update When Exported Again", description="Replace the land and the forest, and nothing else", default=True
    )
    bpy.utils.register_class(ImportTimberline)
    bpy.utils.register_class(TimberlinePanel)
    bpy.types.TOPBAR_MT_file_import.append(add_to_menu)
    bpy.app.timers.register(update_outdated, persistent=True)


def unregister() -> None:
    if bpy.app.timers.is_registered(update_outdated):
        bpy.app.timers.unregister(update_outdated)
    bpy.types.TOPBAR_MT_file_import.remove(add_to_menu)
    bpy.utils.unregister_class(TimberlinePanel)
    bpy.utils.unregister_class(ImportTimberline)
    del bpy.types.Collection.timberline_follows

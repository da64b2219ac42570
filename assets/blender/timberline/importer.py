"""Imports an export into a collection, or brings that collection up to date.

The collection records which objects the import created. An update changes only those, so it never touches the artist's
own objects, even ones that were copied from imported objects.
"""

import os
from pathlib import Path
from typing import Any

import bpy
from mathutils import Matrix

from . import air, forest, grass, ground, light
from .glb import KitError
from .kit import IMPORTED, Kit, timestamp_of

# Custom properties of the collection. The first three are the GLB's path, and the path and timestamp of kit.json.
FILE = "timberline_file"
MANIFEST = "timberline_manifest"
TIMESTAMP = "timberline_stamp"
# The x and z in Timberline's world that lie at Blender's origin.
WORLD_ORIGIN = "timberline_anchor"
# The imported objects, by key.
OBJECTS = "timberline_objects"
# The node groups and the World, by key. The artist's own data may use these too.
SHARED = "timberline_shared"

# A custom property of each object: the matrix that the last export gave it.
EXPORTED_MATRIX = "timberline_exported_at"
# A custom property of each imported data-block: the name that it had when the import finished.
IMPORTED_NAME = "timberline_named"

MODIFIER = "Timberline Planting"
GRASS_MODIFIER = "Timberline Grass"


def imported_collections() -> list[Any]:
    """The collections that hold an import, except those linked from another .blend."""
    return [collection for collection in bpy.data.collections if FILE in collection and collection.library is None]


def is_outdated(collection: Any) -> bool:
    return timestamp_of(Path(collection[MANIFEST])) not in ("", collection[TIMESTAMP])


def import_export(path: Path, scene: Any, match_look: bool = True) -> Any:
    """Imports a GLB and returns its collection. If the scene already has an import of that file, updates it."""
    path = Path(os.path.abspath(path))
    earlier = [
        imported
        for imported in imported_collections()
        if imported[FILE] == str(path) and imported in scene.collection.children_recursive
    ]
    if earlier:
        update(earlier[0])
        return earlier[0]
    kit = Kit(path)
    collection = bpy.data.collections.new(path.stem)
    collection[FILE] = str(path)
    # Reuse the origin of an earlier import, so that several exports of one world line up.
    collection[WORLD_ORIGIN] = next(
        (imported[WORLD_ORIGIN][:] for imported in imported_collections() if WORLD_ORIGIN in imported),
        kit.manifest["origin"],
    )
    collection[OBJECTS] = {}
    collection[SHARED] = {}
    try:
        replace_contents(collection, kit)
    except KitError:
        bpy.data.collections.remove(collection)
        raise
    scene.collection.children.link(collection)
    if match_look or scene.camera is None:
        scene.camera = collection[OBJECTS]["camera"]
    if match_look:
        # Without a fake user, Blender would drop the scene's previous World on saving.
        if scene.world is not None:
            scene.world.use_fake_user = True
        scene.world = collection[SHARED]["world"]
        light.match_look(kit, scene)
    light.show_in_viewports(kit, collection[OBJECTS]["camera"], scene)
    return collection


def update(collection: Any) -> None:
    replace_contents(collection, Kit(Path(collection[FILE])))


def replace_contents(collection: Any, kit: Kit) -> None:
    """Replaces the collection's imported data with the kit's.

    All the new data is built before any is swapped in, so a damaged export leaves the scene unchanged.
    """
    try:
        haze = air.haze_group(kit)
        points, planting = forest.forest_meshes(kit, haze)
        wanted = {key: (mesh, Matrix()) for key, mesh in (ground.land_meshes(kit, haze) | points).items()}
        wanted |= {"camera": light.camera(kit), "sun": light.sun(kit)}
        if "cloud_shadows" in kit.manifest:
            wanted["cloud shadows"] = light.cloud_shadows(kit)
        grass_groups = grass.grass_groups(kit, haze)
        shared = {"haze": haze, "world": light.world(kit)} | ({"planting": planting} if planting else {})
    except (KeyError, IndexError, TypeError, ValueError, OSError, KitError) as cause:
        remove_unused()
        raise cause if isinstance(cause, KitError) else KitError(f"{kit.folder} is damaged: {cause!r}") from cause

    east, south = (new - old for new, old in zip(kit.manifest["origin"], collection[WORLD_ORIGIN]))
    shift = Matrix.Translation((east, -south, 0))
    for key, (data, matrix) in wanted.items():
        create_or_update_object(collection, key, data, shift @ matrix, planting if key in points else None)
    light.animate_camera(kit, collection[OBJECTS]["camera"], shift)
    for key, group in grass_groups.items():
        set_grass(collection[OBJECTS].get(key), group)
    for key in set(collection[OBJECTS].keys()) - set(wanted):
        remove_object(collection, key)
    # Point every user of the old node groups and World at the new ones, including the artist's own materials.
    for key, data in shared.items():
        if collection[SHARED].get(key) is not None:
            collection[SHARED][key].user_remap(data)
        collection[SHARED][key] = data
    collection[MANIFEST] = str(kit.file("kit.json"))
    collection[TIMESTAMP] = kit.timestamp
    remove_unused()


def create_or_update_object(collection: Any, key: str, data: Any, matrix: Matrix, planting: Any) -> None:
    """Creates the object for `key`, or gives the existing one new data. `planting` is its geometry nodes, if any."""
    scene_object = collection[OBJECTS].get(key)
    if scene_object is None:
        scene_object = collection[OBJECTS][key] = bpy.data.objects.new(key, data)
        collection.objects.link(scene_object)
        if planting:
            scene_object.modifiers.new(MODIFIER, "NODES").node_group = planting
        if key == "cloud shadows":
            scene_object.visible_camera = scene_object.visible_diffuse = scene_object.visible_glossy = False
            scene_object.visible_transmission = False
            scene_object.display_type = "WIRE"
    else:
        keep_artist_materials(scene_object.data, data)
        scene_object.data = data
    # Set the transform only if the export changed it, so that an object that the artist moved stays where it is.
    numbers = [number for row in matrix for number in row]
    if list(scene_object.get(EXPORTED_MATRIX, [])) != numbers:
        scene_object.matrix_basis = matrix
        scene_object[EXPORTED_MATRIX] = numbers


def set_grass(terrain: Any, group: Any) -> None:
    """Gives a terrain object new geometry nodes for its grass. The modifier keeps the artist's settings."""
    if terrain is not None:
        modifier = terrain.modifiers.get(GRASS_MODIFIER) or terrain.modifiers.new(GRASS_MODIFIER, "NODES")
        modifier.node_group = group


def keep_artist_materials(old: Any, new: Any) -> None:
    """Carries the materials that the artist assigned from the old mesh to the same slots of the new one."""
    for slot, (before, _) in enumerate(zip(getattr(old, "materials", []), getattr(new, "materials", []))):
        # The artist's copy of an imported material inherits its custom properties, but has a different name.
        if before is not None and (IMPORTED not in before or before.name != before.get(IMPORTED_NAME)):
            new.materials[slot] = before


def remove_object(collection: Any, key: str) -> None:
    """Removes an object that the export no longer has. Objects that the artist parented to it stay in place."""
    scene_object = collection[OBJECTS].pop(key)
    if scene_object is not None:
        for child in scene_object.children:
            matrix = child.matrix_world.copy()
            child.parent = None
            child.matrix_world = matrix
        bpy.data.objects.remove(scene_object)


def remove_unused() -> None:
    """Removes imported data-blocks that have no users, and gives the freed names to their replacements."""
    data = bpy.data
    kinds = [data.worlds, data.cameras, data.lights, data.node_groups, data.collections, data.objects, data.meshes]
    kinds += [data.materials, data.images]
    while unused := [block for kind in kinds for block in kind if IMPORTED in block and block.users == 0]:
        data.batch_remove(unused)
    for kind in kinds:
        for block in [block for block in kind if IMPORTED in block and IMPORTED_NAME not in block]:
            if block[IMPORTED] not in kind:
                block.name = block[IMPORTED]
            block[IMPORTED_NAME] = block.name

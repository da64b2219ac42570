"""Imports a Timberline kit into the open level. For Unreal 5.4 or later.

1. Enable the Python Editor Script Plugin, and open a level that has been saved.
2. Choose Tools > Execute Python Script, and pick this file where it lies, beside kit.json.
3. Python cannot make a Landscape, so follow the steps printed at the end of the Output Log.

Running it again replaces the kit's assets, foliage, water, caves and bridges. With World Partition, load the whole
land first: foliage that is not loaded cannot be removed. Foliage has no colour for each instance, so leaves are not
tinted.
"""

import csv
import json
import math
from collections import defaultdict
from pathlib import Path
from typing import Any

import unreal

KIT_FOLDER = Path(__file__).resolve().parent
KIT = json.loads((KIT_FOLDER / "kit.json").read_text(encoding="utf-8"))
CONTENT = f"/Game/Timberline/{KIT['name']}"
WATER_TAG = f"{KIT['name']}_water"
CAVES_TAG = f"{KIT['name']}_caves"
BRIDGES_TAG = f"{KIT['name']}_bridges"
HAS_HOLES = any(tile["holes"] for tile in KIT["tiles"])

CM_PER_METRE = 100
# What a Landscape's heights span at a Z scale of 1.
LANDSCAPE_SPAN_CM = 512
# The share of the screen below which each level of detail takes over.
LOD_SCREEN_SIZES = [1.0, 0.4, 0.12]
PLANT_CULL_CM = 15_000
NEVER_CULL = 0

COMPRESSION = unreal.TextureCompressionSettings
SAMPLER = unreal.MaterialSamplerType
PROPERTY = unreal.MaterialProperty
# For each of a ground's textures: its compression, its sampler, the channels used, and what they feed.
GROUND_TEXTURES = {
    "colour": (COMPRESSION.TC_DEFAULT, SAMPLER.SAMPLERTYPE_COLOR, "RGB", PROPERTY.MP_BASE_COLOR),
    "normal": (COMPRESSION.TC_NORMALMAP, SAMPLER.SAMPLERTYPE_NORMAL, "RGB", PROPERTY.MP_NORMAL),
    "roughness": (COMPRESSION.TC_MASKS, SAMPLER.SAMPLERTYPE_MASKS, "R", PROPERTY.MP_ROUGHNESS),
}

assets = unreal.EditorAssetLibrary
graph = unreal.MaterialEditingLibrary
asset_tools = unreal.AssetToolsHelpers.get_asset_tools()
actors = unreal.get_editor_subsystem(unreal.EditorActorSubsystem)
mesh_editor = unreal.get_editor_subsystem(unreal.StaticMeshEditorSubsystem)


def import_file(file: str, folder: str, kind: Any) -> list[Any]:
    """Imports one of the kit's files, and returns the assets of that kind in order of name."""
    task = unreal.AssetImportTask()
    task.set_editor_property("filename", (KIT_FOLDER / file).resolve().as_posix())
    task.set_editor_property("destination_path", f"{CONTENT}/{folder}")
    task.set_editor_property("automated", True)
    task.set_editor_property("replace_existing", True)
    asset_tools.import_asset_tasks([task])
    found = [asset for asset in task.get_objects() if isinstance(asset, kind)]
    if not found:
        raise RuntimeError(f"Unreal imported no {kind.__name__} from {file}.")
    return sorted(found, key=lambda asset: asset.get_name())


def load_or_create(folder: str, name: str, kind: Any, factory: Any) -> Any:
    """Reuses an earlier run's asset, so that whatever refers to it still does."""
    path = f"{CONTENT}/{folder}/{name}"
    if assets.does_asset_exist(path):
        return assets.load_asset(path)
    return asset_tools.create_asset(name, f"{CONTENT}/{folder}", kind, factory)


def connect(source: Any, output: str, target: Any, pin: str) -> None:
    if not graph.connect_material_expressions(source, output, target, pin):
        raise RuntimeError(f"Could not connect {source.get_name()} to {target.get_name()}.")


def add_ground_texture(material: Any, ground: dict[str, Any], use: str) -> Any:
    compression, sampler, _, _ = GROUND_TEXTURES[use]
    texture = import_file(ground[use], "Ground", unreal.Texture2D)[0]
    texture.set_editor_properties(
        {"compression_settings": compression, "srgb": use == "colour", "virtual_texture_streaming": False}
    )

    coordinates = graph.create_material_expression(material, unreal.MaterialExpressionLandscapeLayerCoords)
    coordinates.set_editor_property("mapping_scale", ground["size"] / KIT["spacing"])

    sample = graph.create_material_expression(material, unreal.MaterialExpressionTextureSample)
    sample.set_editor_property("texture", texture)
    sample.set_editor_property("sampler_type", sampler)
    # A material has only 16 samplers of its own, which is fewer than the ground has textures.
    sample.set_editor_property("sampler_source", unreal.SamplerSourceMode.SSM_WRAP_WORLD_GROUP_SETTINGS)
    connect(coordinates, "", sample, "")
    return sample


def make_layer(ground: dict[str, Any]) -> Any:
    layer = unreal.LayerBlendInput()
    layer.set_editor_property("layer_name", ground["name"])
    layer.set_editor_property("blend_type", unreal.LandscapeLayerBlendType.LB_WEIGHT_BLEND)
    return layer


def make_landscape_material() -> Any:
    material = load_or_create("Ground", f"M_{KIT['name']}", unreal.Material, unreal.MaterialFactoryNew())
    # One call can leave nodes behind, as it removes them from the list that it is walking.
    while graph.get_num_material_expressions(material) > 0:
        graph.delete_all_material_expressions(material)

    for use, (_, _, channels, target) in GROUND_TEXTURES.items():
        blend = graph.create_material_expression(material, unreal.MaterialExpressionLandscapeLayerBlend)
        blend.set_editor_property("layers", [make_layer(ground) for ground in KIT["materials"]])
        for ground in KIT["materials"]:
            connect(add_ground_texture(material, ground, use), channels, blend, f"Layer {ground['name']}")
        graph.connect_material_property(blend, "", target)

    if HAS_HOLES:
        mask = graph.create_material_expression(material, unreal.MaterialExpressionLandscapeVisibilityMask)
        graph.connect_material_property(mask, "", PROPERTY.MP_OPACITY_MASK)
    blend_mode = unreal.BlendMode.BLEND_MASKED if HAS_HOLES else unreal.BlendMode.BLEND_OPAQUE
    material.set_editor_property("blend_mode", blend_mode)

    graph.layout_material_expressions(material)
    graph.recompile_material(material)
    return material


def turn_off_nanite(mesh: Any) -> None:
    """Nanite ignores levels of detail, and cannot draw translucent water."""
    settings = mesh_editor.get_nanite_settings(mesh)
    settings.set_editor_property("enabled", False)
    mesh_editor.set_nanite_settings(mesh, settings, True)


def import_model(model: dict[str, Any]) -> Any:
    """Unreal makes a mesh of each level of detail, and gives the first the collider. The rest are joined to it."""
    meshes = import_file(model["file"], f"Models/{model['name']}", unreal.StaticMesh)
    mesh, *coarser = [level for level in meshes if not level.get_name().startswith("UCX_")]
    turn_off_nanite(mesh)
    for index, level in enumerate(coarser, start=1):
        mesh_editor.set_lod_from_static_mesh(mesh, index, level, 0, True)
    mesh_editor.set_lod_screen_sizes(mesh, LOD_SCREEN_SIZES[: mesh_editor.get_lod_count(mesh)])
    return mesh


def make_foliage_type(model: dict[str, Any]) -> Any:
    factory = unreal.FoliageType_InstancedStaticMeshFactory()
    foliage = load_or_create("Foliage", f"FT_{model['name']}", unreal.FoliageType_InstancedStaticMesh, factory)
    foliage.set_editor_property("mesh", import_model(model))

    cull = PLANT_CULL_CM if model["role"] == "plant" else NEVER_CULL
    foliage.set_editor_property("cull_distance", unreal.Int32Interval(cull, cull))

    if model["collider_radius"] > 0:
        body = foliage.get_editor_property("body_instance")
        body.set_editor_property("collision_profile_name", "BlockAll")
        body.set_editor_property("collision_enabled", unreal.CollisionEnabled.QUERY_AND_PHYSICS)
        foliage.set_editor_property("body_instance", body)
    return foliage


def read_rotation(row: dict[str, str]) -> Any:
    """Turns by the yaw, and then leans by the shortest arc from the vertical to the row's up, if it has one."""
    rotation = unreal.Rotator(yaw=float(row["yaw"]))
    up_x, up_y = float(row.get("up_x", 0)), float(row.get("up_y", 0))
    sine = math.hypot(up_x, up_y)
    if sine == 0:
        return rotation
    axis = unreal.Vector(-up_y / sine, up_x / sine, 0)
    lean = unreal.MathLibrary.rotator_from_axis_and_angle(axis, math.degrees(math.atan2(sine, float(row["up_z"]))))
    return unreal.MathLibrary.compose_rotators(rotation, lean)


def read_placements(file: str) -> dict[str, list[Any]]:
    """Returns each model's transforms, by its name."""
    transforms = defaultdict(list)
    with (KIT_FOLDER / file).open(encoding="utf-8", newline="") as lines:
        for row in csv.DictReader(lines):
            location = unreal.Vector(float(row["x"]), float(row["y"]), float(row["z"]))
            rotation = read_rotation(row)
            scale = float(row["scale"])
            transforms[row["model"]].append(unreal.Transform(location, rotation, unreal.Vector(scale, scale, scale)))
    return transforms


def place(mesh: Any, tag: str) -> Any:
    """Returns the component of a new actor at the origin."""
    actor = actors.spawn_actor_from_class(unreal.StaticMeshActor, unreal.Vector(0, 0, 0))
    actor.set_actor_label(tag)
    actor.set_editor_property("tags", [tag])
    component = actor.get_editor_property("static_mesh_component")
    component.set_static_mesh(mesh)
    return component


def place_water(file: str) -> None:
    for mesh in import_file(file, f"Water/{Path(file).stem}", unreal.StaticMesh):
        turn_off_nanite(mesh)
        place(mesh, WATER_TAG).set_collision_profile_name("NoCollision")


def place_solid_meshes(file: str, folder: str, tag: str) -> None:
    for mesh in import_file(file, f"{folder}/{Path(file).stem}", unreal.StaticMesh):
        # A hull would fill a cave, or the space between a bridge's parapets.
        by_triangles = unreal.CollisionTraceFlag.CTF_USE_COMPLEX_AS_SIMPLE
        mesh.get_editor_property("body_setup").set_editor_property("collision_trace_flag", by_triangles)
        turn_off_nanite(mesh)
        place(mesh, tag)


def remove_earlier_import(world: Any) -> None:
    if assets.does_directory_exist(f"{CONTENT}/Foliage"):
        for path in assets.list_assets(f"{CONTENT}/Foliage"):
            foliage = assets.load_asset(path)
            if isinstance(foliage, unreal.FoliageType):
                unreal.InstancedFoliageActor.remove_all_instances(world, foliage)
    for actor in actors.get_all_level_actors():
        if any(actor.actor_has_tag(tag) for tag in (WATER_TAG, CAVES_TAG, BRIDGES_TAG)):
            actors.destroy_actor(actor)


def landscape_middle(axis: int) -> float:
    """The import dialog's Location is the Landscape's middle, although the actor ends up at its corner."""
    corners = [float(tile["position"][axis]) for tile in KIT["tiles"]]
    # Tiles leave out their last sample, and Unreal pads the Landscape to whole components, which adds it again.
    tile_width: float = KIT["tile_size"][axis] * CM_PER_METRE
    return (min(corners) + max(corners) + tile_width) / 2


def log_landscape_steps(material: Any) -> None:
    first = KIT["tiles"][0]
    scale = KIT["spacing"] * CM_PER_METRE
    z_scale = (KIT["max_height"] - KIT["min_height"]) * CM_PER_METRE / LANDSCAPE_SPAN_CM
    layers = ", ".join(ground["name"] for ground in KIT["materials"])
    unreal.log("To finish, open Landscape mode > Manage > New > Import from File, and set:")
    unreal.log(f"  Heightmap File: {(KIT_FOLDER / first['heights']).resolve()}")
    if len(KIT["tiles"]) > 1:
        unreal.log("  Answer Yes when asked whether to use a tiled image.")
    unreal.log(f"  Material: {material.get_path_name()}")
    unreal.log(f"  Layers ({layers}): give each a weight-blended Layer Info, and the PNG named after it.")
    unreal.log(f"  Location: {landscape_middle(0):.2f}, {landscape_middle(1):.2f}, {first['position'][2]:.2f}")
    unreal.log(f"  Scale: {scale:.6f}, {scale:.6f}, {z_scale:.6f}")
    unreal.log("Then press Import, and choose File > Save All.")
    if HAS_HOLES:
        unreal.log(
            f"For the caves' mouths, import into the Visibility layer: {(KIT_FOLDER / first['holes']).resolve()}"
        )


def main() -> None:
    world = unreal.get_editor_subsystem(unreal.UnrealEditorSubsystem).get_editor_world()
    remove_earlier_import(world)
    material = make_landscape_material()
    foliage_types = {model["name"]: make_foliage_type(model) for model in KIT["models"]}

    for tile in KIT["tiles"]:
        if tile["placements"]:
            for name, transforms in read_placements(tile["placements"]).items():
                unreal.InstancedFoliageActor.add_instances(world, foliage_types[name], transforms)
        if (KIT_FOLDER / tile["water"]).is_file():
            place_water(tile["water"])
        if (KIT_FOLDER / tile["caves"]).is_file():
            place_solid_meshes(tile["caves"], "Caves", CAVES_TAG)
        if (KIT_FOLDER / tile["bridges"]).is_file():
            place_solid_meshes(tile["bridges"], "Bridges", BRIDGES_TAG)

    assets.save_directory(CONTENT)
    log_landscape_steps(material)


main()

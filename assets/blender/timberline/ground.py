"""The meshes and materials of the terrain, caves, cliffs, blocks and water."""

from dataclasses import replace
from typing import Any

import bpy

from .air import MaterialGraph
from .chosen import height_blended, is_chosen, random_projection, sample_chosen
from .glb import set_attribute, z_up
from .kit import IMPORTED, Kit
from .nodes import Graph, Wire

# The ground's Specular IOR Level. Blender's default of 0.5 turns land grey at grazing angles.
GROUND_SPECULAR = 0.04

# The right and up axes of the three planes of a triplanar projection, which face X, Y and Z.
TRIPLANAR_AXES = [((0, -1, 0), (0, 0, 1)), ((1, 0, 0), (0, 0, 1)), ((1, 0, 0), (0, 1, 0))]

# A blend by height divides by the weight of the other materials, which counts as at least this.
MIN_WEIGHT_OF_OTHERS = 0.1

# Some drivers give EEVEE 16 textures for a material. The haze takes one of those, and EEVEE itself may take more.
MAX_EEVEE_IMAGES = 13

# A factor that makes a term vanish. Cycles would remove a term that is multiplied by exactly 0.
NEGLIGIBLE = 1e-20

# The width in metres and the steepness of the swell and of the ripples, when the Waves setting is 1.
WAVES = [(24.0, 0.22), (1.6, 0.4)]
WATER_ROUGHNESS = 0.04
# The specular level of a film of water.
WET_SPECULAR = 0.3
BLOCK_WATER_OPACITY = 0.45
# How many strands a waterfall has in a metre along x, y and z.
FALL_STRANDS_PER_METRE = (0.9, 0.9, 0.08)
# The names of the meshes that have a tiling texture of rock, tinted by their vertices.
BARE_ROCK = ("caves", "cliffs")


def sample_tiling(graph: Graph, kit: Kit, material: dict[str, Any], uv: Wire) -> tuple[Wire, Wire]:
    """Samples a tiling material.

    Returns its colour relative to its mean colour, where 0 is no change, and its tangent-space normal.
    """
    colour, _ = graph.texture(kit.image(material["colour"], is_colour=True), uv)
    if "normal" not in material:
        return colour / material["mean"] - 1.0, graph.vector(0.0, 0.0, 1.0)
    normal, _ = graph.texture(kit.image(material["normal"]), uv)
    return colour / material["mean"] - 1.0, normal * 2.0 - 1.0


def sample_rock(graph: Graph, kit: Kit, material: dict[str, Any], position: Wire, normal: Wire) -> tuple[Wire, Wire]:
    """Samples the rock with a triplanar projection, so that cliffs do not stretch it.

    Returns the offsets to add to the ground's colour factor and to its normal.
    """
    facing = normal * normal * normal * normal
    shares = (facing / facing.dot((1.0, 1.0, 1.0)) * kit.manifest["rock"]["strength"]).components()
    tone = tilt = graph.vector(0.0, 0.0, 0.0)
    for share, (right, up) in zip(shares, TRIPLANAR_AXES):
        uv = graph.vector(position.dot(right), position.dot(up), 0.0)
        for scale in kit.manifest["rock"]["scales"]:
            texture_tone, texture_normal = sample_tiling(graph, kit, material, uv / (material["size"] * scale))
            across, upward, _ = texture_normal.components()
            tone = tone + texture_tone * share
            tilt = tilt + (across * right + upward * up) * share
    return tone, tilt


def within_image_limit(materials: list[dict[str, Any]], limit: int) -> list[dict[str, Any]]:
    """Copies of the materials that name at most `limit` images between them.

    The textures that the artist has chosen come first, then the colours of the others, and then their normal maps.
    """
    kept = [{key: value for key, value in own.items() if key not in ("colour", "normal")} for own in materials]
    chosen = [number for number, material in enumerate(materials) if is_chosen(material)]
    others = [number for number, material in enumerate(materials) if not is_chosen(material)]
    others.sort(key=lambda number: materials[number]["name"] not in ("rock", "grass"))
    wishes: list[tuple[int, tuple[str, ...]]] = [(number, ("colour", "normal")) for number in chosen]
    wishes += [(number, (key,)) for key in ("colour", "normal") for number in others]
    for number, keys in wishes:
        if len(keys) <= limit:
            kept[number] |= {key: materials[number][key] for key in keys}
            limit -= len(keys)
    return kept


def ground_material(kit: Kit, name: str, haze: Any) -> Any:
    """Builds a terrain material. It has one shader for Cycles, and one with fewer images for EEVEE."""
    page, materials = kit.manifest["pages"][name], kit.manifest["materials"]
    graph = MaterialGraph(kit, name, haze)
    graph.material.diffuse_color = [*materials[1]["mean"], 1.0]
    page_images = sum(key.startswith(("colour", "normal", "splat")) for key in page)
    for_eevee = ground_shader(graph, kit, page, within_image_limit(materials, MAX_EEVEE_IMAGES - page_images))
    return graph.finish(ground_shader(graph, kit, page, materials), for_eevee)


def ground_shader(graph: MaterialGraph, kit: Kit, page: dict[str, str], materials: list[dict[str, Any]]) -> Wire:
    """The baked colour and normal of one page, with the tiling `materials` blended by its splat maps."""
    colour, _ = graph.texture(kit.image(page["colour"], is_colour=True), extension="EXTEND")
    normal = (graph.texture(kit.image(page["normal"]), extension="EXTEND")[0] * 2.0 - 1.0).normalized()
    weights: list[Wire] = []
    for splat_name in sorted(key for key in page if key.startswith("splat")):
        splat, alpha = graph.texture(kit.image(page[splat_name]), extension="EXTEND")
        weights += [*splat.components(), alpha]
    position = graph.wire("ShaderNodeTexCoord", "Object")

    factor = graph.vector(1.0, 1.0, 1.0)
    tilted = normal
    smoothness = graph.math("ADD", 0.0, 0.0)
    plane = None
    for material, weight in zip(materials, weights):
        if "colour" not in material:
            continue
        uv = position / material["size"]
        if is_chosen(material):
            plane = plane or random_projection(graph, position, normal)
            # Cycles holds at most 255 numbers at a time, and would start on all the materials at once. Each is made to
            # wait for the one before it, by a term that is too small to change anything.
            earlier = ((factor + tilted + colour).dot((1.0, 1.0, 1.0)) + smoothness) * NEGLIGIBLE
            weight = weight + earlier
            sample = sample_chosen(graph, kit, material, replace(plane, position=plane.position + earlier))
            tone, tilt, roughness = sample.tone, sample.tilt, sample.roughness
            blended = height_blended(kit, weight, sample.height)
            # The baked colour has the material at its plain weight, so it moves by as much as that weight does.
            toward_own = graph.vector(*material["flat_colour"]) - colour
            colour = colour + toward_own * ((blended - weight) / (1.0 - weight).maximum(MIN_WEIGHT_OF_OTHERS))
            weight = blended
        else:
            if material["name"] == "rock":
                tone, tilt = sample_rock(graph, kit, material, position, normal)
            else:
                tone, texture_normal = sample_tiling(graph, kit, material, uv)
                tilt = texture_normal * (1.0, 1.0, 0.0)
            roughness = graph.math("ADD", material["mean_roughness"], 0.0)
            if "normal" in material:
                _, roughness = graph.texture(kit.image(material["normal"]), uv)
        factor = factor + tone * weight
        tilted = tilted + tilt * weight
        smoothness = smoothness + (1.0 - roughness) * weight

    wetness = kit.manifest["wetness"]
    inputs: dict[Any, Any] = {
        "Base Color": (colour * factor).maximum(0.0) * (1.0 - wetness["darkening"]),
        "Roughness": (1.0 - smoothness).mix(wetness["roughness"], wetness["share"]),
        "Specular IOR Level": GROUND_SPECULAR + (WET_SPECULAR - GROUND_SPECULAR) * wetness["share"],
    }
    if not kit.manifest["flat_shading"]:
        world_normal = graph.wire(
            "ShaderNodeVectorTransform", 0, {0: tilted}, vector_type="NORMAL", convert_from="OBJECT"
        )
        inputs["Normal"] = world_normal.normalized()
    return graph.with_haze(graph.wire("ShaderNodeBsdfPrincipled", 0, inputs))


def water_colour(kit: Kit, name: str) -> list[float]:
    """The sRGB colour of the water's material of this name, which ends in a hex code unless it is the sea's."""
    code = name.partition("_")[2]
    return [byte / 255 for byte in bytes.fromhex(code)] if code else list(kit.manifest["water_colour"])


def water_material(kit: Kit, name: str, haze: Any) -> Any:
    """Builds the water's surface.

    Over smooth land it is clear, because the colour of the depth is baked into the bed. Blocks keep their own colours
    under water, so over blocks the surface is tinted.
    """
    graph = MaterialGraph(kit, name, haze)
    colour = water_colour(kit, name)
    waves: float = kit.manifest["waves"]
    position = graph.wire("ShaderNodeTexCoord", "Object")
    normal = graph.vector(0.0, 0.0, 1.0)
    for width, steepness in WAVES:
        noise = graph.wire("ShaderNodeTexNoise", "Color", {"Vector": position, "Scale": 1 / width, "Detail": 2.0})
        normal = normal + (noise - 0.5) * (steepness * waves, steepness * waves, 0.0)
    # Rough water shows mostly the sides of waves that face the viewer.
    incoming = graph.wire("ShaderNodeNewGeometry", "Incoming")
    normal = (normal + incoming * (0.07 * waves, 0.07 * waves, 0.0)).normalized()
    grazing = 1.0 - (graph.math("ABSOLUTE", normal.dot(incoming)) + 0.13 * waves).clamp(0.0, 1.0)
    mirror = graph.wire(
        "ShaderNodeBsdfAnisotropic", 0, {"Color": 1.0, "Roughness": WATER_ROUGHNESS + 0.1 * waves, "Normal": normal}
    )
    graph.material.surface_render_method = "BLENDED"
    graph.material.diffuse_color = [*(channel**2.2 for channel in colour), 1.0]
    transparent = graph.wire("ShaderNodeBsdfTransparent")
    if any(name.startswith("blocks") for name in kit.ground.meshes):
        body = graph.wire("ShaderNodeBsdfDiffuse", 0, {"Color": graph.vector(*graph.material.diffuse_color[:3])})
        tint = graph.vector(*((channel / max(*colour, 0.01)) ** 0.4 for channel in colour))
        tinted = graph.wire("ShaderNodeBsdfTransparent", 0, {"Color": tint})
        transparent = graph.mix_shaders(BLOCK_WATER_OPACITY, tinted, graph.with_haze(body))
    return graph.finish(graph.mix_shaders(0.025 + 0.8 * grazing**5.0, transparent, graph.with_haze(mirror)))


def falling_water_material(kit: Kit, name: str, haze: Any) -> Any:
    """Builds the white water of a fall, which is torn into upright strands."""
    graph = MaterialGraph(kit, name, haze)
    stretched = graph.wire("ShaderNodeTexCoord", "Object") * FALL_STRANDS_PER_METRE
    strands = graph.wire("ShaderNodeTexNoise", 0, {"Vector": stretched, "Scale": 1.0, "Detail": 3.0})
    colour = graph.vector(*(channel**2.2 for channel in water_colour(kit, name)))
    white = graph.with_haze(graph.wire("ShaderNodeBsdfDiffuse", 0, {"Color": colour}))
    opacity = (strands * 4.0 - 1.2).clamp(0.1, 1.0)
    return graph.finish(graph.mix_shaders(opacity, graph.wire("ShaderNodeBsdfTransparent"), white))


def textured_material(kit: Kit, source: dict[str, Any], is_tinted: bool, haze: Any) -> Any:
    """Builds a material for caves, cliffs, blocks or bridges from the GLB's own textures, and adds the haze."""
    graph = MaterialGraph(kit, source["name"], haze)
    image = kit.ground.encoded_image(source["pbrMetallicRoughness"]["baseColorTexture"])
    colour, _ = graph.texture(kit.embedded_image(*image, is_colour=True))
    if is_tinted:
        colour = colour * graph.wire("ShaderNodeAttribute", "Vector", attribute_name="tone")
    inputs: dict[Any, Any] = {"Base Color": colour, "Roughness": 1.0, "Specular IOR Level": GROUND_SPECULAR}
    if "normalTexture" in source:
        normal_map, _ = graph.texture(
            kit.embedded_image(*kit.ground.encoded_image(source["normalTexture"]), is_colour=False)
        )
        inputs["Normal"] = graph.wire("ShaderNodeNormalMap", 0, {"Color": normal_map})
    return graph.finish(graph.with_haze(graph.wire("ShaderNodeBsdfPrincipled", 0, inputs)))


def set_rock_attributes(kit: Kit, mesh: Any, name: str) -> None:
    """Gives a mesh of caves or cliffs its exported vertex colours and normals.

    Its vertices are split along UV seams, so normals that Blender computed would show those seams.
    """
    attributes = kit.ground.meshes[name]["primitives"][0]["attributes"]
    set_attribute(mesh, "tone", "FLOAT_VECTOR", kit.ground.array(attributes["COLOR_0"]).astype("f4") / 255)
    if "NORMAL" in attributes:
        mesh.normals_split_custom_set_from_vertices(z_up(kit.ground.array(attributes["NORMAL"])))


def land_meshes(kit: Kit, haze: Any) -> dict[str, Any]:
    """Returns the meshes of the terrain, caves, cliffs, blocks, bridges and water, by name."""
    meshes = {}
    waters: dict[str, Any] = {}
    textured: dict[str, Any] = {}
    for name in kit.ground.meshes:
        if name.startswith("terrain"):
            material = ground_material(kit, kit.ground.materials_of(name)[0]["name"], haze)
        elif name.startswith("water_falls"):
            material = falling_water_material(kit, kit.ground.materials_of(name)[0]["name"], haze)
        elif name.startswith("water"):
            own_name = kit.ground.materials_of(name)[0]["name"]
            material = waters[own_name] = waters.get(own_name) or water_material(kit, own_name, haze)
        elif name.startswith((*BARE_ROCK, "blocks", "bridge")):
            source = kit.ground.materials_of(name)[0]
            if source["name"] not in textured:
                textured[source["name"]] = textured_material(kit, source, name.startswith(BARE_ROCK), haze)
            material = textured[source["name"]]
        else:
            continue
        # A region's mesh is named after its chunk. Keying it by its material keeps one object when the region moves.
        key = material[IMPORTED] if name.startswith("terrain") else name
        meshes[key] = kit.new(bpy.data.meshes, key)
        kit.ground.fill(meshes[key], name)
        if name.startswith(BARE_ROCK):
            set_rock_attributes(kit, meshes[key], name)
        meshes[key].materials.append(material)
    return meshes

"""The blended ground, its caves or its blocks, and the water over it."""

from typing import Any

import bpy

from .air import MaterialGraph
from .glb import set_attribute, z_up
from .kit import MADE, Kit
from .nodes import Graph, Wire

# Blender's usual 0.5 turns land grey where it is seen at a slant.
GROUND_SHINE = 0.04

# A texture that is laid on from one side: its right and its up.
SIDES = [((0, -1, 0), (0, 0, 1)), ((1, 0, 0), (0, 0, 1)), ((1, 0, 0), (0, 1, 0))]

# The width in metres and the steepness of swell and of ripples, at the most waves.
WAVES = [(24.0, 0.22), (1.6, 0.4)]
WATER_ROUGHNESS = 0.04
BLOCK_WATER_OPACITY = 0.45


def tiled(graph: Graph, kit: Kit, material: dict[str, Any], place: Wire) -> tuple[Wire, Wire]:
    """What one texture adds to a colour factor of 1, and its normal."""
    colour, _ = graph.texture(kit.image(material["colour"], is_colour=True), place)
    normal, _ = graph.texture(kit.image(material["normal"]), place)
    return colour / material["mean"] - 1.0, normal * 2.0 - 1.0


def rock(graph: Graph, kit: Kit, material: dict[str, Any], position: Wire, normal: Wire) -> tuple[Wire, Wire]:
    """Its tone and tilt. It is laid on from the sides that the ground faces, so that a cliff does not stretch it."""
    facing = normal * normal * normal * normal
    shares = (facing / facing.dot((1.0, 1.0, 1.0)) * kit.about["rock"]["strength"]).parts()
    tone = tilt = graph.vector(0.0, 0.0, 0.0)
    for share, (right, up) in zip(shares, SIDES):
        place = graph.vector(position.dot(right), position.dot(up), 0.0)
        for scale in kit.about["rock"]["scales"]:
            own_tone, lean = tiled(graph, kit, material, place / (material["size"] * scale))
            across, upward, _ = lean.parts()
            tone = tone + own_tone * share
            tilt = tilt + (across * right + upward * up) * share
    return tone, tilt


def ground_material(kit: Kit, name: str, haze: Any) -> Any:
    page = kit.about["pages"][name]
    graph = MaterialGraph(kit, name, haze)
    colour, _ = graph.texture(kit.image(page["colour"], is_colour=True), extension="EXTEND")
    normal = (graph.texture(kit.image(page["normal"]), extension="EXTEND")[0] * 2.0 - 1.0).normalized()
    first, fourth = graph.texture(kit.image(page["splat0"]), extension="EXTEND")
    second, _ = graph.texture(kit.image(page["splat1"]), extension="EXTEND")
    position = graph.wire("ShaderNodeTexCoord", "Object")

    factor = graph.vector(1.0, 1.0, 1.0)
    tilted = normal
    smoothness = graph.math("ADD", 0.0, 0.0)
    for material, weight in zip(kit.about["materials"], [*first.parts(), fourth, *second.parts()]):
        place = position / material["size"]
        if material["name"] == "rock":
            tone, tilt = rock(graph, kit, material, position, normal)
        else:
            tone, lean = tiled(graph, kit, material, place)
            tilt = lean * (1.0, 1.0, 0.0)
        factor = factor + tone * weight
        tilted = tilted + tilt * weight
        _, roughness = graph.texture(kit.image(material["normal"]), place)
        smoothness = smoothness + (1.0 - roughness) * weight

    inputs: dict[Any, Any] = {"Base Color": (colour * factor).at_least(0.0), "Roughness": 1.0 - smoothness}
    inputs["Specular IOR Level"] = GROUND_SHINE
    if not kit.about["flat_shading"]:
        turned = graph.wire("ShaderNodeVectorTransform", 0, {0: tilted}, vector_type="NORMAL", convert_from="OBJECT")
        inputs["Normal"] = turned.normalized()
    graph.material.diffuse_color = [*kit.about["materials"][1]["mean"], 1.0]
    return graph.finish(graph.hazed(graph.wire("ShaderNodeBsdfPrincipled", 0, inputs)))


def water_material(kit: Kit, haze: Any) -> Any:
    """Only a surface: the colour of the depth is on the bed. Over blocks, which keep their own, it has a colour."""
    graph = MaterialGraph(kit, "water", haze)
    waves: float = kit.about["waves"]
    position = graph.wire("ShaderNodeTexCoord", "Object")
    normal = graph.vector(0.0, 0.0, 1.0)
    for width, steepness in WAVES:
        noise = graph.wire("ShaderNodeTexNoise", "Color", {"Vector": position, "Scale": 1 / width, "Detail": 2.0})
        normal = normal + (noise - 0.5) * (steepness * waves, steepness * waves, 0.0)
    # Rough water shows mostly the sides of waves that face the viewer.
    incoming = graph.wire("ShaderNodeNewGeometry", "Incoming")
    normal = (normal + incoming * (0.07 * waves, 0.07 * waves, 0.0)).normalized()
    grazing = 1.0 - (graph.math("ABSOLUTE", normal.dot(incoming)) + 0.13 * waves).within(0.0, 1.0)
    mirror = graph.wire(
        "ShaderNodeBsdfAnisotropic", 0, {"Color": 1.0, "Roughness": WATER_ROUGHNESS + 0.1 * waves, "Normal": normal}
    )
    graph.material.surface_render_method = "BLENDED"
    graph.material.diffuse_color = [*(channel**2.2 for channel in kit.about["water_colour"]), 1.0]
    clear = graph.wire("ShaderNodeBsdfTransparent")
    if any(name.startswith("blocks") for name in kit.ground.meshes):
        body = graph.wire("ShaderNodeBsdfDiffuse", 0, {"Color": graph.vector(*graph.material.diffuse_color[:3])})
        colour: list[float] = kit.about["water_colour"]
        tint = graph.vector(*((channel / max(*colour, 0.01)) ** 0.4 for channel in colour))
        tinted = graph.wire("ShaderNodeBsdfTransparent", 0, {"Color": tint})
        clear = graph.mix_shaders(BLOCK_WATER_OPACITY, tinted, graph.hazed(body))
    return graph.finish(graph.mix_shaders(0.025 + 0.8 * grazing**5.0, clear, graph.hazed(mirror)))


def own_material(kit: Kit, source: dict[str, Any], is_tinted: bool, haze: Any) -> Any:
    """For caves and blocks: the GLB's own textures, in the haze."""
    graph = MaterialGraph(kit, source["name"], haze)
    picture = kit.ground.picture(source["pbrMetallicRoughness"]["baseColorTexture"])
    colour, _ = graph.texture(kit.embedded_image(*picture, is_colour=True))
    if is_tinted:
        colour = colour * graph.wire("ShaderNodeAttribute", "Vector", attribute_name="tone")
    inputs: dict[Any, Any] = {"Base Color": colour, "Roughness": 1.0, "Specular IOR Level": GROUND_SHINE}
    if "normalTexture" in source:
        relief, _ = graph.texture(kit.embedded_image(*kit.ground.picture(source["normalTexture"]), is_colour=False))
        inputs["Normal"] = graph.wire("ShaderNodeNormalMap", 0, {"Color": relief})
    return graph.finish(graph.hazed(graph.wire("ShaderNodeBsdfPrincipled", 0, inputs)))


def finish_caves(kit: Kit, mesh: Any, name: str) -> None:
    """Their vertices are split where the texture turns a corner, so Blender's own normals would show seams."""
    attributes = kit.ground.meshes[name]["primitives"][0]["attributes"]
    set_attribute(mesh, "tone", "FLOAT_VECTOR", kit.ground.array(attributes["COLOR_0"]).astype("f4") / 255)
    if "NORMAL" in attributes:
        mesh.normals_split_custom_set_from_vertices(z_up(kit.ground.array(attributes["NORMAL"])))


def land_meshes(kit: Kit, haze: Any) -> dict[str, Any]:
    """The ground, its caves or its blocks, and the water, by name."""
    meshes = {}
    water = None
    own: dict[str, Any] = {}
    for name in kit.ground.meshes:
        if name.startswith("terrain"):
            material = ground_material(kit, kit.ground.materials_of(name)[0]["name"], haze)
        elif name.startswith("water"):
            material = water = water or water_material(kit, haze)
        elif name.startswith(("caves", "blocks")):
            source = kit.ground.materials_of(name)[0]
            if source["name"] not in own:
                own[source["name"]] = own_material(kit, source, name.startswith("caves"), haze)
            material = own[source["name"]]
        else:
            continue
        # A region's ground is named after its chunk, but stays the same object when the region moves.
        key = material[MADE] if name.startswith("terrain") else name
        meshes[key] = kit.new(bpy.data.meshes, key)
        kit.ground.fill(meshes[key], name)
        if name.startswith("caves"):
            finish_caves(kit, meshes[key], name)
        meshes[key].materials.append(material)
    return meshes

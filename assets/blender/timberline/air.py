"""Haze and mist, as a node group that any material can pass its shader through.

The formulas are those of the viewport, in assets/shaders/air.wgsl. The kit has their numbers and the sky's colours.
"""

from typing import Any

import bpy

from .kit import Kit
from .nodes import Graph, Wire


def transmittance(depth: Wire) -> Wire:
    """The fraction of light that passes through an optical depth. It approximates exp(-depth)."""
    return 1.0 / (1.0 + depth * (1.0 + 0.5 * depth))


def mist_transmittance(graph: Graph, air: dict[str, Any], distance: Wire, eye: Wire, rise: Wire) -> Wire:
    """The fraction of light that passes through the mist between the camera and a point.

    In metres, `eye` is the height of the camera, and `rise` is the height of the point above the camera.
    """

    def mist_above(depth: Wire) -> Wire:
        """The thickness of full-density mist above a point that is `depth` metres below the top of the mist."""
        softness: float = air["mist_softness"]
        thinning = depth.clamp(0.0, softness)
        return thinning * thinning * (0.5 / softness) + (depth - softness).maximum(0.0)

    rise = rise.mix(0.5, 1.0 - graph.math("ABSOLUTE", rise).greater_than(0.5))
    top = air["mist_height"] - eye
    mist_crossed = distance * distance / (distance + air["mist_clearing"]) * (mist_above(top) - mist_above(top - rise))
    return transmittance(mist_crossed * air["mist"] / rise)


def haze_group(kit: Kit) -> Any:
    """Builds the node group that takes a shader and returns it as seen through haze and mist."""
    air, light = kit.manifest["air"], kit.manifest["light"]
    group = kit.new(bpy.data.node_groups, "Timberline Haze", "ShaderNodeTree")
    group.interface.new_socket("Shader", in_out="INPUT", socket_type="NodeSocketShader")
    group.interface.new_socket("Shader", in_out="OUTPUT", socket_type="NodeSocketShader")
    graph = Graph(group)
    shader = graph.wire("NodeGroupInput")
    # Diffuse rays get a distance of 0, so that bounced light is not hazed.
    distance = graph.wire("ShaderNodeCameraData", "View Distance")
    distance = distance * (1.0 - graph.wire("ShaderNodeLightPath", "Is Diffuse Ray"))
    position = graph.wire("ShaderNodeNewGeometry", "Position")
    eye = graph.wire(
        "ShaderNodeVectorTransform", 0, {0: 0.0}, vector_type="POINT", convert_from="CAMERA", convert_to="WORLD"
    )
    ray = (position - eye).normalized()
    eye_height = eye.components()[2]
    rise = position.components()[2] - eye_height

    depth = distance * air["haze"] / (1.0 + (eye_height + 0.6 * rise).maximum(0.0) * air["thinning"])
    # The land of a view fades completely into the sky at the horizon, which is air["range"] metres away.
    edge_fade = (2.6 - graph.math("LENGTH", ray * (1.0, 1.0, 0.0)) * distance * (2.6 / air["range"])).clamp(0.0, 1.0)
    haze_transmittance = transmittance(depth * air["scattering"]) * (edge_fade * edge_fade * (3.0 - 2.0 * edge_fade))
    visibility = haze_transmittance.components()[1]
    east, north, up = ray.components()
    lifted = graph.vector(east, north, up.maximum(0.0).mix(air.get("rise", 0.0), visibility))
    sky = graph.wire("ShaderNodeTexEnvironment", 0, {0: lifted}, image=kit.image(air["colours"]))
    inscattered = sky * (1.0 - haze_transmittance) * (1.0 - air["shade"] * haze_transmittance)
    if air["mist"] > 0:
        through_mist = mist_transmittance(graph, air, distance, eye_height, rise)
        facing = ray.dot(light["toward_sun"]) * 0.5 + 0.5
        inscattered = (facing * facing * air["mist_glow"] + air["mist_colour"]).mix(inscattered, through_mist)
        visibility = visibility * through_mist

    dimmed = graph.wire("ShaderNodeMixShader", 0, {0: visibility, 2: shader})
    graph.node(
        "NodeGroupOutput", {0: graph.add_shaders(dimmed, graph.wire("ShaderNodeEmission", 0, {"Color": inscattered}))}
    )
    graph.arrange()
    return group


class MaterialGraph(Graph):
    """The node tree of a new material."""

    def __init__(self, kit: Kit, name: str, haze: Any) -> None:
        self.material = kit.new(bpy.data.materials, name)
        if self.material.node_tree is None:
            self.material.use_nodes = True
        # The haze is an emission shader, but Cycles must not sample it as a light source.
        self.material.cycles.emission_sampling = "NONE"
        self.material.cycles.use_bump_map_correction = False
        self.haze = haze
        super().__init__(self.material.node_tree)

    def with_haze(self, shader: Wire) -> Wire:
        """Passes a shader through the haze node group."""
        return self.wire("ShaderNodeGroup", 0, {0: shader}, node_tree=self.haze)

    def finish(self, shader: Wire, for_eevee: Wire | None = None) -> Any:
        """Connects the shader to the material output, and returns the material. EEVEE may get a shader of its own."""
        if for_eevee is not None:
            self.node("ShaderNodeOutputMaterial", {"Surface": for_eevee}, target="EEVEE")
        self.node("ShaderNodeOutputMaterial", {"Surface": shader}, target="ALL" if for_eevee is None else "CYCLES")
        self.arrange()
        return self.material

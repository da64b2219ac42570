"""The ground materials whose textures the artist has chosen.

Each shading point picks one projection and one shifted copy of the texture at random. The renderer's samples average
those into a smooth blend, so a material costs only two texture lookups.
"""

from dataclasses import dataclass
from typing import Any

from .kit import Kit
from .nodes import Graph, Wire

# The width of the blend between two shifted copies of a texture, in repeats.
CELL_BLEND = 0.3


@dataclass
class Projection:
    """The plane that a shading point takes its textures from."""

    right: Wire
    up: Wire
    # The point's position along those two axes, in metres.
    position: Wire
    # 1 where the plane is level, and 0 on a cliff.
    is_level: Wire
    # A random vector with components from -0.5 to 0.5.
    jitter: Wire


@dataclass
class ChosenSample:
    """A material's texture at one shading point."""

    # The colour relative to the mean colour, where 0 is no change, and the offset to add to the normal.
    tone: Wire
    tilt: Wire
    roughness: Wire
    # The height above the texture's mean, from about -0.5 to 0.5.
    height: Wire


def is_chosen(material: dict[str, Any]) -> bool:
    return "mean_height" in material


def random_projection(graph: Graph, position: Wire, normal: Wire) -> Projection:
    """Picks one plane of a triplanar projection, each as often as the ground faces it."""
    jitter = graph.wire("ShaderNodeTexWhiteNoise", "Color", {"Vector": position}) - 0.5
    facing = normal * normal * normal * normal
    faces_x, _, faces_up = (facing / facing.dot((1.0, 1.0, 1.0))).components()
    draw = jitter.components()[2] + 0.5
    is_level = graph.math("LESS_THAN", draw, faces_up)
    is_x = graph.math("GREATER_THAN", draw, 1.0 - faces_x)
    right = graph.vector(1.0 - is_x, is_x, 0.0)
    up = graph.vector(0.0, is_level, 1.0 - is_level)
    return Projection(right, up, graph.vector(position.dot(right), position.dot(up), 0.0), is_level, jitter)


def sample_chosen(graph: Graph, kit: Kit, material: dict[str, Any], plane: Projection) -> ChosenSample:
    """Samples a material with a random shift in each Voronoi cell, so that no grid of repeats shows."""
    uv = plane.position / material["size"]
    cell = {"Vector": uv + plane.jitter * CELL_BLEND, "Scale": 1.0}
    shift = graph.wire("ShaderNodeTexVoronoi", "Color", cell, voronoi_dimensions="2D")
    # On a cliff the shift is only sideways, so that beds run on unbroken.
    uv = uv + shift * graph.vector(1.0, plane.is_level, 0.0)
    colour, _ = graph.texture(kit.image(material["colour"], is_colour=True), uv)
    packed, roughness = graph.texture(kit.image(material["normal"]), uv)
    across, upward, height = packed.components()
    tilt = plane.right * (across * 2.0 - 1.0) + plane.up * (upward * 2.0 - 1.0)
    return ChosenSample(colour / material["mean"] - 1.0, tilt, roughness, height - material["mean_height"])


def height_blended(kit: Kit, weight: Wire, height: Wire) -> Wire:
    """A material's weight once its high parts show through its neighbours, as `height_blend` has it in the viewport."""
    blend = kit.manifest["height_blend"]
    overlap = (weight * (1.0 - weight) * 8.0).clamp(0.0, 1.0)
    share: Wire = ((weight - 0.5 + height * overlap * blend["depth"]) * blend["sharpness"] + 0.5).clamp(0.0, 1.0)
    return share * share * (3.0 - share * 2.0)

"""Blades of grass: geometry nodes that grow tufts on the terrain around the scene's camera, as the kit's maps say."""

import random
from typing import Any

import bpy

from .air import MaterialGraph
from .kit import Kit
from .nodes import Graph, Wire

# The modifier's inputs, in metres: how far from the camera grass grows.
RANGES = {"Range in viewport": 10.0, "Range in render": 40.0}
MAX_RANGE = 200.0
# The distance between tufts where the grass is thickest, and the width of one, in metres.
TUFT_SPACING = 0.17
TUFT_WIDTH = 0.22
BLADES_PER_TUFT = 7
BLADE_WIDTH = 0.016
# The tufts shrink to nothing over this share of the range, at its far end.
FADING_SHARE = 0.4
# The shortest tuft, as a share of the tallest.
SHORTEST_TUFT = 0.35
# A tuft is this many times TUFT_WIDTH wide, and once more for each metre of its height.
LEAST_SPREAD = 0.7
# The share of a blade's colour that it scatters out of its far side.
TRANSLUCENCY = 0.6
# The ground is looked for this far above and below the camera, in metres.
SEARCH_HEIGHT = 300.0


def tuft_object(kit: Kit, haze: Any) -> Any:
    """A tuft that is one metre tall. Each blade is a triangle, and takes the colour of the tuft's instance."""
    draw = random.Random(0).uniform
    corners: list[tuple[float, float, float]] = []
    for _ in range(BLADES_PER_TUFT):
        x, y, across_x, across_y = (draw(-0.5, 0.5) for _ in range(4))
        scale = BLADE_WIDTH / 2 / (across_x**2 + across_y**2) ** 0.5
        corners += [(x * TUFT_WIDTH + side * across_x, y * TUFT_WIDTH + side * across_y, 0) for side in (-scale, scale)]
        corners.append((2 * x * TUFT_WIDTH, 2 * y * TUFT_WIDTH, draw(0.6, 1.1)))
    mesh = kit.new(bpy.data.meshes, "grass tuft")
    mesh.from_pydata(corners, [], [(first, first + 1, first + 2) for first in range(0, len(corners), 3)])

    graph = MaterialGraph(kit, "grass blades", haze)
    colour = graph.wire("ShaderNodeAttribute", "Vector", attribute_name="tint", attribute_type="INSTANCER")
    front = graph.wire("ShaderNodeBsdfDiffuse", 0, {"Color": colour})
    back = graph.wire("ShaderNodeBsdfTranslucent", 0, {"Color": colour * TRANSLUCENCY})
    mesh.materials.append(graph.finish(graph.with_haze(graph.add_shaders(front, back))))
    return kit.new(bpy.data.objects, "grass tuft", mesh)


def candidate_points(graph: Graph, ground: Wire, camera: Wire, reach: Wire) -> Wire:
    """A square grid around the camera whose points stay in place as it moves. It is empty if the ground is far off."""
    gap = graph.wire("GeometryNodeProximity", "Distance", {0: ground, "Sample Position": camera})
    steps = graph.math("CEIL", reach / TUFT_SPACING) * 2.0
    count = (steps + 1.0) * reach.greater_than(gap)
    side = steps * TUFT_SPACING
    grid = graph.wire("GeometryNodeMeshGrid", 0, {0: side, 1: side, "Vertices X": count, "Vertices Y": count})
    centre = graph.math("SNAP", camera, TUFT_SPACING)
    return graph.wire("GeometryNodeTransform", 0, {0: grid, "Translation": centre})


def grass_group(kit: Kit, page: dict[str, str], tuft: Any) -> Any:
    """Builds the geometry nodes that add grass to one page of the terrain."""
    group = kit.new(bpy.data.node_groups, "Timberline Grass", "GeometryNodeTree")
    group.interface.new_socket("Geometry", in_out="INPUT", socket_type="NodeSocketGeometry")
    group.interface.new_socket("Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry")
    for name, metres in RANGES.items():
        socket = group.interface.new_socket(name, in_out="INPUT", socket_type="NodeSocketFloat")
        socket.default_value, socket.min_value, socket.max_value = metres, 0.0, MAX_RANGE
    graph = Graph(group)
    ground, in_viewport, in_render = (Wire(graph, output) for output in graph.node("NodeGroupInput").outputs[:3])
    reach = in_render.mix(in_viewport, graph.wire("GeometryNodeIsViewport"))
    active = graph.wire("GeometryNodeInputActiveCamera")
    camera = graph.wire("GeometryNodeObjectInfo", "Location", {0: active}, transform_space="RELATIVE")

    position = graph.wire("GeometryNodeInputPosition")
    cell = graph.math("FLOOR", position * (1 / TUFT_SPACING, 1 / TUFT_SPACING, 0.0) + 0.5)
    east, north, chance = graph.wire("ShaderNodeTexWhiteNoise", "Color", {0: cell}).components()
    turn, size, _ = graph.wire("ShaderNodeTexWhiteNoise", "Color", {0: cell + 0.5}).components()
    uv_map = graph.node("GeometryNodeInputNamedAttribute", data_type="FLOAT_VECTOR")
    uv_map.inputs["Name"].default_value = "UVMap"
    ray: dict[Any, Any] = {
        0: ground,
        "Attribute": Wire(graph, uv_map.outputs["Attribute"]),
        "Source Position": position + graph.vector(east * TUFT_SPACING, north * TUFT_SPACING, SEARCH_HEIGHT),
        "Ray Length": 2 * SEARCH_HEIGHT,
    }
    hit = graph.node("GeometryNodeRaycast", ray, data_type="FLOAT_VECTOR")
    is_hit, root, uv = (Wire(graph, hit.outputs[name]) for name in ("Is Hit", "Hit Position", "Attribute"))

    def texel(file: str, is_colour: bool) -> Wire:
        node = graph.node("GeometryNodeImageTexture", {"Vector": uv}, extension="EXTEND")
        node.inputs["Image"].default_value = kit.image(file, is_colour)
        return Wire(graph, node.outputs["Color"])

    density, height, _ = texel(page["grass"], False).components()
    nearness = ((1.0 - graph.math("LENGTH", root - camera) / reach) / FADING_SHARE).clamp(0.0, 1.0)
    height = height * kit.manifest["tallest_grass"] * (size * size).mix(1.0, SHORTEST_TUFT) * nearness
    spread = height + LEAST_SPREAD
    grows = is_hit * density.greater_than(chance) * nearness.greater_than(0.0)

    points = candidate_points(graph, ground, camera, reach)
    for name, value in {"tint": texel(page.get("grass_colour", page["colour"]), True), "root": root}.items():
        store = graph.node("GeometryNodeStoreNamedAttribute", {0: points, "Value": value}, data_type="FLOAT_VECTOR")
        store.inputs["Name"].default_value = name
        points = Wire(graph, store.outputs[0])
    model = graph.node("GeometryNodeObjectInfo")
    model.inputs[0].default_value = tuft
    placing: dict[Any, Any] = {
        "Points": points,
        "Selection": grows,
        "Instance": Wire(graph, model.outputs["Geometry"]),
        "Rotation": graph.vector(0.0, 0.0, turn * 6.283),
        "Scale": graph.vector(spread, spread, height),
    }
    tufts = graph.wire("GeometryNodeInstanceOnPoints", 0, placing)
    stored_root = graph.node("GeometryNodeInputNamedAttribute", data_type="FLOAT_VECTOR")
    stored_root.inputs["Name"].default_value = "root"
    tufts = graph.wire("GeometryNodeSetPosition", 0, {0: tufts, "Position": Wire(graph, stored_root.outputs[0])})
    joined = graph.node("GeometryNodeJoinGeometry", {0: tufts})
    graph.set_input(joined.inputs[0], ground)
    graph.node("NodeGroupOutput", {0: Wire(graph, joined.outputs[0])})
    graph.arrange()
    return group


def grass_groups(kit: Kit, haze: Any) -> dict[str, Any]:
    """The node group for each page of the terrain, by its name. The kits of blocks and older kits have no grass."""
    pages = {name: page for name, page in kit.manifest.get("pages", {}).items() if "grass" in page}
    tuft = tuft_object(kit, haze) if pages else None
    return {name: grass_group(kit, page, tuft) for name, page in pages.items()}

"""The geometry nodes that sway a tree or a plant, by the wind weights of its mesh."""

from typing import Any

import bpy

from .kit import Kit
from .nodes import Graph, Wire

# In a full wind, the top of a model swings by this share of its height, and the tip of a leaf card by so many metres.
SWING = 0.04
FLUTTER = 0.12
# Each gust has its radians a second, and the direction and the share of the swing that it gives.
GUSTS = [(0.9, (0.7, 0.0, 0.0)), (2.1, (0.3, 0.0, 0.0)), (1.3, (0.0, 0.4, 0.0))]
FLUTTER_RATE = 4.5


def wind_group(kit: Kit) -> Any:
    group = kit.new(bpy.data.node_groups, "Timberline Wind", "GeometryNodeTree")
    group.interface.new_socket("Geometry", in_out="INPUT", socket_type="NodeSocketGeometry")
    group.interface.new_socket("Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry")
    graph = Graph(group)

    def weight(name: str) -> Wire:
        node = graph.node("GeometryNodeInputNamedAttribute", data_type="FLOAT")
        node.inputs["Name"].default_value = name
        return Wire(graph, node.outputs["Attribute"])

    seconds = graph.wire("GeometryNodeInputSceneTime", "Seconds")
    position = graph.wire("GeometryNodeInputPosition")
    swing = graph.vector(0.0, 0.0, 0.0)
    for rate, direction in GUSTS:
        swing = swing + graph.math("SINE", seconds * rate) * direction
    # The bend is the square of the share of the way up, so this is the bend times the model's height.
    leverage = position.components()[2] * weight("bend") ** 0.5
    ripple = graph.math("SINE", seconds * FLUTTER_RATE + position.dot((1.7, 2.3, 1.1)))
    offset = swing * (leverage * SWING) + graph.wire("GeometryNodeInputNormal") * (ripple * weight("flutter") * FLUTTER)
    inputs = {"Geometry": graph.wire("NodeGroupInput"), "Offset": offset * kit.manifest["wind"]}
    graph.node("NodeGroupOutput", {0: graph.wire("GeometryNodeSetPosition", 0, dict(inputs))})
    graph.arrange()
    return group

"""Builds Blender node trees from Python arithmetic: adding two Wires creates a Math node, and so on."""

from collections.abc import Sequence
from typing import Any, Union

Input = Union["Wire", float, Sequence[float]]


def is_vector(value: Input) -> bool:
    return value.socket.type in ("VECTOR", "RGBA") if isinstance(value, Wire) else isinstance(value, Sequence)


class Graph:
    """A builder for one node tree. It starts by clearing the tree."""

    def __init__(self, tree: Any) -> None:
        self.tree = tree
        tree.nodes.clear()

    def node(self, kind: str, inputs: dict[Any, Input] | None = None, **settings: Any) -> Any:
        """Adds a node. `inputs` are keyed by socket name or index, and `settings` are the node's properties."""
        node = self.tree.nodes.new(kind)
        for name, value in settings.items():
            setattr(node, name, value)
        for key, value in (inputs or {}).items():
            self.set_input(node.inputs[key], value)
        return node

    def set_input(self, socket: Any, value: Input) -> None:
        """Links a Wire to an input socket, or sets the socket's value to a constant."""
        if isinstance(value, Wire):
            self.tree.links.new(value.socket, socket)
        elif socket.type in ("VECTOR", "RGBA"):
            components = list(value) if isinstance(value, Sequence) else [value] * 3
            socket.default_value = components + [1.0] * (socket.type == "RGBA")
        else:
            socket.default_value = value

    def wire(self, kind: str, output: Any = 0, inputs: dict[Any, Input] | None = None, **settings: Any) -> "Wire":
        """Adds a node, and returns one of its outputs."""
        return Wire(self, self.node(kind, inputs, **settings).outputs[output])

    def math(self, operation: str, *values: Input) -> "Wire":
        kind = "ShaderNodeVectorMath" if any(map(is_vector, values)) else "ShaderNodeMath"
        output = "Value" if operation in ("DOT_PRODUCT", "LENGTH") else 0
        return self.wire(kind, output, dict(enumerate(values)), operation=operation)

    def vector(self, x: Input, y: Input, z: Input) -> "Wire":
        return self.wire("ShaderNodeCombineXYZ", 0, {0: x, 1: y, 2: z})

    def texture(self, image: Any, uv: "Wire | None" = None, **settings: Any) -> tuple["Wire", "Wire"]:
        """Adds an Image Texture node, and returns its colour and alpha outputs."""
        node = self.node("ShaderNodeTexImage", {} if uv is None else {0: uv}, image=image, **settings)
        return Wire(self, node.outputs["Color"]), Wire(self, node.outputs["Alpha"])

    def mix_shaders(self, factor: Input, first: "Wire", second: "Wire") -> "Wire":
        return self.wire("ShaderNodeMixShader", 0, {0: factor, 1: first, 2: second})

    def add_shaders(self, first: "Wire", second: "Wire") -> "Wire":
        return self.wire("ShaderNodeAddShader", 0, {0: first, 1: second})

    def arrange(self) -> None:
        """Lays the nodes out in columns, each to the left of the nodes that it feeds.

        This relies on every node having been created after its inputs.
        """
        feeds: dict[str, list[str]] = {}
        for link in self.tree.links:
            feeds.setdefault(link.from_node.name, []).append(link.to_node.name)
        columns: dict[str, int] = {}
        nodes_in_column: dict[int, int] = {}
        for node in reversed(self.tree.nodes[:]):
            column = 1 + max((columns.get(name, 0) for name in feeds.get(node.name, [])), default=-1)
            columns[node.name] = column
            nodes_in_column[column] = nodes_in_column.get(column, 0) + 1
            node.location = (-280 * column, -240 * nodes_in_column[column])


class Wire:
    """A node's output socket. Each operator and method adds nodes to the graph, and returns their output."""

    def __init__(self, graph: Graph, socket: Any) -> None:
        self.graph = graph
        self.socket = socket

    def __add__(self, other: Input) -> "Wire":
        return self.graph.math("ADD", self, other)

    def __sub__(self, other: Input) -> "Wire":
        return self.graph.math("SUBTRACT", self, other)

    def __rsub__(self, other: Input) -> "Wire":
        return self.graph.math("SUBTRACT", other, self)

    def __mul__(self, other: Input) -> "Wire":
        return self.graph.math("MULTIPLY", self, other)

    def __truediv__(self, other: Input) -> "Wire":
        return self.graph.math("DIVIDE", self, other)

    def __rtruediv__(self, other: Input) -> "Wire":
        return self.graph.math("DIVIDE", other, self)

    def __pow__(self, other: Input) -> "Wire":
        return self.graph.math("POWER", self, other)

    __radd__ = __add__
    __rmul__ = __mul__

    def maximum(self, low: Input) -> "Wire":
        return self.graph.math("MAXIMUM", self, low)

    def clamp(self, low: float, high: float) -> "Wire":
        return self.graph.math("MINIMUM", self.maximum(low), high)

    def greater_than(self, limit: Input) -> "Wire":
        return self.graph.math("GREATER_THAN", self, limit)

    def dot(self, other: Input) -> "Wire":
        return self.graph.math("DOT_PRODUCT", self, other)

    def normalized(self) -> "Wire":
        return self.graph.math("NORMALIZE", self)

    def mix(self, other: Input, factor: Input) -> "Wire":
        return self + (other - self) * factor

    def components(self) -> list["Wire"]:
        return [Wire(self.graph, part) for part in self.graph.node("ShaderNodeSeparateXYZ", {0: self}).outputs]

"""Reads the GLBs that Timberline writes. Blender's own importer would make a separate object for every tree."""

import json
import struct
from pathlib import Path
from typing import Any

import numpy

# The file's header (magic, version, length), and then the JSON chunk's header (length, type).
HEADER = struct.Struct("<4sIII4s")
CHUNK_HEADER_BYTES = 8
COMPONENT_TYPES = {5121: numpy.uint8, 5125: numpy.uint32, 5126: numpy.float32}
COMPONENT_COUNTS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4}


class KitError(Exception):
    """An export that cannot be imported. The message gives the artist the cause and the remedy."""


def z_up(vectors: Any) -> Any:
    """Converts rows of vectors from glTF's Y-up axes to Blender's Z-up axes."""
    return numpy.stack([vectors[:, 0], -vectors[:, 2], vectors[:, 1]], axis=1)


class Glb:
    def __init__(self, path: Path) -> None:
        try:
            content = path.read_bytes()
            magic, _, length, json_length, _ = HEADER.unpack_from(content)
            if magic != b"glTF" or length != len(content):
                raise ValueError("it is not a whole GLB")
            self.json: dict[str, Any] = json.loads(content[HEADER.size : HEADER.size + json_length])
        except (OSError, ValueError, struct.error) as cause:
            raise KitError(f"Cannot read {path}: {cause}") from cause
        self.buffer = memoryview(content)[HEADER.size + json_length + CHUNK_HEADER_BYTES :]
        self.meshes: dict[str, Any] = {mesh["name"]: mesh for mesh in self.json.get("meshes", [])}

    def array(self, index: int) -> Any:
        """The data of the accessor with this index, with one row for each element."""
        accessor = self.json["accessors"][index]
        view = self.json["bufferViews"][accessor["bufferView"]]
        kind = numpy.dtype(COMPONENT_TYPES[accessor["componentType"]])
        width = COMPONENT_COUNTS[accessor["type"]]
        strides = (view.get("byteStride", width * kind.itemsize), kind.itemsize)
        start = view["byteOffset"] + accessor.get("byteOffset", 0)
        return numpy.ndarray((accessor["count"], width), kind, self.buffer, start, strides)

    def encoded_image(self, texture: dict[str, int]) -> tuple[str, bytes]:
        """The name and the encoded bytes of the image that a material's texture uses."""
        image = self.json["images"][self.json["textures"][texture["index"]]["source"]]
        view = self.json["bufferViews"][image["bufferView"]]
        return image["name"], bytes(self.buffer[view["byteOffset"] : view["byteOffset"] + view["byteLength"]])

    def materials_of(self, name: str) -> list[dict[str, Any]]:
        return [self.json["materials"][primitive["material"]] for primitive in self.meshes[name]["primitives"]]

    def is_painted(self, name: str) -> bool:
        """Whether the named mesh has vertex colours from the artist's own file."""
        colours = self.meshes[name]["primitives"][0]["attributes"].get("COLOR_0")
        return colours is not None and self.array(colours).dtype == numpy.float32

    def fill(self, mesh: Any, name: str) -> None:
        """Copies the named glTF mesh into an empty Blender mesh. All its primitives must share one set of vertices."""
        primitives = self.meshes[name]["primitives"]
        attributes = {key: self.array(index) for key, index in primitives[0]["attributes"].items()}
        primitive_indices = [self.array(primitive["indices"]).ravel() for primitive in primitives]
        corners = numpy.concatenate(primitive_indices).astype(numpy.int32)
        mesh.vertices.add(len(attributes["POSITION"]))
        mesh.vertices.foreach_set("co", z_up(attributes["POSITION"]).ravel())
        mesh.loops.add(len(corners))
        mesh.loops.foreach_set("vertex_index", corners)
        mesh.polygons.add(len(corners) // 3)
        mesh.polygons.foreach_set("loop_start", numpy.arange(0, len(corners), 3, dtype=numpy.int32))
        slots = numpy.repeat(
            numpy.arange(len(primitives), dtype=numpy.int32), [len(indices) // 3 for indices in primitive_indices]
        )
        set_attribute(mesh, "material_index", "INT", slots, "FACE")
        mesh.update(calc_edges=True)

        if "TEXCOORD_0" in attributes:
            flipped_uvs = attributes["TEXCOORD_0"] * numpy.array([1, -1], "f4") + numpy.array([0, 1], "f4")
            mesh.uv_layers.new(name="UVMap").uv.foreach_set("vector", flipped_uvs[corners].ravel())
        if "TEXCOORD_1" in attributes:
            set_attribute(mesh, "bend", "FLOAT", attributes["TEXCOORD_1"][:, 0])
            set_attribute(mesh, "flutter", "FLOAT", attributes["TEXCOORD_1"][:, 1])
        # Colours in floats are the artist's own vertex colours, shade included. Those in bytes are only the shade.
        if self.is_painted(name):
            set_attribute(mesh, "paint", "FLOAT_VECTOR", attributes["COLOR_0"])
        elif "COLOR_0" in attributes:
            set_attribute(mesh, "shade", "FLOAT", attributes["COLOR_0"][:, 0] / numpy.float32(255))
        if "NORMAL" in attributes:
            set_attribute(mesh, "outward", "FLOAT_VECTOR", z_up(attributes["NORMAL"]))
        else:
            mesh.shade_flat()


def set_attribute(mesh: Any, name: str, kind: str, values: Any, domain: str = "POINT") -> None:
    field = "vector" if kind == "FLOAT_VECTOR" else "value"
    mesh.attributes.new(name, kind, domain).data.foreach_set(field, numpy.ascontiguousarray(values).ravel())

"""Trees, rocks, plants and props: a point cloud for each of the four, with geometry nodes that instance the models."""

from typing import Any

import bpy
import numpy

from .air import MaterialGraph
from .glb import Glb, set_attribute
from .kit import Kit
from .nodes import Graph, Wire
from .wind import wind_group

# Each model has four levels of detail (LODs): three meshes, and then a pair of crossed cards.
LOD_COUNT = 4
CARD_LOD = 3
# The smallest apparent size (radius divided by distance from the camera) that gets LOD 0, and that gets LOD 1.
LOD_MIN_SIZES = (0.04, 0.012)
# The modifier's inputs: how many points of each cloud get a mesh, largest apparent size first. The rest get cards.
MESH_COUNTS = {"Meshes in viewport": 2000, "Meshes in render": 1_000_000}

# A leaf card stands for a twig of separate leaves, but casts far more shade than they would. The next four constants
# make up for that. This one multiplies the leaves' colour.
LEAF_GAIN = 2.0
# The fractions of red, green and blue that a leaf scatters out of its far side.
LEAF_TRANSLUCENCY = (0.55, 0.6, 0.25)
# The fractions of sunlight and of skylight that pass straight through a leaf card.
SUN_THROUGH_LEAF = 0.85
SKY_THROUGH_LEAF = 0.97
# A point counts as part of a crown if it is MIN_CROWN_HEIGHT metres above the highest that the ground is likely to be.
# That ground rises from the tree's base at a slope of MAX_GROUND_SLOPE.
MIN_CROWN_HEIGHT = 1.0
MAX_GROUND_SLOPE = 0.7
# The exponent applied to a crown's baked ambient occlusion. Below 1 it lightens it, as Cycles adds its own shade.
OCCLUSION_EXPONENT = 0.7
# In EEVEE a crown hides no skylight from itself, so its leaves are darkened by this share.
EEVEE_LEAF_SHADE = 0.25
# The linear colour of the snow that lies on wood and rock.
SNOW_COLOUR = (0.74, 0.75, 0.78)


def outward_normal(graph: Graph) -> Wire:
    """The exported normal, in world space. Blender's own flips on a card's back, and lights the crown from inside."""
    outward = graph.wire("ShaderNodeAttribute", "Vector", attribute_name="outward")
    return graph.wire(
        "ShaderNodeVectorTransform", 0, {0: outward}, vector_type="NORMAL", convert_from="OBJECT"
    ).normalized()


def shades_a_crown(graph: Graph, distance: Wire) -> Wire:
    """1 if a shadow ray of this length started on a crown, and 0 if it started on the ground.

    Only crowns get sunlight through leaves, so that shadows on the ground stay dark.
    """
    geometry = graph.node("ShaderNodeNewGeometry")
    shaded = Wire(graph, geometry.outputs["Position"]) + Wire(graph, geometry.outputs["Incoming"]) * distance
    return (
        (shaded - graph.wire("ShaderNodeObjectInfo", "Location"))
        .components()[2]
        .greater_than(MIN_CROWN_HEIGHT + distance * MAX_GROUND_SLOPE)
    )


def surface_shader(
    kit: Kit, library: Glb, graph: MaterialGraph, source: dict[str, Any], colour: Wire, normal: Wire
) -> Wire:
    """A diffuse shader for a matte material, and otherwise a principled one with the material's roughness and metal."""
    surface = source["pbrMetallicRoughness"]
    roughness, metal = surface.get("roughnessFactor", 1.0), surface.get("metallicFactor", 0.0)
    if "metallicRoughnessTexture" in surface:
        image = kit.embedded_image(*library.encoded_image(surface["metallicRoughnessTexture"]), is_colour=False)
        _, roughness, metal = graph.texture(image)[0].components()
    elif (roughness, metal) == (1.0, 0.0):
        return graph.wire("ShaderNodeBsdfDiffuse", 0, {"Color": colour, "Normal": normal})
    inputs = {"Base Color": colour, "Normal": normal, "Roughness": roughness, "Metallic": metal}
    return graph.wire("ShaderNodeBsdfPrincipled", 0, inputs)


def model_material(
    kit: Kit, library: Glb, source: dict[str, Any], bark_width: float, is_painted: bool, haze: Any
) -> Any:
    """Builds a model's material from its glTF material.

    `bark_width` is the fraction of the texture atlas, from its left edge, that holds bark. It is 0 without bark.
    """
    graph = MaterialGraph(kit, source["name"], haze)
    name, content = library.encoded_image(source["pbrMetallicRoughness"]["baseColorTexture"])
    colour, alpha = graph.texture(kit.embedded_image(name, content, is_colour=True))
    is_card = "normalTexture" not in source
    is_cut_out = source["alphaMode"] == "MASK"
    atlas_u = graph.wire("ShaderNodeTexCoord", "UV").components()[0]
    leaf = atlas_u.greater_than(0.0 if is_card else bark_width) * float(is_cut_out)
    tint = graph.wire("ShaderNodeAttribute", "Vector", attribute_name="tint", attribute_type="INSTANCER")
    # A model that is not instanced reads a tint of zero, and keeps its own colour.
    colour = colour.mix(colour * tint, leaf * graph.math("LENGTH", tint).greater_than(0.0))
    if bark_width:
        colour = colour * (1.0 + leaf * (LEAF_GAIN - 1.0))
    normal = outward_normal(graph)
    if not is_card:
        if is_painted:
            colour = colour * graph.wire("ShaderNodeAttribute", "Vector", attribute_name="paint")
        else:
            shade = graph.wire("ShaderNodeAttribute", "Fac", attribute_name="shade")
            colour = colour * shade ** (OCCLUSION_EXPONENT * (0.5 + 0.5 * leaf))
        normal_map, _ = graph.texture(
            kit.embedded_image(*library.encoded_image(source["normalTexture"]), is_colour=False)
        )
        mapped_normal = graph.wire("ShaderNodeNormalMap", 0, {"Color": normal_map})
        normal = mapped_normal.mix(normal, leaf) if bark_width else mapped_normal

    if snow := kit.manifest.get("snow_on_models"):
        on_top = (normal.components()[2] * 5.0 - 2.0).clamp(0.0, 1.0)
        colour = colour.mix(SNOW_COLOUR, on_top * (1.0 - leaf) * snow)
    shader = surface_shader(kit, library, graph, source, colour, normal)
    if not is_cut_out:
        return graph.finish(graph.with_haze(shader))
    translucent = graph.wire(
        "ShaderNodeBsdfTranslucent", 0, {"Color": colour * leaf * LEAF_TRANSLUCENCY, "Normal": normal}
    )
    path = graph.node("ShaderNodeLightPath")
    is_sun, is_sky = (Wire(graph, path.outputs[name]) for name in ("Is Shadow Ray", "Is Diffuse Ray"))
    is_sun = is_sun * shades_a_crown(graph, Wire(graph, path.outputs["Ray Length"]))
    opacity = alpha.greater_than(0.5) * (1.0 - (is_sun * SUN_THROUGH_LEAF).maximum(is_sky * SKY_THROUGH_LEAF) * leaf)
    graph.material.diffuse_color = (0.07, 0.12, 0.03, 1.0)
    transparent = graph.wire("ShaderNodeBsdfTransparent")
    solid = graph.add_shaders(shader, translucent)
    # EEVEE reads mipmaps, whose needles would fall below any threshold. Its dithering keeps their mean cover instead.
    dimmed = graph.wire("ShaderNodeMixShader", 0, {0: leaf * EEVEE_LEAF_SHADE, 1: solid})
    for_eevee = graph.mix_shaders(alpha, transparent, graph.with_haze(dimmed))
    return graph.finish(graph.mix_shaders(opacity, transparent, graph.with_haze(solid)), for_eevee)


def model_collection(kit: Kit, models: list[dict[str, Any]], haze: Any) -> Any:
    """A collection of every model's LODs, in order. Geometry nodes sort it by name, so names start with an index."""
    library = Glb(kit.file(kit.manifest["models"]["file"]))
    collection = kit.new(bpy.data.collections, "Timberline Models")
    materials: dict[str, Any] = {}
    wind = wind_group(kit) if kit.manifest.get("wind") else None
    for number, model in enumerate(models):
        mesh = None
        for level in range(LOD_COUNT):
            name = f"{model['name']}_LOD{level}"
            # A placed prop has no card LOD, so it reuses its coarsest mesh.
            if name in library.meshes:
                mesh = kit.new(bpy.data.meshes, name)
                library.fill(mesh, name)
                if not model["bark_width"] and level < CARD_LOD:
                    normals = [normal.vector for normal in mesh.attributes["outward"].data]
                    mesh.normals_split_custom_set_from_vertices(normals)
                for source in library.materials_of(name):
                    if source["name"] not in materials:
                        materials[source["name"]] = model_material(
                            kit, library, source, model["bark_width"], library.is_painted(name), haze
                        )
                    mesh.materials.append(materials[source["name"]])
            prototype = kit.new(bpy.data.objects, f"{number * LOD_COUNT + level:04} {name}", mesh)
            if wind and "bend" in prototype.data.attributes:
                prototype.modifiers.new("Timberline Wind", "NODES").node_group = wind
            collection.objects.link(prototype)
    return collection


def planting_group(kit: Kit, collection: Any) -> Any:
    """Builds the geometry nodes that instance a model from `collection` on each point."""
    group = kit.new(bpy.data.node_groups, "Timberline Planting", "GeometryNodeTree")
    group.interface.new_socket("Geometry", in_out="INPUT", socket_type="NodeSocketGeometry")
    group.interface.new_socket("Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry")
    for name, count in MESH_COUNTS.items():
        socket = group.interface.new_socket(name, in_out="INPUT", socket_type="NodeSocketInt")
        socket.default_value = count
        socket.min_value = 0
    graph = Graph(group)
    points, in_viewport, in_render = (Wire(graph, output) for output in graph.node("NodeGroupInput").outputs[:3])

    def attribute(name: str, kind: str = "FLOAT") -> Wire:
        node = graph.node("GeometryNodeInputNamedAttribute", data_type=kind)
        node.inputs["Name"].default_value = name
        return Wire(graph, node.outputs["Attribute"])

    meshes = in_render.mix(in_viewport, graph.wire("GeometryNodeIsViewport"))
    level = attribute("level", "INT").mix(CARD_LOD, (graph.wire("GeometryNodeInputIndex") + 1).greater_than(meshes))
    models = graph.node("GeometryNodeCollectionInfo", {"Separate Children": True, "Reset Children": True})
    models.inputs["Collection"].default_value = collection
    yaw = graph.vector(0.0, 0.0, attribute("yaw"))
    lean: dict[Any, Any] = {"Rotation": yaw, "Vector": attribute("up", "FLOAT_VECTOR")}
    inputs: dict[Any, Any] = {
        "Points": points,
        "Instance": Wire(graph, models.outputs[0]),
        "Pick Instance": True,
        "Instance Index": attribute("model", "INT") * LOD_COUNT + level,
        "Rotation": graph.wire("FunctionNodeAlignRotationToVector", 0, lean, axis="Z"),
        "Scale": attribute("size"),
    }
    graph.node("NodeGroupOutput", {0: graph.wire("GeometryNodeInstanceOnPoints", 0, inputs)})
    graph.arrange()
    return group


def forest_meshes(kit: Kit, haze: Any) -> tuple[dict[str, Any], Any]:
    """Returns the point clouds by name ("trees", "rocks" and so on), and the node group that instances the models."""
    rows = [
        line.split(",", 1) for line in kit.file(kit.manifest["placements"]).read_text(encoding="utf-8").splitlines()[1:]
    ]
    if not rows:
        return {}, None
    used = {name for name, _ in rows}
    models = [model for model in kit.manifest["models"]["all"] if model["name"] in used]
    number_of = {model["name"]: number for number, model in enumerate(models)}
    numbers = numpy.array([number_of[name] for name, _ in rows], dtype=numpy.int32)
    values = numpy.loadtxt([rest for _, rest in rows], delimiter=",", dtype=numpy.float32, ndmin=2)
    positions, yaws, sizes, tints = values[:, :3], numpy.radians(values[:, 3]), values[:, 4], values[:, 5:8]
    # The table has columns for the direction of each model's top only if any model leans.
    ups = values[:, 8:11] if values.shape[1] > 8 else numpy.tile(numpy.array([0, 0, 1], "f4"), (len(values), 1))
    distances = numpy.linalg.norm(positions - kit.manifest["camera"]["position"], axis=1)
    apparent_sizes = numpy.array([model["radius"] for model in models])[numbers] * sizes / numpy.maximum(distances, 1.0)
    levels = numpy.array([apparent_sizes < size for size in LOD_MIN_SIZES]).sum(axis=0, dtype=numpy.int32)
    roles = numpy.array([model["role"] for model in models])[numbers]
    order = numpy.argsort(-apparent_sizes, kind="stable")

    meshes = {}
    for role in sorted(set(roles)):
        chosen = order[roles[order] == role]
        mesh = meshes[f"{role}s"] = kit.new(bpy.data.meshes, f"{role}s")
        mesh.vertices.add(len(chosen))
        mesh.vertices.foreach_set("co", positions[chosen].ravel())
        set_attribute(mesh, "model", "INT", numbers[chosen])
        set_attribute(mesh, "level", "INT", levels[chosen] * (role != "prop"))
        set_attribute(mesh, "yaw", "FLOAT", yaws[chosen])
        set_attribute(mesh, "up", "FLOAT_VECTOR", ups[chosen])
        set_attribute(mesh, "size", "FLOAT", sizes[chosen])
        set_attribute(mesh, "tint", "FLOAT_VECTOR", tints[chosen])
    return meshes, planting_group(kit, model_collection(kit, models, haze))

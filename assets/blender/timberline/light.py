"""The camera, the sun, the sky, the clouds' shadows, and the render settings that match Timberline's picture."""

import math
from typing import Any

import bpy
from mathutils import Matrix, Vector

from .air import MaterialGraph
from .kit import Kit
from .nodes import Graph

# The plane that casts cloud shadows lies toward the sun, this many metres above the camera.
SHADOW_HEIGHT = 3200.0
# The plane is at most this many metres from the camera, so a low sun brings it lower.
MAX_SHADOW_DISTANCE = 12_000.0
# The cosine of the angle around the sun within which a ray counts as sunlight.
SUN_CONE_COSINE = 0.999

# A ray passes through many leaf cards. With Blender's default of 8 bounces, the inside of every wood is black.
TRANSPARENT_BOUNCES = 128
# The linear brightness that the tone curve maps to white.
WHITE_LEVEL = 3.0


def camera(kit: Kit) -> tuple[Any, Matrix]:
    """Returns the camera data and its transform."""
    settings = kit.manifest["camera"]
    lens = kit.new(bpy.data.cameras, "camera")
    lens.sensor_fit = "VERTICAL"
    lens.angle_y = math.radians(settings["field_of_view"])
    lens.clip_start, lens.clip_end = settings["clip"]
    forward, up = Vector(settings["forward"]), Vector(settings["up"])
    rotation = Matrix([forward.cross(up), up, -forward]).transposed().to_4x4()
    return lens, Matrix.Translation(settings["position"]) @ rotation


def sun(kit: Kit) -> tuple[Any, Matrix]:
    """Returns the sun light and its transform."""
    light = kit.manifest["light"]
    lamp = kit.new(bpy.data.lights, "sun", "SUN")
    brightest = max(light["sun"])
    lamp.energy = math.pi * brightest
    lamp.color = [channel / brightest if brightest else 1.0 for channel in light["sun"]]
    rotation = Vector(light["toward_sun"]).to_track_quat("Z", "Y").to_matrix().to_4x4()
    return lamp, Matrix.Translation(Vector(kit.manifest["camera"]["position"]) + Vector((0, 0, 20))) @ rotation


def world(kit: Kit) -> Any:
    """Builds the World. The camera sees the panorama, but diffuse light comes from a paler sky, as in Timberline."""
    light = kit.manifest["light"]
    sky_world = kit.new(bpy.data.worlds, "Timberline Sky")
    if sky_world.node_tree is None:
        sky_world.use_nodes = True
    sky_world.cycles.sampling_method = "NONE"
    graph = Graph(sky_world.node_tree)
    panorama = graph.wire("ShaderNodeTexEnvironment", image=kit.image(light["sky"]))
    sunward = graph.wire("ShaderNodeTexCoord", "Generated").dot([*light["toward_sun"][:2], 0.0])
    lighting = (1.0 + 0.37 * sunward) * light["ambient"] + (0.14 + 0.14 * sunward) * light["afterglow"]
    colour = panorama.mix(lighting, graph.wire("ShaderNodeLightPath", "Is Diffuse Ray"))
    graph.node("ShaderNodeOutputWorld", {"Surface": graph.wire("ShaderNodeBackground", 0, {"Color": colour})})
    graph.arrange()
    return sky_world


def cloud_shadows(kit: Kit) -> tuple[Any, Matrix]:
    """Returns a plane in the sky, and its transform. The plane blocks only shadow rays that point at the sun."""
    settings = kit.manifest["cloud_shadows"]
    toward_sun = Vector(kit.manifest["light"]["toward_sun"])
    graph = MaterialGraph(kit, "cloud shadows", None)
    uv = graph.wire("ShaderNodeTexCoord", "Object") / settings["width"] + 0.5
    light, _ = graph.texture(kit.image(settings["file"]), uv, extension="MIRROR")
    incoming = graph.wire("ShaderNodeNewGeometry", "Incoming")
    is_sunlight = graph.math("ABSOLUTE", incoming.dot(toward_sun[:])).greater_than(SUN_CONE_COSINE)
    shade = (1.0 - light.components()[0]) * is_sunlight * graph.wire("ShaderNodeLightPath", "Is Shadow Ray")
    mesh = kit.new(bpy.data.meshes, "cloud shadows")
    half_width = 2 * settings["width"]
    mesh.from_pydata(
        [(x * half_width, y * half_width, 0) for x, y in [(-1, -1), (1, -1), (1, 1), (-1, 1)]], [], [(0, 1, 2, 3)]
    )
    mesh.materials.append(
        graph.finish(graph.wire("ShaderNodeMixShader", 0, {0: shade, 1: graph.wire("ShaderNodeBsdfTransparent")}))
    )
    length = min(SHADOW_HEIGHT / max(toward_sun.z, 0.01), MAX_SHADOW_DISTANCE)
    return mesh, Matrix.Translation(Vector(kit.manifest["camera"]["position"]) + toward_sun * length)


def tone_curve(light: float) -> float:
    """Timberline's tone curve, which leaves the midtones alone and rolls off the highlights."""
    return light * (1 + 0.8 * light) / (1 + light * (0.62 + 0.74 * light))


def match_look(kit: Kit, scene: Any) -> None:
    """Selects Cycles, and sets the aspect ratio and the tone curve to match Timberline's picture."""
    scene.render.engine = "CYCLES"
    scene.cycles.transparent_max_bounces = max(scene.cycles.transparent_max_bounces, TRANSPARENT_BOUNCES)
    scene.render.resolution_y = round(scene.render.resolution_x / kit.manifest["camera"]["aspect"])
    view = scene.view_settings
    view.view_transform = "Standard"
    view.use_curve_mapping = True
    view.curve_mapping.white_level = [WHITE_LEVEL] * 3
    points = view.curve_mapping.curves[3].points
    while len(points) > 2:
        points.remove(points[1])
    for light in (0.1, 0.2, 0.35, 0.55, 0.8, 1.2, 1.9):
        points.new(light / WHITE_LEVEL, tone_curve(light))
    view.curve_mapping.update()


def extend_viewport_clipping(kit: Kit) -> None:
    """Extends each 3D viewport's clipping range to the camera's. By default a viewport ends at 1,000 m."""
    near, far = kit.manifest["camera"]["clip"]
    for screen in bpy.data.screens:
        for space in (space for area in screen.areas for space in area.spaces if space.type == "VIEW_3D"):
            space.clip_start = max(space.clip_start, near)
            space.clip_end = max(space.clip_end, far)

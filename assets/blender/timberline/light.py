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
# The finest texel of EEVEE's shadows in metres, and its pool in megabytes. With the defaults, a landscape overflows it.
SHADOW_TEXEL = 0.04
SHADOW_POOL = "1024"
# A custom property of the camera object, whose keys an import has made.
HAS_SHOT = "timberline_shot"
# The longer side of the camera's frame, in millimetres.
FRAME_SIDE = 36.0


def camera_matrix(pose: dict[str, Any]) -> Matrix:
    forward, up = Vector(pose["forward"]), Vector(pose["up"])
    return Matrix.Translation(pose["position"]) @ Matrix([forward.cross(up), up, -forward]).transposed().to_4x4()


def set_lens(lens: Any, pose: dict[str, Any]) -> None:
    lens.lens = pose["focal_length"]
    lens.dof.focus_distance = pose["focus"]
    lens.dof.aperture_fstop = pose["f_stop"]


def camera(kit: Kit) -> tuple[Any, Matrix]:
    """Returns the camera data and its transform."""
    settings = kit.manifest["camera"]
    lens = kit.new(bpy.data.cameras, "camera")
    lens.sensor_width = FRAME_SIDE
    lens.dof.use_dof = settings["depth_of_field"]
    lens.clip_start, lens.clip_end = settings["clip"]
    set_lens(lens, settings)
    return lens, camera_matrix(settings)


def animate_camera(kit: Kit, camera_object: Any, shift: Matrix) -> None:
    """Gives the camera a key in each frame of the kit's shot. Those of an earlier shot are removed."""
    if camera_object.pop(HAS_SHOT, False):
        camera_object.animation_data_clear()
    if "shot" not in kit.manifest:
        return
    camera_object.animation_data_clear()
    camera_object[HAS_SHOT] = True
    for frame, pose in enumerate(kit.manifest["shot"]["frames"], start=1):
        matrix = shift @ camera_matrix(pose)
        camera_object.location = matrix.translation
        camera_object.rotation_euler = matrix.to_euler("XYZ", camera_object.rotation_euler)
        set_lens(camera_object.data, pose)
        for path in ("location", "rotation_euler"):
            camera_object.keyframe_insert(path, frame=frame)
        for path in ("lens", "dof.focus_distance", "dof.aperture_fstop"):
            camera_object.data.keyframe_insert(path, frame=frame)


def sun(kit: Kit) -> tuple[Any, Matrix]:
    """Returns the sun light and its transform."""
    light = kit.manifest["light"]
    lamp = kit.new(bpy.data.lights, "sun", "SUN")
    brightest = max(light["sun"])
    lamp.energy = math.pi * brightest
    lamp.color = [channel / brightest if brightest else 1.0 for channel in light["sun"]]
    lamp.shadow_maximum_resolution = SHADOW_TEXEL
    rotation = Vector(light["toward_sun"]).to_track_quat("Z", "Y").to_matrix().to_4x4()
    return lamp, Matrix.Translation(Vector(kit.manifest["camera"]["position"]) + Vector((0, 0, 20))) @ rotation


def world(kit: Kit) -> Any:
    """Builds the World, which is the panorama of the sky."""
    light = kit.manifest["light"]
    sky_world = kit.new(bpy.data.worlds, "Timberline Sky")
    if sky_world.node_tree is None:
        sky_world.use_nodes = True
    sky_world.cycles.sampling_method = "NONE"
    graph = Graph(sky_world.node_tree)
    panorama = graph.wire("ShaderNodeTexEnvironment", image=kit.image(light["sky"]))
    graph.node("ShaderNodeOutputWorld", {"Surface": graph.wire("ShaderNodeBackground", 0, {"Color": panorama})})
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


def match_look(kit: Kit, scene: Any) -> None:
    """Selects Cycles, and sets the frame, the frames of a shot and the tone curve to match Timberline's picture."""
    scene.render.engine = "CYCLES"
    scene.cycles.transparent_max_bounces = max(scene.cycles.transparent_max_bounces, TRANSPARENT_BOUNCES)
    if int(scene.eevee.shadow_pool_size) < int(SHADOW_POOL):
        scene.eevee.shadow_pool_size = SHADOW_POOL
    scene.render.resolution_y = round(scene.render.resolution_x / kit.manifest["camera"]["aspect"])
    if shot := kit.manifest.get("shot"):
        scene.render.fps = shot["frame_rate"]
        scene.frame_start, scene.frame_end = 1, len(shot["frames"])
        scene.frame_set(1)
    *curve, (white, _) = kit.manifest["light"]["tone_curve"]
    view = scene.view_settings
    view.view_transform = "Standard"
    view.use_curve_mapping = True
    view.curve_mapping.white_level = [white] * 3
    points = view.curve_mapping.curves[3].points
    while len(points) > 2:
        points.remove(points[1])
    for light, shown in curve[1:]:
        points.new(light / white, shown)
    view.curve_mapping.update()


def show_in_viewports(kit: Kit, camera_object: Any, scene: Any) -> None:
    """Makes each 3D viewport look through the camera, and as far as it does. By default one ends at 1,000 m."""
    near, far = kit.manifest["camera"]["clip"]
    for screen in bpy.data.screens:
        for space in (space for area in screen.areas for space in area.spaces if space.type == "VIEW_3D"):
            space.clip_start = max(space.clip_start, near)
            space.clip_end = max(space.clip_end, far)
            if scene.camera != camera_object:
                space.use_local_camera = True
            space.camera = camera_object
            space.region_3d.view_perspective = "CAMERA"

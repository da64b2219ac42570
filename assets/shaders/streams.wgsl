// Streams and roads that are too narrow for their tile's maps: lines on the ground, never thinner than a pixel.

// A line is drawn this share of its distance nearer, so that a coarse mesh does not bury it.
const STREAM_NEARER = 0.012;

// The `LineVertex` of `src/streaming/draw_data.rs`.
struct StreamInput {
    // This corner's end (x, z) of the segment and the other end, from the tile's corner.
    @location(0) ends: vec4f,
    // x: the side of the line, -1 or 1. y: the half width in metres. z: the share of foam. w: the opacity.
    @location(1) shape: vec4f,
    // A road's sRGB colour. It is transparent for a stream.
    @location(2) road_colour: vec4f,
}

// `GroundVertex` explains `centroid`.
struct StreamVertex {
    @builtin(position) clip: vec4f,
    // The position on the centre line, and in w the share of foam.
    @location(0) @interpolate(perspective, centroid) position: vec4f,
    // x: the distance from the centre line in pixels. y: the half width in pixels. z: the opacity. w: the share of the
    // sun that the terrain lets through.
    @location(1) @interpolate(perspective, centroid) across: vec4f,
    @location(2) @interpolate(perspective, centroid) transmittance: vec3f,
    @location(3) @interpolate(perspective, centroid) inscatter: vec3f,
    @location(4) @interpolate(perspective, centroid) road_colour: vec4f,
    // The stream's own colour, as `water_tint` takes it.
    @location(5) @interpolate(perspective, centroid) own_colour: vec4f,
}

@vertex
fn stream_vertex(in: StreamInput, placement: Placement) -> StreamVertex {
    let here = on_ground(placement, placement.tile.xy + in.ends.xy);
    let along = on_ground(placement, placement.tile.xy + in.ends.zw) - here;
    let pixel = length(sight_line(here)) * frame.pixel_angle;
    let sideways = normalize(cross(along, sight_line(here)) + vec3f(1e-9));
    // Seen from low down, a stream that crosses the view is much thinner than it is wide.
    let flat_side = normalize(vec3f(along.z, 0.0, -along.x) + vec3f(1e-9));
    let true_half = in.shape.y * abs(dot(flat_side, sideways)) / pixel;
    let half = max(true_half, 0.5);
    let position = here + sideways * in.shape.x * (half + 0.5) * pixel;
    let air = atmosphere_to(here);
    // Each end counts its sides while looking toward the other, so one end's sign is flipped to match.
    let is_first_end = select(in.ends.y < in.ends.w, in.ends.x < in.ends.z, in.ends.x != in.ends.z);
    let side = in.shape.x * select(-1.0, 1.0, is_first_end);
    return StreamVertex(
        frame.projection * vec4f(position - sight_line(position) * STREAM_NEARER, 1.0),
        vec4f(here, in.shape.z),
        vec4f(side * (half + 0.5), half, in.shape.w * sqrt(true_half / half), terrain_sunlight(here)),
        air.transmittance * region_light(here.xz),
        air.inscatter,
        in.road_colour,
        material_site(u32(placement.tile.w), in.ends.xy / placement.tile.z).water,
    );
}

@fragment
fn stream_fragment(in: StreamVertex) -> @location(0) vec4f {
    let surface = in.position.xyz;
    let sun = in.across.w;
    var motion = still_water(surface);
    motion.running = 1.0;
    let foam = in.position.w;
    motion.white = ease(1.7 * foam - 0.3 + 0.8 * motion.ripples.x + 0.6 * motion.swell) * saturate(foam * 8.0);
    let light = frame.ambient + frame.sun_colour * saturate(frame.sun.y) * sun;
    let bed = 0.7 * to_linear(frame.palette.scree.rgb) * light;
    let depth = 1.2 + min(length(surface) * 0.001, 5.0);
    let water = water_colour(surface, bed, depth, sun, motion, water_tint(in.own_colour));
    // From afar a stream shows mostly by the sky that it reflects.
    let stream = mix(water, 1.2 * frame.ambient, 0.22);
    let colour = mix(stream, to_linear(in.road_colour.rgb) * light, in.road_colour.a);
    let coverage = saturate(in.across.y + 0.5 - abs(in.across.x));
    return vec4f(output(colour * in.transmittance + in.inscatter, UP), in.across.z * coverage);
}

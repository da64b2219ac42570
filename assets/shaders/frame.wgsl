// What every shader knows about the frame. The layouts match `src/render/frame.rs` and the Rust `Palette`.
// Positions are metres from the camera.

struct Palette {
    bands: array<vec4f, 12>,
    band_gains: array<vec4f, 3>,
    soil: vec4f,
    scree: vec4f,
    sand: vec4f,
    rock: vec4f,
    strata: vec4f,
    snow: vec4f,
    raggedness: f32,
    variation: f32,
    snow_slope: f32,
    sea_level: f32,
    per_bed: f32,
    flat_shading: f32,
    litter: f32,
}

// A map from a position on the ground to a texture's u and v.
struct Mapping {
    u: vec4f,
    v: vec4f,
}

struct Frame {
    projection: mat4x4f,
    // The view's axes, with the picture's half width and half height, and whether the view is the sun's.
    right: vec4f,
    up: vec4f,
    forward: vec4f,
    // Into the sharp and the coarse map of tree shadows.
    to_shadow: array<mat4x4f, 2>,
    // The centre (x, z) of each of those, and its reach.
    shadow_discs: array<vec4f, 2>,
    // The corner (x, z) of each map of mountain shadows, one over its width, and the height that it counts from.
    sunlight_maps: array<vec4f, 3>,
    // With the brightness of the camera's lamp.
    sun: vec4f,
    sun_colour: vec4f,
    zenith: vec4f,
    horizon: vec4f,
    ambient: vec4f,
    // What a low sun adds to its side of the sky, and how low it is.
    afterglow: vec4f,
    // The light that a metre of it takes, and the height of its top.
    mist: vec4f,
    // With one over the water's clarity, and the waves.
    deep: vec4f,
    shallow: vec4f,
    // Its direction (x, z) and strength.
    wind: vec4f,
    // The export region's corners.
    region: vec4f,
    // The brush's centre (x, z), radius and softness.
    brush: vec4f,
    // The height of the water that `mirror_picture` is of, whether there is one, and the angle of a pixel.
    mirror: vec4f,
    broad: Mapping,
    medium: Mapping,
    fine: Mapping,
    tiny: Mapping,
    cliffs: Mapping,
    clouds: Mapping,
    eye_height: f32,
    time: f32,
    range: f32,
    clearance: f32,
    haze: f32,
    cloud_cover: f32,
    tree_range: f32,
    mesh_range: f32,
    crowding: f32,
    wireframe: f32,
    unlit: f32,
    grass_range: f32,
    palette: Palette,
    // For each variant of each resident: its bounding sphere's height and radius, its height, and its crown's radius.
    models: array<vec4f, 768>,
    // For each resident: its cool tint and whether it sways, then its warm tint and whether it is a tree.
    tints: array<vec4f, 384>,
}

@group(0) @binding(0) var<uniform> frame: Frame;
@group(0) @binding(1) var repeating: sampler;
@group(0) @binding(2) var clamped: sampler;
@group(0) @binding(3) var comparing: sampler_comparison;
@group(0) @binding(4) var patterns: texture_2d_array<f32>;
@group(0) @binding(5) var sunlight: texture_2d_array<f32>;
@group(0) @binding(6) var tree_shadows: texture_depth_2d_array;
@group(0) @binding(7) var mirror_picture: texture_2d<f32>;

// The layers of `patterns`.
const GRAIN = 0;
const LITTER = 1;
const CRAGS = 2;

fn mapped(mapping: Mapping, ground: vec2f) -> vec2f {
    return vec2f(dot(mapping.u.xy, ground) + mapping.u.z, dot(mapping.v.xy, ground) + mapping.v.z);
}

// From -1 to 1.
fn pattern(layer: i32, uv: vec2f) -> vec4f {
    return textureSampleBias(patterns, repeating, uv, layer, -0.6) * 2.0 - 1.0;
}

fn sharp_pattern(layer: i32, uv: vec2f) -> vec4f {
    return textureSampleLevel(patterns, clamped, fract(uv), layer, 0.0) * 2.0 - 1.0;
}

// How far `ground` lies outside the export region; negative inside, or if none is shown.
fn outside_region(ground: vec2f) -> f32 {
    let beyond = max(frame.region.xy - ground, ground - frame.region.zw);
    return max(beyond.x, beyond.y);
}

// All that would not be exported is dimmed.
fn region_light(ground: vec2f) -> f32 {
    return select(1.0, 0.5, outside_region(ground) > 0.0);
}

fn ease(t: f32) -> f32 {
    let s = saturate(t);
    return s * s * (3.0 - 2.0 * s);
}

// From 0 to 1, and unlike its neighbours' (Jorge Jimenez's interleaved gradient noise).
fn dither(pixel: vec2f) -> f32 {
    return fract(52.9829189 * fract(dot(pixel, vec2f(0.06711056, 0.00583715))));
}

// A cubic that stays within 0.002 of the sRGB curve.
fn to_linear(srgb: vec3f) -> vec3f {
    return srgb * (srgb * (srgb * 0.3053 + 0.6822) + 0.0125);
}

// What every shader knows about the frame, and a few helpers that they all share. The structs match `FrameUniform` in
// `src/render/frame.rs` and the world crate's `Palette`, field for field.
//
// In all shaders, positions are in metres from the camera, `ground` is a position's x and z, and colours are linear
// unless they are said to be sRGB.

// The settings of the ground's materials. Colours are sRGB, and slopes are sines.
struct Palette {
    // Each height band's colour, and the height at which it starts to fade in.
    bands: array<vec4f, 12>,
    // One over each band's softness, four to an element.
    band_gains: array<vec4f, 3>,
    // A colour and an amount each.
    soil: vec4f,
    scree: vec4f,
    // The colour, and how far above the sea it reaches.
    sand: vec4f,
    // The colour, and the slope from which the ground is rock.
    rock: vec4f,
    // The colour and strength of the rock's beds.
    strata: vec4f,
    // The colour, and the height of the snow line.
    snow: vec4f,
    // The colour of the forest's litter, and the share of its moss that fallen leaves let show.
    leaves: vec4f,
    raggedness: f32,
    variation: f32,
    snow_slope: f32,
    sea_level: f32,
    // Repeats of the grain texture per metre of height, for the rock's beds.
    per_bed: f32,
    flat_shading: f32,
    litter: f32,
}

// One of the ground's materials. `src/render/material_style.rs` documents each field.
struct MaterialStyle {
    colour: vec3f,
    texture_layer: f32,
    eye_in_repeats: vec3f,
    repeats_per_metre: f32,
    grass_colour: vec3f,
    has_grass_colour: f32,
    grass_density: f32,
    grass_scale: f32,
    grows_everywhere: f32,
    mean_height: f32,
}

// An affine map from a position on the ground to texture coordinates. Each row has two factors and an offset.
struct Mapping {
    u: vec4f,
    v: vec4f,
}

// The sizes of one variant of a model, in metres.
struct ModelBounds {
    // The height of the bounding sphere's centre, and its radius.
    centre_height: f32,
    radius: f32,
    height: f32,
    crown_radius: f32,
}

// What all the variants of a model share.
struct ModelStyle {
    cool_tint: vec3f,
    // 1 if the wind moves the model.
    sways: f32,
    warm_tint: vec3f,
    is_tree: f32,
    // The layer of the impostors that its first variant has.
    first_impostor: f32,
    // 1 if its texture starts with a strip of bark that tiles.
    has_bark_strip: f32,
}

// The ground under a prop, where no grass grows.
struct Footprint {
    centre: vec2f,
    // The direction on the ground of the prop's x axis.
    x_axis: vec2f,
    half_size: vec2f,
    // 1 if this entry of the list is in use.
    is_used: f32,
    padding: f32,
}

// `FrameUniform` documents each field.
struct Frame {
    constant_start: vec4f,
    projection: mat4x4f,
    right: vec3f,
    half_width: f32,
    up: vec3f,
    half_height: f32,
    forward: vec3f,
    is_sun_view: f32,
    sun: vec3f,
    lamp: f32,
    sun_colour: vec3f,
    haze: f32,
    ambient: vec3f,
    mist_density: f32,
    sideways: vec3f,
    mist_top: f32,
    sunward: vec3f,
    stars: f32,
    bounce: vec3f,
    wetness: f32,
    mist_colour: vec3f,
    cloud_cover: f32,
    sun_on_clouds: vec3f,
    cloud_base: f32,
    sky_on_clouds: vec3f,
    cloud_depth: f32,
    sky_direction: vec3f,
    march_steps: f32,
    lod_eye: vec3f,
    cloud_shadows: f32,
    shading_cloud_base: vec4f,
    window: vec4f,
    sun_bearing: vec2f,
    zoom: f32,
    swell: f32,
    deep_water: vec3f,
    water_extinction: f32,
    shallow_water: vec3f,
    waves: f32,
    wind: vec2f,
    wind_strength: f32,
    time: f32,
    to_shadow: array<mat4x4f, 8>,
    shadow_lights: array<vec4f, 8>,
    shadow_discs: array<vec4f, 8>,
    lod_light_offset: vec3f,
    far_cascades: f32,
    sunlight_maps: array<vec4f, 3>,
    region: vec4f,
    brush_centre: vec2f,
    brush_radius: f32,
    brush_softness: f32,
    broad: Mapping,
    medium: Mapping,
    fine: Mapping,
    tiny: Mapping,
    cliffs: Mapping,
    clouds: Mapping,
    reflection_level: f32,
    has_reflection: f32,
    pixel_angle: f32,
    eye_height: f32,
    range: f32,
    clearance: f32,
    tree_range: f32,
    mesh_range: f32,
    crown_overlap: f32,
    wireframe: f32,
    unlit: f32,
    grass_range: f32,
    eye_on_grid: vec2f,
    grid_spacing: f32,
    contour_interval: f32,
    walkable_slope: f32,
    top_view_distance: f32,
    dither_shift: f32,
    shows_normals: f32,
    snowfall: f32,
    ice: f32,
    flowers: f32,
    adaptation: f32,
    palette: Palette,
    follows_rules: array<vec4f, 2>,
    materials: array<MaterialStyle, 16>,
    roughnesses: array<vec4f, 4>,
    footprints: array<Footprint, u32(MAX_FOOTPRINTS)>,
    bounds: array<ModelBounds, 1792>,
    styles: array<ModelStyle, 224>,
}

@group(0) @binding(0) var<uniform> frame: Frame;
@group(0) @binding(1) var repeating: sampler;
@group(0) @binding(2) var clamped: sampler;
@group(0) @binding(3) var comparing: sampler_comparison;
// The tiling detail textures of `src/render/patterns.rs`.
@group(0) @binding(4) var patterns: texture_2d_array<f32>;
// The three maps of terrain shadows, from `src/streaming/sunlight.rs`.
@group(0) @binding(5) var sunlight: texture_2d_array<f32>;
// The near and the far shadow cascade of the sun, and then those of the sky.
@group(0) @binding(6) var shadow_maps: texture_depth_2d_array;
// The scene as the water at `frame.reflection_level` reflects it.
@group(0) @binding(7) var planar_reflection: texture_2d<f32>;
// The textures that the artist has chosen for the ground, from `src/streaming/material_maps.rs`.
@group(0) @binding(8) var material_tones: texture_2d_array<f32>;
@group(0) @binding(9) var material_normals: texture_2d_array<f32>;
// The colours of the sky, and the lumps of the clouds, from the world crate.
@group(0) @binding(10) var sky_table: texture_2d<f32>;
@group(0) @binding(11) var billows: texture_3d<f32>;

// The layers of `patterns`.
const GRAIN = 0;
const LITTER = 1;
const CRAGS = 2;
const CROWNS = 3;
const RUBBLE = 4;
const CLOUD_COVER = 5;

// Patterns are read from a slightly larger mip level than usual, which keeps them sharp on ground seen at a slant.
const PATTERN_MIP_BIAS = -0.6;

const TAU = 6.2831853;
const UP = vec3f(0.0, 1.0, 0.0);

fn mapped(mapping: Mapping, ground: vec2f) -> vec2f {
    return vec2f(dot(mapping.u.xy, ground) + mapping.u.z, dot(mapping.v.xy, ground) + mapping.v.z);
}

// The vector along the line of sight from the camera to `position`. In the top view, all lines of sight are parallel.
fn sight_line(position: vec3f) -> vec3f {
    return select(position, vec3f(0.0, -frame.top_view_distance, 0.0), frame.top_view_distance > 0.0);
}

// The four channels of a pattern, each from -1 to 1.
fn pattern(layer: i32, uv: vec2f) -> vec4f {
    return textureSampleBias(patterns, repeating, uv, layer, PATTERN_MIP_BIAS) * 2.0 - 1.0;
}

// A pattern from its largest mip level, for vertex shaders, which have no derivatives to choose a level by.
fn sharp_pattern(layer: i32, uv: vec2f) -> vec4f {
    return textureSampleLevel(patterns, clamped, fract(uv), layer, 0.0) * 2.0 - 1.0;
}

// A smoothstep from 0 to 1.
fn ease(t: f32) -> f32 {
    let s = saturate(t);
    return s * s * (3.0 - 2.0 * s);
}

// A threshold from 0 to 1 that differs from those of the neighbouring pixels (Jorge Jimenez's interleaved gradient
// noise).
fn dither(pixel: vec2f) -> f32 {
    return fract(52.9829189 * fract(dot(pixel, vec2f(0.06711056, 0.00583715))) + frame.dither_shift);
}

// Four pseudo-random numbers from 0 to 1.
fn hash_to_vec4(number: u32) -> vec4f {
    var bits = (number ^ (number >> 15u)) * 0x2c1b3c6du;
    bits = (bits ^ (bits >> 13u)) * 0x297a2d39u;
    bits ^= bits >> 16u;
    return vec4f(vec4u(bits, bits >> 8u, bits >> 16u, bits >> 24u) & vec4u(255u)) / 255.0;
}

// Rotates `vector` about the vertical by the angle whose sine and cosine are in `turn`.
fn rotate_y(vector: vec3f, turn: vec2f) -> vec3f {
    return vec3f(vector.x * turn.y + vector.z * turn.x, vector.y, vector.z * turn.y - vector.x * turn.x);
}

// Decodes an sRGB colour, by a cubic that stays within 0.002 of the true curve.
fn to_linear(srgb: vec3f) -> vec3f {
    return srgb * (srgb * (srgb * 0.3053 + 0.6822) + 0.0125);
}

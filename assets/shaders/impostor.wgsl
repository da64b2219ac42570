// Far trees: one card each, showing the nearest of the twelve views that `src/tree/impostor.rs` drew.

struct ImpostorInput {
    // Across the chunk, in 65,536ths.
    @location(0) place: vec2u,
    // The rotation and the tint in 256ths; then two bytes with the model's number, and below it, the card's corner.
    @location(1) look: vec4u,
    @location(2) scale: f32,
}

// A card is small on the screen and overdrawn many times, so all that can be is worked out at its corners.
struct ImpostorVertex {
    @builtin(position) clip: vec4f,
    // With how much of the sun reaches it.
    @location(0) uv: vec3f,
    // The way to the sun in the card's own axes, and how much of it shines through leaves.
    @location(1) @interpolate(flat) sun: vec4f,
    // With the layer.
    @location(2) @interpolate(flat) tint: vec4f,
    // With the dither below which the tree's mesh is drawn instead.
    @location(3) @interpolate(flat) through: vec4f,
    // With how far its up is from the world's.
    @location(4) @interpolate(flat) added: vec4f,
}

const TAU = 6.2831853;

// Small trees change their level of detail sooner. `src/render/forest.rs` has the same rule.
fn reach_of(radius: f32) -> f32 {
    return clamp(radius / 11.0, 0.3, 1.25);
}

fn model_of(in: ImpostorInput) -> u32 {
    return (in.look.z | (in.look.w << 8u)) >> 2u;
}

fn impostor(in: ImpostorInput, foot: vec3f, reach: f32, daylight: f32) -> ImpostorVertex {
    let number = model_of(in);
    let model = frame.models[number];
    let nature = nature_of(number);
    let warmth = f32(in.look.y) / 255.0;
    let for_sun = frame.forward.w > 0.5;
    let distance = length(foot);
    // Far trees sink one by one into the canopy's colour.
    let end = frame.tree_range * mix(0.7, 1.0, fract(warmth * 37.0)) * min(reach * 1.6, 1.0);
    let scale = in.scale * saturate(12.0 - 12.0 * distance / end);
    let meshed = select(saturate((1.0 - distance / (frame.mesh_range * reach)) * 8.0), 0.0, for_sun);

    let toward = select(-normalize(foot + vec3f(0.0, model.x * in.scale, 0.0)), frame.sun.xyz, for_sun);
    let right = normalize(vec3f(toward.z, 0.0, 1e-5 - toward.x));
    let up = cross(toward, right);
    let row = clamp(floor((asin(clamp(toward.y, -1.0, 1.0)) - 0.087) / 0.524 + 0.3 + 0.4 * fract(warmth * 11.0)), 0.0, 2.0);
    let column = floor(fract((atan2(toward.x, toward.z + 1e-6) / TAU - f32(in.look.x) / 256.0) + 0.125) * 3.9999);
    // The card is no wider than the crown.
    let corner = vec2f(0.5 + (f32(in.look.z & 1u) - 0.5) * model.w / model.y, f32((in.look.z >> 1u) & 1u));
    // The foot of the pictured trunk lands on the real foot, whichever view is shown.
    let rise = model.x * cos(0.087 + 0.524 * row) + (corner.y * 2.0 - 1.0) * model.y;
    let offset = right * (corner.x * 2.0 - 1.0) * model.y + up * rise + toward * model.x * max(toward.y, 0.0);
    let hidden = meshed >= 1.0 || model.y == 0.0 || foot.y + frame.eye_height < frame.palette.sea_level - WADING_DEPTH - 0.02 * distance;
    let position = foot + (offset + sway(corner.y, model.z, warmth * 20.0) * nature.x) * select(scale, 0.0, hidden);
    let uv = vec2f((row * 4.0 + column + corner.x) / 12.0, (f32(number % 4u) + 1.0 - corner.y) / 4.0);
    let air = air_to(foot + vec3f(0.0, model.x * scale, 0.0));
    let shaded = foot + vec3f(0.0, model.z * scale * (0.25 + 0.7 * corner.y), 0.0) + right * (corner.x - 0.5) * model.y;
    return ImpostorVertex(
        frame.projection * vec4f(position, 1.0),
        vec3f(uv, daylight * neighbour_light(shaded, model.y * scale, corner.y, nature.y)),
        vec4f(dot(frame.sun.xyz, right), dot(frame.sun.xyz, up), dot(frame.sun.xyz, toward), leaf_glow(-toward)),
        vec4f(tint_of(number, warmth), f32(number / 4u)),
        vec4f(air.through * region_light(foot.xz), meshed),
        vec4f(air.added, toward.y),
    );
}

@vertex
fn impostor_vertex(in: ImpostorInput, placement: Placement) -> ImpostorVertex {
    let foot = on_ground(placement, placement.plot.xy + vec2f(in.place) / 128.0);
    return impostor(in, foot, reach_of(frame.models[model_of(in)].y * in.scale), mountain_light(foot.xz));
}

// In the tree editor there is no tile: the plot is the foot itself.
@vertex
fn lone_impostor_vertex(in: ImpostorInput, placement: Placement) -> ImpostorVertex {
    return impostor(in, placement.plot.xyz, 1.0, 1.0);
}

@fragment
fn impostor_fragment(in: ImpostorVertex) -> @location(0) vec4f {
    let texel = textureSample(tree_colours, repeating, in.uv.xy, i32(in.tint.w));
    let alpha = cut(texel.a);
    let baked = textureSample(tree_normals, repeating, in.uv.xy, i32(in.tint.w));
    if alpha <= 0.0 || dither(in.clip.xy) < in.through.w {
        discard;
    }
    let flat = baked.xy * 2.0 - 1.0;
    let normal = vec3f(flat, sqrt(saturate(1.0 - dot(flat, flat))) * 0.8);
    let albedo = to_linear(texel.rgb) * mix(vec3f(1.0), in.tint.rgb, baked.w);
    let light = lit_tree(albedo, dot(normal, in.sun.xyz), mix(normal.y, normal.z, in.added.w * in.added.w), baked.z, baked.w, in.uv.z, in.sun.w);
    return vec4f(on_screen(light * in.through.rgb + in.added.rgb), alpha);
}

@fragment
fn impostor_shadow(in: ImpostorVertex) {
    if textureSample(tree_colours, repeating, in.uv.xy, i32(in.tint.w)).a < 0.5 {
        discard;
    }
}

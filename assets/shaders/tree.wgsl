// Near trees, rocks, plants and props, as instanced meshes.

// A model's colour and normal maps. For impostors they have one layer for each variant.
@group(2) @binding(0) var tree_colours: texture_2d_array<f32>;
@group(2) @binding(1) var tree_normals: texture_2d_array<f32>;

// The most variants that a model has.
const MAX_VARIANTS = 8u;

// The roughness of bark and stone, and of leaves.
const BARK_ROUGHNESS = 0.9;
const LEAF_ROUGHNESS = 0.7;
// The share of a leaf's skylight that the near shadow map of the sky has no say in.
const CROWN_SKY_LEAK = 0.7;
// The same for a trunk, whose baked occlusion has its own crown's shade too.
const TRUNK_SKY_LEAK = 0.5;

// A `Vertex` of the models crate, and then the instance.
struct TreeInput {
    // The position, and in w the ambient occlusion.
    @location(0) position: vec4f,
    // The normal. Its w is 0 on wood, and runs from 1 to 2 along a leaf card.
    @location(1) normal: vec4f,
    @location(2) tangent: vec3f,
    // The texture coordinates, and in zw the offset on the screen of a card that faces the camera.
    @location(3) uv: vec4f,
    // The vertex colour in sRGB, and in w a 1 where the normal map is mirrored.
    @location(7) colour: vec4f,
    // The instance's position, and in w its scale.
    @location(4) foot: vec4f,
    // x: its rotation in radians. y: 1 if the terrain casts no shadow on it. z: its tint. w: the number of its variant.
    @location(5) instance: vec4f,
    // Only pixels whose dither lies between x and y are drawn, so that two levels of detail cross-fade. In zw: the x
    // and z of the quaternion that leans the instance.
    @location(6) dither_and_lean: vec4f,
}

// `GroundVertex` explains `centroid`.
struct TreeVertex {
    @builtin(position) clip: vec4f,
    // In w: the share of the sun that neighbouring trees let through.
    @location(0) @interpolate(perspective, centroid) position: vec4f,
    // In w: the ambient occlusion.
    @location(1) @interpolate(perspective, centroid) normal: vec4f,
    // In w: the share of the sun that the terrain lets through.
    @location(2) @interpolate(perspective, centroid) tangent: vec4f,
    // In zw: the dither window.
    @location(3) uv: vec4f,
    // The vertex colour times the instance's tint, and in w a 1 on a leaf.
    @location(4) @interpolate(perspective, centroid) tint: vec4f,
    // In w: how much of the sun shines through leaves.
    @location(5) @interpolate(flat) transmittance: vec4f,
    // In w: the sign of the bitangent.
    @location(6) @interpolate(flat) inscatter: vec4f,
    // x: the share of the sky that the land and other trees leave. y: 1 on a tree, and 0 on a rock or a small plant.
    // z: 1 if the model has a strip of bark.
    @location(7) @interpolate(perspective, centroid) sky: vec3f,
}

fn style_of(variant: u32) -> ModelStyle {
    return frame.styles[variant / MAX_VARIANTS];
}

// How far the wind has pushed a point that is the share `up` of the way up a tree `height` metres tall.
fn sway(up: f32, height: f32, phase: f32) -> vec3f {
    let gust = 0.55 + 0.3 * sin(frame.time * 0.9 + phase) + 0.15 * sin(frame.time * 2.1 + 2.0 * phase);
    let push = frame.wind * frame.wind_strength * gust * up * up * height * 0.075;
    return vec3f(push.x, 0.0, push.y);
}

// Lays winter's snow on wood or rock that faces up. Leaves have theirs in their texture.
fn with_snow(albedo: vec3f, up: f32, is_leaf: f32) -> vec3f {
    return mix(albedo, vec3f(SNOW_ALBEDO), frame.snowfall * saturate(5.0 * up - 2.0) * (1.0 - is_leaf));
}

// The opacity of an alpha-tested texel. With multisampling its edge fades over one pixel.
fn cutout_alpha(alpha: f32) -> f32 {
    return select(f32(alpha >= 0.5), saturate((alpha - 0.5) / max(fwidth(alpha), 1e-4) + 0.5), MULTISAMPLED);
}

// Rotates `vector` about the vertical by `turn`, as `rotate_y` does, and then by the quaternion `lean`.
fn orient(vector: vec3f, turn: vec2f, lean: vec4f) -> vec3f {
    let turned = rotate_y(vector, turn);
    return turned + 2.0 * cross(lean.xyz, cross(lean.xyz, turned) + lean.w * turned);
}

@vertex
fn tree_vertex(in: TreeInput) -> TreeVertex {
    let turn = vec2f(sin(in.instance.x), cos(in.instance.x));
    let lean_xz = in.dither_and_lean.zw;
    let lean = vec4f(lean_xz.x, 0.0, lean_xz.y, sqrt(saturate(1.0 - dot(lean_xz, lean_xz))));
    let warmth = in.instance.z;
    let bounds = frame.bounds[u32(in.instance.w)];
    let style = style_of(u32(in.instance.w));
    let is_leaf = min(in.normal.w, 1.0);
    let phase = frame.time * 4.5 + dot(in.position.xyz, vec3f(1.7, 1.1, 2.3));
    let flutter = sin(phase) * 0.12 * frame.wind_strength * (in.normal.w - is_leaf);
    let toward_corner = frame.right * in.uv.z + frame.up * in.uv.w;
    let local = orient(in.position.xyz + in.normal.xyz * flutter, turn, lean) + toward_corner;
    let up = in.position.y / bounds.height;
    let position = in.foot.xyz + (local + sway(up, bounds.height, warmth * 20.0) * style.sways) * in.foot.w;
    let air = atmosphere_to(position);
    let of_terrain = max(terrain_light(in.foot.xyz), vec2f(in.instance.y));
    let tint = mix(vec3f(1.0), mix(style.cool_tint, style.warm_tint, warmth), is_leaf);
    let open = neighbour_sky(position, bounds.radius * in.foot.w, saturate(up), style.is_tree, of_terrain.y);
    return TreeVertex(
        frame.projection * vec4f(position, 1.0),
        vec4f(position, neighbour_light(position, bounds.radius * in.foot.w, saturate(up), style.is_tree)),
        vec4f(orient(in.normal.xyz, turn, lean), in.position.w),
        vec4f(orient(in.tangent, turn, lean), of_terrain.x),
        vec4f(in.uv.xy, in.dither_and_lean.xy),
        vec4f(to_linear(in.colour.rgb) * tint, is_leaf),
        vec4f(air.transmittance * region_light(in.foot.xz), leaf_translucency(normalize(position))),
        vec4f(air.inscatter, 1.0 - 2.0 * in.colour.w),
        vec3f(open, style.is_tree, style.has_bark_strip),
    );
}

// A detail texture for bark that is seen so close that its texels show: the same strip, several times smaller. Returns
// what it adds to the normal map in xy, and what it multiplies the colour by in z.
fn fine_bark(uv: vec2f, is_bark: f32) -> vec3f {
    const REPEATS = vec2f(6.0, 4.0);
    let along_x = dpdx(uv) * REPEATS;
    let along_y = dpdy(uv) * REPEATS;
    let texels_per_pixel = max(abs(along_x.y), abs(along_y.y)) / REPEATS.y * f32(textureDimensions(tree_colours).y);
    let strength = is_bark * saturate(1.4 - 1.4 * texels_per_pixel);
    if !MULTISAMPLED || strength == 0.0 {
        return vec3f(0.0, 0.0, 1.0);
    }
    let fine = vec2f(BARK_WIDTH * mix(0.02, 0.98, fract(uv.x / BARK_WIDTH * REPEATS.x)), uv.y * REPEATS.y);
    let tone = textureSampleGrad(tree_colours, repeating, fine, 0, along_x, along_y).r;
    let mean = textureSampleLevel(tree_colours, repeating, vec2f(0.5 * BARK_WIDTH, uv.y), 0, 6.0).r;
    let bump = textureSampleGrad(tree_normals, repeating, fine, 0, along_x, along_y).xy * 2.0 - 1.0;
    return vec3f(0.7 * bump * strength, mix(1.0, clamp(tone / max(mean, 0.05), 0.5, 1.5), strength));
}

@fragment
fn tree_fragment(in: TreeVertex) -> @location(0) vec4f {
    let texel = textureSample(tree_colours, repeating, in.uv.xy, 0);
    let alpha = cutout_alpha(texel.a);
    let fine = fine_bark(in.uv.xy, in.sky.z * (1.0 - in.tint.w));
    let bump = textureSample(tree_normals, repeating, in.uv.xy, 0).xyz * 2.0 - 1.0 + vec3f(fine.xy, 0.0);
    let threshold = dither(in.clip.xy);
    // Sampling comes first: after a discard, some graphics cards give a pixel's neighbours no derivatives.
    if alpha <= 0.0 || threshold < in.uv.z || threshold >= in.uv.w {
        discard;
    }
    let bitangent = cross(in.normal.xyz, in.tangent.xyz) * in.inscatter.w;
    let normal = normalize(in.tangent.xyz * bump.x - bitangent * bump.y + in.normal.xyz * bump.z);
    // A crown lets some light through to its own leaves. Their baked occlusion has the crown's shade already.
    let in_crown = in.sky.y * in.tint.w;
    let lifted = in.position.xyz + frame.sun * mix(0.08, 0.35, in.sky.y);
    let sun = in.tangent.w * near_cascade_light(lifted, in.position.w, 0.3 * in_crown);
    let mapped_open = open_sky(in.position.xyz + 0.06 * normal, UP, in.sky.x, in.clip.xy);
    let leak = in.sky.y * mix(TRUNK_SKY_LEAK, CROWN_SKY_LEAK, in.tint.w);
    let open = mix(mix(open_above(mapped_open, 0.6, normal), mapped_open, in.tint.w), in.sky.x, leak);
    let bare = to_linear(texel.rgb) * fine.z * in.tint.rgb * (1.0 - WET_DARKENING * frame.wetness * (1.0 - in.tint.w));
    let albedo = with_snow(bare, normal.y, in.tint.w);
    var light = lit_foliage(Foliage(albedo, normal, in.normal.w, open, in.tint.w), sun, in.transmittance.w);
    if MULTISAMPLED {
        let roughness = mix(mix(BARK_ROUGHNESS, LEAF_ROUGHNESS, in.tint.w), WET_ROUGHNESS, 0.7 * frame.wetness);
        light += 0.5 * in.normal.w * shine(in.position.xyz, normal, roughness, frame.wetness, vec2f(sun, open));
    }
    return vec4f(output(light * in.transmittance.rgb + in.inscatter.rgb, normal), alpha);
}

@fragment
fn tree_shadow(in: TreeVertex) {
    if textureSample(tree_colours, repeating, in.uv.xy, 0).a < 0.5 {
        discard;
    }
}

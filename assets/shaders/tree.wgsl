// Near trees: instanced meshes of bark and leaf cards.

// A species' colour and normal maps; for impostors, the colour and light of every species.
@group(2) @binding(0) var tree_colours: texture_2d_array<f32>;
@group(2) @binding(1) var tree_normals: texture_2d_array<f32>;

// With several samples a pixel, alpha becomes coverage and edges are smooth.
override MULTISAMPLED: bool = false;

struct TreeInput {
    // With its shade.
    @location(0) position: vec4f,
    // With 0 on wood, and 1 to 2 along a card.
    @location(1) normal: vec4f,
    @location(2) tangent: vec3f,
    // With the offset of a card that faces the camera.
    @location(3) uv: vec4f,
    // The foot and the scale.
    @location(4) foot: vec4f,
    // The rotation's sine and cosine, the tint, and the model's number.
    @location(5) look: vec4f,
    // Only pixels whose dither lies between these two are drawn, so that two levels of detail share the tree.
    @location(6) window: vec4f,
}

struct TreeVertex {
    @builtin(position) clip: vec4f,
    // With how much of the sun its neighbours let through.
    @location(0) position: vec4f,
    @location(1) normal: vec4f,
    // With how much of the sun the mountains let through.
    @location(2) tangent: vec4f,
    // With the dither's window.
    @location(3) uv: vec4f,
    // With 1 on a leaf.
    @location(4) @interpolate(flat) tint: vec4f,
    // With how much of the sun shines through leaves.
    @location(5) @interpolate(flat) through: vec4f,
    @location(6) @interpolate(flat) added: vec3f,
}

// How far the wind has pushed a point that is the share `up` of the way up a tree `height` metres tall.
fn sway(up: f32, height: f32, phase: f32) -> vec3f {
    let gust = 0.55 + 0.3 * sin(frame.time * 0.9 + phase) + 0.15 * sin(frame.time * 2.1 + 2.0 * phase);
    let push = frame.wind.xy * frame.wind.z * gust * up * up * height * 0.075;
    return vec3f(push.x, 0.0, push.y);
}

fn tint_of(model: u32, warmth: f32) -> vec3f {
    return mix(frame.tints[model / 4u * 2u].rgb, frame.tints[model / 4u * 2u + 1u].rgb, warmth);
}

// How far the wind moves it, and whether it is a tree.
fn nature_of(model: u32) -> vec2f {
    return vec2f(frame.tints[model / 4u * 2u].w, frame.tints[model / 4u * 2u + 1u].w);
}

fn turned(vector: vec3f, turn: vec2f) -> vec3f {
    return vec3f(vector.x * turn.y + vector.z * turn.x, vector.y, vector.z * turn.y - vector.x * turn.x);
}

// How opaque a cut-out texel is drawn.
fn cut(alpha: f32) -> f32 {
    return select(f32(alpha >= 0.5), saturate((alpha - 0.5) / max(fwidth(alpha), 1e-4) + 0.5), MULTISAMPLED);
}

@vertex
fn tree_vertex(in: TreeInput) -> TreeVertex {
    let model = frame.models[u32(in.look.w)];
    let nature = nature_of(u32(in.look.w));
    let leaf = min(in.normal.w, 1.0);
    let flutter = sin(frame.time * 4.5 + dot(in.position.xyz, vec3f(1.7, 1.1, 2.3))) * 0.12 * frame.wind.z * (in.normal.w - leaf);
    let local = turned(in.position.xyz + in.normal.xyz * flutter, in.look.xy) + frame.right.xyz * in.uv.z + frame.up.xyz * in.uv.w;
    let position = in.foot.xyz + (local + sway(in.position.y / model.z, model.z, in.look.z * 20.0) * nature.x) * in.foot.w;
    let air = air_to(position);
    return TreeVertex(
        frame.projection * vec4f(position, 1.0),
        vec4f(position, neighbour_light(position, model.y * in.foot.w, saturate(in.position.y / model.z), nature.y)),
        vec4f(turned(in.normal.xyz, in.look.xy), in.position.w),
        vec4f(turned(in.tangent, in.look.xy), max(mountain_light(in.foot.xz), in.window.z)),
        vec4f(in.uv.xy, in.window.xy),
        vec4f(mix(vec3f(1.0), tint_of(u32(in.look.w), in.look.z), leaf), leaf),
        vec4f(air.through * region_light(in.foot.xz), leaf_glow(normalize(position))),
        air.added,
    );
}

@fragment
fn tree_fragment(in: TreeVertex) -> @location(0) vec4f {
    let texel = textureSample(tree_colours, repeating, in.uv.xy, 0);
    let alpha = cut(texel.a);
    let relief = textureSample(tree_normals, repeating, in.uv.xy, 0).xyz * 2.0 - 1.0;
    let noise = dither(in.clip.xy);
    // Sampling comes first: after a discard, some cards give a pixel's neighbours no derivatives.
    if alpha <= 0.0 || noise < in.uv.z || noise >= in.uv.w {
        discard;
    }
    let normal = normalize(in.tangent.xyz * relief.x - cross(in.normal.xyz, in.tangent.xyz) * relief.y + in.normal.xyz * relief.z);
    // A crown lets some light through to its own leaves.
    let sun = in.tangent.w * sharp_light(in.position.xyz + frame.sun.xyz * 0.35, in.position.w, 0.3);
    let light = lit_tree(to_linear(texel.rgb) * in.tint.rgb, dot(normal, frame.sun.xyz), normal.y, in.normal.w, in.tint.w, sun, in.through.w);
    return vec4f(on_screen(light * in.through.rgb + in.added), alpha);
}

@fragment
fn tree_shadow(in: TreeVertex) {
    if textureSample(tree_colours, repeating, in.uv.xy, 0).a < 0.5 {
        discard;
    }
}

// Far trees as impostors: one quad each, which shows the nearest of the twelve views that
// `crates/models/src/tree/impostor.rs` baked. Those are four views around the tree at each of three elevations.

// The lowest of those elevations and the step between them, in radians.
const FIRST_ELEVATION = 0.087;
const ELEVATION_STEP = 0.524;

// The `PackedInstance` of `src/streaming/draw_data.rs`.
struct ImpostorInput {
    // The position in 65,536ths of the chunk's side.
    @location(0) position: vec2u,
    // x: the rotation in 256ths of a turn. y: the tint. zw: the quad's corner in two bits, and the variant above them.
    @location(1) packed: vec4u,
    @location(2) scale: f32,
}

// An impostor is small on the screen and is overdrawn many times, so as much as possible is computed per vertex.
struct ImpostorVertex {
    @builtin(position) clip: vec4f,
    // The texture coordinates, and in zw the shares of the sun and of the sky that reach the vertex.
    @location(0) uv: vec4f,
    // The direction from the quad to the viewer, and in w how much of the sun shines through leaves.
    @location(1) @interpolate(flat) toward: vec4f,
    // The leaves' tint, and in w the layer of the textures.
    @location(2) @interpolate(flat) tint: vec4f,
    // In w: the dither threshold below which the tree's mesh is drawn instead.
    @location(3) @interpolate(flat) transmittance: vec4f,
    @location(4) @interpolate(flat) inscatter: vec3f,
    // The direction (x, z) of the quad's own right.
    @location(5) @interpolate(flat) right: vec2f,
}

// The factor on the ranges of a tree's levels of detail: small trees change sooner. `src/render/forest.rs` has the same
// rule.
fn lod_scale(radius: f32) -> f32 {
    return clamp(radius / USUAL_TREE_RADIUS, MIN_LOD_SCALE, MAX_LOD_SCALE);
}

fn variant_of(in: ImpostorInput) -> u32 {
    return (in.packed.z | (in.packed.w << 8u)) >> 2u;
}

// The baked view that is nearest to the direction `toward` the viewer: its number around the tree, and its elevation's.
// `jitter` keeps the trees from all changing elevation along one line.
fn nearest_view(in: ImpostorInput, toward: vec3f, jitter: f32) -> vec2f {
    let turns = atan2(toward.x, toward.z + 1e-6) / TAU - f32(in.packed.x) / 256.0;
    let elevation = (asin(clamp(toward.y, -1.0, 1.0)) - FIRST_ELEVATION) / ELEVATION_STEP;
    return vec2f(floor(fract(turns + 0.125) * 3.9999), clamp(floor(elevation + 0.3 + 0.4 * jitter), 0.0, 2.0));
}

// One corner of the impostor of a tree that stands at `foot`. `lod` is from `lod_scale`, and `of_terrain` is from
// `terrain_light`.
fn impostor_corner(in: ImpostorInput, foot: vec3f, lod: f32, of_terrain: vec2f) -> ImpostorVertex {
    let variant = variant_of(in);
    let bounds = frame.bounds[variant];
    let style = style_of(variant);
    let warmth = f32(in.packed.y) / 255.0;
    let for_sun = frame.is_sun_view > 0.5;
    let distance = length(foot);
    // Far trees shrink one by one into the canopy's colour on the ground.
    let end = frame.tree_range * mix(0.7, 1.0, fract(warmth * 37.0)) * min(lod * 1.6, 1.0);
    let scale = in.scale * saturate(12.0 - 12.0 * distance / end);
    let mesh_share = select(saturate((1.0 - distance / (frame.mesh_range * lod)) * LOD_FADE_RATE), 0.0, for_sun);

    let centre = foot + vec3f(0.0, bounds.centre_height * in.scale, 0.0);
    let toward = select(-normalize(sight_line(centre)), frame.sun, for_sun);
    let right = normalize(vec3f(toward.z + 1e-5, 0.0, -toward.x));
    let up = cross(toward, right);
    let toward_lod_eye = select(-sight_line(centre - frame.lod_eye), frame.sun + frame.lod_light_offset, for_sun);
    let view = nearest_view(in, normalize(toward_lod_eye), fract(warmth * 11.0));
    // The quad is no wider than the crown.
    let across = 0.5 + (f32(in.packed.z & 1u) - 0.5) * bounds.crown_radius / bounds.radius;
    let corner = vec2f(across, f32((in.packed.z >> 1u) & 1u));
    // The foot of the pictured trunk lands on the real foot, whichever view is shown.
    let rise = bounds.centre_height * cos(FIRST_ELEVATION + ELEVATION_STEP * view.y)
        + (corner.y * 2.0 - 1.0) * bounds.radius;
    let offset = right * (corner.x * 2.0 - 1.0) * bounds.radius + up * rise
        + toward * bounds.centre_height * max(toward.y, 0.0);
    let is_drowned = foot.y + frame.eye_height < frame.palette.sea_level - WADING_DEPTH - 0.02 * distance;
    let is_hidden = mesh_share >= 1.0 || bounds.radius == 0.0 || is_drowned;
    let swayed = offset + sway(corner.y, bounds.height, warmth * 20.0) * style.sways;
    let position = foot + swayed * select(scale, 0.0, is_hidden);

    let uv = vec2f((view.y * 4.0 + view.x + corner.x) / 12.0, 1.0 - corner.y);
    let air = atmosphere_to(foot + vec3f(0.0, bounds.centre_height * scale, 0.0));
    let in_crown = foot + vec3f(0.0, bounds.height * scale * (0.25 + 0.7 * corner.y), 0.0)
        + right * (corner.x - 0.5) * bounds.radius;
    return ImpostorVertex(
        frame.projection * vec4f(position, 1.0),
        vec4f(
            uv,
            of_terrain.x * neighbour_light(in_crown, bounds.radius * scale, corner.y, style.is_tree),
            neighbour_sky(in_crown, bounds.radius * scale, corner.y, style.is_tree, of_terrain.y),
        ),
        vec4f(toward, leaf_translucency(-toward)),
        vec4f(mix(style.cool_tint, style.warm_tint, warmth), style.first_impostor + f32(variant % MAX_VARIANTS)),
        vec4f(air.transmittance * region_light(foot.xz), mesh_share),
        air.inscatter,
        right.xz,
    );
}

@vertex
fn impostor_vertex(in: ImpostorInput, placement: Placement) -> ImpostorVertex {
    // A chunk of 512 m has 128 steps to the metre.
    let foot = on_ground(placement, placement.plot.xy + vec2f(in.position) / 128.0);
    let lod = lod_scale(frame.bounds[variant_of(in)].radius * in.scale);
    return impostor_corner(in, foot, lod, terrain_light(foot));
}

// In the tree editor there is no tile, and the placement's plot is the tree's foot.
@vertex
fn lone_impostor_vertex(in: ImpostorInput, placement: Placement) -> ImpostorVertex {
    return impostor_corner(in, placement.plot.xyz, 1.0, vec2f(1.0));
}

@fragment
fn impostor_fragment(in: ImpostorVertex) -> @location(0) vec4f {
    let texel = textureSample(tree_colours, repeating, in.uv.xy, i32(in.tint.w));
    let alpha = cutout_alpha(texel.a);
    // xy: the normal. z: the ambient occlusion. w: 1 on a leaf.
    let baked = textureSample(tree_normals, repeating, in.uv.xy, i32(in.tint.w));
    if alpha <= 0.0 || dither(in.clip.xy) < in.transmittance.w {
        discard;
    }
    let tilt = baked.xy * 2.0 - 1.0;
    let right = vec3f(in.right.x, 0.0, in.right.y);
    let outward = sqrt(saturate(1.0 - dot(tilt, tilt))) * 0.8;
    let normal = right * tilt.x + cross(in.toward.xyz, right) * tilt.y + in.toward.xyz * outward;
    let albedo = with_snow(to_linear(texel.rgb) * mix(vec3f(1.0), in.tint.rgb, baked.w), normal.y, baked.w);
    let light = lit_foliage(Foliage(albedo, normal, baked.z, in.uv.w, baked.w), in.uv.z, in.toward.w);
    return vec4f(output(light * in.transmittance.rgb + in.inscatter, normal), alpha);
}

@fragment
fn impostor_shadow(in: ImpostorVertex) {
    if textureSample(tree_colours, repeating, in.uv.xy, i32(in.tint.w)).a < 0.5 {
        discard;
    }
}

// The pattern of broken rock, projected so that no cliff stretches it.

// The pattern's values are scaled by this, about their mean.
const CRAG_CONTRAST = 3.2;

// One sample of the pattern. Each field has a mean of 0.
struct Crags {
    // What is added to the surface's normal.
    tilt: vec3f,
    // Ambient occlusion: negative in cracks.
    shade: f32,
    // The lightness of the facet.
    tone: f32,
}

// Projects the pattern along the axis that `normal` is nearest to. Its scale steps up with distance, and two scales are
// blended at a time, so it never blurs. `warp` shifts it by metres, to hide its repeats.
// A rounder pattern stands in for distant `treetops`, and faces the camera as they would.
fn crags_at(position: vec3f, normal: vec3f, warp: vec2f, treetops: bool) -> Crags {
    let from_above = abs(normal.y) > 1.1 * max(abs(normal.x), abs(normal.z)) && !treetops;
    let facing = abs(select(normal.xz, position.xz, treetops));
    let u_axis = select(vec3f(1.0, 0.0, 0.0), vec3f(0.0, 0.0, 1.0), facing.x > facing.y && !from_above);
    // For treetops, v grows with distance as well as with height, or they would be streaks on gentle slopes.
    let away = u_axis.zyx * sign(dot(position, u_axis.zyx));
    let v_axis = select(vec3f(0.0, 1.0, 0.0) + 0.25 * f32(treetops) * away, vec3f(0.0, 0.0, 1.0), from_above);

    let repeats_per_metre = frame.cliffs.u.x;
    let ground = mapped(frame.cliffs, position.xz);
    let point = vec3f(ground.x, (position.y + frame.eye_height) * repeats_per_metre, ground.y);
    // Each level is four times as large as the one before.
    let level = clamp(0.5 * log2(length(position) / frame.zoom * 0.17), 0.0, 5.999);
    let projected = vec2f(dot(point, u_axis), dot(point, v_axis)) + warp * repeats_per_metre;
    let uv = projected * exp2(12.0 - 2.0 * floor(level));
    let blend = fract(level);
    let layer = select(CRAGS, CROWNS, treetops);
    let small = textureSampleLevel(patterns, repeating, uv, layer, 2.0 * blend - 0.7);
    let large = textureSampleLevel(patterns, repeating, 0.25 * uv, layer, 0.0);
    let both = (small - 0.5) * CRAG_CONTRAST * sqrt(1.0 - blend) + (large - 0.5) * CRAG_CONTRAST * sqrt(blend);
    return Crags(u_axis * both.x + v_axis * both.y, both.z, both.w);
}

// Blends the projections along all three axes, so that no seam shows on a cave's wall, which turns every way.
fn triplanar_crags(position: vec3f, normal: vec3f, warp: vec2f) -> Crags {
    // In a narrow groove the smooth normal may lie along the triangle, and that axis's projection would be streaks.
    let face_normal = abs(normalize(cross(dpdx(position), dpdy(position))));
    let facing = (normal * normal * normal * normal + 0.01) * saturate(4.0 * face_normal - 0.2);
    let weights = facing / length(facing);
    let x = crags_at(position, vec3f(1.0, 0.0, 0.0), warp, false);
    let y = crags_at(position, vec3f(0.0, 1.0, 0.0), warp, false);
    let z = crags_at(position, vec3f(0.0, 0.0, 1.0), warp, false);
    return Crags(
        mat3x3f(x.tilt, y.tilt, z.tilt) * weights,
        dot(vec3f(x.shade, y.shade, z.shade), weights),
        dot(vec3f(x.tone, y.tone, z.tone), weights),
    );
}

fn mix_crags(a: Crags, b: Crags, share: f32) -> Crags {
    return Crags(mix(a.tilt, b.tilt, share), mix(a.shade, b.shade, share), mix(a.tone, b.tone, share));
}

// The pattern of scree, at a size for stones close up and at one for the blocks that show from further off.
fn rubble_at(ground: vec2f, warp: vec2f) -> Crags {
    let uv = mapped(frame.fine, ground);
    var stones = 0.6 * pattern(RUBBLE, uv + 0.15 * warp);
    if NEAR {
        stones += pattern(RUBBLE, 4.0 * uv + 0.3 * warp);
    }
    let tilt = stones.x * normalize(frame.fine.u.xy) + stones.y * normalize(frame.fine.v.xy);
    return Crags(vec3f(tilt.x, 0.0, tilt.y), stones.z, stones.w);
}

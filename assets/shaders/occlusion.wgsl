// How much of the sky reaches a point, and the light that it then gets from the sky and from its surroundings.
//
// Valleys take their occlusion from the maps of terrain shadows. Smaller things take it from shadow maps of the sky.
// In a live frame only the near one is drawn, from straight above, and is blurred. In each sample of a refined picture
// all are drawn from another direction, so that the mean is the true occlusion.

// What hides the sky is mostly in shade itself, and so is this share as bright as open ground.
const OCCLUDER_BRIGHTNESS = 0.5;

// A live frame looks for occluders within this many metres, and they hide at most this share of the sky.
const OCCLUSION_RADIUS = 2.2;
const LIVE_OCCLUSION = 0.8;

fn sky_map_light(position: vec3f, layer: i32) -> f32 {
    let projected = (frame.to_shadow[layer] * vec4f(position, 1.0)).xyz;
    let light = textureSampleCompareLevel(shadow_maps, comparing, projected.xy * vec2f(0.5, -0.5) + 0.5, layer, projected.z);
    return mix(1.0, light, saturate(12.0 - 12.0 * max(abs(projected.x), abs(projected.y))));
}

fn is_refining() -> bool {
    return frame.sky_direction.y > 0.0;
}

// The share of the sky that is open to `position`, from what stands over and beside it. `turn` is from 0 to 1.
fn blurred_sky(position: vec3f, normal: vec3f, turn: f32) -> f32 {
    // With fewer taps, the dither that turns them shows as hatching in deep shade.
    const TAPS = 16;
    // This rotation is the golden angle, which spreads the taps evenly.
    const NEXT_TAP = mat2x2f(-0.7374, 0.6755, -0.6755, -0.7374);
    var heading = vec2f(cos(TAU * turn), sin(TAU * turn));
    var open = 0.0;
    for (var tap = 0; tap < TAPS; tap++) {
        let share = (f32(tap) + turn) / f32(TAPS);
        let offset = heading * OCCLUSION_RADIUS * share * share;
        // Only what rises well above the ground's own slope hides the sky.
        let rise = 0.06 + 0.5 * length(offset) - dot(normal.xz, offset) / max(normal.y, 0.4);
        open += sky_map_light(position + vec3f(offset.x, rise, offset.y), i32(NEAR_SKY));
        heading = NEXT_TAP * heading;
    }
    return 1.0 - LIVE_OCCLUSION * (1.0 - open / f32(TAPS));
}

// The share of the sky that the far maps leave to `position`, or `estimate` where they are not drawn.
fn far_sky(position: vec3f, estimate: f32) -> f32 {
    if !MULTISAMPLED || !is_refining() {
        return estimate;
    }
    var open = estimate;
    if has_outer_cascades() {
        for (var cascade = frame.far_cascades - 1.0; cascade > 0.0; cascade -= 1.0) {
            let layer = i32(FAR_SKY + LAYERS_PER_CASCADE * cascade);
            let lifted = position + frame.sky_direction * outer_cascade_bias(layer);
            open = mix(open, sky_map_light(lifted, layer), outer_cascade_weight(layer, position));
        }
    }
    return mix(open, sky_map_light(position, i32(FAR_SKY)), cascade_weight(frame.shadow_discs[i32(FAR_SKY)], position));
}

// The share of the sky that reaches `position`. `far` is from `far_sky`, and `pixel` is the fragment's position.
fn open_sky(position: vec3f, normal: vec3f, far: f32, pixel: vec2f) -> f32 {
    let nearness = cascade_weight(frame.shadow_discs[i32(NEAR_SKY)], position);
    if !MULTISAMPLED || nearness == 0.0 {
        return far;
    }
    if is_refining() {
        return mix(far, sky_map_light(position + 0.08 * frame.sky_direction, i32(NEAR_SKY)), nearness);
    }
    return min(far, mix(1.0, blurred_sky(position, normal, dither(pixel)), nearness));
}

// The share of the sky that the land and other trees leave to a point that is the share `up` of the way up a model.
// `neighbour_light` explains `clear`, and `of_terrain` is the land's share.
fn neighbour_sky(position: vec3f, clear: f32, up: f32, is_tree: f32, of_terrain: f32) -> f32 {
    let estimate = of_terrain * (1.0 - min(0.55 * frame.crown_overlap, 0.8) * (1.0 - up) * is_tree);
    return far_sky(position + frame.sky_direction * clear, estimate);
}

// Corrects a sample's `open` for a solid surface with this `normal`. The sky behind the surface is hidden by the
// surface itself, which its light allows for already. Any `expected` share gives the same mean, and a good one gives
// it in fewer samples.
fn open_above(open: f32, expected: f32, normal: vec3f) -> f32 {
    if !MULTISAMPLED || !is_refining() {
        return open;
    }
    let is_in_front = saturate(8.0 * dot(normal, frame.sky_direction));
    return expected + (open - expected) * is_in_front / max(0.5 + 0.5 * normal.y, 0.3);
}

// The light from the sky and from the ground on a surface with this `normal`, to which the share `open` of the sky
// is open.
fn ambient_light(normal: vec3f, open: f32) -> vec3f {
    let level = frame.sideways * (1.0 + min(normal.y, 0.0));
    let sky = mix(level, frame.ambient, max(normal.y, 0.0)) + frame.sunward * dot(normal.xz, frame.sun_bearing);
    let upper = 0.5 + 0.5 * normal.y;
    let hidden = frame.bounce * (1.0 - upper + OCCLUDER_BRIGHTNESS * upper) * OCCLUDER_BRIGHTNESS;
    return mix(hidden, sky + frame.bounce * (1.0 - upper), open);
}

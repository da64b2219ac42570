// The one lighting model: sun, sky, shadows, haze, and the curve that fits them onto a screen.

// Taps per lookup in the tree shadows: 1 or 4.
override SHADOW_TAPS: i32 = 4;

// The clear sky, without the sun and the glare around it. Haze has this colour too, so nothing shows through it.
fn sky_colour(ray: vec3f) -> vec3f {
    let low = 1.0 - saturate(ray.y);
    let near_horizon = low * low * low * low * (0.45 + 0.55 * low * low * low * low);
    let facing = dot(ray, frame.sun.xyz) * 0.5 + 0.5;
    let wide = facing * facing * facing * facing;
    // Toward a low sun the horizon turns from rose to gold, and the glow climbs higher.
    let sunward = facing * facing * frame.afterglow.w;
    let horizon = frame.horizon.rgb * (1.0 - sunward * vec3f(0.35, 0.45, 0.72));
    let glow = frame.afterglow.rgb * (0.12 * facing + 0.5 * wide + 0.35 * wide * wide * wide) * mix(near_horizon, low * low, 0.35 * wide);
    let pale = frame.sun_colour.rgb * 0.09 * wide * (0.4 + near_horizon) * (1.0 - 0.8 * frame.afterglow.w);
    return mix(frame.zenith.rgb, horizon, near_horizon) + glow + pale;
}

// Light from the sky and the ground on a surface that faces `normal`.
fn sky_light(normal: vec3f) -> vec3f {
    let bounce = frame.sun_colour.rgb * vec3f(0.05, 0.055, 0.035) * saturate(frame.sun.y + 0.2) + 0.25 * frame.ambient.rgb;
    let sunward = dot(normal.xz, frame.sun.xz);
    return mix(bounce, frame.ambient.rgb, normal.y * 0.5 + 0.5) * (1.0 + 0.25 * sunward) + frame.afterglow.rgb * (0.12 + 0.1 * sunward);
}

// The camera's lamp is half as bright this many metres off. It lights only what the day does not.
const LAMP_REACH = 18.0;
const LAMP_COLOUR = vec3f(3.1, 3.0, 2.85);

fn lamp_light(position: vec3f, normal: vec3f, daylight: f32) -> vec3f {
    let away = length(position) / LAMP_REACH;
    let facing = saturate(-dot(normal, normalize(position)));
    let dark = saturate(1.0 - 2.2 * daylight);
    return LAMP_COLOUR * (frame.sun.w * dark * dark * mix(0.1 + 0.15 * saturate(normal.y), 1.0, facing) / (1.0 + away * away));
}

// Haze and mist lie outside. A dark cave has their light before it only from afar.
fn haze_share(position: vec3f, daylight: f32) -> f32 {
    return mix(daylight, 1.0, ease(length(position) * 0.003 - 0.2));
}

// How much of the sun the mountains let through.
fn mountain_light(ground: vec2f) -> f32 {
    let distance = length(ground);
    let outer = distance * frame.sunlight_maps[0].z > 0.37;
    let near = select(frame.sunlight_maps[0], frame.sunlight_maps[1], outer);
    let far = select(frame.sunlight_maps[1], frame.sunlight_maps[2], outer);
    let sharp = textureSampleLevel(sunlight, clamped, (ground - near.xy) * near.z, i32(outer), 0.0).r;
    let coarse = textureSampleLevel(sunlight, clamped, (ground - far.xy) * far.z, i32(outer) + 1, 0.0).r;
    return mix(sharp, coarse, saturate(distance * near.z * 7.0 - 1.59));
}

// 1 well inside a shadow map's disc, 0 outside.
fn within(disc: vec4f, position: vec3f) -> f32 {
    return saturate(4.0 - 4.0 * distance(position.xz, disc.xy) / disc.z);
}

fn shadow_lookup(place: vec3f, layer: i32) -> f32 {
    let uv = place.xy * vec2f(0.5, -0.5) + 0.5;
    var light = 0.0;
    if SHADOW_TAPS == 1 {
        light = textureSampleCompareLevel(tree_shadows, comparing, uv, layer, place.z);
    } else {
        let step = vec2f(0.8, 0.35) / f32(textureDimensions(tree_shadows).x);
        let other = vec2f(-step.y, step.x);
        light = 0.25 * (textureSampleCompareLevel(tree_shadows, comparing, uv + step, layer, place.z)
            + textureSampleCompareLevel(tree_shadows, comparing, uv - step, layer, place.z)
            + textureSampleCompareLevel(tree_shadows, comparing, uv + other, layer, place.z)
            + textureSampleCompareLevel(tree_shadows, comparing, uv - other, layer, place.z));
    }
    return mix(1.0, light, saturate(12.0 - 12.0 * max(abs(place.x), abs(place.y))));
}

// How much of the sun the coarse map lets through to `position`, or `beyond` where that map ends.
fn coarse_light(position: vec3f, beyond: f32) -> f32 {
    return mix(beyond, shadow_lookup((frame.to_shadow[1] * vec4f(position, 1.0)).xyz, 1), within(frame.shadow_discs[1], position));
}

// Near the camera, the sharp map takes over from `coarse`, but for the share `through`.
fn sharp_light(position: vec3f, coarse: f32, through: f32) -> f32 {
    if SHADOW_TAPS == 1 {
        return coarse;
    }
    let sharp = shadow_lookup((frame.to_shadow[0] * vec4f(position, 1.0)).xyz, 0);
    return mix(coarse, sharp, (1.0 - through) * within(frame.shadow_discs[0], position));
}

// How much of the sun the trees let through to the ground.
fn tree_light(position: vec3f, beyond: f32) -> f32 {
    let lifted = position + frame.sun.xyz * 0.3;
    return sharp_light(lifted, coarse_light(lifted, beyond), 0.0);
}

// How much of the sun other trees let through to a point that is the share `up` of the way up a tree. The coarse
// map holds flat impostors, so it is asked from `clear` metres nearer the sun, beyond the tree's own.
fn neighbour_light(position: vec3f, clear: f32, up: f32, is_tree: f32) -> f32 {
    let usual = 1.0 - min(0.5 * frame.crowding, 0.65) * (1.0 - up) * is_tree;
    return mix(usual, coarse_light(position + frame.sun.xyz * clear, usual), 1.0 - 0.25 * is_tree);
}

// The air between the camera and a point: what it lets through, and what it adds.
struct Air {
    through: vec3f,
    added: vec3f,
}

// How many metres of full mist a plumb line crosses, from the top down to `depth` below it.
fn mist_above(depth: f32) -> f32 {
    let thinning = clamp(depth, 0.0, MIST_SOFTNESS);
    return thinning * thinning * (0.5 / MIST_SOFTNESS) + max(depth - MIST_SOFTNESS, 0.0);
}

// `air`, seen through the mist between the camera and `position`.
fn misted(air: Air, position: vec3f) -> Air {
    if frame.mist.x == 0.0 {
        return air;
    }
    let rise = select(position.y, 0.5, abs(position.y) < 0.5);
    let distance = length(position);
    let top = frame.mist.y - frame.eye_height;
    let depth = frame.mist.x * distance * distance / (distance + MIST_CLEARING) * (mist_above(top) - mist_above(top - rise)) / rise;
    let through = 1.0 / (1.0 + depth * (1.0 + 0.5 * depth));
    let facing = dot(position, frame.sun.xyz) / distance * 0.5 + 0.5;
    let lit = 0.55 * frame.horizon.rgb + 0.45 * frame.ambient.rgb + frame.sun_colour.rgb * (0.09 + 0.12 * facing * facing);
    return Air(air.through * through, mix(lit, air.added, through));
}

fn air_to(position: vec3f) -> Air {
    let distance = length(position);
    // Haze lies thickest in the valleys.
    let altitude = max(frame.eye_height + 0.6 * position.y, 0.0);
    let depth = distance * frame.haze / (1.0 + altitude * 0.0009) * vec3f(0.68, 0.92, 1.35);
    // At the render distance the land has become exactly the sky behind it.
    let edge = ease(2.6 - 2.6 * length(position.xz) / frame.range);
    let through = edge / (1.0 + depth * (1.0 + 0.5 * depth));
    // Near haze takes less of a low sun's glow than the whole depth of the sky does.
    let sky = mix(sky_colour(position / distance), frame.horizon.rgb, 0.6 * frame.afterglow.w * through.g);
    return misted(Air(through, sky * (1.0 - through) * (1.0 - 0.3 * through)), position);
}

// Leaves the middle tones alone and rolls off the highlights.
fn on_screen(light: vec3f) -> vec3f {
    return light * (1.0 + 0.8 * light) / (1.0 + light * (0.62 + 0.74 * light));
}

// How much of the sun shines through a leaf that is seen along `ray`.
fn leaf_glow(ray: vec3f) -> f32 {
    let behind = saturate(dot(ray, frame.sun.xyz));
    return 0.06 + 0.75 * behind * behind * behind;
}

// Leaves and bark. `facing` and `up` are how far the normal points to the sun and to the sky, `shade` is how much
// sky reaches the place, and `leaf` is 0 or 1.
fn lit_tree(albedo: vec3f, facing: f32, up: f32, shade: f32, leaf: f32, sun: f32, glow: f32) -> vec3f {
    let direct = saturate(mix(facing, facing * 0.78 + 0.25, leaf)) + vec3f(1.1, 1.15, 0.4) * leaf * shade * glow;
    return albedo * shade * (frame.sun_colour.rgb * sun * direct + frame.ambient.rgb * (0.95 + 0.4 * up) + frame.afterglow.rgb * (0.12 + 0.1 * facing));
}

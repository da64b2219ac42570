// The lighting that all shaders share: sun, sky, shadows, haze and mist, and the tone curve.

// The shadow maps are read this many metres nearer the sun than the ground, so that it does not shade itself.
const GROUND_SHADOW_BIAS = 0.3;

// How strongly haze scatters red, green and blue.
const HAZE_SCATTERING = vec3f(0.68, 0.92, 1.35);

// The colour of the clear sky along `ray`, without the sun's disc and glare. Haze has this colour too, so fully hazed
// land cannot be told from the sky.
fn sky_colour(ray: vec3f) -> vec3f {
    let low = 1.0 - saturate(ray.y);
    let near_horizon = low * low * low * low * (0.45 + 0.55 * low * low * low * low);
    let facing = dot(ray, frame.sun) * 0.5 + 0.5;
    let wide = facing * facing * facing * facing;
    // Toward a low sun the horizon turns from rose to gold, and the glow climbs higher.
    let sunward = facing * facing * frame.dusk;
    let horizon = frame.horizon * (1.0 - sunward * vec3f(0.35, 0.45, 0.72));
    let glow = frame.afterglow * (0.12 * facing + 0.5 * wide + 0.35 * wide * wide * wide)
        * mix(near_horizon, low * low, 0.35 * wide);
    let pale = frame.sun_colour * 0.09 * wide * (0.4 + near_horizon) * (1.0 - 0.8 * frame.dusk);
    return mix(frame.zenith, horizon, near_horizon) + glow + pale;
}

// The light from the sky and from the ground that falls on a surface with this `normal`.
fn sky_light(normal: vec3f) -> vec3f {
    let bounce = frame.sun_colour * vec3f(0.05, 0.055, 0.035) * saturate(frame.sun.y + 0.2) + 0.25 * frame.ambient;
    let sunward = dot(normal.xz, frame.sun.xz);
    let hemisphere = mix(bounce, frame.ambient, normal.y * 0.5 + 0.5);
    return hemisphere * (1.0 + 0.25 * sunward) + frame.afterglow * (0.12 + 0.1 * sunward);
}

// The camera's lamp is half as bright this many metres off.
const LAMP_REACH = 18.0;
const LAMP_COLOUR = vec3f(3.1, 3.0, 2.85);

// The light of the camera's lamp. It shines only where there is little `daylight`.
fn lamp_light(position: vec3f, normal: vec3f, daylight: f32) -> vec3f {
    let away = length(position) / LAMP_REACH;
    let facing = saturate(-dot(normal, normalize(position)));
    let dark = saturate(1.0 - 2.2 * daylight);
    let diffuse = mix(0.1 + 0.15 * saturate(normal.y), 1.0, facing);
    return LAMP_COLOUR * (frame.lamp * dark * dark * diffuse / (1.0 + away * away));
}

// The share of the haze's light that lies in front of `position`. There is no haze inside a cave, so a dark cave gets
// it only when seen from afar.
fn haze_share(position: vec3f, daylight: f32) -> f32 {
    return mix(daylight, 1.0, ease(length(position) * 0.003 - 0.2));
}

// The share of the sun that mountains and clouds let through to `ground`. The two sunlight maps that suit its distance
// are blended.
fn terrain_sunlight(ground: vec2f) -> f32 {
    let distance = length(ground);
    let outer = distance * frame.sunlight_maps[0].z > 0.37;
    let near = select(frame.sunlight_maps[0], frame.sunlight_maps[1], outer);
    let far = select(frame.sunlight_maps[1], frame.sunlight_maps[2], outer);
    let sharp = textureSampleLevel(sunlight, clamped, (ground - near.xy) * near.z, i32(outer), 0.0).r;
    let coarse = textureSampleLevel(sunlight, clamped, (ground - far.xy) * far.z, i32(outer) + 1, 0.0).r;
    return mix(sharp, coarse, saturate(distance * near.z * 7.0 - 1.59));
}

// The weight of a shadow cascade at `position`: 1 well inside its disc, and 0 outside.
fn cascade_weight(disc: vec4f, position: vec3f) -> f32 {
    return saturate(4.0 - 4.0 * distance(position.xz, disc.xy) / disc.z);
}

// The share of light at a point in a cascade's clip space. Shadows fade out at the edge of the map.
fn shadow_lookup(projected: vec3f, layer: i32) -> f32 {
    let uv = projected.xy * vec2f(0.5, -0.5) + 0.5;
    var light = 0.0;
    if SHADOW_TAPS == 1 {
        light = textureSampleCompareLevel(shadow_maps, comparing, uv, layer, projected.z);
    } else {
        let step = vec2f(0.8, 0.35) / f32(textureDimensions(shadow_maps).x);
        let other = vec2f(-step.y, step.x);
        light = 0.25 * (textureSampleCompareLevel(shadow_maps, comparing, uv + step, layer, projected.z)
            + textureSampleCompareLevel(shadow_maps, comparing, uv - step, layer, projected.z)
            + textureSampleCompareLevel(shadow_maps, comparing, uv + other, layer, projected.z)
            + textureSampleCompareLevel(shadow_maps, comparing, uv - other, layer, projected.z));
    }
    return mix(1.0, light, saturate(12.0 - 12.0 * max(abs(projected.x), abs(projected.y))));
}

// The share of the sun that the far cascade lets through to `position`, or `beyond` outside that cascade.
fn far_cascade_light(position: vec3f, beyond: f32) -> f32 {
    let light = shadow_lookup((frame.to_shadow[1] * vec4f(position, 1.0)).xyz, 1);
    return mix(beyond, light, cascade_weight(frame.shadow_discs[1], position));
}

// The share of the sun that the near cascade lets through, or `coarse` outside it. The share `leak` of `coarse` stays
// even inside. With one tap there is no near cascade.
fn near_cascade_light(position: vec3f, coarse: f32, leak: f32) -> f32 {
    if SHADOW_TAPS == 1 {
        return coarse;
    }
    let sharp = shadow_lookup((frame.to_shadow[0] * vec4f(position, 1.0)).xyz, 0);
    return mix(coarse, sharp, (1.0 - leak) * cascade_weight(frame.shadow_discs[0], position));
}

// The share of the sun that both cascades let through to the ground, or `beyond` outside them.
fn shadow_map_light(position: vec3f, beyond: f32) -> f32 {
    let lifted = position + frame.sun * GROUND_SHADOW_BIAS;
    return near_cascade_light(lifted, far_cascade_light(lifted, beyond), 0.0);
}

// The share of the sun that other trees let through to a point that is the share `up` of the way up a tree. The far
// cascade holds flat impostors, so it is read `clear` metres nearer the sun, past the tree's own impostor.
fn neighbour_light(position: vec3f, clear: f32, up: f32, is_tree: f32) -> f32 {
    let usual = 1.0 - min(0.5 * frame.crown_overlap, 0.65) * (1.0 - up) * is_tree;
    return mix(usual, far_cascade_light(position + frame.sun * clear, usual), 1.0 - 0.25 * is_tree);
}

// The air between the camera and a point: the share of the point's light that it lets through, and the light that it
// scatters toward the camera.
struct Atmosphere {
    transmittance: vec3f,
    inscatter: vec3f,
}

// The integral of the mist's density, from its top straight down to `depth` below that, in metres of full mist.
fn mist_above(depth: f32) -> f32 {
    let thinning = clamp(depth, 0.0, MIST_SOFTNESS);
    return thinning * thinning * (0.5 / MIST_SOFTNESS) + max(depth - MIST_SOFTNESS, 0.0);
}

// Adds the mist between the camera and `position` to `air`.
fn with_mist(air: Atmosphere, position: vec3f) -> Atmosphere {
    if frame.mist_density == 0.0 {
        return air;
    }
    let rise = select(position.y, 0.5, abs(position.y) < 0.5);
    let distance = length(position);
    let top = frame.mist_top - frame.eye_height;
    let depth = frame.mist_density * distance * distance / (distance + MIST_CLEARING)
        * (mist_above(top) - mist_above(top - rise)) / rise;
    let transmittance = 1.0 / (1.0 + depth * (1.0 + 0.5 * depth));
    let facing = dot(position, frame.sun) / distance * 0.5 + 0.5;
    let lit = 0.55 * frame.horizon + 0.45 * frame.ambient + frame.sun_colour * (0.09 + 0.12 * facing * facing);
    return Atmosphere(air.transmittance * transmittance, mix(lit, air.inscatter, transmittance));
}

// The haze and mist between the camera and `position`.
fn atmosphere_to(position: vec3f) -> Atmosphere {
    let distance = length(position);
    // Haze lies thickest in the valleys.
    let altitude = max(frame.eye_height + 0.6 * position.y, 0.0);
    let depth = distance * frame.haze / (1.0 + altitude * 0.0009) * HAZE_SCATTERING;
    // At the render distance the land has become exactly the sky behind it.
    let edge = ease(2.6 - 2.6 * length(position.xz) / frame.range);
    let transmittance = edge / (1.0 + depth * (1.0 + 0.5 * depth));
    // Near haze takes less of a low sun's glow than the whole depth of the sky does.
    let sky = mix(sky_colour(position / distance), frame.horizon, 0.6 * frame.dusk * transmittance.g);
    let haze = Atmosphere(transmittance, sky * (1.0 - transmittance) * (1.0 - 0.3 * transmittance));
    return with_mist(haze, position);
}

// The tone curve. It leaves the middle tones alone and rolls off the highlights.
fn tone_map(light: vec3f) -> vec3f {
    return light * (1.0 + 0.8 * light) / (1.0 + light * (0.62 + 0.74 * light));
}

// How much of the sun shines through a leaf that is seen along `ray`.
fn leaf_translucency(ray: vec3f) -> f32 {
    let behind = saturate(dot(ray, frame.sun));
    return 0.06 + 0.75 * behind * behind * behind;
}

// One point of leaf or bark.
struct Foliage {
    albedo: vec3f,
    // The cosines of the normal's angles to the sun and to the vertical.
    facing: f32,
    up: f32,
    // The share of the sky that reaches the point.
    occlusion: f32,
    // 1 on a leaf, and 0 on bark.
    is_leaf: f32,
}

// The colour of the light that shines through a leaf.
const TRANSLUCENT_TINT = vec3f(1.1, 1.15, 0.4);

// `sun` is the share of the sun that reaches the point, and `translucency` is from `leaf_translucency`.
fn lit_foliage(point: Foliage, sun: f32, translucency: f32) -> vec3f {
    let diffuse = saturate(mix(point.facing, point.facing * 0.78 + 0.25, point.is_leaf));
    let direct = diffuse + TRANSLUCENT_TINT * point.is_leaf * point.occlusion * translucency;
    let light = frame.sun_colour * sun * direct + frame.ambient * (0.95 + 0.4 * point.up)
        + frame.afterglow * (0.12 + 0.1 * point.facing);
    return point.albedo * point.occlusion * light;
}

// The sky's colour, and the haze and mist between the camera and the land. The table of the sky and the functions of
// plain numbers come from `daylight.rs` and `sky_model.rs` in the world crate.

// The colour of the sky along `ray`, without the sun's disc and the clouds. Haze has this colour too, so fully hazed
// land cannot be told from the sky.
fn sky_colour(ray: vec3f) -> vec3f {
    let bearing = dot(ray.xz, frame.sun_bearing) * inverseSqrt(dot(ray.xz, ray.xz) + 1e-8);
    // This is the arc cosine over pi, to within a thousandth.
    let from_nearer_end = sqrt(saturate(1.0 - abs(bearing))) * (0.4995 - 0.0614 * abs(bearing) + 0.0128 * bearing * bearing);
    let uv = vec2f(select(1.0 - from_nearer_end, from_nearer_end, bearing > 0.0), sqrt(saturate(ray.y)));
    return textureSampleLevel(sky_table, clamped, map_uv(uv, textureDimensions(sky_table)), 0.0).rgb;
}

// The air between the camera and a point: the share of the point's light that it lets through, and the light that it
// scatters toward the camera.
struct Atmosphere {
    transmittance: vec3f,
    inscatter: vec3f,
}

// Adds the mist between the camera and `position` to `air`.
fn with_mist(air: Atmosphere, position: vec3f) -> Atmosphere {
    if frame.mist_density == 0.0 {
        return air;
    }
    let rise = select(position.y, 0.5, abs(position.y) < 0.5);
    let distance = length(position);
    let transmittance = through_mist(frame.mist_density, frame.mist_top - frame.eye_height, distance, rise);
    let lit = frame.mist_colour + frame.sun_colour * mist_sunlight(dot(position, frame.sun) / distance);
    return Atmosphere(air.transmittance * transmittance, mix(lit, air.inscatter, transmittance));
}

// The haze and mist between the camera and `position`.
fn atmosphere_to(position: vec3f) -> Atmosphere {
    let distance = length(position);
    // Haze lies thickest in the valleys.
    let altitude = max(frame.eye_height + 0.6 * position.y, 0.0);
    let scattering = vec3f(haze_scattering(HAZE_RED, frame.cloud_cover), HAZE_GREEN, haze_scattering(HAZE_BLUE, frame.cloud_cover));
    let depth = distance * frame.haze / (1.0 + altitude * HAZE_THINNING) * scattering;
    // At the render distance the land has become exactly the sky behind it.
    let edge = ease(2.6 - 2.6 * length(position.xz) / frame.range);
    let transmittance = edge / (1.0 + depth * (1.0 + 0.5 * depth));
    let ray = position / distance;
    let colour = sky_colour(vec3f(ray.x, mix(max(ray.y, 0.0), HAZE_RISE, transmittance.g), ray.z));
    let inscatter = colour * (1.0 - transmittance) * (1.0 - HAZE_SHADE * transmittance);
    return with_mist(Atmosphere(transmittance, inscatter), position);
}

// The share of the haze's light that lies in front of `position`. There is no haze inside a cave, so a dark cave gets
// it only when seen from afar.
fn haze_share(position: vec3f, daylight: f32) -> f32 {
    return mix(daylight, 1.0, ease(length(position) * 0.003 - 0.2));
}

// How much more strongly mist shows shafts of light than it hides the land, close to the camera.
const SHAFT_STRENGTH = 1.6;
// The most metres over which shafts are looked for.
const SHAFT_RANGE = 2500.0;

// What shadows in the mist add to the light along `ray`, within `distance` metres. The mist that `with_mist` adds is
// all in the sun, and thin near the camera. So this takes light away in the shadows, and adds it near the camera.
fn light_shafts(ray: vec3f, distance: f32, jitter: f32) -> vec3f {
    if frame.mist_density == 0.0 {
        return vec3f(0.0);
    }
    let facing = dot(ray, frame.sun);
    let forward_scatter = SHAFT_STRENGTH * (0.04 + 0.1 / (1.2 - facing));
    let span = min(distance, SHAFT_RANGE);
    let top = frame.mist_top - frame.eye_height;
    var sum = 0.0;
    var through = 1.0;
    for (var step = 0.0; step < frame.march_steps; step += 1.0) {
        let share = (step + jitter) / frame.march_steps;
        let along = span * share * share;
        let position = ray * along;
        let density = frame.mist_density * saturate((top - position.y) / MIST_SOFTNESS);
        let depth = density * 2.0 * span * share / frame.march_steps;
        let far_light = far_cascade_light(position, 1.0);
        let sun = terrain_sunlight(position) * near_cascade_light(position, far_light, 0.0);
        let cleared = MIST_CLEARING * MIST_CLEARING / ((along + MIST_CLEARING) * (along + MIST_CLEARING));
        let beam = sun * forward_scatter * exp(-along * 0.012);
        sum += through * depth * (beam - (1.0 - sun) * (1.0 - cleared) * mist_sunlight(facing));
        through *= exp(-depth * (1.0 - cleared));
    }
    return frame.sun_colour * sum;
}

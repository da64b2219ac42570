// The layer of clouds: a volume at medium and high quality, and a sheet at low quality and in reflections. Its
// constants and its functions of plain numbers come from `crates/world/src/clouds.rs`.

// Clouds have sharp edges, which long steps would dither. A step through clear air costs one sample of the cover.
const CLOUD_STEPS_PER_MIST_STEP = 4.0;

// There is cloud where this is above 0.
fn cloud_cover(uv: vec2f) -> f32 {
    return textureSampleLevel(patterns, repeating, uv, CLOUD_COVER, 0.0).x * 2.0 - 1.0 + frame.cloud_cover;
}

// The share of the sun that the clouds let through to `position`. `Clouds::sunlight_at` does the same sums.
fn sunlight_under_clouds(position: vec3f) -> f32 {
    if frame.cloud_shadows == 0.0 {
        return 1.0;
    }
    let base = frame.shading_cloud_base.x - frame.shading_cloud_base.y * (position.y + frame.eye_height);
    let overhead = position.xz + frame.sun.xz * distance_to_shading_cloud(base, frame.cloud_depth, frame.sun.y);
    return 1.0 - frame.cloud_shadows * cloud_shadow(cloud_cover(mapped(frame.clouds, overhead)), base, frame.cloud_depth);
}

// How much thicker than the mean the layer is, where it has this `cover` and this `billow`.
fn thickness_at(uv: vec2f, cover: f32, billow: f32) -> f32 {
    let broad = textureSampleLevel(patterns, repeating, uv, CLOUD_COVER, 0.0).y * 2.0 - 1.0;
    return cloud_thickness(cover - frame.cloud_cover, billow, broad, frame.cloud_cover);
}

// The thickness and the density at `position`.
fn cloud_at(position: vec3f, is_detailed: bool) -> vec2f {
    let uv = mapped(frame.clouds, position.xz);
    let cover = cloud_cover(uv);
    let above_base = position.y - frame.cloud_base;
    let up = above_base / frame.cloud_depth;
    if cloud_density(cover, up, 1.0) == 0.0 {
        return vec2f(0.0);
    }
    let uvw = vec3f(uv.x, above_base * length(frame.clouds.u.xy), uv.y) * BILLOW_REPEATS;
    var fine = 0.5;
    if is_detailed {
        fine = textureSampleLevel(billows, repeating, uvw * FINE_BILLOWS, 0.0).x;
    }
    let billow = 0.7 * textureSampleLevel(billows, repeating, uvw, 0.0).x + 0.3 * fine;
    return vec2f(thickness_at(uv, cover, billow), cloud_density(cover, up, billow));
}

// The premultiplied colour of the clouds along `ray` within `limit` metres, and how much they hide. `jitter` is from 0
// to 1.
fn clouds_along(ray: vec3f, limit: f32, jitter: f32) -> vec4f {
    let rise = select(ray.y, 1e-4, abs(ray.y) < 1e-4);
    let crossings = vec2f(frame.cloud_base, frame.cloud_base + frame.cloud_depth) / rise;
    let start = max(min(crossings.x, crossings.y), 0.0);
    let span = min(min(max(crossings.x, crossings.y), min(limit, CLOUD_RANGE)) - start, CLOUD_SPAN);
    if span <= 0.0 || frame.cloud_cover <= -1.0 {
        return vec4f(0.0);
    }
    let facing = dot(ray, frame.sun);
    let steps = CLOUD_STEPS_PER_MIST_STEP * frame.march_steps;
    var sums = vec3f(0.0);
    var through = 1.0;
    for (var step = 0.0; step < steps && through >= 0.01; step += 1.0) {
        let distance = start + span * cloud_step((step + jitter) / steps, start, span);
        let position = ray * distance;
        let cloud = cloud_at(position, true);
        if cloud.y > 0.0 {
            let near = cloud_at(position + frame.sun * NEAR_SHADE, false).y;
            let far = cloud_at(position + frame.sun * FAR_SHADE, false).y;
            let ends = vec2f(step, step + 1.0) / steps;
            let length = span * (cloud_step(ends.y, start, span) - cloud_step(ends.x, start, span));
            let stopped = through * (1.0 - exp(-CLOUD_EXTINCTION * cloud.y * length));
            let skylight = cloud_skylight(cloud.x, (position.y - frame.cloud_base) / frame.cloud_depth);
            let sent = vec3f(cloud_sunlight(near, far, facing), skylight, 1.0);
            sums += sent * stopped * cloud_visibility(distance, frame.haze);
            through -= stopped;
        }
    }
    sums /= select(1.0, 1.0 - through, through < 0.01);
    return vec4f(frame.sun_on_clouds * sums.x + frame.sky_on_clouds * sums.y, sums.z);
}

// The same for a flat sheet overhead, from a few samples of the pattern.
fn cloud_sheet(ray: vec3f) -> vec4f {
    // The sheet is at least this many metres above the camera.
    const LEAST_HEIGHT = 600.0;
    let distance = max(frame.cloud_base + 0.25 * frame.cloud_depth, LEAST_HEIGHT) / max(ray.y, 0.01);
    let uv = mapped(frame.clouds, ray.xz * distance);
    let cover = cloud_cover(uv) + 0.2 * pattern(GRAIN, uv * 8.0).y;
    // A second sample, nearer the sun, tells a cloud's lit side from its shaded one.
    let sunward = cloud_cover(mapped(frame.clouds, ray.xz * distance + frame.sun.xz * FAR_SHADE));
    let sunlight = cloud_sunlight(saturate(2.0 * cover), saturate(2.2 * sunward), dot(ray, frame.sun));
    let opacity = ease(cover * 7.0 - 0.2) * cloud_visibility(distance, frame.haze);
    let skylight = cloud_skylight(thickness_at(uv, cover, 0.5), 0.1);
    return vec4f(frame.sun_on_clouds * sunlight + frame.sky_on_clouds * skylight, 1.0) * opacity;
}

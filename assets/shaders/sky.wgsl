// The sky with its sun and clouds, and the open sea beyond the render distance. Both are drawn last, wherever nothing
// else was.

struct SkyVertex {
    @builtin(position) clip: vec4f,
    @location(0) ray: vec3f,
}

// A strip across the picture, from the height `span.x` to `span.y` in clip space.
@vertex
fn sky_vertex(@builtin(vertex_index) index: u32, @location(4) span: vec4f) -> SkyVertex {
    let corner = vec2f(f32(index & 1u) * 2.0 - 1.0, select(span.x, span.y, index == 2u || index > 3u));
    let ray = frame.forward + frame.right * frame.half_width * corner.x + frame.up * frame.half_height * corner.y;
    return SkyVertex(vec4f(corner, 0.0, 1.0), ray);
}

// The light of the sun's disc and of the glare around it.
fn sun_glare(ray: vec3f) -> vec3f {
    let facing = dot(ray, frame.sun);
    // Haze hides the sun as it hides the land, and most near the horizon.
    let murk = frame.haze * 1500.0 / (max(ray.y, 0.0) + 0.08);
    let clear = 1.0 / (1.0 + murk * murk * murk * murk * 0.3);
    let halo = 0.0032 / (1.024 - facing) * saturate(ray.y * 14.0);
    let disc = 14.0 * ease((facing - 0.99988) * 20000.0) * saturate(ray.y * 200.0);
    return frame.sun_colour * (halo + disc) * clear * clear;
}

// Lays the clouds along `ray` over the colour of the `sky`.
fn with_clouds(sky: vec3f, ray: vec3f) -> vec3f {
    let uv = mapped(frame.clouds, ray.xz * CLOUD_HEIGHT / (max(ray.y, 0.0) + CLOUD_DOME));
    let wisps = pattern(GRAIN, uv * WISP_SCALE).y + 0.45 * pattern(GRAIN, uv * SHRED_SCALE).z;
    let here = pattern(GRAIN, uv).x;
    // A second sample, nearer the sun, tells a cloud's lit side from its shaded one.
    let toward_sun = vec2f(dot(frame.clouds.u.xy, frame.sun.xz), dot(frame.clouds.v.xy, frame.sun.xz));
    let sunward = pattern(GRAIN, uv + toward_sun * 330.0).x;
    let thickness = here + WISP_THICKNESS * wisps + COVER_THICKNESS * frame.cloud_cover + CLEAR_THICKNESS;
    let lit = saturate(0.75 + 2.2 * (here - sunward) - 1.1 * thickness);
    let facing = dot(ray, frame.sun);
    let forward_scatter = facing * saturate(facing);
    let shaded = (frame.horizon * 0.5 + frame.ambient * 0.45) * (1.0 - 0.5 * frame.dusk);
    // A low sun lights the clouds from below, even after it has set on the land.
    let sunlit = frame.sun_colour * (0.27 + 0.12 * forward_scatter) * (1.0 - 0.7 * frame.dusk)
        + frame.afterglow * (0.5 + 0.45 * forward_scatter) * lit;
    let opacity = ease(thickness * 4.2) * ease(ray.y * 7.0 - 0.35) * 0.94 * saturate(frame.cloud_cover * 20.0);
    return mix(sky, shaded + sunlit * lit, opacity);
}

@fragment
fn sky_fragment(in: SkyVertex) -> @location(0) vec4f {
    let ray = normalize(in.ray);
    var colour = with_clouds(sky_colour(ray) + sun_glare(ray), ray);
    colour = with_mist(Atmosphere(vec3f(0.0), colour), ray * min(frame.range, 1e5)).inscatter;
    // A little noise hides the banding of an eight-bit gradient.
    colour *= 0.994 + 0.012 * dither(in.clip.xy);
    return vec4f(tone_map(colour), 1.0);
}

@fragment
fn open_sea_fragment(in: SkyVertex) -> @location(0) vec4f {
    let surface = in.ray * (frame.palette.sea_level - frame.eye_height) / min(in.ray.y, -1e-6);
    let air = atmosphere_to(surface);
    let water = water_colour(surface, vec3f(0.0), 1e4, 1.0, still_water(surface), sea_tint());
    let colour = water * air.transmittance + air.inscatter;
    return vec4f(tone_map(colour), 1.0);
}

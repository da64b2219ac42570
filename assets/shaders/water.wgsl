// The sea is no mesh. The ground's shader and the sky's each find where their ray meets its level, so the shore
// is exact and nothing is sorted.

// How many times a reflected ray looks for land. With none, the water mirrors only the sky.
override MIRROR_STEPS: i32 = 12;

// `sky`, or a rough colour of the land that hides it along `ray` from `surface`.
fn mirrored_land(surface: vec3f, ray: vec3f, sky: vec3f, jitter: f32) -> vec3f {
    let map = frame.sunlight_maps[1];
    var distance = 70.0 * (1.0 + jitter);
    var open = 1.0;
    var land = vec3f(0.0);
    for (var step = 0; step < MIRROR_STEPS; step++) {
        let uv = (surface.xz + ray.xz * distance - map.xy) * map.z;
        let texel = textureSampleLevel(sunlight, clamped, uv, 1, 0.0);
        let height = texel.g * texel.g * 3600.0;
        let inside = saturate(10.0 - 20.0 * max(abs(uv.x - 0.5), abs(uv.y - 0.5)));
        let hit = open * inside * saturate((height / distance - ray.y) * 22.0);
        land += hit * vec3f(ray.y * distance, texel.r, distance);
        open -= hit;
        distance *= 1.45;
    }
    land /= max(1.0 - open, 1e-4);
    let albedo = to_linear(mix(frame.palette.bands[0].rgb * 0.6, frame.palette.rock.rgb * 0.8, saturate(land.x * 0.003)));
    let lit = albedo * (frame.ambient.rgb + 0.4 * frame.sun_colour.rgb * land.y);
    return mix(mix(sky, lit, 0.92 / (1.0 + land.z * frame.haze)), sky, open);
}

// The colour of the water at `surface`, over a bed of colour `bed` that lies `depth` below it.
fn water(surface: vec3f, bed: vec3f, depth: f32, sun: f32) -> vec3f {
    let distance = length(surface);
    let ray = surface / distance;
    let waves = frame.shallow.w;
    let drift = frame.time * waves * vec2f(0.011, 0.006);
    let swell = pattern(GRAIN, mapped(frame.medium, surface.xz) * 3.0 + 0.3 * drift);
    let ripples = pattern(GRAIN, mapped(frame.fine, surface.xz) * vec2f(1.0, 2.0) - 2.0 * drift);
    let tilt = (0.13 * swell.xy + 0.24 * ripples.xy) * waves;
    let normal = normalize(vec3f(tilt.x, 1.0, tilt.y));

    let path = depth * frame.deep.w * (0.6 + 0.4 / (0.25 - ray.y));
    let light = frame.ambient.rgb + frame.sun_colour.rgb * saturate(frame.sun.y) * sun;
    let tinted = bed * mix(vec3f(1.0), frame.shallow.rgb, 1.0 - exp(-4.0 * path));
    let body = mix(frame.deep.rgb * light, tinted + 0.1 * frame.shallow.rgb * light * saturate(2.0 * path), exp(-1.1 * path));

    // Rough water shows mostly the sides of waves that face the viewer, and so mirrors higher up.
    let bounced = reflect(ray, normalize(normal + vec3f(0.0, 1.0, 0.0)));
    let mirrored = normalize(vec3f(bounced.x, abs(bounced.y) + 0.14 * waves + 0.01, bounced.z));
    let above = mirrored_land(surface, mirrored, sky_colour(mirrored), 0.5 * ripples.w);
    let grazing = 1.0 - saturate(dot(-ray, normal) + 0.2 * waves);
    let fresnel = 0.025 + 0.8 * grazing * grazing * grazing * grazing * grazing;
    let glint = pow(saturate(dot(reflect(ray, normal), frame.sun.xyz)), 260.0) * sun;
    let wet = saturate(depth * 4.0);
    let colour = mix(body, above * (0.75 + 0.25 * sun), fresnel * wet) + frame.sun_colour.rgb * glint * (0.3 + 2.0 * fresnel) * wet;

    let surge = 0.5 + 0.5 * sin(depth * 9.0 + frame.time * 1.6 * min(waves * 10.0, 1.0) + 5.0 * swell.z);
    let foam = ease((1.0 - depth / (0.15 + 1.3 * waves)) * (0.6 + 0.6 * surge) + 1.2 * ripples.z - 0.25) * saturate(depth * 25.0);
    return mix(colour, 0.75 * light, foam * saturate(2.0 - depth) * saturate(0.25 + 1.2 * waves));
}

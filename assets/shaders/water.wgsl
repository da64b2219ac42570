// The sea is no mesh. The ground's shader and the sky's each find where their ray meets its level, so the shore
// is exact and nothing is sorted.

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

    var mirrored = reflect(ray, normal);
    mirrored.y = abs(mirrored.y) + 0.12 * waves + 0.04;
    mirrored = normalize(mirrored);
    let grazing = 1.0 - saturate(dot(-ray, normal) + 0.2 * waves);
    let fresnel = 0.025 + 0.8 * grazing * grazing * grazing * grazing * grazing;
    let glint = pow(saturate(dot(reflect(ray, normal), frame.sun.xyz)), 260.0) * sun;
    let wet = saturate(depth * 4.0);
    let colour = mix(body, sky_colour(mirrored) * (0.6 + 0.4 * sun), fresnel * wet) + frame.sun_colour.rgb * glint * (0.3 + 2.0 * fresnel) * wet;

    let surge = 0.5 + 0.5 * sin(depth * 9.0 + frame.time * 1.6 * min(waves * 10.0, 1.0) + 5.0 * swell.z);
    let foam = ease((1.0 - depth / (0.15 + 1.3 * waves)) * (0.6 + 0.6 * surge) + 1.2 * ripples.z - 0.25) * saturate(depth * 25.0);
    return mix(colour, 0.75 * light, foam * saturate(2.0 - depth) * saturate(0.25 + 1.2 * waves));
}

// What a camera under water makes of `colour` at `distance`.
fn submerged(colour: vec3f, distance: f32) -> vec3f {
    let murk = (frame.deep.rgb + 0.05 * frame.shallow.rgb) * (frame.ambient.rgb + frame.sun_colour.rgb * saturate(frame.sun.y));
    return mix(murk, colour * frame.shallow.rgb, exp(-0.25 * distance * frame.deep.w));
}

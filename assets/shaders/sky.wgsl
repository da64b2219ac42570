// The sky with its sun, moon and stars, and the open sea beyond the render distance. Both are drawn last, wherever
// nothing else was.

struct SkyVertex {
    @builtin(position) clip: vec4f,
    @location(0) ray: vec3f,
}

// The ray through a point of the whole picture, whose coordinates run from -1 to 1. It reaches one metre ahead.
fn ray_through(point: vec2f) -> vec3f {
    return frame.forward + frame.right * frame.half_width * point.x + frame.up * frame.half_height * point.y;
}

// A strip across the target, from the height `span.x` to `span.y` in the whole picture.
@vertex
fn sky_vertex(@builtin(vertex_index) index: u32, @location(4) span: vec4f) -> SkyVertex {
    let height = select(span.x, span.y, index == 2u || index > 3u);
    // A strip that ends on the picture's edge must reach the target's, however that is shifted.
    let in_target = select(clamp(height * frame.window.y + frame.window.w, -1.0, 1.0), height, abs(height) >= 1.0);
    let corner = vec2f(f32(index & 1u) * 2.0 - 1.0, in_target);
    return SkyVertex(vec4f(corner, 0.0, 1.0), ray_through((corner - frame.window.zw) / frame.window.xy));
}

// The sky is divided into cells of about this many to a radian, each of which may hold a star.
const STAR_CELLS = 90.0;

fn starlight(ray: vec3f) -> vec3f {
    let cell = floor(ray * STAR_CELLS);
    let random = hash_to_vec4(u32(dot(cell + STAR_CELLS, vec3f(1.0, 191.0, 36481.0))));
    let off_star = distance(ray, normalize(cell + 0.25 + 0.5 * random.xyz));
    // A star is a point, so its light is spread over a pixel of any size.
    let radius = max(frame.pixel_angle, 0.0005);
    let brightness = pow(random.w, 24.0) * 6e-7 / (radius * radius) * saturate(5.0 * ray.y);
    return mix(vec3f(1.0, 0.85, 0.7), vec3f(0.75, 0.85, 1.0), random.x) * brightness * saturate(1.0 - off_star / radius);
}

// Lays the mist toward the horizon over the colour of the sky.
fn sky_in_mist(colour: vec3f, ray: vec3f) -> vec3f {
    return with_mist(Atmosphere(vec3f(0.0), colour), ray * min(frame.range, 1e5)).inscatter;
}

@fragment
fn sky_fragment(in: SkyVertex) -> @location(0) vec4f {
    let ray = normalize(in.ray);
    var colour = sky_colour(ray) + frame.sun_colour * sun_glare(distance(ray, frame.sun), ray.y, frame.haze);
    if MULTISAMPLED && frame.stars > 0.0 {
        colour += frame.stars * starlight(ray);
    }
    if !MULTISAMPLED {
        let cloud = cloud_sheet(ray);
        // A little noise hides the banding of an eight-bit gradient.
        colour = (colour * (1.0 - cloud.a) + cloud.rgb) * (0.994 + 0.012 * dither(in.clip.xy));
    }
    return vec4f(output(sky_in_mist(colour, ray), vec3f(0.0)), 1.0);
}

@fragment
fn open_sea_fragment(in: SkyVertex) -> @location(0) vec4f {
    let surface = in.ray * (frame.palette.sea_level - frame.eye_height) / min(in.ray.y, -1e-6);
    let air = atmosphere_to(surface);
    let water = water_colour(surface, vec3f(0.0), 1e4, 1.0, still_water(surface), sea_tint());
    return vec4f(output(water * air.transmittance + air.inscatter, UP), 1.0);
}

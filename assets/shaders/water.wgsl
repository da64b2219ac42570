// The sea, rivers and lakes. Water has no mesh: the shaders of the ground and of the sky each find where their ray
// meets its level. So the shore is exact, and nothing needs sorting.

const EIGHTH_TURN = 0.7854;

// Where the ray to `position` meets water at the height `level`, or `position` itself if it meets none.
fn first_hit_at_level(position: vec3f, level: f32) -> vec3f {
    let sight = sight_line(position);
    let on_water = position + sight * (level - position.y) / min(sight.y, -1e-4);
    return select(position, on_water, WET && position.y < level && level < 0.0);
}

// Marches `ray` from `surface` over the heights in the middle sunlight map. Returns a rough colour of the land that it
// meets, or `sky` if it meets none.
fn reflected_land(surface: vec3f, ray: vec3f, sky: vec3f, jitter: f32) -> vec3f {
    let map = frame.sunlight_maps[1];
    var distance = 70.0 * (1.0 + jitter);
    var open = 1.0;
    // The height, the sunlight and the distance of what the ray meets, weighted by how much of the ray each step stops.
    var land = vec3f(0.0);
    for (var step = 0; step < REFLECTION_STEPS; step++) {
        let uv = (surface.xz + ray.xz * distance - map.xy) * map.z;
        let texel = textureSampleLevel(sunlight, clamped, uv, 1, 0.0);
        let height = texel.g * texel.g * 3600.0 + map.w - frame.eye_height - surface.y;
        let inside = saturate(10.0 - 20.0 * max(abs(uv.x - 0.5), abs(uv.y - 0.5)));
        let hit = open * inside * saturate((height / distance - ray.y) * 22.0);
        land += hit * vec3f(ray.y * distance, texel.r, distance);
        open -= hit;
        distance *= 1.45;
    }
    land /= max(1.0 - open, 1e-4);
    let rockiness = saturate(land.x * 0.003);
    let albedo = to_linear(mix(frame.palette.bands[0].rgb * 0.6, frame.palette.rock.rgb * 0.8, rockiness));
    let lit = albedo * (frame.ambient + 0.4 * frame.sun_colour * land.y);
    return mix(mix(sky, lit, 0.92 / (1.0 + land.z * frame.haze)), sky, open);
}

// The waves, ripples and foam at one point of the water's surface.
struct WaterMotion {
    // The normal's x and z.
    tilt: vec2f,
    // From 0 for a mirror to 1 for a rough sea.
    waves: f32,
    // Noise at the scale of the swell and of the ripples, from -1 to 1, which breaks up the foam.
    swell: f32,
    ripples: vec2f,
    // The share of white water, and 1 on a running river but 0 on still water.
    white: f32,
    running: f32,
    // The height of the swell, from 0 to 1. Only the sea has any.
    surf: f32,
}

// Three trains of swell. Each has its crests per repeat of the medium pattern along u and v, and its radians a second.
const SWELLS = array(vec3f(3.0, 1.0, 0.9), vec3f(4.0, 3.0, 1.2), vec3f(8.0, -1.0, 1.5));

// The x and z of the normal of the swell. `bend` is a noise that keeps its crests from running straight.
fn swell_tilt(uv: vec2f, bend: vec4f) -> vec2f {
    var tilt = vec2f(0.0);
    for (var train = 0; train < 3; train++) {
        let wave = SWELLS[train];
        let phase = TAU * (dot(wave.xy, uv) + 0.8 * bend[train]) - wave.z * frame.time;
        let heading = normalize(wave.x * frame.medium.u.xy + wave.y * frame.medium.v.xy);
        // Crests are sharper than troughs, and come in sets.
        tilt += heading * sin(phase + 0.5 * sin(phase)) * saturate(0.6 + 1.5 * bend[train + 1]);
    }
    return tilt;
}

fn still_water(surface: vec3f) -> WaterMotion {
    let waves = frame.waves;
    let drift = frame.time * waves * vec2f(0.011, 0.006);
    let uv = mapped(frame.medium, surface.xz);
    let swell = pattern(GRAIN, uv * 3.0 + 0.3 * drift);
    // The swell's noise shifts the ripples, whose repeats would otherwise show as a grid.
    let ripples = pattern(GRAIN, mapped(frame.fine, surface.xz) * vec2f(1.0, 2.0) - 2.0 * drift + 0.25 * swell.zw);
    let surf = frame.swell * f32(abs(surface.y + frame.eye_height - frame.palette.sea_level) < 0.3);
    var tilt = (0.13 * swell.xy + 0.24 * ripples.xy) * waves;
    if MULTISAMPLED {
        let bend = textureSampleLevel(patterns, repeating, mapped(frame.broad, surface.xz) * 2.0, GRAIN, 2.5) * 2.0 - 1.0;
        // Far crests are closer together than pixels.
        let footprint = dot(surface, surface) * frame.pixel_angle / max(-surface.y, 1.0);
        tilt += 0.22 * surf * saturate(1.5 - footprint * 0.1) * swell_tilt(uv, bend);
    }
    return WaterMotion(tilt, waves, swell.z, ripples.zw, 0.0, 0.0, surf);
}

// Streaks that slide along one of the texture's eight compass directions. Whole-number factors keep the texture
// seamless.
fn streaks(uv: vec2f, direction: f32) -> vec4f {
    let along = round(vec2f(cos(direction * EIGHTH_TURN), sin(direction * EIGHTH_TURN)));
    return pattern(GRAIN, vec2f(dot(uv, along) - 0.07 * frame.time, 3.0 * dot(uv, vec2f(-along.y, along.x))));
}

// The motion of a river, which becomes `still` where the `current` is 0. The streaks of the two nearest directions are
// blended, so that a bend stretches nothing.
fn running_water(surface: vec3f, still: WaterMotion, current: vec2f) -> WaterMotion {
    let speed = length(current);
    let uv = mapped(frame.fine, surface.xz);
    let eighths = atan2(dot(frame.fine.v.xy, current), dot(frame.fine.u.xy, current) + 1e-9) / EIGHTH_TURN;
    let even = 2.0 * round(0.5 * eighths);
    let odd = 2.0 * floor(0.5 * eighths) + 1.0;
    let share = ease(abs(eighths - even));
    let flow = mix(streaks(uv, even), streaks(uv, odd), share) * inverseSqrt(1.0 - 2.0 * share * (1.0 - share));
    let running = saturate(speed);
    let foam = saturate(speed - 1.0);
    // Foam stands in lumps that the passing streaks stir, and never covers all the water.
    let lumps = pattern(GRAIN, 4.0 * uv + 0.12 * flow.xy);
    let froth = 1.5 * foam - 0.55 + 1.3 * flow.z + 1.1 * lumps.z + 0.5 * still.swell;
    // Faint streaks show the flow of a calm river from above, where its ripples mirror little.
    let drifting = 0.05 * ease(1.2 * flow.z + 0.3 * lumps.w) * running;
    let white = max((0.8 * ease(froth) + 0.2 * saturate(froth - 0.9)) * saturate(foam * 8.0), drifting);
    let tilt = flow.xy * (0.09 + 0.5 * foam) + lumps.xy * (0.04 + 1.1 * foam);
    let waves = mix(still.waves, 0.1 + foam, running);
    // The swell does not run up a river.
    let surf = still.surf * saturate(1.0 - 10.0 * speed);
    return WaterMotion(mix(still.tilt, tilt, running), waves, still.swell, still.ripples, white, running, surf);
}

// What the water at `surface` reflects along `ray`. Near the level of the planar reflection it is that picture, and
// elsewhere an estimate.
fn reflection(surface: vec3f, ray: vec3f, motion: WaterMotion) -> vec3f {
    // Rough water shows mostly the sides of waves that face the viewer, and so mirrors higher up.
    let raised = normalize(vec3f(ray.x, abs(ray.y) + 0.14 * motion.waves + 0.01, ray.z));
    let guessed = reflected_land(surface, raised, sky_colour(raised), 0.5 * motion.ripples.y);
    if REFLECTION_STEPS == 0 || frame.has_reflection == 0.0 {
        return guessed;
    }
    let clip = frame.projection * vec4f(mix(normalize(surface), vec3f(ray.x, -abs(ray.y), ray.z), 0.7), 0.0);
    let drawn = textureSampleLevel(planar_reflection, clamped, clip.xy / clip.w * 0.5 + 0.5, 0.0).rgb;
    let off_level = abs(surface.y - frame.reflection_level) / (1.5 + 0.015 * length(surface));
    // The reflection was drawn through the tone curve.
    let light = vec3f(before_filmic(drawn.r), before_filmic(drawn.g), before_filmic(drawn.b)) / frame.adaptation;
    return mix(guessed, light, saturate(2.0 - off_level));
}

// The colours of deep and of shallow water, and one over its clarity.
struct WaterTint {
    deep: vec3f,
    shallow: vec3f,
    extinction: f32,
}

fn sea_tint() -> WaterTint {
    return WaterTint(frame.deep_water, frame.shallow_water, frame.water_extinction);
}

// The tint of water that has an sRGB colour of its own. That is premultiplied by its share, and the sea's has the rest.
fn water_tint(own_colour: vec4f) -> WaterTint {
    let sea = sea_tint();
    if !LAYERED {
        return sea;
    }
    let share = own_colour.a;
    let own = to_linear(own_colour.rgb / max(share, 0.004));
    let shallow = own * OWN_SHALLOWS_BRIGHTNESS / max(max(own.r, own.g), max(own.b, 0.001));
    let extinction = sea.extinction * mix(1.0, OWN_WATER_MURKINESS, share);
    return WaterTint(mix(sea.deep, own, share), mix(sea.shallow, shallow, share), extinction);
}

// The light that comes up out of `depth` metres of water along `ray`, when `light` falls on it.
fn water_body(ray: vec3f, bed: vec3f, depth: f32, light: vec3f, tint: WaterTint) -> vec3f {
    let path = depth * tint.extinction * (0.6 + 0.4 / (0.25 + abs(ray.y)));
    let tinted_bed = bed * mix(vec3f(1.0), tint.shallow, 1.0 - exp(-4.0 * path));
    let shallows = tinted_bed + 0.1 * tint.shallow * light * saturate(2.0 * path);
    return mix(tint.deep * light, shallows, exp(-1.1 * path));
}

// The share of the sea that breaking swell makes white. A wave breaks where the water is little deeper than the wave is
// high, and leaves foam behind it that thins into lace.
fn breakers(depth: f32, motion: WaterMotion) -> f32 {
    let outward = depth / (9.0 * motion.surf + 1e-3);
    let behind_crest = fract(3.2 * sqrt(outward) + 0.11 * frame.time + 0.35 * motion.swell);
    let foam = saturate(30.0 * behind_crest) * exp(-3.0 * behind_crest) * saturate(2.5 - 2.5 * outward + 2.0 * motion.swell);
    let lace = 1.0 - 4.0 * abs(motion.ripples.x + 0.5 * motion.ripples.y);
    return ease(2.2 * foam - 0.55 + 0.5 * lace) * saturate(6.0 * foam) * saturate(depth * 25.0) * f32(outward < 2.0);
}

// The share of still water that the surf along its shore makes white.
fn surf_share(depth: f32, motion: WaterMotion) -> f32 {
    let waves = motion.waves;
    let surge = 0.5 + 0.5 * sin(depth * 9.0 + frame.time * 1.6 * min(waves * 10.0, 1.0) + 5.0 * motion.swell);
    let near_shore = 1.0 - depth / (0.15 + 1.3 * waves);
    let foam = ease(near_shore * (0.6 + 0.6 * surge) + 1.2 * motion.ripples.x - 0.25) * saturate(depth * 25.0);
    let lapping = foam * saturate(2.0 - depth) * saturate(0.25 + 1.2 * waves);
    if !MULTISAMPLED {
        return lapping * (1.0 - motion.running);
    }
    return max(lapping, breakers(depth, motion)) * (1.0 - motion.running);
}

// The colour of ice under `light`, which mirrors `reflected` where it is bare. Snow has drifted over it, and lies along
// its shore.
fn ice_colour(depth: f32, light: vec3f, reflected: vec3f, motion: WaterMotion) -> vec3f {
    let snow = frame.snowfall * ease(0.5 + 3.0 * motion.swell + 0.8 * motion.ripples.x + 1.5 * saturate(1.0 - depth));
    let cracks = saturate(1.0 - 40.0 * abs(motion.swell + 0.1 * motion.ripples.y + 0.25));
    let bare = vec3f(ICE_RED, ICE_GREEN, ICE_BLUE) * light * (0.6 + 0.6 * cracks + 0.2 * motion.ripples.y) + 0.7 * reflected;
    return mix(bare, SNOW_ALBEDO * light, snow);
}

// The colour of the water at `surface`, over a bed of colour `bed` that lies `depth` metres below it. `sun` is the
// share of the sun that reaches the surface.
fn water_colour(surface: vec3f, bed: vec3f, depth: f32, sun: f32, motion: WaterMotion, tint: WaterTint) -> vec3f {
    let ray = surface / length(surface);
    let normal = normalize(vec3f(motion.tilt.x, 1.0, motion.tilt.y));
    let light = frame.ambient + frame.sun_colour * saturate(frame.sun.y) * sun;

    let reflected = reflection(surface, reflect(ray, normalize(normal + vec3f(0.0, 1.0, 0.0))), motion);
    let grazing = 1.0 - saturate(dot(-ray, normal) + 0.2 * motion.waves);
    let fresnel = 0.025 + 0.8 * grazing * grazing * grazing * grazing * grazing;
    let glint = pow(saturate(dot(reflect(ray, normal), frame.sun)), 260.0) * sun;
    let wet = saturate(depth * 4.0);
    let clear = mix(water_body(ray, bed, depth, light, tint), reflected * (0.94 + 0.06 * sun), fresnel * wet)
        + frame.sun_colour * glint * (0.3 + 2.0 * fresnel) * wet;
    var calm = mix(clear, 0.75 * light, surf_share(depth, motion));
    if frame.ice > 0.0 {
        calm = mix(calm, ice_colour(depth, light, reflected * fresnel, motion), frame.ice * saturate(1.0 - 2.0 * motion.running));
    }
    if !DRAINED {
        return calm;
    }

    // Bubbles under the surface pale a river between its lumps of foam.
    let bubbles = 0.5 * motion.running * saturate(2.0 * motion.waves - 0.4) * wet;
    let bubbly = mix(calm, 0.3 * tint.shallow * light, bubbles);
    let lumps = 1.15 * frame.ambient * (normal.y * normal.y + 0.4 * normal.x)
        + frame.sun_colour * saturate(dot(normal, frame.sun)) * sun;
    return mix(bubbly, 0.8 * lumps, motion.white * saturate(depth * 12.0));
}

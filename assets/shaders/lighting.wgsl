// The lighting that all shaders share: the sun and its shadows, the lamp, shine, foliage and the tone curve.

// The shadow maps are read this many metres nearer the sun than the ground, so that it does not shade itself.
const GROUND_SHADOW_BIAS = 0.3;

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

// The shares of the sun and of the sky that mountains and clouds let through to `position`. The two sunlight maps
// that suit its distance are blended.
fn terrain_light(position: vec3f) -> vec2f {
    let ground = position.xz;
    let distance = length(ground);
    let outer = distance * frame.sunlight_maps[0].z > 0.37;
    let near = select(frame.sunlight_maps[0], frame.sunlight_maps[1], outer);
    let far = select(frame.sunlight_maps[1], frame.sunlight_maps[2], outer);
    let sharp = textureSampleLevel(sunlight, clamped, (ground - near.xy) * near.z, i32(outer), 0.0).rb;
    let coarse = textureSampleLevel(sunlight, clamped, (ground - far.xy) * far.z, i32(outer) + 1, 0.0).rb;
    let past_mountains = mix(sharp, coarse, saturate(distance * near.z * 7.0 - 1.59));
    return past_mountains * vec2f(sunlight_under_clouds(position), 1.0);
}

fn terrain_sunlight(position: vec3f) -> f32 {
    return terrain_light(position).x;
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

// Whether there are more far cascades than the first. Only a long lens has them.
fn has_outer_cascades() -> bool {
    return MULTISAMPLED && frame.far_cascades > 1.0;
}

// The weight at `position` of one of those, whose map is at `layer`.
fn outer_cascade_weight(layer: i32, position: vec3f) -> f32 {
    let disc = frame.shadow_discs[layer];
    let around_camera = vec4f(0.0, 0.0, disc.w, 0.0);
    return cascade_weight(disc, position) * cascade_weight(around_camera, position);
}

// A coarser map has to be read further from a surface. This is how many metres further than in the first far cascade.
fn outer_cascade_bias(layer: i32) -> f32 {
    return GROUND_SHADOW_BIAS * (frame.shadow_discs[layer].z / frame.shadow_discs[i32(FAR_SUN)].z - 1.0);
}

fn sun_map_light(position: vec3f, layer: i32) -> f32 {
    return shadow_lookup((frame.to_shadow[layer] * vec4f(position, 1.0)).xyz, layer);
}

// The share of the sun that the far cascades let through to `position`, or `beyond` outside them.
fn far_cascade_light(position: vec3f, beyond: f32) -> f32 {
    var light = beyond;
    if has_outer_cascades() {
        for (var cascade = frame.far_cascades - 1.0; cascade > 0.0; cascade -= 1.0) {
            let layer = i32(FAR_SUN + LAYERS_PER_CASCADE * cascade);
            let weight = outer_cascade_weight(layer, position);
            if weight > 0.0 {
                light = mix(light, sun_map_light(position + frame.sun * outer_cascade_bias(layer), layer), weight);
            }
        }
    }
    let first = i32(FAR_SUN);
    return mix(light, sun_map_light(position, first), cascade_weight(frame.shadow_discs[first], position));
}

// The share of the sun that the near cascade lets through, or `coarse` outside it. The share `leak` of `coarse` stays
// even inside. With one tap there is no near cascade.
fn near_cascade_light(position: vec3f, coarse: f32, leak: f32) -> f32 {
    if SHADOW_TAPS == 1 {
        return coarse;
    }
    let sharp = sun_map_light(position, i32(NEAR_SUN));
    return mix(coarse, sharp, (1.0 - leak) * cascade_weight(frame.shadow_discs[i32(NEAR_SUN)], position));
}

// The share of the sun that all cascades let through to the ground, or `beyond` outside them.
fn shadow_map_light(position: vec3f, beyond: f32) -> f32 {
    let lifted = position + frame.sun * GROUND_SHADOW_BIAS;
    return near_cascade_light(lifted, far_cascade_light(lifted, beyond), 0.0);
}

// The share of the sun that other trees let through to a point that is the share `up` of the way up a tree. The far
// cascade holds flat impostors, so it is read `clear` metres nearer the sun, past the tree's own impostor.
fn neighbour_light(position: vec3f, clear: f32, up: f32, is_tree: f32) -> f32 {
    let usual = 1.0 - min(0.6 * frame.crown_overlap, 0.85) * (1.0 - up) * is_tree;
    return mix(usual, far_cascade_light(position + frame.sun * clear, usual), 1.0 - 0.3 * up * is_tree);
}

fn tone_map(light: vec3f) -> vec3f {
    let exposed = light * frame.adaptation;
    return vec3f(filmic(exposed.r), filmic(exposed.g), filmic(exposed.b));
}

// What a fragment writes for the `light` that reaches the camera from a surface with this `normal`.
fn output(light: vec3f, normal: vec3f) -> vec3f {
    if MULTISAMPLED {
        return select(light, normal, frame.shows_normals > 0.5);
    }
    return tone_map(light);
}

// The share of the light that a surface reflects straight back, when it is dry and when it is wet.
const DRY_REFLECTANCE = 0.012;
const WET_REFLECTANCE = 0.024;

// The sun and the sky as a surface mirrors them, by the GGX distribution with Kelemen's visibility. `light` holds the
// shares of the two that reach it.
fn shine(position: vec3f, normal: vec3f, roughness: f32, wetness: f32, light: vec2f) -> vec3f {
    let view = -normalize(sight_line(position));
    let halfway = normalize(view + frame.sun);
    let spread = roughness * roughness * roughness * roughness;
    let along = saturate(dot(normal, halfway));
    let peak = along * along * (spread - 1.0) + 1.0;
    let incidence = clamp(dot(view, halfway), 0.15, 1.0);
    let reflectance = mix(DRY_REFLECTANCE, WET_REFLECTANCE, wetness);
    let smoothness = (1.0 - roughness) * (1.0 - roughness);
    let of_sun = (reflectance + smoothness * pow(1.0 - incidence, 5.0)) * spread / (4.0 * peak * peak * incidence * incidence);
    let of_sky = reflectance + 0.6 * smoothness * pow(1.0 - saturate(dot(normal, view)), 5.0);
    let sky = mix(sky_colour(reflect(-view, normal)), frame.ambient, roughness);
    return frame.sun_colour * of_sun * saturate(dot(normal, frame.sun)) * light.x + sky * of_sky * light.y;
}

// How much of the sun shines through a leaf that is seen along `ray`.
fn leaf_translucency(ray: vec3f) -> f32 {
    let behind = saturate(dot(ray, frame.sun));
    return (0.06 + 0.75 * behind * behind * behind) * (1.0 - 0.85 * frame.snowfall);
}

// One point of leaf or bark.
struct Foliage {
    albedo: vec3f,
    normal: vec3f,
    // The share of the light that the model's own crown lets through, and the share of the sky that all else does.
    occlusion: f32,
    open: f32,
    // 1 on a leaf, and 0 on bark.
    is_leaf: f32,
}

// The colour of the light that shines through a leaf.
const TRANSLUCENT_TINT = vec3f(1.1, 1.15, 0.4);

// `sun` is the share of the sun that reaches the point, and `translucency` is from `leaf_translucency`.
fn lit_foliage(point: Foliage, sun: f32, translucency: f32) -> vec3f {
    let facing = dot(point.normal, frame.sun);
    let diffuse = saturate(mix(facing, facing * 0.78 + 0.25, point.is_leaf));
    let direct = diffuse + TRANSLUCENT_TINT * point.is_leaf * point.occlusion * translucency;
    let ambient = ambient_light(normalize(point.normal + point.is_leaf * 1.01 * UP), point.open);
    return point.albedo * point.occlusion * (frame.sun_colour * sun * direct + ambient);
}

// The passes that finish a picture at medium and high quality. The first adds the clouds and the shafts of light to the
// scene's linear light, and is blended into the mean of the samples so far. The second shows that mean.

// The scene, or the mean of the samples.
@group(1) @binding(0) var picture: texture_2d<f32>;
@group(1) @binding(1) var scene_depth: texture_depth_multisampled_2d;

// The depth that the sky has in a render's depth channel, in metres. It is the same as Blender's.
const SKY_DEPTH = 1e10;

// The ray from `sky_vertex` is multiplied by this to reach what one `sample` of the pixel shows.
fn depth_at(in: SkyVertex, sample: i32) -> f32 {
    let stored = textureLoad(scene_depth, vec2i(in.clip.xy), sample);
    let to_land = select(SKY_DEPTH, NEAR_PLANE / stored, stored > 0.0);
    // The sea has no mesh, so the depth buffer has its bed.
    let to_sea = (frame.palette.sea_level - frame.eye_height) / min(in.ray.y, -1e-9);
    return select(to_land, min(to_land, to_sea), in.ray.y < 0.0 && to_sea > 0.0 && frame.palette.sea_level > -1e5);
}

// The clouds within `distance` metres along `ray`, as they show through the mist.
fn misted_clouds(ray: vec3f, distance: f32, jitter: f32) -> vec4f {
    let cloud = clouds_along(ray, distance, jitter);
    // The mist is in front of the clouds, unless the camera looks down on it through them.
    let misted = select(cloud.rgb, sky_in_mist(cloud.rgb / max(cloud.a, 1e-4), ray) * cloud.a, distance > frame.range);
    return vec4f(misted, cloud.a);
}

@fragment
fn volumes_fragment(in: SkyVertex) -> @location(0) vec4f {
    var light = textureLoad(picture, vec2i(in.clip.xy), 0).rgb;
    if frame.unlit > 0.5 || frame.top_view_distance > 0.0 {
        return vec4f(light, 1.0);
    }
    let ray = normalize(in.ray);
    let depths = vec4f(depth_at(in, 0), depth_at(in, 1), depth_at(in, 2), depth_at(in, 3));
    let distance = min(min(depths.x, depths.y), min(depths.z, depths.w)) * length(in.ray);
    let jitter = dither(in.clip.xy);

    // A pixel on the skyline shows both land and sky, and each part has its own clouds in front of it.
    let sky_share = dot(vec4f(depths == vec4f(SKY_DEPTH)), vec4f(0.25));
    let open_sky = select(sky_share * sky_in_mist(sky_colour(ray), ray), light, sky_share == 1.0);
    let parts = array(vec4f(light - open_sky, 1.0 - sky_share), vec4f(open_sky, sky_share));
    let shafts = light_shafts(ray, distance, jitter);
    light = vec3f(0.0);
    for (var index = i32(sky_share == 1.0); index <= i32(sky_share > 0.0); index++) {
        let part = parts[index];
        let cloud = misted_clouds(ray, select(distance, SKY_DEPTH, index == 1), jitter);
        light += (part.rgb + shafts * part.a) * (1.0 - cloud.a) + cloud.rgb * part.a;
    }
    // One sample's light may be negative, but no number that is not finite may spoil the mean.
    return vec4f(clamp(light, vec3f(-100.0), vec3f(1000.0)), 1.0);
}

@fragment
fn present_fragment(in: SkyVertex) -> @location(0) vec4f {
    let light = textureLoad(picture, vec2i(in.clip.xy), 0).rgb;
    // A little noise hides the banding of an eight-bit gradient.
    let shown = tone_map(light * (0.994 + 0.012 * dither(in.clip.xy)));
    return vec4f(select(shown, light, frame.unlit > 0.5), 1.0);
}

// The normal that the scene was drawn as, and the depth along the camera's axis.
@fragment
fn geometry_fragment(in: SkyVertex) -> @location(0) vec4f {
    let normal = textureLoad(picture, vec2i(in.clip.xy), 0).xyz;
    return vec4f(normal * inverseSqrt(max(dot(normal, normal), 1e-8)), depth_at(in, 0));
}

// Lights the ground and covers it with water. `ground_fragment`, at the end, lists all the ground's steps in order.

// The shares of the sun and of the sky that reach the pixel past trees, rock and mountains. `hit` is from `first_hit`.
fn light_shares(in: GroundVertex, point: GroundPoint, canopy: Canopy, surface: GroundSurface, hit: vec3f) -> vec2f {
    // These estimates serve beyond the shadow maps.
    let under_crowns = canopy.closure * (1.0 - surface.treetops);
    var sun = 1.0 - 0.8 * under_crowns;
    var open = 1.0 - 0.6 * under_crowns;
    if CARVED {
        // A wall that faces away from the sun is itself the shadow caster, and its crags must catch no light.
        let faces_away = in.rock.w * ease(1.0 - 6.0 * dot(normalize(in.rock.xyz), frame.sun));
        let estimate = sun * ease(2.0 * point.daylight - 0.6);
        sun = shadow_map_light(point.position, estimate) * saturate(point.daylight * 12.0) * (1.0 - faces_away);
    } else if NEAR || SHADOW_TAPS > 1 {
        sun = shadow_map_light(point.position, sun);
    }
    if CLIFF {
        sun *= ease(6.0 * dot(point.normal, frame.sun) + 1.0 - in.rock.w);
    }
    var of_terrain = in.terrain_light;
    if SHADOW_TAPS > 1 {
        of_terrain = terrain_light(hit);
    }
    open *= of_terrain.y;
    if MULTISAMPLED {
        let far = far_sky(point.position + 0.5 * (point.normal + frame.sky_direction), open);
        // The cracks of a cliff are darker than the estimate knows.
        let expected = select(open, 0.5 * open, CLIFF);
        let mapped_open = open_above(open_sky(point.position, point.normal, far, in.clip.xy), expected, point.normal);
        // A cave has its own daylight, and a live frame's map from above would darken it twice.
        open = mix(1.0, mapped_open, point.ground_share);
    }
    return vec2f(sun * of_terrain.x, open);
}

// The light that the surface sends to the camera. `shares` is from `light_shares`.
fn lit_ground(in: GroundVertex, point: GroundPoint, surface: GroundSurface, shares: vec2f) -> vec3f {
    let albedo = to_linear(surface.colour) * (1.0 - WET_DARKENING * surface.wetness);
    let cosine = dot(surface.normal, frame.sun);
    // Upright blades and grains catch a low sun that only grazes the ground.
    let lowness = saturate(1.0 - 3.0 * frame.sun.y);
    let facing = cosine + 0.15 * lowness * surface.upright * saturate(cosine * 12.0) * (1.0 - cosine);
    let direct = mix(saturate(facing), saturate(facing * 0.6 + 0.22), surface.treetops) * shares.x;
    let from_sun = frame.sun_colour * direct * (0.75 + 0.25 * surface.sky);
    var light = albedo * (from_sun + ambient_light(surface.normal, shares.y) * surface.sky * point.daylight);
    if MULTISAMPLED {
        let reaching = vec2f(shares.x, shares.y * point.daylight) * surface.sky * (1.0 - surface.treetops);
        light += shine(point.position, surface.normal, surface.roughness, surface.wetness, reaching);
    }
    if CARVED {
        light += albedo * lamp_light(point.position, surface.normal, point.daylight) * surface.sky;
    }
    return light;
}

// The depth of the sea, a river or a lake over the pixel, in metres. It is negative on dry land.
fn water_depth_over(point: GroundPoint, detail: GroundDetail) -> f32 {
    var depth = frame.palette.sea_level - point.height;
    if DRAINED {
        // Stones break the water's edge, most where it is rough. They only lower the depth, so no dry patch gets wet.
        let foam = saturate(length(point.runoff.yz) - 1.0);
        let stones = saturate(0.25 * detail.nearness + detail.cobbles + detail.fine.x);
        // Water does not cling to a wall. It falls free in front of it, and leaves it only damp.
        let inland = mix(min(point.runoff.x, 0.0), point.runoff.x, 1.0 - foam * ease(5.0 - 12.0 * point.normal.y));
        depth = max(depth, inland - (0.1 + 0.5 * foam) * stones);
    }
    return depth;
}

// How wet rain and nearby water leave the ground, and how far that makes it smooth. Both run from 0 to 1.
fn wetness_at(point: GroundPoint, detail: GroundDetail, materials: Materials) -> vec2f {
    let cover = materials.cover;
    var wetness = frame.wetness * (1.0 - cover.snow) * point.daylight;
    var is_dry_land = 1.0;
    if WET || DRAINED {
        let depth = water_depth_over(point, detail);
        // The swell wets a beach further up.
        let wave_height = select(0.0, 1.5 * frame.swell, point.height < frame.palette.sea_level + 2.0);
        wetness = max(wetness, 0.8 * saturate(1.0 + depth / (0.33 + wave_height)));
        is_dry_land = f32(depth <= 0.0);
    }
    // Grass holds no film of water.
    let bare = saturate(cover.rock + cover.sand + cover.scree + cover.soil + materials.paved);
    return vec2f(wetness, wetness * mix(0.35, 1.0, bare) * is_dry_land);
}

// The mean roughness of the materials at the pixel.
fn roughness_of(artists: MaterialSite, cover: Cover) -> f32 {
    let weights = material_weights(artists, cover);
    let sum = weights[0] * frame.roughnesses[0] + weights[1] * frame.roughnesses[1] + weights[2] * frame.roughnesses[2]
        + weights[3] * frame.roughnesses[3];
    return clamp(dot(sum, vec4f(1.0)), 0.2, 1.0);
}

// The motion of the water that the ray meets at `hit`.
fn water_motion_over(in: GroundVertex, point: GroundPoint, hit: vec3f) -> WaterMotion {
    var motion = still_water(hit);
    if DRAINED {
        // A river slopes. Where its level passes the camera's, `hit` may be far off, so its ripples stay near its bed.
        let current = point.runoff.yz;
        let toward_hit = min(1.0, 3.0 * in.water_and_daylight.x / max(length(hit - point.position), 1e-3));
        let rippled = mix(point.position, hit, mix(1.0, toward_hit, saturate(2.0 * length(current))));
        motion = running_water(rippled, still_water(rippled), current);
    }
    return motion;
}

// The ground's light, the share of the sun that reaches it, and where the ray to it meets water or the ground.
struct LitGround {
    light: vec3f,
    sun: f32,
    hit: vec3f,
}

// Covers the ground's light with any water over it. `water_tint` explains `own_colour`.
fn with_water(in: GroundVertex, point: GroundPoint, detail: GroundDetail, lit: LitGround, own_colour: vec4f) -> vec3f {
    let depth = water_depth_over(point, detail);
    let hit = lit.hit;
    var bed = lit.light;
    if WET {
        let motion = water_motion_over(in, point, hit);
        // A river counts as deeper with distance, or from afar a shallow one would look like a road.
        let deepening = select(1.0, 1.0 + motion.running * min(point.distance * 0.0006, 4.0), DRAINED);
        let by_day = water_colour(hit, bed, max(depth * deepening, 0.0), lit.sun, motion, water_tint(own_colour));
        bed = select(bed, mix(0.5 * bed, by_day, point.daylight * point.daylight), depth > 0.0);
    }
    return bed;
}

// The air in front of the pixel. On a sliver of a triangle, a software adapter extrapolates even `centroid` values, which
// would show as a black or a white speck. Values that no air can have are therefore computed again.
fn atmosphere_at_pixel(in: GroundVertex, hit: vec3f) -> Atmosphere {
    const TOLERANCE = 0.01;
    let air = Atmosphere(in.transmittance.rgb, in.inscatter.rgb);
    let least = min(min(air.transmittance, 1.0 - air.transmittance), air.inscatter);
    if MULTISAMPLED && any(least < vec3f(-TOLERANCE)) {
        return atmosphere_to(hit);
    }
    return air;
}

@fragment
fn ground_fragment(in: GroundVertex) -> @location(0) vec4f {
    let point = sample_ground(in);
    let canopy = canopy_over(point);
    let detail = sample_detail(point, canopy);
    let artists = sample_materials(in, point);
    let materials = ground_materials(in, point, artists, detail, canopy);
    var surface = ground_surface(point, materials, detail, canopy);
    let wetness = wetness_at(point, detail, materials);
    surface.wetness = wetness.x;
    if MULTISAMPLED {
        surface.roughness = mix(roughness_of(artists, materials.cover), WET_ROUGHNESS, wetness.y);
    }

    let hit = first_hit(point.position, in.water_and_daylight.x);
    let shares = light_shares(in, point, canopy, surface, hit);
    let lit = LitGround(lit_ground(in, point, surface, shares), shares.x, hit);
    let light = with_water(in, point, detail, lit, artists.water);

    let air = atmosphere_at_pixel(in, hit);
    var inscatter = air.inscatter;
    if CARVED {
        inscatter *= haze_share(point.position, point.daylight);
    }
    var shown = output(light * air.transmittance + inscatter, select(surface.normal, UP, hit.y > point.position.y + 0.01));
    if MARKED {
        // The column, the row and the diagonal of the tile's grid.
        let grid = vec3f(in.transmittance.w, in.inscatter.w, in.transmittance.w + in.inscatter.w);
        shown = select(shown, to_linear(materials.colour), frame.unlit > 0.5);
        shown = with_overlays(with_guides(shown, point.position, point.normal, hit), hit.xz, grid);
    }
    if LAYERED {
        shown = with_mask_tint(shown, artists.tint);
    }
    return vec4f(shown, 1.0);
}

// Lights the ground and covers it with water. `ground_fragment`, at the end, lists all the ground's steps in order.

// The colour of sunlit ground as it lights an overhang from below.
const GROUND_BOUNCE = vec3f(0.13, 0.12, 0.09);

// The share of the sun that reaches the pixel past trees, rock and mountains. `hit` is from `first_hit`.
fn ground_sunlight(in: GroundVertex, point: GroundPoint, canopy: Canopy, surface: GroundSurface, hit: vec3f) -> f32 {
    // This estimate serves beyond the shadow maps.
    var sun = 1.0 - 0.8 * canopy.closure * (1.0 - surface.treetops);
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
    sun *= in.sun_water_daylight.x;
    if SHADOW_TAPS > 1 {
        sun *= terrain_sunlight(hit.xz);
    }
    return sun;
}

// The light that the surface sends to the camera. `sun` is from `ground_sunlight`.
fn lit_ground(in: GroundVertex, point: GroundPoint, surface: GroundSurface, sun: f32) -> vec3f {
    let albedo = to_linear(surface.colour);
    let cosine = dot(surface.normal, frame.sun);
    // Upright blades and grains catch a low sun that only grazes the ground.
    let facing = cosine + 0.15 * frame.dusk * surface.upright * saturate(cosine * 12.0) * (1.0 - cosine);
    let direct = mix(saturate(facing), saturate(facing * 0.6 + 0.22), surface.treetops) * sun;
    let from_sun = frame.sun_colour * direct * (0.75 + 0.25 * surface.sky);
    var light = albedo * (from_sun + sky_light(surface.normal) * surface.sky * point.daylight);
    if CARVED {
        let downward = 0.6 - 0.4 * surface.normal.y;
        let bounce = frame.sun_colour * saturate(frame.sun.y) * GROUND_BOUNCE * downward * in.rock.w * point.daylight;
        light += albedo * (lamp_light(point.position, surface.normal, point.daylight) + bounce) * surface.sky;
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

// The motion of the water that the ray meets at `hit`.
fn water_motion_over(in: GroundVertex, point: GroundPoint, hit: vec3f) -> WaterMotion {
    var motion = still_water(hit);
    if DRAINED {
        // A river slopes. Where its level passes the camera's, `hit` may be far off, so its ripples stay near its bed.
        let current = point.runoff.yz;
        let toward_hit = min(1.0, 3.0 * in.sun_water_daylight.y / max(length(hit - point.position), 1e-3));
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
    if WET || DRAINED {
        // Ground just above the water is dark with damp.
        bed *= 1.0 - 0.3 * saturate(1.0 + depth * 3.0);
    }
    if WET {
        let motion = water_motion_over(in, point, hit);
        // A river counts as deeper with distance, or from afar a shallow one would look like a road.
        let deepening = select(1.0, 1.0 + motion.running * min(point.distance * 0.0006, 4.0), DRAINED);
        let by_day = water_colour(hit, bed, max(depth * deepening, 0.0), lit.sun, motion, water_tint(own_colour));
        bed = select(bed, mix(0.5 * bed, by_day, point.daylight * point.daylight), depth > 0.0);
    }
    return bed;
}

@fragment
fn ground_fragment(in: GroundVertex) -> @location(0) vec4f {
    let point = sample_ground(in);
    let canopy = canopy_over(point);
    let detail = sample_detail(point, canopy);
    let artists = sample_materials(in, point);
    let materials = ground_materials(in, point, artists, detail, canopy);
    let surface = ground_surface(point, materials, detail, canopy);

    let hit = first_hit(point.position, in.sun_water_daylight.y);
    let sun = ground_sunlight(in, point, canopy, surface, hit);
    let lit = LitGround(lit_ground(in, point, surface, sun), sun, hit);
    let light = with_water(in, point, detail, lit, artists.water);

    var inscatter = in.inscatter.rgb;
    if CARVED {
        inscatter *= haze_share(point.position, point.daylight);
    }
    var shown = tone_map(light * in.transmittance.rgb + inscatter);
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

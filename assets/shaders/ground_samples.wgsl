// Reads a tile's maps and the tiling patterns at one pixel of the ground.

// The runoff of a tile without a water map, and of a cave's wall: a depth far below zero, no current and no stones.
const NO_RUNOFF = vec4f(-1e4, 0.0, 0.0, 0.0);
const CAVE_RUNOFF = vec4f(-4.0, 0.0, 0.0, 0.0);

// The share of a cliff's normal that is its triangle's.
const CLIFF_FACETING = 0.35;

// What the tile's mesh and maps say about one pixel.
struct GroundPoint {
    position: vec3f,
    // The height above the world's zero, and the distance from the camera.
    height: f32,
    distance: f32,
    normal: vec3f,
    // From -1 in a gully to 1 on a ridge.
    ridge: f32,
    moisture: f32,
    // Texels of the canopy, paint and water maps.
    canopy: vec4f,
    paint: vec4f,
    runoff: vec4f,
    // 1 on the ground, and 0 on the rock of a cave or an arch.
    ground_share: f32,
    // 1 in the open, and 0 deep in a cave.
    daylight: f32,
    // See `GroundVertex`.
    cliff_face: vec2f,
}

fn sample_ground(in: GroundVertex) -> GroundPoint {
    let morph = in.position.w;
    var surface = mix(
        textureSampleLevel(surface_map, clamped, in.surface_uv.xy, 0.0),
        textureSampleLevel(parent_surface_map, clamped, in.surface_uv.zw, 0.0),
        morph,
    );
    var point: GroundPoint;
    point.position = in.position.xyz;
    point.height = point.position.y + frame.eye_height;
    point.distance = length(point.position);
    point.canopy = mix(
        textureSampleLevel(canopy_map, clamped, in.canopy_uv.xy, 0.0),
        textureSampleLevel(parent_canopy_map, clamped, in.canopy_uv.zw, 0.0),
        morph,
    );
    if MARKED {
        point.paint = textureSampleLevel(paint_map, clamped, in.surface_uv.xy, 0.0);
    }
    point.runoff = NO_RUNOFF;
    if DRAINED {
        point.runoff = textureSampleLevel(water_map, clamped, in.surface_uv.xy, 0.0);
    }
    point.normal = normal_of(surface);
    point.ground_share = 1.0;
    point.daylight = 1.0;
    if CARVED {
        // The maps describe the ground, and say nothing of the rock under it or over it.
        point.ground_share = 1.0 - in.rock.w;
        point.daylight = in.water_and_daylight.y * in.water_and_daylight.y;
        point.normal = normalize(mix(in.rock.xyz, point.normal, point.ground_share));
        surface = mix(vec4f(0.5), surface, point.ground_share);
        point.runoff = mix(CAVE_RUNOFF, point.runoff, ease(4.0 * point.ground_share - 3.0));
        point.canopy *= point.ground_share;
        point.paint *= point.ground_share;
    }
    if CLIFF {
        // Rock breaks into flat faces, so the triangle's own normal counts too.
        let face_normal = normalize(cross(dpdy(point.position), dpdx(point.position)) + vec3f(0.0, 1e-9, 0.0));
        let own = mix(in.rock.xyz, face_normal * sign(dot(face_normal, in.rock.xyz)), CLIFF_FACETING);
        point.normal = normalize(mix(point.normal, own, saturate(2.0 * in.rock.w)));
        point.cliff_face = in.cliff_face;
    }
    point.ridge = surface.z * 2.0 - 1.0;
    point.moisture = surface.w;
    return point;
}

// The forest over one pixel.
struct Canopy {
    // The share of the ground that crowns hide.
    closure: f32,
    // 0 where trees are drawn singly, and 1 beyond that, where the ground takes their colour.
    distant: f32,
}

fn canopy_over(point: GroundPoint) -> Canopy {
    return Canopy(canopy_closure(point.canopy.a), ease(point.distance / frame.tree_range * 2.2 - 1.1));
}

// The tiling patterns at one pixel.
struct GroundDetail {
    grain: Grain,
    crags: Crags,
    // The stones of scree. They are zero on a tile that has no maps of materials, and so no talus.
    rubble: Crags,
    // The two patterns that show only close up. They are zero further off.
    fine: vec4f,
    litter: vec4f,
    // The strength of those two, from 1 beside the camera to 0.
    nearness: f32,
    // The pattern of cobbles in a river's bed. It too is zero further off.
    cobbles: f32,
}

fn sample_crags(point: GroundPoint, grain: Grain, canopy: Canopy) -> Crags {
    let treetops = canopy.closure * canopy.distant > 0.15 && -point.position.y < 0.5 * point.distance;
    let warp = (30.0 * grain.broad.xw + 3.0 * grain.medium.xy) * ease(point.distance * 0.0012);
    var crags = crags_at(point.position, point.normal, warp, treetops);
    if CARVED {
        var on_wall = triplanar_crags(point.position, point.normal, warp);
        // The lamp meets most walls at a slant, where the full tilt would look like the grain of wood.
        on_wall.tilt *= 0.5 + 0.5 * point.daylight;
        crags = mix_crags(on_wall, crags, point.ground_share);
    }
    return crags;
}

fn sample_detail(point: GroundPoint, canopy: Canopy) -> GroundDetail {
    let ground = point.position.xz;
    let broad = pattern(GRAIN, mapped(frame.broad, ground));
    // The medium grain fades with distance, where its repeats would show.
    let fade = 1.0 - 0.6 * ease(point.distance * 0.0003 - 0.4);
    let medium = pattern(GRAIN, mapped(frame.medium, ground) + GRAIN_BEND * broad.zw) * fade;

    var detail: GroundDetail;
    detail.grain = Grain(broad, medium, pattern(GRAIN, bed_uv(point.height, broad, medium)).x, 0.0);
    detail.crags = sample_crags(point, detail.grain, canopy);
    if LAYERED {
        detail.rubble = rubble_at(ground, medium.zw);
    }
    detail.nearness = saturate(DETAIL_AT_CAMERA - point.distance / frame.zoom * DETAIL_FADE) * (1.0 - frame.unlit);
    if NEAR {
        let fine = pattern(GRAIN, mapped(frame.fine, ground) + 0.3 * medium.zw) * detail.nearness;
        let litter = pattern(LITTER, mapped(frame.tiny, ground) + 0.05 * fine.xy) * detail.nearness;
        // Both are projected from above, so a cliff would stretch them. There, the crags give all the detail.
        let flatness = ease(4.5 * point.normal.y - 2.3);
        detail.fine = fine * flatness;
        detail.litter = litter * flatness;
        if DRAINED {
            let uv = 3.0 * mapped(frame.fine, ground) + 0.04 * detail.fine.xy;
            detail.cobbles = pattern(LITTER, uv).y * detail.nearness;
        }
    }
    detail.grain.fray = (0.9 * detail.fine.z + 0.3 * detail.litter.z - 0.45 * detail.crags.shade) * (1.0 - frame.unlit);
    return detail;
}

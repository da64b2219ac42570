// The fragment shader of the ground. `ground_fragment`, at the end, lists its steps in order.

// The runoff of a tile without a water map, and of a cave's wall: a depth far below zero, no current and no stones.
const NO_RUNOFF = vec4f(-1e4, 0.0, 0.0, 0.0);
const CAVE_RUNOFF = vec4f(-4.0, 0.0, 0.0, 0.0);

// The colour of sunlit ground as it lights an overhang from below.
const GROUND_BOUNCE = vec3f(0.13, 0.12, 0.09);

// The share of the built-in crags that a cliff keeps under a texture of the artist's.
const CRAGS_KEPT = 0.6;
// They fade out within this many metres of the camera.
const CRAGS_FADE = 25.0;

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
        point.daylight = in.sun_water_daylight.z * in.sun_water_daylight.z;
        point.normal = normalize(mix(in.rock.xyz, point.normal, point.ground_share));
        surface = mix(vec4f(0.5), surface, point.ground_share);
        point.runoff = mix(CAVE_RUNOFF, point.runoff, ease(4.0 * point.ground_share - 3.0));
        point.canopy *= point.ground_share;
        point.paint *= point.ground_share;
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
    detail.nearness = saturate(DETAIL_AT_CAMERA - point.distance * DETAIL_FADE) * (1.0 - frame.unlit);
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

// The materials of one pixel, as an export has them too.
struct Materials {
    // The natural materials.
    cover: Cover,
    // Their sRGB colour, with any paint and road over it.
    colour: vec3f,
    // The share that is road, and the share that neither paint nor road hides.
    paved: f32,
    natural: f32,
    // The textures that the artist has chosen. All is 0 where there are none.
    layered: LayeredGround,
}

// The artist's materials at the pixel. They lie on the ground, and not on the rock of a cave or an arch.
fn sample_materials(in: GroundVertex, point: GroundPoint) -> MaterialSite {
    let uv = vec2f(in.transmittance.w, in.inscatter.w) / f32(textureDimensions(heights).x - 1u);
    var site = material_site(in.material_layers, uv);
    if CARVED {
        site.overlay *= point.ground_share;
        site.added[0] *= point.ground_share;
        site.added[1] *= point.ground_share;
        site.added[2] *= point.ground_share;
    }
    return site;
}

// Lays the artist's materials over the colour `under`. At low quality, their textures show only close up.
fn layered_ground(site: MaterialSite, cover: Cover, under: vec3f, point: TexturePoint, nearness: f32) -> LayeredGround {
    if !NEAR && !MULTISAMPLED {
        return untextured_ground(site, under, point.fray);
    }
    let ground = textured_ground(site, cover, under, point);
    let strength = select(nearness, 1.0, MULTISAMPLED);
    return LayeredGround(ground.colour, ground.tone * strength, ground.tilt * strength, ground.textured * strength);
}

// Turns `cover` into a cave's rock. Only what is level and in full daylight stays covered as the ground is.
fn with_cave_rock(cover: Cover, rock_share: f32, point: GroundPoint, detail: GroundDetail) -> Cover {
    let fray = detail.grain.fray;
    let exposed = ease(6.0 * point.daylight - 4.2 + fray) * ease(9.0 * point.normal.y - 7.2 + 2.0 * fray);
    // A pattern that is projected from above runs straight down a wall, as water does.
    let streaks = pattern(GRAIN, mapped(frame.fine, point.position.xz)).y;
    let stains = clamp(1.5 * detail.grain.medium.z + 2.2 * streaks + 0.3 * detail.crags.shade, -1.0, 1.0);
    let seep = stains * saturate(1.0 - 1.3 * point.daylight);
    return cave_cover(cover, CaveSite(rock_share * (1.0 - exposed), point.normal.y + 0.1 * fray, seep), detail.grain);
}

fn ground_materials(
    in: GroundVertex,
    point: GroundPoint,
    artists: MaterialSite,
    detail: GroundDetail,
    canopy: Canopy,
) -> Materials {
    let lit = 1.0 - frame.unlit;
    // Far off, crowns hide the litter.
    let trees = point.canopy.a * (1.0 - canopy.distant * lit);
    let site = GroundSite(point.height, point.normal.y, point.ridge, point.moisture, point.runoff.w, trees);
    var cover = ground_cover(site, detail.grain, lit, frayed_site(artists, detail.grain.fray).changes);
    if CARVED {
        cover = with_cave_rock(cover, in.rock.w, point, detail);
    }
    var colour = covered(cover.colour, point.paint);
    var layered: LayeredGround;
    var natural = 1.0 - point.paint.a;
    if LAYERED {
        let for_textures = texture_point(in.clip.xy, point.position, point.normal, detail.grain.fray);
        layered = layered_ground(artists, cover, colour, for_textures, detail.nearness);
        colour = layered.colour;
        natural *= 1.0 - artists.overlay.a;
    }
    var paved = 0.0;
    if PAVED {
        let road = textureSampleLevel(road_map, clamped, in.surface_uv.xy, 0.0);
        let inside = road.a - 0.5 + 0.04 * detail.fine.z + 0.035 * detail.litter.x;
        paved = saturate(inside / max(fwidth(inside), 0.03) + 0.5) * point.ground_share;
        colour = mix(colour, road.rgb, paved);
    }
    return Materials(cover, colour, paved, natural * (1.0 - paved), layered);
}

// How much of each kind of fine detail a pixel gets.
struct DetailWeights {
    rock: f32,
    grass: f32,
    fallen_leaves: f32,
    // Snow and sand.
    powder: f32,
    stones: f32,
    // The stones of a river's bed and banks.
    gravel: f32,
}

fn detail_weights(point: GroundPoint, materials: Materials) -> DetailWeights {
    let cover = materials.cover;
    let green = greenness(materials.colour);
    var weights: DetailWeights;
    // A cliff stays broken under any paint but grass.
    weights.rock = cover.rock * (1.0 - point.paint.a * green) * (1.0 - materials.paved);
    weights.grass = green * (1.0 - weights.rock) * (1.0 - materials.paved);
    weights.fallen_leaves = cover.litter * materials.natural * (1.0 - cover.moss);
    weights.powder = (cover.snow + cover.sand) * materials.natural;
    let stoniness = mix(saturate(frame.palette.scree.w * 2.0), 1.0, 1.0 - materials.natural);
    weights.stones = saturate(1.0 - weights.grass - weights.rock - weights.powder) * stoniness;
    if DRAINED {
        weights.gravel = cover.scree * saturate(2.0 * point.runoff.w) * materials.natural;
    }
    return weights;
}

// The materials' sRGB colour with detail that is too fine for an export. The detail's mean is 0, so the two agree from
// a distance.
fn detailed_colour(
    point: GroundPoint,
    materials: Materials,
    detail: GroundDetail,
    weights: DetailWeights,
) -> vec3f {
    let fine = detail.fine;
    let litter = detail.litter;
    let crags = detail.crags;
    let mottle = weights.fallen_leaves * (0.3 * litter.x + 0.14 * litter.z)
        + weights.grass * (0.3 * litter.x + 0.16 * fine.w)
        + weights.stones * (0.3 * litter.y + 0.1 * fine.w)
        + weights.rock * (0.16 * crags.shade + 0.1 * crags.tone + 0.1 * fine.x);
    let lightness = 1.0 + mottle + 0.09 * litter.z + 0.045 * crags.shade * (1.0 - weights.powder);
    let grass_tint = 1.0 + weights.grass * fine.y * vec3f(0.2, 0.05, 0.0);
    var colour = materials.colour * (lightness * grass_tint);
    // Snow is darkened a little, or in the sun it would burn out and show no form.
    colour *= 1.0 - 0.09 * materials.cover.snow * materials.natural;
    if DRAINED {
        // Gravel has the pattern of the crags, and close up that of cobbles, which a steep bank would stretch.
        let flatness = ease(4.0 * point.normal.y - 2.6);
        let cobbles = flatness * (0.36 * detail.cobbles + 0.25 * litter.y + fine.x * vec3f(0.26, 0.2, 0.12));
        colour *= 1.0 + weights.gravel * (0.13 * crags.shade + 0.1 * crags.tone + cobbles);
    }
    return colour;
}

// The normal, tilted by crags, bumps and ripples. With flat shading it is the triangle's own.
fn detailed_normal(point: GroundPoint, cover: Cover, detail: GroundDetail, weights: DetailWeights) -> vec3f {
    let bumps = detail.fine.xy * (0.3 - 0.1 * weights.powder) * saturate(0.15 + 1.4 * frame.palette.variation);
    let ripple = detail.litter.w * 0.3 * (1.0 - weights.grass - weights.rock);
    let tilt = bumps + ripple * frame.tiny.u.xy / length(frame.tiny.u.xy);
    let cragginess = 0.7 * weights.rock + 0.15 * cover.scree + 0.2 * weights.gravel + 0.13 * cover.snow;
    var normal = normalize(point.normal + detail.crags.tilt * cragginess + vec3f(tilt.x, 0.0, tilt.y));
    if MARKED {
        let face_normal = normalize(cross(dpdy(point.position), dpdx(point.position)) + vec3f(0.0, 1e-9, 0.0));
        normal = select(normal, face_normal, frame.palette.flat_shading > 0.5);
    }
    return normal;
}

// One pixel's surface, ready to be lit.
struct GroundSurface {
    // The colour in sRGB.
    colour: vec3f,
    normal: vec3f,
    // The share that shows distant treetops in place of the ground.
    treetops: f32,
    // The share that is blades of grass or grains of gravel, which stand upright.
    upright: f32,
    // The share of the sky's light that reaches it.
    sky: f32,
}

fn ground_surface(point: GroundPoint, materials: Materials, detail: GroundDetail, canopy: Canopy) -> GroundSurface {
    let weights = detail_weights(point, materials);
    var normal = detailed_normal(point, materials.cover, detail, weights);
    var colour = detailed_colour(point, materials, detail, weights);
    if LAYERED {
        let unpaved = 1.0 - materials.paved;
        // The crags of a cliff are larger than any texture's features, so they stay in part.
        let kept = CRAGS_KEPT * weights.rock * saturate(point.distance / CRAGS_FADE);
        let replaced = materials.layered.textured * unpaved * (1.0 - kept);
        colour = mix(colour, materials.colour, replaced) * (1.0 + materials.layered.tone * unpaved);
        let is_smooth = 1.0 - frame.palette.flat_shading;
        normal = normalize(mix(normal, point.normal, replaced * is_smooth) + materials.layered.tilt * unpaved * is_smooth);
    }
    let crags = detail.crags;
    let closure = canopy.closure;

    // Crowns hide more of the ground when it is seen at a grazing angle, and the edge of a wood is ragged.
    let grazing = 1.0 - abs(dot(normal, point.position)) / point.distance;
    let ragged = (detail.grain.medium.w + 0.5 * crags.shade) * (1.0 - closure) * saturate(closure * 8.0) * 0.9;
    let treetops = canopy.distant * ease(closure * (1.25 + grazing) + ragged - 0.1);
    let treetop_lightness = 0.8 + 0.12 * detail.grain.medium.z + 0.27 * crags.shade + 0.1 * crags.tone
        + 0.16 * dot(crags.tilt, frame.sun);
    let treetop_colour = point.canopy.rgb / max(point.canopy.a, 0.004) * treetop_lightness;
    let under_crowns = closure * (1.0 - materials.cover.litter) * (1.0 - materials.paved);
    let ground_colour = forest_floor(colour, under_crowns);

    let upright = 1.0 - weights.rock - materials.cover.snow * materials.natural;
    let open_sky = saturate(0.92 + 0.5 * point.ridge + 0.3 * weights.rock * crags.shade);
    let sky = open_sky * (1.0 - 0.4 * closure * (1.0 - treetops));
    return GroundSurface(mix(ground_colour, treetop_colour, treetops), normal, treetops, upright, sky);
}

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
        depth = max(depth, point.runoff.x - (0.1 + 0.5 * foam) * stones);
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

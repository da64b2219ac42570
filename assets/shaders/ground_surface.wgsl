// Works out the materials at one pixel of the ground, and from them its colour and its normal.

// The share of the built-in crags that a cliff keeps under a texture of the artist's.
const CRAGS_KEPT = 0.6;
// They fade out within this many metres of the camera.
const CRAGS_FADE = 25.0;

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
    let site = GroundSite(point.height, max(point.normal.y, 0.0), point.ridge, point.moisture, point.runoff.w, trees);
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
    // Scree, and gravel too.
    rubble: f32,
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
    if LAYERED {
        weights.rubble = cover.scree * materials.natural;
    }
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
        + weights.rubble * (0.24 * detail.rubble.shade + 0.22 * detail.rubble.tone + 0.07 * crags.tone)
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
    let stones = 0.75 * detail.rubble.tilt * weights.rubble;
    var normal = normalize(point.normal + detail.crags.tilt * cragginess + stones + vec3f(tilt.x, 0.0, tilt.y));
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
    // The share of the light that its own cracks and gullies leave it.
    sky: f32,
    // These two are left for the caller to set.
    wetness: f32,
    roughness: f32,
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
        let tilt = materials.layered.tilt * unpaved * is_smooth;
        normal = normalize(mix(normal, point.normal, replaced * is_smooth) + tilt);
    }
    colour *= 1.0 + CLIFF_TONE * point.cliff_face.y;
    let crags = detail.crags;
    let closure = canopy.closure;

    // Crowns hide more of the ground when it is seen at a grazing angle, and the edge of a wood is ragged.
    let grazing = 1.0 - abs(dot(normal, point.position)) / point.distance;
    let ragged = (detail.grain.medium.w + 0.5 * crags.shade) * (1.0 - closure) * saturate(closure * 8.0) * 0.9;
    let treetops = canopy.distant * ease(closure * (1.25 + grazing) + ragged - 0.1);
    let treetop_lightness = 0.8 + 0.12 * detail.grain.medium.z + 0.27 * crags.shade + 0.1 * crags.tone
        + 0.16 * dot(crags.tilt, frame.sun);
    let treetop_colour = point.canopy.rgb / max(point.canopy.a, 0.004) * treetop_lightness;
    let under_crowns = closure * (1.0 - materials.cover.litter) * (1.0 - materials.paved) * (1.0 - materials.cover.snow);
    let ground_colour = forest_floor(colour, under_crowns);

    let upright = 1.0 - weights.rock - materials.cover.snow * materials.natural;
    let cracks = 0.3 * weights.rock * crags.shade + 0.4 * weights.rubble * detail.rubble.shade;
    let sky = clamp(0.92 + 0.5 * point.ridge + cracks + 0.7 * point.cliff_face.x, 0.35, 1.0);
    return GroundSurface(mix(ground_colour, treetop_colour, treetops), normal, treetops, upright, sky, 0.0, 1.0);
}

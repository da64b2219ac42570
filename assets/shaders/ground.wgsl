// The ground: its mesh, its materials close up and far off, the canopy on it, the water over it, and the editor's marks.

// Tiles leave out the parts that they have no use for: water, all that drainage adds, fine detail, roads, and
// paint, marks and special views.
override WET: bool = true;
override DRAINED: bool = true;
override NEAR: bool = true;
override PAVED: bool = true;
override MARKED: bool = true;
// The mesh is that of a cave or an arch, or of the ground around one.
override CARVED: bool = false;

@group(2) @binding(1) var parent_surface_map: texture_2d<f32>;
@group(2) @binding(2) var parent_canopy_map: texture_2d<f32>;

struct GroundVertex {
    @builtin(position) @invariant clip: vec4f,
    // With how far it has turned into its parent.
    @location(0) position: vec4f,
    // Each in this tile's map, then in its parent's.
    @location(1) surface_uv: vec4f,
    @location(2) canopy_uv: vec4f,
    // The air in front of it, and with each, the column and the row.
    @location(3) through: vec4f,
    @location(4) added: vec4f,
    // How much of the sun the mountains let through, for when that is not looked up in each pixel; and how high
    // a river or lake stands over the mesh. Then the root of the daylight in a cave.
    @location(5) above: vec3f,
    // The normal of a cave or an arch, and its share beside the ground's.
    @location(6) rock: vec4f,
}

// Where the ray to `position` meets the water, if it does, and otherwise `position` itself.
fn first_seen(position: vec3f, flooded: f32) -> vec3f {
    var surface = frame.palette.sea_level - frame.eye_height;
    if DRAINED {
        surface = max(surface, min(position.y + flooded, max(position.y, -0.1)));
    }
    return select(position, position * surface / min(position.y, -1e-4), WET && position.y < surface && surface < 0.0);
}

// `vertex` is a column, a row, and 1 for the foot of the skirt that hides any crack beside a tile.
@vertex
fn ground_vertex(@location(0) in_block: vec4u, placement: Placement) -> GroundVertex {
    let vertex = in_block + vec4u(vec2u(placement.plot.xy), 0u, 0u);
    return on_tile(placement, vec3f(vertex.xyz), textureLoad(heights, vertex.xy, 0));
}

struct HollowInput {
    // The column and the row, then its height and that for the parent's mesh.
    @location(0) place: vec4f,
    @location(1) rock: vec4f,
    @location(2) light: vec4f,
}

// Where it meets the height field, it does the same sums on the same numbers, so no crack opens.
@vertex
fn hollow_vertex(in: HollowInput, placement: Placement) -> GroundVertex {
    let water = select(textureLoad(heights, vec2u(round(in.place.xy)), 0).zw, vec2f(0.0, 1.0), in.rock.w > 0.5);
    var out = on_tile(placement, vec3f(in.place.xy, 0.0), vec4f(in.place.zw, water));
    out.above.z = in.light.x;
    out.rock = in.rock;
    return out;
}

// A caster lies a little lower than the ground, which may be drawn with fewer vertices.
fn caster(placement: Placement, vertex: vec2f, both: vec2f, sunk: f32) -> vec4f {
    let step = placement.tile.z / f32(textureDimensions(heights).x - 1u);
    let ground = placement.tile.xy + vertex * step;
    let height = mix(both.x, both.y, morph_at(placement, ground));
    // The sea's bed casts nothing, or a dark blot would lie on the water over each step in it.
    let drowned = SEA_BED_SINKING * clamp(frame.palette.sea_level - height, 0.0, 10.0);
    return frame.projection * vec4f(ground.x, height - sunk * step - drowned - frame.eye_height, ground.y, 1.0);
}

const CASTER_SINKING = 0.25;
const SEA_BED_SINKING = 8.0;

@vertex
fn ground_caster(@location(0) vertex: vec4u, placement: Placement) -> @builtin(position) vec4f {
    return caster(placement, vec2f(vertex.xy), textureLoad(heights, vertex.xy, 0).xy, CASTER_SINKING);
}

@vertex
fn hollow_caster(in: HollowInput, placement: Placement) -> @builtin(position) vec4f {
    return caster(placement, in.place.xy, in.place.zw, CASTER_SINKING * (1.0 - in.rock.w));
}

@fragment
fn rock_shadow() {}

// `both` is a texel of `heights`.
fn on_tile(placement: Placement, vertex: vec3f, both: vec4f) -> GroundVertex {
    let uv = vertex.xy / f32(textureDimensions(heights).x - 1u);
    let ground = placement.tile.xy + uv * placement.tile.z;
    let morph = morph_at(placement, ground);
    let position = vec3f(ground.x, mix(both.x, both.y, morph) - frame.eye_height, ground.y);
    let flooded = max(both.z - frame.eye_height - position.y, 0.0) * (1.0 - both.w);
    let air = air_to(first_seen(position, flooded));
    var daylight = 1.0;
    if SHADOW_TAPS == 1 {
        daylight = mountain_light(first_seen(position, flooded).xz);
    }
    let parent_uv = placement.morph.zw + 0.5 * uv;
    return GroundVertex(
        frame.projection * vec4f(position - vec3f(0.0, vertex.z * placement.tile.z * 0.04, 0.0), 1.0),
        vec4f(position, morph),
        vec4f(on_texels(uv, textureDimensions(surface_map)), on_texels(parent_uv, textureDimensions(parent_surface_map))),
        vec4f(on_texels(uv, textureDimensions(canopy_map)), on_texels(parent_uv, textureDimensions(parent_canopy_map))),
        vec4f(air.through, vertex.x),
        vec4f(air.added, vertex.y),
        vec3f(daylight, flooded, 1.0),
        vec4f(0.0, 1.0, 0.0, 0.0),
    );
}

// 1 within a pixel or so of where `signed` is zero.
fn line_at(signed: f32, pixels: f32) -> f32 {
    return saturate(pixels - abs(signed) / max(fwidth(signed), 1e-6));
}

// The export region's outline, the brush, and the wireframe, which lies where any of `along` is whole.
fn marked(colour: vec3f, ground: vec2f, along: vec3f) -> vec3f {
    var result = mix(colour * region_light(ground), vec3f(1.0, 0.42, 0.03), line_at(outside_region(ground), 1.8));
    let reach = distance(ground, frame.brush.xy);
    let rings = max(line_at(reach - frame.brush.z, 1.6), 0.55 * line_at(reach - frame.brush.z * (1.0 - frame.brush.w), 1.1));
    result = mix(result, vec3f(1.0), max(rings, 0.05 * f32(reach < frame.brush.z)) * f32(frame.brush.z > 0.0));
    let edges = saturate(0.9 - abs(along - round(along)) / max(fwidth(along), vec3f(1e-6)));
    return mix(result, vec3f(0.01), max(edges.x, max(edges.y, edges.z)) * frame.wireframe);
}

struct Crags {
    tilt: vec3f,
    shade: f32,
    tone: f32,
}

// Broken rock, laid on from the side that the ground faces so that a cliff does not stretch it. Its size steps up
// with distance, two sizes at a time, so it is never a blur. `bend` shifts it by metres, to hide its repeats.
// The same pattern stands in for far `treetops`, and then faces the camera as they would.
fn crags_at(position: vec3f, normal: vec3f, bend: vec2f, treetops: bool) -> Crags {
    let from_above = abs(normal.y) > 1.1 * max(abs(normal.x), abs(normal.z)) && !treetops;
    let facing = abs(select(normal.xz, position.xz, treetops));
    let across = select(vec3f(1.0, 0.0, 0.0), vec3f(0.0, 0.0, 1.0), facing.x > facing.y && !from_above);
    // Treetops count upward with distance too, or they would be streaks on gentle slopes.
    let away = across.zyx * sign(dot(position, across.zyx));
    let along = select(vec3f(0.0, 1.0, 0.0) + 0.25 * f32(treetops) * away, vec3f(0.0, 0.0, 1.0), from_above);
    let ground = mapped(frame.cliffs, position.xz);
    let place = vec3f(ground.x, (position.y + frame.eye_height) * frame.cliffs.u.x, ground.y);
    let step = clamp(0.5 * log2(length(position) * 0.17), 0.0, 5.999);
    let uv = (vec2f(dot(place, across), dot(place, along)) + bend * frame.cliffs.u.x) * exp2(12.0 - 2.0 * floor(step));
    let small = textureSampleLevel(patterns, repeating, uv, CRAGS, 2.0 * fract(step) - 0.7);
    let large = textureSampleLevel(patterns, repeating, 0.25 * uv, CRAGS, 0.0);
    let both = (small - 0.5) * 3.2 * sqrt(1.0 - fract(step)) + (large - 0.5) * 3.2 * sqrt(fract(step));
    return Crags(across * both.x + along * both.y, both.z, both.w);
}

// A cave's wall turns every way, so all three sides are blended, and no seam shows between them.
fn crags_all_round(position: vec3f, normal: vec3f, bend: vec2f) -> Crags {
    // In a narrow groove the normal may lie along the face itself, and the pattern from that side would be streaks.
    let face = abs(normalize(cross(dpdx(position), dpdy(position))));
    let facing = (normal * normal * normal * normal + 0.01) * saturate(4.0 * face - 0.2);
    let shares = facing / length(facing);
    let x = crags_at(position, vec3f(1.0, 0.0, 0.0), bend, false);
    let y = crags_at(position, vec3f(0.0, 1.0, 0.0), bend, false);
    let z = crags_at(position, vec3f(0.0, 0.0, 1.0), bend, false);
    return Crags(mat3x3f(x.tilt, y.tilt, z.tilt) * shares, dot(vec3f(x.shade, y.shade, z.shade), shares), dot(vec3f(x.tone, y.tone, z.tone), shares));
}

@fragment
fn ground_fragment(in: GroundVertex) -> @location(0) vec4f {
    let position = in.position.xyz;
    let height = position.y + frame.eye_height;
    let distance = length(position);
    var surface = mix(
        textureSampleLevel(surface_map, clamped, in.surface_uv.xy, 0.0),
        textureSampleLevel(parent_surface_map, clamped, in.surface_uv.zw, 0.0),
        in.position.w,
    );
    var canopy = mix(
        textureSampleLevel(canopy_map, clamped, in.canopy_uv.xy, 0.0),
        textureSampleLevel(parent_canopy_map, clamped, in.canopy_uv.zw, 0.0),
        in.position.w,
    );
    var paint = vec4f(0.0);
    if MARKED {
        paint = textureSampleLevel(paint_map, clamped, in.surface_uv.xy, 0.0);
    }
    var runoff = vec4f(-1e4, 0.0, 0.0, 0.0);
    if DRAINED {
        runoff = textureSampleLevel(water_map, clamped, in.surface_uv.xy, 0.0);
    }
    var normal = normal_of(surface);
    // The maps are of the ground, and say nothing of the rock under it or over it.
    var mapped_share = 1.0;
    var daylight = 1.0;
    if CARVED {
        mapped_share = 1.0 - in.rock.w;
        daylight = in.above.z * in.above.z;
        normal = normalize(mix(in.rock.xyz, normal, mapped_share));
        surface = mix(vec4f(0.5), surface, mapped_share);
        runoff = mix(vec4f(-4.0, 0.0, 0.0, 0.0), runoff, ease(4.0 * mapped_share - 3.0));
        canopy *= mapped_share;
        paint *= mapped_share;
    }
    let ridge = surface.z * 2.0 - 1.0;
    let broad = pattern(GRAIN, mapped(frame.broad, position.xz));
    // From afar its repeats would show.
    let medium = pattern(GRAIN, mapped(frame.medium, position.xz) + GRAIN_BEND * broad.zw) * (1.0 - 0.6 * ease(distance * 0.0003 - 0.4));
    let bed = pattern(GRAIN, bed_uv(height, broad, medium)).x;
    // Where single trees end, the ground takes their colour.
    let crowns = closure(canopy.a);
    let distant = ease(distance / frame.tree_range * 2.2 - 1.1);
    let treetops = crowns * distant > 0.15 && -position.y < 0.5 * distance;
    let bend = (30.0 * broad.xw + 3.0 * medium.xy) * ease(distance * 0.0012);
    var crags = crags_at(position, normal, bend, treetops);
    if CARVED {
        let round = crags_all_round(position, normal, bend);
        // The lamp meets most walls at a slant, where the whole tilt would look like the grain of wood.
        crags = Crags(mix(round.tilt * (0.5 + 0.5 * daylight), crags.tilt, mapped_share), mix(round.shade, crags.shade, mapped_share), mix(round.tone, crags.tone, mapped_share));
    }
    var fine = vec4f(0.0);
    var litter = vec4f(0.0);
    let nearness = saturate(DETAIL_AT_CAMERA - distance * DETAIL_FADE) * (1.0 - frame.unlit);
    if NEAR {
        fine = pattern(GRAIN, mapped(frame.fine, position.xz) + 0.3 * medium.zw) * nearness;
        litter = pattern(LITTER, mapped(frame.tiny, position.xz) + 0.05 * fine.xy) * nearness;
        // These are laid on from above, so a cliff would stretch them. There, the broken rock gives all the detail.
        let lying = ease(4.5 * normal.y - 2.3);
        fine *= lying;
        litter *= lying;
    }
    let fray = (0.9 * fine.z + 0.3 * litter.z - 0.45 * crags.shade) * (1.0 - frame.unlit);
    // Far off, crowns hide the litter.
    let trees = canopy.a * (1.0 - distant * (1.0 - frame.unlit));
    var cover = cover(height, normal.y, ridge, surface.w, runoff.w, trees, broad, medium, bed, fray, 1.0 - frame.unlit);
    if CARVED {
        // Only what is level and in full daylight is covered as the ground is.
        let exposed = ease(6.0 * daylight - 4.2 + fray) * ease(9.0 * normal.y - 7.2 + 2.0 * fray);
        // A pattern in plan runs straight down a wall, as water does.
        let streaks = pattern(GRAIN, mapped(frame.fine, position.xz)).y;
        let seep = clamp(1.5 * medium.z + 2.2 * streaks + 0.3 * crags.shade, -1.0, 1.0) * saturate(1.0 - 1.3 * daylight);
        cover = bared(cover, in.rock.w * (1.0 - exposed), normal.y + 0.1 * fray, broad + medium, bed, seep);
    }
    var colour = cover.colour * (1.0 - paint.a) + paint.rgb;
    var paved = 0.0;
    if PAVED {
        let road = textureSampleLevel(road_map, clamped, in.surface_uv.xy, 0.0);
        let inside = road.a - 0.5 + 0.04 * fine.z + 0.035 * litter.x;
        paved = saturate(inside / max(fwidth(inside), 0.03) + 0.5) * mapped_share;
        colour = mix(colour, road.rgb, paved);
    }
    let plain = colour;

    // Detail too fine for an export. Its mean is 0, so the colours agree from a distance.
    let bare = (1.0 - paint.a) * (1.0 - paved);
    // A cliff stays broken under any paint but grass.
    let rock = cover.rock * (1.0 - paint.a * greenness(colour)) * (1.0 - paved);
    let fallen = cover.litter * bare * (1.0 - cover.moss);
    let smooth_cover = (cover.snow + cover.sand) * bare;
    let grass = greenness(colour) * (1.0 - rock) * (1.0 - paved);
    let stony = saturate(1.0 - grass - rock - smooth_cover) * mix(saturate(frame.palette.scree.w * 2.0), 1.0, 1.0 - bare);
    let mottle = fallen * (0.3 * litter.x + 0.14 * litter.z) + grass * (0.3 * litter.x + 0.16 * fine.w) + stony * (0.3 * litter.y + 0.1 * fine.w) + rock * (0.16 * crags.shade + 0.1 * crags.tone + 0.1 * fine.x);
    colour *= (1.0 + mottle + 0.09 * litter.z + 0.045 * crags.shade * (1.0 - smooth_cover)) * (1.0 + grass * fine.y * vec3f(0.2, 0.05, 0.0));
    // Sunlit snow would burn out, and show no form.
    colour *= 1.0 - 0.09 * cover.snow * bare;
    // Gravel and scree: the broken rock's pattern, and close up, cobbles.
    var gravel = 0.0;
    var cobbles = 0.0;
    if DRAINED {
        gravel = cover.scree * saturate(2.0 * runoff.w) * bare;
        if NEAR {
            cobbles = pattern(LITTER, 3.0 * mapped(frame.fine, position.xz) + 0.04 * fine.xy).y * nearness;
        }
        // These patterns are laid on from above, so a steep bank would stretch them.
        let lying = ease(4.0 * normal.y - 2.6) * (0.36 * cobbles + 0.25 * litter.y + fine.x * vec3f(0.26, 0.2, 0.12));
        colour *= 1.0 + gravel * (0.13 * crags.shade + 0.1 * crags.tone + lying);
    }
    let bumps = fine.xy * (0.3 - 0.1 * smooth_cover) * saturate(0.15 + 1.4 * frame.palette.variation) + litter.w * 0.3 * (1.0 - grass - rock) * frame.tiny.u.xy / length(frame.tiny.u.xy);
    normal = normalize(normal + crags.tilt * (0.7 * rock + 0.15 * cover.scree + 0.2 * gravel + 0.13 * cover.snow) + vec3f(bumps.x, 0.0, bumps.y));
    if MARKED {
        normal = select(normal, normalize(cross(dpdy(position), dpdx(position)) + vec3f(0.0, 1e-9, 0.0)), frame.palette.flat_shading > 0.5);
    }

    let grazing = 1.0 - abs(dot(normal, position)) / distance;
    let woods = distant * ease(crowns * (1.25 + grazing) + (medium.w + 0.5 * crags.shade) * (1.0 - crowns) * saturate(crowns * 8.0) * 0.9 - 0.1);
    colour = mix(forest_floor(colour, crowns * (1.0 - cover.litter) * (1.0 - paved)), canopy.rgb / max(canopy.a, 0.004) * (0.8 + 0.12 * medium.z + 0.27 * crags.shade + 0.1 * crags.tone + 0.16 * dot(crags.tilt, frame.sun.xyz)), woods);

    var depth = frame.palette.sea_level - height;
    if DRAINED {
        // Stones break the water's edge, and most where it is rough. No dry block may get wet by this.
        let rough = saturate(length(runoff.yz) - 1.0);
        depth = max(depth, runoff.x - (0.1 + 0.5 * rough) * saturate(0.25 * nearness + cobbles + fine.x));
    }
    let seen = first_seen(position, in.above.y);
    var sun = 1.0 - 0.8 * crowns * (1.0 - woods);
    if CARVED {
        // A wall that is turned from the sun is the caster itself, and its crags must not catch any light.
        let turned_away = in.rock.w * ease(1.0 - 6.0 * dot(normalize(in.rock.xyz), frame.sun.xyz));
        sun = tree_light(position, sun * ease(2.0 * daylight - 0.6)) * saturate(daylight * 12.0) * (1.0 - turned_away);
    } else if NEAR || SHADOW_TAPS > 1 {
        sun = tree_light(position, sun);
    }
    sun *= in.above.x;
    if SHADOW_TAPS > 1 {
        sun *= mountain_light(seen.xz);
    }
    // Blades of grass and grains of gravel stand upright, and so catch a low sun that only grazes the ground.
    let grazed = dot(normal, frame.sun.xyz);
    let facing = grazed + 0.15 * frame.afterglow.w * (1.0 - rock - cover.snow * bare) * saturate(grazed * 12.0) * (1.0 - grazed);
    let direct = mix(saturate(facing), saturate(facing * 0.6 + 0.22), woods) * sun;
    let sky = saturate(0.92 + 0.5 * ridge + 0.3 * rock * crags.shade) * (1.0 - 0.4 * crowns * (1.0 - woods));
    var light = to_linear(colour) * (frame.sun_colour.rgb * direct * (0.75 + 0.25 * sky) + sky_light(normal) * sky * daylight);
    var added = in.added.rgb;
    if CARVED {
        // Sunlit ground lights an overhang from below.
        let bounce = frame.sun_colour.rgb * saturate(frame.sun.y) * vec3f(0.13, 0.12, 0.09) * (0.6 - 0.4 * normal.y) * in.rock.w * daylight;
        light += to_linear(colour) * (lamp_light(position, normal, daylight) + bounce) * sky;
        added *= haze_share(position, daylight);
    }
    if WET || DRAINED {
        // Sand just above the water is wet.
        light *= 1.0 - 0.3 * saturate(1.0 + depth * 3.0);
    }
    if WET {
        var stir = still_water(seen);
        if DRAINED {
            // A river slopes. Where it passes eye height the ray meets its level anywhere, so its ripples stay near its bed.
            let toward_eye = min(1.0, 3.0 * in.above.y / max(length(seen - position), 1e-3));
            let rippled = mix(position, seen, mix(1.0, toward_eye, saturate(2.0 * length(runoff.yz))));
            stir = running_water(rippled, still_water(rippled), runoff.yz);
        }
        // From afar a shallow river would look like a road.
        let deepened = select(1.0, 1.0 + stir.running * min(distance * 0.0006, 4.0), DRAINED);
        light = select(light, mix(0.5 * light, water(seen, light, max(depth * deepened, 0.0), sun, stir), daylight * daylight), depth > 0.0);
    }
    var shown = on_screen(light * in.through.rgb + added);
    if MARKED {
        shown = marked(select(shown, to_linear(plain), frame.unlit > 0.5), seen.xz, vec3f(in.through.w, in.added.w, in.through.w + in.added.w));
    }
    return vec4f(shown, 1.0);
}

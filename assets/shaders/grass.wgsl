// Blades of grass around the camera. Each is one triangle, made from the vertex index alone, and grows where the ground
// is green or where its material says. One draw covers one square plot.

// A tuft has five blades.
const VERTICES_PER_TUFT = 15u;
// The blades of a tuft root within a square of this many metres.
const TUFT_WIDTH = 0.22;

// The radius of a flower's head in metres, and the sRGB colours that flowers have.
const FLOWER_RADIUS = 0.016;
const FLOWER_COLOURS = array(vec3f(0.9, 0.9, 0.85), vec3f(0.92, 0.78, 0.15), vec3f(0.6, 0.45, 0.8));

// `GroundVertex` explains `centroid`.
struct GrassVertex {
    @builtin(position) clip: vec4f,
    @location(0) @interpolate(perspective, centroid) position: vec3f,
    // The light that the blade reflects of the full sun, and its linear colour.
    @location(1) @interpolate(perspective, centroid) sunlit: vec3f,
    @location(2) @interpolate(perspective, centroid) albedo: vec3f,
    // The ground's normal, and in w the share of the sky that the land and the crowns leave.
    @location(3) @interpolate(perspective, centroid) normal: vec4f,
}

// The ground under one blade.
struct Turf {
    // The colour in sRGB.
    colour: vec3f,
    normal: vec3f,
    // The share of the ground that crowns hide.
    closure: f32,
    // The fine grain, which varies the blades' size and tint.
    fine: vec4f,
    // The share of tufts that grow here.
    density: f32,
    // Their height, as a multiple of the usual one.
    scale: f32,
    // False under water, on a road and under a prop.
    is_clear: bool,
}

// Whether one of the props that are nearest to the camera covers this point of the ground.
fn is_under_prop(ground: vec2f) -> bool {
    for (var index = 0; index < i32(MAX_FOOTPRINTS) && frame.footprints[index].is_used > 0.0; index++) {
        let footprint = frame.footprints[index];
        let offset = ground - footprint.centre;
        let axis = footprint.x_axis;
        let local = vec2f(dot(offset, axis), offset.y * axis.x - offset.x * axis.y);
        if all(abs(local) < footprint.half_size) {
            return true;
        }
    }
    return false;
}

// `draw`, from 0 to 1, decides whose grass grows where two materials meet.
fn turf_at(placement: Placement, root: vec3f, draw: f32) -> Turf {
    let height = root.y + frame.eye_height;
    let uv = (root.xz - placement.tile.xy) / placement.tile.z;
    let surface_uv = map_uv(uv, textureDimensions(surface_map));
    let surface = textureSampleLevel(surface_map, clamped, surface_uv, 0.0);
    let paint = textureSampleLevel(paint_map, clamped, surface_uv, 0.0);
    let runoff = textureSampleLevel(water_map, clamped, surface_uv, 0.0);
    let trees = textureSampleLevel(canopy_map, clamped, map_uv(uv, textureDimensions(canopy_map)), 0.0).a;
    let off_road = textureSampleLevel(road_map, clamped, surface_uv, 0.0).a < 0.5;
    let broad = sharp_pattern(GRAIN, mapped(frame.broad, root.xz));
    let medium = sharp_pattern(GRAIN, mapped(frame.medium, root.xz) + GRAIN_BEND * broad.zw);
    let fine = sharp_pattern(GRAIN, mapped(frame.fine, root.xz) + 0.3 * medium.zw);

    let normal = normal_of(surface);
    let site = GroundSite(height, normal.y, surface.z * 2.0 - 1.0, surface.w, runoff.w, trees);
    let artists = material_site(u32(placement.tile.w), uv);
    let cover = ground_cover(site, Grain(broad, medium, 0.0, 0.9 * fine.z), 1.0, artists.changes);
    var colour = covered(covered(cover.colour, paint), artists.overlay);
    let closure = canopy_closure(trees);
    var density = greenness(colour);
    var scale = 1.0;
    if LAYERED {
        let pair = heaviest_pair(material_weights(artists, cover));
        let is_first = draw * (pair.weights.x + pair.weights.y) <= pair.weights.x;
        let style = frame.materials[select(pair.indices.y, pair.indices.x, is_first)];
        density = max(density, style.grows_everywhere) * style.grass_density;
        scale = style.grass_scale;
        colour = mix(colour, style.grass_colour, style.has_grass_colour);
    }
    density *= (1.0 - 0.7 * closure) * (1.0 - 0.9 * cover.litter);
    let is_clear = height > frame.palette.sea_level + 0.2 && runoff.x <= 0.0 && off_road && !is_under_prop(root.xz);
    return Turf(colour, normal, closure, fine, density, scale, is_clear);
}

// The factor by which a tuft shrinks with distance. A far plot draws only its first tufts, so the later ones go first.
fn tuft_fade(tuft_index: u32, distance: f32) -> f32 {
    let rank = f32(tuft_index) / TUFTS_PER_PLOT;
    let share_drawn = min(THINNING_DISTANCE * THINNING_DISTANCE / (distance * distance), 1.0);
    return saturate((share_drawn - rank) * 6.0 / (rank + 0.01)) * saturate(4.0 - 4.0 * distance / frame.grass_range);
}

@vertex
fn grass_vertex(@builtin(vertex_index) index: u32, placement: Placement) -> GrassVertex {
    let tuft = hash_to_vec4(index / VERTICES_PER_TUFT + u32(placement.plot.z) * 8192u);
    let blade = hash_to_vec4(index / 3u * 7919u + 13u);
    let root = on_ground(placement, placement.plot.xy + tuft.xy * PLOT_SIDE + (blade.xy - 0.5) * TUFT_WIDTH);
    let turf = turf_at(placement, root, fract(37.0 * tuft.w));
    let fine = turf.fine;

    let distance = length(root);
    let grows = ease((turf.density - tuft.z) * 5.0) * f32(turf.is_clear);
    let tuft_height = (0.13 + 0.22 * tuft.w * tuft.w + 0.2 * max(fine.w, -0.2)) * turf.scale;
    let size = tuft_fade(index / VERTICES_PER_TUFT, distance) * grows * tuft_height * (0.6 + 0.7 * blade.z);
    // In spring, one blade of a tuft in a drift is a flower's head: a small triangle at the height of the tips.
    let is_flower = index / 3u % 5u == 0u && fract(91.0 * tuft.w) < frame.flowers * saturate(0.1 + 1.8 * fine.z);
    let is_top = f32(index % 3u == 2u);
    let is_tip = select(is_top, 1.0, is_flower);
    let half_width = select(0.007, FLOWER_RADIUS, is_flower) + 0.0011 * distance;
    let side = (f32(index % 3u) * 2.0 - 1.0) * (1.0 - is_top) * half_width * min(size * 20.0, 1.0);
    let gust = frame.wind * frame.wind_strength * (0.5 + 0.4 * sin(frame.time * 2.3 + fine.x * 9.0));
    let lean = (blade.xy - 0.5) * 1.5 + gust;
    let head = frame.up * select(0.0, abs(side), is_flower);
    let position = root + frame.right * side + head + vec3f(lean.x, 1.0, lean.y) * size * is_tip;

    // Green blades vary toward yellow and blue. Straw would turn teal by that, so it varies less.
    let variety = 0.3 + 0.7 * saturate(4.0 * greenness(turf.colour));
    let hue = 1.0 + (fine.y + blade.w - 0.4) * variety * vec3f(0.24, 0.08, 0.0);
    let tint = hue * (0.72 + 0.42 * is_tip + 0.16 * fine.w + 0.12 * blade.z);
    let petals = FLOWER_COLOURS[u32(clamp(1.5 + 4.0 * fine.x + blade.w - 0.5, 0.0, 2.0))];
    let colour = select(forest_floor(turf.colour, turf.closure) * tint, petals, is_flower);
    let albedo = to_linear(colour) * (1.0 - WET_DARKENING * frame.wetness);
    let facing = saturate(dot(turf.normal, frame.sun) * 0.9 + 0.15);
    let of_terrain = terrain_light(root);
    let sunlit = albedo * frame.sun_colour * of_terrain.x * facing;
    let open = far_sky(position + UP * 0.5, of_terrain.y * (1.0 - 0.6 * turf.closure));
    return GrassVertex(frame.projection * vec4f(position, 1.0), position, sunlit, albedo, vec4f(turf.normal, open));
}

@fragment
fn grass_fragment(in: GrassVertex) -> @location(0) vec4f {
    let normal = in.normal.xyz;
    let open = open_above(open_sky(in.position, normal, in.normal.w, in.clip.xy), in.normal.w, normal);
    let light = in.sunlit * shadow_map_light(in.position, 1.0) + in.albedo * ambient_light(normal, open);
    return vec4f(output(light, normal), 1.0);
}

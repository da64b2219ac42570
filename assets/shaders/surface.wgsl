// Blends the six built-in materials. Their rules come from `crates/world/src/surface/opacity.rs`, and their constants
// from `tuning.rs` beside it. `palette.rs` mixes the same colours for exports, and a test compares the two.

// How much the finest detail dries the ground, how many metres it moves the snow line, and how much steeper it lets
// snow lie.
const FRAY_DRYNESS = 0.12;
const FRAY_SNOW = 45.0;
const FRAY_SNOW_SLOPE = 0.14;

// The sRGB colour of flowstone in caves, and the share by which damp rock is darker.
const CALCITE = vec3f(0.8, 0.76, 0.66);
const DAMP_DARKENING = 0.24;

// The land at one point, as far as its materials depend on it.
struct GroundSite {
    height: f32,
    // The y of the normal.
    up: f32,
    // From -1 in a gully to 1 on a ridge.
    ridge: f32,
    moisture: f32,
    // The share of stones that a river has left.
    stones: f32,
    // The share of the forest's cells that hold a tree.
    trees: f32,
}

// The noise that makes the materials' edges ragged. Every value has a mean of 0.
struct Grain {
    // The grain texture at its two largest scales.
    broad: vec4f,
    medium: vec4f,
    // The grain texture at `bed_uv`, which gives the rock its beds.
    bed: f32,
    // Detail that is too fine for exports, and roughens every edge.
    fray: f32,
}

// The materials at one point.
struct Cover {
    // Their blended colour in sRGB.
    colour: vec3f,
    // How much shows of each material. The rest is grass.
    soil: f32,
    scree: f32,
    sand: f32,
    rock: f32,
    snow: f32,
    // How much of the grass is leaf litter instead, and how much of that litter is moss.
    litter: f32,
    moss: f32,
}

// The opacity of each material, before the later ones cover the earlier ones.
struct Layers {
    litter: f32,
    moss: f32,
    soil: f32,
    scree: f32,
    sand: f32,
    rock: f32,
    snow: f32,
}

// Where to read the grain texture for the beds of rock.
fn bed_uv(height: f32, broad: vec4f, medium: vec4f) -> vec2f {
    return vec2f(BED_DRIFT * medium.x, (height + BED_FOLDING * broad.y) * frame.palette.per_bed);
}

// Both scales of the grain, at the strength that the artist has set. y makes dry patches, z breaks up edges, and w
// mottles colours.
fn variation_of(grain: Grain) -> vec4f {
    return (grain.broad + grain.medium) * frame.palette.variation;
}

// The metres by which the grain moves the height bands.
fn raggedness_of(grain: Grain) -> f32 {
    return (grain.broad.x + MEDIUM_RAGGEDNESS * grain.medium.x) * frame.palette.raggedness;
}

// `steep` is the sine of the slope. `crisp` at 1 breaks thin snow into hard-edged patches; at 0 it fades smoothly.
fn frayed_snow(site: GroundSite, grain: Grain, steep: f32, crisp: f32) -> f32 {
    let height = site.height + FRAY_SNOW * grain.fray;
    let below_slope = frame.palette.snow_slope - steep + FRAY_SNOW_SLOPE * grain.fray;
    let faded = snow_opacity(frame.palette.snow.w, height, below_slope, site.ridge, raggedness_of(grain));
    return mix(faded, ease(5.0 * (faded - 0.5) + 0.5), crisp);
}

fn layers_at(site: GroundSite, grain: Grain, crisp_snow: f32) -> Layers {
    let palette = &frame.palette;
    let variation = variation_of(grain);
    let broken = variation.z + grain.fray * palette.variation;
    let steep = broken_steepness(site.up, broken);
    let moisture = site.moisture - FRAY_DRYNESS * grain.fray * palette.variation;

    var layers: Layers;
    if LITTERED {
        let wooded = (site.trees - LITTER_ONSET) * LITTER_SHARPNESS + 0.3 * broken * saturate(4.0 * site.trees);
        layers.litter = palette.litter * ease(wooded);
        layers.moss = palette.leaves.w * ease(0.4 + MOSS_ON_MOISTURE * (site.moisture - 0.5) + variation.w + 2.0 * grain.fray);
    }
    layers.soil = soil_opacity(palette.soil.w, moisture, steep, variation.y);
    let scree = scree_opacity(palette.scree.w, steep - palette.rock.w, site.ridge, variation.w);
    layers.scree = max(scree, gravel_opacity(site.stones, broken));
    layers.sand = sand_opacity(palette.sand.w, palette.sea_level - site.height, broken);
    layers.rock = rock_opacity(palette.rock.w, steep, site.ridge);
    layers.snow = frayed_snow(site, grain, steep, crisp_snow);
    return layers;
}

// What the artist has changed about the built-in materials at one point.
struct BuiltInChanges {
    // The masks of sand, grass, soil and scree, and then those of rock and snow.
    loose_masks: vec4f,
    hard_masks: vec2f,
    // The premultiplied sRGB colours that ramps give the loose ground, the rock and the snow.
    loose_ramp: vec4f,
    rock_ramp: vec4f,
    snow_ramp: vec4f,
    // The shares of the ground on which filters have laid rock, scree and snow, and deposits of any kind.
    laid: vec4f,
}

// `crisp` is 1 in a lit picture, where snow also slides off the faces of blocks that are too small for the maps.
fn filtered_layers(usual: Layers, laid: vec4f, site: GroundSite, grain: Grain, crisp: f32) -> Layers {
    let broken = variation_of(grain).z + grain.fray;
    let holds_snow = 1.0 - crisp * laid.x * ease(3.2 - 5.0 * site.up);
    var layers = usual;
    layers.scree = filtered_opacity(usual.scree, laid.y, 0.0, broken);
    layers.rock = filtered_opacity(usual.rock, laid.x, rock_hidden_by(laid.w, site.up), broken);
    layers.snow = filtered_opacity(usual.snow, laid.z * holds_snow, 0.0, broken);
    return layers;
}

fn masked_layers(usual: Layers, changes: BuiltInChanges) -> Layers {
    let loose = frame.follows_rules[0];
    let hard = frame.follows_rules[1];
    var layers = usual;
    layers.sand = masked_opacity(usual.sand, loose.x, changes.loose_masks.x);
    // Grass lies under all the others, so soil takes its place outside its mask.
    layers.soil = max(masked_opacity(usual.soil, loose.z, changes.loose_masks.z), 1.0 - changes.loose_masks.y);
    layers.scree = masked_opacity(usual.scree, loose.w, changes.loose_masks.w);
    layers.rock = masked_opacity(usual.rock, hard.x, changes.hard_masks.x);
    layers.snow = masked_opacity(usual.snow, hard.y, changes.hard_masks.y);
    return layers;
}

// Lays a premultiplied colour over `colour`.
fn covered(colour: vec3f, over: vec4f) -> vec3f {
    return colour * (1.0 - over.a) + over.rgb;
}

// Lays the height band of that index over `colour`.
fn with_band(colour: vec3f, index: i32, height: f32) -> vec3f {
    let band = frame.palette.bands[index];
    return mix(colour, band.rgb, ease((height - band.w) * frame.palette.band_gains[index / 4][index % 4]));
}

// The sRGB colour of the height bands. The loop is unrolled, since a software adapter reads uniforms slowly in one.
fn band_colour(height: f32) -> vec3f {
    var colour = with_band(with_band(with_band(frame.palette.bands[0].rgb, 1, height), 2, height), 3, height);
    if MANY_BANDS {
        colour = with_band(with_band(with_band(with_band(colour, 4, height), 5, height), 6, height), 7, height);
        colour = with_band(with_band(with_band(with_band(colour, 8, height), 9, height), 10, height), 11, height);
    }
    return colour;
}

// The sRGB colour of the rock, with its beds.
fn rock_colour(grain: Grain) -> vec3f {
    let palette = &frame.palette;
    return mix(palette.rock.rgb, palette.strata.rgb, ease(0.5 + BED_SHARPNESS * grain.bed) * palette.strata.w);
}

// Lays each material over the height bands, in the order of `Layers`, and returns the sRGB colour.
fn blended_colour(height: f32, layers: Layers, grain: Grain, changes: BuiltInChanges) -> vec3f {
    let palette = &frame.palette;
    let variation = variation_of(grain);
    var colour = band_colour(height + raggedness_of(grain));
    if LITTERED {
        colour = mix(colour, mix(palette.leaves.rgb, vec3f(MOSS_RED, MOSS_GREEN, MOSS_BLUE), layers.moss), layers.litter);
    }
    colour *= 1.0 + vec3f(PATCH_RED, PATCH_GREEN, PATCH_BLUE) * variation.y;
    colour = mix(colour, palette.soil.rgb, layers.soil);
    colour = mix(colour, palette.scree.rgb, layers.scree);
    colour = mix(colour, palette.sand.rgb, layers.sand);
    var rock = rock_colour(grain);
    var snow = palette.snow.rgb;
    if LAYERED {
        colour = covered(colour, changes.loose_ramp);
        rock = covered(rock, changes.rock_ramp);
        snow = covered(snow, changes.snow_ramp);
    }
    return saturate(mix(mix(colour, rock, layers.rock) * (1.0 + MOTTLING * variation.w), snow, layers.snow));
}

// The built-in materials of natural ground. `frayed_snow` explains `crisp_snow`.
fn ground_cover(site: GroundSite, grain: Grain, crisp_snow: f32, changes: BuiltInChanges) -> Cover {
    var layers = layers_at(site, grain, crisp_snow);
    if LAYERED {
        layers = masked_layers(filtered_layers(layers, changes.laid, site, grain, crisp_snow), changes);
    }
    let open = (1.0 - layers.snow) * (1.0 - layers.rock);
    return Cover(
        blended_colour(site.height, layers, grain, changes),
        open * (1.0 - layers.sand) * (1.0 - layers.scree) * layers.soil,
        open * (1.0 - layers.sand) * layers.scree,
        open * layers.sand,
        (1.0 - layers.snow) * layers.rock,
        layers.snow,
        layers.litter * open * (1.0 - layers.scree),
        layers.moss,
    );
}

// One point of a cave or an arch, as far as its materials depend on it.
struct CaveSite {
    // The share of the ground's cover that gives way to the cave's.
    bare: f32,
    // The y of the normal.
    up: f32,
    // From -1 where a wall is dark with damp to 1 where flowstone coats it.
    seep: f32,
}

// Blends `cover` toward a cave's materials: rock on the walls, and stones and clay on the floor.
fn cave_cover(cover: Cover, site: CaveSite, grain: Grain) -> Cover {
    let palette = &frame.palette;
    let noise = grain.broad + grain.medium;
    let rock = rock_colour(grain);
    let loose = mix(palette.scree.rgb, mix(palette.soil.rgb, rock, 0.5), ease(0.5 + noise.y));
    let is_floor = ease(9.0 * site.up - 7.4);
    let flowstone = saturate(site.seep) * (1.0 - is_floor);
    let damp = mix(rock, loose, is_floor) * (1.0 - DAMP_DARKENING * saturate(-site.seep));
    let colour = mix(damp, CALCITE, 0.6 * flowstone) * (1.0 + MOTTLING * noise.w * palette.variation);
    let kept = 1.0 - site.bare;
    return Cover(
        mix(cover.colour, colour, site.bare),
        cover.soil * kept,
        mix(cover.scree, is_floor, site.bare),
        cover.sand * kept,
        mix(cover.rock, 1.0 - 0.75 * is_floor - 0.65 * flowstone, site.bare),
        cover.snow * kept,
        cover.litter * kept,
        cover.moss,
    );
}

// How much an sRGB colour looks like something that grows, from 0 to 1.
fn greenness(srgb: vec3f) -> f32 {
    return saturate((srgb.g - 0.75 * srgb.r - 0.25 * srgb.b) * 22.0 - 0.2);
}

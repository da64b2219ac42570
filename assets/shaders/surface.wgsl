// The ground's materials. `src/terrain/surface/palette.rs` does the same sums for exports; a test compares them.
// The constants that both use are declared in `src/terrain/surface/tuning.rs`.

// How much the finest detail dries the ground.
const FRAY_DRYNESS = 0.12;

// More than four.
override MANY_BANDS: bool = true;
// The forest has litter.
override LITTERED: bool = true;

// How many metres the finest detail moves the snow line, and how much steeper it lets snow lie.
const FRAY_SNOW = 45.0;
const FRAY_SNOW_SLOPE = 0.14;

struct Cover {
    // In sRGB.
    colour: vec3f,
    // How much shows of each material; the rest is grass.
    soil: f32,
    scree: f32,
    sand: f32,
    rock: f32,
    snow: f32,
    // How much of the grass is litter instead, and how much of that is moss.
    litter: f32,
    moss: f32,
}

fn band(colour: vec3f, index: i32, height: f32) -> vec3f {
    let band = frame.palette.bands[index];
    return mix(colour, band.rgb, ease((height - band.w) * frame.palette.band_gains[index / 4][index % 4]));
}

// Where to read the grain texture for the beds of rock.
fn bed_uv(height: f32, broad: vec4f, medium: vec4f) -> vec2f {
    return vec2f(BED_DRIFT * medium.x, (height + BED_FOLDING * broad.y) * frame.palette.per_bed);
}

// `up` is the normal's y, and `trees` the share of cells that hold one. `fray` is detail too fine for exports that roughens every edge; its mean is 0.
// With `crisp`, thin snow lies in patches, and is no veil.
fn cover(height: f32, up: f32, ridge: f32, moisture: f32, stones: f32, trees: f32, broad: vec4f, medium: vec4f, bed: f32, fray: f32, crisp: f32) -> Cover {
    let palette = &frame.palette;
    let both = (broad + medium) * palette.variation;
    let ragged = (broad.x + MEDIUM_RAGGEDNESS * medium.x) * palette.raggedness;
    let broken = both.z + fray * palette.variation;
    let steep = sqrt(max(1.0 - up * up, 0.0)) + BROKEN_STEEPNESS * broken;
    let dry = 0.5 - moisture + PATCH_DRYNESS * both.y + SLOPE_DRYNESS * steep + FRAY_DRYNESS * fray * palette.variation;
    let soil = ease(dry * SOIL_SHARPNESS + palette.soil.w * SOIL_SHARPNESS - 1.0) * saturate(palette.soil.w * SOIL_FADE);
    let in_gullies = palette.scree.w * ease((steep - palette.rock.w) * SCREE_SHARPNESS + SCREE_ONSET)
        * ease(SCREE_IN_THE_OPEN - SCREE_IN_GULLIES * ridge + both.w);
    let scree = max(in_gullies, ease(stones * (STONES_SHARPNESS + broken)));
    let sand = ease((palette.sea_level - height) / max(palette.sand.w, SAND_LEAST_REACH) * SAND_SHARPNESS + SAND_ONSET + broken)
        * saturate(palette.sand.w * SAND_FADE);
    let rock = ease((steep + ROCK_ON_RIDGES * ridge - palette.rock.w) * ROCK_SHARPNESS + 0.5);
    let above = height + SNOW_RAGGEDNESS * ragged - SNOW_IN_GULLIES * ridge - palette.snow.w + FRAY_SNOW * fray;
    let veil = ease(above * SNOW_LINE_SHARPNESS + 0.5)
        * ease((palette.snow_slope - steep - SNOW_OFF_RIDGES * ridge + FRAY_SNOW_SLOPE * fray) * SNOW_SLOPE_SHARPNESS + 0.5);
    let snow = mix(veil, ease(5.0 * (veil - 0.5) + 0.5), crisp);

    // Written out, since a software adapter reads uniforms slowly in a loop.
    let level = height + ragged;
    var colour = band(band(band(palette.bands[0].rgb, 1, level), 2, level), 3, level);
    if MANY_BANDS {
        colour = band(band(band(band(colour, 4, level), 5, level), 6, level), 7, level);
        colour = band(band(band(band(colour, 8, level), 9, level), 10, level), 11, level);
    }
    var litter = 0.0;
    var moss = 0.0;
    if LITTERED {
        litter = palette.litter * ease((trees - LITTER_ONSET) * LITTER_SHARPNESS + 0.3 * broken * saturate(4.0 * trees));
        moss = ease(0.4 + MOSS_ON_MOISTURE * (moisture - 0.5) + both.w + 2.0 * fray);
        colour = mix(colour, mix(vec3f(LITTER_RED, LITTER_GREEN, LITTER_BLUE), vec3f(MOSS_RED, MOSS_GREEN, MOSS_BLUE), moss), litter);
    }
    colour = mix(colour * (1.0 + vec3f(PATCH_RED, PATCH_GREEN, PATCH_BLUE) * both.y), palette.soil.rgb, soil);
    colour = mix(mix(colour, palette.scree.rgb, scree), palette.sand.rgb, sand);
    colour = mix(colour, mix(palette.rock.rgb, palette.strata.rgb, ease(0.5 + BED_SHARPNESS * bed) * palette.strata.w), rock);
    colour = saturate(mix(colour * (1.0 + MOTTLING * both.w), palette.snow.rgb, snow));
    let open = (1.0 - snow) * (1.0 - rock);
    return Cover(colour, open * (1.0 - sand) * (1.0 - scree) * soil, open * (1.0 - sand) * scree, open * sand, (1.0 - snow) * rock, snow, litter * open * (1.0 - scree), moss);
}

// Flowstone, in sRGB, and how much darker damp rock is.
const CALCITE = vec3f(0.8, 0.76, 0.66);
const DAMP = 0.24;

// `cover` with the share `bare` of it as a cave has it: rock, and on a floor, stones and clay. `seep` runs
// from -1 where a wall is dark with damp to 1 where flowstone coats it.
fn bared(cover: Cover, bare: f32, up: f32, grain: vec4f, bed: f32, seep: f32) -> Cover {
    let palette = &frame.palette;
    let rock = mix(palette.rock.rgb, palette.strata.rgb, ease(0.5 + BED_SHARPNESS * bed) * palette.strata.w);
    let loose = mix(palette.scree.rgb, mix(palette.soil.rgb, rock, 0.5), ease(0.5 + grain.y));
    let floor = ease(9.0 * up - 7.4);
    let flowstone = saturate(seep) * (1.0 - floor);
    let colour = mix(mix(rock, loose, floor) * (1.0 - DAMP * saturate(-seep)), CALCITE, 0.6 * flowstone) * (1.0 + MOTTLING * grain.w * palette.variation);
    let left = 1.0 - bare;
    return Cover(
        mix(cover.colour, colour, bare),
        cover.soil * left,
        mix(cover.scree, floor, bare),
        cover.sand * left,
        mix(cover.rock, 1.0 - 0.75 * floor - 0.65 * flowstone, bare),
        cover.snow * left,
        cover.litter * left,
        cover.moss,
    );
}

// How much a colour looks like something that grows, from 0 to 1.
fn greenness(srgb: vec3f) -> f32 {
    return saturate((srgb.g - 0.75 * srgb.r - 0.25 * srgb.b) * 22.0 - 0.2);
}

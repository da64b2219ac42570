//! The numbers behind the ground's materials, for `palette.rs` and `surface.wgsl` alike. They were tuned by eye.
//!
//! Steepness is the sine of the slope. A cover is eased from 0 to 1: a `SHARPNESS` is how fast, and an `ONSET` is
//! where on that ramp the setting's own limit lies.

use timberline_core::shader_constants::shader_constants;

shader_constants! {
    /// How far the broad grain bends the medium one, so that its repeats do not line up.
    GRAIN_BEND = 0.2;
    /// The medium grain's part in ragged edges, beside the broad grain's 1.
    MEDIUM_RAGGEDNESS = 0.6;
    /// The steepness that broken ground adds.
    BROKEN_STEEPNESS = 0.09;
    /// How much mottling lightens and darkens all but snow.
    MOTTLING = 0.13;
    /// How much a dry patch warms each channel of the bands' colour.
    PATCH_RED = 0.16;
    PATCH_GREEN = 0.06;
    PATCH_BLUE = 0.02;

    /// The dryness of a dry patch.
    PATCH_DRYNESS = 0.3;
    /// The dryness of a vertical slope.
    SLOPE_DRYNESS = 0.25;
    SOIL_SHARPNESS = 2.5;
    /// Soil fades out as its amount falls below one over this.
    SOIL_FADE = 4.0;

    SCREE_SHARPNESS = 7.0;
    SCREE_ONSET = 1.5;
    /// The scree on ground that is neither ridge nor gully.
    SCREE_IN_THE_OPEN = 0.2;
    /// How strongly scree keeps to gullies.
    SCREE_IN_GULLIES = 2.5;

    /// How fast the gravel and scree of drained land cover the ground.
    STONES_SHARPNESS = 1.3;

    /// Per the beach's reach.
    SAND_SHARPNESS = 2.0;
    SAND_ONSET = 2.5;
    /// The least reach of a beach in metres. Below it, sand fades out.
    SAND_LEAST_REACH = 0.01;
    SAND_FADE = 1.0 / SAND_LEAST_REACH;

    /// The steepness that a ridge adds, for rock.
    ROCK_ON_RIDGES = 0.07;
    ROCK_SHARPNESS = 16.0;
    /// How far the medium grain changes the pattern of beds along a cliff.
    BED_DRIFT = 0.025;
    /// How far beds rise and dip, in metres.
    BED_FOLDING = timberline_terrain::strata::FOLD_HEIGHT;
    BED_SHARPNESS = 1.6;

    /// How much more ragged the snow line is than the bands.
    SNOW_RAGGEDNESS = 2.0;
    /// How many metres lower snow lies in a gully.
    SNOW_IN_GULLIES = 130.0;
    /// Per metre of height.
    SNOW_LINE_SHARPNESS = 0.03;
    /// The steepness that a ridge adds, for snow.
    SNOW_OFF_RIDGES = 0.17;
    SNOW_SLOPE_SHARPNESS = 18.0;

    /// Litter lies where more than the first share of cells hold a tree, and is whole by about one over the second more.
    LITTER_ONSET = 0.2;
    LITTER_SHARPNESS = 2.6;
    /// The colour of fallen leaves and needles, and of the moss among them.
    LITTER_RED = 0.365;
    LITTER_GREEN = 0.315;
    LITTER_BLUE = 0.205;
    MOSS_RED = 0.29;
    MOSS_GREEN = 0.36;
    MOSS_BLUE = 0.17;
    /// How strongly moss keeps to moist ground.
    MOSS_ON_MOISTURE = 1.2;
}

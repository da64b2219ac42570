//! The constants behind the ground's materials, which `palette.rs` and `surface.wgsl` share. They were tuned by eye.
//!
//! Steepness is the sine of the slope angle. Each material's opacity is eased from 0 to 1 along a ramp. A `SHARPNESS`
//! is the gradient of that ramp, and an `ONSET` is the point on it where the setting's own limit lies.

use timberline_core::shader_constants::shader_constants;

shader_constants! {
    /// How far the broad grain warps the medium grain, so that the medium grain's repeats do not line up.
    GRAIN_BEND = 0.2;
    /// The weight of the medium grain in ragged edges, where the broad grain has a weight of 1.
    MEDIUM_RAGGEDNESS = 0.6;
    /// The steepness that one unit of the `broken` noise adds.
    BROKEN_STEEPNESS = 0.09;
    /// Fully wet ground is darker by this share, and has this roughness.
    WET_DARKENING = 0.42;
    WET_ROUGHNESS = 0.3;
    /// How much a unit of a cliff's tone lightens its rock.
    CLIFF_TONE = 0.3;
    /// How much mottling lightens and darkens every material but snow.
    MOTTLING = 0.13;
    /// How much a dry patch brightens each channel of the bands' colour. Red gains most, so the patch is warmer.
    PATCH_RED = 0.16;
    PATCH_GREEN = 0.06;
    PATCH_BLUE = 0.02;

    /// The dryness that a dry patch adds. Soil shows on dry ground.
    PATCH_DRYNESS = 0.3;
    /// The dryness that a vertical slope adds.
    SLOPE_DRYNESS = 0.25;
    SOIL_SHARPNESS = 2.5;
    /// Soil fades out as its amount falls below the reciprocal of this.
    SOIL_FADE = 4.0;

    SCREE_SHARPNESS = 7.0;
    SCREE_ONSET = 1.5;
    /// The point on the scree's ramp for ground that is neither a ridge nor a gully.
    SCREE_IN_THE_OPEN = 0.2;
    /// How strongly scree keeps to gullies.
    SCREE_IN_GULLIES = 2.5;

    /// The sharpness with which the gravel and scree from drainage cover the ground.
    STONES_SHARPNESS = 1.3;

    /// The sand's sharpness, with heights measured in multiples of the beach's reach.
    SAND_SHARPNESS = 2.0;
    SAND_ONSET = 2.5;
    /// The least reach of a beach, in metres. Below it, the sand fades out.
    SAND_LEAST_REACH = 0.01;
    SAND_FADE = 1.0 / SAND_LEAST_REACH;

    /// The steepness that a ridge adds when deciding where rock shows.
    ROCK_ON_RIDGES = 0.07;
    ROCK_SHARPNESS = 16.0;
    /// How far the medium grain changes the pattern of beds along a cliff.
    BED_DRIFT = 0.025;
    /// How far the rock's beds rise and dip, in metres.
    BED_FOLDING = timberline_terrain::strata::FOLD_HEIGHT;
    BED_SHARPNESS = 1.6;

    /// How many times as ragged the snow line is as the edges of the bands.
    SNOW_RAGGEDNESS = 2.0;
    /// How many metres lower snow lies in a gully.
    SNOW_IN_GULLIES = 130.0;
    /// The snow line's sharpness, per metre of height.
    SNOW_LINE_SHARPNESS = 0.03;
    /// The steepness that a ridge adds when deciding where snow slides off.
    SNOW_OFF_RIDGES = 0.17;
    SNOW_SLOPE_SHARPNESS = 18.0;

    /// The sharpness of the edges of the rock, the scree and the snow that filters lay.
    LAID_SHARPNESS = 1.6;
    /// No deposit hides ground whose normal has a smaller y than this, which is about 62°.
    WALL_UP = 0.47;
    WALL_SHARPNESS = 8.0;

    /// Leaf litter starts where more than this fraction of cells hold a tree.
    LITTER_ONSET = 0.2;
    /// Leaf litter is complete once the fraction is about the reciprocal of this above [`LITTER_ONSET`].
    LITTER_SHARPNESS = 2.6;
    /// The sRGB colours of fallen leaves and needles, and of the moss among them.
    LITTER_RED = 0.365;
    LITTER_GREEN = 0.315;
    LITTER_BLUE = 0.205;
    MOSS_RED = 0.29;
    MOSS_GREEN = 0.36;
    MOSS_BLUE = 0.17;
    /// How strongly moss keeps to moist ground.
    MOSS_ON_MOISTURE = 1.2;

    /// The linear colour of the ice on still water, and of the snow on it and on models.
    ICE_RED = 0.3;
    ICE_GREEN = 0.4;
    ICE_BLUE = 0.47;
    SNOW_ALBEDO = 0.74;

    /// How far the heights of two textures can move the edge between them, as a share of the blend's width.
    HEIGHT_BLEND_DEPTH = 0.9;
    HEIGHT_BLEND_SHARPNESS = 2.0;

    /// A lake or a river with a colour of its own is this many times as murky as the sea.
    OWN_WATER_MURKINESS = 4.0;
    /// The tint of its shallows is its colour, brightened until the strongest linear channel is this.
    OWN_SHALLOWS_BRIGHTNESS = 0.5;
}

//! The rules by which the six built-in materials lie on the ground. They are written once, and compiled both as Rust
//! for the exports and as WGSL for the viewport.
//!
//! Each gives an opacity from 0 to 1. `steep` is the sine of the slope, and `ridge` runs from -1 in a gully to 1 on a
//! ridge. `broken`, `patchy`, `mottle` and `ragged` are the noises of the grain texture. Saved worlds place their rocks
//! and plants by these sums, so the order of the operations must not change.

use super::tuning::*;
use timberline_core::{
    math::{ease, fast_max as max, saturate},
    shader_constants::{shader_functions, sqrt},
};

shader_functions! {
    /// The `steep` of ground whose normal has the y `up`.
    fn broken_steepness(up, broken) {
        return sqrt(max(1.0 - up * up, 0.0)) + BROKEN_STEEPNESS * broken;
    }

    fn soil_opacity(amount, moisture, steep, patchy) {
        let dry = 0.5 - moisture + PATCH_DRYNESS * patchy + SLOPE_DRYNESS * steep;
        return ease(dry * SOIL_SHARPNESS + amount * SOIL_SHARPNESS - 1.0) * saturate(amount * SOIL_FADE);
    }

    /// `beyond_rock` is how much steeper the ground is than where rock starts.
    fn scree_opacity(amount, beyond_rock, ridge, mottle) {
        return amount * ease(beyond_rock * SCREE_SHARPNESS + SCREE_ONSET)
            * ease(SCREE_IN_THE_OPEN - SCREE_IN_GULLIES * ridge + mottle);
    }

    /// The opacity of the scree that stands for the `stones` that a river has left.
    fn gravel_opacity(stones, broken) {
        return ease(stones * (STONES_SHARPNESS + broken));
    }

    /// `reach` and `below_sea` are in metres.
    fn sand_opacity(reach, below_sea, broken) {
        let in_reaches = below_sea * (1.0 / max(reach, SAND_LEAST_REACH));
        return ease(in_reaches * SAND_SHARPNESS + SAND_ONSET + broken) * saturate(reach * SAND_FADE);
    }

    fn rock_opacity(rock_slope, steep, ridge) {
        return ease((steep + ROCK_ON_RIDGES * ridge - rock_slope) * ROCK_SHARPNESS + 0.5);
    }

    /// `below_slope` is how much less steep the ground is than where snow slides off.
    fn snow_opacity(line, height, below_slope, ridge, ragged) {
        let above_line = height + SNOW_RAGGEDNESS * ragged - SNOW_IN_GULLIES * ridge - line;
        return ease(above_line * SNOW_LINE_SHARPNESS + 0.5)
            * ease((below_slope - SNOW_OFF_RIDGES * ridge) * SNOW_SLOPE_SHARPNESS + 0.5);
    }

    /// The share of a filter's `deposits` that hides the rock. None does on a wall whose normal has the y `up`.
    fn rock_hidden_by(deposits, up) {
        return deposits * ease((up - WALL_UP) * WALL_SHARPNESS);
    }

    /// The opacity of a material whose `usual` rule the filters have changed. They have `laid` it on a share of the
    /// ground, and have `taken` a share for other materials.
    fn filtered_opacity(usual, laid, taken, broken) {
        return max(usual * (1.0 - taken), ease((laid - 0.5) * LAID_SHARPNESS + 0.5 + 4.0 * laid * (1.0 - laid) * broken));
    }

    /// The opacity of a built-in material that has a mask. `follows_rule` is 0 if the mask alone places it.
    fn masked_opacity(usual, follows_rule, mask) {
        return max(usual, 1.0 - follows_rule) * mask;
    }

    /// The share of the first of two materials that meet, given its `share` by weight and how much `higher` its texture
    /// is there, from -1 to 1. The higher one shows through the other, as stones do through sand.
    fn height_blend(share, higher) {
        let overlap = saturate(8.0 * share * (1.0 - share));
        return ease((share - 0.5 + HEIGHT_BLEND_DEPTH * higher * overlap) * HEIGHT_BLEND_SHARPNESS + 0.5);
    }
}

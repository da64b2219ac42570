//! The layout of the rock's strata (its beds). The shape of cave walls and the colour of cliffs both follow this
//! layout, so they line up.

use crate::noise::LatticeMapping;

/// How far the beds rise and dip, in metres.
pub const FOLD_HEIGHT: f32 = 30.0;

/// Maps a position to the grain texture, whose green channel folds the beds.
pub fn fold_mapping() -> LatticeMapping {
    LatticeMapping::axis_aligned(2903.0).rotated(0.4)
}

/// How often the grain texture repeats per metre of height, on a cliff whose beds are `bed_thickness` metres thick.
pub fn repeats_per_metre(bed_thickness: f32) -> f32 {
    0.08 / bed_thickness
}

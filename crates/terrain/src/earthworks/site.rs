//! What a piece of work is surveyed on.

use crate::{area::SamplePoints, samples::Samples};

pub struct Site<'a> {
    pub sample: &'a dyn Fn(SamplePoints) -> Samples,
    /// Whether each place is on an earlier pad or road.
    pub built: &'a dyn Fn(SamplePoints) -> Vec<bool>,
    pub sea_level: f32,
}

//! The ground that an earthwork is surveyed on.

use crate::{area::SamplePoints, samples::Samples};

/// What an earthwork can read while it finds its levels.
pub struct SurveySite<'a> {
    /// Samples the land as the earlier works leave it. The result has the heights and the runoff.
    pub sample: &'a dyn Fn(SamplePoints) -> Samples,
    /// Tells whether each point lies on an earlier pad or road.
    pub is_built_on: &'a dyn Fn(SamplePoints) -> Vec<bool>,
    /// Tells whether each point of a road's centre line lies where it makes a junction with another road.
    pub is_in_junction: &'a dyn Fn(SamplePoints) -> Vec<bool>,
    pub sea_level: f32,
}

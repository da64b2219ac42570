//! What a piece of work is surveyed on.

use crate::{area::Places, samples::Samples};

pub struct Site<'a> {
    pub sample: &'a dyn Fn(Places) -> Samples,
    /// Whether each place is on an earlier pad or road.
    pub built: &'a dyn Fn(Places) -> Vec<bool>,
    pub sea_level: f32,
}

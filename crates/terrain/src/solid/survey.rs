//! The question that each cave system and each placed feature answers.

use super::part::Part;
use crate::{Terrain, area::SamplePoints};

/// Which parts lie near the plumb lines through some places?
pub struct ColumnQuery<'a> {
    pub terrain: &'a Terrain,
    pub places: SamplePoints<'a>,
    pub grounds: &'a [f32],
    /// A part that is further than this from a line, in metres, may be left out.
    pub margin: f32,
    /// Each with the index of its place.
    pub found: Vec<(usize, Part)>,
}

impl ColumnQuery<'_> {
    pub fn add(&mut self, index: usize, part: Option<Part>) {
        self.found.extend(part.map(|part| (index, part)));
    }
}

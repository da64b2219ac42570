//! The query that each cave system and each placed feature answers.

use super::primitive::Primitive;
use crate::{Terrain, area::SamplePoints};

/// Collects the primitives that lie near the vertical columns through some points.
pub struct ColumnQuery<'a> {
    pub terrain: &'a Terrain,
    pub points: SamplePoints<'a>,
    /// The height of the ground at each point.
    pub grounds: &'a [f32],
    /// A primitive that is further than this from a column, in metres, may be left out.
    pub margin: f32,
    /// The primitives found so far, each with the index of its point.
    pub found: Vec<(usize, Primitive)>,
}

impl ColumnQuery<'_> {
    pub fn add(&mut self, index: usize, primitive: Option<Primitive>) {
        self.found.extend(primitive.map(|primitive| (index, primitive)));
    }
}

//! The land at a list of places.

use crate::drainage::runoff::Runoff;
use timberline_core::math::smaller;

#[derive(Default)]
pub struct Samples {
    pub heights: Vec<f32>,
    /// 1 on ridges, -1 in creases, 0 without erosion.
    pub ridges: Vec<f32>,
    /// From 0, dry, to 1, wet.
    pub moisture: Vec<f32>,
    /// Empty unless the land is drained, or a placed lake or river is near.
    pub runoff: Vec<Runoff>,
}

impl Samples {
    /// Puts the ground at one place at `height`. Water there is buried if that is higher, and sinks with it if not.
    pub fn regrade(&mut self, index: usize, height: f32) {
        let rise = height - self.heights[index];
        self.heights[index] = height;
        let runoff = &mut self.runoff[index];
        if rise > 0.0 {
            runoff.depth = (runoff.depth - rise).max(smaller(Runoff::HIGH_AND_DRY, runoff.depth));
        } else if runoff.is_wet() {
            runoff.level += rise;
        }
    }

    /// The height of the ground at one place, or of a river or lake over it.
    pub fn surface(&self, index: usize) -> f32 {
        let runoff = self.runoff.get(index).filter(|runoff| runoff.is_wet());
        runoff.map_or(self.heights[index], |runoff| runoff.level.max(self.heights[index]))
    }
}

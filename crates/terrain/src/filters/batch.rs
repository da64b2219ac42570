//! One batch of points on its way through the filters, and the trait that each filter implements.

use super::lattice::HeightLattice;
use crate::{
    area::BATCH_SIZE,
    drainage::raster::{Extent, Raster},
    geology::Geology,
};
use glam::{Vec2, Vec4};
use timberline_core::{math::lerp, simd::Simd};

/// One number for each point of a batch.
pub type Plane = [f32; BATCH_SIZE];

/// The land at up to [`BATCH_SIZE`] points. The planes' entries beyond the points' count mean nothing.
#[repr(align(64))]
pub struct Batch {
    pub heights: Plane,
    /// The ridge map: 1 on ridges, and -1 in creases.
    pub ridges: Plane,
    /// The smoothed land: its height, and its rise per metre along x, along z and in its steepest direction.
    pub smooth: Plane,
    pub slope_x: Plane,
    pub slope_z: Plane,
    pub slope: Plane,
    /// The smoothed land's rise above the ring of [`CONVEXITY_RADIUS`] around it, per metre of that radius.
    pub convexity: Plane,
    /// Two noises from about -1 to 1 that make edges ragged: broad patches, and fine ones.
    pub patches: Plane,
    pub grain: Plane,

    // The channels of [`Geology`].
    pub rock: Plane,
    pub bed: Plane,
    pub soil: Plane,
    pub talus: Plane,
    pub stone_size: Plane,
    pub snow: Plane,
    pub ice: Plane,
    pub crevasse: Plane,
    pub rock_filter: [u8; BATCH_SIZE],
}

/// The radius over which [`Batch::convexity`] is measured, in metres.
pub const CONVEXITY_RADIUS: f32 = 48.0;

impl Batch {
    pub const EMPTY: Self = {
        let zero = [0.0; BATCH_SIZE];
        Self {
            heights: zero,
            ridges: zero,
            smooth: zero,
            slope_x: zero,
            slope_z: zero,
            slope: zero,
            convexity: zero,
            patches: zero,
            grain: zero,
            rock: zero,
            bed: zero,
            soil: zero,
            talus: zero,
            stone_size: zero,
            snow: zero,
            ice: zero,
            crevasse: zero,
            rock_filter: [0; BATCH_SIZE],
        }
    };

    pub fn geology(&self, i: usize) -> Geology {
        Geology {
            rock: self.rock[i],
            bed: self.bed[i],
            soil: self.soil[i],
            talus: self.talus[i],
            stone_size: self.stone_size[i],
            snow: self.snow[i],
            ice: self.ice[i],
            crevasse: self.crevasse[i],
            gradient: Vec2::new(self.slope_x[i], self.slope_z[i]),
            rock_filter: self.rock_filter[i],
        }
    }

    /// Hides the share `cover` of the ground at point `i` under a deposit with a smooth surface of this `slope`.
    #[inline(always)]
    pub fn bury(&mut self, i: usize, cover: f32, slope: f32) {
        let left = 1.0 - cover;
        self.rock[i] *= left;
        self.soil[i] *= left;
        self.talus[i] *= left;
        self.snow[i] *= left;
        self.ridges[i] *= left;
        self.convexity[i] *= left;
        self.smooth[i] = lerp(self.smooth[i], self.heights[i], cover);
        self.slope[i] = lerp(self.slope[i], slope, cover);
    }
}

/// What one filter reads, besides the batch.
pub struct FilterInput<'a> {
    /// The filter's place among the active ones.
    pub number: u8,
    pub simd: Simd,
    pub xs: &'a [f64],
    pub zs: &'a [f64],
    /// The filter's strength times its mask.
    pub amounts: &'a Plane,
    /// The four parts of the filter's own survey at each point, if it makes one.
    pub survey: &'a [Plane; 4],
    /// Features that are narrower than this many metres may be left out. It is 0 for the true land.
    pub smallest_feature: f32,
}

impl FilterInput<'_> {
    /// The number of points. Its stated limit lets the compiler drop the bounds checks on planes.
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.xs.len().min(BATCH_SIZE)
    }
}

/// A filter, prepared for sampling.
pub trait LandFilter: std::any::Any + Send + Sync {
    /// How many nodes around each node [`Self::survey`] reads, on a lattice with this `step`.
    fn survey_margin(&self, _step: f32) -> usize {
        0
    }

    /// Works out what depends on a neighbourhood, as four numbers for each node of `wanted`.
    fn survey(&self, _lattice: &HeightLattice, _wanted: Extent) -> Option<Raster<Vec4>> {
        None
    }

    fn apply(&self, input: &FilterInput, batch: &mut Batch);

    /// The most that the filter takes the land outside the range of the heights that its survey reads, in metres.
    fn max_change(&self) -> f32;
}

//! What a caller asks the stages to compute.

use crate::area::SamplePoints;
use std::sync::LazyLock;
use timberline_core::{progress::StopSignal, simd::Simd};

/// Which channels of [`Samples`](crate::samples::Samples) are wanted. The heights always are.
#[derive(Clone, Copy)]
pub struct WantedChannels {
    pub ridges: bool,
    pub runoff: bool,
    pub moisture: bool,
    pub geology: bool,
}

impl WantedChannels {
    pub const HEIGHTS_ONLY: Self = Self { ridges: false, runoff: false, moisture: false, geology: false };
    pub const RIDGES_AND_RUNOFF: Self = Self { ridges: true, runoff: true, moisture: false, geology: false };

    pub fn union(self, other: Self) -> Self {
        Self {
            ridges: self.ridges || other.ridges,
            runoff: self.runoff || other.runoff,
            moisture: self.moisture || other.moisture,
            geology: self.geology || other.geology,
        }
    }
}

/// One request for samples of the land.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub points: SamplePoints<'a>,
    pub wanted: WantedChannels,
    /// A stage may leave out features that are narrower than this many metres. It is 0 for the true land.
    pub smallest_feature: f32,
    /// The instruction set that the kernels use. Every set gives the same bits.
    pub simd: Simd,
    /// Once this signal is raised, slow stages return early, and the samples must be discarded.
    pub stop: &'a StopSignal,
}

static NEVER_RAISED: LazyLock<StopSignal> = LazyLock::new(StopSignal::default);

impl<'a> Request<'a> {
    /// A request for heights that cannot be stopped, so its result is safe to keep in a cache.
    pub fn heights(points: SamplePoints<'a>) -> Self {
        Self {
            points,
            wanted: WantedChannels::HEIGHTS_ONLY,
            smallest_feature: 0.0,
            simd: Simd::best(),
            stop: &NEVER_RAISED,
        }
    }

    /// A request for the true heights at other points, which is stopped when this one is.
    pub fn heights_at(self, points: SamplePoints<'a>) -> Self {
        Self { points, wanted: WantedChannels::HEIGHTS_ONLY, smallest_feature: 0.0, ..self }
    }
}

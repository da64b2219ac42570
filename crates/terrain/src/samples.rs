//! The buffer of named channels that the terrain's stages read and write.

use crate::{drainage::runoff::Runoff, geology::Geology, pipeline::request::WantedChannels};
use std::ops::Range;
use timberline_core::math::fast_min;

/// The land at a list of points. Each channel has one entry per point, or is empty if it was not wanted.
#[derive(Default)]
pub struct Samples {
    /// The height of the ground, in metres.
    pub heights: Vec<f32>,
    /// The ridge map: 1 on ridges, -1 in creases, and 0 on land without erosion.
    pub ridges: Vec<f32>,
    /// The moisture, from 0 on dry ground to 1 on wet ground.
    pub moisture: Vec<f32>,
    /// The water and the sediment. This is empty unless the land is drained, or a placed lake or river is near.
    pub runoff: Vec<Runoff>,
    /// What the filters have left. This is empty unless the land has filters.
    pub geology: Vec<Geology>,
    /// The share of the ground that a glacier hides. This is set from the filters until the rivers' beds are cut.
    pub(crate) ice_covers: Vec<f32>,
    /// The x and the z that the warp has moved each point to, if the land is warped and has no valleys.
    pub(crate) warped: Option<[Vec<f64>; 2]>,
    /// The broad shape of the valleys. This is set from the stage that carves them until sediment has covered them.
    pub(crate) valleys: Option<ValleyChannels>,
}

/// The shape of drained land without its fine detail, interpolated from the drainage lattice.
pub(crate) struct ValleyChannels {
    /// The height of the smooth rock.
    pub bedrock: Vec<f32>,
    /// The height that sediment fills the valley to.
    pub floor: Vec<f32>,
    /// The rise of the smooth rock per metre, along x and along z.
    pub slope_x: Vec<f32>,
    pub slope_z: Vec<f32>,
    /// The rock's curvature: positive on crests, and negative in dips.
    pub convexity: Vec<f32>,
    /// How much water gathers here, from 0 on divides to 1 in rivers.
    pub flow: Vec<f32>,
}

impl ValleyChannels {
    pub fn with_capacity(count: usize) -> Self {
        let [bedrock, floor, slope_x, slope_z, convexity, flow] = [(); 6].map(|()| Vec::with_capacity(count));
        Self { bedrock, floor, slope_x, slope_z, convexity, flow }
    }
}

/// The entries of a channel in `range`, or `None` if the channel was not wanted.
pub(crate) fn wanted_part<T>(channel: &mut [T], range: Range<usize>) -> Option<&mut [T]> {
    channel.get_mut(range)
}

/// A whole channel, or `None` if it was not wanted.
pub(crate) fn if_wanted<T>(channel: &mut [T]) -> Option<&mut [T]> {
    (!channel.is_empty()).then_some(channel)
}

impl Samples {
    /// Fills the wanted channels that several stages write with their starting values.
    pub(crate) fn allocate(&mut self, count: usize, wanted: WantedChannels) {
        if wanted.ridges {
            self.ridges = vec![0.0; count];
        }
        if wanted.runoff {
            self.runoff = vec![Runoff::DRY; count];
        }
    }

    /// Moves the ground at one point to `height`. Rising ground buries any water there, and sinking ground takes the
    /// water down with it. The runoff channel must have been allocated.
    pub fn regrade(&mut self, index: usize, height: f32) {
        let rise = height - self.heights[index];
        self.heights[index] = height;
        let runoff = &mut self.runoff[index];
        if rise > 0.0 {
            runoff.depth = (runoff.depth - rise).max(fast_min(Runoff::DRY_DEPTH, runoff.depth));
        } else if runoff.is_wet() {
            runoff.level += rise;
        }
    }

    /// The height of the ground at one point, or of the river or lake over it.
    pub fn surface(&self, index: usize) -> f32 {
        let runoff = self.runoff.get(index).filter(|runoff| runoff.is_wet());
        runoff.map_or(self.heights[index], |runoff| runoff.level.max(self.heights[index]))
    }
}

//! The land as a filter's mask sees it: smoothed, with what the earlier filters have left, and with no water yet.

use super::batch::{Batch, CONVEXITY_RADIUS};
use crate::{
    area::SamplePoints,
    drainage::runoff::gathered_flow,
    masks::channel::{Channel, MaskLand, aspect_of, curvature_of, slope_of, sunlight_on},
};
use glam::Vec3;

pub struct FilterChannels<'a> {
    pub points: SamplePoints<'a>,
    pub batch: &'a Batch,
}

impl MaskLand for FilterChannels<'_> {
    fn points(&self) -> SamplePoints<'_> {
        self.points
    }

    fn channel(&self, channel: Channel) -> Vec<f32> {
        let batch = self.batch;
        let normal = |i: usize| Vec3::new(-batch.slope_x[i], 1.0, -batch.slope_z[i]).normalize();
        let value = |i: usize| match channel {
            Channel::Height => batch.heights[i],
            Channel::Slope => slope_of(normal(i)),
            Channel::Aspect => aspect_of(normal(i)),
            Channel::Sun => sunlight_on(normal(i)),
            Channel::Curvature { .. } => curvature_of(batch.convexity[i] * CONVEXITY_RADIUS, CONVEXITY_RADIUS),
            Channel::Flow => gathered_flow(batch.ridges[i], None),
            Channel::Geology(part) => part.of(&batch.geology(i)),
            _ => channel.when_absent(),
        };
        (0..self.points.count()).map(value).collect()
    }
}

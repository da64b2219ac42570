//! The land as a layer's mask sees it: the layers before that one, with no water and no forest yet.

use crate::{
    area::SamplePoints,
    masks::channel::{Channel, MaskLand, aspect_of, curvature_of, normals_of, slope_of, sunlight_on},
};
use glam::Vec3;
use std::cell::OnceCell;

/// One batch of points, with the earlier layers' heights there.
pub struct LayerChannels<'a> {
    pub points: SamplePoints<'a>,
    /// The same points after the domain warp.
    pub warped: SamplePoints<'a>,
    pub heights: &'a [f32],
    /// Gives the heights that slopes are measured on, at the points moved along x and z.
    pub moved_heights: &'a dyn Fn([f64; 2]) -> Vec<f32>,
    pub normals: OnceCell<Vec<Vec3>>,
}

impl LayerChannels<'_> {
    fn map_normals(&self, value: fn(Vec3) -> f32) -> Vec<f32> {
        let normals = self.normals.get_or_init(|| normals_of(&(self.moved_heights)([0.0; 2]), self.moved_heights));
        normals.iter().copied().map(value).collect()
    }

    fn curvature(&self, scale: f32) -> Vec<f32> {
        let radius = f64::from(scale) / 2.0;
        let centres = (self.moved_heights)([0.0; 2]);
        let ring = [[radius, 0.0], [-radius, 0.0], [0.0, radius], [0.0, -radius]].map(self.moved_heights);
        let rise = |at: usize| ring.iter().map(|heights| centres[at] - heights[at]).sum::<f32>() / 4.0;
        (0..centres.len()).map(|at| curvature_of(rise(at), radius as f32)).collect()
    }
}

impl MaskLand for LayerChannels<'_> {
    fn points(&self) -> SamplePoints<'_> {
        self.points
    }

    fn noise_points(&self) -> SamplePoints<'_> {
        self.warped
    }

    fn channel(&self, channel: Channel) -> Vec<f32> {
        match channel {
            Channel::Height => self.heights.into(),
            Channel::Slope => self.map_normals(slope_of),
            Channel::Aspect => self.map_normals(aspect_of),
            Channel::Sun => self.map_normals(sunlight_on),
            Channel::Curvature { scale } => self.curvature(scale),
            _ => vec![channel.when_absent(); self.heights.len()],
        }
    }
}

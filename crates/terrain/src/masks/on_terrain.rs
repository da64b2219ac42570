//! The channels of the finished land, at the samples of a heightfield or at any other points.

use super::{
    channel::{Channel, MaskLand, aspect_of, normals_of, slope_of, sunlight_on},
    neighbourhood,
};
use crate::{
    Terrain,
    area::SamplePoints,
    drainage::runoff::{Runoff, gathered_flow},
    heightfield::Heightfield,
    moisture::Moisture,
    samples::Samples,
};
use glam::Vec3;
use std::cell::{OnceCell, RefCell};

/// Gives the share of the forest's cells that hold a tree, at each point.
pub type ForestCover<'a> = &'a dyn Fn() -> Vec<f32>;

/// Gives a channel that has a reach if it is already known, so that no land need be sampled for it.
pub type KnownChannels<'a> = &'a dyn Fn(Channel) -> Option<Vec<f32>>;

/// Measures the finished land for masks. Each channel is computed when it is first asked for, and then kept.
pub struct TerrainChannels<'a> {
    terrain: &'a Terrain,
    points: SamplePoints<'a>,
    /// The samples at the points, if the caller has them. Otherwise the next two fields are filled when needed.
    field: Option<&'a Heightfield>,
    samples: OnceCell<Samples>,
    normals: OnceCell<Vec<Vec3>>,
    forest: Option<ForestCover<'a>>,
    known: Option<KnownChannels<'a>>,
    computed: RefCell<Vec<(Channel, Vec<f32>)>>,
}

impl<'a> TerrainChannels<'a> {
    pub fn at_points(terrain: &'a Terrain, points: SamplePoints<'a>) -> Self {
        let (samples, normals, computed) = Default::default();
        Self { terrain, points, field: None, samples, normals, forest: None, known: None, computed }
    }

    /// Slopes are then those of `field`, and no channel is finer than its spacing.
    pub fn of_field(terrain: &'a Terrain, field: &'a Heightfield) -> Self {
        Self { field: Some(field), ..Self::at_points(terrain, field.points()) }
    }

    /// Without this, the land has no forest yet.
    pub fn with_forest(self, forest: ForestCover<'a>) -> Self {
        Self { forest: Some(forest), ..self }
    }

    pub fn with_known(self, known: KnownChannels<'a>) -> Self {
        Self { known: Some(known), ..self }
    }

    /// The heights, the ridges, the moisture and the runoff.
    fn own_samples(&self) -> ([&[f32]; 3], &[Runoff]) {
        if let Some(Heightfield { heights, ridges, moisture, runoff, .. }) = self.field {
            return ([heights, ridges, moisture], runoff);
        }
        let Samples { heights, ridges, moisture, runoff, .. } =
            self.samples.get_or_init(|| self.terrain.samples(self.points));
        ([heights, ridges, moisture], runoff)
    }

    fn map_normals(&self, value: impl Fn(Vec3) -> f32) -> Vec<f32> {
        if let Some(Heightfield { normals: [xs, ys, zs], .. }) = self.field {
            return xs.iter().zip(ys).zip(zs).map(|((&x, &y), &z)| value(Vec3::new(x, y, z))).collect();
        }
        let moved_heights = |offset| self.points.with_offset(offset, |points| self.terrain.heights(points));
        let ([heights, ..], _) = self.own_samples();
        self.normals.get_or_init(|| normals_of(heights, moved_heights)).iter().copied().map(value).collect()
    }

    fn compute(&self, channel: Channel) -> Vec<f32> {
        let Self { terrain, points, .. } = *self;
        let spacing = self.field.map_or(0.0, |field| field.spacing);
        match channel {
            Channel::Height => self.own_samples().0[0].into(),
            Channel::Moisture => self.own_samples().0[2].into(),
            Channel::Slope => self.map_normals(slope_of),
            Channel::Aspect => self.map_normals(aspect_of),
            Channel::Flow => {
                let ([_, ridges, _], runoff) = self.own_samples();
                ridges.iter().enumerate().map(|(at, &ridge)| gathered_flow(ridge, runoff.get(at))).collect()
            }
            Channel::Sediment => {
                let (_, runoff) = self.own_samples();
                (0..points.count()).map(|at| runoff.get(at).map_or(0.0, |runoff| runoff.sediment)).collect()
            }
            Channel::Geology(part) => {
                let sampled = || &self.samples.get_or_init(|| terrain.samples(points)).geology;
                let geology = self.field.map_or_else(sampled, |field| &field.geology);
                (0..points.count()).map(|at| geology.get(at).map_or(0.0, |geology| part.of(geology))).collect()
            }
            Channel::Curvature { scale } => neighbourhood::curvature(terrain, points, spacing, scale),
            Channel::Sun => {
                let unshaded = neighbourhood::unshaded_share(terrain, points, spacing);
                self.map_normals(sunlight_on).iter().zip(unshaded).map(|(light, share)| light * share).collect()
            }
            Channel::Water { reach } => neighbourhood::water_distances(terrain, points, spacing, reach),
            Channel::Path { reach } => neighbourhood::path_distances(terrain, points, reach),
            Channel::Temperature | Channel::Rainfall => {
                let Some(moisture) = terrain.pipeline().stage::<Moisture>() else { return vec![0.0; points.count()] };
                let climate = &moisture.climate;
                if channel == Channel::Temperature {
                    return climate.temperatures(points, self.own_samples().0[0]);
                }
                // Only the broad shape of the land holds back rain.
                let broad = terrain.unfiltered();
                let surface = |points: SamplePoints| {
                    broad.heights(points).into_iter().map(|ground| ground.max(terrain.sea_level())).collect()
                };
                climate.rainfalls(points, spacing, surface)
            }
            Channel::Forest => self.forest.map_or_else(|| vec![channel.when_absent(); points.count()], |cover| cover()),
        }
    }
}

impl MaskLand for TerrainChannels<'_> {
    fn points(&self) -> SamplePoints<'_> {
        self.points
    }

    fn channel(&self, channel: Channel) -> Vec<f32> {
        if let Some((_, values)) = self.computed.borrow().iter().find(|(computed, _)| *computed == channel) {
            return values.clone();
        }
        let known = self.known.filter(|_| channel.reach() > 0.0).and_then(|known| known(channel));
        let values = known.unwrap_or_else(|| self.compute(channel));
        self.computed.borrow_mut().push((channel, values.clone()));
        values
    }
}

//! The trait that every terrain stage implements, and a pipeline of stages that can be sampled.

use super::{
    changed_area::ChangedArea,
    request::{Request, WantedChannels},
};
use crate::{
    area::{Area, SamplePoints},
    samples::Samples,
    shape::{ImageUse, TerrainSettings},
};
use std::{any::Any, sync::Arc};
use timberline_core::Error;

/// Landforms and strokes can act before erosion or after it. Their stages take one of these as a parameter.
pub const BEFORE_EROSION: bool = true;
pub const AFTER_EROSION: bool = false;

/// A lowest and a highest height, in metres.
pub type HeightBounds = (f32, f32);

/// Gives the height bounds of a region, as the earlier stages leave it.
pub type UpstreamBounds<'a> = &'a dyn Fn(Area) -> HeightBounds;

/// One step in making the land. "Upstream" means the stages before it in the list.
///
/// A stage is built from its inputs and its upstream, and from nothing else. So it is stale exactly when one of those
/// two has changed, and no list of settings has to be kept by hand.
pub trait Stage: Any + Send + Sync {
    /// Everything that the stage reads from the settings, as one comparable value.
    type Inputs: PartialEq + Send + Sync + 'static
    where
        Self: Sized;

    /// Picks the stage's inputs out of the settings. `None` switches the stage off.
    fn inputs(source: &InputSource) -> Option<Self::Inputs>
    where
        Self: Sized;

    /// Prepares the stage for sampling, or returns `None` if it has nothing to do on this upstream.
    ///
    /// `previous` is the stage as it was before an edit. It is given only when the upstream is unchanged, so the stage
    /// may take over its caches.
    fn build(inputs: &Self::Inputs, upstream: &Pipeline, previous: Option<&Self>) -> Option<Self>
    where
        Self: Sized;

    /// Takes over what is still of use from the stage as it was before an edit, even if its upstream has changed. That
    /// must not change the true land.
    fn inherit(&mut self, _previous: &Self)
    where
        Self: Sized,
    {
    }

    /// The stage's reach: the ground where its output changes, when its inputs go from `before` to `after` and its
    /// upstream changes within `upstream`.
    ///
    /// The default suits a stage that acts everywhere and reads its upstream only at the point that it computes.
    fn changed_area(before: &Self::Inputs, after: &Self::Inputs, upstream: ChangedArea) -> ChangedArea
    where
        Self: Sized,
    {
        if before == after { upstream } else { ChangedArea::Everywhere }
    }

    /// Whether the stage routes water over its upstream. If so, any change upstream can move a river far away, and
    /// solving again is slow. So a preview keeps such a stage, and its upstream, as they were.
    fn routes_water() -> bool
    where
        Self: Sized,
    {
        false
    }

    /// Changes the channels of `samples` at the requested points.
    fn apply(&self, request: Request, samples: &mut Samples);

    /// Heights that the land never leaves within `region` after this stage, found without sampling.
    fn bounds(&self, region: Area, upstream: UpstreamBounds) -> HeightBounds;

    /// Whether the stage may change anything within `margin` metres of `points`. If not, it is skipped.
    fn affects(&self, _points: SamplePoints, _margin: f64) -> bool {
        true
    }

    /// The channels that the stage needs from its upstream, in order to give the caller the `wanted` ones.
    fn needs(&self, _wanted: WantedChannels) -> WantedChannels {
        WantedChannels::HEIGHTS_ONLY
    }

    /// The same stage without features finer than `size` metres, if it can leave any out.
    fn smoothed(&self, _size: f64) -> Option<Arc<dyn Stage>> {
        None
    }

    /// The layers or stamps that the stage left out because their images could not be read, each with the cause.
    fn faults(&self) -> &[(ImageUse, Error)] {
        &[]
    }
}

/// Something that is done for each stage of the list in turn.
pub trait StageVisitor {
    fn visit<S: Stage>(&mut self);
}

/// What the stages pick their inputs from.
pub struct InputSource<'a> {
    pub settings: TerrainSettings<'a>,
    /// During a preview, this is set once the builder has passed a stage that it kept with stale routing.
    pub preview: Option<Preview>,
}

/// The two versions of the land that a preview has at the stage that routes water.
#[derive(Clone, PartialEq)]
pub struct Preview {
    /// The upstream that the water was routed on. The later stages work on this one.
    pub kept: Pipeline,
    /// The upstream that the current settings give.
    pub current: Pipeline,
}

/// Built stages, in the order that they act.
#[derive(Clone, Default)]
pub struct Pipeline(Vec<Arc<dyn Stage>>);

/// Two pipelines are equal when they share every stage.
impl PartialEq for Pipeline {
    fn eq(&self, other: &Self) -> bool {
        self.0.len() == other.0.len() && self.0.iter().zip(&other.0).all(|(a, b)| Arc::ptr_eq(a, b))
    }
}

impl FromIterator<Arc<dyn Stage>> for Pipeline {
    fn from_iter<I: IntoIterator<Item = Arc<dyn Stage>>>(stages: I) -> Self {
        Self(stages.into_iter().collect())
    }
}

impl Pipeline {
    /// The stage of type `S`, if it is switched on.
    pub fn stage<S: Stage>(&self) -> Option<Arc<S>> {
        self.0.iter().find_map(|stage| (stage.clone() as Arc<dyn Any + Send + Sync>).downcast().ok())
    }

    /// The stages that may change anything within `margin` metres of `points`.
    pub fn near(&self, points: SamplePoints, margin: f64) -> NearbyStages<'_> {
        NearbyStages(self.0.iter().map(Arc::as_ref).filter(|stage| stage.affects(points, margin)).collect())
    }

    pub fn sample(&self, request: Request) -> Samples {
        let mut samples = Samples::default();
        self.near(request.points, 0.0).sample(request, &mut samples);
        samples
    }

    /// The heights at `points`, from a request that cannot be stopped.
    pub fn heights(&self, points: SamplePoints) -> Vec<f32> {
        self.sample(Request::heights(points)).heights
    }

    /// Heights that the land never leaves within `region`, found without sampling.
    pub fn bounds(&self, region: Area) -> HeightBounds {
        bounds_after(&self.0, region)
    }

    /// The same land without features finer than `size` metres.
    pub fn smoothed(&self, size: f64) -> Self {
        self.0.iter().map(|stage| stage.smoothed(size).unwrap_or_else(|| stage.clone())).collect()
    }

    pub fn faults(&self) -> impl Iterator<Item = &(ImageUse, Error)> {
        self.0.iter().flat_map(|stage| stage.faults())
    }
}

/// The height bounds of `region` after the last of `stages`.
fn bounds_after(stages: &[Arc<dyn Stage>], region: Area) -> HeightBounds {
    match stages.split_last() {
        Some((last, upstream)) => last.bounds(region, &|region| bounds_after(upstream, region)),
        None => (0.0, 0.0),
    }
}

/// The stages of a pipeline that may affect one area.
pub struct NearbyStages<'a>(Vec<&'a dyn Stage>);

impl NearbyStages<'_> {
    /// Applies each stage in turn to `samples`. The first stage overwrites any heights that it holds.
    pub fn sample(&self, request: Request, samples: &mut Samples) {
        let wanted = self.0.iter().fold(request.wanted, |wanted, stage| wanted.union(stage.needs(request.wanted)));
        samples.allocate(request.points.count(), wanted);
        for stage in &self.0 {
            stage.apply(Request { wanted, ..request }, samples);
        }
    }
}

//! The stage that applies the artist's brush strokes to the land.

use super::{
    Stroke, Strokes, Tool,
    index::{StrokeIndex, UpstreamLand},
    smooth::BlurredHeights,
};
use crate::{
    area::{Area, SamplePoints},
    pipeline::{
        changed_area::ChangedArea,
        request::Request,
        stage::{HeightBounds, InputSource, Pipeline, Stage, UpstreamBounds},
    },
    samples::{Samples, if_wanted},
};
use std::sync::Arc;

/// This stage is in the list twice: before erosion, where sculpted land gets valleys and gullies, and after it.
#[derive(Default)]
pub struct Sculpting<const IS_BEFORE_EROSION: bool> {
    pub strokes: StrokeIndex,
    /// The land under the strokes, which a Smooth stroke reads around each point.
    upstream: Pipeline,
}

impl<const IS_BEFORE_EROSION: bool> Stage for Sculpting<IS_BEFORE_EROSION> {
    type Inputs = Strokes;

    fn inputs(source: &InputSource) -> Option<Strokes> {
        Some(source.settings.brushwork.strokes_of_stage(IS_BEFORE_EROSION))
    }

    fn build(strokes: &Strokes, upstream: &Pipeline, previous: Option<&Self>) -> Option<Self> {
        let strokes = previous.map_or_else(|| StrokeIndex::new(strokes), |old| old.strokes.edited(strokes));
        Some(Self { strokes, upstream: upstream.clone() })
    }

    fn changed_area(before: &Strokes, after: &Strokes, upstream: ChangedArea) -> ChangedArea {
        let smoothed = spread_by_smoothing(upstream.rectangles(), after.as_slice());
        upstream.with([smoothed, before.changed_area(after)])
    }

    fn affects(&self, _: SamplePoints, _: f64) -> bool {
        !self.strokes.is_empty()
    }

    fn apply(&self, request: Request, samples: &mut Samples) {
        if IS_BEFORE_EROSION {
            // Later stages cache what they solve on these heights, so this work is never stopped.
            let stop = Request::heights(request.points).stop;
            let land = UpstreamLand { heights: &|points| self.upstream_heights_by_batch(points), stop };
            self.strokes.sculpt(request.points, &mut samples.heights, None, land);
        } else {
            let heights = |points: SamplePoints| self.upstream.sample(request.heights_at(points)).heights;
            let land = UpstreamLand { heights: &heights, stop: request.stop };
            self.strokes.sculpt(request.points, &mut samples.heights, if_wanted(&mut samples.ridges), land);
        }
    }

    fn bounds(&self, region: Area, upstream: UpstreamBounds) -> HeightBounds {
        // Erosion reads the land far around a region, so every stroke before it counts.
        let region = if IS_BEFORE_EROSION { Area::WHOLE_WORLD } else { region };
        // A Smooth stroke brings in heights from outside the region.
        self.strokes.bounds(region, upstream(Area::WHOLE_WORLD))
    }
}

impl<const IS_BEFORE_EROSION: bool> Sculpting<IS_BEFORE_EROSION> {
    /// The upstream heights, requested as lists of points and never as a grid. The grid-coherent kernel differs from
    /// the general one in its last bits, and saved strokes before erosion depend on the general one.
    fn upstream_heights_by_batch(&self, points: SamplePoints) -> Vec<f32> {
        let mut heights = Vec::with_capacity(points.count());
        points.in_batches(|_, xs, zs| heights.extend(self.upstream.heights(SamplePoints::Points { xs, zs })));
        heights
    }
}

/// A Smooth stroke carries a change in the land beside it over all of its own area. Returns the ground that the
/// `changed` rectangles spread to in that way.
fn spread_by_smoothing(changed: &[Area], strokes: &[Arc<Stroke>]) -> Area {
    let Some(changed) = changed.iter().copied().reduce(Area::union) else { return Area::NOWHERE };
    let mut spread = Area::NOWHERE;
    for stroke in strokes.iter().filter(|stroke| stroke.tool == Tool::Smooth) {
        if stroke.area().grown(BlurredHeights::reach(stroke)).intersects(&changed.union(spread)) {
            spread = spread.union(stroke.area());
        }
    }
    spread
}

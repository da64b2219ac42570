//! The stage that cuts the beds and banks of natural rivers, and raises the rims of natural lakes.

use super::{on_heightmap::HeightmapRivers, rivers::River, runoff::Runoff, valley_carving::ValleyCarving};
use crate::{
    area::Area,
    pipeline::{
        request::Request,
        stage::{HeightBounds, InputSource, Pipeline, Stage, UpstreamBounds},
    },
    samples::Samples,
};
use std::sync::Arc;
use timberline_core::math::lerp;

/// Each variant holds the earlier stage that found the rivers and lakes.
pub enum RiverChannels {
    InValleys(Arc<ValleyCarving>),
    OnHeightmap(Arc<HeightmapRivers>),
}

impl Stage for RiverChannels {
    type Inputs = ();

    fn inputs(source: &InputSource) -> Option<()> {
        source.settings.shape.drainage.enabled.then_some(())
    }

    fn build((): &(), upstream: &Pipeline, _: Option<&Self>) -> Option<Self> {
        upstream.stage().map(Self::InValleys).or_else(|| upstream.stage().map(Self::OnHeightmap))
    }

    fn apply(&self, request: Request, samples: &mut Samples) {
        let ice_covers = std::mem::take(&mut samples.ice_covers);
        let uncut = if ice_covers.is_empty() { Vec::new() } else { samples.heights.clone() };
        match self {
            Self::InValleys(valleys) => valleys.cut_channels(request, samples),
            Self::OnHeightmap(rivers) => rivers.cut_channels(request, samples),
        }
        // A river runs under a glacier, and comes out at its snout.
        for (index, cover) in ice_covers.into_iter().enumerate().filter(|(_, cover)| *cover > 0.0) {
            samples.heights[index] = lerp(samples.heights[index], uncut[index], cover);
            if let Some(runoff) = samples.runoff.get_mut(index) {
                runoff.depth = lerp(runoff.depth, Runoff::DRY_DEPTH, cover);
                runoff.stones *= 1.0 - cover;
                runoff.earth *= 1.0 - cover;
            }
        }
    }

    /// The stage that set the water's levels has already left room for the beds and banks.
    fn bounds(&self, region: Area, upstream: UpstreamBounds) -> HeightBounds {
        upstream(region)
    }
}

impl RiverChannels {
    /// Calls `visit` with each river that may pass through `area`, in an order that does not depend on the area.
    pub fn each_river(&self, area: Area, visit: impl FnMut(&River)) {
        match self {
            Self::InValleys(valleys) => valleys.each_river(area, visit),
            Self::OnHeightmap(rivers) => rivers.each_river(area, visit),
        }
    }
}

//! The most that strokes can raise or lower a region, found without sampling the land.

use super::{Stroke, Tool, smooth::BlurredHeights};
use crate::{area::Area, pipeline::stage::HeightBounds, spatial_index::SpatialHash};

/// The part of a stroke that can change the region.
struct Influence<'a> {
    stroke: &'a Stroke,
    /// The number of the stroke's dabs that can affect the region.
    dabs: usize,
    /// The bounding rectangle of those dabs.
    area: Area,
    /// The ground whose earlier heights the stroke may spread over its area.
    reach: Area,
}

/// The heights that one stroke can leave within its area.
struct StrokeBounds {
    area: Area,
    heights: HeightBounds,
    /// The union of the bounds of this entry and of all the earlier entries in its bucket.
    cumulative: HeightBounds,
}

/// Widens `upstream`, the bounds of the land without strokes, by what `strokes` can do within `region`.
pub fn bounds_within<'a>(
    region: Area,
    upstream: HeightBounds,
    strokes: impl DoubleEndedIterator<Item = &'a Stroke>,
) -> HeightBounds {
    let mut earlier = SpatialHash::<StrokeBounds>::default();
    let mut bounds = upstream;
    for Influence { stroke, dabs, area, reach } in influences(region, strokes) {
        let (low, high) = bounds_so_far(&earlier, reach, upstream);
        let lift = stroke.lift() * stroke.strength * dabs as f32;
        let heights = match stroke.tool {
            Tool::Flatten => (low.min(stroke.level), high.max(stroke.level)),
            _ => (low + lift.min(0.0), high + lift.max(0.0)),
        };
        let bucket = earlier.bucket_for(area);
        let cumulative = bucket.last().map_or(heights, |last| union_of_bounds(last.cumulative, heights));
        bucket.push(StrokeBounds { area, heights, cumulative });
        bounds = union_of_bounds(bounds, heights);
    }
    bounds
}

/// The strokes that can affect `region`, in the order that they are applied. A Smooth stroke pulls in what earlier
/// strokes did beside it, so the search runs from the last stroke to the first.
fn influences<'a>(region: Area, strokes: impl DoubleEndedIterator<Item = &'a Stroke>) -> Vec<Influence<'a>> {
    // The areas whose heights can end up in the region.
    let mut areas_read = SpatialHash::default();
    areas_read.bucket_for(region).push(region);
    let mut found = Vec::new();
    for stroke in strokes.rev().filter(|stroke| Tool::SCULPTING.contains(&stroke.tool)) {
        let is_read = |dab: &Area| areas_read.near(*dab).into_iter().flatten().rev().any(|area| area.intersects(dab));
        let dabs: Vec<_> = stroke.dabs.iter().map(|&dab| stroke.dab_area(dab.into())).filter(is_read).collect();
        let Some(area) = dabs.iter().copied().reduce(Area::union) else { continue };
        let reach = area.grown(BlurredHeights::reach(stroke));
        if stroke.tool == Tool::Smooth {
            areas_read.bucket_for(reach).push(reach);
        }
        found.push(Influence { stroke, dabs: dabs.len(), area, reach });
    }
    found.reverse();
    found
}

/// The bounds of the heights that earlier strokes can have left in `area`.
fn bounds_so_far(earlier: &SpatialHash<StrokeBounds>, area: Area, upstream: HeightBounds) -> HeightBounds {
    let mut heights = upstream;
    for bucket in earlier.near(area) {
        for entry in bucket.iter().rev() {
            // Stop once no earlier entry in this bucket can widen the bounds.
            if union_of_bounds(heights, entry.cumulative) == heights {
                break;
            }
            if entry.area.intersects(&area) {
                heights = union_of_bounds(heights, entry.heights);
            }
        }
    }
    heights
}

fn union_of_bounds(a: HeightBounds, b: HeightBounds) -> HeightBounds {
    (a.0.min(b.0), a.1.max(b.1))
}

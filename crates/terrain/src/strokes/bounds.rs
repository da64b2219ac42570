//! The most that strokes can raise or lower a region, found without sampling the land.

use super::{Stroke, Tool, smooth::Blurred};
use crate::{area::Area, buckets::Buckets};

/// The lowest and the highest height.
type Heights = (f32, f32);

/// The part of a stroke that can change the region.
struct Influence<'a> {
    stroke: &'a Stroke,
    dabs: usize,
    area: Area,
    /// The ground whose earlier heights it may spread over its area.
    reach: Area,
}

struct Reached {
    area: Area,
    heights: Heights,
    /// The heights of this entry and of all before it in its bucket.
    so_far: Heights,
}

/// Widens `natural`, the bounds of the land without strokes, by what `strokes` can do within `region`.
pub fn within<'a>(region: Area, natural: Heights, strokes: impl DoubleEndedIterator<Item = &'a Stroke>) -> Heights {
    let mut reached = Buckets::<Reached>::default();
    let mut bounds = natural;
    for Influence { stroke, dabs, area, reach } in influences(region, strokes) {
        let (low, high) = before(&reached, reach, natural);
        let lift = stroke.lift() * stroke.strength * dabs as f32;
        let heights = match stroke.tool {
            Tool::Flatten => (low.min(stroke.level), high.max(stroke.level)),
            _ => (low + lift.min(0.0), high + lift.max(0.0)),
        };
        let bucket = reached.bucket_for(area);
        let so_far = bucket.last().map_or(heights, |last| widest(last.so_far, heights));
        bucket.push(Reached { area, heights, so_far });
        bounds = widest(bounds, heights);
    }
    bounds
}

/// In the strokes' order. A Smooth stroke brings in what was done beside it, so they are found from the last back.
fn influences<'a>(region: Area, strokes: impl DoubleEndedIterator<Item = &'a Stroke>) -> Vec<Influence<'a>> {
    let mut read = Buckets::default();
    read.bucket_for(region).push(region);
    let mut found = Vec::new();
    for stroke in strokes.rev().filter(|stroke| Tool::SCULPTING.contains(&stroke.tool)) {
        let is_read = |dab: &Area| read.near(*dab).into_iter().flatten().rev().any(|area| area.touches(dab));
        let dabs: Vec<_> = stroke.dabs.iter().map(|&dab| stroke.area_of_dab(dab.into())).filter(is_read).collect();
        let Some(area) = dabs.iter().copied().reduce(Area::union) else { continue };
        let reach = area.grown(Blurred::reach(stroke));
        if stroke.tool == Tool::Smooth {
            read.bucket_for(reach).push(reach);
        }
        found.push(Influence { stroke, dabs: dabs.len(), area, reach });
    }
    found.reverse();
    found
}

/// The heights that earlier strokes can have left in `area`.
fn before(reached: &Buckets<Reached>, area: Area, natural: Heights) -> Heights {
    let mut heights = natural;
    for bucket in reached.near(area) {
        for entry in bucket.iter().rev() {
            if widest(heights, entry.so_far) == heights {
                break;
            }
            if entry.area.touches(&area) {
                heights = widest(heights, entry.heights);
            }
        }
    }
    heights
}

fn widest(a: Heights, b: Heights) -> Heights {
    (a.0.min(b.0), a.1.max(b.1))
}

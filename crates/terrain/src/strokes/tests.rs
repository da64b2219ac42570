//! Tests that the stroke index's caches and bounds agree with applying each stroke directly.

use super::{
    index::{StrokeIndex, UpstreamLand},
    smooth::BlurredHeights,
    *,
};
use crate::area::axis;
use proptest::prelude::*;
use std::cell::Cell;
use timberline_core::{
    hash::Random,
    math::{lerp, min_max},
};
use timberline_testing::seeded;

/// Bumpy land for the strokes to work on.
fn bumps(points: SamplePoints) -> Vec<f32> {
    let mut heights = vec![0.0; points.count()];
    points.for_each_within(points.area().grown(1.0), |index, point| {
        heights[index] = (20.0 * (point.x / 9.0).sin() * (point.y / 13.0).cos()) as f32;
    });
    heights
}

fn brushwork(strokes: impl IntoIterator<Item = Stroke>) -> Brushwork {
    let mut brushwork = Brushwork::default();
    brushwork.strokes.edit().extend(strokes.into_iter().map(Arc::new));
    brushwork
}

/// The heights at `points` after the strokes of `stroke_index` are applied to the land that `upstream` gives.
fn sculpted_heights(
    stroke_index: &StrokeIndex,
    points: SamplePoints,
    upstream: &dyn Fn(SamplePoints) -> Vec<f32>,
) -> Vec<f32> {
    let mut heights = upstream(points);
    stroke_index.sculpt(points, &mut heights, None, UpstreamLand { heights: upstream, stop: &Default::default() });
    heights
}

/// A reference implementation that applies `strokes` to the bumpy land with no caching.
fn reference_heights(strokes: &[Stroke], points: SamplePoints) -> Vec<f32> {
    let after = |blurs: &[BlurredHeights], points: SamplePoints| {
        let mut heights = bumps(points);
        for (stroke, blurred) in strokes.iter().zip(blurs) {
            stroke.for_each_dab_point(points, |index, point, weight| {
                heights[index] = match stroke.tool {
                    Tool::Smooth => lerp(heights[index], blurred.at(point), weight),
                    Tool::Flatten => lerp(heights[index], stroke.level, weight),
                    _ => heights[index] + stroke.lift() * weight,
                }
            });
        }
        heights
    };
    let mut blurs = Vec::new();
    for stroke in strokes {
        let [xs, zs] = &BlurredHeights::lattice(stroke);
        blurs.push(BlurredHeights::new(stroke, xs, zs, after(&blurs, SamplePoints::Grid { xs, zs })));
    }
    after(&blurs, points)
}

fn random_stroke(random: &mut Random) -> Stroke {
    let start = [random.signed(), random.signed()].map(|along| f64::from(along) * 120.0);
    Stroke {
        tool: [Tool::Smooth, Tool::Smooth, Tool::Smooth, Tool::Raise, Tool::Lower, Tool::Flatten][random.below(6)],
        radius: [20.0, 20.0, 33.3, random.between(5.0, 60.0)][random.below(4)],
        strength: random.unit(),
        level: random.signed() * 90.0,
        dabs: (0..=random.below(4)).map(|_| start.map(|along| along + f64::from(random.signed()) * 25.0)).collect(),
        ..Stroke::default()
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn caching_never_changes_a_height_through_edits_and_undos(seed: u32) {
        let mut random = Random::new(seed);
        let mut strokes = Vec::new();
        let mut stroke_index = StrokeIndex::default();
        for _ in 0..5 {
            strokes.truncate(strokes.len().saturating_sub(random.below(10)));
            strokes.extend((0..14).map(|_| random_stroke(&mut random)));
            stroke_index = stroke_index.edited(&brushwork(strokes.clone()).strokes);
            let along = axis(f64::from(random.signed()) * 100.0, 7.0, 9);
            let points = SamplePoints::Grid { xs: &along, zs: &along };
            prop_assert_eq!(sculpted_heights(&stroke_index, points, &bumps), reference_heights(&strokes, points));
        }
    }

    #[test]
    fn a_region_stays_within_its_bounds_whatever_is_sculpted_around_it(seed: u32, corner in -120.0..80.0) {
        let mut random = Random::new(seed);
        let stroke_index = StrokeIndex::new(&brushwork((0..12).map(|_| random_stroke(&mut random))).strokes);
        let along = axis(corner, 2.0, 16);
        let points = SamplePoints::Grid { xs: &along, zs: &along };
        let (low, high) = stroke_index.bounds(points.area(), (0.0, 0.0));
        let found = min_max(&sculpted_heights(&stroke_index, points, &|points| vec![0.0; points.count()]));
        prop_assert!(low - 1e-3 <= found.0 && found.1 <= high + 1e-3, "{found:?} outside {low}..{high}");
    }
}

#[test]
fn smoothing_one_place_again_and_again_samples_its_land_only_at_first() {
    let stroke = Stroke { tool: Tool::Smooth, dabs: vec![[0.0, 0.0]], ..Stroke::default() };
    let stroke_index = StrokeIndex::new(&brushwork(vec![stroke; 20_000]).strokes);
    let samplings = Cell::new(0);
    let counted = |points: SamplePoints| {
        samplings.set(samplings.get() + 1);
        bumps(points)
    };
    sculpted_heights(&stroke_index, SamplePoints::Points { xs: &[1.0], zs: &[1.0] }, &counted);
    assert_eq!(samplings.get(), 3, "the point itself, and the lattices of the first two strokes");
}

#[test]
fn a_long_chain_of_smoothing_needs_no_deep_stack() {
    let stroke = |index: u32| Stroke {
        tool: Tool::Smooth,
        radius: 10.0,
        dabs: vec![[f64::from(index) * 8.0, 0.0]],
        ..Stroke::default()
    };
    let stroke_index = StrokeIndex::new(&brushwork((0..20_000).map(stroke)).strokes);
    let end = SamplePoints::Points { xs: &[19_999.0 * 8.0], zs: &[0.0] };
    assert!((sculpted_heights(&stroke_index, end, &|points| vec![5.0; points.count()])[0] - 5.0).abs() < 0.01);
}

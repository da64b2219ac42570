use super::{
    index::{StrokeIndex, Unsculpted},
    smooth::Blurred,
    *,
};
use crate::area::axis;
use proptest::prelude::*;
use std::cell::Cell;
use timberline_core::{
    hash::Random,
    math::{extremes, lerp},
};
use timberline_testing::seeded;

fn bumps(places: SamplePoints) -> Vec<f32> {
    let mut heights = vec![0.0; places.count()];
    places.each_within(places.area().grown(1.0), |index, point| {
        heights[index] = (20.0 * (point.x / 9.0).sin() * (point.y / 13.0).cos()) as f32;
    });
    heights
}

fn brushwork(strokes: impl IntoIterator<Item = Stroke>) -> Brushwork {
    let mut brushwork = Brushwork::default();
    brushwork.strokes.edit().extend(strokes.into_iter().map(Arc::new));
    brushwork
}

fn sculpted(canvas: &StrokeIndex, places: SamplePoints, natural: &dyn Fn(SamplePoints) -> Vec<f32>) -> Vec<f32> {
    let mut heights = natural(places);
    canvas.sculpt(places, &mut heights, None, Unsculpted { heights: natural, stop: &Default::default() });
    heights
}

/// What strokes mean, with no work shared between them.
fn by_definition(strokes: &[Stroke], places: SamplePoints) -> Vec<f32> {
    let after = |blurs: &[Blurred], places: SamplePoints| {
        let mut heights = bumps(places);
        for (stroke, blurred) in strokes.iter().zip(blurs) {
            stroke.dab(places, |index, point, weight| {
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
        let [xs, zs] = &Blurred::lattice(stroke);
        blurs.push(Blurred::new(stroke, xs, zs, after(&blurs, SamplePoints::Grid { xs, zs })));
    }
    after(&blurs, places)
}

fn any_stroke(random: &mut Random) -> Stroke {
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
    fn shared_work_never_changes_a_height_through_edits_and_undos(seed: u32) {
        let mut random = Random::new(seed);
        let mut strokes = Vec::new();
        let mut canvas = StrokeIndex::default();
        for _ in 0..5 {
            strokes.truncate(strokes.len().saturating_sub(random.below(10)));
            strokes.extend((0..14).map(|_| any_stroke(&mut random)));
            canvas = canvas.continued(&brushwork(strokes.clone()).strokes);
            let along = axis(f64::from(random.signed()) * 100.0, 7.0, 9);
            let places = SamplePoints::Grid { xs: &along, zs: &along };
            prop_assert_eq!(sculpted(&canvas, places, &bumps), by_definition(&strokes, places));
        }
    }

    #[test]
    fn a_region_stays_within_its_bounds_whatever_is_done_around_it(seed: u32, corner in -120.0..80.0) {
        let mut random = Random::new(seed);
        let canvas = StrokeIndex::new(&brushwork((0..12).map(|_| any_stroke(&mut random))).strokes);
        let along = axis(corner, 2.0, 16);
        let places = SamplePoints::Grid { xs: &along, zs: &along };
        let (low, high) = canvas.bounds(places.area(), (0.0, 0.0));
        let found = extremes(&sculpted(&canvas, places, &|places| vec![0.0; places.count()]));
        prop_assert!(low - 1e-3 <= found.0 && found.1 <= high + 1e-3, "{found:?} outside {low}..{high}");
    }
}

#[test]
fn smoothing_one_place_again_and_again_samples_its_land_only_at_first() {
    let stroke = Stroke { tool: Tool::Smooth, dabs: vec![[0.0, 0.0]], ..Stroke::default() };
    let canvas = StrokeIndex::new(&brushwork(vec![stroke; 20_000]).strokes);
    let samplings = Cell::new(0);
    let counted = |places: SamplePoints| {
        samplings.set(samplings.get() + 1);
        bumps(places)
    };
    sculpted(&canvas, SamplePoints::Points { xs: &[1.0], zs: &[1.0] }, &counted);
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
    let canvas = StrokeIndex::new(&brushwork((0..20_000).map(stroke)).strokes);
    let end = SamplePoints::Points { xs: &[19_999.0 * 8.0], zs: &[0.0] };
    assert!((sculpted(&canvas, end, &|places| vec![5.0; places.count()])[0] - 5.0).abs() < 0.01);
}

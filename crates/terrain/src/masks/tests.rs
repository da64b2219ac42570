//! Tests of masks on land whose right answers are known.

use super::{
    channel::{Channel, MaskLand, NO_ASPECT, aspect_of, slope_of},
    on_terrain::TerrainChannels,
    references,
};
use crate::{
    Terrain,
    area::{PointSubset, SamplePoints, axis},
    heightfield::Heightfield,
    test_world::TestWorld,
};
use glam::{DVec2, Vec3};
use proptest::prelude::*;
use timberline_core::bitmap::Bitmap;
use timberline_testing::seeded;

/// A plain at 10 m with a round hill of 100 m on the origin, a lake 1 km east of it, and a road 1 km west.
const LAND: &str = "terrain: (
    layers: [(height: 0, offset: 10)],
    landforms: [
        (kind: Hill, width: 600, height: 100, irregularity: 0, ruggedness: 0),
        (kind: Lake, x: 1000, width: 200, height: 5, irregularity: 0),
    ],
    paths: [(width: 6, points: [(-1000, -300), (-1000, 300)])],
    regions: [(name: \"Copse\", softness: 10, discs: [(0, 2000, 100)])],
)";

fn land_with(masks: &str) -> Terrain {
    TestWorld::from_ron(&format!("({LAND}, masks: [{masks}])")).land()
}

fn values_at(land: &Terrain, points: &[[f64; 2]]) -> Vec<f32> {
    let points: PointSubset = points.iter().map(|&point| DVec2::from(point)).collect();
    land.masks().named("m").unwrap().values(&TerrainChannels::at_points(land, points.points()))
}

fn with_rules(rules: &str) -> Terrain {
    land_with(&format!("(name: \"m\", rules: [{rules}])"))
}

#[test]
fn each_rule_is_on_where_its_range_says() {
    let [top, north, south, east, plain] = [[0.0, 0.0], [0.0, -150.0], [0.0, 150.0], [150.0, 0.0], [0.0, 3000.0]];
    for (rule, on, off) in [
        ("(by: Height, from: 80)", top, plain),
        ("(by: Height, from: -100, to: 20)", plain, top),
        ("(by: Slope, from: 10, to: 90)", east, plain),
        ("(by: Slope, from: 0, to: 5, softness: 4)", plain, east),
        ("(by: Aspect, from: 315, to: 45, softness: 10)", north, south),
        ("(by: Aspect, from: 45, to: 135, softness: 10)", east, north),
        ("(by: Aspect, from: 0, to: 360)", south, plain),
        ("(by: Curvature, from: 3, scale: 200)", top, plain),
        ("(by: Curvature, from: -90, to: -2, scale: 200)", [0.0, 280.0], top),
        ("(by: Sun, from: 0.8, softness: 0.01)", south, north),
        ("(by: Water, from: 0, to: 40)", [1130.0, 0.0], [1150.0, 0.0]),
        ("(by: Water, from: 0, to: 400)", [1450.0, 0.0], [1550.0, 0.0]),
        ("(by: Path, from: 0, to: 20)", [-1021.0, 0.0], [-1025.0, 0.0]),
        ("(by: Region, region: \"Copse\")", [0.0, 2000.0], plain),
        ("(by: Height, from: 80, invert: true)", plain, top),
    ] {
        assert_eq!(values_at(&with_rules(rule), &[on, off]), [1.0, 0.0], "{rule}");
    }
}

#[test]
fn rules_combine_in_order() {
    // On the plain, the first rule is half on, and the second is on a quarter of its straight fade.
    let quarter = "by: Mask, mask: \"all\", from: 1.25";
    for (combine, expected) in [("Multiply", 0.125), ("Add", 0.75), ("Subtract", 0.25), ("Min", 0.25), ("Max", 0.5)] {
        let rules = format!("(by: Height, from: 10, softness: 4), ({quarter}, combine: {combine})");
        let land = land_with(&format!("(name: \"m\", rules: [{rules}]), (name: \"all\")"));
        assert_eq!(values_at(&land, &[[0.0, 3000.0]]), [expected], "{combine}");
    }
}

#[test]
fn a_picture_keeps_its_grey_levels_and_is_0_outside() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.png");
    let picture = Bitmap::from_fn(33, 33, |x, y| [[[255, 51], [0, 153]][y / 17][x / 17]; 4]);
    std::fs::write(&path, picture.encode_png(&[0]).unwrap()).unwrap();
    let land = with_rules(&format!("(by: Image, image: (file: {path:?}, x: 500, z: 500, width: 320))"));
    let values = values_at(&land, &[[400.0, 400.0], [600.0, 400.0], [400.0, 600.0], [600.0, 600.0], [300.0, 400.0]]);
    assert!(values.iter().zip([1.0, 0.2, 0.0, 0.6, 0.0]).all(|(a, b)| (a - b).abs() < 0.005), "{values:?}");

    let missing = with_rules("(by: Image, image: (file: \"missing.png\"))");
    assert!(missing.masks().faults[0].1.to_string().contains("missing.png"));
}

#[test]
fn masks_that_each_read_the_last_many_times_are_evaluated_quickly() {
    let name = |number: usize| if number == 63 { "m".into() } else { number.to_string() };
    let reading = |number: usize| format!("(by: Mask, mask: \"{}\"),", name(number)).repeat(16);
    let masks: String =
        (1..64).map(|number| format!("(name: \"{}\", rules: [{}]),", name(number), reading(number - 1))).collect();
    assert_eq!(values_at(&land_with(&format!("{masks} (name: \"0\")")), &[[0.0; 2]]), [1.0]);
}

#[test]
fn a_circle_of_masks_is_found() {
    let reads = |name: &str, other: &str| format!("(name: {name:?}, rules: [(by: Mask, mask: {other:?})]),");
    let masks = |last: &str| {
        TestWorld::from_ron(&format!("(masks: [{}{}{}])", reads("a", "b"), reads("b", "c"), reads("c", last))).masks
    };
    assert_eq!(references::find_circular(&masks("b")).unwrap().name, "b");
    assert!(references::find_circular(&masks("")).is_none());
    assert_eq!(references::used_by(&masks(""), ["b"]), masks("")[1..]);
}

#[test]
fn a_layer_is_limited_by_the_slopes_of_the_layers_before_it() {
    let world = |layers: &str| {
        let masks = "masks: [(name: \"m\", rules: [(by: Slope, from: 8, softness: 0)])]";
        TestWorld::from_ron(&format!("(terrain: (layers: [(feature_size: 300, height: 50), {layers}]), {masks})"))
            .land()
    };
    let along = axis(0.0, 13.0, 30);
    let points = SamplePoints::Grid { xs: &along, zs: &along };
    let bare = world("");
    let slopes = TerrainChannels::at_points(&bare, points).channel(Channel::Slope);
    // Twenty such layers would take billions of samples if each measured the slopes of all the others.
    let raised = world(&"(height: 0, offset: 1, mask: (by: Mask, name: \"m\")),".repeat(20)).heights(points);
    assert!(slopes.iter().any(|&slope| slope > 9.0) && slopes.iter().any(|&slope| slope < 7.0));
    for ((raised, bare), slope) in raised.into_iter().zip(bare.heights(points)).zip(slopes) {
        assert!((raised - bare - 20.0 * f32::from(slope > 8.0)).abs() < 0.01 || (slope - 8.0).abs() < 0.05, "{slope}");
    }
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn slope_and_aspect_follow_the_normal(slope in 1.0_f32..89.0, aspect in 1.0_f32..359.0) {
        let (east, north) = aspect.to_radians().sin_cos();
        let (level, up) = slope.to_radians().sin_cos();
        let normal = Vec3::new(east * level, up, -north * level);
        prop_assert!((slope_of(normal) - slope).abs() < 0.01 && (aspect_of(normal) - aspect).abs() < 0.01);
        prop_assert_eq!(aspect_of(Vec3::Y), NO_ASPECT);
    }
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn channels_match_on_the_border_of_two_tiles(column in -12_i32..12, spacing in 0_u32..6) {
        let land = land_with("");
        let spacing = f64::from(1 << spacing);
        let border = f64::from(column) * 96.0;
        let [west, east] = [border - 17.0 * spacing, border - spacing].map(|first| {
            Heightfield::sample(&land, &axis(first, spacing, 19), &axis(-8.0 * spacing, spacing, 19), [spacing; 2])
        });
        for channel in [Channel::Curvature { scale: 50.0 }, Channel::Sun, Channel::Water { reach: 128.0 }, Channel::Path { reach: 128.0 }] {
            let [west, east] = [&west, &east].map(|field| TerrainChannels::of_field(&land, field).channel(channel));
            prop_assert!((0..17).all(|row| west[row * 17 + 16] == east[row * 17]), "{:?}", channel);
        }
    }
}

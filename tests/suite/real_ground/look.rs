//! Tests that an imported world looks natural: its tree line, snow line, sea and surroundings suit its heights, and
//! added detail keeps its shape.

use super::{Import, ascii_grid, hill_height, sample_grid, sandbox_with_fixtures};
use crate::sandbox::Sandbox;
use timberline::Landscape;

/// The number of trees in the four chunks around the origin.
fn tree_count(land: &Landscape) -> usize {
    [(-1, -1), (0, -1), (-1, 0), (0, 0)].into_iter().map(|(x, z)| land.trees_in_chunk(x, z).len()).sum()
}

/// Imports a map that is 7,680 m square, and whose heights `height` gives for coordinates from 0 to 1.
fn import_of(height: impl Fn(f64, f64) -> f64, flags: &str) -> Import {
    let sandbox = Sandbox::new();
    sandbox.write("a.asc", ascii_grid(129, &sample_grid([129; 2], height), [500_000.0; 2], 60.0));
    Import::run(&sandbox, &format!("a.asc {flags}"))
}

#[test]
fn woods_and_snow_are_fitted_to_the_heights() {
    let sandbox = sandbox_with_fixtures("faults");
    let [low, high] = ["utm.tif", "highland.tif"].map(|file| Import::run(&sandbox, file));
    assert_eq!((low.number("tree_line"), low.number("line")), (740.0, 980.0));
    assert!(
        high.number("line") > 1700.0
            && tree_count(&high.land) * 10 > tree_count(&low.land) * 8
            && tree_count(&low.land) > 1000
    );

    let range = import_of(|x, _| 1000.0 + 3000.0 * x, "");
    assert!((2400.0..3000.0).contains(&range.number("tree_line")) && (3200.0..3800.0).contains(&range.number("line")));
    assert!(tree_count(&range.land) > 100);
    assert!(tree_count(&import_of(|x, z| hill_height(x, z) - 4000.0, "").land) > 1000);
}

#[test]
fn there_is_a_sea_only_where_the_ground_goes_down_to_one() {
    let has_sea =
        |import: Import| import.text.split_once("sea: (").unwrap().1.trim_start().starts_with("enabled: true");
    let coast = |x: f64, _| (400.0 * x - 100.0).max(0.0);
    assert!(has_sea(import_of(coast, "")) && !has_sea(import_of(coast, "--sea none")));
    assert!(!has_sea(import_of(hill_height, "")) && import_of(hill_height, "--sea 150").number("level") == 150.0);
    // An inland pit stays dry, even though it goes below 0.
    assert!(!has_sea(import_of(|x, z| 2000.0 * (x - 0.5).hypot(z - 0.5) - 200.0, "")));
}

#[test]
fn the_ground_goes_on_past_the_edge_without_a_step() {
    for flags in ["", "--surroundings level"] {
        let land = import_of(hill_height, flags).land;
        let heights: Vec<_> = (0..4000).map(|step| land.height_at(-1900.0, -3000.0 - 5.0 * f64::from(step))).collect();
        assert!(heights.iter().all(|height| (100.0..=600.0).contains(height)));
        assert!(heights.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 4.0));
        assert_eq!(heights[1000..].iter().any(|&height| height > 150.0), flags.is_empty());
    }
    // The mirrored surroundings must not put a second coast on the far side of the sea.
    let coast = import_of(|x, _| (400.0 * x - 100.0).max(0.0), "").land;
    assert!((5..60).all(|step| coast.height_at(-1000.0 * f64::from(step), 0.0) < 0.1));
    assert!((5..60).any(|step| coast.height_at(1000.0 * f64::from(step), 0.0) > 100.0));
    assert_eq!(import_of(hill_height, "--surroundings layers").land.height_at(0.0, 9000.0), 0.0);
}

#[test]
fn the_opening_view_is_over_the_ground_and_within_it() {
    let import = import_of(|x, z| 2000.0 + 600.0 * (14.0 * x).sin() * (11.0 * z).cos(), "");
    let camera = import.text.split_once("camera: (").unwrap().1.split(')').next().unwrap();
    let camera: Vec<f64> = camera.split(',').map(|number| number.trim().parse().unwrap()).collect();
    let above = camera[1] - f64::from(import.land.height_at(camera[0], camera[2]));
    assert!(camera[0].abs().max(camera[2].abs()) < 3840.0 && (10.0..400.0).contains(&above), "{camera:?}");
}

#[test]
fn detail_is_finer_than_the_samples_and_leaves_level_ground_level() {
    let slope = |x: f64, _| 500.0 + 8000.0 * (x - 0.5).max(0.0);
    let [plain, detailed] = ["", "--detail"].map(|flags| import_of(slope, flags));
    let added = |x: f64, z: f64| f64::from(detailed.land.height_at(x, z) - plain.land.height_at(x, z));
    let across: Vec<_> = (0..2400).map(|step| added(1500.0, f64::from(step) * 2.0 - 2400.0)).collect();
    let rms = |values: &[f64]| (values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64).sqrt();
    let over_eight_samples: Vec<_> = across.chunks(240).map(|run| run.iter().sum::<f64>() / 240.0).collect();
    assert!((1.0..8.0).contains(&rms(&across)) && rms(&over_eight_samples) < 0.4 * rms(&across));
    assert!((0..100).all(|step| added(-1000.0, 17.0 * f64::from(step)) == 0.0));
    assert_eq!((plain.number("detail"), detailed.number("detail")), (0.0, 1.0));
}

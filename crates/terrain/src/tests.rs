//! Tests of the whole terrain: layers, filters, strokes, heightfields and mesh simplification.

use super::*;
use crate::{
    area::{Area, SamplePoints, axis},
    filters::gully_carver::Erosion,
    heightfield::Heightfield,
    layers::{
        curve::CurvePoint,
        settings::{Blend, Kind, Layer, MaskKind},
    },
    reduce::{double_signed_area, reduce},
    shape::Terraces,
    strokes::{Brushwork, Stroke, Tool},
    test_world::TestWorld,
};
use ::noise::NoiseFn;
use proptest::prelude::*;
use std::sync::Arc;
use timberline_core::{hash::Random, math::min_max, simd::Simd};
use timberline_testing::{scramble, seeded};

fn preset(name: &str) -> Terrain {
    TestWorld::preset(name).land()
}

/// The heights on a square grid of `count` by `count` points, whose first x and first z are both `corner`.
fn grid_heights(terrain: &Terrain, corner: f64, step: f64, count: usize) -> Vec<f32> {
    let along = axis(corner, step, count);
    terrain.heights(SamplePoints::Grid { xs: &along, zs: &along })
}

fn terrain_with_strokes(shape: &Shape, strokes: impl IntoIterator<Item = Stroke>) -> Terrain {
    let mut brushwork = Brushwork::default();
    brushwork.strokes.edit().extend(strokes.into_iter().map(Arc::new));
    Terrain::new(TerrainSettings { shape, brushwork: &brushwork, masks: &[], seed: 0, sea_level: 0.0 })
}

fn terrain_of_layers(layers: Vec<Layer>) -> Terrain {
    terrain_with_strokes(&Shape { layers, ..Shape::default() }, [])
}

/// A flat layer at the height `offset`.
fn flat_layer(offset: f32) -> Layer {
    Layer { height: 0.0, offset, ..Layer::default() }
}

#[test]
fn classic_is_terrusts_formula_within_a_millimetre() {
    let terrain = preset("classic");
    let perlin = ::noise::Perlin::new(0);
    let along = axis(-33_000.0, 997.0, 67);
    for (index, height) in terrain.heights(SamplePoints::Grid { xs: &along, zs: &along }).into_iter().enumerate() {
        let x = along[index % 67];
        let z = along[index / 67];
        let layers = [(7.0, 40.0), (14.0, 20.0), (21.0, 10.0), (28.0, 5.0)];
        let expected: f64 = layers.iter().map(|(f, h)| 2.0 * h * perlin.get([x * f / 1024.0, z * f / 1024.0])).sum();
        assert!((f64::from(height) - expected).abs() < 1e-3 && (terrain.height_at(x, z) - height).abs() < 1e-3);
    }
}

#[test]
fn a_point_has_one_height_at_every_resolution_even_900_km_out() {
    for (name, corner) in TestWorld::preset_names().iter().flat_map(|name| [(name, 0.0), (name, -900_000.0)]) {
        let terrain = preset(name);
        let fine = grid_heights(&terrain, corner, 0.5, 129);
        let coarse = grid_heights(&terrain, corner, 16.0, 5);
        for (index, &height) in coarse.iter().enumerate() {
            assert_eq!(height, fine[index / 5 * 32 * 129 + index % 5 * 32], "{name}");
            assert!(
                (terrain.height_at(corner + (index % 5) as f64 * 16.0, corner + (index / 5) as f64 * 16.0) - height)
                    .abs()
                    < 1e-3
            );
        }
        // Single-precision positions would show as steps this far from the origin.
        assert!(
            grid_heights(&terrain, corner, 0.002, 40)[..40].windows(2).all(|pair| (pair[0] - pair[1]).abs() < 0.03),
            "{name}"
        );
    }
}

#[test]
fn eroded_land_is_continuous_and_its_ridges_lie_above_its_creases() {
    let world = TestWorld::preset("alpine");
    let xs = axis(2000.0, 0.1, 60_000);
    let points = SamplePoints::Grid { xs: &xs, zs: &[-1500.0] };
    let eroded = Terrain::new(TerrainSettings {
        masks: &[],
        shape: &world.terrain,
        brushwork: &world.brushwork,
        seed: world.seed,
        sea_level: 0.0,
    })
    .samples(points);
    assert!(eroded.heights.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 0.8));
    let smooth =
        TestWorld { terrain: Shape { erosion: Erosion::default(), ..world.terrain }, ..world }.land().heights(points);
    let mean_change = |wanted: fn(f32) -> bool| {
        let changes: Vec<_> =
            (0..xs.len()).filter(|&i| wanted(eroded.ridges[i])).map(|i| eroded.heights[i] - smooth[i]).collect();
        changes.iter().sum::<f32>() / changes.len() as f32
    };
    assert!(mean_change(|ridge| ridge > 0.3) > mean_change(|ridge| ridge < -0.3) + 30.0);
}

#[test]
fn layers_blend_mask_and_solo_as_named() {
    let height = |layers| terrain_of_layers(layers).height_at(5.0, 5.0);
    for (blend, expected) in
        [(Blend::Add, 250.0), (Blend::Multiply, 300.0), (Blend::Min, 50.0), (Blend::Max, 200.0), (Blend::Replace, 50.0)]
    {
        assert_eq!(height(vec![flat_layer(200.0), Layer { blend, ..flat_layer(50.0) }]), expected);
    }
    assert_eq!(
        height(vec![
            flat_layer(200.0),
            Layer { solo: true, ..flat_layer(50.0) },
            Layer { enabled: false, solo: true, ..flat_layer(7.0) }
        ]),
        50.0
    );
    let masked = |by, above, invert, coverage| Layer {
        mask: layers::settings::Mask { by, above, fade: 100.0, invert, coverage, ..Default::default() },
        ..flat_layer(50.0)
    };
    assert_eq!(height(vec![flat_layer(200.0), masked(MaskKind::Height, 150.0, false, 0.0)]), 225.0);
    assert_eq!(height(vec![flat_layer(200.0), masked(MaskKind::Height, 0.0, true, 0.0)]), 200.0);
    assert_eq!(
        [0.0, 1.0].map(|coverage| height(vec![masked(MaskKind::Noise, 0.0, false, coverage)]).round()),
        [0.0, 50.0]
    );
}

#[test]
fn removing_a_layer_leaves_the_others_as_they_were() {
    let [a, b] = [(Kind::Ridged, 1), (Kind::Simplex, 2)].map(|(kind, seed)| Layer {
        kind,
        seed,
        octaves: 3,
        ..Layer::default()
    });
    let [both, first, second] = [vec![a.clone(), b.clone()], vec![a], vec![b]]
        .map(|layers| grid_heights(&terrain_of_layers(layers), 0.0, 70.0, 9));
    assert!((0..81).all(|i| (both[i] - first[i] - second[i]).abs() < 1e-3));
}

#[test]
fn the_curve_and_terraces_move_heights_as_told() {
    let curve = [(0.0, 0.0), (100.0, 10.0)].map(|(from, to)| CurvePoint { from, to }).to_vec();
    let remapped = |height| {
        terrain_with_strokes(&Shape { layers: vec![flat_layer(height)], curve: curve.clone(), ..Shape::default() }, [])
            .height_at(0.0, 0.0)
    };
    assert_eq!([-100.0, 50.0, 300.0].map(|height| remapped(height).round()), [-100.0, 5.0, 210.0]);
    let terraces = Terraces { strength: 1.0, step: 40.0, sharpness: 0.8, unevenness: 0.0 };
    let stepped = |height| {
        terrain_with_strokes(
            &Shape { layers: vec![flat_layer(height)], terraces: terraces.clone(), ..Shape::default() },
            [],
        )
        .height_at(0.0, 0.0)
    };
    assert_eq!([10.0, 30.0, 50.0].map(|height| stepped(height).round()), [20.0, 20.0, 60.0]);
}

#[test]
fn strokes_raise_flatten_and_smooth_only_under_the_brush() {
    let rough =
        Shape { layers: vec![Layer { feature_size: 15.0, height: 10.0, ..Layer::default() }], ..Shape::default() };
    let after = |tool, dabs| {
        terrain_with_strokes(
            &rough,
            [Stroke {
                tool,
                radius: 100.0,
                strength: 1.0,
                softness: 0.3,
                level: 33.0,
                dabs: vec![[0.0, 0.0]; dabs],
                ..Stroke::default()
            }],
        )
    };
    let unsculpted = terrain_with_strokes(&rough, []);
    let height_range = |terrain: &Terrain| {
        let (low, high) = min_max(&grid_heights(terrain, -30.0, 2.0, 30));
        high - low
    };
    assert!((after(Tool::Raise, 2).height_at(0.0, 0.0) - unsculpted.height_at(0.0, 0.0) - 16.0).abs() < 1e-3);
    assert!((after(Tool::Flatten, 1).height_at(20.0, 20.0) - 33.0).abs() < 1e-3);
    assert!(height_range(&after(Tool::Smooth, 3)) < height_range(&unsculpted) / 3.0);
    assert_eq!(after(Tool::Lower, 5).height_at(80.0, 80.0), unsculpted.height_at(80.0, 80.0));
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn any_land_is_finite_within_its_bounds_and_the_same_on_every_instruction_set(seed: u32, corner in -400.0..0.0) {
        let mut shape = Shape::default();
        let mut brushwork = Brushwork::default();
        let mut random = Random::new(seed);
        scramble(&mut shape, &mut random);
        scramble(&mut brushwork, &mut random);
        let terrain = Terrain::new(TerrainSettings { shape: &shape, brushwork: &brushwork, masks: &[], seed, sea_level: 0.0 });
        let heights = grid_heights(&terrain, corner, 37.0, 19);
        let (low, high) = terrain.bounds(Area::square(glam::DVec2::splat(corner), 37.0 * 18.0));
        let slack = 0.01 + 1e-5 * (high - low);
        prop_assert!(
            heights.iter().all(|height| (low - slack..=high + slack).contains(height)),
            "{:?} outside {low}..{high}",
            min_max(&heights)
        );
        for simd in Simd::all() {
            let terrain = Terrain::new(TerrainSettings { shape: &shape, brushwork: &brushwork, masks: &[], seed, sea_level: 0.0 })
                .with_simd(simd);
            prop_assert_eq!(&grid_heights(&terrain, corner, 37.0, 19), &heights);
        }
    }

    #[test]
    fn neighbouring_fields_share_heights_and_normals_exactly(seed: u32) {
        let mut brushwork = Brushwork::default();
        let mut random = Random::new(seed);
        scramble(&mut brushwork, &mut random);
        let presets = TestWorld::preset_names();
        let world = TestWorld::preset(&presets[random.below(presets.len())]);
        let terrain =
            Terrain::new(TerrainSettings { shape: &world.terrain, brushwork: &brushwork, masks: &[], seed, sea_level: 0.0 });
        let zs = axis(-96.0, 16.0, 12);
        let [west, east] =
            [-128.0, -16.0].map(|first| Heightfield::sample(&terrain, &axis(first, 16.0, 10), &zs, [16.0; 2]));
        for row in 0..10 {
            prop_assert_eq!(
                (west.heights[row * 8 + 7], west.normal(row * 8 + 7)),
                (east.heights[row * 8], east.normal(row * 8))
            );
        }
    }

    #[test]
    fn a_reduced_mesh_covers_its_grid_within_the_error(
        seed: u32,
        width in 2_usize..40,
        depth in 2_usize..40,
        max_error in 0.0_f32..6.0,
    ) {
        let xs = axis(f64::from(seed % 9999), 3.0, width);
        let zs = axis(0.0, 3.0, depth);
        let heights = preset("classic").heights(SamplePoints::Grid { xs: &xs, zs: &zs });
        let reduced = reduce(&heights, width, max_error);
        let at = |[column, row]: [u32; 2]| heights[row as usize * width + column as usize];
        let mut area = 0;
        for [a, b, c] in
            reduced.triangles.iter().map(|triangle| triangle.map(|corner| reduced.vertices[corner as usize]))
        {
            let double_area = double_signed_area(a, b, c);
            prop_assert!(double_area > 0);
            area += double_area;
            for sample in (0..width * depth).map(|index| [(index % width) as u32, (index / width) as u32]) {
                let weights = [double_signed_area(sample, b, c), double_signed_area(a, sample, c), double_signed_area(a, b, sample)];
                let on_mesh: f32 = weights
                    .iter()
                    .zip([a, b, c])
                    .map(|(&weight, corner)| weight as f32 / double_area as f32 * at(corner))
                    .sum();
                prop_assert!(
                    weights.iter().any(|&weight| weight < 0) || (on_mesh - at(sample)).abs() <= max_error + 1e-3
                );
            }
        }
        prop_assert_eq!(area as usize, 2 * (width - 1) * (depth - 1));
    }
}

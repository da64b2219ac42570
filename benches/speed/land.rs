//! Benchmarks of sampling heights and of building meshes, on one thread.

use crate::{compare_with_peer, median_time, report_at_most};
use glam::{DVec2, Vec3};
use noise::{MultiFractal, NoiseFn};
use timberline::{
    Landscape, World,
    internal::{Lattice, Patch, QuadRect, SamplePoints, axis, reduce, terrain},
};

/// The samples along one side of a chunk, one metre apart.
pub const SIDE: usize = 513;

pub fn preset_landscape(name: &str) -> Landscape {
    Landscape::new(&World::preset(name).unwrap()).unwrap()
}

/// The heights of the chunk-sized square whose north-west corner is at (0, `z`), in metres.
pub fn heights(landscape: &Landscape, z: f64) -> Vec<f32> {
    terrain(landscape).heights(SamplePoints::Grid { xs: &axis(0.0, 1.0, SIDE), zs: &axis(z, 1.0, SIDE) })
}

fn sample_each_point(height: impl Fn(f64, f64) -> f64) -> Vec<f32> {
    (0..SIDE * SIDE).map(|index| height((index % SIDE) as f64, (index / SIDE) as f64) as f32).collect()
}

/// The peer for heights: a chunk as Terrust computes it, from four Perlin octaves of the `noise` crate.
pub fn terrust_heights() -> Vec<f32> {
    let perlin = noise::Perlin::new(0);
    let layers = [(7.0, 40.0), (14.0, 20.0), (21.0, 10.0), (28.0, 5.0)];
    sample_each_point(|x, z| {
        layers
            .iter()
            .map(|(frequency, amplitude)| {
                2.0 * amplitude * perlin.get([x * frequency / 1024.0, z * frequency / 1024.0])
            })
            .sum()
    })
}

/// The peer for meshes, by Terrust's method: heights point by point, normals summed over the triangles, and colours by
/// height.
fn terrust_mesh() -> impl Sized {
    let positions: Vec<_> = terrust_heights()
        .into_iter()
        .enumerate()
        .map(|(index, y)| Vec3::new((index % SIDE) as f32, y, (index / SIDE) as f32))
        .collect();
    let mut triangles = Vec::with_capacity(2 * SIDE * SIDE);
    let mut normals = vec![Vec3::ZERO; positions.len()];
    let side = SIDE as u32;
    for vertex in (0..side * (side - 1)).filter(|vertex| vertex % side < side - 1) {
        triangles.extend([[vertex, vertex + side, vertex + 1], [vertex + 1, vertex + side, vertex + side + 1]]);
    }
    for triangle in &triangles {
        let [a, b, c] = triangle.map(|corner| positions[corner as usize]);
        for &corner in triangle.iter() {
            normals[corner as usize] += (b - a).cross(c - a);
        }
    }
    for normal in normals.iter_mut() {
        *normal = normal.normalize();
    }
    let bands = [(80.0, [1.0; 3]), (35.0, [0.75; 3]), (10.0, [0.3921, 0.647, 0.2941]), (0.0, [0.9764, 0.8941, 0.8196])];
    let colour = |position: &Vec3| {
        bands.iter().find(|band| position.y > band.0).map_or([0.2627_f32, 0.3725, 1.0], |band| band.1)
    };
    (positions.iter().map(colour).collect::<Vec<_>>(), positions, normals, triangles)
}

/// Builds a chunk's positions, normals, colours and triangles, a block at a time as the exports do.
fn our_mesh(landscape: &Landscape) {
    let lattice = Lattice::new([0, 0], [1, 1], 512);
    for block in QuadRect::all(lattice, false) {
        let patch = Patch::new(landscape, &lattice, block, None, true);
        std::hint::black_box((patch.positions(DVec2::ZERO), patch));
    }
}

/// Compares one layer of the noise kind `name` with its counterpart in the `noise` crate.
fn benchmark_noise_kind(name: &str, octaves: u32, peer: impl NoiseFn<f64, 2>) {
    // The layer is rotated, so that even Perlin noise cannot take its fast path for axis-aligned grids.
    let world = World::from_ron(&format!(
        "(terrain: (layers: [(kind: {name}, feature_size: 150, octaves: {octaves}, rotation: 20)]))"
    ))
    .unwrap();
    let landscape = Landscape::new(&world).unwrap();
    compare_with_peer(
        &format!("{name} layer, {octaves} octaves"),
        "noise",
        5.0,
        || heights(&landscape, 0.0),
        || sample_each_point(|x, z| peer.get([x / 150.0, z / 150.0])),
    );
}

pub fn run() {
    let classic = preset_landscape("classic");
    let alpine = preset_landscape("alpine");
    compare_with_peer("Heights of a classic chunk", "noise", 80.0, || heights(&classic, 0.0), terrust_heights);
    compare_with_peer("Mesh of a classic chunk", "Terrust's way", 10.0, || our_mesh(&classic), terrust_mesh);
    benchmark_noise_kind("Perlin", 4, noise::Fbm::<noise::Perlin>::new(0).set_octaves(4));
    benchmark_noise_kind("Simplex", 4, noise::Fbm::<noise::Simplex>::new(0).set_octaves(4));
    benchmark_noise_kind("Ridged", 4, noise::RidgedMulti::<noise::Perlin>::new(0).set_octaves(4));
    benchmark_noise_kind("Billow", 4, noise::Billow::<noise::Perlin>::new(0).set_octaves(4));
    benchmark_noise_kind(
        "Cellular",
        1,
        noise::Worley::new(0).set_return_type(noise::core::worley::ReturnType::Distance),
    );

    let peak = heights(&alpine, -2560.0);
    for error in [0.5, 0.02] {
        report_at_most(
            &format!("Reducing a mountain chunk to {error} m"),
            median_time(|| reduce(&peak, SIDE, error)),
            500.0,
            "ms",
        );
    }
}

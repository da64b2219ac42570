//! Heights and meshes, on one thread.

use crate::{at_most, race, time};
use glam::{DVec2, Vec3};
use noise::{MultiFractal, NoiseFn};
use timberline::{
    Landscape, World,
    internal::{Block, Lattice, Patch, SamplePoints, axis, reduce, terrain},
};

const SIDE: usize = 513;

pub fn preset(name: &str) -> Landscape {
    Landscape::new(&World::preset(name).unwrap()).unwrap()
}

pub fn heights(landscape: &Landscape, z: f64) -> Vec<f32> {
    terrain(landscape).heights(SamplePoints::Grid { xs: &axis(0.0, 1.0, SIDE), zs: &axis(z, 1.0, SIDE) })
}

fn point_by_point(height: impl Fn(f64, f64) -> f64) -> Vec<f32> {
    (0..SIDE * SIDE).map(|index| height((index % SIDE) as f64, (index / SIDE) as f64) as f32).collect()
}

pub fn terrust_heights() -> Vec<f32> {
    let perlin = noise::Perlin::new(0);
    let layers = [(7.0, 40.0), (14.0, 20.0), (21.0, 10.0), (28.0, 5.0)];
    point_by_point(|x, z| layers.iter().map(|(f, h)| 2.0 * h * perlin.get([x * f / 1024.0, z * f / 1024.0])).sum())
}

/// Terrust's method, plainly: heights by point, normals summed over triangles, and a colour by height.
fn terrust_mesh() -> impl Sized {
    let positions: Vec<_> = terrust_heights()
        .into_iter()
        .enumerate()
        .map(|(index, y)| Vec3::new((index % SIDE) as f32, y, (index / SIDE) as f32))
        .collect();
    let mut triangles = Vec::with_capacity(2 * SIDE * SIDE);
    let mut normals = vec![Vec3::ZERO; positions.len()];
    let side = SIDE as u32;
    for at in (0..side * (side - 1)).filter(|at| at % side < side - 1) {
        triangles.extend([[at, at + side, at + 1], [at + 1, at + side, at + side + 1]]);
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

/// Positions, normals, colours and triangles, a block at a time as the exports take them.
fn our_mesh(landscape: &Landscape) {
    let lattice = Lattice::new([0, 0], [1, 1], 512);
    for block in Block::all(lattice, false) {
        let patch = Patch::new(landscape, &lattice, block, None, true);
        std::hint::black_box((patch.positions(DVec2::ZERO), patch));
    }
}

fn kind(name: &str, octaves: u32, peer: impl NoiseFn<f64, 2>) {
    // Turned, so that even Perlin takes the general path.
    let world = World::from_ron(&format!(
        "(terrain: (layers: [(kind: {name}, feature_size: 150, octaves: {octaves}, rotation: 20)]))"
    ))
    .unwrap();
    let landscape = Landscape::new(&world).unwrap();
    race(
        &format!("{name} layer, {octaves} octaves"),
        "noise",
        5.0,
        || heights(&landscape, 0.0),
        || point_by_point(|x, z| peer.get([x / 150.0, z / 150.0])),
    );
}

pub fn run() {
    let classic = preset("classic");
    let alpine = preset("alpine");
    race("Heights of a classic chunk", "noise", 80.0, || heights(&classic, 0.0), terrust_heights);
    race("Mesh of a classic chunk", "Terrust's way", 10.0, || our_mesh(&classic), terrust_mesh);
    race("Heights of an eroded chunk (alpine)", "4 octaves", 2.0, || heights(&alpine, -2560.0), terrust_heights);
    let plain = World::from_ron(
        "(terrain: (layers: [(feature_size: 3000, height: 900, octaves: 4)], erosion: (strength: 1, scale: 600, detail: 5)))",
    );
    let plain = Landscape::new(&plain.unwrap()).unwrap();
    race("Heights of an eroded chunk (four octaves)", "4 octaves", 2.0, || heights(&plain, 0.0), terrust_heights);
    kind("Perlin", 4, noise::Fbm::<noise::Perlin>::new(0).set_octaves(4));
    kind("Simplex", 4, noise::Fbm::<noise::Simplex>::new(0).set_octaves(4));
    kind("Ridged", 4, noise::RidgedMulti::<noise::Perlin>::new(0).set_octaves(4));
    kind("Billow", 4, noise::Billow::<noise::Perlin>::new(0).set_octaves(4));
    kind("Cellular", 1, noise::Worley::new(0).set_return_type(noise::core::worley::ReturnType::Distance));

    let peak = heights(&alpine, -2560.0);
    for error in [0.5, 0.02] {
        at_most(&format!("Reducing a mountain chunk to {error} m"), time(|| reduce(&peak, SIDE, error)), 500.0, "ms");
    }
}

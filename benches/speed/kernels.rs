//! Compares our noise with `quick-noise` and our gullies with `bevy_erosion_filter`, on one thread and on equal work.

use crate::{
    compare_with_peer,
    land::{SIDE, heights},
};
use bevy_erosion_filter::cpu::{ErosionFilterParams, erosion_filter, fbm};
use glam::Vec2;
use quick_noise::{BatchNoise, Cellular, Fbm, Grid, Perlin, Simplex, simd::dispatch_simd};
use timberline::{Landscape, World};

const OCTAVES: usize = 4;
const FEATURE_SIZE: f32 = 150.0;

fn landscape(terrain: &str) -> Landscape {
    Landscape::new(&World::from_ron(&format!("(terrain: ({terrain}))")).unwrap()).unwrap()
}

/// Declares a function that evaluates one kind of the peer's noise at each point of a chunk, as it would at any points.
macro_rules! peer_at_points {
    ($name:ident, $kind:ty) => {
        #[dispatch_simd(A)]
        fn $name() -> Vec<f32> {
            let grid = Grid::<2, A>::new(SIDE, SIDE);
            let noise = BatchNoise::<2, Fbm, $kind>::builder(grid.x_iter(), grid.y_iter());
            // Only `fill` is compiled for the processor's widest vectors. `build` is ten times slower.
            let mut values = vec![0.0; SIDE * SIDE];
            noise.octaves(OCTAVES).frequency(1.0 / FEATURE_SIZE).fill(&mut values);
            values
        }
    };
}

peer_at_points!(peer_perlin, Perlin);
peer_at_points!(peer_simplex, Simplex);
peer_at_points!(peer_cellular, Cellular);

/// The peer's own fast path for Perlin noise on a grid that is not rotated.
#[dispatch_simd(A)]
fn peer_perlin_on_grid() -> Vec<f32> {
    Grid::<2, A>::new(SIDE, SIDE).builder::<Fbm, Perlin>().octaves(OCTAVES).frequency(1.0 / FEATURE_SIZE).build()
}

/// A chunk of four octaves of noise, with five octaves of gullies.
fn peer_gullies() -> Vec<f32> {
    const METRES_PER_UNIT: f32 = 4000.0;
    let settings = ErosionFilterParams { octaves: 5, ..ErosionFilterParams::default() };
    let height = |index: usize| {
        let point = Vec2::new((index % SIDE) as f32, (index / SIDE) as f32) / METRES_PER_UNIT;
        let smooth = fbm(point, 1.3, OCTAVES as i32, 2.0, 0.5);
        smooth.x + erosion_filter(point, smooth, smooth.x, &settings).delta.x
    };
    (0..SIDE * SIDE).map(height).collect()
}

pub fn run() {
    type Peer = fn() -> Vec<f32>;
    let kinds: [(&str, u32, Peer); 4] = [
        ("Perlin", 0, peer_perlin_on_grid),
        ("Perlin", 20, peer_perlin),
        ("Simplex", 20, peer_simplex),
        ("Cellular", 20, peer_cellular),
    ];
    for (kind, rotation, peer) in kinds {
        let layer = format!("kind: {kind}, feature_size: {FEATURE_SIZE}, octaves: {OCTAVES}, rotation: {rotation}");
        let land = landscape(&format!("layers: [({layer})]"));
        assert!(peer().len() >= SIDE * SIDE, "the peer was given less work");
        compare_with_peer(
            &format!("{kind} noise, turned by {rotation}°"),
            "quick-noise",
            1.0,
            || heights(&land, 0.0),
            peer,
        );
    }
    let eroded = landscape(
        "layers: [(feature_size: 3000, height: 900, octaves: 4)], erosion: (strength: 1, scale: 600, detail: 5)",
    );
    compare_with_peer(
        "Four octaves with five of gullies",
        "bevy_erosion_filter",
        1.0,
        || heights(&eroded, 0.0),
        peer_gullies,
    );
}

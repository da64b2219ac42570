//! Cuts the land around the camera into square tiles that double in size with distance.

use crate::camera::{ExportCamera, HORIZON};
use glam::{DVec2, DVec3, Vec3Swizzles};
use rayon::prelude::*;
use timberline_core::{math::min_max, portable::Portable};
use timberline_terrain::{
    area::{Area, SamplePoints, axis},
    reduce::{BorderSegment, GridPoint},
};
use timberline_world::Landscape;

/// The quads along a tile's side. Each sample is a texel, and may be a vertex.
pub const TILE_QUADS: usize = 256;

/// The sides of the smallest and the largest tiles, in metres. They are powers of two, so two tiles give a shared
/// sample exactly the same position.
const SIDES: [f64; 2] = [4.0, 32_768.0];

/// At a detail of 1, a tile is split into four if it is nearer than this many times its side.
const SPLIT: f64 = 2.0;

/// At a detail of 1, the mesh's error is at most this share of its distance. That is about a pixel in a picture 800
/// high.
const MESH_ERROR: f64 = 0.0011;

/// No tile has a neighbour that is more than this many times smaller.
const MAX_SIZE_RATIO: f64 = 16.0;

/// One square of the quadtree that covers a view.
#[derive(Clone, Copy)]
pub struct ViewTile {
    pub area: Area,
    pub lod_distance: f64,
    /// How far the tile's mesh may be from the land, in metres.
    pub max_error: f32,
}

impl ViewTile {
    pub fn side(&self) -> f64 {
        self.area.size().x
    }

    /// The part of this tile's border that it shares with `other`, if that is more than a corner.
    fn shared_with(&self, other: &Self) -> Option<Area> {
        let shared = Area { min: self.area.min.max(other.area.min), max: self.area.max.min(other.area.max) };
        (shared.size().min_element() == 0.0 && shared.size().max_element() > 0.0).then_some(shared)
    }

    /// The vertices that the tile must have on its borders, without its corners. On each shared stretch, both tiles
    /// choose among the coarser one's samples and use the smaller error, so they choose the same vertices.
    pub fn border(&self, heights: &[f32], all: &[Self]) -> Vec<GridPoint> {
        let sample = |point: DVec2| ((point - self.area.min) / self.side() * TILE_QUADS as f64).as_uvec2().to_array();
        let mut kept = Vec::new();
        for other in all {
            if let Some(shared) = self.shared_with(other) {
                let stride = (other.side() / self.side()).max(1.0) as u32;
                let stretch = BorderSegment { from: sample(shared.min), to: sample(shared.max), stride };
                kept.extend([stretch.from, stretch.to]);
                stretch.simplify(heights, TILE_QUADS + 1, self.max_error.min(other.max_error), &mut kept);
            }
        }
        kept.retain(|corner| !corner.iter().all(|part| part % TILE_QUADS as u32 == 0));
        let mut seen = std::collections::HashSet::new();
        kept.retain(|corner| seen.insert(*corner));
        kept
    }
}

/// Solves the valleys out to the horizon on all threads. The tiles would solve them in no order, and some twice.
pub fn solve_valleys_around(landscape: &Landscape, eye: DVec2) {
    let mut sectors = landscape.terrain.valley_sectors(Area::bounding([eye]).grown(HORIZON));
    sectors.retain(|sector| sector.distance(eye) < HORIZON);
    landscape.terrain.solve_valleys(&sectors, || false);
}

/// The tiles out to the horizon, ordered by size and then by distance. None is narrower than `smallest` metres, which
/// must be a power of two or zero.
pub fn layout_tiles(landscape: &Landscape, camera: &ExportCamera, detail: f32, smallest: f64) -> Vec<ViewTile> {
    let fineness = f64::from(detail).sqrt();
    // The tiles around the camera exist at any detail, so the number of the others must change faster than the detail
    // does.
    let split = SPLIT * f64::from(detail).portable_powf(0.7);
    let eye = camera.position().xz();
    solve_valleys_around(landscape, eye);
    let measured = |area: Area| {
        let eye = camera.nearest_position(DVec3::new(area.centre().x, camera.position().y, area.centre().y));
        let nearest = eye.xz().min(area.max).max(area.min);
        let [xs, zs] =
            [0, 1].map(|along| [axis(area.min[along], area.size().x / 4.0, 5), vec![nearest[along]]].concat());
        let (low, high) = min_max(&landscape.terrain.heights(SamplePoints::Grid { xs: &xs, zs: &zs }));
        // The camera may be in a cave.
        let low = if landscape.solid.is_some() { low.min(eye.y as f32) } else { low };
        let lod_distance = camera.lod_distance_to_box(area, (low, high));
        let max_error = MESH_ERROR / fineness * lod_distance.max(split * area.size().x);
        ViewTile { area, lod_distance, max_error: max_error as f32 }
    };
    let quarters = |tile: &ViewTile| {
        let half = tile.side() / 2.0;
        [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE].map(|step| Area::square(tile.area.min + step * half, half))
    };
    let [first, last] = [-HORIZON, HORIZON].map(|reach| ((eye + reach) / SIDES[1]).floor().as_ivec2());
    let root = |x: i32, z: i32| Area::square(DVec2::new(x.into(), z.into()) * SIDES[1], SIDES[1]);
    let mut waiting: Vec<_> = (first.y..=last.y).flat_map(|z| (first.x..=last.x).map(move |x| root(x, z))).collect();
    let mut tiles: Vec<ViewTile> = Vec::new();
    while !waiting.is_empty() {
        tiles.par_extend(waiting.par_drain(..).filter(|area| area.distance(eye) < HORIZON).map(measured));
        let is_too_coarse = |tile: &ViewTile| {
            let is_much_larger_than =
                |other: &ViewTile| tile.side() > MAX_SIZE_RATIO * other.side() && tile.shared_with(other).is_some();
            tile.side() > SIDES[0].max(smallest)
                && (tile.lod_distance < split * tile.side() || tiles.iter().any(is_much_larger_than))
        };
        let (coarse, fine): (Vec<_>, Vec<_>) = tiles.iter().copied().partition(is_too_coarse);
        waiting = coarse.iter().flat_map(quarters).collect();
        tiles = fine;
    }
    tiles.sort_by(|a, b| a.side().total_cmp(&b.side()).then(a.lod_distance.total_cmp(&b.lod_distance)));
    tiles
}

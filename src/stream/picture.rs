//! One consistent state of the world around the camera: all that a frame needs, and nothing that can change.

use super::{
    grove::Grove,
    quadtree::{Focus, TileId},
    quality::Quality,
    stand::Stand,
    sunlight::Sunlight,
    tile::Tile,
};
use crate::{
    math::saturate,
    terrain::area::{Area, ChunkCoord},
    world::landscape::Landscape,
};
use glam::{DVec2, DVec3, Vec3, Vec3Swizzles};
use std::{collections::HashMap, sync::Arc};

/// A tile, or the quarter of one that no finer tile stands in for.
pub struct Patch {
    pub tile: Arc<Tile>,
    /// The tile itself for a root.
    pub parent: Arc<Tile>,
    pub quarter: Option<usize>,
    pub area: Area,
}

impl Patch {
    pub fn id(&self) -> TileId {
        self.tile.relief.id
    }
}

pub struct Picture {
    pub landscape: Arc<Landscape>,
    pub quality: Quality,
    pub focus: Focus,
    /// They cover the ground in range once, the nearest first.
    pub patches: Vec<Patch>,
    pub stands: HashMap<ChunkCoord, Arc<Stand>>,
    pub grove: Arc<Grove>,
    pub sunlight: Arc<Sunlight>,
    /// Tiles and stands in view that are still to be built.
    pub pending: usize,
    /// Grows whenever what is in view is built or changed. With the focus, it tells whether to draw again.
    pub revision: u64,
}

impl Picture {
    /// The height of the ground as it is drawn from `eye`.
    pub fn height_on(&self, patch: &Patch, point: DVec2, eye: DVec2) -> f32 {
        let (start, end) = self.focus.morph_range(patch.id());
        let distance = point.distance(eye).max(self.focus.clearance) as f32;
        patch.tile.relief.height_at(point, saturate((distance - start) / (end - start)))
    }

    /// The height of the drawn ground, or of the true one where none is drawn.
    pub fn height_at(&self, point: DVec2) -> f32 {
        match self.patches.iter().find(|patch| patch.area.holds(point)) {
            Some(patch) => self.height_on(patch, point, self.focus.centre),
            None => self.landscape.height_at(point.x, point.y),
        }
    }

    /// Where a ray first meets the drawn ground.
    pub fn hit(&self, from: DVec3, direction: Vec3) -> Option<DVec3> {
        let at = |distance: f64| from + direction.as_dvec3() * distance;
        let above = |distance: f64| at(distance).y - f64::from(self.height_at(at(distance).xz()));
        let (mut near, mut far) = (0.0, 0.0);
        while let gap @ 0.0.. = above(far) {
            (near, far) = (far, far + (0.4 * gap).max(0.2 + 0.01 * far));
            if far > self.focus.range {
                return None;
            }
        }
        for _ in 0..14 {
            let middle = (near + far) / 2.0;
            if above(middle) >= 0.0 { near = middle } else { far = middle }
        }
        Some(at(far))
    }
}

//! Chooses the tiles that the camera needs, after Filip Strugar's "Continuous Distance-Dependent Level of Detail"
//! (2009). Each level ends at a fixed distance, and has morphed into the next coarser level by then.

use bevy::prelude::Component;
use glam::DVec2;
use timberline_terrain::area::Area;

/// The side of the finest tiles in metres.
pub const FINEST_TILE_SIDE: f64 = 64.0;
/// The level of the largest tiles, which are 32,768 m wide.
const ROOT_LEVEL: u8 = 9;

/// A square of the quadtree. It marks the entity of a ground tile.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TileId {
    /// Level 0 is the finest, and each level's tiles are twice as wide as those of the level before.
    pub level: u8,
    pub x: i32,
    pub z: i32,
}

impl TileId {
    /// The widest tile that holds `point`.
    pub fn root_at(point: DVec2) -> Self {
        let cell = (point / (FINEST_TILE_SIDE * f64::from(1 << ROOT_LEVEL))).floor().as_ivec2();
        Self { level: ROOT_LEVEL, x: cell.x, z: cell.y }
    }

    pub fn is_root(self) -> bool {
        self.level == ROOT_LEVEL
    }

    pub fn side(self) -> f64 {
        FINEST_TILE_SIDE * f64::from(1 << self.level)
    }

    pub fn area(self) -> Area {
        Area::square(DVec2::new(self.x.into(), self.z.into()) * self.side(), self.side())
    }

    /// The tile that this one is a quarter of.
    pub fn parent(self) -> Self {
        Self { level: self.level + 1, x: self.x.div_euclid(2), z: self.z.div_euclid(2) }
    }

    /// The north-west, north-east, south-west and south-east quarters. The finest tiles have none.
    pub fn children(self) -> Option<[Self; 4]> {
        let level = self.level.checked_sub(1)?;
        Some([0, 1, 2, 3].map(|quarter| Self { level, x: 2 * self.x + quarter % 2, z: 2 * self.z + quarter / 2 }))
    }
}

/// All about the camera and the settings that decides which tiles are drawn.
#[derive(Component, Clone, Copy, PartialEq)]
pub struct LodFocus {
    pub centre: DVec2,
    /// The camera's distance to the nearest ground, in metres. No tile counts as nearer than this.
    pub clearance: f64,
    /// A tile is replaced by its children within this many of its own sides from the camera.
    pub split: f64,
    /// How many times as far off the lens needs each level of detail. It is in `split` already.
    pub zoom: f32,
    /// How far the land is drawn, in metres.
    pub range: f64,
}

impl LodFocus {
    /// The same focus with the usual lens, which serves for all that is out of view.
    pub fn without_zoom(self) -> Self {
        Self { split: self.split / f64::from(self.zoom), zoom: 1.0, ..self }
    }

    /// The largest tiles that reach within the render distance.
    pub fn roots(&self) -> impl Iterator<Item = TileId> {
        let [first, last] = [-self.range, self.range].map(|reach| TileId::root_at(self.centre + reach));
        let all =
            (first.z..=last.z).flat_map(move |z| (first.x..=last.x).map(move |x| TileId { level: ROOT_LEVEL, x, z }));
        all.filter(|&root| self.reaches(root))
    }

    /// Whether any of a tile is within the render distance.
    pub fn reaches(&self, tile: TileId) -> bool {
        tile.area().distance(self.centre) < self.range
    }

    /// Whether `tile` is near enough to be drawn in place of its quarter of its parent.
    pub fn wants(&self, tile: TileId) -> bool {
        self.reaches(tile) && tile.area().distance(self.centre).max(self.clearance) < 2.0 * self.split * tile.side()
    }

    /// The distances in metres at which a tile starts and finishes morphing into its parent. Its own children never
    /// reach as far as the start. A root never morphs.
    pub fn morph_range(&self, tile: TileId) -> (f32, f32) {
        if tile.is_root() {
            return (1e9, 2e9);
        }
        // A child reaches at most its own diagonal, 0.71 of this tile's side, beyond the distance that chooses it.
        let start = (self.split + 0.71).max(1.4 * self.split) * tile.side();
        let end = 1.98 * self.split * tile.side();
        (start as f32, end as f32)
    }
}

//! Which tiles the camera needs. After Filip Strugar's "Continuous Distance-Dependent Level of Detail" (2009):
//! each level ends at a fixed distance, and has turned into the next coarser by then.

use bevy::prelude::Component;
use glam::DVec2;
use timberline_terrain::area::Area;

/// The side of the finest tiles in metres.
pub const FINEST_TILE_SIDE: f64 = 64.0;
const ROOT_LEVEL: u8 = 9;

/// The entity of a ground tile: a square of the quadtree.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TileId {
    /// Each level's tiles are twice as wide as the last's.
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

    /// North-west, north-east, south-west, south-east; none for the finest.
    pub fn children(self) -> Option<[Self; 4]> {
        let level = self.level.checked_sub(1)?;
        Some([0, 1, 2, 3].map(|quarter| Self { level, x: 2 * self.x + quarter % 2, z: 2 * self.z + quarter / 2 }))
    }
}

/// The viewer, as far as the choice of tiles goes.
#[derive(Component, Clone, Copy, PartialEq)]
pub struct LodFocus {
    pub centre: DVec2,
    /// The distance to the nearest ground. No tile counts as nearer.
    pub clearance: f64,
    pub split: f64,
    /// How far the land is drawn.
    pub range: f64,
}

impl LodFocus {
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

    /// Whether `tile` should stand in for its quarter of its parent.
    pub fn wants(&self, tile: TileId) -> bool {
        self.reaches(tile) && tile.area().distance(self.centre).max(self.clearance) < 2.0 * self.split * tile.side()
    }

    /// Where a tile starts to turn into its parent, and where it has. Its own children never reach that far.
    pub fn morph_range(&self, tile: TileId) -> (f32, f32) {
        if tile.is_root() {
            return (1e9, 2e9);
        }
        (((self.split + 0.71).max(1.4 * self.split) * tile.side()) as f32, (1.98 * self.split * tile.side()) as f32)
    }
}

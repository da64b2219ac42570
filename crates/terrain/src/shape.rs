//! The settings that shape the land, in the order that they act.

use crate::{
    drainage::settings::{Drainage, Rivers},
    erosion::Erosion,
    heightmap::settings::Image,
    landforms::settings::{Landform, LandformKind, MAX_LANDFORMS},
    layer::{Layer, MaskKind},
    paths::settings::{GroundPath, MAX_PATHS, PathKind},
    profile::{CurvePoint, Terraces},
    regions::{MAX_REGIONS, Region},
};
use timberline_core::settings::{at_most, metres, settings};

pub const MAX_LAYERS: usize = 256;
pub const MAX_CURVE_POINTS: usize = 16;

settings! {
    struct Shape {
        /// The layers, applied in order.
        layers: Vec<Layer> = vec![Layer { octaves: 4, ..Layer::default() }] => at_most(MAX_LAYERS);
        /// Bends the whole land sideways.
        warp: Warp = Warp::default();
        /// Moves heights to other heights before erosion, for plateaus, shelves and craters.
        curve: Vec<CurvePoint> = Vec::new() => at_most(MAX_CURVE_POINTS);
        /// Branching valleys, with their sediment.
        drainage: Drainage = Drainage::default();
        /// The streams, rivers and lakes of drained land. Their water looks as the sea's does.
        rivers: Rivers = Rivers::default();
        /// Gullies, ridges and valley floors.
        erosion: Erosion = Erosion::default();
        /// Steps in the slopes, after erosion.
        terraces: Terraces = Terraces::default();
        /// Mountains, lakes, pads and the like, each in its own place.
        landforms: Vec<Landform> = Vec::new() => at_most(MAX_LANDFORMS);
        /// Roads, trails, rivers and ridges.
        paths: Vec<GroundPath> = Vec::new() => at_most(MAX_PATHS);
        /// Painted areas.
        regions: Vec<Region> = Vec::new() => at_most(MAX_REGIONS);
    }
}

/// What reads a heightmap, by its number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ImageUse {
    Layer(usize),
    Stamp(usize),
}

impl Shape {
    pub fn images_mut(&mut self) -> impl Iterator<Item = &mut Image> {
        let of_layers = self.layers.iter_mut().map(|layer| &mut layer.image);
        of_layers.chain(self.landforms.iter_mut().map(|form| &mut form.image))
    }

    pub fn image_mut(&mut self, user: ImageUse) -> Option<&mut Image> {
        match user {
            ImageUse::Layer(index) => self.layers.get_mut(index).map(|layer| &mut layer.image),
            ImageUse::Stamp(index) => self.landforms.get_mut(index).map(|form| &mut form.image),
        }
    }

    /// Whether it has, or may have, any water but the sea.
    pub fn has_inland_water(&self) -> bool {
        self.drainage.enabled
            || self.landforms.iter().any(|form| form.enabled && form.kind == LandformKind::Lake)
            || self.paths.iter().any(|path| path.enabled && path.kind == PathKind::River)
    }

    /// Whether it has a tunnel, an arch or an undercut.
    pub fn has_overhangs(&self) -> bool {
        self.landforms.iter().any(|form| form.enabled && form.kind.overhangs())
            || self.paths.iter().any(|path| path.enabled && path.kind == PathKind::Tunnel)
    }

    /// Whether the sea's level shapes the land, or the beaches of a biome.
    pub fn heeds_sea(&self) -> bool {
        let heeds = |form: &Landform| form.kind.is_level() || form.kind == LandformKind::Island;
        let has_biome = self.regions.iter().any(|region| !region.biome.is_empty());
        self.drainage.enabled || self.landforms.iter().any(heeds) || !self.paths.is_empty() || has_biome
    }

    /// Whether all that acts everywhere is the same.
    pub fn has_settings_of(&self, other: &Self) -> bool {
        let Self { layers, warp, curve, drainage, rivers, erosion, terraces, landforms: _, paths: _, regions: _ } =
            other;
        (&self.layers, &self.warp, &self.curve, &self.drainage) == (layers, warp, curve, drainage)
            && (&self.rivers, &self.erosion, &self.terraces) == (rivers, erosion, terraces)
    }

    /// The landforms and ridges that add to the land at one stage, without their names.
    fn uplands(&self, before_erosion: bool) -> (Vec<Landform>, Vec<GroundPath>) {
        let forms = self.landforms.iter().filter(|form| form.kind.is_upland() && form.before_erosion == before_erosion);
        let ridges =
            self.paths.iter().filter(|path| path.kind == PathKind::Ridge && path.before_erosion == before_erosion);
        (
            forms.map(|form| Landform { name: String::new(), ..form.clone() }).collect(),
            ridges.map(|path| GroundPath { name: String::new(), ..path.clone() }).collect(),
        )
    }

    pub(crate) fn has_uplands_of(&self, other: &Self, before_erosion: bool) -> bool {
        self.uplands(before_erosion) == other.uplands(before_erosion)
    }

    /// Whether the land that erosion starts from is the same.
    pub fn has_uplift_of(&self, other: &Self) -> bool {
        let masks = |shape: &Self| -> Vec<_> {
            let limited = shape.layers.iter().filter(|layer| layer.mask.by == MaskKind::Region);
            let regions = limited.map(|layer| shape.regions.iter().find(|region| region.name == layer.mask.region));
            regions.map(|region| region.map(|region| (region.softness, region.discs.clone()))).collect()
        };
        (&self.layers, &self.warp, &self.curve) == (&other.layers, &other.warp, &other.curve)
            && self.has_uplands_of(other, true)
            && masks(self) == masks(other)
    }
}

settings! {
    struct Warp {
        /// How far the land is pushed sideways; 0 is off.
        amount: f32 = 0.0 => metres(0.0, 5000.0).log();
        /// The length of the bends.
        size: f32 = 2000.0 => metres(10.0, 50_000.0).log();
    }
}

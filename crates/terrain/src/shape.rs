//! The settings that shape the land, in the order that they act.

use crate::{
    climate::Climate,
    drainage::settings::{Drainage, Rivers},
    filters::{
        gully_carver::Erosion,
        settings::{Filter, MAX_FILTERS},
    },
    heightmap::settings::Image,
    landforms::settings::{Landform, LandformKind, MAX_LANDFORMS},
    layers::curve::CurvePoint,
    layers::settings::Layer,
    masks::settings::Mask,
    paths::settings::{GroundPath, MAX_PATHS, PathKind},
    regions::{MAX_REGIONS, Region},
    strokes::Brushwork,
};
use timberline_core::settings::{at_most, metres, range, settings};

pub const MAX_LAYERS: usize = 256;
pub const MAX_CURVE_POINTS: usize = 16;

settings! {
    struct Shape {
        /// The layers, applied in order.
        layers: Vec<Layer> = vec![Layer { octaves: 4, ..Layer::default() }] => at_most(MAX_LAYERS);
        /// Bends the whole land sideways.
        warp: Warp = Warp::default();
        /// Remaps the land's heights before erosion, to make plateaus, shelves and craters.
        curve: Vec<CurvePoint> = Vec::new() => at_most(MAX_CURVE_POINTS);
        /// Branching valleys, with their sediment.
        drainage: Drainage = Drainage::default();
        /// The streams, rivers and lakes of drained land. Their water looks the same as the sea's.
        rivers: Rivers = Rivers::default();
        /// Gullies, ridges and valley floors.
        erosion: Erosion = Erosion::default();
        /// Steps in the slopes, after erosion.
        terraces: Terraces = Terraces::default();
        /// Rock, soil, scree, snow and ice, applied in order after the terraces and the landforms.
        filters: Vec<Filter> = Vec::new() => at_most(MAX_FILTERS);
        /// Mountains, lakes, pads and other features that are placed by hand.
        landforms: Vec<Landform> = Vec::new() => at_most(MAX_LANDFORMS);
        /// Roads, trails, rivers and ridges.
        paths: Vec<GroundPath> = Vec::new() => at_most(MAX_PATHS);
        /// Painted areas, which limit layers, species and scatters, or carry a biome.
        regions: Vec<Region> = Vec::new() => at_most(MAX_REGIONS);
        /// The temperature and the rainfall, which masks can read.
        climate: Climate = Climate::default();
    }
}

/// The parts of a world that the land is made from. Each stage picks its inputs out of these.
#[derive(Clone, Copy, PartialEq)]
pub struct TerrainSettings<'a> {
    pub shape: &'a Shape,
    pub brushwork: &'a Brushwork,
    pub masks: &'a [Mask],
    pub seed: u32,
    /// The height of the sea, or [`NO_SEA`](crate::NO_SEA).
    pub sea_level: f32,
}

/// The layer or stamp that reads a heightmap, by its index in the world's list of layers or of landforms.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ImageUse {
    Layer(usize),
    Stamp(usize),
}

impl Shape {
    /// The image settings of every layer and every landform, whether or not its kind reads an image.
    pub fn images_mut(&mut self) -> impl Iterator<Item = &mut Image> {
        let of_layers = self.layers.iter_mut().map(|layer| &mut layer.image);
        of_layers.chain(self.landforms.iter_mut().map(|landform| &mut landform.image))
    }

    pub fn image_mut(&mut self, user: ImageUse) -> Option<&mut Image> {
        match user {
            ImageUse::Layer(index) => self.layers.get_mut(index).map(|layer| &mut layer.image),
            ImageUse::Stamp(index) => self.landforms.get_mut(index).map(|landform| &mut landform.image),
        }
    }

    /// Whether the land may have rivers or lakes.
    pub fn has_inland_water(&self) -> bool {
        self.drainage.enabled
            || self.landforms.iter().any(|landform| landform.enabled && landform.kind == LandformKind::Lake)
            || self.paths.iter().any(|path| path.enabled && path.kind == PathKind::River)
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

settings! {
    struct Terraces {
        /// How strongly slopes are turned into steps; 0 is off.
        strength: f32 = 0.0;
        /// The height of a step.
        step: f32 = 40.0 => metres(1.0, 1000.0).log();
        /// How steep the face of each step is.
        sharpness: f32 = 0.5 => range(0.0, 0.95);
        /// Makes some steps taller than others, like beds of rock.
        unevenness: f32 = 0.5;
    }
}

//! What the caves, tunnels, arches and undercuts of a world are made from.

use super::settings::Caves;
use crate::{
    landforms::settings::Landform,
    masks::{references, settings::Mask},
    paths::settings::{GroundPath, PathKind},
    shape::TerrainSettings,
};

/// Everything that a [`SolidField`](super::field::SolidField) reads from the settings, as one comparable value.
#[derive(PartialEq)]
pub struct SolidInputs {
    /// The settings of the cave systems and the sea level at which they end, if they are switched on.
    pub(super) systems: Option<(Caves, f32)>,
    /// The masks that the cave systems keep to.
    pub(super) masks: Vec<Mask>,
    /// The arches and the undercuts.
    pub(super) forms: Vec<Landform>,
    pub(super) tunnels: Vec<GroundPath>,
    /// The walls follow the rock's beds.
    pub(super) bed_thickness: f32,
    pub(super) seed: u32,
}

impl SolidInputs {
    pub fn new(terrain: TerrainSettings, caves: &Caves, bed_thickness: f32) -> Self {
        let forms = terrain.shape.landforms.iter().filter(|form| form.enabled && form.kind.overhangs());
        let tunnels = terrain.shape.paths.iter().filter(|path| path.enabled && path.kind == PathKind::Tunnel);
        Self {
            systems: caves.enabled.then(|| (caves.clone(), terrain.sea_level)),
            masks: references::used_by(terrain.masks, caves.enabled.then_some(caves.mask.as_str())),
            forms: forms.cloned().collect(),
            tunnels: tunnels.cloned().collect(),
            bed_thickness,
            seed: terrain.seed,
        }
    }

    /// Whether the world has no cave system, tunnel, arch or undercut.
    pub fn is_empty(&self) -> bool {
        self.systems.is_none() && self.forms.is_empty() && self.tunnels.is_empty()
    }
}

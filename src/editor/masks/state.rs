//! Which mask and which of its rules the artist is working on.

use crate::editor::frame::parts::Tab;
use bevy::prelude::Resource;
use timberline_terrain::masks::settings::Mask;
use timberline_world::{World, references::unique_name};

pub const TAB: Tab = Tab { name: "Masks", help: "Rules that say what goes where" };

#[derive(Resource)]
pub struct MaskSelection {
    pub mask: usize,
    /// The rule whose controls are unfolded.
    pub rule: usize,
    pub tints_land: bool,
    /// Whether the next click or drag on the ground sets that rule's range.
    pub is_picking: bool,
}

impl Default for MaskSelection {
    fn default() -> Self {
        Self { mask: 0, rule: 0, tints_land: true, is_picking: false }
    }
}

impl MaskSelection {
    pub fn select(&mut self, mask: usize) {
        *self = Self { mask, tints_land: self.tints_land, ..Self::default() };
    }

    /// Adds `mask` to the world under a name that is free, and selects it.
    pub fn add(&mut self, world: &mut World, mask: Mask) {
        let name = unique_name(&mask.name, world.masks.iter().map(|other| other.name.as_str()));
        world.masks.push(Mask { name, ..mask });
        self.select(world.masks.len() - 1);
    }
}

//! What the season does to a forest.

use super::{Forest, species::TreeConditions};
use glam::Vec3;
use timberline_core::{
    colour::Colour,
    math::{lerp, saturate, smoothstep},
};
use timberline_models::season::Season;

/// The sRGB colour to which fallen leaves fade.
const FADED_LEAVES: Vec3 = Vec3::new(0.42, 0.32, 0.21);

impl Forest {
    /// How far winter has come, from 0 to 1.
    pub fn winter(&self) -> f32 {
        smoothstep(2.5, 3.0, self.season)
    }

    /// How much of winter's snow has fallen, from 0 to 1.
    pub fn snowfall(&self) -> f32 {
        f32::from(self.winter_snow) * self.winter()
    }

    /// How many of spring's flowers are out, from 0 to 1.
    pub fn flowers(&self) -> f32 {
        f32::from(self.seasonal_ground) * smoothstep(0.9, 0.3, self.season)
    }

    /// The conditions of the trees of `forest`, which is this one or a biome's. A biome shares a season that changes
    /// the ground.
    pub fn conditions_of(&self, forest: &Self) -> TreeConditions {
        let number = if self.seasonal_ground { self.season } else { forest.season };
        // Snow takes a few steps only, since each paints the trees' textures again.
        let season = Season { number, snow: (4.0 * self.snowfall()).round() / 4.0 };
        TreeConditions { season, moss: forest.moss, has_ages: forest.ages.enabled }
    }

    /// The mean autumn colour of the trees that shed their leaves, and their share of the forest.
    pub fn autumn_leaves(&self) -> (Colour, f32) {
        let trees = || self.species.iter().filter(|species| !species.habitat.undergrowth);
        let shedding = trees().filter(|species| !species.tree.leaves.evergreen);
        let sum: glam::Vec4 =
            shedding.map(|species| species.tree.leaves.autumn_colour.srgb().extend(1.0) * species.habitat.share).sum();
        let total: f32 = trees().map(|species| species.habitat.share).sum();
        if sum.w > 0.0 {
            (Colour((sum.truncate() / sum.w).into()), sum.w / total)
        } else {
            (Colour(FADED_LEAVES.into()), 0.0)
        }
    }

    /// The sRGB colour of this autumn's fallen leaves, and the share of the forest's floor that they cover.
    pub fn fallen_leaves(&self) -> (Vec3, f32) {
        let (colour, share) = self.autumn_leaves();
        let fallen = f32::from(self.seasonal_ground) * smoothstep(1.4, 2.2, self.season);
        (
            colour.srgb().lerp(FADED_LEAVES, lerp(0.5, 1.0, smoothstep(2.2, 3.0, self.season))),
            fallen * saturate(1.3 * share),
        )
    }

    /// The same forest without the settings that change nothing at present. `lowest_snow` is in metres.
    pub(crate) fn without_idle_settings(self, lowest_snow: f32) -> Self {
        Self {
            seasonal_ground: self.seasonal_ground && self.season != 1.0,
            winter_snow: self.snowfall() > 0.0,
            grows_in_snow: self.grows_in_snow && lowest_snow < self.tree_line,
            ..self
        }
    }
}

//! Which tiles, trees and shadow maps an edit makes stale.

use super::{sunlight::Lighting, tile_geometry::COARSEST_STEPS};
use timberline_terrain::{
    area::Area,
    masks::{
        references::{all_rules, used_by},
        settings::RuleKind,
    },
    pipeline::changed_area::ChangedArea,
    spatial_index::AreaIndex,
};
use timberline_world::{World, change::WorldChange};

/// The ground that must be sampled again, indexed so that each tile can be tested quickly.
pub enum LandChange {
    None,
    Within(AreaIndex<()>),
    Everywhere,
}

impl From<ChangedArea> for LandChange {
    fn from(changed: ChangedArea) -> Self {
        match changed {
            ChangedArea::Within(areas) if areas.is_empty() => Self::None,
            ChangedArea::Within(areas) => Self::Within(areas.into_iter().map(|area| (area, ())).collect()),
            ChangedArea::Everywhere => Self::Everywhere,
        }
    }
}

impl LandChange {
    /// Whether any ground within `margin` metres of `area` has changed.
    pub fn is_near(&self, area: Area, margin: f64) -> bool {
        match self {
            Self::None => false,
            Self::Within(changed) => !changed.intersecting(area.grown(margin)).is_empty(),
            Self::Everywhere => true,
        }
    }

    /// Whether a tile over `area` has changed. Its normals, and the edges of its roads, read one step beyond it.
    pub fn touches(&self, area: Area) -> bool {
        self.is_near(area, area.size().x / COARSEST_STEPS as f64)
    }
}

/// A [`WorldChange`], extended by the things that only the viewport builds.
pub struct Change {
    pub land: LandChange,
    /// Whether strokes alone have changed the land. This decides how finely the first pass rebuilds it, not what is
    /// stale.
    pub by_brush: bool,
    /// Whether other trees grow on the same land, which also changes the canopy on the tiles.
    pub forest: bool,
    /// Whether other rocks, small plants or dead wood lie on the same land.
    pub scatter: bool,
    /// Where props clear other ground, on the same land.
    pub cleared: LandChange,
    /// Whether painted materials have other colours.
    pub paint: bool,
    /// Whether the artist's materials or the mask that tints the land lie elsewhere, or have other colours.
    pub materials: bool,
    /// Whether the shadows of mountains fall elsewhere on the same land.
    pub light: bool,
}

impl Change {
    pub const EVERYTHING: Self = Self {
        land: LandChange::Everywhere,
        by_brush: false,
        forest: true,
        scatter: true,
        cleared: LandChange::None,
        paint: true,
        materials: true,
        light: true,
    };

    /// During a `preview`, no river changes its course.
    pub fn between(before: &World, after: &World, preview: bool) -> Self {
        let WorldChange { land, forest, scatter, cleared, paint, materials } =
            WorldChange::between(before, after, preview);
        let by_brush = before.terrain == after.terrain && before.brushwork != after.brushwork;
        // Tiles keep their samples only in a world that needs them.
        let keeps_samples_alike = before.has_masks_or_materials() == after.has_masks_or_materials();
        Self {
            land: if keeps_samples_alike { land.into() } else { LandChange::Everywhere },
            by_brush,
            forest,
            scatter,
            cleared: cleared.into(),
            paint,
            materials,
            light: Lighting::of(before) != Lighting::of(after),
        }
    }

    /// Adds any change in the mask that tints the land. Each side is a world, and the name of its mask that does.
    pub fn with_tint(self, before: (&World, &str), after: (&World, &str)) -> Self {
        let [old, new] = [before, after].map(|(world, name)| (name, used_by(&world.masks, [name])));
        let reads_forest = all_rules(&new.1).any(|rule| rule.by == RuleKind::Forest);
        Self { materials: self.materials || old != new || (self.forest && reads_forest), ..self }
    }
}

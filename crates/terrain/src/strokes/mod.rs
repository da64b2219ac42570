//! Brush strokes as the world document stores them. They are measured in metres, so they apply at every resolution. A
//! stroke is a list of dabs, each of which is one round stamp of the brush.

mod bounds;
pub mod index;
pub mod smooth;
pub mod stage;
#[cfg(test)]
mod tests;

use crate::area::{Area, SamplePoints};
use glam::DVec2;
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use timberline_core::{
    math::ease,
    settings::{ALTITUDE, Limits, List, NAME, Setting, Value, at_most, choice, metres, settings},
};

pub const MAX_STROKES: usize = 100_000;
/// The most dabs in one stroke. The editor continues a longer drag in a new stroke.
pub const MAX_DABS: usize = 64;
/// The allowed range of a brush's radius.
pub const RADIUS_LIMITS: Limits = metres(1.0, 2000.0).log();

/// How far a Raise or Lower dab of full weight moves the ground, as a fraction of the brush's radius.
const LIFT_PER_RADIUS: f32 = 0.08;

choice! {
    enum Tool {
        Raise,
        Lower,
        Smooth,
        Flatten,
        Plant,
        Clear,
        Paint,
        Erase,
    }
}

impl Tool {
    /// The tools that shape the ground.
    pub const SCULPTING: [Self; 4] = [Self::Raise, Self::Lower, Self::Smooth, Self::Flatten];
}

choice! {
    enum Material {
        Sand,
        Grass,
        Soil,
        Scree,
        Rock,
        Snow,
    }
}

/// The number of variants of [`Material`].
pub const MATERIAL_COUNT: usize = 6;
/// The most materials in a world: those of [`Material`], and then the ones that the artist has added.
pub const MAX_MATERIALS: usize = 16;

impl Material {
    pub const ALL: [Self; MATERIAL_COUNT] = [Self::Sand, Self::Grass, Self::Soil, Self::Scree, Self::Rock, Self::Snow];
}

settings! {
    struct Stroke {
        /// Raise, Lower, Smooth and Flatten shape the ground. Plant and Clear change the forest. Paint lays a material,
        /// and Erase takes paint off.
        tool: Tool = Tool::Raise;
        /// The radius of the brush.
        radius: f32 = 60.0 => RADIUS_LIMITS;
        /// How strong each dab of the brush is.
        strength: f32 = 0.5;
        /// The share of the radius over which the brush fades.
        softness: f32 = 0.8;
        /// The height that Flatten levels to.
        level: f32 = 0.0 => ALTITUDE;
        /// The material that Paint lays down.
        material: Material = Material::Soil;
        /// The centre (x, z) of each dab, in metres.
        dabs: Vec<[f64; 2]> = Vec::new() => at_most(MAX_DABS);
        /// Shapes the ground before erosion, so that the result gets valleys and gullies.
        before_erosion: bool = false;
        /// The name of the species that Plant adds, whatever its habitat. Leave it empty to let the forest choose.
        species: String = String::new() => NAME;
        /// The name of an added material, which Paint lays down in place of `material`.
        added_material: String = String::new() => NAME;
    }
}

impl Stroke {
    /// The bounding rectangle of all the stroke's dabs.
    pub fn area(&self) -> Area {
        Area::bounding(self.dabs.iter().map(|&dab| dab.into())).grown(self.radius.into())
    }

    /// Whether the stroke is applied before erosion. Only the sculpting tools can be.
    fn acts_before_erosion(&self) -> bool {
        self.before_erosion && Tool::SCULPTING.contains(&self.tool)
    }

    fn dab_area(&self, centre: DVec2) -> Area {
        Area::bounding([centre]).grown(self.radius.into())
    }

    /// Calls `visit` with the index, position and weight of every point under each dab, one dab after another.
    fn for_each_dab_point(&self, points: SamplePoints, mut visit: impl FnMut(usize, DVec2, f32)) {
        let near = points.area().grown(self.radius.into());
        for centre in self.dabs.iter().map(|&dab| DVec2::from(dab)).filter(|&centre| near.contains_inclusive(centre)) {
            points.for_each_within(self.dab_area(centre), |index, point| {
                let weight = self.weight(point - centre);
                if weight > 0.0 {
                    visit(index, point, weight);
                }
            });
        }
    }

    /// How strongly a dab acts at `offset` from its centre, from 0 to 1.
    fn weight(&self, offset: DVec2) -> f32 {
        self.strength * ease((1.0 - offset.as_vec2().length() / self.radius) / self.softness.max(0.02))
    }

    /// How many metres a dab of full weight raises the ground. This is negative for Lower.
    fn lift(&self) -> f32 {
        match self.tool {
            Tool::Raise => LIFT_PER_RADIUS * self.radius,
            Tool::Lower => -LIFT_PER_RADIUS * self.radius,
            _ => 0.0,
        }
    }
}

/// A list of strokes that is shared between copies of a world, so that an undo step or a comparison costs little.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Strokes(Arc<Vec<Arc<Stroke>>>);

impl Strokes {
    pub fn as_slice(&self) -> &[Arc<Stroke>] {
        &self.0
    }

    /// The list, for changing. It is copied first if another world shares it.
    pub fn edit(&mut self) -> &mut Vec<Arc<Stroke>> {
        Arc::make_mut(&mut self.0)
    }

    /// The bounding rectangle of the strokes of both lists, from the first stroke in which they differ onward.
    fn changed_area(&self, other: &Self) -> Area {
        let shared = common_prefix_len(&self.0, &other.0);
        let differing = self.0[shared..].iter().chain(&other.0[shared..]);
        differing.fold(Area::NOWHERE, |area, stroke| area.union(stroke.area()))
    }
}

impl PartialEq for Strokes {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || (self.0.len() == other.0.len() && common_prefix_len(&self.0, &other.0) == self.0.len())
    }
}

/// The number of strokes at the start of the two lists that are equal.
fn common_prefix_len(a: &[Arc<Stroke>], b: &[Arc<Stroke>]) -> usize {
    a.iter().zip(b).take_while(|(a, b)| Arc::ptr_eq(a, b) || a == b).count()
}

impl List for Strokes {
    fn items(&mut self) -> Vec<Value<'_>> {
        self.edit().iter_mut().map(|stroke| Arc::make_mut(stroke).value()).collect()
    }

    fn push_default(&mut self) {
        self.edit().push(Arc::default());
    }
}

impl Setting for Strokes {
    fn value(&mut self) -> Value<'_> {
        Value::List(self)
    }
}

settings! {
    struct Brushwork {
        /// Whether the strokes apply, in the viewport and in exports.
        visible: bool = true;
        /// The strokes, applied in order.
        strokes: Strokes = Strokes::default() => at_most(MAX_STROKES);
    }
}

impl Brushwork {
    /// The strokes that apply, which is none while they are hidden.
    fn active(&self) -> &[Arc<Stroke>] {
        if self.visible { self.strokes.as_slice() } else { &[] }
    }

    /// The active strokes that are applied before erosion if `before_erosion` is set, and otherwise all the other
    /// active strokes.
    fn strokes_of_stage(&self, before_erosion: bool) -> Strokes {
        Strokes(Arc::new(
            self.active().iter().filter(|stroke| stroke.acts_before_erosion() == before_erosion).cloned().collect(),
        ))
    }
}

//! Brush strokes as the world document keeps them: in metres, so they hold at every resolution.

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
/// The editor continues a longer drag in a new stroke.
pub const MAX_DABS: usize = 64;
pub const RADII: Limits = metres(1.0, 2000.0).log();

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

pub const MATERIALS: usize = 6;

settings! {
    struct Stroke {
        /// Raise, Lower, Smooth and Flatten shape the ground; Plant and Clear, the forest; Paint lays a material and
        /// Erase takes paint off.
        tool: Tool = Tool::Raise;
        /// The radius of the brush.
        radius: f32 = 60.0 => RADII;
        /// How much each dab does.
        strength: f32 = 0.5;
        /// The share of the radius over which the brush fades.
        softness: f32 = 0.8;
        /// The height that Flatten levels to.
        level: f32 = 0.0 => ALTITUDE;
        /// What Paint lays down.
        material: Material = Material::Soil;
        /// The centre (x, z) of each dab, in metres.
        dabs: Vec<[f64; 2]> = Vec::new() => at_most(MAX_DABS);
        /// Shapes the ground before valleys and gullies are cut, so that it gets its own.
        before_erosion: bool = false;
        /// The name of the species that Plant sets, whatever its habitat. If it is empty, the forest chooses.
        species: String = String::new() => NAME;
    }
}

impl Stroke {
    pub fn area(&self) -> Area {
        Area::around(self.dabs.iter().map(|&dab| dab.into())).grown(self.radius.into())
    }

    fn is_early(&self) -> bool {
        self.before_erosion && Tool::SCULPTING.contains(&self.tool)
    }

    fn area_of_dab(&self, centre: DVec2) -> Area {
        Area::around([centre]).grown(self.radius.into())
    }

    /// Calls `touch` with the index, position and weight of every place under each dab.
    fn dab(&self, places: SamplePoints, mut touch: impl FnMut(usize, DVec2, f32)) {
        let near = places.area().grown(self.radius.into());
        for centre in self.dabs.iter().map(|&dab| DVec2::from(dab)).filter(|&centre| near.reaches(centre)) {
            places.each_within(self.area_of_dab(centre), |index, point| {
                let weight = self.weight(point - centre);
                if weight > 0.0 {
                    touch(index, point, weight);
                }
            });
        }
    }

    /// How strongly a dab acts at `offset` from its centre, from 0 to 1.
    fn weight(&self, offset: DVec2) -> f32 {
        self.strength * ease((1.0 - offset.as_vec2().length() / self.radius) / self.softness.max(0.02))
    }

    /// How far a dab of full weight raises the ground.
    fn lift(&self) -> f32 {
        match self.tool {
            Tool::Raise => 0.08 * self.radius,
            Tool::Lower => -0.08 * self.radius,
            _ => 0.0,
        }
    }
}

/// Strokes shared between copies of a world, so that an undo step or a comparison costs little.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Strokes(Arc<Vec<Arc<Stroke>>>);

impl Strokes {
    pub fn as_slice(&self) -> &[Arc<Stroke>] {
        &self.0
    }

    pub fn edit(&mut self) -> &mut Vec<Arc<Stroke>> {
        Arc::make_mut(&mut self.0)
    }

    /// The ground under every stroke of either list, from the first one in which they differ.
    fn difference(&self, other: &Self) -> Area {
        let shared = shared_start(&self.0, &other.0);
        let differing = self.0[shared..].iter().chain(&other.0[shared..]);
        differing.fold(Area::NOWHERE, |area, stroke| area.union(stroke.area()))
    }
}

impl PartialEq for Strokes {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || (self.0.len() == other.0.len() && shared_start(&self.0, &other.0) == self.0.len())
    }
}

/// How many strokes two lists have in common before they differ.
fn shared_start(a: &[Arc<Stroke>], b: &[Arc<Stroke>]) -> usize {
    a.iter().zip(b).take_while(|(a, b)| Arc::ptr_eq(a, b) || a == b).count()
}

impl List for Strokes {
    fn items(&mut self) -> Vec<Value<'_>> {
        self.edit().iter_mut().map(|stroke| Arc::make_mut(stroke).value()).collect()
    }

    fn grow(&mut self) {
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
    fn active(&self) -> &[Arc<Stroke>] {
        if self.visible { self.strokes.as_slice() } else { &[] }
    }

    /// The strokes that act before erosion, or else all the others.
    fn strokes_of_stage(&self, before_erosion: bool) -> Strokes {
        Strokes(Arc::new(self.active().iter().filter(|stroke| stroke.is_early() == before_erosion).cloned().collect()))
    }
}

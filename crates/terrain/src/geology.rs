//! What the filters leave on the ground at one point. Masks, materials and trees read these channels.

use timberline_core::math::{fast_max, saturate};

/// Snow hides the ground fully once it is this deep, and ice once it is this thick, in metres.
const HIDING_SNOW: f32 = 0.4;
const HIDING_ICE: f32 = 2.0;

/// All is 0 on land without filters. Each share runs from 0 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Geology {
    /// The share of the ground that is bare rock.
    pub rock: f32,
    /// The tone of that rock's bed, from 0 for its usual colour to 1 for its contrasting one.
    pub bed: f32,
    /// The share that is soil.
    pub soil: f32,
    /// The share that is scree or moraine.
    pub talus: f32,
    /// The size of its stones, from 0 at the apex of a cone to 1 at the toe. On ice, how dusty that is.
    pub stone_size: f32,
    /// The depth of the snow, in metres.
    pub snow: f32,
    /// The thickness of the ice, in metres.
    pub ice: f32,
    /// How far down a crevasse the point is, from 0 at its lip to 1.
    pub crevasse: f32,
    /// The smoothed land's rise per metre, along x and along z.
    pub gradient: glam::Vec2,
    /// The place, among the active filters, of the one that has bared the rock.
    pub rock_filter: u8,
}

impl Geology {
    pub fn snow_cover(&self) -> f32 {
        saturate(self.snow / HIDING_SNOW)
    }

    pub fn ice_cover(&self) -> f32 {
        ice_cover(self.ice)
    }

    /// The share of the ground on which no tree can root.
    pub fn barrenness(&self) -> f32 {
        fast_max(fast_max(self.rock, self.talus), self.ice_cover())
    }
}

/// The share of the ground that ice of this thickness hides.
#[inline(always)]
pub(crate) fn ice_cover(thickness: f32) -> f32 {
    saturate(thickness * (1.0 / HIDING_ICE))
}

//! What water does at one place of drained land.

use glam::Vec2;
use timberline_core::math::saturate;

/// Water starts to foam at the first gradient, and is all white at the second.
const FOAM_GRADIENTS: [f32; 2] = [0.02, 0.4];

#[inline(always)]
pub fn foam_at(gradient: f32) -> f32 {
    saturate((gradient - FOAM_GRADIENTS[0]) / (FOAM_GRADIENTS[1] - FOAM_GRADIENTS[0])).sqrt()
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Runoff {
    /// The depth of the river or lake here. Near one it is the height of its water over the ground, and negative.
    pub depth: f32,
    /// The height of that water.
    pub level: f32,
    /// The river's, if this is its water or its bank, and otherwise endless.
    pub half_width: f32,
    /// The way that the water runs, at most 1 long. It is 0 in a lake.
    pub current: Vec2,
    /// From 0 to 1: white water.
    pub foam: f32,
    /// From 0 to 1: gravel and scree.
    pub stones: f32,
    /// How deep the rock is buried, in metres.
    pub sediment: f32,
    /// From 0 on divides to 1 in rivers.
    pub flow: f32,
    /// From 1 on a bank or shore to 0 away from it.
    pub waterside: f32,
}

impl Runoff {
    /// The depth of land that is far from any water, or far above it.
    pub const HIGH_AND_DRY: f32 = -16.0;

    /// The flow of ground of middling moisture.
    pub const USUAL_FLOW: f32 = 0.25;

    pub const DRY: Self = Self {
        depth: Self::HIGH_AND_DRY,
        level: 0.0,
        half_width: f32::INFINITY,
        current: Vec2::ZERO,
        foam: 0.0,
        stones: 0.0,
        sediment: 0.0,
        flow: 0.0,
        waterside: 0.0,
    };

    pub fn is_wet(&self) -> bool {
        self.depth > 0.0
    }

    pub fn is_lake(&self) -> bool {
        self.is_wet() && self.half_width.is_infinite()
    }
}

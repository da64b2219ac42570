//! The water and the sediment at one point of drained land.

use glam::Vec2;
use timberline_core::math::saturate;

/// Water starts to foam at the first gradient, and is all white at the second.
const FOAM_GRADIENTS: [f32; 2] = [0.02, 0.4];

/// The share of white water, from 0 to 1, on a river that falls `gradient` metres per metre.
#[inline(always)]
pub fn foam_at(gradient: f32) -> f32 {
    saturate((gradient - FOAM_GRADIENTS[0]) / (FOAM_GRADIENTS[1] - FOAM_GRADIENTS[0])).sqrt()
}

/// What rivers, lakes and their sediment leave at one point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Runoff {
    /// The depth of the river or lake, in metres. Beside the water it is negative: the water's height minus the
    /// ground's.
    pub depth: f32,
    /// The height of the water's surface, in metres.
    pub level: f32,
    /// The river's half width in metres, in its water and on its banks. It is infinite everywhere else.
    pub half_width: f32,
    /// The direction of the current, with a length of at most 1. It is zero in a lake.
    pub current: Vec2,
    /// The share of white water, from 0 to 1.
    pub foam: f32,
    /// The cover of gravel and scree, from 0 to 1.
    pub stones: f32,
    /// The share that is the bare earth of a cut bank, from 0 to 1.
    pub earth: f32,
    /// The thickness of the sediment over the rock, in metres.
    pub sediment: f32,
    /// A measure of the drainage area, from 0 on divides to 1 in rivers.
    pub flow: f32,
    /// The nearness of water, from 1 on a bank or a shore to 0 away from it.
    pub water_proximity: f32,
}

impl Runoff {
    /// The `depth` of land that is far from any water, or far above it.
    pub const DRY_DEPTH: f32 = -16.0;

    /// The `flow` of ground with average moisture.
    pub const AVERAGE_FLOW: f32 = 0.25;

    pub const DRY: Self = Self {
        depth: Self::DRY_DEPTH,
        level: 0.0,
        half_width: f32::INFINITY,
        current: Vec2::ZERO,
        foam: 0.0,
        stones: 0.0,
        earth: 0.0,
        sediment: 0.0,
        flow: 0.0,
        water_proximity: 0.0,
    };

    pub fn is_wet(&self) -> bool {
        self.depth > 0.0
    }

    pub fn is_lake(&self) -> bool {
        self.is_wet() && self.half_width.is_infinite()
    }
}

/// How much water gathers at a point, from 0 on watersheds to 1 in rivers and lakes. `ridge` is the ridge map's value
/// there. Land without drainage has no runoff, and only its gullies.
pub fn gathered_flow(ridge: f32, runoff: Option<&Runoff>) -> f32 {
    /// The flow at the bottom of a gully that has no stream.
    const GULLY_FLOW: f32 = 0.4;
    let gully = GULLY_FLOW * (-ridge).max(0.0);
    let valley = runoff.map_or(0.0, |runoff| if runoff.is_wet() { 1.0 } else { runoff.flow });
    valley + gully * (1.0 - valley)
}

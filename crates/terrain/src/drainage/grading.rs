//! Lowers the land until no slope is steeper than its drainage area allows.
//!
//! The more land drains through a node, the gentler its slope. This is the slope-area law of stream-power erosion
//! (Flint 1974; Tzathas and others 2024).

use super::{flood::FlowNode, settings::Drainage};
use timberline_core::{
    math::{fast_clamp, fast_max, fast_min, fast_sin_cos, lerp},
    simd::Simd,
};

/// The drainage area, in nodes, up to which a slope keeps a hillside's full steepness.
const HILLSIDE_AREA: f32 = 14.0;

/// Land that lies this many spacings above its base level has the full steepness.
const FULL_STEEPNESS_HEIGHT: f32 = 8.0;
/// The steepness of the lowest land, as a share of the full steepness.
const LOW_LAND_STEEPNESS: f32 = 0.06;

/// The share by which the hardest rock steepens a slope, and the softest flattens it.
const HARDNESS_RANGE: f32 = 0.8;

/// `value` to the power of three quarters. Roots give the same bits on every platform, and `powf` does not.
#[inline(always)]
fn three_quarter_power(value: f32) -> f32 {
    let root = value.sqrt();
    root * root.sqrt()
}

/// The rise of a valley's side from one node to the next, in metres, in high land of average hardness.
pub fn typical_rise(settings: &Drainage) -> f32 {
    let (sine, cosine) = fast_sin_cos(settings.steepness.to_radians());
    settings.spacing() * sine / cosine
}

/// The rise of a hillside from each node to the next, in metres. `base_level` is the height of the sink.
pub fn hillside_rises(settings: &Drainage, heights: &[f32], hardness: &[f32], base_level: f32) -> Vec<f32> {
    let typical = typical_rise(settings);
    let per_high_land = 1.0 / (FULL_STEEPNESS_HEIGHT * settings.spacing());
    let rise = |(&height, &hardness): (&f32, &f32)| {
        let height_factor = three_quarter_power(fast_clamp((height - base_level) * per_high_land, 0.0, 1.0));
        let hardness_factor = 1.0 + HARDNESS_RANGE * settings.rock_variety * fast_clamp(1.5 * hardness, -1.0, 1.0);
        typical * hardness_factor * fast_max(height_factor, LOW_LAND_STEEPNESS)
    };
    heights.iter().zip(hardness).map(rise).collect()
}

/// The graded land, in metres, with one value for each entry of the flow order.
pub struct GradedProfile {
    pub ground: Vec<f32>,
    /// The height at which water would stand: above the ground in a depression, and never below the receiver's level.
    pub levels: Vec<f32>,
}

/// Applies the slope-area law, walking upstream from the sinks.
///
/// `heights` and `rises` are rasters, and `areas` follows the flow order. `depth` is the share of the cut that is made.
pub fn grade(
    flow_order: &[FlowNode],
    areas: &[f32],
    heights: &[f32],
    rises: &[f32],
    depth: f32,
    sea_level: f32,
) -> GradedProfile {
    let mut slope_shares = vec![0.0; flow_order.len()];
    Simd::best().run(
        #[inline(always)]
        || {
            for (slope_share, area) in slope_shares.iter_mut().zip(areas) {
                *slope_share = three_quarter_power(fast_min(HILLSIDE_AREA / area, 1.0));
            }
        },
    );
    let mut ground = vec![0.0; flow_order.len()];
    let mut levels = vec![0.0; flow_order.len()];
    for (entry, flow_node) in flow_order.iter().enumerate() {
        let height = heights[flow_node.node as usize];
        // A sink is its own receiver, so its level must be set before the receiver's is read.
        levels[entry] = fast_max(height, sea_level);
        let below = levels[flow_node.receiver as usize];
        ground[entry] =
            fast_min(height, below + flow_node.length * slope_shares[entry] * rises[flow_node.node as usize]);
        levels[entry] = fast_max(ground[entry], below);
    }
    let mut graded = GradedProfile { ground, levels };
    if depth < 1.0 {
        graded.reduce_cut(flow_order, heights, depth);
    }
    graded
}

impl GradedProfile {
    /// Undoes all but the share `depth` of the cut, except where that would dam the water.
    fn reduce_cut(&mut self, flow_order: &[FlowNode], heights: &[f32], depth: f32) {
        let shallow = |(flow_node, &ground): (&FlowNode, &f32)| lerp(heights[flow_node.node as usize], ground, depth);
        self.ground = flow_order.iter().zip(&self.ground).map(shallow).collect();
        let mut levels: Vec<_> =
            self.ground.iter().zip(&self.levels).map(|(&ground, &level)| fast_max(ground, level)).collect();
        for (entry, flow_node) in flow_order.iter().enumerate().rev() {
            let receiver = flow_node.receiver as usize;
            levels[receiver] = fast_min(levels[receiver], levels[entry]);
            self.ground[entry] = fast_min(self.ground[entry], levels[entry]);
        }
        self.levels = levels;
    }
}

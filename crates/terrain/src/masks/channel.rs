//! What a mask can measure on the land, and the trait of a land that can be measured.

use super::settings::{MAX_DISTANCE, Rule, RuleKind};
use crate::{area::SamplePoints, climate::RAIN_SHADOW_REACH, geology::Geology};
use glam::Vec3;
use timberline_core::math::{fast_atan2, fast_max};

/// The aspect of ground that is too level to face any way.
pub const NO_ASPECT: f32 = -1.0;
/// Ground has an aspect if the horizontal part of its unit normal is at least this long, which is about 0.3°.
const MIN_TILT: f32 = 0.005;

/// Distances are measured at least this far, in metres. So a range's slider needs no new measurement below it.
const MIN_DISTANCE_REACH: f32 = 128.0;

/// Land within this many metres can shade a point from the sun.
pub const SHADING_REACH: f32 = 512.0;

/// The directions toward the sun at 8, 10, 12, 14 and 16 o'clock, on a day when it stands 45° high in the south at
/// noon.
pub const SUN_DIRECTIONS: [Vec3; 5] = [
    Vec3::new(0.866, 0.354, 0.354),
    Vec3::new(0.5, 0.612, 0.612),
    Vec3::new(0.0, 0.707, 0.707),
    Vec3::new(-0.5, 0.612, 0.612),
    Vec3::new(-0.866, 0.354, 0.354),
];

/// One of the channels that the filters write.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum GeologyPart {
    Rock,
    Soil,
    Talus,
    Snow,
    Ice,
}

impl GeologyPart {
    pub fn of(self, geology: &Geology) -> f32 {
        match self {
            Self::Rock => geology.rock,
            Self::Soil => geology.soil,
            Self::Talus => geology.talus,
            Self::Snow => geology.snow,
            Self::Ice => geology.ice,
        }
    }
}

/// One quantity of the land. [`RuleKind::limits`] has the units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Channel {
    Height,
    Slope,
    /// The compass direction in which the ground falls, or [`NO_ASPECT`].
    Aspect,
    /// The angle by which the ground bends over `scale` metres. It is positive on a ridge, and negative in a hollow.
    Curvature {
        scale: f32,
    },
    Flow,
    Moisture,
    Sediment,
    Geology(GeologyPart),
    /// The sunlight of a day, as a share of the most that any slope can get.
    Sun,
    /// The distance to the sea, a lake or a river. Any distance beyond `reach` reads as that.
    Water {
        reach: f32,
    },
    /// The distance to the edge of a road or a trail. Any distance beyond `reach` reads as that.
    Path {
        reach: f32,
    },
    /// The share of the forest's cells that hold a tree.
    Forest,
    Temperature,
    Rainfall,
}

impl Channel {
    /// The channel that `rule` reads, unless it reads noise, a picture, a region or a mask.
    pub fn of(rule: &Rule) -> Option<Self> {
        let furthest_end = if rule.to < MAX_DISTANCE { rule.to.max(rule.from) } else { rule.from };
        let needed = (furthest_end + rule.softness / 2.0).clamp(MIN_DISTANCE_REACH, MAX_DISTANCE);
        let reach = (needed.ceil() as u32).next_power_of_two() as f32;
        Some(match rule.by {
            RuleKind::Height => Self::Height,
            RuleKind::Slope => Self::Slope,
            RuleKind::Aspect => Self::Aspect,
            RuleKind::Curvature => Self::Curvature { scale: rule.scale },
            RuleKind::Flow => Self::Flow,
            RuleKind::Moisture => Self::Moisture,
            RuleKind::Sediment => Self::Sediment,
            RuleKind::Rock => Self::Geology(GeologyPart::Rock),
            RuleKind::Soil => Self::Geology(GeologyPart::Soil),
            RuleKind::Talus => Self::Geology(GeologyPart::Talus),
            RuleKind::Snow => Self::Geology(GeologyPart::Snow),
            RuleKind::Ice => Self::Geology(GeologyPart::Ice),
            RuleKind::Sun => Self::Sun,
            RuleKind::Water => Self::Water { reach },
            RuleKind::Path => Self::Path { reach },
            RuleKind::Forest => Self::Forest,
            RuleKind::Temperature => Self::Temperature,
            RuleKind::Rainfall => Self::Rainfall,
            RuleKind::Noise | RuleKind::Image | RuleKind::Region | RuleKind::Mask => return None,
        })
    }

    /// How far from a point the channel reads the land, in metres. It is 0 if the point's own samples are enough.
    pub fn reach(self) -> f32 {
        match self {
            Self::Curvature { scale } => scale,
            Self::Sun => SHADING_REACH,
            Self::Rainfall => RAIN_SHADOW_REACH,
            Self::Water { reach } | Self::Path { reach } => reach,
            _ => 0.0,
        }
    }

    /// The value on land that does not have this channel yet.
    pub fn when_absent(self) -> f32 {
        match self {
            Self::Water { reach } | Self::Path { reach } => reach,
            _ => 0.0,
        }
    }
}

/// Some points of the land, as it stands where a mask is used.
pub trait MaskLand {
    fn points(&self) -> SamplePoints<'_>;

    /// The points at which noise is sampled. They differ from [`Self::points`] only in a warped layer.
    fn noise_points(&self) -> SamplePoints<'_> {
        self.points()
    }

    /// The channel's value at each point.
    fn channel(&self, channel: Channel) -> Vec<f32>;
}

/// The slope of ground with this unit normal, in degrees.
#[inline(always)]
pub fn slope_of(normal: Vec3) -> f32 {
    fast_atan2((normal.x * normal.x + normal.z * normal.z).sqrt(), normal.y).to_degrees()
}

/// The aspect of ground with this unit normal, in degrees clockwise from north.
#[inline(always)]
pub fn aspect_of(normal: Vec3) -> f32 {
    let is_level = normal.x * normal.x + normal.z * normal.z < MIN_TILT * MIN_TILT;
    if is_level { NO_ASPECT } else { 180.0 + fast_atan2(-normal.x, normal.z).to_degrees() }
}

/// The sunlight on unshaded ground with this unit normal, from 0 to 1.
pub fn sunlight_on(normal: Vec3) -> f32 {
    let most = SUN_DIRECTIONS.iter().sum::<Vec3>().length();
    SUN_DIRECTIONS.iter().map(|sun| fast_max(sun.dot(normal), 0.0)).sum::<f32>() / most
}

/// The curvature in degrees of ground that is `rise` metres above the mean of a ring of `radius` metres around it.
pub fn curvature_of(rise: f32, radius: f32) -> f32 {
    fast_atan2(2.0 * rise, radius).to_degrees()
}

/// The unit normals of ground with these `heights`. `sample` gives the heights at the same points, moved along x and z.
pub fn normals_of(heights: &[f32], sample: impl Fn([f64; 2]) -> Vec<f32>) -> Vec<Vec3> {
    /// The distance over which the slope is measured, in metres.
    const STEP: f64 = 2.0;
    let [east, south] = [[STEP, 0.0], [0.0, STEP]].map(sample);
    let normal = |at: usize| Vec3::new(heights[at] - east[at], STEP as f32, heights[at] - south[at]).normalize();
    (0..heights.len()).map(normal).collect()
}

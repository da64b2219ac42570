//! The artist's settings for a mask and its rules.

use super::image::MaskImage;
use crate::climate::{RAINFALLS, TEMPERATURES};
use timberline_core::settings::{
    ALTITUDE, FRACTION, Limits, NAME, SEED, at_most, choice, degrees, metres, range, settings,
};

pub const MAX_MASKS: usize = 64;
pub const MAX_RULES: usize = 16;

/// The greatest distance to water or to a path that a rule can tell from a greater one, in metres.
pub const MAX_DISTANCE: f32 = 2048.0;

/// The largest number in any rule's range. A range that ends there has no upper end.
const LARGEST: f64 = 100_000.0;

choice! {
    enum RuleKind {
        Height,
        Slope,
        Aspect,
        Curvature,
        Flow,
        Moisture,
        Sediment,
        Rock,
        Soil,
        Talus,
        Snow,
        Ice,
        Sun,
        Water,
        Path,
        Forest,
        Noise,
        Image,
        Region,
        Mask,
        Temperature,
        Rainfall,
    }
}

choice! {
    enum Combine {
        Multiply,
        Add,
        Subtract,
        Min,
        Max,
    }
}

settings! {
    struct Mask {
        /// What the panel and the exports call this mask, and what other settings refer to it by.
        name: String = "Mask".into() => NAME;
        /// The rules, combined in order. A mask without rules is 1 everywhere.
        rules: Vec<Rule> = Vec::new() => at_most(MAX_RULES);
    }
}

settings! {
    struct Rule {
        /// What the rule measures. Height, Sediment, Snow, Ice and the distances to Water and to a Path are in metres.
        /// Slope, Aspect and Curvature are in degrees. Temperature is in °C, and Rainfall in mm a year. The others run
        /// from 0 to 1.
        by: RuleKind = RuleKind::Height;
        /// How the rule joins the ones before it. The first rule has none before it.
        combine: Combine = Combine::Multiply;
        /// The lower end of the range, where the rule is half on.
        from: f32 = 0.5 => range(-LARGEST, LARGEST);
        /// The upper end of the range. For Aspect, the range runs clockwise from north, and may pass through it.
        to: f32 = LARGEST as f32 => range(-LARGEST, LARGEST);
        /// The width of the fade at each end of the range, in the same unit.
        softness: f32 = 1.0 => range(0.0, LARGEST);
        /// Swaps where the rule is on and where it is off.
        invert: bool = false;
        /// The width of the ridges and hollows that Curvature finds, or of the patches of Noise.
        scale: f32 = 60.0 => metres(2.0, 50_000.0).log();
        /// Gives Noise other patches.
        seed: u32 = 0 => SEED;
        /// The picture that Image reads.
        image: MaskImage = MaskImage::default();
        /// The name of the painted region that Region reads.
        region: String = String::new() => NAME;
        /// The name of the mask that Mask reads.
        mask: String = String::new() => NAME;
    }
}

impl RuleKind {
    /// The values that the rule can measure, and their unit. A range that reaches either limit does not fade there.
    pub fn limits(self) -> Limits {
        match self {
            Self::Height => ALTITUDE,
            Self::Slope => degrees(0.0, 90.0),
            Self::Aspect => degrees(0.0, 360.0),
            Self::Curvature => degrees(-90.0, 90.0),
            Self::Sediment | Self::Ice => metres(0.0, 200.0),
            Self::Snow => metres(0.0, 20.0),
            Self::Water | Self::Path => metres(0.0, MAX_DISTANCE.into()),
            Self::Temperature => TEMPERATURES,
            Self::Rainfall => RAINFALLS,
            _ => FRACTION,
        }
    }

    /// Whether the rule reads something that exists only once the land is finished, and so is nothing to a layer.
    pub fn needs_finished_land(self) -> bool {
        self.comes_after_filters()
            || matches!(self, Self::Flow | Self::Rock | Self::Soil | Self::Talus | Self::Snow | Self::Ice)
    }

    /// Whether the rule reads something that does not exist yet when the filters act.
    pub fn comes_after_filters(self) -> bool {
        matches!(
            self,
            Self::Moisture
                | Self::Sediment
                | Self::Water
                | Self::Path
                | Self::Forest
                | Self::Temperature
                | Self::Rainfall
        )
    }
}

impl Rule {
    /// A rule of this kind with a range that shows on most land.
    pub fn of(by: RuleKind) -> Self {
        let top = by.limits().max as f32;
        let (from, to, softness) = match by {
            RuleKind::Height => (100.0, top, 40.0),
            RuleKind::Slope => (25.0, top, 8.0),
            RuleKind::Aspect => (315.0, 45.0, 30.0),
            RuleKind::Curvature => (5.0, top, 5.0),
            RuleKind::Sediment | RuleKind::Ice => (1.0, top, 1.5),
            RuleKind::Snow => (0.3, top, 0.4),
            RuleKind::Rock | RuleKind::Soil | RuleKind::Talus => (0.5, top, 0.5),
            RuleKind::Water | RuleKind::Path => (0.0, 25.0, 20.0),
            RuleKind::Flow | RuleKind::Forest => (0.3, top, 0.2),
            RuleKind::Moisture | RuleKind::Noise => (0.55, top, 0.15),
            RuleKind::Temperature => (10.0, top, 3.0),
            RuleKind::Rainfall => (700.0, top, 200.0),
            RuleKind::Sun => (0.75, top, 0.15),
            RuleKind::Image | RuleKind::Region | RuleKind::Mask => (0.5, top, 1.0),
        };
        Self { by, from, to, softness, ..Self::default() }
    }

    /// A rule of this kind that is on between two values.
    pub fn between(by: RuleKind, [from, to]: [f32; 2], softness: f32) -> Self {
        Self { by, from, to, softness, ..Self::default() }
    }
}

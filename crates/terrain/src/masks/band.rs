//! Turns what a rule measures into a weight from 0 to 1, by its range and its soft edge.

use super::settings::{Rule, RuleKind};
use timberline_core::{
    math::{ease, fast_max, fast_min, saturate},
    simd::Simd,
};

/// A softness below this counts as this, so that a hard edge needs no division by zero.
const MIN_SOFTNESS: f32 = 1e-4;

/// A fade that is at `start` where the measured value is `edge`, and changes by `gain` for each unit of the value.
#[derive(Clone, Copy)]
pub struct Fade {
    pub edge: f32,
    pub gain: f32,
    pub start: f32,
}

impl Fade {
    /// The fade of a range that has no end on this side.
    const ALWAYS_ON: Self = Self { edge: 0.0, gain: 0.0, start: 1.0 };

    #[inline(always)]
    fn at(self, value: f32) -> f32 {
        (value - self.edge) * self.gain + self.start
    }
}

#[derive(Clone, Copy)]
pub enum Band {
    /// The value is already the weight.
    Unchanged,
    /// A range with straight fades, which keep the grey levels of a picture or of another mask.
    Linear([Fade; 2]),
    /// A range with eased fades, which leave no crease in a layer.
    Eased([Fade; 2]),
    /// A range of compass directions around `centre`. `inside` fades with the angle from that. All are in degrees.
    Compass { centre: f32, inside: Fade },
}

impl Band {
    pub fn of(rule: &Rule) -> Self {
        let limits = rule.by.limits();
        let gain = 1.0 / fast_max(rule.softness, MIN_SOFTNESS);
        let fade = |edge: f32, gain: f32| Fade { edge, gain, start: 0.5 };
        let rise = if f64::from(rule.from) > limits.min { fade(rule.from, gain) } else { Fade::ALWAYS_ON };
        let fall = if f64::from(rule.to) < limits.max { fade(rule.to, -gain) } else { Fade::ALWAYS_ON };
        match rule.by {
            RuleKind::Aspect => {
                let to = rule.to.min(360.0);
                let span = (to - rule.from).rem_euclid(360.0);
                let inside = if to - rule.from >= 360.0 { Fade::ALWAYS_ON } else { fade(span / 2.0, -gain) };
                Self::Compass { centre: (rule.from + span / 2.0).rem_euclid(360.0), inside }
            }
            RuleKind::Image | RuleKind::Region | RuleKind::Mask => Self::Linear([rise, fall]),
            _ => Self::Eased([rise, fall]),
        }
    }

    /// A range that has only a lower end.
    pub fn rising(rise: Fade) -> Self {
        Self::Eased([rise, Fade::ALWAYS_ON])
    }

    /// Replaces each measured value by its weight.
    pub fn apply(self, simd: Simd, values: &mut [f32]) {
        simd.run(
            #[inline(always)]
            || match self {
                Self::Unchanged => {}
                Self::Linear([rise, fall]) => {
                    for value in values {
                        *value = saturate(fast_min(rise.at(*value), fall.at(*value)));
                    }
                }
                Self::Eased([rise, fall]) => {
                    for value in values {
                        *value = ease(fast_min(rise.at(*value), fall.at(*value)));
                    }
                }
                Self::Compass { centre, inside } => {
                    for value in values {
                        let turn = (*value - centre).abs();
                        // Level ground has a negative aspect, and faces no way.
                        *value = ease(inside.at(fast_min(turn, 360.0 - turn))) * f32::from(*value >= 0.0);
                    }
                }
            },
        );
    }
}

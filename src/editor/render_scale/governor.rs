//! Chooses the size of the picture from what recent frames cost.

/// The shares of the viewport's sides that the picture may have. Each change makes new textures, so they are few.
const STEPS: [f32; 9] = [1.0, 0.85, 0.7, 0.6, 0.5, 0.42, 0.35, 0.3, 0.25];

/// The scene's seconds in a sixtieth. The rest is for the panel, and for frames that cost more than the last.
pub const BUDGET: f32 = 0.0135;

/// The picture grows only if it would then take no more than this share of the budget.
const ROOM_TO_GROW: f32 = 0.9;

/// How many frames in a row must ask for a change. One slow frame may only have compiled a shader.
const FRAMES_TO_SHRINK: u32 = 2;
const FRAMES_TO_GROW: u32 = 8;

#[derive(Default)]
pub struct Governor {
    step: usize,
    too_slow: u32,
    with_room: u32,
}

impl Governor {
    pub fn scale(&self) -> f32 {
        STEPS[self.step]
    }

    /// Takes in that a frame at `scale` took `seconds`.
    ///
    /// A frame's cost changes no faster than its number of pixels, so neither kind of step goes too far.
    pub fn learn(&mut self, scale: f32, seconds: f32) {
        let largest_within = |budget: f32| {
            let fits = |step: &f32| seconds * (step / scale).powi(2) <= budget;
            STEPS.iter().position(fits).unwrap_or(STEPS.len() - 1)
        };
        let shrunk = largest_within(BUDGET);
        let grown = largest_within(BUDGET * ROOM_TO_GROW);
        self.too_slow = if seconds > BUDGET && shrunk > self.step { self.too_slow + 1 } else { 0 };
        self.with_room = if seconds <= BUDGET && grown < self.step { self.with_room + 1 } else { 0 };
        if self.too_slow >= FRAMES_TO_SHRINK {
            *self = Self { step: shrunk, ..Self::default() };
        } else if self.with_room >= FRAMES_TO_GROW {
            *self = Self { step: grown, ..Self::default() };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use timberline_core::hash;

    #[test]
    fn on_any_card_that_can_it_settles_within_the_budget_and_near_the_largest_size() {
        for card in 0..500 {
            let draw = |purpose| hash::unit(hash::combine(card, purpose));
            let mut governor = Governor::default();
            // A forest, then open sky, then the forest again.
            for load in [1.0, 0.05, 1.0] {
                let cost = |scale: f32| load * (0.005 * draw(0) + 0.12 * draw(1) * scale * scale);
                let mut scales = Vec::new();
                for frame in 0..120 {
                    let jitter = 0.96 + 0.08 * draw(2 + frame);
                    governor.learn(governor.scale(), cost(governor.scale()) * jitter);
                    scales.push(governor.scale());
                }
                let last = governor.scale();
                assert!(cost(last) < 1.04 * BUDGET && cost(scales[12]) < 1.0 / 60.0, "{card}: {scales:?}");
                assert!(last == 1.0 || cost(last) > 0.55 * BUDGET, "{card}: {scales:?}");
                assert!(scales[60..].windows(2).filter(|pair| pair[0] != pair[1]).count() <= 1, "{card}: {scales:?}");
            }
        }
    }

    #[test]
    fn one_slow_frame_changes_nothing() {
        let mut governor = Governor::default();
        for seconds in [0.005, 0.4, 0.005, 0.4, 0.005] {
            governor.learn(1.0, seconds);
            assert_eq!(governor.scale(), 1.0);
        }
    }
}

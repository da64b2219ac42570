//! Chooses the render scale from the GPU time of recent frames.

/// The possible render scales, as shares of the viewport's width and height. Each change allocates new textures, so
/// there are only a few.
const SCALES: [f32; 9] = [1.0, 0.85, 0.7, 0.6, 0.5, 0.42, 0.35, 0.3, 0.25];

/// The seconds that the scene may take of a frame at 60 Hz. The rest is left for the panel, and for frames that cost
/// more than the previous one.
pub const FRAME_BUDGET: f32 = 0.0135;

/// The scale rises only if a frame would then take no more than this share of the budget.
const GROWTH_MARGIN: f32 = 0.9;

/// How many frames in a row must call for a change. A single slow frame may only have compiled a shader.
const FRAMES_TO_SHRINK: u32 = 2;
const FRAMES_TO_GROW: u32 = 8;

#[derive(Default)]
pub struct Governor {
    /// The present scale's index in [`SCALES`].
    step: usize,
    /// How many frames in a row have called for a lower scale, and for a higher one.
    slow_frames: u32,
    fast_frames: u32,
}

impl Governor {
    pub fn scale(&self) -> f32 {
        SCALES[self.step]
    }

    /// Records that a frame at `scale` took `seconds`, and changes the scale if that is due.
    ///
    /// The cost at another scale is predicted in proportion to the number of pixels. A real frame's cost changes no
    /// faster than that, so neither a step down nor a step up overshoots.
    pub fn record_frame(&mut self, scale: f32, seconds: f32) {
        let largest_within = |budget: f32| {
            let fits = |step: &f32| seconds * (step / scale).powi(2) <= budget;
            SCALES.iter().position(fits).unwrap_or(SCALES.len() - 1)
        };
        let shrunk = largest_within(FRAME_BUDGET);
        let grown = largest_within(FRAME_BUDGET * GROWTH_MARGIN);
        self.slow_frames = if seconds > FRAME_BUDGET && shrunk > self.step { self.slow_frames + 1 } else { 0 };
        self.fast_frames = if seconds <= FRAME_BUDGET && grown < self.step { self.fast_frames + 1 } else { 0 };
        if self.slow_frames >= FRAMES_TO_SHRINK {
            *self = Self { step: shrunk, ..Self::default() };
        } else if self.fast_frames >= FRAMES_TO_GROW {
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
            let random = |purpose| hash::unit(hash::combine(card, purpose));
            let mut governor = Governor::default();
            // The load is that of a forest, then of open sky, and then of the forest again.
            for load in [1.0, 0.05, 1.0] {
                let cost = |scale: f32| load * (0.005 * random(0) + 0.12 * random(1) * scale * scale);
                let mut scales = Vec::new();
                for frame in 0..120 {
                    let jitter = 0.96 + 0.08 * random(2 + frame);
                    governor.record_frame(governor.scale(), cost(governor.scale()) * jitter);
                    scales.push(governor.scale());
                }
                let last = governor.scale();
                assert!(cost(last) < 1.04 * FRAME_BUDGET && cost(scales[12]) < 1.0 / 60.0, "{card}: {scales:?}");
                assert!(last == 1.0 || cost(last) > 0.55 * FRAME_BUDGET, "{card}: {scales:?}");
                assert!(scales[60..].windows(2).filter(|pair| pair[0] != pair[1]).count() <= 1, "{card}: {scales:?}");
            }
        }
    }

    #[test]
    fn one_slow_frame_changes_nothing() {
        let mut governor = Governor::default();
        for seconds in [0.005, 0.4, 0.005, 0.4, 0.005] {
            governor.record_frame(1.0, seconds);
            assert_eq!(governor.scale(), 1.0);
        }
    }
}

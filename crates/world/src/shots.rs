//! Shots: a camera, its lens and the time of day, which move from keyframe to keyframe.

use crate::{
    lens::Lens,
    scenery::{TIMES_OF_DAY, View},
};
use glam::DVec3;
use std::f64::consts::TAU;
use timberline_core::{
    portable::Portable,
    settings::{NAME, at_most, choice, range, settings},
};

pub const MAX_SHOTS: usize = 32;
pub const MAX_KEYFRAMES: usize = 64;

choice! {
    enum Easing {
        Smooth,
        Stop,
        Linear,
    }
}

settings! {
    struct Keyframe {
        /// Where the camera is (x, y, z). It is never lifted, even if that is under the ground.
        camera: [f64; 3] = [256.0, 180.0, 800.0];
        /// The point that it looks at.
        look_at: [f64; 3] = [256.0, 20.0, 0.0];
        /// The lens. The whole shot has the frame of its first keyframe.
        lens: Lens = Lens::default();
        /// The time of day.
        time: f32 = 15.0 => TIMES_OF_DAY;
        /// How long the camera takes to the next keyframe.
        seconds: f32 = 5.0 => range(0.1, 120.0).unit("s").log();
        /// Smooth glides through this keyframe, and starts or ends a shot gently. Stop comes to rest here. Linear goes
        /// straight to the next keyframe at one speed.
        easing: Easing = Easing::Smooth;
    }
}

settings! {
    struct Shot {
        /// What the panel and `--shot` call this shot.
        name: String = "Shot".into() => NAME;
        /// The frames in each second.
        frame_rate: u32 = 24 => range(1.0, 120.0);
        /// The keyframes, in order.
        keyframes: Vec<Keyframe> = Vec::new() => at_most(MAX_KEYFRAMES);
    }
}

/// One moment of a shot.
#[derive(Clone, Debug, PartialEq)]
pub struct Moment {
    /// The seconds since the shot began.
    pub seconds: f32,
    pub view: View,
    /// The time of day, in hours.
    pub time: f32,
}

impl Keyframe {
    pub fn view(&self) -> View {
        View { lens: self.lens, ..View::new(self.camera.into(), self.look_at.into()) }
    }
}

impl Shot {
    /// The seconds from the start to each keyframe.
    pub fn starts(&self) -> Vec<f32> {
        let start = |sum: &mut f32, key: &Keyframe| Some(std::mem::replace(sum, *sum + key.seconds));
        self.keyframes.iter().scan(0.0, start).collect()
    }

    pub fn seconds(&self) -> f32 {
        self.starts().last().copied().unwrap_or(0.0)
    }

    /// Every frame. The first is at the first keyframe, and the last at the last.
    pub fn frames(&self) -> impl ExactSizeIterator<Item = Moment> {
        let count = if self.keyframes.is_empty() {
            0
        } else {
            ((self.seconds() * self.frame_rate as f32).round() as u32).max(1)
        };
        let step = self.seconds() / count.saturating_sub(1).max(1) as f32;
        let starts = self.starts();
        (0..count).map(move |frame| self.moment(&starts, frame as f32 * step))
    }

    /// The moment at `seconds`, or `None` if the shot has no keyframe.
    pub fn at(&self, seconds: f32) -> Option<Moment> {
        (!self.keyframes.is_empty()).then(|| self.moment(&self.starts(), seconds))
    }

    fn moment(&self, starts: &[f32], seconds: f32) -> Moment {
        let leg = starts.partition_point(|start| *start <= seconds).saturating_sub(1);
        let share = f64::from(((seconds - starts[leg]) / self.keyframes[leg].seconds).clamp(0.0, 1.0));
        // A leg depends only on the keyframes at its ends, and on their neighbours.
        let first = leg.saturating_sub(1);
        let keys = &self.keyframes[first..(leg + 3).min(self.keyframes.len())];
        let leg = leg - first;
        let each = |value: &dyn Fn(&Keyframe) -> f64| keys.iter().map(value).collect::<Vec<_>>();
        let bounded = |value: &dyn Fn(&Keyframe) -> f64| Self::interpolate(keys, &each(value), leg, share, true);
        let by_ratios =
            |value: fn(&Lens) -> f32| bounded(&|key| f64::from(value(&key.lens)).portable_ln()).portable_exp() as f32;

        let [x, z] = [0, 2].map(|axis| Self::interpolate(keys, &each(&|key| key.camera[axis]), leg, share, false));
        let camera = DVec3::new(x, bounded(&|key| key.camera[1]), z);
        let headings = the_short_way(each(&|key| key.view().heading_and_pitch().0.into()), TAU);
        let (east, north) = Self::interpolate(keys, &headings, leg, share, true).portable_sin_cos();
        let (up, level) = bounded(&|key| key.view().heading_and_pitch().1.into()).portable_sin_cos();
        let lens = Lens {
            focal_length: by_ratios(|lens| lens.focal_length),
            focus: by_ratios(|lens| lens.focus),
            f_stop: by_ratios(|lens| lens.f_stop),
            aspect: self.keyframes[0].lens.aspect,
            depth_of_field: self.keyframes.iter().any(|key| key.lens.depth_of_field),
        };
        let view = View { lens, ..View::new(camera, camera + 100.0 * DVec3::new(east * level, up, -north * level)) };
        Moment { seconds, view, time: bounded(&|key| key.time.into()) as f32 }
    }

    /// A cubic Hermite curve through one value for each keyframe, at the `share` of the way along a `leg`. If it
    /// `is_bounded`, it never passes beyond the values at the leg's ends (after Fritsch and Butland).
    fn interpolate(keys: &[Keyframe], values: &[f64], leg: usize, share: f64, is_bounded: bool) -> f64 {
        if leg + 1 == keys.len() {
            return values[leg];
        }
        let slope = |leg: usize| (values[leg + 1] - values[leg]) / f64::from(keys[leg].seconds);
        let is_linear = |leg: usize| keys[leg].easing == Easing::Linear;
        let speed_at = |key: usize| match key {
            _ if is_linear(leg) => slope(leg),
            _ if key == 0 || key + 1 == keys.len() || keys[key].easing == Easing::Stop => 0.0,
            _ if is_bounded && slope(key - 1) * slope(key) <= 0.0 => 0.0,
            _ if is_bounded => 2.0 / (1.0 / slope(key - 1) + 1.0 / slope(key)),
            _ if is_linear(key) => slope(key),
            _ if is_linear(key - 1) => slope(key - 1),
            _ => (values[key + 1] - values[key - 1]) / f64::from(keys[key - 1].seconds + keys[key].seconds),
        };
        let [first, last] = [leg, leg + 1].map(|key| speed_at(key) * f64::from(keys[leg].seconds));
        let change = values[leg + 1] - values[leg];
        values[leg]
            + share * (first + share * (3.0 * change - 2.0 * first - last + share * (first + last - 2.0 * change)))
    }
}

/// Adds whole periods to `angles`, so that each is as near as it can be to the one before.
fn the_short_way(mut angles: Vec<f64>, period: f64) -> Vec<f64> {
    for at in 1..angles.len() {
        angles[at] -= ((angles[at] - angles[at - 1]) / period).round() * period;
    }
    angles
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn any_keyframe() -> impl Strategy<Value = Keyframe> {
        let point = || prop::array::uniform3(-500.0..500.0);
        let easing = prop::sample::select(vec![Easing::Smooth, Easing::Stop, Easing::Linear]);
        (point(), point(), 0.5_f32..8.0, 5.0_f32..20.0, easing).prop_map(|(camera, look_at, seconds, time, easing)| {
            Keyframe { camera, look_at, seconds, time, easing, ..Keyframe::default() }
        })
    }

    proptest! {
        #![proptest_config(timberline_testing::seeded(64))]

        #[test]
        fn a_shot_meets_each_keyframe_and_keeps_between_their_heights(keyframes in prop::collection::vec(any_keyframe(), 1..6)) {
            let shot = Shot { keyframes, ..Shot::default() };
            let starts = shot.starts();
            for (key, &start) in shot.keyframes.iter().zip(&starts) {
                let moment = shot.at(start).unwrap();
                let [ours, wanted] = [moment.view.clone(), key.view()].map(|view| (DVec3::from(view.look_at) - DVec3::from(view.camera)).normalize());
                prop_assert!(DVec3::from(moment.view.camera).distance(key.camera.into()) < 0.01);
                prop_assert!(ours.distance(wanted) < 1e-3 && (moment.time - key.time).abs() < 1e-3);
            }
            for (pair, start) in shot.keyframes.windows(2).zip(starts) {
                for step in 0..10_u8 {
                    let height = shot.at(start + 0.1 * f32::from(step) * pair[0].seconds).unwrap().view.camera[1];
                    let [from, to] = [pair[0].camera[1], pair[1].camera[1]];
                    prop_assert!((from.min(to) - 0.01..=from.max(to) + 0.01).contains(&height));
                }
            }
        }
    }

    #[test]
    fn a_smooth_shot_starts_gently_a_linear_one_at_full_speed_and_both_turn_the_short_way() {
        let first_step = |easing| {
            let key = |x: f64, east: f64| Keyframe {
                camera: [x, 0.0, 0.0],
                look_at: [x + east, 0.0, 100.0],
                easing,
                ..Keyframe::default()
            };
            let shot = Shot { keyframes: vec![key(0.0, 20.0), key(119.0, -20.0)], ..Shot::default() };
            let frames: Vec<_> = shot.frames().collect();
            assert!(frames.len() == 120 && frames.iter().all(|frame| frame.view.look_at[2] > 95.0));
            frames[1].view.camera[0]
        };
        assert!(first_step(Easing::Smooth) < 0.05 && (first_step(Easing::Linear) - 1.0).abs() < 1e-3);
    }
}

//! Hides the changes of detail in a film.
//!
//! A finer tile, another mesh of a rock or another view of an impostor replaces the one before it in a single step. So
//! a film chooses its detail only at some of its frames, the *anchors*, and each frame between two anchors is a
//! weighted mean of the picture with the detail of each.

use crate::streaming::{camera::Camera, film::Anchor, focus::LodCamera};
use glam::Vec3;
use std::sync::Arc;

/// A fade lasts at most this many seconds.
const LONGEST_FADE: f32 = 1.0 / 3.0;

/// The camera may move this many metres during one fade, or this share of its distance from the ground if that is more.
const LEAST_TRAVEL: f64 = 12.0;
const TRAVEL_PER_CLEARANCE: f64 = 0.25;
/// It may turn by this share of its angle of view, and its zoom may change by this factor.
const TURN_PER_VIEW_ANGLE: f32 = 0.25;
const ZOOM_RATIO: f32 = 1.25;

/// The detail of one frame of a film.
#[derive(Clone)]
pub struct CrossFade {
    /// The anchor at or before the frame, and the anchor after it.
    pub from: Arc<Anchor>,
    pub to: Arc<Anchor>,
    /// The share of the picture that has the detail of `to`, from 0 to 1.
    pub share: f32,
}

impl CrossFade {
    fn at_anchor(anchor: &Arc<Anchor>) -> Self {
        Self { from: anchor.clone(), to: anchor.clone(), share: 0.0 }
    }

    /// The weights of `from` and of `to` in the sample `number` of `count`. The samples change over one after another,
    /// so only one of a frame's samples is drawn twice.
    pub fn weights(&self, number: u32, count: u32) -> [f32; 2] {
        let changed = (self.share * count as f32 - number as f32).clamp(0.0, 1.0);
        [1.0 - changed, changed]
    }
}

/// Whether the detail that `anchor` chooses is still good for `camera`.
fn suits(anchor: &LodCamera, camera: &Camera) -> bool {
    let travel = LEAST_TRAVEL.max(TRAVEL_PER_CLEARANCE * anchor.focus.clearance);
    let view_angle = 2.0 * camera.half_extent().max_element().atan();
    let zoom_ratio = camera.lens.zoom() / anchor.camera.lens.zoom();
    anchor.camera.position.distance(camera.position) <= travel
        && anchor.camera.forward().angle_between(camera.forward()) <= TURN_PER_VIEW_ANGLE * view_angle
        && (1.0 / ZOOM_RATIO..=ZOOM_RATIO).contains(&zoom_ratio)
}

/// The number of each frame that is an anchor, with its camera. A fast camera gets more of them.
fn anchor_frames(
    cameras: &[Camera],
    frame_rate: u32,
    lod_camera_at: impl Fn(Camera) -> LodCamera,
) -> Vec<(usize, LodCamera)> {
    let most_frames = (LONGEST_FADE * frame_rate as f32).round() as usize;
    let anchor_at = |frame: usize| Some((frame, lod_camera_at(*cameras.get(frame)?)));
    let next_anchor = |(frame, anchor): &(usize, LodCamera)| {
        let suited = cameras[frame + 1..].iter().take(most_frames).take_while(|camera| suits(anchor, camera));
        anchor_at(frame + suited.count().max(1))
    };
    std::iter::successors(anchor_at(0), next_anchor).collect()
}

/// The fade of each frame of a film that has these `cameras`. A fast camera gets shorter fades, and one that leaps gets
/// none. `light_at` gives the direction toward the sun or the moon in a frame.
pub fn cross_fades(
    cameras: &[Camera],
    frame_rate: u32,
    lod_camera_at: impl Fn(Camera) -> LodCamera,
    light_at: impl Fn(usize) -> Vec3,
) -> Vec<CrossFade> {
    let (frames, lod_cameras): (Vec<_>, Vec<_>) = anchor_frames(cameras, frame_rate, lod_camera_at).into_iter().unzip();
    let anchor = |(number, lod_camera): (usize, LodCamera)| {
        // An anchor's detail shows in all the frames between the anchor before it and the one after it.
        let start = number.checked_sub(1).map_or(0, |before| frames[before] + 1);
        let end = frames.get(number + 1).copied().unwrap_or(cameras.len());
        let mut cameras = cameras[start..end].to_vec();
        cameras.dedup();
        Arc::new(Anchor { lod_camera, light: light_at(frames[number]), cameras })
    };
    let anchors: Vec<_> = lod_cameras.into_iter().enumerate().map(anchor).collect();
    let mut fades = Vec::with_capacity(cameras.len());
    for ([from, to], [start, end]) in anchors.array_windows().zip(frames.array_windows()) {
        let length = end - start;
        let fade_at = |frame| match frame == 0 || from == to {
            true => CrossFade::at_anchor(from),
            false => CrossFade { from: from.clone(), to: to.clone(), share: frame as f32 / length as f32 },
        };
        fades.extend((0..length).map(fade_at));
    }
    fades.extend(anchors.last().map(CrossFade::at_anchor));
    fades
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::streaming::inputs::StreamSettings;
    use glam::DVec3;
    use proptest::prelude::*;
    use timberline_world::scenery::View;

    /// The fades of a flight 2 m over the ground, which goes east by these `steps` in metres.
    fn flight(steps: &[f64]) -> (Vec<Camera>, Vec<CrossFade>) {
        let mut camera = Camera::from_view(&View::default(), 1.5);
        let advance = |step: &f64| {
            camera.position += DVec3::X * step;
            camera
        };
        let cameras: Vec<_> = steps.iter().map(advance).collect();
        let lod_camera_at = |camera| LodCamera::with_clearance(camera, 2.0, &StreamSettings::default());
        let fades = cross_fades(&cameras, 24, lod_camera_at, |_| Vec3::Y);
        (cameras, fades)
    }

    /// The share of a frame of `count` samples that has the detail of `anchor`.
    fn weight_of(anchor: &Arc<Anchor>, fade: &CrossFade, count: u32) -> f32 {
        let draws = (0..count).flat_map(|number| [&fade.from, &fade.to].into_iter().zip(fade.weights(number, count)));
        draws.filter(|(drawn, _)| *drawn == anchor).map(|(_, weight)| weight).sum::<f32>() / count as f32
    }

    proptest! {
        #![proptest_config(timberline_testing::seeded(100))]

        #[test]
        fn a_slow_flight_changes_an_eighth_of_its_detail_in_each_frame(step in 0.01..1.4, count in 1_u32..40) {
            let (_, fades) = flight(&[step; 25]);
            for pair in fades.windows(2) {
                let [before, after] = [0, 1].map(|frame| weight_of(&pair[0].from, &pair[frame], count));
                prop_assert!((before - after - 0.125).abs() < 1e-4);
            }
        }

        #[test]
        fn each_frame_has_its_detail_from_nearby(steps in prop::collection::vec(0.0..20.0, 0..30), count in 1_u32..40) {
            let (cameras, fades) = flight(&steps);
            prop_assert_eq!(fades.len(), cameras.len());
            for (camera, fade) in cameras.iter().zip(&fades) {
                let draws = (0..count).flat_map(|number| fade.weights(number, count)).filter(|&weight| weight > 0.0);
                prop_assert!(draws.count() as u32 <= count + 1);
                let is_near = |anchor: &LodCamera| anchor.camera.position.distance(camera.position) <= LEAST_TRAVEL;
                prop_assert!(is_near(&fade.from.lod_camera) && is_near(&fade.to.lod_camera));
                prop_assert!(fade.from.cameras.contains(camera) && fade.to.cameras.contains(camera));
            }
        }
    }
}

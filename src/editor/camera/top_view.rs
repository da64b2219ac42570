//! Switches between perspective and the orthographic view from above. The middle of the picture stays where it is.

use super::rig::Rig;
use crate::streaming::{camera::Camera, ground::GroundQuery};
use bevy::prelude::*;
use glam::DVec3;

/// The top view starts at least this many metres above the ground.
const MIN_DISTANCE: f64 = 60.0;

/// Back in perspective, the camera looks down by at least this many radians.
const MIN_DESCENT: f32 = 0.3;

#[derive(Message, Clone)]
pub struct ToggleTopView;

pub(super) fn toggle(
    mut requests: MessageReader<ToggleTopView>,
    camera: Single<(&mut Camera, &mut Rig)>,
    ground: GroundQuery,
    mut heading_and_pitch: Local<(f32, f32)>,
) {
    let (mut camera, mut rig) = camera.into_inner();
    for _ in requests.read() {
        let eye = camera.position;
        let hit = |ray| ground.get().and_then(|ground| ground.raycast(ray));
        let target = hit(camera.ray(Vec2::ZERO)).or_else(|| hit((eye, Vec3::NEG_Y))).unwrap_or(eye - DVec3::Y);
        let distance = camera.apparent_distance(target);
        if camera.top_view.is_none() {
            *heading_and_pitch = (camera.heading, camera.pitch);
            *camera = Camera::above(target, distance.max(MIN_DISTANCE), camera.aspect, camera.lens);
        } else {
            let (heading, pitch) = *heading_and_pitch;
            *camera = Camera { heading, pitch: pitch.min(-MIN_DESCENT), top_view: None, ..*camera };
            camera.position = target - camera.forward().as_dvec3() * distance;
        }
        rig.reset_mode();
    }
}

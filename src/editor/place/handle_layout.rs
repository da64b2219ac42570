//! Lays out the handles of the selected thing, so that each is in the picture and none covers another.

use super::{
    handle::{GRAB_RADIUS, HandleKind, PlacedHandle},
    placeable::Placeable,
    pose::Pose,
};
use crate::editor::camera::projection::ViewportProjection;
use bevy_egui::egui;
use glam::{DVec2, Vec3Swizzles};

/// The usual least distance from the Move handle to the others, in screen points.
const MIN_ARM_LENGTH: f64 = 46.0;

/// The multiples of its arm at which a handle is tried, in order, until it is in the picture and clear of the others.
const ARM_FACTORS: [f64; 10] = [1.0, 0.8, 0.6, 0.45, 0.3, 0.15, 1.6, 2.5, 4.0, 7.0];

/// The handles of `entry`. Of two that are equally near the pointer, a press takes the earlier one.
pub fn handles_of(entry: &dyn Placeable, projection: &ViewportProjection) -> Vec<PlacedHandle> {
    let mut handles = entry.pose().map(|pose| transform_handles(entry, pose, projection)).unwrap_or_default();
    handles.extend(entry.extra_handles(projection));
    handles
}

/// The handles that move, raise, size, turn and stretch a thing as a whole.
fn transform_handles(
    entry: &dyn Placeable,
    Pose { centre, radii, along }: Pose,
    projection: &ViewportProjection,
) -> Vec<PlacedHandle> {
    let middle = PlacedHandle::at(HandleKind::Move, centre, projection);
    let mut handles = Vec::from_iter(middle);
    handles.extend(middle.zip(entry.vertical_handle()).map(|(middle, kind)| PlacedHandle {
        kind,
        on_screen: middle.on_screen - egui::vec2(0.0, 0.8 * MIN_ARM_LENGTH as f32),
        ..middle
    }));

    let min_radius = middle.map_or(0.0, |middle| MIN_ARM_LENGTH * projection.metres_per_point(middle.point));
    let radii = radii.max(DVec2::splat(min_radius));
    let right = projection.camera.right().xz().as_dvec2();
    // A thing that cannot be stretched is round, so its handles can lie across the view.
    let along = if entry.stretch_handle().is_some() { along } else { right };
    let rightward = along * along.dot(right).signum() * radii.x;
    let toward_camera =
        along.perp() * along.perp().dot(projection.camera.ground_position() - centre).signum() * radii.y;
    let stretch = entry.stretch_handle().map(|kind| (kind, toward_camera));
    for (kind, arm) in [(HandleKind::Size, rightward), (HandleKind::Turn, -rightward)].into_iter().chain(stretch) {
        let is_clear = |handle: &PlacedHandle| {
            projection.viewport.rect.shrink(2.0 * GRAB_RADIUS).contains(handle.on_screen)
                && handles.iter().all(|other| other.on_screen.distance(handle.on_screen) > 1.8 * GRAB_RADIUS)
        };
        let candidates =
            ARM_FACTORS.into_iter().map(|factor| PlacedHandle::at(kind, centre + arm * factor, projection));
        let handle = candidates.flatten().find(is_clear);
        handles.extend(handle);
    }
    handles
}

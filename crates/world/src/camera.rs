//! Constants and height limits that the viewport's camera and an exported camera share.

use crate::{Landscape, World, scenery::View};
use glam::DVec3;
use timberline_terrain::{
    area::SamplePoints,
    solid::volume::{AirSpan, Levels, SampledVolume},
};

/// The default draw distance, in chunks.
pub const DEFAULT_DISTANCE: u32 = 64;

/// The camera's least height above the ground, in metres. It is the height of a person's eyes.
pub const EYE_HEIGHT: f64 = 1.7;

/// How far below the surface of water the camera's feet may go, in metres.
pub const WADING_DEPTH: f32 = 1.0;

/// The lowest height that the camera may have over ground at height `ground`. The camera stays above the sea.
pub fn min_eye_height(ground: f32, world: &World) -> f64 {
    f64::from(ground.max(world.sea.surface() - WADING_DEPTH)) + EYE_HEIGHT
}

/// The gap that the camera keeps below a ceiling, in metres.
pub const CEILING_GAP: f32 = 0.5;

/// Whether `span` is tall enough to hold the camera.
pub fn has_headroom(span: AirSpan) -> bool {
    span.ceiling - span.floor > 2.0 * CEILING_GAP
}

/// Clamps the height `y` to those that the camera may have in `span`. Under a low ceiling the result is below eye
/// height.
pub fn clamp_height(span: AirSpan, y: f64, world: &World) -> f64 {
    y.max(min_eye_height(span.floor, world)).min((span.ceiling - CEILING_GAP).into())
}

/// The view from eye height, if its camera is lower. It still looks at the same point.
pub fn lifted(landscape: &Landscape, view: &View) -> View {
    let camera = lift_above_ground(landscape, view.camera.into());
    let is_at_target = camera.distance(view.look_at.into()) < 1e-3;
    let shift = if is_at_target { camera - DVec3::from(view.camera) } else { DVec3::ZERO };
    View { camera: camera.into(), look_at: (DVec3::from(view.look_at) + shift).into(), ..view.clone() }
}

/// Whether `camera` is under the ground or under water.
pub fn is_buried(landscape: &Landscape, camera: DVec3) -> bool {
    lift_above_ground(landscape, camera).y - camera.y > EYE_HEIGHT
}

/// Raises `camera` to eye height if it is lower. Inside a cave, eye height is measured from the cave's floor.
pub fn lift_above_ground(landscape: &Landscape, camera: DVec3) -> DVec3 {
    /// The vertical spacing of the samples that look for a cave, in metres.
    const STEP: f32 = 0.25;
    let Landscape { world, terrain, solid, .. } = landscape;
    let axes = [&[camera.x][..], &[camera.z]];
    let [ground, water] = terrain.heights_and_water(SamplePoints::Points { xs: axes[0], zs: axes[1] });
    let column = solid
        .as_ref()
        .and_then(|solid| SampledVolume::new(solid, terrain, axes, Levels::off_round_heights(STEP), STEP));
    let holds = |span: &AirSpan| {
        span.is_open() || (has_headroom(*span) && (span.floor - CEILING_GAP..span.ceiling).contains(&(camera.y as f32)))
    };
    let mut span = column.and_then(|column| column.air_spans(0).find(holds)).unwrap_or(AirSpan::open(ground[0]));
    if span.is_open() && water[0] > ground[0] {
        span.floor = span.floor.max(water[0] - WADING_DEPTH);
    }
    if world.blocks.enabled {
        span.floor += world.blocks.size;
    }
    camera.with_y(clamp_height(span, camera.y, world))
}

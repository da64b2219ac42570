//! What the viewport's camera and an exported one have in common.

use crate::{Landscape, World};
use glam::DVec3;
use timberline_terrain::{
    area::SamplePoints,
    solid::volume::{AirSpan, Levels, SampledVolume},
};

/// From the top of the picture to the bottom, in degrees.
pub const FIELD_OF_VIEW: f32 = 50.0;

/// How far the land is drawn unless the artist says otherwise, in chunks.
pub const DEFAULT_DISTANCE: u32 = 64;

/// No camera is nearer the ground than this, in metres: the height of a person's eyes.
const EYE_HEIGHT: f64 = 1.7;

/// How deep a camera's feet go into water, in metres.
pub const WADING: f32 = 1.0;

/// The lowest that a camera may be over `ground`. It wades, and does not dive.
pub fn lowest_eye(ground: f32, world: &World) -> f64 {
    f64::from(ground.max(world.sea.surface() - WADING)) + EYE_HEIGHT
}

/// The camera keeps this many metres under a ceiling.
pub const HEAD_GAP: f32 = 0.5;

/// Whether a camera can be in it.
pub fn has_headroom(room: AirSpan) -> bool {
    room.ceiling - room.floor > 2.0 * HEAD_GAP
}

/// `y`, or the nearest height to it that a camera can have in `room`. Under a low ceiling it stoops.
pub fn height_in(room: AirSpan, y: f64, world: &World) -> f64 {
    y.max(lowest_eye(room.floor, world)).min((room.ceiling - HEAD_GAP).into())
}

/// `camera`, raised to eye height if it is lower. In a cave, that is over the cave's floor.
pub fn lifted(landscape: &Landscape, camera: DVec3) -> DVec3 {
    /// In metres, up the column in which a cave is looked for.
    const STEP: f32 = 0.25;
    let Landscape { world, terrain, solid, .. } = landscape;
    let axes = [&[camera.x][..], &[camera.z]];
    let [ground, water] = terrain.heights_and_water(SamplePoints::Points { xs: axes[0], zs: axes[1] });
    let column = solid.as_ref().and_then(|solid| SampledVolume::new(solid, terrain, axes, Levels::uneven(STEP), STEP));
    let holds = |room: &AirSpan| {
        room.is_open() || (has_headroom(*room) && (room.floor - HEAD_GAP..room.ceiling).contains(&(camera.y as f32)))
    };
    let mut room = column.and_then(|column| column.rooms(0).find(holds)).unwrap_or(AirSpan::open(ground[0]));
    if room.is_open() && water[0] > ground[0] {
        room.floor = room.floor.max(water[0] - WADING);
    }
    if world.blocks.enabled {
        room.floor += world.blocks.size;
    }
    camera.with_y(height_in(room, camera.y, world))
}

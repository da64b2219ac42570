//! The resources and messages by which the rest of the app steers streaming.

use super::quality::Quality;
use bevy::prelude::{Message, Resource};
use std::sync::Arc;
use timberline_terrain::area::CHUNK_SIZE;
use timberline_world::World;

pub use timberline_world::camera::DEFAULT_DISTANCE;

/// The longest render distance, in chunks.
pub const MAX_DISTANCE: u32 = 128;

/// The world that should be shown. Replace it, and the view follows.
#[derive(Resource)]
pub struct OpenWorld(pub Arc<World>);

/// Whether the artist is in the middle of a drag. Until it ends, rivers keep their courses.
#[derive(Resource, Default, PartialEq)]
pub struct Dragging(pub bool);

/// The name of the mask that tints the land. It is empty while none does.
#[derive(Resource, Default, PartialEq)]
pub struct TintedMask(pub String);

/// Asks streaming to discard all that it has built, and to read heightmaps and models again.
#[derive(Message)]
pub struct Regenerate;

/// How much streaming builds, and with which resources.
#[derive(Resource, Clone, PartialEq)]
pub struct StreamSettings {
    pub quality: Quality,
    /// The render distance, in chunks.
    pub distance: u32,
    /// The most bytes that are spent on keeping tiles that are no longer wanted.
    pub cache: usize,
    pub threads: usize,
    /// Whether what lies behind the camera is built too, once the view is done.
    pub builds_out_of_view: bool,
}

impl Default for StreamSettings {
    fn default() -> Self {
        Self {
            quality: Quality::Medium,
            distance: DEFAULT_DISTANCE,
            cache: 64 << 20,
            threads: rayon::current_num_threads(),
            builds_out_of_view: false,
        }
    }
}

impl StreamSettings {
    /// How far the land is drawn, in metres.
    pub fn range(&self) -> f64 {
        f64::from(self.distance) * CHUNK_SIZE
    }
}

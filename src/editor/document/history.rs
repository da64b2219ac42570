//! The world that is being edited, with its undo steps.

use super::baseline;
use bevy::prelude::Resource;
use std::sync::Arc;
use timberline_world::{World, scenery::LastView};

const MAX_UNDO_STEPS: usize = 500;

/// Where the artist is. It is saved with the world, but moving about is no edit.
#[derive(Clone, Default)]
pub struct Bookmark {
    pub view: Option<LastView>,
    /// The first chunk of an export region that follows the camera.
    pub chunk: Option<(i32, i32)>,
}

impl Bookmark {
    pub fn put_in(&self, world: &World) -> World {
        let mut world = world.clone();
        if let Some(view) = &self.view {
            world.last_view = view.clone();
        }
        if let Some((x, z)) = self.chunk {
            world.export.chunk_x = x;
            world.export.chunk_z = z;
        }
        world
    }
}

#[derive(Clone)]
struct UndoStep {
    world: Arc<World>,
    baseline: Arc<World>,
}

#[derive(Resource)]
pub struct Document {
    /// Features edit this in place.
    pub world: World,
    /// What the resets go back to: the world as it was opened. Its lists have their entries where `world` has them.
    pub baseline: Arc<World>,
    pub bookmark: Bookmark,
    /// As of the last [`Document::record`].
    recorded: Arc<World>,
    /// As of the end of the last gesture.
    settled: UndoStep,
    past: Vec<UndoStep>,
    future: Vec<UndoStep>,
}

impl Document {
    pub fn new(world: Arc<World>) -> Self {
        Self {
            world: World::clone(&world),
            baseline: world.clone(),
            bookmark: Bookmark::default(),
            settled: UndoStep { world: world.clone(), baseline: world.clone() },
            recorded: world,
            past: Vec::new(),
            future: Vec::new(),
        }
    }

    /// A copy for other threads. It is the same `Arc` until an edit is recorded.
    pub fn shared(&self) -> &Arc<World> {
        &self.recorded
    }

    /// The world as a file should have it.
    pub fn with_bookmark(&self) -> World {
        self.bookmark.put_in(&self.recorded)
    }

    /// Takes note of edits. All those of one gesture, such as a drag or a stroke, make one undo step.
    pub fn record(&mut self, in_gesture: bool) {
        if self.world != *self.recorded {
            baseline::follow(&mut self.baseline, &self.recorded, &self.world);
            self.recorded = Arc::new(self.world.clone());
        }
        if in_gesture || Arc::ptr_eq(&self.settled.world, &self.recorded) {
            return;
        }
        let now = UndoStep { world: self.recorded.clone(), baseline: self.baseline.clone() };
        let before = std::mem::replace(&mut self.settled, now);
        if before.world != self.recorded {
            self.past.push(before);
            self.past.drain(..self.past.len().saturating_sub(MAX_UNDO_STEPS));
            self.future.clear();
        }
    }

    /// Puts another world in this one's place, as one undo step.
    pub fn replace(&mut self, world: &World) {
        self.record(false);
        self.world = world.clone();
        self.record(false);
    }

    pub fn can_undo(&self) -> bool {
        !self.past.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.future.is_empty()
    }

    pub fn undo(&mut self) {
        self.record(false);
        if let Some(earlier) = self.past.pop() {
            self.future.push(self.settled.clone());
            self.restore(earlier);
        }
    }

    pub fn redo(&mut self) {
        self.record(false);
        if let Some(later) = self.future.pop() {
            self.past.push(self.settled.clone());
            self.restore(later);
        }
    }

    fn restore(&mut self, step: UndoStep) {
        self.world = World::clone(&step.world);
        self.recorded = step.world.clone();
        self.baseline = step.baseline.clone();
        self.settled = step;
    }
}

//! The world that is being edited, with its undo history.

use super::baseline;
use bevy::prelude::Resource;
use std::sync::Arc;
use timberline_world::{World, scenery::LastView};

const MAX_UNDO_STEPS: usize = 500;

/// Where the artist is in the world. It is saved with the world, but kept apart so that moving is not an edit.
#[derive(Clone, Default)]
pub struct Bookmark {
    pub view: Option<LastView>,
    /// The first chunk of the export region as (x, z), while that region follows the camera.
    pub chunk: Option<(i32, i32)>,
}

impl Bookmark {
    /// Returns a copy of `world` that has this bookmark's view and export chunk.
    pub fn applied_to(&self, world: &World) -> World {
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

/// The open world and its undo history.
#[derive(Resource)]
pub struct Document {
    /// The live world. The editor's features change it directly, and [`Document::record`] detects their edits.
    pub world: World,
    /// The values that the reset buttons go back to: the world as it was opened, with its lists in the order of those
    /// in `world`.
    pub baseline: Arc<World>,
    pub bookmark: Bookmark,
    /// The world as of the last call to [`Document::record`].
    recorded: Arc<World>,
    /// The state at the end of the last gesture. The next finished edit pushes it onto the undo stack.
    committed: UndoStep,
    undo_stack: Vec<UndoStep>,
    redo_stack: Vec<UndoStep>,
}

impl Document {
    pub fn new(world: Arc<World>) -> Self {
        Self {
            world: World::clone(&world),
            baseline: world.clone(),
            bookmark: Bookmark::default(),
            committed: UndoStep { world: world.clone(), baseline: world.clone() },
            recorded: world,
            undo_stack: Vec::new(),
            redo_stack: Vec::new(),
        }
    }

    /// An immutable snapshot of the world for other threads. It stays the same `Arc` until an edit is recorded.
    pub fn snapshot(&self) -> &Arc<World> {
        &self.recorded
    }

    /// The world as it should be written to a file, with the bookmark applied.
    pub fn with_bookmark(&self) -> World {
        self.bookmark.applied_to(&self.recorded)
    }

    /// Records any edits to `world`. All the edits of one gesture, such as a drag or a stroke, make one undo step.
    pub fn record(&mut self, in_gesture: bool) {
        if self.world != *self.recorded {
            baseline::follow_edit(&mut self.baseline, &self.recorded, &self.world);
            self.recorded = Arc::new(self.world.clone());
        }
        if in_gesture || Arc::ptr_eq(&self.committed.world, &self.recorded) {
            return;
        }
        let current = UndoStep { world: self.recorded.clone(), baseline: self.baseline.clone() };
        let before = std::mem::replace(&mut self.committed, current);
        if before.world != self.recorded {
            self.undo_stack.push(before);
            self.undo_stack.drain(..self.undo_stack.len().saturating_sub(MAX_UNDO_STEPS));
            self.redo_stack.clear();
        }
    }

    /// Replaces the whole world, as one undo step.
    pub fn replace(&mut self, world: &World) {
        self.record(false);
        self.world = world.clone();
        self.record(false);
    }

    pub fn can_undo(&self) -> bool {
        !self.undo_stack.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.redo_stack.is_empty()
    }

    pub fn undo(&mut self) {
        self.record(false);
        if let Some(earlier) = self.undo_stack.pop() {
            self.redo_stack.push(self.committed.clone());
            self.restore(earlier);
        }
    }

    pub fn redo(&mut self) {
        self.record(false);
        if let Some(later) = self.redo_stack.pop() {
            self.undo_stack.push(self.committed.clone());
            self.restore(later);
        }
    }

    fn restore(&mut self, step: UndoStep) {
        self.world = World::clone(&step.world);
        self.recorded = step.world.clone();
        self.baseline = step.baseline.clone();
        self.committed = step;
    }
}

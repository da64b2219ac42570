//! The open world, its history, and how it stands to its file.

use crate::{Result, World, files};
use std::{
    path::{Path, PathBuf},
    sync::Arc,
    time::SystemTime,
};

const MAX_UNDO_STEPS: usize = 500;

/// Tells whether a file has changed.
pub type Stamp = Option<(SystemTime, u64)>;

pub fn stamp(path: &Path) -> Stamp {
    std::fs::metadata(path).ok().and_then(|about| Some((about.modified().ok()?, about.len())))
}

pub struct Document {
    /// The panel edits this in place.
    pub world: World,
    /// A copy for other threads, as of the last [`Document::sync`].
    pub shared: Arc<World>,
    /// The world as it was opened. The resets go back to it.
    pub opened: Arc<World>,
    /// The world when the last gesture ended.
    settled: Arc<World>,
    past: Vec<Arc<World>>,
    future: Vec<Arc<World>>,
    /// What the file, or the preset, holds. None if there is nothing to go back to.
    saved: Option<Arc<World>>,
    pub path: Option<PathBuf>,
    pub stamp: Stamp,
}

impl Document {
    pub fn new(world: World, path: Option<PathBuf>) -> Self {
        let (shared, path) = (Arc::new(world.clone()), path.map(|path| files::resolved(&path)));
        let stamp = path.as_deref().and_then(stamp);
        Self {
            world,
            opened: shared.clone(),
            settled: shared.clone(),
            saved: Some(shared.clone()),
            shared,
            past: Vec::new(),
            future: Vec::new(),
            path,
            stamp,
        }
    }

    /// Takes note of edits. All those of one gesture, such as a drag or a stroke, make one undo step.
    pub fn sync(&mut self, in_gesture: bool) {
        if self.world != *self.shared {
            self.shared = Arc::new(self.world.clone());
        }
        if !in_gesture && !Arc::ptr_eq(&self.settled, &self.shared) {
            let before = std::mem::replace(&mut self.settled, self.shared.clone());
            if before != self.shared {
                self.past.push(before);
                self.past.drain(..self.past.len().saturating_sub(MAX_UNDO_STEPS));
                self.future.clear();
            }
        }
    }

    pub fn can_undo(&self) -> bool {
        !self.past.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.future.is_empty()
    }

    pub fn undo(&mut self) {
        self.sync(false);
        if let Some(earlier) = self.past.pop() {
            self.future.push(self.settled.clone());
            self.restore(earlier);
        }
    }

    pub fn redo(&mut self) {
        self.sync(false);
        if let Some(later) = self.future.pop() {
            self.past.push(self.settled.clone());
            self.restore(later);
        }
    }

    fn restore(&mut self, world: Arc<World>) {
        (self.world, self.shared, self.settled) = (World::clone(&world), world.clone(), world);
    }

    pub fn is_unsaved(&self) -> bool {
        self.saved.as_deref() != Some(&self.world)
    }

    /// For a world that no file holds.
    pub fn mark_unsaved(&mut self) {
        self.saved = None;
    }

    pub fn save(&mut self, path: &Path) -> Result<()> {
        self.world.save(path)?;
        (self.saved, self.path, self.stamp) =
            (Some(Arc::new(self.world.clone())), Some(files::resolved(path)), stamp(path));
        Ok(())
    }

    /// Takes the file's new content as an edit, which can be undone.
    pub fn reload(&mut self, world: World) {
        self.sync(false);
        self.world = world;
        self.sync(false);
        self.saved = Some(self.shared.clone());
    }

    pub fn name(&self) -> String {
        self.path.as_deref().map_or_else(|| "Untitled".into(), files::name)
    }

    pub fn title(&self) -> String {
        format!("{}{} - Timberline", if self.is_unsaved() { "*" } else { "" }, self.name())
    }
}

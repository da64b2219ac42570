//! The files that the editor's exports, screenshots and packs must not replace.

use super::document::{history::Document, persistence::Persistence};
use timberline_core::files::SourceFiles;

/// The open world's own file, and every file that the world is made from.
pub fn open_world_sources(document: &Document, persistence: &Persistence) -> SourceFiles {
    document.world.sources().with_files(persistence.file().map(|file| file.path.clone()))
}

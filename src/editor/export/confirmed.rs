//! The export destinations that the artist has typed, chosen or agreed to.
//!
//! Any other name came with the world's file, which someone else may have written. An export to such a name asks before
//! it writes outside the world's folder.

use crate::editor::document::requests::WorldOpened;
use bevy::prelude::{MessageReader, ResMut, Resource};
use std::{
    collections::HashSet,
    path::{Path, PathBuf},
};

/// The confirmed paths. They are kept without their extensions, since choosing another format changes only the
/// extension.
#[derive(Resource, Default)]
pub struct ConfirmedDestinations(HashSet<PathBuf>);

impl ConfirmedDestinations {
    pub fn add(&mut self, path: &Path) {
        self.0.insert(path.with_extension(""));
    }

    pub fn contains(&self, path: &Path) -> bool {
        self.0.contains(&path.with_extension(""))
    }
}

pub(super) fn forget_for_another_world(
    mut opened: MessageReader<WorldOpened>,
    mut confirmed: ResMut<ConfirmedDestinations>,
) {
    if opened.read().count() > 0 {
        confirmed.0.clear();
    }
}

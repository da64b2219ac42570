//! Opens a world with the camera where it was left. Saving writes the view into the world's file. For a file that is
//! closed without saving, the preferences keep the view.

use super::rig::{Rig, view_of};
use crate::{
    editor::{
        document::{
            disk::WorldFile,
            history::Document,
            requests::{WorldLeft, WorldOpened},
        },
        frame::preferences::{Preferences, RememberedView},
    },
    streaming::camera::Camera,
};
use bevy::prelude::{Local, MessageReader, ResMut, Single};
use timberline_world::scenery::{LastView, View};

const MAX_REMEMBERED_VIEWS: usize = 50;

/// The view that a world opens on: the command line's, or else the last one that is remembered, or else the start view.
pub fn opening_view(document: &Document, file: Option<&WorldFile>, preferences: &Preferences) -> View {
    let world = &document.world;
    // The view differs from the file's only if the command line has set it.
    if world.view != document.baseline.view {
        return world.view.clone();
    }
    let matches_file = |remembered: &&RememberedView| {
        file.is_some_and(|file| file.path == remembered.file && file.version == Some(remembered.version))
    };
    let last = preferences.views.iter().find(matches_file).map_or(&world.last_view, |remembered| &remembered.view);
    last.view().unwrap_or_else(|| world.view.clone())
}

/// Remembers the view of a world that is left, and moves the camera into one that is opened. `last` is the previous
/// frame's view, which still belongs to the old world.
pub(super) fn follow_document(
    mut left: MessageReader<WorldLeft>,
    mut opened: MessageReader<WorldOpened>,
    camera: Single<(&mut Camera, &mut Rig)>,
    mut document: ResMut<Document>,
    mut preferences: ResMut<Preferences>,
    mut last: Local<LastView>,
) {
    let (mut camera, mut rig) = camera.into_inner();
    for WorldLeft(file) in left.read() {
        if let Some(WorldFile { path, version: Some(version) }) = file
            && path.to_str().is_some()
        {
            preferences.views.retain(|remembered| remembered.file != *path);
            preferences.views.insert(0, RememberedView { file: path.clone(), version: *version, view: last.clone() });
            preferences.views.truncate(MAX_REMEMBERED_VIEWS);
        }
    }
    if let Some(WorldOpened { file }) = opened.read().last() {
        *camera = Camera::from_view(&opening_view(&document, file.as_ref(), &preferences), camera.aspect);
        rig.reset_mode();
    }
    let at_start = *camera == Camera::from_view(&document.world.view, camera.aspect);
    *last = if at_start { LastView::default() } else { LastView::of(&view_of(&camera)) };
    document.bookmark.view = Some(last.clone());
}

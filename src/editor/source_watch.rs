//! Watches the files that the world is made from, and builds the view again when another program saves one.

use super::frame::schedule::{EditStep, Editing};
use crate::streaming::{
    inputs::{Dragging, Regenerate},
    shown::ShownWorld,
    workers::Waker,
};
use bevy::prelude::*;
use std::{
    collections::BTreeMap,
    path::PathBuf,
    sync::{Arc, Mutex},
    time::Duration,
};
use timberline_core::{
    files::{self, Revision},
    locking::lock,
};
use timberline_world::{Landscape, surface::materials::texture_files::TextureFiles};

pub(super) const POLL_INTERVAL: Duration = Duration::from_millis(400);

type Revisions = BTreeMap<PathBuf, Option<Revision>>;

/// The state that the editor shares with the polling thread.
#[derive(Default)]
struct WatchState {
    /// A newly shown world, whose files the thread has not listed yet.
    shown: Option<ShownWorld>,
    has_changed: bool,
}

#[derive(Resource, Clone, Default)]
struct SourceWatch(Arc<Mutex<WatchState>>);

pub(super) fn plugin(app: &mut App) {
    let watch = SourceWatch::default();
    let state = Arc::downgrade(&watch.0);
    let waker = app.world().resource::<Waker>().clone();
    std::thread::spawn(move || {
        let mut known = Revisions::new();
        let mut is_being_written = false;
        while let Some(state) = state.upgrade() {
            let shown = lock(&state).shown.take();
            let paths = shown.map_or_else(|| known.keys().cloned().collect(), |shown| watched_files(&shown.landscape));
            let now: Revisions = paths.into_iter().map(|path| (path.clone(), files::revision(&path))).collect();
            let differs = now.iter().any(|(path, revision)| known.get(path).is_some_and(|old| old != revision));
            // A file is read only once it has stopped changing, so that half of one is never shown.
            if is_being_written && !differs {
                lock(&state).has_changed = true;
                waker.wake();
            }
            (known, is_being_written) = (now, differs);
            drop(state);
            std::thread::sleep(POLL_INTERVAL);
        }
    });
    app.insert_resource(watch).add_systems(Editing, follow.in_set(EditStep::Follow));
}

/// The files that the world names, and the maps of its texture sets. A folder changes whenever anything is saved in it,
/// so it is watched only while its set cannot be read.
fn watched_files(landscape: &Landscape) -> Vec<PathBuf> {
    let named = landscape.world.named_files().into_iter().filter(|path| !path.is_dir());
    let unread: Vec<_> = landscape.materials.faults.iter().map(|(path, _)| PathBuf::from(path)).collect();
    let sets = landscape.materials.all.iter().filter_map(|material| Some(material.texture_set.as_ref()?.files.clone()));
    let sets = sets.chain(unread.iter().filter_map(|path| TextureFiles::find(path).ok()));
    let maps: Vec<_> = sets.flat_map(|set| set.maps).map(|(_, file)| file.path).collect();
    named.chain(maps).chain(unread).collect()
}

fn follow(
    watch: Res<SourceWatch>,
    shown: Option<Res<ShownWorld>>,
    dragging: Res<Dragging>,
    mut regenerate: MessageWriter<Regenerate>,
) {
    let mut state = lock(&watch.0);
    if let Some(shown) = shown.filter(|shown| shown.is_changed()) {
        state.shown = Some(shown.clone());
    }
    if !dragging.0 && std::mem::take(&mut state.has_changed) {
        regenerate.write(Regenerate);
    }
}

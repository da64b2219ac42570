//! The open world: its undo steps, its file and its autosave. These systems only carry events to the
//! [state machine](persistence), and its jobs and effects back.

pub mod autosave;
mod backup;
mod baseline;
pub mod disk;
pub mod history;
mod jobs;
mod load_failure;
pub mod menu;
pub mod persistence;
mod questions;
mod recovery;
pub mod requests;
mod standing;
#[cfg(test)]
mod tests;
mod watcher;

use self::{
    history::Document,
    jobs::Outcome,
    persistence::Persistence,
    requests::{DocumentClosed, Effect, Request, WorldLeft, WorldOpened},
    watcher::Watcher,
};
use super::frame::{
    file_dialog::FileDialog,
    parts::{AddParts, Slot},
    preferences::Preferences,
    schedule::{AddEditorMessage, EditStep, Editing},
    tasks::{Task, take_finished},
    ui_state::UiState,
    window::WindowTitle,
};
use crate::streaming::{inputs::OpenWorld, workers::Waker};
use bevy::prelude::*;
use std::{sync::Arc, time::Instant};

/// The state machine's jobs that are running.
#[derive(Resource, Default)]
struct RunningJobs {
    disk: Option<Task<Outcome>>,
    autosave: Option<Task<()>>,
}

/// Needs the [`Document`] and its [`Persistence`].
pub(super) fn plugin(app: &mut App) {
    let ecs = app.world_mut();
    if let Some(file) = ecs.resource::<Persistence>().file().cloned() {
        menu::remember(&mut ecs.resource_mut(), &file.path);
    }
    let world = OpenWorld(ecs.resource::<Document>().shared().clone());
    let watcher = Watcher::start(ecs.resource::<Waker>().clone());
    app.insert_resource(world)
        .insert_resource(watcher)
        .init_resource::<RunningJobs>()
        .add_editor_message::<Request>()
        .add_editor_message::<WorldLeft>()
        .add_editor_message::<WorldOpened>()
        .add_editor_message::<DocumentClosed>()
        .add_plugins(menu::plugin)
        .add_part(Slot::Floating, questions::ask)
        .add_systems(
            Editing,
            (record_edits, run_state_machine, apply_effects, publish).chain().in_set(EditStep::Record),
        );
}

fn record_edits(mut document: ResMut<Document>, state: Res<UiState>) {
    document.record(state.in_gesture);
}

fn run_state_machine(
    mut persistence: ResMut<Persistence>,
    mut document: ResMut<Document>,
    mut requests: MessageReader<Request>,
    mut running: ResMut<RunningJobs>,
    state: Res<UiState>,
    watcher: Res<Watcher>,
    waker: Res<Waker>,
) {
    let now = Instant::now();
    let was_asking = persistence.question().is_some();
    for request in requests.read() {
        persistence.request(request.clone());
    }
    if watcher.take_change() {
        persistence.request(Request::CheckFile);
    }
    if let Some(result) = take_finished(&mut running.disk) {
        persistence.finish_disk_job(result, &mut document);
    }
    if let Some(result) = take_finished(&mut running.autosave) {
        persistence.finish_autosave(result, now);
    }
    // A finished edit must not wait for a later frame: on Wayland, a window that is then hidden gets none.
    if !state.in_gesture {
        persistence.hurry_autosave();
    }

    let jobs = persistence.advance(&document, now);
    if let Some(job) = jobs.disk {
        running.disk = Some(Task::start(&waker, job));
    }
    if let Some(job) = jobs.autosave {
        running.autosave = Some(Task::start(&waker, job));
    }
    watcher.watch(persistence.file().map(|file| file.path.clone()), persistence.waits_for_time());
    if persistence.question().is_some() && !was_asking {
        waker.wake();
    }
}

fn apply_effects(
    mut commands: Commands,
    mut persistence: ResMut<Persistence>,
    mut dialog: ResMut<FileDialog>,
    mut preferences: ResMut<Preferences>,
    waker: Res<Waker>,
) {
    for effect in persistence.take_effects() {
        match effect {
            Effect::Say(notice) => _ = commands.write_message(notice),
            Effect::ChooseDestination { then } => menu::choose_destination(&mut dialog, &persistence, then),
            Effect::Saved(path) => menu::remember(&mut preferences, &path),
            Effect::Left(left) => _ = commands.write_message(left),
            Effect::Opened(opened) => {
                if let Some(file) = &opened.file {
                    menu::remember(&mut preferences, &file.path);
                }
                commands.write_message(opened);
            }
            Effect::Closed => _ = commands.write_message(DocumentClosed),
        }
        waker.wake();
    }
}

/// Tells streaming and the frame what the document now is.
fn publish(
    document: Res<Document>,
    persistence: Res<Persistence>,
    mut world: ResMut<OpenWorld>,
    mut title: ResMut<WindowTitle>,
    mut dialog: ResMut<FileDialog>,
) {
    if !Arc::ptr_eq(&world.0, document.shared()) {
        world.0 = document.shared().clone();
    }
    let mark = if persistence.is_unsaved(&document) { "*" } else { "" };
    title.set_if_neq(WindowTitle(format!("{mark}{} - Timberline", persistence.name())));
    dialog.usual_folder = persistence.folder().into();
}

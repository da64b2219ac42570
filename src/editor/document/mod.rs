//! The open world, with its undo history, its file and its autosave.
//!
//! The [state machine](persistence) makes every decision. The systems here only pass events to it, start the jobs that
//! it asks for, and carry out its effects.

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
mod sync_state;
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

/// The state machine's jobs that are running on other threads.
#[derive(Resource, Default)]
struct RunningJobs {
    disk: Option<Task<Outcome>>,
    autosave: Option<Task<()>>,
}

/// The time of day that the viewport shows in place of the world's, while the artist looks at a shot.
#[derive(Resource, Default)]
pub struct PreviewedHour(pub Option<f32>);

/// The [`Document`] and [`Persistence`] resources must exist before this plugin is added.
pub(super) fn plugin(app: &mut App) {
    let ecs = app.world_mut();
    if let Some(file) = ecs.resource::<Persistence>().file().cloned() {
        menu::add_to_recent(&mut ecs.resource_mut(), &file.path);
    }
    let world = OpenWorld(ecs.resource::<Document>().snapshot().clone());
    let watcher = Watcher::start(ecs.resource::<Waker>().clone());
    app.insert_resource(world)
        .insert_resource(watcher)
        .init_resource::<RunningJobs>()
        .init_resource::<PreviewedHour>()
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

/// Passes this frame's requests and finished jobs to the state machine, and starts the jobs that it returns.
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
    // A finished edit is autosaved in this frame, because on Wayland a window that is then hidden gets no more frames.
    if !state.in_gesture {
        persistence.skip_autosave_delay();
    }

    let jobs = persistence.advance(&document, now);
    if let Some(job) = jobs.disk {
        running.disk = Some(Task::start(&waker, job));
    }
    if let Some(job) = jobs.autosave {
        running.autosave = Some(Task::start(&waker, job));
    }
    watcher.watch(persistence.file().map(|file| file.path.clone()), persistence.has_pending_timer());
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
            Effect::Notify(notice) => _ = commands.write_message(notice),
            Effect::ChooseDestination { then } => menu::choose_destination(&mut dialog, &persistence, then),
            Effect::Saved(path) => menu::add_to_recent(&mut preferences, &path),
            Effect::Left(left) => _ = commands.write_message(left),
            Effect::Opened(opened) => {
                if let Some(file) = &opened.file {
                    menu::add_to_recent(&mut preferences, &file.path);
                }
                commands.write_message(opened);
            }
            Effect::Closed => _ = commands.write_message(DocumentClosed),
        }
        waker.wake();
    }
}

/// Passes the current document on to streaming, the window title and the file dialog.
fn publish(
    document: Res<Document>,
    persistence: Res<Persistence>,
    mut world: ResMut<OpenWorld>,
    mut title: ResMut<WindowTitle>,
    mut dialog: ResMut<FileDialog>,
    hour: Res<PreviewedHour>,
    mut published: Local<Option<Arc<timberline_world::World>>>,
) {
    let snapshot = document.snapshot();
    let time = hour.0.unwrap_or(snapshot.sun.time);
    let is_published = Arc::ptr_eq(published.as_ref().unwrap_or(&world.0), snapshot) && world.0.sun.time == time;
    if !is_published {
        world.0 = if time == snapshot.sun.time { snapshot.clone() } else { snapshot.at_time(time).into() };
        *published = Some(snapshot.clone());
    }
    let mark = if persistence.is_unsaved(&document) { "*" } else { "" };
    title.set_if_neq(WindowTitle(format!("{mark}{} - Timberline", persistence.name())));
    dialog.default_folder = persistence.folder().into();
}

//! Quits the editor. This asks about a running export or render, lets the document ask about unsaved work, and then
//! waits for any files that are being written.

use super::{
    document::requests::{DocumentClosed, Leave, Request},
    export::running::RunningExport,
    frame::{
        dialogs::{Consent, Dialogs},
        menu::{AddToMenu, CONTROL, Menu, MenuEntry, message_sender},
        parts::{AddParts, Slot},
        preferences::{self, PreferencesFile},
        schedule::{AddEditorMessage, EditStep, Editing},
        tasks::Tasks,
        writing::PendingWrites,
    },
    photo::running::RunningRender,
};
use bevy::{ecs::system::SystemParam, prelude::*, window::WindowCloseRequested};
use bevy_egui::egui::{Key, Ui};

#[derive(Message, Clone)]
pub struct Quit;

#[derive(Resource, Default, PartialEq)]
enum Quitting {
    #[default]
    No,
    /// The question, and the answer that lets the work go on.
    AskingAboutWork(&'static str, &'static str),
    /// The document is closed, and the editor waits for the last writes to end.
    Finishing,
}

#[derive(SystemParam)]
struct LongJobs<'w> {
    export: Res<'w, RunningExport>,
    render: Res<'w, RunningRender>,
}

pub(super) fn plugin(app: &mut App) {
    let asked = on_message::<Quit>.or_eager(on_message::<WindowCloseRequested>);
    app.init_resource::<Quitting>()
        .add_editor_message::<Quit>()
        .add_message::<WindowCloseRequested>()
        .add_menu_entry(MenuEntry::new(Menu::File, 90, "Quit").keys(CONTROL, Key::Q), message_sender(Quit))
        .add_part(Slot::Floating, show_dialog)
        .add_systems(Editing, begin_quitting.run_if(asked).in_set(EditStep::Act))
        .add_systems(Editing, exit_when_idle.in_set(EditStep::Finish).after(preferences::store));
}

fn begin_quitting(jobs: LongJobs, mut quitting: ResMut<Quitting>, mut requests: MessageWriter<Request>) {
    if *quitting != Quitting::No {
        return;
    }
    if jobs.export.is_running() {
        *quitting = Quitting::AskingAboutWork("An export is still running.", "Keep exporting");
    } else if jobs.render.is_running() {
        *quitting = Quitting::AskingAboutWork("A render is still running.", "Keep rendering");
    } else {
        requests.write(Request::Leave(Leave::Quit));
    }
}

fn show_dialog(
    InMut(ui): InMut<Ui>,
    mut quitting: ResMut<Quitting>,
    pending_writes: Res<PendingWrites>,
    mut dialogs: ResMut<Dialogs>,
    mut requests: MessageWriter<Request>,
) {
    match *quitting {
        Quitting::AskingAboutWork(question, go_on) => {
            let answers = [(Consent::Proceed, "Stop it and quit"), (Consent::Cancel, go_on)];
            let Some(answer) = dialogs.ask(ui, "quit", question, &answers) else { return };
            *quitting = Quitting::No;
            if answer == Consent::Proceed {
                requests.write(Request::Leave(Leave::Quit));
            }
        }
        // An edit could no longer be saved, so a dialog without buttons blocks the panel.
        Quitting::Finishing if pending_writes.is_empty() => _ = dialogs.ask::<()>(ui, "quit", "Closing…", &[]),
        _ => {}
    }
}

fn exit_when_idle(
    mut closed: MessageReader<DocumentClosed>,
    mut quitting: ResMut<Quitting>,
    jobs: LongJobs,
    tasks: Res<Tasks>,
    pending_writes: Res<PendingWrites>,
    preferences: Option<Res<PreferencesFile>>,
    mut exits: MessageWriter<AppExit>,
) {
    if closed.read().count() > 0 {
        *quitting = Quitting::Finishing;
        jobs.export.cancel();
        jobs.render.cancel();
    }
    // A cancelled job still has files to remove.
    let writing = jobs.export.is_running()
        || jobs.render.is_running()
        || tasks.is_writing()
        || !pending_writes.is_empty()
        || preferences.is_some_and(|file| file.is_writing());
    if *quitting == Quitting::Finishing && !writing {
        exits.write(AppExit::Success);
    }
}

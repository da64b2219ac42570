//! The schedule in which the editor's systems run, and messages that keep the window awake until they are handled.

use crate::streaming::{serial_schedule, workers::Waker};
use bevy::{app::MainScheduleOrder, ecs::schedule::ScheduleLabel, prelude::*};

/// The editor's schedule. It runs after the UI has been shown, and before streaming.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
pub struct Editing;

/// The steps of [`Editing`], in order.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum EditStep {
    /// Finished tasks become messages.
    Collect,
    /// Features act on their messages.
    Act,
    /// Edits are recorded, and the document is opened, saved and autosaved.
    Record,
    /// Features bring their own state up to date with the document.
    Follow,
    /// The latest notice is chosen, the preferences are stored, and the editor may quit.
    Finish,
}

pub(super) fn plugin(app: &mut App) {
    use EditStep::*;
    app.add_schedule(serial_schedule(Editing)).configure_sets(Editing, (Collect, Act, Record, Follow, Finish).chain());
    app.world_mut().resource_mut::<MainScheduleOrder>().insert_after(PostUpdate, Editing);
}

pub trait AddEditorMessage {
    /// Registers a message as `add_message` does, and runs one more frame after each one is sent. So every reader sees
    /// the message, and the panel shows its effect, before the window sleeps.
    fn add_editor_message<M: Message>(&mut self) -> &mut Self;
}

impl AddEditorMessage for App {
    fn add_editor_message<M: Message>(&mut self) -> &mut Self {
        self.add_message::<M>().add_systems(Editing, wake_after::<M>.after(EditStep::Finish))
    }
}

fn wake_after<M: Message>(mut messages: MessageReader<M>, waker: Res<Waker>) {
    if messages.read().count() > 0 {
        waker.wake();
    }
}

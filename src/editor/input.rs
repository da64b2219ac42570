//! Corrects two things in how `bevy_egui` 0.42 hands the keyboard to egui.

use bevy::{
    input::keyboard::{Key, KeyboardFocusLost, KeyboardInput},
    prelude::*,
};
use bevy_egui::{EguiInput, EguiInputSet, EguiPreUpdateSet, egui, input::ModifierKeysState};

pub(super) fn plugin(app: &mut App) {
    app.add_systems(
        PreUpdate,
        keep_modifiers_with_their_key.after(EguiInputSet::InitReading).before(EguiInputSet::ReadBevyMessages),
    )
    .add_systems(
        PreUpdate,
        drop_unchanged_modifiers.after(EguiPreUpdateSet::ProcessInput).before(EguiPreUpdateSet::BeginPass),
    );
}

/// It gives every key the modifiers of the frame's end, so a quick Ctrl-Z within one slow frame would be a plain Z.
fn keep_modifiers_with_their_key(
    mut keys: MessageReader<KeyboardInput>,
    mut focus_lost: MessageReader<KeyboardFocusLost>,
    mut state: ResMut<ModifierKeysState>,
    mut held: Local<[bool; 4]>,
) {
    let mut at_first_press = None;
    for key in keys.read() {
        match [Key::Shift, Key::Control, Key::Alt, Key::Super].iter().position(|modifier| *modifier == key.logical_key)
        {
            Some(modifier) => held[modifier] = key.state.is_pressed(),
            None => at_first_press = at_first_press.or(key.state.is_pressed().then_some(*held)),
        }
    }
    if focus_lost.read().count() > 0 {
        *held = [false; 4];
    }
    [state.shift, state.ctrl, state.alt, state.win] = at_first_press.unwrap_or(*held);
}

/// It reports the modifiers as changed in every frame, and egui answers any event by asking for another frame.
fn drop_unchanged_modifiers(mut input: Single<&mut EguiInput>, mut last: Local<egui::Modifiers>) {
    input.events.retain(
        |event| !matches!(event, egui::Event::ModifiersChanged(now) if std::mem::replace(&mut *last, *now) == *now),
    );
}

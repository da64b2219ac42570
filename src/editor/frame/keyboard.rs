//! Corrects the keyboard's events on their way from the window to egui.

use super::{
    held_keys::{HeldKeys, KeyAction},
    parts::{Ecs, log_failure},
    ui_state::UiState,
};
use bevy::{
    ecs::message::MessageCursor,
    input::keyboard::{Key, KeyboardFocusLost, KeyboardInput},
    prelude::*,
    window::WindowEvent,
};
use bevy_egui::{
    EguiGlobalSettings, EguiInput, EguiInputSet, EguiPreUpdateSet, egui,
    helpers::bevy_to_egui_physical_key,
    input::{ModifierKeysState, write_keyboard_input_messages_system},
};

pub fn plugin(app: &mut App) {
    app.world_mut()
        .resource_mut::<EguiGlobalSettings>()
        .input_system_settings
        .run_write_keyboard_input_messages_system = false;
    let before_egui_reads =
        pass_keys_with_their_modifiers.after(EguiInputSet::InitReading).before(EguiInputSet::ReadBevyMessages);
    let after_egui_reads = (drop_unchanged_modifiers, drop_suppressed_keys)
        .after(EguiPreUpdateSet::ProcessInput)
        .before(EguiPreUpdateSet::BeginPass);
    app.add_systems(PreUpdate, (before_egui_reads, after_egui_reads));
}

/// Hides from egui the keys that were held during a flight; see [`HeldKeys`]. This reads the window's raw events,
/// since only those keep the order of keys and buttons within one slow frame.
fn drop_suppressed_keys(
    mut events: MessageReader<WindowEvent>,
    mut input: Single<&mut EguiInput>,
    state: Res<UiState>,
    mut keys: Local<HeldKeys>,
    mut right_button: Local<bool>,
) {
    // Flight ends in the frame after the right button's release, or at Esc.
    let mut flying = state.camera_is_flying || *right_button;
    let mut actions = Vec::new();
    for event in events.read() {
        if flying {
            keys.suppress_held();
        }
        match event {
            WindowEvent::MouseButtonInput(click) if click.button == MouseButton::Right => {
                *right_button = click.state.is_pressed();
                flying = *right_button;
            }
            WindowEvent::KeyboardInput(key) if key.state.is_pressed() => {
                actions.push((bevy_to_egui_physical_key(&key.key_code), keys.press(key.key_code)));
            }
            WindowEvent::KeyboardInput(key) => keys.release(key.key_code),
            WindowEvent::KeyboardFocusLost(_) => {
                *keys = HeldKeys::default();
                *right_button = false;
            }
            _ => {}
        }
    }
    if flying {
        keys.suppress_held();
    }

    for mut event in std::mem::take(&mut input.events) {
        if let egui::Event::Key { pressed: true, physical_key, modifiers, .. } = &mut event
            && let Some(index) = actions.iter().position(|(key, _)| key == physical_key)
        {
            match actions.remove(index).1 {
                KeyAction::Drop => continue,
                KeyAction::WithoutCommand => *modifiers = egui::Modifiers { shift: modifiers.shift, ..default() },
                KeyAction::Pass => {}
            }
        }
        input.events.push(event);
    }
}

/// Whether Shift, Ctrl, Alt and Super are down, in that order.
type HeldModifiers = [bool; 4];

/// Passes each key to egui with the modifiers that were down when it was pressed.
///
/// `bevy_egui` 0.42 gives every key the modifiers of the frame's end. Within one slow frame, a quick Ctrl-Z would be a
/// plain Z, or the letters after a Ctrl-A would be shortcuts. So its system is run here, for one key at a time.
fn pass_keys_with_their_modifiers(
    ecs: &mut Ecs,
    mut unread: Local<MessageCursor<KeyboardInput>>,
    mut unread_focus_losses: Local<MessageCursor<KeyboardFocusLost>>,
    mut private_queue: Local<Messages<KeyboardInput>>,
    mut held: Local<HeldModifiers>,
) {
    let keys: Vec<_> = unread.read(ecs.resource()).cloned().collect();
    // Until the queues are swapped back, `bevy_egui`'s system reads the private queue in place of the window's.
    let mut swap_queues = |ecs: &mut Ecs| std::mem::swap(&mut *private_queue, &mut *ecs.resource_mut());
    swap_queues(ecs);
    let mut at_first_press = None;
    for key in keys {
        match [Key::Shift, Key::Control, Key::Alt, Key::Super].iter().position(|modifier| *modifier == key.logical_key)
        {
            Some(modifier) => held[modifier] = key.state.is_pressed(),
            None => at_first_press = at_first_press.or(key.state.is_pressed().then_some(*held)),
        }
        set_modifiers(ecs, *held);
        ecs.write_message(key);
        log_failure(ecs.run_system_cached(write_keyboard_input_messages_system));
    }
    ecs.resource_mut::<Messages<KeyboardInput>>().update();
    swap_queues(ecs);
    if unread_focus_losses.read(ecs.resource()).count() > 0 {
        *held = HeldModifiers::default();
    }
    set_modifiers(ecs, at_first_press.unwrap_or(*held));
}

fn set_modifiers(ecs: &mut Ecs, [shift, ctrl, alt, win]: HeldModifiers) {
    let mut state = ecs.resource_mut::<ModifierKeysState>();
    state.shift = shift;
    state.ctrl = ctrl;
    state.alt = alt;
    state.win = win;
}

/// Drops the events that would keep the window awake: `bevy_egui` 0.42 reports the modifiers as changed in every frame,
/// and egui answers any event by asking for another frame.
fn drop_unchanged_modifiers(mut input: Single<&mut EguiInput>, mut last: Local<egui::Modifiers>) {
    for event in std::mem::take(&mut input.events) {
        match event {
            egui::Event::ModifiersChanged(now) if now == *last => continue,
            egui::Event::ModifiersChanged(now) => *last = now,
            _ => {}
        }
        input.events.push(event);
    }
}

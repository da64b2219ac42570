//! The menu bar, and the keys that do what its entries do.

use super::view::toggle_tour;
use crate::{
    World,
    editor::{
        actions::{Leave, Purpose},
        state::{Editor, Tab},
    },
    files,
};
use bevy_egui::egui::{self, Key, KeyboardShortcut, Modifiers, Ui};

struct Command {
    menu: &'static str,
    name: &'static str,
    keys: KeyboardShortcut,
    run: fn(&mut Editor),
}

const fn command(
    menu: &'static str,
    name: &'static str,
    modifiers: Modifiers,
    key: Key,
    run: fn(&mut Editor),
) -> Command {
    Command { menu, name, keys: KeyboardShortcut::new(modifiers, key), run }
}

const CONTROL: Modifiers = Modifiers::COMMAND;
const CONTROL_SHIFT: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);
const ALONE: Modifiers = Modifiers::NONE;

const COMMANDS: &[Command] = &[
    command("File", "New", CONTROL, Key::N, |editor| editor.ask_to_leave(Leave::Preset(World::DEFAULT_PRESET))),
    command("File", "Open…", CONTROL, Key::O, |editor| editor.choose_file(Purpose::Open)),
    command("File", "Save", CONTROL, Key::S, |editor| editor.save(None)),
    command("File", "Save As…", CONTROL_SHIFT, Key::S, |editor| editor.choose_file(Purpose::SaveAs(None))),
    command("File", "Import heightmap…", CONTROL, Key::I, |editor| editor.choose_file(Purpose::Import)),
    command("File", "Export…", CONTROL, Key::E, |editor| editor.preferences.tab = Tab::Export),
    command("File", "Screenshot…", ALONE, Key::F12, |editor| editor.choose_file(Purpose::Screenshot)),
    command("File", "Quit", CONTROL, Key::Q, |editor| editor.ask_to_leave(Leave::Quit)),
    command("Edit", "Undo", CONTROL, Key::Z, |editor| editor.document.undo()),
    command("Edit", "Redo", CONTROL_SHIFT, Key::Z, |editor| editor.document.redo()),
    command("Edit", "Roll a new seed", CONTROL, Key::R, Editor::new_seed),
    command("Camera", "Back to the start view", ALONE, Key::Home, |editor| {
        editor.pilot.jump(&editor.document.world.view)
    }),
    command("Camera", "Walk or fly", ALONE, Key::G, |editor| editor.pilot.walking ^= true),
    command("Camera", "Start or stop the tour", ALONE, Key::T, toggle_tour),
    command("Window", "Show or hide the map", ALONE, Key::M, |editor| editor.preferences.show_map ^= true),
    command("Window", "Show or hide the figures", ALONE, Key::F3, |editor| editor.preferences.show_figures ^= true),
    command("Help", "Shortcuts", ALONE, Key::F1, |editor| editor.scratch.shortcuts_open ^= true),
];

const GESTURES: &[(&str, &str)] = &[
    ("Hold the right button", "Look around and fly"),
    ("Esc", "Fly without holding it, or stop"),
    ("W A S D", "In flight: move"),
    ("Space, Ctrl", "In flight: up, down"),
    ("Shift, wheel", "In flight: faster, set the speed"),
    ("Middle drag, or Alt and left drag", "Orbit"),
    ("Shift and middle drag", "Pan"),
    ("Wheel, or Ctrl and middle drag", "Zoom"),
    ("Left drag", "Brush tab: paint. Shift inverts"),
    ("[ and ]", "Brush tab: smaller, larger"),
];

pub fn shortcuts(context: &egui::Context, editor: &mut Editor) {
    let (flying, busy) = (editor.pilot.is_flying(), editor.scratch.busy);
    if flying {
        // Space and the arrows belong to the camera now, not to the last button or slider.
        context.memory_mut(|memory| memory.focused().into_iter().for_each(|focused| memory.surrender_focus(focused)));
    }
    if editor.question.is_some() || editor.scratch.chooser.is_some() {
        editor.pilot.latched = false;
        return;
    }
    if !busy && !editor.in_studio() && context.input(|input| input.key_pressed(Key::Escape)) {
        editor.pilot.latched ^= true;
    }
    // Those with Shift come first, since Ctrl-Z would match Ctrl-Shift-Z as well.
    for command in COMMANDS.iter().rev() {
        // In flight Ctrl means down. A text field has its own letters and its own undo.
        let plain = command.keys.modifiers == ALONE;
        let allowed = (plain || !flying) && (!busy || (!plain && command.menu == "File"));
        if allowed && context.input_mut(|input| input.consume_shortcut(&command.keys)) {
            (command.run)(editor);
        }
    }
    if !busy && !flying && context.input_mut(|input| input.consume_key(CONTROL, Key::Y)) {
        editor.document.redo();
    }
}

pub fn bar(ui: &mut Ui, editor: &mut Editor) {
    egui::MenuBar::new().ui(ui, |ui| {
        for entries in COMMANDS.chunk_by(|a, b| a.menu == b.menu) {
            ui.menu_button(entries[0].menu, |ui| {
                for command in entries {
                    let enabled = match command.name {
                        "Undo" => editor.document.can_undo(),
                        "Redo" => editor.document.can_redo(),
                        _ => true,
                    };
                    if ui
                        .add_enabled(
                            enabled,
                            egui::Button::new(command.name).shortcut_text(ui.ctx().format_shortcut(&command.keys)),
                        )
                        .clicked()
                    {
                        (command.run)(editor);
                    }
                    if command.name == "Open…" {
                        ui.add_enabled_ui(!editor.preferences.recent.is_empty(), |ui| {
                            ui.menu_button("Open recent", |ui| recent(ui, editor))
                        });
                    }
                }
            });
        }
    });
}

fn recent(ui: &mut Ui, editor: &mut Editor) {
    for path in editor.preferences.recent.clone() {
        if ui.button(files::name(&path)).on_hover_text(path.to_string_lossy()).clicked() {
            editor.ask_to_leave(Leave::Open(path));
        }
    }
}

pub fn shortcut_list(context: &egui::Context, editor: &mut Editor) {
    let window =
        egui::Window::new("Shortcuts").open(&mut editor.scratch.shortcuts_open).collapsible(false).vscroll(true);
    window.default_size([430.0, 590.0]).default_pos([420.0, 40.0]).show(context, |ui| {
        egui::Grid::new("shortcuts").striped(true).show(ui, |ui| {
            let commands = COMMANDS
                .iter()
                .map(|command| (context.format_shortcut(&command.keys), command.name.trim_end_matches('…')));
            for (keys, effect) in GESTURES.iter().map(|&(keys, effect)| (keys.to_owned(), effect)).chain(commands) {
                ui.strong(keys);
                ui.label(effect);
                ui.end_row();
            }
        });
    });
}

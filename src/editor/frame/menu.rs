//! The menu bar, the keyboard shortcuts of its entries, and the window that lists all shortcuts.

use super::{
    dialogs::Dialogs,
    key_names::{shortcut, with_key_names},
    parts::{AddParts, Ecs, Slot, UiInput, log_failure},
    ui_state::UiState,
};
use bevy::{ecs::system::SystemId, prelude::*};
use bevy_egui::egui::{self, Key, KeyboardShortcut, Modifiers, Ui};

pub const NO_MODIFIERS: Modifiers = Modifiers::NONE;
/// Ctrl, or Cmd on macOS.
pub const CONTROL: Modifiers = Modifiers::COMMAND;
pub const CONTROL_SHIFT: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Menu {
    File,
    Edit,
    Camera,
    Window,
    Help,
}

#[derive(Clone)]
pub struct MenuEntry {
    menu: Menu,
    /// A menu sorts its entries by this number. Leave gaps for later entries.
    position: u32,
    name: &'static str,
    /// The entry's shortcuts. The menu shows only the first.
    keys: Vec<KeyboardShortcut>,
    enabled: fn(&Ecs) -> bool,
}

impl MenuEntry {
    pub fn new(menu: Menu, position: u32, name: &'static str) -> Self {
        Self { menu, position, name, keys: Vec::new(), enabled: |_| true }
    }

    /// Adds a shortcut.
    pub fn keys(mut self, modifiers: Modifiers, key: Key) -> Self {
        self.keys.push(KeyboardShortcut::new(modifiers, key));
        self
    }

    pub fn enabled_if(self, enabled: fn(&Ecs) -> bool) -> Self {
        Self { enabled, ..self }
    }
}

#[derive(Clone, Copy)]
enum MenuAction {
    Run(SystemId),
    Submenu(SystemId<UiInput>),
}

#[derive(Resource, Clone, Default)]
struct Menus(Vec<(MenuEntry, MenuAction)>);

/// The controls that are not menu entries, such as drags in the viewport, for the list of shortcuts.
#[derive(Resource, Default)]
struct Gestures {
    /// Each gesture's keys, and what they do.
    all: Vec<(&'static str, &'static str)>,
    is_list_open: bool,
}

/// Lets a feature's plugin add to the menus and to the list of shortcuts.
pub trait AddToMenu {
    fn add_menu_entry<M>(&mut self, entry: MenuEntry, run: impl IntoSystem<(), (), M> + 'static) -> &mut Self;
    fn add_submenu<M>(&mut self, entry: MenuEntry, show: impl IntoSystem<UiInput, (), M> + 'static) -> &mut Self;
    /// Adds lines to the list of shortcuts. Each is the keys, as [`with_key_names`] takes them, and what they do.
    fn add_gestures(&mut self, gestures: &[(&'static str, &'static str)]) -> &mut Self;
}

impl AddToMenu for App {
    fn add_menu_entry<M>(&mut self, entry: MenuEntry, run: impl IntoSystem<(), (), M> + 'static) -> &mut Self {
        let action = MenuAction::Run(self.register_system(run));
        insert(self, entry, action)
    }

    fn add_submenu<M>(&mut self, entry: MenuEntry, show: impl IntoSystem<UiInput, (), M> + 'static) -> &mut Self {
        let action = MenuAction::Submenu(self.register_system(show));
        insert(self, entry, action)
    }

    fn add_gestures(&mut self, gestures: &[(&'static str, &'static str)]) -> &mut Self {
        self.world_mut().resource_mut::<Gestures>().all.extend(gestures);
        self
    }
}

fn insert(app: &mut App, entry: MenuEntry, action: MenuAction) -> &mut App {
    let mut menus = app.world_mut().resource_mut::<Menus>();
    menus.0.push((entry, action));
    menus.0.sort_by_key(|(entry, _)| (entry.menu, entry.position));
    app
}

/// Makes the system for a menu entry that only sends `message`.
pub fn message_sender<M: Message + Clone>(message: M) -> impl FnMut(MessageWriter<M>) {
    move |mut writer| _ = writer.write(message.clone())
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Menus>()
        .init_resource::<Gestures>()
        .add_part(Slot::Floating, show_shortcut_list)
        .add_menu_entry(
            MenuEntry::new(Menu::Help, 10, "Shortcuts").keys(NO_MODIFIERS, Key::F1),
            |mut gestures: ResMut<Gestures>| gestures.is_list_open = !gestures.is_list_open,
        );
}

/// Runs the menu entries whose shortcuts were pressed in this frame.
pub(super) fn run_shortcuts(context: &egui::Context, ecs: &mut Ecs) {
    let &UiState { keyboard_busy, camera_is_flying, .. } = ecs.resource();
    if camera_is_flying && let Some(focused) = context.memory(|memory| memory.focused()) {
        // Space and the arrows belong to the viewport now, not to the last button or slider.
        context.memory_mut(|memory| memory.surrender_focus(focused));
    }
    if ecs.resource::<Dialogs>().is_open() {
        return;
    }
    // While the list of shortcuts is open, Esc closes it and does not start flight.
    let mut gestures = ecs.resource_mut::<Gestures>();
    if gestures.is_list_open
        && !keyboard_busy
        && !camera_is_flying
        && context.input_mut(|input| input.consume_key(NO_MODIFIERS, Key::Escape))
    {
        gestures.is_list_open = false;
    }
    let mut shortcuts = Vec::new();
    for (entry, action) in &ecs.resource::<Menus>().0 {
        let MenuAction::Run(system) = *action else { continue };
        for &keys in &entry.keys {
            let has_no_modifiers = keys.modifiers == NO_MODIFIERS;
            // A text field needs the letters and has its own undo, so only the File menu's shortcuts work there. In
            // flight, Ctrl moves the camera.
            let allowed = if keyboard_busy {
                !has_no_modifiers && entry.menu == Menu::File
            } else {
                has_no_modifiers || !camera_is_flying
            };
            if allowed {
                shortcuts.push((keys, system));
            }
        }
    }
    // Shortcuts with Shift are tried first, since Ctrl-Z would also match a press of Ctrl-Shift-Z.
    shortcuts.sort_by_key(|(keys, _)| !keys.modifiers.shift);
    for (keys, system) in shortcuts {
        if context.input_mut(|input| input.consume_shortcut(&keys)) {
            log_failure(ecs.run_system(system));
        }
    }
}

pub(super) fn show_bar(ui: &mut Ui, ecs: &mut Ecs) {
    let menus = ecs.resource::<Menus>().clone();
    egui::MenuBar::new().ui(ui, |ui| {
        for entries in menus.0.chunk_by(|(a, _), (b, _)| a.menu == b.menu) {
            ui.menu_button(format!("{:?}", entries[0].0.menu), |ui| {
                for (entry, action) in entries {
                    show_entry(ui, entry, *action, ecs);
                }
            });
        }
    });
}

fn show_entry(ui: &mut Ui, entry: &MenuEntry, action: MenuAction, ecs: &mut Ecs) {
    let enabled = (entry.enabled)(ecs);
    match action {
        MenuAction::Run(system) => {
            let keys = entry.keys.first().map(|keys| shortcut(ui.ctx(), keys)).unwrap_or_default();
            if ui.add_enabled(enabled, egui::Button::new(entry.name).shortcut_text(keys)).clicked() {
                log_failure(ecs.run_system(system));
            }
        }
        MenuAction::Submenu(part) => {
            ui.add_enabled_ui(enabled, |ui| {
                ui.menu_button(entry.name, |ui| log_failure(ecs.run_system_with(part, ui)))
            });
        }
    }
}

fn show_shortcut_list(InMut(ui): InMut<Ui>, mut gestures: ResMut<Gestures>, menus: Res<Menus>) {
    let Gestures { all, is_list_open } = &mut *gestures;
    let window = egui::Window::new("Shortcuts").open(is_list_open).collapsible(false).vscroll(true);
    window.default_size([430.0, 610.0]).default_pos([420.0, 40.0]).show(ui.ctx(), |ui| {
        let mut rows: Vec<_> = all.iter().map(|&(keys, effect)| (with_key_names(ui.ctx(), keys), effect)).collect();
        for (entry, _) in &menus.0 {
            if let Some(keys) = entry.keys.first() {
                rows.push((shortcut(ui.ctx(), keys), entry.name.trim_end_matches('…')));
            }
        }
        egui::Grid::new("shortcuts").striped(true).show(ui, |ui| {
            for (keys, effect) in rows {
                ui.strong(keys);
                ui.label(effect);
                ui.end_row();
            }
        });
    });
}

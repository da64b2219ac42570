//! The menu bar, the keys that do what its entries do, and the list of all keys.

use super::{
    dialogs::Dialogs,
    key_names::{named, shortcut},
    parts::{AddParts, Ecs, Slot, UiInput, report},
    ui_state::UiState,
};
use bevy::{ecs::system::SystemId, prelude::*};
use bevy_egui::egui::{self, Key, KeyboardShortcut, Modifiers, Ui};

pub const ALONE: Modifiers = Modifiers::NONE;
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
    /// Entries are sorted by it. Leave gaps.
    position: u32,
    name: &'static str,
    /// The menu shows the first.
    keys: Vec<KeyboardShortcut>,
    enabled: fn(&Ecs) -> bool,
}

impl MenuEntry {
    pub fn new(menu: Menu, position: u32, name: &'static str) -> Self {
        Self { menu, position, name, keys: Vec::new(), enabled: |_| true }
    }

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

/// What the pointer and the keys do outside the menus, for the list of shortcuts.
#[derive(Resource, Default)]
struct Gestures {
    all: Vec<(&'static str, &'static str)>,
    listed: bool,
}

pub trait AddToMenu {
    fn add_menu_entry<M>(&mut self, entry: MenuEntry, run: impl IntoSystem<(), (), M> + 'static) -> &mut Self;
    fn add_submenu<M>(&mut self, entry: MenuEntry, show: impl IntoSystem<UiInput, (), M> + 'static) -> &mut Self;
    /// Each is the keys, as [`named`] takes them, and what they do.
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

/// A system for an entry that only sends a message.
pub fn sends<M: Message + Clone>(message: M) -> impl FnMut(MessageWriter<M>) {
    move |mut writer| _ = writer.write(message.clone())
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Menus>().init_resource::<Gestures>().add_part(Slot::Floating, list_shortcuts).add_menu_entry(
        MenuEntry::new(Menu::Help, 10, "Shortcuts").keys(ALONE, Key::F1),
        |mut gestures: ResMut<Gestures>| gestures.listed = !gestures.listed,
    );
}

pub(super) fn take_shortcuts(context: &egui::Context, ecs: &mut Ecs) {
    let &UiState { busy, keys_captured, .. } = ecs.resource();
    if keys_captured && let Some(focused) = context.memory(|memory| memory.focused()) {
        // Space and the arrows belong to the viewport now, not to the last button or slider.
        context.memory_mut(|memory| memory.surrender_focus(focused));
    }
    if ecs.resource::<Dialogs>().is_open() {
        return;
    }
    // Esc closes the list of keys before it starts a flight.
    let mut gestures = ecs.resource_mut::<Gestures>();
    if gestures.listed && !busy && !keys_captured && context.input_mut(|input| input.consume_key(ALONE, Key::Escape)) {
        gestures.listed = false;
    }
    let mut shortcuts = Vec::new();
    for (entry, action) in &ecs.resource::<Menus>().0 {
        let MenuAction::Run(system) = *action else { continue };
        for &keys in &entry.keys {
            let plain = keys.modifiers == ALONE;
            // A text field has its own letters and its own undo.
            let allowed = if busy { !plain && entry.menu == Menu::File } else { plain || !keys_captured };
            if allowed {
                shortcuts.push((keys, system));
            }
        }
    }
    // Those with Shift come first, since Ctrl-Z would match Ctrl-Shift-Z as well.
    shortcuts.sort_by_key(|(keys, _)| !keys.modifiers.shift);
    for (keys, system) in shortcuts {
        if context.input_mut(|input| input.consume_shortcut(&keys)) {
            report(ecs.run_system(system));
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
                report(ecs.run_system(system));
            }
        }
        MenuAction::Submenu(part) => {
            ui.add_enabled_ui(enabled, |ui| ui.menu_button(entry.name, |ui| report(ecs.run_system_with(part, ui))));
        }
    }
}

fn list_shortcuts(InMut(ui): InMut<Ui>, mut gestures: ResMut<Gestures>, menus: Res<Menus>) {
    let Gestures { all, listed } = &mut *gestures;
    let window = egui::Window::new("Shortcuts").open(listed).collapsible(false).vscroll(true);
    window.default_size([430.0, 610.0]).default_pos([420.0, 40.0]).show(ui.ctx(), |ui| {
        let mut rows: Vec<_> = all.iter().map(|&(keys, effect)| (named(ui.ctx(), keys), effect)).collect();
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

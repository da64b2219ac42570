//! Drives the editor in a test: it clicks, types and waits, as an artist would.

use crate::{
    editor::{
        Folders, Launch, LoadedWorld, add_features,
        document::{
            history::Document,
            persistence::Persistence,
            requests::{Leave, Request},
        },
        frame::{layout, notice::ShownNotice, preferences::Preferences, window::WindowTitle},
        insert_resources,
        scene::Adapter,
    },
    render::gpu::Gpu,
    streaming::{building::Backlog, camera::Camera, inputs::StreamSettings, quality::Quality, shown::ShownWorld},
};
use bevy::{
    ecs::component::Mutable,
    prelude::{App, Component, Message, Mut, Resource},
};
use bevy_egui::egui::{self, Key, Modifiers, accesskit::Role};
use egui_kittest::{Harness, kittest::Queryable};
use std::{
    path::Path,
    time::{Duration, Instant},
};
use timberline_world::World;

/// The size of a window so tall that no control is scrolled out of reach.
pub const TALL_WINDOW: [f32; 2] = [1280.0, 1800.0];

/// An editor without a window, inside egui's test harness.
pub struct Driver(pub Harness<'static, App>);

impl Driver {
    /// Opens the `alpine` preset, with no graphics device and no stored preferences.
    pub fn on_alpine() -> Self {
        Self::open(TALL_WINDOW, None, None)
    }

    /// Opens `file`, or else the `alpine` preset. `home` is the folder for the editor's preferences and autosaves.
    pub fn open(size: [f32; 2], file: Option<&Path>, home: Option<&Path>) -> Self {
        let opened =
            file.map_or_else(|| World::preset("alpine").map(LoadedWorld::untitled), LoadedWorld::read).unwrap();
        let launch =
            Launch { world: World::clone(&opened.world), opened, heightmap: None, quality: None, benchmark: false };
        let folders =
            home.map(|home| Folders { preferences: home.join("preferences.ron"), recovery: home.join("recovery") });
        let mut app = App::new();
        insert_resources(&mut app, launch, folders);
        app.init_resource::<Adapter>().add_plugins(add_features);
        app.world_mut().resource_mut::<Preferences>().native_dialogs = false;
        let frame = |ui: &mut egui::Ui, app: &mut App| {
            layout::show(ui, app.world_mut());
            app.update();
        };
        let mut harness = Harness::builder().with_size(size).build_ui_state(frame, app);
        harness.run_steps(3);
        Self(harness)
    }

    /// Opens a preset with a graphics device, and waits until there is ground to point at.
    pub fn with_ground(preset: &'static str) -> Self {
        let mut editor = Self::open([1280.0, 1000.0], None, None);
        editor.send(Request::Leave(Leave::Preset(preset)));
        editor.wait(|editor| *editor.world() == World::preset(preset).unwrap());
        let ecs = editor.0.state_mut().world_mut();
        ecs.resource_mut::<StreamSettings>().quality = Quality::Low;
        ecs.insert_resource(Gpu::headless().unwrap());
        editor.settle();
        editor
    }

    /// Waits until streaming has built the present world.
    pub fn settle(&mut self) {
        self.0.run_steps(3);
        let is_shown = |editor: &Self| {
            editor
                .0
                .state()
                .world()
                .get_resource::<ShownWorld>()
                .is_some_and(|shown| shown.landscape.world == *editor.world())
        };
        self.wait(|editor| is_shown(editor) && editor.get::<Backlog>().is_empty());
    }

    /// Clicks a point of the window, and waits for the ground to be rebuilt.
    pub fn click_at(&mut self, point: egui::Pos2) {
        self.drag(point, egui::Vec2::ZERO);
        self.settle();
    }

    pub fn get<R: Resource>(&self) -> &R {
        self.0.state().world().resource()
    }

    /// The component of the one entity that has it.
    pub fn component<C: Component<Mutability = Mutable>>(&mut self) -> Mut<'_, C> {
        let ecs = self.0.state_mut().world_mut();
        ecs.query::<&mut C>().single_mut(ecs).unwrap()
    }

    pub fn camera(&self) -> Camera {
        let ecs = self.0.state().world();
        *ecs.try_query::<&Camera>().unwrap().single(ecs).unwrap()
    }

    pub fn send(&mut self, message: impl Message) {
        self.0.state_mut().world_mut().write_message(message);
        self.0.run_steps(2);
    }

    pub fn world(&self) -> &World {
        &self.get::<Document>().world
    }

    pub fn edit(&mut self, change: impl FnOnce(&mut World)) {
        change(&mut self.0.state_mut().world_mut().resource_mut::<Document>().world);
        self.0.run_steps(2);
    }

    pub fn is_unsaved(&self) -> bool {
        self.get::<Persistence>().is_unsaved(self.get())
    }

    pub fn title(&self) -> &str {
        &self.get::<WindowTitle>().0
    }

    pub fn notice(&self) -> &str {
        self.get::<ShownNotice>().0.as_ref().map_or("", |notice| &notice.text)
    }

    /// Whether any widget's label contains `label`.
    pub fn shows(&self, label: &str) -> bool {
        self.0.query_all_by_label_contains(label).next().is_some()
    }

    /// Runs frames until `done` returns true. Fails the test after a minute.
    pub fn wait(&mut self, done: impl Fn(&Self) -> bool) {
        let start = Instant::now();
        while !done(self) {
            assert!(start.elapsed() < Duration::from_secs(60), "gave up; the notice is {:?}", self.notice());
            std::thread::sleep(Duration::from_millis(10));
            self.0.step();
        }
        if self.0.state().should_exit().is_none() {
            self.0.run_steps(3);
        }
    }

    pub fn wait_for_notice(&mut self, words: &str) {
        self.wait(|editor| editor.notice().contains(words));
    }

    /// Clicks each label in turn, as soon as it is shown. Of several widgets with one label the last is clicked, since
    /// that is the one in a dialog.
    pub fn click(&mut self, labels: &[&str]) {
        for label in labels {
            self.wait(|editor| editor.0.query_all_by_label(label).next().is_some());
            self.0.get_all_by_label(label).next_back().unwrap().click();
            self.0.run_steps(4);
        }
    }

    /// Clicks the checkbox with this label.
    pub fn toggle(&mut self, label: &str) {
        self.wait(|editor| editor.0.query_all_by_role_and_label(Role::CheckBox, label).next().is_some());
        self.0.get_all_by_role_and_label(Role::CheckBox, label).next_back().unwrap().click();
        self.0.run_steps(4);
    }

    pub fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.0.key_press_modifiers(modifiers, key);
        self.0.run_steps(2);
    }

    /// Replaces the field's text, and presses Enter.
    pub fn type_into(&mut self, role: Role, label: &str, text: &str) {
        self.begin_typing(role, label, text);
        self.press(Modifiers::NONE, Key::Enter);
    }

    /// Replaces the field's text, and leaves the keyboard focus in the field.
    pub fn begin_typing(&mut self, role: Role, label: &str, text: &str) {
        self.wait(|editor| editor.0.query_all_by_role_and_label(role, label).next().is_some());
        self.0.get_all_by_role_and_label(role, label).next().unwrap().focus();
        self.0.run_steps(2);
        self.press(Modifiers::COMMAND, Key::A);
        self.0.event(egui::Event::Text(text.into()));
        self.0.run_steps(2);
    }

    /// Answers the built-in file dialog.
    pub fn choose_file(&mut self, path: &Path) {
        self.type_into(Role::TextInput, "File name", path.to_str().unwrap());
    }

    pub fn drag(&mut self, from: egui::Pos2, by: egui::Vec2) {
        self.0.hover_at(from);
        self.0.drag_at(from);
        for step in 1..=4 {
            self.0.hover_at(from + by * step as f32 / 4.0);
        }
        self.0.drop_at(from + by);
        self.0.run_steps(3);
    }

    /// Presses the reset button in the row of this slider.
    pub fn reset(&mut self, slider: &str) {
        let row = self.0.get_all_by_role_and_label(Role::Slider, slider).next().unwrap().rect().y_range();
        self.0.get_all_by_label("⟲").find(|reset| row.contains(reset.rect().center().y)).unwrap().click();
        self.0.run_steps(2);
    }

    pub fn wait_for_exit(&mut self) {
        self.wait(|editor| editor.0.state().should_exit().is_some());
    }
}

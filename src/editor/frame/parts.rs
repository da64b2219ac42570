//! The slots in which features put their parts of the UI. A part is an ordinary Bevy system that is handed a `Ui`.

use bevy::{
    ecs::system::{RegisteredSystemError, SystemId},
    prelude::*,
};
use bevy_egui::egui::{Response, Ui};
use ron::value::RawValue;
use serde::{Deserialize, Serialize};

/// Bevy's `World` of entities and resources, under a name that cannot be confused with the artist's `World`.
pub type Ecs = bevy::ecs::world::World;

/// The input of a part in the panel.
pub type UiInput = InMut<'static, Ui>;

/// The input of a part in the viewport: the `Ui`, and the viewport's response to the pointer.
pub type ViewportInput = (InMut<'static, Ui>, InRef<'static, Response>);

#[derive(Clone, Copy)]
pub struct Tab {
    /// The label on the tab's button. It must be one word, because the preferences store it without quotes.
    pub name: &'static str,
    pub help: &'static str,
}

/// The name of the tab that is open.
#[derive(Resource, Clone, Debug, Default, PartialEq)]
pub struct CurrentTab(String);

impl CurrentTab {
    pub fn is(&self, tab: Tab) -> bool {
        self.0 == tab.name
    }

    pub fn open(&mut self, tab: Tab) {
        self.0 = tab.name.into();
    }
}

/// The preferences store the current tab as a bare word, as in `tab: Land`.
impl Serialize for CurrentTab {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match RawValue::from_ron(&self.0) {
            Ok(word) => word.serialize(serializer),
            Err(_) => serializer.serialize_unit(),
        }
    }
}

impl<'de> Deserialize<'de> for CurrentTab {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self(Box::<RawValue>::deserialize(deserializer)?.trim().get_ron().into()))
    }
}

/// Where a part goes, outside the tabs and the viewport.
#[derive(Clone, Copy, PartialEq)]
pub enum Slot {
    /// At the bottom of the panel, below the notice, whichever tab is open.
    Status,
    /// The last line of the panel.
    Footer,
    /// Over everything: dialogs and floating windows.
    Floating,
}

/// When a part of the viewport runs.
#[derive(Clone, Copy, PartialEq)]
pub enum ViewportSlot {
    /// Runs first, and handles the pointer and the keys.
    Tool,
    /// Runs after the tools, and draws over the scene.
    Overlay,
}

/// The registered parts. Each list is in the order in which the plugins added to it.
#[derive(Resource, Clone, Default)]
pub struct Parts {
    pub tabs: Vec<(Tab, SystemId<UiInput>)>,
    panel: Vec<(Slot, SystemId<UiInput>)>,
    viewport: Vec<(ViewportSlot, SystemId<ViewportInput>)>,
}

impl Parts {
    pub(super) fn show(&self, slot: Slot, ui: &mut Ui, ecs: &mut Ecs) {
        for &(_, part) in self.panel.iter().filter(|(part_slot, _)| *part_slot == slot) {
            log_failure(ecs.run_system_with(part, ui));
        }
    }

    pub(super) fn show_in_viewport(&self, slot: ViewportSlot, ui: &mut Ui, response: &Response, ecs: &mut Ecs) {
        for &(_, part) in self.viewport.iter().filter(|(part_slot, _)| *part_slot == slot) {
            log_failure(ecs.run_system_with(part, (ui, response)));
        }
    }
}

/// Logs that a part did not run. That happens only if it asks for a resource that no plugin has added.
pub(super) fn log_failure<I: SystemInput>(outcome: Result<(), RegisteredSystemError<I>>) {
    if let Err(error) = outcome {
        error!("a part of the editor did not run: {error}");
    }
}

/// Lets a feature's plugin register the systems that show its UI.
pub trait AddParts {
    fn add_tab<M>(&mut self, tab: Tab, show: impl IntoSystem<UiInput, (), M> + 'static) -> &mut Self;
    fn add_part<M>(&mut self, slot: Slot, show: impl IntoSystem<UiInput, (), M> + 'static) -> &mut Self;
    fn add_viewport_part<M>(
        &mut self,
        slot: ViewportSlot,
        show: impl IntoSystem<ViewportInput, (), M> + 'static,
    ) -> &mut Self;
}

impl AddParts for App {
    fn add_tab<M>(&mut self, tab: Tab, show: impl IntoSystem<UiInput, (), M> + 'static) -> &mut Self {
        let part = self.register_system(show);
        self.world_mut().resource_mut::<Parts>().tabs.push((tab, part));
        self
    }

    fn add_part<M>(&mut self, slot: Slot, show: impl IntoSystem<UiInput, (), M> + 'static) -> &mut Self {
        let part = self.register_system(show);
        self.world_mut().resource_mut::<Parts>().panel.push((slot, part));
        self
    }

    fn add_viewport_part<M>(
        &mut self,
        slot: ViewportSlot,
        show: impl IntoSystem<ViewportInput, (), M> + 'static,
    ) -> &mut Self {
        let part = self.register_system(show);
        self.world_mut().resource_mut::<Parts>().viewport.push((slot, part));
        self
    }
}

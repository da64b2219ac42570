//! The Place tab's active tool and its selection.

use super::{
    placeable::{KindInfo, POINT_TOOL_HINTS, Placeable},
    thing::{Thing, ThingKind},
};
use crate::editor::frame::{parts::Tab, tasks::MainThreadCallback};
use bevy::prelude::{Commands, Resource};
use std::sync::Arc;
use timberline_models::file::LoadedModel;
use timberline_world::World;

pub const TAB: Tab = Tab { name: "Place", help: "Mountains, lakes, roads, regions, rocks and your own models" };

/// In metres.
pub const DEFAULT_BRUSH_RADIUS: f32 = 100.0;

const SELECTING_HINTS: &[&str] =
    &["Click: pick", "Drag a handle: move, size, turn", "Right button + WASD: fly", "Middle drag: orbit"];

/// What a click on the ground does.
#[derive(Clone)]
pub enum PlaceTool {
    /// Adds a new thing.
    Add(Template),
    /// Adds to the selected thing, such as more points to a path or more paint to a region.
    Extend,
}

/// The settings that a tool's new things start from.
#[derive(Clone)]
pub struct Template {
    pub kind: ThingKind,
    pub entry: Arc<dyn Placeable>,
    /// The label of the button that chose the tool. A template that comes from a file has none.
    pub button_label: Option<String>,
    /// Holding the template's model keeps it in the cache, so that its file is not read again.
    pub _model: Option<Arc<LoadedModel>>,
}

impl Template {
    pub fn new<T: Placeable + Clone + Default>(entry: T) -> Self {
        Self { kind: ThingKind::of::<T>(), entry: Arc::new(entry), button_label: None, _model: None }
    }
}

#[derive(Resource)]
pub struct PlaceState {
    /// Without a tool, a click selects a thing or takes one of its handles.
    pub tool: Option<PlaceTool>,
    pub selected: Option<Thing>,
    /// The radius of the brush that paints regions, in metres.
    pub brush_radius: f32,
    /// Messages from the kinds of things, which wait for [`PlaceState::send_messages`].
    pub outbox: Vec<MainThreadCallback>,
    /// Whether the camera should go to the selected thing.
    pub wants_framing: bool,
}

impl Default for PlaceState {
    fn default() -> Self {
        Self {
            tool: None,
            selected: None,
            brush_radius: DEFAULT_BRUSH_RADIUS,
            outbox: Vec::new(),
            wants_framing: false,
        }
    }
}

impl PlaceState {
    pub fn is_extending(&self) -> bool {
        matches!(self.tool, Some(PlaceTool::Extend))
    }

    /// The thing that clicks on the ground add to.
    pub fn extended_thing(&self) -> Option<Thing> {
        self.selected.filter(|_| self.is_extending())
    }

    /// The label of the button whose tool is active.
    pub fn active_label(&self) -> Option<&str> {
        match &self.tool {
            Some(PlaceTool::Add(template)) => template.button_label.as_deref(),
            _ => None,
        }
    }

    /// The facts about the kind of thing that the tool adds or extends.
    fn tool_info(&self) -> Option<KindInfo> {
        let kind = match self.tool.as_ref()? {
            PlaceTool::Add(template) => template.kind,
            PlaceTool::Extend => self.selected?.kind,
        };
        Some((kind.info)())
    }

    pub fn uses_brush(&self) -> bool {
        self.tool_info().is_some_and(|info| info.uses_brush)
    }

    /// What the pointer and the keys do now, in a few words each.
    pub fn hints(&self) -> &'static [&'static str] {
        match self.tool {
            Some(_) => self.tool_info().map_or(POINT_TOOL_HINTS, |info| info.tool_hints),
            None => SELECTING_HINTS,
        }
    }

    /// Ends the tool. A thing that was being drawn is finished, or removed if there is too little of it.
    pub fn end_tool(&mut self, world: &mut World) {
        if let Some(thing) = self.extended_thing()
            && thing.get(world).is_some_and(|entry| !entry.finish_drawing(thing.index, &mut self.outbox))
        {
            self.remove(thing, world);
        }
        self.tool = None;
    }

    /// Removes a thing from the world, and clears the selection.
    pub fn remove(&mut self, thing: Thing, world: &mut World) {
        thing.remove(world);
        self.selected = None;
        self.tool.take_if(|tool| matches!(tool, PlaceTool::Extend));
    }

    /// Clears the selection if the selected thing has left the world, as it can by an undo.
    pub fn deselect_if_gone(&mut self, world: &World) {
        self.selected.take_if(|thing| !thing.exists(world));
    }

    pub fn send_messages(&mut self, commands: &mut Commands) {
        self.outbox.drain(..).for_each(|message| commands.queue(message));
    }
}

//! What the Place tab has in hand, and what it has selected.

use super::{bends::AddBends, thing::Thing};
use crate::editor::frame::parts::Tab;
use bevy::prelude::Resource;
use std::sync::Arc;
use timberline_models::file::LoadedModel;
use timberline_terrain::{landforms::settings::Landform, paths::settings::PathKind};
use timberline_world::{World, scatter::settings::Prop};

pub const TAB: Tab = Tab { name: "Place", help: "Mountains, lakes, roads, regions, rocks and your own models" };

/// What a click on the ground adds.
#[derive(Clone, PartialEq)]
pub enum PlaceTool {
    Landform(Box<Landform>),
    /// With its model, so that that is not read again.
    Prop(Prop, Option<Arc<LoadedModel>>),
    Path(PathKind),
    Region,
    /// More points on the selected path, or more paint on the selected region.
    Continuing,
}

#[derive(Resource)]
pub struct Placing {
    pub tool: Option<PlaceTool>,
    pub selected: Option<Thing>,
    /// Of the brush that paints regions, in metres.
    pub radius: f32,
    pub wants_bends: Option<AddBends>,
    /// The camera should go to the selected thing.
    pub wants_framing: bool,
}

impl Default for Placing {
    fn default() -> Self {
        Self { tool: None, selected: None, radius: 100.0, wants_bends: None, wants_framing: false }
    }
}

impl Placing {
    pub fn paints_region(&self) -> bool {
        matches!(
            (&self.tool, self.selected),
            (Some(PlaceTool::Region), _) | (Some(PlaceTool::Continuing), Some(Thing::Region(_)))
        )
    }

    /// The number of the path that is being drawn.
    pub fn drawn_path(&self) -> Option<usize> {
        match (&self.tool, self.selected) {
            (Some(PlaceTool::Continuing), Some(Thing::Path(index))) => Some(index),
            _ => None,
        }
    }

    /// Ends the tool. A path of one point is removed, and a road gets the bends that its grade needs.
    pub fn put_down(&mut self, world: &mut World) {
        if let Some((index, path)) = self.drawn_path().and_then(|index| Some((index, world.terrain.paths.get(index)?)))
        {
            if path.points.len() < 2 {
                Thing::Path(index).remove(world);
                self.selected = None;
            } else if path.kind.is_paved() {
                self.wants_bends = Some(AddBends { path: index, was_asked: false });
            }
        }
        self.tool = None;
    }

    pub fn remove(&mut self, thing: Thing, world: &mut World) {
        thing.remove(world);
        self.selected = None;
        self.tool.take_if(|tool| *tool == PlaceTool::Continuing);
    }

    /// What the pointer does now, in a few words each.
    pub fn hints(&self) -> &'static [&'static str] {
        match &self.tool {
            _ if self.paints_region() => &["Drag on the ground: paint", "Shift: erase", "[ ]: radius", "Enter: done"],
            Some(PlaceTool::Landform(_)) => &["Click the ground: place it", "Drag: place and size it", "Esc: cancel"],
            Some(PlaceTool::Prop(..)) => &["Click the ground: place one", "Enter: done"],
            Some(_) => &["Click the ground: add a point", "Drag: draw freely", "Enter: done"],
            None => {
                &["Click: pick", "Drag a handle: move, size, turn", "Right button + WASD: fly", "Middle drag: orbit"]
            }
        }
    }
}

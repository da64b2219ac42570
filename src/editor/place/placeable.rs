//! The trait that every kind of placed thing implements, and the values that pass through it.

use super::{
    handle::{HandleDrag, HandleKind, PlacedHandle},
    outline::OutlineContext,
    pose::{Motion, Pose},
    settings_panel::SettingsPanel,
};
use crate::editor::{
    camera::projection::ViewportProjection,
    frame::{file_dialog::FileDialog, tasks::MainThreadCallback},
};
use bevy::prelude::App;
use bevy_egui::egui::{self, Pos2, Ui};
use glam::{DVec2, DVec3};
use std::sync::Arc;
use timberline_world::{World, references::unique_name};

/// The settings of one thing in the Place tab, such as a landform or a path. A world has a list of each such type.
///
/// The tab knows things only through this trait. Its methods come in five groups: the list, the tool that adds an
/// entry, the entry's area, its handles, and its part of the panel. The defaults describe a thing that has no position.
/// Each `String` error is a sentence for the artist.
pub trait Placeable: Send + Sync + 'static {
    /// The facts that hold for every thing of this kind.
    fn info() -> KindInfo
    where
        Self: Sized;

    /// Adds any systems and messages that only this kind needs.
    fn plugin(_app: &mut App)
    where
        Self: Sized,
    {
    }

    // The world's list, and the entry's row in the panel's list.

    fn list(world: &World) -> &[Self]
    where
        Self: Sized;

    fn list_mut(world: &mut World) -> &mut Vec<Self>
    where
        Self: Sized;

    /// Adds this entry to the world, and returns its index.
    fn add_to(self, world: &mut World) -> Result<usize, String>
    where
        Self: Sized,
    {
        append(world, self)
    }

    /// Removes an entry from the world, with any references to it.
    fn remove_from(world: &mut World, index: usize)
    where
        Self: Sized,
    {
        Self::list_mut(world).remove(index);
    }

    fn name(&self) -> &str;

    fn name_mut(&mut self) -> &mut String;

    /// The word beside the name in the list, such as "Mountain".
    fn kind_label(&self) -> String;

    /// The value behind the row's checkbox, or `None` if the thing cannot be switched off.
    fn enabled_mut(&mut self) -> Option<&mut bool>;

    // The tool.

    /// Adds a thing like this template where the artist has clicked. Returns its index, and how the press goes on.
    fn place(&self, _world: &mut World, _click: &GroundClick) -> Result<(usize, AfterPlacing), String> {
        Err("This is not placed by a click.".into())
    }

    /// Extends the thing at a click. Returns `false` if the click ends the drawing instead.
    fn begin_stroke(&mut self, _stroke: &DrawStroke, _projection: &ViewportProjection) -> Result<bool, String> {
        Ok(false)
    }

    /// Extends the thing toward `pointer` while the button is held, and moves `stroke` on to where it got.
    fn continue_stroke(
        &mut self,
        _stroke: &mut DrawStroke,
        _pointer: Pos2,
        _projection: &ViewportProjection,
    ) -> Result<(), String> {
        Ok(())
    }

    /// The points that are marked while the thing is being drawn. A line joins the last to the pointer.
    fn drawn_points(&self) -> &[[f64; 2]] {
        &[]
    }

    /// Called when the artist stops extending the thing at `index`. Returns `false` if there is too little to keep.
    fn finish_drawing(&self, _index: usize, _outbox: &mut Vec<MainThreadCallback>) -> bool {
        true
    }

    // The area.

    /// Where the thing lies, or `None` if it has no position, or no points yet.
    fn pose(&self) -> Option<Pose> {
        None
    }

    /// Whether a click on the ground at `position` is inside the thing.
    fn covers(&self, _position: DVec2) -> bool {
        false
    }

    /// A click that is near any of these positions on the screen selects the thing.
    fn pick_positions(&self) -> Vec<DVec2> {
        Vec::from_iter(self.pose().map(|pose| pose.centre))
    }

    /// Where a dot marks the thing while it is not selected.
    fn marker_position(&self, _projection: &ViewportProjection) -> Option<DVec2> {
        self.pose().map(|pose| pose.centre)
    }

    /// Draws the thing's outline while it is selected.
    fn draw_outline(&self, _context: &mut OutlineContext) {}

    // The handles. Every thing with a pose has Move, Size and Turn.

    /// Puts the thing where `motion` takes `original`, which is the thing as it was when the drag began.
    fn transform(&mut self, _original: &Self, _motion: Motion)
    where
        Self: Sized,
    {
    }

    /// How far a drag of the Move handle translates the thing, in metres.
    fn translation(&self, drag: &HandleDrag) -> DVec2 {
        drag.level_shift()
    }

    /// The handle just above Move, which is dragged up and down.
    fn vertical_handle(&self) -> Option<HandleKind> {
        None
    }

    /// The handle on the side of a thing that can be longer than it is wide.
    fn stretch_handle(&self) -> Option<HandleKind> {
        None
    }

    /// Handles that the kind lays out itself, such as a path's points.
    fn extra_handles(&self, _projection: &ViewportProjection) -> Vec<PlacedHandle> {
        Vec::new()
    }

    /// Called when a handle is pressed. Returns the handle to drag, or `None` if the press has done all there is to do.
    fn press_handle(&mut self, handle: PlacedHandle, _shift_held: bool) -> Result<Option<PlacedHandle>, String> {
        Ok(Some(handle))
    }

    /// Follows the drag of any handle but Move, Size and Turn. `original` is the thing as it was when the drag began.
    fn drag_handle(&mut self, _original: &Self, _drag: &HandleDrag) -> Result<(), String>
    where
        Self: Sized,
    {
        Ok(())
    }

    // The panel.

    /// Shows the selected thing's settings: the common ones first, the rest folded. Resets go back to `baseline`.
    fn show_settings(ui: &mut Ui, panel: &mut SettingsPanel, baseline: &Self)
    where
        Self: Sized;
}

/// Puts `entry` at the end of its list, under a name that no other entry has. Returns its index.
pub fn append<T: Placeable>(world: &mut World, mut entry: T) -> Result<usize, String> {
    let KindInfo { plural, max_count, .. } = T::info();
    let list = T::list_mut(world);
    if list.len() >= max_count {
        return Err(format!("A world holds at most {max_count} {plural}."));
    }
    *entry.name_mut() = unique_name(entry.name(), list.iter().map(T::name));
    list.push(entry);
    Ok(list.len() - 1)
}

pub struct KindInfo {
    /// What several things of this kind are called in a message, such as "landforms".
    pub plural: &'static str,
    pub max_count: usize,
    pub buttons: &'static [Buttons],
    /// What the pointer and the keys do while the kind's tool is active. The panel shows the first.
    pub tool_hints: &'static [&'static str],
    /// Whether the tool paints with the round brush, whose radius the panel then offers.
    pub uses_brush: bool,
}

/// The hints of a tool that adds a point with each click.
pub const POINT_TOOL_HINTS: &[&str] = &["Click the ground: add a point", "Drag: draw freely", "Enter: done"];

/// A press on the ground with a tool.
pub struct GroundClick<'a> {
    pub point: DVec3,
    /// In metres.
    pub brush_radius: f32,
    pub projection: &'a ViewportProjection<'a>,
}

/// How the press that has added a thing goes on.
pub enum AfterPlacing {
    /// The press drags this handle of the new thing, and the tool ends.
    DragOnce(HandleKind),
    /// The press drags this handle of the new thing, and the tool stays for the next click.
    DragAndRepeat(HandleKind),
    /// This press and the following ones extend the new thing.
    Extend,
}

/// The state of a press that extends a thing.
pub struct DrawStroke {
    /// Where the thing was last extended, for kinds that space their points on the screen.
    pub pointer: Pos2,
    /// Where the thing was last extended, for kinds that space their points on the ground.
    pub position: DVec2,
    /// The brush's radius in metres. It is negative if Shift was held, which erases.
    pub signed_radius: f64,
}

/// The headings that the buttons stand under.
#[derive(Clone, Copy, PartialEq)]
pub enum ButtonGroup {
    Landforms,
    Drawn,
    Overhangs,
    Props,
    Scatters,
}

/// The buttons that one kind adds to one group.
pub struct Buttons {
    pub group: ButtonGroup,
    /// The group sorts its kinds by this. Leave gaps.
    pub position: u32,
    pub show: fn(&mut Ui, &mut ButtonContext),
}

/// What a kind's buttons work on, and where they leave their result.
pub struct ButtonContext<'a> {
    pub world: &'a mut World,
    pub dialog: &'a mut FileDialog,
    /// The label of the button whose tool is active.
    pub active_label: Option<&'a str>,
    pub pressed: Option<PressedButton>,
}

pub enum PressedButton {
    /// The button with this label has chosen a tool that places this template.
    Tool(String, Arc<dyn Placeable>),
    /// The button has added to the world at once. Holds the index of the thing to select.
    Added(Result<usize, String>),
}

impl ButtonContext<'_> {
    /// Shows a button for the tool that places things like `template`. No other tool may have the same label.
    pub fn tool_button(&mut self, ui: &mut Ui, label: &str, template: impl Placeable) {
        if ui.add(egui::Button::new(label).selected(self.active_label == Some(label))).clicked() {
            self.pressed = Some(PressedButton::Tool(label.into(), Arc::new(template)));
        }
    }
}

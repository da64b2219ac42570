//! Paths in the Place tab: roads, trails, rivers, ridge lines and tunnels, each drawn point by point.

use super::landform::goes_before_erosion;
use crate::editor::{
    camera::projection::ViewportProjection,
    frame::tasks::{MainThreadCallback, message_callback},
    place::{
        bends::{self, AddBends},
        handle::{DRAG_THRESHOLD, HandleDrag, HandleKind, PlacedHandle},
        outline::{OutlineContext, SELECTION_COLOUR},
        placeable::{
            AfterPlacing, ButtonContext, ButtonGroup, Buttons, DrawStroke, GroundClick, KindInfo, POINT_TOOL_HINTS,
            Placeable,
        },
        pose::{Motion, Pose, round_position, round_within},
        settings_panel::{SettingsPanel, show_fields, show_folded_fields},
        thing::ThingKind,
    },
};
use bevy::prelude::App;
use bevy_egui::egui::{Pos2, Ui};
use glam::{DVec2, Vec3Swizzles};
use std::ops::Range;
use timberline_terrain::{
    area::Area,
    landforms::settings::{HEIGHT_LIMITS, LandformKind},
    paths::{
        line::BezierSpan,
        settings::{GroundPath, MAX_LENGTH, MAX_PATHS, MAX_POINTS, PathKind},
    },
};
use timberline_world::World;

pub const KIND: ThingKind = ThingKind::of::<GroundPath>();

/// A path that is drawn freehand gets a point each time the pointer has moved this many screen points.
const FREEHAND_SPACING: f32 = 28.0;

/// The least distance between the handles of two control points, in screen points. A nearer point gets no handle.
const MIN_HANDLE_SPACING: f32 = 13.0;

/// Scaling stops this many metres short of the greatest length, since rounding the points can lengthen a path.
const LENGTH_MARGIN: f64 = 100.0;

/// How finely a path's curve is sampled: about how many steps in all, and at most how many in one span.
const OUTLINE_STEPS: (usize, usize) = (1200, 24);
const PICK_STEPS: (usize, usize) = (4000, 64);

impl Placeable for GroundPath {
    fn info() -> KindInfo {
        KindInfo {
            plural: "paths",
            max_count: MAX_PATHS,
            buttons: &[
                Buttons { group: ButtonGroup::Drawn, position: 10, show: show_path_buttons },
                Buttons { group: ButtonGroup::Overhangs, position: 10, show: show_tunnel_button },
            ],
            tool_hints: POINT_TOOL_HINTS,
            uses_brush: false,
        }
    }

    fn plugin(app: &mut App) {
        bends::plugin(app);
    }

    fn list(world: &World) -> &[Self] {
        &world.terrain.paths
    }

    fn list_mut(world: &mut World) -> &mut Vec<Self> {
        &mut world.terrain.paths
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn name_mut(&mut self) -> &mut String {
        &mut self.name
    }

    fn kind_label(&self) -> String {
        format!("{:?}", self.kind)
    }

    fn enabled_mut(&mut self) -> Option<&mut bool> {
        Some(&mut self.enabled)
    }

    fn place(&self, world: &mut World, _click: &GroundClick) -> Result<(usize, AfterPlacing), String> {
        let path = GroundPath {
            seed: world.terrain.paths.len() as u32,
            before_erosion: self.kind != PathKind::Cliff
                && goes_before_erosion(world, LandformKind::Ridge, self.width.into()),
            ..self.clone()
        };
        Ok((path.add_to(world)?, AfterPlacing::Extend))
    }

    fn begin_stroke(&mut self, stroke: &DrawStroke, projection: &ViewportProjection) -> Result<bool, String> {
        // The second click of a double click ends the path.
        let last = self.points.last().and_then(|&last| projection.surface_on_screen(last.into()));
        if last.is_some_and(|last| last.distance(stroke.pointer) < DRAG_THRESHOLD) && self.points.len() > 1 {
            return Ok(false);
        }
        // A click on the first point closes the path, and ends it.
        let first = self.points.first().and_then(|&first| projection.surface_on_screen(first.into()));
        let closed = GroundPath { closed: true, ..self.clone() };
        let is_on_first = first.is_some_and(|first| first.distance(stroke.pointer) < MIN_HANDLE_SPACING);
        if is_on_first && closed.is_loop() && closed.length() <= MAX_LENGTH {
            *self = closed;
            return Ok(false);
        }
        push_point(self, stroke.position).map(|()| true)
    }

    fn continue_stroke(
        &mut self,
        stroke: &mut DrawStroke,
        pointer: Pos2,
        projection: &ViewportProjection,
    ) -> Result<(), String> {
        if stroke.pointer.distance(pointer) <= FREEHAND_SPACING {
            return Ok(());
        }
        stroke.pointer = pointer;
        projection.hit(pointer).map_or(Ok(()), |point| push_point(self, point.xz()))
    }

    fn drawn_points(&self) -> &[[f64; 2]] {
        &self.points
    }

    /// One point makes no path. A road or a trail gets the bends that its grade needs.
    fn finish_drawing(&self, index: usize, outbox: &mut Vec<MainThreadCallback>) -> bool {
        let is_line = self.points.len() >= 2;
        if is_line && self.kind.is_paved() {
            outbox.push(message_callback(AddBends { path: index, was_requested: false }));
        }
        is_line
    }

    fn pose(&self) -> Option<Pose> {
        Pose::around(Area::bounding(self.points.iter().map(|&point| point.into())))
    }

    fn pick_positions(&self) -> Vec<DVec2> {
        sample_curve(self, PICK_STEPS)
    }

    fn marker_position(&self, _projection: &ViewportProjection) -> Option<DVec2> {
        self.points.first().map(|&point| point.into())
    }

    fn draw_outline(&self, context: &mut OutlineContext) {
        context.projection.draw_polyline(sample_curve(self, OUTLINE_STEPS), (1.0, SELECTION_COLOUR));
    }

    fn transform(&mut self, original: &Self, motion: Motion) {
        let motion = Motion { scale: motion.scale.min((MAX_LENGTH - LENGTH_MARGIN) / original.length()), ..motion };
        self.points = original.points.iter().map(|&point| motion.move_point(point.into())).collect();
    }

    fn vertical_handle(&self) -> Option<HandleKind> {
        self.kind.adds_height().then_some(HandleKind::HEIGHT)
    }

    /// Gives a handle to each control point that has room for one, and to the middle of each long span.
    fn extra_handles(&self, projection: &ViewportProjection) -> Vec<PlacedHandle> {
        let spans = BezierSpan::all(self);
        // Points that coincide are merged, and the spans then no longer match the points.
        let has_span_for_each_leg = spans.len() == self.legs().count();
        let mut handles = Vec::new();
        if let Some(closing) = spans.last().filter(|_| self.is_loop() && has_span_for_each_leg) {
            handles.extend(PlacedHandle::at(HandleKind::InsertPoint(self.points.len()), closing.at(0.5), projection));
        }
        let mut previous: Option<Pos2> = None;
        for (index, &point) in self.points.iter().enumerate() {
            let Some(handle) = PlacedHandle::at(HandleKind::Point(index), point.into(), projection) else { continue };
            let gap = previous.map_or(MIN_HANDLE_SPACING, |previous| previous.distance(handle.on_screen));
            if gap > 4.0 * MIN_HANDLE_SPACING && has_span_for_each_leg {
                handles.extend(PlacedHandle::at(HandleKind::InsertPoint(index), spans[index - 1].at(0.5), projection));
            }
            if gap >= MIN_HANDLE_SPACING || index + 1 == self.points.len() {
                previous = Some(handle.on_screen);
                handles.push(handle);
            }
        }
        handles
    }

    /// Shift and a press remove a control point. A press in the middle of a span inserts one, and drags it.
    fn press_handle(&mut self, handle: PlacedHandle, shift_held: bool) -> Result<Option<PlacedHandle>, String> {
        match handle.kind {
            HandleKind::Point(index) if shift_held && self.points.len() > 2 => {
                self.points.remove(index);
                Ok(None)
            }
            HandleKind::InsertPoint(index) => {
                splice_point(self, index..index, handle.point.xz())?;
                Ok(Some(PlacedHandle { kind: HandleKind::Point(index), ..handle }))
            }
            _ => Ok(Some(handle)),
        }
    }

    fn drag_handle(&mut self, original: &Self, drag: &HandleDrag) -> Result<(), String> {
        if let HandleKind::Point(index) = drag.handle.kind {
            let shift = if self.kind.adds_height() { drag.level_shift() } else { drag.ground_shift() };
            return splice_point(self, index..index + 1, drag.handle.point.xz() + shift);
        }
        self.height = round_within((f64::from(original.height) + drag.rise()).round(), HEIGHT_LIMITS) as f32;
        Ok(())
    }

    fn show_settings(ui: &mut Ui, panel: &mut SettingsPanel, baseline: &Self) {
        let index = panel.index;
        let path = &mut panel.world.terrain.paths[index];
        let is_paved = path.kind.is_paved();
        let adds_height = path.kind.adds_height();
        let is_cliff = path.kind == PathKind::Cliff;
        let is_tunnel = path.kind == PathKind::Tunnel;
        let closed_length = GroundPath { closed: true, ..path.clone() }.length();
        let main = [
            ("name", true),
            ("width", true),
            ("grade", is_paved || is_tunnel),
            ("colour", is_paved),
            ("bridges", is_paved),
            ("height", adds_height),
            ("falls", path.kind == PathKind::River),
            ("bank_variety", path.kind == PathKind::River),
            ("dip", is_tunnel),
            ("closed", path.closed || (path.kind.can_loop() && closed_length <= MAX_LENGTH)),
        ];
        show_fields(ui, path, baseline, &main);
        if path.kind == PathKind::River {
            crate::editor::widgets::fields::water_colour(ui, &mut path.water);
        }
        let length = path.length();
        ui.horizontal(|ui| {
            panel.extend_button(ui, "Draw on", "Adds more points to the end of the path");
            let help =
                "Makes the path wind where it climbs more steeply than its grade, so that less is cut and filled";
            if is_paved && ui.button("Add bends").on_hover_text(help).clicked() {
                panel.outbox.push(message_callback(AddBends { path: index, was_requested: true }));
            }
            if is_cliff && ui.button("Turn round").on_hover_text("Raises the other side").clicked() {
                panel.world.terrain.paths[index].points.reverse();
            }
            ui.weak(if length < 1000.0 { format!("{length:.0} m") } else { format!("{:.2} km", length / 1000.0) });
        });
        if is_tunnel {
            ui.weak("A tunnel starts at ground level at its first point. To go under flat ground, give it a dip.");
        } else {
            let more = [
                ("bank_slope", !adds_height),
                ("junctions", is_paved),
                ("seed", !is_paved),
                ("before_erosion", adds_height),
            ];
            show_folded_fields(ui, &mut panel.world.terrain.paths[index], baseline, &more);
        }
    }
}

/// Positions along the curve through the path's points, with the same number of steps in each span.
fn sample_curve(path: &GroundPath, (total_steps, max_span_steps): (usize, usize)) -> Vec<DVec2> {
    let spans = BezierSpan::all(path);
    let steps = (total_steps / spans.len().max(1)).clamp(1, max_span_steps);
    spans.iter().flat_map(|span| (0..=steps).map(move |step| span.at(step as f64 / steps as f64))).collect()
}

fn push_point(path: &mut GroundPath, position: DVec2) -> Result<(), String> {
    splice_point(path, path.points.len()..path.points.len(), position)
}

/// Puts one point in place of those in `replaced`, unless the path would then exceed its limits.
fn splice_point(path: &mut GroundPath, replaced: Range<usize>, position: DVec2) -> Result<(), String> {
    let mut changed = path.clone();
    // An undo during a drag may have shortened the path.
    let count = path.points.len();
    changed.points.splice(replaced.start.min(count)..replaced.end.min(count), [round_position(position)]);
    if changed.points.len() > MAX_POINTS || changed.length() > MAX_LENGTH {
        return Err(format!("A path has at most {MAX_POINTS} points and {} km. Start another.", MAX_LENGTH / 1000.0));
    }
    *path = changed;
    Ok(())
}

fn show_path_buttons(ui: &mut Ui, button_context: &mut ButtonContext) {
    use PathKind::*;
    for (kind, label) in [(Road, "Road"), (Trail, "Trail"), (River, "River"), (Ridge, "Ridge line"), (Cliff, "Cliff")] {
        button_context.tool_button(ui, label, GroundPath::of(kind));
    }
}

fn show_tunnel_button(ui: &mut Ui, button_context: &mut ButtonContext) {
    button_context.tool_button(ui, "Tunnel", GroundPath::of(PathKind::Tunnel));
}

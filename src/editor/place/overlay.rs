//! What the Place tab draws over the viewport: a dot for each thing, and the outline and handles of the selected one.

use super::{
    gestures::PlaceView,
    handle::{HandleKind, PlacedHandle, handle_under},
    handle_layout::handles_of,
    kinds::all_things,
    outline::{OutlineCache, OutlineContext, RING_SEGMENTS, SELECTION_COLOUR},
    state::PlaceState,
    thing::Thing,
};
use crate::{
    editor::{camera::projection::ViewportProjection, document::history::Document},
    streaming::workers::Waker,
};
use bevy::prelude::{InMut, InRef, Local, Res};
use bevy_egui::egui::{self, Align2, Color32, CursorIcon, FontId, Painter, Pos2, Response, Ui};
use glam::{DVec2, Vec3Swizzles};
use timberline_world::World;

/// The radius of a dot in screen points, and the dark line around every dot and handle.
const DOT_RADIUS: f32 = 3.5;
const DOT_BORDER: (f32, Color32) = (1.2, Color32::from_black_alpha(210));

/// A dot shows its thing's name while the pointer is within this many screen points.
const DOT_HOVER_RADIUS: f32 = 12.0;

/// More dots than this would hide the land.
const MAX_DOTS: usize = 400;

pub(super) fn draw(
    (InMut(ui), InRef(response)): (InMut<Ui>, InRef<Response>),
    view: PlaceView,
    state: Res<PlaceState>,
    document: Res<Document>,
    waker: Res<Waker>,
    mut cache: Local<OutlineCache>,
) {
    let world = &document.world;
    let Some(projection) = view.projection(response, world) else { return };
    let pointer = response.hover_pos();
    let selected = state.selected.and_then(|thing| thing.get(world));
    if let Some(entry) = selected {
        entry.draw_outline(&mut OutlineContext { projection: &projection, waker: &waker, cache: &mut cache });
    }
    if state.tool.is_some() {
        if pointer.is_some() {
            ui.ctx().set_cursor_icon(CursorIcon::Crosshair);
        }
        return draw_tool(&projection, &state, world, pointer);
    }
    draw_dots(&projection, world, state.selected, pointer);
    let handles = selected.map(|entry| handles_of(entry, &projection)).unwrap_or_default();
    let hovered = pointer.and_then(|pointer| handle_under(&handles, pointer)).map(|handle| handle.kind);
    if hovered.is_some() {
        ui.ctx().set_cursor_icon(CursorIcon::Grab);
    }
    for handle in handles.iter().rev() {
        draw_handle(&projection.painter(), handle, hovered == Some(handle.kind));
    }
}

/// Draws the points of the thing that is being drawn, and the brush's circle.
fn draw_tool(projection: &ViewportProjection, state: &PlaceState, world: &World, pointer: Option<Pos2>) {
    let extended = state.extended_thing().and_then(|thing| thing.get(world));
    let points = extended.map(|entry| entry.drawn_points()).unwrap_or_default();
    let on_screen: Vec<_> = points.iter().filter_map(|&point| projection.surface_on_screen(point.into())).collect();
    for &point in &on_screen {
        projection.painter().circle(point, DOT_RADIUS, SELECTION_COLOUR, DOT_BORDER);
    }
    if let (Some(&last), Some(pointer)) = (on_screen.last(), pointer) {
        projection.painter().line_segment([last, pointer], (1.0, Color32::WHITE));
    }
    if let Some(centre) = pointer.filter(|_| state.uses_brush()).and_then(|pointer| projection.hit(pointer)) {
        let direction = |step: usize| DVec2::from_angle(std::f64::consts::TAU * step as f64 / RING_SEGMENTS as f64);
        let circle = (0..=RING_SEGMENTS).map(|step| centre.xz() + direction(step) * f64::from(state.brush_radius));
        projection.draw_polyline(circle, (1.3, Color32::WHITE));
    }
}

/// Draws a dot for each thing in view but the selected one. The dot under the pointer shows its thing's name.
fn draw_dots(projection: &ViewportProjection, world: &World, selected: Option<Thing>, pointer: Option<Pos2>) {
    let painter = projection.painter();
    let dots = all_things(world).filter(|&(thing, _)| Some(thing) != selected).filter_map(|(_, entry)| {
        let dot = projection.surface_on_screen(entry.marker_position(projection)?)?;
        projection.viewport.rect.contains(dot).then_some((entry, dot))
    });
    for (entry, dot) in dots.take(MAX_DOTS) {
        painter.circle(dot, DOT_RADIUS, Color32::WHITE, DOT_BORDER);
        if pointer.is_some_and(|pointer| pointer.distance(dot) < DOT_HOVER_RADIUS) {
            draw_label(&painter, dot, entry.name());
        }
    }
}

fn draw_handle(painter: &Painter, handle: &PlacedHandle, is_hovered: bool) {
    if let Some(label) = handle.kind.label() {
        draw_label(painter, handle.on_screen, label);
    }
    let fill = if is_hovered { Color32::WHITE } else { SELECTION_COLOUR };
    let radius = match handle.kind {
        HandleKind::InsertPoint(_) => 2.5,
        HandleKind::Point(_) => 4.0,
        _ => 6.5,
    };
    painter.circle(handle.on_screen, radius, fill, DOT_BORDER);
}

/// Draws `text` on a dark background, to the right of `dot`.
fn draw_label(painter: &Painter, dot: Pos2, text: &str) {
    let galley = painter.layout_no_wrap(text.into(), FontId::proportional(11.5), Color32::WHITE);
    let rect = Align2::LEFT_CENTER.anchor_size(dot + egui::vec2(12.0, 0.0), galley.size());
    painter.rect_filled(rect.expand(2.0), 3, Color32::from_black_alpha(170));
    painter.galley(rect.min, galley, Color32::WHITE);
}

//! What the Place tab draws over the viewport: a dot for each thing, and the outline and handles of the selected one.

use super::{
    gestures::PlaceView,
    handles::{HandleKind, PlacedHandle, handle_under, handles_of},
    region_edge::edge_of,
    state::Placing,
    thing::Thing,
};
use crate::{
    editor::{camera::lens::Lens, document::history::Document, frame::tasks::Derived},
    streaming::workers::Waker,
};
use bevy::prelude::{InMut, InRef, Local, Res};
use bevy_egui::egui::{self, Align2, Color32, CursorIcon, FontId, Painter, Pos2, Response, Ui};
use glam::{DVec2, Vec3Swizzles};
use timberline_terrain::{landforms::outline::FormOutline, paths::line::Span, regions::Region};
use timberline_world::World;

const SELECTED: Color32 = Color32::from_rgb(255, 205, 80);
const LINE: (f32, Color32) = (1.6, SELECTED);
const RIM: (f32, Color32) = (1.2, Color32::from_black_alpha(210));

/// More dots would hide the land.
const MOST_DOTS: usize = 400;
const RING_POINTS: usize = 96;
/// About how many points a whole path is drawn with.
const PATH_POINTS: usize = 1200;

type RegionEdge = Derived<Region, Vec<[DVec2; 2]>>;

pub(super) fn draw(
    (InMut(ui), InRef(response)): (InMut<Ui>, InRef<Response>),
    view: PlaceView,
    placing: Res<Placing>,
    document: Res<Document>,
    waker: Res<Waker>,
    mut edge: Local<RegionEdge>,
) {
    let world = &document.world;
    let Some(lens) = view.lens(response, world) else { return };
    let pointer = response.hover_pos();
    let selected = placing.selected.filter(|thing| thing.name(world).is_some());
    match selected {
        Some(Thing::Landform(index)) => {
            let ring: Vec<_> = FormOutline::of(&world.terrain.landforms[index]).ring(RING_POINTS, 1.0).collect();
            lens.trace(ring.iter().chain(&ring[..1]).copied(), LINE);
        }
        Some(Thing::Path(index)) => {
            let spans = Span::all(&world.terrain.paths[index]);
            let steps = (PATH_POINTS / spans.len().max(1)).clamp(1, 24);
            lens.trace(
                spans.iter().flat_map(|span| (0..=steps).map(move |step| span.at(step as f64 / steps as f64))),
                (1.0, SELECTED),
            );
        }
        Some(Thing::Region(index)) => {
            edge.follow(world.terrain.regions[index].clone(), &waker, |region| Ok(edge_of(&region)));
            edge.value.iter().flatten().flatten().for_each(|&segment| lens.trace(segment, LINE));
        }
        _ => {}
    }
    if placing.tool.is_some() {
        if pointer.is_some() {
            ui.ctx().set_cursor_icon(CursorIcon::Crosshair);
        }
        return draw_tool(&lens, &placing, world, pointer);
    }
    draw_dots(&lens, world, selected, pointer);
    let handles = selected.map(|thing| handles_of(thing, world, &lens)).unwrap_or_default();
    let hovered = pointer.and_then(|pointer| handle_under(&handles, pointer)).map(|handle| handle.kind);
    if hovered.is_some() {
        ui.ctx().set_cursor_icon(CursorIcon::Grab);
    }
    for handle in handles.iter().rev() {
        draw_handle(&lens.painter(), handle, hovered == Some(handle.kind));
    }
}

fn draw_tool(lens: &Lens, placing: &Placing, world: &World, pointer: Option<Pos2>) {
    let points =
        placing.drawn_path().and_then(|index| world.terrain.paths.get(index)).map_or(&[][..], |path| &path.points);
    let seen: Vec<_> = points.iter().filter_map(|&point| lens.seen_at(point.into())).collect();
    seen.iter().for_each(|&point| _ = lens.painter().circle(point, 3.5, SELECTED, RIM));
    if let (Some(&last), Some(pointer)) = (seen.last(), pointer) {
        lens.painter().line_segment([last, pointer], (1.0, Color32::WHITE));
    }
    if let Some(centre) = pointer.filter(|_| placing.paints_region()).and_then(|pointer| lens.hit(pointer)) {
        let around = |step: usize| DVec2::from_angle(std::f64::consts::TAU * step as f64 / RING_POINTS as f64);
        lens.trace(
            (0..=RING_POINTS).map(|step| centre.xz() + around(step) * f64::from(placing.radius)),
            (1.3, Color32::WHITE),
        );
    }
}

/// The one under the pointer shows its name.
fn draw_dots(lens: &Lens, world: &World, selected: Option<Thing>, pointer: Option<Pos2>) {
    let painter = lens.painter();
    let seen = |thing: Thing| {
        let place = match thing {
            Thing::Path(index) => (*world.terrain.paths[index].points.first()?).into(),
            // A dot would only hide one that is large enough to click.
            Thing::Prop(_) => {
                thing
                    .pose(world)
                    .filter(|pose| {
                        lens.lifted(pose.centre).is_some_and(|foot| pose.radii.x < 12.0 * lens.scale_at(foot))
                    })?
                    .centre
            }
            _ => thing.pose(world)?.centre,
        };
        Some((thing, lens.seen_at(place).filter(|seen| lens.viewport.rect.contains(*seen))?))
    };
    for (thing, dot) in Thing::all(world).filter(|&thing| Some(thing) != selected).filter_map(seen).take(MOST_DOTS) {
        painter.circle(dot, 3.5, Color32::WHITE, RIM);
        if pointer.is_some_and(|pointer| pointer.distance(dot) < 12.0) {
            label(&painter, dot, thing.name(world).unwrap_or_default());
        }
    }
}

fn draw_handle(painter: &Painter, handle: &PlacedHandle, is_hovered: bool) {
    let fill = if is_hovered { Color32::WHITE } else { SELECTED };
    let radius = match handle.kind {
        HandleKind::Between(_) => 2.5,
        HandleKind::Point(_) => 4.0,
        named => {
            label(painter, handle.on_screen, &format!("{named:?}"));
            6.5
        }
    };
    painter.circle(handle.on_screen, radius, fill, RIM);
}

fn label(painter: &Painter, dot: Pos2, text: &str) {
    let words = painter.layout_no_wrap(text.into(), FontId::proportional(11.5), Color32::WHITE);
    let place = Align2::LEFT_CENTER.anchor_size(dot + egui::vec2(12.0, 0.0), words.size());
    painter.rect_filled(place.expand(2.0), 3, Color32::from_black_alpha(170));
    painter.galley(place.min, words, Color32::WHITE);
}

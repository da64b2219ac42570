//! The ruler, and the height and slope under the pointer. Both measure the ground as it is drawn.

use crate::editor::{
    camera::projection::{ShownView, ViewportProjection},
    frame::{
        parts::{CurrentTab, Tab},
        ui_state::UiState,
        viewport::{HintRank, PointerStep, Viewport, pointer_steps},
    },
    widgets::{overlay_text::text_beside, rows},
};
use bevy::prelude::*;
use bevy_egui::egui::{self, Color32, Response, Ui};
use glam::{DVec2, DVec3};

pub const TAB: Tab = Tab { name: "Level", help: "Walkable ground, contours, a grid, a ruler and the top view" };

/// The ruler follows the ground in this many steps.
const RULER_STEPS: u32 = 200;

/// A slope is measured over this many screen points to each side, and over at least this many metres.
const SLOPE_REACH: f64 = 2.0;
const MIN_SLOPE_REACH: f64 = 0.5;

const LINE: (f32, Color32) = (2.0, Color32::WHITE);
const END_RADIUS: f32 = 4.0;

#[derive(Resource, Default)]
pub struct Ruler {
    ends: Option<[DVec2; 2]>,
    /// Points on the ground from one end to the other. There are none while any of that ground is not drawn.
    points: Vec<DVec3>,
    is_held: bool,
}

/// The angle of a climb over a horizontal distance, in degrees.
fn slope(rise: f64, run: f64) -> f64 {
    rise.abs().atan2(run).to_degrees()
}

impl Ruler {
    /// Lays the ruler on the ground as that is now, so that it follows every edit.
    fn lay(&mut self, projection: &ViewportProjection) {
        let along = |[start, end]: [DVec2; 2]| {
            (0..=RULER_STEPS).map(move |step| start.lerp(end, f64::from(step) / f64::from(RULER_STEPS)))
        };
        let points = self.ends.into_iter().flat_map(along).map(|position| projection.surface_point(position));
        self.points = points.collect::<Option<_>>().unwrap_or_default();
    }

    /// The step from its first end to its last, if it has two.
    fn span(&self) -> Option<DVec3> {
        Some(*self.points.last()? - self.points[0]).filter(|span| *span != DVec3::ZERO)
    }

    pub fn show(&self, ui: &mut Ui) {
        let Some(span) = self.span() else {
            ui.weak("Drag on the ground to measure it.");
            return;
        };
        let steps = || self.points.windows(2).map(|pair| pair[1] - pair[0]);
        let steepest = steps().map(|step| slope(step.y, step.xz().length())).fold(0.0, f64::max);
        let figures = [
            ("Distance", "As on a map", format!("{:.1} m", span.xz().length())),
            ("On foot", "Up and down over the ground", format!("{:.1} m", steps().map(DVec3::length).sum::<f64>())),
            ("Rise", "From the first end to the last", format!("{:+.1} m", span.y)),
            ("Mean slope", "From the first end to the last", format!("{:.1}°", slope(span.y, span.xz().length()))),
            ("Steepest", "The steepest climb or descent on the way", format!("{steepest:.1}°")),
        ];
        for (name, help, figure) in figures {
            rows::row(ui, name, help, |ui, _| ui.label(figure));
        }
    }

    fn draw(&self, projection: &ViewportProjection) {
        let Some(span) = self.span() else { return };
        projection.draw_polyline(self.points.iter().map(|point| point.xz()), LINE);
        for end in [self.points[0], self.points[0] + span].into_iter().filter_map(|end| projection.on_screen(end)) {
            projection.painter().circle_filled(end, END_RADIUS, Color32::WHITE);
        }
        if let Some(middle) = projection.on_screen(self.points[self.points.len() / 2]) {
            text_beside(&projection.painter(), middle, format!("{:.1} m", span.xz().length()));
        }
    }
}

/// The slope of the ground or the water at `point`, in degrees.
fn slope_at(point: DVec3, projection: &ViewportProjection) -> Option<f64> {
    let reach = (SLOPE_REACH * projection.metres_per_point(point)).max(MIN_SLOPE_REACH);
    let height = |offset: DVec2| Some(projection.surface_point(point.xz() + offset * reach)?.y);
    let rise = DVec2::new(height(DVec2::X)? - height(-DVec2::X)?, height(DVec2::Y)? - height(-DVec2::Y)?);
    Some(slope(rise.length(), 2.0 * reach))
}

pub(super) fn measure(
    (InMut(ui), InRef(response)): (InMut<Ui>, InRef<Response>),
    (tab, state): (Res<CurrentTab>, Res<UiState>),
    view: ShownView,
    mut ruler: ResMut<Ruler>,
    mut viewport: ResMut<Viewport>,
) {
    let is_active = tab.is(TAB) && !state.camera_is_flying;
    let Some(projection) = is_active.then(|| view.projection(response)).flatten() else { return };
    viewport.hint(HintRank::Tool, &["Drag: measure", "Click: clear the ruler", "7: top view"]);
    for step in pointer_steps(ui, response) {
        match step {
            PointerStep::Press(pointer, _) => {
                ruler.ends = projection.hit(pointer).map(|hit| [hit.xz(); 2]);
                ruler.is_held = true;
            }
            PointerStep::Move(pointer) => {
                if let (Some([start, _]), Some(hit)) = (ruler.ends.filter(|_| ruler.is_held), projection.hit(pointer)) {
                    ruler.ends = Some([start, hit.xz()]);
                }
            }
            PointerStep::Release => ruler.is_held = false,
        }
    }
    let before = ruler.points.clone();
    ruler.lay(&projection);
    if ruler.points != before {
        // The panel has shown the old figures in this frame.
        ui.ctx().request_repaint();
    }
    ruler.draw(&projection);
    let Some(pointer) = response.hover_pos() else { return };
    ui.ctx().set_cursor_icon(egui::CursorIcon::Crosshair);
    if let Some((point, slope)) = projection.hit(pointer).and_then(|hit| Some((hit, slope_at(hit, &projection)?))) {
        text_beside(&projection.painter(), pointer, format!("Height {:.1} m\nSlope {slope:.0}°", point.y));
    }
}

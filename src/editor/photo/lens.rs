//! The controls of the camera's lens, and the guides that show its frame.

use crate::{
    editor::widgets::{fields, rows},
    render::draw::Subject,
    streaming::{camera::Camera, ground::GroundQuery},
};
use bevy::prelude::{InMut, InRef, Res, Single};
use bevy_egui::egui::{self, Color32, Rect, Response, Ui};
use glam::Vec2;
use timberline_world::lens::{FOCUS_DISTANCES, Lens};

const FOCAL_LENGTHS: [f32; 5] = [24.0, 35.0, 50.0, 85.0, 135.0];

const ASPECTS: [(f32, &str); 6] =
    [(0.0, "Free"), (16.0 / 9.0, "16:9"), (1.5, "3:2"), (2.39, "2.39"), (1.0, "1:1"), (9.0 / 16.0, "9:16")];

const OUTSIDE_FRAME: Color32 = Color32::from_black_alpha(170);
const THIRDS: Color32 = Color32::from_rgba_premultiplied(70, 70, 70, 70);

pub(super) fn show(ui: &mut Ui, camera: &mut Camera, ground: &GroundQuery) {
    if camera.top_view.is_some() {
        ui.weak("The top view has no lens. Press 7 to leave it.");
        return;
    }
    let middle = camera.ray(Vec2::ZERO);
    let lens = &mut camera.lens;
    let show_fields = |ui: &mut Ui, lens: &mut Lens, names: &[&str]| {
        fields::show_filtered(ui, lens, &Lens::default(), |name| names.contains(&name));
    };
    show_fields(ui, lens, &["focal_length"]);
    let lengths = FOCAL_LENGTHS.map(|length| (length, length.to_string()));
    rows::row(ui, "", "", |ui, _| rows::options(ui, &mut lens.focal_length, lengths));
    let help = "The shape of the picture, which the viewport marks with its thirds. Free fills the viewport.";
    rows::row(ui, "Frame", help, |ui, _| rows::options(ui, &mut lens.aspect, ASPECTS));
    let was_sharp = !lens.depth_of_field;
    show_fields(ui, lens, &["depth_of_field"]);
    if !lens.depth_of_field {
        return;
    }
    show_fields(ui, lens, &["focus", "f_stop"]);
    let wants_focus = rows::row(ui, "", "", |ui, _| ui.button("Focus on the middle").clicked());
    if was_sharp || wants_focus {
        let hit = ground.get().and_then(|ground| ground.raycast(middle));
        let distance = hit.map_or(f64::MAX, |hit| hit.distance(middle.0));
        lens.focus = distance.clamp(FOCUS_DISTANCES.min, FOCUS_DISTANCES.max) as f32;
    }
}

/// Darkens the viewport outside the lens's frame, and divides the frame into thirds.
pub(super) fn draw_guides(
    (InMut(ui), InRef(viewport)): (InMut<Ui>, InRef<Response>),
    camera: Single<&Camera>,
    subject: Res<Subject>,
) {
    let lens = camera.lens_in_use();
    if !lens.has_frame() || *subject != Subject::Landscape {
        return;
    }
    let whole = viewport.rect;
    let share = lens.half_frame() / camera.half_extent();
    let frame = Rect::from_center_size(whole.center(), whole.size() * egui::vec2(share.x, share.y));
    let painter = ui.painter_at(whole);
    painter.rect_stroke(frame, 0, (whole.size().max_elem(), OUTSIDE_FRAME), egui::StrokeKind::Outside);
    for third in [1.0 / 3.0, 2.0 / 3.0] {
        let point = frame.lerp_inside(egui::Vec2::splat(third));
        painter.hline(frame.x_range(), point.y, (1.0, THIRDS));
        painter.vline(point.x, frame.y_range(), (1.0, THIRDS));
    }
}

//! The map in the viewport's corner: click to jump, drag to mark the export region.

use super::viewport::wheel;
use crate::{
    World,
    bitmap::Bitmap,
    editor::{exporting::Follow, state::Editor, task::Derived},
    settings::WORLD_REACH,
    terrain::area::{Area, ChunkCoord},
    world::landscape::Landscape,
};
use bevy_egui::egui::{self, Color32, Pos2, Rect, Ui};
use glam::DVec2;
use std::sync::Arc;

#[derive(Default)]
pub struct Map {
    /// The map is 8 km wide times two to this power.
    zoom: i32,
    image: Derived<(Arc<World>, Area), (Area, Bitmap)>,
    texture: Option<(Area, egui::TextureHandle)>,
}

pub fn show(ui: &mut Ui, viewport: Rect, editor: &mut Editor) {
    let side = (0.45 * viewport.size().min_elem()).min(300.0);
    let frame = egui::Align2::RIGHT_TOP.align_size_within_rect(egui::Vec2::splat(side), viewport.shrink(8.0));
    let response = ui.interact(frame, "map".into(), egui::Sense::click_and_drag());
    response.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Other, true, "World map"));
    let (map, camera) = (&mut editor.scratch.map, editor.pilot.camera);
    map.zoom = (map.zoom - wheel(ui, &response).round() as i32).clamp(-2, 4);
    let width = 8192.0 * 2_f64.powi(map.zoom);
    let area = Area::square((camera.ground_position() / (width / 8.0)).round() * (width / 8.0) - width / 2.0, width);
    let draw =
        |(world, area): (Arc<World>, Area)| (area, crate::editor::map::draw(&Landscape::lenient(&world, None), area));
    if map.image.follow((editor.document.shared.clone(), area), &editor.waker, draw) {
        map.texture = map.image.value.take().map(|(area, bitmap)| {
            let image =
                egui::ColorImage::from_rgba_unmultiplied([bitmap.width, bitmap.height], bitmap.texels.as_flattened());
            (area, ui.ctx().load_texture("map", image, egui::TextureOptions::LINEAR))
        });
    }

    let on_map = |point: DVec2| frame.min + egui::Vec2::from(((point - area.min) / width).as_vec2().to_array()) * side;
    let outline = |area: Area| Rect::from_min_max(on_map(area.min), on_map(area.max));
    let in_world = |pointer: Pos2| {
        let share = (frame.clamp(pointer) - frame.min) / side;
        (area.min + DVec2::new(share.x.into(), share.y.into()) * width)
            .clamp(DVec2::splat(-WORLD_REACH), DVec2::splat(WORLD_REACH))
    };
    let painter = ui.painter().with_clip_rect(frame);
    painter.rect_filled(frame, 0, Color32::from_gray(40));
    if let Some((drawn, texture)) = &map.texture {
        painter.image(
            texture.id(),
            outline(*drawn),
            Rect::from_min_max(Pos2::ZERO, egui::pos2(1.0, 1.0)),
            Color32::WHITE,
        );
    }
    painter.rect_stroke(
        outline(editor.exporting.options.area()),
        0,
        (1.5, Color32::from_rgb(255, 170, 40)),
        egui::StrokeKind::Middle,
    );
    let (eye, ahead) = (on_map(camera.ground_position()), egui::vec2(camera.heading.sin(), -camera.heading.cos()));
    let arrow =
        vec![eye + ahead * 9.0, eye - ahead * 4.0 - ahead.rot90() * 5.0, eye - ahead * 4.0 + ahead.rot90() * 5.0];
    painter.add(egui::Shape::convex_polygon(arrow, Color32::WHITE, (1.0, Color32::BLACK)));
    painter.rect_filled(frame.with_min_y(frame.bottom() - 17.0), 0, Color32::from_black_alpha(205));
    let legend = format!("{:.0} km  ·  click: jump  ·  drag: export region", width / 1000.0);
    painter.text(
        frame.center_bottom() - egui::vec2(0.0, 2.0),
        egui::Align2::CENTER_BOTTOM,
        legend,
        egui::FontId::proportional(11.0),
        Color32::WHITE,
    );
    painter.rect_stroke(frame, 0, (1.0, Color32::WHITE), egui::StrokeKind::Inside);

    let Some(pointer) = response.interact_pointer_pos() else { return };
    if let Some(picture) = editor.scene.picture.as_ref().filter(|_| response.clicked()) {
        editor.pilot.go_to(in_world(pointer), picture);
    } else if let Some(start) =
        ui.input(|input| input.pointer.press_origin()).filter(|_| response.dragged_by(egui::PointerButton::Primary))
    {
        let [from, to] = [start, pointer].map(|corner| ChunkCoord::holding(in_world(corner)));
        let options = &mut editor.exporting.options;
        (options.chunk, options.chunks) =
            ((from.x.min(to.x), from.z.min(to.z)), (from.x.abs_diff(to.x) + 1, from.z.abs_diff(to.z) + 1));
        let text = format!("The export region is {} x {} chunks.", options.chunks.0, options.chunks.1);
        editor.exporting.follow = Follow::Nothing;
        editor.tell(text);
    }
}

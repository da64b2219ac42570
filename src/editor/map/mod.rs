//! The map in the viewport's corner: click to jump, drag to mark the export region.

pub(super) mod picture;

use super::{
    camera::moves::MoveCamera,
    document::history::Document,
    export::region::{OUTLINE_COLOUR, current_settings, fix_at},
    frame::{
        menu::{AddToMenu, Menu, MenuEntry, NO_MODIFIERS},
        notice::Notice,
        parts::{AddParts, ViewportSlot},
        preferences::Preferences,
        scrolling::scroll_notches,
        tasks::BackgroundValue,
        viewport::WHOLE_TEXTURE,
    },
};
use crate::{
    render::draw::Subject,
    streaming::{camera::Camera, workers::Waker},
};
use bevy::{ecs::system::SystemParam, prelude::*};
use bevy_egui::egui::{self, Color32, Key, Pos2, Rect, Response, Ui};
use glam::DVec2;
use std::sync::Arc;
use timberline_core::{bitmap::Bitmap, settings::WORLD_HALF_EXTENT};
use timberline_terrain::area::{Area, ChunkCoord};
use timberline_world::{Landscape, World};

/// The width of the ground that the map shows at zoom 0, in metres.
const DEFAULT_WIDTH: f64 = 8192.0;

/// The map follows the camera in steps of this share of its width, so that it is seldom drawn again.
const SCROLL_STEP: f64 = 1.0 / 8.0;

#[derive(Default)]
struct MapImage {
    /// The part of a notch that a touchpad has scrolled toward the next zoom level.
    notches: f32,
    /// The zoom level. Each level doubles the width of the ground that is shown.
    zoom: i32,
    bitmap: BackgroundValue<(Arc<World>, Area), (Area, Bitmap)>,
    /// The latest finished picture, and the area that it shows.
    texture: Option<(Area, egui::TextureHandle)>,
}

/// The area of ground that the map shows, and its rectangle on the screen.
struct MapView {
    area: Area,
    rect: Rect,
}

#[derive(SystemParam)]
struct MapActions<'w> {
    document: ResMut<'w, Document>,
    moves: MessageWriter<'w, MoveCamera>,
    notices: MessageWriter<'w, Notice>,
}

pub(super) fn plugin(app: &mut App) {
    app.add_viewport_part(ViewportSlot::Overlay, show).add_menu_entry(
        MenuEntry::new(Menu::Window, 10, "Show or hide the map").keys(NO_MODIFIERS, Key::M),
        |mut preferences: ResMut<Preferences>| preferences.show_map = !preferences.show_map,
    );
}

fn show(
    (InMut(ui), InRef(viewport)): (InMut<Ui>, InRef<Response>),
    preferences: Res<Preferences>,
    subject: Res<Subject>,
    camera: Single<&Camera>,
    mut actions: MapActions,
    waker: Res<Waker>,
    mut image: Local<MapImage>,
) {
    if !preferences.show_map || *subject != Subject::Landscape {
        return;
    }
    let side = (0.45 * viewport.rect.size().min_elem()).min(300.0);
    let rect = egui::Align2::RIGHT_TOP.align_size_within_rect(egui::Vec2::splat(side), viewport.rect.shrink(8.0));
    let response = ui.interact(rect, "map".into(), egui::Sense::click_and_drag());
    response.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Other, true, "World map"));
    image.notches += scroll_notches(ui, &response);
    let steps = image.notches.round();
    image.notches -= steps;
    image.zoom = (image.zoom - steps as i32).clamp(-2, 4);
    let width = DEFAULT_WIDTH * 2_f64.powi(image.zoom);
    let centre = (camera.ground_position() / (width * SCROLL_STEP)).round() * (width * SCROLL_STEP);
    let view = MapView { area: Area::square(centre - width / 2.0, width), rect };

    image.update(ui, actions.document.snapshot(), view.area, &waker);
    view.paint(ui, &image, current_settings(&actions.document).area(), &camera);
    actions.handle_pointer(ui, &response, &view);
}

impl MapImage {
    fn update(&mut self, ui: &Ui, world: &Arc<World>, area: Area, waker: &Waker) {
        self.bitmap.update((world.clone(), area), waker, |(world, area)| {
            Ok((area, picture::draw(&Landscape::new_lenient(&world, None), area, 1.0)))
        });
        if let Some(Ok((area, bitmap))) = self.bitmap.value.take() {
            let image =
                egui::ColorImage::from_rgba_unmultiplied([bitmap.width, bitmap.height], bitmap.texels.as_flattened());
            self.texture = Some((area, ui.ctx().load_texture("map", image, egui::TextureOptions::LINEAR)));
        }
    }
}

impl MapView {
    fn on_screen(&self, point: DVec2) -> Pos2 {
        let share = ((point - self.area.min) / self.area.size()).as_vec2();
        self.rect.lerp_inside(egui::vec2(share.x, share.y))
    }

    fn in_world(&self, pointer: Pos2) -> DVec2 {
        let share = (self.rect.clamp(pointer) - self.rect.min) / self.rect.size();
        let point = self.area.min + DVec2::new(share.x.into(), share.y.into()) * self.area.size();
        point.clamp(DVec2::splat(-WORLD_HALF_EXTENT), DVec2::splat(WORLD_HALF_EXTENT))
    }

    /// Draws the map with the export `region`, an arrow for the camera, and the legend.
    fn paint(&self, ui: &Ui, image: &MapImage, region: Area, camera: &Camera) {
        let painter = ui.painter().with_clip_rect(self.rect);
        let rect = self.rect;
        let outline = |area: Area| Rect::from_min_max(self.on_screen(area.min), self.on_screen(area.max));
        painter.rect_filled(rect, 0, Color32::from_gray(40));
        if let Some((drawn, texture)) = &image.texture {
            painter.image(texture.id(), outline(*drawn), WHOLE_TEXTURE, Color32::WHITE);
        }
        painter.rect_stroke(outline(region), 0, (1.5, OUTLINE_COLOUR), egui::StrokeKind::Middle);

        let eye = self.on_screen(camera.ground_position());
        let ahead = egui::vec2(camera.heading.sin(), -camera.heading.cos());
        let tail = eye - ahead * 4.0;
        let arrow = vec![eye + ahead * 9.0, tail - ahead.rot90() * 5.0, tail + ahead.rot90() * 5.0];
        painter.add(egui::Shape::convex_polygon(arrow, Color32::WHITE, (1.0, Color32::BLACK)));

        painter.rect_filled(rect.with_min_y(rect.bottom() - 17.0), 0, Color32::from_black_alpha(205));
        let legend = format!("{:.0} km  ·  click: jump  ·  drag: export region", self.area.size().x / 1000.0);
        let legend_anchor = rect.center_bottom() - egui::vec2(0.0, 2.0);
        painter.text(
            legend_anchor,
            egui::Align2::CENTER_BOTTOM,
            legend,
            egui::FontId::proportional(11.0),
            Color32::WHITE,
        );
        painter.rect_stroke(rect, 0, (1.0, Color32::WHITE), egui::StrokeKind::Inside);
    }
}

impl MapActions<'_> {
    fn handle_pointer(&mut self, ui: &Ui, response: &Response, view: &MapView) {
        let Some(pointer) = response.interact_pointer_pos() else { return };
        if response.clicked() {
            self.moves.write(MoveCamera::Over(view.in_world(pointer)));
        } else if response.dragged_by(egui::PointerButton::Primary)
            && let Some(start) = ui.input(|input| input.pointer.press_origin())
        {
            let [from, to] = [start, pointer].map(|corner| ChunkCoord::containing(view.in_world(corner)));
            fix_at(&mut self.document, (from.x.min(to.x), from.z.min(to.z)));
            let settings = &mut self.document.world.export;
            settings.chunks_wide = from.x.abs_diff(to.x) + 1;
            settings.chunks_deep = from.z.abs_diff(to.z) + 1;
            let text = format!("The export region is {} x {} chunks.", settings.chunks_wide, settings.chunks_deep);
            self.notices.write(Notice::new(text));
        }
    }
}

//! The world's start view and its further views.

use bevy_egui::egui::{self, Ui};
use timberline_core::settings::NAME;
use timberline_world::{MAX_VIEWS, World, scenery::View};

/// `here` is the camera's view. Returns a view to visit.
pub fn show(ui: &mut Ui, world: &mut World, here: View) -> Option<View> {
    let mut visited = None;
    let mut removed = None;
    for (index, view) in std::iter::once(&mut world.view).chain(&mut world.views).enumerate() {
        ui.horizontal(|ui| {
            let name = egui::TextEdit::singleline(&mut view.name).char_limit(NAME.max as usize);
            ui.add(name.desired_width(ui.available_width() - 150.0));
            if ui.button("Visit").clicked() {
                visited = Some(view.clone());
            }
            let help =
                if index == 0 { "Makes the camera's view the start view" } else { "Moves this view to the camera" };
            if ui.button("Set").on_hover_text(help).clicked() {
                view.camera = here.camera;
                view.look_at = here.look_at;
            }
            if index > 0 && ui.button("Remove").clicked() {
                removed = Some(index - 1);
            }
        });
    }
    if let Some(index) = removed {
        world.views.remove(index);
    }
    if ui.add_enabled(world.views.len() < MAX_VIEWS, egui::Button::new("Save this view")).clicked() {
        world.views.push(View { name: format!("View {}", world.views.len() + 2), ..here });
    }
    visited
}

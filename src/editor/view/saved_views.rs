//! The list of the world's start view and its other saved views.

use bevy_egui::egui::{self, Ui};
use timberline_core::settings::NAME;
use timberline_world::{MAX_VIEWS, World, scenery::View};

/// Shows the list. `current` is the camera's view. Returns the view whose Visit button was pressed.
pub fn show(ui: &mut Ui, world: &mut World, current: View) -> Option<View> {
    let mut visited = None;
    let mut removed = None;
    for (index, view) in std::iter::once(&mut world.view).chain(&mut world.views).enumerate() {
        ui.horizontal(|ui| {
            let name = egui::TextEdit::singleline(&mut view.name).char_limit(NAME.max as usize);
            ui.add(name.desired_width(ui.available_width() - 150.0));
            if ui.button("Visit").clicked() {
                visited = Some(view.clone());
            }
            let help = if index == 0 {
                "Makes the camera's view the start view"
            } else {
                "Gives this view the camera's place and lens"
            };
            if ui.button("Set").on_hover_text(help).clicked() {
                *view = View { name: view.name.clone(), ..current };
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
        world.views.push(View { name: format!("View {}", world.views.len() + 2), ..current });
    }
    visited
}

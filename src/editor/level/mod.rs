//! The Level tab: guides on the land, the top view, and measurements.

mod measuring;

use self::measuring::{Ruler, TAB};
use super::{
    camera::top_view::ToggleTopView,
    frame::{
        parts::{AddParts, ViewportSlot},
        preferences::Preferences,
        schedule::{EditStep, Editing},
    },
    widgets::{number::number, rows},
};
use crate::{
    render::{
        guides::{Guides, SPACINGS, WALKABLE_SLOPES},
        renderer::DrawOptions,
    },
    streaming::camera::Camera,
};
use bevy::prelude::*;
use bevy_egui::egui::Ui;

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Ruler>()
        .add_tab(TAB, show)
        .add_viewport_part(ViewportSlot::Tool, measuring::measure)
        .add_systems(Editing, draw_guides.in_set(EditStep::Follow));
}

fn draw_guides(preferences: Res<Preferences>, mut options: ResMut<DrawOptions>) {
    options.guides = preferences.guides;
}

fn show(
    InMut(ui): InMut<Ui>,
    mut preferences: ResMut<Preferences>,
    camera: Single<&Camera>,
    mut top_view: MessageWriter<ToggleTopView>,
    ruler: Res<Ruler>,
) {
    let help = "Looks straight down without perspective, with north at the top (7)";
    if rows::switch(ui, "Top view", help, &mut camera.top_view.is_some()) {
        top_view.write(ToggleTopView);
    }
    rows::section(ui, "Guides", true, |ui| show_guides(ui, &mut preferences.guides));
    rows::section(ui, "Ruler", true, |ui| ruler.show(ui));
}

fn show_guides(ui: &mut Ui, guides: &mut Guides) {
    let default = Guides::default();
    let help = "Level ground is pale, ground near the limit is yellow, and ground that is too steep is red";
    rows::switch(ui, "Walkable", help, &mut guides.shows_slope);
    ui.add_enabled_ui(guides.shows_slope, |ui| {
        let help = "The steepest slope that a character can walk on";
        number(ui, "Limit", help, &mut guides.walkable_slope, default.walkable_slope, WALKABLE_SLOPES);
    });
    rows::switch(ui, "Contours", "Lines of equal height. Every fifth is bold", &mut guides.shows_contours);
    ui.add_enabled_ui(guides.shows_contours, |ui| {
        let help = "The height from one contour to the next";
        number(ui, "Interval", help, &mut guides.contour_interval, default.contour_interval, SPACINGS);
    });
    let help =
        "Squares that start at the origin. Every eighth line is bold, so at 64 m the bold ones border the chunks";
    rows::switch(ui, "Grid", help, &mut guides.shows_grid);
    ui.add_enabled_ui(guides.shows_grid, |ui| {
        number(ui, "Spacing", "The side of a square", &mut guides.grid_spacing, default.grid_spacing, SPACINGS);
    });
}

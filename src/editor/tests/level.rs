//! Tests of the Level tab.

use super::driver::Driver;
use crate::render::renderer::DrawOptions;
use bevy_egui::egui::{Key, Modifiers, pos2, vec2};
use egui_kittest::kittest::{NodeT, Queryable};
use glam::{Vec2, Vec3};

#[test]
#[ignore = "needs a graphics adapter"]
fn the_top_view_has_no_perspective_and_the_ruler_measures_it() {
    let mut editor = Driver::with_ground("flat");
    let before = editor.camera();
    editor.click(&["Level"]);
    editor.toggle("Top view");
    editor.settle();
    let camera = editor.camera();
    let on_screen = |height| camera.projection().project_point3(Vec3::new(30.0, height, -20.0)).truncate();
    assert!(on_screen(-10.0).distance(on_screen(-900.0)) < 1e-3 && on_screen(-10.0).cmpgt(Vec2::ZERO).all());

    editor.drag(pos2(700.0, 300.0), vec2(0.0, 400.0));
    let picture_height = camera.ray(Vec2::Y).0.distance(camera.ray(-Vec2::Y).0);
    let figures = editor.0.get_all_by_label_contains(" m").filter_map(|node| node.accesskit_node().value());
    let distance: f64 = figures.filter_map(|text| text.strip_suffix(" m")?.parse().ok()).next().unwrap();
    assert!((distance / picture_height - 0.41).abs() < 0.015, "{distance} of {picture_height}");

    editor.press(Modifiers::NONE, Key::Num7);
    let after = editor.camera();
    assert!(after.top_view.is_none() && after.heading == before.heading);
}

#[test]
fn each_guide_reaches_the_renderer_and_leaves_the_world_alone() {
    let mut editor = Driver::on_alpine();
    editor.click(&["Level"]);
    assert!(!editor.get::<DrawOptions>().guides.shows_any());
    ["Walkable", "Contours", "Grid"].into_iter().for_each(|guide| editor.toggle(guide));
    let guides = editor.get::<DrawOptions>().guides;
    assert!(guides.shows_slope && guides.shows_contours && guides.shows_grid && !editor.is_unsaved());
}

//! Tests of the Photo tab.

use super::driver::Driver;
use crate::{
    editor::{camera::moves::MoveCamera, quit::Quit},
    streaming::inputs::OpenWorld,
};
use bevy_egui::egui::accesskit::Role;
use glam::DVec3;
use timberline_world::scenery::View;

#[test]
fn a_saved_view_keeps_its_lens_and_its_frame() {
    let mut editor = Driver::on_alpine();
    editor.click(&["Photo", "135", "3:2", "Saved views", "Save this view", "24", "Visit"]);
    let lens = editor.camera().lens;
    assert!(lens.focal_length == 135.0 && lens.aspect == 1.5 && editor.world().views[0].lens == lens);
    assert!(editor.shows("1920 x 1280"));
}

#[test]
fn a_shot_is_keyed_and_played_and_shows_its_own_time_of_day() {
    let mut editor = Driver::on_alpine();
    let (start, time) = (editor.camera().position, editor.world().sun.time);
    let shown_time = |editor: &Driver| editor.get::<OpenWorld>().0.sun.time;
    let end = DVec3::new(0.0, 2000.0, 0.0);
    editor.click(&["Photo", "New shot"]);
    editor.send(MoveCamera::To(View::new(end, DVec3::X)));
    editor.click(&["85", "Add keyframe"]);
    editor.type_into(Role::SpinButton, "Time", "18");
    assert!(shown_time(&editor) == 18.0 && editor.world().sun.time == time);

    editor.click(&["1"]);
    assert!(editor.camera().position.distance(start) < 0.02 && shown_time(&editor) == time);
    editor.click(&["Play"]);
    assert!((start.y + 1.0..end.y).contains(&editor.camera().position.y));
    editor.wait(|editor| editor.shows("5.0 / 5.0 s"));
    assert!(editor.camera().position == end && (editor.camera().lens.focal_length - 85.0).abs() < 1e-3);
    editor.click(&["Sky"]);
    assert_eq!(shown_time(&editor), time);
}

#[test]
#[ignore = "needs a graphics adapter"]
fn the_render_button_writes_a_picture_asks_before_replacing_and_can_be_cancelled() {
    let mut editor = Driver::on_alpine();
    editor.edit(|world| world.forest.enabled = false);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.png");
    editor.click(&["Photo", "1:1", "Draft"]);
    editor.type_into(Role::SpinButton, "Size", "32");
    editor.click(&["Render…"]);
    editor.choose_file(&path);
    editor.wait_for_notice("Rendered");
    let first = std::fs::read(&path).unwrap();
    assert_eq!(first[16..24], [0, 0, 0, 32, 0, 0, 0, 32]);

    editor.click(&["8K", "Render…"]);
    editor.choose_file(&path);
    editor.click(&["Replace"]);
    editor.send(Quit);
    editor.click(&["Keep rendering", "Cancel"]);
    editor.wait_for_notice("cancelled");
    assert!(std::fs::read(&path).unwrap() == first && folder.path().read_dir().unwrap().count() == 1);
}

//! The real window, under Xvfb, driven by xdotool.

use crate::{
    place::{Place, succeed, wait_for},
    test_display::{TestDisplay, difference},
};
use std::process::Command;
use timberline::{Landscape, World};

#[test]
#[ignore = "needs Xvfb, xdotool and a graphics adapter"]
fn an_artist_flies_drags_a_slider_paints_exports_and_saves() {
    let place = Place::new();
    place.write("w.ron", place.run("presets alpine"));
    let mut desk = TestDisplay::open(&place, "w.ron");
    desk.settle();
    let start = desk.picture();
    let share = |rows: std::ops::Range<usize>, is: fn(&[u8]) -> bool| {
        start[rows.start * 270..rows.end * 270].chunks(3).filter(|pixel| is(pixel)).count() * 100 / (90 * rows.len())
    };
    assert!(share(0..8, |pixel| pixel[2] > pixel[0] && pixel[2] > 150) > 80, "sky");
    assert!(share(50..60, |pixel| pixel[1] > pixel[0] && pixel[1] > pixel[2]) > 80, "forest and meadow");

    desk.act("mousemove --window @ 800 300; mousedown 3 keydown w keydown space sleep 3 mousemove_relative 0 60 sleep 1 keyup w keyup space mouseup 3");
    let flown = desk.picture();
    assert!(difference(&start, &flown) > 8);

    // The Land tab, and the first layer's Height.
    desk.click(105, 40);
    desk.act("mousemove --window @ 190 318; mousedown 1; mousemove_relative -- -8 0; mouseup 1");
    let lowered = desk.picture();
    assert!(difference(&flown, &lowered) > 8 && desk.act("getwindowname @").starts_with("*w.ron"));
    desk.act("key ctrl+z");
    assert!(difference(&flown, &desk.picture()) < 2 && desk.act("getwindowname @").starts_with("w.ron"));
    desk.act("key ctrl+shift+z");

    // The Brush tab; then Export, with the chunk under the camera.
    desk.click(172, 68);
    desk.act("mousemove --window @ 800 600; mousedown 1 sleep 1 mousemove_relative 60 0 sleep 1 mouseup 1");
    desk.click(300, 68);
    desk.click(105, 105);
    desk.click(150, 252);
    desk.click(170, 678);
    wait_for("the export", || place.path("terrain.obj").exists());
    desk.act("key ctrl+s");

    let (saved, text) = (World::load(place.path("w.ron")).unwrap(), place.text("terrain.obj"));
    let name = text.lines().find_map(|line| line.strip_prefix("o terrain_")).unwrap();
    let [east, south] = [0, 1].map(|axis| name.split('_').nth(axis).unwrap().parse::<f64>().unwrap() * 512.0 + 256.0);
    assert!(south < 512.0, "the camera started in chunk 0,1 and flew north");
    assert!(place.text("w.ron").contains("tool:Raise") && !place.text("w.ron").contains("height: 1100.0"));
    let landscape = Landscape::new(&saved).unwrap();
    assert!(
        place.obj("terrain.obj").positions[..513 * 513].iter().step_by(97).all(|&[x, y, z]| (y - f64::from(
            landscape.height_at(x + east, z + south)
        ))
        .abs()
            < 1e-3)
    );

    succeed(Command::new("wmctrl").args(["-c", "Timberline"]).env("DISPLAY", &desk.screen.display));
    assert_eq!(desk.editor.status(), Some(0));
}

#[test]
#[ignore = "needs Xvfb, xdotool and a graphics adapter"]
fn keys_held_since_flight_fire_no_shortcut_and_e_and_q_go_up_and_down() {
    let place = Place::new();
    place.write("w.ron", place.run("presets classic"));
    let desk = TestDisplay::open(&place, "w.ron --seed 5");
    desk.settle();
    let before = place.text("w.ron");
    desk.act("mousemove --window @ 800 300; mousedown 3 sleep 1 keydown ctrl keydown s keydown q sleep 1 mouseup 3 sleep 2 keyup q keydown s sleep 2 keyup s keyup ctrl");
    assert!(place.text("w.ron") == before && desk.act("getwindowname @").starts_with("*w.ron"));

    let height_after = |key: &str| {
        desk.act(&format!("mousedown 3 sleep 1 keydown {key} sleep 1 keyup {key} mouseup 3; key ctrl+s"));
        let text = place.text("w.ron");
        let camera = text.split("last_view").nth(1).unwrap().split("camera:").nth(1).unwrap();
        camera.split(',').nth(1).unwrap().trim().parse::<f64>().unwrap()
    };
    let heights = ["x", "e", "q"].map(height_after);
    assert!(heights[1] > heights[0] + 5.0 && heights[2] < heights[1] - 5.0, "{heights:?}");
}

#[test]
#[ignore = "needs Xvfb, xdotool and a graphics adapter"]
fn a_slow_click_after_a_rest_counts() {
    let place = Place::new();
    place.write("w.ron", place.run("presets classic"));
    let desk = TestDisplay::open(&place, "w.ron");
    desk.settle();
    // The button for the next seed.
    desk.act("mousemove --window @ 227 104; sleep 1 mousedown 1 sleep 1 mousemove_relative 1 0 sleep 0.2 mouseup 1; key ctrl+s");
    assert_eq!(World::load(place.path("w.ron")).unwrap().seed(), 1);
}

#[test]
#[ignore = "needs Xvfb, xdotool and a graphics adapter"]
fn letters_in_one_frame_with_a_shortcut_stay_letters() {
    let place = Place::new();
    place.write("w.ron", place.run("presets flat"));
    let desk = TestDisplay::open(&place, "w.ron");
    desk.settle();
    desk.act("key ctrl+e");
    // The File field. While the editor is stopped, all the keys gather for one frame.
    desk.click(250, 630);
    let signal = |name: &str| succeed(Command::new("sh").args(["-c", &format!("kill -{name} {}", desk.editor.0.id())]));
    signal("STOP");
    desk.send("key ctrl+a s o n");
    signal("CONT");
    desk.act("sleep 1; key Return; key ctrl+s");
    assert!(place.text("w.ron").contains("scene_file: \"son\""));
}

//! Tests of the editor's real window, which runs under Xvfb and is driven by xdotool.

use crate::{
    sandbox::{Sandbox, run_successfully, wait_for},
    test_display::{TestDisplay, VIEWPORT_ROW_BYTES, VIEWPORT_WIDTH, mean_difference},
};
use std::process::Command;
use timberline::{Landscape, World};

#[test]
#[ignore = "needs Xvfb, xdotool and a graphics adapter"]
fn an_artist_flies_drags_a_slider_paints_exports_and_saves() {
    let sandbox = Sandbox::new();
    sandbox.write("w.ron", sandbox.run("presets alpine"));
    let mut display = TestDisplay::open(&sandbox, "w.ron");
    display.settle();
    let start = display.viewport_pixels();
    let percent_matching = |rows: std::ops::Range<usize>, matches: fn(&[u8]) -> bool| {
        let pixels = start[rows.start * VIEWPORT_ROW_BYTES..rows.end * VIEWPORT_ROW_BYTES].chunks(3);
        pixels.filter(|pixel| matches(pixel)).count() * 100 / (VIEWPORT_WIDTH * rows.len())
    };
    assert!(percent_matching(0..8, |pixel| pixel[2] > pixel[0] && pixel[2] > 150) > 80, "sky");
    assert!(percent_matching(50..60, |pixel| pixel[1] > pixel[0] && pixel[1] > pixel[2]) > 80, "forest and meadow");

    display.send_and_settle(
        "mousemove --window @ 800 300; mousedown 3 keydown w keydown space sleep 3 \
         mousemove_relative 0 60 sleep 1 keyup w keyup space mouseup 3",
    );
    let flown = display.viewport_pixels();
    assert!(mean_difference(&start, &flown) > 8);

    // Open the Land tab, and drag the first layer's Height slider down.
    display.click(78, 40);
    display.send_and_settle("mousemove --window @ 190 318; mousedown 1; mousemove_relative -- -8 0; mouseup 1");
    let lowered = display.viewport_pixels();
    assert!(mean_difference(&flown, &lowered) > 8 && display.send_and_settle("getwindowname @").starts_with("*w.ron"));
    display.send_and_settle("key ctrl+z");
    assert!(
        mean_difference(&flown, &display.viewport_pixels()) < 2
            && display.send_and_settle("getwindowname @").starts_with("w.ron")
    );
    display.send_and_settle("key ctrl+shift+z");

    // Open the Brush tab and paint a stroke. Then export the chunk under the camera from the Export tab.
    display.click(92, 68);
    display
        .send_and_settle("mousemove --window @ 800 600; mousedown 1 sleep 1 mousemove_relative 60 0 sleep 1 mouseup 1");
    display.click(300, 68);
    display.click(105, 105);
    display.click(150, 252);
    display.click(170, 678);
    wait_for("the export", || sandbox.path("terrain.obj").exists());
    display.send_and_settle("key ctrl+s");

    let (saved, text) = (World::load(sandbox.path("w.ron")).unwrap(), sandbox.text("terrain.obj"));
    let name = text.lines().find_map(|line| line.strip_prefix("o terrain_")).unwrap();
    let [east, south] = [0, 1].map(|axis| name.split('_').nth(axis).unwrap().parse::<f64>().unwrap() * 512.0 + 256.0);
    assert!(south < 512.0, "the camera started in chunk 0,1 and flew north");
    assert!(sandbox.text("w.ron").contains("tool:Raise") && !sandbox.text("w.ron").contains("height: 1100.0"));
    let landscape = Landscape::new(&saved).unwrap();
    let is_on_ground = |&[x, y, z]: &[f64; 3]| (y - f64::from(landscape.height_at(x + east, z + south))).abs() < 1e-3;
    assert!(sandbox.obj("terrain.obj").positions[..513 * 513].iter().step_by(97).all(is_on_ground));

    run_successfully(Command::new("wmctrl").args(["-c", "Timberline"]).env("DISPLAY", &display.server.display));
    assert_eq!(display.editor.wait_for_exit(), Some(0));
}

#[test]
#[ignore = "needs Xvfb, xdotool and a graphics adapter"]
fn keys_held_since_flight_fire_no_shortcut_and_e_and_q_go_up_and_down() {
    let sandbox = Sandbox::new();
    sandbox.write("w.ron", sandbox.run("presets classic"));
    let display = TestDisplay::open(&sandbox, "w.ron --seed 5");
    display.settle();
    let before = sandbox.text("w.ron");
    display.send_and_settle(
        "mousemove --window @ 800 300; mousedown 3 sleep 1 keydown ctrl keydown s keydown q sleep 1 \
         mouseup 3 sleep 2 keyup q keydown s sleep 2 keyup s keyup ctrl",
    );
    assert!(sandbox.text("w.ron") == before && display.send_and_settle("getwindowname @").starts_with("*w.ron"));

    let height_after = |key: &str| {
        display
            .send_and_settle(&format!("mousedown 3 sleep 1 keydown {key} sleep 1 keyup {key} mouseup 3; key ctrl+s"));
        let text = sandbox.text("w.ron");
        let camera = text.split("last_view").nth(1).unwrap().split("camera:").nth(1).unwrap();
        camera.split(',').nth(1).unwrap().trim().parse::<f64>().unwrap()
    };
    let heights = ["x", "e", "q"].map(height_after);
    assert!(heights[1] > heights[0] + 5.0 && heights[2] < heights[1] - 5.0, "{heights:?}");
}

#[test]
#[ignore = "needs Xvfb, xdotool and a graphics adapter"]
fn a_slow_click_after_a_rest_counts() {
    let sandbox = Sandbox::new();
    sandbox.write("w.ron", sandbox.run("presets classic"));
    let display = TestDisplay::open(&sandbox, "w.ron");
    display.settle();
    // Click the button for the next seed, slowly and with a slight movement.
    display.send_and_settle(
        "mousemove --window @ 227 104; sleep 1 mousedown 1 sleep 1 mousemove_relative 1 0 sleep 0.2 mouseup 1; \
         key ctrl+s",
    );
    assert_eq!(World::load(sandbox.path("w.ron")).unwrap().seed(), 1);
}

#[test]
#[ignore = "needs Xvfb, xdotool and a graphics adapter"]
fn letters_in_one_frame_with_a_shortcut_stay_letters() {
    let sandbox = Sandbox::new();
    sandbox.write("w.ron", sandbox.run("presets flat"));
    let display = TestDisplay::open(&sandbox, "w.ron");
    display.settle();
    display.send_and_settle("key ctrl+e");
    // Click the File field. Keys that are sent while the process is stopped all arrive in one frame.
    display.click(250, 630);
    let signal = |name: &str| {
        run_successfully(Command::new("sh").args(["-c", &format!("kill -{name} {}", display.editor.0.id())]))
    };
    signal("STOP");
    display.send("key ctrl+a s o n");
    signal("CONT");
    display.send_and_settle("sleep 1; key Return; key ctrl+s");
    assert!(sandbox.text("w.ron").contains("scene_file: \"son\""));
}

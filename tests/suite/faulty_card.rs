//! A graphics card that fails: `tests/mocks/faulty_card.c`.

use crate::{
    desktop::{shown_message, with_mock_messages},
    place::{Place, succeed, wait_for},
    test_display::{Screen, TestDisplay},
};
use std::{fs, path::Path, process::Command, thread::sleep, time::Duration};
use timberline::World;

/// The program, on a computer with the faulty card and perhaps with a software adapter.
fn on_faulty_card(place: &Place, arguments: &str, with_software: bool) -> Command {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/mocks/faulty_card.c");
    let folder = place.path("drivers");
    if fs::create_dir(&folder).is_ok() {
        succeed(Command::new("cc").args(["-shared", "-fPIC", "-o"]).arg(folder.join("faulty.so")).arg(source));
    }
    let describe = |name: &str, library: &Path| {
        let about = serde_json::json!({
            "file_format_version": "1.0.0",
            "ICD": { "library_path": library, "api_version": "1.3.0" },
        });
        fs::write(folder.join(name), about.to_string()).unwrap();
        folder.join(name)
    };
    let mut drivers = vec![describe("faulty.json", &folder.join("faulty.so"))];
    drivers.extend(with_software.then(|| describe("software.json", "libvulkan_lvp.so".as_ref())));
    let drivers = std::env::join_paths(drivers).unwrap();
    let mut command = with_mock_messages(place, arguments);
    command.env("VK_ICD_FILENAMES", &drivers).env("VK_DRIVER_FILES", &drivers);
    command.env("FAULTY_CARD_ORDERS", folder.join("orders")).env("FAULTY_CARD_FRAMES", folder.join("frames"));
    command
}

fn fail(place: &Place, function: &str) {
    place.write("drivers/orders", function);
}

fn frames(place: &Place) -> u64 {
    fs::metadata(place.path("drivers/frames")).map_or(0, |about| about.len())
}

fn prefer(place: &Place, preferences: &str) {
    fs::create_dir_all(place.path(".config/timberline")).unwrap();
    place.write(".config/timberline/preferences.ron", preferences);
}

const RENDER: &str = "render --preset flat --size 64x36 --quality low --force -o a.png";

#[test]
#[ignore = "needs a C compiler and Mesa's software adapter"]
fn a_picture_is_drawn_by_the_next_adapter_or_the_fault_is_named() {
    let place = Place::new();
    for function in ["vkCreateDevice", "vkCreateGraphicsPipelines", "vkQueueSubmit"] {
        let alone = on_faulty_card(&place, RENDER, false);
        fail(&place, function);
        place.refuse(alone, 1, "Faulty card with Vulkan: ");
        assert!(succeed(&mut on_faulty_card(&place, RENDER, true)).contains("Wrote a.png"));
    }
    fail(&place, "vkCreateImage");
    place.refuse(on_faulty_card(&place, RENDER, false), 1, "the graphics card ran out of memory");
}

#[test]
#[ignore = "needs Xvfb, xdotool, a C compiler and Mesa's software adapter"]
fn a_card_that_cannot_draw_in_the_window_gives_way_to_the_next() {
    for function in ["vkGetPhysicalDeviceSurfaceSupportKHR", "vkCreateSwapchainKHR"] {
        let (place, screen) = (Place::new(), Screen::new());
        prefer(&place, "(quality: Some(Low), distance: 4)");
        let command = on_faulty_card(&place, "--preset flat", true);
        fail(&place, function);
        let editor = screen.start(command);
        let environment = format!("/proc/{}/environ", editor.0.id());
        wait_for("the second try", || fs::read_to_string(&environment).is_ok_and(|all| all.contains("=Faulty card")));
        let desk = TestDisplay { window: screen.find("Untitled - Timberline"), editor, screen };
        desk.settle();
        let ground = &desk.picture()[55 * 270..][..3];
        assert!(ground[1] > ground[2] && !place.path("messages/shown").exists(), "{function}: {ground:?}");
    }
}

#[test]
#[ignore = "needs Xvfb, a C compiler and Mesa's software adapter"]
fn a_panic_leaves_a_log_and_says_where() {
    let (place, screen) = (Place::new(), Screen::new());
    let command = on_faulty_card(&place, "--preset flat", false);
    // Bevy answers this with a panic.
    fail(&place, "vkGetPhysicalDeviceSurfaceSupportKHR");
    assert_eq!(screen.start(command).status(), Some(1));
    let message = shown_message(&place);
    let log = fs::read_to_string(message.split("The details are in ").nth(1).unwrap().trim()).unwrap();
    assert!(log.contains("panicked at") && log.contains("Faulty card") && log.contains("bevy_render"), "{log}");
}

#[test]
#[ignore = "needs Xvfb, xdotool, a C compiler and Mesa's software adapter"]
fn a_lost_card_or_full_memory_keeps_the_last_edit_and_says_what_happened() {
    for (function, words) in [("vkQueueSubmit", "stopped responding"), ("vkCreateBuffer", "ran out of memory")] {
        let place = Place::new();
        place.write("w.ron", place.run("presets flat"));
        prefer(&place, "(quality: Some(Medium), animate: Some(false), distance: 4)");
        let mut desk = TestDisplay::with(on_faulty_card(&place, "w.ron", true));
        desk.settle();
        // The button for the next seed. Without the usual autosave, only the rescue can keep that.
        desk.click(227, 104);
        let recovery = place.path(".data/timberline/recovery");
        sleep(Duration::from_secs(1));
        fs::remove_dir_all(&recovery).unwrap();
        fail(&place, function);
        desk.send("mousemove_relative 300 300 click 4");
        assert_eq!(desk.editor.status(), Some(1));

        let message = shown_message(&place);
        assert!(message.contains(words) && message.contains("Your work is kept"), "{message}");
        let mut kept = fs::read_dir(recovery).unwrap().map(|entry| entry.unwrap().path());
        let autosave = kept.find(|path| path.extension().unwrap() == "ron").unwrap();
        assert_eq!(World::load(autosave).unwrap().seed(), World::preset("flat").unwrap().seed() + 1);
        let is_lowered = place.text(".config/timberline/preferences.ron").contains("Some(Low)");
        assert_eq!(is_lowered, function == "vkCreateBuffer");
    }
}

#[test]
#[ignore = "needs Xvfb, xdotool, a C compiler and Mesa's software adapter"]
fn a_window_that_cannot_be_seen_draws_nothing() {
    let place = Place::new();
    prefer(&place, "(quality: Some(Low), animate: Some(true), distance: 2)");
    let desk = TestDisplay::with(on_faulty_card(&place, "--preset flat --set wind.strength=1", false));
    let draws_on = || {
        let before = frames(&place);
        wait_for("frames", || frames(&place) > before + 20);
    };
    for (hide, show) in [("windowminimize @", "windowactivate @"), ("set_desktop 1", "set_desktop 0")] {
        draws_on();
        desk.act(hide);
        let before = frames(&place);
        sleep(Duration::from_secs(1));
        assert_eq!(frames(&place), before, "{hide}");
        desk.send(show);
    }
    draws_on();
}

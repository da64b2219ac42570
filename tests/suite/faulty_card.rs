//! Tests of how the program copes with a failing graphics card, which `tests/mocks/faulty_card.c` simulates.

use crate::{
    desktop::{shown_message, with_mock_messages},
    sandbox::{Sandbox, run_successfully, wait_for},
    test_display::{TestDisplay, VIEWPORT_ROW_BYTES, XServer},
};
use std::{fs, path::Path, process::Command, thread::sleep, time::Duration};
use timberline::World;

/// Builds a `timberline` command that sees only the faulty card, and also a software adapter if `with_software` is set.
fn on_faulty_card(sandbox: &Sandbox, arguments: &str, with_software: bool) -> Command {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/mocks/faulty_card.c");
    let folder = sandbox.path("drivers");
    if fs::create_dir(&folder).is_ok() {
        run_successfully(Command::new("cc").args(["-shared", "-fPIC", "-o"]).arg(folder.join("faulty.so")).arg(source));
    }
    let write_manifest = |name: &str, library: &Path| {
        let manifest = serde_json::json!({
            "file_format_version": "1.0.0",
            "ICD": { "library_path": library, "api_version": "1.3.0" },
        });
        fs::write(folder.join(name), manifest.to_string()).unwrap();
        folder.join(name)
    };
    let mut drivers = vec![write_manifest("faulty.json", &folder.join("faulty.so"))];
    drivers.extend(with_software.then(|| write_manifest("software.json", "libvulkan_lvp.so".as_ref())));
    let drivers = std::env::join_paths(drivers).unwrap();
    let mut command = with_mock_messages(sandbox, arguments);
    command.env("VK_ICD_FILENAMES", &drivers).env("VK_DRIVER_FILES", &drivers);
    command.env("FAULTY_CARD_FAILURE", folder.join("failure")).env("FAULTY_CARD_FRAMES", folder.join("frames"));
    command
}

/// Makes the faulty card fail every later call of the Vulkan function named `function`.
fn make_fail(sandbox: &Sandbox, function: &str) {
    sandbox.write("drivers/failure", function);
}

fn presented_frames(sandbox: &Sandbox) -> u64 {
    fs::metadata(sandbox.path("drivers/frames")).map_or(0, |metadata| metadata.len())
}

fn write_preferences(sandbox: &Sandbox, preferences: &str) {
    fs::create_dir_all(sandbox.path(".config/timberline")).unwrap();
    sandbox.write(".config/timberline/preferences.ron", preferences);
}

const RENDER: &str = "render --preset flat --size 64x36 --quality low --force -o a.png";

#[test]
#[ignore = "needs a C compiler and Mesa's software adapter"]
fn a_picture_is_drawn_by_the_next_adapter_or_the_fault_is_named() {
    let sandbox = Sandbox::new();
    for function in ["vkCreateDevice", "vkCreateGraphicsPipelines", "vkQueueSubmit"] {
        let alone = on_faulty_card(&sandbox, RENDER, false);
        make_fail(&sandbox, function);
        sandbox.assert_fails(alone, 1, "Faulty card with Vulkan: ");
        assert!(run_successfully(&mut on_faulty_card(&sandbox, RENDER, true)).contains("Wrote a.png"));
    }
    make_fail(&sandbox, "vkCreateImage");
    sandbox.assert_fails(on_faulty_card(&sandbox, RENDER, false), 1, "the graphics card ran out of memory");
}

#[test]
#[ignore = "needs Xvfb, xdotool, a C compiler and Mesa's software adapter"]
fn a_card_that_cannot_draw_in_the_window_gives_way_to_the_next() {
    for function in ["vkGetPhysicalDeviceSurfaceSupportKHR", "vkCreateSwapchainKHR"] {
        let (sandbox, server) = (Sandbox::new(), XServer::new());
        write_preferences(&sandbox, "(quality: Some(Low), distance: 4)");
        let command = on_faulty_card(&sandbox, "--preset flat", true);
        make_fail(&sandbox, function);
        let editor = server.start(command);
        let environment = format!("/proc/{}/environ", editor.0.id());
        wait_for("the second try", || fs::read_to_string(&environment).is_ok_and(|all| all.contains("=Faulty card")));
        let display = TestDisplay { window: server.find_window("Untitled - Timberline"), editor, server };
        display.settle();
        let ground = &display.viewport_pixels()[55 * VIEWPORT_ROW_BYTES..][..3];
        assert!(ground[1] > ground[2] && !sandbox.path("messages/shown").exists(), "{function}: {ground:?}");
    }
}

#[test]
#[ignore = "needs Xvfb, a C compiler and Mesa's software adapter"]
fn a_panic_leaves_a_log_and_says_where() {
    let (sandbox, server) = (Sandbox::new(), XServer::new());
    let command = on_faulty_card(&sandbox, "--preset flat", false);
    // Bevy panics when this function fails.
    make_fail(&sandbox, "vkGetPhysicalDeviceSurfaceSupportKHR");
    assert_eq!(server.start(command).wait_for_exit(), Some(1));
    let message = shown_message(&sandbox);
    let log = fs::read_to_string(message.split("The details are in ").nth(1).unwrap().trim()).unwrap();
    assert!(log.contains("panicked at") && log.contains("Faulty card") && log.contains("bevy_render"), "{log}");
}

#[test]
#[ignore = "needs Xvfb, xdotool, a C compiler and Mesa's software adapter"]
fn a_lost_card_or_full_memory_keeps_the_last_edit_and_says_what_happened() {
    for (function, words) in [("vkQueueSubmit", "stopped responding"), ("vkCreateBuffer", "ran out of memory")] {
        let sandbox = Sandbox::new();
        sandbox.write("w.ron", sandbox.run("presets flat"));
        write_preferences(&sandbox, "(quality: Some(Medium), animate: Some(false), distance: 4)");
        let mut display = TestDisplay::with_command(on_faulty_card(&sandbox, "w.ron", true));
        display.settle();
        // Click the button for the next seed, and delete the ordinary autosave. Only the emergency autosave can then
        // keep the edit.
        display.click(227, 104);
        let recovery = sandbox.path(".data/timberline/recovery");
        sleep(Duration::from_secs(1));
        fs::remove_dir_all(&recovery).unwrap();
        make_fail(&sandbox, function);
        display.send("mousemove_relative 300 300 click 4");
        assert_eq!(display.editor.wait_for_exit(), Some(1));

        let message = shown_message(&sandbox);
        assert!(message.contains(words) && message.contains("Your work is kept"), "{message}");
        let mut recovery_files = fs::read_dir(recovery).unwrap().map(|entry| entry.unwrap().path());
        let autosave = recovery_files.find(|path| path.extension().unwrap() == "ron").unwrap();
        assert_eq!(World::load(autosave).unwrap().seed(), World::preset("flat").unwrap().seed() + 1);
        let is_lowered = sandbox.text(".config/timberline/preferences.ron").contains("Some(Low)");
        assert_eq!(is_lowered, function == "vkCreateBuffer");
    }
}

#[test]
#[ignore = "needs Xvfb, xdotool, a C compiler and Mesa's software adapter"]
fn a_window_that_cannot_be_seen_draws_nothing() {
    let sandbox = Sandbox::new();
    write_preferences(&sandbox, "(quality: Some(Low), animate: Some(true), distance: 2)");
    let display = TestDisplay::with_command(on_faulty_card(&sandbox, "--preset flat --set wind.strength=1", false));
    let wait_for_frames = || {
        let before = presented_frames(&sandbox);
        wait_for("frames", || presented_frames(&sandbox) > before + 20);
    };
    for (hide, show) in [("windowminimize @", "windowactivate @"), ("set_desktop 1", "set_desktop 0")] {
        wait_for_frames();
        display.send_and_settle(hide);
        let before = presented_frames(&sandbox);
        sleep(Duration::from_secs(1));
        assert_eq!(presented_frames(&sandbox), before, "{hide}");
        display.send(show);
    }
    wait_for_frames();
}

//! Tests of the editor as a desktop starts it: from an icon, and on Wayland.

use crate::{
    sandbox::{Sandbox, wait_for},
    test_display::{ChildGuard, TestDisplay, XServer, mean_difference},
};
use std::{
    fs,
    os::unix::fs::PermissionsExt,
    process::{Command, Stdio},
};
use timberline::World;

/// Builds a `timberline` command whose `PATH` holds only a mock `zenity`, which writes its message to a file.
pub fn with_mock_messages(sandbox: &Sandbox, arguments: &str) -> Command {
    let folder = sandbox.path("messages");
    if fs::create_dir(&folder).is_ok() {
        let script = "#!/bin/sh\nfor text; do :; done\nprintf '%s\\n' \"$text\" >\"${0%/*}/shown\"\n";
        fs::write(folder.join("zenity"), script).unwrap();
        fs::set_permissions(folder.join("zenity"), fs::Permissions::from_mode(0o755)).unwrap();
    }
    let mut command = sandbox.command(arguments);
    command.env("PATH", folder);
    command
}

/// Waits for the mock `zenity` to be called, and returns its message joined into one line.
pub fn shown_message(sandbox: &Sandbox) -> String {
    let read = || fs::read_to_string(sandbox.path("messages/shown")).unwrap_or_default();
    wait_for("the message", || read().ends_with('\n'));
    read().split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn an_error_at_start_gets_a_window_unless_somebody_reads_it() {
    let sandbox = Sandbox::new();
    sandbox.write("typo.ron", "(sead: 1)");
    sandbox.assert_fails(with_mock_messages(&sandbox, "typo.ron"), 1, "did you mean `seed`");
    assert!(!sandbox.path("messages/shown").exists());

    for (arguments, status, words) in
        [("typo.ron", 1, "did you mean `seed`"), ("typo.ron typo.ron", 2, "one world at a time")]
    {
        assert_eq!(
            with_mock_messages(&sandbox, arguments).stderr(Stdio::null()).status().unwrap().code(),
            Some(status)
        );
        assert!(shown_message(&sandbox).contains(words));
        fs::remove_file(sandbox.path("messages/shown")).unwrap();
    }
}

/// `WAYLAND_DISPLAY` names a display that does not exist, so this also tests the fallback to X11.
#[test]
#[ignore = "needs Xvfb, xdotool and a graphics adapter"]
fn a_world_without_a_file_exports_to_documents() {
    let sandbox = Sandbox::new();
    fs::create_dir_all(sandbox.path("home/Documents")).unwrap();
    let mut command = sandbox.command("--preset flat --set export.chunk_x=1 --set export.resolution=8");
    command.env("HOME", sandbox.path("home")).env("WAYLAND_DISPLAY", "gone");
    let display = TestDisplay::with_command(command);
    display.settle();
    display.send_and_settle("key ctrl+e");
    // Click the Export button.
    display.click(170, 678);
    wait_for("the export", || sandbox.path("home/Documents/terrain.obj").exists());
    assert_eq!(sandbox.file_names(), Vec::<String>::new());
}

#[test]
#[ignore = "needs Xvfb, xdotool, Weston and a graphics adapter"]
fn under_weston_an_artist_edits_flies_and_saves() {
    let (sandbox, server) = (Sandbox::new(), XServer::new());
    sandbox.write("w.ron", sandbox.run("presets classic"));
    let mut weston = Command::new("weston");
    weston.args(["--backend=x11-backend.so", "--shell=kiosk-shell.so", "--use-pixman", "--no-config"]);
    weston.args(["--width=1280", "--height=720", "--socket=desk"]).env("XDG_RUNTIME_DIR", sandbox.path(""));
    let _weston = server.start(weston);
    let window = server.find_window("Weston Compositor");
    wait_for("Weston's socket", || sandbox.path("desk").exists());
    let editor =
        ChildGuard(sandbox.command("w.ron").env_remove("DISPLAY").env("WAYLAND_DISPLAY", "desk").spawn().unwrap());
    let mut display = TestDisplay { window, editor, server };
    wait_for("the sky", || display.viewport_pixels()[2] > 150);
    display.settle();

    // Weston learns the pointer's position only when the pointer enters its window.
    display.send_and_settle("mousemove 1399 899; mousemove --window @ 200 104");
    // Click the button for the next seed.
    display.click(227, 104);
    let before = display.viewport_pixels();
    display.send_and_settle(
        "mousemove --window @ 800 300; mousedown 3 sleep 1 keydown e sleep 3 keyup e mouseup 3; key ctrl+s",
    );
    assert!(mean_difference(&before, &display.viewport_pixels()) > 3);
    assert_eq!(World::load(sandbox.path("w.ron")).unwrap().seed(), 1);
    display.send("key ctrl+q");
    assert_eq!(display.editor.wait_for_exit(), Some(0));
}

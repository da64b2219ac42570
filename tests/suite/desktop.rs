//! The editor as a desktop starts it: from an icon, and on Wayland.

use crate::{
    place::{Place, wait_for},
    test_display::{Running, Screen, TestDisplay, difference},
};
use std::{
    fs,
    os::unix::fs::PermissionsExt,
    process::{Command, Stdio},
};
use timberline::World;

/// The program, with a `zenity` that writes down what it should show.
pub fn with_mock_messages(place: &Place, arguments: &str) -> Command {
    let folder = place.path("messages");
    if fs::create_dir(&folder).is_ok() {
        let script = "#!/bin/sh\nfor text; do :; done\nprintf '%s\\n' \"$text\" >\"${0%/*}/shown\"\n";
        fs::write(folder.join("zenity"), script).unwrap();
        fs::set_permissions(folder.join("zenity"), fs::Permissions::from_mode(0o755)).unwrap();
    }
    let mut command = place.command(arguments);
    command.env("PATH", folder);
    command
}

/// As one line.
pub fn shown_message(place: &Place) -> String {
    let read = || fs::read_to_string(place.path("messages/shown")).unwrap_or_default();
    wait_for("the message", || read().ends_with('\n'));
    read().split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn an_error_at_start_gets_a_window_unless_somebody_reads_it() {
    let place = Place::new();
    place.write("typo.ron", "(sead: 1)");
    place.refuse(with_mock_messages(&place, "typo.ron"), 1, "did you mean `seed`");
    assert!(!place.path("messages/shown").exists());

    for (arguments, status, words) in
        [("typo.ron", 1, "did you mean `seed`"), ("typo.ron typo.ron", 2, "one world at a time")]
    {
        assert_eq!(with_mock_messages(&place, arguments).stderr(Stdio::null()).status().unwrap().code(), Some(status));
        assert!(shown_message(&place).contains(words));
        fs::remove_file(place.path("messages/shown")).unwrap();
    }
}

/// Its Wayland display is gone, too, so it must turn to X11.
#[test]
#[ignore = "needs Xvfb, xdotool and a graphics adapter"]
fn a_world_without_a_file_exports_to_documents() {
    let place = Place::new();
    fs::create_dir_all(place.path("home/Documents")).unwrap();
    let mut command = place.command("--preset flat --set export.chunk_x=1 --set export.resolution=8");
    command.env("HOME", place.path("home")).env("WAYLAND_DISPLAY", "gone");
    let desk = TestDisplay::with(command);
    desk.settle();
    desk.act("key ctrl+e");
    desk.click(170, 678);
    wait_for("the export", || place.path("home/Documents/terrain.obj").exists());
    assert_eq!(place.names(), Vec::<String>::new());
}

#[test]
#[ignore = "needs Xvfb, xdotool, Weston and a graphics adapter"]
fn under_weston_an_artist_edits_flies_and_saves() {
    let (place, screen) = (Place::new(), Screen::new());
    place.write("w.ron", place.run("presets classic"));
    let mut weston = Command::new("weston");
    weston.args(["--backend=x11-backend.so", "--shell=kiosk-shell.so", "--use-pixman", "--no-config"]);
    weston.args(["--width=1280", "--height=720", "--socket=desk"]).env("XDG_RUNTIME_DIR", place.path(""));
    let _weston = screen.start(weston);
    let window = screen.find("Weston Compositor");
    wait_for("Weston's socket", || place.path("desk").exists());
    let editor = Running(place.command("w.ron").env_remove("DISPLAY").env("WAYLAND_DISPLAY", "desk").spawn().unwrap());
    let mut desk = TestDisplay { window, editor, screen };
    wait_for("the sky", || desk.picture()[2] > 150);
    desk.settle();

    // Weston learns where the pointer is only when that enters its window.
    desk.act("mousemove 1399 899; mousemove --window @ 200 104");
    desk.click(227, 104);
    let before = desk.picture();
    desk.act("mousemove --window @ 800 300; mousedown 3 sleep 1 keydown e sleep 3 keyup e mouseup 3; key ctrl+s");
    assert!(difference(&before, &desk.picture()) > 3);
    assert_eq!(World::load(place.path("w.ron")).unwrap().seed(), 1);
    desk.send("key ctrl+q");
    assert_eq!(desk.editor.status(), Some(0));
}

//! Shows an error in a native message box, for when the editor's own window cannot.
//!
//! A separate process shows the box. It therefore works whatever state the editor is in, and the editor can exit with
//! its status without waiting.

use super::console;
use std::process::{Command, Stdio};

const TITLE: &str = "Timberline";

/// The environment variable that makes this program show the variable's value in a message box, and then exit.
const MESSAGE_VARIABLE: &str = "TIMBERLINE_MESSAGE";

/// The length at which a message is cut off, so that it fits on a screen.
const MAX_CHARS: usize = 1500;

/// The width in bytes at which lines are wrapped. xmessage does not wrap, and zenity only at the screen's edge.
const LINE_LENGTH: usize = 90;

/// Shows `text` in a message box, unless stderr has a reader who will see the error there.
pub fn show(text: &str) {
    if console::stderr_has_reader() {
        return;
    }
    let text: String = text.chars().filter(|&character| character != '\0').take(MAX_CHARS).collect();
    for mut command in dialog_commands(&text) {
        if command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().is_ok() {
            return;
        }
    }
}

/// The commands that could show `text`, best first. Their programs may not be installed.
fn dialog_commands(text: &str) -> Vec<Command> {
    if cfg!(any(windows, target_os = "macos")) {
        let Ok(this_program) = std::env::current_exe() else { return Vec::new() };
        let mut command = Command::new(this_program);
        command.env(MESSAGE_VARIABLE, text);
        return vec![command];
    }
    let command = |program: &str, arguments: &[&str]| {
        let mut command = Command::new(program);
        command.args(arguments);
        command
    };
    vec![
        command("zenity", &["--error", "--no-markup", "--title", TITLE, "--text", &wrapped(text)]),
        command("kdialog", &["--title", TITLE, "--error", text]),
        command("xmessage", &["-title", TITLE, "-center", "-buttons", "OK", "-default", "OK", &wrapped(text)]),
        command("notify-send", &["--urgency=critical", TITLE, text]),
    ]
}

fn wrapped(text: &str) -> String {
    let mut lines = Vec::new();
    for paragraph in text.lines() {
        let mut line = String::new();
        for word in paragraph.split_inclusive(' ') {
            if !line.is_empty() && line.len() + word.len() > LINE_LENGTH {
                lines.push(std::mem::take(&mut line));
            }
            line += word;
        }
        lines.push(line);
    }
    lines.join("\n")
}

/// Shows the message box if [`show`] started this process for that purpose. Returns whether it did.
pub fn show_if_requested() -> bool {
    let Ok(text) = std::env::var(MESSAGE_VARIABLE) else { return false };
    console::detach_if_unshared();
    rfd::MessageDialog::new().set_level(rfd::MessageLevel::Error).set_title(TITLE).set_description(text).show();
    true
}

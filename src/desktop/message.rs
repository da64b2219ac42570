//! A message in a window of the system's, for when ours cannot show it.
//!
//! Another process shows it, so it needs nothing of ours to work, and this one can end and give its exit status.

use super::console;
use std::process::{Command, Stdio};

const TITLE: &str = "Timberline";

/// Makes this program show its value, and do nothing else.
const MESSAGE_VARIABLE: &str = "TIMBERLINE_MESSAGE";

/// No more would fit on a screen.
const MOST_LETTERS: usize = 1500;

/// xmessage breaks no line itself, and zenity only at the screen's edge.
const LINE_LENGTH: usize = 90;

/// Shows nothing if stderr is being read.
pub fn show(text: &str) {
    if console::is_read() {
        return;
    }
    let text: String = text.chars().filter(|&letter| letter != '\0').take(MOST_LETTERS).collect();
    for mut command in messengers(&text) {
        if command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().is_ok() {
            return;
        }
    }
}

/// The programs that may be there to show `text`, the best first.
fn messengers(text: &str) -> Vec<Command> {
    if cfg!(any(windows, target_os = "macos")) {
        let Ok(own) = std::env::current_exe() else { return Vec::new() };
        let mut command = Command::new(own);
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

/// Shows the message, if that is what this process was started for, and returns whether it was.
pub fn show_if_asked() -> bool {
    let Ok(text) = std::env::var(MESSAGE_VARIABLE) else { return false };
    console::leave_if_own();
    rfd::MessageDialog::new().set_level(rfd::MessageLevel::Error).set_title(TITLE).set_description(text).show();
    true
}

//! What the commands say. Results go to stdout, messages to stderr.

use std::io::Write;
use timberline_core::{Error, Result};

/// A message for the user. Unlike `eprintln!`, it survives a closed pipe.
pub fn say(message: impl std::fmt::Display) {
    _ = writeln!(std::io::stderr(), "{message}");
}

/// A result. A reader that has seen enough, as `head` has, is no failure.
pub fn print(text: &str) -> Result<()> {
    match writeln!(std::io::stdout(), "{}", text.trim_end()) {
        Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::Failed(format!("cannot print: {cause}")))
        }
        _ => Ok(()),
    }
}

pub fn announce(report: &timberline_export::report::Report) {
    let more = match report.files.len() {
        0 | 1 => String::new(),
        2 => " and 1 file beside it".into(),
        count => format!(" and {} files beside it", count - 1),
    };
    say(format!("Wrote {}{more}", report.path.display()));
    for note in &report.notes {
        say(note);
    }
}

#[cfg(not(feature = "editor"))]
pub fn not_built(what: &str) -> Error {
    Error::Failed(format!("this build of Timberline has no {what}; build it with the default features"))
}

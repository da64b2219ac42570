//! Printing for the commands. Results go to stdout, and messages go to stderr.

use std::io::Write;
use timberline_core::{Error, Result};

/// Prints a message to stderr. Unlike `eprintln!`, this does not panic if the pipe is closed.
pub fn print_message(message: impl std::fmt::Display) {
    _ = writeln!(std::io::stderr(), "{message}");
}

pub fn print_warnings(warnings: impl IntoIterator<Item = String>) {
    for warning in warnings {
        print_message(format!("warning: {warning}"));
    }
}

/// Prints a result to stdout. A reader that closes the pipe early, as `head` does, is not an error.
pub fn print_result(text: &str) -> Result<()> {
    match writeln!(std::io::stdout(), "{}", text.trim_end()) {
        Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::Failed(format!("cannot print: {cause}")))
        }
        _ => Ok(()),
    }
}

/// Prints which files an export wrote, followed by its notes.
pub fn print_report(report: &timberline_export::report::Report) {
    let more = match report.files.len() {
        0 | 1 => String::new(),
        2 => " and 1 file beside it".into(),
        count => format!(" and {} files beside it", count - 1),
    };
    print_message(format!("Wrote {}{more}", report.path.display()));
    for note in &report.notes {
        print_message(note);
    }
}

/// The error for a command whose Cargo feature is turned off. `what` names the missing part, such as "editor".
#[cfg(not(feature = "editor"))]
pub fn missing_feature_error(what: &str) -> Error {
    Error::Failed(format!("this build of Timberline has no {what}; build it with the default features"))
}

//! Printing for the commands. Results go to stdout, and messages go to stderr.

use clap::Args;
use std::io::Write;
use timberline_core::{Error, Result};
use timberline_export::options::ExportOptions;

/// Prints a message to stderr. Unlike `eprintln!`, this does not panic if the pipe is closed.
pub fn print_message(message: impl std::fmt::Display) {
    _ = writeln!(std::io::stderr(), "{message}");
}

/// Rewords a message of the library, to name the flag in place of each option.
pub fn with_flags(message: &str) -> String {
    const OF_IMPORT: [(&str, &str); 2] =
        [("columns must be given", "columns must be given (--columns)"), ("set `no_data` to", "give --no-data")];
    let options = ExportOptions::augment_args(clap::Command::new(""));
    let reword = |text: String, option: &clap::Arg| {
        text.replace(&format!("`options.{}`", option.get_id()), &format!("--{}", option.get_long().unwrap_or_default()))
    };
    let text = options.get_arguments().fold(message.into(), reword);
    OF_IMPORT.into_iter().fold(text, |text, (setting, flag)| text.replace(setting, flag))
}

pub fn print_warnings(warnings: impl IntoIterator<Item = String>) {
    for warning in warnings {
        print_message(format!("warning: {}", with_flags(&warning)));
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
        print_message(with_flags(note));
    }
}

/// The error for a command whose Cargo feature is turned off. `what` names the missing part, such as "editor".
#[cfg(not(feature = "editor"))]
pub fn missing_feature_error(what: &str) -> Error {
    Error::Failed(format!("this build of Timberline has no {what}; build it with the default features"))
}

//! The command line. Results go to stdout, messages to stderr.

mod edit;
mod export;
mod import;
mod presets;
mod render;
mod source;
mod tree;
mod watch;

use crate::{Error, Result};
use clap::{Parser, Subcommand};
use std::{io::Write, process::ExitCode};

const EXAMPLES: &str = "\
Examples:
  timberline                                    open the editor
  timberline --preset canyon --seed 12          ...on another world
  timberline export valley.ron -o valley.glb    export a chunk with its trees
  timberline render --preset fjords -o fjords.png
  timberline tree --species oak --seed 3 -o oak.glb

Exit status is 0 on success, 1 for a failure and 2 for wrong usage.";

/// A free editor for endless terrain and forests
#[derive(Parser)]
#[command(name = "timberline", version, args_conflicts_with_subcommands = true, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    edit: edit::Arguments,
}

#[derive(Subcommand)]
enum Command {
    /// Write a region as a mesh, a heightmap or a table of trees
    Export(export::Arguments),
    /// Draw a picture with the editor's renderer, without a window
    Render(render::Arguments),
    /// Write one tree as a mesh or a picture
    Tree(tree::Arguments),
    /// Make a world of a heightmap
    Import(import::Arguments),
    /// List the built-in worlds, or print one as RON
    Presets(presets::Arguments),
}

pub fn run() -> ExitCode {
    let arguments = Arguments::parse();
    let outcome = match arguments.command {
        None => edit::run(arguments.edit),
        Some(Command::Export(arguments)) => export::run(arguments),
        Some(Command::Render(arguments)) => render::run(arguments),
        Some(Command::Tree(arguments)) => tree::run(arguments),
        Some(Command::Import(arguments)) => import::run(arguments),
        Some(Command::Presets(arguments)) => presets::run(arguments),
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    say(format!("error: {error}"));
    ExitCode::from(if matches!(error, Error::Usage(_)) { 2 } else { 1 })
}

/// A message for the user. Unlike `eprintln!`, it survives a closed pipe.
fn say(message: impl std::fmt::Display) {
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

fn announce(report: &crate::Report) {
    let more = match report.files.len() {
        0 | 1 => String::new(),
        2 => " and 1 file beside it".into(),
        count => format!(" and {} files beside it", count - 1),
    };
    say(format!("Wrote {}{more}", report.path.display()));
    report.notes.iter().for_each(say);
}

#[cfg(not(feature = "editor"))]
fn not_built(what: &str) -> Error {
    Error::Failed(format!("this build of Timberline has no {what}; build it with the default features"))
}

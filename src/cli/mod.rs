//! The command line. This file parses the arguments and picks the command; each command has a file of its own.

mod blender;
mod edit;
mod export;
mod import;
mod import_values;
mod output;
mod pack;
mod presets;
mod progress_bar;
mod render;
mod tree;
mod world_arguments;

use self::output::print_message;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use std::process::ExitCode;
use timberline_core::Error;

const EXAMPLES: &str = "\
Examples:
  timberline                                    open the editor
  timberline --preset canyon --seed 12          ...on another world
  timberline export valley.ron --scene -o v.glb export the saved view, to the horizon
  timberline export valley.ron -o valley.glb    export a chunk with its trees
  timberline render --preset fjords -o fjords.png
  timberline tree --species oak --seed 3 -o oak.glb

Exit status is 0 on success, 1 for a failure and 2 for wrong usage.";

/// A free editor for endless terrain and forests
#[derive(Parser)]
#[command(name = "timberline", version, args_conflicts_with_subcommands = true, after_help = EXAMPLES)]
struct CommandLine {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    edit: edit::EditArguments,
}

#[derive(Subcommand)]
enum Command {
    /// Write a whole view as a scene, or a region as a mesh, a heightmap or a table of trees
    Export(Box<export::ExportArguments>),
    /// Write the extension that imports a scene or a region into Blender
    Blender(blender::BlenderArguments),
    /// Draw a picture with the editor's renderer, without a window
    Render(render::RenderArguments),
    /// Write one tree as a mesh or a picture
    Tree(tree::TreeArguments),
    /// Make a world from a heightmap
    Import(import::ImportArguments),
    /// Copy a world with its heightmaps and models into one folder
    Pack(pack::PackArguments),
    /// List the built-in worlds, or print one as RON
    Presets(presets::PresetsArguments),
}

/// Runs the command that the process's arguments name, and returns the exit status.
pub fn run() -> ExitCode {
    #[cfg(feature = "editor")]
    if crate::desktop::message::show_if_requested() {
        return ExitCode::SUCCESS;
    }
    #[cfg(feature = "render")]
    crate::render::gpu::fault::set_panic_hook(|_| ());
    // Windows' shells do not expand wildcards such as `*.tif`, so `wild` does it.
    let matches = CommandLine::command().try_get_matches_from(wild::args_os()).unwrap_or_else(|mut error| {
        export::suggest_format(&mut error);
        #[cfg(feature = "editor")]
        edit::explain_dropped_files(&error);
        error.exit()
    });
    let arguments = CommandLine::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let outcome = match arguments.command {
        None => edit::run(arguments.edit),
        Some(Command::Export(arguments)) => {
            export::run(*arguments, matches.subcommand_matches("export").unwrap_or(&matches))
        }
        Some(Command::Blender(arguments)) => blender::run(arguments),
        Some(Command::Render(arguments)) => render::run(arguments),
        Some(Command::Tree(arguments)) => tree::run(arguments),
        Some(Command::Import(arguments)) => import::run(arguments),
        Some(Command::Pack(arguments)) => pack::run(arguments),
        Some(Command::Presets(arguments)) => presets::run(arguments),
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    print_message(format!("error: {}", output::with_flags(&error.to_string())));
    ExitCode::from(if matches!(error, Error::Usage(_)) { 2 } else { 1 })
}

//! The `timberline export` command, which writes a region or a view of a world to files.

use super::{output, progress_bar::with_progress_bar, world_arguments::WorldArguments};
use clap::{
    ArgMatches,
    error::{ContextKind, ContextValue},
    parser::ValueSource,
};
use std::path::{Path, PathBuf};
use timberline_core::{
    Error, Result,
    files::{self, OutputBoundary},
};
use timberline_export::{formats, job::ExportJob, options::ExportOptions, saved::SavedExport};
use timberline_world::{
    World,
    export_settings::{Coverage, ExportSettings, Format},
};

const EXAMPLES: &str = "\
Examples:
  timberline export valley.ron --scene -o valley.glb
  timberline export --scene --camera 0,900,2000 --look-at 0,200,0 --detail 0.5 -o far.usdz
  timberline export -o valley.obj
  timberline export valley.ron --saved-settings
  timberline export valley.ron --chunk -3,5 --chunks 2x2 --max-error 0.2 -o valley.glb
  timberline export valley.ron --chunks 4x4 --for unreal --maps -o valley
  timberline export valley.ron --chunks 32x32 --tiled --shard 3/8 --resume -o tiles/valley.png";

#[derive(clap::Args)]
#[command(after_help = help_text())]
pub struct ExportArguments {
    #[command(flatten)]
    source: WorldArguments,
    /// The file to write; its extension chooses the format
    #[arg(short, long, value_name = "FILE", required_unless_present = "saved_settings")]
    output: Option<PathBuf>,
    /// Start from the export settings that the world was saved with; flags override them
    #[arg(long)]
    saved_settings: bool,
    #[command(flatten)]
    options: ExportOptions,
    /// Print the triangles and the file size, and write nothing
    #[arg(long)]
    dry_run: bool,
    /// How many threads work, from 1 to 1024 [default: one per core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

/// The end of `--help`: each format with what it holds, and the examples.
fn help_text() -> String {
    let line = |(extensions, description)| format!("  {extensions:<24} {description}\n");
    let lines: String = formats::summaries(&Format::ALL).into_iter().map(line).collect();
    format!("Formats:\n{lines}\n{EXAMPLES}")
}

/// Runs the command. `matches` tells which flags were typed, since only those override saved settings.
pub fn run(arguments: ExportArguments, matches: &ArgMatches) -> Result<()> {
    if let Some(threads) = arguments.threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).use_current_thread();
        pool.build_global().map_err(|cause| Error::Failed(format!("cannot start {threads} threads: {cause}")))?;
    }
    let original = arguments.source.load_without_overrides()?;
    let settings_in_file = original.export.clone();
    let world = arguments.source.apply_overrides(original)?;
    let job = match &arguments.output {
        Some(path) if !arguments.saved_settings => ExportJob::new(&world, path, &arguments.options)?,
        _ => job_from_saved(&world, &arguments, matches)?,
    };
    let job = job.protecting_world_file(arguments.source.file.clone());
    let job = job.within(boundary(&arguments, &settings_in_file, &world.export));
    let path = job.path().to_owned();
    run_or_estimate(job, arguments.dry_run).map_err(|error| match error {
        Error::Outside(_) => {
            Error::Usage(format!("{error} and the working folder; to write there, add -o \"{}\"", path.display()))
        }
        other => other,
    })
}

/// The folders that the export may write in. A name that was typed, with `-o` or `--set`, may lead anywhere. One from
/// the world's file may have been written by someone else, so it must stay in the world's folder or the working folder.
fn boundary(arguments: &ExportArguments, in_file: &ExportSettings, in_use: &ExportSettings) -> OutputBoundary {
    let is_name_set =
        if is_view(arguments, in_use) { in_use.scene_file != in_file.scene_file } else { in_use.file != in_file.file };
    if arguments.output.is_some() || is_name_set {
        return OutputBoundary::Anywhere;
    }
    let world_folder = arguments.source.file.as_deref().map(files::folder);
    OutputBoundary::Within(world_folder.into_iter().chain([Path::new(".")]).map(PathBuf::from).collect())
}

/// Whether `--saved-settings` exports the view, and not the region.
fn is_view(arguments: &ExportArguments, saved: &ExportSettings) -> bool {
    arguments.options.scene || saved.coverage == Coverage::View
}

fn run_or_estimate(job: ExportJob, dry_run: bool) -> Result<()> {
    if dry_run {
        job.check_destination()?;
        let estimate = job.estimate();
        output::print_result(&format!("{}: {estimate}", job.path().display()))?;
        output::print_warnings(job.warnings(&estimate));
        job.check_fit(&estimate)?;
        return job.blender_warning(&estimate).map_or(Ok(()), warn);
    }
    output::print_report(&with_progress_bar(|progress| job.run(progress, warn))?);
    Ok(())
}

/// Adds a tip to `error` if `--for` named a program that needs no kit, but only a file in its format.
pub fn suggest_format(error: &mut clap::Error) {
    let said = |kind| error.get(kind).map(|value| value.to_string().to_lowercase()).unwrap_or_default();
    if !said(ContextKind::InvalidArg).starts_with("--for ") {
        return;
    }
    let program = said(ContextKind::InvalidValue);
    let read_by_program = formats::matching(|capabilities| capabilities.programs.contains(&program.as_str()));
    let Some(format) = read_by_program.first() else { return };
    let tip = format!("leave --for out, and write its format: -o land.{}", format.extension());
    error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
}

fn warn(warning: String) -> Result<()> {
    output::print_warnings([warning]);
    Ok(())
}

/// The export that the world's saved settings describe, with the typed flags applied on top.
fn job_from_saved(world: &World, arguments: &ExportArguments, matches: &ArgMatches) -> Result<ExportJob> {
    let saved = &world.export;
    let flags = &arguments.options;
    let world_file = arguments.source.file.as_deref();
    let is_view = is_view(arguments, saved);
    let folder = world_file.and_then(Path::parent).unwrap_or(Path::new(""));
    let saved_path = if is_view { saved.scene_path(folder) } else { saved.path(folder) };
    let mut path = arguments.output.clone().unwrap_or(saved_path);
    let named = Format::of(&path, &Format::ALL).ok();
    // A program that is named with `--for` may want another format than the saved name has.
    let unsuited = |formats: &&[Format]| named.is_none_or(|format| !formats.contains(&format));
    let wanted =
        flags.target.filter(|_| !is_view).map(|target| target.formats()).filter(unsuited).map(|formats| formats[0]);
    let format = wanted.or(named).unwrap_or(if is_view { Format::VIEW_DEFAULT } else { saved.format });
    if path.extension().is_none() || (arguments.output.is_none() && wanted.is_some()) {
        path.set_extension(format.extension());
    }

    let mut options = if is_view { saved.scene_options() } else { saved.region_options(format, world) };
    options.water &= !flags.no_water;
    options.join &= !flags.instancing;
    options.instancing &= !flags.join;
    options.override_with(flags, |id| matches.value_source(id) == Some(ValueSource::CommandLine));
    ExportJob::new(world, &path, &options)
}

//! `timberline export`.

use super::{output, source::Source, watch::watched};
use clap::{
    ArgMatches,
    error::{ContextKind, ContextValue},
    parser::ValueSource,
};
use std::path::{Path, PathBuf};
use timberline_core::{
    Error, Result,
    files::{self, Boundary},
};
use timberline_export::{options::ExportOptions, plan::Plan, saved::SavedExport};
use timberline_world::{
    World,
    export_settings::{Coverage, ExportSettings, Format},
};

const EXAMPLES: &str = "\
Formats:
  .glb .gltf .obj .usdz    ground with its colours, trees, rocks and props
  .stl                     a solid to print
  .png .r16 .raw .exr      a heightmap, with a JSON beside it
  .csv                     one row per tree
  .schem .vox              blocks, for Minecraft's WorldEdit and for MagicaVoxel

Examples:
  timberline export valley.ron --scene -o valley.glb
  timberline export --scene --camera 0,900,2000 --look-at 0,200,0 --detail 0.5 -o far.usdz
  timberline export -o valley.obj
  timberline export valley.ron --saved-settings
  timberline export valley.ron --chunk -3,5 --chunks 2x2 --max-error 0.2 -o valley.glb
  timberline export valley.ron --chunks 4x4 --for unreal --maps -o valley
  timberline export valley.ron --chunks 32x32 --tiled --shard 3/8 --resume -o tiles/valley.png";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct ExportArguments {
    #[command(flatten)]
    source: Source,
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

/// `matches` tells which flags were typed.
pub fn run(arguments: ExportArguments, matches: &ArgMatches) -> Result<()> {
    if let Some(threads) = arguments.threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).use_current_thread();
        pool.build_global().map_err(|cause| Error::Failed(format!("cannot start {threads} threads: {cause}")))?;
    }
    let original = arguments.source.original()?;
    let settings_in_file = original.export.clone();
    let world = arguments.source.overridden(original)?;
    let plan = match &arguments.output {
        Some(path) if !arguments.saved_settings => Plan::new(&world, path, &arguments.options)?,
        _ => plan_from_saved(&world, &arguments, matches)?,
    };
    let plan = plan.sparing_world_file(arguments.source.file.clone());
    let plan = plan.within(boundary(&arguments, &settings_in_file, &world.export));
    let path = plan.path.clone();
    carry_out(plan, arguments.dry_run).map_err(|error| match error {
        Error::Outside(_) => {
            Error::Usage(format!("{error} and the working folder; to write there, add -o \"{}\"", path.display()))
        }
        other => other,
    })
}

/// A name that was typed, with `-o` or `--set`, may lead anywhere. One from the world's file may be someone else's, so
/// it must stay in the world's folder or the working folder.
fn boundary(arguments: &ExportArguments, in_file: &ExportSettings, in_use: &ExportSettings) -> Boundary {
    let is_name_set =
        if is_view(arguments, in_use) { in_use.scene_file != in_file.scene_file } else { in_use.file != in_file.file };
    if arguments.output.is_some() || is_name_set {
        return Boundary::Anywhere;
    }
    let world_folder = arguments.source.file.as_deref().map(files::folder);
    Boundary::Within(world_folder.into_iter().chain([Path::new(".")]).map(PathBuf::from).collect())
}

/// Whether `--saved-settings` exports the view, and not the region.
fn is_view(arguments: &ExportArguments, saved: &ExportSettings) -> bool {
    arguments.options.scene || saved.coverage == Coverage::View
}

fn carry_out(plan: Plan, dry_run: bool) -> Result<()> {
    if dry_run {
        plan.check_destination()?;
        let estimate = plan.estimate();
        output::print(&format!("{}: {estimate}", plan.path.display()))?;
        plan.check_fit(&estimate)?;
        return plan.blender_warning(&estimate).map_or(Ok(()), warn);
    }
    output::announce(&watched(|progress| plan.run_heeding(progress, warn))?);
    Ok(())
}

/// Adds a tip if `--for` was given a program that needs no kit, only its format.
pub fn point_to_format(error: &mut clap::Error) {
    let said = |kind| error.get(kind).map(|value| value.to_string().to_lowercase()).unwrap_or_default();
    let format = match said(ContextKind::InvalidValue).as_str() {
        _ if !said(ContextKind::InvalidArg).starts_with("--for ") => return,
        "minecraft" | "worldedit" => Format::Schem,
        "magicavoxel" => Format::Vox,
        _ => return,
    };
    let tip = format!("leave --for out, and write its format: -o land.{}", format.extension());
    error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
}

fn warn(warning: String) -> Result<()> {
    output::say(format!("warning: {warning}"));
    Ok(())
}

fn plan_from_saved(world: &World, arguments: &ExportArguments, matches: &ArgMatches) -> Result<Plan> {
    let saved = &world.export;
    let flags = &arguments.options;
    let world_file = arguments.source.file.as_deref();
    let is_view = is_view(arguments, saved);
    let folder = world_file.and_then(Path::parent).unwrap_or(Path::new(""));
    let saved_path = if is_view { saved.scene_path(folder) } else { saved.path(folder) };
    let mut path = arguments.output.clone().unwrap_or(saved_path);
    let named = Format::of(&path, &Format::ALL).ok();
    // Another program may want another format than the saved name has.
    let unsuited = |formats: &&[Format]| named.is_none_or(|format| !formats.contains(&format));
    let wanted = flags.target.map(|target| target.formats()).filter(unsuited).map(|formats| formats[0]);
    let format = wanted.or(named).unwrap_or(if is_view { Format::Glb } else { saved.format });
    if path.extension().is_none() || (arguments.output.is_none() && wanted.is_some()) {
        path.set_extension(format.extension());
    }

    let mut options = if is_view { saved.scene_options() } else { saved.region_options(format, world) };
    options.water &= !flags.no_water;
    options.override_with(flags, |id| matches.value_source(id) == Some(ValueSource::CommandLine));
    Plan::new(world, &path, &options)
}

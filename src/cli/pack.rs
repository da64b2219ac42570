//! `timberline pack`: copies a world and all the files that it reads into one folder.

use super::{
    output::{print_message, print_warnings},
    world_arguments::WorldArguments,
};
use std::path::PathBuf;
use timberline_core::{Result, files::StagedFiles};
use timberline_world::model_registry::ModelRegistry;

const EXAMPLE: &str = "\
Example:
  timberline pack valley.ron -o for_client    writes for_client/for_client.ron and its files";

#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub struct PackArguments {
    #[command(flatten)]
    source: WorldArguments,
    /// The folder to copy into. It is created if it does not exist, and the world file is named after it
    #[arg(short, long, value_name = "FOLDER")]
    output: PathBuf,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
}

pub fn run(arguments: PackArguments) -> Result<()> {
    let world = arguments.source.load()?;
    // The registry keeps the models loaded, so that packing does not read them again.
    let models = ModelRegistry::new(&world, None);
    let mut staged = StagedFiles::protecting(world.sources().with_files(arguments.source.file));
    let path = world.stage_pack(&arguments.output, &mut staged)?;
    staged.commit(arguments.force)?;
    print_warnings(models.warnings());
    print_message(format!("Wrote {}", path.display()));
    Ok(())
}

//! `timberline pack`: copies a world and all the files that it reads into one folder.

use super::{output::say, source::Source};
use std::path::PathBuf;
use timberline_core::{Result, files::Staged};

const EXAMPLE: &str = "\
Example:
  timberline pack valley.ron -o for_client    writes for_client/for_client.ron and its files";

#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub struct PackArguments {
    #[command(flatten)]
    source: Source,
    /// The folder to copy into. It is created if it does not exist, and the world file is named after it
    #[arg(short, long, value_name = "FOLDER")]
    output: PathBuf,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
}

pub fn run(arguments: PackArguments) -> Result<()> {
    let world = arguments.source.world()?;
    let mut staged = Staged::sparing(world.sources().with_files(arguments.source.file));
    let path = world.stage_pack(&arguments.output, &mut staged)?;
    staged.commit(arguments.force)?;
    say(format!("Wrote {}", path.display()));
    Ok(())
}

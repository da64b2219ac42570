//! `timberline pack`: a world and all its files into one folder.

use super::{output::say, source::Source};
use std::path::PathBuf;
use timberline_core::{Result, files::Staged};

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  timberline pack valley.ron -o for_client    writes for_client/for_client.ron and its files"
)]
pub struct PackArguments {
    #[command(flatten)]
    source: Source,
    /// The folder to fill. It is made if it does not exist, and the world in it gets its name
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

//! `timberline blender`: writes the Blender extension that imports Timberline's exports.

use super::output::print_message;
use std::path::PathBuf;
use timberline_core::{Result, files::StagedFiles};
use timberline_export::blender::stage_extension;

#[derive(clap::Args)]
pub struct BlenderArguments {
    /// Where to write the extension
    #[arg(short, long, value_name = "FILE.zip", default_value = "timberline-blender.zip")]
    output: PathBuf,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
}

pub fn run(BlenderArguments { output, force }: BlenderArguments) -> Result<()> {
    let mut staged = StagedFiles::default();
    stage_extension(&output, &mut staged)?;
    staged.commit(force)?;
    print_message(format!("Wrote {}", output.display()));
    print_message("Drop it on Blender 4.2 or later to install it. Then use File > Import > Timberline.");
    Ok(())
}

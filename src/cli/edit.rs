//! `timberline` without a subcommand: opens the editor.

use super::world_arguments::WorldArguments;
use timberline_core::Result;

#[derive(clap::Args)]
#[group(id = "editor")]
pub struct EditArguments {
    #[command(flatten)]
    source: WorldArguments,
    /// How much detail to draw [default: the last one used; on the first run, low on a software adapter and medium
    /// otherwise]
    #[cfg(feature = "editor")]
    #[arg(long, value_enum)]
    quality: Option<crate::streaming::quality::Quality>,
    /// Fly a fixed route at 1280 x 720, print frame times, triangles, draw calls and memory, and quit
    #[arg(long)]
    benchmark: bool,
}

#[cfg(feature = "editor")]
pub fn run(EditArguments { source, quality, benchmark }: EditArguments) -> Result<()> {
    use crate::editor::{self, Launch, LoadedWorld};
    use timberline_elevation::{ARCHIVE_EXTENSIONS, EXTENSIONS};
    use timberline_world::World;
    editor::run(|| {
        let is_heightmap = |file: &&std::path::PathBuf| {
            let extension = timberline_core::files::extension(file);
            [EXTENSIONS, ARCHIVE_EXTENSIONS].concat().contains(&extension.as_str())
        };
        let heightmap = source.file.as_ref().filter(is_heightmap).cloned();
        let opened = match source.file.as_ref().filter(|_| heightmap.is_none()) {
            Some(file) => LoadedWorld::read(file)?,
            None => LoadedWorld::untitled(World::preset(source.preset.as_deref().unwrap_or(World::EDITOR_PRESET))?),
        };
        let world = source.apply_overrides(World::clone(&opened.world))?;
        Ok(Launch { opened, world, heightmap, quality, benchmark })
    })
}

/// Shows a message box if the usage error comes from several files being dropped on the program's icon. There is then
/// no terminal in which the error could be read.
#[cfg(feature = "editor")]
pub fn explain_dropped_files(error: &clap::Error) {
    use crate::desktop::{console, message};
    let files: Vec<_> = std::env::args_os().skip(1).map(std::path::PathBuf::from).collect();
    if error.use_stderr() && files.len() > 1 && files.iter().all(|file| file.is_file()) {
        console::detach_if_unshared();
        message::show("Timberline opens one world at a time. Drop heightmaps and models on its open window.");
    }
}

#[cfg(not(feature = "editor"))]
pub fn run(arguments: EditArguments) -> Result<()> {
    arguments.source.load().and(Err(super::output::missing_feature_error("editor")))
}

//! `timberline presets`: lists the built-in worlds, or prints one of them or the table of all settings.

use timberline_core::{Result, settings::reference};
use timberline_world::World;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  timberline presets\n  timberline presets canyon > canyon.ron")]
pub struct PresetsArguments {
    /// Print this preset as a world file
    name: Option<String>,
    /// Print every field of a world, with its default, range and meaning
    #[arg(long, conflicts_with = "name")]
    fields: bool,
}

pub fn run(arguments: PresetsArguments) -> Result<()> {
    super::output::print_result(&match arguments.name {
        Some(name) => World::preset(&name)?.to_ron(),
        None if arguments.fields => reference::table(&mut World::default()),
        None => World::preset_names().join("\n"),
    })
}

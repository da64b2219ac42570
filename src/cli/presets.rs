//! `timberline presets`: lists the built-in worlds, or prints one of them, the ready materials or all the settings.

use timberline_core::{
    Result,
    settings::{reference, ron_text},
};
use timberline_world::{
    World,
    surface::materials::{ready::ready_materials, settings::GroundMaterial},
};

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  timberline presets\n  timberline presets canyon > canyon.ron")]
pub struct PresetsArguments {
    /// Print this preset as a world file
    name: Option<String>,
    /// Print every field of a world, with its default, range and meaning
    #[arg(long, conflicts_with = "name")]
    fields: bool,
    /// Print the ready materials, one on each line, as entries for surface.materials
    #[arg(long, conflicts_with_all = ["name", "fields"])]
    materials: bool,
}

pub fn run(arguments: PresetsArguments) -> Result<()> {
    super::output::print_result(&match arguments.name {
        Some(name) => World::preset(&name)?.to_ron(),
        None if arguments.fields => reference::table(&mut World::default()),
        None if arguments.materials => ready_materials().iter().map(on_one_line).collect::<Vec<_>>().join("\n"),
        None => World::preset_names().join("\n"),
    })
}

fn on_one_line(material: &GroundMaterial) -> String {
    ron_text::print(material).split_whitespace().collect::<Vec<_>>().join(" ")
}

//! The arguments that choose a world and override its settings, which several commands share.

use std::path::PathBuf;
use timberline_core::{Error, Result};
use timberline_world::World;

#[derive(clap::Args)]
pub struct WorldArguments {
    /// A world file (.ron). Without it, a preset is used
    #[arg(value_name = "WORLD")]
    pub file: Option<PathBuf>,
    /// A built-in world; `timberline presets` lists them [default: alpine; in the editor, summits]
    #[arg(long, value_name = "NAME", conflicts_with = "file")]
    pub preset: Option<String>,
    /// Use this seed in place of the world's, from 0 to 4294967295
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    seed: Option<u32>,
    /// Change one field, such as sea.level=12 or terrain.layers.0.height=900. May be repeated
    #[arg(long, value_name = "PATH=VALUE")]
    set: Vec<String>,
}

impl WorldArguments {
    /// Applies `--seed` and every `--set` to `world`.
    pub fn apply_overrides(&self, mut world: World) -> Result<World> {
        world.seed = self.seed.unwrap_or(world.seed);
        for assignment in &self.set {
            let (path, value) = split_assignment(assignment)?;
            world.set(path, value)?;
        }
        Ok(world)
    }

    /// Loads the world from its file or its preset, without applying `--seed` and `--set`.
    pub fn load_without_overrides(&self) -> Result<World> {
        match &self.file {
            Some(file) => World::load(file),
            None => World::preset(self.preset.as_deref().unwrap_or(World::DEFAULT_PRESET)),
        }
    }

    /// Loads the world, and applies `--seed` and `--set`.
    pub fn load(&self) -> Result<World> {
        self.apply_overrides(self.load_without_overrides()?)
    }
}

/// Splits the `PATH=VALUE` of a `--set` into the path and the value.
pub fn split_assignment(assignment: &str) -> Result<(&str, &str)> {
    assignment
        .split_once('=')
        .ok_or_else(|| Error::Usage(format!("--set {assignment} has no value; write it as PATH=VALUE")))
}

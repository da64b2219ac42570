//! The worlds that ship inside the program.

use crate::World;
use timberline_core::{Error, Result, error::suggest};

macro_rules! embedded {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../../../presets/worlds/", $name, ".ron")))),*] };
}

const PRESETS: &[(&str, &str)] = embedded!(
    "summits",
    "dolomites",
    "iceland",
    "oldwood",
    "winter",
    "continent",
    "valleys",
    "flat",
    "cabin",
    "gorge",
    "lakeland",
    "coast",
    "alpine",
    "hills",
    "fjords",
    "archipelago",
    "canyon",
    "desert",
    "volcanic",
    "highland",
    "caves",
    "blocks",
    "classic"
);

impl World {
    /// The preset that `export` and `render` use when they are given no world.
    pub const DEFAULT_PRESET: &str = "alpine";

    /// The preset that the editor opens with.
    pub const EDITOR_PRESET: &str = "summits";

    /// The names of the built-in worlds.
    pub fn preset_names() -> Vec<&'static str> {
        PRESETS.iter().map(|preset| preset.0).collect()
    }

    /// Returns the built-in world called `name`, ignoring case.
    pub fn preset(name: &str) -> Result<Self> {
        let wanted = if name == "default" { Self::DEFAULT_PRESET } else { name };
        let unknown = || Error::Usage(format!("unknown preset `{name}`; {}", suggest(name, &Self::preset_names())));
        Self::from_ron(PRESETS.iter().find(|preset| preset.0.eq_ignore_ascii_case(wanted)).ok_or_else(unknown)?.1)
    }
}

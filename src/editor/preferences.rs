//! What the editor remembers between runs. None of it belongs to a world.

use super::state::Tab;
use crate::{
    files,
    settings::assign,
    stream::{DEFAULT_DISTANCE, MAX_DISTANCE, quality::Quality},
};
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

pub const MAX_CACHE: u32 = 4096;
const MAX_RECENT: usize = 10;

/// Where the editor keeps its own files.
#[derive(Clone)]
pub struct Folders {
    pub preferences: PathBuf,
    pub recovery: PathBuf,
}

impl Folders {
    pub fn of_user() -> Option<Self> {
        let folders = directories::ProjectDirs::from("", "", "Timberline")?;
        Some(Self {
            preferences: folders.config_dir().join("preferences.ron"),
            recovery: folders.data_local_dir().join("recovery"),
        })
    }
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    /// None until the artist chooses: then the adapter decides.
    pub quality: Option<Quality>,
    pub animate: Option<bool>,
    /// In chunks.
    pub distance: u32,
    pub threads: u32,
    /// In MiB.
    pub cache: u32,
    pub scale: f32,
    pub native_dialogs: bool,
    pub window: (u32, u32),
    pub panel_width: f32,
    pub tab: Tab,
    pub show_keys: bool,
    pub show_figures: bool,
    pub show_map: bool,
    pub recent: Vec<PathBuf>,
}

pub fn cores() -> u32 {
    std::thread::available_parallelism().map_or(2, |cores| cores.get() as u32)
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            quality: None,
            animate: None,
            distance: DEFAULT_DISTANCE,
            threads: cores(),
            cache: 64,
            scale: 1.0,
            native_dialogs: true,
            window: (1280, 720),
            panel_width: 350.0,
            tab: Tab::World,
            show_keys: true,
            show_figures: false,
            show_map: false,
            recent: Vec::new(),
        }
    }
}

impl Preferences {
    /// A missing or broken file gives the defaults: it holds nothing that an artist made.
    pub fn load(path: &Path) -> Self {
        let read: Self =
            files::read_text(path, 1 << 20).ok().and_then(|text| assign::parse(&text).ok()).unwrap_or_default();
        let within = |value: f32, low: f32, high: f32| if value.is_nan() { low } else { value.clamp(low, high) };
        Self {
            distance: read.distance.clamp(1, MAX_DISTANCE),
            threads: read.threads.clamp(1, cores()),
            cache: read.cache.min(MAX_CACHE),
            scale: within(read.scale, 0.75, 2.0),
            window: (read.window.0.clamp(640, 8192), read.window.1.clamp(400, 8192)),
            panel_width: within(read.panel_width, 200.0, 800.0),
            ..read
        }
    }

    pub fn save(&self, path: &Path) -> crate::Result<()> {
        std::fs::create_dir_all(files::folder(path)).map_err(files::blame(path))?;
        files::write(path, assign::print(self).as_bytes(), true)
    }

    pub fn remember(&mut self, world: &Path) {
        let world = files::resolved(world);
        self.recent.retain(|other| *other != world);
        // A name that is not text could not be written back.
        self.recent.splice(..0, world.to_str().map(PathBuf::from));
        self.recent.truncate(MAX_RECENT);
    }
}

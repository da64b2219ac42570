//! What the editor remembers between runs. None of it belongs to a world.

use super::{
    notice::Notice,
    parts::CurrentTab,
    schedule::{EditStep, Editing},
    tasks::{Task, take_finished},
    ui_state::UiState,
};
use crate::streaming::{
    inputs::{DEFAULT_DISTANCE, MAX_DISTANCE},
    quality::Quality,
    workers::Waker,
};
use bevy::prelude::*;
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};
use timberline_core::{
    files,
    settings::{check::check, ron_text},
};
use timberline_terrain::strokes::Stroke;
use timberline_world::scenery::LastView;

pub const MAX_CACHE: u32 = 4096;

/// Where the camera was when a world's file was closed.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct RememberedView {
    pub file: PathBuf,
    /// Of the file's contents. The view means nothing once another program has changed them.
    pub version: u64,
    pub view: LastView,
}

#[derive(Resource, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    /// None until the artist chooses: then the adapter decides.
    pub quality: Option<Quality>,
    pub animate: Option<bool>,
    /// The size of the picture while the view moves, in percent. None to hold 60 frames a second.
    pub render_scale: Option<u32>,
    /// In chunks.
    pub distance: u32,
    pub threads: u32,
    /// In MiB.
    pub cache: u32,
    pub scale: f32,
    pub native_dialogs: bool,
    pub window: (u32, u32),
    pub panel_width: f32,
    pub tab: CurrentTab,
    pub show_keys: bool,
    pub show_figures: bool,
    pub show_map: bool,
    /// The settings of the next stroke.
    pub brush: Stroke,
    /// The latest first.
    pub recent: Vec<PathBuf>,
    pub views: Vec<RememberedView>,
}

pub fn cores() -> u32 {
    static CORES: std::sync::LazyLock<u32> =
        std::sync::LazyLock::new(|| std::thread::available_parallelism().map_or(2, |cores| cores.get() as u32));
    *CORES
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            quality: None,
            animate: None,
            render_scale: None,
            distance: DEFAULT_DISTANCE,
            threads: cores(),
            cache: 64,
            scale: 1.0,
            native_dialogs: true,
            window: (1280, 720),
            panel_width: 350.0,
            tab: CurrentTab::default(),
            show_keys: true,
            show_figures: false,
            show_map: false,
            brush: Stroke::default(),
            recent: Vec::new(),
            views: Vec::new(),
        }
    }
}

impl Preferences {
    /// A missing or broken file gives the defaults: it holds nothing that an artist made.
    pub fn load(path: &Path) -> Self {
        let mut read: Self =
            files::read_text(path, 1 << 20).ok().and_then(|text| ron_text::parse(&text).ok()).unwrap_or_default();
        read.brush.dabs.clear();
        if check(&mut read.brush).is_err() {
            read.brush = Stroke::default();
        }
        read.views.retain(|remembered| check(&mut remembered.view.clone()).is_ok());
        let within = |value: f32, low: f32, high: f32| if value.is_nan() { low } else { value.clamp(low, high) };
        Self {
            distance: read.distance.clamp(1, MAX_DISTANCE),
            threads: read.threads.clamp(1, cores()),
            render_scale: read.render_scale.map(|percent| percent.clamp(25, 100)),
            cache: read.cache.min(MAX_CACHE),
            scale: within(read.scale, 0.75, 2.0),
            window: (read.window.0.clamp(640, 8192), read.window.1.clamp(400, 8192)),
            panel_width: within(read.panel_width, 200.0, 800.0),
            ..read
        }
    }

    pub fn save(&self, path: &Path) -> timberline_core::Result<()> {
        std::fs::create_dir_all(files::folder(path)).map_err(files::blame(path))?;
        files::write(path, ron_text::print(self).as_bytes(), true)
    }
}

/// Without this resource, nothing is remembered.
#[derive(Resource)]
pub struct PreferencesFile {
    pub path: PathBuf,
    /// What it holds, or is being given.
    stored: Preferences,
    writing: Option<Task<()>>,
}

impl PreferencesFile {
    pub fn new(path: PathBuf, stored: Preferences) -> Self {
        Self { path, stored, writing: None }
    }

    pub fn is_writing(&self) -> bool {
        self.writing.is_some()
    }
}

/// Needs the [`Preferences`].
pub(super) fn plugin(app: &mut App) {
    let tab = app.world().resource::<Preferences>().tab.clone();
    app.insert_resource(tab)
        .add_systems(Editing, store.run_if(resource_exists::<PreferencesFile>).in_set(EditStep::Finish));
}

pub fn store(
    mut preferences: ResMut<Preferences>,
    mut file: ResMut<PreferencesFile>,
    tab: Res<CurrentTab>,
    state: Res<UiState>,
    waker: Res<Waker>,
    mut notices: MessageWriter<Notice>,
) {
    if let Some(Err(error)) = take_finished(&mut file.writing) {
        notices.write(Notice::error(error));
    }
    preferences.tab.clone_from(&tab);
    if !state.in_gesture && !file.is_writing() && *preferences != file.stored {
        file.stored = preferences.clone();
        let preferences = preferences.clone();
        let path = file.path.clone();
        file.writing = Some(Task::start(&waker, move || preferences.save(&path)));
    }
}

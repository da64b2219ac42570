//! The settings that the editor remembers between runs. None of them belongs to a world.

use super::{
    notice::Notice,
    parts::CurrentTab,
    schedule::{EditStep, Editing},
    tasks::{Task, take_finished},
    ui_state::UiState,
};
use crate::render::{guides::Guides, photo};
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

/// The largest tile cache that can be chosen, in MiB.
pub const MAX_CACHE: u32 = 4096;

/// Where the camera was when a world's file was closed.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct RememberedView {
    pub file: PathBuf,
    /// The version of the file's contents. The view is not used once another program has changed the file.
    pub version: u64,
    pub view: LastView,
}

/// The choices of the Render button.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum RenderQuality {
    Draft,
    Good,
    Best,
}

#[derive(Resource, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    /// The viewport's quality. While this is `None`, the graphics adapter decides.
    pub quality: Option<Quality>,
    /// Whether trees and waves move. While this is `None`, the graphics adapter decides.
    pub animate: Option<bool>,
    /// Whether a picture at rest is refined. While this is `None`, the graphics adapter decides.
    pub refine: Option<bool>,
    /// The longer side in pixels, and the quality, of what the Render button makes.
    pub render_side: u32,
    pub render_quality: RenderQuality,
    /// The render scale while the view moves, in percent. `None` adapts it to hold 60 frames a second.
    pub render_scale: Option<u32>,
    /// The view distance, in chunks.
    pub distance: u32,
    /// The number of worker threads that build the view.
    pub threads: u32,
    /// The memory for tiles that the camera has left, in MiB.
    pub cache: u32,
    /// The UI's zoom factor.
    pub scale: f32,
    pub native_dialogs: bool,
    /// The window's width and height, in logical pixels.
    pub window: (u32, u32),
    pub panel_width: f32,
    pub tab: CurrentTab,
    pub show_keys: bool,
    /// Whether the statistics overlay is shown.
    pub show_figures: bool,
    pub show_map: bool,
    pub guides: Guides,
    /// The settings of the next stroke.
    pub brush: Stroke,
    /// The recently opened worlds, the latest first.
    pub recent: Vec<PathBuf>,
    pub views: Vec<RememberedView>,
}

/// The number of threads that this computer can run at once.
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
            refine: None,
            render_side: 1920,
            render_quality: RenderQuality::Good,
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
            guides: Guides::default(),
            brush: Stroke::default(),
            recent: Vec::new(),
            views: Vec::new(),
        }
    }
}

impl Preferences {
    /// Reads the preferences, and brings each value into its range. A missing or broken file gives the defaults, since
    /// it holds none of the artist's work.
    pub fn load(path: &Path) -> Self {
        let mut loaded: Self =
            files::read_text(path, 1 << 20).ok().and_then(|text| ron_text::parse(&text).ok()).unwrap_or_default();
        loaded.brush.dabs.clear();
        if check(&mut loaded.brush).is_err() {
            loaded.brush = Stroke::default();
        }
        loaded.views.retain(|remembered| check(&mut remembered.view.clone()).is_ok());
        let clamp = |value: f32, low: f32, high: f32| if value.is_nan() { low } else { value.clamp(low, high) };
        Self {
            distance: loaded.distance.clamp(1, MAX_DISTANCE),
            threads: loaded.threads.clamp(1, cores()),
            render_scale: loaded.render_scale.map(|percent| percent.clamp(25, 100)),
            render_side: loaded.render_side.clamp(16, photo::MAX_SIDE),
            guides: Some(loaded.guides).filter(Guides::is_within_limits).unwrap_or_default(),
            cache: loaded.cache.min(MAX_CACHE),
            scale: clamp(loaded.scale, 0.75, 2.0),
            window: (loaded.window.0.clamp(640, 8192), loaded.window.1.clamp(400, 8192)),
            panel_width: clamp(loaded.panel_width, 200.0, 800.0),
            ..loaded
        }
    }

    pub fn save(&self, path: &Path) -> timberline_core::Result<()> {
        std::fs::create_dir_all(files::folder(path)).map_err(files::write_error(path))?;
        files::write(path, ron_text::print(self).as_bytes(), true)
    }
}

/// The file that stores the preferences. Without this resource, nothing is remembered.
#[derive(Resource)]
pub struct PreferencesFile {
    pub path: PathBuf,
    /// The preferences that the file holds, or that are being written to it.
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

/// The [`Preferences`] resource must exist before this plugin is added.
pub(super) fn plugin(app: &mut App) {
    let tab = app.world().resource::<Preferences>().tab.clone();
    app.insert_resource(tab)
        .add_systems(Editing, store.run_if(resource_exists::<PreferencesFile>).in_set(EditStep::Finish));
}

/// Writes changed preferences in the background, once no drag or typing is under way.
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

//! The editor: a Bevy app with one plugin for each feature. Each feature owns its resources, its systems and its part
//! of the panel, and features talk to each other by messages. `frame/` and `widgets/` depend on no feature.

mod benchmark;
mod brush;
mod camera;
mod document;
mod dropping;
mod export;
mod forest;
mod frame;
mod import;
mod land;
mod level;
#[cfg(target_os = "macos")]
mod mac_menu;
mod map;
mod masks;
mod models;
mod pack;
mod photo;
mod place;
mod presets;
mod quit;
mod render_scale;
mod rescue;
mod scene;
mod screenshot;
mod sky;
mod source_watch;
mod sources;
mod species;
mod statistics;
mod surface;
#[cfg(test)]
mod tests;
mod tree_editor;
mod view;
mod view_progress;
mod widgets;

pub use self::document::disk::LoadedWorld;

use self::{
    document::{history::Document, persistence::Persistence},
    frame::{
        preferences::{Preferences, PreferencesFile},
        window,
    },
    rescue::{FatalError, Rescue},
    scene::Adapter,
};
use crate::{
    desktop,
    render::{self, gpu::adapters},
    streaming::{self, quality::Quality},
};
use bevy::{prelude::*, render::pipelined_rendering::PipelinedRenderingPlugin};
use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    path::PathBuf,
    time::Instant,
};
use timberline_core::Result;
use timberline_world::World;

/// What the command line asks for.
pub struct Launch {
    /// The world as its file or preset has it.
    pub opened: LoadedWorld,
    /// The opened world with the command line's overrides applied.
    pub world: World,
    /// A heightmap that the command line names in place of a world. The editor offers to import it.
    pub heightmap: Option<PathBuf>,
    pub quality: Option<Quality>,
    pub benchmark: bool,
}

/// Where the editor keeps its own files.
struct Folders {
    preferences: PathBuf,
    recovery: PathBuf,
}

impl Folders {
    fn of_user() -> Option<Self> {
        let folders = desktop::folders::project_dirs()?;
        Some(Self {
            preferences: folders.config_dir().join("preferences.ron"),
            recovery: folders.data_local_dir().join("recovery"),
        })
    }
}

/// Opens the editor, and returns when it has closed. `launch` reads the world that the command line names, and its
/// errors are shown in a message box as the editor's own are.
pub fn run(launch: impl FnOnce() -> Result<Launch>) -> Result<()> {
    desktop::console::detach_if_unshared();
    let rescue = Rescue::install();
    let outcome = catch_unwind(AssertUnwindSafe(|| Ok(build(launch()?, &rescue)?.run())));
    rescue::wait_for_rescue();
    match outcome.unwrap_or_else(|_| rescue.end(&FatalError::Panic)).inspect_err(rescue::report_at_start)? {
        AppExit::Success => Ok(()),
        AppExit::Error(_) => rescue.stop(),
    }
}

fn build(launch: Launch, rescue: &Rescue) -> Result<App> {
    let start = Instant::now();
    #[cfg(all(unix, not(target_os = "macos")))]
    desktop::display::check_available()?;
    render::patterns::generate_in_background();
    let head_start = streaming::head_start::HeadStart::on(launch.world.clone());
    let started = adapters::start(&rescue::adapters_that_failed(), scene::OPTIONAL_FEATURES)?;
    rescue.note_adapter(&started);
    let benchmark = launch.benchmark;
    let heightmap = launch.heightmap.clone();
    let mut app = App::new();
    // A benchmark must not depend on the user's settings, nor change them.
    insert_resources(&mut app, launch, Folders::of_user().filter(|_| !benchmark));
    app.insert_resource(Adapter::of(&started)).insert_resource(rescue.clone()).insert_resource(head_start);

    let engine = DefaultPlugins
        .set(window::describe(app.world().resource(), benchmark))
        .set(bevy::log::LogPlugin {
            level: bevy::log::Level::ERROR,
            filter: "rfd=off,sctk_adwaita=off".into(),
            ..default()
        })
        .set(scene::render_plugin(started))
        // The scene is drawn from Bevy's main world, and pipelining's frame of delay would show in every drag.
        .disable::<PipelinedRenderingPlugin>();
    app.add_plugins((engine, add_features));
    app.add_plugins((window::plugin, scene::plugin, render_scale::plugin, camera::flight::plugin, rescue::plugin));
    #[cfg(target_os = "macos")]
    app.add_plugins(mac_menu::plugin);
    if let Some(path) = heightmap {
        app.world_mut().write_message(import::ImportHeightmap { paths: vec![path], replaces: None });
    }
    if benchmark {
        app.insert_resource(benchmark::LaunchTimes::since(start)).add_plugins(benchmark::plugin);
    }
    Ok(app)
}

/// Adds the resources that the plugins start from. Without `folders`, nothing is remembered or autosaved.
fn insert_resources(app: &mut App, launch: Launch, folders: Option<Folders>) {
    let mut preferences = Preferences::default();
    if let Some(folders) = &folders {
        preferences = Preferences::load(&folders.preferences);
        app.insert_resource(PreferencesFile::new(folders.preferences.clone(), preferences.clone()));
    }
    preferences.quality = launch.quality.or(preferences.quality);
    let mut document = Document::new(launch.opened.world.clone());
    document.replace(&launch.world);
    let persistence = Persistence::new(&launch.opened, folders.map(|folders| folders.recovery), Instant::now());
    app.insert_resource(preferences).insert_resource(document).insert_resource(persistence);
}

/// Adds every plugin that needs no window. The editor's tests run exactly these.
fn add_features(app: &mut App) {
    app.add_plugins((streaming::plugin, render::draw::plugin, frame::plugin));
    app.add_plugins((document::plugin, camera::plugin, models::plugin, species::plugin, import::plugin));
    // Each of these adds a tab, in this order.
    app.add_plugins((
        presets::plugin,
        land::plugin,
        place::plugin,
        masks::plugin,
        surface::plugin,
        sky::plugin,
        forest::plugin,
        tree_editor::plugin,
        brush::plugin,
        level::plugin,
        view::plugin,
        photo::plugin,
        export::plugin,
    ));
    app.add_plugins((
        statistics::plugin,
        view_progress::plugin,
        map::plugin,
        screenshot::plugin,
        dropping::plugin,
        source_watch::plugin,
        pack::plugin,
        quit::plugin,
    ));
}

//! The window: its title, its size, closing it, and sleeping while nothing changes.

use super::{Step, actions::Leave, state::Editor};
use crate::{Error, Result};
use bevy::{
    core_pipeline::tonemapping::Tonemapping,
    prelude::*,
    window::{Monitor, PresentMode, PrimaryWindow, RequestRedraw, WindowCloseRequested, WindowResolution},
    winit::{UpdateMode, WinitSettings},
};
use std::time::Duration;

pub(super) fn plugin(app: &mut App) {
    let asleep = UpdateMode::reactive_low_power(Duration::from_secs(3600));
    app.insert_resource(WinitSettings { focused_mode: asleep, unfocused_mode: asleep })
        .add_systems(Startup, |mut commands: Commands| _ = commands.spawn((Camera2d, Msaa::Off, Tonemapping::None)))
        .add_systems(Update, (fit_screen.run_if(run_once), ask_before_closing))
        .add_systems(PostUpdate, (follow_editor, stay_awake, quit).in_set(Step::Window));
}

/// Bevy would panic where this fails.
pub(super) fn check_display() -> Result<()> {
    if cfg!(any(windows, target_os = "macos")) {
        return Ok(());
    }
    x11rb::connect(None).map(drop).map_err(|cause| {
        Error::Failed(format!("no display to open a window on ({cause}). The editor needs X11 or XWayland; `timberline export` and `timberline render` need neither"))
    })
}

pub(super) fn describe(editor: &Editor, benchmark: bool) -> WindowPlugin {
    let resolution = WindowResolution::from(editor.preferences.window);
    let window = Window {
        title: editor.document.title(),
        name: Some("timberline".into()),
        resolution: if benchmark { resolution.with_scale_factor_override(1.0) } else { resolution },
        resize_constraints: WindowResizeConstraints { min_width: 640.0, min_height: 360.0, ..default() },
        present_mode: if benchmark { PresentMode::AutoNoVsync } else { PresentMode::AutoVsync },
        ..default()
    };
    WindowPlugin { primary_window: Some(window), close_when_requested: false, ..default() }
}

/// The remembered size may be of a larger screen, or of a smaller scale.
fn fit_screen(mut window: Single<&mut Window, With<PrimaryWindow>>, monitors: Query<&Monitor>) {
    let room = monitors.iter().map(Monitor::physical_size).reduce(UVec2::max).unwrap_or(UVec2::MAX);
    if window.physical_size().cmpgt(room).any() {
        let size = window.physical_size().min(room);
        window.resolution.set_physical_resolution(size.x, size.y);
    }
}

fn ask_before_closing(mut requests: MessageReader<WindowCloseRequested>, mut editor: ResMut<Editor>) {
    if requests.read().count() > 0 {
        editor.ask_to_leave(Leave::Quit);
    }
}

fn follow_editor(mut window: Single<&mut Window, With<PrimaryWindow>>, mut editor: ResMut<Editor>) {
    let title = editor.document.title();
    if window.title != title {
        window.title = title;
    }
    editor.preferences.window = (window.width() as u32, window.height() as u32);
}

fn stay_awake(editor: Res<Editor>, mut redraws: MessageWriter<RequestRedraw>) {
    if editor.is_animated() || editor.pilot.is_flying() || editor.pilot.tour.is_some() {
        redraws.write(RequestRedraw);
    }
}

fn quit(editor: Res<Editor>, mut exits: MessageWriter<AppExit>) {
    // A cancelled export, or a screenshot, still has files to finish or remove.
    if editor.quitting && editor.exporting.running.is_none() && editor.tasks.is_empty() {
        editor.guardian.close();
        exits.write(AppExit::Success);
    }
}

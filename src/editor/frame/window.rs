//! The operating system's window: its title, size and icon, and its sleep while nothing changes.

use super::{
    file_dialog::FileDialog,
    keyboard, layout,
    parts::Ecs,
    preferences::Preferences,
    schedule::{EditStep, Editing},
    scrolling,
    visibility::{self, is_visible},
};
use crate::{
    editor::widgets::polling::{POLL_INTERVAL, take_polling},
    streaming::workers::Waker,
};
use bevy::{
    asset::AssetEventSystems,
    core_pipeline::tonemapping::Tonemapping,
    ecs::system::NonSendMarker,
    prelude::*,
    window::{Monitor, PresentMode, PrimaryWindow, WindowResolution, WindowTheme},
    winit::{EventLoopProxyWrapper, UpdateMode, WINIT_WINDOWS, WinitSettings, WinitUserEvent},
};
use bevy_egui::{
    EguiContext, EguiInput, EguiPlugin, EguiPostUpdateSet, EguiPreUpdateSet, EguiPrimaryContextPass,
    PrimaryEguiContext, egui,
};
use std::time::Duration;
use timberline_models::file::textures;

const LONGEST_SLEEP: Duration = Duration::from_secs(3600);

#[derive(Resource, Default, PartialEq)]
pub struct WindowTitle(pub String);

pub fn plugin(app: &mut App) {
    let proxy = (**app.world().resource::<EventLoopProxyWrapper>()).clone();
    app.world().resource::<Waker>().connect(move || _ = proxy.send_event(WinitUserEvent::WakeUp));
    app.add_plugins((
        EguiPlugin { bindless_mode_array_size: None },
        keyboard::plugin,
        scrolling::plugin,
        visibility::plugin,
    ))
    .insert_resource(sleeping_for(LONGEST_SLEEP))
    // Otherwise a letter that egui has just added to its atlas is missing for a frame.
    .configure_sets(PostUpdate, EguiPostUpdateSet::PostProcessOutput.before(AssetEventSystems))
    .add_systems(Startup, spawn_screen_camera)
    .add_systems(PreUpdate, set_egui_clock.after(EguiPreUpdateSet::ProcessInput).before(EguiPreUpdateSet::BeginPass))
    .add_systems(Update, (fit_screen, set_icon, set_dialog_parent).run_if(run_once))
    .add_systems(EguiPrimaryContextPass, show_layout)
    .add_systems(Editing, (show_title, remember_size.run_if(is_visible)).in_set(EditStep::Follow));
}

/// Makes the window draw only after an event, a wake, or this long a time.
fn sleeping_for(time: Duration) -> WinitSettings {
    let mode = UpdateMode::reactive_low_power(time);
    WinitSettings { focused_mode: mode, unfocused_mode: mode }
}

/// Spawns the camera that draws egui into the window. The scene is one of egui's textures.
fn spawn_screen_camera(mut commands: Commands) {
    commands.spawn((Camera2d, Msaa::Off, Tonemapping::None));
}

/// Gives egui the present time. Bevy's clock stands at the end of the last frame, so an event that wakes the window
/// would be dated before the sleep.
fn set_egui_clock(mut input: Single<&mut EguiInput>, time: Res<Time<Real>>) {
    input.time = Some(time.startup().elapsed().as_secs_f64());
}

fn show_layout(ecs: &mut Ecs, contexts: &mut QueryState<&mut EguiContext, With<PrimaryEguiContext>>) {
    let Ok(mut context) = contexts.single_mut(ecs) else { return };
    let context = context.get_mut().clone();
    let whole = egui::UiBuilder::new().layer_id(egui::LayerId::background()).max_rect(context.viewport_rect());
    layout::show(&mut egui::Ui::new(context.clone(), "editor".into(), whole), ecs);
    ecs.insert_resource(sleeping_for(if take_polling(&context) { POLL_INTERVAL } else { LONGEST_SLEEP }));
}

/// The settings that the window opens with. A benchmark runs without vsync and without display scaling.
pub fn describe(preferences: &Preferences, benchmark: bool) -> WindowPlugin {
    let resolution = WindowResolution::from(preferences.window);
    let window = Window {
        title: "Timberline".into(),
        window_theme: Some(WindowTheme::Dark),
        name: Some("timberline".into()),
        resolution: if benchmark { resolution.with_scale_factor_override(1.0) } else { resolution },
        resize_constraints: WindowResizeConstraints { min_width: 640.0, min_height: 360.0, ..default() },
        present_mode: if benchmark { PresentMode::AutoNoVsync } else { PresentMode::AutoVsync },
        ..default()
    };
    WindowPlugin { primary_window: Some(window), close_when_requested: false, ..default() }
}

/// Shrinks the window to fit the screen. Its remembered size may come from a larger screen, or a smaller display scale.
fn fit_screen(mut window: Single<&mut Window, With<PrimaryWindow>>, monitors: Query<&Monitor>) {
    let screen_size = monitors.iter().map(Monitor::physical_size).reduce(UVec2::max).unwrap_or(UVec2::MAX);
    if window.physical_size().cmpgt(screen_size).any() {
        let size = window.physical_size().min(screen_size);
        window.resolution.set_physical_resolution(size.x, size.y);
    }
}

/// Sets the window's icon on X11 and Windows. Wayland and macOS take it from the installed application.
fn set_icon(_main_thread: NonSendMarker, window: Single<Entity, With<PrimaryWindow>>) {
    let icon =
        textures::decode(include_bytes!("../../../assets/timberline.png"), "the icon").ok().and_then(|picture| {
            winit::window::Icon::from_rgba(picture.texels.into_flattened(), picture.width as u32, picture.height as u32)
                .ok()
        });
    WINIT_WINDOWS.with_borrow(|windows| {
        let Some(window) = windows.get_window(*window) else { return };
        #[cfg(windows)]
        winit::platform::windows::WindowExtWindows::set_taskbar_icon(&**window, icon.clone());
        window.set_window_icon(icon);
    });
}

/// Makes the window the parent of the system's file dialogs, so that they stay in front of it.
fn set_dialog_parent(
    _main_thread: NonSendMarker,
    window: Single<Entity, With<PrimaryWindow>>,
    mut dialog: ResMut<FileDialog>,
) {
    WINIT_WINDOWS.with_borrow(|windows| {
        if let Some(window) = windows.get_window(*window) {
            dialog.system_dialog = rfd::FileDialog::new().set_parent(&**window);
        }
    });
}

fn show_title(mut window: Single<&mut Window, With<PrimaryWindow>>, title: Res<WindowTitle>) {
    if window.title != title.0 {
        window.title.clone_from(&title.0);
    }
}

fn remember_size(window: Single<&Window, With<PrimaryWindow>>, mut preferences: ResMut<Preferences>) {
    preferences.window = (window.width() as u32, window.height() as u32);
}

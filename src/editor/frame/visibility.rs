//! A window that nobody can see draws nothing.

use bevy::{
    ecs::system::NonSendMarker,
    prelude::*,
    window::{PrimaryWindow, WindowCloseRequested, WindowOccluded},
    winit::WINIT_WINDOWS,
};

#[derive(Resource, Default)]
pub struct Sight {
    /// Wholly covered by other windows. Only X11 and macOS tell.
    occluded: bool,
    /// Wayland does not tell. It gives a hidden window no frames instead.
    minimised: bool,
}

pub fn is_visible(sight: Res<Sight>) -> bool {
    !sight.occluded && !sight.minimised
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Sight>().add_systems(
        Update,
        (look, is_visible.pipe(switch_camera), come_forward.run_if(on_message::<WindowCloseRequested>)).chain(),
    );
}

fn look(
    _main_thread: NonSendMarker,
    mut sight: ResMut<Sight>,
    mut occlusions: MessageReader<WindowOccluded>,
    window: Single<(Entity, &Window), With<PrimaryWindow>>,
) {
    let (entity, window) = *window;
    sight.occluded = occlusions.read().last().map_or(sight.occluded, |news| news.occluded);
    // X11 may change this a moment after the window is back, and tell nobody. Focus comes with an event.
    let asked = || WINIT_WINDOWS.with_borrow(|windows| windows.get_window(entity)?.is_minimized());
    sight.minimised = (!window.focused || cfg!(windows)) && asked() == Some(true);
}

/// Without a camera, Bevy draws nothing into the window.
fn switch_camera(In(visible): In<bool>, mut camera: Single<&mut Camera>) {
    if camera.is_active != visible {
        camera.is_active = visible;
    }
}

/// Closed from the taskbar, the window may have a question about unsaved work.
fn come_forward(sight: Res<Sight>, mut window: Single<&mut Window, With<PrimaryWindow>>) {
    if sight.minimised {
        window.set_minimized(false);
        window.focused = true;
    }
}

//! A window that nobody can see draws nothing.

use bevy::{
    ecs::system::NonSendMarker,
    prelude::*,
    window::{PrimaryWindow, WindowCloseRequested, WindowOccluded},
    winit::WINIT_WINDOWS,
};

#[derive(Resource, Default)]
pub struct Exposure {
    /// Wholly covered by other windows. Only X11 and macOS tell.
    occluded: bool,
    /// Or on another desktop. Wayland does not tell. It gives a hidden window no frames instead.
    minimised: bool,
}

pub fn is_visible(exposure: Res<Exposure>) -> bool {
    !exposure.occluded && !exposure.minimised
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Exposure>().add_systems(
        Update,
        (look, is_visible.pipe(switch_camera), come_forward.run_if(on_message::<WindowCloseRequested>)).chain(),
    );
}

fn look(
    _main_thread: NonSendMarker,
    mut exposure: ResMut<Exposure>,
    mut occlusions: MessageReader<WindowOccluded>,
    window: Single<(Entity, &Window), With<PrimaryWindow>>,
) {
    let (entity, window) = *window;
    exposure.occluded = occlusions.read().last().map_or(exposure.occluded, |news| news.occluded);
    // Asking X11 takes a while, and there a window with the focus is never away.
    let may_be_away = !window.focused || cfg!(windows);
    exposure.minimised = may_be_away
        && WINIT_WINDOWS.with_borrow(|windows| windows.get_window(entity).is_some_and(|window| is_away(window)));
}

fn is_away(window: &winit::window::Window) -> bool {
    #[cfg(all(unix, not(target_os = "macos")))]
    {
        use winit::raw_window_handle::{HasWindowHandle, RawWindowHandle};
        if let Ok(RawWindowHandle::Xlib(handle)) = window.window_handle().map(|handle| handle.as_raw()) {
            return crate::desktop::display::is_off_screen(handle.window as u32);
        }
    }
    window.is_minimized() == Some(true)
}

/// Without a camera, Bevy draws nothing into the window.
fn switch_camera(In(visible): In<bool>, mut camera: Single<&mut Camera>) {
    if camera.is_active != visible {
        camera.is_active = visible;
    }
}

/// Closed from the taskbar, the window may have a question about unsaved work.
fn come_forward(exposure: Res<Exposure>, mut window: Single<&mut Window, With<PrimaryWindow>>) {
    if exposure.minimised {
        window.set_minimized(false);
        window.focused = true;
    }
}

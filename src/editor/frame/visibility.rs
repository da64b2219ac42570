//! Tracks whether the window can be seen, so that a hidden one draws nothing.

use bevy::{
    ecs::system::NonSendMarker,
    prelude::*,
    window::{PrimaryWindow, WindowCloseRequested, WindowOccluded},
    winit::WINIT_WINDOWS,
};

#[derive(Resource, Default)]
pub struct WindowVisibility {
    /// Whether other windows cover this one entirely. Only X11 and macOS report that.
    occluded: bool,
    /// Whether the window is minimised, or on another desktop. Wayland does not report that, but gives a hidden window
    /// no frames.
    minimised: bool,
}

pub fn is_visible(visibility: Res<WindowVisibility>) -> bool {
    !visibility.occluded && !visibility.minimised
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<WindowVisibility>().add_systems(
        Update,
        (update_visibility, is_visible.pipe(switch_camera), restore_window.run_if(on_message::<WindowCloseRequested>))
            .chain(),
    );
}

fn update_visibility(
    _main_thread: NonSendMarker,
    mut visibility: ResMut<WindowVisibility>,
    mut occlusions: MessageReader<WindowOccluded>,
    window: Single<(Entity, &Window), With<PrimaryWindow>>,
) {
    let (entity, window) = *window;
    visibility.occluded = occlusions.read().last().map_or(visibility.occluded, |event| event.occluded);
    // A query to X11 is slow, and there a window with the focus is never minimised.
    let may_be_minimised = !window.focused || cfg!(windows);
    visibility.minimised = may_be_minimised
        && WINIT_WINDOWS.with_borrow(|windows| windows.get_window(entity).is_some_and(|window| is_minimised(window)));
}

fn is_minimised(window: &winit::window::Window) -> bool {
    #[cfg(all(unix, not(target_os = "macos")))]
    {
        use winit::raw_window_handle::{HasWindowHandle, RawWindowHandle};
        if let Ok(RawWindowHandle::Xlib(handle)) = window.window_handle().map(|handle| handle.as_raw()) {
            return crate::desktop::display::is_off_screen(handle.window as u32);
        }
    }
    window.is_minimized() == Some(true)
}

/// Turns the window's camera off while it is hidden, which stops Bevy from drawing into it.
fn switch_camera(In(visible): In<bool>, mut camera: Single<&mut Camera>) {
    if camera.is_active != visible {
        camera.is_active = visible;
    }
}

/// Restores a minimised window that is closed from the taskbar, since it may have a question about unsaved work.
fn restore_window(visibility: Res<WindowVisibility>, mut window: Single<&mut Window, With<PrimaryWindow>>) {
    if visibility.minimised {
        window.set_minimized(false);
        window.focused = true;
    }
}

//! What Bevy does not ask of Wayland and X11.

use super::restart::restart;
use std::sync::LazyLock;
use timberline_core::{Error, Result};
use x11rb::{
    protocol::xproto::{ConnectionExt, MapState},
    rust_connection::RustConnection,
};

const WAYLAND_VARIABLE: &str = "WAYLAND_DISPLAY";

/// Fails if no window can open. Bevy would panic.
pub fn check() -> Result<()> {
    let is_set = |variable| std::env::var_os(variable).is_some_and(|value| !value.is_empty());
    // This one is a connection, and a trial would use it up.
    if is_set("WAYLAND_SOCKET") {
        return Ok(());
    }
    if !is_set(WAYLAND_VARIABLE) {
        return x11rb::connect(None).map(drop).map_err(no_display);
    }
    match wayland_client::Connection::connect_to_env() {
        Ok(_) => Ok(()),
        // While the variable is set, winit tries nothing but Wayland.
        Err(_) if x11rb::connect(None).is_ok() => Err(restart(WAYLAND_VARIABLE, "")),
        Err(cause) => Err(no_display(cause)),
    }
}

fn no_display(cause: impl std::fmt::Display) -> Error {
    Error::Failed(format!(
        "no display to open a window on ({cause}). The editor needs Wayland or X11; `timberline export` and \
         `timberline render` need neither"
    ))
}

/// Whether an X11 window is minimised or on another desktop. winit knows only the first.
pub fn is_off_screen(window: u32) -> bool {
    static X11: LazyLock<Option<RustConnection>> =
        LazyLock::new(|| x11rb::connect(None).ok().map(|(server, _)| server));
    let about = X11.as_ref().and_then(|server| server.get_window_attributes(window).ok()?.reply().ok());
    about.is_some_and(|about| about.map_state != MapState::VIEWABLE)
}

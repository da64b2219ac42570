//! Direct queries to Wayland and X11, for what Bevy does not check or report.

use super::restart::restart;
use std::sync::LazyLock;
use timberline_core::{Error, Result};
use x11rb::{
    protocol::xproto::{ConnectionExt, MapState},
    rust_connection::RustConnection,
};

const WAYLAND_VARIABLE: &str = "WAYLAND_DISPLAY";

/// Returns an error if there is no display to open a window on, where Bevy would panic. If Wayland is named but only
/// X11 answers, this restarts the program on X11.
pub fn check_available() -> Result<()> {
    let is_set = |variable| std::env::var_os(variable).is_some_and(|value| !value.is_empty());
    // `WAYLAND_SOCKET` names a connection that is already open, and testing it would use it up.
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

/// Whether an X11 window is minimised or on another virtual desktop. winit reports only minimised windows.
pub fn is_off_screen(window: u32) -> bool {
    static X11: LazyLock<Option<RustConnection>> =
        LazyLock::new(|| x11rb::connect(None).ok().map(|(server, _)| server));
    let attributes = X11.as_ref().and_then(|server| server.get_window_attributes(window).ok()?.reply().ok());
    attributes.is_some_and(|attributes| attributes.map_state != MapState::VIEWABLE)
}

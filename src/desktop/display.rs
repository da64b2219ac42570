//! Finds out whether a window can open, on Wayland or on X11. Bevy would panic where it cannot.

use super::restart::restart;
use crate::{Error, Result};

const WAYLAND_VARIABLE: &str = "WAYLAND_DISPLAY";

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

//! Lets a widget that shows progress ask for a few frames a second.
//!
//! egui's `request_repaint_after` cannot serve, because `bevy_egui` ignores its delay. The window would draw without a
//! pause, and take time from the very job that is waited for.

use bevy_egui::egui::{Context, Id};
use std::time::Duration;

/// The longest time between two frames, while any widget polls.
pub const POLL_INTERVAL: Duration = Duration::from_millis(200);

const POLLING_ID: &str = "polling";

/// Asks for another frame within [`POLL_INTERVAL`].
pub fn poll_again(context: &Context) {
    context.data_mut(|data| data.insert_temp(Id::new(POLLING_ID), true));
}

/// Whether any widget has polled since the last call.
pub fn take_polling(context: &Context) -> bool {
    context.data_mut(|data| data.remove_temp(Id::new(POLLING_ID))).unwrap_or(false)
}

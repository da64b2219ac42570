//! What the keyboard and the pointer are being used for.

use bevy::prelude::Resource;

#[derive(Resource, Default)]
pub struct UiState {
    /// Whether a text field has the keyboard, or a menu or a dialog is open.
    pub keyboard_busy: bool,
    /// Whether a drag, or typing in a field, is under way. All that one gesture changes is one undo step.
    pub in_gesture: bool,
    /// Whether the keys, Ctrl among them, are steering the camera in flight.
    pub camera_is_flying: bool,
    /// Whether the menu, the panel and the overlays are hidden, as they are in a benchmark.
    pub viewport_only: bool,
}

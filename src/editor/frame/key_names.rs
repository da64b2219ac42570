//! The names of keys, which differ between macOS and other systems.

use bevy_egui::egui::{Context, KeyboardShortcut, ModifierNames};

/// The text for a shortcut, such as "Ctrl+S".
pub fn shortcut(context: &Context, keys: &KeyboardShortcut) -> String {
    keys.format(&ModifierNames::NAMES, context.os().is_mac())
}

/// Replaces `{command}` and `{alt}` in `text` with this system's names for those keys.
pub fn with_key_names(context: &Context, text: &str) -> String {
    let (command, alt) = if context.os().is_mac() { ("Cmd", "Option") } else { ("Ctrl", "Alt") };
    text.replace("{command}", command).replace("{alt}", alt)
}

//! Keys as this computer's keyboard names them.

use bevy_egui::egui::{Context, KeyboardShortcut, ModifierNames};

pub fn shortcut(context: &Context, keys: &KeyboardShortcut) -> String {
    keys.format(&ModifierNames::NAMES, context.os().is_mac())
}

/// Fills in `{command}` and `{alt}`.
pub fn named(context: &Context, text: &str) -> String {
    let (command, alt) = if context.os().is_mac() { ("Cmd", "Option") } else { ("Ctrl", "Alt") };
    text.replace("{command}", command).replace("{alt}", alt)
}

//! The controls that the panel is built from. They depend on no feature.

pub mod colour;
pub mod fields;
pub mod mask_choice;
pub mod number;
pub mod overlay_text;
pub mod polling;
pub mod progress;
pub mod range;
pub mod rows;

use bevy_egui::egui::Color32;

pub const ACCENT: Color32 = Color32::from_rgb(62, 118, 78);
pub const WARNING: Color32 = Color32::from_rgb(255, 170, 110);

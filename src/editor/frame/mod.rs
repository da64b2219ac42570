//! The frame around the editor's features: the menu bar, the tabs, the viewport's area, dialogs and background tasks.
//! The frame knows no feature. Each feature's plugin adds its own [parts of the UI](parts::AddParts) and [menu
//! entries](menu::AddToMenu).

pub mod dialogs;
pub mod file_dialog;
mod fonts;
mod held_keys;
pub mod key_names;
pub mod keyboard;
pub mod layout;
pub mod menu;
pub mod notice;
pub mod parts;
pub mod preferences;
pub mod schedule;
pub mod scrolling;
mod style;
pub mod tasks;
pub mod ui_state;
pub mod viewport;
pub mod visibility;
pub mod window;
pub mod writing;

use bevy::prelude::*;

/// Adds the parts of the frame that work without a window, as they must in tests.
pub(super) fn plugin(app: &mut App) {
    app.init_resource::<ui_state::UiState>()
        .init_resource::<parts::Parts>()
        .init_resource::<viewport::Viewport>()
        .init_resource::<dialogs::Dialogs>()
        .init_resource::<window::WindowTitle>()
        .add_plugins((
            schedule::plugin,
            notice::plugin,
            tasks::plugin,
            preferences::plugin,
            menu::plugin,
            file_dialog::plugin,
            writing::plugin,
        ));
}

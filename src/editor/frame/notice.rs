//! The editor's latest message to the artist, shown at the bottom of the panel.

use super::schedule::{AddEditorMessage, EditStep, Editing};
use crate::editor::widgets::WARNING;
use bevy::prelude::*;
use bevy_egui::egui::{self, Color32, RichText, Ui};

const SUCCESS_COLOUR: Color32 = Color32::from_rgb(165, 220, 170);

#[derive(Message, Clone, Debug)]
pub struct Notice {
    pub text: String,
    pub is_error: bool,
}

impl Notice {
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), is_error: false }
    }

    pub fn error(cause: impl ToString) -> Self {
        let mut text = cause.to_string();
        // The core's errors start in lower case. Only known first words are capitalised, since a message may also start
        // with a file's name.
        if ["cannot ", "the ", "a ", "no "].iter().any(|word| text.starts_with(word)) {
            text[..1].make_ascii_uppercase();
        }
        Self { text, is_error: true }
    }

    /// An empty notice, which removes the one that is shown.
    pub fn clear() -> Self {
        Self::new("")
    }
}

#[derive(Resource, Default)]
pub struct ShownNotice(pub Option<Notice>);

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<ShownNotice>()
        .add_editor_message::<Notice>()
        .add_systems(Editing, keep_last.in_set(EditStep::Finish));
}

fn keep_last(mut notices: MessageReader<Notice>, mut shown: ResMut<ShownNotice>) {
    // If several notices arrive in one frame, an error wins.
    if let Some(notice) = notices.read().max_by_key(|notice| notice.is_error) {
        shown.0 = (!notice.text.is_empty()).then(|| notice.clone());
    }
}

pub(super) fn show(ui: &mut Ui, shown: &mut ShownNotice) {
    let Some(notice) = &shown.0 else { return };
    let text = RichText::new(&notice.text).color(if notice.is_error { WARNING } else { SUCCESS_COLOUR });
    ui.horizontal_top(|ui| {
        if ui.small_button("×").on_hover_text("Dismiss").clicked() {
            shown.0 = None;
        }
        let max_height = ui.ctx().content_rect().height() / 4.0;
        let area =
            egui::ScrollArea::vertical().id_salt("notice").max_height(max_height).min_scrolled_height(max_height);
        area.show(ui, |ui| ui.add(egui::Label::new(text).wrap().selectable(true)));
    });
}

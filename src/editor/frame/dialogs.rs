//! Modal dialogs, of which one is open at a time. A feature asks for its dialog in every frame until it gets an answer,
//! and so waits its turn while another dialog is open.

use bevy::prelude::Resource;
use bevy_egui::egui::{self, Ui};

#[derive(Resource, Default)]
pub struct Dialogs {
    /// The name of the feature whose dialog is open.
    owner: Option<&'static str>,
    /// Whether a dialog was shown in this frame.
    was_shown: bool,
}

impl Dialogs {
    pub fn is_open(&self) -> bool {
        self.owner.is_some()
    }

    /// Shows `contents` in a dialog, unless another feature's dialog is open. `owner` names the calling feature.
    /// Returns the answer once `contents` gives one.
    pub fn show<T>(&mut self, ui: &Ui, owner: &'static str, contents: impl FnOnce(&mut Ui) -> Option<T>) -> Option<T> {
        if *self.owner.get_or_insert(owner) != owner {
            return None;
        }
        self.was_shown = true;
        let answer = egui::Modal::new(owner.into()).show(ui.ctx(), contents).inner;
        if answer.is_some() {
            ui.ctx().request_repaint();
        }
        answer
    }

    /// Shows a question with a button for each answer. Esc gives the last answer, which must be the one that changes
    /// nothing.
    pub fn ask<A: Copy>(&mut self, ui: &Ui, owner: &'static str, text: &str, answers: &[(A, &str)]) -> Option<A> {
        self.show(ui, owner, |ui| {
            ui.set_max_width(440.0);
            ui.label(text);
            ui.add_space(6.0);
            let mut chosen = None;
            ui.horizontal(|ui| {
                for &(answer, label) in answers {
                    if ui.button(label).clicked() {
                        chosen = Some(answer);
                    }
                }
            });
            if ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, egui::Key::Escape)) {
                chosen = answers.last().map(|(answer, _)| *answer);
            }
            chosen
        })
    }

    /// Closes the dialog if its owner did not ask for it in this frame. Returns whether a dialog was shown.
    pub(super) fn end_frame(&mut self, context: &egui::Context) -> bool {
        let was_shown = std::mem::take(&mut self.was_shown);
        if !was_shown && self.owner.take().is_some() {
            // Another feature's dialog may be waiting.
            context.request_repaint();
        }
        was_shown
    }
}

/// The answers to a question about going ahead.
#[derive(Clone, Copy, PartialEq)]
pub enum Consent {
    Proceed,
    Cancel,
}

pub const REPLACE_OR_CANCEL: &[(Consent, &str)] = &[(Consent::Proceed, "Replace"), (Consent::Cancel, "Cancel")];

//! The progress bar of a long job, with its Cancel button.

use super::polling::poll_again;
use bevy_egui::egui::{self, Ui};
use timberline_core::Progress;

/// `activity` names the job, as "Exporting" does.
pub fn progress_row(ui: &mut Ui, progress: &Progress, activity: &str) {
    ui.horizontal(|ui| {
        if ui.button("Cancel").clicked() {
            progress.cancel();
        }
        let done = progress.fraction();
        let text = if progress.stop_signal().is_raised() {
            "Cancelling…".into()
        } else if done == 0.0 {
            "Preparing…".into()
        } else {
            format!("{activity}, {:.0}%", done * 100.0)
        };
        ui.add(egui::ProgressBar::new(done).text(text));
    });
    poll_again(ui.ctx());
}

//! The progress bar of a long job, with its Cancel button.

use bevy_egui::egui::{self, Ui};
use std::time::Duration;
use timberline_core::Progress;

const REDRAW_INTERVAL: Duration = Duration::from_millis(100);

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
    ui.ctx().request_repaint_after(REDRAW_INTERVAL);
}

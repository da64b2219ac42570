//! Shows how far along the view is, once it has kept the artist waiting for a second.

use super::{
    frame::parts::{AddParts, ViewportSlot},
    widgets::{overlay_text::overlay_text, polling::poll_again},
};
use crate::streaming::{building::Backlog, camera::Camera, inputs::OpenWorld};
use bevy::prelude::*;
use bevy_egui::egui::{Align2, FontId, Response, Ui};
use std::time::{Duration, Instant};

/// A shorter wait than this shows nothing.
const PATIENCE: Duration = Duration::from_secs(1);

/// The wait for one picture. An edit or a move of the camera starts another.
struct Wait {
    since: Instant,
    camera: Camera,
    /// The number of jobs that were left in the last frame, and the number that have ended so far.
    left: usize,
    done: usize,
    /// The percentage that is shown. It never falls, though more jobs may turn up.
    percent: usize,
}

impl Wait {
    fn new(camera: Camera) -> Self {
        Self { since: Instant::now(), camera, left: 0, done: 0, percent: 0 }
    }

    /// Notes that `left` jobs remain, which must be at least one.
    fn update(&mut self, left: usize) {
        self.done += self.left.saturating_sub(left);
        self.left = left;
        self.percent = self.percent.max(100 * self.done / (self.done + left));
    }
}

pub(super) fn plugin(app: &mut App) {
    app.add_viewport_part(ViewportSlot::Overlay, show);
}

fn show(
    (InMut(ui), InRef(response)): (InMut<Ui>, InRef<Response>),
    backlog: Res<Backlog>,
    world: Res<OpenWorld>,
    camera: Single<&Camera>,
    mut wait: Local<Option<Wait>>,
) {
    if backlog.in_picture == 0 {
        *wait = None;
        return;
    }
    wait.take_if(|wait| world.is_changed() || wait.camera != **camera);
    let wait = wait.get_or_insert_with(|| Wait::new(**camera));
    wait.update(backlog.in_picture);
    if wait.since.elapsed() < PATIENCE {
        poll_again(ui.ctx());
        return;
    }
    let text = format!("Building the view: {}%", wait.percent);
    overlay_text(ui, response.rect, Align2::CENTER_TOP, FontId::proportional(13.0), text);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_percentage_follows_the_jobs_and_never_falls() {
        let mut wait = Wait::new(Camera::above(default(), 1.0, 1.0, default()));
        let shown = [200, 150, 350, 40, 1].map(|left| {
            wait.update(left);
            wait.percent
        });
        assert_eq!(shown, [0, 25, 25, 90, 99]);
    }
}

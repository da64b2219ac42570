//! Figures over the viewport: the frame's time and contents, and how much of the machine the editor is using.

use super::{
    frame::{
        menu::{AddToMenu, Menu, MenuEntry, NO_MODIFIERS},
        parts::{AddParts, ViewportSlot},
        preferences::{Preferences, cores},
        viewport::Viewport,
    },
    widgets::overlay_text::overlay_text,
};
use crate::{
    render::{
        draw::{Drawing, Drawn, draw},
        renderer::Stats,
        target::RenderTarget,
    },
    streaming::building::Backlog,
};
use bevy::prelude::*;
use bevy_egui::egui::{Align2, FontId, Key, Response, Ui};
use std::time::{Duration, Instant};
use sysinfo::{ProcessRefreshKind, ProcessesToUpdate};
use timberline_export::estimate::{grouped, size};

const READ_EVERY: Duration = Duration::from_millis(500);

#[derive(Resource, Default)]
pub struct Usage {
    system: sysinfo::System,
    read: Option<Instant>,
    /// In percent of all cores.
    cpu: f32,
    /// Resident bytes.
    pub memory: u64,
    /// Seconds that the last frame took which drew the scene.
    frame_time: f32,
}

impl Usage {
    /// Reads the figures again if they are old.
    pub fn refresh(&mut self) {
        if self.read.is_none_or(|read| read.elapsed() > READ_EVERY)
            && let Ok(own) = sysinfo::get_current_pid()
        {
            self.read = Some(Instant::now());
            let wanted = ProcessRefreshKind::nothing().with_cpu().with_memory();
            self.system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, wanted);
            if let Some(process) = self.system.process(own) {
                self.cpu = process.cpu_usage() / cores() as f32;
                self.memory = process.memory();
            }
        }
    }
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Usage>()
        .add_menu_entry(
            MenuEntry::new(Menu::Window, 20, "Show or hide the figures").keys(NO_MODIFIERS, Key::F3),
            |mut preferences: ResMut<Preferences>| preferences.show_figures = !preferences.show_figures,
        )
        .add_viewport_part(ViewportSlot::Overlay, show)
        .add_systems(Drawing, time_frame.run_if(resource_changed::<Drawn>).before(draw));
}

/// Runs in the frame after one that drew.
fn time_frame(time: Res<Time<Real>>, mut usage: ResMut<Usage>) {
    usage.frame_time = time.delta_secs();
}

fn show(
    (InMut(ui), InRef(response)): (InMut<Ui>, InRef<Response>),
    preferences: Res<Preferences>,
    mut usage: ResMut<Usage>,
    stats: Res<Stats>,
    viewport: Res<Viewport>,
    target: Option<Res<RenderTarget>>,
    backlog: Res<Backlog>,
) {
    if !preferences.show_figures {
        return;
    }
    usage.refresh();
    let [width, height] = target.map_or(viewport.pixels, |target| target.size());
    let rows = [
        ("Frame", format!("{:.1} ms", usage.frame_time * 1000.0)),
        ("CPU", format!("{:.0}%", usage.cpu)),
        ("Memory", size(usage.memory)),
        ("Resolution", format!("{width} x {height}")),
        ("Triangles", grouped(stats.triangles as u64)),
        ("Draw calls", grouped(stats.draw_calls as u64)),
        ("Trees", grouped(stats.trees as u64)),
        ("Pending tiles", backlog.in_view.to_string()),
    ];
    let text = rows.map(|(name, value)| format!("{name:<14}{value:>11}")).join("\n");
    overlay_text(ui, response.rect, Align2::LEFT_TOP, FontId::monospace(12.0), text);
}

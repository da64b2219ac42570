//! The statistics over the viewport: the frame's time and contents, and the editor's CPU and memory use.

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
        draw::{Drawing, LastFrame, draw},
        renderer::FrameStats,
        target::RenderTarget,
    },
    streaming::building::Backlog,
};
use bevy::prelude::*;
use bevy_egui::egui::{Align2, FontId, Key, Response, Ui};
use std::time::{Duration, Instant};
use sysinfo::{ProcessRefreshKind, ProcessesToUpdate};
use timberline_export::estimate::{format_bytes, format_count};

const REFRESH_INTERVAL: Duration = Duration::from_millis(500);

/// What the editor's process is using, as last measured.
#[derive(Resource, Default)]
pub struct Usage {
    system: sysinfo::System,
    last_refresh: Option<Instant>,
    /// CPU use, in percent of all cores.
    cpu: f32,
    /// Resident memory, in bytes.
    pub memory: u64,
    /// The duration of the last frame that drew the scene, in seconds.
    frame_time: f32,
}

impl Usage {
    /// Measures CPU and memory use again, unless that was done recently.
    pub fn refresh(&mut self) {
        if self.last_refresh.is_none_or(|last_refresh| last_refresh.elapsed() > REFRESH_INTERVAL)
            && let Ok(pid) = sysinfo::get_current_pid()
        {
            self.last_refresh = Some(Instant::now());
            let wanted = ProcessRefreshKind::nothing().with_cpu().with_memory();
            self.system.refresh_processes_specifics(ProcessesToUpdate::Some(&[pid]), false, wanted);
            if let Some(process) = self.system.process(pid) {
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
        .add_systems(Drawing, record_frame_time.run_if(resource_changed::<LastFrame>).before(draw));
}

/// Runs in the frame after one that drew the scene, when that frame's duration is known.
fn record_frame_time(time: Res<Time<Real>>, mut usage: ResMut<Usage>) {
    usage.frame_time = time.delta_secs();
}

fn show(
    (InMut(ui), InRef(response)): (InMut<Ui>, InRef<Response>),
    preferences: Res<Preferences>,
    mut usage: ResMut<Usage>,
    stats: Res<FrameStats>,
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
        ("Memory", format_bytes(usage.memory)),
        ("Resolution", format!("{width} x {height}")),
        ("Triangles", format_count(stats.triangles as u64)),
        ("Draw calls", format_count(stats.draw_calls as u64)),
        ("Trees", format_count(stats.trees as u64)),
        ("Pending tiles", backlog.in_view.to_string()),
    ];
    let text = rows.map(|(name, value)| format!("{name:<14}{value:>11}")).join("\n");
    overlay_text(ui, response.rect, Align2::LEFT_TOP, FontId::monospace(12.0), text);
}

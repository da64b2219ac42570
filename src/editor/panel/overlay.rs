//! Text over the viewport: the keys, and the figures.

use crate::{
    editor::state::{Editor, Tab},
    export::estimate::{grouped, size},
};
use bevy_egui::egui::{self, Align2, Color32, FontId, Rect, Ui};

fn plate(ui: &Ui, frame: Rect, corner: Align2, font: FontId, text: String) {
    let lines = ui.painter().layout(text, font, Color32::WHITE, frame.width() - 28.0);
    let place = corner.align_size_within_rect(lines.size(), frame.shrink(13.0));
    ui.painter().rect_filled(place.expand(5.0), 4, Color32::from_black_alpha(205));
    ui.painter().galley(place.min, lines, Color32::WHITE);
}

/// The ground's own outline of the export region hides behind trees and hills; this thin one shows through them.
fn trace_region(ui: &Ui, frame: Rect, editor: &Editor) {
    const STEPS: usize = 24;
    let Some(picture) = &editor.scene.picture else { return };
    let (area, camera) = (editor.exporting.options.area(), &editor.pilot.camera);
    let corners = [area.min, area.min.with_x(area.max.x), area.max, area.max.with_x(area.min.x)];
    let on_screen = |step: usize| {
        let point =
            corners[step / STEPS % 4].lerp(corners[(step / STEPS + 1) % 4], (step % STEPS) as f64 / STEPS as f64);
        let ground = glam::DVec3::new(
            point.x,
            picture.height_at(point).max(editor.document.world.sea.surface()).into(),
            point.y,
        );
        let clip = camera.projection() * (ground - camera.position).as_vec3().extend(1.0);
        (clip.w > 1.0).then(|| frame.center() + egui::vec2(clip.x, -clip.y) / clip.w * frame.size() / 2.0)
    };
    for pair in (0..=4 * STEPS).map(on_screen).collect::<Vec<_>>().windows(2) {
        if let [Some(from), Some(to)] = *pair {
            ui.painter().with_clip_rect(frame).line_segment([from, to], (1.3, Color32::from_rgb(255, 175, 50)));
        }
    }
}

pub fn show(ui: &Ui, frame: Rect, editor: &mut Editor) {
    if editor.preferences.tab == Tab::Export {
        trace_region(ui, frame, editor);
    }
    let pilot = &editor.pilot;
    let hints = match editor.preferences.tab {
        Tab::Trees => "Drag: turn   ·   Wheel: zoom   ·   The person is 1.8 m tall".into(),
        _ if pilot.is_flying() => {
            let moves = if pilot.walking { "WASD: walk   ·   Shift: run   ·   G: fly".into() } else {
                format!("WASD: fly   ·   Space: up   ·   Ctrl: down   ·   Shift: faster   ·   Wheel: speed ({:.0} m/s)", pilot.speed)
            };
            if pilot.latched { moves + "   ·   Esc: back to editing" } else { moves }
        }
        _ if pilot.tour.is_some() => "On tour   ·   T: stop".into(),
        _ if pilot.walking => "Hold right button + WASD: walk (Shift runs)   ·   Esc: toggle   ·   G: fly again".into(),
        Tab::Brush => "Left drag: paint   ·   Shift: invert   ·   [ ]: radius   ·   Right button + WASD: fly   ·   Middle drag: orbit".into(),
        _ => "Hold right button + WASD: fly (Space up, Ctrl down, Shift faster)   ·   Esc: toggle flight   ·   Middle drag: orbit   ·   F1: all keys".into(),
    };
    if editor.preferences.show_keys || pilot.latched {
        plate(ui, frame, Align2::CENTER_BOTTOM, FontId::proportional(12.5), hints);
    }
    if editor.preferences.show_figures {
        let (scene, meter) = (&editor.scene, editor.meter.refresh());
        let rows = [
            ("Frame", format!("{:.1} ms", scene.frame_time * 1000.0)),
            ("CPU", format!("{:.0}%", meter.cpu)),
            ("Memory", size(meter.memory)),
            ("Resolution", format!("{} x {}", scene.size[0], scene.size[1])),
            ("Triangles", grouped(scene.stats.triangles as u64)),
            ("Draw calls", grouped(scene.stats.draw_calls as u64)),
            ("Trees", grouped(scene.stats.trees as u64)),
            ("Pending tiles", scene.picture.as_ref().map_or(0, |picture| picture.pending).to_string()),
        ];
        plate(
            ui,
            frame,
            Align2::LEFT_TOP,
            FontId::monospace(12.0),
            rows.map(|(name, value)| format!("{name:<14}{value:>11}")).join("\n"),
        );
    }
    if ui.input(|input| !input.raw.hovered_files.is_empty()) {
        plate(
            ui,
            frame,
            Align2::CENTER_CENTER,
            egui::FontId::proportional(18.0),
            "Drop a world, a species or a heightmap".into(),
        );
    }
}

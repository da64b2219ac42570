//! The viewport while the Trees tab is open: one species on a turntable.

use crate::{
    editor::{
        frame::{
            scrolling::scroll_notches,
            viewport::{HintRank, RADIANS_PER_POINT, Viewport},
        },
        widgets::rows,
    },
    render::{
        draw::Subject,
        tree_preview::{TreeDrawMode, TreePreview},
    },
    streaming::models::BuiltModel,
};
use bevy::prelude::{InMut, InRef, Res, ResMut, Resource};
use bevy_egui::egui::{Response, Ui};
use timberline_export::estimate::format_count;
use timberline_models::tree::mesh::Detail;

/// The turntable's speed when it spins by itself, in radians a second.
const SPIN_SPEED: f32 = 0.5;
const ZOOM_FACTOR_PER_NOTCH: f32 = 1.15;

#[derive(Resource, Default)]
pub struct Turntable {
    pub studio: TreePreview,
    spinning: bool,
}

pub(super) fn handle_pointer(
    (InMut(ui), InRef(response)): (InMut<Ui>, InRef<Response>),
    mut turntable: ResMut<Turntable>,
    subject: Res<Subject>,
    mut viewport: ResMut<Viewport>,
) {
    if *subject == Subject::Landscape {
        return;
    }
    viewport.hint(HintRank::Tool, &["Drag: turn", "Wheel: zoom", "The person is 1.8 m tall"]);
    let Turntable { studio, spinning } = &mut *turntable;
    let drag = response.drag_delta() * RADIANS_PER_POINT;
    studio.turn += drag.x * 1.5;
    studio.tilt = (studio.tilt + drag.y).clamp(-0.4, 1.5);
    studio.zoom = (studio.zoom * ZOOM_FACTOR_PER_NOTCH.powf(scroll_notches(ui, response))).clamp(0.25, 8.0);
    if *spinning {
        studio.turn += SPIN_SPEED * ui.input(|input| input.unstable_dt).min(0.3);
        ui.ctx().request_repaint();
    }
}

impl Turntable {
    /// Shows the turntable's controls. `model` is the species' meshes, once they have been built.
    pub(super) fn show_controls(&mut self, ui: &mut Ui, model: Option<&BuiltModel>) {
        let studio = &mut self.studio;
        let looks = [
            (TreeDrawMode::Shaded, "Shaded"),
            (TreeDrawMode::Skeleton, "Skeleton"),
            (TreeDrawMode::Wireframe, "Wireframe"),
        ];
        rows::options(ui, &mut studio.look, looks);
        if studio.look != TreeDrawMode::Skeleton {
            let meshes = Detail::ALL.map(|detail| (Some(detail), format!("{detail:?}")));
            let impostor = (studio.look == TreeDrawMode::Shaded).then(|| (None, "Impostor".into()));
            rows::options(ui, &mut studio.detail, meshes.into_iter().chain(impostor));
        }
        ui.horizontal_wrapped(|ui| {
            ui.checkbox(&mut studio.all_variants, "All variants")
                .on_hover_text("The trees of this species that the forest draws: four, or eight in a forest with ages");
            ui.checkbox(&mut self.spinning, "Spin");
        });
        if let Some(model) = model {
            // An impostor is one quad.
            let triangles = studio.detail.map_or(2, |detail| model.variants[0].meshes[detail as usize].triangles);
            ui.label(format!("{} triangles, {:.1} m tall", format_count(triangles.into()), model.variants[0].height));
        }
    }
}

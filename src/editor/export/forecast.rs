//! The estimate of the export's size, which is computed in the background, and the preview of its reduced mesh.

use super::{
    region::TAB,
    request::{ExportRequest, with_panel_labels},
};
use crate::{
    editor::{
        document::{history::Document, persistence::Persistence},
        frame::{parts::CurrentTab, tasks::BackgroundValue},
        widgets::WARNING,
    },
    render::{gpu::Gpu, overlay_mesh::OverlayMesh, renderer::DrawOptions},
    streaming::{camera::Camera, workers::Waker},
};
use bevy::prelude::{Res, ResMut, Resource, Single};
use bevy_egui::egui::Ui;
use glam::DVec3;
use std::sync::Arc;
use timberline_core::Result;
use timberline_export::{estimate::Estimate, job::ExportJob};
use timberline_terrain::area::ChunkCoord;

const WIRE_COLOUR: [u8; 3] = [20, 20, 25];

struct ForecastResult {
    estimate: Estimate,
    /// Why the export would be refused, why Blender could not open it, or what it would lack.
    warning: Option<String>,
    /// The reduced mesh of the region's middle chunk, and its origin.
    wireframe: Option<(Arc<OverlayMesh>, DVec3)>,
}

/// The estimate for the current export settings. It is recomputed when those or the world change.
#[derive(Resource, Default)]
pub struct Forecast(BackgroundValue<ExportRequest, ForecastResult>);

pub(super) fn update(
    mut forecast: ResMut<Forecast>,
    (document, persistence): (Res<Document>, Res<Persistence>),
    camera: Single<&Camera>,
    tab: Res<CurrentTab>,
    gpu: Option<Res<Gpu>>,
    waker: Res<Waker>,
    mut extras: ResMut<DrawOptions>,
) {
    extras.lines = None;
    if !tab.is(TAB) {
        return;
    }
    let gpu = gpu.as_deref().cloned();
    forecast.0.update(ExportRequest::new(&document, &persistence, &camera), &waker, move |request| {
        compute(&request, gpu.as_ref())
    });
    if let Some(Ok(result)) = &forecast.0.value {
        extras.lines = result.wireframe.clone();
    }
}

fn compute(ExportRequest { world, path, options, .. }: &ExportRequest, gpu: Option<&Gpu>) -> Result<ForecastResult> {
    let job = ExportJob::new(world, path, options)?;
    let estimate = job.estimate();
    let chunk = ChunkCoord::containing(options.area().centre() - 1.0);
    let mut wireframe = None;
    if let (Some(gpu), Some(_)) = (gpu, options.max_error)
        && let Some(patch) = job.preview_patch(chunk)
    {
        let corner = chunk.area().min;
        let positions = patch.positions(corner);
        let triangles = patch.triangles.iter().map(|triangle| triangle.map(|vertex| positions[vertex as usize]));
        wireframe =
            Some((Arc::new(OverlayMesh::wireframe(gpu, triangles, WIRE_COLOUR)), DVec3::new(corner.x, 0.0, corner.y)));
    }
    let refusal = job.check_fit(&estimate).err().map(|error| error.to_string());
    let warning = refusal.or_else(|| job.blender_warning(&estimate)).or_else(|| job.warnings(&estimate).pop());
    Ok(ForecastResult { warning, estimate, wireframe })
}

impl Forecast {
    pub(super) fn show(&self, ui: &mut Ui) {
        ui.add_enabled_ui(self.0.is_current(), |ui| match &self.0.value {
            Some(Ok(result)) => {
                ui.label(result.estimate.to_string());
                if let Some(warning) = &result.warning {
                    ui.colored_label(WARNING, with_panel_labels(warning));
                }
            }
            Some(Err(error)) => _ = ui.colored_label(WARNING, with_panel_labels(error)),
            None => _ = ui.label("Measuring…"),
        });
    }
}

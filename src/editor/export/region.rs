//! Where the export's region lies, and its outline in the viewport.

use crate::{
    editor::{
        camera::projection::ViewportProjection,
        document::history::Document,
        frame::parts::{CurrentTab, Tab},
    },
    render::renderer::DrawOptions,
    streaming::{camera::Camera, ground::GroundQuery},
};
use bevy::prelude::{InMut, InRef, Res, ResMut, Single};
use bevy_egui::egui::{Color32, Response, Ui};
use glam::{Vec2, Vec3Swizzles};

use timberline_terrain::area::{CHUNK_REACH, ChunkCoord};
use timberline_world::export_settings::{Coverage, ExportSettings, Follow};

pub const TAB: Tab = Tab { name: "Export", help: "Write this view or a region to a file" };

pub const OUTLINE_COLOUR: Color32 = Color32::from_rgb(255, 175, 50);

/// The point of the viewport that "Where I look" follows, with each axis from -1 to 1. It is low, since the middle
/// often shows the horizon.
const LOOKED_AT: Vec2 = Vec2::new(0.0, -0.62);

const STEPS_PER_SIDE: usize = 24;

/// The world's export settings, with the region at the chunk that it has followed the camera to.
pub fn current_settings(document: &Document) -> ExportSettings {
    let saved = &document.world.export;
    let (chunk_x, chunk_z) = document.bookmark.chunk.unwrap_or((saved.chunk_x, saved.chunk_z));
    ExportSettings { chunk_x, chunk_z, ..saved.clone() }
}

fn is_shown(tab: &CurrentTab, document: &Document) -> bool {
    tab.is(TAB) && !document.world.export.shows_view()
}

/// Stops the region from following the camera, and puts its north-west corner at the chunk `x`, `z`.
pub fn fix_at(document: &mut Document, (x, z): (i32, i32)) {
    let settings = &mut document.world.export;
    settings.coverage = Coverage::Region;
    settings.follow = Follow::Nothing;
    settings.chunk_x = x;
    settings.chunk_z = z;
    document.bookmark.chunk = None;
}

/// Moves the region with the camera. That is not an edit of the world, so the position goes into the document's
/// bookmark.
pub(super) fn follow_camera(
    mut document: ResMut<Document>,
    tab: Res<CurrentTab>,
    camera: Single<&Camera>,
    ground: GroundQuery,
) {
    let settings = &document.world.export;
    let point = match settings.follow {
        Follow::Nothing => {
            document.bookmark.chunk = None;
            return;
        }
        _ if !is_shown(&tab, &document) => return,
        Follow::Camera => camera.ground_position(),
        Follow::View => {
            let hit = ground.get().and_then(|ground| ground.raycast(camera.ray(LOOKED_AT)));
            hit.map_or(camera.ground_position(), |hit| hit.xz())
        }
    };
    let middle = ChunkCoord::containing(point);
    let first =
        |middle: i32, count: u32| (middle - (count as i32 - 1) / 2).min(CHUNK_REACH - count as i32).max(-CHUNK_REACH);
    document.bookmark.chunk = Some((first(middle.x, settings.chunks_wide), first(middle.z, settings.chunks_deep)));
}

/// Tells the renderer to outline the region on the ground.
pub(super) fn mark_ground(document: Res<Document>, tab: Res<CurrentTab>, mut extras: ResMut<DrawOptions>) {
    extras.region = is_shown(&tab, &document).then(|| current_settings(&document).area());
}

/// Draws a thin outline of the region over the viewport. The outline on the ground can be hidden by trees and hills.
pub(super) fn draw_outline(
    (_, InRef(response)): (InMut<Ui>, InRef<Response>),
    document: Res<Document>,
    tab: Res<CurrentTab>,
    camera: Single<&Camera>,
    ground: GroundQuery,
) {
    if !is_shown(&tab, &document) {
        return;
    }
    let Some(ground) = ground.get() else { return };
    let area = current_settings(&document).area();
    let lens =
        ViewportProjection { camera: **camera, viewport: response, ground, sea_level: document.world.sea.surface() };
    let corners = [area.min, area.min.with_x(area.max.x), area.max, area.max.with_x(area.min.x), area.min];
    for side in corners.windows(2) {
        let at = |step: usize| side[0].lerp(side[1], step as f64 / STEPS_PER_SIDE as f64);
        lens.draw_polyline((0..=STEPS_PER_SIDE).map(at), (1.3, OUTLINE_COLOUR));
    }
}

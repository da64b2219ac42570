//! Lists the streams and roads that are drawn as lines, and the waterfalls, and chooses the water level for the planar
//! reflection.

use super::{
    ground::{material_maps, placement},
    list::{Draw, DrawList},
    pipelines::PipelineKey,
    scene::Scene,
    tuning::{SHEET_COLUMNS, SHEET_ROWS, SHEETS, SPRAY_PUFFS},
};
use crate::streaming::{camera::Camera, tile_geometry::WHOLE_TILE, tile_lines::TileLines};
use glam::{DVec3, Vec4};
use std::collections::BTreeMap;

/// Water that fills less of the view than this many steradians is not worth a planar reflection.
const LEAST_REFLECTING_ANGLE: f32 = 0.0005;

pub fn list_streams<'a>(list: &mut DrawList<'a>, quads: &'a wgpu::Buffer, scene: &'a Scene<'a>, camera: &Camera) {
    let eye = camera.ground_position();
    let frustum = camera.frustum();
    for part in scene.parts.iter().filter(|part| frustum.sees(part.area, part.mesh.geometry.height_range)) {
        let Some(TileLines { ranges, .. }) = &part.mesh.geometry.lines else { continue };
        let segments = &ranges[part.quarter.unwrap_or(WHOLE_TILE)];
        let draw = Draw {
            pipeline: PipelineKey::Streams { layered: part.mesh.materials.layers != 0 },
            groups: [Some(part.mesh.cover.on_gpu()), None],
            materials: material_maps(part),
            vertices: part.mesh.geometry.data.on_gpu().lines.as_ref(),
            indices: Some(quads),
            range: segments.start * 6..segments.end * 6,
        };
        list.add(draw, &[placement(scene, part, eye, eye, 0)]);
    }
}

/// Lists the waterfalls in view, the furthest first. They are translucent, so they must follow the sky.
pub fn list_falls(list: &mut DrawList, scene: &Scene, camera: &Camera) {
    const VERTICES_PER_QUAD: f32 = 6.0;
    let frustum = camera.frustum();
    let mut instances = Vec::new();
    for part in scene.parts.iter().rev() {
        let falls = part.mesh.geometry.lines.iter().flat_map(|lines| &lines.falls);
        for fall in falls.filter(|fall| part.area.contains(fall.ground_position())) {
            let lip = (fall.lip - camera.position).as_vec3();
            if frustum.sees_sphere(lip, 1.5 * fall.drop + 2.0 * (fall.throw + fall.half_width)) {
                instances.push([lip.extend(fall.half_width), (fall.heading, fall.drop, fall.throw).into(), Vec4::ZERO]);
            }
        }
    }
    for (pipeline, quads) in
        [(PipelineKey::Falls, SHEETS * SHEET_COLUMNS * SHEET_ROWS), (PipelineKey::Spray, SPRAY_PUFFS)]
    {
        list.add(Draw::without_buffers(pipeline, (quads * VERTICES_PER_QUAD) as u32), &instances);
    }
}

/// The height of the calm water that fills most of the view, if there is enough of it.
pub fn reflection_level(scene: &Scene, camera: &Camera) -> Option<f32> {
    let frustum = camera.frustum();
    // For each level in whole metres: the solid angle of its water, and the sum of that angle times the exact level.
    let mut sums = BTreeMap::<i32, (f32, f32)>::new();
    for part in scene.parts.iter().filter(|part| frustum.sees(part.area, part.mesh.geometry.height_range)) {
        let side = part.patch_side() as f32;
        for (patch, centre) in part.wet_patches() {
            let offset = (DVec3::new(centre.x, patch.level.into(), centre.y) - camera.position).as_vec3();
            if offset.y < 0.0 && frustum.sees_sphere(offset, 0.7 * side) {
                let angle = patch.calm * side * side * -offset.y / offset.length().max(side).powi(3);
                let sum = sums.entry(patch.level.round() as i32).or_default();
                *sum = (sum.0 + angle, sum.1 + angle * patch.level);
            }
        }
    }
    let (angle, weighted) = sums.into_values().max_by(|a, b| a.0.total_cmp(&b.0))?;
    (angle > LEAST_REFLECTING_ANGLE).then(|| weighted / angle)
}

/// The camera's image in water at `level`, turned upright.
pub fn mirrored(camera: &Camera, level: f32) -> Camera {
    let position = camera.position.with_y(2.0 * f64::from(level) - camera.position.y);
    Camera { position, pitch: -camera.pitch, ..*camera }
}

//! Lists the draws for the ground in view, for the land that casts shadows, and for the grass near the camera.

use super::{
    grid::{Grid, SIDES},
    list::{Draw, DrawList},
    pipelines::{GroundFeatures, InstanceData, PipelineKey},
    scene::Scene,
    tuning::{DETAIL_AT_CAMERA, DETAIL_FADE, PLOT_SIDE, THINNING_DISTANCE, TUFTS_PER_PLOT},
    upload::GpuMesh,
};
use crate::streaming::{
    camera::{Camera, Frustum},
    ground::TilePart,
    tile_caves::{QuarterRanges, TileCaves},
    tile_geometry::WHOLE_TILE,
};
use glam::{DVec2, Vec4};
use std::ops::Range;
use timberline_core::hash;
use timberline_terrain::{area::Area, cliffs};
use timberline_world::World;

/// A tuft of grass has five blades of one triangle each.
const VERTICES_PER_TUFT: u32 = 15;

/// The index of the longest stride that draws a part within the quality's error. At full detail, level ground that is
/// seen from low down would be thousands of slivers, which cost far more than their pixels.
fn stride_for(scene: &Scene, part: &TilePart, sea_level: f32) -> usize {
    let focus = &scene.ground.lod_focus;
    let distance = part.area.distance(focus.centre).max(focus.clearance).max(1.0);
    let geometry = &part.mesh.geometry;
    // From above, a small error in height moves a flat shore a long way.
    let shore = if geometry.height_range.0 < sea_level + 1.0 && geometry.height_range.1 > sea_level - 20.0 {
        1.0 + 12.0 * focus.clearance / distance
    } else {
        1.0
    };
    // Haze hides the errors of the furthest land.
    let mesh_error = scene.shown.quality.budget().zoomed(focus.zoom).mesh_error;
    let allowed = mesh_error * (distance * (1.0 + distance / 4000.0) / shore) as f32;
    geometry.stride_errors.iter().rposition(|errors| errors[part.quarter.unwrap_or(WHOLE_TILE)] <= allowed).unwrap_or(0)
}

/// The `Placement` of `tile.wgsl` for a part's tile. `plot` is the corner of what is drawn on the tile, and `seed` is
/// that of a plot of grass.
pub fn placement(scene: &Scene, part: &TilePart, eye: DVec2, plot: DVec2, seed: u32) -> InstanceData {
    let id = part.id();
    let (start, end) = scene.ground.focus.morph_range(part.id());
    let corner = (id.area().min - eye).as_vec2();
    let plot = (plot - eye).as_vec2();
    [
        Vec4::new(corner.x, corner.y, id.side() as f32, part.mesh.materials.layers as f32),
        Vec4::new(start, 1.0 / (end - start), (id.x & 1) as f32 / 2.0, (id.z & 1) as f32 / 2.0),
        Vec4::new(plot.x, plot.y, seed as f32, 0.0),
    ]
}

/// The caves of a part's tile with their mesh, if a cave or an arch touches the tile.
fn caves_of<'a>(part: &TilePart<'a>) -> Option<(&'a TileCaves, &'a GpuMesh)> {
    let geometry = &part.mesh.geometry;
    Some((geometry.caves.as_ref()?, geometry.data.on_gpu().caves.as_ref()?))
}

/// The mesh of the cliffs of a part's tile, with the range of its indices that lies on the part.
fn cliffs_of<'a>(part: &TilePart<'a>) -> Option<(&'a GpuMesh, Range<u32>)> {
    let geometry = &part.mesh.geometry;
    Some((geometry.data.on_gpu().cliffs.as_ref()?, geometry.cliffs.as_ref()?.quarters.range(part.quarter)))
}

/// Whether any of a part may be in `frustum`, its cliffs included.
fn is_seen(part: &TilePart, frustum: &Frustum) -> bool {
    let geometry = &part.mesh.geometry;
    let overhang = if geometry.cliffs.is_some() { cliffs::MAX_OFFSET } else { 0.0 };
    frustum.sees(part.area.grown(overhang.into()), geometry.height_range)
}

pub fn material_maps<'a>(part: &TilePart<'a>) -> Option<&'a wgpu::BindGroup> {
    part.mesh.materials.maps.as_ref().map(|maps| maps.on_gpu())
}

/// What the ground is drawn for.
#[derive(Clone, Copy, PartialEq)]
pub enum GroundPass {
    /// The main picture.
    Plain,
    /// The main picture, with the editor's overlays or in the unlit view.
    Marked,
    /// The planar reflection. It is small and rippled, so it needs no water and no fine detail.
    Reflection,
}

/// Lists the ground in view, each part with the cheapest pipeline that has all that it needs.
pub fn list_ground<'a>(
    list: &mut DrawList<'a>,
    grids: &'a [Grid],
    scene: &'a Scene<'a>,
    camera: &Camera,
    world: &World,
    pass: GroundPass,
) {
    let eye = camera.ground_position();
    let frustum = camera.frustum();
    let sea_level = world.sea.surface();
    let has_textures = scene.shown.chosen_textures.uploaded.is_some();
    let mut cave_draws = Vec::new();
    for part in scene.parts.iter().filter(|part| is_seen(part, &frustum)) {
        let geometry = &part.mesh.geometry;
        let Some(grid) = grids.iter().find(|grid| grid.quads == geometry.quads) else { continue };
        let distance = part.area.distance(eye).max(scene.ground.focus.clearance);
        let nearest = usize::from(eye.x > part.area.centre().x) + 2 * usize::from(eye.y > part.area.centre().y);
        let stride = stride_for(scene, part, sea_level);
        let features = GroundFeatures {
            wet: pass != GroundPass::Reflection
                && geometry.water.is_none()
                && geometry.height_range.0 < sea_level + 0.5,
            drained: geometry.water.is_some(),
            near: pass != GroundPass::Reflection
                && distance < f64::from(DETAIL_AT_CAMERA / DETAIL_FADE * scene.ground.focus.zoom),
            marked: pass == GroundPass::Marked || part.mesh.painted || world.surface.flat_shading,
            many_bands: world.surface.bands.len() > 4,
            layered: part.mesh.materials.layers != 0 || has_textures,
            paved: geometry.has_road_map,
            littered: world.forest.litter > 0.0,
        };
        let draw = |features, range: &Range<u32>| Draw {
            pipeline: PipelineKey::Ground(features),
            groups: [Some(part.mesh.cover.on_gpu()), Some(part.parent.cover.on_gpu())],
            materials: material_maps(part),
            vertices: Some(&grid.vertices),
            indices: Some(&grid.indices),
            range: range.clone(),
        };
        let whole = placement(scene, part, eye, eye, 0);
        if let Some((mesh, range)) = cliffs_of(part) {
            let wet = pass != GroundPass::Reflection && geometry.height_range.0 < sea_level;
            let pipeline = PipelineKey::Cliffs(GroundFeatures { wet, ..features });
            let (vertices, indices) = (Some(&mesh.vertices), Some(&mesh.indices));
            list.add(Draw { pipeline, vertices, indices, ..draw(features, &range) }, &[whole]);
        }
        if let Some((caves, cave_mesh)) = caves_of(part) {
            // Wet patches would cover the caves' mouths, so the whole tile is drawn with water.
            let has_water = geometry.water.is_some() && pass != GroundPass::Reflection;
            let features = GroundFeatures { wet: features.wet || has_water, ..features };
            let own = |quarters: QuarterRanges| Draw {
                indices: Some(&cave_mesh.indices),
                ..draw(features, &quarters.range(part.quarter))
            };
            list.add(own(caves.plain), &[whole]);
            for quarters in [caves.rims, caves.rock] {
                let pipeline = PipelineKey::Caves(features);
                cave_draws.push((Draw { pipeline, vertices: Some(&cave_mesh.vertices), ..own(quarters) }, whole));
            }
            continue;
        }
        if pass != GroundPass::Reflection {
            for (range, patches) in wet_patch_draws(grid, stride, part, eye) {
                let placed = |&[x, z]: &[u8; 2]| [whole[0], whole[1], Vec4::new(x.into(), z.into(), 0.0, 0.0)];
                let instances: Vec<_> = patches.iter().map(placed).collect();
                list.add(draw(GroundFeatures { wet: true, ..features }, range), &instances);
            }
        }
        list.add(draw(features, &grid.parts[nearest][stride][part.quarter.unwrap_or(WHOLE_TILE)]), &[whole]);
    }
    // The caves come last, since the ground hides most of them.
    cave_draws.into_iter().for_each(|(draw, placed)| list.add(draw, &[placed]));
}

/// Lists the land within `reach` metres of `centre` as shadow casters. `eye` is the camera's position on the ground.
pub fn list_casters<'a>(
    list: &mut DrawList<'a>,
    grids: &'a [Grid],
    scene: &'a Scene<'a>,
    frustum: Frustum,
    [eye, centre]: [DVec2; 2],
    reach: f64,
) {
    for part in scene.parts.iter().filter(|part| part.area.distance(centre) < reach && is_seen(part, &frustum)) {
        let geometry = &part.mesh.geometry;
        let Some(grid) = grids.iter().find(|grid| grid.quads == geometry.quads) else { continue };
        let mut add = |pipeline, vertices, indices, range| {
            let groups = [Some(part.mesh.cover.on_gpu()), None];
            let draw =
                Draw { pipeline, groups, materials: None, vertices: Some(vertices), indices: Some(indices), range };
            list.add(draw, &[placement(scene, part, eye, eye, 0)]);
        };
        if let Some((mesh, range)) = cliffs_of(part) {
            add(PipelineKey::CliffShadow, &mesh.vertices, &mesh.indices, range);
        }
        let Some((caves, cave_mesh)) = caves_of(part) else {
            add(
                PipelineKey::GroundShadow,
                &grid.vertices,
                &grid.indices,
                grid.parts[0][0][part.quarter.unwrap_or(WHOLE_TILE)].clone(),
            );
            continue;
        };
        add(PipelineKey::GroundShadow, &grid.vertices, &cave_mesh.indices, caves.plain.range(part.quarter));
        for quarters in [caves.rims, caves.rock] {
            add(PipelineKey::CaveShadow, &cave_mesh.vertices, &cave_mesh.indices, quarters.range(part.quarter));
        }
    }
}

/// The draws for a part's wet patches. Nearly every drained tile has some water, so only those patches pay for the
/// water's shader, and they hide the dry ground that is drawn after them. Each draw is a range of the grid's indices,
/// with the corners of the patches to draw it at.
fn wet_patch_draws<'a>(
    grid: &'a Grid,
    stride: usize,
    part: &TilePart,
    eye: DVec2,
) -> Vec<(&'a Range<u32>, Vec<[u8; 2]>)> {
    let mut pieces = vec![(&grid.patches[stride], part.wet_patches().map(|(patch, _)| patch.corner).collect())];
    // A crack between tiles shows the skirt that faces the camera, which must be wet too.
    let half = part.area.size().x / 2.0;
    for (skirt, outward) in grid.patch_skirts[stride].iter().zip(SIDES) {
        let beyond_edge = |point: DVec2| (point - part.area.centre()).dot(outward) - half;
        if beyond_edge(eye) > 0.0 {
            let on_edge = part.wet_patches().filter(|&(_, centre)| beyond_edge(centre) > -part.patch_side());
            pieces.push((skirt, on_edge.map(|(patch, _)| patch.corner).collect()));
        }
    }
    pieces
}

/// Lists one draw for each plot of grass within `range` metres.
pub fn list_grass<'a>(list: &mut DrawList<'a>, scene: &'a Scene<'a>, camera: &Camera, range: f64) {
    let eye = camera.ground_position();
    let frustum = camera.frustum();
    let has_materials = !scene.shown.landscape.world.surface.materials.is_empty();
    let side = f64::from(PLOT_SIDE);
    let reach = (range / side).ceil() as i32;
    for offset in (-reach..=reach).flat_map(|z| (-reach..=reach).map(move |x| DVec2::new(x.into(), z.into()))) {
        let cell = (eye / side).floor() + offset;
        let plot = Area::square(cell * side, side);
        let distance = plot.distance(eye).max(0.7 * scene.ground.focus.clearance);
        if distance < range
            && let Some(part) = scene.parts.iter().find(|part| part.area.contains(plot.centre()))
            && frustum
                .sees(plot.grown(0.5), (part.mesh.geometry.height_range.0, part.mesh.geometry.height_range.1 + 1.0))
        {
            let tufts =
                (TUFTS_PER_PLOT * (THINNING_DISTANCE / (distance as f32).max(THINNING_DISTANCE)).powi(2)) as u32;
            let layered = has_materials || part.mesh.materials.layers != 0;
            let seed = hash::cell(0, cell.x as i32 as u32, cell.y as i32 as u32) >> 16;
            let draw = Draw {
                groups: [Some(part.mesh.cover.on_gpu()), None],
                materials: material_maps(part),
                ..Draw::without_buffers(PipelineKey::Grass { layered }, tufts * VERTICES_PER_TUFT)
            };
            list.add(draw, &[placement(scene, part, eye, plot.min, seed)]);
        }
    }
}

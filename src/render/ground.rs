//! Lists the ground in view, and the grass near the camera.

use super::{
    gpu::Gpu,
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
    tile_geometry::{STRIDES, WHOLE_TILE},
    tile_water::PATCH_QUADS,
};
use glam::{DVec2, Vec4};
use std::ops::Range;
use timberline_core::hash;
use timberline_terrain::area::Area;
use timberline_world::World;

/// The way out through each side of a square: north, east, south and west.
const SIDES: [DVec2; 4] = [DVec2::NEG_Y, DVec2::X, DVec2::Y, DVec2::NEG_X];

/// The mesh that all tiles of one size share. Heights come from each tile's texture.
pub struct Grid {
    quads: usize,
    vertices: wgpu::Buffer,
    indices: wgpu::Buffer,
    /// For each corner that the camera may be nearest, and each of the [`STRIDES`]: the four quarters, then the whole.
    parts: [[[Range<u32>; 5]; STRIDES.len()]; 4],
    /// For each of the [`STRIDES`]: the first block, without a skirt.
    blocks: [Range<u32>; STRIDES.len()],
    /// For each of the [`STRIDES`]: that block's skirt on each of the [`SIDES`].
    block_skirts: [[Range<u32>; 4]; STRIDES.len()],
}

impl Grid {
    pub fn new(gpu: &Gpu, quads: usize) -> Self {
        let side = quads as u32 + 1;
        let half = quads as u32 / 2;
        let vertex = |index: u32| [index % side, index / side % side, index / (side * side), 0].map(|part| part as u8);
        let (vertices, mut indices): (Vec<_>, _) = ((0..2 * side * side).map(vertex).collect(), Vec::new());
        let squares = [(0, half), (half, half), (half * side, half), (half * side + half, half), (0, 2 * half)];
        let parts = [0, 1, 2, 3].map(|nearest| {
            STRIDES.map(|stride| {
                squares.map(|(corner, size)| {
                    let first = indices.len() as u32;
                    add_square(
                        &mut indices,
                        corner,
                        size / stride as u32,
                        [stride as u32, stride as u32 * side],
                        side * side,
                        nearest,
                    );
                    first..indices.len() as u32
                })
            })
        });
        let blocks = STRIDES.map(|stride| {
            let first = indices.len() as u32;
            add_quads(&mut indices, 0, (PATCH_QUADS / stride) as u32, [stride as u32, stride as u32 * side], 0);
            first..indices.len() as u32
        });
        let block_skirts = STRIDES.map(|stride| {
            [0, 1, 2, 3].map(|which| {
                let first = indices.len() as u32;
                add_skirt(
                    &mut indices,
                    0,
                    (PATCH_QUADS / stride) as u32,
                    [stride as u32, stride as u32 * side],
                    side * side,
                    which,
                );
                first..indices.len() as u32
            })
        });
        Self {
            blocks,
            block_skirts,
            quads,
            vertices: gpu.buffer(&vertices, wgpu::BufferUsages::VERTEX),
            indices: gpu.buffer(&indices, wgpu::BufferUsages::INDEX),
            parts,
        }
    }
}

/// A square of `size` quads a side. `east` and `south` step from one vertex to the next. It starts at the `nearest`
/// corner, so that hidden slopes are not shaded.
fn add_quads(indices: &mut Vec<u32>, corner: u32, size: u32, [east, south]: [u32; 2], nearest: usize) {
    // Narrow strips, so that vertices are still in the cache when the next row needs them.
    let width = size.min(16);
    let from = |far_end: usize, index: u32| if far_end == 1 { size - 1 - index } else { index };
    for strip in (0..size).step_by(width as usize) {
        for at in (0..size * width).map(|quad| {
            corner + from(nearest / 2, quad / width) * south + from(nearest % 2, strip + quad % width) * east
        }) {
            indices.extend([at, at + south, at + east, at + east, at + south, at + south + east]);
        }
    }
}

/// The same with a skirt around it. `foot` steps to the vertex below.
fn add_square(indices: &mut Vec<u32>, corner: u32, size: u32, [east, south]: [u32; 2], foot: u32, nearest: usize) {
    add_quads(indices, corner, size, [east, south], nearest);
    for side in 0..SIDES.len() {
        add_skirt(indices, corner, size, [east, south], foot, side);
    }
}

/// The skirt on one of the [`SIDES`] of a square.
fn add_skirt(indices: &mut Vec<u32>, corner: u32, size: u32, [east, south]: [u32; 2], foot: u32, side: usize) {
    let north_east = corner + size * east;
    let south_east = corner + size * (east + south);
    let south_west = corner + size * south;
    let rim = |step: u32| {
        [corner + step * east, north_east + step * south, south_east - step * east, south_west - step * south][side]
    };
    for step in 0..size {
        let [from, to] = [rim(step), rim(step + 1)];
        indices.extend([from, to, from + foot, to, to + foot, from + foot]);
    }
}

/// Which of the [`STRIDES`] draws a part within the quality's error. Even ground seen from low down would
/// otherwise be thousands of slivers, and those cost far more than their pixels.
fn stride_for(scene: &Scene, part: &TilePart, distance: f64, sea_level: f32) -> usize {
    let geometry = &part.mesh.geometry;
    // From above, a small error in height moves a flat shore a long way.
    let shore = if geometry.height_range.0 < sea_level + 1.0 && geometry.height_range.1 > sea_level - 20.0 {
        1.0 + 12.0 * scene.ground.focus.clearance / distance
    } else {
        1.0
    };
    // Haze hides the errors of the furthest land.
    let allowed = scene.shown.quality.budget().mesh_error * (distance * (1.0 + distance / 4000.0) / shore) as f32;
    geometry.stride_errors.iter().rposition(|errors| errors[part.quarter.unwrap_or(WHOLE_TILE)] <= allowed).unwrap_or(0)
}

/// Where a part's tile is, as `tile.wgsl` wants it, with the corner of what is drawn on it.
pub fn placement(scene: &Scene, part: &TilePart, eye: DVec2, plot: DVec2, seed: u32) -> InstanceData {
    let id = part.id();
    let (start, end) = scene.ground.focus.morph_range(part.id());
    let corner = (id.area().min - eye).as_vec2();
    let plot = (plot - eye).as_vec2();
    [
        Vec4::new(corner.x, corner.y, id.side() as f32, 0.0),
        Vec4::new(start, 1.0 / (end - start), (id.x & 1) as f32 / 2.0, (id.z & 1) as f32 / 2.0),
        Vec4::new(plot.x, plot.y, seed as f32, 0.0),
    ]
}

/// The caves of a part's tile with their mesh, if a cave or an arch touches the tile.
fn caves_of<'a>(part: &TilePart<'a>) -> Option<(&'a TileCaves, &'a GpuMesh)> {
    let geometry = &part.mesh.geometry;
    Some((geometry.caves.as_ref()?, geometry.data.on_gpu().caves.as_ref()?))
}

/// What the ground is drawn for.
#[derive(Clone, Copy, PartialEq)]
pub enum GroundPass {
    Plain,
    /// With the editor's marks, or in a special view.
    Marked,
    /// Small and rippled: it needs no water and no fine detail.
    Mirror,
}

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
    let mut carved = Vec::new();
    for part in scene.parts.iter().filter(|part| frustum.sees(part.area, part.mesh.geometry.height_range)) {
        let geometry = &part.mesh.geometry;
        let Some(grid) = grids.iter().find(|grid| grid.quads == geometry.quads) else { continue };
        let distance = part.area.distance(eye).max(scene.ground.focus.clearance).max(1.0);
        let nearest = usize::from(eye.x > part.area.centre().x) + 2 * usize::from(eye.y > part.area.centre().y);
        let stride = stride_for(scene, part, distance, sea_level);
        let features = GroundFeatures {
            wet: pass != GroundPass::Mirror && geometry.water.is_none() && geometry.height_range.0 < sea_level + 0.5,
            drained: geometry.water.is_some(),
            near: pass != GroundPass::Mirror && distance < f64::from(DETAIL_AT_CAMERA / DETAIL_FADE),
            marked: pass == GroundPass::Marked || part.mesh.painted || world.surface.flat_shading,
            many_bands: world.surface.bands.len() > 4,
            paved: geometry.has_road_map,
            littered: world.forest.litter > 0.0,
        };
        let draw = |features, range: &Range<u32>| Draw {
            pipeline: PipelineKey::Ground(features),
            groups: [Some(part.mesh.cover.on_gpu()), Some(part.parent.cover.on_gpu())],
            vertices: Some(&grid.vertices),
            indices: Some(&grid.indices),
            range: range.clone(),
        };
        let whole = placement(scene, part, eye, eye, 0);
        if let Some((caves, cave_mesh)) = caves_of(part) {
            // Wet blocks would cover its holes.
            let has_water = geometry.water.is_some() && pass != GroundPass::Mirror;
            let features = GroundFeatures { wet: features.wet || has_water, ..features };
            let own = |quarters: QuarterRanges| Draw {
                indices: Some(&cave_mesh.indices),
                ..draw(features, &quarters.range(part.quarter))
            };
            list.add(own(caves.plain), &[whole]);
            carved.extend([caves.rims, caves.rock].map(|quarters| {
                (
                    Draw {
                        pipeline: PipelineKey::Caves(features),
                        vertices: Some(&cave_mesh.vertices),
                        ..own(quarters)
                    },
                    whole,
                )
            }));
            continue;
        }
        if pass != GroundPass::Mirror {
            for (range, blocks) in wet_pieces(grid, stride, part, eye) {
                let placed = |&[x, z]: &[u8; 2]| [whole[0], whole[1], Vec4::new(x.into(), z.into(), 0.0, 0.0)];
                let instances: Vec<_> = blocks.iter().map(placed).collect();
                list.add(draw(GroundFeatures { wet: true, ..features }, range), &instances);
            }
        }
        list.add(draw(features, &grid.parts[nearest][stride][part.quarter.unwrap_or(WHOLE_TILE)]), &[whole]);
    }
    // Most of them are hidden by the ground.
    carved.into_iter().for_each(|(draw, placed)| list.add(draw, &[placed]));
}

/// The land that may cast shadows within `reach` of the camera, in a world with caves or arches. With those alone, a
/// cave's shadow would show beside the softer one of the cliff that it is in.
pub fn list_rock_casters<'a>(
    list: &mut DrawList<'a>,
    grids: &'a [Grid],
    scene: &'a Scene<'a>,
    frustum: Frustum,
    eye: DVec2,
    reach: f64,
) {
    let is_seen =
        |part: &&TilePart| part.area.distance(eye) < reach && frustum.sees(part.area, part.mesh.geometry.height_range);
    for part in scene.parts.iter().filter(|_| scene.shown.landscape.solid.is_some()).filter(is_seen) {
        let geometry = &part.mesh.geometry;
        let Some(grid) = grids.iter().find(|grid| grid.quads == geometry.quads) else { continue };
        let mut add = |pipeline, vertices, indices, range| {
            let groups = [Some(part.mesh.cover.on_gpu()), None];
            let draw = Draw { pipeline, groups, vertices: Some(vertices), indices: Some(indices), range };
            list.add(draw, &[placement(scene, part, eye, eye, 0)]);
        };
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

/// Nearly every drained tile has some water, so only its wet blocks pay for that. They hide the dry ground. Each piece
/// is a range of the grid's indices, and the corners of the blocks to draw it at.
fn wet_pieces<'a>(grid: &'a Grid, stride: usize, part: &TilePart, eye: DVec2) -> Vec<(&'a Range<u32>, Vec<[u8; 2]>)> {
    let mut pieces = vec![(&grid.blocks[stride], part.wet_patches().map(|(block, _)| block.corner).collect())];
    // A crack between tiles shows the skirt that faces the camera, which must be wet too.
    let half = part.area.size().x / 2.0;
    for (skirt, outward) in grid.block_skirts[stride].iter().zip(SIDES) {
        let beyond_edge = |point: DVec2| (point - part.area.centre()).dot(outward) - half;
        if beyond_edge(eye) > 0.0 {
            let on_edge = part.wet_patches().filter(|&(_, centre)| beyond_edge(centre) > -part.patch_side());
            pieces.push((skirt, on_edge.map(|(block, _)| block.corner).collect()));
        }
    }
    pieces
}

pub fn list_grass<'a>(list: &mut DrawList<'a>, scene: &'a Scene<'a>, camera: &Camera, range: f64) {
    let eye = camera.ground_position();
    let frustum = camera.frustum();
    let side = f64::from(PLOT_SIDE);
    let reach = (range / side).ceil() as i32;
    for offset in (-reach..=reach).flat_map(|z| (-reach..=reach).map(move |x| DVec2::new(x.into(), z.into()))) {
        let cell = (eye / side).floor() + offset;
        let plot = Area::square(cell * side, side);
        let distance = plot.distance(eye).max(0.7 * scene.ground.focus.clearance);
        if distance < range
            && let Some(part) = scene.parts.iter().find(|part| part.area.holds(plot.centre()))
            && frustum
                .sees(plot.grown(0.5), (part.mesh.geometry.height_range.0, part.mesh.geometry.height_range.1 + 1.0))
        {
            let tufts =
                (TUFTS_PER_PLOT * (THINNING_DISTANCE / (distance as f32).max(THINNING_DISTANCE)).powi(2)) as u32;
            let seed = hash::cell(0, cell.x as i32 as u32, cell.y as i32 as u32) >> 16;
            let draw =
                Draw { groups: [Some(part.mesh.cover.on_gpu()), None], ..Draw::bare(PipelineKey::Grass, tufts * 15) };
            list.add(draw, &[placement(scene, part, eye, plot.min, seed)]);
        }
    }
}

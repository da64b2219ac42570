//! Lists the ground in view, and the grass near the camera.

use super::{
    list::{Draw, List},
    pipelines::{Instance, Parts, Style},
};
use crate::{
    gpu::Gpu,
    hash,
    stream::{
        camera::{Camera, distance_to},
        picture::{Patch, Picture},
    },
    terrain::area::Area,
    world::World,
};
use glam::{DVec2, Vec4};
use std::ops::Range;

/// `ground.wgsl` has no fine detail beyond this many metres.
const DETAIL_RANGE: f64 = 500.0;

/// As in `grass.wgsl`: the side of a plot, its tufts, and the distance from which they thin out.
const PLOT: f64 = 8.0;
const TUFTS: f64 = 2048.0;
const THINNING: f64 = 7.0;

/// The mesh that all tiles of one size share. Heights come from each tile's texture.
pub struct Grid {
    quads: usize,
    vertices: wgpu::Buffer,
    indices: wgpu::Buffer,
    /// The four quarters, then the whole.
    parts: Vec<Range<u32>>,
}

impl Grid {
    pub fn new(gpu: &Gpu, quads: usize) -> Self {
        let (side, half) = (quads as u32 + 1, quads as u32 / 2);
        let vertices: Vec<[u8; 4]> = (0..2 * side * side)
            .map(|index| [index % side, index / side % side, index / (side * side), 0].map(|part| part as u8))
            .collect();
        let (mut indices, mut parts) = (Vec::new(), Vec::new());
        for (left, top, size) in [(0, 0, half), (half, 0, half), (0, half, half), (half, half, half), (0, 0, 2 * half)]
        {
            let (first, corner) = (indices.len() as u32, top * side + left);
            // Narrow strips, so that vertices are still in the cache when the next row needs them.
            for strip in (0..size).step_by(16) {
                for at in (0..size * 16).map(|quad| corner + quad / 16 * side + strip + quad % 16) {
                    indices.extend([at, at + side, at + 1, at + 1, at + side, at + side + 1]);
                }
            }
            let (far, foot) = (corner + size * side + size, side * side);
            for step in 0..size {
                let north = (corner + step, corner + step + 1);
                let east = (corner + size + step * side, corner + size + (step + 1) * side);
                for (from, to) in [
                    north,
                    east,
                    (far - step, far - step - 1),
                    (far - size - step * side, far - size - (step + 1) * side),
                ] {
                    indices.extend([from, to, from + foot, to, to + foot, from + foot]);
                }
            }
            parts.push(first..indices.len() as u32);
        }
        Self {
            quads,
            vertices: gpu.buffer(&vertices, wgpu::BufferUsages::VERTEX),
            indices: gpu.buffer(&indices, wgpu::BufferUsages::INDEX),
            parts,
        }
    }
}

/// Where a patch's tile is, as `tile.wgsl` wants it, with the corner of what is drawn on it.
pub fn placement(picture: &Picture, patch: &Patch, eye: DVec2, plot: DVec2, seed: u32) -> Instance {
    let (id, (start, end)) = (patch.id(), picture.focus.morph_range(patch.id()));
    let (corner, plot) = ((id.area().min - eye).as_vec2(), (plot - eye).as_vec2());
    [
        Vec4::new(corner.x, corner.y, id.side() as f32, 0.0),
        Vec4::new(start, 1.0 / (end - start), (id.x & 1) as f32 / 2.0, (id.z & 1) as f32 / 2.0),
        Vec4::new(plot.x, plot.y, seed as f32, 0.0),
    ]
}

/// `marked` says that the editor draws marks on the ground, or wants a special view of it.
pub fn list_ground<'a>(
    list: &mut List<'a>,
    grids: &'a [Grid],
    picture: &'a Picture,
    camera: &Camera,
    world: &World,
    marked: bool,
) {
    let (eye, frustum, sea_level) = (camera.ground_position(), camera.frustum(), world.sea.surface());
    for patch in picture.patches.iter().filter(|patch| frustum.sees(patch.area, patch.tile.relief.range)) {
        let Some(grid) = grids.iter().find(|grid| grid.quads == patch.tile.relief.quads) else { continue };
        let wet = patch.tile.relief.range.0 < sea_level + 0.5 || camera.position.y < sea_level.into();
        let draw = Draw {
            style: Style::Ground(Parts {
                wet,
                near: distance_to(patch.area, eye).max(picture.focus.clearance) < DETAIL_RANGE,
                marked: marked || patch.tile.painted || world.surface.flat_shading,
                many_bands: world.surface.bands.len() > 4,
            }),
            groups: [Some(&patch.tile.bindings), Some(&patch.parent.bindings)],
            vertices: Some(&grid.vertices),
            indices: Some(&grid.indices),
            range: grid.parts[patch.quarter.unwrap_or(4)].clone(),
        };
        list.add(draw, &[placement(picture, patch, eye, eye, 0)]);
    }
}

pub fn list_grass<'a>(list: &mut List<'a>, picture: &'a Picture, camera: &Camera, range: f64) {
    let (eye, frustum, reach) = (camera.ground_position(), camera.frustum(), (range / PLOT).ceil() as i32);
    for offset in (-reach..=reach).flat_map(|z| (-reach..=reach).map(move |x| DVec2::new(x.into(), z.into()))) {
        let cell = (eye / PLOT).floor() + offset;
        let plot = Area::square(cell * PLOT, PLOT);
        let distance = distance_to(plot, eye).max(0.7 * picture.focus.clearance);
        if distance < range
            && let Some(patch) = picture.patches.iter().find(|patch| patch.area.holds(plot.centre()))
            && frustum.sees(plot.grown(0.5), (patch.tile.relief.range.0, patch.tile.relief.range.1 + 1.0))
        {
            let tufts = (TUFTS * (THINNING / distance.max(THINNING)).powi(2)) as u32;
            let seed = hash::cell(0, cell.x as i32 as u32, cell.y as i32 as u32) >> 16;
            let draw = Draw { groups: [Some(&patch.tile.bindings), None], ..Draw::bare(Style::Grass, tufts * 15) };
            list.add(draw, &[placement(picture, patch, eye, plot.min, seed)]);
        }
    }
}

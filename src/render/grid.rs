//! The flat mesh that all tiles with one number of quads share. The vertex shader lifts it by each tile's heights.

use super::gpu::Gpu;
use crate::streaming::{tile_geometry::STRIDES, tile_water::PATCH_QUADS};
use glam::DVec2;
use std::ops::Range;

/// The outward direction of each side of a square: north, east, south and west.
pub const SIDES: [DVec2; 4] = [DVec2::NEG_Y, DVec2::X, DVec2::Y, DVec2::NEG_X];

/// Quads are listed in strips of this width, so that vertices are still in the cache when the next row needs them.
const STRIP_WIDTH: u32 = 16;

/// The shared vertices, and ranges of indices for each way to draw them.
pub struct Grid {
    pub quads: usize,
    pub vertices: wgpu::Buffer,
    pub indices: wgpu::Buffer,
    /// For each corner that may be nearest to the camera, and each of the [`STRIDES`]: the four quarters and then the
    /// whole tile, each with its skirt.
    pub parts: [[[Range<u32>; 5]; STRIDES.len()]; 4],
    /// For each of the [`STRIDES`]: the patch in the tile's first corner, without a skirt.
    pub patches: [Range<u32>; STRIDES.len()],
    /// For each of the [`STRIDES`]: that patch's skirt on each of the [`SIDES`].
    pub patch_skirts: [[Range<u32>; 4]; STRIDES.len()],
}

impl Grid {
    pub fn new(gpu: &Gpu, quads: usize) -> Self {
        let side = quads as u32 + 1;
        let half = quads as u32 / 2;
        // A vertex is a column, a row, and 1 for the foot of a skirt.
        let vertex = |index: u32| [index % side, index / side % side, index / (side * side), 0].map(|part| part as u8);
        let vertices: Vec<_> = (0..2 * side * side).map(vertex).collect();

        let mut indices = Vec::new();
        let mut add = |new: Vec<u32>| {
            let first = indices.len() as u32;
            indices.extend(new);
            first..indices.len() as u32
        };
        let square = |corner: u32, width: u32, stride: usize| {
            let stride = stride as u32;
            Square { corner, quads: width / stride, east: stride, south: stride * side, down: side * side }
        };
        let quarters_and_whole =
            [(0, half), (half, half), (half * side, half), (half * side + half, half), (0, 2 * half)];
        let parts = [0, 1, 2, 3].map(|nearest| {
            STRIDES.map(|stride| {
                quarters_and_whole.map(|(corner, width)| add(square(corner, width, stride).with_skirts(nearest)))
            })
        });
        let patch = |stride| square(0, PATCH_QUADS as u32, stride);
        let patches = STRIDES.map(|stride| add(patch(stride).surface(0)));
        let patch_skirts = STRIDES.map(|stride| [0, 1, 2, 3].map(|side| add(patch(stride).skirt(side))));
        Self {
            quads,
            vertices: gpu.buffer(&vertices, wgpu::BufferUsages::VERTEX),
            indices: gpu.buffer(&indices, wgpu::BufferUsages::INDEX),
            parts,
            patches,
            patch_skirts,
        }
    }
}

/// A square part of the grid, at one stride.
#[derive(Clone, Copy)]
struct Square {
    /// The index of its north-west vertex.
    corner: u32,
    /// The number of quads along its side.
    quads: u32,
    /// What is added to an index to reach the next vertex east, the next one south, and the skirt's foot below.
    east: u32,
    south: u32,
    down: u32,
}

impl Square {
    /// The indices of its triangles. They start at the `nearest` corner, so that hidden slopes fail the depth test and
    /// are not shaded.
    fn surface(self, nearest: usize) -> Vec<u32> {
        let Self { corner, quads, east, south, .. } = self;
        let width = quads.min(STRIP_WIDTH);
        let counted = |is_reversed: bool, index: u32| if is_reversed { quads - 1 - index } else { index };
        let mut indices = Vec::new();
        for strip in (0..quads).step_by(width as usize) {
            for quad in 0..quads * width {
                let row = counted(nearest / 2 == 1, quad / width);
                let column = counted(nearest % 2 == 1, strip + quad % width);
                let at = corner + row * south + column * east;
                indices.extend([at, at + south, at + east, at + east, at + south, at + south + east]);
            }
        }
        indices
    }

    /// The indices of the skirt on one of the [`SIDES`].
    fn skirt(self, side: usize) -> Vec<u32> {
        let Self { corner, quads, east, south, down } = self;
        let north_east = corner + quads * east;
        let south_east = corner + quads * (east + south);
        let south_west = corner + quads * south;
        let rim = |step: u32| {
            [corner + step * east, north_east + step * south, south_east - step * east, south_west - step * south][side]
        };
        let edges = (0..quads).map(|step| (rim(step), rim(step + 1)));
        edges.flat_map(|(from, to)| [from, to, from + down, to, to + down, from + down]).collect()
    }

    /// The indices of its surface, and then of its four skirts.
    fn with_skirts(self, nearest: usize) -> Vec<u32> {
        self.surface(nearest).into_iter().chain((0..SIDES.len()).flat_map(|side| self.skirt(side))).collect()
    }
}

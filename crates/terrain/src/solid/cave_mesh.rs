//! Meshes the caves and arches that a heightfield cannot show, so that they join the heightfield's own mesh.
//!
//! A cell of the heightfield is *open* where a cave or an arch comes near its ground. Marching cubes meshes the open
//! cells, and the caves under all the others. The cells around the open ones are *replaced* too: they keep the ground's
//! exact shape, and include the vertices that their neighbours put on their edges. So the two meshes share every
//! vertex.

use super::{
    column::SignedDistances,
    cubes::{CASES, CubeEdge},
    field::SolidField,
    volume::{Boundary, Levels, SampledVolume},
};
use crate::Terrain;
use glam::{DVec2, Vec2, Vec3};
use rustc_hash::FxHashMap;
use timberline_core::math::{fast_clamp, fast_min, lerp, smoothstep};

/// The number of extra columns that a cave mesh reads on each side, so that it agrees with its neighbours.
pub const CAVE_MESH_PADDING: usize = 2;

/// The least vertical step of the lattice, in metres, however fine the heightfield is.
const LEAST_LEVEL_STEP: f32 = 0.25;

/// The ground turns to bare rock within this many lattice steps of a cave or an arch.
const RIM_STEPS: f32 = 0.9;
/// The greatest width of that rim of bare rock, in metres.
const WIDEST_RIM: f32 = 1.5;

/// A vertex stays at least this share of its edge away from the lattice points, so that no two vertices coincide.
const LEAST_SHARE: f32 = 0.02;

/// A vertex of a [`CaveMesh`].
#[derive(Clone, Copy)]
pub struct CaveMeshVertex {
    /// The column and the row of the heightfield sample to the vertex's north-west.
    pub cell: [u32; 2],
    /// The offset from that sample along x and z, in lattice steps.
    pub offset: Vec2,
    pub y: f32,
    pub normal: Vec3,
    /// The share of bare rock: 0 on open ground, 1 on the wall of a cave or an arch, and in between on their rims.
    pub rock: f32,
    /// Whether the vertex lies on the heightfield's surface.
    pub is_on_ground: bool,
    /// Tells the vertex from the others of its cell, in any mesh on the same lattice. It packs the level and the
    /// direction of the vertex's edge, and is 0 for a heightfield sample.
    pub key_in_cell: u32,
}

impl CaveMeshVertex {
    /// The vertex's x and z, in lattice steps from the first sample.
    pub fn grid_position(&self) -> Vec2 {
        Vec2::new(self.cell[0] as f32, self.cell[1] as f32) + self.offset
    }

    /// The vertex's fractional column, its fractional row, and its height in metres, in that order.
    pub fn lattice_position(&self) -> Vec3 {
        self.grid_position().extend(self.y)
    }
}

/// The caves and arches over one rectangle of a heightfield, and the ground that joins them to it.
pub struct CaveMesh {
    /// The number of heightfield samples along x and along z.
    pub size: [usize; 2],
    /// The heightfield's samples, row by row, and then the vertices that meshing added.
    pub vertices: Vec<CaveMeshVertex>,
    /// The ground triangles of the replaced cells.
    pub ground: Vec<[u32; 3]>,
    /// The triangles of the walls of caves and arches, and of their rims.
    pub rock: Vec<[u32; 3]>,
    pub volume: SampledVolume,
    /// The world positions of the columns along x and along z, padding included.
    axes: [Vec<f64>; 2],
    /// For each column of the volume, whether it is a corner of an open cell.
    holes: Vec<bool>,
}

impl CaveMesh {
    /// Meshes the rectangle of `axes`, or returns `None` if it has only plain ground.
    ///
    /// The positions in `axes` are `spacing` metres apart, and include [`CAVE_MESH_PADDING`] extra ones at each end.
    pub fn new(solid: &SolidField, terrain: &Terrain, axes: [Vec<f64>; 2], spacing: f32) -> Option<Self> {
        let step = spacing.max(LEAST_LEVEL_STEP);
        let volume = SampledVolume::new(solid, terrain, [&axes[0], &axes[1]], Levels::off_round_heights(step), step)?;
        let size = axes.each_ref().map(|axis| axis.len() - 2 * CAVE_MESH_PADDING);
        let (vertices, ground, rock, vertex_indices) = Default::default();
        let rim = (RIM_STEPS * step).min(WIDEST_RIM);
        let mut mesher = Mesher { volume: &volume, size, spacing, rim, vertices, ground, rock, vertex_indices };
        mesher.vertex_indices.reserve(2 * volume.cave_transition_count());

        let open: Vec<_> = (0..volume.ground_heights.len()).map(|cell| mesher.is_open(cell)).collect();
        let mut holes = vec![false; open.len()];
        for cell in (0..open.len()).filter(|&cell| open[cell]) {
            mesher.corners(cell).into_iter().for_each(|corner| holes[corner] = true);
        }
        let columns = |[wide, deep]: [usize; 2]| {
            (0..deep).flat_map(move |row| (0..wide).map(move |column| padded_index([column, row], size)))
        };
        mesher.vertices = columns(size).map(|column| mesher.sample(column)).collect();
        for cell in columns(size.map(|samples| samples - 1)) {
            mesher.march(cell, open[cell]);
            if !open[cell] && mesher.corners(cell).iter().any(|&corner| holes[corner]) {
                mesher.stitch(cell, &open);
            }
        }
        let Mesher { vertices, ground, rock, .. } = mesher;
        Some(Self { size, vertices, ground, rock, volume, axes, holes })
    }

    /// The index in the volume of a heightfield sample's column.
    pub fn column(&self, sample: [usize; 2]) -> usize {
        padded_index(sample, self.size)
    }

    /// Whether the cells around a sample are replaced.
    pub fn is_hole(&self, sample: [usize; 2]) -> bool {
        self.holes[self.column(sample)]
    }

    /// Whether the heightfield's mesh must leave out the cell to the south-east of a sample.
    pub fn is_replaced(&self, cell: [usize; 2]) -> bool {
        [0, 1, self.volume.width, self.volume.width + 1].iter().any(|step| self.holes[self.column(cell) + step])
    }

    /// The samples that a simplified heightfield mesh must keep: the corners of replaced cells, and the border samples
    /// that lie over caves.
    pub fn required_samples(&self) -> Vec<[u32; 2]> {
        let [wide, deep] = self.size;
        let width = self.volume.width;
        let is_anchor = |&[column, row]: &[usize; 2]| {
            let is_on_border = column == 0 || row == 0 || column == wide - 1 || row == deep - 1;
            let first = self.column([column, row]) - width - 1;
            let mut around = (0..9).map(|index| first + index / 3 * width + index % 3);
            around.any(|other| self.holes[other] || (is_on_border && self.volume.transitions(other).len() > 1))
        };
        let samples = (0..deep).flat_map(|row| (0..wide).map(move |column| [column, row]));
        samples.filter(is_anchor).map(|sample| sample.map(|coordinate| coordinate as u32)).collect()
    }

    /// Removes the replaced cells from a heightfield mesh, and adds their new ground. The mesh must include all the
    /// [`Self::required_samples`].
    pub fn splice(&self, triangles: &mut Vec<[u32; 3]>) {
        triangles.retain(|triangle| {
            let cells = triangle.map(|vertex| self.vertices[vertex as usize].cell);
            let ends = |axis: usize| {
                let [a, b, c] = cells.map(|cell| cell[axis] as usize);
                (a.min(b).min(c), a.max(b).max(c))
            };
            let [(west, east), (north, south)] = [0, 1].map(ends);
            east - west > 1 || south - north > 1 || !self.is_replaced([west, north])
        });
        triangles.extend(&self.ground);
    }

    /// The vertex's world x and z. Every mesh that has this vertex gives the same bits.
    pub fn point(&self, vertex: &CaveMeshVertex) -> DVec2 {
        let along = |axis: usize| {
            let from = &self.axes[axis][vertex.cell[axis] as usize + CAVE_MESH_PADDING..];
            from[0] + (from[1] - from[0]) * f64::from(vertex.offset[axis])
        };
        DVec2::new(along(0), along(1))
    }
}

/// The index of a sample's column in a volume that is padded around `size` samples.
fn padded_index([column, row]: [usize; 2], size: [usize; 2]) -> usize {
    (row + CAVE_MESH_PADDING) * (size[0] + 2 * CAVE_MESH_PADDING) + column + CAVE_MESH_PADDING
}

/// The state of meshing one volume. A cell is identified by the index of its north-west column in the volume.
struct Mesher<'a> {
    volume: &'a SampledVolume,
    size: [usize; 2],
    spacing: f32,
    /// The width of the rim of bare rock, in metres.
    rim: f32,
    vertices: Vec<CaveMeshVertex>,
    ground: Vec<[u32; 3]>,
    rock: Vec<[u32; 3]>,
    /// The index of each added vertex, by its column and its key within the cell.
    vertex_indices: FxHashMap<(u32, u32), u32>,
}

/// The directions of a lattice edge, as the bits of a cube corner's number.
const EAST: u8 = 1;
const SOUTH: u8 = 2;
const UP: u8 = 4;

impl Mesher<'_> {
    /// The columns at a cell's corners: north-west, north-east, south-west and south-east.
    fn corners(&self, cell: usize) -> [usize; 4] {
        [cell, cell + 1, cell + self.volume.width, cell + self.volume.width + 1]
    }

    fn ground_level(&self, column: usize) -> i32 {
        self.volume.levels.below(self.volume.ground_heights[column])
    }

    /// The levels of the lowest and the highest cube that the cell's ground passes through.
    fn ground_levels(&self, cell: usize) -> (i32, i32) {
        let [a, b, c, d] = self.corners(cell).map(|corner| self.ground_level(corner));
        (a.min(b).min(c).min(d), a.max(b).max(c).max(d))
    }

    /// Whether a cave or an arch comes near the cell's ground.
    fn is_open(&self, cell: usize) -> bool {
        let corners = self.corners(cell);
        let is_a_cell = corners[3] < self.volume.ground_heights.len() && !corners[1].is_multiple_of(self.volume.width);
        if !is_a_cell || corners.iter().all(|&corner| self.volume.is_plain(corner)) {
            return false;
        }
        let (lowest, highest) = self.ground_levels(cell);
        corners.iter().any(|&corner| self.volume.is_within(self.rim, corner, lowest..highest + 2))
    }

    fn cell_of(&self, column: usize) -> [u32; 2] {
        [column % self.volume.width, column / self.volume.width]
            .map(|coordinate| (coordinate - CAVE_MESH_PADDING) as u32)
    }

    fn sample_index(&self, column: usize) -> u32 {
        let [column, row] = self.cell_of(column);
        row * self.size[0] as u32 + column
    }

    fn ground_normal(&self, column: usize) -> Vec3 {
        let fall = |step: usize| self.volume.ground_heights[column - step] - self.volume.ground_heights[column + step];
        Vec3::new(fall(1), 2.0 * self.spacing, fall(self.volume.width)).normalize()
    }

    /// The ground's share of bare rock, at `share` of the way between two lattice points.
    fn rock_between(&self, ends: [(usize, i32); 2], share: f32) -> f32 {
        let [from, to] = ends.map(|(column, level)| self.volume.at(column, level));
        smoothstep(self.rim, 0.0, fast_min(lerp(from.cave, to.cave, share), lerp(from.arch, to.arch, share)))
    }

    /// The vertex of the heightfield sample at `column`.
    fn sample(&self, column: usize) -> CaveMeshVertex {
        let y = self.volume.ground_heights[column];
        let rock = if self.volume.is_plain(column) {
            0.0
        } else {
            let (levels, level) = (self.volume.levels, self.ground_level(column));
            self.rock_between([(column, level), (column, level + 1)], (y - levels.height(level)) / levels.step)
        };
        let normal = self.ground_normal(column);
        CaveMeshVertex {
            cell: self.cell_of(column),
            offset: Vec2::ZERO,
            y,
            normal,
            rock,
            is_on_ground: true,
            key_in_cell: 0,
        }
    }

    /// The gradient of one of the signed distances at a lattice point, by finite differences.
    fn gradient(&self, (column, level): (usize, i32), component: impl Fn(SignedDistances) -> f32) -> Vec3 {
        let here = component(self.volume.at(column, level));
        if !self.volume.is_below_margin(here) {
            return Vec3::ZERO;
        }
        let rate = |across: usize, up: i32, length: f32| {
            let ends = [self.volume.at(column - across, level - up), self.volume.at(column + across, level + up)];
            let [before, after] =
                ends.map(|end| Some(component(end)).filter(|&value| self.volume.is_below_margin(value)));
            let steps = f32::from(before.is_some()) + f32::from(after.is_some());
            (after.unwrap_or(here) - before.unwrap_or(here)) / (steps.max(1.0) * length)
        };
        Vec3::new(
            rate(1, 0, self.spacing),
            rate(0, 1, self.volume.levels.step),
            rate(self.volume.width, 0, self.spacing),
        )
    }

    /// The index of the vertex on the edge that leaves a lattice point along `edge_axis`. It is created on first use.
    fn vertex(&mut self, column: usize, level: i32, edge_axis: u8) -> u32 {
        let site = (level as u32) << 3 | u32::from(edge_axis);
        if let Some(&vertex_index) = self.vertex_indices.get(&(column as u32, site)) {
            return vertex_index;
        }
        let (other, direction) = match edge_axis {
            EAST => ((column + 1, level), Vec3::X),
            SOUTH => ((column + self.volume.width, level), Vec3::Z),
            _ => ((column, level + 1), Vec3::Y),
        };
        let ends = [(column, level), other];
        let crossing = self.volume.crossing(ends);
        let is_on_ground = crossing.boundary == Boundary::Ground;
        if is_on_ground && edge_axis == UP {
            return self.sample_index(column);
        }
        let share = fast_clamp(crossing.share, LEAST_SHARE, 1.0 - LEAST_SHARE);
        let [from, to] = ends.map(|end| match crossing.boundary {
            Boundary::Ground => self.ground_normal(end.0),
            Boundary::Cave => self.gradient(end, |sample| sample.cave) * -1.0,
            Boundary::Arch => self.gradient(end, |sample| sample.arch),
        });
        let mut normal = from.lerp(to, share);
        if crossing.boundary == Boundary::Cave {
            // Where a passage ends abruptly, only the edge's own ends show that the surface is a wall, not a floor.
            let [before, after] = ends.map(|(column, level)| self.volume.at(column, level).cave);
            let length = if edge_axis == UP { self.volume.levels.step } else { self.spacing };
            normal += direction * ((before - after) / length - normal.dot(direction));
        }
        let offset = direction * share;
        self.vertices.push(CaveMeshVertex {
            cell: self.cell_of(column),
            offset: Vec2::new(offset.x, offset.z),
            y: self.volume.levels.height(level) + offset.y * self.volume.levels.step,
            normal: normal.normalize_or(Vec3::Y),
            rock: if is_on_ground { self.rock_between(ends, share) } else { 1.0 },
            is_on_ground,
            key_in_cell: site,
        });
        let vertex_index = self.vertices.len() as u32 - 1;
        self.vertex_indices.insert((column as u32, site), vertex_index);
        vertex_index
    }

    /// Runs marching cubes on each partly solid cube of a cell. Cubes that hold the ground are left out unless the cell
    /// is open.
    fn march(&mut self, cell: usize, is_open: bool) {
        let corners = self.corners(cell);
        let mut flips = corners.map(|corner| self.volume.transitions(corner));
        if !is_open && flips.iter().all(|flips| flips.len() == 1) {
            return;
        }
        let (lowest, highest) = self.ground_levels(cell);
        let next_flip = |flips: &[&[i32]; 4]| flips.iter().filter_map(|flips| flips.first().copied()).min();
        // `below` and `above` have a bit for each solid corner of the cube's bottom and top face.
        let mut below = 0b1111;
        let mut next = next_flip(&flips);
        while let Some(level) = next {
            let mut above = below;
            for (corner, flips) in flips.iter_mut().enumerate().filter(|(_, flips)| flips.first() == Some(&level)) {
                above ^= 1 << corner;
                *flips = &flips[1..];
            }
            if is_open || !(lowest..=highest).contains(&level) {
                for triangle in &CASES[below | above << 4] {
                    let on_edge = |[from, to]: CubeEdge| {
                        self.vertex(corners[usize::from(from & !UP)], level + i32::from(from >= UP), from ^ to)
                    };
                    let triangle = triangle.map(on_edge);
                    let is_ground = triangle.iter().all(|&vertex| self.vertices[vertex as usize].is_on_ground);
                    if is_ground { &mut self.ground } else { &mut self.rock }.push(triangle);
                }
            }
            below = above;
            next = if above == 0 || above == 0b1111 { next_flip(&flips) } else { Some(level + 1) };
        }
    }

    /// Meshes the ground of a cell that is not open, with every vertex that its open neighbours have on its edges.
    fn stitch(&mut self, cell: usize, open: &[bool]) {
        let [north_west, north_east, south_west, south_east] = self.corners(cell);
        let width = self.volume.width;
        let sides = [
            (north_west, south_west, SOUTH, cell - 1),
            (south_west, south_east, EAST, cell + width),
            (south_east, north_east, SOUTH, cell + 1),
            (north_east, north_west, EAST, cell - width),
        ];
        let mut ring = Vec::new();
        for (from, to, edge_axis, neighbour) in sides {
            ring.push(self.sample_index(from));
            let [start, end] = [from, to].map(|column| self.ground_level(column));
            for passed in (0..(end - start).abs()).filter(|_| open[neighbour]) {
                let level = if start < end { start + 1 + passed } else { start - passed };
                ring.push(self.vertex(from.min(to), level, edge_axis));
            }
        }
        if let [north_west, south_west, south_east, north_east] = ring[..] {
            return self.ground.extend([[north_west, south_west, north_east], [north_east, south_west, south_east]]);
        }
        // The fan's centre is the middle of the diagonal, which lies in both of the heightfield's triangles.
        let [a, b] = [north_east, south_west].map(|column| self.vertices[self.sample_index(column) as usize]);
        let (offset, y, normal) = (Vec2::splat(0.5), a.y.midpoint(b.y), (a.normal + b.normal).normalize());
        let middle = self.vertices.len() as u32;
        self.vertices.push(CaveMeshVertex {
            cell: self.cell_of(cell),
            offset,
            y,
            normal,
            key_in_cell: (EAST | SOUTH).into(),
            ..a
        });
        self.ground.extend((0..ring.len()).map(|at| [ring[at], ring[(at + 1) % ring.len()], middle]));
    }
}

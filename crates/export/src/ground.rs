//! The ground as one welded mesh, which is built and streamed a patch at a time.

use crate::{lattice::Lattice, output_file::OutputFile, parallel::map_around_serial_step};
use glam::{DVec2, Vec3};
use std::{collections::HashMap, io, ops::Range};
use timberline_core::simd::Simd;
use timberline_terrain::{
    heightfield::Heightfield,
    reduce::reduce_with_anchors,
    solid::cave_mesh::{CAVE_MESH_PADDING, CaveMesh, CaveMeshVertex},
};
use timberline_world::Landscape;

/// The most quads along a side of one rectangle of the lattice.
const MAX_RECT_SIDE: u64 = 512;

/// A rectangle of a lattice's quads.
#[derive(Clone)]
pub struct QuadRect {
    pub columns: Range<u64>,
    pub rows: Range<u64>,
}

impl QuadRect {
    /// The rectangles that cover `lattice`, row by row. For a reduced mesh, every chunk is cut in the same way, so that
    /// separate exports meet without cracks.
    pub fn all(lattice: Lattice, reduced: bool) -> impl Iterator<Item = Self> + Send {
        let count = |axis: usize| {
            let quads = lattice.quads[axis];
            let chunks = u64::from(lattice.chunks[axis]);
            if reduced {
                chunks * (quads / chunks).div_ceil(MAX_RECT_SIDE)
            } else {
                quads.div_ceil([MAX_RECT_SIDE, 64][axis])
            }
        };
        Self::cut(lattice, [0, 1].map(count))
    }

    /// Rectangles that cover `lattice` and are about square, row by row.
    pub fn squares(lattice: Lattice) -> impl Iterator<Item = Self> + Send {
        Self::cut(lattice, lattice.quads.map(|quads| quads.div_ceil(MAX_RECT_SIDE)))
    }

    /// Cuts `lattice` evenly into `counts` rectangles along x and z.
    fn cut(lattice: Lattice, counts: [u64; 2]) -> impl Iterator<Item = Self> + Send {
        let spans = move |axis: usize| {
            let (quads, count) = (lattice.quads[axis], counts[axis]);
            (0..count).map(move |index| index * quads / count..(index + 1) * quads / count)
        };
        spans(1).flat_map(move |rows| spans(0).map(move |columns| Self { columns, rows: rows.clone() }))
    }

    /// The geometry of the caves and arches in this rectangle, or None if none touches it.
    pub fn cave_mesh(&self, landscape: &Landscape, lattice: &Lattice) -> Option<CaveMesh> {
        mesh_caves(landscape, lattice, self.columns.start..self.columns.end + 1, self.rows.start..self.rows.end + 1)
    }

    pub fn quads(&self) -> u64 {
        (self.columns.end - self.columns.start) * (self.rows.end - self.rows.start)
    }
}

/// The geometry of the caves and arches within some columns and rows of samples, or None if there are none.
pub fn mesh_caves(landscape: &Landscape, lattice: &Lattice, columns: Range<u64>, rows: Range<u64>) -> Option<CaveMesh> {
    let solid = landscape.solid.as_ref()?;
    let ring = CAVE_MESH_PADDING as i64;
    let ringed =
        |axis, samples: Range<u64>| lattice.positions(axis, samples.start as i64 - ring..samples.end as i64 + ring);
    CaveMesh::new(solid, &landscape.terrain, [ringed(0, columns), ringed(1, rows)], lattice.spacing()[0] as f32)
}

/// The ground mesh of one rectangle. Its vertex indices count the samples of `field` first, and then the vertices that
/// `cave_mesh` adds.
pub struct Patch {
    pub rect: QuadRect,
    pub field: Heightfield,
    pub cave_mesh: Option<CaveMesh>,
    /// The sRGB colour of each sample. Empty unless the patch was built with colours.
    pub colours: Vec<[f32; 3]>,
    /// The triangles, wound so that they face up.
    pub triangles: Vec<[u32; 3]>,
    /// The indices of the vertices in use. After welding, this has only those that no earlier patch had.
    pub vertices: Vec<u32>,
    /// Each vertex's index in the whole mesh. Empty before welding.
    pub global_indices: Vec<u64>,
    /// How many triangles the earlier patches had.
    pub triangles_before: u64,
}

impl Patch {
    pub fn new(
        landscape: &Landscape,
        lattice: &Lattice,
        rect: QuadRect,
        max_error: Option<f32>,
        coloured: bool,
    ) -> Self {
        let field = lattice.field(
            &landscape.terrain,
            rect.columns.start..rect.columns.end + 1,
            rect.rows.start..rect.rows.end + 1,
        );
        let width = field.xs.len() as u32;
        let depth = field.zs.len() as u32;
        let cave_mesh = rect.cave_mesh(landscape, lattice);
        let (mut vertices, mut triangles): (Vec<u32>, Vec<[u32; 3]>) = match max_error {
            Some(max_error) => {
                // Text formats round heights to a tenth of a millimetre; the bound must hold for what is written.
                let max_error = (max_error - 3e-4).max(max_error / 2.0);
                let anchors = cave_mesh.as_ref().map(CaveMesh::required_samples).unwrap_or_default();
                let reduced = reduce_with_anchors(&field.heights, width as usize, max_error, &anchors);
                let vertices: Vec<_> = reduced.vertices.iter().map(|[column, row]| row * width + column).collect();
                let triangles =
                    reduced.triangles.iter().map(|triangle| triangle.map(|corner| vertices[corner as usize])).collect();
                (vertices, triangles)
            }
            None => {
                let first_row: Vec<_> = (0..width - 1)
                    .flat_map(|at| [at, at + width, at + 1, at + 1, at + width, at + width + 1])
                    .collect();
                let mut corners = Vec::with_capacity(6 * rect.quads() as usize);
                Simd::best().run(
                    #[inline(always)]
                    || {
                        for row in 0..depth - 1 {
                            corners.extend(first_row.iter().map(|corner| corner + row * width));
                        }
                    },
                );
                ((0..width * depth).collect(), bytemuck::cast_vec(corners))
            }
        };
        if let Some(cave_mesh) = &cave_mesh {
            cave_mesh.splice(&mut triangles);
            let mut is_used = vec![false; cave_mesh.vertices.len()];
            triangles.as_flattened().iter().for_each(|&vertex| is_used[vertex as usize] = true);
            vertices = (0..is_used.len() as u32).filter(|&vertex| is_used[vertex as usize]).collect();
        }
        let colours = if coloured { landscape.painter().colours(&field) } else { Vec::new() };
        Self { rect, field, cave_mesh, colours, triangles, vertices, global_indices: Vec::new(), triangles_before: 0 }
    }

    /// The cave mesh's data for a vertex that it added, or None if the vertex is a sample of the heightfield.
    #[inline(always)]
    pub fn cave_vertex(&self, vertex: u32) -> Option<&CaveMeshVertex> {
        self.cave_mesh
            .as_ref()
            .map(|cave_mesh| &cave_mesh.vertices[vertex as usize])
            .filter(|vertex| vertex.key_in_cell != 0)
    }

    /// The column and row in this patch of a vertex. One that lies between samples gets those of the sample to its
    /// north-west.
    #[inline(always)]
    pub fn cell(&self, vertex: u32) -> (usize, usize) {
        let width = self.field.xs.len() as u32;
        let [column, row] =
            self.cave_vertex(vertex).map_or([vertex % width, vertex / width], |cave_vertex| cave_vertex.cell);
        (column as usize, row as usize)
    }

    /// The world's x and z of a vertex, in metres.
    pub fn point(&self, vertex: u32) -> DVec2 {
        let (column, row) = self.cell(vertex);
        let of_cave = self
            .cave_mesh
            .as_ref()
            .zip(self.cave_vertex(vertex))
            .map(|(cave_mesh, cave_vertex)| cave_mesh.point(cave_vertex));
        of_cave.unwrap_or(DVec2::new(self.field.xs[column], self.field.zs[row]))
    }

    pub fn height(&self, vertex: u32) -> f32 {
        self.cave_vertex(vertex).map_or_else(|| self.field.heights[vertex as usize], |cave_vertex| cave_vertex.y)
    }

    /// A vertex's fractional column and row in this patch, and its height in metres.
    pub fn in_lattice(&self, vertex: u32) -> Vec3 {
        let (column, row) = self.cell(vertex);
        self.cave_vertex(vertex)
            .map_or_else(|| Vec3::new(column as f32, row as f32, self.height(vertex)), CaveMeshVertex::lattice_position)
    }

    pub fn normal(&self, vertex: u32) -> [f32; 3] {
        self.cave_vertex(vertex)
            .map_or_else(|| self.field.normal(vertex as usize), |cave_vertex| cave_vertex.normal.into())
    }

    /// The column and row of a vertex as [`Patch::cell`] gives them, but counted in the whole lattice.
    pub fn sample(&self, vertex: u32) -> [u64; 2] {
        let (column, row) = self.cell(vertex);
        [self.rect.columns.start + column as u64, self.rect.rows.start + row as u64]
    }

    /// The position of every vertex, in metres from `origin`.
    pub fn positions(&self, origin: DVec2) -> Vec<Vec3> {
        let (xs, mut positions): (Vec<_>, _) = (
            self.field.xs.iter().map(|x| (x - origin.x) as f32).collect(),
            Vec::with_capacity(self.field.heights.len()),
        );
        for (heights, z) in self.field.heights.chunks(xs.len()).zip(&self.field.zs) {
            positions.extend(xs.iter().zip(heights).map(|(&x, &y)| Vec3::new(x, y, (z - origin.y) as f32)));
        }
        if let Some(cave_mesh) = &self.cave_mesh {
            positions.extend(cave_mesh.vertices[positions.len()..].iter().map(|vertex| {
                let ground = (cave_mesh.point(vertex) - origin).as_vec2();
                Vec3::new(ground.x, vertex.y, ground.y)
            }));
        }
        positions
    }

    /// A vertex's UV, from 0, 0 in the lattice's north-west corner to 1, 1 in its south-east one.
    pub fn uv(&self, vertex: u32, lattice: &Lattice) -> [f32; 2] {
        let sample = self.sample(vertex);
        let offset = self.cave_vertex(vertex).map_or(DVec2::ZERO, |cave_vertex| cave_vertex.offset.as_dvec2());
        [0, 1].map(|axis| ((sample[axis] as f64 + offset[axis]) / lattice.quads[axis] as f64) as f32)
    }
}

/// Gives the vertices of patches their indices in the whole mesh, with one index for a vertex that patches share. The
/// patches must come row by row.
#[derive(Default)]
pub struct Welder {
    /// The numbers of vertices and triangles so far.
    pub vertices: u64,
    pub triangles: u64,
    /// The index of each vertex on a border that a later patch may share, by its column, its row and its site in that
    /// cell.
    borders: HashMap<[u64; 3], u64>,
}

impl Welder {
    pub fn weld(&mut self, patch: &mut Patch) {
        if patch.rect.columns.start == 0 {
            self.borders.retain(|[_, row, _], _| *row >= patch.rect.rows.start);
        }
        let mut vertices = std::mem::take(&mut patch.vertices);
        let mut global_indices =
            vec![0; patch.cave_mesh.as_ref().map_or(patch.field.heights.len(), |cave_mesh| cave_mesh.vertices.len())];
        let QuadRect { columns, rows } = &patch.rect;
        vertices.retain(|&vertex| {
            let [column, row] = patch.sample(vertex);
            let site = patch.cave_vertex(vertex).map_or(0, |cave_vertex| cave_vertex.key_in_cell.into());
            let next = self.vertices;
            let on_border = column == columns.start || column == columns.end || row == rows.start || row == rows.end;
            let number = if on_border { *self.borders.entry([column, row, site]).or_insert(next) } else { next };
            global_indices[vertex as usize] = number;
            self.vertices += u64::from(number == next);
            number == next
        });
        patch.vertices = vertices;
        patch.global_indices = global_indices;
        patch.triangles_before = self.triangles;
        self.triangles += patch.triangles.len() as u64;
    }
}

/// Builds and welds a file's patches, runs `encode` on each in parallel, and gives `sink` the results in order. The
/// returned welder has the mesh's totals.
pub fn stream_ground<T: Send>(
    output: &OutputFile,
    coloured: bool,
    encode: impl Fn(&Patch) -> T + Sync,
    sink: impl FnMut(T) -> io::Result<()> + Send,
) -> io::Result<Welder> {
    let plan = output.plan;
    let mut welder = Welder::default();
    let rects = QuadRect::all(output.lattice, plan.options.max_error.is_some());
    let build = |rect| Patch::new(&plan.landscape, &output.lattice, rect, plan.options.max_error, coloured);
    let weld = |mut patch: Patch| {
        output.progress.advance(patch.rect.quads())?;
        welder.weld(&mut patch);
        Ok(patch)
    };
    map_around_serial_step(rects, build, weld, |patch| encode(&patch), sink)?;
    Ok(welder)
}

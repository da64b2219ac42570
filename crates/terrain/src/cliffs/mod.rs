//! Gives walls that are too steep for a heightfield a mesh of their own, with ledges that overhang.
//!
//! The mesh is a shell over the heightfield. The wall's triangles are cut into rows, and each vertex is moved
//! outward by the rock's relief. At its rim the shell dips into the ground, which stays whole behind it.

mod slicing;
#[cfg(test)]
mod tests;

pub use self::slicing::EdgePoint;
use self::slicing::Slicer;
use crate::{
    Terrain,
    area::{PointSubset, SamplePoints},
    filters::rock_face::FaceRelief,
    heightfield::Heightfield,
    solid::field::{MARGIN_STEPS, SolidField},
};
use glam::{DVec2, Vec2, Vec3, Vec3Swizzles};
use timberline_core::math::{fast_max, saturate, smoothstep};

/// A mesh whose vertices are further apart than this many metres gets no cliffs.
pub const LONGEST_STEP: f32 = 16.0;
/// No vertex moves further than this many metres.
pub const MAX_OFFSET: f32 = 20.0;

/// The shell starts where the y of the ground's normal falls below the first value, and is whole at the second.
const WALL_NORMALS: [f32; 2] = [0.56, 0.4];
/// Broad features start on smoothed land of the first slope, as a rise per metre, and are whole at the second. So a
/// low step in a hillside gets only fine ones.
const BROAD_SLOPES: [f32; 2] = [1.3, 2.3];
/// The shell lies this share of a step over the ground, and its rim as far under it.
const CLEARANCE: f32 = 0.08;
/// The shell fades out between these heights above a river or a lake, in metres.
const ABOVE_WATER: [f32; 2] = [4.0, 0.5];

/// The shape of a cliff at one vertex.
#[derive(Clone, Copy, Default)]
pub struct CliffShape {
    /// How far the vertex is moved from the heightfield along x and z, in metres.
    pub offset: Vec2,
    pub normal: Vec3,
    /// See [`FaceRelief`].
    pub openness: f32,
    pub tone: f32,
}

#[derive(Clone, Copy)]
pub struct CliffVertex {
    /// Where the vertex lies between two samples of the heightfield, before it is moved.
    pub on_edge: EdgePoint,
    pub ground: DVec2,
    pub height: f32,
    /// From 0 at the shell's rim to 1 on the wall.
    pub presence: f32,
    pub shape: CliffShape,
    /// The shape without the features that a mesh of twice the step leaves out.
    pub coarser: CliffShape,
}

pub struct CliffMesh {
    pub vertices: Vec<CliffVertex>,
    pub triangles: Vec<[u32; 3]>,
}

impl EdgePoint {
    /// Interpolates a value that each sample has.
    pub fn blend<T>(self, of_sample: impl Fn(usize) -> T) -> T
    where
        T: std::ops::Mul<f32, Output = T> + std::ops::Add<Output = T>,
    {
        of_sample(self.ends[0] as usize) * (1.0 - self.share) + of_sample(self.ends[1] as usize) * self.share
    }
}

impl CliffVertex {
    /// The vertex's position after it is moved, with x and z measured from `origin`.
    pub fn position(&self, shape: &CliffShape, origin: DVec2) -> Vec3 {
        let moved = (self.ground - origin).as_vec2() + shape.offset;
        Vec3::new(moved.x, self.height, moved.y)
    }
}

/// The shares of its fine and of its broad features that the sample at `index` has, from 0 to 1.
fn relief_shares(field: &Heightfield, index: usize) -> Vec2 {
    let geology = &field.geology[index];
    if geology.rock == 0.0 {
        return Vec2::ZERO;
    }
    let fine = smoothstep(WALL_NORMALS[0], WALL_NORMALS[1], field.normals[1][index]);
    let broad = smoothstep(BROAD_SLOPES[0], BROAD_SLOPES[1], geology.gradient.length());
    let dryness =
        field.runoff.get(index).map_or(1.0, |runoff| smoothstep(ABOVE_WATER[1], ABOVE_WATER[0], -runoff.depth));
    Vec2::new(fine * saturate(2.0 * geology.rock), broad * geology.rock) * dryness
}

/// How much of a wall the sample at `index` is, from 0 to 1.
fn presence_at(field: &Heightfield, index: usize) -> f32 {
    let shares = relief_shares(field, index);
    fast_max(shares.x, saturate(2.0 * shares.y))
}

/// Cuts into rows each triangle of the grid of every `stride`th sample that touches a wall.
fn sliced_walls(field: &Heightfield, stride: usize, step: f32) -> Slicer<'_> {
    let width = field.xs.len();
    let mut slicer = Slicer::new(&field.heights, step);
    let walls_in = |row: usize| -> Vec<bool> {
        (0..width).step_by(stride).map(|column| presence_at(field, row * width + column) > 0.0).collect()
    };
    let mut south = walls_in(0);
    for row in (0..field.zs.len() - stride).step_by(stride) {
        let north = std::mem::replace(&mut south, walls_in(row + stride));
        for (column, (north, south)) in north.windows(2).zip(south.windows(2)).enumerate() {
            let first = row * width + column * stride;
            let [nw, ne, sw, se] = [0, stride, stride * width, stride * width + stride].map(|at| (first + at) as u32);
            if north[0] || north[1] || south[0] {
                slicer.add([nw, sw, ne]);
            }
            if north[1] || south[0] || south[1] {
                slicer.add([ne, sw, se]);
            }
        }
    }
    slicer
}

impl CliffMesh {
    /// The cliffs over the mesh of every `stride`th sample of `field`, or `None` if it has no wall of bare rock.
    pub fn new(terrain: &Terrain, solid: Option<&SolidField>, field: &Heightfield, stride: usize) -> Option<Self> {
        let step = field.spacing * stride as f32;
        if !terrain.has_bare_rock() || field.geology.is_empty() || step > LONGEST_STEP {
            return None;
        }
        let Slicer { vertices, triangles, .. } = sliced_walls(field, stride, step);
        let width = field.xs.len();
        let unmoved = |on_edge: EdgePoint| {
            let [low, high] =
                on_edge.ends.map(|at| DVec2::new(field.xs[at as usize % width], field.zs[at as usize / width]));
            let shape =
                CliffShape { normal: on_edge.blend(|at| Vec3::from(field.normal(at))), ..CliffShape::default() };
            CliffVertex {
                on_edge,
                ground: low.lerp(high, on_edge.share.into()),
                height: on_edge.blend(|at| field.heights[at]),
                presence: on_edge.blend(|at| presence_at(field, at)),
                shape,
                coarser: shape,
            }
        };
        let mut mesh = Self { vertices: vertices.into_iter().map(unmoved).collect(), triangles };
        let points: PointSubset = mesh.vertices.iter().map(|vertex| vertex.ground).collect();
        let heights: Vec<_> = mesh.vertices.iter().map(|vertex| vertex.height).collect();
        if let Some(solid) = solid {
            mesh.open_cave_mouths(terrain, solid, points.points(), &heights, step);
        }
        if mesh.triangles.is_empty() {
            return None;
        }

        let filter_of = |vertex: &CliffVertex| {
            let [low, high] = vertex.on_edge.ends.map(|at| &field.geology[at as usize]);
            if low.rock > high.rock { low.rock_filter } else { high.rock_filter }
        };
        let filters: Vec<_> = mesh.vertices.iter().map(filter_of).collect();
        let reliefs = terrain.face_reliefs(&points, &heights, &filters, step);
        for (vertex, [own, coarser]) in mesh.vertices.iter_mut().zip(reliefs) {
            let gradient = vertex.on_edge.blend(|at| field.geology[at].gradient);
            let shares = vertex.on_edge.blend(|at| relief_shares(field, at)).min(Vec2::splat(vertex.presence));
            let clearance = CLEARANCE * step * (2.0 * vertex.presence - 1.0);
            [vertex.shape, vertex.coarser] =
                [own, coarser].map(|relief| moved(vertex, gradient, relief, shares, clearance));
            vertex.height += clearance * vertex.shape.normal.y;
        }
        mesh.find_normals(|vertex| &mut vertex.shape);
        mesh.find_normals(|vertex| &mut vertex.coarser);
        Some(mesh)
    }

    /// Fades the shell out toward any cave, and removes it from the cave's mouth.
    fn open_cave_mouths(
        &mut self,
        terrain: &Terrain,
        solid: &SolidField,
        points: SamplePoints,
        heights: &[f32],
        step: f32,
    ) {
        /// The shell fades out over at least this many metres.
        const LEAST_FADE: f32 = 3.0;
        let fade = fast_max(MARGIN_STEPS * step, LEAST_FADE);
        let columns = solid.solid_columns(terrain, points, heights, fade / MARGIN_STEPS);
        let mut is_open = vec![false; self.vertices.len()];
        for (index, vertex) in self.vertices.iter_mut().enumerate() {
            if let Some(column) = columns.column(index, vertex.ground) {
                let distance = column.at(vertex.height).cave;
                vertex.presence *= smoothstep(0.5 * fade, fade, distance);
                is_open[index] = distance < 0.0;
            }
        }
        self.triangles.retain(|triangle| !triangle.iter().any(|&vertex| is_open[vertex as usize]));
    }

    /// Turns the normals of one of the two shapes from the ground's into the area-weighted mean of the faces'.
    fn find_normals(&mut self, shape_of: impl Fn(&mut CliffVertex) -> &mut CliffShape) {
        let origin = self.vertices[0].ground;
        let position = |vertex: &mut CliffVertex| {
            let shape = *shape_of(vertex);
            vertex.position(&shape, origin)
        };
        let positions: Vec<_> = self.vertices.iter_mut().map(position).collect();
        let mut sums = vec![Vec3::ZERO; positions.len()];
        for triangle in &self.triangles {
            let [a, b, c] = triangle.map(|corner| positions[corner as usize]);
            let face = (b - a).cross(c - a);
            triangle.iter().for_each(|&corner| sums[corner as usize] += face);
        }
        for (vertex, sum) in self.vertices.iter_mut().zip(sums) {
            let share = saturate(2.0 * vertex.presence);
            let normal = &mut shape_of(vertex).normal;
            *normal = normal.lerp(sum.normalize_or(*normal), share).normalize_or(Vec3::Y);
        }
    }
}

/// The shape of an unmoved `vertex` with `relief`. Broad features stand out down the smoothed land's `gradient`, which
/// turns too slowly to fold them. Fine ones stand out of the wall itself. `shares` is from [`relief_shares`].
fn moved(vertex: &CliffVertex, gradient: Vec2, relief: FaceRelief, shares: Vec2, clearance: f32) -> CliffShape {
    let CliffVertex { presence, shape, .. } = *vertex;
    let fine = shape.normal.xz() * (clearance + relief.fine * shares.x);
    let broad = -gradient * (relief.broad * shares.y / fast_max(gradient.length(), BROAD_SLOPES[0]));
    CliffShape {
        offset: (broad + fine).clamp_length_max(MAX_OFFSET),
        normal: shape.normal,
        openness: relief.openness * presence,
        tone: relief.tone * presence,
    }
}

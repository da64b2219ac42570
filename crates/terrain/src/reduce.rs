//! Simplifies a grid of heights into a mesh with fewer triangles, within a guaranteed vertical error.
//!
//! The method is greedy Delaunay insertion, from Garland and Heckbert, "Fast Polygonal Approximation of Terrains and
//! Height Fields" (1995): keep adding the sample that is furthest from the mesh. The four borders are simplified first,
//! each from its own heights alone, so two grids that share a border keep the same vertices on it.

use std::collections::BinaryHeap;

/// The column and the row of a sample in the grid.
pub type GridPoint = [u32; 2];

/// A simplified mesh, whose vertices are samples of the grid.
pub struct SimplifiedMesh {
    pub vertices: Vec<GridPoint>,
    /// Each triangle's three vertex indices, wound so that it faces up.
    pub triangles: Vec<[u32; 3]>,
}

/// Stands for the neighbour across an edge on the mesh's border, where there is no triangle.
const NO_NEIGHBOUR: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Triangle {
    /// Indices into the mesh's vertices.
    vertices: [u32; 3],
    /// The index of the triangle across the edge from each vertex to the next.
    neighbours: [u32; 3],
    /// A count of the changes to this slot, by which stale entries in the queue are recognised.
    version: u32,
    /// Whether the triangle's error has been measured since it last changed.
    is_measured: bool,
    /// The sample in the triangle that is furthest from its plane. This is valid while the triangle is queued.
    worst_sample: GridPoint,
}

/// A Delaunay triangulation of some of the grid's samples, while it is being refined.
struct Triangulation<'a> {
    heights: &'a [f32],
    width: usize,
    max_error: f32,
    vertices: Vec<GridPoint>,
    triangles: Vec<Triangle>,
    /// The triangles whose error is too large, worst first. Each entry has the bits of the error (positive floats sort
    /// as their bits do), the triangle's index and its version.
    queue: BinaryHeap<(u32, u32, u32)>,
    /// The triangles whose error has yet to be measured.
    unmeasured: Vec<u32>,
    /// The triangles whose outer edge may break the Delaunay condition.
    unchecked: Vec<u32>,
}

/// Builds a mesh that is within `max_error` metres of every one of `heights`, a grid with `width` samples in a row.
pub fn reduce(heights: &[f32], width: usize, max_error: f32) -> SimplifiedMesh {
    reduce_with_anchors(heights, width, max_error, &[])
}

/// Simplifies a grid as [`reduce`] does, but keeps a vertex at each of `anchors`, which must be sorted row by row. A
/// grid cell with an anchor at all four corners stays a quad.
pub fn reduce_with_anchors(heights: &[f32], width: usize, max_error: f32, anchors: &[GridPoint]) -> SimplifiedMesh {
    let right = width as u32 - 1;
    let bottom = (heights.len() / width) as u32 - 1;
    let mut border = Vec::new();
    for (from, to) in
        [([0, 0], [right, 0]), ([0, bottom], [right, bottom]), ([0, 0], [0, bottom]), ([right, 0], [right, bottom])]
    {
        let is_between =
            |&&anchor: &&GridPoint| anchor != from && anchor != to && double_signed_area(from, to, anchor) == 0;
        let mut start = from;
        for &end in anchors.iter().filter(is_between).chain([&to]) {
            BorderSegment { from: start, to: end, stride: 1 }.simplify(heights, width, max_error, &mut border);
            border.extend((end != to).then_some(end));
            start = end;
        }
    }
    border.extend(anchors.iter().filter(|[column, row]| (1..right).contains(column) && (1..bottom).contains(row)));
    reduce_interior(heights, width, max_error, &border)
}

/// A segment of one border, running from west to east or from north to south. Only every `stride`th sample may become a
/// vertex.
#[derive(Clone, Copy)]
pub struct BorderSegment {
    pub from: GridPoint,
    pub to: GridPoint,
    pub stride: u32,
}

impl BorderSegment {
    /// Splits the segment at its worst sample until every error is within `max_error`, and adds the samples that it
    /// split at to `kept`.
    pub fn simplify(self, heights: &[f32], width: usize, max_error: f32, kept: &mut Vec<GridPoint>) {
        let Self { from, to, stride } = self;
        let height = |[column, row]: GridPoint| heights[row as usize * width + column as usize];
        let length = ((to[0] - from[0]) + (to[1] - from[1])) / stride;
        let at = |step: u32| {
            if from[0] == to[0] { [from[0], from[1] + step * stride] } else { [from[0] + step * stride, from[1]] }
        };
        let rise = height(to) - height(from);
        let errors = (1..length)
            .map(|step| ((height(from) + rise * (step as f32 / length as f32) - height(at(step))).abs(), step));
        if let Some((_, step)) = errors.filter(|(error, _)| *error > max_error).max_by(|a, b| a.0.total_cmp(&b.0)) {
            kept.push(at(step));
            Self { to: at(step), ..self }.simplify(heights, width, max_error, kept);
            Self { from: at(step), ..self }.simplify(heights, width, max_error, kept);
        }
    }
}

/// Simplifies the interior of a grid whose border vertices are already chosen. The mesh has the grid's four corners and
/// all of `kept`, and no other vertex on its borders. `kept` must have no duplicates.
pub fn reduce_interior(heights: &[f32], width: usize, max_error: f32, kept: &[GridPoint]) -> SimplifiedMesh {
    let right = width as u32 - 1;
    let bottom = (heights.len() / width) as u32 - 1;
    let vertices = vec![[0, 0], [0, bottom], [right, bottom], [right, 0]];
    let (queue, unmeasured, unchecked) = Default::default();
    let mut mesh =
        Triangulation { heights, width, max_error, vertices, triangles: Vec::new(), queue, unmeasured, unchecked };
    mesh.store_triangle(0, [0, 1, 3], [NO_NEIGHBOUR, 1, NO_NEIGHBOUR]);
    mesh.store_triangle(1, [1, 2, 3], [NO_NEIGHBOUR, NO_NEIGHBOUR, 0]);
    for &point in kept {
        mesh.locate_and_insert(point);
    }
    loop {
        while let Some(index) = mesh.unmeasured.pop() {
            mesh.measure_error(index);
        }
        let Some((_, index, version)) = mesh.queue.pop() else { break };
        let triangle = mesh.triangles[index as usize];
        if triangle.version == version {
            mesh.insert(index, triangle.worst_sample);
        }
    }
    SimplifiedMesh {
        triangles: mesh.triangles.iter().map(|triangle| triangle.vertices).collect(),
        vertices: mesh.vertices,
    }
}

/// Twice the signed area of a triangle, in grid cells. It is positive if the triangle faces up.
pub fn double_signed_area(a: GridPoint, b: GridPoint, c: GridPoint) -> i64 {
    let b = offset(b, a);
    let c = offset(c, a);
    b[1] * c[0] - b[0] * c[1]
}

fn offset(to: GridPoint, from: GridPoint) -> [i64; 2] {
    [i64::from(to[0]) - i64::from(from[0]), i64::from(to[1]) - i64::from(from[1])]
}

/// Whether `point` is strictly inside the circle through the vertices of an upward-facing triangle.
fn in_circumcircle(triangle: [GridPoint; 3], point: GridPoint) -> bool {
    let [a, b, c] = triangle.map(|vertex| offset(vertex, point));
    let term = |p: [i64; 2], q: [i64; 2], r: [i64; 2]| (p[0] * p[0] + p[1] * p[1]) * (q[1] * r[0] - q[0] * r[1]);
    term(a, b, c) + term(b, c, a) + term(c, a, b) > 0
}

impl Triangulation<'_> {
    fn height(&self, [column, row]: GridPoint) -> f32 {
        self.heights[row as usize * self.width + column as usize]
    }

    /// The grid positions of a triangle's three vertices.
    fn positions(&self, index: u32) -> [GridPoint; 3] {
        self.triangles[index as usize].vertices.map(|vertex| self.vertices[vertex as usize])
    }

    /// Searches for the triangle that contains `point`, and inserts the point there.
    fn locate_and_insert(&mut self, point: GridPoint) {
        let contains_point = |&index: &u32| {
            let [a, b, c] = self.positions(index);
            [(a, b), (b, c), (c, a)].iter().all(|&(p, q)| double_signed_area(p, q, point) >= 0)
        };
        if let Some(index) = (0..self.triangles.len() as u32).rev().find(contains_point) {
            self.insert(index, point);
        }
    }

    /// Finds the sample in a triangle that is furthest from its plane, and queues the triangle if that error is too
    /// large. Samples on the grid's borders are ignored.
    fn measure_error(&mut self, index: u32) {
        if std::mem::replace(&mut self.triangles[index as usize].is_measured, true) {
            return;
        }
        let positions @ [a, b, c] = self.positions(index);
        let area = double_signed_area(a, b, c);
        // A triangle of half a cell contains no samples but its own vertices.
        if area == 1 {
            return;
        }
        let [bx, bz] = offset(b, a).map(|part| part as f32);
        let [cx, cz] = offset(c, a).map(|part| part as f32);
        let base = self.height(a);
        let to_b = self.height(b) - self.height(a);
        let to_c = self.height(c) - self.height(a);
        let per_column = (to_c * bz - to_b * cz) / area as f32;
        let per_row = (to_b * cx - to_c * bx) / area as f32;
        let last_row = (self.heights.len() / self.width) as u32 - 2;
        let mut error = self.max_error;
        let mut worst_sample = None;
        for row in a[1].min(b[1]).min(c[1]).max(1)..=a[1].max(b[1]).max(c[1]).min(last_row) {
            // Clip the row to the triangle's three edges.
            let mut first = 1;
            let mut last = self.width as i32 - 2;
            for edge in 0..3 {
                let from = positions[edge];
                let [columns, rows] = offset(positions[(edge + 1) % 3], positions[edge]).map(|part| part as i32);
                let scaled_offset = columns * (row as i32 - from[1] as i32);
                if rows > 0 {
                    first = first.max(from[0] as i32 - (-scaled_offset).div_euclid(rows));
                } else if rows < 0 {
                    last = last.min(from[0] as i32 + (-scaled_offset).div_euclid(-rows));
                }
            }
            let on_row = base + per_row * (row as f32 - a[1] as f32);
            for column in first..=last {
                let deviation =
                    (on_row + per_column * (column - a[0] as i32) as f32 - self.height([column as u32, row])).abs();
                if deviation > error && !positions.contains(&[column as u32, row]) {
                    error = deviation;
                    worst_sample = Some([column as u32, row]);
                }
            }
        }
        if let Some(worst_sample) = worst_sample {
            let triangle = &mut self.triangles[index as usize];
            triangle.worst_sample = worst_sample;
            self.queue.push((error.to_bits(), index, triangle.version));
        }
    }

    /// Stores a new or changed triangle, and makes its neighbours point back at it.
    fn store_triangle(&mut self, index: u32, vertices: [u32; 3], neighbours: [u32; 3]) {
        let version = self.triangles.get(index as usize).map_or(0, |old| old.version + 1);
        let triangle = Triangle { vertices, neighbours, version, is_measured: false, worst_sample: [0, 0] };
        match self.triangles.get_mut(index as usize) {
            Some(old) => *old = triangle,
            None => self.triangles.push(triangle),
        }
        self.unmeasured.push(index);
        for edge in 0..3 {
            let from = vertices[edge];
            let to = vertices[(edge + 1) % 3];
            if let Some(other) = self.triangles.get_mut(neighbours[edge] as usize)
                && let Some(back) =
                    (0..3).find(|&back| other.vertices[back] == to && other.vertices[(back + 1) % 3] == from)
            {
                other.neighbours[back] = index;
            }
        }
    }

    /// A triangle's vertices and neighbours, rotated to start at the vertex `first`.
    fn starting_at(&self, index: u32, first: u32) -> ([u32; 3], [u32; 3]) {
        let Triangle { vertices, neighbours, .. } = self.triangles[index as usize];
        let rotation = vertices.iter().position(|&vertex| vertex == first).unwrap_or(0);
        ([0, 1, 2].map(|step| vertices[(rotation + step) % 3]), [0, 1, 2].map(|step| neighbours[(rotation + step) % 3]))
    }

    /// Adds `point`, which lies inside triangle `index` or on its edge, as the hub of a fan of triangles.
    fn insert(&mut self, index: u32, point: GridPoint) {
        let hub = self.vertices.len() as u32;
        let positions = self.positions(index);
        self.vertices.push(point);
        let on_edge = (0..3).find(|&edge| double_signed_area(positions[edge], positions[(edge + 1) % 3], point) == 0);
        let ([a, b, c], [ab, bc, ca]) =
            self.starting_at(index, self.triangles[index as usize].vertices[on_edge.unwrap_or(0)]);
        let new = self.triangles.len() as u32;
        // Each entry is a triangle of the fan: its slot, the two ends of its outer edge, and the neighbour beyond that
        // edge.
        let fan: &[(u32, u32, u32, u32)] = match on_edge {
            None => &[(index, b, c, bc), (new, c, a, ca), (new + 1, a, b, ab)],
            Some(_) if ab == NO_NEIGHBOUR => &[(index, b, c, bc), (new, c, a, ca)],
            Some(_) => {
                let ([_, _, d], [_, ad, db]) = self.starting_at(ab, b);
                &[(index, b, c, bc), (new, c, a, ca), (ab, a, d, ad), (new + 1, d, b, db)]
            }
        };
        for &(slot, from, to, beyond) in fan {
            let next = fan.iter().find(|entry| entry.1 == to).map_or(NO_NEIGHBOUR, |entry| entry.0);
            let previous = fan.iter().find(|entry| entry.2 == from).map_or(NO_NEIGHBOUR, |entry| entry.0);
            self.store_triangle(slot, [from, to, hub], [beyond, next, previous]);
            self.unchecked.push(slot);
        }
        self.restore_delaunay();
    }

    /// Flips the outer edge of each unchecked triangle until the Delaunay condition holds again. The third vertex of
    /// each such triangle is the hub of the last insertion.
    fn restore_delaunay(&mut self) {
        while let Some(index) = self.unchecked.pop() {
            let Triangle { vertices: [a, b, hub], neighbours: [other, after, before], .. } =
                self.triangles[index as usize];
            if other == NO_NEIGHBOUR {
                continue;
            }
            let ([_, _, far], [_, a_far, far_b]) = self.starting_at(other, b);
            if in_circumcircle(self.positions(index), self.vertices[far as usize]) {
                self.store_triangle(index, [a, far, hub], [a_far, other, before]);
                self.store_triangle(other, [far, b, hub], [far_b, after, index]);
                self.unchecked.extend([index, other]);
            }
        }
    }
}

//! Fewer triangles for a grid of heights, within a true error bound.
//!
//! Greedy Delaunay insertion, from Garland and Heckbert, "Fast Polygonal Approximation of Terrains and Height
//! Fields" (1995): keep adding the sample that is furthest from the mesh. The four borders are settled first, each
//! from its own heights alone, so two grids that share a border keep the same vertices on it.

use std::collections::BinaryHeap;

/// A column and a row.
pub type Corner = [u32; 2];

/// Triangles wind so that they face up.
pub struct Reduced {
    pub corners: Vec<Corner>,
    pub triangles: Vec<[u32; 3]>,
}

/// No triangle lies across this edge.
const OUTSIDE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Triangle {
    corners: [u32; 3],
    /// The triangle across the edge from each corner to the next.
    across: [u32; 3],
    /// Grows with each change, so that the queue's older entries can be told apart.
    version: u32,
    measured: bool,
    worst: Corner,
}

struct Mesh<'a> {
    heights: &'a [f32],
    width: usize,
    max_error: f32,
    corners: Vec<Corner>,
    triangles: Vec<Triangle>,
    /// The error's bits (which order as positive floats do), the triangle and its version.
    queue: BinaryHeap<(u32, u32, u32)>,
    changed: Vec<u32>,
    suspect: Vec<u32>,
}

/// A mesh that is within `max_error` of every one of `heights`, which has rows of `width`.
pub fn reduce(heights: &[f32], width: usize, max_error: f32) -> Reduced {
    reduce_keeping(heights, width, max_error, &[])
}

/// The same with a vertex at each of `anchors`, which go row by row. A quad with four of them stays a quad.
pub fn reduce_keeping(heights: &[f32], width: usize, max_error: f32, anchors: &[Corner]) -> Reduced {
    let right = width as u32 - 1;
    let bottom = (heights.len() / width) as u32 - 1;
    let mut border = Vec::new();
    for (from, to) in
        [([0, 0], [right, 0]), ([0, bottom], [right, bottom]), ([0, 0], [0, bottom]), ([right, 0], [right, bottom])]
    {
        let is_between = |&&anchor: &&Corner| anchor != from && anchor != to && facing(from, to, anchor) == 0;
        let mut start = from;
        for &end in anchors.iter().filter(is_between).chain([&to]) {
            BorderStretch { from: start, to: end, stride: 1 }.settle(heights, width, max_error, &mut border);
            border.extend((end != to).then_some(end));
            start = end;
        }
    }
    border.extend(anchors.iter().filter(|[column, row]| (1..right).contains(column) && (1..bottom).contains(row)));
    reduce_within(heights, width, max_error, &border)
}

/// A part of one border, from west to east or from north to south. Only every `stride`th sample may be a vertex.
#[derive(Clone, Copy)]
pub struct BorderStretch {
    pub from: Corner,
    pub to: Corner,
    pub stride: u32,
}

impl BorderStretch {
    /// Splits it at its worst sample until none is too far off, and adds those samples to `kept`.
    pub fn settle(self, heights: &[f32], width: usize, max_error: f32, kept: &mut Vec<Corner>) {
        let Self { from, to, stride } = self;
        let height = |[column, row]: Corner| heights[row as usize * width + column as usize];
        let length = ((to[0] - from[0]) + (to[1] - from[1])) / stride;
        let at = |step: u32| {
            if from[0] == to[0] { [from[0], from[1] + step * stride] } else { [from[0] + step * stride, from[1]] }
        };
        let rise = height(to) - height(from);
        let errors = (1..length)
            .map(|step| ((height(from) + rise * (step as f32 / length as f32) - height(at(step))).abs(), step));
        if let Some((_, step)) = errors.filter(|(error, _)| *error > max_error).max_by(|a, b| a.0.total_cmp(&b.0)) {
            kept.push(at(step));
            Self { to: at(step), ..self }.settle(heights, width, max_error, kept);
            Self { from: at(step), ..self }.settle(heights, width, max_error, kept);
        }
    }
}

/// The same inside the borders. It has the grid's four corners and all of `kept`, which has none twice, and on its
/// borders no others.
pub fn reduce_within(heights: &[f32], width: usize, max_error: f32, kept: &[Corner]) -> Reduced {
    let right = width as u32 - 1;
    let bottom = (heights.len() / width) as u32 - 1;
    let corners = vec![[0, 0], [0, bottom], [right, bottom], [right, 0]];
    let (queue, changed, suspect) = Default::default();
    let mut mesh = Mesh { heights, width, max_error, corners, triangles: Vec::new(), queue, changed, suspect };
    mesh.put(0, [0, 1, 3], [OUTSIDE, 1, OUTSIDE]);
    mesh.put(1, [1, 2, 3], [OUTSIDE, OUTSIDE, 0]);
    for &point in kept {
        mesh.insert_anywhere(point);
    }
    loop {
        while let Some(index) = mesh.changed.pop() {
            mesh.measure(index);
        }
        let Some((_, index, version)) = mesh.queue.pop() else { break };
        let triangle = mesh.triangles[index as usize];
        if triangle.version == version {
            mesh.insert(index, triangle.worst);
        }
    }
    Reduced { triangles: mesh.triangles.iter().map(|triangle| triangle.corners).collect(), corners: mesh.corners }
}

/// Twice the area of a triangle: positive if it faces up.
pub fn facing(a: Corner, b: Corner, c: Corner) -> i64 {
    let b = offset(b, a);
    let c = offset(c, a);
    b[1] * c[0] - b[0] * c[1]
}

fn offset(to: Corner, from: Corner) -> [i64; 2] {
    [i64::from(to[0]) - i64::from(from[0]), i64::from(to[1]) - i64::from(from[1])]
}

fn in_circumcircle(triangle: [Corner; 3], point: Corner) -> bool {
    let [a, b, c] = triangle.map(|corner| offset(corner, point));
    let term = |p: [i64; 2], q: [i64; 2], r: [i64; 2]| (p[0] * p[0] + p[1] * p[1]) * (q[1] * r[0] - q[0] * r[1]);
    term(a, b, c) + term(b, c, a) + term(c, a, b) > 0
}

impl Mesh<'_> {
    fn height(&self, [column, row]: Corner) -> f32 {
        self.heights[row as usize * self.width + column as usize]
    }

    fn shape(&self, index: u32) -> [Corner; 3] {
        self.triangles[index as usize].corners.map(|corner| self.corners[corner as usize])
    }

    fn insert_anywhere(&mut self, point: Corner) {
        let holds = |&index: &u32| {
            let [a, b, c] = self.shape(index);
            [(a, b), (b, c), (c, a)].iter().all(|&(p, q)| facing(p, q, point) >= 0)
        };
        if let Some(index) = (0..self.triangles.len() as u32).rev().find(holds) {
            self.insert(index, point);
        }
    }

    /// Queues the triangle if one of the samples in it, borders aside, is too far off.
    fn measure(&mut self, index: u32) {
        if std::mem::replace(&mut self.triangles[index as usize].measured, true) {
            return;
        }
        let shape @ [a, b, c] = self.shape(index);
        let area = facing(a, b, c);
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
        let mut worst = None;
        for row in a[1].min(b[1]).min(c[1]).max(1)..=a[1].max(b[1]).max(c[1]).min(last_row) {
            let mut first = 1;
            let mut last = self.width as i32 - 2;
            for edge in 0..3 {
                let from = shape[edge];
                let [run, fall] = offset(shape[(edge + 1) % 3], shape[edge]).map(|part| part as i32);
                let reach = run * (row as i32 - from[1] as i32);
                if fall > 0 {
                    first = first.max(from[0] as i32 - (-reach).div_euclid(fall));
                } else if fall < 0 {
                    last = last.min(from[0] as i32 + (-reach).div_euclid(-fall));
                }
            }
            let on_row = base + per_row * (row as f32 - a[1] as f32);
            for column in first..=last {
                let off =
                    (on_row + per_column * (column - a[0] as i32) as f32 - self.height([column as u32, row])).abs();
                if off > error && !shape.contains(&[column as u32, row]) {
                    error = off;
                    worst = Some([column as u32, row]);
                }
            }
        }
        if let Some(worst) = worst {
            let triangle = &mut self.triangles[index as usize];
            triangle.worst = worst;
            self.queue.push((error.to_bits(), index, triangle.version));
        }
    }

    /// Stores a triangle, new or changed, and makes its neighbours point back at it.
    fn put(&mut self, index: u32, corners: [u32; 3], across: [u32; 3]) {
        let version = self.triangles.get(index as usize).map_or(0, |old| old.version + 1);
        let triangle = Triangle { corners, across, version, measured: false, worst: [0, 0] };
        match self.triangles.get_mut(index as usize) {
            Some(old) => *old = triangle,
            None => self.triangles.push(triangle),
        }
        self.changed.push(index);
        for edge in 0..3 {
            let from = corners[edge];
            let to = corners[(edge + 1) % 3];
            if let Some(other) = self.triangles.get_mut(across[edge] as usize)
                && let Some(back) =
                    (0..3).find(|&back| other.corners[back] == to && other.corners[(back + 1) % 3] == from)
            {
                other.across[back] = index;
            }
        }
    }

    /// A triangle's corners and neighbours, starting at the corner `first`.
    fn starting_at(&self, index: u32, first: u32) -> ([u32; 3], [u32; 3]) {
        let Triangle { corners, across, .. } = self.triangles[index as usize];
        let turn = corners.iter().position(|&corner| corner == first).unwrap_or(0);
        ([0, 1, 2].map(|step| corners[(turn + step) % 3]), [0, 1, 2].map(|step| across[(turn + step) % 3]))
    }

    /// Adds `point`, which lies in or on the edge of a triangle, as the hub of a fan.
    fn insert(&mut self, index: u32, point: Corner) {
        let hub = self.corners.len() as u32;
        let shape = self.shape(index);
        self.corners.push(point);
        let on_edge = (0..3).find(|&edge| facing(shape[edge], shape[(edge + 1) % 3], point) == 0);
        let ([a, b, c], [ab, bc, ca]) =
            self.starting_at(index, self.triangles[index as usize].corners[on_edge.unwrap_or(0)]);
        let new = self.triangles.len() as u32;
        // Each blade of the fan: its slot, its outer edge, and the triangle beyond that.
        let fan: &[(u32, u32, u32, u32)] = match on_edge {
            None => &[(index, b, c, bc), (new, c, a, ca), (new + 1, a, b, ab)],
            Some(_) if ab == OUTSIDE => &[(index, b, c, bc), (new, c, a, ca)],
            Some(_) => {
                let ([_, _, d], [_, ad, db]) = self.starting_at(ab, b);
                &[(index, b, c, bc), (new, c, a, ca), (ab, a, d, ad), (new + 1, d, b, db)]
            }
        };
        for &(slot, from, to, beyond) in fan {
            let next = fan.iter().find(|blade| blade.1 == to).map_or(OUTSIDE, |blade| blade.0);
            let previous = fan.iter().find(|blade| blade.2 == from).map_or(OUTSIDE, |blade| blade.0);
            self.put(slot, [from, to, hub], [beyond, next, previous]);
            self.suspect.push(slot);
        }
        self.restore_delaunay();
    }

    /// Flips the outer edge of each suspect triangle, whose third corner is the hub, while that rounds the mesh.
    fn restore_delaunay(&mut self) {
        while let Some(index) = self.suspect.pop() {
            let Triangle { corners: [a, b, hub], across: [other, after, before], .. } = self.triangles[index as usize];
            if other == OUTSIDE {
                continue;
            }
            let ([_, _, far], [_, a_far, far_b]) = self.starting_at(other, b);
            if in_circumcircle(self.shape(index), self.corners[far as usize]) {
                self.put(index, [a, far, hub], [a_far, other, before]);
                self.put(other, [far, b, hub], [far_b, after, index]);
                self.suspect.extend([index, other]);
            }
        }
    }
}

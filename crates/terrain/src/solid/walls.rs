//! The cut face of a piece of land: a wall down from its border, with the caves left open.
//!
//! The wall closes a solid for printing, and hides the cracks between tiles of different detail.

use glam::{Vec2, Vec3};
use std::collections::BTreeMap;

/// One side of a rectangle of the lattice.
#[derive(Clone, Copy)]
pub struct BorderLine {
    /// 0 if the line runs along a column, and 1 if it runs along a row.
    pub axis: usize,
    /// The index of that column or row.
    pub at: f32,
}

impl BorderLine {
    /// The four sides of a rectangle: west, north, east and south.
    pub fn around(first: [usize; 2], last: [usize; 2]) -> [Self; 4] {
        [(0, first[0]), (1, first[1]), (0, last[0]), (1, last[1])].map(|(axis, at)| Self { axis, at: at as f32 })
    }
}

/// A corner of one of a wall's triangles.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum WallCorner {
    /// A vertex of the surface mesh.
    Vertex(u32),
    /// The bottom of the wall under this vertex.
    Foot(u32),
}

impl WallCorner {
    pub fn vertex(self) -> u32 {
        let (Self::Vertex(vertex) | Self::Foot(vertex)) = self;
        vertex
    }
}

/// The outward-facing triangles of a wall, from the edges that `triangles` have on `line` down to the height `bottom`.
/// `position` gives a vertex's column, row and height.
pub fn wall_triangles<'a>(
    triangles: impl Iterator<Item = &'a [u32; 3]>,
    position: impl Fn(u32) -> Vec3,
    line: BorderLine,
    bottom: f32,
) -> Vec<[WallCorner; 3]> {
    let in_wall = |corner: WallCorner| match corner {
        WallCorner::Vertex(vertex) => Vec2::new(position(vertex)[1 - line.axis], position(vertex).z),
        WallCorner::Foot(vertex) => Vec2::new(position(vertex)[1 - line.axis], bottom),
    };
    // The edges on the line, reversed, and grouped into strips between neighbouring columns.
    let mut strips = BTreeMap::<u32, BTreeMap<WallCorner, WallCorner>>::new();
    for triangle in triangles {
        let is_on_line = triangle.map(|vertex| position(vertex)[line.axis] == line.at);
        for edge in (0..3).filter(|&edge| is_on_line[edge] && is_on_line[(edge + 1) % 3]) {
            let [from, to] = [edge, (edge + 1) % 3].map(|corner| WallCorner::Vertex(triangle[corner]));
            strips.entry(in_wall(from).x.min(in_wall(to).x) as u32).or_default().insert(to, from);
        }
    }
    let mut faces = Vec::new();
    for mut next in strips.into_values() {
        join_along_columns(&mut next, in_wall);
        while let Some((first, mut corner)) = next.pop_first() {
            let mut ring = vec![first];
            while let Some(after) = next.remove(&corner) {
                ring.push(std::mem::replace(&mut corner, after));
            }
            clip_ears(ring, in_wall, &mut faces);
        }
    }
    faces
}

/// Closes a strip's outlines along the solid spans of its two columns, and along its bottom.
fn join_along_columns(next: &mut BTreeMap<WallCorner, WallCorner>, in_wall: impl Fn(WallCorner) -> Vec2) {
    let mut ends: Vec<_> = next.iter().flat_map(|(&from, &to)| [from, to]).collect();
    ends.retain(|&corner| in_wall(corner).x.fract() == 0.0);
    ends.sort_by(|&a, &b| in_wall(a).x.total_cmp(&in_wall(b).x).then(in_wall(a).y.total_cmp(&in_wall(b).y)));
    let mut join = |a: WallCorner, b: WallCorner| {
        let (from, to) = if next.contains_key(&a) { (b, a) } else { (a, b) };
        next.insert(from, to);
    };
    let mut feet = Vec::new();
    for column in ends.chunk_by(|&a, &b| in_wall(a).x == in_wall(b).x) {
        let [lowest @ WallCorner::Vertex(vertex), higher @ ..] = column else { continue };
        feet.push(WallCorner::Foot(*vertex));
        join(*lowest, WallCorner::Foot(*vertex));
        higher.as_chunks().0.iter().for_each(|&[floor, ceiling]| join(floor, ceiling));
    }
    if let [a, b] = feet[..] {
        join(a, b);
    }
}

/// Triangulates a polygon by ear clipping, and appends the triangles to `faces`.
fn clip_ears(mut ring: Vec<WallCorner>, in_wall: impl Fn(WallCorner) -> Vec2, faces: &mut Vec<[WallCorner; 3]>) {
    let origin = in_wall(ring[0]);
    let mut points: Vec<_> = ring.iter().map(|&corner| (in_wall(corner) - origin).as_dvec2()).collect();
    let turn = (0..ring.len()).map(|at| points[at].perp_dot(points[(at + 1) % ring.len()])).sum::<f64>().signum();
    while ring.len() > 2 {
        let around = |at: usize| [at + ring.len() - 1, at, at + 1].map(|index| index % ring.len());
        let left_of = |from: usize, to: usize, point: usize| {
            turn * (points[to] - points[from]).perp_dot(points[point] - points[from])
        };
        /// An ear with less area than this would be a sliver along a straight run.
        const LEAST_AREA: f64 = 1e-4;
        let is_ear = |&at: &usize| {
            let [a, b, c] = around(at);
            let is_inside = |point| [(a, b), (b, c), (c, a)].iter().all(|&(p, q)| left_of(p, q, point) > -LEAST_AREA);
            left_of(a, b, c) > LEAST_AREA && !(0..ring.len()).filter(|point| ![a, b, c].contains(point)).any(is_inside)
        };
        // If there is no true ear, clipping any corner still keeps the mesh closed.
        let ear = (0..ring.len()).find(is_ear).unwrap_or(0);
        faces.push(around(ear).map(|index| ring[index]));
        ring.remove(ear);
        points.remove(ear);
    }
}

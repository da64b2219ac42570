//! Cuts the tall triangles of a steep wall into rows, at heights that are whole multiples of one step.
//!
//! Every new vertex lies on an edge, and depends on that edge alone. So neighbouring triangles, and neighbouring tiles,
//! share their vertices.

use rustc_hash::FxHashMap;
use std::ops::Range;

/// No cut is made within this share of a step of an edge's end, where it would leave a sliver.
const END_MARGIN: f32 = 0.3;

/// A point on the edge from one sample to another.
#[derive(Clone, Copy)]
pub struct EdgePoint {
    pub ends: [u32; 2],
    /// How far the point is from the first end toward the second, from 0 to 1.
    pub share: f32,
}

pub struct Slicer<'a> {
    heights: &'a [f32],
    step: f32,
    pub vertices: Vec<EdgePoint>,
    pub triangles: Vec<[u32; 3]>,
    /// The vertices of each edge, from its lower end up. A sample's own vertex is under the edge to itself.
    edges: FxHashMap<[u32; 2], Range<u32>>,
}

impl<'a> Slicer<'a> {
    pub fn new(heights: &'a [f32], step: f32) -> Self {
        Self { heights, step, vertices: Vec::new(), triangles: Vec::new(), edges: FxHashMap::default() }
    }

    /// The vertices inside the edge from the sample `low` up to `high`, or the vertex of a sample if they are one.
    fn vertices_on(&mut self, low: u32, high: u32) -> Range<u32> {
        let Self { heights, step, vertices, edges, .. } = self;
        let cut = || {
            let first = vertices.len() as u32;
            let [bottom, top] = [low, high].map(|sample| heights[sample as usize] / *step);
            let levels = (bottom + END_MARGIN).ceil() as i32..=(top - END_MARGIN).floor() as i32;
            let shares =
                levels.map(|level| (level as f32 - bottom) / (top - bottom)).chain((low == high).then_some(0.0));
            vertices.extend(shares.map(|share| EdgePoint { ends: [low, high], share }));
            first..vertices.len() as u32
        };
        edges.entry([low, high]).or_insert_with(cut).clone()
    }

    fn height_of(&self, vertex: u32) -> f32 {
        let EdgePoint { ends, share } = self.vertices[vertex as usize];
        let [low, high] = ends.map(|sample| self.heights[sample as usize]);
        low + (high - low) * share
    }

    /// Adds the triangle of these three samples, in rows. They keep its winding.
    pub fn add(&mut self, corners: [u32; 3]) {
        let mut order = [0, 1, 2];
        order.sort_by(|&a, &b| self.heights[corners[a] as usize].total_cmp(&self.heights[corners[b] as usize]));
        let is_reversed = (order[0] + 1) % 3 != order[1];
        let [low, middle, high] = order.map(|corner| corners[corner]);
        let [bottom, top] = [low, high].map(|sample| self.vertices_on(sample, sample).start);

        // Two chains lead from the bottom to the top: one along the longest rise, and one through the middle corner.
        let mut straight = self.vertices_on(low, high).peekable();
        let bent = [(low, middle), (middle, middle), (middle, high)].map(|(from, to)| self.vertices_on(from, to));
        let mut bent = bent.into_iter().flatten().peekable();
        let (mut on_straight, mut on_bent) = (bottom, bent.next().unwrap_or(bottom));
        let add = |slicer: &mut Self, [a, b, c]: [u32; 3]| {
            slicer.triangles.push(if is_reversed { [a, c, b] } else { [a, b, c] });
        };
        loop {
            let takes_straight = match (straight.peek(), bent.peek()) {
                (Some(&first), Some(&second)) => {
                    on_straight == bottom || self.height_of(first) <= self.height_of(second)
                }
                (first, _) => first.is_some(),
            };
            let Some(next) = (if takes_straight { straight.next() } else { bent.next() }) else { break };
            add(self, [on_straight, on_bent, next]);
            *(if takes_straight { &mut on_straight } else { &mut on_bent }) = next;
        }
        add(self, [on_straight, on_bent, top]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use glam::Vec2;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(timberline_testing::seeded(200))]

        #[test]
        fn the_rows_cover_a_triangle_once_and_keep_its_winding(heights in prop::array::uniform3(-9.0_f32..9.0)) {
            let mut slicer = Slicer::new(&heights, 1.0);
            slicer.add([0, 1, 2]);
            let corners = [Vec2::ZERO, Vec2::X, Vec2::Y];
            let mut total = 0.0;
            for triangle in &slicer.triangles {
                let [a, b, c] = triangle.map(|vertex| {
                    let EdgePoint { ends, share } = slicer.vertices[vertex as usize];
                    corners[ends[0] as usize].lerp(corners[ends[1] as usize], share)
                });
                let area = (b - a).perp_dot(c - a);
                prop_assert!(area > 0.0);
                total += area;
                let rises = triangle.map(|vertex| slicer.height_of(vertex));
                let (low, high) = timberline_core::math::min_max(&rises);
                prop_assert!(high - low < 2.7);
            }
            prop_assert!((total - 1.0).abs() < 1e-4);
        }
    }
}

//! Trees, rocks and props, with their feet on the exported ground.

use super::{
    ground::{Block, Patch},
    lattice::Lattice,
    pipeline::in_order,
    plan::{Piece, Plan},
};
use crate::{
    forest::PlacedTree,
    terrain::{
        area::{Area, ChunkCoord, Places},
        field::{Field, height_in_quad},
    },
};
use glam::DVec2;
use std::io;

impl Plan {
    /// All that the export has of a chunk but its props.
    pub(super) fn placed_by_rule(&self, chunk: ChunkCoord) -> Vec<PlacedTree> {
        let mut things = if self.has_trees() { self.landscape.trees_in_chunk(chunk.x, chunk.z) } else { Vec::new() };
        things.extend(self.landscape.scattered_in(chunk, |_| self.has_scatter()));
        things
    }

    /// The height of each is that above the ground.
    pub(super) fn props_in(&self, area: Area) -> impl Iterator<Item = &PlacedTree> {
        self.landscape.residents.props.iter().filter(move |prop| self.has_props() && area.holds(prop.foot()))
    }
}

impl Piece<'_> {
    /// Gives `sink` each chunk's trees, rocks and props, standing on the exported mesh and measured from the export's origin.
    pub(super) fn stream_trees(
        &self,
        mut sink: impl FnMut(Vec<PlacedTree>) -> io::Result<()> + Send,
    ) -> io::Result<()> {
        if !self.plan.has_trees() && !self.plan.has_props() {
            return Ok(());
        }
        in_order(
            ChunkCoord::covering(self.lattice.area()),
            |chunk| self.seated_trees(chunk),
            |trees| {
                self.progress.advance(self.plan.work_per_chunk_of_trees())?;
                sink(trees)
            },
        )
    }

    fn seated_trees(&self, chunk: ChunkCoord) -> Vec<PlacedTree> {
        let plan = self.plan;
        let by_rule = plan.placed_by_rule(chunk).into_iter().map(|tree| (tree, 0.0));
        let mut lifted: Vec<_> = by_rule.chain(plan.props_in(chunk.area()).map(|prop| (*prop, prop.y))).collect();
        if plan.options.max_error.is_some() {
            lifted.sort_by(|a, b| a.0.z.total_cmp(&b.0.z));
        }
        let (mut trees, lifts): (Vec<_>, Vec<f32>) = lifted.into_iter().unzip();
        let of_chunk = Lattice::new([chunk.x, chunk.z], [1, 1], plan.options.resolution);
        let lattice = if plan.format.is_heightmap() { self.lattice } else { of_chunk };
        match plan.options.max_error {
            Some(_) if trees.is_empty() => {}
            Some(_) => {
                for block in Block::all(lattice, true) {
                    let patch = Patch::new(&plan.landscape, &lattice, block, plan.options.max_error, false);
                    seat(&mut trees, &patch.field, &patch.triangles);
                }
            }
            None => {
                let place = |tree: &PlacedTree| (tree.foot() - lattice.area().min) / lattice.spacing()[0];
                let corners = |axis: usize, steps: [i64; 4]| -> Vec<f64> {
                    trees
                        .iter()
                        .flat_map(|tree| steps.map(|step| lattice.position(axis, place(tree)[axis] as i64 + step)))
                        .collect()
                };
                let heights = plan
                    .landscape
                    .terrain
                    .heights(Places::Points { xs: &corners(0, [0, 1, 0, 1]), zs: &corners(1, [0, 0, 1, 1]) });
                for (tree, &quad) in trees.iter_mut().zip(heights.as_chunks().0) {
                    tree.y = height_in_quad(quad, place(tree).x.fract() as f32, place(tree).y.fract() as f32);
                }
            }
        }
        let moved = |(tree, lift): (PlacedTree, f32)| PlacedTree {
            x: tree.x - plan.origin.x,
            y: tree.y + lift,
            z: tree.z - plan.origin.y,
            ..tree
        };
        trees.into_iter().zip(lifts).map(moved).collect()
    }
}

/// Stands `trees`, which are sorted from north to south, on triangles between the samples of `field`.
pub fn seat(trees: &mut [PlacedTree], field: &Field, triangles: &[[u32; 3]]) {
    let width = field.xs.len();
    for triangle in triangles {
        let samples = triangle.map(|vertex| vertex as usize);
        let [a, b, c] = samples.map(|sample| DVec2::new(field.xs[sample % width], field.zs[sample / width]));
        let [at_a, at_b, at_c] = samples.map(|sample| field.heights[sample]);
        let first = trees.partition_point(|tree| tree.z < a.y.min(b.y).min(c.y));
        let south = a.y.max(b.y).max(c.y);
        let area = (b - a).perp_dot(c - a);
        for tree in trees[first..].iter_mut().take_while(|tree| tree.z <= south) {
            let s = (tree.foot() - a).perp_dot(c - a) / area;
            let t = (b - a).perp_dot(tree.foot() - a) / area;
            if s.min(t).min(1.0 - s - t) > -1e-9 {
                tree.y = at_a + (at_b - at_a) * s as f32 + (at_c - at_a) * t as f32;
            }
        }
    }
}

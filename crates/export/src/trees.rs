//! Trees, rocks and props, with their feet on the exported ground.

use crate::{
    ground::{Block, Patch},
    lattice::Lattice,
    pipeline::in_order,
    plan::{OutputFile, Plan},
};
use glam::DVec2;
use std::io;
use timberline_terrain::{
    Terrain,
    area::{Area, ChunkCoord, SamplePoints},
    heightfield::height_in_quad,
};
use timberline_world::Instance;

impl Plan {
    /// All that the export has of a chunk but its props.
    pub(super) fn placed_by_rule(&self, chunk: ChunkCoord) -> Vec<Instance> {
        let mut things = if self.has_trees() { self.landscape.tree_instances(chunk) } else { Vec::new() };
        things.extend(self.landscape.scattered_in(chunk, |_| self.has_scatter()));
        things
    }

    /// The height of each is that above the ground.
    pub(super) fn props_in(&self, area: Area) -> impl Iterator<Item = &Instance> {
        self.landscape.model_registry.props.iter().filter(move |prop| self.has_props() && area.holds(prop.foot()))
    }
}

impl OutputFile<'_> {
    /// Gives `sink` each chunk's trees, rocks and props, standing on the exported mesh and measured from the export's origin.
    pub(super) fn stream_trees(&self, mut sink: impl FnMut(Vec<Instance>) -> io::Result<()> + Send) -> io::Result<()> {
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

    fn seated_trees(&self, chunk: ChunkCoord) -> Vec<Instance> {
        let plan = self.plan;
        let by_rule = plan.placed_by_rule(chunk).into_iter().map(|tree| (tree, 0.0));
        let mut lifted: Vec<_> = by_rule.chain(plan.props_in(chunk.area()).map(|prop| (*prop, prop.y))).collect();
        if plan.options.max_error.is_some() {
            lifted.sort_by(|a, b| a.0.z.total_cmp(&b.0.z));
        }
        let (mut trees, lifts): (Vec<_>, Vec<f32>) = lifted.into_iter().unzip();
        let of_chunk = Lattice::new([chunk.x, chunk.z], [1, 1], plan.options.resolution);
        let lattice = if plan.format.is_heightmap() { self.lattice } else { of_chunk };
        // A reduced mesh has no triangle for a prop that stands over a cave's mouth, so that keeps this height.
        seat_on_lattice(&mut trees, &plan.landscape.terrain, &lattice);
        if plan.options.max_error.is_some() && !trees.is_empty() {
            for block in Block::all(lattice, true) {
                let patch = Patch::new(&plan.landscape, &lattice, block, plan.options.max_error, false);
                seat(&mut trees, &patch.triangles, |vertex| (patch.point(vertex), patch.height(vertex)));
            }
        }
        let moved = |(tree, lift): (Instance, f32)| Instance {
            x: tree.x - plan.origin.x,
            y: tree.y + lift,
            z: tree.z - plan.origin.y,
            ..tree
        };
        trees.into_iter().zip(lifts).map(moved).collect()
    }
}

/// Stands `trees` on the mesh of all the samples of `lattice`.
fn seat_on_lattice(trees: &mut [Instance], terrain: &Terrain, lattice: &Lattice) {
    let place = |tree: &Instance| (tree.foot() - lattice.area().min) / lattice.spacing()[0];
    let corners = |axis: usize, steps: [i64; 4]| -> Vec<f64> {
        trees
            .iter()
            .flat_map(|tree| steps.map(|step| lattice.position(axis, place(tree)[axis] as i64 + step)))
            .collect()
    };
    let heights =
        terrain.heights(SamplePoints::Points { xs: &corners(0, [0, 1, 0, 1]), zs: &corners(1, [0, 0, 1, 1]) });
    for (tree, &quad) in trees.iter_mut().zip(heights.as_chunks().0) {
        tree.y = height_in_quad(quad, place(tree).x.fract() as f32, place(tree).y.fract() as f32);
    }
}

/// Stands `trees`, which are sorted from north to south, on `triangles`. `corner` gives a vertex's place and height.
pub fn seat(trees: &mut [Instance], triangles: &[[u32; 3]], corner: impl Fn(u32) -> (DVec2, f32)) {
    for triangle in triangles {
        let [(a, at_a), (b, at_b), (c, at_c)] = triangle.map(&corner);
        let first = trees.partition_point(|tree| tree.z < a.y.min(b.y).min(c.y));
        let south = a.y.max(b.y).max(c.y);
        let area = (b - a).perp_dot(c - a);
        for tree in trees[first..].iter_mut().take_while(|tree| tree.z <= south) {
            let s = (tree.foot() - a).perp_dot(c - a) / area;
            let t = (b - a).perp_dot(tree.foot() - a) / area;
            if [s, t, 1.0 - s - t].iter().all(|&share| share > -1e-9) {
                tree.y = at_a + (at_b - at_a) * s as f32 + (at_c - at_a) * t as f32;
            }
        }
    }
}

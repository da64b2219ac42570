//! Finds the trees, rocks and props of a region, and stands them on the exported ground.

use crate::{
    ground::{Patch, QuadRect},
    lattice::Lattice,
    output_file::OutputFile,
    parallel::map_in_order,
    plan::Plan,
};
use glam::DVec2;
use std::io;
use timberline_terrain::{
    Terrain,
    area::{Area, ChunkCoord, SamplePoints},
    heightfield::height_in_quad,
};
use timberline_world::Instance;

/// The columns that a table gains if anything in it may lean: the direction in which the top of each instance points.
pub const TILT_COLUMNS: &str = ",up_x,up_y,up_z";

/// The trees and the scattered rocks and plants that the export has in `chunk`.
pub fn trees_and_scatter_in(plan: &Plan, chunk: ChunkCoord) -> Vec<Instance> {
    let mut instances = if plan.has_trees() { plan.landscape.tree_instances(chunk) } else { Vec::new() };
    instances.extend(plan.landscape.scattered_in(chunk, |_| plan.has_scatter()));
    instances
}

/// The props that the export has in `area`. The y of each is its height above the ground.
pub fn props_in(plan: &Plan, area: Area) -> impl Iterator<Item = &Instance> {
    plan.landscape.model_registry.props.iter().filter(move |prop| plan.has_props() && area.contains(prop.base_xz()))
}

/// Gives `sink` the trees, rocks and props of each chunk. They stand on the exported mesh, and their positions are
/// measured from the export's origin.
pub fn stream_instances(
    output: &OutputFile,
    mut sink: impl FnMut(Vec<Instance>) -> io::Result<()> + Send,
) -> io::Result<()> {
    if !output.plan.has_trees() && !output.plan.has_props() {
        return Ok(());
    }
    map_in_order(
        ChunkCoord::covering(output.lattice.area()),
        |chunk| instances_on_ground(output, chunk),
        |instances| {
            output.progress.advance(output.plan.work_per_chunk_of_instances())?;
            sink(instances)
        },
    )
}

/// The trees, rocks and props of one chunk, as [`stream_instances`] gives them.
pub fn instances_on_ground(output: &OutputFile, chunk: ChunkCoord) -> Vec<Instance> {
    let plan = output.plan;
    let generated = trees_and_scatter_in(plan, chunk).into_iter().map(|instance| (instance, 0.0));
    let mut with_offsets: Vec<_> =
        generated.chain(props_in(plan, chunk.area()).map(|prop| (plan.landscape.leaned(*prop), prop.y))).collect();
    if plan.options.max_error.is_some() {
        with_offsets.sort_by(|a, b| a.0.z.total_cmp(&b.0.z));
    }
    let (mut instances, offsets): (Vec<_>, Vec<f32>) = with_offsets.into_iter().unzip();
    let of_chunk = Lattice::new([chunk.x, chunk.z], [1, 1], plan.options.resolution);
    let lattice = if plan.capabilities.heightmap { output.lattice } else { of_chunk };
    // This comes first even for a reduced mesh, which has no triangle under a prop that stands over a cave's mouth.
    snap_to_lattice(&mut instances, &plan.landscape.terrain, &lattice);
    if plan.options.max_error.is_some() && !instances.is_empty() {
        for rect in QuadRect::all(lattice, true) {
            let patch = Patch::new(&plan.landscape, &lattice, rect, plan.options.max_error, false);
            snap_to_triangles(&mut instances, &patch.triangles, |vertex| (patch.point(vertex), patch.height(vertex)));
        }
    }
    let moved = |(instance, offset): (Instance, f32)| Instance {
        x: instance.x - plan.origin.x,
        y: instance.y + offset,
        z: instance.z - plan.origin.y,
        ..instance
    };
    instances.into_iter().zip(offsets).map(moved).collect()
}

/// Sets the heights of `instances` to those of the full, unreduced mesh of `lattice`.
fn snap_to_lattice(instances: &mut [Instance], terrain: &Terrain, lattice: &Lattice) {
    let in_quads = |instance: &Instance| (instance.base_xz() - lattice.area().min) / lattice.spacing()[0];
    let corners = |axis: usize, steps: [i64; 4]| -> Vec<f64> {
        instances
            .iter()
            .flat_map(|instance| steps.map(|step| lattice.position(axis, in_quads(instance)[axis] as i64 + step)))
            .collect()
    };
    let heights =
        terrain.heights(SamplePoints::Points { xs: &corners(0, [0, 1, 0, 1]), zs: &corners(1, [0, 0, 1, 1]) });
    for (instance, &quad) in instances.iter_mut().zip(heights.as_chunks().0) {
        instance.y = height_in_quad(quad, in_quads(instance).x.fract() as f32, in_quads(instance).y.fract() as f32);
    }
}

/// Sets the heights of `instances`, which must be sorted from north to south, to those of `triangles`. `corner` gives a
/// vertex's x and z, and its height.
pub fn snap_to_triangles(instances: &mut [Instance], triangles: &[[u32; 3]], corner: impl Fn(u32) -> (DVec2, f32)) {
    for triangle in triangles {
        let [(a, at_a), (b, at_b), (c, at_c)] = triangle.map(&corner);
        let first = instances.partition_point(|instance| instance.z < a.y.min(b.y).min(c.y));
        let south = a.y.max(b.y).max(c.y);
        let area = (b - a).perp_dot(c - a);
        for instance in instances[first..].iter_mut().take_while(|instance| instance.z <= south) {
            let s = (instance.base_xz() - a).perp_dot(c - a) / area;
            let t = (b - a).perp_dot(instance.base_xz() - a) / area;
            if [s, t, 1.0 - s - t].iter().all(|&share| share > -1e-9) {
                instance.y = at_a + (at_b - at_a) * s as f32 + (at_c - at_a) * t as f32;
            }
        }
    }
}

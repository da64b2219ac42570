//! Blocks as a closed solid. Their faces are not merged, since a slicer wants every edge to meet exactly one other.

use super::facets::{PrintBed, write_facets};
use crate::{
    blocks::region::{SQUARE, stream_blocks},
    output_file::OutputFile,
};
use glam::{IVec3, Vec3, Vec3Swizzles};
use timberline_core::{Result, files::StagedFiles};
use timberline_world::blocks::{
    faces::{BlockFace, FaceFinder, Facing},
    grid::BlockGrid,
    kinds::WATER,
    voxelizer::Voxelizer,
};

/// Stages the solid. `lowest` is the height of the lowest ground or cave, in metres.
pub fn write_block_solid(output: &OutputFile, lowest: f32, staged: &mut StagedFiles) -> Result<()> {
    let voxelizer = Voxelizer::of(&output.plan.landscape);
    let bed = PrintBed::new(output);
    let whole = output.lattice.area();
    // The floor lies two levels lower, since a river may take one more block from the ground.
    let bottom = voxelizer.lattice.level_above(lowest - bed.base / bed.scale as f32) - 2;
    let encode = |_, mut grid: BlockGrid| {
        grid.replace(WATER, voxelizer.kinds.nearest_ground(0, Vec3::ONE));
        let finder = FaceFinder::whole(&voxelizer, &grid);
        let mut faces = finder.all_faces();
        let [min, max] = [grid.first, grid.first + grid.counts].map(|column| grid.lattice.corner(column));
        let is_on_rim = [min.x == whole.min.x, min.y == whole.min.y, max.x == whole.max.x, max.y == whole.max.y];
        for (facing, _) in Facing::SIDES.into_iter().zip(is_on_rim).filter(|(_, is_on_rim)| *is_on_rim) {
            finder.add_skirt(facing, bottom, &mut faces);
        }
        let position = |corner: Vec3| {
            let size = f64::from(grid.lattice.size);
            let ground = grid.lattice.corner(grid.first) + corner.xz().as_dvec2() * size;
            bed.under(ground).with_z((f64::from(corner.y - bottom as f32) * size * bed.scale) as f32)
        };
        let is_solid = |block: IVec3| {
            let run = grid.runs(block.xz()).iter().find(|run| block.y < run.top);
            whole.contains(grid.lattice.centre(grid.first + block.xz())) && run.is_some_and(|run| run.is_opaque())
        };
        let mut facets = Vec::new();
        for square in faces.iter().flat_map(single_blocks) {
            let ring: Vec<_> = outline(&square, is_solid).into_iter().map(position).collect();
            if let [left, right, top_right, top_left] = ring[..] {
                facets.extend([[left, right, top_left], [top_left, right, top_right]]);
            } else {
                let middle = position(square.min.as_vec3() + 0.5 + 0.5 * square.facing.normal().as_vec3());
                facets.extend((0..ring.len()).map(|at| [ring[at], ring[(at + 1) % ring.len()], middle]));
            }
            facets.extend((square.min.y == bottom).then(|| [ring[1], ring[0], bed.floor_centre]));
        }
        facets
    };
    write_facets(output, staged, |sink| {
        stream_blocks(output, &voxelizer, (SQUARE, false), encode, |facets| sink(&facets))
    })
}

/// Splits a merged face into the faces of single blocks.
fn single_blocks(face: &BlockFace) -> impl Iterator<Item = BlockFace> {
    let BlockFace { min, max, .. } = *face;
    let columns = (min.z..max.z).flat_map(move |z| (min.x..max.x).map(move |x| (x, z)));
    let blocks = columns.flat_map(move |(x, z)| (min.y..max.y).map(move |y| IVec3::new(x, y, z)));
    blocks.map(|min| BlockFace { min, max: min + 1, ..*face })
}

/// The corners of one block's face, anticlockwise from its bottom left. Where the block touches another along an edge
/// only, that edge is dented in its middle. Otherwise four faces would share it, and the solid would not be manifold.
fn outline(square: &BlockFace, is_solid: impl Fn(IVec3) -> bool) -> Vec<Vec3> {
    /// The depth of the dent, as a share of the block's side.
    const DENT: f32 = 0.02;
    let [left, right, top_left, top_right] = square.corners();
    let [rightward, upward] = square.facing.axes();
    let normal = square.facing.normal();
    let mut ring = Vec::new();
    for (corner, way) in [(left, -upward), (right, rightward), (top_right, upward), (top_left, -rightward)] {
        ring.push(corner.as_vec3());
        if is_solid(square.min + way + normal) && !is_solid(square.min + way) {
            ring.push(square.min.as_vec3() + 0.5 + (0.5 - DENT) * (way + normal).as_vec3());
        }
    }
    ring
}

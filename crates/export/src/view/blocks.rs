//! A view of a world of blocks. As in the viewport, the blocks are larger further from the camera.

use super::layout::ViewTile;
use crate::{
    blocks::{
        mesh::{BlockMesher, BlockMeshes},
        region::{voxel_request, voxelize},
    },
    parallel::map_in_order,
    plan::Plan,
    static_meshes::StaticMeshes,
    water::WaterMesh,
};
use std::io;
use timberline_core::Progress;
use timberline_world::blocks::{
    faces::{BlockFace, FaceFinder, Facing},
    grid::BlockGrid,
    voxelizer::{VoxelRequest, Voxelizer},
};

/// The blocks along a tile's side.
pub const TILE_BLOCKS: f64 = 64.0;

/// The skirts that hide the cracks between tiles reach this many blocks below a tile's lowest block.
const SKIRT: i32 = 3;

/// The blocks of `tile` and their faces. A side gets a skirt unless `all` has a neighbour of the same size there.
pub fn voxelize_tile(
    plan: &Plan,
    voxelizer: &Voxelizer,
    tile: &ViewTile,
    all: &[ViewTile],
) -> (BlockGrid, Vec<BlockFace>) {
    let size = (tile.side() / TILE_BLOCKS) as f32;
    let grid = voxelize(plan, voxelizer, VoxelRequest { size, ..voxel_request(plan, tile.area) });
    let finder = FaceFinder::whole(voxelizer, &grid);
    let mut faces = finder.all_faces();
    let bottom = grid.levels().start - SKIRT;
    for facing in Facing::SIDES {
        let normal = facing.normal().as_dvec3();
        let beyond = tile.area.centre() + glam::DVec2::new(normal.x, normal.z) * tile.side();
        if !all.iter().any(|other| other.area.centre() == beyond) {
            finder.add_skirt(facing, bottom, &mut faces);
        }
    }
    (grid, faces)
}

pub fn mesh_view_blocks(plan: &Plan, tiles: &[ViewTile], progress: &Progress) -> io::Result<StaticMeshes> {
    let mesher = BlockMesher::new(plan);
    let mut meshes = BlockMeshes::new();
    let mut mesh = WaterMesh::named("water");
    map_in_order(
        tiles.iter(),
        |tile| voxelize_tile(plan, &mesher.voxelizer, tile, tiles),
        |(grid, faces)| {
            mesher.add(&mut meshes, "blocks", &grid, &faces);
            mesher.add_water(&mut mesh, &grid, &faces);
            Ok(progress.advance(1)?)
        },
    )?;
    let meshes = meshes.into_values().collect();
    Ok(StaticMeshes { meshes, materials: mesher.materials()?, water: mesher.water(mesh), ..StaticMeshes::default() })
}

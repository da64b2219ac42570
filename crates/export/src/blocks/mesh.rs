//! Turns the faces of blocks into meshes, one for each material.

use super::{region::stream_blocks, textures::BlockMaterials};
use crate::{
    output_file::OutputFile,
    plan::Plan,
    static_meshes::{BakedMaterial, StaticMesh},
    water::{Water, WaterMesh},
};
use glam::{IVec3, Vec2, Vec3, Vec3Swizzles};
use std::{collections::BTreeMap, io};
use timberline_terrain::area::ChunkCoord;
use timberline_world::blocks::{
    faces::{BlockFace, FaceFinder, Facing},
    grid::BlockGrid,
    kinds::WATER,
    voxelizer::Voxelizer,
};

/// The most columns of blocks along a side of one mesh.
const MESH_SIDE: i32 = 512;

/// Meshes by the index of their material.
pub type BlockMeshes = BTreeMap<usize, StaticMesh>;

pub struct BlockMesher<'a> {
    plan: &'a Plan,
    pub voxelizer: Voxelizer,
    materials: BlockMaterials,
}

impl<'a> BlockMesher<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let world = &plan.landscape.world;
        let voxelizer = Voxelizer::of(&plan.landscape);
        Self { plan, materials: BlockMaterials::new(&voxelizer.kinds, &world.species_names()), voxelizer }
    }

    pub fn materials(&self) -> io::Result<Vec<BakedMaterial>> {
        self.materials.bake(&self.voxelizer.kinds)
    }

    fn position(&self, grid: &BlockGrid, corner: IVec3) -> Vec3 {
        let ground = (grid.lattice.corner(grid.first + corner.xz()) - self.plan.origin).as_vec2();
        Vec3::new(ground.x, grid.lattice.height(corner.y), ground.y)
    }

    /// Adds each of `faces`, except those of water, to the mesh of its material. A new mesh's name starts with
    /// `prefix`.
    pub fn add(&self, meshes: &mut BlockMeshes, prefix: &str, grid: &BlockGrid, faces: &[BlockFace]) {
        // A view's distant blocks are larger than the artist's. Soil on the side of every step there would turn green
        // hills brown, so those get no grass fringe.
        let has_fringes = grid.lattice.size == self.voxelizer.lattice.size;
        for face in faces.iter().filter(|face| face.appearance.kind != WATER) {
            let kind = face.appearance.kind;
            let material = match face.facing {
                Facing::Down if self.voxelizer.kinds[kind].has_fringe() => self.voxelizer.kinds[kind].subsoil.into(),
                facing if facing.is_side() && has_fringes => self.materials.of_sides(kind),
                _ => kind.into(),
            };
            let named = || StaticMesh {
                name: format!("{prefix}_{}", self.materials.names[material]),
                material,
                ..StaticMesh::default()
            };
            let mesh = meshes.entry(material).or_insert_with(named);
            let first = mesh.positions.len() as u32;
            let [wide, high] = face.facing.axes().map(|axis| (face.max - face.min).dot(axis.abs()) as f32);
            mesh.positions.extend(face.corners().map(|corner| self.position(grid, corner)));
            mesh.uvs.extend([Vec2::new(0.0, high), Vec2::new(wide, high), Vec2::ZERO, Vec2::new(wide, 0.0)]);
            mesh.triangles.extend(two_triangles(first));
        }
    }

    pub fn add_water(&self, mesh: &mut WaterMesh, grid: &BlockGrid, faces: &[BlockFace]) {
        for face in faces.iter().filter(|face| face.appearance.kind == WATER) {
            mesh.triangles.extend(two_triangles(mesh.positions.len() as u32));
            mesh.positions.extend(face.corners().map(|corner| self.position(grid, corner)));
        }
    }

    /// The water of the blocks, or None if `mesh` is empty.
    pub fn water(&self, mesh: WaterMesh) -> Option<Water> {
        let sea = &self.plan.landscape.world.sea;
        let top_of_sea = sea.surface() + 0.5 * self.voxelizer.lattice.size;
        let inland = mesh.split_by_colour(self.plan, top_of_sea);
        (!inland.is_empty()).then_some(Water { colour: sea.deep_colour, sea: None, inland })
    }
}

/// The triangles of a face whose four vertices start at the index `first`.
fn two_triangles(first: u32) -> [[u32; 3]; 2] {
    [[first, first + 1, first + 2], [first + 2, first + 1, first + 3]]
}

/// Gives `sink` the meshes of a file's blocks, one square of columns at a time.
pub fn stream_block_meshes(
    output: &OutputFile,
    mut sink: impl FnMut(&StaticMesh) -> io::Result<()> + Send,
) -> io::Result<()> {
    let mesher = BlockMesher::new(output.plan);
    let build = |number: usize, grid: BlockGrid| {
        let corner = grid.lattice.corner(grid.first);
        let chunk @ ChunkCoord { x, z } = ChunkCoord::containing(corner);
        let prefix =
            if chunk.area().min == corner { format!("blocks_{x}_{z}") } else { format!("blocks_{x}_{z}_{number}") };
        let mut meshes = BlockMeshes::new();
        mesher.add(&mut meshes, &prefix, &grid, &FaceFinder::whole(&mesher.voxelizer, &grid).all_faces());
        meshes
    };
    stream_blocks(output, &mesher.voxelizer, (MESH_SIDE, true), build, |meshes| meshes.values().try_for_each(&mut sink))
}

/// The water of a file of blocks, or None if there is no water or the export leaves it out.
pub fn block_water(output: &OutputFile) -> io::Result<Option<Water>> {
    if !output.plan.has_water() || !output.plan.world_has_water() {
        return Ok(None);
    }
    let mesher = BlockMesher::new(output.plan);
    let mut mesh = WaterMesh::named("water");
    let find = |_, grid: BlockGrid| (FaceFinder::whole(&mesher.voxelizer, &grid).all_faces(), grid);
    stream_blocks(output, &mesher.voxelizer, (MESH_SIDE, false), find, |(faces, grid)| {
        mesher.add_water(&mut mesh, &grid, &faces);
        Ok(())
    })?;
    Ok(mesher.water(mesh))
}

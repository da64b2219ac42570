//! Meshes and textures in memory, for a program that builds them from a world while it runs.

use crate::{
    ground::{Patch, QuadRect},
    lattice::Lattice,
    models::{Model, ModelStyle, prepare_colours},
};
use timberline_core::{Error, Result, bitmap::Bitmap};
use timberline_models::tree::{atlas::Atlas, mesh::Detail};
use timberline_terrain::area::{CHUNK_REACH, ChunkCoord};
use timberline_world::{Landscape, model_registry::RegisteredModel};

/// The most quads along a side of a chunk's mesh. It then has 34 million triangles.
const MAX_RESOLUTION: u32 = 4096;

/// The meshes and the textures of a model are as in a GLB of one tree.
const STYLE: ModelStyle = ModelStyle {
    leaf_backs: true,
    brightest_tint: false,
    brightened: false,
    shaded: false,
    for_unity: false,
    raised_alpha: true,
};

/// A triangle mesh, in metres, with x east, y up and z south. All lists but the triangles have an entry for each vertex.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// The positions, measured from a chunk's north-west corner at a height of 0, or from a model's base.
    pub positions: Vec<[f32; 3]>,
    /// The unit normals.
    pub normals: Vec<[f32; 3]>,
    /// The texture coordinates, from the top left. The ground's run from 0 to 1 across its chunk.
    pub uvs: Vec<[f32; 2]>,
    /// The sRGB colours, from 0 to 1: the ground's own, or those that multiply a model's texture.
    pub colours: Vec<[f32; 3]>,
    /// The indices of each triangle's vertices, anticlockwise as seen from the front.
    pub triangles: Vec<[u32; 3]>,
    /// The triangles that use each of a model's [textures](model_textures). This is empty for the ground.
    pub parts: Vec<std::ops::Range<usize>>,
}

/// A picture with four bytes for each pixel: red, green, blue and alpha.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Image {
    /// The number of pixels in a row.
    pub width: usize,
    /// The number of rows.
    pub height: usize,
    /// The rows, from the top.
    pub bytes: Vec<u8>,
}

/// The material of one part of a model.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ModelTextures {
    /// The sRGB colour. Pixels whose alpha is under 128 are to be cut out.
    pub colour: Image,
    /// The normal map, in tangent space with green up.
    pub normal: Image,
    /// The roughness, from 0 to 1.
    pub roughness: f32,
    /// How metallic the surface is, from 0 to 1.
    pub metal: f32,
}

/// The ground of the chunk `x`, `z`, with the walls of its caves and arches.
///
/// `resolution` is the number of quads along a side, from 1 to 4096; 512 is one per metre. With a `max_error`, the mesh
/// has as few triangles as keep it within that many metres of the full one. Neighbours that are built alike meet
/// without cracks.
pub fn ground_mesh(landscape: &Landscape, x: i32, z: i32, resolution: u32, max_error: Option<f32>) -> Result<Mesh> {
    let chunk = ChunkCoord { x, z };
    check_ground(chunk, resolution, max_error).map_err(Error::Usage)?;
    let lattice = Lattice::new([x, z], [1, 1], resolution);
    let whole = QuadRect { columns: 0..resolution.into(), rows: 0..resolution.into() };
    let patch = Patch::new(landscape, &lattice, whole, max_error, true);
    let positions = patch.positions(chunk.area().min);
    let rock_colour = landscape.world.surface.rock.colour.0;
    let mut mesh = Mesh::default();
    let mut indices = vec![None; positions.len()];
    let mut add = |vertex: u32| {
        *indices[vertex as usize].get_or_insert_with(|| {
            let (column, row) = patch.cell(vertex);
            let is_wall = patch.cave_vertex(vertex).is_some_and(|own| !own.is_on_ground);
            mesh.positions.push(positions[vertex as usize].into());
            mesh.normals.push(patch.normal(vertex));
            mesh.uvs.push(patch.uv(vertex, &lattice));
            mesh.colours.push(if is_wall { rock_colour } else { patch.colours[row * patch.field.xs.len() + column] });
            mesh.positions.len() as u32 - 1
        })
    };
    let walls = patch.cave_mesh.iter().flat_map(|cave_mesh| &cave_mesh.rock);
    mesh.triangles = patch.triangles.iter().chain(walls).map(|triangle| triangle.map(&mut add)).collect();
    Ok(mesh)
}

fn check_ground(chunk: ChunkCoord, resolution: u32, max_error: Option<f32>) -> std::result::Result<(), String> {
    if !chunk.is_in_world() {
        let (ChunkCoord { x, z }, last) = (chunk, CHUNK_REACH - 1);
        return Err(format!("chunk {x},{z} is outside the world, whose chunks run from -{CHUNK_REACH} to {last}"));
    }
    if !(1..=MAX_RESOLUTION).contains(&resolution) {
        return Err(format!("the resolution is {resolution}; it must be from 1 to {MAX_RESOLUTION}"));
    }
    match max_error.filter(|error| !(0.0..=10_000.0).contains(error)) {
        Some(error) => Err(format!("the largest error is {error}; it must be from 0 to 10000 metres")),
        None => Ok(()),
    }
}

fn registered(landscape: &Landscape, model: usize) -> Result<&RegisteredModel> {
    let all = &landscape.model_registry.all;
    all.get(model).ok_or_else(|| Error::Usage(format!("there is no model {model}; the world has {}", all.len())))
}

/// The mesh of one `variant` of the model with this index in [`Landscape::model_names`]. Leaves have a face on each
/// side, so back faces can be culled on a tree.
pub fn model_mesh(landscape: &Landscape, model: usize, variant: usize, detail: Detail) -> Result<Mesh> {
    let registered = registered(landscape, model)?;
    let count = registered.source.variant_count();
    if variant >= count {
        return Err(Error::Usage(format!("`{}` has no variant {variant}; it has {count}", registered.name)));
    }
    let mesh = Model::levels(registered, model, variant, &[detail], STYLE, "").remove(0).mesh;
    let vertices = || mesh.vertices.iter();
    let starts = [&[0], &mesh.part_starts[..], &[mesh.triangles.len()]].concat();
    Ok(Mesh {
        positions: vertices().map(|vertex| vertex.position.into()).collect(),
        normals: vertices().map(|vertex| vertex.normal.into()).collect(),
        uvs: vertices().map(|vertex| vertex.uv.into()).collect(),
        colours: vertices().map(|vertex| vertex.srgb().into()).collect(),
        parts: starts.windows(2).map(|pair| pair[0]..pair[1]).collect(),
        triangles: mesh.triangles,
    })
}

/// The textures of each [part](Mesh::parts) of the model with this index in [`Landscape::model_names`]. All its variants
/// share them, and leaves have the middle of their tints.
pub fn model_textures(landscape: &Landscape, model: usize) -> Result<Vec<ModelTextures>> {
    let registered = registered(landscape, model)?;
    let image = |Bitmap { width, height, texels }| Image { width, height, bytes: texels.into_flattened() };
    let textures = |Atlas { mut colour, normal, finish }| {
        prepare_colours(&mut colour, registered, STYLE);
        colour.raise_alpha_for_mips();
        ModelTextures { colour: image(colour), normal: image(normal), roughness: finish.roughness, metal: finish.metal }
    };
    Ok(registered.source.textures().into_iter().map(textures).collect())
}

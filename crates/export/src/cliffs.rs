//! Cliffs, as textured meshes that stand in front of the ground's steep walls.

use crate::{
    ground::QuadRect,
    lattice::Lattice,
    output_file::OutputFile,
    parallel::map_in_order,
    plan::Plan,
    rock_mesh::{RockSurface, rock_material},
    static_meshes::{BakedMaterial, StaticMesh},
};
use glam::{DVec3, Vec3};
use std::io;
use timberline_core::colour::to_linear;
use timberline_terrain::{cliffs::CliffMesh, heightfield::Heightfield, strokes::Material};
use timberline_world::surface::tuning::CLIFF_TONE;

/// The name of the cliffs' material, and the start of their meshes' names.
pub const NAME: &str = "cliffs";

/// Vertex colours can only darken a texture. So with them, it is this grey, in sRGB.
const TINTED_TEXTURE: f32 = 0.78;

/// The texture is enlarged by this factor for each metre between the vertices.
const TEXTURE_SCALE_PER_STEP: f32 = 2.0;

pub fn cliff_material(plan: &Plan) -> io::Result<BakedMaterial> {
    let colour = match plan.mesh_capabilities.has_vertex_tints() {
        true => Vec3::splat(TINTED_TEXTURE),
        false => plan.landscape.painter().palette.colour_of(Material::Rock as usize),
    };
    rock_material(plan, NAME, colour)
}

/// The cliffs over every `stride`th sample of `field`. The mesh is empty if there are none. With a `max_error`, in
/// metres, it is simplified.
pub fn cliff_mesh(plan: &Plan, field: &Heightfield, stride: usize, max_error: Option<f32>) -> StaticMesh {
    let landscape = &plan.landscape;
    let mut mesh = StaticMesh::default();
    let Some(CliffMesh { vertices, triangles }) =
        CliffMesh::new(&landscape.terrain, landscape.solid.as_ref(), field, stride)
    else {
        return mesh;
    };
    let colours = landscape.painter().colours(field);
    let tint = |vertex: usize| {
        let vertex = &vertices[vertex];
        let colour =
            vertex.on_edge.blend(|sample| Vec3::from(colours[sample])) * (1.0 + CLIFF_TONE * vertex.shape.tone);
        (colour.map(to_linear) / to_linear(TINTED_TEXTURE)).min(Vec3::ONE)
    };
    let moved = vertices.iter().map(|vertex| (vertex.ground + vertex.shape.offset.as_dvec2(), vertex.height));
    let surface = RockSurface {
        points: moved.map(|(ground, height)| DVec3::new(ground.x, height.into(), ground.y)).collect(),
        normals: vertices.iter().map(|vertex| vertex.shape.normal).collect(),
        texture_scale: f64::from(TEXTURE_SCALE_PER_STEP * field.spacing * stride as f32).max(1.0),
        tint: &tint,
    };
    surface.add_to(&mut mesh, plan, &triangles, max_error);
    mesh
}

/// The cliffs of one rectangle of a region's `lattice`.
pub fn cliffs_in(plan: &Plan, lattice: &Lattice, QuadRect { columns, rows }: &QuadRect) -> StaticMesh {
    let field = lattice.field(&plan.landscape.terrain, columns.start..columns.end + 1, rows.start..rows.end + 1);
    cliff_mesh(plan, &field, 1, plan.options.max_error)
}

/// Gives `sink` the meshes of a file's cliffs, about a chunk at a time. The scene's `materials` must include the
/// [`cliff_material`].
pub fn stream_cliffs(
    output: &OutputFile,
    materials: &[BakedMaterial],
    mut sink: impl FnMut(&StaticMesh) -> io::Result<()> + Send,
) -> io::Result<()> {
    let material = materials.iter().position(|material| material.name == NAME).unwrap_or(0);
    let build = |(number, rect): (usize, QuadRect)| {
        let [x, z] = output.lattice.first;
        let name = if number == 0 { format!("{NAME}_{x}_{z}") } else { format!("{NAME}_{x}_{z}_{number}") };
        (StaticMesh { name, material, ..cliffs_in(output.plan, &output.lattice, &rect) }, rect.quads())
    };
    map_in_order(QuadRect::squares(output.lattice).enumerate(), build, |(mesh, quads)| {
        output.progress.advance(quads)?;
        if mesh.triangles.is_empty() { Ok(()) } else { sink(&mesh) }
    })
}

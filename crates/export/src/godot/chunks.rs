//! The scene of each chunk of a level.

use super::{
    ground::ChunkGround,
    level::{Level, WORK_PER_SAMPLE, chunk_name, chunk_path},
    mesh::{Surface, array_mesh},
    node::Node,
    resource::{Resource, Value},
};
use crate::{
    bridges::bridges_in, caves::stream_caves, cliffs::stream_cliffs, instances::instances_on_ground, lattice::Lattice,
    output_file::OutputFile, parallel::map_in_order, static_meshes::StaticMesh, water::region_water,
};
use glam::{Vec3, Vec3Swizzles};
use std::io;
use timberline_core::{
    Progress, Result,
    colour::to_unorm8,
    files::{self, StagedFiles},
};
use timberline_terrain::{area::ChunkCoord, solid::cave_light::CaveLight};

impl Level<'_> {
    /// Stages the chunks that `output` covers.
    pub fn write_chunks(&self, output: &OutputFile, staged: &mut StagedFiles) -> Result<()> {
        self.create_folder(staged)?;
        let quads = output.lattice.quads[0] / u64::from(output.lattice.chunks[0]);
        let build = |chunk: ChunkCoord| {
            let lattice = Lattice::new([chunk.x, chunk.z], [1, 1], quads as u32);
            let path = chunk_path(output.plan, chunk);
            self.chunk_files(&OutputFile { plan: output.plan, lattice, path, progress: &Progress::default() }, chunk)
        };
        let mut written = Ok(());
        let built = map_in_order(ChunkCoord::covering(output.lattice.area()), build, |files| {
            output.progress.advance(quads * quads * WORK_PER_SAMPLE)?;
            written = files?.iter().try_for_each(|(name, bytes)| staged.write_bytes(&self.path(name), bytes));
            Ok(written.clone()?)
        });
        written.and(built.map_err(files::write_error(&output.path)))
    }

    /// The name and the bytes of each file of one chunk.
    fn chunk_files(&self, output: &OutputFile, chunk: ChunkCoord) -> io::Result<Vec<(String, Vec<u8>)>> {
        let name = chunk_name(chunk);
        let mut files = Vec::new();
        let ground = ChunkGround::new(output);
        let mut nodes = Vec::from(ground.nodes(self.kit, &name, &mut files));
        let instances = instances_on_ground(output, chunk);
        let (models, mut shapes) = self.instance_nodes(&instances, chunk.area().min - output.plan.origin);
        nodes.push(models);
        shapes.push(ground.collision_shape());
        for mesh in self.static_meshes(output)? {
            let material = format!("{}.material", self.static_materials[mesh.material].name);
            let mut surface = Surface::of_static(&mesh);
            if mesh.meets_ground {
                shade_caves(output, &mut surface);
            }
            let surface = surface.with_material(Value::External("Material", material));
            nodes.push(Node::new("MeshInstance3D", &mesh.name).with("mesh", array_mesh(vec![surface])));
            let corners = |triangle: &[u32; 3]| triangle.map(|corner| mesh.positions[corner as usize]);
            shapes.push(Node::triangle_shape(&mesh.name, mesh.triangles.iter().map(corners)));
        }
        nodes.extend(water_nodes(output)?);
        // Hiding the body hides only the editor's outlines of its shapes.
        nodes.push(Node::new("StaticBody3D", "Collision").with("visible", false).holding(shapes));
        files.push((format!("{name}.scn"), Node::new("Node3D", name).holding(nodes).pack()));
        files.into_iter().map(|(name, resource)| Ok((name, resource.encode()?))).collect()
    }

    /// A chunk's caves, cliffs and bridges.
    fn static_meshes(&self, output: &OutputFile) -> io::Result<Vec<StaticMesh>> {
        let plan = output.plan;
        let mut meshes: Vec<_> = bridges_in(plan, output.lattice.area(), &self.static_materials).collect();
        let mut keep = |mesh: &StaticMesh| {
            meshes.push(mesh.clone());
            Ok(())
        };
        if plan.has_caves() {
            stream_caves(output, &mut keep)?;
        }
        if plan.landscape.terrain.has_bare_rock() {
            stream_cliffs(output, &self.static_materials, &mut keep)?;
        }
        Ok(meshes)
    }
}

/// Gives the walls of a chunk's caves the ambient occlusion that keeps the sky's light out.
fn shade_caves(OutputFile { plan, lattice, .. }: &OutputFile, surface: &mut Surface) {
    /// The deepest cave keeps this share of the light, so that a player without a torch can find the way out.
    const DARKEST: f32 = 0.04;
    let landscape = &plan.landscape;
    let light = |solid| CaveLight::new(solid, &landscape.terrain, lattice.area(), lattice.spacing()[0] as f32);
    let Some(light) = landscape.solid.as_ref().and_then(light) else { return };
    for (index, (attributes, position)) in surface.attributes.iter_mut().zip(&surface.positions).enumerate() {
        let normal = surface.normals.get(index).copied().unwrap_or_default();
        let daylight = light.daylight(plan.origin + position.xz().as_dvec2(), position.y, normal);
        attributes.colour[3] = to_unorm8(daylight.max(DARKEST));
    }
}

fn water_nodes(output: &OutputFile) -> io::Result<Vec<Node>> {
    let Some(water) = region_water(output)? else { return Ok(Vec::new()) };
    let world = &output.plan.landscape.world;
    let colours = water.materials();
    let node = |(name, material, positions, triangles): (String, String, &[Vec3], &[[u32; 3]])| {
        let deep = colours[&material].linear();
        let is_sea_coloured = colours[&material] == water.colour;
        let shallow =
            if is_sea_coloured { world.sea.shallow_colour.linear() } else { deep / deep.max_element().max(1e-3) };
        let material = Resource::material("water")
            .with_uniform("deep_colour", deep)
            .with_uniform("shallow_colour", shallow)
            .with_uniform("clarity", world.sea.clarity)
            .with_uniform("waves", world.sea.waves)
            .with_uniform("ice", world.ice());
        let surface = Surface { positions: positions.into(), triangles: triangles.into(), ..Surface::default() };
        let mesh = array_mesh(vec![surface.with_material(material.into())]);
        Node::new("MeshInstance3D", name).with("mesh", mesh).without_shadow()
    };
    Ok(water.meshes().map(node).collect())
}

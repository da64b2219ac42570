//! The trees, rocks, plants and props of a level. Near ones are meshes, with a `MultiMesh` for each variant in each
//! cell. Far ones are impostors, with a `MultiMesh` for each model in each chunk.

use super::{
    level::{CELLS_PER_SIDE, Level, canopy_shades, wind},
    mesh::{Attributes, Surface, array_mesh, multi_mesh},
    node::Node,
    resource::{Resource, Value},
};
use crate::{
    colliders::placed_triangles,
    impostors::ImpostorSheet,
    models::{Model, ModelMaterial},
    plan::Plan,
};
use glam::{Affine3A, DVec2, Vec2, Vec3};
use std::collections::BTreeMap;
use timberline_core::{colour::to_unorm8, math::bounding_box};
use timberline_models::tree::mesh::{Detail, Vertex};
use timberline_terrain::area::{CHUNK_SIZE, PointSubset};
use timberline_world::{Instance, surface::tuning::SNOW_ALBEDO};

/// Meshes are drawn within this many metres of the camera. Those that have no impostor shrink away before the second.
const MESH_RANGE: f32 = 110.0;
const SMALL_RANGE: f32 = 55.0;

/// A small model that is lower than this many metres casts no shadow.
const SHADOWLESS_HEIGHT: f32 = 0.6;

/// The errors that the medium and the low mesh are said to have, as shares of the model's radius.
const LOD_ERRORS: [f32; 2] = [0.003, 0.009];

/// How a model ends with distance.
#[derive(Clone, Copy, PartialEq)]
pub enum FarLook {
    Impostor,
    Nothing,
    /// A prop that the artist has placed stays a mesh.
    Mesh,
}

impl FarLook {
    /// That of the model with this index in the registry.
    pub fn of(plan: &Plan, model: usize) -> Self {
        let registry = &plan.landscape.model_registry;
        match model {
            _ if registry.is_tree(model) => Self::Impostor,
            _ if model >= registry.first_prop => Self::Mesh,
            _ if plan.landscape.world.scatter[model - registry.first_scatter].kind.is_small() => Self::Nothing,
            _ => Self::Impostor,
        }
    }
}

/// The name of the file of one variant's mesh.
pub fn mesh_file(levels: &[Model]) -> String {
    format!("{}.res", levels[0].name.trim_end_matches("_LOD0"))
}

/// The material for one part of a model. `textures` are the paths of its colour and of its normal map.
pub fn material(plan: &Plan, model: &Model, source: &ModelMaterial, [colour, normal]: [String; 2]) -> Resource {
    Resource::material("model")
        .with_uniform("colours", Value::External("Texture2D", colour))
        .with_uniform("normals", Value::External("Texture2D", normal))
        .with_uniform("roughness", source.finish.roughness)
        .with_uniform("metal", source.finish.metal)
        .with_uniform("wind", wind(plan) * f32::from(model.sways))
        .with_uniform("snow", plan.landscape.world.forest.snowfall())
        .with_uniform("snow_albedo", SNOW_ALBEDO)
        .with_uniform("shrinks", FarLook::of(plan, model.registry_index) == FarLook::Nothing)
}

/// One mesh that holds all the `levels` of detail of a variant. `materials` has those of its parts.
pub fn mesh(levels: &[Model], materials: &[ModelMaterial]) -> Resource {
    let (height, radius) = (levels[0].mesh.height(), levels[0].mesh.bounding_sphere().1);
    let surface = |(part, _)| {
        let mut surface = Surface::default();
        for (level, model) in levels.iter().enumerate() {
            let mut indices = vec![None; model.mesh.vertices.len()];
            let mut add = |corner: u32| {
                let vertex = &model.mesh.vertices[corner as usize];
                *indices[corner as usize].get_or_insert_with(|| add_vertex(&mut surface, model, vertex, height))
            };
            let triangles = model.mesh.part_triangles(part).iter().map(|triangle| triangle.map(&mut add)).collect();
            match level.checked_sub(1) {
                None => surface.triangles = triangles,
                Some(lod) => surface.lods.push((LOD_ERRORS[lod] * radius, triangles)),
            }
        }
        let material: &ModelMaterial = &materials[part];
        surface.with_material(Value::External("Material", format!("{}.material", material.name)))
    };
    array_mesh(levels[0].mesh.parts().map(surface).collect())
}

/// Returns the vertex's index. `height` is that of the model.
fn add_vertex(surface: &mut Surface, model: &Model, vertex: &Vertex, height: f32) -> u32 {
    let [red, green, blue] = vertex.colour;
    surface.positions.push(vertex.position);
    surface.normals.push(vertex.normal);
    surface.tangents.push(vertex.tangent.extend(model.handedness(vertex)));
    surface.attributes.push(Attributes {
        colour: [red, green, blue, to_unorm8(vertex.ambient_occlusion)],
        uv: vertex.uv,
        wind: Vec2::new(vertex.wind_weights(height)[0] * height, vertex.leaf),
    });
    surface.positions.len() as u32 - 1
}

/// The square that an impostor's shader turns toward the camera. `texture` is the path of its sheet.
pub fn impostor_mesh(sheet: &ImpostorSheet, texture: String) -> Resource {
    let material = Resource::material("impostor")
        .with_uniform("sheet", Value::External("Texture2D", texture))
        .with_uniform("cells", sheet.cells())
        .with_uniform("mesh_range", MESH_RANGE);
    // The shader reads only x and y. The depth makes the mesh's bounds hold the square however it is turned.
    let corners = [[-1.0, -1.0, -1.0], [1.0, -1.0, 1.0], [1.0, 1.0, -1.0], [-1.0, 1.0, 1.0]];
    let square = Surface {
        positions: corners.map(Vec3::from).into(),
        triangles: vec![[0, 1, 2], [0, 2, 3]],
        ..Surface::default()
    };
    array_mesh(vec![square.with_material(material.into())])
}

/// The name of the file of a model's impostor. `name` is the model's.
pub fn impostor_file(name: &str) -> String {
    format!("{name}-far.res")
}

fn grouped<K: Ord>(instances: &[Instance], key: impl Fn(&Instance) -> K) -> BTreeMap<K, Vec<Instance>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    instances.iter().for_each(|instance| groups.entry(key(instance)).or_default().push(*instance));
    groups
}

impl Level<'_> {
    fn levels_of(&self, instance: &Instance) -> &[Model] {
        &self.model_set.models[instance.variant_index() * Detail::ALL.len()..][..Detail::ALL.len()]
    }

    /// What an instance's tint takes from its leaves' colour. A mesh that is placed by hand reads this as nothing.
    fn darkening(&self, instance: &Instance) -> Vec3 {
        1.0 - self.levels_of(instance)[0].tint(instance.tint)
    }

    /// Returns the nodes that draw a chunk's `instances`, and the shapes of their colliders. `corner` is the chunk's.
    pub(super) fn instance_nodes(&self, instances: &[Instance], corner: DVec2) -> (Node, Vec<Node>) {
        let cell_of = |instance: &Instance| {
            let cell = (instance.base_xz() - corner) / CHUNK_SIZE * CELLS_PER_SIDE as f64;
            let [column, row] = cell.to_array().map(|along| (along as usize).min(CELLS_PER_SIDE - 1));
            row * CELLS_PER_SIDE + column
        };
        let (mut nodes, mut shapes) = (Vec::new(), Vec::new());
        for (cell, instances) in grouped(instances, cell_of) {
            let meshes = grouped(&instances, Instance::variant_index).into_values().map(|alike| self.meshes(&alike));
            nodes.push(Node::new("Node3D", format!("Cell{cell}")).holding(meshes.collect()));
            let triangles = placed_triangles(&self.colliders, &instances);
            shapes.extend((!triangles.is_empty()).then(|| Node::triangle_shape(format!("Cell{cell}"), triangles)));
        }
        let by_model = grouped(instances, |instance| instance.model);
        let far = by_model.into_iter().filter(|(model, _)| FarLook::of(self.kit.plan, *model) == FarLook::Impostor);
        nodes.extend(far.map(|(model, instances)| self.impostors(model, &instances)));
        (Node::new("Node3D", "Models").holding(nodes), shapes)
    }

    /// The node that draws the meshes of `instances`, which are all of one variant.
    fn meshes(&self, instances: &[Instance]) -> Node {
        let (file, far_look) =
            (mesh_file(self.levels_of(&instances[0])), FarLook::of(self.kit.plan, instances[0].model));
        let range = match far_look {
            FarLook::Impostor => MESH_RANGE,
            FarLook::Nothing => SMALL_RANGE,
            FarLook::Mesh => 0.0,
        };
        let feet: PointSubset = instances.iter().map(|instance| self.kit.plan.origin + instance.base_xz()).collect();
        let copies = instances.iter().zip(canopy_shades(self.kit.plan, feet.points()));
        let copies =
            copies.map(|(instance, shade)| (instance.transform(), self.darkening(instance).extend(range + shade)));
        let node = Node::new("MultiMeshInstance3D", file.trim_end_matches(".res"))
            .with("multimesh", multi_mesh(Value::External("ArrayMesh", file.clone()), copies));
        // Godot measures a range to the middle of the bounds, and the shader then measures it to each instance.
        let [min, max] = bounding_box(instances.iter().map(|instance| instance.transform().translation.into()));
        let height = self.levels_of(&instances[0])[2].mesh.height();
        let reach = range + 0.5 * min.distance(max) + height;
        match far_look {
            FarLook::Nothing if height < SHADOWLESS_HEIGHT => node.with("visibility_range_end", reach).without_shadow(),
            FarLook::Mesh => node,
            _ => node.with("visibility_range_end", reach),
        }
    }

    /// The node that draws the impostors of `instances`, which are all of this `model`.
    fn impostors(&self, model: usize, instances: &[Instance]) -> Node {
        let copy = |instance: &Instance| {
            let shape = self.impostors[model].shapes[instance.variant];
            let half_size = Vec3::new(shape.crown_radius, shape.radius, shape.crown_radius) * instance.scale;
            let lift = Vec3::Y * shape.middle * instance.scale;
            let transform = Affine3A::from_translation(Vec3::from(instance.transform().translation) + lift);
            // The fraction says how far the middle is above the base, for the shader to measure the range from there.
            let row_and_lift = instance.variant as f32 + 0.5 * shape.middle / shape.radius;
            (transform * Affine3A::from_scale(half_size), self.darkening(instance).extend(row_and_lift))
        };
        let mesh = Value::External("ArrayMesh", impostor_file(&self.names[model]));
        Node::new("MultiMeshInstance3D", format!("{}-far", self.names[model]))
            .with("multimesh", multi_mesh(mesh, instances.iter().map(copy)))
    }
}

//! Chooses which trees, rocks and props a view has, and the level of detail of each.

use crate::{
    camera::{ExportCamera, HORIZON},
    impostors::ImpostorSheet,
    instances::props_in,
    models::{ModelSet, exported_models},
    plan::Plan,
    static_meshes::{Placement, StaticMesh, StaticMeshes},
};
use glam::{DVec3, Vec3, Vec3Swizzles};
use rayon::prelude::*;
use std::io;
use timberline_core::math::lerp;
use timberline_models::tree::mesh::Detail;
use timberline_terrain::area::{Area, ChunkCoord};
use timberline_world::Instance;

/// The furthest that single trees and small plants go at a detail of 1, in metres.
const TREE_RANGE: f64 = 4600.0;
const SMALL_PLANT_RANGE: f64 = 150.0;
/// The most instances at a detail of 1, and the most of those that are objects of their own and not impostors.
const MAX_INSTANCES: f32 = 150_000.0;
const MAX_OBJECTS: f32 = 2400.0;
/// The most triangles in those objects at a detail of 1, for a format that copies the mesh of each.
const MAX_COPIED_TRIANGLES: f32 = 1_500_000.0;

/// The smallest ratio of radius to distance at which an instance gets each [`Detail`]. Below the last, it is an
/// impostor.
const MIN_APPARENT_SIZES: [f32; 3] = [0.11, 0.045, 0.012];

/// A tree with a smaller radius than this, in metres, is dropped at a shorter distance.
const FULL_RANGE_RADIUS: f32 = 7.0;

fn foot(instance: &Instance) -> DVec3 {
    DVec3::new(instance.x, instance.y.into(), instance.z)
}

pub struct ViewForest<'a> {
    pub plan: &'a Plan,
    pub camera: &'a ExportCamera,
    /// The view's detail, where 1 is the usual.
    pub detail: f32,
}

impl ViewForest<'_> {
    pub fn max_instances(&self) -> usize {
        (MAX_INSTANCES * self.detail) as usize
    }

    /// The LOD distance, in metres, beyond which no trees are generated. It is shorter for a dense forest, most of
    /// whose distant trees would be dropped anyway.
    fn max_range(&self) -> f64 {
        /// The range is sized for this many times the allowed trees at full cover, since woods are seldom that dense.
        const SPARE: f64 = 9.0;
        let max_trees = SPARE * self.max_instances() as f64;
        let affordable =
            max_trees / f64::from(self.plan.landscape.world.forest.trees_per_square_metre()) / std::f64::consts::PI;
        affordable.sqrt().min(TREE_RANGE * f64::from(self.detail).sqrt())
    }

    /// The chunks that may hold an instance of the view, each with its LOD distance.
    pub fn chunks(&self) -> Vec<(ChunkCoord, f64)> {
        /// The ground of a chunk is assumed to be within this many metres of the height at its middle.
        const RELIEF: f32 = 250.0;
        let range = self.max_range();
        let measured = |chunk: ChunkCoord| {
            let centre = chunk.area().centre();
            let height = self.plan.landscape.height_at(centre.x, centre.y);
            (chunk, self.camera.lod_distance_to_box(chunk.area(), (height - RELIEF, height + RELIEF)))
        };
        let around = self.camera.area_within(range);
        let chunks: Vec<_> = ChunkCoord::covering(around).collect();
        chunks.into_par_iter().map(measured).filter(|(_, lod_distance)| *lod_distance < range).collect()
    }

    /// The trees and scattered instances of a chunk that are within the range for their kind, whatever their size.
    pub fn instances_in(&self, (chunk, lod_distance): (ChunkCoord, f64)) -> Vec<Instance> {
        let landscape = &self.plan.landscape;
        let small_plant_range = SMALL_PLANT_RANGE * f64::from(self.detail).sqrt();
        let mut instances = if self.plan.has_trees() { landscape.tree_instances(chunk) } else { Vec::new() };
        instances.extend(landscape.scattered_in(chunk, |scatter| {
            self.plan.has_scatter() && (!scatter.kind.is_small() || lod_distance < small_plant_range)
        }));
        let range = self.max_range();
        instances.retain(|instance| {
            let scatter = instance
                .model
                .checked_sub(landscape.model_registry.first_scatter)
                .map(|number| &landscape.world.scatter[number]);
            let is_small = scatter.is_some_and(|scatter| scatter.kind.is_small());
            self.camera.lod_distance(foot(instance), 0.0) < if is_small { small_plant_range } else { range }
        });
        instances
    }

    /// The view's instances except the props, and the LOD distance at which the last trees end.
    pub fn choose(&self, impostors: &[ImpostorSheet]) -> (Vec<Instance>, f64) {
        // Trees thin out toward the end of their range, as in the viewport. The tint serves as a random number.
        let rank = |instance: &Instance| {
            let radius = impostors[instance.model].shapes[instance.variant].radius * instance.scale;
            let reach = (radius / FULL_RANGE_RADIUS).clamp(0.45, 1.0) * lerp(0.7, 1.0, (instance.tint * 37.0).fract());
            self.camera.lod_distance(foot(instance), radius.into()) / f64::from(reach)
        };
        let instances = self.chunks().into_par_iter().flat_map_iter(|chunk| self.instances_in(chunk));
        let mut ranked: Vec<_> = instances.map(|instance| (rank(&instance), instance)).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let range = ranked.get(self.max_instances()).map_or(f64::MAX, |(rank, _)| *rank).min(self.max_range());
        (ranked.into_iter().take_while(|(rank, _)| *rank < range).map(|(_, instance)| instance).collect(), range)
    }

    /// The props within the horizon. The y of each is its height above the ground.
    pub fn props(&self) -> Vec<Instance> {
        let eye = self.camera.position().xz();
        let around = Area::bounding([eye]).grown(HORIZON);
        props_in(self.plan, around).filter(|prop| prop.base_xz().distance(eye) < HORIZON).copied().collect()
    }

    /// Adds those of `instances` that look largest as objects, and the rest as one mesh of impostors for each model.
    /// `model_set` must have every level of detail, and `instances` are measured from the export's origin.
    pub fn add_instances(
        &self,
        instances: &[Instance],
        model_set: &ModelSet,
        impostors: &[ImpostorSheet],
        static_meshes: &mut StaticMeshes,
    ) -> io::Result<()> {
        let origin = self.plan.origin_point();
        let first_prop = self.plan.landscape.model_registry.first_prop;
        let apparent_size = |instance: &Instance| {
            let Some(impostor) = impostors.get(instance.model) else { return f32::INFINITY };
            let radius = impostor.shapes[instance.variant].radius * instance.scale;
            radius / self.camera.lod_distance(foot(instance) + origin, radius.into()) as f32
        };
        let mut sized: Vec<_> = instances.iter().map(|instance| (apparent_size(instance), instance)).collect();
        sized.sort_by(|a, b| b.0.total_cmp(&a.0));

        let max_triangles = if self.plan.copies_meshes() { MAX_COPIED_TRIANGLES * self.detail } else { f32::MAX };
        let mut triangles = 0.0;
        let mut far: Vec<_> = impostors.iter().map(|_| StaticMesh::default()).collect();
        for (size, instance) in sized {
            let has_room =
                (static_meshes.placements.len() as f32) < MAX_OBJECTS * self.detail && triangles < max_triangles;
            let level = MIN_APPARENT_SIZES.iter().position(|least| size * self.detail.sqrt() >= *least);
            let level = match level {
                _ if instance.model >= first_prop => Detail::High as usize,
                Some(_) if has_room && triangles > max_triangles / 3.0 => Detail::Low as usize,
                Some(level) if has_room => level,
                _ => {
                    let position = origin + foot(instance);
                    let toward = (self.camera.nearest_position(position) - position).as_vec3().normalize_or(Vec3::Z);
                    impostors[instance.model].add_cards(&mut far[instance.model], instance, toward);
                    continue;
                }
            };
            let model = instance.variant_index() * Detail::ALL.len() + level;
            triangles += model_set.models[model].mesh.triangles.len() as f32;
            static_meshes.placements.push(Placement { instance: *instance, model });
        }
        let exported = exported_models(self.plan);
        for (registry_index, mesh) in far.into_iter().enumerate().filter(|(_, mesh)| !mesh.triangles.is_empty()) {
            let material = impostors[registry_index].material(&exported[registry_index].1)?;
            static_meshes.meshes.push(StaticMesh {
                name: material.name.clone(),
                material: static_meshes.materials.len(),
                ..mesh
            });
            static_meshes.materials.push(material);
        }
        Ok(())
    }
}

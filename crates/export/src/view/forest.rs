//! Chooses what a view shows of all that stands on the ground, and in how much detail.

use crate::{
    camera::{ExportCamera, HORIZON},
    cards::Silhouettes,
    models::TreeSet,
    plan::Plan,
    static_meshes::{FixedMesh, Placement, StaticMeshes},
};
use glam::{DVec3, Vec3, Vec3Swizzles};
use rayon::prelude::*;
use std::io;
use timberline_core::math::lerp;
use timberline_models::tree::mesh::Detail;
use timberline_terrain::area::{Area, ChunkCoord};
use timberline_world::Instance;
use timberline_world::export_settings::Format;

/// At a detail of 1: how far single trees and the forest floor go at most, in metres.
const TREE_RANGE: f64 = 4600.0;
const FLOOR_RANGE: f64 = 150.0;
/// At a detail of 1: how many things there are at most, and how many of those are objects of their own.
const MOST_THINGS: f32 = 150_000.0;
const MOST_OBJECTS: f32 = 2400.0;
/// OBJ repeats each object's mesh. At a detail of 1, those have this many triangles at most.
const MOST_REPEATED_TRIANGLES: f32 = 1_500_000.0;

/// From what radius over distance a thing gets each [`Detail`]. Below the last it is two cards.
const MESH_SIZES: [f32; 3] = [0.11, 0.045, 0.012];

/// A tree with a smaller radius than this, in metres, ends sooner.
const FULL_RANGE_RADIUS: f32 = 7.0;

fn foot(tree: &Instance) -> DVec3 {
    DVec3::new(tree.x, tree.y.into(), tree.z)
}

pub struct ViewForest<'a> {
    pub plan: &'a Plan,
    pub camera: &'a ExportCamera,
    pub detail: f32,
}

impl ViewForest<'_> {
    pub fn most_things(&self) -> usize {
        (MOST_THINGS * self.detail) as usize
    }

    /// Woods seldom cover more than this allows for, so a dense forest is not planted further than it can be kept.
    fn longest_range(&self) -> f64 {
        const SPARE: f64 = 9.0;
        let most_trees = SPARE * self.most_things() as f64;
        let affordable =
            most_trees / f64::from(self.plan.landscape.world.forest.trees_per_square_metre()) / std::f64::consts::PI;
        affordable.sqrt().min(TREE_RANGE * f64::from(self.detail).sqrt())
    }

    /// Those that may hold any, each with its remoteness.
    pub fn chunks(&self) -> Vec<(ChunkCoord, f64)> {
        /// The ground of a chunk is taken to be within this many metres of its middle's height.
        const RELIEF: f32 = 250.0;
        let range = self.longest_range();
        let measured = |chunk: ChunkCoord| {
            let centre = chunk.area().centre();
            let height = self.plan.landscape.height_at(centre.x, centre.y);
            (chunk, self.camera.remoteness_of_box(chunk.area(), (height - RELIEF, height + RELIEF)))
        };
        let around = Area::around([self.camera.position.xz()]).grown(range);
        let chunks: Vec<_> = ChunkCoord::covering(around).collect();
        chunks.into_par_iter().map(measured).filter(|(_, remoteness)| *remoteness < range).collect()
    }

    /// All of a chunk that is in range of what it is, with no regard to its size.
    pub fn things_in(&self, (chunk, remoteness): (ChunkCoord, f64)) -> Vec<Instance> {
        let landscape = &self.plan.landscape;
        let floor_range = FLOOR_RANGE * f64::from(self.detail).sqrt();
        let mut things = if self.plan.has_trees() { landscape.tree_instances(chunk) } else { Vec::new() };
        things.extend(landscape.scattered_in(chunk, |scatter| {
            self.plan.has_scatter() && (!scatter.kind.is_small() || remoteness < floor_range)
        }));
        let range = self.longest_range();
        things.retain(|thing| {
            let scatter = thing
                .model
                .checked_sub(landscape.model_registry.first_scatter)
                .map(|number| &landscape.world.scatter[number]);
            let is_small = scatter.is_some_and(|scatter| scatter.kind.is_small());
            self.camera.remoteness(foot(thing), 0.0) < if is_small { floor_range } else { range }
        });
        things
    }

    /// The things that the view has, props aside, and the remoteness at which the last trees end.
    pub fn choose(&self, silhouettes: &[Silhouettes]) -> (Vec<Instance>, f64) {
        // Trees thin out toward their end, as in the viewport.
        let rank = |thing: &Instance| {
            let radius = silhouettes[thing.model].shapes[thing.variant].radius * thing.scale;
            let reach = (radius / FULL_RANGE_RADIUS).clamp(0.45, 1.0) * lerp(0.7, 1.0, (thing.tint * 37.0).fract());
            self.camera.remoteness(foot(thing), radius.into()) / f64::from(reach)
        };
        let things = self.chunks().into_par_iter().flat_map_iter(|chunk| self.things_in(chunk));
        let mut ranked: Vec<_> = things.map(|thing| (rank(&thing), thing)).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let range = ranked.get(self.most_things()).map_or(f64::MAX, |(rank, _)| *rank).min(self.longest_range());
        (ranked.into_iter().take_while(|(rank, _)| *rank < range).map(|(_, thing)| thing).collect(), range)
    }

    /// The artist's own, each at its height above the ground.
    pub fn props(&self) -> Vec<Instance> {
        let eye = self.camera.position.xz();
        let around = Area::around([eye]).grown(HORIZON);
        self.plan.props_in(around).filter(|prop| prop.foot().distance(eye) < HORIZON).copied().collect()
    }

    /// Adds the largest of `things` as objects, and the rest as a mesh of cards for each resident. `trees` has every
    /// detail of every model, and `things` are measured from the export's origin.
    pub fn stand(
        &self,
        things: &[Instance],
        trees: &TreeSet,
        silhouettes: &[Silhouettes],
        static_meshes: &mut StaticMeshes,
    ) -> io::Result<()> {
        let origin = self.plan.origin_point();
        let first_prop = self.plan.landscape.model_registry.first_prop;
        let apparent_size = |thing: &Instance| {
            let Some(silhouette) = silhouettes.get(thing.model) else { return f32::INFINITY };
            let radius = silhouette.shapes[thing.variant].radius * thing.scale;
            radius / self.camera.remoteness(foot(thing) + origin, radius.into()) as f32
        };
        let mut sized: Vec<_> = things.iter().map(|thing| (apparent_size(thing), thing)).collect();
        sized.sort_by(|a, b| b.0.total_cmp(&a.0));

        let most_triangles =
            if self.plan.format == Format::Obj { MOST_REPEATED_TRIANGLES * self.detail } else { f32::MAX };
        let mut triangles = 0.0;
        let mut far: Vec<_> = silhouettes.iter().map(|_| FixedMesh::default()).collect();
        for (size, thing) in sized {
            let has_room =
                (static_meshes.things.len() as f32) < MOST_OBJECTS * self.detail && triangles < most_triangles;
            let level = MESH_SIZES.iter().position(|least| size * self.detail.sqrt() >= *least);
            let level = match level {
                _ if thing.model >= first_prop => Detail::High as usize,
                Some(_) if has_room && triangles > most_triangles / 3.0 => Detail::Low as usize,
                Some(level) if has_room => level,
                _ => {
                    let toward = (self.camera.position - origin - foot(thing)).as_vec3().normalize_or(Vec3::Z);
                    silhouettes[thing.model].add_cards(&mut far[thing.model], thing, toward);
                    continue;
                }
            };
            let model = thing.variant_index() * Detail::ALL.len() + level;
            triangles += trees.models[model].mesh.triangles.len() as f32;
            static_meshes.things.push(Placement { tree: *thing, model });
        }
        let model_registry = self.plan.exported_residents();
        for (resident, mesh) in far.into_iter().enumerate().filter(|(_, mesh)| !mesh.triangles.is_empty()) {
            let material = silhouettes[resident].material(&model_registry[resident].1)?;
            static_meshes.meshes.push(FixedMesh {
                name: material.name.clone(),
                material: static_meshes.materials.len(),
                ..mesh
            });
            static_meshes.materials.push(material);
        }
        Ok(())
    }
}

//! The entities that one frame shows, gathered from their queries.

use crate::streaming::{
    building::Revision,
    camera::Camera,
    chunk_trees::ChunkTrees,
    film::Anchor,
    ground::{DrawnGround, GroundQuery, TilePart},
    quadtree::TileId,
    quality::Budget,
    shown::{PreparedWorld, ShownWorld},
    sunlight::Sunlight,
    tree_cells::TreeChunk,
};
use bevy::{
    ecs::system::SystemParam,
    platform::collections::{HashMap, HashSet},
    prelude::*,
};
use glam::{DVec3, Vec3};
use std::sync::Arc;
use timberline_terrain::area::ChunkCoord;

/// All the streamed data that one frame draws.
pub struct Scene<'a> {
    pub shown: &'a PreparedWorld,
    pub ground: DrawnGround<'a>,
    /// The parts that cover the ground in range exactly once, the nearest first.
    pub parts: Vec<TilePart<'a>>,
    /// The camera from which every level of detail that changes in one step is chosen. Its focus is the ground's
    /// `lod_focus`.
    pub lod_camera: Camera,
    pub trees: HashMap<ChunkCoord, &'a ChunkTrees>,
    pub sunlight: &'a Sunlight,
    pub revision: Revision,
}

impl Scene<'_> {
    /// The distances in metres at which a tree of usual size stops using each of its meshes, within the budget.
    pub fn mesh_ranges(&self) -> [f32; 3] {
        let forest = &self.shown.landscape.world.forest;
        self.budget().mesh_ranges_for(forest, self.shown.models.mean_triangles())
    }

    /// The distance that chooses the mesh of what stands at `foot` from `eye`, for ranges that suit the drawn lens.
    pub fn lod_distance(&self, eye: DVec3, foot: Vec3) -> f32 {
        let lod_eye = (self.lod_camera.position - eye).as_vec3();
        foot.distance(lod_eye) * self.ground.focus.zoom / self.ground.lod_focus.zoom
    }

    /// The quality's budget, for the camera's lens.
    pub fn budget(&self) -> Budget {
        self.shown.quality.budget().zoomed(self.ground.focus.zoom)
    }
}

/// The detail that one draw of a film has, in place of the camera's own.
#[derive(Clone, PartialEq)]
pub struct HeldDetail {
    pub anchor: Arc<Anchor>,
    pub tiles: Arc<HashSet<TileId>>,
    pub sunlight: Sunlight,
}

/// Gives a system the [`Scene`].
#[derive(SystemParam)]
pub struct SceneQuery<'w, 's> {
    pub shown: Option<Res<'w, ShownWorld>>,
    pub revision: Res<'w, Revision>,
    ground: GroundQuery<'w, 's>,
    camera: Query<'w, 's, &'static Camera>,
    chunks: Query<'w, 's, (&'static TreeChunk, &'static ChunkTrees)>,
    sunlight: Query<'w, 's, &'static Sunlight>,
}

impl SceneQuery<'_, '_> {
    /// Returns `None` until there is something to show.
    pub fn get<'a>(&'a self, held: Option<&'a HeldDetail>) -> Option<Scene<'a>> {
        let mut ground = self.ground.get()?;
        if let Some(held) = held {
            ground.hold(held.anchor.lod_camera.focus, &held.tiles);
        }
        Some(Scene {
            shown: self.shown.as_ref()?,
            parts: ground.parts(),
            ground,
            lod_camera: held.map_or(*self.camera.single().ok()?, |held| held.anchor.lod_camera.camera),
            trees: self.chunks.iter().map(|(chunk, trees)| (chunk.0, trees)).collect(),
            sunlight: held.map(|held| &held.sunlight).or(self.sunlight.single().ok())?,
            revision: *self.revision,
        })
    }
}

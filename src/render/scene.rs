//! The entities that one frame shows, gathered from their queries.

use crate::streaming::{
    building::Revision,
    chunk_trees::ChunkTrees,
    ground::{DrawnGround, GroundQuery, TilePart},
    quality::Budget,
    shown::{PreparedWorld, ShownWorld},
    sunlight::Sunlight,
    tree_cells::TreeChunk,
};
use bevy::{ecs::system::SystemParam, platform::collections::HashMap, prelude::*};
use timberline_terrain::area::ChunkCoord;

/// All the streamed data that one frame draws.
pub struct Scene<'a> {
    pub shown: &'a PreparedWorld,
    pub ground: DrawnGround<'a>,
    /// The parts that cover the ground in range exactly once, the nearest first.
    pub parts: Vec<TilePart<'a>>,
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

    /// The quality's budget, for the camera's lens.
    pub fn budget(&self) -> Budget {
        self.shown.quality.budget().zoomed(self.ground.focus.zoom)
    }
}

/// Gives a system the [`Scene`].
#[derive(SystemParam)]
pub struct SceneQuery<'w, 's> {
    pub shown: Option<Res<'w, ShownWorld>>,
    pub revision: Res<'w, Revision>,
    ground: GroundQuery<'w, 's>,
    chunks: Query<'w, 's, (&'static TreeChunk, &'static ChunkTrees)>,
    sunlight: Query<'w, 's, &'static Sunlight>,
}

impl SceneQuery<'_, '_> {
    /// Returns `None` until there is something to show.
    pub fn get(&self) -> Option<Scene<'_>> {
        let ground = self.ground.get()?;
        Some(Scene {
            shown: self.shown.as_ref()?,
            parts: ground.parts(),
            ground,
            trees: self.chunks.iter().map(|(chunk, trees)| (chunk.0, trees)).collect(),
            sunlight: self.sunlight.single().ok()?,
            revision: *self.revision,
        })
    }
}

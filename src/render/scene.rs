//! The entities that one frame shows, gathered from their queries.

use crate::streaming::{
    building::Revision,
    chunk_trees::ChunkTrees,
    ground::{DrawnGround, GroundQuery, TilePart},
    shown::{PreparedWorld, ShownWorld},
    sunlight::Sunlight,
    tree_cells::TreeChunk,
};
use bevy::{ecs::system::SystemParam, platform::collections::HashMap, prelude::*};
use timberline_terrain::area::ChunkCoord;

pub struct Scene<'a> {
    pub shown: &'a PreparedWorld,
    pub ground: DrawnGround<'a>,
    /// They cover the ground in range once, the nearest first.
    pub parts: Vec<TilePart<'a>>,
    pub trees: HashMap<ChunkCoord, &'a ChunkTrees>,
    pub sunlight: &'a Sunlight,
    pub revision: Revision,
}

#[derive(SystemParam)]
pub struct SceneQuery<'w, 's> {
    pub shown: Option<Res<'w, ShownWorld>>,
    pub revision: Res<'w, Revision>,
    ground: GroundQuery<'w, 's>,
    chunks: Query<'w, 's, (&'static TreeChunk, &'static ChunkTrees)>,
    sunlight: Query<'w, 's, &'static Sunlight>,
}

impl SceneQuery<'_, '_> {
    /// None until there is something to show.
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

//! Runs the real streaming systems on a tiny view, and compares the plain data that they make.

use crate::streaming::{
    building::Wanted,
    camera::Camera,
    chunk_trees::ChunkTrees,
    headless::Headless,
    inputs::{Dragging, StreamSettings},
    quadtree::TileId,
    quality::Quality,
    shown::ShownWorld,
    sunlight::Sunlight,
    tile_mesh::TileMesh,
    tree_cells::TreeChunk,
    upload::Uploader,
};
use bevy::prelude::Component;
use glam::DVec3;
use std::sync::Arc;
use timberline_core::Progress;
use timberline_world::World;

/// The camera looks straight down on the middle of a chunk. It sees that chunk and a few tiles of each level.
fn camera() -> Camera {
    Camera {
        position: DVec3::new(256.0, 80.0, 256.0),
        heading: 0.0,
        pitch: -std::f32::consts::FRAC_PI_2,
        aspect: 1.0,
        lens: Default::default(),
        top_view: None,
    }
}

pub struct Viewer(Headless);

impl Viewer {
    pub fn open(world: &World) -> Self {
        let settings = StreamSettings { quality: Quality::Low, distance: 1, threads: 1, ..StreamSettings::default() };
        let mut viewer = Self(Headless::new(Uploader::in_memory(), settings));
        viewer.show(world);
        viewer
    }

    /// Changes to `world`, and waits until all of the view is built.
    pub fn show(&mut self, world: &World) {
        self.0.show(Arc::new(world.clone()), camera());
        self.0.settle(&Progress::default()).unwrap();
    }

    /// Changes to `world` with a slider held until the preview is built, and then lets go of the slider. Returns
    /// whether the preview kept rivers that letting go had to route again.
    pub fn drag_to(&mut self, world: &World) -> bool {
        self.0.app.insert_resource(Dragging(true));
        self.show(world);
        let kept_rivers = self.0.app.world().resource::<ShownWorld>().landscape.terrain.is_preview();
        self.0.app.insert_resource(Dragging(false));
        self.0.settle(&Progress::default()).unwrap();
        kept_rivers
    }

    pub fn streamed(&mut self) -> Streamed {
        let entities = self.0.app.world_mut();
        Streamed {
            shown: entities.resource::<ShownWorld>().clone(),
            sunlight: entities.query::<&Sunlight>().single(entities).unwrap().clone(),
            tiles: self.in_view(),
            chunks: self.in_view(),
        }
    }

    fn in_view<Id: Component + Copy, Built: Component + Clone>(&mut self) -> Vec<(Id, Built)> {
        let entities = self.0.app.world_mut();
        let mut query = entities.query::<(&Id, Option<&Built>, &Wanted)>();
        let in_view = query.iter(entities).filter(|(.., wanted)| wanted.in_view);
        in_view.map(|(id, built, _)| (*id, built.expect("all that is in view should be built").clone())).collect()
    }
}

/// All that streaming has built for the view.
pub struct Streamed {
    shown: ShownWorld,
    sunlight: Sunlight,
    tiles: Vec<(TileId, TileMesh)>,
    chunks: Vec<(TreeChunk, ChunkTrees)>,
}

impl Streamed {
    pub fn has_tile(&self, is_wanted: impl Fn(&TileMesh) -> bool) -> bool {
        self.tiles.iter().any(|(_, tile)| is_wanted(tile))
    }

    pub fn has_trees(&self) -> bool {
        self.chunks.iter().any(|(_, chunk)| !chunk.trees.all.is_empty())
    }

    pub fn has_small_instances(&self) -> bool {
        self.chunks.iter().any(|(_, chunk)| chunk.small.as_ref().is_some_and(|small| !small.all.is_empty()))
    }

    /// Names the first thing in the view of `fresh` that this view lacks, or has otherwise.
    pub fn difference_from(&self, fresh: &Self) -> Option<String> {
        assert!(!fresh.tiles.is_empty());
        let in_tiles =
            fresh.tiles.iter().find_map(|(id, fresh)| match self.tiles.iter().find(|(own_id, _)| own_id == id) {
                // Whether a tile that lies just out of sight is wanted depends on whether its own heights are known
                // yet.
                None if !camera().frustum().sees(id.area(), fresh.geometry.height_range) => None,
                None => Some(format!("choice of tiles, without {id:?}")),
                Some((_, own)) if own.geometry != fresh.geometry => Some(format!("geometry in {id:?}")),
                Some((_, own)) => (own != fresh).then(|| format!("canopy or paint in {id:?}")),
            });
        let in_chunks = fresh.chunks.iter().find_map(|(chunk, fresh)| {
            // Small plants are kept when the ground sinks away from the camera, though they are no longer drawn.
            let is_same = |own: &ChunkTrees| {
                own.trees == fresh.trees
                    && own.impostors == fresh.impostors
                    && own.bridges == fresh.bridges
                    && (fresh.small.is_none() || (own.small == fresh.small && own.small_only_in.is_none()))
            };
            let is_found = self.chunks.iter().any(|(own_chunk, own)| own_chunk.0 == chunk.0 && is_same(own));
            (!is_found).then(|| format!("trees in {:?}", chunk.0))
        });
        let props = |view: &Self| view.shown.landscape.model_registry.props.clone();
        (in_tiles.or(in_chunks))
            .or_else(|| (self.sunlight != fresh.sunlight).then(|| "sunlight".into()))
            .or_else(|| (self.shown.models != fresh.shown.models).then(|| "models".into()))
            .or_else(|| (props(self) != props(fresh)).then(|| "props".into()))
    }
}

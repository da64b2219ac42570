//! A world that is prepared for building and drawing, and the resources that say which one is shown.

use super::{
    draw_data::TexturePair,
    head_start::EarlyLandscape,
    material_maps::ChosenTextures,
    models::{ModelSet, bridge_textures},
    quality::Quality,
    tile_samples::ChannelsInUse,
    upload::Uploader,
    uploaded::Uploaded,
};
use bevy::prelude::{Deref, Resource};
use glam::Vec3;
use std::sync::{Arc, LazyLock};
use timberline_terrain::masks::compiled::CompiledMask;
use timberline_world::{Landscape, World, blocks::voxelizer::Voxelizer};

/// A world, and how it should be shown.
#[derive(Clone)]
pub struct WantedWorld {
    pub world: Arc<World>,
    pub quality: Quality,
    /// The name of the mask that tints the land, or nothing.
    pub tinted_mask: String,
}

impl WantedWorld {
    pub(super) fn is_same_as(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.world, &other.world) && self.quality == other.quality && self.tinted_mask == other.tinted_mask
    }
}

/// What a world is prepared from, besides its settings.
pub(super) enum Origin {
    Nothing,
    HeadStart(EarlyLandscape),
    /// The world before an edit.
    Edit(Arc<PreparedWorld>),
}

/// All that a job needs in order to build a tile or a chunk.
pub struct PreparedWorld {
    pub uploader: Uploader,
    pub landscape: Landscape,
    pub models: ModelSet,
    /// The sRGB colour of each species from afar.
    pub canopy_colours: Vec<Vec3>,
    /// The texture of each of the bridges' materials, once the world has had a road with bridges.
    pub bridge_textures: Option<[Uploaded<TexturePair>; 2]>,
    pub channels: ChannelsInUse,
    pub chosen_textures: ChosenTextures,
    /// The mask that tints the land, while the artist works on one.
    pub tinted_mask: Option<Arc<CompiledMask>>,
    pub quality: Quality,
    /// This exists only if the world is shown as blocks.
    pub voxelizer: Option<Voxelizer>,
}

impl PreparedWorld {
    /// Reuses every part of `origin` whose inputs are unchanged. During a `preview`, no river changes its course.
    fn new(uploader: Uploader, wanted: &WantedWorld, origin: &Origin, preview: bool) -> Self {
        let &WantedWorld { ref world, quality, ref tinted_mask } = wanted;
        let (previous, old_landscape) = match origin {
            Origin::Nothing => (None, None),
            Origin::HeadStart(landscape) => (None, Some(&***landscape)),
            Origin::Edit(previous) => (Some(previous), Some(&previous.landscape)),
        };
        let landscape = Landscape::after_edit(world, old_landscape, preview);
        let none = ModelSet::default();
        let models = previous.map_or(&none, |old| &old.models).updated(&uploader, &landscape.model_registry);
        let voxelizer = world.blocks.enabled.then(|| Voxelizer::of(&landscape));
        let old_textures = previous.and_then(|old| old.bridge_textures.clone());
        let bridge_textures = old_textures.or_else(|| world.has_bridges().then(|| bridge_textures(&uploader)));
        Self {
            canopy_colours: models.distant_colours(),
            bridge_textures,
            channels: ChannelsInUse::of(world, previous.map(|old| &old.channels)),
            chosen_textures: ChosenTextures::of(
                &landscape.materials,
                previous.map(|old| &old.chosen_textures),
                &uploader,
            ),
            tinted_mask: landscape.terrain.masks().named(tinted_mask),
            uploader,
            landscape,
            models,
            quality,
            voxelizer,
        }
    }
}

/// The world that the entities show. It may be an edit behind the open one.
#[derive(Resource, Clone, Deref)]
pub struct ShownWorld(pub Arc<PreparedWorld>);

type Preparation = Box<dyn FnOnce() -> Arc<PreparedWorld> + Send>;

/// The world that jobs are queued for. The first job that runs prepares it, so the others can be queued before it is
/// ready.
#[derive(Resource, Clone, Deref)]
pub struct NewestWorld {
    #[deref]
    wanted: WantedWorld,
    prepared: Arc<LazyLock<Arc<PreparedWorld>, Preparation>>,
}

impl NewestWorld {
    pub(super) fn new(uploader: Uploader, wanted: WantedWorld, origin: Origin, preview: bool) -> Self {
        let source = wanted.clone();
        let prepare = move || Arc::new(PreparedWorld::new(uploader, &source, &origin, preview));
        Self { wanted, prepared: Arc::new(LazyLock::new(Box::new(prepare))) }
    }

    /// Only workers may call this, since the first call reads heightmaps and grows trees.
    pub(super) fn prepared(&self) -> &Arc<PreparedWorld> {
        &self.prepared
    }
}

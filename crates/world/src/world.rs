//! The world document: every setting from which a landscape follows.

use crate::{
    block_settings::Blocks,
    document::WORLD_VERSION,
    export_settings::ExportSettings,
    forest::Forest,
    scatter::settings::{MAX_PROPS, MAX_SCATTERS, Prop, Scatter},
    scenery::{LastView, Sky, Sun, View, Wind},
    shots::{MAX_SHOTS, Shot},
    surface::{Sea, Surface, materials::settings::GroundMaterial, palette::Palette},
};
use timberline_core::{
    Error, Result,
    settings::{SEED, assign, at_most, check::check, range, settings},
};
use timberline_models::file::ModelFile;
use timberline_terrain::{
    Shape,
    masks::{
        image::MaskImage,
        settings::{MAX_MASKS, Mask},
    },
    solid::{field::SolidField, settings::Caves},
    strokes::Brushwork,
};

/// The most views that a world can save, besides its start view.
pub const MAX_VIEWS: usize = 64;

settings! {
    /// A world: a small document from which every height, colour and tree follows.
    ///
    /// Its fields are listed in `docs/world-format.md`, and are changed by name with [`World::set`].
    struct World with hidden fields {
        /// The version of the file format.
        version: u32 = WORLD_VERSION => range(1.0, WORLD_VERSION as f64);
        /// Another seed gives another landscape of the same character.
        seed: u32 = 0 => SEED;
        /// The shape of the land.
        terrain: Shape = Shape::default();
        /// Cave systems under the land.
        caves: Caves = Caves::default();
        /// The world as blocks.
        blocks: Blocks = Blocks::default();
        /// Named rules that say where layers, materials, species, scatters and caves apply.
        masks: Vec<Mask> = Vec::new() => at_most(MAX_MASKS);
        /// What covers the ground.
        surface: Surface = Surface::default();
        /// The water.
        sea: Sea = Sea::default();
        /// The trees.
        forest: Forest = Forest::default();
        /// Rocks, small plants and dead wood, placed by rule.
        scatter: Vec<Scatter> = Vec::new() => at_most(MAX_SCATTERS);
        /// Objects that were placed one by one. They may use up to 64 different models.
        props: Vec<Prop> = Vec::new() => at_most(MAX_PROPS);
        /// The light.
        sun: Sun = Sun::default();
        /// The air.
        sky: Sky = Sky::default();
        /// The wind in the trees.
        wind: Wind = Wind::default();
        /// The start view, where `timberline render` looks.
        view: View = View::default();
        /// More saved views. The tour visits them in order.
        views: Vec<View> = Vec::new() => at_most(MAX_VIEWS);
        /// Moving shots, for `timberline render --shot` and the Photo tab.
        shots: Vec<Shot> = Vec::new() => at_most(MAX_SHOTS);
        /// Where the editor's camera was when the world was saved. The editor opens there.
        last_view: LastView = LastView::default();
        /// The editor's Export tab. `timberline export --saved-settings` uses it.
        export: ExportSettings = ExportSettings::default();
        /// What was sculpted, planted and painted by hand.
        brushwork: Brushwork = Brushwork::default();
    }
}

impl World {
    /// Sets one field, as `--set` does: `world.set("terrain.layers.0.height", "250")`.
    /// On an error the world stays as it was.
    pub fn set(&mut self, path: &str, value: &str) -> Result<()> {
        let mut changed = self.clone();
        let outcome = assign::assign(&mut changed, path, value)
            .and_then(|()| check(&mut changed))
            .and_then(|()| changed.check_references());
        outcome.map_err(|fault| Error::Usage(format!("cannot set {path}: {fault}")))?;
        *self = changed;
        Ok(())
    }

    /// The seed that every random choice in the world follows from.
    pub fn seed(&self) -> u32 {
        self.seed
    }

    /// Sets the seed. Another seed gives another landscape of the same character.
    pub fn set_seed(&mut self, seed: u32) {
        self.seed = seed;
    }

    /// The names of the forest's species and then of its biomes' species, in the order that
    /// [`PlacedTree::species`](crate::PlacedTree::species) indexes them.
    pub fn species_names(&self) -> Vec<&str> {
        self.all_species().map(|(species, _)| species.name.as_str()).collect()
    }

    /// A copy of the world at another time of day, in hours.
    #[doc(hidden)]
    pub fn at_time(&self, time: f32) -> Self {
        Self { sun: Sun { time, ..self.sun.clone() }, ..self.clone() }
    }

    /// The saved view of this name, which may be the start view.
    #[doc(hidden)]
    pub fn view_named(&self, name: &str) -> Result<&View> {
        find_named(std::iter::once(&self.view).chain(&self.views), |view| &view.name, "view", name)
    }

    /// The shot of this name. It has at least one keyframe.
    #[doc(hidden)]
    pub fn shot_named(&self, name: &str) -> Result<&Shot> {
        let shot = find_named(self.shots.iter(), |shot| &shot.name, "shot", name)?;
        if shot.keyframes.is_empty() {
            return Err(Error::Usage(format!("the shot {name:?} has no keyframes")));
        }
        Ok(shot)
    }

    /// The 3D shape of the caves and overhangs, or `None` if the land is a plain heightfield.
    #[doc(hidden)]
    pub fn solid(&self) -> Option<SolidField> {
        SolidField::new(&self.solid_inputs())
    }

    /// Whether the world has, or may have, any cave or overhang.
    #[doc(hidden)]
    pub fn has_caves(&self) -> bool {
        !self.solid_inputs().is_empty()
    }

    /// Whether the ground's look or the forest may depend on a mask, or on a material or a water colour that the artist
    /// has set up.
    #[doc(hidden)]
    pub fn has_masks_or_materials(&self) -> bool {
        let lakes = self.terrain.landforms.iter().map(|landform| &landform.water);
        let mut waters = lakes.chain(self.terrain.paths.iter().map(|path| &path.water)).chain([&self.sea.inland]);
        !self.masks.is_empty()
            || !self.terrain.filters.is_empty()
            || self.terrain.rivers.bank_variety > 0.0
            || self.terrain.paths.iter().any(|path| path.bank_variety > 0.0)
            || !self.surface.materials.is_empty()
            || waters.any(|water| water.own_colour)
    }

    /// The palette of the world's own surface, without its biomes.
    #[doc(hidden)]
    pub fn palette(&self) -> Palette {
        Palette::new(&self.in_season(&self.surface), &self.sea)
            .with_litter(self.forest.litter, self.forest.fallen_leaves())
    }

    /// The world's own `surface`, or a biome's, as it is in the world's season. It has no added materials.
    pub(crate) fn in_season(&self, surface: &Surface) -> Surface {
        let mut surface = Surface { materials: Vec::new(), ..surface.clone() };
        if self.forest.seasonal_ground {
            surface.recolour_for(self.forest.season);
        }
        if self.forest.snowfall() > 0.0 {
            surface.lower_snow_line(self.forest.snowfall(), &self.sea);
        }
        surface
    }

    /// How far still water is frozen, from 0 to 1.
    #[doc(hidden)]
    pub fn ice(&self) -> f32 {
        f32::from(self.sea.freezes) * self.forest.winter()
    }

    /// The path of every picture of leaves or bark that a species names.
    #[doc(hidden)]
    pub fn tree_pictures_mut(&mut self) -> impl Iterator<Item = &mut String> {
        self.forest.species.iter_mut().flat_map(|species| species.tree.pictures_mut())
    }

    /// The picture of every mask's rule that names a file.
    #[doc(hidden)]
    pub fn mask_images_mut(&mut self) -> impl Iterator<Item = &mut MaskImage> {
        let rules = self.masks.iter_mut().flat_map(|mask| &mut mask.rules);
        rules.map(|rule| &mut rule.image).filter(|image| !image.file.is_empty())
    }

    /// The settings of every material that names a texture set.
    #[doc(hidden)]
    pub fn textured_materials_mut(&mut self) -> impl Iterator<Item = &mut GroundMaterial> {
        self.surface.materials.iter_mut().filter(|material| !material.textures.is_empty())
    }

    /// The model settings of every species, scatter and prop that names a file.
    #[doc(hidden)]
    pub fn models_mut(&mut self) -> impl Iterator<Item = &mut ModelFile> {
        let species_models = self.forest.species.iter_mut().map(|species| &mut species.model);
        let scatter_models = self.scatter.iter_mut().map(|scatter| &mut scatter.model);
        species_models
            .chain(scatter_models)
            .chain(self.props.iter_mut().map(|prop| &mut prop.model))
            .filter(|model| model.is_set())
    }
}

/// The first of `all` that has this `name`, or an error that lists their names.
fn find_named<'a, T>(
    all: impl Iterator<Item = &'a T> + Clone,
    name_of: fn(&T) -> &String,
    noun: &str,
    name: &str,
) -> Result<&'a T> {
    all.clone().find(|one| name_of(one) == name).ok_or_else(|| {
        let names: Vec<_> = all.map(|one| format!("{:?}", name_of(one))).collect();
        let choices = if names.is_empty() { "none".into() } else { names.join(", ") };
        Error::Usage(format!("the world has no {noun} named {name:?}; it has {choices}"))
    })
}

//! The world document: all the settings, and their way to and from a file.

// Tests check our arithmetic against the standard library's.
#![cfg_attr(test, allow(clippy::disallowed_methods))]

mod biomes;
pub mod block_settings;
pub mod blocks;
pub mod cave_search;
pub mod change;
pub mod clouds;
pub mod daylight;
pub mod document;
pub mod export_settings;
pub mod eye;
pub mod forest;
pub mod import;
mod inputs;
mod instance;
mod landscape;
pub mod model_registry;
pub mod moods;
mod pack;
mod presets;
pub mod references;
mod resuming;
pub mod scatter;
pub mod scenery;
pub mod skylight;
mod sources;
pub mod surface;
#[cfg(test)]
mod tests;
pub mod tour;
pub mod viewpoint;

pub use self::{
    instance::{Instance, PlacedTree},
    landscape::Landscape,
};

use self::{
    block_settings::Blocks,
    document::WORLD_VERSION,
    export_settings::ExportSettings,
    scenery::{LastView, Sky, Sun, View, Wind},
};
use crate::{
    forest::Forest,
    scatter::settings::{MAX_PROPS, MAX_SCATTERS, Prop, Scatter},
    surface::{Sea, Surface, palette::Palette},
};
use std::path::Path;
use timberline_core::{
    Error, Result, files,
    settings::{SEED, assign, at_most, check::check, range, ron_text, settings},
};
use timberline_models::file::ModelFile;
use timberline_terrain::{
    Shape,
    solid::{settings::Caves, solidity::SolidField},
    strokes::Brushwork,
};

pub const MAX_VIEWS: usize = 64;

/// The last fields of a stroke that uses neither. A file leaves them out.
const USUAL_STROKE_END: &str = ",before_erosion:false,species:\"\")";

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
        /// What covers the ground.
        surface: Surface = Surface::default();
        /// The water.
        sea: Sea = Sea::default();
        /// The trees.
        forest: Forest = Forest::default();
        /// Rocks, small plants and dead wood, placed by rule.
        scatter: Vec<Scatter> = Vec::new() => at_most(MAX_SCATTERS);
        /// Things that were placed one by one. They may have 64 different models.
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
        /// Where the editor's camera was when the world was saved. The editor opens there.
        last_view: LastView = LastView::default();
        /// The editor's Export tab. `timberline export --saved-settings` uses it.
        export: ExportSettings = ExportSettings::default();
        /// What was sculpted, planted and painted by hand.
        brushwork: Brushwork = Brushwork::default();
    }
}

impl World {
    /// Reads a world file and checks every setting in it.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::from_text_of(path, &files::read_text(path, document::MAX_BYTES)?)
    }

    /// The world in `text`, which was read from `path`.
    #[doc(hidden)]
    pub fn from_text_of(path: &Path, text: &str) -> Result<Self> {
        let mut world = Self::from_ron(text).map_err(|fault| Error::inside(path, fault))?;
        let target = files::followed(path);
        world.each_file(|file| {
            let [beside_file, beside_link] =
                [&target, path].map(|world| files::folder(world).join(file.replace('\\', "/")));
            // A version 1 world that was saved through a link names its heightmaps from the link's folder.
            let found = if !beside_file.exists() && beside_link.exists() { beside_link } else { beside_file };
            files::resolved(&found).to_string_lossy().into_owned()
        });
        Ok(world)
    }

    /// Writes the world, replacing any file at `path` whole or not at all. A file that the world is made from is
    /// never replaced.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        self.sources().check(path)?;
        files::write(path, self.text_for(path)?.as_bytes(), true)
    }

    /// What [`World::save`] writes to `path`.
    #[doc(hidden)]
    pub fn text_for(&self, path: &Path) -> Result<String> {
        let target = files::followed(path);
        let mut portable = self.clone();
        portable.each_file(|file| files::relative_to(Path::new(file), files::folder(&target)));
        let text = portable.to_ron();
        document::check_length(&text, path)?;
        Ok(text)
    }

    /// Reads a world from text. Paths of heightmaps and models in it start at the current folder.
    pub fn from_ron(text: &str) -> Result<Self> {
        let mut world: Self = document::parse(text, WORLD_VERSION).map_err(Error::Failed)?;
        world.check_references().map_err(Error::Failed)?;
        // Each version only adds fields, whose defaults give the earlier result.
        Ok(Self { version: WORLD_VERSION, ..world })
    }

    /// The world as text, with every field spelt out.
    pub fn to_ron(&self) -> String {
        // Strokes get a line each: a dab a line would make the file unreadable.
        let mut bare = Self { version: WORLD_VERSION, ..self.clone() };
        let strokes = std::mem::take(&mut bare.brushwork.strokes);
        let mut text = ron_text::print(&bare);
        if let (Some(at), false) = (text.rfind("[]"), strokes.as_slice().is_empty()) {
            let lines = strokes.as_slice().iter().map(|stroke| {
                let line = ron::to_string(stroke).unwrap_or_default();
                let short = line.strip_suffix(USUAL_STROKE_END).map(|start| format!("{start})"));
                format!("\n            {},", short.unwrap_or(line))
            });
            text.insert_str(at + 1, &(lines.collect::<String>() + "\n        "));
        }
        text
    }

    /// None if it is a plain height field.
    #[doc(hidden)]
    pub fn solid(&self) -> Option<SolidField> {
        SolidField::new(&self.solid_inputs())
    }

    /// Whether it has, or may have, any cave or overhang.
    #[doc(hidden)]
    pub fn has_caves(&self) -> bool {
        !self.solid_inputs().is_empty()
    }

    #[doc(hidden)]
    pub fn palette(&self) -> Palette {
        Palette::new(&self.surface, &self.sea).with_litter(self.forest.litter)
    }

    #[doc(hidden)]
    pub fn models_mut(&mut self) -> impl Iterator<Item = &mut ModelFile> {
        let of_species = self.forest.species.iter_mut().map(|species| &mut species.model);
        let of_scatters = self.scatter.iter_mut().map(|scatter| &mut scatter.model);
        of_species
            .chain(of_scatters)
            .chain(self.props.iter_mut().map(|prop| &mut prop.model))
            .filter(|model| model.is_set())
    }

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

    /// The seed.
    pub fn seed(&self) -> u32 {
        self.seed
    }

    /// Gives another landscape of the same character.
    pub fn set_seed(&mut self, seed: u32) {
        self.seed = seed;
    }

    /// The names of the forest's species and then of its biomes', in the order that
    /// [`PlacedTree::species`](crate::forest::PlacedTree) counts them.
    pub fn species_names(&self) -> Vec<&str> {
        self.all_species().map(|(species, _)| species.name.as_str()).collect()
    }

    /// In memory, the path of a heightmap or a model starts at the root; in a file, at that file's folder.
    fn each_file(&mut self, mut rewrite: impl FnMut(&str) -> String) {
        for file in self.terrain.images_mut().flat_map(|image| image.files_mut()) {
            *file = rewrite(file);
        }
        for model in self.models_mut() {
            model.file = rewrite(&model.file);
        }
    }
}

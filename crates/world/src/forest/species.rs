//! A tree species: the shape of its trees, and where they grow.

use timberline_core::{
    Error, Result,
    colour::Colour,
    error::suggest,
    hash,
    settings::{ALTITUDE, NAME, SEED, degrees, range, ron_text, settings},
};
use timberline_models::{
    ModelSource,
    file::ModelFile,
    season::Season,
    tree::{form::Form, pictures::TreePictures, skeleton::Skeleton},
};

settings! {
    #[serde(from = "PartialSpecies")]
    struct Species {
        /// What the panel and the exports call this species.
        name: String = "tree".into() => NAME;
        /// Gives this species other trees in other places, and leaves the other species alone.
        seed: u32 = 0 => SEED;
        /// Where it grows.
        habitat: Habitat = Habitat::default();
        /// The shape of its trees. If it is left out, the built-in species of the same name supplies it.
        tree: Form = Form::default();
        /// The artist's own model. If it names a file, that model replaces the generated tree.
        model: ModelFile = ModelFile::default();
    }
}

/// A species as it is read from a file, where any field may be missing. If `tree` is missing, the missing fields come
/// from the built-in species of the same name.
#[derive(serde::Deserialize)]
#[serde(rename = "Species", deny_unknown_fields)]
struct PartialSpecies {
    name: Option<String>,
    seed: Option<u32>,
    habitat: Option<Habitat>,
    tree: Option<Form>,
    model: Option<ModelFile>,
}

impl From<PartialSpecies> for Species {
    fn from(PartialSpecies { name, seed, habitat, tree, model }: PartialSpecies) -> Self {
        let built_in = name.as_deref().filter(|_| tree.is_none()).and_then(|name| Self::preset(name).ok());
        let base = built_in.unwrap_or_default();
        Self {
            name: name.unwrap_or(base.name),
            seed: seed.unwrap_or(base.seed),
            habitat: habitat.unwrap_or(base.habitat),
            tree: tree.unwrap_or(base.tree),
            model: model.unwrap_or(base.model),
        }
    }
}

settings! {
    struct Habitat {
        /// How common this species is beside the others that can grow in a place; 0 is absent.
        share: f32 = 1.0 => range(0.0, 10.0);
        /// Grows along the edges of woods, in cells of its own, as bushes do.
        undergrowth: bool = false;
        /// It grows above this height.
        min_height: f32 = -12_000.0 => ALTITUDE.log();
        /// It grows below this height.
        max_height: f32 = 12_000.0 => ALTITUDE.log();
        /// It grows on ground up to this steep.
        max_slope: f32 = 45.0 => degrees(0.0, 90.0);
        /// It needs ground at least this moist.
        min_moisture: f32 = 0.0;
        /// It needs ground at most this moist.
        max_moisture: f32 = 1.0;
        /// The size of the smallest trees.
        min_size: f32 = 0.72 => range(0.1, 3.0).unit("×");
        /// The size of the largest trees.
        max_size: f32 = 1.28 => range(0.1, 3.0).unit("×");
        /// Multiplies the leaves' colour at one end of the range of tints.
        cool_tint: Colour = Colour([0.8, 0.9, 0.9]);
        /// Multiplies the leaves' colour at the other end.
        warm_tint: Colour = Colour([1.0, 1.0, 0.85]);
        /// The painted region that it keeps to and prevails in, by name. If that is empty, it may grow anywhere.
        region: String = String::new() => NAME;
        /// The mask that it keeps to and prevails in, by name. If that is empty, it may grow anywhere.
        mask: String = String::new() => NAME;
    }
}

/// What a forest does to the meshes and textures of all its species.
#[derive(Clone, Copy)]
pub struct TreeConditions {
    pub season: Season,
    pub moss: f32,
    pub has_ages: bool,
}

impl TreeConditions {
    /// The conditions of a tree that stands alone, in the season of this number.
    pub fn alone(season: f32) -> Self {
        Self { season: Season::without_snow(season), moss: 0.0, has_ages: false }
    }
}

macro_rules! embedded {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../../../../presets/species/", $name, ".ron")))),*] };
}

const PRESETS: &[(&str, &str)] = embedded!(
    "oak", "pine", "spruce", "birch", "willow", "palm", "dead", "bush", "classic", "larch", "fir", "redwood", "beech",
    "maple", "aspen", "poplar", "cypress", "cherry", "acacia", "juniper", "saguaro", "bamboo", "kapok"
);

impl Species {
    pub fn preset_names() -> Vec<&'static str> {
        PRESETS.iter().map(|preset| preset.0).collect()
    }

    pub fn preset(name: &str) -> Result<Self> {
        let unknown = || Error::Usage(format!("unknown species `{name}`; {}", suggest(name, &Self::preset_names())));
        let (_, text) = PRESETS.iter().find(|preset| preset.0.eq_ignore_ascii_case(name)).ok_or_else(unknown)?;
        ron_text::parse(text).map_err(Error::Failed)
    }

    /// Grows the skeleton of one variant. `timberline tree --seed N` grows variant 0 with the seed set to N.
    pub fn variant(&self, variant: usize) -> Skeleton {
        Skeleton::grow(&self.tree, hash::combine(self.seed, variant as u32))
    }

    /// The source of the species' meshes under `conditions`. Fails if it names a model or a picture that cannot be
    /// read.
    pub fn source(&self, conditions: TreeConditions) -> Result<ModelSource> {
        let mut first_fault = None;
        let source = self.lenient_source(conditions, |_, fault| _ = first_fault.get_or_insert(fault))?;
        first_fault.map_or(Ok(source), Err)
    }

    /// The same, except that a picture that cannot be read is left out, and is passed to `on_fault` with the cause.
    pub fn lenient_source(&self, conditions: TreeConditions, on_fault: impl FnMut(&str, Error)) -> Result<ModelSource> {
        if self.model.is_set() {
            return ModelSource::from_file(&self.model);
        }
        let mut form = self.tree.clone();
        form.bark.moss = form.bark.moss.max(conditions.moss);
        let pictures = TreePictures::of(&form, on_fault);
        let has_ages = conditions.has_ages && !self.habitat.undergrowth;
        Ok(ModelSource::tree(form, self.seed, conditions.season, has_ages, pictures))
    }

    /// The two ends of the species' range of tints. A model from a file keeps its own colours, so both are white.
    pub fn tints(&self) -> [Colour; 2] {
        if self.model.is_set() { [Colour::WHITE; 2] } else { [self.habitat.cool_tint, self.habitat.warm_tint] }
    }
}

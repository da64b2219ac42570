//! One numbered list of all that stands on a world's ground: its species, its biomes', its scatters and its props' models.

use crate::{
    Instance, World,
    forest::species::Species,
    scatter::settings::{Prop, Scatter, distinct_props},
};
use timberline_core::{Error, Result, colour::Colour, files};
use timberline_models::{ModelSource, Specimen, TextureParameters, file::ModelFile};

/// No world has more: a test counts the species of all presets.
pub const MAX_MODELS: usize = 192;

/// What an export files a thing under.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ModelCategory {
    Tree,
    Rock,
    Plant,
    Prop,
}

impl ModelCategory {
    pub const ALL: [Self; 4] = [Self::Tree, Self::Rock, Self::Plant, Self::Prop];

    /// The word that its names start with.
    pub fn word(self) -> &'static str {
        ["tree", "rock", "plant", "prop"][self as usize]
    }

    fn of(kind: Specimen) -> Self {
        match kind {
            _ if kind.is_rock() => Self::Rock,
            _ if kind.is_plant() => Self::Plant,
            _ => Self::Prop,
        }
    }
}

#[derive(Clone, PartialEq)]
pub struct RegisteredModel {
    pub name: String,
    pub role: ModelCategory,
    pub source: ModelSource,
    /// The ends of the range that multiplies its leaves' colour.
    pub tints: [Colour; 2],
    /// How much it counts in the forest's typical tree, and its mean area as a multiple of its mesh's.
    pub weight: f32,
    pub spread: f32,
}

impl RegisteredModel {
    pub fn of_species(species: &Species, source: ModelSource) -> Self {
        let habitat = &species.habitat;
        Self {
            name: species.name.clone(),
            role: ModelCategory::Tree,
            source,
            tints: species.tints(),
            // One with no share may still be planted by hand.
            weight: if habitat.undergrowth { 0.0 } else { habitat.share.max(0.01) },
            spread: habitat.min_size * habitat.max_size,
        }
    }

    fn other(name: String, role: ModelCategory, source: ModelSource) -> Self {
        Self { name, role, source, tints: [Colour::WHITE; 2], weight: 0.0, spread: 1.0 }
    }

    /// Whether the wind moves it. A placed model may be a house, so it never does.
    pub fn sways(&self) -> bool {
        matches!(self.role, ModelCategory::Tree | ModelCategory::Plant) && self.source.sways()
    }
}

#[derive(Default)]
pub struct ModelRegistry {
    pub all: Vec<RegisteredModel>,
    pub first_scatter: usize,
    pub first_prop: usize,
    /// The props that are switched on. The height of each is that of its foot above the ground.
    pub props: Vec<Instance>,
    /// Each model file that could not be read, with the cause.
    pub faults: Vec<(String, Error)>,
}

impl ModelRegistry {
    /// A file that `previous` could not read is not tried again.
    pub fn new(world: &World, previous: Option<&Self>) -> Self {
        let mut faults: Vec<(String, Error)> = Vec::new();
        let mut source = |model: &ModelFile, make: &dyn Fn() -> Result<ModelSource>| {
            let mut known = previous.into_iter().flat_map(|old| &old.faults).chain(&faults);
            let made = known.find(|(file, _)| *file == model.file).map_or_else(make, |(_, fault)| Err(fault.clone()));
            made.map_err(|fault| faults.push((model.file.clone(), fault))).unwrap_or(ModelSource::Missing)
        };
        let mut all = Vec::new();
        for (species, forest) in world.all_species() {
            all.push(RegisteredModel::of_species(species, source(&species.model, &|| species.source(forest.season))));
        }
        let first_scatter = all.len();
        for scatter in &world.scatter {
            let made = if scatter.enabled {
                source(&scatter.model, &|| source_of(scatter, world))
            } else {
                ModelSource::Missing
            };
            all.push(RegisteredModel::other(scatter.name.clone(), ModelCategory::of(scatter.kind), made));
        }
        let first_prop = all.len();
        let shown: Vec<Prop> = world.props.iter().filter(|prop| prop.enabled).cloned().collect();
        let (distinct, numbers) = distinct_props(&shown);
        for Prop { kind, model, .. } in distinct {
            let like = Scatter { model: model.clone(), ..Scatter::of(*kind) };
            let made = source(model, &|| source_of(&like, world));
            all.push(if model.is_set() {
                let name = std::path::Path::new(&model.file).with_extension("");
                RegisteredModel::other(files::name(&name), ModelCategory::Prop, made)
            } else {
                RegisteredModel::other(format!("{kind:?}"), ModelCategory::of(*kind), made)
            });
        }
        let placed = |(prop, number): (&Prop, usize)| Instance {
            model: first_prop + number,
            variant: if prop.model.is_set() { 0 } else { prop.variant as usize },
            x: prop.x,
            y: prop.lift,
            z: prop.z,
            rotation: (-prop.rotation).rem_euclid(360.0) as f32,
            scale: prop.size,
            tint: 0.5,
        };
        Self { all, first_scatter, first_prop, props: shown.iter().zip(numbers).map(placed).collect(), faults }
    }

    /// A model from a file has only one variant.
    pub fn settle_variants(&self, things: &mut [Instance]) {
        for thing in things.iter_mut().filter(|thing| !self.all[thing.model].source.varies()) {
            thing.variant = 0;
        }
    }
}

/// Only what its texture shows goes into its finish, so that no other edit makes that again.
fn source_of(scatter: &Scatter, world: &World) -> Result<ModelSource> {
    let specimen = scatter.kind;
    let finish = match specimen {
        _ if scatter.model.is_set() => return ModelSource::of_file(&scatter.model),
        _ if specimen.is_rock() => {
            TextureParameters { specimen, colour: world.surface.rock.colour, season: 1.0, moss: scatter.moss }
        }
        _ if specimen.is_plant() => {
            TextureParameters { specimen, colour: scatter.colour, season: world.forest.season, moss: 0.0 }
        }
        _ => TextureParameters { specimen, colour: Colour::WHITE, season: 1.0, moss: 0.0 },
    };
    Ok(ModelSource::Generated { finish, seed: scatter.seed })
}

//! One numbered list of every model that stands on a world's ground.

use crate::{
    Instance, World,
    clearing::Footprint,
    forest::species::Species,
    scatter::settings::{Prop, Scatter, distinct_props},
};
use glam::Vec3;
use std::{cell::RefCell, sync::OnceLock};
use timberline_core::{Error, Result, colour::Colour, files};
use timberline_models::{
    GeneratedKind, MAX_VARIANTS, ModelSource, TextureParameters, file::ModelFile, plants, tree::growth::GrowthForm,
};
use timberline_terrain::spatial_index::AreaIndex;

/// An upper bound on the number of models in a world. A test checks it against the species of all presets.
pub const MAX_MODELS: usize = 224;

/// The group that an export puts a model in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ModelCategory {
    Tree,
    Rock,
    Plant,
    Prop,
}

impl ModelCategory {
    pub const ALL: [Self; 4] = [Self::Tree, Self::Rock, Self::Plant, Self::Prop];

    /// The prefix of this category's names in exports.
    pub fn prefix(self) -> &'static str {
        ["tree", "rock", "plant", "prop"][self as usize]
    }

    fn of(kind: GeneratedKind) -> Self {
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
    pub category: ModelCategory,
    pub source: ModelSource,
    /// The two ends of the range of tints that multiply the colour of its leaves.
    pub tints: [Colour; 2],
    /// The model's weight in averages over the forest's trees. It is 0 for undergrowth and for anything but a tree.
    pub weight: f32,
    /// The mean area of its instances, as a multiple of the area of its mesh.
    pub mean_area_scale: f32,
}

impl RegisteredModel {
    pub fn of_species(species: &Species, source: ModelSource) -> Self {
        let habitat = &species.habitat;
        // A tint would stain the snow on the leaves.
        let has_snow = matches!(&source, ModelSource::Tree { season, .. } if season.snow > 0.0);
        Self {
            name: species.name.clone(),
            category: ModelCategory::Tree,
            source,
            tints: if has_snow { [Colour::WHITE; 2] } else { species.tints() },
            // A species with a share of 0 still gets a little weight, because it may be planted by hand.
            weight: if habitat.undergrowth { 0.0 } else { habitat.share.max(0.01) },
            mean_area_scale: habitat.min_size * habitat.max_size,
        }
    }

    fn non_tree(name: String, role: ModelCategory, source: ModelSource) -> Self {
        Self { name, category: role, source, tints: [Colour::WHITE; 2], weight: 0.0, mean_area_scale: 1.0 }
    }

    /// Whether the wind moves the model. A prop's own model may be a house, so it never sways.
    pub fn sways(&self) -> bool {
        matches!(self.category, ModelCategory::Tree | ModelCategory::Plant) && self.source.sways()
    }
}

/// The models of a world, which [`Instance::model`] indexes.
#[derive(Default)]
pub struct ModelRegistry {
    /// The world's species, then its biomes' species, then one model per scatter, then the props' distinct models.
    pub all: Vec<RegisteredModel>,
    /// The index in `all` of the first scatter's model.
    pub first_scatter: usize,
    /// The index in `all` of the first prop model.
    pub first_prop: usize,
    /// The enabled props. The `y` of each is the height of its base above the ground, not above the origin.
    pub props: Vec<Instance>,
    /// The ground under each prop that clears it.
    pub footprints: AreaIndex<Footprint>,
    /// The bounding box of each variant of each model, once it has been needed.
    bounding_boxes: Vec<OnceLock<[Vec3; 2]>>,
    /// Each model file that could not be read, with the cause.
    pub faults: Vec<(String, Error)>,
    /// The same for the pictures of leaves and bark.
    pub picture_faults: Vec<(String, Error)>,
}

impl ModelRegistry {
    /// Whether the model at `index` in [`Self::all`] is that of a forest's species.
    pub fn is_tree(&self, index: usize) -> bool {
        index < self.first_scatter
    }

    /// Lists the models of `world`. A file that `previous` could not read is not tried again.
    pub fn new(world: &World, previous: Option<&Self>) -> Self {
        let mut faults: Vec<(String, Error)> = Vec::new();
        let mut source = |model: &ModelFile, make: &dyn Fn() -> Result<ModelSource>| {
            let mut known = previous.into_iter().flat_map(|old| &old.faults).chain(&faults);
            let loaded = known.find(|(file, _)| *file == model.file).map_or_else(make, |(_, fault)| Err(fault.clone()));
            loaded.map_err(|fault| faults.push((model.file.clone(), fault))).unwrap_or(ModelSource::Missing)
        };
        let mut all = Vec::new();
        let picture_faults = RefCell::new(Vec::new());
        for (species, forest) in world.all_species() {
            let note_fault = |path: &str, fault| picture_faults.borrow_mut().push((path.into(), fault));
            let make = || species.lenient_source(world.forest.conditions_of(forest), note_fault);
            all.push(RegisteredModel::of_species(species, source(&species.model, &make)));
        }
        let first_scatter = all.len();
        for scatter in &world.scatter {
            let loaded = if scatter.enabled {
                source(&scatter.model, &|| scatter_source(scatter, world))
            } else {
                ModelSource::Missing
            };
            all.push(RegisteredModel::non_tree(scatter.name.clone(), ModelCategory::of(scatter.kind), loaded));
        }
        let first_prop = all.len();
        let enabled_props: Vec<Prop> = world.props.iter().filter(|prop| prop.enabled).cloned().collect();
        let (distinct, model_indices) = distinct_props(&enabled_props);
        for Prop { kind, model, .. } in distinct {
            let as_scatter = Scatter { model: model.clone(), ..Scatter::of(*kind) };
            let loaded = source(model, &|| scatter_source(&as_scatter, world));
            all.push(if model.is_set() {
                let name = std::path::Path::new(&model.file).with_extension("");
                RegisteredModel::non_tree(files::name(&name), ModelCategory::Prop, loaded)
            } else {
                RegisteredModel::non_tree(format!("{kind:?}"), ModelCategory::of(*kind), loaded)
            });
        }
        let placed = |(prop, model_index): (&Prop, usize)| Instance {
            model: first_prop + model_index,
            variant: if prop.model.is_set() { 0 } else { prop.variant as usize },
            x: prop.x,
            y: prop.lift,
            z: prop.z,
            rotation: (-prop.rotation).rem_euclid(360.0) as f32,
            scale: prop.size,
            lean: prop.lean,
            ..Instance::AT_ORIGIN
        };
        let mut registry = Self {
            bounding_boxes: vec![OnceLock::new(); all.len() * MAX_VARIANTS],
            all,
            first_scatter,
            first_prop,
            props: enabled_props.iter().zip(model_indices).map(placed).collect(),
            footprints: AreaIndex::default(),
            faults,
            picture_faults: picture_faults.into_inner(),
        };
        let clearing = registry.props.iter().zip(&enabled_props).filter(|(_, prop)| prop.clears);
        let footprints = clearing.map(|(instance, _)| Footprint::new(instance, registry.bounding_box(instance)));
        registry.footprints = footprints.map(|footprint| (footprint.area(), footprint)).collect();
        registry
    }

    /// The corners of the bounding box of an instance's mesh, at a scale of 1.
    pub fn bounding_box(&self, instance: &Instance) -> [Vec3; 2] {
        let source = &self.all[instance.model].source;
        *self.bounding_boxes[instance.variant_index()].get_or_init(|| source.bounding_box(instance.variant))
    }

    pub fn growth_form(&self, instance: &Instance) -> GrowthForm {
        self.all[instance.model].source.growth_form(instance.variant)
    }

    /// What the artist's models have lost in loading.
    pub fn warnings(&self) -> Vec<String> {
        ModelSource::warnings_of(self.all.iter().map(|model| &model.source))
    }

    /// Sets the variant to 0 in each instance whose model has only one, as a model from a file does.
    pub fn reset_missing_variants(&self, instances: &mut [Instance]) {
        for instance in instances.iter_mut().filter(|instance| self.all[instance.model].source.variant_count() == 1) {
            instance.variant = 0;
        }
    }
}

/// The source of a scatter's model. Its texture parameters hold only the settings that the texture shows, so that
/// editing any other setting does not generate the texture again.
fn scatter_source(scatter: &Scatter, world: &World) -> Result<ModelSource> {
    let specimen = scatter.kind;
    let texture_parameters = match specimen {
        _ if scatter.model.is_set() => return ModelSource::from_file(&scatter.model),
        _ if specimen.is_rock() => {
            TextureParameters { kind: specimen, colour: world.surface.rock.colour, season: 1.0, moss: scatter.moss }
        }
        _ if specimen.is_plant() => {
            let season = plants::season_when_dry(world.forest.season, scatter.dryness);
            TextureParameters { kind: specimen, colour: scatter.colour, season, moss: 0.0 }
        }
        GeneratedKind::Litter => TextureParameters {
            kind: specimen,
            colour: world.forest.autumn_leaves().0,
            season: world.forest.season,
            moss: 0.0,
        },
        _ => TextureParameters { kind: specimen, colour: Colour::WHITE, season: 1.0, moss: 0.0 },
    };
    Ok(ModelSource::Generated { texture_parameters, seed: scatter.seed })
}

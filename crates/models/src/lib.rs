//! Builds the meshes and textures of everything that stands on the ground: trees, rocks, small plants, dead wood, and
//! models from the artist's own files. Where they stand is decided in `timberline-world`.
//!
//! Start with [`ModelSource`], through which the viewport and the exports get any model's meshes and textures without
//! knowing its kind. [`tree`] is the tree generator, and [`mod@file`] loads glTF and OBJ files.

// Tests check our arithmetic against the standard library's.
#![cfg_attr(test, allow(clippy::disallowed_methods))]

pub mod bridge_textures;
mod deadwood;
pub mod file;
mod generated_kind;
mod geometry;
pub mod litter;
pub mod plants;
pub mod polyhedron;
mod rock;
pub mod season;
#[cfg(test)]
mod tests;
pub mod tree;

pub use self::generated_kind::{GeneratedKind, TextureParameters};

use self::{
    file::{LoadedModel, ModelFile, VertexColours},
    season::Season,
};
use crate::tree::{
    atlas::Atlas,
    form::Form,
    growth::{AGED_VARIANTS, GrowthForm},
    mesh::{Billboards, Detail, ModelMesh},
    pictures::TreePictures,
    skeleton::Skeleton,
};
use glam::Vec3;
use std::{borrow::Cow, sync::Arc};
use timberline_core::hash;

/// The number of meshes that a generated model has. Instances vary further in rotation, scale and tint.
pub const VARIANTS: usize = 4;
/// A tree in a forest with ages has this many.
pub const MAX_VARIANTS: usize = AGED_VARIANTS.len();

/// Everything that is needed to build one model's meshes and textures.
#[derive(Clone, PartialEq)]
pub enum ModelSource {
    /// A generated tree. If it `has_ages`, its variants are the [`AGED_VARIANTS`].
    Tree { form: Box<Form>, seed: u32, season: Season, has_ages: bool, pictures: TreePictures },
    /// A generated rock, small plant or piece of dead wood.
    Generated { texture_parameters: TextureParameters, seed: u32 },
    /// A model that was loaded from the artist's file.
    File { settings: ModelFile, model: Arc<LoadedModel>, colours: VertexColours },
    /// A model whose file could not be read. Its meshes are empty.
    Missing,
}

impl ModelSource {
    /// Loads the model that `settings` names. Fails if its file cannot be read.
    pub fn from_file(settings: &ModelFile) -> timberline_core::Result<Self> {
        let model = LoadedModel::read(settings.file.as_ref())?;
        Ok(Self::File { settings: settings.clone(), model, colours: VertexColours::InVertices })
    }

    /// The model that was loaded from the artist's file, if this is one.
    pub fn loaded(&self) -> Option<&LoadedModel> {
        match self {
            Self::File { model, .. } => Some(model),
            _ => None,
        }
    }

    /// Whether any vertex of the meshes has a colour of its own.
    pub fn has_vertex_colours(&self) -> bool {
        matches!(self, Self::File { model, colours: VertexColours::InVertices, .. } if model.is_painted)
    }

    /// What the artist's files among `sources` have lost. A file that is used several times is reported once.
    pub fn warnings_of<'a>(sources: impl IntoIterator<Item = &'a Self>) -> Vec<String> {
        let mut warnings = Vec::new();
        for source in sources {
            let Self::File { model, colours, .. } = source else { continue };
            let of_baking = (*colours == VertexColours::InTextures).then(|| model.baking_warning()).flatten();
            for warning in model.warnings.iter().cloned().chain(of_baking) {
                if !warnings.contains(&warning) {
                    warnings.push(warning);
                }
            }
        }
        warnings
    }

    /// The same model, with any vertex colours in the place that `colours` names.
    pub fn with_colours(self, colours: VertexColours) -> Self {
        match self {
            Self::File { settings, model, .. } => Self::File { settings, model, colours },
            other => other,
        }
    }

    /// The minimum and maximum corners of one variant's bounding box, in metres from the point on which it stands.
    pub fn bounding_box(&self, variant: usize) -> [Vec3; 2] {
        match self {
            Self::File { settings, model, .. } => {
                model.bounding_box(settings).map(|corner| corner - model.pivot(settings))
            }
            Self::Missing => [Vec3::ZERO; 2],
            _ => {
                let mesh = self.meshes(variant, &[Detail::Low], Billboards::Crossed).remove(0);
                timberline_core::math::bounding_box(mesh.vertices.iter().map(|vertex| vertex.position))
            }
        }
    }

    pub fn is_tree(&self) -> bool {
        matches!(self, Self::Tree { .. })
    }

    /// The source of a generated tree. An evergreen always gets summer as its season, so that its sources compare equal
    /// all year.
    pub fn tree(form: Form, seed: u32, season: Season, has_ages: bool, pictures: TreePictures) -> Self {
        let is_unchanging = form.leaves.evergreen && form.leaves.blossom == 0.0;
        let season = Season { number: if is_unchanging { 1.0 } else { season.number }, ..season };
        Self::Tree { form: Box::new(form), seed, season, has_ages, pictures }
    }

    /// The number of different meshes. A model from a file has only one shape.
    pub fn variant_count(&self) -> usize {
        match self {
            Self::Tree { has_ages: true, .. } => MAX_VARIANTS,
            Self::Tree { .. } | Self::Generated { .. } => VARIANTS,
            _ => 1,
        }
    }

    pub fn growth_form(&self, variant: usize) -> GrowthForm {
        if matches!(self, Self::Tree { has_ages: true, .. }) { AGED_VARIANTS[variant] } else { GrowthForm::Open }
    }

    /// The form and the skeleton of one variant, if this is a generated tree.
    pub fn grow(&self, variant: usize) -> Option<(Cow<'_, Form>, Skeleton)> {
        let Self::Tree { form, seed, has_ages, season, .. } = self else { return None };
        let mut form = if *has_ages { Cow::Owned(form.grown(AGED_VARIANTS[variant])) } else { Cow::Borrowed(&**form) };
        if season.snow == 1.0 {
            // The roots are under the snow.
            form.to_mut().trunk.roots = 0;
        }
        let skeleton = Skeleton::grow(&form, hash::combine(*seed, variant as u32));
        Some((form, skeleton))
    }

    /// How much a crown of this model darkens the ground under it, from 0 when it is bare to 1 in full leaf. Snow makes
    /// up for the shade.
    pub fn shade(&self) -> f32 {
        match self {
            Self::Tree { form, season, .. } if form.leaves.evergreen => 1.0 - season.snow,
            Self::Tree { season, .. } => 1.0 - season.share_of_leaves_fallen(),
            _ => self.sways().into(),
        }
    }

    /// Whether the model can sway in the wind.
    pub fn sways(&self) -> bool {
        match self {
            Self::Generated { texture_parameters, .. } => texture_parameters.kind.is_plant(),
            Self::File { model, .. } => model.has_foliage,
            _ => true,
        }
    }

    /// Whether two sources give the same textures, so that they need to be built only once.
    pub fn has_same_textures(&self, other: &Self) -> bool {
        match (self, other) {
            (
                Self::Tree { form, season, pictures, .. },
                Self::Tree { form: theirs, season: their_season, pictures: their_pictures, .. },
            ) => {
                form.leaves == theirs.leaves
                    && form.bark == theirs.bark
                    && season == their_season
                    && pictures == their_pictures
            }
            (Self::Generated { texture_parameters, .. }, Self::Generated { texture_parameters: theirs, .. }) => {
                texture_parameters == theirs
            }
            (Self::File { model, .. }, Self::File { model: theirs, .. }) => model == theirs,
            _ => false,
        }
    }

    /// Builds one texture for each [part](ModelMesh::parts) of the meshes. Only a model from a file can have several.
    pub fn textures(&self) -> Vec<Atlas> {
        match self {
            Self::Tree { form, season, pictures, .. } => vec![Atlas::new(form, *season, pictures)],
            Self::Generated { texture_parameters, .. } if texture_parameters.kind.is_rock() => {
                vec![rock::texture(texture_parameters)]
            }
            Self::Generated { texture_parameters, .. } if texture_parameters.kind.is_plant() => {
                vec![plants::texture(texture_parameters)]
            }
            Self::Generated { texture_parameters, .. } if texture_parameters.kind.is_floor() => {
                vec![litter::texture(texture_parameters)]
            }
            Self::Generated { .. } => vec![deadwood::texture()],
            Self::File { model, colours, .. } => model.textures_with(*colours).to_vec(),
            Self::Missing => Vec::new(),
        }
    }

    /// Builds the meshes of one variant, one for each level of detail in `details`.
    pub fn meshes(&self, variant: usize, details: &[Detail], billboards: Billboards) -> Vec<ModelMesh> {
        let for_each_detail = |mesh: &dyn Fn(Detail) -> ModelMesh| details.iter().map(|&detail| mesh(detail)).collect();
        match self {
            Self::Tree { .. } => {
                let mesh = |(form, skeleton): (Cow<Form>, _)| {
                    for_each_detail(&|detail| ModelMesh::new(&form, &skeleton, detail, billboards))
                };
                self.grow(variant).map_or_else(Vec::new, mesh)
            }
            Self::Generated { texture_parameters: TextureParameters { kind: specimen, .. }, seed } => {
                let seed = hash::combine(*seed, variant as u32);
                for_each_detail(&|detail| match *specimen {
                    kind if kind.is_rock() => rock::mesh(kind, seed, detail),
                    kind if kind.is_plant() => plants::mesh(kind, seed, detail, billboards == Billboards::Crossed),
                    kind if kind.is_floor() => litter::mesh(kind, variant, seed, detail),
                    kind => deadwood::mesh(kind, seed, detail),
                })
            }
            Self::File { settings, model, colours } => {
                for_each_detail(&|detail| model.mesh(settings, detail, *colours))
            }
            Self::Missing => for_each_detail(&|_| ModelMesh::default()),
        }
    }
}

//! All that stands on the ground, as meshes and textures: trees, rocks, small plants, dead wood and the artist's files.
//! The viewport and the exports treat them alike.

// Tests check our arithmetic against the standard library's.
#![cfg_attr(test, allow(clippy::disallowed_methods))]

mod builder;
mod deadwood;
pub mod file;
mod plants;
mod rock;
mod specimen;
#[cfg(test)]
mod tests;
pub mod tree;

pub use self::specimen::{Specimen, TextureParameters};

use self::file::{LoadedModel, ModelFile};
use crate::tree::{
    atlas::Atlas,
    form::Form,
    mesh::{Billboards, Detail, TreeMesh},
    skeleton::Skeleton,
};
use std::sync::Arc;
use timberline_core::hash;

#[derive(Clone, PartialEq)]
pub enum ModelSource {
    Tree {
        form: Box<Form>,
        seed: u32,
        season: f32,
    },
    Generated {
        finish: TextureParameters,
        seed: u32,
    },
    File {
        settings: ModelFile,
        model: Arc<LoadedModel>,
    },
    /// Its file could not be read.
    Missing,
}

impl ModelSource {
    /// Fails if the file cannot be read.
    pub fn of_file(settings: &ModelFile) -> timberline_core::Result<Self> {
        Ok(Self::File { settings: settings.clone(), model: LoadedModel::read(settings.file.as_ref())? })
    }

    pub fn is_tree(&self) -> bool {
        matches!(self, Self::Tree { .. })
    }

    /// An evergreen is the same in every season.
    pub fn tree(form: &Form, seed: u32, season: f32) -> Self {
        Self::Tree { form: Box::new(form.clone()), seed, season: if form.leaves.evergreen { 1.0 } else { season } }
    }

    /// Whether its variants differ.
    pub fn varies(&self) -> bool {
        matches!(self, Self::Tree { .. } | Self::Generated { .. })
    }

    pub fn sways(&self) -> bool {
        match self {
            Self::Generated { finish, .. } => finish.specimen.is_plant(),
            Self::File { model, .. } => model.has_foliage,
            _ => true,
        }
    }

    pub fn has_textures_of(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Tree { form, season, .. }, Self::Tree { form: theirs, season: their_season, .. }) => {
                form.leaves == theirs.leaves && form.bark == theirs.bark && season == their_season
            }
            (Self::Generated { finish, .. }, Self::Generated { finish: theirs, .. }) => finish == theirs,
            (Self::File { model, .. }, Self::File { model: theirs, .. }) => model == theirs,
            _ => false,
        }
    }

    /// One for each [part](TreeMesh::parts) of its meshes. Only a file has more than one.
    pub fn textures(&self) -> Vec<Atlas> {
        match self {
            Self::Tree { form, season, .. } => vec![Atlas::new(form, *season)],
            Self::Generated { finish, .. } if finish.specimen.is_rock() => vec![rock::texture(finish)],
            Self::Generated { finish, .. } if finish.specimen.is_plant() => vec![plants::texture(finish)],
            Self::Generated { .. } => vec![deadwood::texture()],
            Self::File { model, .. } => model.textures.clone(),
            Self::Missing => Vec::new(),
        }
    }

    /// One variant, at each of `details`.
    pub fn meshes(&self, variant: usize, details: &[Detail], billboards: Billboards) -> Vec<TreeMesh> {
        let each = |mesh: &dyn Fn(Detail) -> TreeMesh| details.iter().map(|&detail| mesh(detail)).collect();
        match self {
            Self::Tree { form, seed, .. } => {
                let skeleton = Skeleton::grow(form, hash::combine(*seed, variant as u32));
                each(&|detail| TreeMesh::new(form, &skeleton, detail, billboards))
            }
            Self::Generated { finish: TextureParameters { specimen, .. }, seed } => {
                let seed = hash::combine(*seed, variant as u32);
                each(&|detail| match *specimen {
                    kind if kind.is_rock() => rock::mesh(kind, seed, detail),
                    kind if kind.is_plant() => plants::mesh(kind, seed, detail, billboards == Billboards::Crossed),
                    kind => deadwood::mesh(kind, seed, detail),
                })
            }
            Self::File { settings, model } => each(&|detail| model.mesh(settings, detail)),
            Self::Missing => each(&|_| TreeMesh::default()),
        }
    }
}

//! What the OBJ, glTF and USD writers are given: a region, a view, or models alone.

use crate::{
    models::TreeSet,
    plan::OutputFile,
    static_meshes::{FixedMesh, Placement, StaticMeshes},
    water::Water,
};
use std::{collections::BTreeSet, io, path::Path};
use timberline_core::hash;

pub struct Scene<'a> {
    /// A region, which is made as it is written.
    pub ground: Option<&'a OutputFile<'a>>,
    /// A region whose caves or blocks are made as they are written, with the backdrop's materials.
    pub solids: Option<&'a OutputFile<'a>>,
    pub static_meshes: &'a StaticMeshes,
    pub trees: &'a TreeSet,
    pub path: &'a Path,
    /// The trees' textures are named after this file, so that tiles share them.
    pub family: &'a Path,
    /// The name of the folder beside it that Blender's extension reads.
    pub kit: Option<String>,
}

impl<'a> Scene<'a> {
    /// Without a region.
    pub fn of(static_meshes: &'a StaticMeshes, trees: &'a TreeSet, path: &'a Path) -> Self {
        Self { ground: None, solids: None, static_meshes, trees, path, family: path, kit: None }
    }

    /// The region, unless it is of blocks.
    pub fn height_field(&self) -> Option<&'a OutputFile<'a>> {
        self.ground.filter(|piece| !piece.plan.is_blocks())
    }

    /// Gives `sink` all meshes but the height field, the water and the models. Returns the materials that they use.
    pub fn stream_meshes(
        &self,
        mut sink: impl FnMut(&FixedMesh) -> io::Result<()> + Send,
    ) -> io::Result<BTreeSet<usize>> {
        let mut used = BTreeSet::new();
        let mut sink = |mesh: &FixedMesh| {
            used.insert(mesh.material);
            sink(mesh)
        };
        self.static_meshes.meshes.iter().try_for_each(&mut sink)?;
        match self.solids {
            Some(piece) if piece.plan.is_blocks() => piece.stream_block_meshes(sink)?,
            Some(piece) if piece.plan.has_caves() => piece.stream_caves(sink)?,
            _ => {}
        }
        Ok(used)
    }

    pub fn stream_trees(&self, mut sink: impl FnMut(Vec<Placement>) -> io::Result<()> + Send) -> io::Result<()> {
        let Some(piece) = self.ground else { return sink(self.static_meshes.things.clone()) };
        piece.stream_trees(|trees| {
            sink(trees.into_iter().map(|tree| Placement { model: tree.variant_index(), tree }).collect())
        })
    }

    /// Whether each model stands once, under its own name.
    pub fn shows_models_alone(&self) -> bool {
        self.ground.is_none() && self.static_meshes.staging.is_none()
    }

    pub fn flat_shading(&self) -> bool {
        self.ground.is_some_and(|piece| piece.plan.landscape.world.surface.flat_shading)
    }

    pub fn water(&self) -> io::Result<Option<Water>> {
        match self.ground {
            Some(piece) if piece.plan.is_blocks() => piece.block_water(),
            Some(piece) => piece.water(),
            None => Ok(self.static_meshes.water.clone()),
        }
    }
}

/// The name of a file that goes with `path` and is referred to from it. Many readers end a name at a space or a
/// `#`, so those are replaced, and a few letters keep it apart from the companions of a similar name.
pub fn companion(path: &Path, ending: &str) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let keep = |(index, letter): (usize, char)| {
        !(letter.is_whitespace() || letter.is_control() || "#\\\"%".contains(letter) || (index == 0 && letter == '-'))
    };
    let safe: String = stem.chars().enumerate().map(|entry| if keep(entry) { entry.1 } else { '_' }).collect();
    if safe == stem {
        format!("{safe}{ending}")
    } else {
        format!("{safe}_{:04x}{ending}", hash::fingerprint(stem.as_bytes()) as u16)
    }
}

//! The input of the formats that hold a scene: a region, a view, or a set of models alone.

use crate::{
    blocks::mesh::{block_water, stream_block_meshes},
    bridges::bridges_in,
    caves::stream_caves,
    cliffs::stream_cliffs,
    instances::stream_instances,
    models::ModelSet,
    output_file::OutputFile,
    static_meshes::{Placement, StaticMesh, StaticMeshes},
    water::{Water, region_water},
};
use std::{collections::BTreeSet, io, path::Path};
use timberline_core::hash;

/// All that goes into one mesh file. A region is generated while it is written; everything else is already in memory.
pub struct Scene<'a> {
    /// The region that provides the ground, the cliffs, the water, the bridges and the instances, if the scene is of
    /// one.
    pub ground: Option<&'a OutputFile<'a>>,
    /// The region that provides meshes of caves or blocks. Those use the materials of `static_meshes`.
    pub caves_or_blocks: Option<&'a OutputFile<'a>>,
    pub static_meshes: &'a StaticMeshes,
    pub model_set: &'a ModelSet,
    pub path: &'a Path,
    /// The models' texture files are named after this path, so that tiles share them.
    pub texture_base_path: &'a Path,
    /// The name of the kit's folder beside the file, for Blender's extension.
    pub kit: Option<String>,
}

impl<'a> Scene<'a> {
    /// A scene without a region.
    pub fn of(static_meshes: &'a StaticMeshes, model_set: &'a ModelSet, path: &'a Path) -> Self {
        Self { ground: None, caves_or_blocks: None, static_meshes, model_set, path, texture_base_path: path, kit: None }
    }

    /// The scene's region, unless that is made of blocks.
    pub fn smooth_ground(&self) -> Option<&'a OutputFile<'a>> {
        self.ground.filter(|output| !output.plan.is_blocks())
    }

    /// Gives `sink` every mesh except a region's smooth ground, the water and the models. Returns the indices of the
    /// materials that those meshes use.
    pub fn stream_meshes(
        &self,
        mut sink: impl FnMut(&StaticMesh) -> io::Result<()> + Send,
    ) -> io::Result<BTreeSet<usize>> {
        let mut used = BTreeSet::new();
        let mut sink = |mesh: &StaticMesh| {
            used.insert(mesh.material);
            sink(mesh)
        };
        self.static_meshes.meshes.iter().try_for_each(&mut sink)?;
        match self.caves_or_blocks {
            Some(output) if output.plan.is_blocks() => stream_block_meshes(output, &mut sink)?,
            Some(output) if output.plan.has_caves() => stream_caves(output, &mut sink)?,
            _ => {}
        }
        if let Some(output) = self.ground {
            if output.plan.has_cliffs() {
                stream_cliffs(output, &self.static_meshes.materials, &mut sink)?;
            }
            for mesh in bridges_in(output.plan, output.lattice.area(), &self.static_meshes.materials) {
                output.progress.advance(0)?;
                sink(&mesh)?;
            }
        }
        Ok(used)
    }

    /// Gives `sink` the trees, rocks and props in batches.
    pub fn stream_placements(&self, mut sink: impl FnMut(Vec<Placement>) -> io::Result<()> + Send) -> io::Result<()> {
        let Some(output) = self.ground else { return sink(self.static_meshes.placements.clone()) };
        stream_instances(output, |instances| {
            sink(
                instances.into_iter().map(|instance| Placement { model: instance.variant_index(), instance }).collect(),
            )
        })
    }

    /// Whether the scene holds only models, each placed once under its own name.
    pub fn is_model_library(&self) -> bool {
        self.ground.is_none() && self.static_meshes.camera_and_sun.is_none()
    }

    pub fn flat_shading(&self) -> bool {
        self.ground.is_some_and(|output| output.plan.landscape.world.surface.flat_shading)
    }

    pub fn water(&self) -> io::Result<Option<Water>> {
        match self.ground {
            Some(output) if output.plan.is_blocks() => block_water(output),
            Some(output) => region_water(output),
            None => Ok(self.static_meshes.water.clone()),
        }
    }
}

/// The name of a companion file that the file at `path` refers to. Many readers end a name at a space or a `#`, so such
/// characters are replaced. A short hash then keeps the name apart from the companions of a similar one.
pub fn companion_name(path: &Path, ending: &str) -> String {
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

/// The name of a model's texture file. `part` says what it holds, such as `.normal`, and is empty for the colour.
pub fn model_texture_name(texture_base_path: &Path, material: &str, part: &str) -> String {
    companion_name(texture_base_path, &format!("_{material}{part}.png"))
}

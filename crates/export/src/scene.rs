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
use std::{
    collections::{BTreeMap, BTreeSet},
    io,
    path::Path,
};
use timberline_core::hash;
use timberline_world::Instance;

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
    /// Whether those files exist, and are to be used even by a format that can embed textures.
    pub links_textures: bool,
    /// The name of the kit's folder beside the file, for Blender's extension.
    pub kit: Option<String>,
}

impl<'a> Scene<'a> {
    /// A scene without a region.
    pub fn of(static_meshes: &'a StaticMeshes, model_set: &'a ModelSet, path: &'a Path) -> Self {
        Self {
            ground: None,
            caves_or_blocks: None,
            static_meshes,
            model_set,
            path,
            texture_base_path: path,
            links_textures: false,
            kit: None,
        }
    }

    /// The scene's region, unless that is made of blocks.
    pub fn smooth_ground(&self) -> Option<&'a OutputFile<'a>> {
        self.ground.filter(|output| !output.plan.is_blocks())
    }

    /// Gives `sink` every mesh except a region's smooth ground, the water and the models. Returns the indices of the
    /// materials that those meshes use. A region that is joined has one mesh for each material.
    pub fn stream_meshes(
        &self,
        mut sink: impl FnMut(&StaticMesh) -> io::Result<()> + Send,
    ) -> io::Result<BTreeSet<usize>> {
        let mut used = BTreeSet::new();
        let is_joined = self.ground.is_some_and(|output| output.plan.options.join);
        let mut by_material = BTreeMap::<_, StaticMesh>::new();
        self.each_mesh(|mesh| {
            used.insert(mesh.material);
            if !is_joined {
                return sink(mesh);
            }
            by_material.entry(mesh.material).and_modify(|all| all.append(mesh.clone())).or_insert_with(|| mesh.clone());
            Ok(())
        })?;
        by_material.values().try_for_each(sink).map(|()| used)
    }

    fn each_mesh(&self, mut sink: impl FnMut(&StaticMesh) -> io::Result<()> + Send) -> io::Result<()> {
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
        Ok(())
    }

    /// Gives `sink` the trees, rocks and props in batches. Those that are to be joined are returned instead, by the
    /// name of their object.
    pub fn stream_placements(
        &self,
        mut sink: impl FnMut(Vec<Placement>) -> io::Result<()> + Send,
    ) -> io::Result<BTreeMap<&'a str, Vec<Placement>>> {
        let mut joined = BTreeMap::<_, Vec<_>>::new();
        let mut sort = |placements: Vec<Placement>| {
            let mut separate = Vec::new();
            for placement in placements {
                match &self.model_set.models[placement.model].joined_name {
                    Some(name) if !self.is_model_library() => joined.entry(name.as_str()).or_default().push(placement),
                    _ => separate.push(placement),
                }
            }
            sink(separate)
        };
        let placement = |instance: Instance| Placement { model: instance.variant_index(), instance };
        match self.ground {
            Some(output) => stream_instances(output, |instances| sort(instances.into_iter().map(placement).collect()))?,
            None => sort(self.static_meshes.placements.clone())?,
        }
        Ok(joined)
    }

    /// Fails if the export has been cancelled.
    pub fn check_cancelled(&self) -> io::Result<()> {
        Ok(self.ground.map_or(Ok(()), |output| output.progress.advance(0))?)
    }

    /// Whether the scene holds only models, each placed once under its own name.
    pub fn is_model_library(&self) -> bool {
        self.ground.is_none() && self.static_meshes.camera_and_sun.is_none()
    }

    /// The scene's region, if that is to have colliders under the names that Godot knows.
    pub fn colliding_region(&self) -> Option<&'a OutputFile<'a>> {
        self.ground.filter(|output| output.plan.is_mesh_for_godot())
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

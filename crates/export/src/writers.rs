//! Hands each file of an export to the writer of its format.

use crate::{
    blocks, csv, heightmap,
    kit::library::Kit,
    mesh_file::write_scene,
    models::ModelSet,
    plan::{OutputFile, Plan},
    report::Report,
    scene::Scene,
    static_meshes::StaticMeshes,
    stl,
    target::Target,
    text::pretty,
};
use timberline_core::{
    Result,
    files::{self, Staged},
};
use timberline_world::export_settings::Format;

/// What all files of an export have in common.
pub struct Shared<'a> {
    /// The materials of the caves or the blocks.
    pub static_meshes: StaticMeshes,
    pub model_set: ModelSet,
    pub kit: Option<Kit<'a>>,
    /// The lowest and the highest height that the files can hold.
    pub range: (f32, f32),
}

impl Plan {
    /// The work of one file, once its range is known.
    pub(super) fn work(&self) -> u64 {
        if self.is_blocks() {
            let passes = 1 + u64::from(self.format.is_voxels() || (self.format.holds_scene() && self.has_water()));
            let [wide, deep] = self.block_counts().to_array().map(|count| count as u64);
            return wide * deep * passes + self.lattice.count() * u64::from(self.options.maps);
        }
        let for_engine = self.has_kit() && self.format.is_heightmap();
        let passes = [
            self.format != Format::Csv,
            self.options.maps,
            self.has_water_data(),
            self.has_caves() && self.format != Format::Stl,
            self.has_caves() && self.format.is_heightmap(),
            for_engine,
            for_engine && self.target() == Some(Target::Godot),
        ];
        let per_file =
            u64::from(self.lattice.chunks[0]) * u64::from(self.lattice.chunks[1]) * self.work_per_chunk_of_instances();
        let meshes = u64::from(self.format.holds_scene()) * (1 + u64::from(self.has_kit()));
        self.lattice.count() * passes.map(u64::from).iter().sum::<u64>()
            + self.texture_lattice(self.lattice).count() * meshes
            + per_file * meshes.max(1) * u64::from(self.has_trees() || self.has_props())
    }
}

impl OutputFile<'_> {
    /// Stages the file and its companions, and returns how many samples were clamped.
    pub(super) fn write(&self, shared: &Shared, staged: &mut Staged) -> Result<u64> {
        let plan = self.plan;
        if plan.options.maps {
            self.write_maps(staged)?;
            csv::write_paths(self, staged)?;
        }
        if plan.has_water_data() {
            self.write_water_data(staged)?;
        }
        if let Some(kit) = shared.kit.as_ref().filter(|_| plan.format.is_heightmap()) {
            kit.write_beside(self, staged)?;
        }
        if plan.has_caves() && plan.format.is_heightmap() {
            self.write_holes(staged)?;
        }
        match plan.format {
            Format::Schem => blocks::schem::write(self, staged).map(|()| 0),
            Format::Vox => blocks::vox::write(self, staged).map(|()| 0),
            Format::Stl if plan.is_blocks() => blocks::solid::write(self, shared.range.0, staged).map(|()| 0),
            Format::Stl => stl::write(self, shared.range, staged),
            Format::Csv => csv::write(self, staged).map(|()| 0),
            format if format.is_heightmap() => heightmap::write(self, shared.range, staged),
            format => {
                let scene = Scene {
                    ground: Some(self),
                    caves_or_blocks: Some(self),
                    static_meshes: &shared.static_meshes,
                    model_set: &shared.model_set,
                    path: &self.path,
                    texture_base_path: &plan.path,
                    kit: plan.has_kit().then(|| files::name(&plan.kit_folder())),
                };
                write_scene(&scene, format, staged).map(|()| 0)
            }
        }
    }

    pub(super) fn write_alone(&self, shared: &Shared) -> Result<(Report, u64)> {
        let mut staged = self.plan.staged();
        let clamped = self.write(shared, &mut staged)?;
        if self.plan.format.is_heightmap() {
            staged.write_bytes(&self.path.with_extension("json"), &pretty(&self.description(shared.range)))?;
        }
        match &shared.kit {
            Some(kit) if kit.target == Target::Blender => kit.write_region_for_blender(self, &mut staged)?,
            Some(kit) => kit.write_for_engine(std::slice::from_ref(self), shared.range, &mut staged)?,
            None => {}
        }
        self.progress.advance(0)?;
        let files = staged.commit(self.plan.options.force)?;
        Ok((Report { path: self.path.clone(), files, notes: Vec::new() }, clamped))
    }
}

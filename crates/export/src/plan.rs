//! The checked description of an export, which every part of this crate reads.

use crate::{
    capabilities::Capabilities, lattice::Lattice, options::ExportOptions, target::Target, terrain3d::RegionGrid,
};
use glam::{DVec2, DVec3};
use std::path::PathBuf;
use timberline_core::files::{OutputBoundary, SourceFiles, StagedFiles};
use timberline_world::{
    Landscape,
    block_settings::BLOCK_SIZES,
    export_settings::{Format, MAX_TEXTURE},
    scenery::View,
};

/// The checked options of an export, with its landscape and its frame. It answers what the export contains; the writers
/// and [`ExportJob`](crate::job::ExportJob) do the work.
pub struct Plan {
    pub landscape: Landscape,
    pub options: ExportOptions,
    /// The format of the main file. To learn what that can hold, use `capabilities`.
    pub format: Format,
    pub capabilities: &'static Capabilities,
    /// The format of the export's meshes: that of the main file, or of the companion files beside a heightmap.
    pub mesh_format: Format,
    pub mesh_capabilities: &'static Capabilities,
    /// The main file. Tiles and companion files are named after it.
    pub path: PathBuf,
    /// The files that the export must not replace or remove.
    pub sources: SourceFiles,
    /// The folders that the export may write in.
    pub boundary: OutputBoundary,
    /// The samples of the single file, or of the first tile.
    pub lattice: Lattice,
    /// The world's x and z, in metres, of the point that is 0, 0 in the files.
    pub origin: DVec2,
    /// The camera of a view, or of a region that is exported for Blender.
    pub view: View,
    /// The shot that moves the camera of a view, if one does.
    pub shot: Option<timberline_world::shots::Shot>,
    /// Where the export lies among Terrain3D's regions, if it is for Godot.
    pub region_grid: Option<RegionGrid>,
}

impl Plan {
    /// The lattice of the texels of the ground textures that are baked over `lattice`.
    pub fn texture_lattice(&self, lattice: Lattice) -> Lattice {
        let longest = lattice.chunks[0].max(lattice.chunks[1]);
        let usual = (2 * self.options.resolution).max(256 / longest);
        let per_chunk = self.options.texture_size.unwrap_or(usual).min(MAX_TEXTURE / longest);
        Lattice { closed: false, centred: true, ..Lattice::new(lattice.first, lattice.chunks, per_chunk) }
    }

    /// Whether the world has any cave or overhang that is exported as a mesh of its own.
    pub fn has_caves(&self) -> bool {
        self.landscape.solid.is_some() && !self.is_blocks() && self.capabilities.holds_caves_and_water()
    }

    /// Whether the export may have cliffs. A solid for a printer has none, since they are open shells.
    pub fn has_cliffs(&self) -> bool {
        self.landscape.terrain.has_bare_rock() && !self.is_blocks() && self.capabilities.holds_scene()
    }

    /// Whether the export may have bridges as meshes. In a world of blocks, a bridge is a deck of blocks.
    pub fn has_bridges(&self) -> bool {
        self.landscape.world.has_bridges() && !self.is_blocks()
    }

    /// The main file's name without its extension.
    pub fn stem(&self) -> std::borrow::Cow<'_, str> {
        self.path.file_stem().unwrap_or_default().to_string_lossy()
    }

    /// An empty set of output files. Every file of the export is written through one of these.
    pub fn staged(&self) -> StagedFiles {
        StagedFiles::protecting(self.sources.clone()).within(self.boundary.clone()).sparing_unchanged()
    }

    /// The point of the world that is 0, 0, 0 in the files.
    pub fn origin_point(&self) -> DVec3 {
        DVec3::new(self.origin.x, 0.0, self.origin.y)
    }

    pub fn is_blocks(&self) -> bool {
        self.capabilities.is_blocks_for(&self.landscape.world)
    }

    /// Completes the message for a file of blocks that is too large for its format, with what the artist can do about
    /// it.
    pub fn with_block_remedy(&self, problem: &str) -> String {
        let size = self.landscape.world.blocks.size;
        let larger = BLOCK_SIZES.into_iter().find(|&larger| larger > size);
        let larger = larger.map(|larger| format!("larger blocks (blocks.size={larger})"));
        let is_one_chunk = self.lattice.chunks == [1, 1];
        let less = if is_one_chunk { "lower land" } else { "`options.tiled` or a smaller region" };
        format!("{problem}; use {}", larger.into_iter().chain([less.into()]).collect::<Vec<_>>().join(", or "))
    }

    /// Whether the export has trees as models. Trees that are made of blocks count as part of the land.
    pub fn has_trees(&self) -> bool {
        let has_forest = self.landscape.world.forest.enabled && self.landscape.model_registry.first_scatter > 0;
        !self.options.no_trees && has_forest && self.holds_instances() && !self.is_blocks()
    }

    /// Whether the export has, or may have, any scattered rocks and plants or any placed props.
    pub fn has_props(&self) -> bool {
        let model_registry = &self.landscape.model_registry;
        !self.options.no_props && model_registry.all.len() > model_registry.first_scatter && self.holds_instances()
    }

    /// Whether the export has scattered rocks and plants. An export of blocks leaves those out, and keeps only the
    /// props.
    pub fn has_scatter(&self) -> bool {
        self.has_props() && !self.is_blocks()
    }

    /// Whether any of the export's rocks or props may lean. Only then do its tables have columns for that.
    pub fn has_tilt(&self) -> bool {
        let world = &self.landscape.world;
        let scatter_leans = world.scatter.iter().any(|scatter| scatter.enabled && scatter.lean > 0.0);
        let prop_leans = world.props.iter().any(|prop| prop.enabled && prop.lean > 0.0);
        (self.has_scatter() && scatter_leans) || (self.has_props() && prop_leans)
    }

    /// Whether the format or the kit has a place for trees, rocks and props.
    fn holds_instances(&self) -> bool {
        self.capabilities.holds_scene() || self.capabilities.instance_table || self.has_kit()
    }

    /// The program that the export is for. A view is for Blender unless the options say otherwise.
    pub fn target(&self) -> Option<Target> {
        self.options.target.or(self.options.scene.then_some(Target::Blender))
    }

    pub fn has_kit(&self) -> bool {
        !self.options.no_kit && self.target().is_some_and(|target| target.has_kit(self.format, self.options.tiled))
    }

    /// Whether the main file is a mesh for Godot. A region's then has colliders, and a view's has a scene beside it.
    pub fn is_mesh_for_godot(&self) -> bool {
        self.target() == Some(Target::Godot) && self.capabilities.holds_scene()
    }

    /// Whether the export has a level that Godot plays as it is.
    pub fn has_level(&self) -> bool {
        self.has_kit() && self.target() == Some(Target::Godot) && !self.options.no_level
    }

    /// The path of a file that belongs to the whole export: the main file's, with `ending` in place of its extension.
    pub fn path_with_ending(&self, ending: &str) -> PathBuf {
        let mut name = self.path.file_stem().unwrap_or_default().to_owned();
        name.push(ending);
        self.path.with_file_name(name)
    }

    /// The folder of the kit. A mesh and heightmaps of several formats may share a name, so each gets a different
    /// folder.
    pub fn kit_folder(&self) -> PathBuf {
        match self.target() {
            Some(Target::Blender) => self.path_with_ending("_blender"),
            Some(engine) if engine.formats()[0] != self.format => {
                self.path_with_ending(&format!("_{}_kit", self.format.extension()))
            }
            _ => self.path_with_ending("_kit"),
        }
    }

    pub fn sky_path(&self) -> PathBuf {
        self.path_with_ending("_sky.hdr")
    }

    pub fn world_has_water(&self) -> bool {
        self.landscape.world.sea.enabled || self.landscape.terrain.has_inland_water()
    }

    /// Whether water is exported: on request, or by default for a program's mesh, for kits and for blocks that are not printed.
    pub fn has_water(&self) -> bool {
        let is_usual = self.target().is_some_and(|_| self.capabilities.holds_scene())
            || self.has_kit()
            || (self.is_blocks() && !self.capabilities.solid);
        self.options.water || (is_usual && !self.options.no_water && self.world_has_water())
    }

    /// Whether the water's level and a table of the rivers are written beside a heightmap.
    pub fn has_water_data(&self) -> bool {
        self.has_water() && self.capabilities.heightmap
    }

    /// Whether all the copies of the model with this index in the registry become one object.
    pub fn joins(&self, model: usize) -> bool {
        let scatter = model.checked_sub(self.landscape.model_registry.first_scatter);
        let is_small =
            scatter.and_then(|at| self.landscape.world.scatter.get(at)).is_some_and(|own| own.kind.is_small());
        // Thousands of nodes for flowers would make Godot's editor slow.
        self.options.join || (is_small && self.is_mesh_for_godot())
    }

    /// Whether each tree has its own copy of its model's mesh in the file, which makes trees expensive.
    pub fn copies_meshes(&self) -> bool {
        self.capabilities.copies_meshes() || self.options.join
    }

    /// How far one chunk's instances advance the progress bar, in units of one sample of ground.
    pub fn work_per_chunk_of_instances(&self) -> u64 {
        if self.copies_meshes() { 500_000 } else { 30_000 }
    }

    pub fn tile_count(&self) -> u64 {
        if self.options.tiled { u64::from(self.options.chunks.0) * u64::from(self.options.chunks.1) } else { 1 }
    }
}

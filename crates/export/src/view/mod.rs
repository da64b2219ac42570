//! A view as a scene: all the land to the horizon, fine near the camera and coarser with distance.

mod blocks;
mod canopy;
mod caves;
mod forest;
mod layout;
mod mesh;
mod pages;

use self::{
    blocks::TILE_BLOCKS,
    canopy::FarCanopy,
    forest::ViewForest,
    layout::{ViewTile, lay_out},
    mesh::ViewMesh,
    pages::{PAGE_TILES, PageBuilder, has_surface},
};
use crate::{
    camera::{ExportCamera, HORIZON},
    caves::CaveMesher,
    ground_shader::GroundShader,
    kit::{blender::BlendTextures, library::Kit},
    mesh_file::write_scene,
    models::{ModelSet, ModelStyle},
    plan::Plan,
    report::Report,
    scene::Scene,
    static_meshes::{CameraAndSun, StaticMesh, StaticMeshes},
    water::{LakePatch, Water},
};
use glam::{DVec3, Vec3Swizzles};
use rayon::prelude::*;
use std::io;
use timberline_core::{Progress, Result, files};
use timberline_models::tree::mesh::Detail;
use timberline_terrain::area::Area;
use timberline_world::{
    Instance, blocks::voxelizer::Voxelizer, export_settings::Format, surface::tiling::TilingTexture,
};

/// No river further off than this is wide enough for a surface of its own, in metres.
const RIVER_RANGE: f64 = 12_000.0;

/// About how much a view holds.
pub struct ViewCounts {
    pub tiles: f64,
    pub triangles: f64,
    pub trees: f64,
    pub props: f64,
}

/// A view, ready to be written.
struct ViewExport {
    static_meshes: StaticMeshes,
    model_set: ModelSet,
    /// For a kit: the pictures of each page, and every thing.
    blends: Vec<BlendTextures>,
    instances: Vec<Instance>,
}

impl Plan {
    /// Text takes more room, so those formats get less.
    fn view_detail(&self) -> f32 {
        let share = match self.format {
            Format::Obj => 0.5,
            Format::Usdz => 0.7,
            _ => 1.0,
        };
        self.options.detail.unwrap_or(1.0) * share
    }

    fn view_tiles(&self, camera: &ExportCamera) -> Vec<ViewTile> {
        /// A tile of blocks has several times the triangles of a smooth one.
        const BLOCK_DETAIL: f32 = 0.7;
        let world = &self.landscape.world;
        match self.is_blocks() {
            true => lay_out(
                &self.landscape,
                camera,
                BLOCK_DETAIL * self.view_detail(),
                TILE_BLOCKS * f64::from(world.blocks.size),
            ),
            false => lay_out(&self.landscape, camera, self.view_detail(), 0.0),
        }
    }

    /// From a few tiles and chunks.
    pub(super) fn view_census(&self) -> ViewCounts {
        const SAMPLES: usize = 24;
        let camera = ExportCamera::new(&self.landscape, &self.view);
        let tiles = self.view_tiles(&camera);
        // Tiles come in fours, and an even stride would always take the same corner.
        let stride = tiles.len().div_ceil(SAMPLES) | 1;
        let voxelizer = self.is_blocks().then(|| Voxelizer::of_world(&self.landscape.world));
        let count = |tile: &ViewTile| match &voxelizer {
            Some(voxelizer) => 2 * self.view_blocks(voxelizer, tile, &tiles).1.len(),
            None => ViewMesh::new(&self.landscape, tile, &tiles).reduced.triangles.len(),
        };
        let triangles = stride * tiles.par_iter().skip(stride / 2).step_by(stride).map(count).sum::<usize>();

        let forest = ViewForest { plan: self, camera: &camera, detail: self.view_detail() };
        let chunks = forest.chunks();
        let stride = chunks.len().div_ceil(SAMPLES).max(1);
        let instances: Vec<_> = chunks
            .into_par_iter()
            .skip(stride / 2)
            .step_by(stride)
            .flat_map_iter(|chunk| forest.instances_in(chunk))
            .collect();
        let trees =
            instances.iter().filter(|instance| instance.model < self.landscape.model_registry.first_scatter).count();
        // About this share is large enough to be kept.
        let scale = (0.65 * stride as f64).min(forest.max_instances() as f64 / instances.len().max(1) as f64);
        ViewCounts {
            tiles: tiles.len() as f64,
            triangles: triangles as f64,
            trees: trees as f64 * scale,
            props: (instances.len() - trees) as f64 * scale + forest.props().len() as f64,
        }
    }

    fn view_water(&self, camera: &ExportCamera, lakes: &[LakePatch]) -> Option<Water> {
        let eye = Area::around([camera.position.xz()]);
        let rivers = self.rivers(eye.grown(RIVER_RANGE), |point| {
            has_surface(camera, DVec3::new(point.position.x, point.level.into(), point.position.y), point.half_width)
        });
        self.water_of(eye.grown(HORIZON), lakes, rivers)
    }

    /// The smooth land, its caves and its water, and all that stands on it.
    fn add_pages(&self, builder: &PageBuilder, view: &mut ViewExport) -> io::Result<()> {
        let static_meshes = &mut view.static_meshes;
        let mut lakes = Vec::new();
        let mut caves = StaticMesh { name: "caves".into(), ..StaticMesh::default() };
        for (number, tiles) in builder.tiles.chunks(PAGE_TILES).enumerate() {
            let page = builder.page(number, tiles)?;
            static_meshes.meshes.push(page.mesh);
            static_meshes.materials.push(page.baked);
            view.blends.extend(page.blend);
            view.instances.extend(page.instances);
            lakes.extend(page.lakes);
            caves.append(page.caves);
        }
        if !caves.triangles.is_empty() {
            static_meshes.meshes.push(StaticMesh { material: static_meshes.materials.len(), ..caves });
            static_meshes.materials.push(builder.caves.material()?);
        }
        static_meshes.water = self.has_water().then(|| self.view_water(builder.camera, &lakes)).flatten();
        Ok(())
    }

    fn view(&self, camera: &ExportCamera, textures: &[TilingTexture], progress: &Progress) -> io::Result<ViewExport> {
        let tiles = self.view_tiles(camera);
        // Writing counts as a quarter of the tiles.
        progress.start(tiles.len() as u64 * 5 / 4);
        let has_vertex_colours = matches!(self.format, Format::Glb | Format::Gltf);
        let style =
            ModelStyle { brightest_tint: has_vertex_colours, brightened: true, ..ModelStyle::for_format(self.format) };
        let impostors = self.impostors(style);
        let forest = ViewForest { plan: self, camera, detail: self.view_detail() };
        let (mut instances, range) = forest.choose(&impostors);
        instances.extend(forest.props());
        instances.sort_by(|a, b| a.z.total_cmp(&b.z));

        let model_set = self.model_set(&Detail::ALL, style)?;
        let mut view =
            ViewExport { static_meshes: StaticMeshes::default(), model_set, blends: Vec::new(), instances: Vec::new() };
        if self.is_blocks() {
            view.static_meshes = self.block_meshes(&tiles, progress)?;
            let standing = |prop: Instance| {
                let y = prop.y + self.landscape.height_at(prop.x, prop.z);
                Instance { x: prop.x - self.origin.x, y, z: prop.z - self.origin.y, ..prop }
            };
            view.instances = instances.into_iter().map(standing).collect();
        } else {
            let builder = PageBuilder {
                shader: GroundShader { plan: self, textures },
                canopy: FarCanopy::new(self, camera, &impostors, range),
                caves: CaveMesher::new(self),
                camera,
                tiles: &tiles,
                instances: &instances,
                progress,
            };
            self.add_pages(&builder, &mut view)?;
        }
        forest.stand(&view.instances, &view.model_set, &impostors, &mut view.static_meshes)?;
        let position = (camera.position - self.origin_point()).as_vec3();
        view.static_meshes.camera_and_sun = Some(CameraAndSun::new(position, camera.rotation, &self.landscape.world));
        Ok(view)
    }

    pub(super) fn write_view(&self, progress: &Progress) -> Result<Report> {
        let camera = ExportCamera::new(&self.landscape, &self.view);
        let kit = Kit::of(self);
        let own_textures = if kit.is_none() { TilingTexture::all() } else { Vec::new() };
        let textures = kit.as_ref().map_or(&own_textures, |kit| &kit.textures);
        let view = self.view(&camera, textures, progress).map_err(files::blame(&self.path))?;

        let mut staged = self.staged();
        let folder = kit.as_ref().map(|_| files::name(&self.kit_folder()));
        write_scene(
            &Scene { kit: folder, ..Scene::of(&view.static_meshes, &view.model_set, &self.path) },
            self.format,
            &mut staged,
        )?;
        progress.advance(0)?;
        self.write_sky(&camera, &mut staged)?;
        if let Some(kit) = &kit {
            kit.write_view_for_blender(&camera, view.blends, &view.instances, &mut staged)?;
        }
        progress.advance(u64::from(u32::MAX))?;
        let files = staged.commit(self.options.force)?;
        Ok(Report { path: self.path.clone(), files, notes: self.instructions((0.0, 0.0)) })
    }
}

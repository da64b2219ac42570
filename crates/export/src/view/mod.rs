//! Exports a view as a scene: all the land to the horizon, fine near the camera and coarser with distance.

mod blocks;
mod canopy;
mod caves;
mod forest;
mod layout;
mod mesh;
mod pages;

use self::{
    blocks::{TILE_BLOCKS, mesh_view_blocks, voxelize_tile},
    canopy::FarCanopy,
    forest::ViewForest,
    layout::{ViewTile, layout_tiles, solve_valleys_around},
    mesh::ViewMesh,
    pages::{PageBuilder, has_surface},
};
use crate::{
    bridges::add_bridges,
    camera::{ExportCamera, HORIZON},
    caves::CaveMesher,
    cliffs::{self, cliff_material},
    formats,
    godot::{import_settings, text_scenes},
    ground_shader::GroundShader,
    impostors::build_impostors,
    instructions::import_instructions,
    kit::{blender::BlendTextures, library::Kit},
    models::{ModelSet, ModelStyle, build_model_set},
    panorama::sky_file,
    plan::Plan,
    report::Report,
    scene::Scene,
    static_meshes::{CameraAndSun, StaticMesh, StaticMeshes},
    water::{LakePatch, Water, assemble_water, river_meshes},
};
use glam::{DVec3, Vec3Swizzles};
use rayon::prelude::*;
use std::io;
use timberline_core::{Progress, Result, files};
use timberline_models::tree::mesh::Detail;
use timberline_terrain::area::Area;
use timberline_world::{Instance, blocks::voxelizer::Voxelizer, surface::tiling::TilingTexture};

/// The distance in metres beyond which no river is wide enough to get a mesh.
const RIVER_RANGE: f64 = 12_000.0;

/// The distance in metres beyond which a view leaves bridges out.
const BRIDGE_RANGE: f64 = 6000.0;

/// The estimated contents of a view.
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
    /// The textures of each page for Blender's kit. Empty if there is no kit.
    blends: Vec<BlendTextures>,
    /// Every tree, rock and prop, standing on the mesh and measured from the export's origin.
    instances: Vec<Instance>,
}

/// The detail that the artist chose, scaled for the format.
fn view_detail(plan: &Plan) -> f32 {
    let share = plan.capabilities.scene.as_ref().map_or(1.0, |scene| scene.view_detail);
    plan.options.detail.unwrap_or(1.0) * share
}

fn view_tiles(plan: &Plan, camera: &ExportCamera) -> Vec<ViewTile> {
    /// The factor on the detail of blocks, since a tile of them has several times the triangles of a smooth one.
    const BLOCK_DETAIL: f32 = 0.7;
    let world = &plan.landscape.world;
    match plan.is_blocks() {
        true => layout_tiles(
            &plan.landscape,
            camera,
            BLOCK_DETAIL * view_detail(plan),
            TILE_BLOCKS * f64::from(world.blocks.size),
        ),
        false => layout_tiles(&plan.landscape, camera, view_detail(plan), 0.0),
    }
}

/// Estimates the contents of a view from a few of its tiles and chunks.
pub fn count_view(plan: &Plan) -> ViewCounts {
    const SAMPLES: usize = 24;
    // Lifting the camera samples the land, and would solve the valleys under it on one thread.
    solve_valleys_around(&plan.landscape, DVec3::from(plan.view.camera).xz());
    let camera = ExportCamera::new(plan);
    let tiles = view_tiles(plan, &camera);
    // Tiles come in fours, and an even stride would always take the same corner.
    let stride = tiles.len().div_ceil(SAMPLES) | 1;
    let voxelizer = plan.is_blocks().then(|| Voxelizer::of(&plan.landscape));
    let count = |tile: &ViewTile| match &voxelizer {
        Some(voxelizer) => 2 * voxelize_tile(plan, voxelizer, tile, &tiles).1.len(),
        None => {
            let mesh = ViewMesh::new(&plan.landscape, tile, &tiles);
            mesh.reduced.triangles.len() + mesh.cliffs(plan, tile).triangles.len()
        }
    };
    let triangles = stride * tiles.par_iter().skip(stride / 2).step_by(stride).map(count).sum::<usize>();

    let forest = ViewForest { plan, camera: &camera, detail: view_detail(plan) };
    let chunks = forest.chunks();
    let stride = chunks.len().div_ceil(SAMPLES).max(1);
    let instances: Vec<_> = chunks
        .into_par_iter()
        .skip(stride / 2)
        .step_by(stride)
        .flat_map_iter(|chunk| forest.instances_in(chunk))
        .collect();
    let trees = instances.iter().filter(|instance| plan.landscape.model_registry.is_tree(instance.model)).count();
    /// About this share of the instances in range are large enough to be kept.
    const KEPT_SHARE: f64 = 0.65;
    let scale = (KEPT_SHARE * stride as f64).min(forest.max_instances() as f64 / instances.len().max(1) as f64);
    ViewCounts {
        tiles: tiles.len() as f64,
        triangles: triangles as f64,
        trees: trees as f64 * scale,
        props: (instances.len() - trees) as f64 * scale + forest.props().len() as f64,
    }
}

fn view_water(plan: &Plan, camera: &ExportCamera, lakes: &[LakePatch]) -> Option<Water> {
    let eye = Area::bounding([camera.position().xz()]);
    let rivers = river_meshes(plan, eye.grown(RIVER_RANGE), |point| {
        has_surface(camera, DVec3::new(point.position.x, point.level.into(), point.position.y), point.half_width)
    });
    assemble_water(plan, eye.grown(HORIZON), lakes, rivers)
}

/// Adds the smooth ground, its caves, its cliffs and its water to `view`, and stands the instances on that ground.
fn add_pages(plan: &Plan, builder: &PageBuilder, view: &mut ViewExport) -> io::Result<()> {
    let static_meshes = &mut view.static_meshes;
    let mut lakes = Vec::new();
    let mut caves = StaticMesh { name: "caves".into(), ..StaticMesh::default() };
    let mut cliffs = StaticMesh { name: cliffs::NAME.into(), ..StaticMesh::default() };
    for page in builder.pages()? {
        static_meshes.meshes.push(page.mesh);
        static_meshes.materials.push(page.baked);
        view.blends.extend(page.blend);
        view.instances.extend(page.instances);
        lakes.extend(page.lakes);
        caves.append(page.caves);
        cliffs.append(page.cliffs);
    }
    if !caves.triangles.is_empty() {
        static_meshes.meshes.push(StaticMesh { material: static_meshes.materials.len(), ..caves });
        static_meshes.materials.push(builder.caves.material()?);
    }
    if !cliffs.triangles.is_empty() {
        static_meshes.meshes.push(StaticMesh { material: static_meshes.materials.len(), ..cliffs });
        static_meshes.materials.push(cliff_material(plan)?);
    }
    static_meshes.water = plan.has_water().then(|| view_water(plan, builder.camera, &lakes)).flatten();
    Ok(())
}

fn build_view(
    plan: &Plan,
    camera: &ExportCamera,
    textures: &[TilingTexture],
    progress: &Progress,
) -> io::Result<ViewExport> {
    let tiles = view_tiles(plan, camera);
    // Each tile is one unit of progress, and writing the files counts as a quarter as much again.
    progress.start(tiles.len() as u64 * 5 / 4);
    let style = ModelStyle::for_plan(plan);
    let (impostors, model_set) =
        rayon::join(|| build_impostors(plan, style), || build_model_set(plan, &Detail::ALL, style));
    let model_set = model_set?;
    let forest = ViewForest { plan, camera, detail: view_detail(plan) };
    let (mut instances, range) = forest.choose(&impostors);
    instances.extend(forest.props().into_iter().map(|prop| plan.landscape.leaned(prop)));
    instances.sort_by(|a, b| a.z.total_cmp(&b.z));

    let mut view =
        ViewExport { static_meshes: StaticMeshes::default(), model_set, blends: Vec::new(), instances: Vec::new() };
    if plan.is_blocks() {
        view.static_meshes = mesh_view_blocks(plan, &tiles, progress)?;
        let standing = |prop: Instance| {
            let y = prop.y + plan.landscape.height_at(prop.x, prop.z);
            Instance { x: prop.x - plan.origin.x, y, z: prop.z - plan.origin.y, ..prop }
        };
        view.instances = instances.into_iter().map(standing).collect();
    } else {
        let builder = PageBuilder {
            shader: GroundShader { plan, textures },
            canopy: FarCanopy::new(plan, camera, &impostors, range),
            caves: CaveMesher::new(plan),
            camera,
            tiles: &tiles,
            instances: &instances,
            progress,
        };
        add_pages(plan, &builder, &mut view)?;
    }
    add_bridges(plan, Area::bounding([camera.position().xz()]).grown(BRIDGE_RANGE), &mut view.static_meshes)?;
    forest.add_instances(&view.instances, &view.model_set, &impostors, &mut view.static_meshes)?;
    view.static_meshes.camera_and_sun = Some(CameraAndSun::new(camera, plan));
    Ok(view)
}

pub fn write_view(plan: &Plan, progress: &Progress) -> Result<Report> {
    let camera = ExportCamera::new(plan);
    let build = || {
        let kit = Kit::of(plan);
        let own_textures = if kit.is_none() { plan.landscape.materials.textures() } else { Vec::new() };
        let textures = kit.as_ref().map_or(&own_textures, |kit| &kit.textures);
        (build_view(plan, &camera, textures, progress), kit)
    };
    let ((view, kit), sky) = rayon::join(build, || sky_file(plan, &camera));
    let view = view.map_err(files::write_error(&plan.path))?;

    let mut staged = plan.staged();
    let folder = kit.as_ref().map(|_| files::name(&plan.kit_folder()));
    let scene = Scene { kit: folder, ..Scene::of(&view.static_meshes, &view.model_set, &plan.path) };
    formats::writer(plan.format).write_scene(&scene, &mut staged)?;
    progress.advance(0)?;
    staged.write_bytes(&plan.sky_path(), &sky)?;
    if let Some(kit) = &kit {
        kit.write_view_for_blender(&camera, view.blends, &view.instances, &mut staged)?;
    }
    if plan.is_mesh_for_godot() {
        text_scenes::write_view(plan, &camera, &mut staged)?;
        import_settings::write_for_staged(plan, &mut staged)?;
    }
    progress.advance(u64::from(u32::MAX))?;
    let files = staged.commit(plan.options.force)?;
    Ok(Report { path: plan.path.clone(), files, notes: import_instructions(plan, (0.0, 0.0)) })
}

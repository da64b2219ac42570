//! Builds a view's ground a page at a time. A page is one mesh of up to 64 tiles, whose textures share an atlas.

use super::{
    canopy::FarCanopy,
    caves::add_skirt,
    layout::ViewTile,
    mesh::{TILE_SAMPLES, ViewMesh},
};
use crate::{
    bake::roughness_by_weights,
    camera::ExportCamera,
    caves::CaveMesher,
    ground_shader::GroundShader,
    instances::snap_to_triangles,
    kit::blender::{BlendTextures, blend_texels},
    static_meshes::{BakedMaterial, EncodedImage, StaticMesh, normal_texel},
    water::{LakePatch, lake_patches},
};
use glam::{DVec2, DVec3, Vec2};
use rayon::prelude::*;
use std::io;
use timberline_core::{
    Progress,
    bitmap::{Bitmap, RGBA},
    colour::{pack_rgba8, to_unorm8},
};
use timberline_world::Instance;

/// The side of a tile's cell in the atlas, in texels, which is a whole number of JPEG's blocks. A margin of `RIM`
/// texels repeats the tile's border.
const CELL: usize = 264;
const RIM: usize = 3;
const CELLS_ACROSS: usize = 8;
const PAGE_TILES: usize = CELLS_ACROSS * CELLS_ACROSS;

const JPEG_QUALITY: u8 = 90;

/// Lakes are found on every so many samples.
const LAKE_STRIDE: usize = 2;

/// A river gets a mesh where its half width is more than this share of its LOD distance. Further off, it is only
/// painted.
const MIN_RIVER_WIDTH: f64 = 0.0015;

/// Whether a river with this half width, in metres, gets a mesh at `position`.
pub fn has_surface(camera: &ExportCamera, position: DVec3, half_width: f32) -> bool {
    f64::from(half_width) > MIN_RIVER_WIDTH * camera.lod_distance(position, 0.0)
}

pub struct GroundPage {
    pub mesh: StaticMesh,
    pub baked: BakedMaterial,
    /// The textures for Blender's kit, if the export has one.
    pub blend: Option<BlendTextures>,
    pub lakes: Vec<LakePatch>,
    pub caves: StaticMesh,
    pub cliffs: StaticMesh,
    /// The instances on this page, standing on its mesh and measured from the export's origin.
    pub instances: Vec<Instance>,
}

/// One tile's part of a page. The UVs of its mesh count the tile's samples.
struct PageCell {
    mesh: StaticMesh,
    /// The texels of the baked colour, normal and roughness, followed by those of [`blend_texels`] if there is a kit.
    pictures: Vec<Vec<[u8; 4]>>,
    lakes: Vec<LakePatch>,
    caves: StaticMesh,
    cliffs: StaticMesh,
    instances: Vec<Instance>,
}

pub struct PageBuilder<'a> {
    pub shader: GroundShader<'a>,
    pub canopy: FarCanopy<'a>,
    pub caves: CaveMesher<'a>,
    pub camera: &'a ExportCamera,
    pub tiles: &'a [ViewTile],
    /// The view's instances, sorted from north to south. The y of a prop is its height above the ground.
    pub instances: &'a [Instance],
    pub progress: &'a Progress,
}

/// Copies a tile's texels into the cell of `atlas` at `index`, and repeats their border to fill it.
fn paste_with_rim(atlas: &mut Bitmap, texels: &[[u8; 4]], index: usize) {
    let [left, top] = [index % CELLS_ACROSS, index / CELLS_ACROSS].map(|cell| cell * CELL);
    for y in 0..CELL {
        let from = &texels[y.saturating_sub(RIM).min(TILE_SAMPLES - 1) * TILE_SAMPLES..][..TILE_SAMPLES];
        let to = &mut atlas.texels[(top + y) * atlas.width + left..][..CELL];
        to[..RIM].fill(from[0]);
        to[RIM..][..TILE_SAMPLES].copy_from_slice(from);
        to[RIM + TILE_SAMPLES..].fill(from[TILE_SAMPLES - 1]);
    }
}

impl PageBuilder<'_> {
    fn cell(&self, tile: &ViewTile) -> io::Result<PageCell> {
        let plan = self.shader.plan;
        let mesh = ViewMesh::new(&plan.landscape, tile, self.tiles);
        self.progress.advance(1)?;
        let field = &mesh.field;
        let origin = plan.origin_point();
        let mut broad = self.shader.broad(field);
        self.canopy.paint_over(field, &mut broad);
        self.shader.add_water_colour(field, &mut broad, |texel, half_width| {
            has_surface(self.camera, texel.position + origin, half_width)
        });

        let normals = mesh.normals();
        let bases = mesh.interpolated(&normals);
        let roughness_of = roughness_by_weights(&plan.landscape.materials);
        let bake = |(texel, &base)| {
            let ground = self.shader.detailed(texel, field.spacing);
            let roughness = to_unorm8(roughness_of(&ground.weights));
            (pack_rgba8(ground.colour, 1.0), pack_rgba8(normal_texel(ground.normal, base), 1.0), [roughness; 4])
        };
        let (colours, turned_normals, roughness) = broad.iter().zip(&bases).map(bake).collect();
        let mut pictures = vec![colours, turned_normals, roughness];
        if plan.has_kit() {
            pictures.extend(blend_texels(plan, field, &broad));
        }

        let [xs, zs] = [&field.xs, &field.zs].map(|line| line.iter().copied().step_by(LAKE_STRIDE).collect::<Vec<_>>());
        let runoff = |column: usize, row: usize| &field.runoff[(row * TILE_SAMPLES + column) * LAKE_STRIDE];
        let mut caves = StaticMesh::default();
        let mut ground = if let Some(tile_caves) = &mesh.tile_caves {
            self.caves.add(&mut caves, &tile_caves.cave_mesh, &tile_caves.cave_mesh.rock, Some(tile.max_error));
            tile_caves.ground(&mesh.reduced, &bases, plan.origin, tile)
        } else {
            let uvs = mesh.reduced.vertices.iter().map(|&corner| glam::UVec2::from(corner).as_vec2()).collect();
            let triangles = mesh.reduced.triangles.clone();
            let mut plain =
                StaticMesh { positions: mesh.positions(plan.origin), normals, uvs, triangles, ..StaticMesh::default() };
            add_skirt(&mut plain, &plan.landscape, tile);
            plain
        };
        if plan.landscape.world.surface.flat_shading {
            ground.normals.clear();
        }
        Ok(PageCell {
            lakes: if field.runoff.is_empty() { Vec::new() } else { lake_patches(&xs, &zs, runoff) },
            instances: self.instances_on(tile, &mesh),
            pictures,
            mesh: ground,
            caves,
            cliffs: mesh.cliffs(plan, tile),
        })
    }

    /// The instances on `tile`, standing on its mesh and measured from the export's origin.
    fn instances_on(&self, tile: &ViewTile, mesh: &ViewMesh) -> Vec<Instance> {
        let plan = self.shader.plan;
        let on_tile: Vec<_> =
            self.instances.iter().copied().filter(|instance| tile.area.contains(instance.base_xz())).collect();
        let corner = |vertex: u32| {
            let [column, row] = mesh.reduced.vertices[vertex as usize].map(|part| part as usize);
            let field = &mesh.field;
            (DVec2::new(field.xs[column], field.zs[row]), field.heights[row * field.xs.len() + column])
        };
        let mut seated = on_tile.clone();
        snap_to_triangles(&mut seated, &mesh.reduced.triangles, corner);
        for (instance, before) in seated.iter_mut().zip(on_tile) {
            instance.x -= plan.origin.x;
            instance.y += if instance.model >= plan.landscape.model_registry.first_prop { before.y } else { 0.0 };
            instance.z -= plan.origin.y;
        }
        seated
    }

    /// Builds all the pages. Each one's pictures are encoded while the next one's tiles are built.
    pub fn pages(&self) -> io::Result<Vec<GroundPage>> {
        let mut pages = Vec::new();
        let mut waiting = None;
        for tiles in self.tiles.chunks(PAGE_TILES).chain([&[][..]]) {
            let (page, cells) = rayon::join(
                || waiting.take().map(|cells| self.page(pages.len(), cells)),
                || tiles.par_iter().with_max_len(1).map(|tile| self.cell(tile)).collect::<io::Result<Vec<_>>>(),
            );
            pages.extend(page.transpose()?);
            waiting = Some(cells?);
        }
        Ok(pages)
    }

    /// Joins at most [`PAGE_TILES`] cells into the page with this number.
    fn page(&self, number: usize, cells: Vec<PageCell>) -> io::Result<GroundPage> {
        let width = CELL * CELLS_ACROSS;
        let height = CELL * cells.len().div_ceil(CELLS_ACROSS);
        let encode = |kind: usize| {
            let mut picture = Bitmap::filled(width, height, [128; 4]);
            for (index, cell) in cells.iter().enumerate() {
                paste_with_rim(&mut picture, &cell.pictures[kind], index);
            }
            const ROUGHNESS: usize = 2;
            const FIRST_WEIGHTS: usize = 5;
            match kind {
                ROUGHNESS => picture.halved().encode_jpeg(JPEG_QUALITY).map(EncodedImage::jpeg),
                FIRST_WEIGHTS.. => picture.halved().encode_png(RGBA).map(EncodedImage::png),
                _ => picture.encode_jpeg(JPEG_QUALITY).map(EncodedImage::jpeg),
            }
        };
        let mut images = (0..cells[0].pictures.len()).into_par_iter().map(encode).collect::<io::Result<Vec<_>>>()?;
        let blend = Some(images.split_off(3)).filter(|blend| !blend.is_empty());
        let roughness = images.pop();
        let normal = images.pop().filter(|_| !self.shader.plan.landscape.world.surface.flat_shading);

        let name = format!("terrain_{number}");
        let mut page = GroundPage {
            mesh: StaticMesh { name: name.clone(), material: number, ..StaticMesh::default() },
            baked: BakedMaterial { name, colour: images.remove(0), normal, roughness, mask: None, repeats: false },
            blend,
            lakes: Vec::new(),
            caves: StaticMesh::default(),
            cliffs: StaticMesh::default(),
            instances: Vec::new(),
        };
        for (index, PageCell { mut mesh, lakes, caves, cliffs, instances, .. }) in cells.into_iter().enumerate() {
            let corner = Vec2::new((index % CELLS_ACROSS) as f32, (index / CELLS_ACROSS) as f32) * CELL as f32
                + RIM as f32
                + 0.5;
            mesh.uvs.iter_mut().for_each(|uv| *uv = (corner + *uv) / Vec2::new(width as f32, height as f32));
            page.mesh.append(mesh);
            page.caves.append(caves);
            page.cliffs.append(cliffs);
            page.lakes.extend(lakes);
            page.instances.extend(instances);
        }
        Ok(page)
    }
}

//! The files that all the chunks of a level share: shaders, textures, materials and meshes.

use super::{
    level::{Level, chunk_name},
    mesh::{Surface, array_mesh, multi_mesh},
    models::{self, FarLook},
    resource::{Resource, Value},
    text_scenes,
};
use crate::static_meshes::BakedMaterial;
use glam::{Affine3A, Vec2, Vec3Swizzles, Vec4};
use std::{collections::HashSet, f32::consts::TAU, fs};
use timberline_core::{
    Result,
    bitmap::Bitmap,
    files::{self, StagedFiles},
    hash::Random,
    portable::unit_vec2,
};
use timberline_models::{MAX_VARIANTS, tree::mesh::Detail};
use timberline_terrain::area::ChunkCoord;

/// The names of the texture arrays of the ground's materials, and of the tufts of grass.
pub const MATERIAL_TONES: &str = "material_tones.res";
pub const MATERIAL_NORMALS: &str = "material_normals.res";
pub const GRASS_TUFTS: &str = "grass_tufts.res";

/// The side of each layer of those arrays, in texels.
const MATERIAL_SIDE: usize = 1024;

/// Grass is drawn within this many metres of the camera, from a square of this many tufts a side.
pub const GRASS_RANGE: f32 = 26.0;
const TUFTS_PER_SIDE: usize = 190;

macro_rules! assets {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../../../assets/godot/", $name)))),*] };
}

const SOURCES: [(&str, &str); 7] = assets![
    "grass.gdshader",
    "ground.gdshader",
    "ground_maps.gdshaderinc",
    "impostor.gdshader",
    "model.gdshader",
    "water.gdshader",
    "player.gd"
];

/// Tufts of a few blades each, one metre tall. The shader puts each in its place.
fn grass_tufts() -> Resource {
    const BLADES: u32 = 9;
    const SPREAD: f32 = 0.2;
    const HALF_WIDTH: f32 = 0.014;
    let mut random = Random::new(0);
    let mut tuft = Surface::default();
    for blade in 0..BLADES {
        let [root, across, lean] = [SPREAD, HALF_WIDTH, 0.1].map(|size| unit_vec2(TAU * random.unit()) * size);
        let root = root * random.unit().sqrt();
        let corners = [(root - across, 0.0), (root + across, 0.0), (root + lean, random.between(0.5, 1.0))];
        tuft.positions.extend(corners.map(|(on_ground, height)| on_ground.extend(height).xzy()));
        tuft.triangles.push([0, 1, 2].map(|corner| 3 * blade + corner));
    }
    let copy = |number: usize| {
        let cell = Vec2::new((number % TUFTS_PER_SIDE) as f32, (number / TUFTS_PER_SIDE) as f32);
        let place = (cell + Vec2::new(random.unit(), random.unit())) / TUFTS_PER_SIDE as f32;
        (Affine3A::IDENTITY, Vec4::new(place.x, place.y, random.unit(), random.unit()))
    };
    let mesh = array_mesh(vec![tuft.with_material(Resource::material("grass").into())]);
    multi_mesh(mesh.into(), (0..TUFTS_PER_SIDE.pow(2)).map(copy))
}

impl Level<'_> {
    pub(super) fn write_resource(&self, name: &str, resource: &Resource, staged: &mut StagedFiles) -> Result<()> {
        let path = self.path(name);
        staged.write_bytes(&path, &resource.encode().map_err(files::write_error(&path))?)
    }

    /// Has the commit remove the files of the chunks that only an earlier export had.
    fn remove_stale_chunks(&self, staged: &mut StagedFiles) {
        let current: HashSet<_> = ChunkCoord::covering(self.kit.plan.options.area()).map(chunk_name).collect();
        for path in fs::read_dir(self.path("")).into_iter().flatten().flatten().map(|entry| entry.path()) {
            let name = files::name(&path);
            let chunk = [".scn", "_maps.res", "_ground.res"].into_iter().find_map(|ending| name.strip_suffix(ending));
            if chunk.is_some_and(|chunk| chunk.starts_with("chunk_") && !current.contains(chunk)) {
                staged.remove_on_commit(&path);
            }
        }
    }

    /// Stages all of the level but its chunks.
    pub fn write_shared(&self, staged: &mut StagedFiles) -> Result<()> {
        self.create_folder(staged)?;
        self.remove_stale_chunks(staged);
        text_scenes::write_level(self.kit.plan, staged)?;
        for (name, source) in SOURCES {
            staged.write_bytes(&self.path(name), source.as_bytes())?;
        }
        for (chain, name) in [MATERIAL_TONES, MATERIAL_NORMALS].into_iter().enumerate() {
            let layer = |texture: &Bitmap| {
                let scaled = |along: usize| along * texture.width / MATERIAL_SIDE;
                Bitmap::from_fn(MATERIAL_SIDE, MATERIAL_SIDE, |x, y| texture.at(scaled(x), scaled(y)))
            };
            let layers = self.kit.textures.iter().map(|texture| layer(&texture.mip_chains()[chain][0]));
            self.write_resource(name, &Resource::texture_array(layers), staged)?;
        }
        self.write_resource(GRASS_TUFTS, &grass_tufts(), staged)?;
        self.static_materials.iter().try_for_each(|material| self.write_static_material(material, staged))?;
        self.write_models(staged)
    }

    /// Stages the material of caves, cliffs or bridges.
    fn write_static_material(&self, baked: &BakedMaterial, staged: &mut StagedFiles) -> Result<()> {
        let mut material = Resource::material("model").with_uniform("shades_only_skylight", true);
        for (uniform, ending, image) in
            [("colours", "", Some(&baked.colour)), ("normals", ".normal", baked.normal.as_ref())]
        {
            let Some(image) = image else { continue };
            let name = format!("{}{ending}.{}", baked.name, image.extension);
            staged.write_bytes(&self.path(&name), &image.bytes)?;
            material = material.with_uniform(uniform, Value::External("Texture2D", name));
        }
        self.write_resource(&format!("{}.material", baked.name), &material, staged)
    }

    fn write_models(&self, staged: &mut StagedFiles) -> Result<()> {
        let plan = self.kit.plan;
        for (number, variants) in self.model_set.models.chunks(MAX_VARIANTS * Detail::ALL.len()).enumerate() {
            if variants[0].mesh.triangles.is_empty() {
                continue;
            }
            let materials = &self.model_set.materials[number];
            for source in materials {
                let textures = self.kit.model_textures(source).map(|name| format!("../{name}"));
                let material = models::material(plan, &variants[0], source, textures);
                self.write_resource(&format!("{}.material", source.name), &material, staged)?;
            }
            for levels in variants.chunks(Detail::ALL.len()).filter(|levels| !levels[0].mesh.triangles.is_empty()) {
                self.write_resource(&models::mesh_file(levels), &models::mesh(levels, materials), staged)?;
            }
            if FarLook::of(plan, number) == FarLook::Impostor {
                let (sheet, name) = (&self.impostors[number], &self.names[number]);
                let texture = format!("{name}-far.png");
                let picture = sheet.material(name).map_err(files::write_error(&self.path(&texture)))?.colour;
                staged.write_bytes(&self.path(&texture), &picture.bytes)?;
                self.write_resource(&models::impostor_file(name), &models::impostor_mesh(sheet, texture), staged)?;
            }
        }
        Ok(())
    }
}

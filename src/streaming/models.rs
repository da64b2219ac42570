//! The meshes, textures and impostors of every model in a world: its trees, rocks, plants and props.

use super::{
    draw_data::{MipChain, TexturePair},
    upload::Uploader,
    uploaded::Uploaded,
};
use glam::Vec3;
use rayon::prelude::*;
use std::{ops::Range, sync::Arc};
use timberline_core::{bitmap::Bitmap, colour::from_rgb8};
use timberline_models::{
    MAX_VARIANTS, ModelSource, VARIANTS,
    tree::{
        atlas::Atlas,
        impostor::Impostor,
        mesh::{Billboards, Detail, ModelMesh},
    },
};
use timberline_world::{
    forest::Forest,
    model_registry::{ModelRegistry, RegisteredModel},
};

/// The most mip levels that a model's texture and a sheet of impostors have. Smaller levels would blend neighbouring
/// pictures of the atlas.
const TEXTURE_MIP_LEVELS: usize = 7;
const IMPOSTOR_MIP_LEVELS: usize = 6;

/// One level of detail of one variant of a model.
#[derive(Clone, PartialEq)]
pub struct LodMesh {
    pub data: Uploaded<ModelMesh>,
    pub triangles: u32,
    /// The number of each of the model's textures, with the range of indices that is drawn with it.
    pub parts: Vec<(usize, Range<u32>)>,
}

impl LodMesh {
    fn new(uploader: &Uploader, mesh: ModelMesh) -> Self {
        Self {
            triangles: mesh.triangles.len() as u32,
            parts: mesh.parts().map(|(part, run)| (part, 3 * run.start as u32..3 * run.end as u32)).collect(),
            data: uploader.upload(mesh),
        }
    }
}

/// One of a model's variants. Its sizes are in metres, at a scale of 1.
#[derive(Clone, PartialEq)]
pub struct Variant {
    /// One mesh for each [`Detail`], the finest first.
    pub meshes: Vec<LodMesh>,
    /// The height of the bounding sphere's centre, and its radius.
    pub sphere: (f32, f32),
    pub height: f32,
    pub crown_radius: f32,
}

/// The textures of one part of a model.
#[derive(PartialEq)]
struct PartTextures {
    /// The colour texture stays in memory, since impostors are baked from it after each edit of the shape.
    colour: MipChain,
    data: Uploaded<TexturePair>,
}

impl PartTextures {
    fn new(uploader: &Uploader, Atlas { colour, mut normal, .. }: Atlas, is_tree: bool) -> Self {
        // The shader expects v to run up the mesh, as it does on bark. On other models it runs down.
        if !is_tree {
            normal.texels.iter_mut().for_each(|texel| texel[1] = 255 - texel[1]);
        }
        let levels = |image: &Bitmap| TEXTURE_MIP_LEVELS.min(image.width.max(image.height).ilog2() as usize + 1);
        let [colour_levels, normal_levels] = [&colour, &normal].map(levels);
        let colour: MipChain = colour.coverage_preserving_mips(colour_levels).into();
        let pair = TexturePair { colour: vec![colour.clone()], normal: vec![normal.mips(normal_levels).into()] };
        Self { colour, data: uploader.upload(pair) }
    }
}

/// Paints and uploads the texture of each of the bridges' materials.
pub fn bridge_textures(uploader: &Uploader) -> [Uploaded<TexturePair>; 2] {
    timberline_world::bridges::textures().map(|atlas| PartTextures::new(uploader, atlas, false).data)
}

/// How a model looks from afar.
#[derive(PartialEq)]
struct DistantAppearance {
    /// For each variant: its impostor's colours, and its normals with their ambient occlusion.
    sheets: Vec<(MipChain, MipChain)>,
    /// The mean sRGB colour.
    colour: Vec3,
    /// The mean area of the silhouette, in square metres.
    silhouette_area: f32,
}

impl DistantAppearance {
    /// `radius` is that of the first variant's bounding sphere.
    fn new(impostors: Vec<Impostor>, radius: f32) -> Self {
        let grown = &impostors[..impostors.len().min(VARIANTS)];
        let mean_colour = |impostor: &Impostor| from_rgb8(impostor.colour.mean_colour().unwrap_or_default());
        let colour = grown.iter().map(mean_colour).sum::<Vec3>() / grown.len() as f32;
        let coverage = grown.iter().map(|impostor| impostor.colour.coverage()).sum::<f32>() / grown.len() as f32;
        let sheets = |Impostor { colour, lighting }| {
            (colour.coverage_preserving_mips(IMPOSTOR_MIP_LEVELS).into(), lighting.mips(IMPOSTOR_MIP_LEVELS).into())
        };
        Self {
            colour,
            silhouette_area: coverage * (2.0 * radius).powi(2),
            sheets: impostors.into_iter().map(sheets).collect(),
        }
    }
}

/// Everything that a model is built from, as one comparable value. A model is rebuilt only when this changes.
#[derive(PartialEq)]
pub struct ModelInputs {
    pub source: ModelSource,
    /// A prop has no impostors: it is a mesh at any distance.
    with_impostors: bool,
}

/// One model's meshes and textures.
#[derive(PartialEq)]
pub struct BuiltModel {
    pub inputs: ModelInputs,
    textures: Arc<[PartTextures]>,
    pub variants: Vec<Variant>,
    distant: Option<DistantAppearance>,
}

impl BuiltModel {
    /// The textures of one of the [`LodMesh::parts`].
    pub fn textures(&self, part: usize) -> &Uploaded<TexturePair> {
        &self.textures[part].data
    }

    /// Paints the model's textures too, unless `reused_textures` has them.
    fn build(uploader: &Uploader, inputs: ModelInputs, reused_textures: Option<Arc<[PartTextures]>>) -> Self {
        let source = &inputs.source;
        let part_textures = |atlas| PartTextures::new(uploader, atlas, source.is_tree());
        let textures = reused_textures.unwrap_or_else(|| source.textures().into_iter().map(part_textures).collect());
        let colours: Vec<_> = textures.iter().map(|part| &part.colour[..]).collect();
        let build_variant = |variant: usize| {
            let meshes = source.meshes(variant, &Detail::ALL, Billboards::CameraFacing);
            let medium = &meshes[Detail::Medium as usize];
            let sphere = medium.bounding_sphere();
            let height = meshes[Detail::High as usize].height();
            let crown_radius = medium.crown_radius().min(sphere.1);
            let impostor = inputs.with_impostors.then(|| Impostor::new(medium, &colours, sphere));
            let meshes = meshes.into_iter().map(|mesh| LodMesh::new(uploader, mesh)).collect();
            (Variant { meshes, sphere, height, crown_radius }, impostor)
        };
        let (variants, impostors): (Vec<_>, Vec<_>) =
            (0..source.variant_count()).into_par_iter().map(build_variant).unzip();
        let impostors: Option<Vec<_>> = impostors.into_iter().collect();
        Self {
            inputs,
            textures,
            distant: impostors.map(|impostors| DistantAppearance::new(impostors, variants[0].sphere.1)),
            variants,
        }
    }
}

/// All the models of a world.
#[derive(Default, PartialEq)]
pub struct ModelSet {
    /// The built models, in the order of the world's [`ModelRegistry`].
    pub models: Vec<Arc<BuiltModel>>,
    /// The registry's entry for each of the models.
    pub registered: Vec<RegisteredModel>,
    /// The impostors, with one layer for each variant of each model but the props. It is `None` if there is no such
    /// model.
    pub impostors: Option<Uploaded<TexturePair>>,
}

/// The distant appearance of each model that has impostors. Those models come first in the registry.
fn distant_appearances(models: &[Arc<BuiltModel>]) -> impl Iterator<Item = &DistantAppearance> {
    models.iter().map_while(|model| model.distant.as_ref())
}

impl ModelSet {
    /// Builds the models of `registry`, and reuses each model and texture of this set whose inputs are unchanged.
    pub fn updated(&self, uploader: &Uploader, registry: &ModelRegistry) -> Self {
        let model = |(number, registered): (usize, &RegisteredModel)| {
            let source = registered.source.clone();
            self.reuse_or_build(uploader, ModelInputs { source, with_impostors: number < registry.first_prop })
        };
        let models: Vec<_> = registry.all.par_iter().enumerate().map(model).collect();
        let addresses = |models| distant_appearances(models).map(std::ptr::from_ref);
        let impostors = if addresses(&models).eq(addresses(&self.models)) {
            self.impostors.clone()
        } else {
            let (colour, normal) = distant_appearances(&models).flat_map(|distant| distant.sheets.clone()).unzip();
            (registry.first_prop > 0).then(|| uploader.upload(TexturePair { colour, normal }))
        };
        Self { models, registered: registry.all.clone(), impostors }
    }

    fn reuse_or_build(&self, uploader: &Uploader, inputs: ModelInputs) -> Arc<BuiltModel> {
        if let Some(model) = self.models.iter().find(|model| model.inputs == inputs) {
            return model.clone();
        }
        let same_textures = self.models.iter().find(|model| model.inputs.source.has_same_textures(&inputs.source));
        Arc::new(BuiltModel::build(uploader, inputs, same_textures.map(|model| model.textures.clone())))
    }

    /// The variant with the number that [`Instance::variant_index`](timberline_world::Instance) gives.
    pub fn variant(&self, index: usize) -> Option<&Variant> {
        self.models.get(index / MAX_VARIANTS)?.variants.get(index % MAX_VARIANTS)
    }

    /// The sRGB colour from afar of each model that has impostors, with its mean tint.
    pub fn distant_colours(&self) -> Vec<Vec3> {
        let tint = |registered: &RegisteredModel| registered.tints[0].srgb().midpoint(registered.tints[1].srgb());
        let models = distant_appearances(&self.models).zip(&self.registered);
        models.map(|(distant, registered)| distant.colour * tint(registered)).collect()
    }

    /// The mean of `measure` over the forest's trees, weighted by each species' share. Undergrowth does not count.
    fn forest_mean(&self, measure: impl Fn(&BuiltModel, &RegisteredModel) -> f32) -> f32 {
        let total_weight: f32 = self.registered.iter().map(|registered| registered.weight).sum();
        let models = self.models.iter().zip(&self.registered);
        let sum: f32 = models.map(|(model, registered)| measure(model, registered) * registered.weight).sum();
        sum / total_weight.max(1e-6)
    }

    /// How many crowns lie over a point of the ground on average, where every cell of the forest holds a tree.
    pub fn crown_overlap(&self, forest: &Forest) -> f32 {
        let crown_area = self.forest_mean(|model, registered| {
            model.distant.as_ref().map_or(0.0, |distant| distant.silhouette_area) * registered.mean_area_scale
        });
        crown_area / forest.cell_size.powi(2)
    }

    /// The number of triangles in a typical tree, for each [`Detail`].
    pub fn mean_triangles(&self) -> [f32; 3] {
        [0, 1, 2].map(|detail| self.forest_mean(|model, _| model.variants[0].meshes[detail].triangles as f32))
    }
}

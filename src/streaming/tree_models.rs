//! Every resident of a world on the graphics card: meshes, textures and impostors.

use crate::gpu::{DATA_FORMAT, Gpu};
use glam::Vec3;
use rayon::prelude::*;
use std::{ops::Range, sync::Arc};
use timberline_core::bitmap::Bitmap;
use timberline_models::{
    ModelSource,
    tree::{
        atlas::Atlas,
        impostor::Impostor,
        mesh::{Billboards, Detail, TreeMesh},
    },
};
use timberline_world::{
    forest::{Forest, species::VARIANTS},
    model_registry::{ModelRegistry, RegisteredModel},
};
use wgpu::BindingResource::TextureView;

/// The most mip levels of a texture. Smaller ones would mix the pictures in it.
const MIP_LEVELS: usize = 7;

#[derive(Clone)]
pub struct GpuMesh {
    pub vertices: wgpu::Buffer,
    pub indices: wgpu::Buffer,
    pub triangles: u32,
    /// The number of each texture, and the indices that it is drawn on.
    pub parts: Vec<(usize, Range<u32>)>,
}

impl GpuMesh {
    fn new(gpu: &Gpu, mesh: &TreeMesh) -> Self {
        Self {
            vertices: gpu.buffer(&mesh.vertices, wgpu::BufferUsages::VERTEX),
            indices: gpu.buffer(&mesh.triangles, wgpu::BufferUsages::INDEX),
            triangles: mesh.triangles.len() as u32,
            parts: mesh.parts().map(|(part, run)| (part, 3 * run.start as u32..3 * run.end as u32)).collect(),
        }
    }
}

#[derive(Clone)]
pub struct Variant {
    /// By [`Detail`].
    pub meshes: [GpuMesh; 3],
    /// The height of the bounding sphere's centre, and its radius.
    pub sphere: (f32, f32),
    pub height: f32,
    pub crown_radius: f32,
}

struct PartTextures {
    mips: Vec<Bitmap>,
    bindings: wgpu::BindGroup,
}

impl PartTextures {
    fn new(gpu: &Gpu, Atlas { colour, mut normal }: Atlas, is_tree: bool) -> Self {
        // The shader takes v to run up the mesh, as it does on bark.
        for texel in normal.texels.iter_mut().filter(|_| !is_tree) {
            texel[1] = 255 - texel[1];
        }
        let levels = |picture: &Bitmap| MIP_LEVELS.min(picture.width.max(picture.height).ilog2() as usize + 1);
        let [colour_levels, normal_levels] = [&colour, &normal].map(levels);
        let mips = colour.cut_out_mips(colour_levels);
        let views = [gpu.layers(&[&mips], DATA_FORMAT), gpu.layers(&[&normal.mips(normal_levels)], DATA_FORMAT)];
        Self { bindings: gpu.bind(&gpu.pair_layout, views.iter().map(TextureView)), mips }
    }
}

/// How a model looks from afar.
struct DistantAppearance {
    /// Mip levels of the impostors' colour and light, a variant to a row.
    sheets: [Vec<Bitmap>; 2],
    /// The mean sRGB colour.
    colour: Vec3,
    /// The area of the outline from above the horizon, in square metres.
    shade_area: f32,
}

impl DistantAppearance {
    /// If there are fewer `impostors` than variants, they repeat.
    fn new(impostors: &[Impostor], radius: f32) -> Self {
        let stack = |part: fn(&Impostor) -> &Bitmap| {
            let Bitmap { width, height, .. } = *part(&impostors[0]);
            let rows = impostors.iter().cycle().take(VARIANTS);
            Bitmap {
                width,
                height: height * VARIANTS,
                texels: rows.flat_map(|impostor| part(impostor).texels.iter().copied()).collect(),
            }
        };
        let colour = stack(|impostor| &impostor.colour);
        let light = stack(|impostor| &impostor.light);
        Self {
            colour: Vec3::from(colour.mean_colour().unwrap_or_default().map(f32::from)) / 255.0,
            shade_area: colour.coverage() * (2.0 * radius).powi(2),
            sheets: [colour.cut_out_mips(6), light.mips(6)],
        }
    }
}

/// One resident's meshes and textures.
pub struct SpeciesModel {
    pub source: ModelSource,
    textures: Arc<[PartTextures]>,
    pub variants: Vec<Variant>,
    /// None for a prop's, which is a mesh at any distance.
    far: Option<DistantAppearance>,
}

impl SpeciesModel {
    pub fn bindings(&self, part: usize) -> &wgpu::BindGroup {
        &self.textures[part].bindings
    }

    fn build(gpu: &Gpu, source: &ModelSource, with_impostors: bool, textures: Option<Arc<[PartTextures]>>) -> Self {
        let upload = |atlas| PartTextures::new(gpu, atlas, source.is_tree());
        let textures = textures.unwrap_or_else(|| source.textures().into_iter().map(upload).collect());
        let mips: Vec<_> = textures.iter().map(|part| &part.mips[..]).collect();
        let variant = |variant: usize| {
            let meshes = source.meshes(variant, &Detail::ALL, Billboards::Turning);
            let sphere = meshes[1].bounding_sphere();
            let height = meshes[0].height();
            let crown_radius = meshes[1].crown_radius().min(sphere.1);
            let impostor = with_impostors.then(|| Impostor::new(&meshes[1], &mips, sphere));
            let meshes = [0, 1, 2].map(|detail| GpuMesh::new(gpu, &meshes[detail]));
            (Variant { meshes, sphere, height, crown_radius }, impostor)
        };
        let different = if source.varies() { VARIANTS } else { 1 };
        let (variants, impostors): (Vec<_>, Vec<_>) = (0..different).into_par_iter().map(variant).unzip();
        let impostors: Option<Vec<_>> = impostors.into_iter().collect();
        Self {
            source: source.clone(),
            textures,
            far: impostors.map(|impostors| DistantAppearance::new(&impostors, variants[0].sphere.1)),
            variants: variants.iter().cycle().take(VARIANTS).cloned().collect(),
        }
    }
}

#[derive(Default)]
pub struct ModelSet {
    /// Both in the order of the world's residents.
    pub models: Vec<Arc<SpeciesModel>>,
    pub model_registry: Vec<RegisteredModel>,
    /// The impostors of all but the props, a layer each; none without any.
    pub impostors: Option<wgpu::BindGroup>,
}

impl ModelSet {
    fn with_impostors(models: &[Arc<SpeciesModel>]) -> impl Iterator<Item = &DistantAppearance> {
        models.iter().map_while(|model| model.far.as_ref())
    }

    /// The models of `model_registry`, with all of these that still hold.
    pub fn updated(&self, gpu: &Gpu, model_registry: &ModelRegistry) -> Self {
        let model = |(number, RegisteredModel { source, .. }): (usize, &RegisteredModel)| {
            let with_impostors = number < model_registry.first_prop;
            let holds = |model: &&Arc<SpeciesModel>| model.source == *source && model.far.is_some() == with_impostors;
            self.models.iter().find(holds).cloned().unwrap_or_else(|| {
                let alike = self.models.iter().find(|model| model.source.has_textures_of(source));
                Arc::new(SpeciesModel::build(gpu, source, with_impostors, alike.map(|model| model.textures.clone())))
            })
        };
        let models: Vec<_> = model_registry.all.par_iter().enumerate().map(model).collect();
        let addresses = |models| Self::with_impostors(models).map(std::ptr::from_ref);
        let impostors = if addresses(&models).eq(addresses(&self.models)) {
            self.impostors.clone()
        } else {
            let sheet = |part: usize| {
                let layers: Vec<_> = Self::with_impostors(&models).map(|far| &far.sheets[part][..]).collect();
                gpu.layers(&layers, DATA_FORMAT)
            };
            (model_registry.first_prop > 0)
                .then(|| gpu.bind(&gpu.pair_layout, [0, 1].map(sheet).iter().map(TextureView)))
        };
        Self { models, model_registry: model_registry.all.clone(), impostors }
    }

    /// The variant with the number that [`Instance::variant_index`](timberline_world::Instance) gives.
    pub fn variant(&self, model: usize) -> Option<&Variant> {
        self.models.get(model / VARIANTS).map(|species| &species.variants[model % VARIANTS])
    }

    /// Each one's sRGB colour from afar.
    pub fn colours(&self) -> Vec<Vec3> {
        let tint = |registered: &RegisteredModel| registered.tints[0].srgb().midpoint(registered.tints[1].srgb());
        Self::with_impostors(&self.models)
            .zip(&self.model_registry)
            .map(|(far, registered)| far.colour * tint(registered))
            .collect()
    }

    /// The mean of `measure` over the forest's trees, undergrowth aside.
    fn mean(&self, measure: impl Fn(&SpeciesModel, &RegisteredModel) -> f32) -> f32 {
        let total: f32 = self.model_registry.iter().map(|registered| registered.weight).sum();
        let weighed = self
            .models
            .iter()
            .zip(&self.model_registry)
            .map(|(model, registered)| measure(model, registered) * registered.weight);
        weighed.sum::<f32>() / total.max(1e-6)
    }

    /// How many crowns deep a full wood lies on the ground.
    pub fn crowding(&self, forest: &Forest) -> f32 {
        self.mean(|model, registered| model.far.as_ref().map_or(0.0, |far| far.shade_area) * registered.spread)
            / forest.cell_size.powi(2)
    }

    /// The triangles of a typical tree, by [`Detail`].
    pub fn triangles(&self) -> [f32; 3] {
        [0, 1, 2].map(|detail| self.mean(|model, _| model.variants[0].meshes[detail].triangles as f32))
    }
}

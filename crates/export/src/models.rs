//! The meshes and materials of the trees, rocks, plants and props in an export.

use crate::{
    capabilities::Capabilities,
    names::{made_distinct, safe_name},
    plan::Plan,
    target::Target,
};
use glam::Vec3;
use rayon::prelude::*;
use std::io;
use timberline_core::{
    bitmap::{Bitmap, RGB, RGBA},
    colour::{Colour, from_rgb8, to_linear},
};
use timberline_models::{
    MAX_VARIANTS, ModelSource,
    file::VertexColours,
    tree::{
        atlas::{Atlas, BARK_WIDTH, Finish},
        mesh::{Billboards, Detail, ModelMesh, Vertex},
    },
};
use timberline_world::model_registry::{ModelCategory, RegisteredModel};

/// The factor on the sRGB colour of leaves that are [brightened](ModelStyle::brightened).
const BRIGHTENING: f32 = 1.25;

/// How the models are adapted to the format and the program that they are exported for.
#[derive(Clone, Copy, Default)]
pub struct ModelStyle {
    /// Whether each leaf card gets a separate back face. Programs flip the normal on the back of a two-sided card,
    /// which lights a crown from inside.
    pub leaf_backs: bool,
    /// Whether the leaves' texture has the brightest of their tints, for each tree to darken. Otherwise it has the
    /// middle one.
    pub brightest_tint: bool,
    /// Whether leaves are made paler, to make up for the shadows that the cards cast on each other in other programs.
    pub brightened: bool,
    /// Whether vertex colours darken the inside of a crown, for programs that do not trace light.
    pub shaded: bool,
    /// Whether the models are for Unity, which reads an OBJ's groups but not its objects, and culls all back faces.
    pub for_unity: bool,
    /// Whether the alpha between leaves is raised, so that a program's own mipmaps keep their cover.
    pub raised_alpha: bool,
}

impl ModelStyle {
    /// Whether a model's leaf cards get back faces. A small plant's cards light well without them, and so get them only
    /// for Unity.
    fn has_leaf_backs(self, registered: &RegisteredModel) -> bool {
        let is_plant = matches!(registered.source, ModelSource::Generated { texture_parameters, .. } if texture_parameters.kind.is_plant());
        self.leaf_backs && (registered.source.is_tree() || (is_plant && self.for_unity))
    }

    /// The sRGB tint that is baked into the texture of a model's leaves.
    pub fn texture_tint(self, registered: &RegisteredModel) -> Vec3 {
        let [cool, warm] = registered.tints.map(Colour::srgb);
        if self.brightest_tint { cool.max(warm) } else { cool.midpoint(warm) }
    }

    /// The linear factors that turn the texture's tint into the two ends of the model's range of tints.
    pub fn tint_range(self, registered: &RegisteredModel) -> [Vec3; 2] {
        let in_texture = self.texture_tint(registered).map(to_linear).max(Vec3::splat(1e-6));
        registered.tints.map(|tint| tint.linear() / in_texture)
    }
}

/// The models of an export, with their materials.
#[derive(Default)]
pub struct ModelSet {
    /// For each registered model, the material of each part of its meshes.
    pub materials: Vec<Vec<ModelMaterial>>,
    /// The meshes, ordered by registered model, then by variant, and then by level of detail.
    pub models: Vec<Model>,
    pub style: ModelStyle,
}

/// The material of one part of a registered model. Its textures are PNG files.
#[derive(Clone)]
pub struct ModelMaterial {
    /// A name that is unique and safe in any format. It starts with the model's category, such as `tree_`.
    pub name: String,
    pub colour: Vec<u8>,
    pub normal: Vec<u8>,
    /// The leaves' cut-out mask, both as grey and as alpha, since readers of OBJ differ in which they use.
    pub mask: Vec<u8>,
    pub finish: Finish,
    /// The finish's map as glTF packs it, and then its roughness and its metal as grey pictures.
    pub finish_maps: Option<[Vec<u8>; 3]>,
    vertex_colour_source: VertexColourSource,
    /// Whether the texture is opaque everywhere, as a rock's is.
    pub is_opaque: bool,
    /// Whether back faces can be culled.
    pub is_one_sided: bool,
}

/// What OBJ's vertex colours are taken from.
#[derive(Clone)]
enum VertexColourSource {
    /// The mean sRGB colours of the bark and of the leaves.
    Means([Vec3; 2]),
    /// The texture of the artist's model, which may hold quite different colours.
    Texture(Bitmap),
}

impl ModelMaterial {
    /// The sRGB colour that stands for this material at `vertex`, in programs that show no textures.
    pub fn colour_at(&self, vertex: &Vertex) -> Vec3 {
        match &self.vertex_colour_source {
            VertexColourSource::Means(means) => means[usize::from(vertex.leaf > 0.0)],
            VertexColourSource::Texture(texture) => {
                let [red, green, blue, _] = texture.at_uv(vertex.uv);
                from_rgb8([red, green, blue])
            }
        }
    }

    /// The material of each part of a model's meshes. `name` is the model's name from [`safe_names`].
    pub fn all_of(registered: &RegisteredModel, name: &str, style: ModelStyle) -> io::Result<Vec<Self>> {
        let material = |(part, atlas)| {
            Self::new(
                registered,
                atlas,
                style,
                if part == 0 { name.into() } else { format!("{name}-part{}", part + 1) },
            )
        };
        registered.source.textures().into_iter().enumerate().map(material).collect()
    }

    fn new(
        registered: &RegisteredModel,
        Atlas { mut colour, normal, finish }: Atlas,
        style: ModelStyle,
        name: String,
    ) -> io::Result<Self> {
        prepare_colours(&mut colour, registered, style);
        let mean = |picture: &Bitmap| from_rgb8(picture.mean_colour().unwrap_or_default());
        let mut mean_colours = [mean(&colour); 2];
        if let ModelSource::Tree { form, .. } = &registered.source {
            let bark = bark_columns(&colour);
            let leaves = Bitmap::from_fn(colour.width - bark, colour.height, |x, y| colour.at(bark + x, y));
            mean_colours = [form.bark.colour.srgb(), mean(&leaves)];
        }
        let is_opaque = colour.coverage() == 1.0;
        let encode_finish = |map: &Bitmap| -> io::Result<_> {
            let [roughness, metal] = [Finish::ROUGHNESS_CHANNEL, Finish::METAL_CHANNEL];
            Ok([map.encode_png(RGB)?, map.encode_png(&[roughness])?, map.encode_png(&[metal])?])
        };
        let mask = colour.encode_png(&[3, 3])?;
        if style.raised_alpha && !is_opaque {
            colour.raise_alpha_for_mips();
        }
        Ok(Self {
            name,
            colour: colour.encode_png(RGBA)?,
            normal: normal.encode_png(RGB)?,
            mask,
            finish_maps: finish.map.as_ref().map(encode_finish).transpose()?,
            finish,
            vertex_colour_source: match registered.source.loaded() {
                Some(_) => VertexColourSource::Texture(colour),
                None => VertexColourSource::Means(mean_colours),
            },
            is_opaque,
            is_one_sided: style.has_leaf_backs(registered),
        })
    }
}

/// The number of columns of a tree's texture that hold its bark. The leaves are to their right.
fn bark_columns(colour: &Bitmap) -> usize {
    (BARK_WIDTH * colour.width as f32) as usize
}

/// Tints the leaves in a model's `colour` texture, and makes each texel opaque or transparent.
pub fn prepare_colours(colour: &mut Bitmap, registered: &RegisteredModel, style: ModelStyle) {
    if registered.source.is_tree() {
        let tint = style.texture_tint(registered) * if style.brightened { BRIGHTENING } else { 1.0 };
        let bark = bark_columns(colour);
        for texel in colour.texels.chunks_mut(colour.width).flat_map(|row| &mut row[bark..]) {
            for channel in 0..3 {
                texel[channel] = (f32::from(texel[channel]) * tint[channel]) as u8;
            }
        }
    }
    for texel in colour.texels.iter_mut() {
        texel[3] = if texel[3] >= 128 { 255 } else { 0 };
    }
}

/// One variant of a registered model, at one level of detail.
#[derive(Clone)]
pub struct Model {
    /// A safe name that starts with the model's category, such as `tree_`.
    pub name: String,
    pub category: ModelCategory,
    /// The model's index in the registry, and so in [`ModelSet::materials`].
    pub registry_index: usize,
    /// Whether the mesh has the bark of a generated tree, on which v runs along the branch.
    pub has_bark: bool,
    /// Whether any of the model's levels has vertex colours from the artist's file.
    pub is_painted: bool,
    /// Whether the wind moves the model.
    pub sways: bool,
    /// The range of the leaves' tints, from [`ModelStyle::tint_range`].
    pub tints: [Vec3; 2],
    /// The name of the one object that all copies of all the model's variants become, if the export joins them.
    pub joined_name: Option<String>,
    /// The mesh, which is empty if the export leaves the model out.
    pub mesh: ModelMesh,
}

impl Model {
    /// Builds one variant at each of `details`. `number` is the model's index in the registry.
    pub fn levels(
        registered: &RegisteredModel,
        number: usize,
        variant: usize,
        details: &[Detail],
        style: ModelStyle,
        name: &str,
    ) -> Vec<Self> {
        let is_used = variant < registered.source.variant_count();
        let source = if is_used { &registered.source } else { &ModelSource::Missing };
        let has_bark = source.is_tree();
        let model = |(mut mesh, &detail): (ModelMesh, &Detail)| {
            if style.has_leaf_backs(registered) {
                add_leaf_backs(&mut mesh);
            }
            let name = if details.len() > 1 { format!("{name}_LOD{}", detail as usize) } else { name.into() };
            Self {
                name,
                category: registered.category,
                registry_index: number,
                has_bark,
                joined_name: None,
                sways: registered.sways(),
                is_painted: source.has_vertex_colours(),
                tints: style.tint_range(registered),
                mesh,
            }
        };
        source.meshes(variant, details, Billboards::Crossed).into_iter().zip(details).map(model).collect()
    }

    /// The factor on the linear colour of the leaves, for an instance with this
    /// [tint](timberline_world::Instance::tint).
    pub fn tint(&self, tint: f32) -> Vec3 {
        self.tints[0].lerp(self.tints[1], tint)
    }

    /// The sign of a vertex's bitangent. On bark, v runs along the branch, which mirrors the tangent frame.
    pub fn handedness(&self, vertex: &Vertex) -> f32 {
        if vertex.mirrored != 0 || (vertex.leaf == 0.0 && self.has_bark) { -1.0 } else { 1.0 }
    }

    pub fn is_tinted(&self) -> bool {
        self.tints[0] != self.tints[1]
    }
}

/// Adds a copy of each leaf card that faces the other way, with the same normals.
fn add_leaf_backs(mesh: &mut ModelMesh) {
    /// The distance between a card and its copy, in metres. A ray tracer would draw two faces in one plane black.
    const GAP: f32 = 0.002;
    let mut copies: Vec<Option<u32>> = vec![None; mesh.vertices.len()];
    for index in mesh.bark_triangles..mesh.triangles.len() {
        let [a, b, c] = mesh.triangles[index];
        let [at_a, at_b, at_c] = [a, b, c].map(|corner| mesh.vertices[corner as usize].position);
        let front = (at_b - at_a).cross(at_c - at_a).normalize_or_zero();
        let back = [a, c, b].map(|corner| {
            *copies[corner as usize].get_or_insert_with(|| {
                let vertex = mesh.vertices[corner as usize];
                mesh.vertices.push(Vertex { position: vertex.position - front * GAP, ..vertex });
                mesh.vertices.len() as u32 - 1
            })
        });
        mesh.triangles.push(back);
    }
}

/// A safe name for each model, which starts with its category. Names that would be equal, or differ only in case, also
/// get the model's number.
pub fn safe_names(models: &[RegisteredModel]) -> Vec<String> {
    let name =
        |registered: &RegisteredModel| format!("{}_{}", registered.category.prefix(), safe_name(&registered.name));
    made_distinct(models.iter().map(name).collect())
}

impl ModelStyle {
    /// The usual style for a format. One that copies the mesh for each instance gets no back faces on its leaves, to
    /// save room.
    pub(super) fn for_format(capabilities: &Capabilities) -> Self {
        Self {
            leaf_backs: !capabilities.copies_meshes(),
            raised_alpha: capabilities.has_alpha_test(),
            ..Self::default()
        }
    }

    /// The style of the models in the main file of `plan`.
    pub(super) fn for_plan(plan: &Plan) -> Self {
        let usual = Self::for_format(plan.capabilities);
        Self {
            leaf_backs: !plan.copies_meshes(),
            // Vertex colours can only darken a texture.
            brightest_tint: (plan.options.scene || plan.options.join) && plan.capabilities.has_vertex_tints(),
            brightened: plan.options.scene && !plan.is_mesh_for_godot(),
            // Blender's solid view shows any texel that is not fully transparent.
            raised_alpha: usual.raised_alpha && plan.target() != Some(Target::Blender),
            ..usual
        }
    }
}

/// Where a format needs the vertex colours of the artist's models.
pub fn vertex_colours_for(capabilities: &Capabilities) -> VertexColours {
    if capabilities.has_vertex_tints() { VertexColours::InVertices } else { VertexColours::InTextures }
}

/// What the artist's models in an export have lost, in loading or to the export's format.
pub fn model_warnings(plan: &Plan) -> Vec<String> {
    let has_meshes = plan.capabilities.holds_scene() || plan.has_kit();
    let colours = if has_meshes { vertex_colours_for(plan.mesh_capabilities) } else { VertexColours::InVertices };
    let sources: Vec<_> =
        exported_models(plan).into_iter().map(|(model, _)| model.source.with_colours(colours)).collect();
    ModelSource::warnings_of(&sources)
}

/// Every registered model with its safe name. A model that the export leaves out keeps its index, but has no source.
pub fn exported_models(plan: &Plan) -> Vec<(RegisteredModel, String)> {
    let model_registry = &plan.landscape.model_registry;
    let exported = |(number, registered): (usize, &RegisteredModel)| {
        let is_wanted = match number {
            _ if model_registry.is_tree(number) => plan.has_trees(),
            _ if number < model_registry.first_prop => plan.has_scatter(),
            _ => plan.has_props(),
        };
        let source = if is_wanted { registered.source.clone() } else { ModelSource::Missing };
        RegisteredModel {
            source: source.with_colours(vertex_colours_for(plan.mesh_capabilities)),
            ..registered.clone()
        }
    };
    model_registry.all.iter().enumerate().map(exported).zip(safe_names(&model_registry.all)).collect()
}

/// Builds every variant of every registered model, at each of `details`.
pub fn build_models(plan: &Plan, details: &[Detail], style: ModelStyle) -> Vec<Model> {
    let exported = exported_models(plan);
    let levels = |number: usize| {
        let (registered, name) = &exported[number / MAX_VARIANTS];
        let variant = number % MAX_VARIANTS;
        // Props that were placed by hand are few and may be seen from close by, so a single level is always the finest.
        let is_prop = number / MAX_VARIANTS >= plan.landscape.model_registry.first_prop;
        let details = if is_prop && details.len() == 1 { &[Detail::High] } else { details };
        let joined_name = plan.joins(number / MAX_VARIANTS).then(|| name.clone());
        let levels =
            Model::levels(registered, number / MAX_VARIANTS, variant, details, style, &format!("{name}_{variant}"));
        levels.into_iter().map(move |model| Model { joined_name: joined_name.clone(), ..model })
    };
    (0..exported.len() * MAX_VARIANTS).into_par_iter().flat_map_iter(levels).collect()
}

pub fn build_model_set(plan: &Plan, details: &[Detail], style: ModelStyle) -> io::Result<ModelSet> {
    let exported = exported_models(plan);
    let materials = exported.par_iter().map(|(registered, name)| ModelMaterial::all_of(registered, name, style));
    let (materials, models) =
        rayon::join(|| materials.collect::<io::Result<_>>(), || build_models(plan, details, style));
    Ok(ModelSet { materials: materials?, models, style })
}

#[cfg(test)]
mod tests {
    use super::*;
    use timberline_world::forest::species::{Species, TreeConditions};

    #[test]
    fn leaves_keep_their_cover_under_ordinary_mipmaps() {
        for name in ["spruce", "pine", "larch", "birch", "oak", "palm"] {
            let source = Species::preset(name).unwrap().source(TreeConditions::alone(1.0)).unwrap();
            let mut colour = source.textures().remove(0).colour;
            colour.texels.iter_mut().for_each(|texel| texel[3] = if texel[3] >= 128 { 255 } else { 0 });
            let coverage = colour.coverage();
            colour.raise_alpha_for_mips();
            assert_eq!(colour.coverage(), coverage);
            for (level, mip) in colour.mips(8).iter().enumerate() {
                let share = (mip.coverage() - BARK_WIDTH) / (coverage - BARK_WIDTH);
                // In the smallest mipmaps, a few texels decide between too little cover and too much.
                let most = if level < 5 { 1.6 } else { 2.0 };
                assert!((0.9..most).contains(&share), "{name} keeps {share} of its leaves at level {level}");
            }
        }
    }
}

//! The meshes and textures of all that stands on the exported ground.

use crate::{capabilities::Capabilities, plan::Plan};
use glam::Vec3;
use rayon::prelude::*;
use std::io;
use timberline_core::{
    bitmap::{Bitmap, RGB, RGBA},
    colour::{Colour, to_linear},
};
use timberline_models::{
    ModelSource,
    tree::{
        atlas::{Atlas, BARK_WIDTH},
        mesh::{Billboards, Detail, TreeMesh, Vertex},
    },
};
use timberline_world::{
    forest::species::VARIANTS,
    model_registry::{ModelCategory, RegisteredModel},
};

/// Of an sRGB colour.
const BRIGHTENING: f32 = 1.25;

/// How the models suit the file that they go into.
#[derive(Clone, Copy, Default)]
pub struct ModelStyle {
    /// Each leaf card gets a back of its own. Programs turn the normal over on the back of a single one, which lights a
    /// crown from inside.
    pub backed_leaves: bool,
    /// The leaves' texture has the brightest of their tints, for each tree to darken. Otherwise it has the middle one.
    pub brightest_tint: bool,
    /// Leaves are paler, to make up for the shadows that other programs have each card cast on the next.
    pub brightened: bool,
    /// Vertex colours darken the inside of a crown, for programs that trace no light.
    pub shaded: bool,
    /// OBJ names each model as a group, since Unity reads no objects.
    pub for_unity: bool,
}

impl ModelStyle {
    /// A small plant's cards have normals of their own. They need backs only in Unity, which draws none by itself.
    fn backs(self, registered: &RegisteredModel) -> bool {
        let is_plant = matches!(registered.source, ModelSource::Generated { finish, .. } if finish.specimen.is_plant());
        self.backed_leaves && (registered.source.is_tree() || (is_plant && self.for_unity))
    }

    /// The sRGB tint that a resident's leaves have in its texture.
    pub fn texture_tint(self, registered: &RegisteredModel) -> Vec3 {
        let [cool, warm] = registered.tints.map(Colour::srgb);
        if self.brightest_tint { cool.max(warm) } else { cool.midpoint(warm) }
    }

    /// The linear factors that turn that into the ends of its range of tints.
    pub fn tint_range(self, registered: &RegisteredModel) -> [Vec3; 2] {
        let in_texture = self.texture_tint(registered).map(to_linear).max(Vec3::splat(1e-6));
        registered.tints.map(|tint| tint.linear() / in_texture)
    }
}

/// The meshes and textures of all that stands on the ground.
#[derive(Default)]
pub struct ModelSet {
    /// For each resident, one for each part of its meshes.
    pub materials: Vec<Vec<ModelMaterial>>,
    pub models: Vec<Model>,
    pub style: ModelStyle,
}

/// One texture of a resident, as PNG files.
#[derive(Clone)]
pub struct ModelMaterial {
    /// Safe in any format, and unlike any other's. It starts with the word of its role.
    pub name: String,
    pub colour: Vec<u8>,
    pub normal: Vec<u8>,
    /// The outline of the leaves, both as grey and as alpha: readers of OBJ differ in which they use.
    pub mask: Vec<u8>,
    /// The sRGB colours of bark and of leaves.
    pub plain: [Vec3; 2],
    /// Whether it has no holes, as rock has none.
    pub is_solid: bool,
    /// Whether every face that can be seen is a front.
    pub is_one_sided: bool,
}

impl ModelMaterial {
    /// One for each part of its meshes. `name` is as [`safe_names`] gives it.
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
        Atlas { mut colour, normal }: Atlas,
        style: ModelStyle,
        name: String,
    ) -> io::Result<Self> {
        let mean = |picture: &Bitmap| Vec3::from(picture.mean_colour().unwrap_or_default().map(f32::from)) / 255.0;
        let mut plain = [mean(&colour); 2];
        if let ModelSource::Tree { form, .. } = &registered.source {
            let tint = style.texture_tint(registered) * if style.brightened { BRIGHTENING } else { 1.0 };
            let bark = (BARK_WIDTH * colour.width as f32) as usize;
            for texel in colour.texels.chunks_mut(colour.width).flat_map(|row| &mut row[bark..]) {
                for channel in 0..3 {
                    texel[channel] = (f32::from(texel[channel]) * tint[channel]) as u8;
                }
            }
            let leaves = Bitmap::from_fn(colour.width - bark, colour.height, |x, y| colour.at(bark + x, y));
            plain = [form.bark.colour.srgb(), mean(&leaves)];
        }
        for texel in colour.texels.iter_mut() {
            texel[3] = if texel[3] >= 128 { 255 } else { 0 };
        }
        let is_solid = colour.coverage() == 1.0;
        Ok(Self {
            name,
            colour: colour.png(RGBA)?,
            normal: normal.png(RGB)?,
            mask: colour.png(&[3, 3])?,
            plain,
            is_solid,
            is_one_sided: style.backs(registered),
        })
    }
}

/// One variant of a resident.
#[derive(Clone)]
pub struct Model {
    /// Starts with the word of its role.
    pub name: String,
    pub category: ModelCategory,
    /// Its place among the skins.
    pub registry_index: usize,
    /// Whether it has the bark of our own trees, on which v runs along the branch.
    pub has_bark: bool,
    /// As [`ModelStyle::tint_range`] gives it.
    pub tints: [Vec3; 2],
    /// Empty if the export has none of it.
    pub mesh: TreeMesh,
}

impl Model {
    /// At each of `details`. `number` is the resident's place among the skins.
    pub fn levels(
        registered: &RegisteredModel,
        number: usize,
        variant: usize,
        details: &[Detail],
        style: ModelStyle,
        name: &str,
    ) -> Vec<Self> {
        let is_used = variant == 0 || registered.source.varies();
        let source = if is_used { &registered.source } else { &ModelSource::Missing };
        let has_bark = source.is_tree();
        let model = |(mut mesh, &detail): (TreeMesh, &Detail)| {
            if style.backs(registered) {
                back_leaves(&mut mesh);
            }
            let name = if details.len() > 1 { format!("{name}_LOD{}", detail as usize) } else { name.into() };
            Self {
                name,
                category: registered.role,
                registry_index: number,
                has_bark,
                tints: style.tint_range(registered),
                mesh,
            }
        };
        source.meshes(variant, details, Billboards::Crossed).into_iter().zip(details).map(model).collect()
    }

    /// What multiplies the linear colour of the leaves of a tree with this [tint](timberline_world::Instance::tint).
    pub fn tint(&self, tint: f32) -> Vec3 {
        self.tints[0].lerp(self.tints[1], tint)
    }

    pub fn is_tinted(&self) -> bool {
        self.tints[0] != self.tints[1]
    }
}

/// Adds a copy of each leaf card that faces the other way, with the same normals.
fn back_leaves(mesh: &mut TreeMesh) {
    /// In metres. A ray tracer would draw two faces in one plane black.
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

/// `name` with only letters, digits and underscores, so that no format reads any of it as syntax.
pub fn safe_name(name: &str) -> String {
    name.chars().take(40).map(|letter| if letter.is_alphanumeric() { letter } else { '_' }).collect()
}

/// A safe name for each, after the word of its role. Two that would be alike, even by case alone, get their numbers too.
pub fn safe_names(models: &[RegisteredModel]) -> Vec<String> {
    let plain: Vec<_> =
        models.iter().map(|registered| format!("{}_{}", registered.role.word(), safe_name(&registered.name))).collect();
    let shared = |name: &str| plain.iter().filter(|other| other.to_lowercase() == name.to_lowercase()).count() > 1;
    plain
        .iter()
        .enumerate()
        .map(|(index, name)| if shared(name) { format!("{name}-{}", index + 1) } else { name.clone() })
        .collect()
}

impl ModelStyle {
    /// OBJ repeats every tree, so its leaves get no backs.
    pub(super) fn for_format(capabilities: &Capabilities) -> Self {
        Self { backed_leaves: !capabilities.copies_meshes(), ..Self::default() }
    }
}

/// Every resident with its safe name. Those that are left out have no source.
pub fn exported_models(plan: &Plan) -> Vec<(RegisteredModel, String)> {
    let model_registry = &plan.landscape.model_registry;
    let exported = |(number, registered): (usize, &RegisteredModel)| {
        let is_wanted = match number {
            _ if number < model_registry.first_scatter => plan.has_trees(),
            _ if number < model_registry.first_prop => plan.has_scatter(),
            _ => plan.has_props(),
        };
        if is_wanted {
            registered.clone()
        } else {
            RegisteredModel { source: ModelSource::Missing, ..registered.clone() }
        }
    };
    model_registry.all.iter().enumerate().map(exported).zip(safe_names(&model_registry.all)).collect()
}

/// Every variant of every resident, at each of `details`.
pub fn build_models(plan: &Plan, details: &[Detail], style: ModelStyle) -> Vec<Model> {
    let exported = exported_models(plan);
    let levels = |number: usize| {
        let (registered, name) = &exported[number / VARIANTS];
        let variant = number % VARIANTS;
        // What the artist placed by hand is few, and may be seen from close by.
        let is_by_hand = number / VARIANTS >= plan.landscape.model_registry.first_prop;
        let details = if is_by_hand && details.len() == 1 { &[Detail::High] } else { details };
        Model::levels(registered, number / VARIANTS, variant, details, style, &format!("{name}_{variant}"))
    };
    (0..exported.len() * VARIANTS).into_par_iter().flat_map_iter(levels).collect()
}

pub fn build_model_set(plan: &Plan, details: &[Detail], style: ModelStyle) -> io::Result<ModelSet> {
    let exported = exported_models(plan);
    let materials = exported.par_iter().map(|(registered, name)| ModelMaterial::all_of(registered, name, style));
    Ok(ModelSet { materials: materials.collect::<io::Result<_>>()?, models: build_models(plan, details, style), style })
}

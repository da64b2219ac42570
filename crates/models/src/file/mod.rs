//! Loads the artist's own models from glTF and OBJ files.
//!
//! [`LoadedModel::read`] passes a file to the reader for its format, `gltf` or `obj`. The reader gives its materials
//! and triangles to a `ModelBuilder`, and warns of all that it cannot keep. The coarser levels of detail are the file's
//! own, or else `simplify` makes them.

mod baked_colours;
mod builder;
mod corner;
mod gltf;
mod levels;
mod load_result;
mod material;
mod obj;
mod palette;
mod simplify;
mod source_files;
#[cfg(test)]
mod tests;
mod texture_store;
pub mod textures;
mod warnings;
mod welder;

use self::{
    baked_colours::BakedColours,
    builder::{BuiltLevels, ModelBuilder},
    load_result::LoadResult,
    simplify::{BUDGETS, simplify},
    source_files::SourceFiles,
    texture_store::opacity_names,
};
use crate::tree::{
    atlas::Atlas,
    mesh::{Detail, ModelMesh, Vertex},
};
use glam::{Quat, Vec3};
use std::{
    collections::BTreeSet,
    panic::catch_unwind,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, OnceLock, Weak},
};
use timberline_core::{
    Error, Result, files, hash,
    locking::lock,
    math::{ease, lerp},
    portable::rotation_x,
    settings::{Limits, at_most, range, settings},
};

pub const MODEL_EXTENSIONS: &[&str] = &["glb", "gltf", "obj"];
const MODEL_SCALES: Limits = range(0.0001, 1000.0).unit("×").log();

/// A file's origin is kept as the height at which the model meets the ground if it lies between these fractions of the
/// model's height. Otherwise, the model stands on its lowest point.
const PIVOT_HEIGHT_RANGE: [f32; 2] = [-0.05, 0.35];

settings! {
    struct ModelFile {
        /// A glTF, GLB or OBJ file, relative to the world file.
        file: String = String::new() => at_most(4096);
        /// The length of one of the file's units, in metres.
        scale: f32 = 1.0 => MODEL_SCALES;
        /// Whether Z is the file's up axis, instead of Y.
        z_up: bool = false;
    }
}

impl ModelFile {
    /// Whether a file has been chosen.
    pub fn is_set(&self) -> bool {
        !self.file.is_empty()
    }
}

/// Records the model at `path`, and each file that it refers to, as having been read through [`files`], which protects
/// them from being overwritten. No mesh or texture is decoded. Unlike loading, this continues past a missing file, and
/// includes the textures that we do not draw.
pub fn visit_model_files(path: &Path) {
    let mut builder = ModelBuilder::new(path);
    let Ok(bytes) = builder.store.files.read_main_file() else { return };
    let names = match files::extension(path).as_str() {
        "obj" => obj::referenced_files(&bytes, &mut builder),
        _ => gltf::referenced_files(&bytes),
    };
    for name in names.iter().flat_map(|name| opacity_names(name).into_iter().chain([name.clone()])) {
        if let Some(found) = builder.store.files.find(&name) {
            files::revision(&found);
        }
    }
}

/// Where a model's meshes and textures keep the vertex colours of its file.
#[derive(Clone, Copy, PartialEq)]
pub enum VertexColours {
    InVertices,
    /// This is for the formats whose materials cannot read vertex colours.
    InTextures,
}

/// A model that has been read from a file, with its levels of detail and its textures.
pub struct LoadedModel {
    /// The mesh at each level of [`Detail`], in the file's own units and axes.
    meshes: [ModelMesh; 3],
    /// The texture of each part of the meshes.
    pub textures: Vec<Atlas>,
    /// How many of the first textures are palettes of plain colours.
    palette_count: usize,
    /// The minimum and maximum corners of the finest mesh's bounding box, in the file's own units and axes.
    bounds: [Vec3; 2],
    /// Whether any vertex has a colour of its own.
    pub(crate) is_painted: bool,
    /// The model with those colours in its textures, once an export has needed that.
    baked_colours: OnceLock<BakedColours>,
    /// One line for each kind of thing in the file that was left out or changed. Each starts with the file's name.
    pub warnings: Vec<String>,
    /// Whether any texture is an alpha cut-out, as those of leaves are.
    pub has_foliage: bool,
    /// The model's main file, followed by the files that it refers to. Each has its path, and the name by which the
    /// model refers to it.
    pub files: Vec<(PathBuf, String)>,
    /// The revision of each of `files` at the time of loading.
    revisions: Vec<Option<files::Revision>>,
    /// The names of the files that were looked for and not found.
    missing: BTreeSet<String>,
    /// A hash of the full mesh and the textures.
    pub fingerprint: u64,
}

/// Models are compared by identity: two are equal only if they come from the same load.
impl PartialEq for LoadedModel {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl LoadedModel {
    /// Loads the model at `path`. If that model is still in use and none of its files has changed, it is shared instead
    /// of being read again.
    pub fn read(path: &Path) -> Result<Arc<Self>> {
        static IN_USE: Mutex<Vec<Weak<LoadedModel>>> = Mutex::new(Vec::new());
        let in_use = || lock(&IN_USE);
        let known: Vec<_> = in_use().iter().filter_map(Weak::upgrade).collect();
        if let Some(model) = known.into_iter().find(|model| model.files[0].0 == path && model.is_current()) {
            return Ok(model);
        }
        // The crates that decode meshes and images could panic on a damaged file.
        let read = catch_unwind(|| Self::read_uncached(path)).unwrap_or_else(|_| Err("the file is damaged".into()));
        let model = Arc::new(read.map_err(|cause| Error::reading(path, cause))?);
        let mut in_use = in_use();
        in_use.retain(|other| other.strong_count() > 0);
        in_use.push(Arc::downgrade(&model));
        Ok(model)
    }

    /// Whether none of the model's files has changed, and no missing one has appeared.
    fn is_current(&self) -> bool {
        let revisions = self.files.iter().map(|(path, _)| files::revision(path));
        let mut sources = SourceFiles::new(&self.files[0].0);
        revisions.eq(self.revisions.iter().copied()) && self.missing.iter().all(|name| sources.find(name).is_none())
    }

    fn read_uncached(path: &Path) -> LoadResult<Self> {
        let mut builder = ModelBuilder::new(path);
        match files::extension(path).as_str() {
            "glb" | "gltf" => gltf::read(&mut builder)?,
            "obj" => obj::read(&mut builder)?,
            _ => return Err("a model must be a .glb, .gltf or .obj file; export it as one".into()),
        }
        let BuiltLevels { mut levels, textures, palette_count } = builder.build_levels()?;
        let has_foliage = levels[0].1.vertices.iter().any(|vertex| vertex.leaf > 0.0);
        if has_foliage {
            bake_crown_occlusion(&mut levels);
        }
        let meshes = three_levels(&levels, &mut builder);
        let SourceFiles { read: files, missing, .. } = builder.store.files;
        Ok(Self {
            fingerprint: fingerprint(&meshes[0], &textures),
            bounds: timberline_core::math::bounding_box(meshes[0].vertices.iter().map(|vertex| vertex.position)),
            is_painted: meshes.iter().flat_map(|mesh| &mesh.vertices).any(Vertex::is_painted),
            baked_colours: OnceLock::new(),
            warnings: builder.store.warnings.lines(&files::name(path)),
            has_foliage,
            meshes,
            textures,
            palette_count,
            revisions: files.iter().map(|(path, _)| files::revision(path)).collect(),
            files,
            missing,
        })
    }

    fn baked_colours(&self) -> &BakedColours {
        self.baked_colours.get_or_init(|| BakedColours::new(&self.meshes, &self.textures, self.palette_count))
    }

    /// The texture of each part of the meshes, with the vertex colours where `colours` asks for them.
    pub fn textures_with(&self, colours: VertexColours) -> &[Atlas] {
        if self.is_painted && colours == VertexColours::InTextures {
            &self.baked_colours().textures
        } else {
            &self.textures
        }
    }

    /// A warning if [`VertexColours::InTextures`] cannot keep all of this model's vertex colours.
    pub fn baking_warning(&self) -> Option<String> {
        let sentence =
            "this format cannot multiply a texture by vertex colours, so their mean tints it; GLB keeps them";
        (self.is_painted && self.baked_colours().is_approximate).then(|| format!("{}: {sentence}", self.files[0].1))
    }

    /// The minimum and maximum corners of the model's bounding box, in metres with Y up.
    pub fn bounding_box(&self, settings: &ModelFile) -> [Vec3; 2] {
        timberline_core::math::bounding_box(
            self.bounds.into_iter().map(|corner| to_y_up(settings) * corner * settings.scale),
        )
    }

    /// The point on which the model stands, in the frame of [`LoadedModel::bounding_box`].
    pub fn pivot(&self, settings: &ModelFile) -> Vec3 {
        let [min, max] = self.bounding_box(settings);
        // This is the file's origin as a fraction of the bounding box along each axis.
        let origin = -min / (max - min).max(Vec3::splat(1e-9));
        let origin_is_in_footprint = (0.0..=1.0).contains(&origin.x) && (0.0..=1.0).contains(&origin.z);
        let centre = if origin_is_in_footprint { Vec3::ZERO } else { min.midpoint(max) };
        let origin_is_near_foot = (PIVOT_HEIGHT_RANGE[0]..=PIVOT_HEIGHT_RANGE[1]).contains(&origin.y);
        centre.with_y(if origin_is_near_foot { 0.0 } else { min.y })
    }

    /// Returns the mesh in metres with Y up, moved so that the point on which it stands is at the origin.
    pub fn mesh(&self, settings: &ModelFile, detail: Detail, colours: VertexColours) -> ModelMesh {
        let pivot = self.pivot(settings);
        let to_y_up = to_y_up(settings);
        let is_baked = self.is_painted && colours == VertexColours::InTextures;
        let mut mesh = if is_baked { &self.baked_colours().meshes } else { &self.meshes }[detail as usize].clone();
        for vertex in &mut mesh.vertices {
            vertex.position = to_y_up * vertex.position * settings.scale - pivot;
            vertex.normal = to_y_up * vertex.normal;
            vertex.tangent = to_y_up * vertex.tangent;
        }
        mesh
    }
}

/// The mesh at each level of [`Detail`]: one of the model's own `levels` if it has enough, and otherwise a simplified
/// one.
fn three_levels(levels: &[(u32, ModelMesh)], builder: &mut ModelBuilder) -> [ModelMesh; 3] {
    let triangles: Vec<_> = levels.iter().map(|(_, mesh)| mesh.triangles.len()).collect();
    let chosen = levels::choose_coarser(&triangles, BUDGETS.each_ref().map(|budget| budget.most));
    for (_, (number, _)) in levels.iter().enumerate().skip(1).filter(|(index, _)| !chosen.contains(&Some(*index))) {
        builder.warn("three levels of detail are used, and these are left out", &format!("LOD{number}"));
    }
    let [medium, low] = chosen.map(|index| index.map(|index| &levels[index].1));
    let high = &levels[0].1;
    [
        high.clone(),
        medium.cloned().unwrap_or_else(|| simplify(high, Detail::Medium)),
        low.cloned().unwrap_or_else(|| simplify(medium.unwrap_or(high), Detail::Low)),
    ]
}

/// Hashes the full mesh and the textures. A vertex's colour and handedness count only if some vertex has them, so that
/// a model without them keeps the hash by which version 0.1.0 knew it in a tiled export.
fn fingerprint(mesh: &ModelMesh, textures: &[Atlas]) -> u64 {
    let has_newer_fields = mesh.vertices.iter().any(|vertex| vertex.is_painted() || vertex.mirrored != 0);
    let length = if has_newer_fields { size_of::<Vertex>() } else { std::mem::offset_of!(Vertex, colour) };
    let vertices: Vec<u8> =
        mesh.vertices.iter().flat_map(|vertex| &bytemuck::bytes_of(vertex)[..length]).copied().collect();
    let pictures = textures.iter().flat_map(|atlas| [&atlas.colour, &atlas.normal]);
    let contents = [&vertices[..], bytemuck::cast_slice(&mesh.triangles)];
    let contents = contents.into_iter().chain(pictures.map(|picture| picture.texels.as_flattened()));
    contents.fold(0, |sum: u64, bytes| sum.rotate_left(7) ^ hash::fingerprint(bytes))
}

/// Estimates the ambient occlusion of each vertex, which is darkest at the centre of the finest level's foliage.
fn bake_crown_occlusion(levels: &mut [(u32, ModelMesh)]) {
    const AMBIENT_RANGE: [f32; 2] = [0.4, 0.85];
    let leaves = levels[0].1.vertices.iter().filter(|vertex| vertex.leaf > 0.0).map(|vertex| vertex.position);
    let [min, max] = timberline_core::math::bounding_box(leaves);
    let radii = ((max - min) / 2.0).max(Vec3::splat(1e-6));
    for vertex in levels.iter_mut().flat_map(|(_, mesh)| &mut mesh.vertices) {
        vertex.ambient_occlusion =
            lerp(AMBIENT_RANGE[0], AMBIENT_RANGE[1], ease(((vertex.position - min.midpoint(max)) / radii).length()));
    }
}

fn to_y_up(settings: &ModelFile) -> Quat {
    if settings.z_up { rotation_x(-std::f32::consts::FRAC_PI_2) } else { Quat::IDENTITY }
}

//! Loads the artist's own models from glTF and OBJ files.
//!
//! [`LoadedModel::read`] passes a file to the reader for its format. The reader feeds a `ModelBuilder`, and `simplify`
//! then makes the coarser levels of detail.

mod builder;
mod gltf_file;
mod obj_file;
mod simplify;
pub mod textures;

use self::builder::ModelBuilder;
use crate::tree::{
    atlas::Atlas,
    mesh::{Detail, ModelMesh},
};
use glam::{Quat, Vec3};
use std::{
    panic::catch_unwind,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, PoisonError, Weak},
};
use timberline_core::{
    Error, Result, files, hash,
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
    let Ok(bytes) = builder.read_main_file() else { return };
    let names = match files::extension(path).as_str() {
        "obj" => obj_file::referenced_files(&bytes, &mut builder),
        _ => gltf_file::referenced_files(&bytes),
    };
    for found in names.iter().filter_map(|name| builder.find(name)) {
        files::revision(&found);
    }
}

/// A model that has been read from a file, with its levels of detail and its textures.
pub struct LoadedModel {
    /// The mesh at each level of [`Detail`], in the file's own units and axes.
    meshes: [ModelMesh; 3],
    /// The texture of each part of the meshes.
    pub textures: Vec<Atlas>,
    /// Whether any texture is an alpha cut-out, as those of leaves are.
    pub has_foliage: bool,
    /// The model's main file, followed by the files that it refers to. Each has its path, and the name by which the
    /// model refers to it.
    pub files: Vec<(PathBuf, String)>,
    /// The revision of each of `files` at the time of loading.
    revisions: Vec<Option<files::Revision>>,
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
        let in_use = || IN_USE.lock().unwrap_or_else(PoisonError::into_inner);
        let known: Vec<_> = in_use().iter().filter_map(Weak::upgrade).collect();
        let is_current = |model: &Arc<Self>| {
            let revisions = model.files.iter().map(|(path, _)| files::revision(path));
            model.files[0].0 == path && revisions.eq(model.revisions.iter().copied())
        };
        if let Some(model) = known.into_iter().find(is_current) {
            return Ok(model);
        }
        // The glTF and OBJ crates can panic on a damaged file.
        let read = catch_unwind(|| Self::read_uncached(path)).unwrap_or_else(|_| Err("the file is damaged".into()));
        let model = Arc::new(read.map_err(|cause| Error::reading(path, cause))?);
        let mut in_use = in_use();
        in_use.retain(|other| other.strong_count() > 0);
        in_use.push(Arc::downgrade(&model));
        Ok(model)
    }

    fn read_uncached(path: &Path) -> std::result::Result<Self, String> {
        let mut builder = ModelBuilder::new(path);
        match files::extension(path).as_str() {
            "glb" | "gltf" => gltf_file::read(&mut builder)?,
            "obj" => obj_file::read(&mut builder)?,
            _ => return Err("a model must be a .glb, .gltf or .obj file; export it as one".into()),
        }
        let files = builder.files.clone();
        let (mut mesh, textures) = builder.finish()?;
        let has_foliage = mesh.vertices.iter().any(|vertex| vertex.leaf > 0.0);
        if has_foliage {
            bake_crown_occlusion(&mut mesh);
        }
        let pictures = textures
            .iter()
            .flat_map(|atlas| [&atlas.colour, &atlas.normal])
            .map(|picture| picture.texels.as_flattened());
        let contents =
            [bytemuck::cast_slice(&mesh.vertices), bytemuck::cast_slice(&mesh.triangles)].into_iter().chain(pictures);
        Ok(Self {
            fingerprint: contents.fold(0, |sum: u64, bytes| sum.rotate_left(7) ^ hash::fingerprint(bytes)),
            has_foliage,
            meshes: [mesh.clone(), simplify::simplify(&mesh, Detail::Medium), simplify::simplify(&mesh, Detail::Low)],
            textures,
            revisions: files.iter().map(|(path, _)| files::revision(path)).collect(),
            files,
        })
    }

    /// The minimum and maximum corners of the model's bounding box, in metres with Y up.
    pub fn bounding_box(&self, settings: &ModelFile) -> [Vec3; 2] {
        let to_y_up = to_y_up(settings);
        let positions = self.meshes[0].vertices.iter().map(|vertex| to_y_up * vertex.position * settings.scale);
        timberline_core::math::bounding_box(positions)
    }

    /// Returns the mesh in metres with Y up, moved so that the point on which it stands is at the origin.
    pub fn mesh(&self, settings: &ModelFile, detail: Detail) -> ModelMesh {
        let [min, max] = self.bounding_box(settings);
        // This is the file's origin as a fraction of the bounding box along each axis.
        let origin = -min / (max - min).max(Vec3::splat(1e-9));
        let origin_is_in_footprint = (0.0..=1.0).contains(&origin.x) && (0.0..=1.0).contains(&origin.z);
        let centre = if origin_is_in_footprint { Vec3::ZERO } else { min.midpoint(max) };
        let pivot = centre.with_y(if (PIVOT_HEIGHT_RANGE[0]..=PIVOT_HEIGHT_RANGE[1]).contains(&origin.y) {
            0.0
        } else {
            min.y
        });
        let to_y_up = to_y_up(settings);
        let mut mesh = self.meshes[detail as usize].clone();
        for vertex in &mut mesh.vertices {
            vertex.position = to_y_up * vertex.position * settings.scale - pivot;
            vertex.normal = to_y_up * vertex.normal;
            vertex.tangent = to_y_up * vertex.tangent;
        }
        mesh
    }
}

/// Estimates the ambient occlusion of each vertex, which is darkest at the centre of the foliage's bounding box.
fn bake_crown_occlusion(mesh: &mut ModelMesh) {
    const AMBIENT_RANGE: [f32; 2] = [0.4, 0.85];
    let leaves = || mesh.vertices.iter().filter(|vertex| vertex.leaf > 0.0).map(|vertex| vertex.position);
    let [min, max] = timberline_core::math::bounding_box(leaves());
    let radii = ((max - min) / 2.0).max(Vec3::splat(1e-6));
    for vertex in &mut mesh.vertices {
        vertex.ambient_occlusion =
            lerp(AMBIENT_RANGE[0], AMBIENT_RANGE[1], ease(((vertex.position - min.midpoint(max)) / radii).length()));
    }
}

fn to_y_up(settings: &ModelFile) -> Quat {
    if settings.z_up { rotation_x(-std::f32::consts::FRAC_PI_2) } else { Quat::IDENTITY }
}

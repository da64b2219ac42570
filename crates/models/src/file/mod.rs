//! The artist's own models, from glTF and OBJ files.

mod assembly;
mod gltf_file;
mod obj_file;
pub mod pictures;
mod simplify;

use self::assembly::Assembly;
use crate::tree::{
    atlas::Atlas,
    mesh::{Detail, TreeMesh},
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
pub const MODEL_SCALES: Limits = range(0.0001, 1000.0).unit("×").log();

/// The origin counts as the model's foot if it lies within its outline, between these shares of its height.
const FOOT_HEIGHTS: [f32; 2] = [-0.05, 0.35];

settings! {
    struct ModelFile {
        /// A glTF, GLB or OBJ file, relative to the world file.
        file: String = String::new() => at_most(4096);
        /// The metres in one of the file's units.
        scale: f32 = 1.0 => MODEL_SCALES;
        /// The file has Z up, and not Y.
        z_up: bool = false;
    }
}

impl ModelFile {
    pub fn is_set(&self) -> bool {
        !self.file.is_empty()
    }
}

/// Passes the model at `path` and each file that it names to a reading function of [`files`], without decoding meshes or
/// textures. Unlike loading, it carries on past a missing file, and includes the textures that we do not draw.
pub fn visit_model_files(path: &Path) {
    let mut assembly = Assembly::new(path);
    let Ok(bytes) = assembly.read_own() else { return };
    let names = match files::extension(path).as_str() {
        "obj" => obj_file::named_files(&bytes, &mut assembly),
        _ => gltf_file::named_files(&bytes),
    };
    for found in names.iter().filter_map(|name| assembly.find(name)) {
        files::revision(&found);
    }
}

pub struct LoadedModel {
    /// By [`Detail`], in the file's own units.
    meshes: [TreeMesh; 3],
    pub textures: Vec<Atlas>,
    /// Whether any texture is cut out, as leaves are.
    pub has_foliage: bool,
    /// Its own file first, and then those that it names, each with the name that it is found by.
    pub files: Vec<(PathBuf, String)>,
    revisions: Vec<Option<files::Revision>>,
    /// Differs if its mesh or its colours do.
    pub fingerprint: u64,
}

/// Two are the same only if they were read together.
impl PartialEq for LoadedModel {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl LoadedModel {
    /// A model that is still in use, and whose files have not changed, is not read again.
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
        // The readers of other projects trust their input more than we may.
        let read = catch_unwind(|| Self::read_afresh(path)).unwrap_or_else(|_| Err("the file is damaged".into()));
        let model = Arc::new(read.map_err(|cause| Error::reading(path, cause))?);
        let mut in_use = in_use();
        in_use.retain(|other| other.strong_count() > 0);
        in_use.push(Arc::downgrade(&model));
        Ok(model)
    }

    fn read_afresh(path: &Path) -> std::result::Result<Self, String> {
        let mut assembly = Assembly::new(path);
        match files::extension(path).as_str() {
            "glb" | "gltf" => gltf_file::read(&mut assembly)?,
            "obj" => obj_file::read(&mut assembly)?,
            _ => return Err("a model must be a .glb, .gltf or .obj file; export it as one".into()),
        }
        let files = assembly.files.clone();
        let (mut mesh, textures) = assembly.finish()?;
        let has_foliage = mesh.vertices.iter().any(|vertex| vertex.leaf > 0.0);
        if has_foliage {
            shade_crown(&mut mesh);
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
            meshes: [mesh.clone(), simplify::reduced(&mesh, Detail::Medium), simplify::reduced(&mesh, Detail::Low)],
            textures,
            revisions: files.iter().map(|(path, _)| files::revision(path)).collect(),
            files,
        })
    }

    /// Its lowest and its highest corner, in metres with Y up.
    pub fn extent(&self, settings: &ModelFile) -> [Vec3; 2] {
        let upright = upright(settings);
        let positions = self.meshes[0].vertices.iter().map(|vertex| upright * vertex.position * settings.scale);
        positions
            .fold([Vec3::INFINITY, Vec3::NEG_INFINITY], |[min, max], position| [min.min(position), max.max(position)])
    }

    /// In metres, with Y up and its foot at the origin.
    pub fn mesh(&self, settings: &ModelFile, detail: Detail) -> TreeMesh {
        let [min, max] = self.extent(settings);
        let origin = -min / (max - min).max(Vec3::splat(1e-9));
        let is_under = (0.0..=1.0).contains(&origin.x) && (0.0..=1.0).contains(&origin.z);
        let middle = if is_under { Vec3::ZERO } else { min.midpoint(max) };
        let foot = middle.with_y(if (FOOT_HEIGHTS[0]..=FOOT_HEIGHTS[1]).contains(&origin.y) { 0.0 } else { min.y });
        let upright = upright(settings);
        let mut mesh = self.meshes[detail as usize].clone();
        for vertex in &mut mesh.vertices {
            vertex.position = upright * vertex.position * settings.scale - foot;
            vertex.normal = upright * vertex.normal;
            vertex.tangent = upright * vertex.tangent;
        }
        mesh
    }
}

/// Less sky reaches the heart of a crown than its outside.
fn shade_crown(mesh: &mut TreeMesh) {
    const SHADES: [f32; 2] = [0.4, 0.85];
    let leaves = || mesh.vertices.iter().filter(|vertex| vertex.leaf > 0.0).map(|vertex| vertex.position);
    let [min, max] = timberline_core::math::bounds(leaves());
    let radii = ((max - min) / 2.0).max(Vec3::splat(1e-6));
    for vertex in &mut mesh.vertices {
        vertex.shade = lerp(SHADES[0], SHADES[1], ease(((vertex.position - min.midpoint(max)) / radii).length()));
    }
}

fn upright(settings: &ModelFile) -> Quat {
    if settings.z_up { rotation_x(-std::f32::consts::FRAC_PI_2) } else { Quat::IDENTITY }
}

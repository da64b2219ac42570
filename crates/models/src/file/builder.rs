//! Collects the submeshes that a file reader finds into one mesh with a part for each texture. It also finds the files
//! that a model refers to, and enforces the limits on a model's size.

use crate::tree::{
    atlas::{Atlas, FLAT_NORMAL},
    mesh::{ModelMesh, Vertex},
};
use glam::{Vec2, Vec3};
use std::{
    collections::HashMap,
    path::{Path, PathBuf},
};
use timberline_core::{bitmap::Bitmap, colour::pack_rgba8, files};

/// The result of a step in loading a model. The error is a cause that does not yet name the model's file.
pub type LoadResult<T> = Result<T, String>;

/// The limit on the total size of one model's files.
const MAX_BYTES: u64 = 256 << 20;
const MAX_TRIANGLES: usize = 1_000_000;
const MAX_TEXTURES: usize = 32;

/// The width and height of the palette, in texels. The palette is one texture with a texel for each plain colour.
const PALETTE_SIDE: usize = 64;

/// The largest coordinate that a vertex may have, in the model's own units.
const MAX_COORDINATE: f32 = 1e9;

/// The way in which a submesh is coloured.
#[derive(Clone, Copy)]
pub enum SurfaceMaterial {
    /// A single sRGB colour.
    Plain(Vec3),
    /// A texture, by the index of the part that [`ModelBuilder::add_texture`] made for it.
    Textured(usize),
}

/// Triangles that share one material. An attribute that the file does not have is an empty list.
#[derive(Default)]
pub struct Submesh {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    /// Texture coordinates, with v running down the image.
    pub uvs: Vec<Vec2>,
    /// Vertex colours, in sRGB.
    pub colours: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
}

/// Detects the back faces of two-sided leaf cards. We draw both sides of every cut-out triangle, so a copy that faces
/// the other way adds nothing. The map leads from a triangle's normals and UVs to its centre and face normal.
#[derive(Default)]
struct BackFaceFilter(HashMap<[[u32; 5]; 3], (Vec3, Vec3)>);

impl BackFaceFilter {
    /// Records a triangle, and returns whether it coincides with an earlier one that has the same normals and UVs but
    /// faces the other way.
    fn is_duplicate_back_face(&mut self, submesh: &Submesh, corners: [usize; 3], face_normal: Vec3) -> bool {
        /// The greatest distance between the centres of two triangles that coincide, in the model's units.
        const MAX_GAP: f32 = 0.005;
        let mut key = corners.map(|corner| {
            let normal = submesh.normals.get(corner).copied().unwrap_or_default();
            let uv = submesh.uvs.get(corner).copied().unwrap_or_default();
            [normal.x, normal.y, normal.z, uv.x, uv.y].map(f32::to_bits)
        });
        key.sort_unstable();
        let centre = corners.iter().map(|&corner| submesh.positions[corner]).sum::<Vec3>() / 3.0;
        let earlier = self.0.insert(key, (centre, face_normal));
        earlier.is_some_and(|(other, other_normal)| {
            other.distance(centre) < MAX_GAP && other_normal.dot(face_normal) < 0.0
        })
    }
}

/// A model that is being loaded.
pub struct ModelBuilder {
    /// The files read so far, as in [`LoadedModel::files`](super::LoadedModel::files).
    pub files: Vec<(PathBuf, String)>,
    bytes: u64,
    triangles: usize,
    /// The mesh and the texture of each part. The first part holds all plain colours, and its texture is the palette.
    parts: Vec<(ModelMesh, Option<Atlas>)>,
    /// The index of each plain colour's texel in the palette.
    palette: HashMap<[u8; 4], usize>,
}

impl ModelBuilder {
    pub fn new(path: &Path) -> Self {
        let files = vec![(path.into(), files::name(path))];
        Self { files, bytes: 0, triangles: 0, parts: vec![Default::default()], palette: HashMap::new() }
    }

    fn read(&mut self, path: &Path) -> LoadResult<Vec<u8>> {
        self.bytes += std::fs::metadata(path).map_or(0, |metadata| metadata.len());
        if self.bytes > MAX_BYTES {
            return Err(format!(
                "it is larger than the limit of {} MiB for a model with its textures",
                MAX_BYTES >> 20
            ));
        }
        files::read(path, MAX_BYTES).map_err(|error| error.cause_of_reading(path))
    }

    pub fn read_main_file(&mut self) -> LoadResult<Vec<u8>> {
        self.read(&self.files[0].0.clone())
    }

    /// Finds a file that the model refers to. If it is not where `name` says, it is looked for beside the model and in
    /// a `textures` folder there.
    pub fn find(&self, name: &str) -> Option<PathBuf> {
        let name = with_forward_slashes(name);
        let folder = files::folder(&self.files[0].0);
        let file_name = name.rsplit('/').next().unwrap_or_default();
        let candidates = [folder.join(&name), folder.join(file_name), folder.join("textures").join(file_name)];
        let exact = candidates.iter().find(|path| path.is_file()).cloned();
        exact.or_else(|| candidates.iter().find_map(|path| find_ignoring_case(path)))
    }

    /// Finds and reads a file that the model refers to, and adds it to the model's files.
    pub fn read_referenced(&mut self, name: &str) -> LoadResult<Vec<u8>> {
        let name = with_forward_slashes(name);
        let path = self.find(&name).ok_or_else(|| format!("it needs {name}, which is missing; put that beside it"))?;
        let bytes = self.read(&path).map_err(|cause| format!("{name}: {cause}"))?;
        if self.files.iter().all(|(known, _)| *known != path) {
            self.files.push((path, name));
        }
        Ok(bytes)
    }

    /// Counts `count` more triangles before they are read. Fails if the total passes the limit.
    pub fn reserve_triangles(&mut self, count: usize) -> LoadResult<()> {
        self.triangles = self.triangles.saturating_add(count);
        if self.triangles > MAX_TRIANGLES {
            return Err("it has more than the limit of 1,000,000 triangles; decimate it".into());
        }
        Ok(())
    }

    /// Starts a new part with these textures, and returns the material that selects it.
    pub fn add_texture(&mut self, colour: Bitmap, normal: Option<Bitmap>) -> LoadResult<SurfaceMaterial> {
        if self.parts.len() > MAX_TEXTURES {
            return Err(format!("it has more than the limit of {MAX_TEXTURES} textured materials"));
        }
        let normal = normal.unwrap_or_else(|| Bitmap::filled(1, 1, FLAT_NORMAL));
        self.parts.push((ModelMesh::default(), Some(Atlas { colour, normal })));
        Ok(SurfaceMaterial::Textured(self.parts.len() - 1))
    }

    /// Adds a colour to the palette, and returns the UV of its texel's centre. Once a sixteenth of the palette is used,
    /// further colours are rounded to 15 levels per channel, so that all of them are sure to fit.
    fn palette_uv(&mut self, colour: Vec3) -> Vec2 {
        let is_filling_up = self.palette.len() > PALETTE_SIDE * PALETTE_SIDE / 16;
        let key = pack_rgba8(if is_filling_up { (colour * 14.0).round() / 14.0 } else { colour }, 1.0);
        let next = self.palette.len();
        let index = *self.palette.entry(key).or_insert(next);
        (Vec2::new((index % PALETTE_SIDE) as f32, (index / PALETTE_SIDE) as f32) + 0.5) / PALETTE_SIDE as f32
    }

    /// Adds a submesh to the part of its material. Identical vertices are welded, and degenerate triangles are dropped.
    pub fn add(&mut self, submesh: &Submesh, surface: SurfaceMaterial) -> LoadResult<()> {
        let part = if let SurfaceMaterial::Textured(part) = surface { part } else { 0 };
        // A texture of which more than a tenth is transparent is taken to show leaves.
        let is_cut_out = self.parts[part].1.as_ref().is_some_and(|atlas| atlas.colour.coverage() < 0.9);
        let leaf = f32::from(is_cut_out);
        let mut vertex_indices = HashMap::new();
        let mut back_faces = BackFaceFilter::default();
        for triangle in &submesh.triangles {
            let corners = triangle.map(|corner| corner as usize);
            let [Some(&a), Some(&b), Some(&c)] = corners.map(|corner| submesh.positions.get(corner)) else {
                return Err("a face names a vertex that it does not have".into());
            };
            if ![a, b, c].iter().all(|position| position.abs().cmplt(Vec3::splat(MAX_COORDINATE)).all()) {
                return Err("a vertex is not a number, or endlessly far".into());
            }
            let Some(face_normal) = (b - a).cross(c - a).try_normalize() else { continue };
            if is_cut_out && back_faces.is_duplicate_back_face(submesh, corners, face_normal) {
                continue;
            }
            let vertex_colour = corners.iter().filter_map(|&corner| submesh.colours.get(corner)).sum::<Vec3>() / 3.0;
            let palette_uv = match surface {
                SurfaceMaterial::Plain(colour) => {
                    Some(self.palette_uv(if submesh.colours.is_empty() { colour } else { colour * vertex_colour }))
                }
                SurfaceMaterial::Textured(_) => None,
            };
            let uv = |corner: usize| {
                palette_uv.or(submesh.uvs.get(corner).copied().filter(|uv| uv.is_finite())).unwrap_or_default()
            };
            let [first, second] = [uv(corners[1]) - uv(corners[0]), uv(corners[2]) - uv(corners[0])];
            let along_u = ((b - a) * second.y - (c - a) * first.y) * first.perp_dot(second).signum();
            let mesh = &mut self.parts[part].0;
            let indices = corners.map(|corner| {
                let normal =
                    submesh.normals.get(corner).and_then(|normal| normal.try_normalize()).unwrap_or(face_normal);
                let (position, uv) = (submesh.positions[corner], uv(corner));
                let key = (
                    position.to_array().map(f32::to_bits),
                    (normal * 1024.0).round().as_ivec3(),
                    uv.to_array().map(f32::to_bits),
                );
                *vertex_indices.entry(key).or_insert_with(|| {
                    let tangent = along_u.reject_from_normalized(normal).try_normalize();
                    let tangent = tangent.unwrap_or_else(|| normal.any_orthonormal_vector());
                    mesh.vertices.push(Vertex {
                        position,
                        ambient_occlusion: 1.0,
                        normal,
                        leaf,
                        tangent,
                        uv,
                        billboard_offset: Vec2::ZERO,
                    });
                    mesh.vertices.len() as u32 - 1
                })
            });
            mesh.triangles.push(indices);
        }
        Ok(())
    }

    /// Returns the merged mesh, and the texture of each of its parts. Fails if the model has no faces.
    pub fn finish(self) -> LoadResult<(ModelMesh, Vec<Atlas>)> {
        let mut palette = Bitmap::filled(PALETTE_SIDE, PALETTE_SIDE, [128, 128, 128, 255]);
        for (colour, index) in self.palette {
            palette.texels[index] = colour;
        }
        let mut merged = ModelMesh::default();
        let mut textures = Vec::new();
        for (mesh, texture) in self.parts.into_iter().filter(|(mesh, _)| !mesh.triangles.is_empty()) {
            merged.part_starts.extend((!textures.is_empty()).then_some(merged.triangles.len()));
            let first = merged.vertices.len() as u32;
            merged.triangles.extend(mesh.triangles.iter().map(|triangle| triangle.map(|corner| first + corner)));
            merged.vertices.extend(mesh.vertices);
            textures.push(
                texture.unwrap_or_else(|| Atlas { colour: palette.clone(), normal: Bitmap::filled(1, 1, FLAT_NORMAL) }),
            );
        }
        if textures.is_empty() { Err("it holds no faces".into()) } else { Ok((merged, textures)) }
    }
}

fn with_forward_slashes(name: &str) -> String {
    name.trim().replace('\\', "/")
}

/// Finds the file whose name matches that of `path` in any letter case. Files that were made on Windows often refer to
/// each other in the wrong case.
fn find_ignoring_case(path: &Path) -> Option<PathBuf> {
    let wanted = files::name(path).to_lowercase();
    let entries = std::fs::read_dir(files::folder(path)).ok()?.flatten().map(|entry| entry.path());
    entries.filter(|other| files::name(other).to_lowercase() == wanted && other.is_file()).min()
}

/// Whether game engines' naming conventions mark an object as a coarser level of detail (`_LOD1` and up) or as a
/// collider (`UCX_`). Such objects are left out.
pub fn is_lod_or_collider(name: &str) -> bool {
    let name = name.to_ascii_uppercase();
    let level = name.rsplit_once("_LOD").and_then(|(_, level)| level.chars().next()?.to_digit(10));
    level.is_some_and(|level| level > 0) || name.starts_with("UCX_")
}

//! Gathers the pieces that a reader finds into one mesh with a part for each texture, and holds them to the limits.

use crate::{
    builder::FLAT_NORMAL,
    tree::{
        atlas::Atlas,
        mesh::{TreeMesh, Vertex},
    },
};
use glam::{Vec2, Vec3};
use std::{
    collections::HashMap,
    path::{Path, PathBuf},
};
use timberline_core::{bitmap::Bitmap, colour::texel, files};

pub type Assembled<T> = Result<T, String>;

/// The limits of one model. The first is for all its files together.
const MAX_BYTES: u64 = 256 << 20;
const MAX_TRIANGLES: usize = 1_000_000;
const MAX_TEXTURES: usize = 32;

/// Plain colours share one texture, a texel each, with this many along a side.
const PALETTE_SIDE: usize = 64;

/// Corners of a model are no further from its origin than this, in its own units.
const FURTHEST: f32 = 1e9;

/// How a piece is coloured.
#[derive(Clone, Copy)]
pub enum Coat {
    /// In sRGB.
    Plain(Vec3),
    /// The number that [`Assembly::add_texture`] gave.
    Textured(usize),
}

/// Triangles with one material. The lists that a file may lack are empty then.
#[derive(Default)]
pub struct MeshPiece {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    /// With v downward.
    pub uvs: Vec<Vec2>,
    /// In sRGB.
    pub colours: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
}

/// The cut-out triangles so far. We draw both sides of each, so a copy that faces the other way adds nothing.
#[derive(Default)]
struct CardFronts(HashMap<[[u32; 5]; 3], (Vec3, Vec3)>);

impl CardFronts {
    /// Whether a triangle lies on an earlier one, with the same normals and UVs, and faces the other way.
    fn is_back(&mut self, piece: &MeshPiece, corners: [usize; 3], face: Vec3) -> bool {
        /// In the model's units.
        const WIDEST_GAP: f32 = 0.005;
        let mut key = corners.map(|corner| {
            let normal = piece.normals.get(corner).copied().unwrap_or_default();
            let uv = piece.uvs.get(corner).copied().unwrap_or_default();
            [normal.x, normal.y, normal.z, uv.x, uv.y].map(f32::to_bits)
        });
        key.sort_unstable();
        let middle = corners.iter().map(|&corner| piece.positions[corner]).sum::<Vec3>() / 3.0;
        let earlier = self.0.insert(key, (middle, face));
        earlier.is_some_and(|(other, facing)| other.distance(middle) < WIDEST_GAP && facing.dot(face) < 0.0)
    }
}

pub struct Assembly {
    pub files: Vec<(PathBuf, String)>,
    bytes: u64,
    triangles: usize,
    /// The first is for the plain colours.
    parts: Vec<(TreeMesh, Option<Atlas>)>,
    palette: HashMap<[u8; 4], usize>,
}

impl Assembly {
    pub fn new(path: &Path) -> Self {
        let files = vec![(path.into(), files::name(path))];
        Self { files, bytes: 0, triangles: 0, parts: vec![Default::default()], palette: HashMap::new() }
    }

    fn read(&mut self, path: &Path) -> Assembled<Vec<u8>> {
        self.bytes += std::fs::metadata(path).map_or(0, |about| about.len());
        if self.bytes > MAX_BYTES {
            return Err(format!(
                "it is larger than the limit of {} MiB for a model with its textures",
                MAX_BYTES >> 20
            ));
        }
        files::read(path, MAX_BYTES).map_err(|fault| fault.cause_of_reading(path))
    }

    pub fn read_own(&mut self) -> Assembled<Vec<u8>> {
        self.read(&self.files[0].0.clone())
    }

    /// Finds a file that the model names. If it is not where the name says, it may be beside the model or in `textures`.
    pub fn find(&self, name: &str) -> Option<PathBuf> {
        let name = with_forward_slashes(name);
        let folder = files::folder(&self.files[0].0);
        let last = name.rsplit('/').next().unwrap_or_default();
        let places = [folder.join(&name), folder.join(last), folder.join("textures").join(last)];
        let exact = places.iter().find(|path| path.is_file()).cloned();
        exact.or_else(|| places.iter().find_map(|path| in_any_case(path)))
    }

    /// Reads a file that the model names.
    pub fn read_named(&mut self, name: &str) -> Assembled<Vec<u8>> {
        let name = with_forward_slashes(name);
        let path = self.find(&name).ok_or_else(|| format!("it needs {name}, which is missing; put that beside it"))?;
        let bytes = self.read(&path).map_err(|cause| format!("{name}: {cause}"))?;
        if self.files.iter().all(|(known, _)| *known != path) {
            self.files.push((path, name));
        }
        Ok(bytes)
    }

    /// Fails if so many more triangles would pass the limit.
    pub fn expect_triangles(&mut self, count: usize) -> Assembled<()> {
        self.triangles = self.triangles.saturating_add(count);
        if self.triangles > MAX_TRIANGLES {
            return Err("it has more than the limit of 1,000,000 triangles; decimate it".into());
        }
        Ok(())
    }

    pub fn add_texture(&mut self, colour: Bitmap, normal: Option<Bitmap>) -> Assembled<Coat> {
        if self.parts.len() > MAX_TEXTURES {
            return Err(format!("it has more than the limit of {MAX_TEXTURES} textured materials"));
        }
        let normal = normal.unwrap_or_else(|| Bitmap::filled(1, 1, FLAT_NORMAL));
        self.parts.push((TreeMesh::default(), Some(Atlas { colour, normal })));
        Ok(Coat::Textured(self.parts.len() - 1))
    }

    /// The middle of the palette's texel for a colour. Once it fills up, colours are rounded, so that all of them fit.
    fn swatch(&mut self, colour: Vec3) -> Vec2 {
        let is_crowded = self.palette.len() > PALETTE_SIDE * PALETTE_SIDE / 16;
        let key = texel(if is_crowded { (colour * 14.0).round() / 14.0 } else { colour }, 1.0);
        let next = self.palette.len();
        let index = *self.palette.entry(key).or_insert(next);
        (Vec2::new((index % PALETTE_SIDE) as f32, (index / PALETTE_SIDE) as f32) + 0.5) / PALETTE_SIDE as f32
    }

    pub fn add(&mut self, piece: &MeshPiece, coat: Coat) -> Assembled<()> {
        let part = if let Coat::Textured(part) = coat { part } else { 0 };
        let leaf = f32::from(self.parts[part].1.as_ref().is_some_and(|atlas| atlas.colour.coverage() < 0.9));
        let mut numbers = HashMap::new();
        let mut fronts = CardFronts::default();
        for triangle in &piece.triangles {
            let corners = triangle.map(|corner| corner as usize);
            let [Some(&a), Some(&b), Some(&c)] = corners.map(|corner| piece.positions.get(corner)) else {
                return Err("a face names a vertex that it does not have".into());
            };
            if ![a, b, c].iter().all(|position| position.abs().cmplt(Vec3::splat(FURTHEST)).all()) {
                return Err("a vertex is not a number, or endlessly far".into());
            }
            let Some(face) = (b - a).cross(c - a).try_normalize() else { continue };
            if leaf > 0.0 && fronts.is_back(piece, corners, face) {
                continue;
            }
            let painted = corners.iter().filter_map(|&corner| piece.colours.get(corner)).sum::<Vec3>() / 3.0;
            let swatch = match coat {
                Coat::Plain(colour) => {
                    Some(self.swatch(if piece.colours.is_empty() { colour } else { colour * painted }))
                }
                Coat::Textured(_) => None,
            };
            let uv = |corner: usize| {
                swatch.or(piece.uvs.get(corner).copied().filter(|uv| uv.is_finite())).unwrap_or_default()
            };
            let [first, second] = [uv(corners[1]) - uv(corners[0]), uv(corners[2]) - uv(corners[0])];
            let along_u = ((b - a) * second.y - (c - a) * first.y) * first.perp_dot(second).signum();
            let mesh = &mut self.parts[part].0;
            let numbered = corners.map(|corner| {
                let normal = piece.normals.get(corner).and_then(|normal| normal.try_normalize()).unwrap_or(face);
                let (position, uv) = (piece.positions[corner], uv(corner));
                let key = (
                    position.to_array().map(f32::to_bits),
                    (normal * 1024.0).round().as_ivec3(),
                    uv.to_array().map(f32::to_bits),
                );
                *numbers.entry(key).or_insert_with(|| {
                    let tangent = along_u.reject_from_normalized(normal).try_normalize();
                    let tangent = tangent.unwrap_or_else(|| normal.any_orthonormal_vector());
                    mesh.vertices.push(Vertex { position, shade: 1.0, normal, leaf, tangent, uv, corner: Vec2::ZERO });
                    mesh.vertices.len() as u32 - 1
                })
            });
            mesh.triangles.push(numbered);
        }
        Ok(())
    }

    /// The mesh, and the texture of each of its parts.
    pub fn finish(self) -> Assembled<(TreeMesh, Vec<Atlas>)> {
        let mut palette = Bitmap::filled(PALETTE_SIDE, PALETTE_SIDE, [128, 128, 128, 255]);
        for (colour, index) in self.palette {
            palette.texels[index] = colour;
        }
        let mut whole = TreeMesh::default();
        let mut textures = Vec::new();
        for (mesh, texture) in self.parts.into_iter().filter(|(mesh, _)| !mesh.triangles.is_empty()) {
            whole.seams.extend((!textures.is_empty()).then_some(whole.triangles.len()));
            let first = whole.vertices.len() as u32;
            whole.triangles.extend(mesh.triangles.iter().map(|triangle| triangle.map(|corner| first + corner)));
            whole.vertices.extend(mesh.vertices);
            textures.push(
                texture.unwrap_or_else(|| Atlas { colour: palette.clone(), normal: Bitmap::filled(1, 1, FLAT_NORMAL) }),
            );
        }
        if textures.is_empty() { Err("it holds no faces".into()) } else { Ok((whole, textures)) }
    }
}

fn with_forward_slashes(name: &str) -> String {
    name.trim().replace('\\', "/")
}

/// Files that were made on Windows often name each other in the wrong case.
fn in_any_case(path: &Path) -> Option<PathBuf> {
    let wanted = files::name(path).to_lowercase();
    let beside = std::fs::read_dir(files::folder(path)).ok()?.flatten().map(|entry| entry.path());
    beside.filter(|other| files::name(other).to_lowercase() == wanted && other.is_file()).min()
}

/// Whether an object is, by a game engine's naming, a coarser copy or a collider.
pub fn is_stand_in(name: &str) -> bool {
    let name = name.to_ascii_uppercase();
    let level = name.rsplit_once("_LOD").and_then(|(_, level)| level.chars().next()?.to_digit(10));
    level.is_some_and(|level| level > 0) || name.starts_with("UCX_")
}

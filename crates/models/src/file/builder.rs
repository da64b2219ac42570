//! Collects the triangles and the materials that a file reader finds, and sorts them by level of detail and by texture.

use super::{
    corner::{Corner, cut_at_texture_edges},
    levels::{ObjectLevel, whole_levels},
    load_result::LoadResult,
    material::{Material, UvMapping},
    palette::Palette,
    source_files::SourceFiles,
    texture_store::TextureStore,
    welder::{SurfaceKind, Welder},
};
use crate::tree::{
    atlas::{Atlas, Finish},
    mesh::ModelMesh,
};
use glam::{Vec2, Vec3, Vec4};
use std::{
    collections::{BTreeMap, BTreeSet},
    path::Path,
};

/// The most triangles in one level of detail.
pub const MAX_TRIANGLES: usize = 1_000_000;
/// The most triangles in all levels together, as a multiple of that.
const MAX_FULL_LEVELS: usize = 3;
/// The highest number that a level of detail is told apart by. Coarser levels are left out.
const MAX_LEVEL_NUMBER: u32 = 15;

const MAX_TEXTURED_MATERIALS: usize = 32;
/// Plain colours get one palette for each finish. Past this many, they take the nearest finish.
const MAX_PALETTES: usize = 16;

/// A texture of which less than this share is opaque is taken to show leaves.
const MAX_LEAF_COVERAGE: f32 = 0.9;

/// Identifies the triangles that are drawn with one texture. Palettes sort before textures.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum PartId {
    Palette(usize),
    Texture(usize),
}

/// A material that has been added to a model.
#[derive(Clone, Copy)]
pub enum Surface {
    Plain { palette: usize, uv: Vec2 },
    Textured { texture: usize, mapping: UvMapping, kind: SurfaceKind },
}

impl Surface {
    /// Which of a mesh's sets of UVs the material needs, if any.
    pub fn uv_set(&self) -> Option<usize> {
        match self {
            Self::Plain { .. } => None,
            Self::Textured { mapping, .. } => Some(mapping.uv_set),
        }
    }
}

/// The triangles of one level of detail, by their part.
type PartMeshes = BTreeMap<PartId, ModelMesh>;

/// A model's own levels of detail, and the textures that they share.
pub struct BuiltLevels {
    /// Each level's number in the file and its mesh, the finest first.
    pub levels: Vec<(u32, ModelMesh)>,
    pub textures: Vec<Atlas>,
    /// How many of the first textures are palettes of plain colours.
    pub palette_count: usize,
}

/// A model that is being loaded.
pub struct ModelBuilder {
    pub store: TextureStore,
    palettes: Vec<Palette>,
    /// Each textured material's name and textures.
    textures: Vec<(String, Atlas)>,
    /// The triangles of each object that has levels of detail, and under `None` those that all levels share.
    meshes: BTreeMap<Option<ObjectLevel>, PartMeshes>,
    /// The number of triangles at each level number.
    triangle_counts: BTreeMap<u32, usize>,
}

impl ModelBuilder {
    pub fn new(path: &Path) -> Self {
        Self {
            store: TextureStore::new(SourceFiles::new(path)),
            palettes: Vec::new(),
            textures: Vec::new(),
            meshes: BTreeMap::new(),
            triangle_counts: BTreeMap::new(),
        }
    }

    /// Adds `name` to the list of names that follows a warning's `sentence`.
    pub fn warn(&mut self, sentence: &'static str, name: &str) {
        self.store.warnings.add(sentence, name);
    }

    /// Counts `count` more triangles before they are added. Fails if they pass a limit.
    pub fn reserve_triangles(&mut self, count: usize, level: Option<&ObjectLevel>) -> LoadResult<()> {
        let number = level.map_or(0, |level| level.number.min(MAX_LEVEL_NUMBER + 1));
        let in_level = self.triangle_counts.entry(number).or_default();
        *in_level = in_level.saturating_add(count);
        if *in_level > MAX_TRIANGLES {
            return Err("it has more than the limit of 1,000,000 triangles; decimate it".into());
        }
        if self.triangle_counts.values().sum::<usize>() > MAX_FULL_LEVELS * MAX_TRIANGLES {
            return Err("its levels of detail have more than the limit of 3,000,000 triangles in all".into());
        }
        Ok(())
    }

    /// Whether the material `name` may still have textures. If not, this warns that it loses them.
    pub fn has_room_for_textures(&mut self, name: &str) -> bool {
        let has_room = self.textures.len() < MAX_TEXTURED_MATERIALS;
        if !has_room {
            self.warn("these materials lose their textures, since the limit is 32 textured materials", name);
        }
        has_room
    }

    pub fn add_material(&mut self, material: &Material) -> Surface {
        let Some((atlas, mapping)) = material.bake(&mut self.store.warnings) else {
            let palette = self.palette_for(material);
            return Surface::Plain { palette, uv: self.palettes[palette].uv_of(material.colour) };
        };
        let is_leaf = atlas.colour.coverage() < MAX_LEAF_COVERAGE;
        let kind = SurfaceKind { is_leaf, has_normal_map: material.normal_map.is_some() };
        self.textures.push((material.name.clone(), atlas));
        Surface::Textured { texture: self.textures.len() - 1, mapping, kind }
    }

    /// The index of the palette with the finish of a plain material.
    fn palette_for(&mut self, material: &Material) -> usize {
        /// Finishes that differ by less than this in roughness and in metal share a palette.
        const TOLERANCE: f32 = 0.01;
        let finish = Finish::uniform(material.roughness, material.metal);
        let differences = self.palettes.iter().map(|palette| palette.finish.difference(&finish)).enumerate();
        match differences.min_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((nearest, difference)) if difference < TOLERANCE => nearest,
            Some((nearest, _)) if self.palettes.len() == MAX_PALETTES => {
                self.warn("these materials take the roughness and metal of a similar one", &material.name);
                nearest
            }
            _ => {
                self.palettes.push(Palette::new(finish));
                self.palettes.len() - 1
            }
        }
    }

    /// Adds triangles that have been reserved. Their UVs are the mesh's own, from the set that `surface` asks for.
    pub fn add_triangles(
        &mut self,
        triangles: impl Iterator<Item = [Corner; 3]>,
        surface: Surface,
        level: Option<&ObjectLevel>,
    ) -> LoadResult<()> {
        if let Some(ObjectLevel { object, number }) = level.filter(|level| level.number > MAX_LEVEL_NUMBER) {
            self.warn("these objects are left out, since levels of detail end at 15", &format!("{object}_LOD{number}"));
            return Ok(());
        }
        let parts = self.meshes.entry(level.cloned()).or_default();
        let (texture, mapping, kind) = match surface {
            Surface::Textured { texture, mapping, kind } => (texture, mapping, kind),
            Surface::Plain { palette, uv } => {
                let mut welder =
                    Welder::new(parts.entry(PartId::Palette(palette)).or_default(), SurfaceKind::default());
                let on_palette = |triangle: [Corner; 3]| triangle.map(|corner| Corner { uv, ..corner });
                return triangles.map(on_palette).try_for_each(|triangle| welder.add(triangle));
            }
        };
        let mut welder = Welder::new(parts.entry(PartId::Texture(texture)).or_default(), kind);
        let (name, atlas) = &self.textures[texture];
        let [min_uv, max_uv] = uv_limits(atlas, mapping.clamped);
        let mut leaves_first_repeat = false;
        let mut extra_triangles = 0;
        for triangle in triangles {
            let triangle = triangle.map(|corner| on_atlas(corner, &mapping));
            leaves_first_repeat |= triangle.iter().any(|corner| (corner.uv - 0.5).abs().max_element() > 0.501);
            if mapping.clamped == [false; 2] {
                welder.add(triangle)?;
                continue;
            }
            let pieces = cut_at_texture_edges(triangle, mapping.clamped);
            extra_triangles += pieces.len().saturating_sub(1);
            if extra_triangles > MAX_TRIANGLES {
                break;
            }
            for piece in pieces {
                welder.add(piece.map(|corner| Corner { uv: corner.uv.clamp(min_uv, max_uv), ..corner }))?;
            }
        }
        if leaves_first_repeat && !mapping.repeats_exactly {
            self.store.warnings.add("these materials may show seams, since their textures repeat out of step", name);
        }
        self.reserve_triangles(extra_triangles, level)
    }

    /// Merges the triangles into one mesh for each level of detail. Fails if the model has no faces.
    pub fn build_levels(&mut self) -> LoadResult<BuiltLevels> {
        for parts in self.meshes.values_mut() {
            parts.retain(|_, mesh| !mesh.triangles.is_empty());
        }
        self.meshes.retain(|_, parts| !parts.is_empty());
        let used: BTreeSet<PartId> = self.meshes.values().flat_map(|parts| parts.keys().copied()).collect();
        if used.is_empty() {
            return Err("it holds no faces".into());
        }
        let mut own_levels = whole_levels(self.meshes.keys().flatten());
        if own_levels.is_empty() {
            own_levels.push(BTreeSet::new());
        }
        let finest_box = self.bounding_box(&own_levels[0]);
        let merge = |objects: &BTreeSet<&ObjectLevel>| {
            let number = objects.iter().map(|object| object.number).max().unwrap_or(0);
            (number, self.merge(objects, &used, offset_onto(self.bounding_box(objects), finest_box)))
        };
        let texture = |part: &PartId| match *part {
            PartId::Palette(index) => self.palettes[index].atlas(),
            PartId::Texture(index) => self.textures[index].1.clone(),
        };
        Ok(BuiltLevels {
            levels: own_levels.iter().map(merge).collect(),
            textures: used.iter().map(texture).collect(),
            palette_count: used.iter().filter(|part| matches!(part, PartId::Palette(_))).count(),
        })
    }

    fn bounding_box(&self, objects: &BTreeSet<&ObjectLevel>) -> [Vec3; 2] {
        let meshes = objects.iter().flat_map(|&object| self.meshes[&Some(object.clone())].values());
        timberline_core::math::bounding_box(meshes.flat_map(|mesh| &mesh.vertices).map(|vertex| vertex.position))
    }

    /// One mesh of `objects`, moved by `offset`, and of what all levels share. It has a part for each of `parts`.
    fn merge(&self, objects: &BTreeSet<&ObjectLevel>, parts: &BTreeSet<PartId>, offset: Vec3) -> ModelMesh {
        let mut merged = ModelMesh::default();
        for (index, part) in parts.iter().enumerate() {
            merged.part_starts.extend((index > 0).then_some(merged.triangles.len()));
            for (level, meshes) in &self.meshes {
                let is_shown = level.as_ref().is_none_or(|level| objects.contains(level));
                let Some(mesh) = meshes.get(part).filter(|_| is_shown) else { continue };
                let first = merged.vertices.len();
                merged.triangles.extend(mesh.triangles.iter().map(|corners| corners.map(|at| first as u32 + at)));
                merged.vertices.extend(&mesh.vertices);
                if level.is_some() && offset != Vec3::ZERO {
                    merged.vertices[first..].iter_mut().for_each(|vertex| vertex.position += offset);
                }
            }
        }
        merged
    }
}

/// Gives a corner the UVs of the atlas. The file's tangent is dropped if those run in other directions than its own.
fn on_atlas(corner: Corner, mapping: &UvMapping) -> Corner {
    let [u_scale, u_to_v, v_to_u, v_scale] = mapping.transform.matrix2.to_cols_array();
    let keeps_directions = u_scale > 0.0 && v_scale > 0.0 && u_to_v == 0.0 && v_to_u == 0.0;
    let uv = mapping.transform.transform_point2(corner.uv);
    Corner {
        uv: if uv.is_finite() { uv } else { Vec2::ZERO },
        tangent: if keeps_directions { corner.tangent } else { Vec4::ZERO },
        ..corner
    }
}

/// The least and the greatest UVs. Along a clamped axis they are the centres of the outermost texels.
fn uv_limits(atlas: &Atlas, clamped: [bool; 2]) -> [Vec2; 2] {
    let sides = [atlas.colour.width, atlas.colour.height];
    let margins = Vec2::from([0, 1].map(|axis| if clamped[axis] { 0.5 / sides[axis] as f32 } else { f32::MIN }));
    [margins, 1.0 - margins]
}

/// The offset that brings a coarser level onto the finest, given their bounding boxes. Files often show the levels side
/// by side. The offset is zero along each axis on which they already stand in one place.
fn offset_onto([min, max]: [Vec3; 2], [finest_min, finest_max]: [Vec3; 2]) -> Vec3 {
    let apart = finest_min.midpoint(finest_max) - min.midpoint(max);
    let half_size = (max - min).max(finest_max - finest_min) / 2.0;
    Vec3::select(apart.abs().cmpgt(half_size), apart, Vec3::ZERO)
}

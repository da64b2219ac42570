//! Reads Wavefront OBJ files and their MTL files, as exporters really write them.

mod geometry;
mod mtl;
mod polygon;
mod statements;

use self::{
    geometry::{CornerIndices, Face, FaceState, ObjGeometry},
    mtl::MaterialLibrary,
};
use super::{
    builder::{ModelBuilder, Surface},
    corner::Corner,
    load_result::LoadResult,
    material::{GREY, Material},
};
use glam::Vec3;
use std::{collections::HashMap, rc::Rc};
use timberline_core::{
    colour::{from_rgb8, to_linear},
    files,
};

/// The names of every texture in an OBJ file's MTL files. The MTL files themselves are read, and so recorded.
pub fn referenced_files(bytes: &[u8], builder: &mut ModelBuilder) -> Vec<String> {
    MaterialLibrary::read(&files::decode_text(bytes), builder).texture_names
}

pub fn read(builder: &mut ModelBuilder) -> LoadResult<()> {
    let text = files::decode_text(&builder.store.files.read_main_file()?);
    let geometry = ObjGeometry::parse(&text, builder)?;
    let mut reader = ObjReader {
        library: MaterialLibrary::read(&text, builder),
        smooth_normals: smooth_normals(&geometry)?,
        geometry: &geometry,
        surfaces: HashMap::new(),
        builder,
    };
    geometry.runs.iter().try_for_each(|(state, faces)| reader.add_run(state, faces))
}

/// The positions of a face's corners. Fails if it names a vertex that the file does not have.
fn positions_of(geometry: &ObjGeometry, face: &Face) -> LoadResult<Vec<Vec3>> {
    let position = |corner: &CornerIndices| {
        geometry.positions.get(corner.position).copied().ok_or_else(|| {
            let (line, count) = (face.line, geometry.positions.len());
            format!("line {line}: a face names vertex {}, but the file has {count}", corner.position + 1)
        })
    };
    geometry.corners[face.corners.clone()].iter().map(position).collect()
}

/// For the corners that have no normal: the sum of the normals of the faces around each position, weighted by their
/// areas, for each smoothing group.
fn smooth_normals(geometry: &ObjGeometry) -> LoadResult<HashMap<(usize, u32), Vec3>> {
    let mut sums = HashMap::new();
    for face in geometry.runs.iter().flat_map(|(_, faces)| faces).filter(|face| face.smoothing_group != 0) {
        let corners = &geometry.corners[face.corners.clone()];
        if corners.iter().all(|corner| corner.normal.is_some()) {
            continue;
        }
        let positions = positions_of(geometry, face)?;
        let normal: Vec3 =
            positions.windows(2).map(|pair| (pair[0] - positions[0]).cross(pair[1] - positions[0])).sum();
        for corner in corners {
            *sums.entry((corner.position, face.smoothing_group)).or_default() += normal;
        }
    }
    Ok(sums)
}

/// A material's name, and whether the faces that use it have vertex colours.
type SurfaceKey = (Option<Rc<str>>, bool);

struct ObjReader<'a> {
    builder: &'a mut ModelBuilder,
    geometry: &'a ObjGeometry,
    library: MaterialLibrary,
    smooth_normals: HashMap<(usize, u32), Vec3>,
    /// Each material that has been added, with the mean sRGB colour of its texture.
    surfaces: HashMap<SurfaceKey, (Surface, Option<Vec3>)>,
}

impl ObjReader<'_> {
    fn add_run(&mut self, state: &FaceState, faces: &[Face]) -> LoadResult<()> {
        let geometry = self.geometry;
        let corners = || faces.iter().flat_map(|face| &geometry.corners[face.corners.clone()]);
        let colour_of = |corner: &CornerIndices| geometry.colours.get(corner.position).copied();
        let mut is_painted = corners().any(|corner| colour_of(corner).is_some());
        let (surface, texture_colour) = self.surface(state, is_painted);

        // Scanners, and Timberline itself, write vertex colours that repeat the texture. Those must not multiply it.
        if let Some(texture_colour) = texture_colour.filter(|_| is_painted) {
            let sum: glam::DVec3 = corners().map(|corner| colour_of(corner).unwrap_or(Vec3::ONE).as_dvec3()).sum();
            let mean = (sum / corners().count() as f64).as_vec3();
            if mean.distance(texture_colour) < 0.5 * mean.distance(Vec3::ONE) {
                self.builder.warn("vertex colours that only repeat the texture are left out of", state.name());
                is_painted = false;
            }
        }
        let mut triangles = Vec::new();
        for face in faces {
            let split = polygon::triangulate(&positions_of(geometry, face)?);
            let split = split.map_err(|cause| format!("line {}: {cause}", face.line))?;
            triangles.extend(split.into_iter().map(|triangle| (face, triangle)));
        }
        let corner = |face: &Face, at: usize| {
            let indices = geometry.corners[face.corners.start + at];
            let own_normal = indices.normal.and_then(|index| geometry.normals.get(index));
            let normal = own_normal.or(self.smooth_normals.get(&(indices.position, face.smoothing_group)));
            Corner {
                normal: normal.copied().unwrap_or_default(),
                uv: indices.uv.and_then(|index| geometry.uvs.get(index).copied()).unwrap_or_default(),
                colour: colour_of(&indices).filter(|_| is_painted).map_or(Vec3::ONE, |colour| colour.map(to_linear)),
                ..Corner::at(geometry.positions[indices.position])
            }
        };
        let triangles = triangles.into_iter().map(|(face, triangle)| triangle.map(|at| corner(face, at)));
        self.builder.add_triangles(triangles, surface, state.level.as_deref())
    }

    /// The material of a run of faces, and the mean sRGB colour of its texture if it has one.
    fn surface(&mut self, state: &FaceState, is_painted: bool) -> (Surface, Option<Vec3>) {
        *self.surfaces.entry((state.material.clone(), is_painted)).or_insert_with(|| {
            let material = state.material.as_ref().and_then(|name| self.library.material(name, self.builder));
            let material = material.unwrap_or_else(|| Material::plain("", if is_painted { Vec3::ONE } else { GREY }));
            let mean = material.colour_map.as_ref().and_then(|map| map.image.mean_colour());
            (self.builder.add_material(&material), mean.map(from_rgb8))
        })
    }
}

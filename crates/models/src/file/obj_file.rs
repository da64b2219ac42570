//! Reads Wavefront OBJ files, with the colours and textures of their MTL files.

use super::{
    builder::{LoadResult, ModelBuilder, Submesh, SurfaceMaterial, is_lod_or_collider},
    textures,
};
use glam::{Vec2, Vec3};
use std::{cell::RefCell, collections::HashMap};
use timberline_core::{bitmap::Bitmap, colour::to_srgb, files};

/// The colour of faces without a material.
const DEFAULT_COLOUR: Vec3 = Vec3::splat(0.7);

/// The MTL keywords that name a texture and do not start with `map_`.
const OTHER_TEXTURE_KEYWORDS: [&str; 5] = ["bump", "decal", "disp", "norm", "refl"];

/// The text of an OBJ file, with each continued line joined to the next.
fn obj_text(bytes: &[u8]) -> String {
    files::decode_text(bytes).replace("\\\n", " ")
}

/// Splits each line into its keyword and the rest of the line.
fn statements(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.lines().filter_map(|line| line.trim().split_once(char::is_whitespace))
}

/// The names of an OBJ file's MTL files, and of every texture in those that can be read.
pub fn referenced_files(bytes: &[u8], builder: &mut ModelBuilder) -> Vec<String> {
    let mut names = Vec::new();
    for (_, library) in statements(&obj_text(bytes)).filter(|(keyword, _)| *keyword == "mtllib") {
        names.push(library.into());
        let materials = files::decode_text(&builder.read_referenced(library).unwrap_or_default());
        for (keyword, rest) in statements(&materials) {
            if keyword.starts_with("map_") || OTHER_TEXTURE_KEYWORDS.contains(&keyword) {
                names.push(texture_file_name(rest).into());
            }
        }
    }
    names
}

pub fn read(builder: &mut ModelBuilder) -> LoadResult<()> {
    let text = obj_text(&builder.read_main_file()?);
    // A face of n corners is a line of n + 1 words, and makes n - 2 triangles.
    let faces = text.lines().map(str::trim_start).filter(|line| line.starts_with("f ") || line.starts_with("f\t"));
    builder.reserve_triangles(faces.map(|face| face.split_whitespace().count().saturating_sub(3)).sum())?;

    let failure = RefCell::new(None);
    let reader = RefCell::new(&mut *builder);
    let library = |name: &std::path::Path| match reader.borrow_mut().read_referenced(&name.to_string_lossy()) {
        Ok(bytes) => tobj::load_mtl_buf(&mut files::decode_text(&bytes).as_bytes()),
        Err(cause) => {
            failure.replace(Some(cause));
            Err(tobj::LoadError::OpenFileFailed)
        }
    };
    let loaded = tobj::load_obj_buf(&mut text.as_bytes(), &tobj::GPU_LOAD_OPTIONS, library);
    let (objects, materials) = loaded.map_err(|cause| format!("it is not a whole OBJ file ({cause})"))?;
    failure.into_inner().map_or(Ok(()), Err)?;
    let materials = materials.map_err(|cause| format!("its MTL file is damaged ({cause})"))?;

    let mut surfaces = HashMap::new();
    for tobj::Model { mesh, .. } in objects.into_iter().filter(|object| !is_lod_or_collider(&object.name)) {
        let triples = |numbers: &[f32]| numbers.as_chunks().0.iter().map(|&triple| Vec3::from_array(triple)).collect();
        let submesh = Submesh {
            positions: triples(&mesh.positions),
            normals: triples(&mesh.normals),
            uvs: mesh.texcoords.as_chunks().0.iter().map(|&[u, v]| Vec2::new(u, 1.0 - v)).collect(),
            colours: triples(&mesh.vertex_color),
            triangles: mesh.indices.as_chunks().0.to_vec(),
        };
        let surface = match (surfaces.get(&mesh.material_id), mesh.material_id.and_then(|index| materials.get(index))) {
            (Some(&surface), _) => surface,
            (_, Some(material)) => convert_material(builder, material)?,
            _ => SurfaceMaterial::Plain(if submesh.colours.is_empty() { DEFAULT_COLOUR } else { Vec3::ONE }),
        };
        surfaces.extend(mesh.material_id.map(|index| (Some(index), surface)));
        builder.add(&submesh, surface)?;
    }
    Ok(())
}

/// Extracts the file name from the arguments of a texture statement, such as `-s 2 2 1 old bark.png`, by skipping the
/// options.
fn texture_file_name(statement: &str) -> &str {
    let mut rest = statement.trim();
    while rest.starts_with('-') {
        let is_value = |word: &str| {
            word.parse::<f32>().is_ok() || matches!(word, "on" | "off" | "r" | "g" | "b" | "m" | "l" | "z")
        };
        let Some((_, after)) = rest.split_once(char::is_whitespace) else { break };
        rest = after.trim_start();
        while let Some((_, after)) = rest.split_once(char::is_whitespace).filter(|(word, _)| is_value(word)) {
            rest = after.trim_start();
        }
    }
    rest.trim_matches('"')
}

fn read_texture(builder: &mut ModelBuilder, statement: &str) -> LoadResult<Bitmap> {
    let name = texture_file_name(statement);
    textures::decode(&builder.read_referenced(name)?, name)
}

fn convert_material(builder: &mut ModelBuilder, material: &tobj::Material) -> LoadResult<SurfaceMaterial> {
    let Some(texture) = &material.diffuse_texture else {
        // MTL colours are taken as linear, since Blender writes and reads them that way.
        return Ok(SurfaceMaterial::Plain(
            material.diffuse.map_or(DEFAULT_COLOUR, |colour| Vec3::from(colour).map(to_srgb)),
        ));
    };
    let mut colour = read_texture(builder, texture)?;
    if let Some(mask) = material.dissolve_texture.as_ref().filter(|mask| *mask != texture) {
        let mask = read_texture(builder, mask)?;
        // An opacity map holds its values in alpha if it has any transparency, and otherwise as grey levels.
        let channel = if mask.coverage() < 1.0 { 3 } else { 0 };
        let Bitmap { width, height, .. } = colour;
        for (index, texel) in colour.texels.iter_mut().enumerate() {
            texel[3] = mask.at(index % width * mask.width / width, index / width * mask.height / height)[channel];
        }
    }
    // A bump statement may name either a normal map, which is mostly blue, or a grey height map, which is ignored.
    let is_blue = |map: &Bitmap| map.mean_colour().is_some_and(|[red, _, blue]| blue.saturating_sub(red) > 50);
    let normal =
        material.normal_texture.as_ref().map(|normal| read_texture(builder, normal)).transpose()?.filter(is_blue);
    builder.add_texture(textures::tint_and_cut_out(colour, Vec3::ONE, 0.5), normal)
}

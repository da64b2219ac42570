//! Reads Wavefront OBJ, with the colours and textures of its MTL files.

use super::{
    assembly::{Assembled, Assembly, Coat, MeshPiece, is_stand_in},
    pictures,
};
use glam::{Vec2, Vec3};
use std::{cell::RefCell, collections::HashMap};
use timberline_core::{bitmap::Bitmap, colour::to_srgb, files};

/// The colour of faces without a material.
const CLAY: Vec3 = Vec3::splat(0.7);

/// The MTL keywords that name a texture and do not start with `map_`.
const OTHER_TEXTURE_KEYWORDS: [&str; 5] = ["bump", "decal", "disp", "norm", "refl"];

/// The text of an OBJ file, with each continued line joined to the next.
fn obj_text(bytes: &[u8]) -> String {
    files::decode_text(bytes).replace("\\\n", " ")
}

/// Each line's keyword, and the rest of that line.
fn statements(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.lines().filter_map(|line| line.trim().split_once(char::is_whitespace))
}

/// The names of an OBJ file's MTL files, and of every texture in those that can be read.
pub fn named_files(bytes: &[u8], assembly: &mut Assembly) -> Vec<String> {
    let mut names = Vec::new();
    for (_, library) in statements(&obj_text(bytes)).filter(|(keyword, _)| *keyword == "mtllib") {
        names.push(library.into());
        let materials = files::decode_text(&assembly.read_named(library).unwrap_or_default());
        for (keyword, rest) in statements(&materials) {
            if keyword.starts_with("map_") || OTHER_TEXTURE_KEYWORDS.contains(&keyword) {
                names.push(named_file(rest).into());
            }
        }
    }
    names
}

pub fn read(assembly: &mut Assembly) -> Assembled<()> {
    let text = obj_text(&assembly.read_own()?);
    let faces = text.lines().map(str::trim_start).filter(|line| line.starts_with("f ") || line.starts_with("f\t"));
    assembly.expect_triangles(faces.map(|face| face.split_whitespace().count().saturating_sub(3)).sum())?;

    let failure = RefCell::new(None);
    let reader = RefCell::new(&mut *assembly);
    let library = |name: &std::path::Path| match reader.borrow_mut().read_named(&name.to_string_lossy()) {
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

    let mut coats = HashMap::new();
    for tobj::Model { mesh, .. } in objects.into_iter().filter(|object| !is_stand_in(&object.name)) {
        let triples = |numbers: &[f32]| numbers.as_chunks().0.iter().map(|&triple| Vec3::from_array(triple)).collect();
        let piece = MeshPiece {
            positions: triples(&mesh.positions),
            normals: triples(&mesh.normals),
            uvs: mesh.texcoords.as_chunks().0.iter().map(|&[u, v]| Vec2::new(u, 1.0 - v)).collect(),
            colours: triples(&mesh.vertex_color),
            triangles: mesh.indices.as_chunks().0.to_vec(),
        };
        let coat = match (coats.get(&mesh.material_id), mesh.material_id.and_then(|number| materials.get(number))) {
            (Some(&coat), _) => coat,
            (_, Some(material)) => coat(assembly, material)?,
            _ => Coat::Plain(if piece.colours.is_empty() { CLAY } else { Vec3::ONE }),
        };
        coats.extend(mesh.material_id.map(|number| (Some(number), coat)));
        assembly.add(&piece, coat)?;
    }
    Ok(())
}

/// The file in a statement such as `-s 2 2 1 old bark.png`.
fn named_file(statement: &str) -> &str {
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

fn picture(assembly: &mut Assembly, statement: &str) -> Assembled<Bitmap> {
    let name = named_file(statement);
    pictures::decode(&assembly.read_named(name)?, name)
}

fn coat(assembly: &mut Assembly, material: &tobj::Material) -> Assembled<Coat> {
    let Some(texture) = &material.diffuse_texture else {
        // Blender writes and reads these as linear.
        return Ok(Coat::Plain(material.diffuse.map_or(CLAY, |colour| Vec3::from(colour).map(to_srgb))));
    };
    let mut colour = picture(assembly, texture)?;
    if let Some(mask) = material.dissolve_texture.as_ref().filter(|mask| *mask != texture) {
        let mask = picture(assembly, mask)?;
        let channel = if mask.coverage() < 1.0 { 3 } else { 0 };
        let Bitmap { width, height, .. } = colour;
        for (index, texel) in colour.texels.iter_mut().enumerate() {
            texel[3] = mask.at(index % width * mask.width / width, index / width * mask.height / height)[channel];
        }
    }
    // The same statement may name a map of heights, which is grey and not blue.
    let is_blue = |map: &Bitmap| map.mean_colour().is_some_and(|[red, _, blue]| blue.saturating_sub(red) > 50);
    let normal = material.normal_texture.as_ref().map(|normal| picture(assembly, normal)).transpose()?.filter(is_blue);
    assembly.add_texture(pictures::finished(colour, Vec3::ONE, 0.5), normal)
}

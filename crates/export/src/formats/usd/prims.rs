//! Meshes and materials as USD text.

use crate::text::TextBuffer;
use glam::Vec3;
use std::io::{self, Write};
use timberline_core::math::bounding_box;

/// The metadata that lets a prim have a material.
const MATERIAL_BINDING: &str = r#"(prepend apiSchemas = ["MaterialBindingAPI"])"#;

/// A position, a normal and a UV.
pub type UsdVertex = (Vec3, [f32; 3], [f32; 2]);

/// What a mesh is called, and how it is drawn.
pub struct MeshHeader<'a> {
    pub name: &'a str,
    pub material: &'a str,
    pub is_smooth: bool,
    pub is_one_sided: bool,
}

/// The file names of a material's textures, and how they are applied.
pub struct TextureFiles {
    pub colour: String,
    pub normal: Option<String>,
    pub roughness: Option<String>,
    pub metal: Option<String>,
    /// The roughness and the metal where there is no texture of them. `None` is a matte surface.
    pub finish: Option<[f32; 2]>,
    /// Whether the colour's alpha cuts shapes out.
    pub cuts_out: bool,
    pub repeats: bool,
}

/// Appends a comma and a vector of three numbers.
pub fn triple([x, y, z]: [f32; 3], text: &mut TextBuffer) {
    text.put(",(").fixed::<4>(x.into()).put(",").fixed::<4>(y.into()).put(",").fixed::<4>(z.into()).put(")");
}

/// A mesh's arrays as text, each entry after a comma: face sizes, indices, points, normals and UVs.
pub fn mesh_arrays(
    triangles: impl Iterator<Item = [u64; 3]>,
    vertices: impl Iterator<Item = UsdVertex>,
) -> [TextBuffer; 5] {
    let [mut counts, mut indices, mut points, mut normals, mut uvs] = [(); 5].map(|()| TextBuffer::default());
    for [a, b, c] in triangles {
        counts.put(",3");
        indices.put(",").integer(a).put(",").integer(b).put(",").integer(c);
    }
    for (position, normal, [u, v]) in vertices {
        triple(position.into(), &mut points);
        triple(normal, &mut normals);
        uvs.put(",(").trimmed(u.into(), 6).put(",").trimmed(1.0 - f64::from(v), 6).put(")");
    }
    [counts, indices, points, normals, uvs]
}

/// Writes a mesh with the bounds `min` and `max`. `array` is called to write each of the [`mesh_arrays`], by its index
/// and without its first comma.
pub fn write_mesh<W: Write>(
    layer: &mut W,
    &MeshHeader { name, material, is_smooth, is_one_sided }: &MeshHeader,
    [min, max]: [Vec3; 2],
    mut array: impl FnMut(usize, &mut W) -> io::Result<()>,
) -> io::Result<()> {
    writeln!(layer, "def Mesh \"{name}\" {MATERIAL_BINDING} {{\nuniform token subdivisionScheme = \"none\"")?;
    writeln!(layer, "uniform bool doubleSided = {}", u8::from(!is_one_sided))?;
    writeln!(
        layer,
        "rel material:binding = </Timberline/{material}>\nfloat3[] extent = [{:?}, {:?}]",
        <(f32, f32, f32)>::from(min),
        <(f32, f32, f32)>::from(max)
    )?;
    let declarations = [
        "int[] faceVertexCounts",
        "int[] faceVertexIndices",
        "point3f[] points",
        "normal3f[] normals",
        "texCoord2f[] primvars:st",
    ];
    for (index, declaration) in declarations.iter().enumerate().filter(|(index, _)| is_smooth || *index != 3) {
        write!(layer, "{declaration} = [")?;
        array(index, layer)?;
        writeln!(layer, "]{}", if index >= 3 { r#" (interpolation = "vertex")"# } else { "" })?;
    }
    writeln!(layer, "}}")
}

/// Writes a mesh that is all in memory.
pub fn write_small_mesh(
    layer: &mut impl Write,
    header: &MeshHeader,
    triangles: &[[u32; 3]],
    vertices: &[UsdVertex],
) -> io::Result<()> {
    let arrays = mesh_arrays(triangles.iter().map(|triangle| triangle.map(u64::from)), vertices.iter().copied());
    let extent = bounding_box(vertices.iter().map(|vertex| vertex.0));
    write_mesh(layer, header, extent, |index, layer| layer.write_all(&arrays[index].as_bytes()[1..]))
}

/// Writes a material with a preview surface. In `inputs`, `~` stands for the material's path. Each of `textures` is a
/// shader's name, its file and its further inputs.
pub fn write_material(
    layer: &mut impl Write,
    name: &str,
    inputs: &str,
    textures: &[(&str, String, String)],
) -> io::Result<()> {
    let own = format!("/Timberline/{name}");
    writeln!(layer, "def Material \"{name}\" {{\ntoken outputs:surface.connect = <{own}/Surface.outputs:surface>")?;
    writeln!(
        layer,
        "def Shader \"Surface\" {{\nuniform token info:id = \"UsdPreviewSurface\"\n{}\ntoken outputs:surface\n}}",
        inputs.replace('~', &own)
    )?;
    writeln!(
        layer,
        "def Shader \"Uv\" {{\nuniform token info:id = \"UsdPrimvarReader_float2\"\nstring inputs:varname = \"st\"\n\
         float2 outputs:result\n}}"
    )?;
    for (shader, file, more) in textures {
        writeln!(
            layer,
            "def Shader \"{shader}\" {{\nuniform token info:id = \"UsdUVTexture\"\n\
             asset inputs:file = @textures/{file}@\n{more}"
        )?;
        writeln!(
            layer,
            "float2 inputs:st.connect = <{own}/Uv.outputs:result>\nfloat3 outputs:rgb\nfloat outputs:r\n\
             float outputs:a\n}}"
        )?;
    }
    writeln!(layer, "}}")
}

pub fn write_textured_material(layer: &mut impl Write, name: &str, files: TextureFiles) -> io::Result<()> {
    const RAW: &str = "token inputs:sourceColorSpace = \"raw\"";
    const SIGNED: &str = "float4 inputs:scale = (2, 2, 2, 1)\nfloat4 inputs:bias = (-1, -1, -1, 0)";
    let wrap = if files.repeats { "repeat" } else { "clamp" };
    let wrap = format!("token inputs:wrapS = \"{wrap}\"\ntoken inputs:wrapT = \"{wrap}\"");
    let mut inputs = vec!["color3f inputs:diffuseColor.connect = <~/Colour.outputs:rgb>"];
    let mut textures = vec![("Colour", files.colour, wrap.clone())];
    if files.cuts_out {
        inputs.push("float inputs:opacity.connect = <~/Colour.outputs:a>\nfloat inputs:opacityThreshold = 0.5");
    }
    if let Some(normal) = files.normal {
        inputs.push("normal3f inputs:normal.connect = <~/Normal.outputs:rgb>");
        textures.push(("Normal", normal, format!("{wrap}\n{RAW}\n{SIGNED}")));
    }
    let [roughness, metal] = files.finish.unwrap_or([1.0, 0.0]);
    let [roughness, metal] =
        [format!("float inputs:roughness = {roughness}"), format!("float inputs:metallic = {metal}")];
    if let Some(file) = files.roughness {
        inputs.push("float inputs:roughness.connect = <~/Roughness.outputs:r>");
        textures.push(("Roughness", file, format!("{wrap}\n{RAW}")));
    } else {
        inputs.push(&roughness);
    }
    if let Some(file) = files.metal {
        inputs.push("float inputs:metallic.connect = <~/Metal.outputs:r>");
        textures.push(("Metal", file, format!("{wrap}\n{RAW}")));
    } else if files.finish.is_some() {
        inputs.push(&metal);
    } else {
        // A low index of refraction weakens the reflection. With the default, land and leaves look grey at grazing
        // angles.
        inputs.push("float inputs:ior = 1.15");
    }
    write_material(layer, name, &inputs.join("\n"), &textures)
}

/// Replaces the characters that a prim's name may not have: all but ASCII letters and digits.
pub fn prim_name(name: &str) -> String {
    name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_")
}

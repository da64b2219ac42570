//! Reads glTF 2.0 and GLB files: the meshes of the scene with their node transforms applied, and their base colours and
//! normal maps.

use super::{
    builder::{LoadResult, ModelBuilder, Submesh, SurfaceMaterial, is_lod_or_collider},
    textures,
};
use base64::Engine;
use glam::{Affine2, Mat3, Mat4, Vec2, Vec3};
use gltf::{Document, Gltf, Material, Primitive, image::Source, material::AlphaMode, mesh::Mode, texture::Info};
use std::collections::HashMap;
use timberline_core::{bitmap::Bitmap, colour::to_srgb, files};

/// The most nodes that a scene may have. The limit also stops a cycle of nodes.
const MAX_NODES: usize = 100_000;

struct GltfReader<'a> {
    builder: &'a mut ModelBuilder,
    buffers: Vec<Vec<u8>>,
    /// The materials converted so far, by their index in the file. `None` is the default material.
    surfaces: HashMap<Option<usize>, SurfaceMaterial>,
}

fn parse_unchecked(bytes: &[u8]) -> LoadResult<Gltf> {
    let text = (!bytes.starts_with(b"glTF")).then(|| files::decode_text(bytes));
    let unchecked = Gltf::from_slice_without_validation(text.as_ref().map_or(bytes, |text| text.as_bytes()));
    unchecked.map_err(|cause| format!("it is not glTF 2.0 ({cause})"))
}

fn decode_uri(uri: &str) -> String {
    percent_encoding::percent_decode_str(uri).decode_utf8_lossy().into_owned()
}

/// The names of the buffers and images that a glTF or GLB file keeps in other files.
pub fn referenced_files(bytes: &[u8]) -> Vec<String> {
    let Ok(Gltf { document, .. }) = parse_unchecked(bytes) else { return Vec::new() };
    let root = document.into_json();
    let buffers = root.buffers.iter().filter_map(|buffer| buffer.uri.as_deref());
    let images = root.images.iter().filter_map(|image| image.uri.as_deref());
    buffers.chain(images).filter(|uri| !uri.starts_with("data:")).map(decode_uri).collect()
}

fn parse(bytes: &[u8]) -> LoadResult<Gltf> {
    let Gltf { document, blob } = parse_unchecked(bytes)?;
    let is_known = |name: &&str| gltf::json::extensions::ENABLED_EXTENSIONS.contains(name);
    if let Some(name) = document.extensions_required().find(|name| !is_known(name)) {
        return Err(format!("it needs {name}; export it again without compression or that extension"));
    }
    let document = Document::from_json(document.into_json()).map_err(|cause| format!("it is damaged ({cause})"))?;
    Ok(Gltf { document, blob })
}

pub fn read(builder: &mut ModelBuilder) -> LoadResult<()> {
    let Gltf { document, mut blob } = parse(&builder.read_main_file()?)?;
    let mut reader = GltfReader { builder, buffers: Vec::new(), surfaces: HashMap::new() };
    for buffer in document.buffers() {
        let bytes = match buffer.source() {
            gltf::buffer::Source::Bin => blob.take().unwrap_or_default(),
            gltf::buffer::Source::Uri(uri) => reader.read_uri(uri)?,
        };
        if bytes.len() < buffer.length() {
            return Err("its data is cut short".into());
        }
        reader.buffers.push(bytes);
    }
    let scene = document.default_scene().or(document.scenes().next()).ok_or("it holds no scene")?;
    let mut stack: Vec<_> = scene.nodes().map(|node| (node, Mat4::IDENTITY)).collect();
    let mut primitives = Vec::new();
    for visited in 0.. {
        let Some((node, parent)) = stack.pop() else { break };
        if visited + stack.len() > MAX_NODES {
            return Err("it has more than the limit of 100,000 nodes".into());
        }
        let transform = parent * Mat4::from_cols_array_2d(&node.transform().matrix());
        stack.extend(node.children().map(|child| (child, transform)));
        if node.name().is_some_and(is_lod_or_collider) {
            continue;
        }
        for primitive in node.mesh().into_iter().flat_map(|mesh| mesh.primitives()) {
            let corners = primitive
                .indices()
                .or(primitive.get(&gltf::Semantic::Positions))
                .map_or(0, |accessor| accessor.count());
            reader.builder.reserve_triangles(if primitive.mode() == Mode::Triangles {
                corners / 3
            } else {
                corners
            })?;
            primitives.push((primitive, transform));
        }
    }
    primitives.iter().try_for_each(|(primitive, transform)| reader.add(primitive, *transform))
}

/// A material's base colour in sRGB, and its texture. Older files keep them in the specular-glossiness extension.
fn base_colour<'a>(material: &Material<'a>) -> (Vec3, Option<Info<'a>>) {
    let metallic_roughness = material.pbr_metallic_roughness();
    let (factor, texture) = match material.pbr_specular_glossiness() {
        Some(specular_glossiness) => (specular_glossiness.diffuse_factor(), specular_glossiness.diffuse_texture()),
        None => (metallic_roughness.base_color_factor(), metallic_roughness.base_color_texture()),
    };
    (Vec3::from_slice(&factor).map(to_srgb), texture)
}

impl GltfReader<'_> {
    fn read_uri(&mut self, uri: &str) -> LoadResult<Vec<u8>> {
        if let Some(data) = uri.strip_prefix("data:") {
            let encoded = data.split_once(',').map_or("", |(_, encoded)| encoded);
            return base64::prelude::BASE64_STANDARD.decode(encoded).map_err(|_| "its embedded data is damaged".into());
        }
        self.builder.read_referenced(&decode_uri(uri))
    }

    fn read_image(&mut self, texture: gltf::Texture) -> LoadResult<Bitmap> {
        let image = texture.source();
        let label = format!("number {}", image.index());
        match image.source() {
            Source::Uri { uri, .. } => {
                textures::decode(&self.read_uri(uri)?, if uri.starts_with("data:") { &label } else { uri })
            }
            Source::View { view, .. } => {
                let bytes =
                    self.buffers[view.buffer().index()].get(view.offset()..view.offset().saturating_add(view.length()));
                textures::decode(bytes.unwrap_or_default(), &label)
            }
        }
    }

    fn surface(&mut self, material: &Material) -> LoadResult<SurfaceMaterial> {
        if let Some(&surface) = self.surfaces.get(&material.index()) {
            return Ok(surface);
        }
        let surface = match base_colour(material) {
            (colour, None) => SurfaceMaterial::Plain(colour),
            (tint, Some(info)) => {
                let cutoff = if material.alpha_mode() == AlphaMode::Opaque {
                    0.0
                } else {
                    material.alpha_cutoff().unwrap_or(0.5)
                };
                let colour = textures::tint_and_cut_out(self.read_image(info.texture())?, tint, cutoff);
                let normal = material.normal_texture().filter(|normal| normal.tex_coord() == info.tex_coord());
                let normal = normal.map(|normal| self.read_image(normal.texture())).transpose()?;
                self.builder.add_texture(colour, normal)?
            }
        };
        self.surfaces.insert(material.index(), surface);
        Ok(surface)
    }

    /// Fails if one of the primitive's accessors claims more data than its buffer holds.
    fn check_accessors(&self, primitive: &Primitive) -> LoadResult<()> {
        for accessor in primitive.attributes().map(|(_, accessor)| accessor).chain(primitive.indices()) {
            let fits = accessor.view().is_some_and(|view| {
                let stride = view.stride().unwrap_or(accessor.size());
                let end = accessor
                    .count()
                    .saturating_sub(1)
                    .saturating_mul(stride)
                    .saturating_add(accessor.offset())
                    .saturating_add(accessor.size());
                let is_in_buffer =
                    view.offset().saturating_add(view.length()) <= self.buffers[view.buffer().index()].len();
                accessor.count() > 0 && stride >= accessor.size() && end <= view.length() && is_in_buffer
            });
            if !fits {
                return Err("a mesh's data is cut short".into());
            }
        }
        Ok(())
    }

    fn add(&mut self, primitive: &Primitive, transform: Mat4) -> LoadResult<()> {
        self.check_accessors(primitive)?;
        let surface = self.surface(&primitive.material())?;
        let attributes = primitive.reader(|buffer| self.buffers.get(buffer.index()).map(Vec::as_slice));
        let (_, texture) = base_colour(&primitive.material());
        let uv_transform =
            texture.as_ref().and_then(Info::texture_transform).map_or(Affine2::IDENTITY, |uv_transform| {
                Affine2::from_scale_angle_translation(
                    uv_transform.scale().into(),
                    -uv_transform.rotation(),
                    uv_transform.offset().into(),
                )
            });
        let uvs = texture.and_then(|texture| attributes.read_tex_coords(texture.tex_coord()));
        let normal_matrix = Mat3::from_mat4(transform).inverse().transpose();
        let colours = attributes.read_colors(0).into_iter().flat_map(|colours| colours.into_rgb_f32());
        let mut submesh = Submesh {
            positions: attributes
                .read_positions()
                .into_iter()
                .flatten()
                .map(|position| transform.transform_point3(position.into()))
                .collect(),
            normals: attributes
                .read_normals()
                .into_iter()
                .flatten()
                .map(|normal| normal_matrix * Vec3::from(normal))
                .collect(),
            uvs: uvs
                .into_iter()
                .flat_map(|uvs| uvs.into_f32())
                .map(|uv| uv_transform.transform_point2(Vec2::from(uv)))
                .collect(),
            colours: colours.map(|colour| Vec3::from(colour).map(to_srgb)).collect(),
            triangles: Vec::new(),
        };
        let sequential = || (0..submesh.positions.len() as u32).collect();
        let corners: Vec<u32> =
            attributes.read_indices().map_or_else(sequential, |indices| indices.into_u32().collect());
        let windows = corners.windows(3);
        submesh.triangles = match primitive.mode() {
            Mode::Triangles => corners.as_chunks().0.to_vec(),
            Mode::TriangleStrip => windows
                .enumerate()
                .map(|(index, window)| [window[index % 2], window[1 - index % 2], window[2]])
                .collect(),
            Mode::TriangleFan => windows.map(|window| [corners[0], window[1], window[2]]).collect(),
            _ => Vec::new(),
        };
        // A mirroring transform reverses the winding order, so reverse it back.
        if transform.determinant() < 0.0 {
            submesh.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        }
        self.builder.add(&submesh, surface)
    }
}

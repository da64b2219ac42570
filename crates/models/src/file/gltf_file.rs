//! Reads glTF 2.0: the meshes of its scene as they stand, with their base colours and normal maps.

use super::{
    assembly::{Assembled, Assembly, Coat, MeshPiece, is_stand_in},
    pictures,
};
use base64::Engine;
use glam::{Affine2, Mat3, Mat4, Vec2, Vec3};
use gltf::{Document, Gltf, Material, Primitive, image::Source, material::AlphaMode, mesh::Mode, texture::Info};
use std::collections::HashMap;
use timberline_core::{bitmap::Bitmap, colour::to_srgb, files};

/// A scene is followed through at most this many nodes.
const MAX_NODES: usize = 100_000;

struct GltfReader<'a> {
    assembly: &'a mut Assembly,
    buffers: Vec<Vec<u8>>,
    /// By the material's number.
    coats: HashMap<Option<usize>, Coat>,
}

fn parse_unchecked(bytes: &[u8]) -> Assembled<Gltf> {
    let text = (!bytes.starts_with(b"glTF")).then(|| files::decode_text(bytes));
    let unchecked = Gltf::from_slice_without_validation(text.as_ref().map_or(bytes, |text| text.as_bytes()));
    unchecked.map_err(|cause| format!("it is not glTF 2.0 ({cause})"))
}

fn file_name(uri: &str) -> String {
    percent_encoding::percent_decode_str(uri).decode_utf8_lossy().into_owned()
}

/// The names of the buffers and images that a glTF or GLB file keeps in other files.
pub fn named_files(bytes: &[u8]) -> Vec<String> {
    let Ok(Gltf { document, .. }) = parse_unchecked(bytes) else { return Vec::new() };
    let root = document.into_json();
    let buffers = root.buffers.iter().filter_map(|buffer| buffer.uri.as_deref());
    let images = root.images.iter().filter_map(|image| image.uri.as_deref());
    buffers.chain(images).filter(|uri| !uri.starts_with("data:")).map(file_name).collect()
}

fn parse(bytes: &[u8]) -> Assembled<Gltf> {
    let Gltf { document, blob } = parse_unchecked(bytes)?;
    let is_known = |name: &&str| gltf::json::extensions::ENABLED_EXTENSIONS.contains(name);
    if let Some(name) = document.extensions_required().find(|name| !is_known(name)) {
        return Err(format!("it needs {name}; export it again without compression or that extension"));
    }
    let document = Document::from_json(document.into_json()).map_err(|cause| format!("it is damaged ({cause})"))?;
    Ok(Gltf { document, blob })
}

pub fn read(assembly: &mut Assembly) -> Assembled<()> {
    let Gltf { document, mut blob } = parse(&assembly.read_own()?)?;
    let mut reader = GltfReader { assembly, buffers: Vec::new(), coats: HashMap::new() };
    for buffer in document.buffers() {
        let bytes = match buffer.source() {
            gltf::buffer::Source::Bin => blob.take().unwrap_or_default(),
            gltf::buffer::Source::Uri(uri) => reader.fetch(uri)?,
        };
        if bytes.len() < buffer.length() {
            return Err("its data is cut short".into());
        }
        reader.buffers.push(bytes);
    }
    let scene = document.default_scene().or(document.scenes().next()).ok_or("it holds no scene")?;
    let mut waiting: Vec<_> = scene.nodes().map(|node| (node, Mat4::IDENTITY)).collect();
    let mut found = Vec::new();
    for visited in 0.. {
        let Some((node, parent)) = waiting.pop() else { break };
        if visited + waiting.len() > MAX_NODES {
            return Err("it has more than the limit of 100,000 nodes".into());
        }
        let placement = parent * Mat4::from_cols_array_2d(&node.transform().matrix());
        waiting.extend(node.children().map(|child| (child, placement)));
        if node.name().is_some_and(is_stand_in) {
            continue;
        }
        for primitive in node.mesh().into_iter().flat_map(|mesh| mesh.primitives()) {
            let corners =
                primitive.indices().or(primitive.get(&gltf::Semantic::Positions)).map_or(0, |list| list.count());
            reader.assembly.expect_triangles(if primitive.mode() == Mode::Triangles {
                corners / 3
            } else {
                corners
            })?;
            found.push((primitive, placement));
        }
    }
    found.iter().try_for_each(|(primitive, placement)| reader.add(primitive, *placement))
}

/// Older files have their colours under an extension.
fn base_colour<'a>(material: &Material<'a>) -> (Vec3, Option<Info<'a>>) {
    let usual = material.pbr_metallic_roughness();
    let (factor, texture) = match material.pbr_specular_glossiness() {
        Some(older) => (older.diffuse_factor(), older.diffuse_texture()),
        None => (usual.base_color_factor(), usual.base_color_texture()),
    };
    (Vec3::from_slice(&factor).map(to_srgb), texture)
}

impl GltfReader<'_> {
    fn fetch(&mut self, uri: &str) -> Assembled<Vec<u8>> {
        if let Some(data) = uri.strip_prefix("data:") {
            let encoded = data.split_once(',').map_or("", |(_, encoded)| encoded);
            return base64::prelude::BASE64_STANDARD.decode(encoded).map_err(|_| "its embedded data is damaged".into());
        }
        self.assembly.read_named(&file_name(uri))
    }

    fn picture(&mut self, texture: gltf::Texture) -> Assembled<Bitmap> {
        let image = texture.source();
        let number = format!("number {}", image.index());
        match image.source() {
            Source::Uri { uri, .. } => {
                pictures::decode(&self.fetch(uri)?, if uri.starts_with("data:") { &number } else { uri })
            }
            Source::View { view, .. } => {
                let bytes =
                    self.buffers[view.buffer().index()].get(view.offset()..view.offset().saturating_add(view.length()));
                pictures::decode(bytes.unwrap_or_default(), &number)
            }
        }
    }

    fn coat(&mut self, material: &Material) -> Assembled<Coat> {
        if let Some(&coat) = self.coats.get(&material.index()) {
            return Ok(coat);
        }
        let coat = match base_colour(material) {
            (colour, None) => Coat::Plain(colour),
            (tint, Some(info)) => {
                let cutoff = if material.alpha_mode() == AlphaMode::Opaque {
                    0.0
                } else {
                    material.alpha_cutoff().unwrap_or(0.5)
                };
                let colour = pictures::finished(self.picture(info.texture())?, tint, cutoff);
                let normal = material.normal_texture().filter(|normal| normal.tex_coord() == info.tex_coord());
                let normal = normal.map(|normal| self.picture(normal.texture())).transpose()?;
                self.assembly.add_texture(colour, normal)?
            }
        };
        self.coats.insert(material.index(), coat);
        Ok(coat)
    }

    /// Fails if a list of the primitive's says that it is longer than its data.
    fn check_lists(&self, primitive: &Primitive) -> Assembled<()> {
        for list in primitive.attributes().map(|(_, list)| list).chain(primitive.indices()) {
            let fits = list.view().is_some_and(|view| {
                let stride = view.stride().unwrap_or(list.size());
                let end = list
                    .count()
                    .saturating_sub(1)
                    .saturating_mul(stride)
                    .saturating_add(list.offset())
                    .saturating_add(list.size());
                let is_in_buffer =
                    view.offset().saturating_add(view.length()) <= self.buffers[view.buffer().index()].len();
                list.count() > 0 && stride >= list.size() && end <= view.length() && is_in_buffer
            });
            if !fits {
                return Err("a mesh's data is cut short".into());
            }
        }
        Ok(())
    }

    fn add(&mut self, primitive: &Primitive, placement: Mat4) -> Assembled<()> {
        self.check_lists(primitive)?;
        let coat = self.coat(&primitive.material())?;
        let lists = primitive.reader(|buffer| self.buffers.get(buffer.index()).map(Vec::as_slice));
        let (_, texture) = base_colour(&primitive.material());
        let moved = texture.as_ref().and_then(Info::texture_transform).map_or(Affine2::IDENTITY, |moved| {
            Affine2::from_scale_angle_translation(moved.scale().into(), -moved.rotation(), moved.offset().into())
        });
        let uvs = texture.and_then(|texture| lists.read_tex_coords(texture.tex_coord()));
        let turn = Mat3::from_mat4(placement).inverse().transpose();
        let colours = lists.read_colors(0).into_iter().flat_map(|colours| colours.into_rgb_f32());
        let mut piece = MeshPiece {
            positions: lists
                .read_positions()
                .into_iter()
                .flatten()
                .map(|at| placement.transform_point3(at.into()))
                .collect(),
            normals: lists.read_normals().into_iter().flatten().map(|normal| turn * Vec3::from(normal)).collect(),
            uvs: uvs
                .into_iter()
                .flat_map(|uvs| uvs.into_f32())
                .map(|uv| moved.transform_point2(Vec2::from(uv)))
                .collect(),
            colours: colours.map(|colour| Vec3::from(colour).map(to_srgb)).collect(),
            triangles: Vec::new(),
        };
        let in_order = || (0..piece.positions.len() as u32).collect();
        let corners: Vec<u32> = lists.read_indices().map_or_else(in_order, |indices| indices.into_u32().collect());
        let runs = corners.windows(3);
        piece.triangles = match primitive.mode() {
            Mode::Triangles => corners.as_chunks().0.to_vec(),
            Mode::TriangleStrip => {
                runs.enumerate().map(|(index, run)| [run[index % 2], run[1 - index % 2], run[2]]).collect()
            }
            Mode::TriangleFan => runs.map(|run| [corners[0], run[1], run[2]]).collect(),
            _ => Vec::new(),
        };
        if placement.determinant() < 0.0 {
            piece.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        }
        self.assembly.add(&piece, coat)
    }
}

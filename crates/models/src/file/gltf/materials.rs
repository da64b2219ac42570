//! Converts a glTF material, and loads its textures.

use super::{
    data::{GltfData, decode_uri, embedded_bytes},
    schema::{self, Document, SpecularGlossiness, TextureInfo, WRAP_CLAMP, WRAP_MIRROR, entry, label},
};
use crate::file::{
    builder::ModelBuilder,
    load_result::LoadResult,
    material::{ALPHA, GREY, Material, SEE_THROUGH_WARNING, TextureMap, Wrap},
};
use crate::tree::atlas::Finish;
use glam::{Affine2, Mat2, Vec2, Vec3};
use std::rc::Rc;
use timberline_core::{
    bitmap::Bitmap,
    colour::{to_srgb, to_unorm8},
    portable::unit_vec2,
};

/// A blended texture counts as see-through, and not as a cut-out with soft edges, if more than this share of its
/// visible texels is partly transparent.
const MAX_SOFT_EDGE_SHARE: f32 = 0.5;

pub struct MaterialReader<'a, 'b> {
    pub document: &'a Document,
    pub data: &'a mut GltfData<'b>,
    pub builder: &'a mut ModelBuilder,
}

impl MaterialReader<'_, '_> {
    /// Converts the material at `index`. Returns `None` if it is wholly cut out.
    pub fn read(&mut self, index: usize) -> LoadResult<Option<Material>> {
        let source = entry(&self.document.materials, index, "material")?;
        let name = label(&source.name, "material", index);
        let standard = &source.pbr_metallic_roughness;
        // Older files keep their colour in the specular-glossiness extension.
        let older = source.extensions.specular_glossiness.as_ref();
        let ([red, green, blue, opacity], colour_texture) = match older {
            Some(older) => (older.diffuse_factor, &older.diffuse_texture),
            None => (standard.base_color_factor, &standard.base_color_texture),
        };
        let mut material = Material::plain(&name, Vec3::new(red, green, blue).max(Vec3::ZERO).map(to_srgb));
        material.cutoff = match source.alpha_mode.as_str() {
            "MASK" => source.alpha_cutoff / opacity.max(1e-6),
            "BLEND" if opacity <= 0.0 => f32::MAX,
            "BLEND" => 0.5,
            _ => 0.0,
        };
        if material.cutoff > 1.0 {
            self.builder.warn("what has these invisible materials is left out", &name);
            return Ok(None);
        }
        material.colour_map = self.read_map(colour_texture, &name)?;
        if colour_texture.is_some() && material.colour_map.is_none() {
            material.colour *= GREY;
        }
        material.normal_map = self.read_map(&source.normal_texture, &name)?;
        material.normal_scale = source.normal_texture.as_ref().map_or(1.0, |normal| normal.scale);
        match older {
            Some(older) => self.read_glossiness(older, &mut material)?,
            None if source.extensions.unlit.is_some() => {}
            None => self.read_finish(standard, &mut material)?,
        }
        if let Some(colour_map) = &material.colour_map {
            material.opacity_map = self.builder.store.read_opacity_beside(colour_map);
            if material.opacity_map.is_some() && material.cutoff == 0.0 {
                material.cutoff = 0.5;
            }
        }
        self.warn_of_losses(source, &material, opacity);
        Ok(Some(material))
    }

    fn read_finish(&mut self, source: &schema::MetallicRoughness, material: &mut Material) -> LoadResult<()> {
        let map = self.read_map(&source.metallic_roughness_texture, &material.name)?;
        // The factors are usually 1 where there is a texture, so a surface that has lost its texture is left matte.
        if map.is_some() || source.metallic_roughness_texture.is_none() {
            material.roughness = source.roughness_factor;
            material.metal = source.metallic_factor;
        }
        material.roughness_map = map.clone().map(|map| TextureMap { channel: Finish::ROUGHNESS_CHANNEL, ..map });
        material.metal_map = map.map(|map| TextureMap { channel: Finish::METAL_CHANNEL, ..map });
        Ok(())
    }

    fn read_glossiness(&mut self, source: &SpecularGlossiness, material: &mut Material) -> LoadResult<()> {
        self.builder.warn("these materials lose their specular colour", &material.name);
        let Some(map) = self.read_map(&source.specular_glossiness_texture, &material.name)? else {
            material.roughness = 1.0 - source.glossiness_factor;
            return Ok(());
        };
        let roughness = Bitmap::from_fn(map.image.width, map.image.height, |x, y| {
            [to_unorm8(1.0 - source.glossiness_factor * f32::from(map.image.at(x, y)[ALPHA]) / 255.0); 4]
        });
        material.roughness_map = Some(TextureMap { image: Rc::new(roughness), ..map });
        Ok(())
    }

    fn warn_of_losses(&mut self, source: &schema::Material, material: &Material, opacity: f32) {
        let name = &material.name;
        if source.emissive_factor.iter().any(|&factor| factor > 0.0) {
            self.builder.warn("these materials lose their glow", name);
        }
        if source.occlusion_texture.is_some() {
            self.builder.warn("these materials lose their ambient occlusion texture", name);
        }
        let colour_map = material.colour_map.as_ref().filter(|_| material.opacity_map.is_none());
        let share_with_alpha = |range: std::ops::RangeInclusive<u8>| {
            let texels = colour_map.map_or(&[][..], |map| &map.image.texels);
            texels.iter().filter(|texel| range.contains(&texel[ALPHA])).count() as f32 / texels.len().max(1) as f32
        };
        let is_see_through =
            || opacity < 0.99 || share_with_alpha(16..=239) > MAX_SOFT_EDGE_SHARE * share_with_alpha(16..=255);
        if source.alpha_mode == "BLEND" && is_see_through() {
            self.builder.warn(SEE_THROUGH_WARNING, name);
        } else if let Some(map) = colour_map.filter(|_| material.cutoff > 0.0 && share_with_alpha(255..=255) == 1.0) {
            let sentence = "these textures should be cut out but have no alpha; put their alpha pictures beside them";
            self.builder.warn(sentence, &map.name);
        }
    }

    /// Loads a texture of the material `owner`. Returns `None` if there is none, or if its image cannot be read.
    fn read_map(&mut self, info: &Option<TextureInfo>, owner: &str) -> LoadResult<Option<TextureMap>> {
        let Some(info) = info.as_ref().filter(|_| self.builder.has_room_for_textures(owner)) else { return Ok(None) };
        let texture = entry(&self.document.textures, info.index, "texture")?;
        let extensions = &texture.extensions;
        let Some(image) = texture.source.or(extensions.webp.source).or(extensions.basis.source) else {
            self.builder.warn("these textures cannot be read", &format!("texture {} (it has no image)", info.index));
            return Ok(None);
        };
        let Some(map) = self.read_image(image)? else { return Ok(None) };
        let sampler = texture.sampler.map(|sampler| entry(&self.document.samplers, sampler, "sampler")).transpose()?;
        let wrap = sampler.map_or([0; 2], |sampler| [sampler.wrap_s, sampler.wrap_t]).map(|code| match code {
            WRAP_CLAMP => Wrap::Clamp,
            WRAP_MIRROR => Wrap::Mirror,
            _ => Wrap::Repeat,
        });
        let placement = &info.extensions.transform;
        let u_axis = unit_vec2(-placement.rotation);
        let matrix = Mat2::from_cols(u_axis * placement.scale[0], u_axis.perp() * placement.scale[1]);
        let transform = Affine2::from_mat2_translation(matrix, Vec2::from(placement.offset));
        Ok(Some(TextureMap { uv_set: placement.tex_coord.unwrap_or(info.tex_coord), transform, wrap, ..map }))
    }

    fn read_image(&mut self, index: usize) -> LoadResult<Option<TextureMap>> {
        let image = entry(&self.document.images, index, "image")?;
        if let Some(name) = image.uri.as_deref().filter(|uri| !uri.starts_with("data:")).map(decode_uri) {
            return Ok(self.builder.store.read_file(&name).map(|picture| TextureMap::new(&name, picture)));
        }
        let embedded = || match (&image.uri, image.buffer_view) {
            (Some(uri), _) => embedded_bytes(uri),
            (None, Some(view)) => Some(self.data.view(view).map(|view| view.bytes().to_vec())),
            (None, None) => None,
        };
        // Two embedded images may have the same name, so the index tells them apart.
        let name = label(&image.name, "image", index);
        let picture = self.builder.store.read_embedded(&name, index, embedded);
        Ok(picture.map(|picture| TextureMap::new(&name, picture)))
    }
}

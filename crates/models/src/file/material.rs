//! A material as a file describes it, and its conversion into textures that share one set of UVs and all repeat.

use super::{textures::MAX_KEPT_SIDE, warnings::Warnings};
use crate::tree::atlas::{Atlas, FLAT_NORMAL, Finish};
use glam::{Affine2, Vec2, Vec3};
use std::rc::Rc;
use timberline_core::{
    bitmap::Bitmap,
    colour::{pack_rgba8, to_unorm8},
};

/// The sRGB colour of a surface whose material or colour texture is missing.
pub const GREY: Vec3 = Vec3::splat(0.7);

/// The index of a texel's alpha.
pub const ALPHA: usize = 3;

pub const SEE_THROUGH_WARNING: &str = "these materials are see-through, but can only be solid or cut out";

/// What a texture shows beyond its edges, along one axis.
#[derive(Clone, Copy, PartialEq)]
pub enum Wrap {
    Repeat,
    Mirror,
    Clamp,
}

impl Wrap {
    /// The index of the texel at a UV coordinate, in a row or a column of `count` texels.
    fn texel_index(self, coordinate: f32, count: usize) -> usize {
        let within = match self {
            Self::Repeat => coordinate.rem_euclid(1.0),
            Self::Mirror => 1.0 - (coordinate.rem_euclid(2.0) - 1.0).abs(),
            Self::Clamp => coordinate,
        };
        ((within * count as f32) as usize).min(count - 1)
    }
}

/// An image, and the way in which it lies on a mesh.
#[derive(Clone)]
pub struct TextureMap {
    /// The name by which warnings refer to the image.
    pub name: String,
    pub image: Rc<Bitmap>,
    /// The channel that holds the value, if the map has only one.
    pub channel: usize,
    /// Which of the mesh's sets of UVs it uses.
    pub uv_set: usize,
    /// The transform from the mesh's UVs to the image's.
    pub transform: Affine2,
    pub wrap: [Wrap; 2],
}

impl TextureMap {
    /// A map that repeats over the first set of UVs.
    pub fn new(name: &str, image: Rc<Bitmap>) -> Self {
        Self { name: name.into(), image, channel: 0, uv_set: 0, transform: Affine2::IDENTITY, wrap: [Wrap::Repeat; 2] }
    }

    /// Uses `image` as an opacity map that lies where this map does. Its values are in alpha if it has any
    /// transparency, and are otherwise grey levels.
    pub fn with_opacity_image(&self, name: &str, image: Rc<Bitmap>) -> Self {
        let channel = if image.coverage() < 1.0 { ALPHA } else { 0 };
        Self { name: name.into(), image, channel, ..self.clone() }
    }

    /// Draws the map into a new image. `to_map` leads from the new image's UVs to this map's.
    fn resampled(&self, to_map: Affine2) -> Bitmap {
        let mut source = (*self.image).clone();
        if to_map.abs_diff_eq(Affine2::IDENTITY, 1e-6) {
            return source;
        }
        let texels_along = |source: &Bitmap| {
            let size = Vec2::new(source.width as f32, source.height as f32);
            [to_map.x_axis, to_map.y_axis].map(|axis| (axis * size).length().round() as usize)
        };
        while texels_along(&source).iter().any(|&count| count > 2 * MAX_KEPT_SIDE) && source.texels.len() > 1 {
            source = source.halved();
        }
        let [width, height] = texels_along(&source).map(|count| count.clamp(1, MAX_KEPT_SIDE));
        Bitmap::from_fn(width, height, |x, y| {
            let centre = (Vec2::new(x as f32, y as f32) + 0.5) / Vec2::new(width as f32, height as f32);
            let uv = to_map.transform_point2(centre);
            source.at(self.wrap[0].texel_index(uv.x, source.width), self.wrap[1].texel_index(uv.y, source.height))
        })
    }
}

/// A material in the metallic-roughness model. Each factor multiplies its map.
#[derive(Clone)]
pub struct Material {
    pub name: String,
    /// The base colour, in sRGB.
    pub colour: Vec3,
    /// A texel is cut out if its opacity is below this. At 0 the material is solid.
    pub cutoff: f32,
    pub roughness: f32,
    pub metal: f32,
    /// The factor on the slopes of the normal map.
    pub normal_scale: f32,
    pub colour_map: Option<TextureMap>,
    /// If there is no opacity map, the colour map's alpha serves as one.
    pub opacity_map: Option<TextureMap>,
    pub normal_map: Option<TextureMap>,
    pub roughness_map: Option<TextureMap>,
    pub metal_map: Option<TextureMap>,
}

/// How a mesh's UVs become those of a material's [`Atlas`].
#[derive(Clone, Copy)]
pub struct UvMapping {
    pub uv_set: usize,
    pub transform: Affine2,
    /// Whether the UVs must be clamped along each axis.
    pub clamped: [bool; 2],
    /// Whether the atlas is also right outside its first repeat. It is not if its maps repeat at unrelated intervals.
    pub repeats_exactly: bool,
}

impl UvMapping {
    /// The mapping that follows `map`. Along a mirrored axis, the atlas holds the image and its mirror image.
    fn following(map: &TextureMap) -> Self {
        let scale = Vec2::from(map.wrap.map(|wrap| if wrap == Wrap::Mirror { 0.5 } else { 1.0 }));
        let transform = Affine2::from_scale(scale) * map.transform;
        Self { uv_set: map.uv_set, transform, clamped: map.wrap.map(|wrap| wrap == Wrap::Clamp), repeats_exactly: true }
    }

    /// The transform from the atlas's UVs to those of `map`.
    fn atlas_to(&self, map: &TextureMap) -> Affine2 {
        if map.transform == self.transform { Affine2::IDENTITY } else { map.transform * self.transform.inverse() }
    }
}

impl Material {
    /// A matte material of one sRGB colour.
    pub fn plain(name: &str, colour: Vec3) -> Self {
        Self {
            name: name.into(),
            colour,
            cutoff: 0.0,
            roughness: 1.0,
            metal: 0.0,
            normal_scale: 1.0,
            colour_map: None,
            opacity_map: None,
            normal_map: None,
            roughness_map: None,
            metal_map: None,
        }
    }

    pub fn maps(&self) -> impl Iterator<Item = &TextureMap> {
        [&self.colour_map, &self.opacity_map, &self.normal_map, &self.roughness_map, &self.metal_map]
            .into_iter()
            .flatten()
    }

    /// Draws all the maps as the first of them lies. Returns `None` if the material has no map.
    pub fn bake(&self, warnings: &mut Warnings) -> Option<(Atlas, UvMapping)> {
        let first = self.maps().next()?;
        let mut mapping = UvMapping::following(first);
        for map in self.maps() {
            if map.uv_set != first.uv_set {
                warnings.add("these textures are left out, since they use a second set of UVs", &map.name);
                continue;
            }
            let is_like_first = map.transform == first.transform && map.wrap == first.wrap;
            let repeats = mapping.atlas_to(map).matrix2.to_cols_array();
            let is_in_step = [map.wrap, first.wrap] == [[Wrap::Repeat; 2]; 2]
                && repeats.iter().all(|count| (count - count.round()).abs() < 1e-3);
            mapping.repeats_exactly &= is_like_first || is_in_step;
        }
        let atlas = Atlas {
            colour: self.bake_colour(&mapping),
            normal: self.bake_normals(&mapping).unwrap_or_else(|| Bitmap::filled(1, 1, FLAT_NORMAL)),
            finish: self.bake_finish(&mapping),
        };
        Some((atlas, mapping))
    }

    /// The colour map times the base colour, with each texel either fully opaque or fully transparent.
    fn bake_colour(&self, mapping: &UvMapping) -> Bitmap {
        let colour = fit(&self.colour_map, mapping).unwrap_or_else(white);
        let opacity = fit(&self.opacity_map, mapping);
        let channel = self.opacity_map.as_ref().filter(|_| opacity.is_some()).map_or(ALPHA, |map| map.channel);
        let mut image = combine(&colour, opacity.as_ref().unwrap_or(&colour), |texel, opacity| {
            let [red, green, blue] =
                std::array::from_fn(|channel| (f32::from(texel[channel]) * self.colour[channel]).round() as u8);
            [red, green, blue, if f32::from(opacity[channel]) >= 255.0 * self.cutoff { 255 } else { 0 }]
        });
        image.bleed();
        image
    }

    /// The normal map, with its slopes scaled, and turned to the atlas's axes.
    fn bake_normals(&self, mapping: &UvMapping) -> Option<Bitmap> {
        let mut image = fit(&self.normal_map, mapping)?;
        let to_atlas = mapping.atlas_to(self.normal_map.as_ref()?).matrix2.inverse();
        // Green points up the image, and v runs down it.
        let right = to_atlas.x_axis.normalize_or(Vec2::X) * Vec2::new(1.0, -1.0);
        let up = to_atlas.y_axis.normalize_or(Vec2::Y) * Vec2::new(-1.0, 1.0);
        if self.normal_scale == 1.0 && right == Vec2::X && up == Vec2::Y {
            return Some(image);
        }
        for texel in &mut image.texels {
            let [x, y, z, _] = texel.map(|value| f32::from(value) / 127.5 - 1.0);
            let normal = ((right * x + up * y) * self.normal_scale).extend(z).normalize_or(Vec3::Z);
            *texel = pack_rgba8(normal * 0.5 + 0.5, 1.0);
        }
        Some(image)
    }

    fn bake_finish(&self, mapping: &UvMapping) -> Finish {
        let maps = [&self.roughness_map, &self.metal_map];
        let images = maps.map(|map| fit(map, mapping));
        if images.iter().all(Option::is_none) {
            return Finish::uniform(self.roughness, self.metal);
        }
        let [roughness_channel, metal_channel] = maps.map(|map| map.as_ref().map_or(0, |map| map.channel));
        let [roughness, metal] = images.map(|image| image.unwrap_or_else(white));
        let scaled = |value: u8, factor: f32| to_unorm8(f32::from(value) / 255.0 * factor);
        Finish::from_map(combine(&roughness, &metal, |roughness, metal| {
            [255, scaled(roughness[roughness_channel], self.roughness), scaled(metal[metal_channel], self.metal), 255]
        }))
    }
}

fn white() -> Bitmap {
    Bitmap::filled(1, 1, [255; 4])
}

/// The image of `map` as it lies in the atlas, or `None` if there is no map or it uses other UVs.
fn fit(map: &Option<TextureMap>, mapping: &UvMapping) -> Option<Bitmap> {
    let map = map.as_ref().filter(|map| map.uv_set == mapping.uv_set)?;
    Some(map.resampled(mapping.atlas_to(map)))
}

/// Merges two images texel by texel, at the size of the larger.
fn combine(first: &Bitmap, second: &Bitmap, merge: impl Fn([u8; 4], [u8; 4]) -> [u8; 4]) -> Bitmap {
    let width = first.width.max(second.width);
    let height = first.height.max(second.height);
    Bitmap::from_fn(width, height, |x, y| {
        let texel = |image: &Bitmap| image.at(x * image.width / width, y * image.height / height);
        merge(texel(first), texel(second))
    })
}

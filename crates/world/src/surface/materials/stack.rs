//! A world's materials with their textures read and their masks found.

use super::{
    ramp,
    settings::{BUILT_IN_NAMES, GroundMaterial, Pattern},
    texture_set::TextureSet,
};
use crate::surface::{palette::Palette, tiling::TilingTexture};
use glam::Vec3;
use rayon::prelude::*;
use std::sync::Arc;
use timberline_core::Error;
use timberline_terrain::{
    masks::compiled::{CompiledMask, MaskSet},
    strokes::{MATERIAL_COUNT, Material},
};

/// The pattern of each built-in material.
const BUILT_IN_PATTERNS: [Pattern; MATERIAL_COUNT] =
    [Pattern::Sand, Pattern::Grass, Pattern::Soil, Pattern::Scree, Pattern::Rock, Pattern::Snow];

pub struct StackedMaterial {
    pub settings: GroundMaterial,
    pub mask: Option<Arc<CompiledMask>>,
    pub ramp_mask: Option<Arc<CompiledMask>>,
    pub texture_set: Option<Arc<TextureSet>>,
}

impl StackedMaterial {
    /// The material's mean sRGB colour, unless it is a built-in one that keeps the colours of the palette.
    pub fn own_colour(&self) -> Option<Vec3> {
        let GroundMaterial { ramp, colour, .. } = &self.settings;
        let of_ramp = (!ramp.is_empty()).then(|| ramp::colour_at(ramp, 0.5));
        let of_textures = self.texture_set.as_ref().map(|set| set.colour);
        of_ramp.or(of_textures).or(self.settings.built_in().is_none().then(|| colour.srgb()))
    }

    /// Whether the artist has chosen the material's texture. Otherwise it is a built-in one with its usual detail.
    pub fn has_chosen_texture(&self) -> bool {
        self.texture_set.is_some() || self.settings.pattern != Pattern::Usual || self.settings.built_in().is_none()
    }

    /// The mean roughness, from 0 to 1.
    pub fn roughness(&self) -> f32 {
        self.texture_set.as_ref().map_or(TilingTexture::roughness_of(self.pattern()), |set| set.texture.roughness)
    }

    fn pattern(&self) -> Pattern {
        match (self.settings.pattern, self.settings.built_in()) {
            (Pattern::Usual, Some(index)) => BUILT_IN_PATTERNS[index],
            (chosen, _) => chosen,
        }
    }

    /// The tiling texture. The first call for a pattern generates it, which takes a moment.
    pub fn texture(&self) -> TilingTexture {
        let texture = self
            .texture_set
            .as_ref()
            .map_or_else(|| TilingTexture::generated(self.pattern()), |set| set.texture.clone());
        if self.has_chosen_texture() { texture.with_size(self.settings.tile_size) } else { texture }
    }
}

pub struct MaterialStack {
    /// The built-in materials in the order of [`Material`], and then the added ones from the bottom up.
    pub all: Vec<StackedMaterial>,
    /// Each texture set that could not be read, with the cause.
    pub faults: Vec<(String, Error)>,
}

impl MaterialStack {
    pub fn new(entries: &[GroundMaterial], masks: &MaskSet) -> Self {
        let built_in = BUILT_IN_NAMES.map(|name| {
            let entry = entries.iter().find(|entry| entry.name == name).cloned();
            entry.unwrap_or_else(|| GroundMaterial { name: name.into(), ..GroundMaterial::default() })
        });
        let added = entries.iter().filter(|entry| entry.built_in().is_none()).cloned();
        let mut faults = Vec::new();
        let stacked = |settings: GroundMaterial| {
            let path = Some(&settings.textures).filter(|path| !path.is_empty());
            let texture_set = path.and_then(|path| {
                TextureSet::read(path.as_ref(), settings.normal_green)
                    .map_err(|fault| faults.push((path.clone(), fault)))
                    .ok()
            });
            let [mask, ramp_mask] = settings.mask_names().map(|name| masks.named(name));
            StackedMaterial { settings, mask, ramp_mask, texture_set }
        };
        Self {
            all: built_in
                .into_iter()
                .chain(added)
                .take(timberline_terrain::strokes::MAX_MATERIALS)
                .map(stacked)
                .collect(),
            faults,
        }
    }

    pub fn added(&self) -> &[StackedMaterial] {
        &self.all[MATERIAL_COUNT..]
    }

    /// The tiling texture of each material.
    pub fn textures(&self) -> Vec<TilingTexture> {
        self.all.par_iter().map(StackedMaterial::texture).collect()
    }

    pub fn names(&self) -> Vec<&str> {
        self.all.iter().map(|material| material.settings.name.as_str()).collect()
    }

    /// `palette` with the colours that textures and ramps give the built-in materials.
    pub fn recoloured(&self, palette: Palette) -> Palette {
        let own_colours =
            Material::ALL.into_iter().zip(&self.all).filter_map(|(kind, own)| Some((kind, own.own_colour()?)));
        own_colours.fold(palette, |palette, (material, colour)| palette.with_colour(material, colour))
    }

    /// The mean sRGB colour of the material at `index`.
    pub fn colour_of(&self, index: usize, palette: &Palette) -> Vec3 {
        self.all[index].own_colour().unwrap_or_else(|| palette.colour_of(index))
    }
}

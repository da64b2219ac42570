//! The maps of the artist's materials on one tile, and the textures that all tiles share.

use super::{
    draw_data::{MaterialMaps, MaterialTextures, MipChain, Texel, TexturePair, material_layers::*},
    tile_samples::{ChannelsInUse, TileSamples},
    upload::Uploader,
    uploaded::Uploaded,
};
use glam::Vec4;
use rayon::prelude::*;
use std::sync::Arc;
use timberline_core::colour::{pack_rgba8, to_unorm8};
use timberline_terrain::{Terrain, masks::compiled::CompiledMask, strokes::MATERIAL_COUNT};
use timberline_world::{
    Landscape,
    surface::{
        materials::{layers::MaterialLayers, stack::MaterialStack, texture_set::MIN_SIDE},
        painter::GroundPainter,
        palette::laid_materials,
    },
};

/// The textures that the artist has chosen, as the layers of one array in the order of the stack.
#[derive(Clone, Default)]
pub struct ChosenTextures {
    /// The tones that each layer was made from, by which an edit tells whether the array still holds.
    sources: Vec<MipChain>,
    pub uploaded: Option<Uploaded<MaterialTextures>>,
}

impl ChosenTextures {
    pub fn of(materials: &MaterialStack, previous: Option<&Self>, uploader: &Uploader) -> Self {
        let chosen = materials.all.par_iter().filter(|material| material.has_chosen_texture());
        let textures: Vec<_> = chosen.map(|material| material.texture()).collect();
        let sources: Vec<_> = textures.iter().map(|texture| texture.mip_chains()[0].clone()).collect();
        let is_same = |old: &&Self| old.sources.iter().map(Arc::as_ptr).eq(sources.iter().map(Arc::as_ptr));
        if let Some(old) = previous.filter(is_same) {
            return old.clone();
        }
        let limited: Vec<_> = textures.iter().map(|texture| texture.limited_to(MIN_SIDE)).collect();
        let [colour, normal] =
            [0, 1].map(|map| limited.iter().map(|texture| texture.mip_chains()[map].clone()).collect());
        let uploaded = (!sources.is_empty()).then(|| uploader.upload(MaterialTextures(TexturePair { colour, normal })));
        Self { sources, uploaded }
    }
}

/// A tile's maps of the artist's materials.
#[derive(Clone, Default, PartialEq)]
pub struct TileMaterials {
    /// One bit for each layer that the maps have. Any other layer is 0 everywhere.
    pub layers: u32,
    pub maps: Option<Uploaded<MaterialMaps>>,
    /// Whether the maps were made quickly from a few samples, or before an edit, and still have to be made in full.
    pub is_rough: bool,
    pub bytes: usize,
}

/// All that a tile's maps are made from, besides its samples.
pub struct MaterialMapper<'a> {
    pub landscape: &'a Landscape,
    /// The landscape's own terrain, or a draft of it.
    pub terrain: &'a Terrain,
    pub channels: &'a ChannelsInUse,
    /// The mask that tints the land, while the artist works on one.
    pub tinted_mask: Option<&'a CompiledMask>,
    pub uploader: &'a Uploader,
}

impl MaterialMapper<'_> {
    /// Makes the maps from every `stride`th sample along each side.
    pub fn map(&self, samples: &TileSamples, stride: usize) -> TileMaterials {
        let is_rough = stride > 1;
        let known = |channel| match is_rough {
            true => samples.known(self.channels, channel, stride),
            false => samples.measure(self.terrain, self.channels, channel, stride),
        };
        let painter = GroundPainter { terrain: self.terrain, ..self.landscape.painter() };
        let field = samples.unpacked(stride);
        let (layers, tint) = painter.with_land(&field, &known, |land| {
            (painter.layers(&field, land), self.tinted_mask.map(|mask| mask.values(land)).unwrap_or_default())
        });
        let has_textures = painter.materials.all.iter().any(|material| material.has_chosen_texture());
        let mut packer = LayerPacker { samples: field.heights.len(), layers: 0, texels: Vec::new() };
        packer.add_materials(&layers, has_textures, tint);
        packer.add_colours(WATER_LAYER, &painter.water_colours(&field));
        packer.add_colours(LAID_LAYER, &field.geology.iter().map(laid_materials).collect::<Vec<_>>());

        let LayerPacker { layers, texels, .. } = packer;
        let bytes = size_of_val(&texels[..]);
        let maps = (layers != 0).then(|| self.uploader.upload(MaterialMaps { side: field.xs.len(), texels }));
        TileMaterials { layers, maps, is_rough, bytes }
    }
}

/// Collects the layers of a tile's maps. They must be added in ascending order.
struct LayerPacker {
    samples: usize,
    layers: u32,
    texels: Vec<Texel>,
}

impl LayerPacker {
    fn add_materials(&mut self, layers: &MaterialLayers, has_textures: bool, tint: Vec<f32>) {
        self.add_colours(OVERLAY_LAYER, &layers.overlay);
        self.add_channels(FIRST_ADDED_LAYER, &layers.added);
        let hidden = layers.masks.values.iter().map(|mask| mask.iter().map(|value| 1.0 - value).collect());
        self.add_channels(FIRST_HIDDEN_LAYER, &hidden.chain([tint]).collect::<Vec<_>>());
        if has_textures {
            let painted = |material: usize| layers.paint.iter().map(|amounts| amounts[material]).collect();
            self.add_channels(FIRST_PAINTED_LAYER, &(0..MATERIAL_COUNT).map(painted).collect::<Vec<_>>());
        }
        for (number, ramp) in layers.ramps.iter().enumerate() {
            self.add_colours(FIRST_RAMP_LAYER + number as f32, ramp);
        }
    }

    fn add_colours(&mut self, layer: f32, colours: &[Vec4]) {
        self.add(layer, colours.iter().map(|colour| pack_rgba8(colour.truncate(), colour.w)).collect());
    }

    /// Packs `channels` four to a layer. An empty channel is 0.
    fn add_channels(&mut self, first_layer: f32, channels: &[Vec<f32>]) {
        for (number, four) in
            channels.chunks(4).enumerate().filter(|(_, four)| four.iter().any(|values| !values.is_empty()))
        {
            let mut texels = vec![[0; 4]; self.samples];
            for (channel, values) in four.iter().enumerate() {
                texels.iter_mut().zip(values).for_each(|(texel, &value)| texel[channel] = to_unorm8(value));
            }
            self.add(first_layer + number as f32, texels);
        }
    }

    fn add(&mut self, layer: f32, texels: Vec<Texel>) {
        if texels.iter().any(|texel| *texel != [0; 4]) {
            self.layers |= 1 << layer as u32;
            self.texels.extend(texels);
        }
    }
}

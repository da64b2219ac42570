//! The component of a built tile: its geometry, and the canopy and paint that cover it. The cover is built in a step of
//! its own, so that changing the forest or a colour samples no land.

use super::{
    draw_data::{CoverData, Texel},
    material_maps::{MaterialMapper, TileMaterials},
    quadtree::TileId,
    shown::PreparedWorld,
    tile_geometry::{CANOPY_STEPS, TileGeometry},
    uploaded::Uploaded,
};
use bevy::prelude::Component;
use glam::{DVec2, Vec4};
use std::sync::Arc;
use timberline_core::colour::pack_rgba8;
use timberline_terrain::{
    Terrain,
    area::{SamplePoints, axis},
    masks::on_terrain::TerrainChannels,
    strokes::Material,
};
use timberline_world::Landscape;

/// A tile that is ready to draw.
#[derive(Component, Clone, PartialEq)]
pub struct TileMesh {
    pub geometry: Arc<TileGeometry>,
    pub cover: Uploaded<CoverData>,
    /// Whether a brush or a biome has coloured any of the ground.
    pub painted: bool,
    /// Whether the cover has a paint map, and so was built from the world's palette. A cave's mouth gives a tile one
    /// even if it is not `painted`.
    pub has_paint_map: bool,
    pub materials: TileMaterials,
}

impl TileMesh {
    /// Samples the land with `steps` along a side.
    pub fn build(prepared: &PreparedWorld, id: TileId, steps: usize) -> Self {
        Self::of_terrain(prepared, &prepared.landscape.terrain, id, steps)
    }

    /// Samples `terrain`, which may be a draft of the prepared world's land, with `steps` along a side.
    pub fn of_terrain(prepared: &PreparedWorld, terrain: &Terrain, id: TileId, steps: usize) -> Self {
        Self::with_cover(prepared, terrain, Arc::new(TileGeometry::build(prepared, terrain, id, steps)), None)
    }

    /// The same tile with a new cover. Its materials are kept unless they are rough.
    pub fn repainted(self, prepared: &PreparedWorld) -> Self {
        let kept = Some(self.materials).filter(|materials| !materials.is_rough);
        Self::with_cover(prepared, &prepared.landscape.terrain, self.geometry, kept)
    }

    /// Lays the forest's canopy and the artist's paint and materials on land that is already sampled from `terrain`.
    fn with_cover(
        prepared: &PreparedWorld,
        terrain: &Terrain,
        geometry: Arc<TileGeometry>,
        kept: Option<TileMaterials>,
    ) -> Self {
        let mut cover = CoverData { geometry: geometry.data.clone(), canopy_map: Vec::new(), paint_map: Vec::new() };
        let terrain = &terrain.simplified(geometry.spacing());
        let mut painted = false;
        // Blocks hold their own trees and colours.
        if geometry.blocks.is_none() {
            cover.canopy_map = canopy_map(prepared, terrain, &geometry);
            (cover.paint_map, painted) = paint_map(&prepared.landscape, &geometry);
        }
        let materials = kept.unwrap_or_else(|| materials(prepared, terrain, &geometry, 1));
        Self {
            geometry,
            painted,
            has_paint_map: !cover.paint_map.is_empty(),
            cover: prepared.uploader.upload(cover),
            materials,
        }
    }

    /// The same tile with the prepared world's materials, made quickly from `steps` along a side. It still needs a new
    /// cover.
    pub fn with_rough_materials(self, prepared: &PreparedWorld, terrain: &Terrain, steps: usize) -> Self {
        let stride = (self.geometry.sampled_steps / steps).max(1);
        let rough = materials(prepared, &terrain.simplified(self.geometry.spacing()), &self.geometry, stride);
        Self { materials: TileMaterials { is_rough: true, ..rough }, ..self }
    }

    /// About how much memory the tile takes, in the process and on the graphics card together.
    pub fn bytes(&self) -> usize {
        let paint_texels = if self.has_paint_map { (self.geometry.sampled_steps + 1).pow(2) } else { 0 };
        self.geometry.bytes() + self.materials.bytes + paint_texels * size_of::<Texel>()
    }
}

fn materials(prepared: &PreparedWorld, terrain: &Terrain, geometry: &TileGeometry, stride: usize) -> TileMaterials {
    let PreparedWorld { landscape, channels, tinted_mask, uploader, .. } = prepared;
    let mapper = MaterialMapper { landscape, terrain, channels, tinted_mask: tinted_mask.as_deref(), uploader };
    geometry.samples.as_ref().map(|samples| mapper.map(samples, stride)).unwrap_or_default()
}

/// The x and z coordinates of a grid with `steps` along each side of the tile.
fn grid_axes(id: TileId, steps: usize) -> [Vec<f64>; 2] {
    id.area().min.to_array().map(|first| axis(first, id.side() / steps as f64, steps + 1))
}

fn to_texel(colour: Vec4) -> Texel {
    pack_rgba8(colour.truncate(), colour.w)
}

/// Returns an empty map if no tree grows on the tile.
fn canopy_map(prepared: &PreparedWorld, terrain: &Terrain, geometry: &TileGeometry) -> Vec<Texel> {
    let PreparedWorld { landscape, canopy_colours, channels, .. } = prepared;
    let steps = geometry.sampled_steps.min(CANOPY_STEPS);
    let sites: Vec<_> = geometry.growth_sites.iter().map(|&site| site.into()).collect();
    let canopy_on = |land: TerrainChannels| landscape.forest_placer.canopy(terrain, &land, &sites, canopy_colours);
    let has_masks = landscape.world.forest.mask_names().any(|name| !name.is_empty());
    let canopy = if let Some(samples) = geometry.samples.as_ref().filter(|_| has_masks) {
        let stride = geometry.sampled_steps / steps;
        let known = |channel| samples.measure(terrain, channels, channel, stride);
        canopy_on(TerrainChannels::of_field(terrain, &samples.unpacked(stride)).with_known(&known))
    } else {
        let [xs, zs] = &grid_axes(geometry.id, steps);
        canopy_on(TerrainChannels::at_points(terrain, SamplePoints::Grid { xs, zs }))
    };
    if canopy.iter().any(|colour| colour.w > 0.0) { canopy.into_iter().map(to_texel).collect() } else { Vec::new() }
}

/// Returns the map, which is empty if the tile needs none, and whether a brush or a biome has coloured it.
fn paint_map(landscape: &Landscape, geometry: &TileGeometry) -> (Vec<Texel>, bool) {
    let [xs, zs] = &grid_axes(geometry.id, geometry.sampled_steps);
    let painter = landscape.painter();
    let amounts = painter.paint(SamplePoints::Grid { xs, zs });
    let painted = !amounts.is_empty() || !geometry.biome_colours.is_empty();
    // Grass reads this map and keeps off rock. So a cave's mouth is painted as rock, or grass would float over it.
    let mouths = geometry.caves.as_ref().filter(|caves| geometry.id.level == 0 && caves.holes.contains(&true));
    if !painted && mouths.is_none() {
        return (Vec::new(), false);
    }
    let palette = painter.palette;
    let colour_at = |index: usize| {
        let uv = DVec2::new((index % xs.len()) as f64, (index / xs.len()) as f64) / (xs.len() - 1) as f64;
        if mouths.is_some_and(|caves| caves.has_hole_at(uv)) {
            return palette.colour_of(Material::Rock as usize).extend(1.0);
        }
        let biome = geometry.biome_colours.get(index);
        let biome = biome.map_or(Vec4::ZERO, |colour| Vec4::from(colour.map(f32::from)) / 255.0);
        let paint = amounts.get(index).map_or(Vec4::ZERO, |amounts| palette.painted_colour(amounts));
        biome * (1.0 - paint.w) + paint
    };
    ((0..xs.len() * zs.len()).map(colour_at).map(to_texel).collect(), painted)
}

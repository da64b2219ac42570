//! Builds one tile of ground: its shape first, and apart from that what grows or is painted on it, so that
//! changing the forest or a colour samples no land.

use super::{
    quadtree::TileId,
    shown::PreparedWorld,
    tile_blocks::TileBlocks,
    tile_caves::TileCaves,
    tile_collision::TileCollision,
    tile_lines::{MAPPED_FROM, TileLines},
    tile_water::TileWater,
};
use crate::gpu::{DATA_FORMAT, Gpu};
use bevy::prelude::Component;
use glam::{DVec2, Vec4};
use std::sync::Arc;
use timberline_core::{
    colour::{byte, texel},
    math::{extremes, larger, lerp},
};
use timberline_terrain::{
    Terrain,
    area::{SamplePoints, axis},
    earthworks::paving::RoadSurface,
    heightfield::{Heightfield, height_in_quad},
    strokes::Material,
};
use timberline_world::forest::distribution::GrowthSite;

/// Steps along a tile's side: in the quick pass after an edit, with few cores and with enough, and in the full one.
pub const SKETCH_STEPS: usize = 16;
pub const COARSE_STEPS: usize = 32;
pub const FINE_STEPS: usize = 128;

/// The canopy has at most this many steps along a side.
const CANOPY: usize = 64;

/// A tile can be drawn with every vertex, or with every so many.
pub const STRIDES: [usize; 3] = [1, 2, 4];

pub struct TileGeometry {
    pub id: TileId,
    pub steps: usize,
    /// The steps of its maps. Under blocks they are few.
    mapped_steps: usize,
    pub quads: usize,
    /// The lowest and the highest height, of the ground, its water, its caves or its blocks.
    pub range: (f32, f32),
    /// How far off each of the [`STRIDES`] is: in each quarter, then in the whole.
    pub errors: [[f32; 5]; STRIDES.len()],
    /// At each vertex: its height, and that of the parent's mesh there.
    heights: Vec<[f32; 2]>,
    /// At each vertex: the height of a river or lake over it. Empty if there is none.
    levels: Vec<Option<f32>>,
    /// On drained land, and near a placed lake or river.
    pub water: Option<TileWater>,
    pub lines: Option<TileLines>,
    /// Where a cave or an arch touches it.
    pub caves: Option<TileCaves>,
    /// In a world of blocks. Then its ground is not drawn, and serves only to point at and to stand props on.
    pub blocks: Option<TileBlocks>,
    /// A road's colour, and how far inside its edge each sample is: a half on the edge.
    pub road_map: Option<wgpu::TextureView>,
    /// At each sample: the biomes' colour, times their share of it, and that share. Empty without any.
    biomes: Vec<[u8; 4]>,
    /// Every so many samples, for the canopy.
    grounds: Vec<GrowthSite>,
    height_map: wgpu::TextureView,
    /// The normal's x and z, the ridge value and the moisture.
    surface_map: wgpu::TextureView,
}

/// The indices of every so many of a tile's samples, to make `kept` steps along a side.
fn thinned(steps: usize, kept: usize) -> impl Iterator<Item = usize> {
    (0..=kept).flat_map(move |row| (0..=kept).map(move |column| (row * (steps + 1) + column) * (steps / kept)))
}

fn stride_errors(heights: &[f32], quads: usize, stride: usize) -> [f32; 5] {
    let mut errors = [0.0; 5];
    let side = quads + 1;
    for (row, column) in (0..quads)
        .step_by(stride)
        .flat_map(|row| (0..quads).step_by(stride).map(move |column| (row, column)))
        .filter(|_| stride > 1)
    {
        let first = row * side + column;
        let half = stride / 2;
        let corners = [0, stride, stride * side, stride * side + stride].map(|step| heights[first + step]);
        let quarter = &mut errors[2 * row / quads * 2 + 2 * column / quads];
        for (step, s, t) in [(half, 0.5, 0.0), (half * side, 0.0, 0.5), (half * side + half, 0.5, 0.5)] {
            *quarter = larger(*quarter, (height_in_quad(corners, s, t) - heights[first + step]).abs());
        }
    }
    errors[4] = extremes(&errors).1;
    errors
}

/// A stride is off by its own error and by that of the finer one before it.
fn accumulated(mut errors: [[f32; 5]; STRIDES.len()]) -> [[f32; 5]; STRIDES.len()] {
    for index in 1..errors.len() {
        errors[index] = std::array::from_fn(|part| errors[index][part] + 0.5 * errors[index - 1][part]);
    }
    errors
}

/// A third channel holds the water's level, and a fourth is 1 where there is none, as it reads in a map of two.
fn height_map(gpu: &Gpu, heights: &[[f32; 2]], levels: &[Option<f32>]) -> wgpu::TextureView {
    if levels.is_empty() {
        return gpu.square(heights, wgpu::TextureFormat::Rg32Float);
    }
    let texel = |(&[own, parent], level): (&[f32; 2], &Option<f32>)| {
        [own, parent, level.unwrap_or(0.0), level.is_none().into()]
    };
    gpu.square(&heights.iter().zip(levels).map(texel).collect::<Vec<_>>(), wgpu::TextureFormat::Rgba32Float)
}

/// None if no road is wide enough to show in it.
fn road_map(gpu: &Gpu, terrain: &Terrain, field: &Heightfield) -> Option<wgpu::TextureView> {
    /// The map holds distances from the edge of up to this many samples.
    const REACH: f32 = 2.0;
    let pavings = terrain.earthworks().paving(field.places(), REACH * field.spacing, MAPPED_FROM * field.spacing)?;
    let encoded = |paving: &RoadSurface| {
        let inside = (1.0 - paving.across) * paving.half_width / (REACH * field.spacing);
        texel(paving.shown_colour(field.spacing), 0.5 + 0.5 * inside)
    };
    Some(gpu.square(&pavings.iter().map(encoded).collect::<Vec<_>>(), DATA_FORMAT))
}

impl TileGeometry {
    fn build(prepared: &PreparedWorld, terrain: &Terrain, id: TileId, wanted_steps: usize) -> Self {
        let PreparedWorld { gpu, landscape, quality, voxelizer, .. } = prepared;
        let draft_cells = (wanted_steps < FINE_STEPS).then_some(wanted_steps);
        let blocks =
            voxelizer.as_ref().map(|voxelizer| TileBlocks::build(prepared, voxelizer, terrain, id, draft_cells));
        let steps = if blocks.is_some() { SKETCH_STEPS.min(wanted_steps / 2) } else { wanted_steps };
        let corner = id.area().min;
        let spacing = id.side() / steps as f64;
        let quads = quality.budget().quads.min(steps);
        let [xs, zs] = [corner.x, corner.y].map(|first| axis(first - spacing, spacing, steps + 3));
        let field = Heightfield::sample(terrain, &xs, &zs, [spacing; 2]);
        let own: Vec<f32> = thinned(steps, quads).map(|index| field.heights[index]).collect();
        let with_parent = |(index, &height): (usize, &f32)| {
            // An odd vertex lies on an edge of the parent's mesh, or on its diagonal.
            let across = index % (quads + 1) % 2;
            let down = index / (quads + 1) % 2 * (quads + 1);
            [height, 0.5 * (own[index + across - down] + own[index + down - across])]
        };
        let heights: Vec<_> = own.iter().enumerate().map(with_parent).collect();
        let [xs, _, zs] = &field.normals;
        let surface: Vec<u32> = (xs.iter().zip(zs).zip(&field.ridges).zip(&field.moisture))
            .map(|(((x, z), ridge), &wet)| {
                let signed = |value: &f32| u32::from(byte(value * 0.5 + 0.5));
                (signed(x) | signed(z) << 8 | signed(ridge) << 16 | u32::from(byte(wet)) << 24).to_le()
            })
            .collect();
        let sea_level = landscape.world.sea.surface();
        let water = (!field.runoff.is_empty()).then(|| TileWater::build(gpu, &field, quads, sea_level));
        let level =
            |index: usize| Some(field.runoff[index]).filter(|runoff| runoff.is_wet()).map(|runoff| runoff.level);
        let is_wet = water.as_ref().is_some_and(|water| !water.blocks.is_empty());
        let levels: Vec<_> = if is_wet { thinned(steps, quads).map(level).collect() } else { Vec::new() };
        let caves = blocks.is_none().then(|| TileCaves::build(prepared, terrain, id, quads, &heights)).flatten();
        let others = caves.iter().map(|caves| caves.range).chain(blocks.iter().map(|blocks| blocks.range));
        let (low, high) = others.fold(extremes(&own), |(low, high), other| (low.min(other.0), high.max(other.1)));
        Self {
            id,
            steps: wanted_steps,
            mapped_steps: steps,
            quads,
            range: (low, levels.iter().flatten().fold(high, |high, &level| larger(high, level))),
            errors: accumulated(STRIDES.map(|stride| stride_errors(&own, quads, stride))),
            grounds: thinned(steps, steps.min(CANOPY)).map(|index| GrowthSite::of(&field, index)).collect(),
            height_map: blocks
                .as_ref()
                .map_or_else(|| height_map(gpu, &heights, &levels), |blocks| blocks.tops.clone()),
            surface_map: if blocks.is_some() { gpu.blank.clone() } else { gpu.square(&surface, DATA_FORMAT) },
            lines: blocks.is_none().then(|| TileLines::build(gpu, terrain, id, field.spacing)).flatten(),
            road_map: blocks.is_none().then(|| road_map(gpu, terrain, &field)).flatten(),
            biomes: landscape
                .painter()
                .biome_colours(&field)
                .iter()
                .flatten()
                .map(|colour| texel(colour.truncate(), colour.w))
                .collect(),
            heights,
            levels,
            water,
            caves,
            blocks,
        }
    }

    /// Only the finest tiles have them, and only with caves or blocks.
    pub fn rooms(&self) -> Option<&TileCollision> {
        let of_caves = self.caves.as_ref().and_then(|caves| caves.rooms.as_ref());
        of_caves.or(self.blocks.as_ref().and_then(|blocks| blocks.rooms.as_ref()))
    }

    /// The first vertex of the quad under `point`, and the place in that quad.
    fn locate(&self, point: DVec2) -> (usize, DVec2) {
        let place = ((point - self.id.area().min) / self.id.side() * self.quads as f64)
            .clamp(DVec2::ZERO, DVec2::splat(self.quads as f64 - 1e-6));
        (place.y as usize * (self.quads + 1) + place.x as usize, place.fract())
    }

    /// The height of a river or lake at any corner of the quad under `point`.
    pub fn water_at(&self, point: DVec2) -> Option<f32> {
        let (first, _) = self.locate(point);
        let corners = [0, 1, self.quads + 1, self.quads + 2].map(|step| self.levels.get(first + step).copied());
        corners.into_iter().flatten().flatten().reduce(larger)
    }

    /// The height of the drawn mesh at `point`, when it has turned into its parent's by the share `morph`.
    pub fn height_at(&self, point: DVec2, morph: f32) -> f32 {
        let (first, place) = self.locate(point);
        let corners = [0, 1, self.quads + 1, self.quads + 2].map(|step| self.heights[first + step]);
        height_in_quad(corners.map(|[own, parent]| lerp(own, parent, morph)), place.x as f32, place.y as f32)
    }
}

#[derive(Component, Clone)]
pub struct TileMesh {
    pub geometry: Arc<TileGeometry>,
    pub bindings: wgpu::BindGroup,
    pub painted: bool,
}

impl TileMesh {
    /// Samples the land with `steps` along a side.
    pub fn build(prepared: &PreparedWorld, id: TileId, steps: usize) -> Self {
        Self::of_terrain(prepared, &prepared.landscape.terrain, id, steps)
    }

    /// The same from a draft of that land.
    pub fn of_terrain(prepared: &PreparedWorld, terrain: &Terrain, id: TileId, steps: usize) -> Self {
        Self::with_cover(prepared, Arc::new(TileGeometry::build(prepared, terrain, id, steps)))
    }

    /// Lays the forest's canopy and the artist's paint on land that is already sampled.
    pub fn with_cover(prepared: &PreparedWorld, geometry: Arc<TileGeometry>) -> Self {
        let PreparedWorld { gpu, landscape, canopy_colours: colours, .. } = prepared;
        let bind =
            |views: [&wgpu::TextureView; 6]| gpu.bind(&gpu.tile_layout, views.map(wgpu::BindingResource::TextureView));
        if geometry.blocks.is_some() {
            // Blocks hold their own trees and colours.
            let mut views = [&gpu.blank; 6];
            views[0] = &geometry.height_map;
            return Self { bindings: bind(views), painted: false, geometry };
        }
        let corner = geometry.id.area().min;
        let terrain = &landscape.terrain;
        let axes =
            |steps: usize| [corner.x, corner.y].map(|first| axis(first, geometry.id.side() / steps as f64, steps + 1));
        let upload = |values: Vec<Vec4>| {
            gpu.square(&values.iter().map(|value| texel(value.truncate(), value.w)).collect::<Vec<_>>(), DATA_FORMAT)
        };

        let [xs, zs] = &axes(geometry.mapped_steps.min(CANOPY));
        let canopy = landscape.forest_placer.canopy(terrain, SamplePoints::Grid { xs, zs }, &geometry.grounds, colours);
        let canopy = canopy.iter().any(|value| value.w > 0.0).then(|| upload(canopy));
        let [xs, zs] = &axes(geometry.mapped_steps);
        let amounts = terrain.strokes().paint(SamplePoints::Grid { xs, zs });
        let painted = amounts.is_some() || !geometry.biomes.is_empty();
        // Grass reads the paint, and keeps off rock.
        let holed = geometry.caves.as_ref().filter(|caves| geometry.id.level == 0 && caves.holes.contains(&true));
        let paint = (painted || holed.is_some()).then(|| {
            let palette = landscape.world.palette();
            let laid = |index: usize| {
                let place = DVec2::new((index % xs.len()) as f64, (index / xs.len()) as f64) / (xs.len() - 1) as f64;
                if holed.is_some_and(|caves| caves.has_hole_at(place)) {
                    return palette.colour_of(Material::Rock as usize).extend(1.0);
                }
                let biome =
                    geometry.biomes.get(index).map_or(Vec4::ZERO, |colour| Vec4::from(colour.map(f32::from)) / 255.0);
                let paint = amounts.as_ref().map_or(Vec4::ZERO, |amounts| palette.painted(&amounts[index]));
                biome * (1.0 - paint.w) + paint
            };
            upload((0..xs.len() * zs.len()).map(laid).collect())
        });
        let views = [
            &geometry.height_map,
            &geometry.surface_map,
            canopy.as_ref().unwrap_or(&gpu.blank),
            paint.as_ref().unwrap_or(&gpu.blank),
            geometry.water.as_ref().map_or(&gpu.blank, |water| &water.map),
            geometry.road_map.as_ref().unwrap_or(&gpu.blank),
        ];
        Self { bindings: bind(views), painted, geometry }
    }

    /// About how much memory it takes, here and on the graphics card.
    pub fn bytes(&self) -> usize {
        let TileGeometry {
            mapped_steps: steps, heights, levels, grounds, water, road_map, biomes, caves, blocks, ..
        } = &*self.geometry;
        let per_sample =
            4 + 4 * (usize::from(self.painted) + usize::from(road_map.is_some())) + 8 * usize::from(water.is_some());
        let in_space = caves.as_ref().map_or(0, |mesh| mesh.bytes) + blocks.as_ref().map_or(0, |mesh| mesh.bytes);
        in_space
            + (heights.len() + levels.len()) * 16
            + grounds.len() * 24
            + biomes.len() * 4
            + (steps + 1).pow(2) * per_sample
    }
}

//! Samples the land for one tile, and builds its shape: heights, normals, water, roads, and any cliffs, caves or
//! blocks.

use super::{
    draw_data::{GeometryData, HeightTexels, Texel},
    quadtree::TileId,
    shown::PreparedWorld,
    tile_blocks::TileBlocks,
    tile_caves::TileCaves,
    tile_cliffs::TileCliffs,
    tile_collision::TileCollision,
    tile_lines::{MAPPED_FROM, TileLines},
    tile_samples::TileSamples,
    tile_water::TileWater,
    uploaded::Uploaded,
};
use glam::DVec2;
use timberline_core::{
    colour::{pack_rgba8, to_unorm8},
    math::{fast_max, lerp, min_max},
};
use timberline_terrain::{
    Terrain,
    area::axis,
    cliffs::CliffMesh,
    earthworks::paving::RoadSurface,
    heightfield::{Heightfield, height_in_quad},
};
use timberline_world::forest::distribution::{GrowthSite, PackedSite};

/// The steps between samples along a tile's side in the quick pass after an edit, if there are too few cores for
/// [`COARSE_STEPS`].
pub const COARSEST_STEPS: usize = 16;
/// The steps along the side of a draft, which is shown until the finished tile is ready.
pub const COARSE_STEPS: usize = 32;
/// The steps along the side of a finished tile.
pub const FINE_STEPS: usize = 128;

/// The most steps along a side of the canopy map.
pub const CANOPY_STEPS: usize = 64;

/// A tile can be drawn with every vertex of its grid, with every second or with every fourth.
pub const STRIDES: [usize; 3] = [1, 2, 4];

/// The index of the whole tile in an array that first has an entry for each of its four quarters.
pub const WHOLE_TILE: usize = 4;

/// For each of the [`STRIDES`], the largest error in height in metres: in each quarter, then in the whole tile.
type StrideErrors = [[f32; 5]; STRIDES.len()];

/// All of a tile that depends on the land alone.
#[derive(PartialEq)]
pub struct TileGeometry {
    pub id: TileId,
    /// The steps that were asked for, which tell a draft from a finished tile.
    pub steps: usize,
    /// The steps at which the land was sampled. They are fewer than `steps` only in a world of blocks.
    pub(super) sampled_steps: usize,
    /// The number of quads along a side of the mesh.
    pub quads: usize,
    /// The lowest and the highest height of the ground, its water, its caves and its blocks.
    pub height_range: (f32, f32),
    pub stride_errors: StrideErrors,
    /// For each vertex: its height, and the height of the parent tile's mesh there.
    heights: Vec<[f32; 2]>,
    /// For each vertex: the height of a river or lake over it. The list is empty if the tile is dry.
    water_levels: Vec<Option<f32>>,
    /// A tile has this on drained land, and near a placed lake or river.
    pub water: Option<TileWater>,
    /// The streams and roads that are too narrow for the tile's maps, and the waterfalls, if there are any.
    pub lines: Option<TileLines>,
    /// A tile has this where a cave or an arch touches it.
    pub caves: Option<TileCaves>,
    /// A tile has this where a wall of bare rock is too steep for its heights to show.
    pub cliffs: Option<TileCliffs>,
    /// A tile has this in a world of blocks. Its smooth ground is then not drawn, and serves only for picking and for
    /// standing props on.
    pub blocks: Option<TileBlocks>,
    pub has_road_map: bool,
    /// For each sample: the biomes' premultiplied colour, and their share. The list is empty away from any biome.
    pub(super) biome_colours: Vec<Texel>,
    /// The conditions for trees at each texel of the canopy map.
    pub(super) growth_sites: Vec<PackedSite>,
    /// A tile has these in a world that has masks or materials. Blocks read only the colour of water from them.
    pub samples: Option<TileSamples>,
    pub data: Uploaded<GeometryData>,
}

/// The indices of evenly spaced samples in a grid of `steps` a side, which make a grid of `kept` steps a side.
fn subsampled(steps: usize, kept: usize) -> impl Iterator<Item = usize> {
    (0..=kept).flat_map(move |row| (0..=kept).map(move |column| (row * (steps + 1) + column) * (steps / kept)))
}

/// Pairs each vertex's height with the height of the parent tile's mesh, which has only the even rows and columns.
fn with_parent_heights(heights: &[f32], quads: usize) -> Vec<[f32; 2]> {
    let pair = |(index, &height): (usize, &f32)| {
        // A vertex in an odd row or column lies on an edge of the parent's mesh, or on its diagonal.
        let across = index % (quads + 1) % 2;
        let down = index / (quads + 1) % 2 * (quads + 1);
        [height, 0.5 * (heights[index + across - down] + heights[index + down - across])]
    };
    heights.iter().enumerate().map(pair).collect()
}

/// How far the mesh at `stride` lies from the mesh at half that stride: in each quarter, then in the whole tile.
fn errors_of_stride(heights: &[f32], quads: usize, stride: usize) -> [f32; 5] {
    let mut errors = [0.0; 5];
    if stride == 1 {
        return errors;
    }
    let side = quads + 1;
    let half = stride / 2;
    for row in (0..quads).step_by(stride) {
        for column in (0..quads).step_by(stride) {
            let first = row * side + column;
            let corners = [0, stride, stride * side, stride * side + stride].map(|step| heights[first + step]);
            let quarter = &mut errors[2 * row / quads * 2 + 2 * column / quads];
            for (step, s, t) in [(half, 0.5, 0.0), (half * side, 0.0, 0.5), (half * side + half, 0.5, 0.5)] {
                *quarter = fast_max(*quarter, (height_in_quad(corners, s, t) - heights[first + step]).abs());
            }
        }
    }
    errors[WHOLE_TILE] = min_max(&errors).1;
    errors
}

/// Estimates each stride's error as its own, plus half that of the next finer stride.
fn stride_errors(heights: &[f32], quads: usize) -> StrideErrors {
    let mut errors = STRIDES.map(|stride| errors_of_stride(heights, quads, stride));
    for index in 1..errors.len() {
        errors[index] = std::array::from_fn(|part| errors[index][part] + 0.5 * errors[index - 1][part]);
    }
    errors
}

fn height_texels(heights: &[[f32; 2]], water_levels: &[Option<f32>]) -> HeightTexels {
    if water_levels.is_empty() {
        return HeightTexels::Dry(heights.to_vec());
    }
    let texel = |(&[own, parent], level): (&[f32; 2], &Option<f32>)| {
        [own, parent, level.unwrap_or(0.0), level.is_none().into()]
    };
    HeightTexels::Wet(heights.iter().zip(water_levels).map(texel).collect())
}

fn surface_map(field: &Heightfield) -> Vec<u32> {
    let [xs, _, zs] = &field.normals;
    let signed = |value: &f32| u32::from(to_unorm8(value * 0.5 + 0.5));
    (xs.iter().zip(zs).zip(&field.ridges).zip(&field.moisture))
        .map(|(((x, z), ridge), &moisture)| {
            (signed(x) | signed(z) << 8 | signed(ridge) << 16 | u32::from(to_unorm8(moisture)) << 24).to_le()
        })
        .collect()
}

/// Returns an empty map if no road is wide enough to show in one.
fn road_map(terrain: &Terrain, field: &Heightfield) -> Vec<Texel> {
    /// The map holds distances from a road's edge of up to this many samples.
    const REACH: f32 = 2.0;
    let surfaces = terrain.earthworks().paving(field.points(), REACH * field.spacing, MAPPED_FROM * field.spacing);
    let encode = |road: &RoadSurface| {
        let inside = (1.0 - road.across) * road.half_width / (REACH * field.spacing);
        pack_rgba8(road.colour_with_tracks(field.spacing), 0.5 + 0.5 * inside)
    };
    surfaces.map_or_else(Vec::new, |surfaces| surfaces.iter().map(encode).collect())
}

impl TileGeometry {
    /// `terrain` is the prepared world's own, or a draft of it.
    pub(super) fn build(prepared: &PreparedWorld, terrain: &Terrain, id: TileId, steps: usize) -> Self {
        let PreparedWorld { uploader, landscape, quality, voxelizer, .. } = prepared;
        let draft_cells = (steps < FINE_STEPS).then_some(steps);
        let build_blocks = |voxelizer| TileBlocks::build(prepared, voxelizer, terrain, id, draft_cells);
        let (blocks, block_data) = voxelizer.as_ref().map(build_blocks).unzip();
        let is_smooth = blocks.is_none();

        let sampled_steps = if is_smooth { steps } else { COARSEST_STEPS.min(steps / 2) };
        let spacing = id.side() / sampled_steps as f64;
        // The normals need one more sample on each side.
        let [xs, zs] = id.area().min.to_array().map(|first| axis(first - spacing, spacing, sampled_steps + 3));
        let field = Heightfield::sample(&terrain.simplified(spacing), &xs, &zs, [spacing; 2]);
        let quads = quality.budget().quads.min(sampled_steps);
        let vertices = || subsampled(sampled_steps, quads);
        let own_heights: Vec<f32> = vertices().map(|index| field.heights[index]).collect();
        let heights = with_parent_heights(&own_heights, quads);

        let sea_level = landscape.world.sea.surface();
        let (water, water_map) = (!field.runoff.is_empty()).then(|| TileWater::build(&field, quads, sea_level)).unzip();
        let level_at = |index: usize| field.runoff[index].is_wet().then_some(field.runoff[index].level);
        let is_wet = water.as_ref().is_some_and(|water| !water.patches.is_empty());
        let water_levels: Vec<_> = if is_wet { vertices().map(level_at).collect() } else { Vec::new() };

        let build_caves = || TileCaves::build(prepared, terrain, id, quads, &heights);
        let (caves, cave_data) = is_smooth.then(build_caves).flatten().unzip();
        let has_cliffs = is_smooth && steps >= COARSE_STEPS;
        let build_cliffs = || CliffMesh::new(terrain, landscape.solid.as_ref(), &field, sampled_steps / quads);
        let cliff_mesh = has_cliffs.then(build_cliffs).flatten();
        let (cliffs, cliff_data) = cliff_mesh.map(|mesh| TileCliffs::pack(&mesh, &field, quads, &heights)).unzip();
        let (lines, line_quads) = is_smooth.then(|| TileLines::build(terrain, id, &field)).flatten().unzip();
        let (height_texels, block_faces) = match block_data {
            Some(data) => (HeightTexels::BlockColumns(data.columns), data.faces),
            None => (height_texels(&heights, &water_levels), Vec::new()),
        };
        let data = GeometryData {
            heights: height_texels,
            surface_map: if is_smooth { surface_map(&field) } else { Vec::new() },
            water_map: water_map.filter(|_| is_smooth).unwrap_or_default(),
            road_map: if is_smooth { road_map(terrain, &field) } else { Vec::new() },
            lines: line_quads.unwrap_or_default(),
            caves: cave_data.unwrap_or_default(),
            cliffs: cliff_data.unwrap_or_default(),
            block_faces,
        };

        let other_ranges =
            [caves.as_ref().map(|caves| caves.height_range), blocks.as_ref().map(|blocks| blocks.height_range)];
        let union = |(low, high): (f32, f32), other: (f32, f32)| (low.min(other.0), high.max(other.1));
        let (low, high) = other_ranges.into_iter().flatten().fold(min_max(&own_heights), union);
        let biome_colours = landscape.painter().biome_colours(&field);
        let canopy_samples = subsampled(sampled_steps, sampled_steps.min(CANOPY_STEPS));
        Self {
            id,
            steps,
            sampled_steps,
            quads,
            height_range: (low, water_levels.iter().flatten().fold(high, |high, &level| fast_max(high, level))),
            stride_errors: stride_errors(&own_heights, quads),
            heights,
            water_levels,
            water,
            lines,
            caves,
            cliffs,
            blocks,
            has_road_map: !data.road_map.is_empty(),
            biome_colours: biome_colours
                .iter()
                .flatten()
                .map(|colour| pack_rgba8(colour.truncate(), colour.w))
                .collect(),
            growth_sites: canopy_samples.map(|index| GrowthSite::of(&field, index).into()).collect(),
            samples: landscape.world.has_masks_or_materials().then(|| TileSamples::new(&field)),
            data: uploader.upload(data),
        }
    }

    /// The distance between the samples of the land, in metres.
    pub(super) fn spacing(&self) -> f64 {
        self.id.side() / self.sampled_steps as f64
    }

    /// Where the camera can be. Only the finest tiles have this, and only if they have caves or blocks.
    pub fn collision(&self) -> Option<&TileCollision> {
        let of_caves = self.caves.as_ref().and_then(|caves| caves.collision.as_ref());
        of_caves.or(self.blocks.as_ref().and_then(|blocks| blocks.collision.as_ref()))
    }

    /// The indices of the four vertices of the quad under `point`, and the position in that quad from 0 to 1.
    fn quad_at(&self, point: DVec2) -> ([usize; 4], DVec2) {
        let in_grid = ((point - self.id.area().min) / self.id.side() * self.quads as f64)
            .clamp(DVec2::ZERO, DVec2::splat(self.quads as f64 - 1e-6));
        let first = in_grid.y as usize * (self.quads + 1) + in_grid.x as usize;
        ([0, 1, self.quads + 1, self.quads + 2].map(|step| first + step), in_grid.fract())
    }

    /// The highest level of a river or lake at any corner of the quad under `point`.
    pub fn water_at(&self, point: DVec2) -> Option<f32> {
        let (corners, _) = self.quad_at(point);
        corners.into_iter().filter_map(|corner| *self.water_levels.get(corner)?).reduce(fast_max)
    }

    /// The height of the drawn mesh at `point`. `morph` runs from 0 for this tile's own mesh to 1 for its parent's.
    pub fn height_at(&self, point: DVec2, morph: f32) -> f32 {
        let (corners, in_quad) = self.quad_at(point);
        let heights = corners.map(|corner| self.heights[corner]).map(|[own, parent]| lerp(own, parent, morph));
        height_in_quad(heights, in_quad.x as f32, in_quad.y as f32)
    }

    /// About how much memory the geometry takes, in the process and on the graphics card together.
    pub(super) fn bytes(&self) -> usize {
        let per_sample = 4 + 4 * usize::from(self.has_road_map) + 8 * usize::from(self.water.is_some());
        self.caves.as_ref().map_or(0, |caves| caves.bytes)
            + self.cliffs.as_ref().map_or(0, |cliffs| cliffs.bytes)
            + self.blocks.as_ref().map_or(0, |blocks| blocks.bytes)
            + (self.heights.len() + self.water_levels.len()) * 16
            + self.samples.as_ref().map_or(0, TileSamples::bytes)
            + size_of_val(&self.growth_sites[..])
            + size_of_val(&self.biome_colours[..])
            + (self.sampled_steps + 1).pow(2) * per_sample
    }
}

//! Turns any rectangle of a landscape into blocks. A column depends only on the world and its position, so neighbouring
//! rectangles match.

use super::{
    grid::{BlockGrid, BlockLattice, BlockRun, FULL_LIGHT, fill_air},
    inputs::BlockInputs,
    kinds::{AIR, BlockKinds, BlockMaterial, KindId, WATER},
    trees::{BlockTree, TreeRun, TreeSite},
};
use crate::{Landscape, forest::distribution::GrowthSite, surface::painter::GroundPainter};
use glam::{IVec2, Vec3};
use std::{collections::HashMap, ops::Range};
use timberline_core::{hash, math::lerp, simd::Simd};
use timberline_terrain::{
    Terrain,
    area::{Area, PointSubset},
    heightfield::Heightfield,
    masks::on_terrain::TerrainChannels,
    noise::Noise,
    solid::{cave_light::CaveLight, rock::RockNoise, volume::SampledVolume},
    strokes::Material,
};

/// The least and greatest depth of the dirt under the grass, in metres.
const DIRT_DEPTHS: [f32; 2] = [2.0, 5.0];
/// The width of the patches over which the dirt's depth varies, in metres.
const DIRT_PATCH_WIDTH: f64 = 23.0;

/// Far land uses coarser blocks than the artist chose. Its trees have trunks up to this block size, in metres.
const MAX_BLOCK_FOR_TRUNKS: f32 = 2.0;
/// Far land has individual trees up to this block size, in metres. In larger blocks, the forest is a canopy.
const MAX_BLOCK_FOR_TREES: f32 = 4.0;
/// The chance of a canopy block is the tree density times the number of tree cells in a column, capped at this.
const MAX_CELLS_PER_CANOPY_BLOCK: f32 = 1.4;

/// Daylight is quantised to this many steps, so that faces in similar light can be merged.
const LIGHT_STEPS: f32 = 20.0;

/// Makes the blocks of one world.
pub struct Voxelizer {
    pub kinds: BlockKinds,
    /// The lattice for the block size that the artist chose.
    pub lattice: BlockLattice,
    species: Vec<BlockTree>,
    rock_noise: RockNoise,
    bed_thickness: f32,
    dirt: Noise,
}

/// A rectangle of columns to voxelize, and what to include in it.
#[derive(Clone, Copy)]
pub struct VoxelRequest {
    /// The area to voxelize. Its edges must lie on block boundaries.
    pub area: Area,
    /// The block size in metres: the artist's size, or for far land, that size times a power of two.
    pub size: f32,
    pub with_trees: bool,
    pub with_water: bool,
    /// Whether to work out the daylight in caves. Without it, caves are fully lit.
    pub with_cave_light: bool,
}

/// The ground and water at the top of one column.
struct ColumnTop {
    /// The level just above the ground.
    ground: i32,
    /// The level just above the water, or `i32::MIN` on dry land.
    water: i32,
    /// The kind of the ground's top block.
    cover: KindId,
    /// The number of subsoil blocks under the top block.
    subsoil: i32,
    /// How many metres too deep the water is, because coarse blocks lower the bed.
    excess_depth: f32,
}

impl Voxelizer {
    pub fn new(inputs: &BlockInputs) -> Self {
        let kinds = BlockKinds::new(inputs);
        let size = inputs.size;
        let zero = inputs.sea_level.map_or(0.0, |level| (level / size).round() * size);
        let species = inputs.species.iter().zip(&kinds.trees).map(|((species, _), &ids)| BlockTree::new(species, ids));
        let bed_thickness = inputs.surface.rock.bed_thickness;
        Self {
            species: species.collect(),
            kinds,
            lattice: BlockLattice { size, zero },
            rock_noise: RockNoise::new(bed_thickness, inputs.seed),
            bed_thickness,
            dirt: Noise::perlin(DIRT_PATCH_WIDTH, hash::purpose(inputs.seed, "dirt")),
        }
    }

    pub fn of(landscape: &Landscape) -> Self {
        let materials = landscape.materials.all.iter().enumerate();
        let own_colours = materials.filter_map(|(index, material)| Some((index, material.own_colour()?))).collect();
        Self::new(&BlockInputs { own_colours, ..BlockInputs::of(&landscape.world) })
    }

    /// Whether a level lies in one of the stone's contrasting beds. Blocks that are thicker than a bed show none.
    pub fn is_strata_level(&self, lattice: BlockLattice, level: i32) -> bool {
        lattice.size <= self.bed_thickness && self.rock_noise.bed_at(lattice.centre_heights().height(level)) > 0.0
    }

    /// Splits a run of `kind` into its rock beds, and calls `visit` with the levels and kind of each. Only stone with
    /// strata has more than one part.
    pub fn for_each_bed(
        &self,
        lattice: BlockLattice,
        levels: Range<i32>,
        kind: KindId,
        mut visit: impl FnMut(Range<i32>, KindId),
    ) {
        let Some(strata) = self.kinds.strata_of(kind) else { return visit(levels, kind) };
        let mut from = levels.start;
        while from < levels.end {
            let is_pale = self.is_strata_level(lattice, from);
            let to = (from + 1..levels.end)
                .find(|&level| self.is_strata_level(lattice, level) != is_pale)
                .unwrap_or(levels.end);
            visit(from..to, if is_pale { strata } else { kind });
            from = to;
        }
    }

    /// Makes the blocks of a rectangle. `terrain` is the landscape's own terrain, or a draft of it.
    pub fn voxelize(&self, landscape: &Landscape, terrain: &Terrain, request: VoxelRequest) -> BlockGrid {
        let lattice = BlockLattice { size: request.size, ..self.lattice };
        let size = f64::from(request.size);
        let first = (request.area.min / size).round().as_ivec2();
        let counts = (request.area.size() / size).round().as_ivec2();
        // Sample two extra columns on each side: one for the grid's border, and one for the heightfield's own.
        let [xs, zs] = [0, 1].map(|along| {
            (first[along] - 2..first[along] + counts[along] + 2)
                .map(|at| (f64::from(at) + 0.5) * size)
                .collect::<Vec<_>>()
        });
        let field = Heightfield::sample(terrain, &xs, &zs, [size; 2]);
        let mut column_tops = self.column_tops(landscape, terrain, &field, lattice);
        let volume = landscape.solid.as_ref().and_then(|solid| {
            SampledVolume::new(solid, terrain, [&field.xs, &field.zs], lattice.centre_heights(), request.size)
        });
        let cave_light = volume
            .as_ref()
            .filter(|volume| request.with_cave_light && volume.cave_transition_count() > 0)
            .and_then(|volume| {
                if request.size > self.lattice.size && request.size >= CaveLight::FAR_STEP {
                    return Some(CaveLight::from_volume(volume, [field.xs[0], field.zs[0]].into()));
                }
                CaveLight::new(landscape.solid.as_ref()?, terrain, request.area.grown(size), request.size)
            });
        let mut tree_runs = match request.with_trees {
            false => Vec::new(),
            true if request.size <= self.lattice.size.max(MAX_BLOCK_FOR_TREES) => {
                self.trees(landscape, terrain, request.area.grown(size), lattice)
            }
            true => self.canopy(landscape, terrain, &field, volume.as_ref(), lattice, &mut column_tops),
        };
        tree_runs.sort_unstable();
        let decks = self.bridge_decks(terrain, &field, lattice);

        let sea = if landscape.world.sea.enabled && request.with_water { 0 } else { i32::MIN };
        let mut grid = BlockGrid::new(lattice, first, counts);
        grid.excess_depths = column_tops.iter().map(|column_top| column_top.excess_depth).collect();
        let mut tree_runs = tree_runs.into_iter().peekable();
        let mut runs = Vec::new();
        for (index, column_top) in column_tops.iter().enumerate() {
            let column = first - 1 + IVec2::new((index % field.xs.len()) as i32, (index / field.xs.len()) as i32);
            let light = |gap: &Range<i32>| {
                let y = lattice.height(gap.start).midpoint(lattice.height(gap.end));
                let daylight = cave_light
                    .as_ref()
                    .map_or(1.0, |cave_light| cave_light.daylight(lattice.centre(column), y, Vec3::ZERO));
                let stepped = (daylight.sqrt() * LIGHT_STEPS).round() / LIGHT_STEPS;
                (stepped * f32::from(FULL_LIGHT)) as u8
            };
            runs.clear();
            let flips = volume.as_ref().map(|volume| volume.transitions(index));
            let surface_level = lattice.level_above(field.heights[index]);
            let (top, caves) =
                flips.and_then(<[i32]>::split_last).map_or((surface_level, &[][..]), |(top, caves)| (top + 1, caves));
            let kind = &self.kinds[column_top.cover];
            for &[floor, ceiling] in caves.as_chunks().0 {
                let gap = floor + 1..ceiling + 1;
                let light = light(&gap);
                if gap.start == surface_level {
                    self.push_ground_runs(column_top, &mut runs);
                }
                runs.push(BlockRun { top: gap.start, kind: kind.bedrock, light: 0 });
                let water = if gap.start == surface_level && request.with_water { column_top.water } else { sea };
                runs.push(BlockRun { top: water.min(gap.end), kind: WATER, light });
                runs.push(BlockRun { top: gap.end, kind: AIR, light });
            }
            if top == surface_level {
                self.push_ground_runs(column_top, &mut runs);
            } else {
                runs.push(BlockRun { top, kind: kind.bedrock, light: 0 });
            }
            // The sea also fills a cut that is open to the sky.
            let flood = if top < surface_level { sea } else { i32::MIN };
            let water = if request.with_water { column_top.water.max(flood) } else { i32::MIN };
            runs.extend([BlockRun { top: water, kind: WATER, light: FULL_LIGHT }, BlockRun::SKY]);
            // Each run must start where the last one ended.
            (1..runs.len()).for_each(|at| runs[at].top = runs[at].top.max(runs[at - 1].top));

            if let Some(&(top, kind)) = decks.get(&index) {
                fill_air(&mut runs, top - 1..top, kind);
            }
            while let Some(tree) = tree_runs.next_if(|tree| tree.row_and_column <= [column.y, column.x]) {
                if tree.row_and_column == [column.y, column.x] {
                    fill_air(&mut runs, tree.levels[0]..tree.levels[1], tree.kind);
                }
            }
            grid.push(&runs);
        }
        grid
    }

    /// The level just above the deck of a bridge, and the deck's kind of block, by the index of each column under one.
    fn bridge_decks(
        &self,
        terrain: &Terrain,
        field: &Heightfield,
        lattice: BlockLattice,
    ) -> HashMap<usize, (i32, KindId)> {
        let mut decks = HashMap::new();
        for road in terrain.earthworks().roads_in(field.points().area()) {
            let Some(kind) = self.kinds.nearest_road(road.settings.colour.srgb()) else { continue };
            // A deck is widened until its blocks meet face to face, whichever way it runs.
            let levels = road.deck_levels(field.points(), lattice.size * std::f32::consts::FRAC_1_SQRT_2);
            decks.extend(levels.into_iter().map(|(index, level)| (index, (lattice.level_above(level), kind))));
        }
        decks
    }

    fn push_ground_runs(&self, column_top: &ColumnTop, runs: &mut Vec<BlockRun>) {
        let kind = &self.kinds[column_top.cover];
        let layers = [(1 + column_top.subsoil, kind.bedrock), (1, kind.subsoil), (0, column_top.cover)];
        runs.extend(layers.map(|(depth, kind)| BlockRun { top: column_top.ground - depth, kind, light: 0 }));
    }

    fn column_tops(
        &self,
        landscape: &Landscape,
        terrain: &Terrain,
        field: &Heightfield,
        lattice: BlockLattice,
    ) -> Vec<ColumnTop> {
        // Leave out leaf litter, which would darken the grass toward another band's colour.
        let painter = landscape.painter();
        let painter =
            GroundPainter { terrain, palette: painter.palette.with_litter(0.0, Default::default()), ..painter };
        let (colours, weights) = painter.colours_and_weights(field);
        let roads = terrain.earthworks().paving(field.points(), field.spacing, 0.0).unwrap_or_default();
        let dirt = self.dirt.values(Simd::best(), field.points());
        let sea = &landscape.world.sea;
        let column_top = |index: usize| {
            let height = field.heights[index];
            let inland = field.runoff.get(index).filter(|runoff| runoff.is_wet());
            // Skip a stream that is much narrower than a block, because it would become a chain of ponds.
            let inland = inland.filter(|runoff| runoff.half_width > 0.3 * lattice.size);
            let sea_top = (height < sea.surface()).then_some(0);
            let water = sea_top.max(inland.map(|runoff| lattice.level_above(runoff.level)));
            let ground = lattice.level_above(height).min(water.map_or(i32::MAX, |water| water - 1));

            let heaviest =
                (0..weights[index].len()).max_by_key(|&material| weights[index][material].max(0.0).to_bits());
            let mut cover =
                self.kinds.nearest_ground(heaviest.unwrap_or(Material::Rock as usize), colours[index].into());
            let paving = roads.get(index).filter(|paving| paving.coverage(field.spacing) > 0.4);
            cover = paving.and_then(|paving| self.kinds.nearest_road(paving.colour)).unwrap_or(cover);
            if water.is_some() && self.kinds[cover].material == BlockMaterial::Turf {
                cover = self.kinds[cover].subsoil;
            }
            let depth = lerp(DIRT_DEPTHS[0], DIRT_DEPTHS[1], (0.5 + 0.7 * dirt[index]).clamp(0.0, 1.0));
            let subsoil = ((depth / lattice.size + 0.5) as i32).max((lattice.size == self.lattice.size).into());
            let true_bed = |water: i32| height.min(lattice.height(water) - self.lattice.size);
            let is_coarse = lattice.size > self.lattice.size;
            let excess_depth =
                water.filter(|_| is_coarse).map_or(0.0, |water| true_bed(water) - lattice.height(ground));
            ColumnTop { ground, water: water.unwrap_or(i32::MIN), cover, subsoil, excess_depth }
        };
        (0..field.heights.len()).map(column_top).collect()
    }

    /// The runs of the trees in `area` and in the cells around it, so that a crown is whole across any border.
    fn trees(&self, landscape: &Landscape, terrain: &Terrain, area: Area, lattice: BlockLattice) -> Vec<TreeRun> {
        let reach = self.species.iter().map(|species| species.reach).fold(0.0, f32::max) * BlockTree::MAX_RADIUS_FACTOR
            + 2.5 * lattice.size;
        let trees = landscape.trees_within(terrain, area.grown(reach.into()));
        let middles: PointSubset = trees.iter().map(|tree| lattice.centre(lattice.column_at(tree.base_xz()))).collect();
        let mut runs = Vec::new();
        for (tree, ground) in trees.iter().zip(terrain.heights(middles.points())) {
            let site = TreeSite {
                column: lattice.column_at(tree.base_xz()),
                base_level: lattice.level_above(ground),
                scale: tree.scale * landscape.model_registry.growth_form(tree).relative_height(),
                has_trunk: lattice.size <= self.lattice.size.max(MAX_BLOCK_FOR_TRUNKS),
            };
            self.species[tree.model].voxelize(&site, lattice, &mut runs);
        }
        runs
    }

    /// The runs of a far forest's canopy: leaf blocks, scattered as densely as the trees would be. Where a block is
    /// much taller than a tree, the leaves replace the ground's top block.
    fn canopy(
        &self,
        landscape: &Landscape,
        terrain: &Terrain,
        field: &Heightfield,
        volume: Option<&SampledVolume>,
        lattice: BlockLattice,
        column_tops: &mut [ColumnTop],
    ) -> Vec<TreeRun> {
        let colour = |&(wood, leaves): &(KindId, Option<KindId>)| self.kinds[leaves.unwrap_or(wood)].colour;
        let colours: Vec<_> = self.kinds.trees.iter().map(colour).collect();
        let sites: Vec<_> = (0..column_tops.len()).map(|index| GrowthSite::of(field, index)).collect();
        let canopy =
            landscape.forest_placer.canopy(terrain, &TerrainChannels::of_field(terrain, field), &sites, &colours);
        let per_cell = (lattice.size / landscape.world.forest.cell_size).powi(2).min(MAX_CELLS_PER_CANOPY_BLOCK);
        let mut runs = Vec::new();
        for (index, (canopy, column_top)) in canopy.into_iter().zip(column_tops).enumerate() {
            let column = lattice.column_at([field.xs[index % field.xs.len()], field.zs[index / field.xs.len()]].into());
            let draw = hash::unit(hash::mix(hash::cell(0xca0b, column.x as u32, column.y as u32)));
            let is_on_surface =
                volume.is_none_or(|volume| volume.transitions(index).last() == Some(&(column_top.ground - 1)));
            if draw >= canopy.w * per_cell || column_top.water > column_top.ground || !is_on_surface {
                continue;
            }
            let Some(leaves) = self.kinds.nearest_leaves(canopy.truncate() / canopy.w) else { continue };
            let BlockMaterial::Leaves(species) = self.kinds[leaves].material else { continue };
            match (self.species[species].height() / lattice.size + 0.3) as i32 {
                0 => column_top.cover = leaves,
                height => runs.push(TreeRun::leaves(column, column_top.ground..column_top.ground + height, leaves)),
            }
        }
        runs
    }
}

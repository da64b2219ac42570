//! Lays the blocks of any rectangle. A column depends on the world and its place alone, so rectangles meet.

use super::{
    grid::{BlockGrid, BlockLattice, BlockRun, FULL_LIGHT, fill_air},
    inputs::BlockInputs,
    kinds::{AIR, BlockKinds, BlockMaterial, KindId, WATER},
    trees::{BlockSite, BlockTree, TreeRun},
};
use crate::{Landscape, World, forest::distribution::GrowthSite, surface::painter::GroundPainter};
use glam::{IVec2, Vec3};
use std::ops::Range;
use timberline_core::{hash, math::lerp, simd::Simd};
use timberline_terrain::{
    Terrain,
    area::{Area, PointSubset},
    heightfield::Heightfield,
    noise::Noise,
    solid::{cave_light::CaveLight, rock::RockNoise, volume::SampledVolume},
    strokes::Material,
};

/// The dirt under the grass is between these depths, over patches of this width, in metres.
const DIRT_DEPTHS: [f32; 2] = [2.0, 5.0];
const DIRT_PATCHES: f64 = 23.0;

/// In blocks that stand in for smaller ones: trees have trunks up to the first size in metres, and come from their
/// cells up to the second. Larger ones are a canopy.
const LARGEST_TRUNK: f32 = 2.0;
const LARGEST_SINGLE_TREE: f32 = 4.0;
/// A canopy has at most this many blocks for each cell with a tree.
const DENSEST_CANOPY: f32 = 1.4;

/// Daylight comes in this many steps, so that faces in like light can be merged.
const LIGHT_STEPS: f32 = 20.0;

/// The blocks of one world.
pub struct Voxelizer {
    pub kinds: BlockKinds,
    /// Of the size that the artist chose.
    pub lattice: BlockLattice,
    species: Vec<BlockTree>,
    rock_noise: RockNoise,
    bed_thickness: f32,
    dirt: Noise,
}

/// Some columns, and what to put in them.
#[derive(Clone, Copy)]
pub struct VoxelRequest {
    /// Its edges lie between blocks.
    pub area: Area,
    /// In metres: the artist's, or for far land, that times a power of two.
    pub size: f32,
    pub with_trees: bool,
    pub with_water: bool,
    /// Whether caves are dark.
    pub with_cave_light: bool,
}

/// The top of one column.
struct Topping {
    /// The level over the ground, and over its water.
    ground: i32,
    water: i32,
    cover: KindId,
    subsoil: i32,
    shoal: f32,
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
            dirt: Noise::perlin(DIRT_PATCHES, hash::purpose(inputs.seed, "dirt")),
        }
    }

    pub fn of_world(world: &World) -> Self {
        Self::new(&BlockInputs::of(world))
    }

    /// Whether a level lies in a paler bed of the stone.
    pub fn is_pale(&self, lattice: BlockLattice, level: i32) -> bool {
        lattice.size <= self.bed_thickness && self.rock_noise.bed_at(lattice.middles().height(level)) > 0.0
    }

    /// Calls `visit` with each part of a run that is of one kind. Only stone has more than one.
    pub fn each_bed(
        &self,
        lattice: BlockLattice,
        levels: Range<i32>,
        kind: KindId,
        mut visit: impl FnMut(Range<i32>, KindId),
    ) {
        let Some(strata) = self.kinds.strata_of(kind) else { return visit(levels, kind) };
        let mut from = levels.start;
        while from < levels.end {
            let is_pale = self.is_pale(lattice, from);
            let to =
                (from + 1..levels.end).find(|&level| self.is_pale(lattice, level) != is_pale).unwrap_or(levels.end);
            visit(from..to, if is_pale { strata } else { kind });
            from = to;
        }
    }

    /// `terrain` is the landscape's, or a draft of it.
    pub fn lay(&self, landscape: &Landscape, terrain: &Terrain, order: VoxelRequest) -> BlockGrid {
        let lattice = BlockLattice { size: order.size, ..self.lattice };
        let size = f64::from(order.size);
        let first = (order.area.min / size).round().as_ivec2();
        let counts = (order.area.size() / size).round().as_ivec2();
        // The field's own ring lies outside the grid's.
        let [xs, zs] = [0, 1].map(|along| {
            (first[along] - 2..first[along] + counts[along] + 2)
                .map(|at| (f64::from(at) + 0.5) * size)
                .collect::<Vec<_>>()
        });
        let field = Heightfield::sample(terrain, &xs, &zs, [size; 2]);
        let mut toppings = self.toppings(landscape, terrain, &field, lattice);
        let volume = landscape.solid.as_ref().and_then(|solid| {
            SampledVolume::new(solid, terrain, [&field.xs, &field.zs], lattice.middles(), order.size)
        });
        let cave_light =
            volume.as_ref().filter(|volume| order.with_cave_light && volume.cave_flips() > 0).and_then(|volume| {
                if order.size > self.lattice.size && order.size >= CaveLight::FAR_STEP {
                    return Some(CaveLight::within(volume, [field.xs[0], field.zs[0]].into()));
                }
                CaveLight::new(landscape.solid.as_ref()?, terrain, order.area.grown(size), order.size)
            });
        let mut planted = match order.with_trees {
            false => Vec::new(),
            true if order.size <= self.lattice.size.max(LARGEST_SINGLE_TREE) => {
                self.trees(landscape, terrain, order.area.grown(size), lattice)
            }
            true => self.canopy(landscape, terrain, &field, volume.as_ref(), lattice, &mut toppings),
        };
        planted.sort_unstable();

        let sea = if landscape.world.sea.enabled && order.with_water { 0 } else { i32::MIN };
        let mut grid = BlockGrid::new(lattice, first, counts);
        grid.shoals = toppings.iter().map(|topping| topping.shoal).collect();
        let mut planted = planted.into_iter().peekable();
        let mut runs = Vec::new();
        for (index, topping) in toppings.iter().enumerate() {
            let column = first - 1 + IVec2::new((index % field.xs.len()) as i32, (index / field.xs.len()) as i32);
            let light = |gap: &Range<i32>| {
                let y = lattice.height(gap.start).midpoint(lattice.height(gap.end));
                let daylight = cave_light
                    .as_ref()
                    .map_or(1.0, |cave_light| cave_light.daylight(lattice.middle(column), y, Vec3::ZERO));
                let stepped = (daylight.sqrt() * LIGHT_STEPS).round() / LIGHT_STEPS;
                (stepped * f32::from(FULL_LIGHT)) as u8
            };
            runs.clear();
            let flips = volume.as_ref().map(|volume| volume.flips(index));
            let natural = lattice.level_over(field.heights[index]);
            let (top, caves) =
                flips.and_then(<[i32]>::split_last).map_or((natural, &[][..]), |(top, caves)| (top + 1, caves));
            let kind = &self.kinds[topping.cover];
            for &[floor, ceiling] in caves.as_chunks().0 {
                let gap = floor + 1..ceiling + 1;
                let light = light(&gap);
                if gap.start == natural {
                    self.lay_ground(topping, &mut runs);
                }
                runs.push(BlockRun { top: gap.start, kind: kind.bedrock, light: 0 });
                let water = if gap.start == natural && order.with_water { topping.water } else { sea };
                runs.push(BlockRun { top: water.min(gap.end), kind: WATER, light });
                runs.push(BlockRun { top: gap.end, kind: AIR, light });
            }
            if top == natural {
                self.lay_ground(topping, &mut runs);
            } else {
                runs.push(BlockRun { top, kind: kind.bedrock, light: 0 });
            }
            // The sea also fills a cut that is open to the sky.
            let flood = if top < natural { sea } else { i32::MIN };
            let water = if order.with_water { topping.water.max(flood) } else { i32::MIN };
            runs.extend([BlockRun { top: water, kind: WATER, light: FULL_LIGHT }, BlockRun::SKY]);
            // Each run must start where the last one ended.
            (1..runs.len()).for_each(|at| runs[at].top = runs[at].top.max(runs[at - 1].top));

            while let Some(tree) = planted.next_if(|tree| tree.place <= [column.y, column.x]) {
                if tree.place == [column.y, column.x] {
                    fill_air(&mut runs, tree.levels[0]..tree.levels[1], tree.kind);
                }
            }
            grid.push(&runs);
        }
        grid
    }

    fn lay_ground(&self, topping: &Topping, runs: &mut Vec<BlockRun>) {
        let kind = &self.kinds[topping.cover];
        let layers = [(1 + topping.subsoil, kind.bedrock), (1, kind.subsoil), (0, topping.cover)];
        runs.extend(layers.map(|(depth, kind)| BlockRun { top: topping.ground - depth, kind, light: 0 }));
    }

    fn toppings(
        &self,
        landscape: &Landscape,
        terrain: &Terrain,
        field: &Heightfield,
        lattice: BlockLattice,
    ) -> Vec<Topping> {
        // Litter would darken the grass toward another band's colour.
        let painter = landscape.painter();
        let painter = GroundPainter { terrain, palette: painter.palette.with_litter(0.0), ..painter };
        let (colours, weights) = (painter.colours(field), painter.weights(field));
        let pavings = terrain.earthworks().paving(field.places(), field.spacing, 0.0).unwrap_or_default();
        let dirt = self.dirt.values(Simd::best(), field.places());
        let sea = &landscape.world.sea;
        let topping = |index: usize| {
            let height = field.heights[index];
            let inland = field.runoff.get(index).filter(|runoff| runoff.is_wet());
            // Large blocks of a small stream would be a chain of ponds.
            let inland = inland.filter(|runoff| runoff.half_width > 0.3 * lattice.size);
            let of_sea = (height < sea.surface()).then_some(0);
            let water = of_sea.max(inland.map(|runoff| lattice.level_over(runoff.level)));
            let ground = lattice.level_over(height).min(water.map_or(i32::MAX, |water| water - 1));

            let heaviest =
                (0..weights[index].len()).max_by_key(|&material| weights[index][material].max(0.0).to_bits());
            let mut cover = self.kinds.cover(heaviest.unwrap_or(Material::Rock as usize), colours[index].into());
            let paving = pavings.get(index).filter(|paving| paving.cover(field.spacing) > 0.4);
            cover = paving.and_then(|paving| self.kinds.road(paving.colour)).unwrap_or(cover);
            if water.is_some() && self.kinds[cover].stuff == BlockMaterial::Turf {
                cover = self.kinds[cover].subsoil;
            }
            let depth = lerp(DIRT_DEPTHS[0], DIRT_DEPTHS[1], (0.5 + 0.7 * dirt[index]).clamp(0.0, 1.0));
            let subsoil = ((depth / lattice.size + 0.5) as i32).max((lattice.size == self.lattice.size).into());
            let true_bed = |water: i32| height.min(lattice.height(water) - self.lattice.size);
            let stands_in = lattice.size > self.lattice.size;
            let shoal = water.filter(|_| stands_in).map_or(0.0, |water| true_bed(water) - lattice.height(ground));
            Topping { ground, water: water.unwrap_or(i32::MIN), cover, subsoil, shoal }
        };
        (0..field.heights.len()).map(topping).collect()
    }

    /// Asks the tree cells of `area` and those around it, so a crown is whole across any border.
    fn trees(&self, landscape: &Landscape, terrain: &Terrain, area: Area, lattice: BlockLattice) -> Vec<TreeRun> {
        let reach = self.species.iter().map(|species| species.reach).fold(0.0, f32::max) * BlockTree::SPREAD
            + 2.5 * lattice.size;
        let trees = landscape.trees_within(terrain, area.grown(reach.into()));
        let middles: PointSubset = trees.iter().map(|tree| lattice.middle(lattice.column_at(tree.foot()))).collect();
        let mut runs = Vec::new();
        for (tree, ground) in trees.iter().zip(terrain.heights(middles.places())) {
            let site = BlockSite {
                column: lattice.column_at(tree.foot()),
                foot: lattice.level_over(ground),
                scale: tree.scale,
                has_trunk: lattice.size <= self.lattice.size.max(LARGEST_TRUNK),
            };
            self.species[tree.model].grow(&site, lattice, &mut runs);
        }
        runs
    }

    /// Blocks of leaves, as many as there would be trees. One that is taller than a tree takes the ground's place.
    fn canopy(
        &self,
        landscape: &Landscape,
        terrain: &Terrain,
        field: &Heightfield,
        volume: Option<&SampledVolume>,
        lattice: BlockLattice,
        toppings: &mut [Topping],
    ) -> Vec<TreeRun> {
        let colour = |&(wood, leaves): &(KindId, Option<KindId>)| self.kinds[leaves.unwrap_or(wood)].colour;
        let colours: Vec<_> = self.kinds.trees.iter().map(colour).collect();
        let grounds: Vec<_> = (0..toppings.len()).map(|index| GrowthSite::of(field, index)).collect();
        let canopy = landscape.forest_placer.canopy(terrain, field.places(), &grounds, &colours);
        let per_cell = (lattice.size / landscape.world.forest.cell_size).powi(2).min(DENSEST_CANOPY);
        let mut runs = Vec::new();
        for (index, (canopy, topping)) in canopy.into_iter().zip(toppings).enumerate() {
            let column = lattice.column_at([field.xs[index % field.xs.len()], field.zs[index / field.xs.len()]].into());
            let luck = hash::unit(hash::mix(hash::cell(0xca0b, column.x as u32, column.y as u32)));
            let is_firm = volume.is_none_or(|volume| volume.flips(index).last() == Some(&(topping.ground - 1)));
            if luck >= canopy.w * per_cell || topping.water > topping.ground || !is_firm {
                continue;
            }
            let Some(leaves) = self.kinds.leaves(canopy.truncate() / canopy.w) else { continue };
            let BlockMaterial::Leaves(species) = self.kinds[leaves].stuff else { continue };
            match (self.species[species].height() / lattice.size + 0.3) as i32 {
                0 => topping.cover = leaves,
                height => runs.push(TreeRun::leaves(column, topping.ground..topping.ground + height, leaves)),
            }
        }
        runs
    }
}

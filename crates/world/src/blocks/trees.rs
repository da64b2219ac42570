//! Turns a tree into blocks: a column of wood, and leaves wherever its crown reaches.

use super::{grid::BlockLattice, kinds::KindId};
use crate::forest::species::Species;
use glam::{IVec2, Vec3};
use std::ops::Range;
use timberline_core::hash;
use timberline_models::tree::{
    crown::CrownEnvelope,
    form::{Crown, CrownShape, LeafShape},
};

/// A crown keeps its radius up to this many metres. A real crown is mostly air, so a larger one is slimmed.
const FULL_RADIUS: f32 = 3.4;
/// The factor on the part of a crown's radius beyond [`FULL_RADIUS`].
const EXCESS_RADIUS_SCALE: f32 = 0.45;

/// A crown with a radius above this many metres prunes no branches, so it says nothing about the tree's shape.
const UNPRUNED_RADIUS: f32 = 30.0;
/// The radius of the ball of leaves that an unpruned tree gets, in metres.
const UNPRUNED_BALL_RADIUS: f32 = 3.0;

/// The largest radius of a crown, in metres. It bounds how far a column must look for trees.
const MAX_CROWN_RADIUS: f32 = 14.0;

/// The fraction of a tree's height that stays clear of leaves, unless the tree is a bush.
const CLEAR_TRUNK: f32 = 0.16;
/// A tree that is lower than this many metres counts as a bush.
const TALLEST_BUSH: f32 = 4.0;

/// The branches of a conical crown come in tiers that are this many metres tall.
const TIER_HEIGHT: f32 = 3.0;
/// The radius at the top of a tier, as a fraction of the crown's radius there.
const TIER_TAPER: f32 = 0.55;

/// The blocks that are added to a conical crown's radius. Without them its tip would be a long pole.
const CONE_EXTRA_RADIUS: f32 = 0.85;

/// The largest random offset of a crown's edge, in blocks.
const RAGGEDNESS: f32 = 0.45;

fn block_crown_radius(radius: f32) -> f32 {
    radius.min(FULL_RADIUS + EXCESS_RADIUS_SCALE * (radius - FULL_RADIUS))
}

/// A vertical run of a tree's blocks in one column. Runs are placed in sorted order, so wood comes before leaves.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct TreeRun {
    /// The column's z and x index, in that order so that runs sort row by row.
    pub row_and_column: [i32; 2],
    is_leaves: bool,
    pub kind: KindId,
    /// The run's lowest level, and the level just above its highest.
    pub levels: [i32; 2],
}

impl TreeRun {
    pub fn leaves(column: IVec2, levels: Range<i32>, kind: KindId) -> Self {
        Self { row_and_column: [column.y, column.x], is_leaves: true, kind, levels: [levels.start, levels.end] }
    }
}

/// The shape of a species as blocks, at a scale of 1.
pub struct BlockTree {
    height: f32,
    crown: Crown,
    is_palm: bool,
    wood: KindId,
    leaves: Option<KindId>,
    /// The crown radius of the species' largest tree, in metres.
    pub reach: f32,
}

/// The position and size of one tree.
pub struct TreeSite {
    pub column: IVec2,
    /// The level of the tree's lowest block.
    pub base_level: i32,
    pub scale: f32,
    /// Whether the tree gets a trunk. In the coarse blocks of far land, a trunk one block wide would hide the crown.
    pub has_trunk: bool,
}

impl BlockTree {
    /// The factor by which a conical crown exceeds its nominal radius near its base.
    pub const MAX_RADIUS_FACTOR: f32 = 1.1;

    pub fn new(species: &Species, (wood, leaves): (KindId, Option<KindId>)) -> Self {
        let form = &species.tree;
        let height = form.estimated_height() * form.scale;
        let crown = if form.crown.radius > UNPRUNED_RADIUS {
            Crown { shape: CrownShape::Sphere, radius: UNPRUNED_BALL_RADIUS, depth: 2.0 * UNPRUNED_BALL_RADIUS }
        } else {
            let clear = if height < TALLEST_BUSH { 0.0 } else { CLEAR_TRUNK };
            let depth = (form.crown.depth * form.scale * 0.85).min((1.0 - clear) * height);
            // A columnar crown would be a plain box in blocks, so round it.
            let shape = if form.crown.shape == CrownShape::Column { CrownShape::Sphere } else { form.crown.shape };
            Crown { shape, radius: block_crown_radius(form.crown.radius * form.scale), depth }
        };
        let reach = (crown.radius * species.habitat.max_size.max(species.habitat.min_size)).min(MAX_CROWN_RADIUS);
        Self { height, crown, is_palm: form.leaves.shape == LeafShape::Frond, wood, leaves, reach }
    }

    pub fn height(&self) -> f32 {
        self.height
    }

    /// Appends the runs of the tree at `site` to `runs`.
    pub fn voxelize(&self, site: &TreeSite, lattice: BlockLattice, runs: &mut Vec<TreeRun>) {
        let in_blocks = site.scale / lattice.size;
        let height = (self.height * in_blocks + 0.5) as i32;
        let radius = (self.crown.radius * site.scale).min(self.reach) / lattice.size;
        let seed = hash::cell(0x7ee5, site.column.x as u32, site.column.y as u32);
        let mut add_run = |offset: IVec2, levels: Range<i32>, kind: KindId| {
            let column = site.column + offset;
            let levels = [site.base_level + levels.start, site.base_level + levels.end];
            runs.push(TreeRun { row_and_column: [column.y, column.x], is_leaves: kind != self.wood, kind, levels });
        };
        let Some(leaves) = self.leaves else {
            return if site.has_trunk {
                self.add_leafless(height, radius, seed, add_run)
            };
        };
        if height == 0 {
            return;
        }
        let depth = (self.crown.depth * in_blocks).max(1.0);
        let lowest = if site.has_trunk { height - (depth + 0.5) as i32 } else { 0 };
        add_run(IVec2::ZERO, lowest.max(0)..height, leaves);

        let outline =
            CrownEnvelope::new(&Crown { radius, depth, ..self.crown }, Vec3::Y * (height as f32 - 0.06 * depth));
        // A crown that is narrower than a block must not spread into the blocks around it.
        let looseness = (0.7 * radius).min(1.0);
        let tier = (TIER_HEIGHT / lattice.size) as i32;
        let radius_at = |level: i32| {
            let has_tiers = self.crown.shape == CrownShape::Cone && tier > 1;
            let height_in_tier =
                if has_tiers { (level - lowest).rem_euclid(tier) as f32 / (tier - 1) as f32 } else { 0.0 };
            outline.radius_at(level as f32 + 0.5) * (1.0 - (1.0 - TIER_TAPER) * height_in_tier)
                + looseness * if has_tiers { CONE_EXTRA_RADIUS } else { 0.4 }
        };
        let radii: Vec<_> = (lowest..height).map(radius_at).collect();
        if site.has_trunk && height > 1 {
            // Inside the crown, the trunk rises only as far as leaves hide it on every side.
            let is_hidden = |radius: &&f32| **radius > 1.0 + RAGGEDNESS;
            let hidden = radii.iter().skip_while(|radius| !is_hidden(radius)).take_while(is_hidden).count();
            let bare = radii.iter().position(|radius| is_hidden(&radius)).unwrap_or(0);
            let top = if self.is_palm { height } else { lowest + (bare + hidden) as i32 };
            add_run(IVec2::ZERO, 0..top.clamp(1, height - 1), self.wood);
        }
        let reach = (Self::MAX_RADIUS_FACTOR * radius + CONE_EXTRA_RADIUS + RAGGEDNESS) as i32;
        for offset in (-reach..=reach).flat_map(|z| (-reach..=reach).map(move |x| IVec2::new(x, z))) {
            let distance = offset.as_vec2().length();
            if self.is_palm {
                let is_frond = offset.x == 0 || offset.y == 0 || offset.x.abs() == offset.y.abs();
                let top = height - (0.5 * distance * distance / radius.max(1.0)) as i32;
                if is_frond && distance <= radius + 0.4 {
                    add_run(offset, top - 1..top, leaves);
                }
                continue;
            }
            let ragged =
                distance + looseness * RAGGEDNESS * hash::signed(hash::cell(seed, offset.x as u32, offset.y as u32));
            let mut level = lowest;
            for run in radii.chunk_by(|a, b| (ragged < *a) == (ragged < *b)) {
                if ragged < run[0] {
                    add_run(offset, level..level + run.len() as i32, leaves);
                }
                level += run.len() as i32;
            }
        }
    }

    /// Adds a leafless tree: a trunk, and a branch in each of four directions that turns upward at its end.
    fn add_leafless(&self, height: i32, radius: f32, seed: u32, mut add_run: impl FnMut(IVec2, Range<i32>, KindId)) {
        let mut random = hash::Random::new(seed);
        add_run(IVec2::ZERO, 0..height * 7 / 8, self.wood);
        for direction in [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y] {
            let level = (height as f32 * random.between(0.35, 0.75)) as i32;
            let length = (radius * random.between(0.4, 0.9)) as i32;
            for step in 1..=length {
                add_run(direction * step, level..level + 1 + if step == length { length } else { 0 }, self.wood);
            }
        }
    }
}

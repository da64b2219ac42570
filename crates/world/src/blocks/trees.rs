//! A tree as blocks: a column of wood, and leaves wherever its crown reaches.

use super::{grid::BlockLattice, kinds::KindId};
use crate::forest::species::Species;
use glam::{IVec2, Vec3};
use std::ops::Range;
use timberline_core::hash;
use timberline_models::tree::{
    crown::Outline,
    form::{Crown, CrownShape, LeafShape},
};

/// A real crown is mostly air. As blocks, all of its radius past the first many metres shrinks to this share.
const FULL_RADIUS: f32 = 3.4;
const SLIMNESS: f32 = 0.45;

/// A crown that is wider than this many metres prunes nothing. Its tree gets a ball of the second radius.
const UNPRUNED: f32 = 30.0;
const BALL: f32 = 3.0;

/// In metres. It bounds how far a column looks for trees.
const WIDEST_CROWN: f32 = 14.0;

/// A tree keeps this share of its height clear of leaves, unless it is a bush.
const CLEAR_TRUNK: f32 = 0.16;
/// What is lower than this many metres is a bush.
const TALLEST_BUSH: f32 = 4.0;

/// A cone's boughs come in tiers this many metres apart, and each narrows to this share at its top.
const TIER: f32 = 3.0;
const TIER_TAPER: f32 = 0.55;

/// A cone is this many blocks wider than its outline, or its tip would be a long pole.
const TIP: f32 = 0.85;

/// How many blocks a crown's edge strays by.
const RAGGEDNESS: f32 = 0.45;

fn slimmed(radius: f32) -> f32 {
    radius.min(FULL_RADIUS + SLIMNESS * (radius - FULL_RADIUS))
}

/// Blocks of one kind for a column. Those that sort first are laid first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct TreeRun {
    /// The row and the column.
    pub place: [i32; 2],
    is_leaves: bool,
    pub kind: KindId,
    pub levels: [i32; 2],
}

impl TreeRun {
    pub fn leaves(column: IVec2, levels: Range<i32>, kind: KindId) -> Self {
        Self { place: [column.y, column.x], is_leaves: true, kind, levels: [levels.start, levels.end] }
    }
}

/// A species at a scale of 1.
pub struct BlockTree {
    height: f32,
    crown: Crown,
    is_palm: bool,
    wood: KindId,
    leaves: Option<KindId>,
    /// How far the largest reaches from its trunk, in metres.
    pub reach: f32,
}

/// Where one tree stands.
pub struct BlockSite {
    pub column: IVec2,
    /// The level of its first block.
    pub foot: i32,
    pub scale: f32,
    /// Far off, a trunk as wide as a block would hide its crown.
    pub has_trunk: bool,
}

impl BlockTree {
    /// A cone is wider than its radius by this much, near its foot.
    pub const SPREAD: f32 = 1.1;

    pub fn new(species: &Species, (wood, leaves): (KindId, Option<KindId>)) -> Self {
        let form = &species.tree;
        let height = form.rough_height() * form.scale;
        let crown = if form.crown.radius > UNPRUNED {
            Crown { shape: CrownShape::Sphere, radius: BALL, depth: 2.0 * BALL }
        } else {
            let clear = if height < TALLEST_BUSH { 0.0 } else { CLEAR_TRUNK };
            let depth = (form.crown.depth * form.scale * 0.85).min((1.0 - clear) * height);
            // A column of blocks would be a plain box.
            let shape = if form.crown.shape == CrownShape::Column { CrownShape::Sphere } else { form.crown.shape };
            Crown { shape, radius: slimmed(form.crown.radius * form.scale), depth }
        };
        let reach = (crown.radius * species.habitat.max_size.max(species.habitat.min_size)).min(WIDEST_CROWN);
        Self { height, crown, is_palm: form.leaves.shape == LeafShape::Frond, wood, leaves, reach }
    }

    pub fn height(&self) -> f32 {
        self.height
    }

    pub fn grow(&self, site: &BlockSite, lattice: BlockLattice, runs: &mut Vec<TreeRun>) {
        let in_blocks = site.scale / lattice.size;
        let height = (self.height * in_blocks + 0.5) as i32;
        let radius = (self.crown.radius * site.scale).min(self.reach) / lattice.size;
        let seed = hash::cell(0x7ee5, site.column.x as u32, site.column.y as u32);
        let mut lay = |offset: IVec2, levels: Range<i32>, kind: KindId| {
            let place = site.column + offset;
            let levels = [site.foot + levels.start, site.foot + levels.end];
            runs.push(TreeRun { place: [place.y, place.x], is_leaves: kind != self.wood, kind, levels });
        };
        let Some(leaves) = self.leaves else {
            return if site.has_trunk {
                self.bare(height, radius, seed, lay)
            };
        };
        if height == 0 {
            return;
        }
        let depth = (self.crown.depth * in_blocks).max(1.0);
        let lowest = if site.has_trunk { height - (depth + 0.5) as i32 } else { 0 };
        lay(IVec2::ZERO, lowest.max(0)..height, leaves);

        let outline = Outline::new(&Crown { radius, depth, ..self.crown }, Vec3::Y * (height as f32 - 0.06 * depth));
        // A crown that is narrower than a block must not spread into the blocks around it.
        let looseness = (0.7 * radius).min(1.0);
        let tier = (TIER / lattice.size) as i32;
        let radius_at = |level: i32| {
            let has_tiers = self.crown.shape == CrownShape::Cone && tier > 1;
            let up_tier = if has_tiers { (level - lowest).rem_euclid(tier) as f32 / (tier - 1) as f32 } else { 0.0 };
            outline.radius_at(level as f32 + 0.5) * (1.0 - (1.0 - TIER_TAPER) * up_tier)
                + looseness * if has_tiers { TIP } else { 0.4 }
        };
        let radii: Vec<_> = (lowest..height).map(radius_at).collect();
        if site.has_trunk && height > 1 {
            // In its crown, it goes only as far as leaves hide it on every side.
            let is_hidden = |radius: &&f32| **radius > 1.0 + RAGGEDNESS;
            let hidden = radii.iter().skip_while(|radius| !is_hidden(radius)).take_while(is_hidden).count();
            let bare = radii.iter().position(|radius| is_hidden(&radius)).unwrap_or(0);
            let top = if self.is_palm { height } else { lowest + (bare + hidden) as i32 };
            lay(IVec2::ZERO, 0..top.clamp(1, height - 1), self.wood);
        }
        let reach = (Self::SPREAD * radius + TIP + RAGGEDNESS) as i32;
        for offset in (-reach..=reach).flat_map(|z| (-reach..=reach).map(move |x| IVec2::new(x, z))) {
            let distance = offset.as_vec2().length();
            if self.is_palm {
                let is_frond = offset.x == 0 || offset.y == 0 || offset.x.abs() == offset.y.abs();
                let top = height - (0.5 * distance * distance / radius.max(1.0)) as i32;
                if is_frond && distance <= radius + 0.4 {
                    lay(offset, top - 1..top, leaves);
                }
                continue;
            }
            let ragged =
                distance + looseness * RAGGEDNESS * hash::signed(hash::cell(seed, offset.x as u32, offset.y as u32));
            let mut level = lowest;
            for run in radii.chunk_by(|a, b| (ragged < *a) == (ragged < *b)) {
                if ragged < run[0] {
                    lay(offset, level..level + run.len() as i32, leaves);
                }
                level += run.len() as i32;
            }
        }
    }

    /// A trunk, and a bough each way that turns upward.
    fn bare(&self, height: i32, radius: f32, seed: u32, mut lay: impl FnMut(IVec2, Range<i32>, KindId)) {
        let mut random = hash::Random::new(seed);
        lay(IVec2::ZERO, 0..height * 7 / 8, self.wood);
        for way in [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y] {
            let level = (height as f32 * random.between(0.35, 0.75)) as i32;
            let length = (radius * random.between(0.4, 0.9)) as i32;
            for step in 1..=length {
                lay(way * step, level..level + 1 + if step == length { length } else { 0 }, self.wood);
            }
        }
    }
}

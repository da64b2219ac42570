//! The shapes that one species takes at different ages and in different places. Each is derived from the species' own
//! form, which is that of a grown tree in the open.

use super::form::{CrownShape, Form, LeafShape};
use timberline_core::math::lerp;

/// The shape of a tree for its age and its place. A forest without ages has only [`Self::Open`] trees.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GrowthForm {
    /// A grown tree with room on at least one side, which keeps its lower branches.
    Open,
    /// A grown tree inside a wood, with a long bare trunk.
    Interior,
    /// An old tree that stands above the others.
    Giant,
    /// A slender tree of half the height.
    Young,
    /// A tree of about a person's height.
    Sapling,
    /// A low tree at the tree line, which the wind has swept toward its own +X.
    Stunted,
}

/// The form of each variant of a species, in a forest with ages.
pub const AGED_VARIANTS: [GrowthForm; 8] = {
    use GrowthForm::*;
    [Open, Open, Interior, Interior, Giant, Young, Sapling, Stunted]
};

/// A sapling is at most this many metres tall.
const SAPLING_HEIGHT: f32 = 3.0;

impl GrowthForm {
    /// The variant that has this form. Where two have it, `is_second` chooses.
    #[doc(hidden)]
    pub fn variant(self, is_second: bool) -> usize {
        let mut variants = (0..AGED_VARIANTS.len()).filter(|&variant| AGED_VARIANTS[variant] == self);
        if is_second { variants.next_back() } else { variants.next() }.unwrap_or(0)
    }

    /// About the height of this form, as a multiple of a grown tree's.
    #[doc(hidden)]
    pub fn relative_height(self) -> f32 {
        match self {
            Self::Open => 1.0,
            Self::Interior => 1.15,
            Self::Giant => 1.7,
            Self::Young => 0.5,
            Self::Sapling => 0.15,
            Self::Stunted => 0.36,
        }
    }

    /// The radius of this form's crown, as a multiple of a grown tree's in the open.
    #[doc(hidden)]
    pub fn relative_width(self) -> f32 {
        match self {
            Self::Open => 1.0,
            Self::Interior => 0.85,
            Self::Giant => 1.3,
            Self::Young => 0.46,
            Self::Sapling => 0.24,
            Self::Stunted => 0.62,
        }
    }
}

impl Form {
    /// This species' form as it grows in a forest with ages.
    pub fn grown(&self, growth: GrowthForm) -> Self {
        let mut form = self.clone();
        let height = match growth {
            GrowthForm::Sapling => (SAPLING_HEIGHT / (self.estimated_height() * self.scale)).min(0.35),
            _ => growth.relative_height(),
        };
        form.resize(height, growth.relative_width());
        match growth {
            GrowthForm::Open => form.thicken(1.0),
            GrowthForm::Interior => {
                form.thicken(0.95);
                form.raise_crown(0.5, 26);
            }
            GrowthForm::Giant => {
                form.thicken(2.5);
                form.raise_crown(0.46, 22);
                form.trunk.flare = form.trunk.flare.max(0.45);
            }
            GrowthForm::Young => form.make_young(0.3, 2),
            GrowthForm::Sapling => form.make_sapling(),
            GrowthForm::Stunted => {
                form.make_young(0.6, 4);
                form.trunk.twist = form.trunk.twist.max(12.0);
                form.trunk.windswept = 1.0;
                form.levels.iter_mut().take(1).for_each(|level| level.start = level.start.min(0.2));
                form.crown.depth = form.crown.depth.max(0.9 * form.trunk.height);
            }
        }
        // A palm's fronds all grow from its top, at any age.
        if self.leaves.shape == LeafShape::Frond {
            form.levels = self.levels.clone();
            form.crown = self.crown.clone();
            form.trunk.roots = 0;
            form.trunk.dead_branches = 0;
        }
        form
    }

    /// Whether the species is a woody tree with one trunk, and so has roots and dead branches. A cactus has none.
    fn is_branched(&self) -> bool {
        self.levels.first().is_some_and(|level| !level.is_arm) && self.trunk.trunks == 1
    }

    /// Multiplies the tree's height and its crown's width. The cards shrink less than the tree, since leaves keep their
    /// size.
    fn resize(&mut self, height: f32, width: f32) {
        self.trunk.height = self.estimated_height() * height;
        self.trunk.spread *= width;
        self.crown.depth *= height;
        self.crown.radius *= width;
        self.leaves.size *= width.sqrt();
        for level in &mut self.levels {
            level.length *= width;
        }
        if let Some(first) = self.levels.first_mut() {
            first.count = ((first.count as f32 * height.sqrt()) as u32).max(1);
        }
    }

    /// Multiplies the trunk's thickness, and gives it the roots and the fine bark that are seen from close by.
    fn thicken(&mut self, factor: f32) {
        self.trunk.trunk_width *= if self.is_branched() { factor } else { factor.sqrt() };
        self.levels.iter_mut().take(1).for_each(|level| level.thickness /= factor.sqrt());
        if self.is_branched() {
            let is_thick = self.trunk.trunk_width * self.scale > 0.6;
            self.trunk.roots = self.trunk.roots.max(if is_thick { 7 } else { 5 });
            self.trunk.bark_wraps = self.trunk.bark_wraps.max(if is_thick { 4 } else { 2 });
            self.trunk.ring_sides = self.trunk.ring_sides.max(if is_thick { 16 } else { 10 });
        }
    }

    /// Removes the living branches below the share `bare` of the height, and leaves so many dead ones there.
    fn raise_crown(&mut self, bare: f32, dead_branches: u32) {
        if !self.is_branched() {
            return;
        }
        let level = &mut self.levels[0];
        let start = level.start.max(bare);
        level.count = ((level.count as f32 * lerp((1.0 - start) / (1.0 - level.start), 1.0, 0.4)) as u32).max(1);
        level.start = start;
        self.crown.depth = self.crown.depth.min((1.1 - bare) * self.trunk.height);
        self.trunk.first_fork = self.trunk.first_fork.max(0.8 * bare);
        self.trunk.fork_angle *= 0.8;
        self.trunk.twist *= 0.6;
        // Conifers keep their dead branches for decades, and other trees soon shed them.
        self.trunk.dead_branches = if self.crown.shape == CrownShape::Cone { dead_branches } else { dead_branches / 5 };
    }

    /// Gives the tree a trunk that is the share `thickness` of a grown one's, with at most so many `forks`.
    fn make_young(&mut self, thickness: f32, forks: u32) {
        let is_branched = self.is_branched();
        let trunk = &mut self.trunk;
        let thickness = if is_branched { thickness } else { thickness.sqrt().sqrt() };
        trunk.trunk_width *= thickness;
        trunk.twig_width *= thickness;
        trunk.branches = if is_branched { trunk.branches.min(forks) } else { 0 };
        trunk.flare = trunk.flare.min(0.3);
        trunk.ring_sides = trunk.ring_sides.min(if is_branched { 6 } else { 12 });
        trunk.roots = 0;
        trunk.bark_wraps = 1;
        for level in self.levels.iter_mut().skip(1) {
            level.count = level.count.div_ceil(2);
        }
    }

    fn make_sapling(&mut self) {
        self.make_young(0.1, 0);
        let height = self.trunk.height;
        self.trunk.nodes = self.trunk.nodes.min(7);
        self.levels.truncate(1);
        self.levels.retain(|level| !level.is_arm);
        if self.crown.shape == CrownShape::Umbrella {
            self.crown.shape = CrownShape::Sphere;
        }
        self.crown.depth = height;
        self.crown.radius = self.crown.radius.clamp(0.2 * height, 0.42 * height);
        self.leaves.density = self.leaves.density.min(2.4);
        self.leaves.count = self.leaves.count.min(2);
        if let Some(level) = self.levels.first_mut() {
            level.start = level.start.min(0.25);
            level.count = level.count.clamp(13, 30);
            level.length = 0.85 * self.crown.radius;
            level.segments = 2;
            level.sag = level.sag.min(30.0);
            level.thickness = 0.4;
            level.leafy = true;
        }
    }
}

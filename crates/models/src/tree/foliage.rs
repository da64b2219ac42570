//! Places leaf cards on a tree's branches. A card is a quad or a strip that shows a whole leafy twig.

use super::{
    branch::{Branch, GOLDEN_ANGLE, Node, point_along, tilted},
    crown::{CrownEnvelope, CrownVolume},
    form::Form,
};
use glam::Vec3;
use timberline_core::{hash::Random, math::lerp};

/// The most cards that a tree may have. A denser crown is thinned.
pub const MAX_CARDS: usize = 4000;

/// The placement of one leaf card, in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Card {
    /// The point at which the card's twig leaves its branch.
    pub base: Vec3,
    /// The unit direction from the card's base to its tip.
    pub along: Vec3,
    /// The unit direction of the card's width.
    pub across: Vec3,
    pub length: f32,
    /// A random number from 0 to 1 that picks the card's image, its brightness and, for a billboard, its rotation.
    pub variation: f32,
}

pub struct Foliage {
    pub cards: Vec<Card>,
    pub volume: CrownVolume,
}

impl Foliage {
    fn of(cards: Vec<Card>) -> Self {
        let tips: Vec<_> = cards.iter().map(|card| card.base + card.along * card.length * 0.7).collect();
        Self { volume: CrownVolume::enclosing(&tips), cards }
    }

    /// Moves and turns each card as `moved` moves its two ends.
    pub fn deform(&mut self, moved: impl Fn(Vec3) -> Vec3) {
        let deformed = |card: &Card| {
            let base = moved(card.base);
            let along = (moved(card.base + card.along * card.length) - base).normalize_or(card.along);
            let across = card.across.reject_from_normalized(along).normalize_or(along.any_orthonormal_vector());
            Card { base, along, across, ..*card }
        };
        *self = Self::of(self.cards.iter().map(deformed).collect());
    }
}

/// Places all the cards of a tree. `fork_counts` holds, for each node of the trunks and main branches, the number of
/// main branches that fork from it. The nodes are given before `form.scale` is applied, and the cards are returned with
/// it applied.
pub fn grow(
    form: &Form,
    nodes: &[Node],
    branches: &[Branch],
    fork_counts: &[u32],
    envelope: &CrownEnvelope,
    random: &mut Random,
) -> Foliage {
    let leaves = &form.leaves;
    let mut cards = Vec::with_capacity(1024);
    let mut add_card = |base: Vec3, along: Vec3, size: f32, random: &mut Random| {
        // Cards face the sky, but are rolled at random so that the crown also looks full from the side.
        let horizontal = along.cross(Vec3::Y).normalize_or(Vec3::X);
        let roll = random.signed() * lerp(1.15, 2.5, along.y * along.y) / (leaves.segments as f32).sqrt();
        let across = (horizontal + horizontal.cross(along) * roll).normalize();
        let length = leaves.size * size * random.between(0.8, 1.2) * form.scale;
        cards.push(Card { base: base * form.scale, along, across, length, variation: random.unit() });
    };

    // Cards go first to the tips of trunks and main branches, and then to their other nodes in the outer half of the
    // tree.
    let stems = branches.iter().filter(|branch| branch.level == 0);
    let outer = stems.flat_map(|stem| {
        let indices =
            (1..stem.nodes.len()).filter(|index| 2 * (stem.depth_from_root + index) >= form.trunk.nodes as usize);
        indices.map(|index| (stem.nodes.start + index, index + 1 == stem.nodes.len()))
    });
    let mut sites: Vec<_> = outer.map(|(node, tip)| (node, random.unit() - f32::from(tip))).collect();
    sites.retain(|&(node, order)| order < 0.0 || envelope.distance(nodes[node].position) < 0.0);
    sites.sort_by(|a, b| a.1.total_cmp(&b.1));
    for &(node, _) in sites.iter().take(leaves.count as usize) {
        let along = (nodes[node].position - nodes[node - 1].position).normalize_or(Vec3::Y);
        add_card(
            nodes[node].position - along * 0.3 * leaves.size,
            along,
            (1.0 + fork_counts[node] as f32).sqrt(),
            random,
        );
    }

    // Leafy side branches get cards in proportion to their length, starting from the tip.
    let leafy = || branches.iter().filter(|branch| branch.level > 0 && form.levels[branch.level - 1].leafy);
    let wanted = |branch: &Branch| 1.0 + branch.length * leaves.density;
    let thinning = (0.9 * MAX_CARDS as f32 / leafy().map(wanted).sum::<f32>().max(1.0)).min(1.0);
    for branch in leafy() {
        let count = (wanted(branch) * thinning + random.unit()) as u32;
        let heading = random.unit() * 6.0;
        // Short branches carry smaller cards, which keeps a spire sharp.
        let size = lerp(0.5, 1.0, (2.0 * branch.length / form.levels[branch.level - 1].length).min(1.0));
        for index in 0..count {
            let (node, axis) = point_along(&nodes[branch.nodes.clone()], 0.97 - 0.75 * index as f32 / count as f32);
            let angle = if index == 0 { 0.0 } else { leaves.angle.to_radians() * random.between(0.7, 1.3) };
            if envelope.distance(node.position) < 0.5 * leaves.size {
                add_card(node.position, tilted(axis, angle, heading + index as f32 * GOLDEN_ANGLE), size, random);
            }
        }
    }
    cards.truncate(MAX_CARDS);
    Foliage::of(cards)
}

//! Hangs leaf cards on a skeleton.

use super::{
    branch::{Branch, GOLDEN_ANGLE, Node, point_on, tilted},
    crown::{Outline, Volume},
    form::Form,
};
use glam::Vec3;
use timberline_core::{hash::Random, math::lerp};

/// A denser crown is thinned to this many cards.
pub const MAX_CARDS: usize = 4000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Card {
    /// Where the twig leaves its branch.
    pub base: Vec3,
    pub along: Vec3,
    pub across: Vec3,
    pub length: f32,
    /// From 0 to 1: picks the card's picture, shade and rhythm in the wind.
    pub luck: f32,
}

pub struct Foliage {
    pub cards: Vec<Card>,
    pub volume: Volume,
}

/// `carried` says how many main branches each node of the trunks and main branches carries.
pub fn grow(
    form: &Form,
    nodes: &[Node],
    branches: &[Branch],
    carried: &[u32],
    outline: &Outline,
    random: &mut Random,
) -> Foliage {
    let leaves = &form.leaves;
    let mut cards = Vec::with_capacity(1024);
    let mut hang = |base: Vec3, along: Vec3, size: f32, random: &mut Random| {
        // Cards lie open to the sky, rolled enough that the crown is full from the side as well.
        let level = along.cross(Vec3::Y).normalize_or(Vec3::X);
        let roll = random.signed() * lerp(1.15, 2.5, along.y * along.y) / (leaves.segments as f32).sqrt();
        let across = (level + level.cross(along) * roll).normalize();
        let length = leaves.size * size * random.between(0.8, 1.2) * form.scale;
        cards.push(Card { base: base * form.scale, along, across, length, luck: random.unit() });
    };

    // The tips of trunks and main branches come first, then the other nodes of the tree's outer half.
    let stems = branches.iter().filter(|branch| branch.level == 0);
    let outer = stems.flat_map(|stem| {
        let own = (1..stem.nodes.len()).filter(|index| 2 * (stem.from_root + index) >= form.trunk.nodes as usize);
        own.map(|index| (stem.nodes.start + index, index + 1 == stem.nodes.len()))
    });
    let mut sites: Vec<_> = outer.map(|(node, tip)| (node, random.unit() - f32::from(tip))).collect();
    sites.retain(|&(node, order)| order < 0.0 || outline.distance(nodes[node].position) < 0.0);
    sites.sort_by(|a, b| a.1.total_cmp(&b.1));
    for &(node, _) in sites.iter().take(leaves.count as usize) {
        let along = (nodes[node].position - nodes[node - 1].position).normalize_or(Vec3::Y);
        hang(nodes[node].position - along * 0.3 * leaves.size, along, (1.0 + carried[node] as f32).sqrt(), random);
    }

    let leafy = || branches.iter().filter(|branch| branch.level > 0 && form.levels[branch.level - 1].leafy);
    let wanted = |branch: &Branch| 1.0 + branch.length * leaves.density;
    let thinning = (0.9 * MAX_CARDS as f32 / leafy().map(wanted).sum::<f32>().max(1.0)).min(1.0);
    for branch in leafy() {
        let count = (wanted(branch) * thinning + random.unit()) as u32;
        let heading = random.unit() * 6.0;
        // Short branches carry smaller cards, which keeps a spire sharp.
        let size = lerp(0.5, 1.0, (2.0 * branch.length / form.levels[branch.level - 1].length).min(1.0));
        for index in 0..count {
            let (node, axis) = point_on(&nodes[branch.nodes.clone()], 0.97 - 0.75 * index as f32 / count as f32);
            let angle = if index == 0 { 0.0 } else { leaves.angle.to_radians() * random.between(0.7, 1.3) };
            if outline.distance(node.position) < 0.5 * leaves.size {
                hang(node.position, tilted(axis, angle, heading + index as f32 * GOLDEN_ANGLE), size, random);
            }
        }
    }
    cards.truncate(MAX_CARDS);
    let tips: Vec<_> = cards.iter().map(|card| card.base + card.along * card.length * 0.7).collect();
    Foliage { volume: Volume::around(&tips), cards }
}

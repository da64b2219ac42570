//! A branch as a chain of nodes, and helpers that find points and directions along it.

use glam::Vec3;
use std::ops::Range;
use timberline_core::math::{fast_sin_cos, lerp};

/// The golden angle, in radians. Successive branches turn about their parent by this angle, as leaves do on a real
/// stem, and so never line up.
pub const GOLDEN_ANGLE: f32 = 2.399_963;

/// A point on a branch's axis, with the branch's radius there. Both are in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Node {
    pub position: Vec3,
    pub radius: f32,
}

/// A trunk, a main branch or a side branch.
#[derive(Clone, Debug, PartialEq)]
pub struct Branch {
    /// The indices of the branch's nodes in the skeleton, from base to tip. There are at least two.
    pub nodes: Range<usize>,
    pub length: f32,
    /// The radius of the parent at the point on its axis where this branch starts. It is 0 for a trunk.
    pub parent_radius: f32,
    /// The branching level: 0 for trunks and main branches, 1 for the first level of side branches, and so on.
    pub level: usize,
    /// The number of segments between the tree's root and the first node of a main branch. It is 0 for trunks and side
    /// branches.
    pub depth_from_root: usize,
}

/// Returns the interpolated node at the fraction `along` of a chain, and the chain's direction there.
pub fn point_along(chain: &[Node], along: f32) -> (Node, Vec3) {
    let position_in_chain = along.clamp(0.0, 0.9999) * (chain.len() - 1) as f32;
    let from = chain[position_in_chain as usize];
    let to = chain[position_in_chain as usize + 1];
    let t = position_in_chain - (position_in_chain as usize) as f32;
    let node = Node { position: from.position.lerp(to.position, t), radius: lerp(from.radius, to.radius, t) };
    (node, (to.position - from.position).normalize_or(Vec3::Y))
}

/// Tilts `direction` by `angle`, toward the side that `azimuth` selects. Both are in radians, and an azimuth of 0 tilts
/// it horizontally.
pub fn tilted(direction: Vec3, angle: f32, azimuth: f32) -> Vec3 {
    let horizontal = direction.cross(Vec3::Y).normalize_or(Vec3::X);
    let (sin, cos) = fast_sin_cos(angle);
    let (up, across) = fast_sin_cos(azimuth);
    (direction * cos + (horizontal * across + horizontal.cross(direction) * up) * sin).normalize()
}

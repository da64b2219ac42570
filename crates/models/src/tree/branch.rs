//! A branch as a chain of nodes, and directions along it.

use glam::Vec3;
use std::ops::Range;
use timberline_core::math::{lerp, sin_cos};

/// Successive branches turn by this many radians, as leaves do, and so never line up.
pub const GOLDEN_ANGLE: f32 = 2.399_963;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Node {
    pub position: Vec3,
    pub radius: f32,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Branch {
    /// At least two.
    pub nodes: Range<usize>,
    pub length: f32,
    /// The radius of the parent where this branch starts on its axis; 0 for a trunk.
    pub parent_radius: f32,
    /// 0 for trunks and main branches, then 1 for the first level of side branches, and so on.
    pub level: usize,
    /// For trunks and main branches: how many nodes lie between the root and their first.
    pub from_root: usize,
}

/// The node at the share `along` of a chain, and the chain's direction there.
pub fn point_on(chain: &[Node], along: f32) -> (Node, Vec3) {
    let place = along.clamp(0.0, 0.9999) * (chain.len() - 1) as f32;
    let from = chain[place as usize];
    let to = chain[place as usize + 1];
    let t = place - (place as usize) as f32;
    let node = Node { position: from.position.lerp(to.position, t), radius: lerp(from.radius, to.radius, t) };
    (node, (to.position - from.position).normalize_or(Vec3::Y))
}

/// `direction` tilted by `angle` toward the side at `azimuth`, both in radians. Azimuth 0 is level.
pub fn tilted(direction: Vec3, angle: f32, azimuth: f32) -> Vec3 {
    let level = direction.cross(Vec3::Y).normalize_or(Vec3::X);
    let (sin, cos) = sin_cos(angle);
    let (up, across) = sin_cos(azimuth);
    (direction * cos + (level * across + level.cross(direction) * up) * sin).normalize()
}

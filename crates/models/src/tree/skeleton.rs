//! Grows a tree's skeleton from a form and a seed: its branches, each a chain of nodes, and its leaf cards. All of a
//! tree's random choices are made at this stage, so every level of detail shows the same tree.

use super::{
    branch::{Branch, GOLDEN_ANGLE, Node, point_along, tilted},
    crown::CrownEnvelope,
    foliage::{self, Foliage},
    form::{Crown, Form, Level, Trunk},
    roots::Root,
};
use glam::Vec3;
use std::f32::consts::{FRAC_PI_2, TAU};
use timberline_core::{
    hash::Random,
    math::lerp,
    portable::{Portable, rotation_y},
};

/// The most nodes that a tree may have. A level of side branches that would pass it gets fewer than were asked for.
pub const MAX_NODES: usize = 12_000;

/// The branches and leaf cards of one tree, from which each of its meshes is built.
pub struct Skeleton {
    pub nodes: Vec<Node>,
    pub branches: Vec<Branch>,
    pub foliage: Foliage,
    pub(super) roots: Vec<Root>,
}

impl Skeleton {
    pub fn grow(form: &Form, seed: u32) -> Self {
        let mut builder = SkeletonBuilder {
            nodes: Vec::with_capacity(2048),
            branches: Vec::with_capacity(512),
            random: Random::new(seed),
        };
        let top = builder.grow_trunks(&form.trunk);
        let envelope = CrownEnvelope::new(&form.crown, top);
        let fork_counts = builder.grow_main_branches(&form.trunk, &envelope);
        let mut full_length = builder.branches[0].length;
        for (index, level) in form.levels.iter().enumerate() {
            builder.grow_side_branches(level, index + 1, full_length, form.trunk.nodes as usize, &envelope);
            full_length = level.length;
        }
        let foliage =
            foliage::grow(form, &builder.nodes, &builder.branches, &fork_counts, &envelope, &mut builder.random);
        builder.grow_dead_branches(form);
        let SkeletonBuilder { mut nodes, mut branches, mut random } = builder;
        for node in &mut nodes {
            *node = Node { position: node.position * form.scale, radius: node.radius * form.scale };
        }
        for branch in &mut branches {
            branch.length *= form.scale;
            branch.parent_radius *= form.scale;
        }
        let roots = Root::all(&form.trunk, nodes[0].radius, &mut random);
        let mut skeleton = Self { nodes, branches, foliage, roots };
        if form.trunk.windswept > 0.0 {
            skeleton.sweep(form.trunk.windswept, top.y * form.scale);
        }
        skeleton
    }

    /// Bends a tree of this `height` toward +X, and shortens its branches on the windward side.
    fn sweep(&mut self, strength: f32, height: f32) {
        let swept = |point: Vec3| {
            let squeezed = point.x * if point.x < 0.0 { 1.0 - 0.7 * strength } else { 1.0 + 0.2 * strength };
            point.with_x(squeezed + 0.3 * strength * point.y * point.y / height)
        };
        for node in &mut self.nodes {
            node.position = swept(node.position);
        }
        self.foliage.deform(swept);
    }

    /// The two end points of every segment of every branch.
    pub fn lines(&self) -> impl Iterator<Item = [Vec3; 2]> {
        let chains = self.branches.iter().flat_map(|branch| self.nodes[branch.nodes.clone()].windows(2));
        chains.map(|pair| [pair[0].position, pair[1].position])
    }
}

struct SkeletonBuilder {
    nodes: Vec<Node>,
    branches: Vec<Branch>,
    random: Random,
}

impl SkeletonBuilder {
    /// Bends `direction` at random by up to `twist`, and upward by `rise`, both in radians. A segment that is short for
    /// its radius (a small `length_in_radii`) bends less, or its bark would fold in on itself.
    fn bend(&mut self, direction: Vec3, twist: f32, rise: f32, length_in_radii: f32) -> Vec3 {
        let push = self.random.vector().clamp_length_max(1.0) * twist * 0.85 + Vec3::Y * rise;
        (direction + push.clamp_length_max((0.2 * length_in_radii).min(0.75))).normalize_or(direction)
    }

    /// Grows the trunks, and returns the top of the crown's axis.
    fn grow_trunks(&mut self, trunk: &Trunk) -> Vec3 {
        let heading = self.random.unit() * TAU;
        let mut top = 0.0_f32;
        let mut centre = Vec3::ZERO;
        for index in 0..trunk.trunks {
            let tilt =
                if index == 0 { trunk.lean } else { trunk.lean + trunk.fork_angle * self.random.between(0.5, 1.0) };
            let direction = tilted(Vec3::Y, tilt.min(75.0).to_radians(), heading + index as f32 * GOLDEN_ANGLE);
            let outward = trunk.spread * (index as f32 / trunk.trunks as f32).sqrt();
            let position =
                if outward > 0.0 { direction.with_y(0.0).normalize_or(Vec3::X) * outward } else { Vec3::ZERO };
            let root = Node { position, radius: 0.0 };
            self.grow_stem(trunk, root, direction, 0, if index == 0 { 1.0 } else { 0.85 }, None);
            top = self.nodes.iter().fold(top, |top, node| top.max(node.position.y));
            centre += self.nodes[self.nodes.len() - 1].position / trunk.trunks as f32;
        }
        // A trunk that droops leaves room for the branches that do not.
        centre.with_y(top.max(0.9 * self.branches[0].length))
    }

    /// Grows a trunk or a main branch. Every path from the root to a tip has `trunk.nodes` nodes, so a stem that starts
    /// `depth_from_root` segments up gets those that remain. The stem stops early if it leaves `envelope`.
    fn grow_stem(
        &mut self,
        trunk: &Trunk,
        start: Node,
        mut direction: Vec3,
        depth_from_root: usize,
        radius_scale: f32,
        envelope: Option<&CrownEnvelope>,
    ) {
        let total = trunk.nodes as usize;
        let first = self.nodes.len();
        let fraction = |index: usize| index as f32 / (total - 1) as f32;
        let segment = |index: usize| lerp(trunk.trunk_length, trunk.twig_length, fraction(index));
        let stretch =
            if trunk.height > 0.0 { trunk.height.max(0.2) / (0..total - 1).map(segment).sum::<f32>() } else { 1.0 };
        let radius = |index: usize| {
            radius_scale
                * lerp(trunk.twig_width, trunk.trunk_width, (fraction(index) * FRAC_PI_2).portable_cos().max(0.0))
        };
        let mut position = start.position;
        let mut length = 0.0;
        self.nodes.push(Node { position, radius: radius(depth_from_root) });
        for index in depth_from_root + 1..total {
            let step = segment(index - 1) * stretch;
            if index > 1 {
                direction = self.bend(
                    direction,
                    trunk.twist.to_radians(),
                    (trunk.growth - trunk.sag).to_radians(),
                    step / radius(index - 1),
                );
            }
            direction = deflect_from_ground(position, direction, step);
            let next = position + direction * step;
            if index > depth_from_root + 1 && envelope.is_some_and(|envelope| envelope.is_leaving(position, next)) {
                self.taper_to_tip(first);
                break;
            }
            position = next;
            length += step;
            self.nodes.push(Node { position, radius: radius(index) });
        }
        self.branches.push(Branch {
            nodes: first..self.nodes.len(),
            length,
            parent_radius: start.radius,
            level: 0,
            depth_from_root,
        });
    }

    /// Tapers the newest branch, which starts at the node `first`, so that pruning does not leave it with a blunt end.
    fn taper_to_tip(&mut self, first: usize) {
        let segments = (self.nodes.len() - first - 1) as f32;
        for (index, node) in self.nodes[first..].iter_mut().enumerate() {
            node.radius *= 1.0 - (index as f32 / segments).powi(2);
        }
    }

    /// Grows the main branches, and returns how many of them fork from each node.
    fn grow_main_branches(&mut self, trunk: &Trunk, envelope: &CrownEnvelope) -> Vec<u32> {
        let total = trunk.nodes as usize;
        let heading = self.random.unit() * TAU;
        let lowest = ((trunk.first_fork * (total - 1) as f32) as usize).clamp(1, total - 2);
        let mut sites = Vec::new();
        for fork in 0..trunk.branches {
            // Each fork is placed higher than the one before. Purely random heights give lopsided crowns.
            let climb = (fork as f32 + self.random.unit()) / trunk.branches as f32;
            let depth_from_root = lowest + (climb * 0.6 * (total - 1 - lowest) as f32) as usize;
            let spans_fork = |branch: &&Branch| {
                (branch.depth_from_root + 1..branch.depth_from_root + branch.nodes.len() - 1).contains(&depth_from_root)
            };
            let parents: Vec<_> = self.branches.iter().filter(spans_fork).collect();
            // The smaller of two draws favours the older stems, which are thicker.
            let choice = self.random.below(parents.len()).min(self.random.below(parents.len()));
            let Some(&parent) = parents.get(choice) else { continue };
            let site = parent.nodes.start + depth_from_root - parent.depth_from_root;
            let end = parent.nodes.end;
            let node = self.nodes[site];
            let parent_direction = (self.nodes[site + 1].position - self.nodes[site].position).normalize_or(Vec3::Y);
            let turned = rotation_y(self.random.signed() * FRAC_PI_2) * parent_direction;
            let tilt = trunk.fork_angle.to_radians() * self.random.between(0.8, 1.2);
            let away = if parent_direction.y > 0.8 {
                rotation_y(heading + fork as f32 * GOLDEN_ANGLE) * Vec3::X
            } else {
                turned.with_y(0.0)
            };
            let direction = (turned * tilt.portable_cos() + away * tilt.portable_sin()).normalize_or(parent_direction);
            let nominal_radius = lerp(
                trunk.twig_width,
                trunk.trunk_width,
                (depth_from_root as f32 / (total - 1) as f32 * FRAC_PI_2).portable_cos(),
            );
            for node in self.nodes[site + 1..end].iter_mut() {
                node.radius *= 1.0 - 0.35 * trunk.fork_taper;
            }
            self.grow_stem(
                trunk,
                node,
                direction,
                depth_from_root,
                node.radius / nominal_radius * (1.0 - trunk.fork_taper),
                Some(envelope),
            );
            sites.push(site);
        }
        let mut fork_counts = vec![0; self.nodes.len()];
        for site in sites {
            fork_counts[site] += 1;
        }
        fork_counts
    }

    /// Grows one level of side branches on every branch of the level before. `level_number` counts from 1,
    /// `full_length` is the length of an unpruned parent, and `stem_nodes` is the number of nodes in a trunk.
    fn grow_side_branches(
        &mut self,
        level: &Level,
        level_number: usize,
        full_length: f32,
        stem_nodes: usize,
        envelope: &CrownEnvelope,
    ) {
        let parents: Vec<_> = self.branches.iter().filter(|branch| branch.level == level_number - 1).cloned().collect();
        // On a main branch, `start` counts from the root of the tree.
        let start = |parent: &Branch| match level_number {
            1 => ((level.start * (stem_nodes - 1) as f32 - parent.depth_from_root as f32)
                / (parent.nodes.len() - 1) as f32)
                .max(0.2_f32.min(level.start)),
            _ => level.start,
        };
        let wanted = |parent: &Branch| {
            level.count as f32 * parent.length / full_length * (1.0 - start(parent)).max(0.0) / (1.0 - level.start)
        };
        let branch_budget = MAX_NODES.saturating_sub(self.nodes.len()) as f32 / (level.segments + 1) as f32;
        let thinning = (0.9 * branch_budget / parents.iter().map(wanted).sum::<f32>().max(1.0)).min(1.0);
        for parent in &parents {
            let rings = (wanted(parent) * thinning / level.whorl as f32 + self.random.unit()) as u32;
            let heading = self.random.unit() * TAU;
            let size = if level_number == 1 { 1.0 } else { (parent.length / full_length).sqrt() };
            for ring in 0..rings {
                let height = ((ring as f32 + self.random.between(0.15, 0.85)) / rings as f32).portable_powf(0.85);
                for spoke in 0..level.whorl {
                    if self.nodes.len() + level.segments as usize >= MAX_NODES {
                        return;
                    }
                    let stagger = if level.whorl > 1 { self.random.signed() * 0.2 / rings as f32 } else { 0.0 };
                    let (node, axis) = point_along(
                        &self.nodes[parent.nodes.clone()],
                        lerp(start(parent), if level.is_arm { 0.6 } else { 0.985 }, height + stagger),
                    );
                    let azimuth = heading
                        + ring as f32 * GOLDEN_ANGLE
                        + (spoke as f32 + self.random.signed() * 0.15) * TAU / level.whorl as f32;
                    let angle = lerp(level.angle, level.top_angle, height) * self.random.between(0.85, 1.15);
                    let mut direction = tilted(axis, angle.to_radians(), azimuth);
                    direction.y = lerp(direction.y, axis.y, level.flatten);
                    if level_number == 1 {
                        direction.y = direction.y.max(0.02);
                    }
                    let length = level.length * size * (1.0 - level.shorten * height) * self.random.between(0.75, 1.15);
                    self.grow_side_branch(level, level_number, node, direction.normalize_or(axis), length, envelope);
                }
            }
        }
    }

    /// Grows the dead branches on the first trunk, from head height up to the crown.
    fn grow_dead_branches(&mut self, form: &Form) {
        /// Their greatest radius in metres, and the share of the trunk's height below which there are none.
        const MAX_RADIUS: f32 = 0.04;
        const LOWEST: f32 = 0.07;
        let Some(living) = form.levels.first() else { return };
        let unpruned = CrownEnvelope::new(&Crown { radius: 1e3, depth: 1e3, ..Crown::default() }, Vec3::Y * 500.0);
        for number in 0..form.trunk.dead_branches {
            if self.nodes.len() + 4 > MAX_NODES {
                return;
            }
            let up = (number as f32 + self.random.unit()) / form.trunk.dead_branches as f32;
            let (node, axis) = point_along(&self.nodes[self.branches[0].nodes.clone()], lerp(LOWEST, living.start, up));
            let direction =
                tilted(axis, self.random.between(1.35, 1.8), number as f32 * GOLDEN_ANGLE + self.random.signed());
            let length = node.radius + living.length * self.random.between(0.05, lerp(0.3, 0.7, up));
            let thickness = (self.random.between(0.4, 1.0) * MAX_RADIUS / node.radius.max(1e-3)).min(0.12);
            let dead = Level { segments: 3, thickness, sag: 25.0, growth: 0.0, twist: 16.0, ..Level::default() };
            self.grow_side_branch(&dead, 1, node, direction, length, &unpruned);
        }
    }

    /// Grows one side branch from `start`, and shortens it if it would leave the envelope.
    fn grow_side_branch(
        &mut self,
        level: &Level,
        level_number: usize,
        start: Node,
        mut direction: Vec3,
        mut length: f32,
        envelope: &CrownEnvelope,
    ) {
        // Probe six points along the straight branch, and cut it short of the first that leaves the envelope.
        let along = |fraction: f32| start.position + direction * length * fraction;
        let ends_outside = envelope.distance(along(1.0)) > 0.0;
        if let Some(step) = (1..=6)
            .take_while(|_| ends_outside)
            .find(|&step| envelope.is_leaving(along((step - 1) as f32 / 6.0), along(step as f32 / 6.0)))
        {
            length *= (step as f32 - self.random.between(0.1, 0.7)) / 6.0;
        }
        let first = self.nodes.len();
        let segments = level.segments as f32;
        let radius = start.radius * level.thickness;
        let step = length / segments;
        let mut position = start.position;
        self.nodes.push(Node { position, radius });
        for segment in 1..=level.segments {
            let t = segment as f32 / segments;
            if segment > 1 {
                let rise = (level.growth * 2.0 * (t - 0.5 / segments) - level.sag).to_radians() / (segments - 1.0);
                let rise = if level.is_arm { 1.0 } else { rise };
                direction = self.bend(
                    direction,
                    level.twist.to_radians(),
                    rise,
                    step / radius * if level.is_arm { 2.0 } else { 1.0 },
                );
            }
            direction = deflect_from_ground(position, direction, step);
            position += direction * step;
            let radius =
                if level.is_arm { radius * (1.0 - 0.25 * t.powi(12)) } else { radius * (1.0 - t) * (1.0 - 0.25 * t) };
            self.nodes.push(Node { position, radius });
        }
        self.branches.push(Branch {
            nodes: first..self.nodes.len(),
            length,
            parent_radius: start.radius,
            level: level_number,
            depth_from_root: 0,
        });
    }
}

/// Returns `direction`, made horizontal if a step of length `step` along it would descend to within 0.3 m of the
/// ground.
fn deflect_from_ground(position: Vec3, direction: Vec3, step: f32) -> Vec3 {
    if direction.y < 0.0 && position.y + direction.y * step < 0.3 {
        direction.with_y(0.0).normalize_or(Vec3::X)
    } else {
        direction
    }
}

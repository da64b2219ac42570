//! A form and a seed into branches, each a chain of nodes. All of a tree's randomness is spent here and in its
//! leaves, so every level of detail shows the same tree.

use super::{
    branch::{Branch, GOLDEN_ANGLE, Node, point_on, tilted},
    crown::Outline,
    foliage::{self, Foliage},
    form::{Form, Level, Trunk},
};
use glam::Vec3;
use std::f32::consts::{FRAC_PI_2, TAU};
use timberline_core::{
    hash::Random,
    math::lerp,
    portable::{Portable, rotation_y},
};

/// Levels get fewer branches than asked for when a tree would have more nodes than this.
pub const MAX_NODES: usize = 12_000;

pub struct Skeleton {
    pub nodes: Vec<Node>,
    pub branches: Vec<Branch>,
    pub foliage: Foliage,
}

impl Skeleton {
    pub fn grow(form: &Form, seed: u32) -> Self {
        let mut grower =
            Grower { nodes: Vec::with_capacity(2048), branches: Vec::with_capacity(512), random: Random::new(seed) };
        let top = grower.trunks(&form.trunk);
        let outline = Outline::new(&form.crown, top);
        let carried = grower.forks(&form.trunk, &outline);
        let mut full_length = grower.branches[0].length;
        for (index, level) in form.levels.iter().enumerate() {
            grower.side_branches(level, index + 1, full_length, form.trunk.nodes as usize, &outline);
            full_length = level.length;
        }
        let Grower { mut nodes, mut branches, mut random } = grower;
        let foliage = foliage::grow(form, &nodes, &branches, &carried, &outline, &mut random);
        for node in &mut nodes {
            *node = Node { position: node.position * form.scale, radius: node.radius * form.scale };
        }
        for branch in &mut branches {
            branch.length *= form.scale;
            branch.parent_radius *= form.scale;
        }
        Self { nodes, branches, foliage }
    }

    /// Each segment's two ends.
    pub fn lines(&self) -> impl Iterator<Item = [Vec3; 2]> {
        let chains = self.branches.iter().flat_map(|branch| self.nodes[branch.nodes.clone()].windows(2));
        chains.map(|pair| [pair[0].position, pair[1].position])
    }
}

struct Grower {
    nodes: Vec<Node>,
    branches: Vec<Branch>,
    random: Random,
}

impl Grower {
    /// Turns at random by up to `twist`, and toward the sky by `rise`, both in radians. A segment that is only
    /// `slender` radii long turns less, or its bark would fold in on itself.
    fn bend(&mut self, direction: Vec3, twist: f32, rise: f32, slender: f32) -> Vec3 {
        let push = self.random.vector().clamp_length_max(1.0) * twist * 0.85 + Vec3::Y * rise;
        (direction + push.clamp_length_max((0.2 * slender).min(0.75))).normalize_or(direction)
    }

    /// Grows the trunks, and returns the top of the crown's axis.
    fn trunks(&mut self, trunk: &Trunk) -> Vec3 {
        let heading = self.random.unit() * TAU;
        let mut top = 0.0_f32;
        let mut middle = Vec3::ZERO;
        for index in 0..trunk.trunks {
            let tilt =
                if index == 0 { trunk.lean } else { trunk.lean + trunk.fork_angle * self.random.between(0.5, 1.0) };
            let direction = tilted(Vec3::Y, tilt.min(75.0).to_radians(), heading + index as f32 * GOLDEN_ANGLE);
            let root = Node { position: Vec3::ZERO, radius: 0.0 };
            self.stem(trunk, root, direction, 0, if index == 0 { 1.0 } else { 0.85 }, None);
            top = self.nodes.iter().fold(top, |top, node| top.max(node.position.y));
            middle += self.nodes[self.nodes.len() - 1].position / trunk.trunks as f32;
        }
        // A trunk that droops leaves room for the branches that do not.
        middle.with_y(top.max(0.9 * self.branches[0].length))
    }

    /// A trunk or a main branch, from the node `from_root` of the tree's total to the last.
    fn stem(
        &mut self,
        trunk: &Trunk,
        start: Node,
        mut direction: Vec3,
        from_root: usize,
        girth: f32,
        outline: Option<&Outline>,
    ) {
        let total = trunk.nodes as usize;
        let first = self.nodes.len();
        let share = |count: usize| count as f32 / (total - 1) as f32;
        let segment = |count: usize| lerp(trunk.trunk_length, trunk.twig_length, share(count));
        let stretch =
            if trunk.height > 0.0 { trunk.height.max(0.2) / (0..total - 1).map(segment).sum::<f32>() } else { 1.0 };
        let radius = |count: usize| {
            girth * lerp(trunk.twig_width, trunk.trunk_width, (share(count) * FRAC_PI_2).portable_cos().max(0.0))
        };
        let mut position = start.position;
        let mut length = 0.0;
        self.nodes.push(Node { position, radius: radius(from_root) });
        for count in from_root + 1..total {
            let step = segment(count - 1) * stretch;
            if count > 1 {
                direction = self.bend(
                    direction,
                    trunk.twist.to_radians(),
                    (trunk.growth - trunk.sag).to_radians(),
                    step / radius(count - 1),
                );
            }
            direction = above_ground(position, direction, step);
            let next = position + direction * step;
            if count > from_root + 1 && outline.is_some_and(|outline| outline.is_left(position, next)) {
                self.taper_to_tip(first);
                break;
            }
            position = next;
            length += step;
            self.nodes.push(Node { position, radius: radius(count) });
        }
        self.branches.push(Branch {
            nodes: first..self.nodes.len(),
            length,
            parent_radius: start.radius,
            level: 0,
            from_root,
        });
    }

    /// Narrows the newest branch, which was pruned, so that it does not end in a stump.
    fn taper_to_tip(&mut self, first: usize) {
        let segments = (self.nodes.len() - first - 1) as f32;
        for (index, node) in self.nodes[first..].iter_mut().enumerate() {
            node.radius *= 1.0 - (index as f32 / segments).powi(2);
        }
    }

    /// Grows the main branches, and returns how many of them each node carries.
    fn forks(&mut self, trunk: &Trunk, outline: &Outline) -> Vec<u32> {
        let total = trunk.nodes as usize;
        let heading = self.random.unit() * TAU;
        let lowest = ((trunk.first_fork * (total - 1) as f32) as usize).clamp(1, total - 2);
        let mut sites = Vec::new();
        for fork in 0..trunk.branches {
            // Forks climb the tree in step with their number, or crowns come out lopsided.
            let climb = (fork as f32 + self.random.unit()) / trunk.branches as f32;
            let from_root = lowest + (climb * 0.6 * (total - 1 - lowest) as f32) as usize;
            let passing = |branch: &&Branch| {
                (branch.from_root + 1..branch.from_root + branch.nodes.len() - 1).contains(&from_root)
            };
            let parents: Vec<_> = self.branches.iter().filter(passing).collect();
            let Some(&parent) = parents.get(self.random.below(parents.len()).min(self.random.below(parents.len())))
            else {
                continue;
            };
            let site = parent.nodes.start + from_root - parent.from_root;
            let end = parent.nodes.end;
            let node = self.nodes[site];
            let inherited = (self.nodes[site + 1].position - self.nodes[site].position).normalize_or(Vec3::Y);
            let turned = rotation_y(self.random.signed() * FRAC_PI_2) * inherited;
            let tilt = trunk.fork_angle.to_radians() * self.random.between(0.8, 1.2);
            let away = if inherited.y > 0.8 {
                rotation_y(heading + fork as f32 * GOLDEN_ANGLE) * Vec3::X
            } else {
                turned.with_y(0.0)
            };
            let direction = (turned * tilt.portable_cos() + away * tilt.portable_sin()).normalize_or(inherited);
            let unforked = lerp(
                trunk.twig_width,
                trunk.trunk_width,
                (from_root as f32 / (total - 1) as f32 * FRAC_PI_2).portable_cos(),
            );
            for node in self.nodes[site + 1..end].iter_mut() {
                node.radius *= 1.0 - 0.35 * trunk.fork_taper;
            }
            self.stem(
                trunk,
                node,
                direction,
                from_root,
                node.radius / unforked * (1.0 - trunk.fork_taper),
                Some(outline),
            );
            sites.push(site);
        }
        let mut carried = vec![0; self.nodes.len()];
        for site in sites {
            carried[site] += 1;
        }
        carried
    }

    /// Grows one level on every branch of the level before. `full_length` is that of an unpruned parent.
    fn side_branches(&mut self, level: &Level, number: usize, full_length: f32, stem_nodes: usize, outline: &Outline) {
        let parents: Vec<_> = self.branches.iter().filter(|branch| branch.level == number - 1).cloned().collect();
        // On a main branch, `start` counts from the root of the tree.
        let start = |parent: &Branch| match number {
            1 => ((level.start * (stem_nodes - 1) as f32 - parent.from_root as f32) / (parent.nodes.len() - 1) as f32)
                .max(0.2_f32.min(level.start)),
            _ => level.start,
        };
        let wanted = |parent: &Branch| {
            level.count as f32 * parent.length / full_length * (1.0 - start(parent)).max(0.0) / (1.0 - level.start)
        };
        let room = MAX_NODES.saturating_sub(self.nodes.len()) as f32 / (level.segments + 1) as f32;
        let thinning = (0.9 * room / parents.iter().map(wanted).sum::<f32>().max(1.0)).min(1.0);
        for parent in &parents {
            let rings = (wanted(parent) * thinning / level.whorl as f32 + self.random.unit()) as u32;
            let heading = self.random.unit() * TAU;
            let size = if number == 1 { 1.0 } else { (parent.length / full_length).sqrt() };
            for ring in 0..rings {
                let height = ((ring as f32 + self.random.between(0.15, 0.85)) / rings as f32).portable_powf(0.85);
                for spoke in 0..level.whorl {
                    if self.nodes.len() + level.segments as usize >= MAX_NODES {
                        return;
                    }
                    let stagger = if level.whorl > 1 { self.random.signed() * 0.2 / rings as f32 } else { 0.0 };
                    let (node, axis) =
                        point_on(&self.nodes[parent.nodes.clone()], lerp(start(parent), 0.985, height + stagger));
                    let azimuth = heading
                        + ring as f32 * GOLDEN_ANGLE
                        + (spoke as f32 + self.random.signed() * 0.15) * TAU / level.whorl as f32;
                    let angle = lerp(level.angle, level.top_angle, height) * self.random.between(0.85, 1.15);
                    let mut direction = tilted(axis, angle.to_radians(), azimuth);
                    direction.y = lerp(direction.y, axis.y, level.flatten);
                    if number == 1 {
                        direction.y = direction.y.max(0.02);
                    }
                    let length = level.length * size * (1.0 - level.shorten * height) * self.random.between(0.75, 1.15);
                    self.side_branch(level, number, node, direction.normalize_or(axis), length, outline);
                }
            }
        }
    }

    fn side_branch(
        &mut self,
        level: &Level,
        number: usize,
        start: Node,
        mut direction: Vec3,
        mut length: f32,
        outline: &Outline,
    ) {
        let along = |share: f32| start.position + direction * length * share;
        let pokes_out = outline.distance(along(1.0)) > 0.0;
        if let Some(step) = (1..=6)
            .take_while(|_| pokes_out)
            .find(|&step| outline.is_left(along((step - 1) as f32 / 6.0), along(step as f32 / 6.0)))
        {
            length *= (step as f32 - self.random.between(0.1, 0.7)) / 6.0;
        }
        let first = self.nodes.len();
        let segments = level.segments as f32;
        let radius = start.radius * level.thickness;
        let step = length / segments;
        let mut position = start.position;
        self.nodes.push(Node { position, radius });
        for count in 1..=level.segments {
            let t = count as f32 / segments;
            if count > 1 {
                let rise = (level.growth * 2.0 * (t - 0.5 / segments) - level.sag).to_radians() / (segments - 1.0);
                direction = self.bend(direction, level.twist.to_radians(), rise, step / radius);
            }
            direction = above_ground(position, direction, step);
            position += direction * step;
            self.nodes.push(Node { position, radius: radius * (1.0 - t) * (1.0 - 0.25 * t) });
        }
        self.branches.push(Branch {
            nodes: first..self.nodes.len(),
            length,
            parent_radius: start.radius,
            level: number,
            from_root: 0,
        });
    }
}

/// Turns a step that would reach the ground along it instead.
fn above_ground(position: Vec3, direction: Vec3, step: f32) -> Vec3 {
    if direction.y < 0.0 && position.y + direction.y * step < 0.3 {
        direction.with_y(0.0).normalize_or(Vec3::X)
    } else {
        direction
    }
}

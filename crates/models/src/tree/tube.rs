//! Meshes the bark of one branch, as a tube of rings.

use super::{
    atlas::BARK_WIDTH,
    branch::{Branch, Node},
    form::Form,
    mesh::{Detail, ModelMesh, Vertex},
    skeleton::Skeleton,
};
use glam::{Vec2, Vec3};
use std::{f32::consts::TAU, sync::LazyLock};
use timberline_core::{math::lerp, portable::unit_vec2};

/// The rotation from one vertex of a ring to the next as a unit complex number, indexed by the ring's number of sides.
static RING_STEPS: LazyLock<[Vec2; 17]> =
    LazyLock::new(|| std::array::from_fn(|sides| unit_vec2(TAU / sides.max(1) as f32)));

impl ModelMesh {
    /// Adds the bark of one branch.
    pub(super) fn add_tube(&mut self, form: &Form, skeleton: &Skeleton, branch: &Branch, detail: Detail) {
        let chain = &skeleton.nodes[branch.nodes.clone()];
        let first = chain[0];
        let is_trunk = branch.parent_radius == 0.0;
        let relative_thickness = (first.radius / (form.trunk.trunk_width * form.scale)).sqrt().min(1.0);
        let max_sides = if branch.level == 0 { form.trunk.ring_sides } else { form.trunk.ring_sides.min(6) };
        let sides = ((form.trunk.ring_sides as f32 * relative_thickness * [1.0, 0.7, 0.45][detail as usize] + 0.5)
            as u32)
            .clamp(3, max_sides);
        let wraps = if is_trunk { form.trunk.bark_wraps.min(sides / 2).max(1) } else { 1 };
        let sides = sides / wraps * wraps;
        let first_step = chain[1].position - first.position;
        let mut tube = Tube {
            mesh: self,
            skeleton,
            sides,
            wraps,
            rotation: RING_STEPS[sides as usize],
            across: first_step.normalize_or(Vec3::Y).any_orthonormal_vector(),
            v_per_metre: 0.5 * wraps as f32 / (TAU * first.radius.max(0.03)),
            v: 0.0,
            last: None,
        };
        let along_first_segment = |fraction: f32| Node {
            position: first.position + first_step * fraction,
            radius: lerp(first.radius, chain[1].radius, fraction),
        };
        if is_trunk {
            // The trunk continues below the ground, so that it shows no gap on a slope.
            let flare = form.trunk.flare;
            let depth = 0.3 * form.scale + 1.5 * first.radius;
            if detail == Detail::High {
                tube.add_apex(first.position - Vec3::Y * depth * 1.2, Vec3::NEG_Y);
            }
            tube.add_ring(Node { position: first.position - Vec3::Y * depth, ..first }, Vec3::Y, flare * 1.5);
            tube.add_ring(first, Vec3::Y, flare);
            if detail != Detail::Low && flare > 0.0 {
                tube.add_ring(
                    along_first_segment((1.6 * first.radius / first_step.length()).min(0.6)),
                    first_step,
                    flare * 0.25,
                );
            }
        } else if detail == Detail::High {
            // A branch begins as a cone inside its parent.
            tube.add_apex(first.position, -first_step);
            tube.add_ring(
                along_first_segment((0.3 * branch.parent_radius / first_step.length()).clamp(0.02, 0.3)),
                first_step,
                0.0,
            );
        } else {
            tube.add_ring(first, first_step, 0.0);
        }
        let stride = [1, 2, 4][detail as usize];
        let last = chain.len() - 1;
        for index in (stride..last).step_by(stride) {
            tube.add_ring(chain[index], chain[index + 1].position - chain[index - 1].position, 0.0);
        }
        let tip = chain[last];
        let heading = (chain[last].position - chain[last - 1].position).normalize_or(Vec3::Y);
        if tip.radius > 0.002 {
            tube.add_ring(tip, heading, 0.0);
        }
        tube.add_apex(tip.position + heading * tip.radius, heading);
    }
}

/// Builds one branch's bark, by joining each ring of vertices or single apex to the one before it.
struct Tube<'a> {
    mesh: &'a mut ModelMesh,
    skeleton: &'a Skeleton,
    sides: u32,
    /// How many times the texture goes around. Each wrap has its own last vertex, since the atlas cannot repeat.
    wraps: u32,
    /// The rotation from one vertex of a ring to the next, as a unit complex number.
    rotation: Vec2,
    /// The direction from the axis to a ring's first vertex. It is carried from ring to ring (parallel transport), so
    /// that the tube does not twist.
    across: Vec3,
    v_per_metre: f32,
    /// The v texture coordinate of the last ring or apex.
    v: f32,
    /// The last ring or apex: its centre, the index of its first vertex, and whether it is a ring.
    last: Option<(Vec3, u32, bool)>,
}

impl Tube<'_> {
    /// The first vertex of each side, counted from the ring's first.
    fn side_starts(&self) -> impl Iterator<Item = u32> + use<> {
        let per_wrap = self.sides / self.wraps;
        (0..self.sides).map(move |side| side + side / per_wrap)
    }

    /// Moves on to `centre`. Returns the index that the first vertex there will have, and the previous ring or apex.
    fn advance(&mut self, centre: Vec3, is_ring: bool) -> (u32, Option<(Vec3, u32, bool)>) {
        let first = self.mesh.vertices.len() as u32;
        self.v += self.last.map_or(0.0, |last| last.0.distance(centre) * self.v_per_metre);
        (first, self.last.replace((centre, first, is_ring)))
    }

    /// Adds a ring around `node`, at right angles to `heading`. `flare` widens it by that fraction of its radius.
    fn add_ring(&mut self, node: Node, heading: Vec3, flare: f32) {
        let heading = heading.normalize_or(Vec3::Y);
        self.across = self
            .across
            .reject_from_normalized(heading)
            .try_normalize()
            .unwrap_or_else(|| heading.any_orthonormal_vector());
        let across = self.across;
        let binormal = heading.cross(self.across);
        let (first, previous) = self.advance(node.position, true);
        let shade = self.skeleton.foliage.volume.ambient_on_wood(node.position);
        let radius = node.radius.max(0.002);
        let mut around = Vec2::X;
        let v = self.v;
        let sides = self.sides;
        let rotation = self.rotation;
        let per_wrap = sides / self.wraps;
        self.mesh.vertices.extend((0..sides + self.wraps).map(|number| {
            let in_wrap = number % (per_wrap + 1);
            let side = number / (per_wrap + 1) * per_wrap + in_wrap;
            let direction = if side == sides { Vec2::X } else { around };
            if in_wrap < per_wrap {
                around = rotation.rotate(around);
            }
            // Every second vertex flares out further, which forms the ridges of roots.
            let swell = 1.0 + flare * if side.is_multiple_of(2) || side == sides { 1.0 } else { 0.45 };
            let normal = across * direction.x + binormal * direction.y;
            let uv = Vec2::new(BARK_WIDTH * lerp(0.01, 0.99, in_wrap as f32 / per_wrap as f32), v);
            Vertex {
                position: node.position + normal * radius * swell,
                ambient_occlusion: shade,
                normal,
                leaf: 0.0,
                tangent: binormal * direction.x - across * direction.y,
                uv,
                ..Vertex::BLANK
            }
        }));
        match previous {
            Some((_, below, true)) => {
                for side in self.side_starts() {
                    let low = below + side;
                    let high = first + side;
                    self.mesh.triangles.extend([[low, low + 1, high + 1], [low, high + 1, high]]);
                }
            }
            Some((_, apex, false)) => {
                let fan = self.side_starts().map(|side| [apex, first + side + 1, first + side]);
                self.mesh.triangles.extend(fan);
            }
            None => {}
        }
    }

    /// Adds a single vertex that closes one end of the tube.
    fn add_apex(&mut self, position: Vec3, outward: Vec3) {
        let normal = outward.normalize_or(Vec3::Y);
        let (apex, previous) = self.advance(position, false);
        let shade = self.skeleton.foliage.volume.ambient_on_wood(position);
        let uv = Vec2::new(BARK_WIDTH / 2.0, self.v);
        self.mesh.vertices.push(Vertex {
            position,
            ambient_occlusion: shade,
            normal,
            leaf: 0.0,
            tangent: normal.any_orthonormal_vector(),
            uv,
            ..Vertex::BLANK
        });
        if let Some((_, below, true)) = previous {
            let fan = self.side_starts().map(|side| [below + side, below + side + 1, apex]);
            self.mesh.triangles.extend(fan);
        }
    }
}

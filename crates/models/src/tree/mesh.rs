//! A skeleton into tubes of bark and leaf cards, at three levels of detail.

use super::{
    atlas::{BARK_WIDTH, card_span},
    branch::{Branch, Node},
    foliage::Card,
    form::{Form, LeafShape},
    skeleton::Skeleton,
};
use glam::{Vec2, Vec3};
use std::{f32::consts::TAU, ops::Range, sync::LazyLock};
use timberline_core::{
    math::{lerp, wrap},
    portable::{Portable, rotation_y, unit_vec2},
};

/// The rotation from one side of a ring to the next, by its number of sides.
static TURNS: LazyLock<[Vec2; 17]> =
    LazyLock::new(|| std::array::from_fn(|sides| unit_vec2(TAU / sides.max(1) as f32)));

/// How many triangles a tree is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Detail {
    /// Every twig and leaf card.
    High,
    /// The thicker branches and half the cards.
    Medium,
    /// The main branches and a quarter of the cards.
    Low,
}

impl Detail {
    #[doc(hidden)]
    pub const ALL: [Self; 3] = [Self::High, Self::Medium, Self::Low];
}

#[derive(Clone, Copy, Debug, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Vertex {
    pub position: Vec3,
    /// How much of the sky reaches it, from 0 to 1.
    pub shade: f32,
    pub normal: Vec3,
    /// 0 on wood. On a leaf card, from 1 at its base to 2 at its tip.
    pub leaf: f32,
    /// The way that u grows.
    pub tangent: Vec3,
    /// u runs around a ring, and v along the branch or down the card.
    pub uv: Vec2,
    /// For a card that faces the camera: the offset from `position` to the right and up on the screen.
    pub corner: Vec2,
}

#[derive(Clone, Default, PartialEq)]
pub struct TreeMesh {
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<[u32; 3]>,
    /// The bark's triangles come first.
    pub bark_triangles: usize,
    /// The first triangle of each texture but the first. A tree has only one.
    pub seams: Vec<usize>,
}

/// What becomes of cards that should face the camera.
#[derive(Clone, Copy, PartialEq)]
pub enum Billboards {
    Turning,
    /// Three cards at right angles, which look full from every side.
    Crossed,
}

impl TreeMesh {
    pub fn new(form: &Form, skeleton: &Skeleton, detail: Detail, billboards: Billboards) -> Self {
        let cards = &skeleton.foliage.cards;
        let guess = (skeleton.nodes.len() * 6 + cards.len() * 4) >> detail as usize;
        let mut mesh = Self {
            vertices: Vec::with_capacity(guess),
            triangles: Vec::with_capacity(guess * 3 / 2),
            ..Self::default()
        };
        let bare = if form.leaves.shape == LeafShape::Bare { 4 } else { 1 };
        let thinnest = match detail {
            Detail::High => 0.0,
            Detail::Medium => radius_of_nth_thickest(skeleton, 48 * bare),
            Detail::Low => radius_of_nth_thickest(skeleton, 7 * bare),
        };
        for branch in &skeleton.branches {
            if branch.parent_radius == 0.0 || skeleton.nodes[branch.nodes.start].radius > thinnest {
                mesh.add_tube(form, skeleton, branch, detail);
            }
        }
        mesh.bark_triangles = mesh.triangles.len();

        // Fewer cards grow, up to about twice their size, so that the crown stays as full.
        let kept = ([1.0, 0.5, 0.23][detail as usize] * cards.len() as f32).max(cards.len().min(70) as f32);
        let share = kept / cards.len().max(1) as f32;
        let growth = share.portable_powf(-0.43);
        let segments = form.leaves.segments.div_ceil(detail as u32 + 1);
        for (index, card) in cards.iter().enumerate() {
            // Steps of the golden ratio spread the survivors evenly, and each level keeps a subset of the last.
            if (index as u32).wrapping_mul(0x9e37_79b9) as f32 <= share * u32::MAX as f32 {
                let card = Card {
                    base: card.base - card.along * card.length * (growth - 1.0) * 0.62,
                    length: card.length * growth,
                    ..*card
                };
                mesh.add_card(form, skeleton, card, segments, billboards);
            }
        }
        mesh
    }

    fn add_tube(&mut self, form: &Form, skeleton: &Skeleton, branch: &Branch, detail: Detail) {
        let chain = &skeleton.nodes[branch.nodes.clone()];
        let first = chain[0];
        let trunk = branch.parent_radius == 0.0;
        let girth = (first.radius / (form.trunk.trunk_width * form.scale)).sqrt().min(1.0);
        let most = if branch.level == 0 { form.trunk.ring_sides } else { form.trunk.ring_sides.min(6) };
        let sides =
            ((form.trunk.ring_sides as f32 * girth * [1.0, 0.7, 0.45][detail as usize] + 0.5) as u32).clamp(3, most);
        let first_step = chain[1].position - first.position;
        let mut tube = Tube {
            mesh: self,
            skeleton,
            sides,
            turn: TURNS[sides as usize],
            across: first_step.normalize_or(Vec3::Y).any_orthonormal_vector(),
            v_per_metre: 0.5 / (TAU * first.radius.max(0.03)),
            v: 0.0,
            last: None,
        };
        let toward = |share: f32| Node {
            position: first.position + first_step * share,
            radius: lerp(first.radius, chain[1].radius, share),
        };
        if trunk {
            // The trunk goes on below the ground, so that it shows no gap on a slope.
            let flare = form.trunk.flare;
            let depth = 0.3 * form.scale + 1.5 * first.radius;
            if detail == Detail::High {
                tube.point(first.position - Vec3::Y * depth * 1.2, Vec3::NEG_Y);
            }
            tube.ring(Node { position: first.position - Vec3::Y * depth, ..first }, Vec3::Y, flare * 1.5);
            tube.ring(first, Vec3::Y, flare);
            if detail != Detail::Low && flare > 0.0 {
                tube.ring(toward((1.6 * first.radius / first_step.length()).min(0.6)), first_step, flare * 0.25);
            }
        } else if detail == Detail::High {
            // A branch begins as a cone inside its parent.
            tube.point(first.position, -first_step);
            tube.ring(toward((0.3 * branch.parent_radius / first_step.length()).clamp(0.02, 0.3)), first_step, 0.0);
        } else {
            tube.ring(first, first_step, 0.0);
        }
        let stride = [1, 2, 4][detail as usize];
        let last = chain.len() - 1;
        for index in (stride..last).step_by(stride) {
            tube.ring(chain[index], chain[index + 1].position - chain[index - 1].position, 0.0);
        }
        let tip = chain[last];
        let heading = (chain[last].position - chain[last - 1].position).normalize_or(Vec3::Y);
        if tip.radius > 0.002 {
            tube.ring(tip, heading, 0.0);
        }
        tube.point(tip.position + heading * tip.radius, heading);
    }

    fn add_card(&mut self, form: &Form, skeleton: &Skeleton, card: Card, segments: u32, billboards: Billboards) {
        let leaves = &form.leaves;
        let half_width = 0.5 * leaves.width * card.length;
        let first = self.vertices.len();
        let middle = card.base + card.along * card.length * 0.3;
        match (leaves.face_camera, billboards) {
            (false, _) => self.add_strip(skeleton, card, half_width, segments, leaves.droop.to_radians()),
            (true, Billboards::Crossed) => {
                for (along, across) in [(Vec3::Y, Vec3::X), (Vec3::Y, Vec3::Z), (Vec3::X, Vec3::Z)] {
                    let turn = rotation_y(card.luck * 40.0);
                    let fixed = Card {
                        base: middle - turn * along * card.length / 2.0,
                        along: turn * along,
                        across: turn * across,
                        ..card
                    };
                    self.add_strip(skeleton, fixed, half_width, 1, 0.0);
                }
            }
            (true, Billboards::Turning) => {
                let upright =
                    Card { base: middle - Vec3::Y * card.length / 2.0, along: Vec3::Y, across: Vec3::X, ..card };
                self.add_strip(skeleton, upright, half_width, 1, 0.0);
                let tilt = unit_vec2((card.luck * 7.0).fract() * 1.6 - 0.8);
                for vertex in &mut self.vertices[first..] {
                    vertex.corner = tilt.rotate((vertex.position - middle).truncate());
                    vertex.position = middle;
                }
            }
        }
    }

    fn add_strip(&mut self, skeleton: &Skeleton, card: Card, half_width: f32, segments: u32, droop: f32) {
        let mut centre = card.base;
        let mut along = card.along;
        let first = self.vertices.len() as u32;
        let (left, right) = card_span(card.luck);
        let brightness = 0.82 + 0.18 * (wrap(card.luck * 13.0) + 0.5);
        let at_base @ (outward, _) = skeleton.foliage.volume.light(card.base);
        // The front of the card looks out of the crown.
        let across = if card.across.cross(card.along).dot(outward) < 0.0 { -card.across } else { card.across };
        for ring in 0..=segments {
            let t = ring as f32 / segments as f32;
            let (outward, shade) = if ring == 0 { at_base } else { skeleton.foliage.volume.light(centre) };
            let normal = (outward + across.cross(along) * 0.45).normalize_or(Vec3::Y);
            let tangent = across
                .reject_from_normalized(normal)
                .try_normalize()
                .unwrap_or_else(|| normal.any_orthonormal_vector());
            let vertex = |side: f32, u: f32| Vertex {
                position: centre + across * half_width * side,
                shade: shade * brightness,
                normal,
                leaf: 1.0 + t,
                tangent,
                uv: Vec2::new(u, lerp(0.998, 0.002, t)),
                corner: Vec2::ZERO,
            };
            self.vertices.extend([vertex(-1.0, left), vertex(1.0, right)]);
            if ring == segments {
                break;
            }
            let sunk = (along - Vec3::Y * droop / segments as f32).normalize_or(along);
            along = if sunk.cross(across).length_squared() > 0.05 { sunk } else { along };
            centre += along * card.length / segments as f32;
        }
        for at in (0..segments).map(|segment| first + 2 * segment) {
            self.triangles.extend([[at, at + 1, at + 3], [at, at + 3, at + 2]]);
        }
    }

    /// The number of each texture that has triangles, and those.
    pub fn parts(&self) -> impl Iterator<Item = (usize, Range<usize>)> {
        let starts = [0].into_iter().chain(self.seams.iter().copied());
        let ends = self.seams.iter().copied().chain([self.triangles.len()]);
        starts.zip(ends).map(|(start, end)| start..end).enumerate().filter(|(_, triangles)| !triangles.is_empty())
    }

    /// The height of the tree's middle, and the radius of the sphere around it that holds the whole tree.
    pub fn bounding_sphere(&self) -> (f32, f32) {
        let middle = self.height() / 2.0;
        let reach = |vertex: &Vertex| vertex.position.distance(Vec3::Y * middle) + vertex.corner.length();
        (middle, self.vertices.iter().map(reach).fold(0.01, f32::max))
    }

    pub fn crown_radius(&self) -> f32 {
        self.vertices
            .iter()
            .map(|vertex| vertex.position.with_y(0.0).length() + vertex.corner.length())
            .fold(0.01, f32::max)
    }

    pub fn height(&self) -> f32 {
        self.vertices.iter().map(|vertex| vertex.position.y + vertex.corner.y).fold(0.01, f32::max)
    }
}

fn radius_of_nth_thickest(skeleton: &Skeleton, nth: usize) -> f32 {
    let mut radii: Vec<_> = skeleton.branches.iter().map(|branch| skeleton.nodes[branch.nodes.start].radius).collect();
    if nth < radii.len() { *radii.select_nth_unstable_by(nth, |a, b| b.total_cmp(a)).1 } else { 0.0 }
}

/// Joins rings and points into one branch's bark.
struct Tube<'a> {
    mesh: &'a mut TreeMesh,
    skeleton: &'a Skeleton,
    sides: u32,
    /// The rotation from one side to the next.
    turn: Vec2,
    /// Carried from ring to ring, so that the tube does not twist.
    across: Vec3,
    v_per_metre: f32,
    v: f32,
    /// The last ring or point: its centre, its first vertex, and whether it is a ring.
    last: Option<(Vec3, u32, bool)>,
}

impl Tube<'_> {
    /// Moves on to `centre` and returns the first vertex there, and the previous ring or point.
    fn advance(&mut self, centre: Vec3, is_ring: bool) -> (u32, Option<(Vec3, u32, bool)>) {
        let first = self.mesh.vertices.len() as u32;
        self.v += self.last.map_or(0.0, |last| last.0.distance(centre) * self.v_per_metre);
        (first, self.last.replace((centre, first, is_ring)))
    }

    fn ring(&mut self, node: Node, heading: Vec3, flare: f32) {
        let heading = heading.normalize_or(Vec3::Y);
        self.across = self
            .across
            .reject_from_normalized(heading)
            .try_normalize()
            .unwrap_or_else(|| heading.any_orthonormal_vector());
        let across = self.across;
        let other = heading.cross(self.across);
        let (first, previous) = self.advance(node.position, true);
        let shade = self.skeleton.foliage.volume.light_on_wood(node.position);
        let radius = node.radius.max(0.002);
        let mut around = Vec2::X;
        let v = self.v;
        let sides = self.sides;
        let turn = self.turn;
        self.mesh.vertices.extend((0..=sides).map(|side| {
            let at = if side == sides { Vec2::X } else { around };
            around = turn.rotate(around);
            // Every other side swells further, into a root.
            let swell = 1.0 + flare * if side % 2 == 0 || side == sides { 1.0 } else { 0.45 };
            let normal = across * at.x + other * at.y;
            let uv = Vec2::new(BARK_WIDTH * lerp(0.01, 0.99, side as f32 / sides as f32), v);
            Vertex {
                position: node.position + normal * radius * swell,
                shade,
                normal,
                leaf: 0.0,
                tangent: other * at.x - across * at.y,
                uv,
                corner: Vec2::ZERO,
            }
        }));
        match previous {
            Some((_, below, true)) => {
                for side in 0..sides {
                    let low = below + side;
                    let high = first + side;
                    self.mesh.triangles.extend([[low, low + 1, high + 1], [low, high + 1, high]]);
                }
            }
            Some((_, apex, false)) => {
                self.mesh.triangles.extend((first..first + sides).map(|high| [apex, high + 1, high]))
            }
            None => {}
        }
    }

    fn point(&mut self, position: Vec3, outward: Vec3) {
        let normal = outward.normalize_or(Vec3::Y);
        let (apex, previous) = self.advance(position, false);
        let shade = self.skeleton.foliage.volume.light_on_wood(position);
        let uv = Vec2::new(BARK_WIDTH / 2.0, self.v);
        self.mesh.vertices.push(Vertex {
            position,
            shade,
            normal,
            leaf: 0.0,
            tangent: normal.any_orthonormal_vector(),
            uv,
            corner: Vec2::ZERO,
        });
        if let Some((_, below, true)) = previous {
            self.mesh.triangles.extend((below..below + self.sides).map(|low| [low, low + 1, apex]));
        }
    }
}

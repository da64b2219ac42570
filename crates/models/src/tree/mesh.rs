//! The mesh type of all models, and the code that turns a tree's skeleton into tubes of bark and leaf cards at three
//! levels of detail.

use super::{
    atlas::{BARK_WIDTH, card_u_range},
    branch::{Branch, Node},
    foliage::Card,
    form::{Form, LeafShape},
    skeleton::Skeleton,
};
use glam::{Vec2, Vec3};
use std::{f32::consts::TAU, ops::Range, sync::LazyLock};
use timberline_core::{
    colour::from_rgb8,
    math::{lerp, signed_fract},
    portable::{Portable, rotation_y, unit_vec2},
};

/// The rotation from one vertex of a ring to the next as a unit complex number, indexed by the ring's number of sides.
static RING_STEPS: LazyLock<[Vec2; 17]> =
    LazyLock::new(|| std::array::from_fn(|sides| unit_vec2(TAU / sides.max(1) as f32)));

/// The level of detail (LOD) of a tree or another model.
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

/// One vertex of a model. The shaders read this layout as it is.
#[derive(Clone, Copy, Debug, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Vertex {
    pub position: Vec3,
    /// The baked ambient occlusion: the fraction of the sky's light that reaches the vertex, from 0 to 1.
    pub ambient_occlusion: f32,
    pub normal: Vec3,
    /// Marks foliage, and weights its flutter in the wind. It is 0 on wood and rock, and runs from 1 at the base of a
    /// leaf card to at most 2 at its tip.
    pub leaf: f32,
    /// The unit direction in which u increases.
    pub tangent: Vec3,
    /// The texture coordinates. On a tree, u runs around a branch, and v along the branch or down a card.
    pub uv: Vec2,
    /// The offset from `position` in metres, rightward and upward on the screen, of a corner of a card that faces the
    /// camera. It is zero for all other vertices.
    pub billboard_offset: Vec2,
    /// The sRGB colour that multiplies the texture. It is white unless the artist's file has vertex colours.
    pub colour: [u8; 3],
    /// 255 where the normal map lies mirrored on the surface, which reverses the bitangent, and otherwise 0.
    pub mirrored: u8,
}

impl Vertex {
    /// A white, unshaded vertex of wood or rock at the origin, to take unset fields from.
    pub const BLANK: Self = Self {
        position: Vec3::ZERO,
        ambient_occlusion: 1.0,
        normal: Vec3::Y,
        leaf: 0.0,
        tangent: Vec3::X,
        uv: Vec2::ZERO,
        billboard_offset: Vec2::ZERO,
        colour: [u8::MAX; 3],
        mirrored: 0,
    };

    pub fn is_painted(&self) -> bool {
        self.colour != Self::BLANK.colour
    }

    /// The vertex colour in sRGB, from 0 to 1.
    pub fn srgb(&self) -> Vec3 {
        from_rgb8(self.colour)
    }

    /// Multiplies a texel's colour by the vertex colour.
    pub fn tint(&self, [red, green, blue, alpha]: [u8; 4]) -> [u8; 4] {
        let tinted = (Vec3::from([red, green, blue].map(f32::from)) * self.srgb()).round();
        [tinted.x as u8, tinted.y as u8, tinted.z as u8, alpha]
    }
}

/// The triangle mesh of a tree or any other model, in metres with Y up.
#[derive(Clone, Default, PartialEq)]
pub struct ModelMesh {
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<[u32; 3]>,
    /// The number of a generated tree's triangles that are bark. They come before the leaf cards.
    pub bark_triangles: usize,
    /// The index of the first triangle of each part after the first. A part is a run of triangles with one texture, and
    /// a generated model has only one.
    pub part_starts: Vec<usize>,
}

/// The way in which cards that should face the camera are built.
#[derive(Clone, Copy, PartialEq)]
pub enum Billboards {
    /// One card, which the shader turns to face the camera.
    CameraFacing,
    /// Three fixed cards at right angles, which look full from every side. Exports use these.
    Crossed,
}

impl ModelMesh {
    /// Builds a tree's mesh from its skeleton.
    pub fn new(form: &Form, skeleton: &Skeleton, detail: Detail, billboards: Billboards) -> Self {
        let cards = &skeleton.foliage.cards;
        let vertex_estimate = (skeleton.nodes.len() * 6 + cards.len() * 4) >> detail as usize;
        let mut mesh = Self {
            vertices: Vec::with_capacity(vertex_estimate),
            triangles: Vec::with_capacity(vertex_estimate * 3 / 2),
            ..Self::default()
        };
        // Coarser levels keep only the thickest branches. A tree without leaves keeps more, since nothing hides them.
        let branch_multiplier = if form.leaves.shape == LeafShape::Bare { 4 } else { 1 };
        let min_radius = match detail {
            Detail::High => 0.0,
            Detail::Medium => radius_of_nth_thickest(skeleton, 48 * branch_multiplier),
            Detail::Low => radius_of_nth_thickest(skeleton, 7 * branch_multiplier),
        };
        for branch in &skeleton.branches {
            if branch.parent_radius == 0.0 || skeleton.nodes[branch.nodes.start].radius > min_radius {
                mesh.add_tube(form, skeleton, branch, detail);
            }
        }
        mesh.bark_triangles = mesh.triangles.len();

        // Coarser levels keep fewer cards and enlarge them, up to about twice their size, so that the crown looks as
        // full.
        let kept = ([1.0, 0.5, 0.23][detail as usize] * cards.len() as f32).max(cards.len().min(70) as f32);
        let fraction = kept / cards.len().max(1) as f32;
        let growth = fraction.portable_powf(-0.43);
        let segments = form.leaves.segments.div_ceil(detail as u32 + 1);
        for (index, card) in cards.iter().enumerate() {
            // The golden ratio sequence spreads the kept cards evenly, and makes each level a subset of the finer one.
            if (index as u32).wrapping_mul(0x9e37_79b9) as f32 <= fraction * u32::MAX as f32 {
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

    /// Adds the bark of one branch.
    fn add_tube(&mut self, form: &Form, skeleton: &Skeleton, branch: &Branch, detail: Detail) {
        let chain = &skeleton.nodes[branch.nodes.clone()];
        let first = chain[0];
        let is_trunk = branch.parent_radius == 0.0;
        let relative_thickness = (first.radius / (form.trunk.trunk_width * form.scale)).sqrt().min(1.0);
        let max_sides = if branch.level == 0 { form.trunk.ring_sides } else { form.trunk.ring_sides.min(6) };
        let sides = ((form.trunk.ring_sides as f32 * relative_thickness * [1.0, 0.7, 0.45][detail as usize] + 0.5)
            as u32)
            .clamp(3, max_sides);
        let first_step = chain[1].position - first.position;
        let mut tube = Tube {
            mesh: self,
            skeleton,
            sides,
            rotation: RING_STEPS[sides as usize],
            across: first_step.normalize_or(Vec3::Y).any_orthonormal_vector(),
            v_per_metre: 0.5 / (TAU * first.radius.max(0.03)),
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

    /// Adds one leaf card, as a drooping strip or as a billboard.
    fn add_card(&mut self, form: &Form, skeleton: &Skeleton, card: Card, segments: u32, billboards: Billboards) {
        let leaves = &form.leaves;
        let half_width = 0.5 * leaves.width * card.length;
        let first = self.vertices.len();
        let centre = card.base + card.along * card.length * 0.3;
        match (leaves.face_camera, billboards) {
            (false, _) => self.add_strip(skeleton, card, half_width, segments, leaves.droop.to_radians()),
            (true, Billboards::Crossed) => {
                for (along, across) in [(Vec3::Y, Vec3::X), (Vec3::Y, Vec3::Z), (Vec3::X, Vec3::Z)] {
                    let rotation = rotation_y(card.variation * 40.0);
                    let fixed = Card {
                        base: centre - rotation * along * card.length / 2.0,
                        along: rotation * along,
                        across: rotation * across,
                        ..card
                    };
                    self.add_strip(skeleton, fixed, half_width, 1, 0.0);
                }
            }
            (true, Billboards::CameraFacing) => {
                let upright =
                    Card { base: centre - Vec3::Y * card.length / 2.0, along: Vec3::Y, across: Vec3::X, ..card };
                self.add_strip(skeleton, upright, half_width, 1, 0.0);
                let tilt = unit_vec2((card.variation * 7.0).fract() * 1.6 - 0.8);
                for vertex in &mut self.vertices[first..] {
                    vertex.billboard_offset = tilt.rotate((vertex.position - centre).truncate());
                    vertex.position = centre;
                }
            }
        }
    }

    /// Adds a strip of `segments` quads that bends toward the ground by about `droop` radians over its length.
    fn add_strip(&mut self, skeleton: &Skeleton, card: Card, half_width: f32, segments: u32, droop: f32) {
        let mut centre = card.base;
        let mut along = card.along;
        let first = self.vertices.len() as u32;
        let (left, right) = card_u_range(card.variation);
        let brightness = 0.82 + 0.18 * (signed_fract(card.variation * 13.0) + 0.5);
        let at_base @ (outward, _) = skeleton.foliage.volume.normal_and_ambient(card.base);
        // The front of the card faces out of the crown.
        let across = if card.across.cross(card.along).dot(outward) < 0.0 { -card.across } else { card.across };
        for row in 0..=segments {
            let t = row as f32 / segments as f32;
            let (outward, shade) = if row == 0 { at_base } else { skeleton.foliage.volume.normal_and_ambient(centre) };
            let normal = (outward + across.cross(along) * 0.45).normalize_or(Vec3::Y);
            let tangent = across
                .reject_from_normalized(normal)
                .try_normalize()
                .unwrap_or_else(|| normal.any_orthonormal_vector());
            let vertex = |side: f32, u: f32| Vertex {
                position: centre + across * half_width * side,
                ambient_occlusion: shade * brightness,
                normal,
                leaf: 1.0 + t,
                tangent,
                uv: Vec2::new(u, lerp(0.998, 0.002, t)),
                ..Vertex::BLANK
            };
            self.vertices.extend([vertex(-1.0, left), vertex(1.0, right)]);
            if row == segments {
                break;
            }
            let drooped = (along - Vec3::Y * droop / segments as f32).normalize_or(along);
            along = if drooped.cross(across).length_squared() > 0.05 { drooped } else { along };
            centre += along * card.length / segments as f32;
        }
        for index in (0..segments).map(|segment| first + 2 * segment) {
            self.triangles.extend([[index, index + 1, index + 3], [index, index + 3, index + 2]]);
        }
    }

    /// Lists the parts that have triangles. Each is the index of its texture and the range of its triangles.
    pub fn parts(&self) -> impl Iterator<Item = (usize, Range<usize>)> {
        let starts = [0].into_iter().chain(self.part_starts.iter().copied());
        let ends = self.part_starts.iter().copied().chain([self.triangles.len()]);
        starts.zip(ends).map(|(start, end)| start..end).enumerate().filter(|(_, triangles)| !triangles.is_empty())
    }

    /// Returns the height of the centre, and the radius, of a sphere on the y axis that encloses the whole mesh.
    pub fn bounding_sphere(&self) -> (f32, f32) {
        let centre = self.height() / 2.0;
        let distance_to =
            |vertex: &Vertex| vertex.position.distance(Vec3::Y * centre) + vertex.billboard_offset.length();
        (centre, self.vertices.iter().map(distance_to).fold(0.01, f32::max))
    }

    /// The greatest horizontal distance of any vertex from the y axis.
    pub fn crown_radius(&self) -> f32 {
        self.vertices
            .iter()
            .map(|vertex| vertex.position.with_y(0.0).length() + vertex.billboard_offset.length())
            .fold(0.01, f32::max)
    }

    /// The height of the highest vertex above the origin.
    pub fn height(&self) -> f32 {
        self.vertices.iter().map(|vertex| vertex.position.y + vertex.billboard_offset.y).fold(0.01, f32::max)
    }
}

fn radius_of_nth_thickest(skeleton: &Skeleton, nth: usize) -> f32 {
    let mut radii: Vec<_> = skeleton.branches.iter().map(|branch| skeleton.nodes[branch.nodes.start].radius).collect();
    if nth < radii.len() { *radii.select_nth_unstable_by(nth, |a, b| b.total_cmp(a)).1 } else { 0.0 }
}

/// Builds one branch's bark, by joining each ring of vertices or single apex to the one before it.
struct Tube<'a> {
    mesh: &'a mut ModelMesh,
    skeleton: &'a Skeleton,
    sides: u32,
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
        self.mesh.vertices.extend((0..=sides).map(|side| {
            let direction = if side == sides { Vec2::X } else { around };
            around = rotation.rotate(around);
            // Every second vertex flares out further, which forms the ridges of roots.
            let swell = 1.0 + flare * if side % 2 == 0 || side == sides { 1.0 } else { 0.45 };
            let normal = across * direction.x + binormal * direction.y;
            let uv = Vec2::new(BARK_WIDTH * lerp(0.01, 0.99, side as f32 / sides as f32), v);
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
            self.mesh.triangles.extend((below..below + self.sides).map(|low| [low, low + 1, apex]));
        }
    }
}

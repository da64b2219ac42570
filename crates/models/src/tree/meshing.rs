//! Turns a tree's skeleton into tubes of bark, roots and leaf cards, at three levels of detail.

use super::{
    atlas::card_u_range,
    foliage::Card,
    form::{Form, LeafShape},
    mesh::{Billboards, Detail, ModelMesh, Vertex},
    skeleton::Skeleton,
};
use glam::{Vec2, Vec3};
use timberline_core::{
    math::{lerp, signed_fract},
    portable::{Portable, rotation_y, unit_vec2},
};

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
        for root in &skeleton.roots {
            root.add_to(&mut mesh, detail, skeleton.foliage.volume.ambient_on_wood(Vec3::ZERO));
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
}

fn radius_of_nth_thickest(skeleton: &Skeleton, nth: usize) -> f32 {
    let mut radii: Vec<_> = skeleton.branches.iter().map(|branch| skeleton.nodes[branch.nodes.start].radius).collect();
    if nth < radii.len() { *radii.select_nth_unstable_by(nth, |a, b| b.total_cmp(a)).1 } else { 0.0 }
}

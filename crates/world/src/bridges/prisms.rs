//! Meshes the beams and blocks of a bridge. Each is a rectangle that is swept along the road.

use glam::{DVec3, IVec3, Vec2, Vec3};
use timberline_models::{
    bridge_textures::REPEAT,
    tree::mesh::{ModelMesh, Vertex},
};
use timberline_terrain::earthworks::bridge::DeckPoint;

/// The distance between a bridge's points that its texture assumes, in metres.
const POINT_SPACING: f32 = 2.0;

/// The share of the sky's light that reaches a face that looks down.
const UNDERSIDE_LIGHT: f32 = 0.7;

/// An upright rectangle across the road. In the road's own frame, x runs across it, y up and z along it.
pub struct Section {
    /// The point of the deck's centre line that the rectangle is measured from.
    centre: DVec3,
    /// The direction of the road's x axis in the world.
    sideways: DVec3,
    /// The least and the greatest x, and the least and the greatest y, in metres.
    across: [f32; 2],
    heights: [f32; 2],
    /// The distance from the start of the bridge, in metres.
    along: f32,
}

impl Section {
    /// The section `ahead` metres beyond `point`, which has this `index` in its bridge.
    pub fn new(point: &DeckPoint, index: usize, ahead: f32, across: [f32; 2], heights: [f32; 2]) -> Self {
        let heading = DVec3::new(point.heading.x, 0.0, point.heading.y);
        let centre = DVec3::new(point.position.x, point.level.into(), point.position.y) + heading * f64::from(ahead);
        Self { centre, sideways: DVec3::Y.cross(heading), across, heights, along: index as f32 * POINT_SPACING + ahead }
    }
}

pub struct PrismMesher {
    origin: DVec3,
    pub mesh: ModelMesh,
}

impl PrismMesher {
    pub fn new(origin: DVec3) -> Self {
        Self { origin, mesh: ModelMesh::default() }
    }

    /// Adds a closed solid through two or more sections.
    pub fn add_prism(&mut self, sections: &[Section]) {
        use IVec3 as Axis;
        for pair in sections.windows(2) {
            for axes in [[Axis::NEG_Z, Axis::Y], [Axis::Z, Axis::Y], [Axis::X, Axis::NEG_Z], [Axis::X, Axis::Z]] {
                self.add_face(pair, axes);
            }
        }
        self.add_face(&sections[..2], [Axis::NEG_X, Axis::Y]);
        self.add_face(&sections[sections.len() - 2..], [Axis::X, Axis::Y]);
    }

    /// Adds one face of the box between a pair of sections: the one on which the texture's right and up are these axes
    /// of the road's frame.
    fn add_face(&mut self, pair: &[Section], [right, up]: [IVec3; 2]) {
        let outward = right.cross(up);
        let corners = [(-1, -1), (1, -1), (1, 1), (-1, 1)].map(|(rightward, upward)| {
            let [x, y, z] = (outward + right * rightward + up * upward).to_array().map(|sign| usize::from(sign > 0));
            let section = &pair[z];
            let local = Vec3::new(section.across[x], section.heights[y], section.along);
            let position = section.centre + section.sideways * f64::from(local.x) + DVec3::Y * f64::from(local.y);
            let uv = Vec2::new(local.dot(right.as_vec3()), -local.dot(up.as_vec3())) / REPEAT;
            ((position - self.origin).as_vec3(), uv)
        });
        let [a, b, c, d] = corners.map(|(position, _)| position);
        let normal = (c - a).cross(d - b).normalize_or(Vec3::Y);
        let tangent = (b - a).reject_from_normalized(normal).normalize_or(normal.any_orthonormal_vector());
        let ambient_occlusion = if outward == IVec3::NEG_Y { UNDERSIDE_LIGHT } else { 1.0 };
        let first = self.mesh.vertices.len() as u32;
        let vertex = |(position, uv)| Vertex { position, normal, tangent, uv, ambient_occlusion, ..Vertex::BLANK };
        self.mesh.vertices.extend(corners.map(vertex));
        self.mesh.triangles.extend([[first, first + 1, first + 2], [first, first + 2, first + 3]]);
    }
}

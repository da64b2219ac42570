//! Builds the meshes of bridges: stone arches with parapets, or a timber deck on trestles. The terrain decides where
//! they stand. Lengths are in metres.

mod piers;
mod prisms;

use self::{
    piers::{Piers, SEGMENT_LENGTH},
    prisms::{PrismMesher, Section},
};
use crate::World;
use glam::DVec3;
use timberline_models::{
    bridge_textures,
    tree::{atlas::Atlas, mesh::ModelMesh},
};
use timberline_terrain::{
    Terrain,
    area::Area,
    earthworks::bridge::{BridgePiece, DeckPoint},
    paths::settings::{BridgeKind, GroundPath},
};

/// The names of the bridges' materials.
pub const MATERIAL_NAMES: [&str; 2] = ["bridge_timber", "bridge_stone"];

/// The texture of each of [`MATERIAL_NAMES`].
pub fn textures() -> [Atlas; 2] {
    [bridge_textures::timber(), bridge_textures::stone()]
}

/// A pier reaches this far into the ground, and further under a wide deck, whose sides may lie over lower ground.
const FOOTING: f32 = 1.5;

/// The mesh of one piece of a bridge. It is made of closed solids, which may overlap.
pub struct BridgeMesh {
    /// The point of the world that the mesh's positions are measured from.
    pub origin: DVec3,
    /// The index of its material in [`MATERIAL_NAMES`].
    pub material: usize,
    pub mesh: ModelMesh,
}

impl World {
    /// Whether any road or trail may have a bridge.
    #[doc(hidden)]
    pub fn has_bridges(&self) -> bool {
        self.terrain.paths.iter().any(GroundPath::builds_bridges)
    }
}

/// The meshes of the bridges in `area`.
pub fn bridge_meshes(terrain: &Terrain, area: Area) -> Vec<BridgeMesh> {
    let build = |piece: &BridgePiece| {
        let middle = piece.points[piece.points.len() / 2];
        let origin = DVec3::new(middle.position.x, middle.level.into(), middle.position.y);
        let mut builder = BridgeBuilder { piece, mesher: PrismMesher::new(origin) };
        let is_stone = piece.kind == BridgeKind::Stone;
        if is_stone {
            builder.add_stone_bridge()
        } else {
            builder.add_timber_bridge()
        }
        BridgeMesh { origin, material: is_stone.into(), mesh: builder.mesher.mesh }
    };
    terrain.bridges_in(area).iter().map(build).collect()
}

struct BridgeBuilder<'a> {
    piece: &'a BridgePiece,
    mesher: PrismMesher,
}

impl BridgeBuilder<'_> {
    /// The points whose posts and piers this piece builds, each with its index in the whole bridge. The last point
    /// belongs to the next piece, if there is one.
    fn own_points(&self) -> Vec<(usize, DeckPoint)> {
        let BridgePiece { points, first, bridge_segments, .. } = self.piece;
        let count = points.len() - usize::from(first + points.len() - 1 < *bridge_segments);
        (*first..).zip(points[..count].iter().copied()).collect()
    }

    /// Adds a beam along the whole piece, between two offsets from the centre line. `heights` gives its bottom and its
    /// top, measured from the deck, at each point of the whole bridge.
    fn add_beam(&mut self, across: [f32; 2], heights: impl Fn(usize) -> [f32; 2]) {
        let section = |(index, point): (usize, &DeckPoint)| Section::new(point, index, 0.0, across, heights(index));
        let sections: Vec<_> = (self.piece.first..).zip(&self.piece.points).map(section).collect();
        self.mesher.add_prism(&sections);
    }

    /// Adds a block at one point, which is `length` long in the direction of the road.
    fn add_block(&mut self, (index, point): (usize, DeckPoint), length: f32, across: [f32; 2], heights: [f32; 2]) {
        self.mesher.add_prism(&[-0.5, 0.5].map(|end| Section::new(&point, index, end * length, across, heights)));
    }

    /// The height of the foot of a pier, measured from the deck.
    fn foot(&self, point: &DeckPoint) -> f32 {
        (point.ground - point.level).min(0.0) - FOOTING - self.piece.half_width
    }

    fn add_stone_bridge(&mut self) {
        /// The segments in a span of a low bridge, and of the tallest viaduct.
        const SPAN_SEGMENTS: [usize; 2] = [7, 18];
        const CROWN_THICKNESS: f32 = 0.6;
        /// The rise of a low bridge's arch. A longer span's arch is rounder, up to a half circle.
        const ARCH_RISE: f32 = 3.0;
        const PARAPET_WIDTH: f32 = 0.45;
        const PARAPET_HEIGHT: f32 = 0.9;
        const PIER_LENGTH: f32 = 1.6;
        /// How far a pier stands out from the wall on each side.
        const PIER_OVERHANG: f32 = 0.35;
        let edge = self.piece.half_width + PARAPET_WIDTH;
        let piers = Piers::of(self.piece, SPAN_SEGMENTS);
        let scale = piers.span as f32 / SPAN_SEGMENTS[0] as f32;
        let rise = (ARCH_RISE * scale * scale).min(piers.span as f32 * SEGMENT_LENGTH / 2.0);
        self.add_beam([-edge, edge], |point| {
            let from_crown = 2.0 * piers.span_fraction(point) - 1.0;
            [-CROWN_THICKNESS - rise * (1.0 - (1.0 - from_crown * from_crown).sqrt()), 0.0]
        });
        // The parapets stand out a little, as a string course does, so that no two faces lie in one plane.
        for across in both_sides([edge - PARAPET_WIDTH, edge + 0.08]) {
            self.add_beam(across, |_| [-0.15, PARAPET_HEIGHT]);
        }
        for point in self.own_points() {
            if piers.stands_at(point.0) {
                let reach = edge + PIER_OVERHANG;
                self.add_block(point, PIER_LENGTH * scale, [-reach, reach], [self.foot(&point.1), -CROWN_THICKNESS]);
            }
        }
    }

    fn add_timber_bridge(&mut self) {
        const SPAN_SEGMENTS: [usize; 2] = [3, 6];
        const DECK_THICKNESS: f32 = 0.12;
        /// The width and the depth of the beams under the deck, and the thickness of the piles.
        const BEAM: f32 = 0.3;
        const POST: f32 = 0.14;
        const RAIL_HEIGHTS: [f32; 2] = [0.5, 1.0];
        const RAIL: f32 = 0.09;
        /// A trestle has a tie between its piles at this interval of height.
        const TIE_SPACING: f32 = 3.0;
        let edge = self.piece.half_width + POST;
        let piers = Piers::of(self.piece, SPAN_SEGMENTS);
        let under_beams = -DECK_THICKNESS - BEAM;
        self.add_beam([-edge, edge], |_| [-DECK_THICKNESS, 0.0]);
        for across in both_sides([edge - BEAM - 0.05, edge - 0.05]) {
            self.add_beam(across, |_| [under_beams, -DECK_THICKNESS / 2.0]);
        }
        for (across, height) in both_sides([edge - RAIL - 0.02, edge - 0.02])
            .into_iter()
            .flat_map(|across| RAIL_HEIGHTS.map(|height| (across, height)))
        {
            self.add_beam(across, |_| [height, height + RAIL]);
        }
        for point in self.own_points() {
            for across in both_sides([edge - POST + 0.01, edge + 0.01]) {
                self.add_block(point, POST, across, [-DECK_THICKNESS - 0.1, RAIL_HEIGHTS[1] + 2.0 * RAIL]);
            }
            if !piers.stands_at(point.0) {
                continue;
            }
            let foot = self.foot(&point.1);
            for across in both_sides([edge - BEAM, edge]) {
                self.add_block(point, BEAM, across, [foot, under_beams + 0.02]);
            }
            let ties = (0..).map(|number| under_beams - number as f32 * TIE_SPACING);
            for top in ties.take_while(|top| *top > foot + FOOTING) {
                self.add_block(point, BEAM + 0.1, [-edge - BEAM, edge + BEAM], [top - BEAM, top]);
            }
        }
    }
}

/// A range of offsets from the centre line, and its mirror image on the other side.
fn both_sides([inner, outer]: [f32; 2]) -> [[f32; 2]; 2] {
    [[inner, outer], [-outer, -inner]]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Landscape;
    use std::collections::HashMap;

    #[test]
    fn a_bridge_is_made_of_closed_solids_that_face_outward_and_reach_the_bed() {
        for kind in ["Timber", "Stone"] {
            let text = format!(
                "(sea: (enabled: false), terrain: (layers: [(height: 0, offset: 50)],
                landforms: [(kind: Lake, x: 256, z: 256, width: 150, height: 9)],
                paths: [(bridges: {kind}, points: [(60, 200), (256, 260), (450, 230)])]))"
            );
            let landscape = Landscape::new(&World::from_ron(&text).unwrap()).unwrap();
            let [BridgeMesh { origin, mesh, .. }] = &bridge_meshes(&landscape.terrain, Area::WHOLE_WORLD)[..] else {
                panic!("there is not one bridge")
            };
            let mut edges: HashMap<_, i32> = HashMap::new();
            let mut volume = 0.0;
            for triangle in &mesh.triangles {
                let vertices = triangle.map(|corner| mesh.vertices[corner as usize]);
                let [a, b, c] = vertices.map(|vertex| vertex.position);
                assert!((b - a).cross(c - a).dot(vertices[0].normal) > 0.0);
                volume += a.dot(b.cross(c));
                for ends in [[a, b], [b, c], [c, a]].map(|ends| ends.map(|end| end.to_array().map(f32::to_bits))) {
                    *edges.entry([ends[0].min(ends[1]), ends[0].max(ends[1])]).or_default() +=
                        if ends[0] < ends[1] { 1 } else { -1 };
                }
            }
            assert!(volume > 0.0 && edges.values().all(|balance| *balance == 0), "{kind}");
            let lowest = mesh.vertices.iter().map(|vertex| vertex.position.y).fold(0.0, f32::min) + origin.y as f32;
            assert!(lowest < landscape.height_at(256.0, 260.0), "{kind}");
        }
    }
}

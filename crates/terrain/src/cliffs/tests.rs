use super::*;
use crate::{area::axis, test_world::TestWorld};
use std::collections::BTreeSet;

/// A wall 80 m high that faces south along z = 0.
fn walled_land(filters: &str) -> Terrain {
    let cliff = "(kind: Cliff, width: 2000, height: 80, before_erosion: false, points: [(-3000, 0), (3000, 0)])";
    let text = format!("(terrain: (layers: [(height: 0, offset: 100)], paths: [{cliff}], filters: [{filters}]))");
    TestWorld::from_ron(&text).land()
}

/// The cliffs of the square of 128 m whose west side is at `west`.
fn cliffs(land: &Terrain, west: f64) -> Option<CliffMesh> {
    let field = Heightfield::sample(land, &axis(west - 1.0, 1.0, 131), &axis(-65.0, 1.0, 131), [1.0; 2]);
    CliffMesh::new(land, None, &field, 1)
}

#[test]
fn a_wall_of_bare_rock_gets_small_faces_of_which_some_overhang() {
    let mesh = cliffs(&walled_land("(kind: Rock)"), 0.0).unwrap();
    let (mut area, mut overhanging) = (0.0, 0.0);
    for triangle in &mesh.triangles {
        let [a, b, c] = triangle.map(|at| mesh.vertices[at as usize]).map(|at| at.position(&at.shape, DVec2::ZERO));
        assert!((a.y - b.y).abs().max((a.y - c.y).abs()) < 3.0);
        let face = (b - a).cross(c - a);
        area += face.length();
        overhanging += if face.normalize_or_zero().y < -0.2 { face.length() } else { 0.0 };
    }
    assert!((0.02..0.3).contains(&(overhanging / area)), "{}", overhanging / area);
}

#[test]
fn land_without_bare_rock_gets_no_cliffs() {
    assert!(cliffs(&walled_land(""), 0.0).is_none());
    assert!(cliffs(&walled_land("(kind: Soil)"), 0.0).is_none());
}

#[test]
fn the_cliffs_of_neighbouring_squares_meet_exactly() {
    let land = walled_land("(kind: Rock)");
    let [west, east] = [-128.0, 0.0].map(|west| {
        let on_border =
            cliffs(&land, west).unwrap().vertices.into_iter().filter(|at| at.ground.x == 0.0 && at.presence > 0.0);
        on_border.map(|at| at.position(&at.shape, DVec2::ZERO).to_array().map(f32::to_bits)).collect::<BTreeSet<_>>()
    });
    assert!(west.len() > 40);
    assert_eq!(west, east);
}

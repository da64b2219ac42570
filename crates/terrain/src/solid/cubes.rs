//! The triangles of each case of marching cubes (Lorensen and Cline, 1987), derived from the cube's faces.
//!
//! A corner's number has one bit each for east, south and up. Two cubes cut the face between them in the same way, and
//! no triangle has any other edge in a face. So every edge of the surface has exactly two triangles.

use std::sync::LazyLock;

/// An edge of the cube, as its two corners with the lower number first.
pub type CubeEdge = [u8; 2];

/// The corners of each face, anticlockwise from outside.
const FACES: [[u8; 4]; 6] = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]];

/// The triangles of each case, indexed by the bits of its solid corners. The triangles face the air.
pub static CASES: LazyLock<Vec<Vec<[CubeEdge; 3]>>> = LazyLock::new(|| (0..=u8::MAX).map(triangles).collect());

fn triangles(solid: u8) -> Vec<[CubeEdge; 3]> {
    let is_solid = |corner: u8| solid >> corner & 1 == 1;
    let mut cuts = Vec::new();
    for face in FACES {
        let corner = |index: usize| face[index % 4];
        let edge = |index: usize| [corner(index).min(corner(index + 1)), corner(index).max(corner(index + 1))];
        // Each run of solid corners around the face is cut off separately.
        for entry in (0..4).filter(|&index| !is_solid(corner(index)) && is_solid(corner(index + 1))) {
            let exit = (entry + 1..).find(|&index| !is_solid(corner(index + 1)));
            cuts.extend(exit.map(|exit| (edge(entry), edge(exit))));
        }
    }
    let mut triangles = Vec::new();
    while let Some((first, mut next)) = cuts.pop() {
        let mut ring = vec![first];
        while let Some(found) = cuts.iter().position(|cut| cut.0 == next) {
            ring.push(next);
            next = cuts.swap_remove(found).1;
        }
        triangles.extend(triangulate(&ring).unwrap_or_default());
    }
    triangles
}

fn share_a_face(a: CubeEdge, b: CubeEdge) -> bool {
    FACES.iter().any(|face| a.iter().chain(&b).all(|corner| face.contains(corner)))
}

/// Triangulates a loop of cut edges. Returns `None` if that needs a diagonal that lies in a face of the cube.
fn triangulate(ring: &[CubeEdge]) -> Option<Vec<[CubeEdge; 3]>> {
    let last = ring.len() - 1;
    if last < 2 {
        return Some(Vec::new());
    }
    let may_join = |from: usize, to: usize| to == from + 1 || !share_a_face(ring[from], ring[to]);
    // Tips are tried from the middle outward, which gives well-shaped triangles.
    let mut tips: Vec<_> = (1..last).filter(|&tip| may_join(0, tip) && may_join(tip, last)).collect();
    tips.sort_by_key(|&tip| (2 * tip).abs_diff(last));
    tips.into_iter().find_map(|tip| {
        Some([triangulate(&ring[..=tip])?, vec![[ring[0], ring[tip], ring[last]]], triangulate(&ring[tip..])?].concat())
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use glam::Vec3;
    use std::collections::BTreeSet;

    #[test]
    fn each_case_uses_every_cut_edge_and_faces_the_air() {
        for (solid, triangles) in CASES.iter().enumerate() {
            let edges = (0..8_u8).flat_map(|from| [1, 2, 4].map(|bit| [from, from | bit]));
            let cut: BTreeSet<_> = edges.filter(|[from, to]| solid >> from & 1 != solid >> to & 1).collect();
            assert_eq!(cut, triangles.iter().flatten().copied().collect(), "{solid:08b}");
        }
        let position = |corner: u8| Vec3::new((corner & 1).into(), (corner >> 2).into(), (corner >> 1 & 1).into());
        let [a, b, c] = CASES[0b1111][0].map(|[from, to]| position(from).midpoint(position(to)));
        assert!((b - a).cross(c - a).y > 0.0);
    }
}

//! Coarser levels of a model. Solid parts lose edges, by meshoptimizer's method. Foliage loses cards, and the rest grow.

use crate::tree::mesh::{Detail, TreeMesh, Vertex};
use glam::Vec3;
use optimesh::simplifier::{
    Attributes, SIMPLIFY_PERMISSIVE, SIMPLIFY_PRUNE, SimplifyTarget, VertexData, simplify_with_attributes,
};
use std::collections::HashMap;
use timberline_core::portable::Portable;

/// For the medium and the low level: the share of the triangles that it keeps, and the fewest and the most that that
/// may come to.
const BUDGETS: [(f32, f32, f32); 2] = [(0.3, 1500.0, 12_000.0), (0.08, 400.0, 2500.0)];
/// And how far its surface may move, as a share of the model's size.
const ERRORS: [f32; 2] = [0.015, 0.04];

/// A part with at least this many loose pieces of cut-out texture is foliage.
const LEAST_CARDS: usize = 40;
/// A card that is kept grows by at most this factor.
const MOST_GROWTH: f32 = 2.5;

/// `detail` is not the highest.
pub fn reduced(mesh: &TreeMesh, detail: Detail) -> TreeMesh {
    let (share, fewest, most) = BUDGETS[detail as usize - 1];
    let count = mesh.triangles.len() as f32;
    let share = (share * count).clamp(fewest, most) / count;
    if share >= 1.0 {
        return mesh.clone();
    }
    let mut vertices = mesh.vertices.clone();
    let mut reduced = TreeMesh::default();
    let mut numbers = HashMap::new();
    for (part, run) in mesh.parts() {
        let triangles = &mesh.triangles[run];
        let is_cut_out = vertices[triangles[0][0] as usize].leaf > 0.0;
        let cards = if is_cut_out { loose_pieces(triangles, vertices.len()) } else { Vec::new() };
        let kept = if cards.len() >= LEAST_CARDS {
            thinned(&cards, &mut vertices, share)
        } else {
            collapsed(triangles, &vertices, share, ERRORS[detail as usize - 1])
        };
        reduced.seams.extend((part > 0).then_some(reduced.triangles.len()));
        for triangle in if kept.is_empty() { &triangles[..1] } else { &kept } {
            let renumbered = triangle.map(|corner| {
                *numbers.entry(corner).or_insert_with(|| {
                    reduced.vertices.push(vertices[corner as usize]);
                    reduced.vertices.len() as u32 - 1
                })
            });
            reduced.triangles.push(renumbered);
        }
    }
    reduced
}

fn collapsed(triangles: &[[u32; 3]], vertices: &[Vertex], share: f32, error: f32) -> Vec<[u32; 3]> {
    /// How much the normal's three numbers and the two of the UV count, beside the position.
    const WEIGHTS: [f32; 5] = [0.1, 0.1, 0.1, 1.0, 1.0];
    let positions: Vec<_> = vertices.iter().flat_map(|vertex| vertex.position.to_array()).collect();
    let others: Vec<_> =
        vertices.iter().flat_map(|vertex| vertex.normal.to_array().into_iter().chain(vertex.uv.to_array())).collect();
    let mut corners = vec![0; 3 * triangles.len()];
    let target_index_count = 3 * (share * triangles.len() as f32).ceil() as usize;
    let (count, _) = simplify_with_attributes(
        &mut corners,
        triangles.as_flattened(),
        &VertexData { positions: &positions, count: vertices.len(), stride: size_of::<Vec3>() },
        &Attributes { data: &others, stride: size_of_val(&WEIGHTS), weights: &WEIGHTS, count: WEIGHTS.len() },
        None,
        &SimplifyTarget { target_index_count, target_error: error, options: SIMPLIFY_PERMISSIVE | SIMPLIFY_PRUNE },
    );
    corners[..count].as_chunks().0.to_vec()
}

/// The triangles, grouped by the vertices that they share.
fn loose_pieces(triangles: &[[u32; 3]], vertices: usize) -> Vec<Vec<[u32; 3]>> {
    fn root(parents: &mut [u32], mut vertex: u32) -> u32 {
        while parents[vertex as usize] != vertex {
            parents[vertex as usize] = parents[parents[vertex as usize] as usize];
            vertex = parents[vertex as usize];
        }
        vertex
    }
    let mut parents: Vec<_> = (0..vertices as u32).collect();
    for triangle in triangles {
        let [a, b, c] = triangle.map(|corner| root(&mut parents, corner));
        parents[b as usize] = a;
        parents[c as usize] = a;
    }
    let mut pieces = std::collections::BTreeMap::<_, Vec<_>>::new();
    for &triangle in triangles {
        pieces.entry(root(&mut parents, triangle[0])).or_default().push(triangle);
    }
    pieces.into_values().collect()
}

/// Keeps a share of the cards, and grows their `vertices`. A piece that is much larger than a card, such as a trunk
/// with the same texture, stays as it is.
fn thinned(cards: &[Vec<[u32; 3]>], vertices: &mut [Vertex], share: f32) -> Vec<[u32; 3]> {
    let growth = share.portable_powf(-0.43).min(MOST_GROWTH);
    let mut kept = Vec::new();
    for (index, card) in cards.iter().enumerate() {
        let mut corners = card.as_flattened().to_vec();
        corners.sort_unstable();
        corners.dedup();
        if corners.len() > 16 {
            kept.extend(card);
            continue;
        }
        // Steps of the golden ratio spread the survivors evenly.
        if (index as u32).wrapping_mul(0x9e37_79b9) as f32 > share * u32::MAX as f32 {
            continue;
        }
        let middle =
            corners.iter().map(|&corner| vertices[corner as usize].position).sum::<Vec3>() / corners.len() as f32;
        for corner in corners {
            let position = &mut vertices[corner as usize].position;
            *position = middle + (*position - middle) * growth;
        }
        kept.extend(card);
    }
    kept
}

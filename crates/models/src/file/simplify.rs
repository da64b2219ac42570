//! Builds the coarser levels of detail of a loaded model. Solid parts are simplified by edge collapse, with
//! meshoptimizer's method. Foliage loses some of its cards, and the remaining cards grow to fill the gaps.

use crate::tree::mesh::{Detail, ModelMesh, Vertex};
use glam::Vec3;
use optimesh::simplifier::{
    Attributes, SIMPLIFY_PERMISSIVE, SIMPLIFY_PRUNE, SimplifyTarget, VertexData, simplify_with_attributes,
};
use std::collections::HashMap;
use timberline_core::portable::Portable;

/// The triangle budgets of the medium and the low level. Each is the fraction of the triangles to keep, and the minimum
/// and maximum that the resulting count is clamped to.
const TRIANGLE_BUDGETS: [(f32, f32, f32); 2] = [(0.3, 1500.0, 12_000.0), (0.08, 400.0, 2500.0)];
/// How far the surface may move at the medium and the low level, as a fraction of the model's size.
const MAX_ERRORS: [f32; 2] = [0.015, 0.04];

/// A cut-out part counts as foliage if it has at least this many connected components.
const MIN_FOLIAGE_CARDS: usize = 40;
/// A card that is kept grows by at most this factor.
const MAX_CARD_GROWTH: f32 = 2.5;
/// A connected component with more vertices than this is not a card.
const MAX_CARD_VERTICES: usize = 16;

/// Returns `mesh` simplified to the level `detail`, which must not be [`Detail::High`].
pub fn simplify(mesh: &ModelMesh, detail: Detail) -> ModelMesh {
    let (fraction, fewest, most) = TRIANGLE_BUDGETS[detail as usize - 1];
    let count = mesh.triangles.len() as f32;
    let fraction = (fraction * count).clamp(fewest, most) / count;
    if fraction >= 1.0 {
        return mesh.clone();
    }
    let mut vertices = mesh.vertices.clone();
    let mut reduced = ModelMesh::default();
    let mut new_indices = HashMap::new();
    for (part, range) in mesh.parts() {
        let triangles = &mesh.triangles[range];
        let is_cut_out = vertices[triangles[0][0] as usize].leaf > 0.0;
        let cards = if is_cut_out { connected_components(triangles, vertices.len()) } else { Vec::new() };
        let kept = if cards.len() >= MIN_FOLIAGE_CARDS {
            thin_cards(&cards, &mut vertices, fraction)
        } else {
            collapse_edges(triangles, &vertices, fraction, MAX_ERRORS[detail as usize - 1])
        };
        reduced.part_starts.extend((part > 0).then_some(reduced.triangles.len()));
        // Keep at least one triangle, so that every level has the same parts.
        for triangle in if kept.is_empty() { &triangles[..1] } else { &kept } {
            let renumbered = triangle.map(|corner| {
                *new_indices.entry(corner).or_insert_with(|| {
                    reduced.vertices.push(vertices[corner as usize]);
                    reduced.vertices.len() as u32 - 1
                })
            });
            reduced.triangles.push(renumbered);
        }
    }
    reduced
}

/// Simplifies to about `fraction` of the triangles, but stops before the surface moves by more than `error`.
fn collapse_edges(triangles: &[[u32; 3]], vertices: &[Vertex], fraction: f32, error: f32) -> Vec<[u32; 3]> {
    /// The weights of the normal's three components and the UV's two in the error, relative to the position.
    const WEIGHTS: [f32; 5] = [0.1, 0.1, 0.1, 1.0, 1.0];
    let positions: Vec<_> = vertices.iter().flat_map(|vertex| vertex.position.to_array()).collect();
    let attributes: Vec<_> =
        vertices.iter().flat_map(|vertex| vertex.normal.to_array().into_iter().chain(vertex.uv.to_array())).collect();
    let mut corners = vec![0; 3 * triangles.len()];
    let target_index_count = 3 * (fraction * triangles.len() as f32).ceil() as usize;
    let (count, _) = simplify_with_attributes(
        &mut corners,
        triangles.as_flattened(),
        &VertexData { positions: &positions, count: vertices.len(), stride: size_of::<Vec3>() },
        &Attributes { data: &attributes, stride: size_of_val(&WEIGHTS), weights: &WEIGHTS, count: WEIGHTS.len() },
        None,
        &SimplifyTarget { target_index_count, target_error: error, options: SIMPLIFY_PERMISSIVE | SIMPLIFY_PRUNE },
    );
    corners[..count].as_chunks().0.to_vec()
}

/// Groups the triangles that are connected by shared vertices, with a union-find. `vertices` is the vertex count.
fn connected_components(triangles: &[[u32; 3]], vertices: usize) -> Vec<Vec<[u32; 3]>> {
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
    let mut components = std::collections::BTreeMap::<_, Vec<_>>::new();
    for &triangle in triangles {
        components.entry(root(&mut parents, triangle[0])).or_default().push(triangle);
    }
    components.into_values().collect()
}

/// Keeps about `fraction` of the cards, and enlarges those in `vertices`. A component with too many vertices to be a
/// card, such as a trunk with the same texture, stays as it is.
fn thin_cards(cards: &[Vec<[u32; 3]>], vertices: &mut [Vertex], fraction: f32) -> Vec<[u32; 3]> {
    let growth = fraction.portable_powf(-0.43).min(MAX_CARD_GROWTH);
    let mut kept = Vec::new();
    for (index, card) in cards.iter().enumerate() {
        let mut corners = card.as_flattened().to_vec();
        corners.sort_unstable();
        corners.dedup();
        if corners.len() > MAX_CARD_VERTICES {
            kept.extend(card);
            continue;
        }
        // The golden ratio sequence spreads the kept cards evenly.
        if (index as u32).wrapping_mul(0x9e37_79b9) as f32 > fraction * u32::MAX as f32 {
            continue;
        }
        let centre =
            corners.iter().map(|&corner| vertices[corner as usize].position).sum::<Vec3>() / corners.len() as f32;
        for corner in corners {
            let position = &mut vertices[corner as usize].position;
            *position = centre + (*position - centre) * growth;
        }
        kept.extend(card);
    }
    kept
}

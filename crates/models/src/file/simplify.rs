//! Builds the coarser levels of detail of a loaded model. Solid parts are simplified by edge collapse, with
//! meshoptimizer's method. Foliage loses some of its leaves, and the others grow until they have the same total area.

use crate::tree::mesh::{Detail, ModelMesh, Vertex};
use glam::Vec3;
use optimesh::simplifier::{
    Attributes, SIMPLIFY_PERMISSIVE, SIMPLIFY_PRUNE, SimplifyTarget, VertexData, simplify_with_attributes,
};
use std::collections::{BTreeMap, HashMap};
use timberline_core::math::bounding_box;

type Triangle = [u32; 3];

/// How far one level of detail is reduced.
pub struct Budget {
    /// The share of the triangles that is kept, and the least and the most triangles that this may come to.
    share: f32,
    fewest: usize,
    pub most: usize,
    /// How far the surface may move, as a fraction of the model's size.
    max_error: f32,
    /// The size to which a small leaf may grow, as a fraction of the model's size.
    max_leaf_size: f32,
}

/// The budgets of the medium and the low level.
pub const BUDGETS: [Budget; 2] = [
    Budget { share: 0.3, fewest: 1500, most: 12_000, max_error: 0.015, max_leaf_size: 0.05 },
    Budget { share: 0.08, fewest: 400, most: 2500, max_error: 0.04, max_leaf_size: 0.1 },
];

/// A part counts as foliage only if it has at least this many leaves.
const MIN_LEAVES: usize = 40;
/// A connected component with more vertices than this is not a leaf card.
const MAX_CARD_VERTICES: usize = 16;
/// Any other component is a leaf if it is smaller than this fraction of the model.
const MAX_LEAF_FRACTION: f32 = 0.2;
/// A leaf of any size may grow by this factor.
const USUAL_GROWTH: f32 = 2.5;
/// A leaf is not simplified to fewer triangles than this.
const MIN_LEAF_TRIANGLES: f32 = 4.0;

/// Edge collapse has gone too far if it leaves less than this share of the area.
const MIN_KEPT_AREA: f32 = 0.9;
/// How often the allowed error is halved in the attempt to keep that area.
const MAX_RETRIES: usize = 3;

/// Returns `mesh` simplified to the level `detail`, which must not be [`Detail::High`].
pub fn simplify(mesh: &ModelMesh, detail: Detail) -> ModelMesh {
    let budget = &BUDGETS[detail as usize - 1];
    let count = mesh.triangles.len() as f32;
    let share = (budget.share * count).clamp(budget.fewest as f32, budget.most as f32) / count;
    if share >= 1.0 {
        return mesh.clone();
    }
    let model_size = size(&mesh.triangles, &mesh.vertices);
    let mut simplifier = Simplifier { vertices: mesh.vertices.clone(), budget, share, model_size };
    let mut parts = vec![Vec::new(); mesh.part_starts.len() + 1];
    for (part, range) in mesh.parts() {
        parts[part] = simplifier.simplify_part(&mesh.triangles[range]);
    }
    let mut reduced = ModelMesh::default();
    let mut triangles = Vec::new();
    for (part, kept) in parts.into_iter().enumerate() {
        reduced.part_starts.extend((part > 0).then_some(triangles.len()));
        triangles.extend(kept);
    }
    let (renumbered, used) = renumber(&triangles);
    reduced.triangles = renumbered;
    reduced.vertices = used.into_iter().map(|index| simplifier.vertices[index as usize]).collect();
    reduced
}

/// Numbers the vertices that `triangles` use from 0. Returns the new triangles, and each vertex's old number.
fn renumber(triangles: &[Triangle]) -> (Vec<Triangle>, Vec<u32>) {
    let mut used = Vec::new();
    let mut numbers = HashMap::new();
    let mut new_number = |old: u32| {
        *numbers.entry(old).or_insert_with(|| {
            used.push(old);
            used.len() as u32 - 1
        })
    };
    let renumbered = triangles.iter().map(|triangle| triangle.map(&mut new_number)).collect();
    (renumbered, used)
}

fn area(triangles: &[Triangle], vertices: &[Vertex]) -> f32 {
    let of_triangle = |triangle: &Triangle| {
        let [a, b, c] = triangle.map(|corner| vertices[corner as usize].position);
        f64::from((b - a).cross(c - a).length()) / 2.0
    };
    triangles.iter().map(of_triangle).sum::<f64>() as f32
}

/// The longest side of the triangles' bounding box.
fn size(triangles: &[Triangle], vertices: &[Vertex]) -> f32 {
    let [min, max] = bounding_box(triangles.as_flattened().iter().map(|&corner| vertices[corner as usize].position));
    (max - min).max_element()
}

struct Simplifier {
    /// The model's vertices. Those of a leaf are moved when it grows.
    vertices: Vec<Vertex>,
    budget: &'static Budget,
    /// The share of the triangles to keep.
    share: f32,
    model_size: f32,
}

impl Simplifier {
    fn simplify_part(&mut self, triangles: &[Triangle]) -> Vec<Triangle> {
        let is_cut_out = self.vertices[triangles[0][0] as usize].leaf > 0.0;
        // Leaves of geometry are told from other small pieces by the area that the part loses without them.
        if !is_cut_out {
            let collapsed = self.collapse(triangles, self.share, self.budget.max_error * self.model_size, true);
            if self.keeps_area(&collapsed, triangles) {
                return collapsed;
            }
        }
        let is_leaf = |component: &Vec<Triangle>| {
            (is_cut_out && renumber(component).1.len() <= MAX_CARD_VERTICES)
                || size(component, &self.vertices) < MAX_LEAF_FRACTION * self.model_size
        };
        // Cards that touch still count as separate, but the flat-shaded faces of one solid leaf do not.
        let (leaves, others): (Vec<_>, Vec<_>) = self.components(triangles, !is_cut_out).into_iter().partition(is_leaf);
        if leaves.len() < MIN_LEAVES {
            return self.collapse_keeping_area(triangles);
        }
        let mut kept = self.collapse_keeping_area(&others.concat());
        kept.extend(self.thin(&leaves));
        kept
    }

    fn keeps_area(&self, simplified: &[Triangle], original: &[Triangle]) -> bool {
        area(simplified, &self.vertices) >= MIN_KEPT_AREA * area(original, &self.vertices)
    }

    /// Collapses edges, with a smaller error than the budget's if that is needed to keep the area. Leaves that are
    /// joined to their twigs would otherwise shrink into them.
    fn collapse_keeping_area(&self, triangles: &[Triangle]) -> Vec<Triangle> {
        let mut max_error = self.budget.max_error * self.model_size;
        for _ in 0..=MAX_RETRIES {
            let collapsed = self.collapse(triangles, self.share, max_error, false);
            if self.keeps_area(&collapsed, triangles) {
                return collapsed;
            }
            max_error /= 2.0;
        }
        triangles.to_vec()
    }

    /// Simplifies to about `share` of the triangles, but stops before the surface moves by more than `max_error`, which
    /// is in the model's units. With `prune`, components that are smaller than that error are removed.
    fn collapse(&self, triangles: &[Triangle], share: f32, max_error: f32, prune: bool) -> Vec<Triangle> {
        /// The weights in the error of the normal, the UV and the colour, relative to the position.
        const WEIGHTS: [f32; 8] = [0.1, 0.1, 0.1, 1.0, 1.0, 0.3, 0.3, 0.3];
        if triangles.is_empty() || share >= 1.0 {
            return triangles.to_vec();
        }
        let (local, used) = renumber(triangles);
        let vertices = || used.iter().map(|&index| &self.vertices[index as usize]);
        let positions: Vec<_> = vertices().flat_map(|vertex| vertex.position.to_array()).collect();
        let attributes_of = |Vertex { normal, uv, colour, .. }: &Vertex| {
            let [red, green, blue] = colour.map(|value| f32::from(value) / 255.0);
            [normal.x, normal.y, normal.z, uv.x, uv.y, red, green, blue]
        };
        let attributes: Vec<_> = vertices().flat_map(attributes_of).collect();
        let target = SimplifyTarget {
            target_index_count: 3 * (share * triangles.len() as f32).ceil() as usize,
            target_error: max_error / size(triangles, &self.vertices),
            options: SIMPLIFY_PERMISSIVE | if prune { SIMPLIFY_PRUNE } else { 0 },
        };
        let mut corners = vec![0; 3 * triangles.len()];
        let (count, _) = simplify_with_attributes(
            &mut corners,
            local.as_flattened(),
            &VertexData { positions: &positions, count: used.len(), stride: size_of::<Vec3>() },
            &Attributes { data: &attributes, stride: size_of_val(&WEIGHTS), weights: &WEIGHTS, count: WEIGHTS.len() },
            None,
            &target,
        );
        corners[..count].as_chunks().0.iter().map(|triangle: &Triangle| triangle.map(|at| used[at as usize])).collect()
    }

    /// Groups the triangles that are connected, with a union-find. With `by_position`, vertices in the same place count
    /// as one.
    fn components(&self, triangles: &[Triangle], by_position: bool) -> Vec<Vec<Triangle>> {
        fn root(parents: &mut [u32], mut vertex: u32) -> u32 {
            while parents[vertex as usize] != vertex {
                parents[vertex as usize] = parents[parents[vertex as usize] as usize];
                vertex = parents[vertex as usize];
            }
            vertex
        }
        let mut parents: Vec<_> = (0..self.vertices.len() as u32).collect();
        if by_position {
            let mut first_at = HashMap::new();
            for &corner in triangles.as_flattened() {
                let position = self.vertices[corner as usize].position.to_array().map(f32::to_bits);
                parents[corner as usize] = *first_at.entry(position).or_insert(corner);
            }
        }
        for triangle in triangles {
            let [a, b, c] = triangle.map(|corner| root(&mut parents, corner));
            parents[b as usize] = a;
            parents[c as usize] = a;
        }
        let mut components = BTreeMap::<_, Vec<_>>::new();
        for &triangle in triangles {
            components.entry(root(&mut parents, triangle[0])).or_default().push(triangle);
        }
        components.into_values().collect()
    }

    /// Simplifies each leaf, keeps some of them, and enlarges those until they have the area that all had.
    fn thin(&mut self, leaves: &[Vec<Triangle>]) -> Vec<Triangle> {
        /// How far a leaf's outline may move, as a fraction of its size.
        const LEAF_ERROR: f32 = 0.25;
        let count = leaves.len() as f32;
        let mean_size = leaves.iter().map(|leaf| size(leaf, &self.vertices)).sum::<f32>() / count;
        let mean_triangles = leaves.iter().map(Vec::len).sum::<usize>() as f32 / count;
        let share_of_leaf = (MIN_LEAF_TRIANGLES / mean_triangles).clamp(self.share, 1.0);
        let max_growth = (self.budget.max_leaf_size * self.model_size / mean_size).max(USUAL_GROWTH);
        let share_of_leaves = (self.share / share_of_leaf).max(max_growth.powi(-2));

        let mut kept = Vec::new();
        for (index, leaf) in leaves.iter().enumerate() {
            // The golden ratio sequence spreads the kept leaves evenly.
            if (index as u32).wrapping_mul(0x9e37_79b9) as f32 <= share_of_leaves * u32::MAX as f32 {
                let simplified = self.collapse(leaf, share_of_leaf, LEAF_ERROR * size(leaf, &self.vertices), false);
                kept.push(if simplified.is_empty() { leaf.clone() } else { simplified });
            }
        }
        let total_area = |leaves: &[Vec<Triangle>]| leaves.iter().map(|leaf| area(leaf, &self.vertices)).sum::<f32>();
        let growth = (total_area(leaves) / total_area(&kept)).sqrt().min(2.0 * max_growth);
        for leaf in &kept {
            let (_, corners) = renumber(leaf);
            let sum: Vec3 = corners.iter().map(|&corner| self.vertices[corner as usize].position).sum();
            let centre = sum / corners.len() as f32;
            for corner in corners {
                let position = &mut self.vertices[corner as usize].position;
                *position = centre + (*position - centre) * growth;
            }
        }
        kept.concat()
    }
}

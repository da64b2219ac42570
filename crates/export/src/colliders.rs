//! The shapes that characters collide with: a cylinder for a trunk, and convex hulls for rocks, dead wood and props.

use crate::{
    models::{Model, ModelStyle, build_models},
    plan::Plan,
};
use glam::{IVec3, Vec2, Vec3, Vec3Swizzles};
use rustc_hash::FxHashMap;
use std::f32::consts::TAU;
use timberline_core::{math::bounding_box, portable::unit_vec2};
use timberline_models::{
    polyhedron::{Plane, faces},
    tree::mesh::{Detail, ModelMesh, Vertex},
};
use timberline_world::{Instance, model_registry::ModelCategory};

/// The corners of triangles, each wound anticlockwise.
pub type Triangles = Vec<[Vec3; 3]>;

/// A trunk is measured this many metres up, or at this share of a smaller tree's height.
const BREAST_HEIGHT: f32 = 1.3;
const SMALL_TREE_SHARE: f32 = 0.08;
/// A trunk's cylinder has this share of the tree's height, and this many sides.
const TRUNK_HEIGHT: f32 = 0.6;
const TRUNK_SIDES: u8 = 8;

/// A character steps over whatever is lower than this many metres.
const STEP_HEIGHT: f32 = 0.2;

/// A model gets a hull for each of its largest separate pieces, down to this share of the size of the first.
const MAX_HULLS: usize = 8;
const SMALLEST_PIECE: f32 = 0.3;

pub enum Collider {
    /// An upright cylinder on the origin. Its sizes are in metres.
    Trunk {
        radius: f32,
        height: f32,
    },
    Hulls(Vec<Triangles>),
}

/// The triangles of `mesh` that are not foliage.
fn solid_triangles(mesh: &ModelMesh) -> Triangles {
    let corners = mesh.triangles.iter().map(|triangle| triangle.map(|corner| &mesh.vertices[corner as usize]));
    corners.filter(|corners| corners[0].leaf == 0.0).map(|corners| corners.map(|corner| corner.position)).collect()
}

impl Collider {
    /// Fits a collider to `model`. A small plant gets none, nor does anything that lies flat on the ground.
    pub fn of(model: &Model) -> Option<Self> {
        let (triangles, height) = (solid_triangles(&model.mesh), model.mesh.height());
        match model.category {
            _ if height < STEP_HEIGHT || triangles.is_empty() => None,
            ModelCategory::Plant => None,
            ModelCategory::Tree => {
                let radius = trunk_radius(&triangles, BREAST_HEIGHT.min(SMALL_TREE_SHARE * height))?;
                Some(Self::Trunk { radius: radius.max(0.03), height: height * TRUNK_HEIGHT })
            }
            _ => Some(Self::Hulls(largest_pieces(&triangles).iter().map(|points| hull(points)).collect())),
        }
    }

    /// Each convex part.
    pub fn parts(&self) -> Vec<Triangles> {
        match *self {
            Self::Hulls(ref hulls) => hulls.clone(),
            Self::Trunk { radius, height } => {
                let side = |number: u8| {
                    let around = unit_vec2(TAU * f32::from(number) / f32::from(TRUNK_SIDES));
                    Plane { normal: Vec3::new(around.x, 0.0, around.y), distance: radius }
                };
                // The foot is buried, so that it meets the ground on a slope too.
                let ends =
                    [(Vec3::Y, height), (Vec3::NEG_Y, radius)].map(|(normal, distance)| Plane { normal, distance });
                vec![solid_within(&(0..TRUNK_SIDES).map(side).chain(ends).collect::<Vec<_>>())]
            }
        }
    }
}

/// A mesh of `triangles`, whose vertices are shared.
pub fn mesh_of(triangles: &Triangles) -> ModelMesh {
    let mut mesh = ModelMesh::default();
    let mut indices = FxHashMap::default();
    let mut index_of = |position: Vec3| {
        *indices.entry(in_millimetres(position)).or_insert_with(|| {
            mesh.vertices.push(Vertex { position, ..Vertex::BLANK });
            mesh.vertices.len() as u32 - 1
        })
    };
    let welded = triangles.iter().map(|triangle| triangle.map(&mut index_of));
    mesh.triangles = welded.filter(|[a, b, c]| a != b && b != c && c != a).collect();
    mesh
}

fn in_millimetres(point: Vec3) -> IVec3 {
    (point * 1000.0).round().as_ivec3()
}

/// The distance from the axis at which the bark crosses the plane at this `height`. It is the median over some bearings
/// of the outermost crossing. Roots start inside the trunk, and branches lie on few bearings, so neither counts.
fn trunk_radius(triangles: &Triangles, height: f32) -> Option<f32> {
    const BEARINGS: u8 = 17;
    let crossing = |[from, to]: [Vec3; 2]| {
        ((from.y < height) != (to.y < height)).then(|| from.lerp(to, (height - from.y) / (to.y - from.y)).xz())
    };
    let cut = |&[a, b, c]: &[Vec3; 3]| {
        let mut ends = [[a, b], [b, c], [c, a]].into_iter().filter_map(crossing);
        ends.next().zip(ends.next())
    };
    let outline: Vec<_> = triangles.iter().filter_map(cut).collect();
    // Between the stems of a bush, a bearing may meet nothing.
    let nearest = outline.iter().map(|(end, _)| end.length()).reduce(f32::min)?;
    let outermost = |bearing: u8| {
        let ray = unit_vec2(TAU * f32::from(bearing) / f32::from(BEARINGS));
        let hit = |&(from, to): &(Vec2, Vec2)| {
            let [before, after] = [from, to].map(|end| ray.perp_dot(end));
            ((before < 0.0) != (after < 0.0)).then(|| from.lerp(to, before / (before - after)).dot(ray))
        };
        outline.iter().filter_map(hit).fold(nearest, f32::max)
    };
    let mut radii: Vec<_> = (0..BEARINGS).map(outermost).collect();
    radii.sort_by(f32::total_cmp);
    Some(radii[radii.len() / 2])
}

/// The corners of each of the largest pieces of a mesh that share no corner with each other.
fn largest_pieces(triangles: &Triangles) -> Vec<Vec<Vec3>> {
    // This is a disjoint-set forest over the triangles.
    let mut parents: Vec<_> = (0..triangles.len()).collect();
    let root = |parents: &mut [usize], mut at: usize| {
        while parents[at] != at {
            parents[at] = parents[parents[at]];
            at = parents[at];
        }
        at
    };
    let mut first_at = FxHashMap::<IVec3, usize>::default();
    for (number, triangle) in triangles.iter().enumerate() {
        for corner in triangle {
            let other = *first_at.entry(in_millimetres(*corner)).or_insert(number);
            let [own, other] = [number, other].map(|at| root(&mut parents, at));
            parents[own] = other;
        }
    }
    let mut pieces = vec![Vec::new(); triangles.len()];
    for (number, triangle) in triangles.iter().enumerate() {
        pieces[root(&mut parents, number)].extend(triangle);
    }
    pieces.retain(|piece| !piece.is_empty());
    let size = |piece: &Vec<Vec3>| {
        let [min, max] = bounding_box(piece.iter().copied());
        min.distance(max)
    };
    pieces.sort_by_cached_key(|piece| std::cmp::Reverse(size(piece).to_bits()));
    let smallest = SMALLEST_PIECE * pieces.first().map_or(0.0, size);
    pieces.retain(|piece| size(piece) >= smallest);
    // A model of many pieces, such as a house of planks, gets one hull around them all.
    if pieces.len() > MAX_HULLS { vec![triangles.concat()] } else { pieces }
}

/// The solid that touches `points` from 26 directions (a discrete oriented polytope).
fn hull(points: &[Vec3]) -> Triangles {
    /// This much is added all round, so that a flat piece has a volume.
    const SKIN: f32 = 0.005;
    let plane = |direction: IVec3| {
        let normal = direction.as_vec3().try_normalize()?;
        Some(Plane { normal, distance: SKIN + points.iter().map(|point| point.dot(normal)).fold(f32::MIN, f32::max) })
    };
    solid_within(&(0..27).filter_map(|at| plane(IVec3::new(at % 3, at / 3 % 3, at / 9) - 1)).collect::<Vec<_>>())
}

fn solid_within(planes: &[Plane]) -> Triangles {
    let reach = 4.0 * planes.iter().map(|plane| plane.distance.abs()).fold(0.0, f32::max);
    let fan = |(_, corners): (Vec3, Vec<Vec3>)| (2..corners.len()).map(move |at| [0, at - 1, at].map(|at| corners[at]));
    faces(planes, reach).into_iter().flat_map(fan).collect()
}

/// The collider of each variant of each registered model, for a program that takes any triangles. All but a tree keep
/// their coarsest mesh, so that a character can walk into a house or under an arch.
pub fn level_colliders(plan: &Plan) -> Vec<Triangles> {
    let collider = |levels: &[Model]| match Collider::of(&levels[0]) {
        Some(trunk @ Collider::Trunk { .. }) => {
            let is_wall = |[a, b, c]: &[Vec3; 3]| (b - a).cross(c - a).normalize_or_zero().y.abs() < 0.5;
            trunk.parts().concat().into_iter().filter(is_wall).collect()
        }
        Some(Collider::Hulls(_)) if levels[0].registry_index >= plan.landscape.model_registry.first_prop => {
            solid_triangles(&levels[0].mesh)
        }
        Some(Collider::Hulls(_)) => solid_triangles(&levels[1].mesh),
        None => Vec::new(),
    };
    build_models(plan, &[Detail::Medium, Detail::Low], ModelStyle::default()).chunks(2).map(collider).collect()
}

/// The triangles of all `instances`, where they stand. `colliders` is from [`level_colliders`].
pub fn placed_triangles(colliders: &[Triangles], instances: &[Instance]) -> Triangles {
    let placed = |instance: &Instance| {
        let transform = instance.transform();
        let triangles = colliders[instance.variant_index()].iter();
        triangles.map(move |triangle| triangle.map(|corner| transform.transform_point3(corner)))
    };
    instances.iter().flat_map(placed).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use timberline_world::{World, model_registry::ModelRegistry};

    #[test]
    fn a_hull_has_the_size_of_its_log_or_its_rock_and_a_cylinder_that_of_its_trunk() {
        let mut checked = Vec::new();
        for (number, registered) in ModelRegistry::new(&World::preset("oldwood").unwrap(), None).all.iter().enumerate()
        {
            let model = Model::levels(registered, number, 0, &[Detail::High], ModelStyle::default(), "").remove(0);
            let Some(collider) = Collider::of(&model) else { continue };
            let [min, max] = bounding_box(collider.parts().concat().concat().into_iter());
            let [own_min, own_max] = bounding_box(solid_triangles(&model.mesh).concat().into_iter());
            let (size, own_size) = (max - min, own_max - own_min);
            let fits = match (registered.name.as_str(), registered.source.grow(0)) {
                ("Boulders", _) => size.abs_diff_eq(own_size, 0.02),
                ("Logs", _) => (size.x - own_size.x).abs() < 0.1 && size.z < 0.3 * size.x,
                ("redwood" | "fir", Some((form, _))) => (0.7..1.4).contains(&(0.5 * size.x / form.trunk.trunk_width)),
                _ => continue,
            };
            assert!(fits, "{}: {size} around {own_size}", registered.name);
            checked.push(registered.name.clone());
        }
        assert_eq!(checked.len(), 4, "{checked:?}");
    }
}

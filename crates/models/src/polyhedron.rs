//! The faces of a convex polyhedron that is given by its planes.

use glam::Vec3;

/// A plane that bounds a solid. Points whose dot product with `normal` is more than `distance` are outside.
#[derive(Clone, Copy)]
pub struct Plane {
    pub normal: Vec3,
    pub distance: f32,
}

impl Plane {
    /// The part of a convex `polygon` that is inside (the Sutherland-Hodgman method).
    fn clip(self, polygon: Vec<Vec3>) -> Vec<Vec3> {
        let mut kept = Vec::new();
        for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
            let [from_height, to_height] = [from, to].map(|corner| corner.dot(self.normal) - self.distance);
            kept.extend((from_height <= 0.0).then_some(from));
            if (from_height <= 0.0) != (to_height <= 0.0) {
                kept.push(from.lerp(to, from_height / (from_height - to_height)));
            }
        }
        kept
    }
}

/// Each face's normal and corners, anticlockwise as seen from outside. The solid must lie within `reach` of the origin.
pub fn faces(planes: &[Plane], reach: f32) -> Vec<(Vec3, Vec<Vec3>)> {
    let face = |(index, plane): (usize, &Plane)| {
        let right = plane.normal.any_orthonormal_vector();
        let up = plane.normal.cross(right);
        let square = [right + up, up - right, -right - up, right - up];
        let square = square.map(|corner| plane.normal * plane.distance + corner * reach).into();
        let others = planes.iter().enumerate().filter(|(other, _)| *other != index);
        (plane.normal, others.fold(square, |polygon, (_, other)| other.clip(polygon)))
    };
    planes.iter().enumerate().map(face).filter(|(_, corners)| corners.len() >= 3).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cube_with_one_corner_cut_off_has_seven_faces_and_the_right_volume() {
        let sides = Vec3::AXES.into_iter().flat_map(|axis| [axis, -axis]).map(|normal| Plane { normal, distance: 1.0 });
        let cut = Plane { normal: Vec3::ONE.normalize(), distance: 2.0 / 3.0_f32.sqrt() };
        let faces = faces(&sides.chain([cut]).collect::<Vec<_>>(), 4.0);
        let pyramid = |corners: &[Vec3]| {
            corners[1..].windows(2).map(|pair| corners[0].dot(pair[0].cross(pair[1])) / 6.0).sum::<f32>()
        };
        let volume: f32 = faces.iter().map(|(_, corners)| pyramid(corners)).sum();
        assert!(faces.len() == 7 && (volume - (8.0 - 1.0 / 6.0)).abs() < 1e-4, "{volume}");
    }
}

//! Splits an OBJ face into triangles.

use glam::{DVec2, DVec3, Vec3};

/// Ear clipping takes quadratic time at worst, so a concave face with more corners than this is refused.
const MAX_CONCAVE_CORNERS: usize = 20_000;

/// The triangles of the polygon with these corners, as indices into the list. They keep the polygon's winding.
pub fn triangulate(corners: &[Vec3]) -> Result<Vec<[usize; 3]>, String> {
    let fan = || (2..corners.len()).map(|last| [0, last - 1, last]).collect();
    if corners.len() <= 3 {
        return Ok(fan());
    }
    let offsets: Vec<_> = corners.iter().map(|corner| corner.as_dvec3() - corners[0].as_dvec3()).collect();
    // This is Newell's normal, which suits a polygon that is concave or not quite flat.
    let normal: DVec3 = offsets.windows(2).map(|pair| pair[0].cross(pair[1])).sum();
    let Some(normal) = normal.try_normalize() else { return Ok(fan()) };
    let right = normal.any_orthonormal_vector();
    let up = normal.cross(right);
    let flat: Vec<_> = offsets.iter().map(|offset| DVec2::new(offset.dot(right), offset.dot(up))).collect();
    let signed_area = |[a, b, c]: [usize; 3]| (flat[b] - flat[a]).perp_dot(flat[c] - flat[a]);

    // A fan covers the polygon exactly if none of its triangles is turned over.
    if (2..corners.len()).all(|last| signed_area([0, last - 1, last]) >= 0.0) {
        return Ok(fan());
    }
    if corners.len() > MAX_CONCAVE_CORNERS {
        return Err("a concave face has more than the limit of 20,000 corners; triangulate it".into());
    }
    let mut indices: Vec<usize> = Vec::new();
    earcut::Earcut::new().earcut(flat.iter().map(DVec2::to_array), &[], &mut indices);
    let with_winding = |&[a, b, c]: &[usize; 3]| if signed_area([a, b, c]) < 0.0 { [a, c, b] } else { [a, b, c] };
    Ok(indices.as_chunks().0.iter().map(with_winding).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use glam::{Quat, Vec2};
    use proptest::prelude::*;
    use timberline_core::hash::Random;
    use timberline_testing::seeded;

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn the_triangles_of_a_star_in_any_plane_have_its_area_and_its_winding(seed: u32, count in 4_usize..30) {
            let mut random = Random::new(seed);
            let step = std::f32::consts::TAU / count as f32;
            let star: Vec<_> = (0..count).map(|at| Vec2::from_angle(step * at as f32) * random.between(0.1, 1.0)).collect();
            let area: f32 = (0..count).map(|at| star[at].perp_dot(star[(at + 1) % count])).sum();
            let turn = Quat::from_scaled_axis(3.0 * Vec3::new(random.signed(), random.signed(), random.signed()));
            let corners: Vec<_> = star.iter().map(|point| turn * point.extend(5.0)).collect();
            let mut covered = 0.0;
            for triangle in triangulate(&corners).unwrap() {
                let [a, b, c] = triangle.map(|at| corners[at]);
                let signed_area = (b - a).cross(c - a).dot(turn * Vec3::Z);
                prop_assert!(signed_area > -1e-4);
                covered += signed_area;
            }
            prop_assert!((covered - area).abs() < 1e-3);
        }
    }
}

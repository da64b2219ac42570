//! Tests of a loaded model's levels of detail.

use super::*;
use std::fmt::Write;
use timberline_core::hash::Random;

/// The area that a mesh hides when it is seen along Z, measured on a grid of 5 cm.
fn silhouette(mesh: &ModelMesh) -> f32 {
    const STEP: f32 = 0.05;
    let mut covered = std::collections::HashSet::new();
    for triangle in &mesh.triangles {
        let [a, b, c] = triangle.map(|corner| mesh.vertices[corner as usize].position.truncate() / STEP);
        let [min, max] = [a.min(b).min(c).ceil().as_ivec2(), a.max(b).max(c).floor().as_ivec2()];
        for (x, y) in (min.y..=max.y).flat_map(|y| (min.x..=max.x).map(move |x| (x, y))) {
            let sides =
                [(a, b), (b, c), (c, a)].map(|(from, to)| (to - from).perp_dot(Vec2::new(x as f32, y as f32) - from));
            if sides.iter().all(|side| *side > 0.0) || sides.iter().all(|side| *side < 0.0) {
                covered.insert((x, y));
            }
        }
    }
    covered.len() as f32 * STEP * STEP
}

#[track_caller]
fn assert_keeps_cover(model: &LoadedModel) {
    let [high, medium, low] = &model.meshes;
    assert!(high.triangles.len() > 2 * low.triangles.len() && medium.triangles.len() >= low.triangles.len());
    for coarser in [medium, low] {
        assert_near(area(coarser) / area(high), 1.0, 0.1);
        assert_near(silhouette(coarser) / silhouette(high), 1.0, 0.2);
    }
}

#[test]
fn a_model_uses_its_own_levels_and_stands_them_in_one_place() {
    let shrub = fixture("lod-groups.glb");
    assert_near(size(&shrub.meshes[0]).x, 1.0, 1e-4);
    let centre =
        |mesh: &ModelMesh| mesh.vertices.iter().map(|at| at.position.x).sum::<f32>() / mesh.vertices.len() as f32;
    assert!(shrub.meshes.iter().all(|mesh| (centre(mesh) - centre(&shrub.meshes[0])).abs() < 0.01));

    let levels = |numbers: &[u32]| {
        let object = |number: &u32| format!("o Rock_LOD{number}\nv 0 0 0\nv 1 0 0\nv 0 1.{number} 0\nf -3 -2 -1\n");
        try_load(&[("a.obj", numbers.iter().map(object).collect::<String>().as_bytes())]).unwrap()
    };
    let heights = |model: &LoadedModel| model.meshes.each_ref().map(|mesh| size(mesh).y);
    assert_eq!(heights(&levels(&[3])), [1.3; 3]);
    assert_eq!(heights(&levels(&[1, 0])), [1.0, 1.1, 1.1]);
    let four = levels(&[0, 1, 2, 3]);
    assert!(heights(&four) == [1.0, 1.1, 1.2] && four.has_warning(&["LOD3"]));
}

#[test]
fn leaves_of_geometry_keep_their_cover_at_every_level() {
    assert_keeps_cover(&fixture("solid-leaves.glb"));

    // These leaves have twelve flat-shaded triangles each, and are folded along their midribs.
    let mut random = Random::new(5);
    let mut text = String::new();
    for _ in 0..3000 {
        let mut vector = || Vec3::new(random.signed(), random.signed(), random.signed());
        let (centre, turn) = (2.0 * vector(), Quat::from_scaled_axis(3.0 * vector()));
        let rim = (0..12).map(|at| Vec2::from_angle(at as f32 * std::f32::consts::TAU / 12.0) * Vec2::new(0.08, 0.04));
        for point in rim.chain([Vec2::ZERO]) {
            let Vec3 { x, y, z } = centre + turn * point.extend(0.4 * point.y.abs());
            writeln!(text, "v {x} {y} {z}").unwrap();
        }
        (0..12).for_each(|at| writeln!(text, "f -1 {} {}", at - 13, (at + 1) % 12 - 13).unwrap());
    }
    assert_keeps_cover(&try_load(&[("a.obj", text.as_bytes())]).unwrap());
}

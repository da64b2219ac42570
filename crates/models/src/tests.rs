//! Tests of the generated rocks, plants and dead wood.

use super::{GeneratedKind::*, *};
use glam::Vec3;
use timberline_core::colour::Colour;

#[test]
fn generated_models_reach_below_ground_have_three_lods_and_differ_by_seed() {
    for specimen in
        [Boulder, Slab, Stones, Fern, Flowers, Reeds, Stump, Log, Snag, Windthrow, Twigs, Hummock, Carpet, Tuft]
    {
        let texture_parameters =
            TextureParameters { kind: specimen, colour: Colour([0.6, 0.3, 0.2]), season: 1.0, moss: 0.0 };
        let meshes =
            |seed| ModelSource::Generated { texture_parameters, seed }.meshes(0, &Detail::ALL, Billboards::Crossed);
        let [high, medium, low] = &meshes(1)[..] else { panic!("not three meshes") };
        assert!(
            high.triangles.len() > medium.triangles.len() && medium.triangles.len() > low.triangles.len(),
            "{specimen:?}"
        );
        assert!(high.vertices.iter().all(|vertex| vertex.position.is_finite()
            && vertex.normal.is_normalized()
            && vertex.tangent.is_normalized()));
        assert!(high.vertices.iter().any(|vertex| vertex.position.y < 0.0) && high.height() > 0.1, "{specimen:?}");
        assert!(*high != meshes(2)[0]);
        if specimen.is_rock() {
            let mean =
                ModelSource::Generated { texture_parameters, seed: 0 }.textures()[0].colour.mean_colour().unwrap();
            assert!(
                Vec3::from(mean.map(f32::from)).distance(255.0 * texture_parameters.colour.srgb()) < 12.0,
                "{mean:?}"
            );
        }
    }
}

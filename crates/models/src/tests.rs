//! Tests of the generated rocks, plants and dead wood, and of loading models from files.

use super::{GeneratedKind::*, *};
use glam::Vec3;
use std::{fs, path::Path};
use timberline_core::colour::Colour;
use timberline_testing::write_hut;

fn load_error(path: &Path) -> String {
    LoadedModel::read(path).err().unwrap().to_string()
}

#[test]
fn generated_models_reach_below_ground_have_three_lods_and_differ_by_seed() {
    for specimen in [Boulder, Slab, Stones, Fern, Flowers, Reeds, Stump, Log] {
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

#[test]
fn an_obj_finds_its_texture_keeps_its_colours_and_is_moved_to_the_origin() {
    let folder = tempfile::tempdir().unwrap();
    write_hut(folder.path());
    let model = LoadedModel::read(&folder.path().join("hut.obj")).unwrap();
    let mesh = model.mesh(&ModelFile { scale: 0.01, ..ModelFile::default() }, Detail::High);
    assert!((mesh.height() - 4.0).abs() < 1e-4 && mesh.crown_radius() < 1.2 && mesh.triangles.len() == 3);
    let colour_of = |(part, triangles): (usize, std::ops::Range<usize>)| {
        let (uv, picture) =
            (mesh.vertices[mesh.triangles[triangles.start][0] as usize].uv.fract(), &model.textures[part].colour);
        picture.at((uv.x * picture.width as f32) as usize, (uv.y * picture.height as f32) as usize)
    };
    assert_eq!(mesh.parts().map(colour_of).collect::<Vec<_>>(), [[255, 0, 0, 255], [10, 200, 30, 255]]);

    fs::remove_file(folder.path().join("wall boards.png")).unwrap();
    assert!(load_error(&folder.path().join("hut.obj")).contains("Wall Boards.PNG, which is missing"));
}

#[test]
fn a_missing_oversized_or_invalid_file_is_refused_with_its_cause() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::File::create(path("huge.glb")).unwrap().set_len(257 << 20).unwrap();
    fs::write(path("many.obj"), format!("v 0 0 0\nv 1 0 0\nv 0 1 0\n{}", "f 1 2 3\n".repeat(1_000_001))).unwrap();
    fs::write(path("points.obj"), "v 0 0 0\n").unwrap();
    fs::write(path("a.fbx"), "x").unwrap();
    for (name, cause) in [
        ("gone.glb", "gone.glb"),
        ("huge.glb", "limit of 256 MiB"),
        ("many.obj", "1,000,000 triangles"),
        ("points.obj", "no faces"),
        ("a.fbx", ".glb, .gltf or .obj"),
    ] {
        assert!(load_error(&path(name)).contains(cause), "{}", load_error(&path(name)));
    }
}

//! Tests that export a single tree, and read it back as an artist's model.

use super::stage_tree;
use proptest::prelude::*;
use std::{fs, path::Path};
use timberline_core::{files::StagedFiles, hash::Random};
use timberline_models::{
    file::{LoadedModel, ModelFile, VertexColours},
    tree::mesh::{Billboards, Detail},
};
use timberline_testing::{seeded, write_hut};
use timberline_world::forest::species::Species;
use timberline_world::forest::species::TreeConditions;

fn write_tree(path: &Path, species: &str, details: &[Detail]) {
    let mut staged = StagedFiles::default();
    stage_tree(&Species::preset(species).unwrap(), 1.0, details, path, &mut staged).unwrap();
    staged.commit(true).unwrap();
}

#[test]
fn a_tree_comes_back_from_each_format_with_coarser_levels_of_its_own() {
    let folder = tempfile::tempdir().unwrap();
    let own = Species::preset("oak")
        .unwrap()
        .source(TreeConditions::alone(1.0))
        .unwrap()
        .meshes(0, &[Detail::High], Billboards::Crossed)
        .remove(0);
    for name in ["a.glb", "b c.gltf", "d.obj"] {
        let path = folder.path().join(name);
        write_tree(&path, "oak", &Detail::ALL);
        let model = LoadedModel::read(&path).unwrap();
        let [high, medium, low] =
            Detail::ALL.map(|detail| model.mesh(&ModelFile::default(), detail, VertexColours::InVertices));
        assert!(model.has_foliage && (high.height() - own.height()).abs() < 0.01, "{name}");
        assert!((0.95..=1.0).contains(&(high.triangles.len() as f32 / own.triangles.len() as f32)), "{name}");
        assert!(
            low.triangles.len() < medium.triangles.len() && medium.triangles.len() < high.triangles.len(),
            "{name}"
        );
    }
}

proptest! {
    #![proptest_config(seeded(3))]

    #[test]
    fn a_damaged_model_gives_a_mesh_or_a_clear_error(seed: u32) {
        let folder = tempfile::tempdir().unwrap();
        write_hut(folder.path());
        write_tree(&folder.path().join("a.gltf"), "dead", &[Detail::Low]);
        write_tree(&folder.path().join("b.glb"), "dead", &[Detail::Low]);
        let mut random = Random::new(seed);
        for name in ["hut.obj", "a.gltf", "b.glb"] {
            let whole = fs::read(folder.path().join(name)).unwrap();
            for case in 0..25 {
                let mut bytes = whole.clone();
                // Damage the start of the file, which says how to read the rest.
                bytes[random.below(whole.len().min(1800))] = b"0123456789-e\xff"[random.below(13)];
                bytes.truncate(if case % 5 == 0 { 1 + random.below(whole.len()) } else { usize::MAX });
                let path = folder.path().join(format!("{case}{name}"));
                fs::write(&path, bytes).unwrap();
                match LoadedModel::read(&path) {
                    Ok(model) => {
                        let mesh = model.mesh(&ModelFile::default(), Detail::Low, VertexColours::InVertices);
                        prop_assert!(mesh.vertices.iter().all(|vertex| vertex.position.is_finite()));
                    }
                    Err(problem) => prop_assert!(problem.to_string().contains(name)),
                }
            }
        }
    }
}

//! A world saved by any release opens whole and gives the same landscape. There is a fixture for each format version,
//! with a record of what it gave. Neither may be edited.

use crate::place::Place;
use std::path::Path;
use timberline::{Landscape, World};

#[test]
fn version_1_gives_the_land_and_trees_that_it_always_gave() {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    let record: serde_json::Value = serde_json::from_str(include_str!("../fixtures/version-1.json")).unwrap();
    let numbers = |key: &str| serde_json::from_value::<Vec<Vec<f64>>>(record[key].clone()).unwrap();
    let close = |ours: &[f64], recorded: &[f64]| ours.iter().zip(recorded).all(|(a, b)| (a - b).abs() < 0.01);
    let landscape = Landscape::new(&World::load(fixtures.join("version-1.ron")).unwrap()).unwrap();
    assert!(
        numbers("heights").iter().all(|point| close(&[landscape.height_at(point[0], point[2]).into()], &[point[1]]))
    );

    let trees = landscape.trees_in_chunk(0, 0);
    assert_eq!(record["tree_count"], trees.len());
    for (tree, recorded) in trees.iter().step_by(20).zip(numbers("trees")) {
        assert!(close(
            &[tree.species as f64, tree.variant as f64, tree.x, tree.z, tree.rotation.into(), tree.scale.into()],
            &recorded
        ));
    }

    let place = Place::new();
    place.run(&format!("tree {} -o tree.obj", fixtures.join("species-1.ron").to_str().unwrap().replace(' ', "·")));
    let (positions, recorded) = (place.obj("tree.obj").positions, numbers("tree_vertices"));
    assert!(
        positions.len().div_ceil(200) == recorded.len()
            && positions.iter().step_by(200).zip(recorded).all(|(ours, recorded)| close(ours, &recorded))
    );
}

#[test]
fn missing_fields_keep_the_defaults_of_version_1() {
    let sparse =
        "(version: 1, terrain: (curve: [()]), forest: (species: [()]), views: [()], brushwork: (strokes: [()]))";
    assert_eq!(
        World::from_ron(sparse).unwrap(),
        World::from_ron(include_str!("../fixtures/version-1-defaults.ron")).unwrap()
    );
}

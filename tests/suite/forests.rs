//! Tests of a species' own pictures, of wind weights, and of climates.

use crate::{import::encode_png, sandbox::Sandbox};
use timberline::{Landscape, World};

/// A picture of one colour. If it `is_leaf`, it is a disc on a transparent background.
fn picture(colour: [u8; 3], is_leaf: bool) -> Vec<u8> {
    let texel = |at: i32| {
        let is_clear = is_leaf && (at % 32 - 16).pow(2) + (at / 32 - 16).pow(2) > 200;
        [colour[0], colour[1], colour[2], if is_clear { 0 } else { 255 }]
    };
    encode_png(32, 32, png::ColorType::Rgba, png::BitDepth::Eight, &(0..1024).flat_map(texel).collect::<Vec<_>>())
}

const OWN_PICTURES: &str = r#"(terrain: (layers: [(height: 0, offset: 30)]), forest: (cell_size: 40, coverage: 1,
    species: [(name: "oak", tree: (leaves: (picture: "leaf.png"), bark: (texture: "bark.png")))]))"#;

fn world_with_pictures() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("leaf.png", picture([20, 20, 220], true));
    sandbox.write("bark.png", picture([220, 20, 20], false));
    sandbox.write("w.ron", OWN_PICTURES);
    sandbox
}

#[test]
fn a_packed_species_has_its_own_bark_and_leaves_and_keeps_its_variants() {
    let sandbox = world_with_pictures();
    sandbox.run("pack w.ron -o packed");
    ["leaf.png", "bark.png"].iter().for_each(|name| std::fs::remove_file(sandbox.path(name)).unwrap());
    sandbox.run("export packed/packed.ron --resolution 8 -o a.obj");
    let atlas = sandbox.read_png("a_tree_oak.png");
    let mostly = |channel: usize| {
        atlas
            .bytes
            .chunks(4)
            .filter(|texel| texel[3] > 128 && texel[channel] / 2 > texel[1].max(texel[2 - channel]))
            .count()
    };
    assert!(mostly(0) > 50_000 && mostly(2) > 20_000, "{} {}", mostly(0), mostly(2));
    let trees = Landscape::new(&World::load(sandbox.path("packed/packed.ron")).unwrap()).unwrap().trees_in_chunk(0, 0);
    assert!((0..4).all(|variant| trees.iter().any(|tree| tree.variant == variant)));
}

#[test]
fn a_picture_that_cannot_be_used_is_named_with_the_cause() {
    let sandbox = world_with_pictures();
    let export = || sandbox.command("export w.ron --resolution 8 -o a.glb");
    sandbox.write("leaf.png", picture([20, 200, 20], false));
    sandbox.assert_fails(export(), 1, "transparent background");
    sandbox.write("leaf.png", &picture([20, 200, 20], true)[..60]);
    sandbox.assert_fails(export(), 1, "leaf.png");
}

#[test]
fn a_tree_in_gltf_has_wind_weights() {
    let sandbox = Sandbox::new();
    sandbox.run("tree --species aspen -o a.gltf");
    assert!(sandbox.json("a.gltf")["meshes"][0]["primitives"][0]["attributes"]["TEXCOORD_1"].is_number());
}

#[test]
fn a_flight_over_the_continent_crosses_every_biome() {
    let world = World::preset("continent").unwrap();
    let (land, names) = (Landscape::new(&world).unwrap(), world.species_names());
    let trees: Vec<_> = (-12..20).flat_map(|chunk| land.trees_in_chunk(chunk / 2, -chunk)).collect();
    for name in ["spruce", "oak", "acacia", "saguaro"] {
        assert!(trees.iter().any(|tree| names[tree.species] == name), "{name}");
    }
}

#[test]
fn imported_ground_gets_the_climate_of_its_latitude_unless_the_artist_names_one() {
    let sandbox = Sandbox::new();
    let heights = (0..1201 * 1201).flat_map(|at: u32| (1200 + (at % 1201) as u16 / 4).to_be_bytes());
    sandbox.write("N37W113.hgt", heights.collect::<Vec<_>>());
    let species = |flags: &str| {
        let said =
            crate::sandbox::output_of(&mut sandbox.command(&format!("import N37W113.hgt --force -o w.ron{flags}")));
        let said = String::from_utf8([said.stdout, said.stderr].concat()).unwrap();
        (World::load(sandbox.path("w.ron")).unwrap().species_names()[0].to_string(), said.contains("taken to be scrub"))
    };
    assert_eq!(species(""), ("juniper".into(), true));
    assert_eq!(species(" --climate tropical"), ("kapok".into(), false));
}

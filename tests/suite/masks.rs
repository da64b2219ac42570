//! Tests of masks, materials and coastlines, from their files to the exports.

use crate::sandbox::Sandbox;
use std::io::Write;
use timberline::{Landscape, World};

/// Trees stand only in the north-west triangle of chunk 0,0, and purple moss lies on the slopes that face north.
const WORLD: &str = r#"(
    version: 3,
    terrain: (layers: [(feature_size: 300, height: 70, offset: 150, octaves: 2)]),
    masks: [
        (name: "woods", rules: [(by: Image, image: (file: "woods.png", x: 256, z: 256, width: 512))]),
        (name: "shady", rules: [(by: Aspect, from: 315, to: 45, softness: 10), (by: Slope, from: 8, to: 90, softness: 2)]),
    ],
    surface: (materials: [(name: "moss", textures: "moss", tile_size: 3, mask: "shady")]),
    forest: (coverage: 1, species: [(name: "spruce", habitat: (mask: "woods"))]),
)"#;

const PURPLE: [u8; 3] = [160, 30, 170];
const SIDE: usize = 64;

pub fn picture(colour: impl Fn(usize, usize) -> [u8; 3]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, SIDE as u32, SIDE as u32);
    encoder.set_color(png::ColorType::Rgb);
    let pixels: Vec<_> = (0..SIDE * SIDE).flat_map(|index| colour(index % SIDE, index / SIDE)).collect();
    encoder.write_header().unwrap().write_image_data(&pixels).unwrap();
    bytes
}

fn white_if(is_white: bool) -> [u8; 3] {
    [255 * u8::from(is_white); 3]
}

/// A sandbox with [`WORLD`] as `w.ron`, and its files.
pub fn mossy_world() -> Sandbox {
    let sandbox = Sandbox::new();
    std::fs::create_dir(sandbox.path("moss")).unwrap();
    sandbox.write("moss/Moss001_1K-PNG_Color.png", picture(|_, _| PURPLE));
    sandbox.write("moss/Moss001_1K-PNG_NormalGL.png", picture(|_, _| [128, 128, 255]));
    sandbox.write("woods.png", picture(|x, y| white_if(x + y < SIDE)));
    sandbox.write("w.ron", WORLD);
    sandbox
}

fn landscape(sandbox: &Sandbox, name: &str) -> Landscape {
    Landscape::new(&World::load(sandbox.path(name)).unwrap()).unwrap()
}

#[test]
fn trees_keep_to_the_white_of_a_picture() {
    let land = landscape(&mossy_world(), "w.ron");
    let trees = land.trees_in_chunk(0, 0);
    assert!(trees.len() > 150 && trees.iter().all(|tree| tree.x + tree.z < 530.0));
    assert!(land.trees_in_chunk(1, 1).is_empty() && land.trees_in_chunk(-2, 0).is_empty());
}

#[test]
fn moss_lies_on_north_slopes_in_the_colours_the_mask_and_the_weights() {
    let sandbox = mossy_world();
    sandbox.run("export w.ron --resolution 64 --maps -o a.png");
    let land = landscape(&sandbox, "w.ron");
    let [colours, mask, weights] =
        ["a_colour.png", "a_mask_shady.png", "a_material_moss.png"].map(|name| sandbox.read_png(name));
    assert_eq!(mask.size, [65, 65]);
    let mut counts = [0; 2];
    for (column, row) in (0..65).flat_map(|row| (0..65).map(move |column| (column, row))) {
        let height = |east: f64, south: f64| land.height_at(8.0 * column as f64 + east, 8.0 * row as f64 + south);
        let [east, south] = [height(8.0, 0.0) - height(-8.0, 0.0), height(0.0, 8.0) - height(0.0, -8.0)];
        // Ground that faces north rises toward the south. Samples near the mask's edge are left out.
        let is_mossy = south > 4.0 && south > 2.0 * east.abs();
        if is_mossy || south < 0.0 {
            counts[usize::from(is_mossy)] += 1;
            let colour = colours.at(column, row);
            assert_eq!(colour[2] > colour[1].saturating_add(80), is_mossy, "{colour:?} at {column}, {row}");
            assert_eq!([mask.at(column, row)[0], weights.at(column, row)[0]], [255 * u8::from(is_mossy); 2]);
        }
    }
    assert!(counts[0] > 100 && counts[1] > 100, "{counts:?}");
}

#[test]
fn an_engines_kit_has_the_density_the_height_and_the_colour_of_the_grass() {
    let sandbox = Sandbox::new();
    let grass = "(grows:Everywhere,density:0.6,height:0.8,own_colour:true,colour:(1,0.2,0))";
    let materials = format!(r#"surface.materials=[(name:"reed",grass:{grass})]"#);
    sandbox.run(&format!("export --preset flat --set {materials} --for unity --resolution 32 -o a"));
    let texel = |name: &str| timberline_models::file::textures::decode(&sandbox.read(name), "").unwrap().at(9, 9);
    assert_eq!(texel("a_grass_blades.png"), [153, 102, 0, 255]);
    assert_eq!(texel("a_grass_colour.png"), [255, 51, 0, 255]);
}

#[test]
fn the_filters_channels_are_written_as_maps_and_place_the_materials() {
    let sandbox = Sandbox::new();
    sandbox.run("export --preset dolomites --chunk -1,-3 --chunks 2x2 --resolution 32 --maps -o a.png");
    let map = |name: &str| {
        let picture = timberline_models::file::textures::decode(&sandbox.read(&format!("a_{name}.png")), "").unwrap();
        picture.texels.into_iter().map(|texel| texel[0]).collect::<Vec<_>>()
    };
    // Ground that is steeper than about 50° is rock by its slope alone.
    let (snow, slope) = (map("snow"), map("slope"));
    let is_decided = |channel: &str, index: usize| snow[index] == 0 && (channel != "talus" || slope[index] < 140);
    for (channel, material) in [("bare_rock", "rock"), ("talus", "scree")] {
        let (laid, weights) = (map(channel), map(material));
        let covered: Vec<_> =
            (0..laid.len()).filter(|&index| laid[index] == 255 && is_decided(channel, index)).collect();
        assert!(covered.len() > 40 && covered.iter().all(|&index| weights[index] > 240), "{channel}");
    }
    assert!(map("soil_cover").contains(&255) && map("ice").iter().all(|ice| *ice == 0));
}

#[test]
fn a_zip_of_textures_gives_what_its_folder_gives() {
    let sandbox = mossy_world();
    let mut zip = zip::ZipWriter::new(std::fs::File::create(sandbox.path("moss.zip")).unwrap());
    for name in ["Moss001_1K-PNG_Color.png", "Moss001_1K-PNG_NormalGL.png"] {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(&sandbox.read(&format!("moss/{name}"))).unwrap();
    }
    zip.finish().unwrap();
    sandbox.run("export w.ron --resolution 16 --maps -o a.png");
    sandbox.run("export w.ron --set surface.materials.0.textures=moss.zip --resolution 16 --maps -o b.png");
    assert_eq!(sandbox.read("a_colour.png"), sandbox.read("b_colour.png"));
}

#[test]
fn a_masks_picture_and_a_materials_maps_are_protected_and_packed() {
    let sandbox = mossy_world();
    for source in ["woods.png", "moss/Moss001_1K-PNG_NormalGL.png"] {
        let command = sandbox.command(&format!("export w.ron --force -o {source}"));
        sandbox.assert_fails(command, 1, "this world is made from it");
    }
    sandbox.run("export w.ron --resolution 16 --maps -o a.png");
    sandbox.run("pack w.ron -o packed");
    std::fs::remove_file(sandbox.path("woods.png")).unwrap();
    sandbox.assert_fails(sandbox.command("export w.ron -o b.png"), 1, "woods.png");
    std::fs::remove_dir_all(sandbox.path("moss")).unwrap();
    sandbox.run("export packed/packed.ron --resolution 16 --maps -o b.png");
    for map in ["colour", "mask_woods"] {
        assert_eq!(sandbox.read(&format!("a_{map}.png")), sandbox.read(&format!("b_{map}.png")));
    }
}

#[test]
fn the_ready_materials_are_printed_as_a_world_takes_them() {
    let printed = Sandbox::new().run("presets --materials");
    assert_eq!(printed.lines().count(), 12);
    for material in printed.lines() {
        World::default().set("surface.materials", &format!("[{material}]")).unwrap();
    }
}

#[test]
fn a_coastline_becomes_an_island_with_that_outline_and_with_hills() {
    let sandbox = Sandbox::new();
    // A disc of 240 m, less a bay of 100 m on its eastern shore.
    let inland = |x: f64, z: f64| (240.0 - x.hypot(z)).min((x - 220.0).hypot(z) - 100.0);
    let metres = |pixel: usize| 10.0 * pixel as f64 - 315.0;
    sandbox.write("coast.png", picture(|x, y| white_if(inland(metres(x), metres(y)) > 0.0)));
    for seed in 1..4 {
        sandbox.run("import coast.png --coastline --width 630 --summit 80 --force -o w.ron");
        let mut world = World::load(sandbox.path("w.ron")).unwrap();
        world.set("seed", &seed.to_string()).unwrap();
        let land = Landscape::new(&world).unwrap();
        let mut summit = 0.0_f32;
        for (x, z) in (-60..60).flat_map(|z| (-60..60).map(move |x| (f64::from(x) * 9.0, f64::from(z) * 9.0))) {
            let height = land.height_at(x, z);
            assert!(inland(x, z).abs() < 15.0 || (height > 0.0) == (inland(x, z) > 0.0), "{height} m at {x}, {z}");
            summit = summit.max(height);
        }
        assert!((45.0..125.0).contains(&summit), "{summit}");
    }
    sandbox.write("blank.png", picture(|_, _| white_if(true)));
    sandbox.assert_fails(sandbox.command("import blank.png --coastline --width 630 -o b.ron"), 1, "all one colour");
}

//! Tests of exports that are made of blocks: `.vox`, `.schem`, meshes and solids.

use crate::{
    caves::open_edges,
    glb::Glb,
    sandbox::{Sandbox, number},
};
use dot_vox::SceneNode;
use glam::{IVec3, Vec3};
use serde_json::json;
use std::collections::HashMap;
use timberline::{Landscape, World};

/// Each voxel's colour by its position in the scene, as the `dot_vox` crate reads them.
fn voxels(sandbox: &Sandbox, name: &str) -> HashMap<IVec3, [u8; 3]> {
    let file = dot_vox::load_bytes(&sandbox.read(name)).unwrap();
    let SceneNode::Transform { child, .. } = file.scenes[0] else { panic!("no root") };
    let SceneNode::Group { children, .. } = &file.scenes[child as usize] else { panic!("no group") };
    let mut voxels = HashMap::new();
    for &node in children {
        let SceneNode::Transform { frames, child, .. } = &file.scenes[node as usize] else { panic!("no transform") };
        let SceneNode::Shape { models, .. } = &file.scenes[*child as usize] else { panic!("no shape") };
        let model = &file.models[models[0].model_id as usize];
        let size = glam::UVec3::new(model.size.x, model.size.y, model.size.z).as_ivec3();
        assert!(size.max_element() <= 256);
        let centre = frames[0].position().unwrap();
        for voxel in &model.voxels {
            let within = IVec3::new(voxel.x.into(), voxel.y.into(), voxel.z.into());
            let colour = file.palette[usize::from(voxel.i)];
            let position = IVec3::new(centre.x, centre.y, centre.z) - size / 2 + within;
            assert!(within.cmplt(size).all() && voxels.insert(position, [colour.r, colour.g, colour.b]).is_none());
        }
    }
    voxels
}

#[test]
fn a_vox_of_several_models_holds_the_land_north_up() {
    let sandbox = Sandbox::new();
    // The region is 384 blocks wide and 128 deep.
    sandbox.run("export --preset blocks --set blocks.size=4 --chunks 3x1 --no-trees --no-water -o a.vox");
    let voxels = voxels(&sandbox, "a.vox");
    let landscape = Landscape::new(&World::preset("blocks").unwrap()).unwrap();
    let top = |x: i32, z: i32| (0..200).rfind(|&up| voxels.contains_key(&IVec3::new(x - 192, 63 - z, up))).unwrap();
    let ground = |x: i32, z: i32| landscape.height_at(4.0 * f64::from(x) + 2.0, 4.0 * f64::from(z) + 2.0) / 4.0;
    let offsets: Vec<_> = (0..384).flat_map(|x| [0, 50, 127].map(|z| top(x, z) as f32 - ground(x, z))).collect();
    let usual = offsets.iter().sum::<f32>() / offsets.len() as f32;
    // The few columns that do not match the ground's height are the mouths of caves.
    assert!(offsets.iter().filter(|offset| (*offset - usual).abs() < 0.8).count() > 1100);
    assert!(voxels.values().any(|&[red, green, blue]| green > red + 20 && green > blue + 40), "grass");
    assert!(voxels.values().any(|&colour| colour == [128; 3]), "stone");
}

#[test]
#[ignore = "needs the readers that scripts/test installs"]
fn a_schematic_has_the_blocks_of_the_vox_with_fitting_wood_and_lasting_leaves() {
    let sandbox = Sandbox::new();
    for file in ["a.schem", "a.vox"] {
        sandbox.run(&format!("export --preset blocks --set blocks.size=4 -o {file}"));
    }
    let (schematic, voxels) = (sandbox.run_external_reader("a.schem", &[]), voxels(&sandbox, "a.vox"));
    assert_eq!(
        schematic["types"],
        json!({
            "Version": "Int", "DataVersion": "Int", "Metadata": "Compound",
            "Width": "Short", "Height": "Short", "Length": "Short", "Offset": "IntArray",
            "PaletteMax": "Int", "Palette": "Compound", "BlockEntities": "List[Compound]", "BlockData": "ByteArray",
        })
    );
    assert!(schematic["root"] == "Schematic" && schematic["version"] == 2 && schematic["is_palette_counted"] == true);
    let states = schematic["states"].as_object().unwrap();
    assert_eq!(states.values().map(|blocks| blocks.as_array().unwrap().len()).sum::<usize>(), voxels.len());
    let lowest =
        states.values().flat_map(|blocks| blocks.as_array().unwrap()).map(|at| number(&at[1]) as i32).min().unwrap();
    for at in states.values().flat_map(|blocks| blocks.as_array().unwrap()) {
        let [east, up, south] = [0, 1, 2].map(|axis| number(&at[axis]) as i32);
        assert!(voxels.contains_key(&IVec3::new(east, -1 - south, up - lowest)), "{at}");
    }
    for state in [
        "grass_block",
        "dirt",
        "stone",
        "sand",
        "snow_block",
        "water",
        "oak_log[axis=y]",
        "spruce_log[axis=y]",
        "birch_log[axis=y]",
    ] {
        assert!(states.contains_key(&format!("minecraft:{state}")), "{state}");
    }
    let leaves: Vec<_> = states.keys().filter(|state| state.contains("leaves")).collect();
    assert!(leaves.len() == 3 && leaves.iter().all(|state| state.ends_with("[persistent=true]")));
    // When the schematic is pasted at its own offset, its sea is level with Minecraft's.
    let sea = states["minecraft:water"].as_array().unwrap().iter().map(|at| number(&at[1]) as i32).max().unwrap();
    assert_eq!(sea - lowest + number(&schematic["offset"][1]) as i32, 62);
}

#[test]
#[ignore = "needs the readers that scripts/test installs"]
fn no_sand_or_gravel_lies_over_a_gap() {
    let sandbox = Sandbox::new();
    // The tunnel's roof is the bed of the lake.
    let world = r#"(version: 2, seed: 3, sea: (enabled: false), forest: (enabled: false), blocks: (size: 2),
        terrain: (layers: [(height: 0, offset: 80)], landforms: [(kind: Lake, x: 256, z: 256, width: 180, height: 8)],
        paths: [(kind: Tunnel, width: 8, dip: 9, grade: 20, points: [(60, 256), (256, 256), (450, 256)])]))"#;
    sandbox.write("w.ron", world);
    sandbox.run("export w.ron -o a.schem");
    let states = sandbox.run_external_reader("a.schem", &[])["states"].take();
    let states: std::collections::HashMap<String, Vec<[i32; 3]>> = serde_json::from_value(states).unwrap();
    let solid = states.iter().filter(|(state, _)| *state != "minecraft:water").flat_map(|(_, places)| places);
    let solid: std::collections::HashSet<_> = solid.collect();
    let count_over_gaps = |names: [&str; 2]| {
        let places = names.into_iter().flat_map(|name| states.get(&format!("minecraft:{name}"))).flatten();
        places.filter(|&&[x, y, z]| !solid.contains(&[x, y - 1, z])).count()
    };
    assert!(count_over_gaps(["sand", "gravel"]) == 0 && count_over_gaps(["sandstone", "andesite"]) > 0);
}

#[test]
fn the_forecast_of_a_schematic_is_within_a_factor_of_two() {
    let sandbox = Sandbox::new();
    for preset in ["blocks", "canyon", "coast"] {
        let line = format!("export --preset {preset} --set blocks.size=4 -o {preset}.schem");
        let forecast = sandbox.run(&format!("{line} --dry-run"));
        let kilobytes: f64 = forecast.split("about ").nth(1).unwrap().split(" kB").next().unwrap().parse().unwrap();
        sandbox.run(&line);
        let ratio = 1000.0 * kilobytes / sandbox.read(&format!("{preset}.schem")).len() as f64;
        assert!((0.5..2.0).contains(&ratio), "{preset}: {ratio}");
    }
}

#[test]
fn a_fair_guess_at_the_command_is_pointed_to_the_right_one() {
    let sandbox = Sandbox::new();
    sandbox.assert_fails(sandbox.command("export --for Minecraft -o a"), 2, "-o land.schem");
    sandbox.assert_fails(sandbox.command("export --for magicavoxel -o a"), 2, "-o land.vox");
    sandbox.assert_fails(sandbox.command("export --set blocks=true -o a.glb"), 2, "add a dot and one of enabled, size");
}

#[test]
fn what_passes_a_formats_limits_is_refused_with_the_way_out() {
    let sandbox = Sandbox::new();
    let tall = "--set terrain.layers.0.height=8000 --set terrain.curve=[] --set blocks.size=0.5 --chunks 1x1";
    for (flags, cause) in [
        (
            "--chunks 9x1 -o a.schem".into(),
            "4096 a side that a .schem may have here; use larger blocks (blocks.size=2), or --tiled",
        ),
        ("--chunks 1x4 -o a.vox".into(), "2000 a side that MagicaVoxel shows; use larger blocks"),
        ("--chunks 2000x2000 --chunk -1000,-1000 -o a.vox".into(), "MagicaVoxel"),
        (format!("{tall} -o a.vox"), "blocks high, and MagicaVoxel shows 1000"),
        (format!("{tall} -o a.schem"), "blocks high, and no world of Minecraft"),
        ("--chunks 8x8 --set terrain.layers.0.height=400 --set terrain.curve=[] -o a.schem".into(), "2 billion"),
    ] {
        sandbox.assert_fails(sandbox.command(&format!("export --preset blocks {flags}")), 1, cause);
    }
    sandbox.assert_fails(sandbox.command("export --set blocks.size=3 -o a.schem"), 2, "one of 0.5, 1, 2, 4, 8, 16");
    sandbox.assert_fails(sandbox.command("export --max-error 1 -o a.vox"), 2, "--max-error does not apply");
    assert!(
        sandbox.run("export --preset blocks --set blocks.size=0.5 -o a.schem").contains("Minecraft cuts it to 384")
    );
    assert!(
        sandbox
            .run("export --preset blocks --set blocks.size=8 --resolution 64 -o a.glb")
            .contains("--resolution does not apply")
    );
}

/// The total area of the faces that point along each axis, in square metres.
fn areas(faces: &[[Vec3; 3]]) -> HashMap<IVec3, f64> {
    let mut areas = HashMap::new();
    for normal in faces.iter().map(|[a, b, c]| (b - a).cross(c - a)) {
        assert_eq!(normal.cmpne(Vec3::ZERO).bitmask().count_ones(), 1);
        *areas.entry(normal.normalize().round().as_ivec3()).or_default() += f64::from(normal.length() / 2.0);
    }
    areas
}

#[test]
fn a_mesh_of_blocks_covers_its_ground_once_and_tiles_add_up_to_the_whole() {
    let sandbox = Sandbox::new();
    let line = "export --preset blocks --set blocks.size=2 --chunks 2x1";
    sandbox.run(&format!("{line} -o whole.glb"));
    sandbox.run(&format!("{line} --tiled -o t.glb"));
    let glb = Glb::read(&sandbox, "whole.glb");
    assert!(glb.nodes("terrain").is_empty() && glb.nodes("tree").is_empty() && glb.nodes("water").len() == 1);
    assert!(
        ["grass", "grass_side", "stone", "oak_wood", "oak_leaves"]
            .iter()
            .all(|name| !glb.nodes(&format!("blocks_0_0_{name}")).is_empty())
    );
    let whole = areas(&glb.faces("blocks"));
    assert_eq!(whole[&IVec3::Y] - whole[&IVec3::NEG_Y], 1024.0 * 512.0);
    let tiles = ["t_x0_y0.glb", "t_x1_y0.glb"].map(|name| Glb::read(&sandbox, name).faces("blocks"));
    assert_eq!(areas(&tiles.concat()), whole);
}

#[test]
fn any_world_can_be_blocks_in_any_mesh_format_and_as_a_scene() {
    let sandbox = Sandbox::new();
    let blocks = "--set blocks=(enabled:true,size:8)";
    for preset in ["cabin", "desert", "classic"] {
        sandbox.run(&format!("export --preset {preset} {blocks} --force -o a.obj"));
        assert!(sandbox.obj("a.obj").faces.len() > 500 && !sandbox.text("a.obj").contains("o terrain"), "{preset}");
    }
    sandbox.run(&format!("export --preset hills {blocks} --scene --detail 0.1 --no-kit -o scene.glb"));
    let faces = Glb::read(&sandbox, "scene.glb").faces("blocks");
    assert!(faces.iter().any(|face| face[0].x > 30_000.0) && faces.len() < 1_000_000);

    sandbox.run("export --preset blocks --set blocks.size=4 --water -o a.stl");
    let corner = |bytes: &[u8]| Vec3::from(bytemuck::pod_read_unaligned::<[f32; 3]>(&bytes[..12]));
    let facets: Vec<_> =
        sandbox.read("a.stl")[84..].chunks(50).map(|facet| [12, 24, 36].map(|at| corner(&facet[at..]))).collect();
    assert!(facets.len() > 30_000 && open_edges(&facets).is_empty());
}

#[test]
#[ignore = "needs the readers that scripts/test installs"]
fn other_readers_take_blocks_as_a_solid_and_as_meshes() {
    let sandbox = Sandbox::new();
    for file in ["a.stl", "a.glb", "a.usdz"] {
        sandbox.run(&format!("export --preset blocks --set blocks.size=4 --chunks 3x1 -o {file}"));
    }
    assert_eq!(sandbox.run_external_reader("a.stl", &[])["solid"], true);
    let issues = sandbox.run_external_reader("a.glb", &[]);
    assert!(issues["numErrors"] == 0 && issues["numWarnings"] == 0, "{issues}");
    assert_eq!(sandbox.run_external_reader("a.usdz", &[])["faults"], json!([]));
}

//! Tests that open exports in a real Blender, with and without the extension. The checks that run inside Blender are in
//! `tests/readers/in_blender.py`.

#[cfg(feature = "render")]
use crate::sandbox::Pixels;
use crate::sandbox::{Sandbox, run_successfully, tools_folder};
use std::{path::Path, process::Command};

fn in_blender(sandbox: &Sandbox, script: &str, arguments: &str) -> String {
    let mut command = Command::new(tools_folder().join("blender/bin/python"));
    command
        .arg(Path::new(env!("CARGO_MANIFEST_DIR")).join(script))
        .args(arguments.split(' '))
        .current_dir(sandbox.path(""));
    command.env("BLENDER_USER_RESOURCES", sandbox.path("blender")).env("TIMBERLINE", env!("CARGO_BIN_EXE_timberline"));
    run_successfully(&mut command)
}

/// Runs the check of this name inside Blender.
fn check(name: &str) {
    let sandbox = Sandbox::new();
    sandbox.run("blender -o timberline.zip");
    assert!(in_blender(&sandbox, "tests/readers/in_blender.py", name).contains(&format!("{name} passed")));
}

#[test]
#[ignore = "needs the Blender that scripts/test installs"]
fn the_extension_passes_blenders_validator() {
    check("validator");
}

#[test]
#[ignore = "needs the Blender that scripts/test installs"]
fn a_new_export_updates_the_scene_in_place_and_leaves_the_artists_work_alone() {
    check("update");
}

#[test]
#[ignore = "needs the Blender that scripts/test installs"]
fn a_region_comes_in_whole_and_a_damaged_one_changes_nothing() {
    check("region");
}

#[test]
#[ignore = "needs the Blender that scripts/test installs"]
fn caves_and_blocks_come_in_with_their_textures() {
    check("caves_and_blocks");
}

#[test]
#[ignore = "needs the Blender that scripts/test installs"]
fn grass_grows_around_the_camera() {
    check("grass");
}

#[test]
#[ignore = "needs the Blender that scripts/test installs"]
fn eevees_ground_has_few_images_and_an_import_ends_in_the_cameras_view() {
    check("eevee");
}

#[test]
#[ignore = "needs the Blender that scripts/test installs"]
fn trees_sway_in_the_wind() {
    check("wind");
}

#[test]
#[ignore = "needs the Blender that scripts/test installs"]
fn a_shot_animates_the_camera() {
    check("shot");
}

#[test]
#[ignore = "needs the Blender that scripts/test installs"]
fn a_bridge_comes_in_with_its_texture() {
    check("bridges");
}

#[test]
#[ignore = "needs the Blender that scripts/test installs"]
fn bark_has_relief_and_a_usdz_tree_is_a_mesh_that_passes_the_arkit_check() {
    check("tree");
}

#[test]
#[ignore = "needs the Blender that scripts/test installs"]
fn a_prop_comes_in_with_its_tilt_its_vertex_colours_and_its_metal() {
    check("own_model");
}

#[test]
#[cfg(feature = "render")]
#[ignore = "needs the Blender that scripts/test installs, and a graphics adapter"]
fn sixteen_materials_lie_in_blender_where_they_lie_in_our_picture() {
    let sandbox = crate::masks::mossy_world();
    sandbox.run("blender -o timberline.zip");
    let hidden = (1..10).map(|number| format!(r#"(name:"m{number}",mask:"woods",amount:0.1,pattern:Mud)"#));
    let materials = hidden.collect::<Vec<_>>().join(",");
    let world = format!(
        r#"w.ron --set surface.materials=[{materials},(name:"moss",textures:"moss",mask:"shady")] --set sky.clouds=0 {}"#,
        "--set forest.enabled=false --camera 256,420,200 --look-at 256,150,300"
    );
    sandbox.run(&format!("export {world} --scene --detail 0.3 -o a.glb"));
    sandbox.run(&format!("render {world} --size 320x180 -o ours.png"));
    let arguments = "a.glb --extension timberline.zip --picture theirs.png --width 320 --samples 2";
    in_blender(&sandbox, "scripts/blender_proof.py", arguments);
    let [ours, theirs] = ["ours.png", "theirs.png"].map(|name| {
        let picture = sandbox.read_png(name);
        picture.bytes.chunks(picture.channels).map(|pixel| pixel[2] > pixel[1]).collect::<Vec<_>>()
    });
    let purple = ours.iter().filter(|&&is_purple| is_purple).count();
    let differing = ours.iter().zip(&theirs).filter(|(ours, theirs)| ours != theirs).count();
    assert!(purple > 2000 && differing < purple / 4, "{differing} of {purple}");
}

/// In each column, the first row that differs sharply from the sky above it.
#[cfg(feature = "render")]
fn skyline(picture: &Pixels) -> Vec<usize> {
    let [wide, high] = picture.size;
    let step = |x: usize, y: usize| {
        (0..3).map(|channel| u32::from(picture.at(x, y)[channel].abs_diff(picture.at(x, y - 2)[channel]))).sum::<u32>()
    };
    (0..wide).map(|x| (2..high).find(|&y| step(x, y) > 24).unwrap_or(high)).collect()
}

/// The mean colour of each square of 40 pixels.
#[cfg(feature = "render")]
fn squares(picture: &Pixels) -> Vec<[f64; 3]> {
    const SIDE: usize = 40;
    let across = picture.size[0] / SIDE;
    let mean = |square: usize, channel: usize| {
        let level = |at: usize| {
            f64::from(picture.at(square % across * SIDE + at % SIDE, square / across * SIDE + at / SIDE)[channel])
        };
        (0..SIDE * SIDE).map(level).sum::<f64>() / (SIDE * SIDE) as f64
    };
    (0..across * (picture.size[1] / SIDE)).map(|square| [0, 1, 2].map(|channel| mean(square, channel))).collect()
}

#[cfg(feature = "render")]
fn mean_difference(ours: &[[f64; 3]], theirs: &[[f64; 3]]) -> f64 {
    ours.as_flattened().iter().zip(theirs.as_flattened()).map(|(a, b)| (a - b).abs()).sum::<f64>()
        / (3 * ours.len()) as f64
}

#[test]
#[cfg(feature = "render")]
#[ignore = "needs the Blender that scripts/test installs, and a graphics adapter"]
fn blenders_picture_has_our_skyline_colours_and_woods() {
    for preset in ["alpine", "valleys", "cabin"] {
        let sandbox = Sandbox::new();
        sandbox.run("blender -o timberline.zip");
        // Clouds have edges too, which would be taken for the skyline.
        let world = format!("--preset {preset} --set sky.clouds=0");
        sandbox.run(&format!("export {world} --scene -o a.glb"));
        sandbox.run(&format!("render {world} --size 640x360 -o ours.png"));
        sandbox.run(&format!("render {world} --set forest.enabled=false --size 640x360 -o bare.png"));
        in_blender(
            &sandbox,
            "scripts/blender_proof.py",
            "a.glb --extension timberline.zip --picture theirs.png --width 640 --samples 4",
        );
        let [ours, theirs, bare] = ["ours.png", "theirs.png", "bare.png"].map(|name| sandbox.read_png(name));

        let mut gaps: Vec<_> =
            skyline(&ours).iter().zip(skyline(&theirs)).map(|(ours, theirs)| ours.abs_diff(theirs)).collect();
        gaps.sort();
        // Where a far ridge is nearly the colour of the sky, one picture's first edge may be the next ridge.
        let gap = 100.0 * gaps[gaps.len() * 95 / 100] as f64 / 360.0;
        let [ours, theirs, bare] = [ours, theirs, bare].map(|picture| squares(&picture));
        let error = mean_difference(&ours, &theirs);
        let wooded = || (0..ours.len()).filter(|&square| bare[square][1] - ours[square][1] > 15.0);
        let woods =
            wooded().map(|square| theirs[square][1]).sum::<f64>() / wooded().map(|square| ours[square][1]).sum::<f64>();
        println!("{preset}: skyline within {gap:.2}%, colours within {error:.1} of 255, woods {woods:.2} as bright");
        assert!(gap <= 1.0 && error < 6.0 && (0.93..1.1).contains(&woods), "{preset}");
    }
}

/// Under a closed sky all shading is occlusion and bounced light, which Cycles traces.
#[test]
#[cfg(feature = "render")]
#[ignore = "needs the Blender that scripts/test installs, and a graphics adapter"]
fn our_occlusion_of_bare_land_matches_cycles() {
    for preset in ["canyon", "fjords", "dolomites"] {
        let sandbox = Sandbox::new();
        sandbox.run("blender -o timberline.zip");
        let world =
            format!("--preset {preset} --set sky.overcast=1 --set forest.enabled=false --set sea.enabled=false");
        sandbox.run(&format!("export {world} --scene --detail 0.3 -o a.glb"));
        sandbox.run(&format!("render {world} --size 320x180 --quality medium --samples 16 -o ours.png"));
        let arguments = "a.glb --extension timberline.zip --picture theirs.png --width 320 --samples 8";
        in_blender(&sandbox, "scripts/blender_proof.py", arguments);
        let [ours, theirs] = ["ours.png", "theirs.png"].map(|name| squares(&sandbox.read_png(name)));
        let error = mean_difference(&ours, &theirs);
        println!("{preset}: colours within {error:.1} of 255");
        assert!(error < 6.0, "{preset}: {error}");
    }
}

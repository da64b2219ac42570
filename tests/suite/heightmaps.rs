//! Tests of exported heightmaps, and of the texture maps that go with them.

use crate::sandbox::{Sandbox, number};
use timberline::{Landscape, World};

const REGION: &str = "export --chunk -1,-4 --chunks 2x1 --resolution 33";

#[test]
#[ignore = "needs the readers that scripts/test installs"]
fn every_heightmap_has_the_meshs_heights_north_row_first() {
    let sandbox = Sandbox::new();
    for name in ["a.png", "a.r16", "a.raw", "a.exr", "a.obj --no-trees --origin corner"] {
        sandbox.run(&format!("{REGION} -o {name}"));
    }
    let metadata = sandbox.json("a.json");
    let png = sandbox.run_external_reader("a.png", &[]);
    let exr = sandbox.run_external_reader("a.exr", &[]);
    let raw = sandbox.read_u16_samples("a.r16");
    let (low, high, spacing) =
        (number(&metadata["min_height"]), number(&metadata["max_height"]), number(&metadata["spacing"]));
    assert!(
        png["mode"] == "I;16"
            && png["size"] == serde_json::json!([67, 34])
            && metadata["origin"] == serde_json::json!([-512.0, -2048.0])
    );
    assert!(raw.contains(&0) && raw.contains(&65_535) && raw == sandbox.read_u16_samples("a.raw"));
    for [x, y, z] in sandbox.obj("a.obj").positions {
        let index = (z / spacing).round() as usize * 67 + (x / spacing).round() as usize;
        assert!(
            png["levels"][index] == raw[index]
                && (low + f64::from(raw[index]) / 65_535.0 * (high - low) - y).abs() < (high - low) / 65_535.0
        );
        assert!((0..3).all(|channel| (number(&exr["rgb"][index][channel]) - y).abs() < 1e-3));
    }
}

#[test]
fn heights_outside_a_given_range_are_clamped_with_a_warning() {
    let (sandbox, landscape) = (Sandbox::new(), Landscape::new(&World::preset("classic").unwrap()).unwrap());
    assert!(sandbox.run("export --preset classic --resolution 32 --range -10,10 -o a.r16").contains("warning"));
    for (index, level) in sandbox.read_u16_samples("a.r16").into_iter().enumerate() {
        let height = landscape.height_at((index % 33 * 16) as f64, (index / 33 * 16) as f64);
        assert!((f32::from(level) - (height.clamp(-10.0, 10.0) + 10.0) / 20.0 * 65_535.0).abs() <= 1.0);
    }
    assert!(!sandbox.run("export --preset classic --resolution 32 --range -200,200 -o b.r16").contains("warning"));
}

#[test]
fn each_target_gets_its_size_its_orientation_and_its_numbers() {
    let sandbox = Sandbox::new();
    let printed = sandbox.run("export --for unreal --range -100,924 -o unreal");
    assert!(
        printed.contains("505 x 505")
            && printed.contains("X 101.5873")
            && printed.contains("Z 200.0000")
            && printed.contains("Location Z 41200.8")
            && sandbox.path("unreal.png").exists(),
        "{printed}"
    );

    assert!(sandbox.run("export --for unity --resolution 60 -o unity").contains("Resolution 65"));
    sandbox.run("export --resolution 64 -o plain.raw");
    assert!(
        sandbox.read_u16_samples("unity.raw").chunks(65).rev().eq(sandbox.read_u16_samples("plain.raw").chunks(65))
    );

    assert!(sandbox.run("export --for godot --resolution 200 --chunks 2x1 -o godot").contains("Vertex Spacing 2"));
    assert!(
        sandbox.json("godot.json")["width"] == 512
            && sandbox.json("godot.json")["height"] == 256
            && sandbox.path("godot.exr").exists()
    );
    assert!(sandbox.run("export --for blender --resolution 4 --no-trees -o blender").contains("blender.glb"));
}

#[test]
#[ignore = "needs the readers that scripts/test installs"]
fn maps_line_up_with_the_heightmap_and_their_weights_sum_to_one() {
    let sandbox = Sandbox::new();
    sandbox.run("export --chunk -1,-6 --chunks 4x7 --resolution 16 --maps -o a.r16");
    let map = |name: &str| -> Vec<f64> {
        sandbox.run_external_reader(&format!("a_{name}.png"), &[])["levels"]
            .as_array()
            .unwrap()
            .iter()
            .map(number)
            .collect()
    };
    let weights = ["sand", "grass", "soil", "scree", "rock", "snow"].map(map);
    let [normal, slope, forest] = ["normal", "slope", "forest"].map(map);
    let heights = sandbox.read_u16_samples("a.r16");
    assert!(
        map("colour").len() == 3 * heights.len()
            && map("moisture").len() == heights.len()
            && forest.iter().any(|&density| density > 200.0)
    );
    let columns = 4 * 16 + 1;
    let mut agreement = 0.0;
    for index in columns..heights.len() - columns {
        assert!((weights.iter().map(|weight| weight[index]).sum::<f64>() - 255.0).abs() <= 3.0);
        assert!(
            ((slope[index] / 255.0 * 90.0).to_radians().cos() - (normal[3 * index + 2] / 127.5 - 1.0)).abs() < 0.02
                && (slope[index] < 130.0 || forest[index] == 0.0)
        );
        // Ground that rises southward faces north, which the normal map stores as a high green value.
        let rise_southward = f64::from(heights[index + columns]) - f64::from(heights[index - columns]);
        agreement += (rise_southward * (normal[3 * index + 1] - 127.5)).signum();
    }
    assert!(agreement > 0.8 * heights.len() as f64);
}

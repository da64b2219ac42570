//! Tests of `export --tiled`: shards, shared borders and resuming.

use crate::sandbox::Sandbox;

#[test]
fn shards_together_are_the_single_run_on_any_thread_count() {
    for output in [
        "--maps -o t.png",
        "-o t.exr",
        "--tree-detail low --max-error 1 -o t.glb",
        "--tree-detail low -o t.obj",
        "--no-trees -o t.usdz",
    ] {
        let (line, whole, shared) = (
            format!("export --preset canyon --chunk -1,0 --chunks 3x2 --resolution 70 --tiled {output}"),
            Sandbox::new(),
            Sandbox::new(),
        );
        whole.run(&format!("{line} --threads 1"));
        (1..=4).for_each(|shard| drop(shared.run(&format!("{line} --shard {shard}/4 --threads {}", shard + 1))));
        assert!(whole.file_contents() == shared.file_contents(), "{output}");
        assert!(
            whole.json("t.manifest.json")["tiles"]
                .as_array()
                .unwrap()
                .iter()
                .filter(|tile| whole.path(tile["file"].as_str().unwrap()).exists())
                .count()
                == 6
        );
    }
}

#[test]
fn tiles_share_one_range_and_their_borders() {
    let sandbox = Sandbox::new();
    assert!(!sandbox.run("export --chunk 0,-6 --chunks 2x2 --resolution 16 --tiled -o t.r16").contains("warning"));
    let [west, east, south] = ["t_x0_y0.r16", "t_x1_y0.r16", "t_x0_y1.r16"].map(|name| sandbox.read_u16_samples(name));
    assert!(
        (0..17).all(|step| west[step * 17 + 16] == east[step * 17] && west[16 * 17 + step] == south[step])
            && west[0] != west[16]
    );
    assert_eq!(sandbox.json("t_x1_y1.json")["max_height"], sandbox.json("t.manifest.json")["max_height"]);
}

#[test]
fn strokes_far_from_the_region_leave_its_range_alone() {
    let sandbox = Sandbox::new();
    let range = |strokes: &str| {
        sandbox.write("w.ron", format!("(brushwork: (strokes: [{strokes}]))"));
        sandbox.run("export w.ron --chunks 2x1 --resolution 8 --tiled --force -o t.png");
        ["min_height", "max_height"].map(|end| sandbox.json("t.manifest.json")[end].as_f64().unwrap())
    };
    let [low, high] = range("");
    assert_eq!(range(&"(radius: 2000, strength: 1, dabs: [(50000, 0)]),".repeat(200)), [low, high]);
    assert_eq!(range("(radius: 100, strength: 1, dabs: [(900, 200), (50000, 0)])"), [low, high + 8.0]);
}

#[test]
fn resume_skips_finished_tiles_of_the_same_settings_only() {
    let (sandbox, line) = (Sandbox::new(), "export --chunks 2x2 --resolution 8 --tiled -o t.png");
    sandbox.run(line);
    let finished = sandbox.file_contents();
    sandbox.assert_fails(sandbox.command(line), 1, "--force");
    std::fs::remove_file(sandbox.path("t_x1_y0.png")).unwrap();
    std::fs::remove_file(sandbox.path("t_x0_y1.json")).unwrap();
    assert!(
        sandbox.run(&format!("{line} --resume")).contains("2 tiles written, 2 already finished")
            && sandbox.file_contents() == finished
    );

    sandbox.assert_fails(sandbox.command(&format!("{line} --resume --seed 1")), 1, "another world or other settings");
    sandbox.run(&format!("{line} --seed 1 --force --shard 1/4"));
    assert!(sandbox.run(&format!("{line} --seed 1 --resume")).contains("3 tiles written, 1 already finished"));
}

#[test]
fn tiles_of_blocks_are_not_resumed_without_the_water_that_they_began_with() {
    let sandbox = Sandbox::new();
    let line = "export --preset blocks --set blocks.size=16 --tiled --resume -o t.vox";
    sandbox.run(line);
    sandbox.assert_fails(sandbox.command(&format!("{line} --no-water")), 1, "another world or other settings");
}

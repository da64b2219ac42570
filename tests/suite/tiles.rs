//! Tests of `export --tiled`: shards, shared borders and resuming.

use crate::place::Place;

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
            Place::new(),
            Place::new(),
        );
        whole.run(&format!("{line} --threads 1"));
        (1..=4).for_each(|shard| drop(shared.run(&format!("{line} --shard {shard}/4 --threads {}", shard + 1))));
        assert!(whole.files() == shared.files(), "{output}");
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
    let place = Place::new();
    assert!(!place.run("export --chunk 0,-6 --chunks 2x2 --resolution 16 --tiled -o t.r16").contains("warning"));
    let [west, east, south] = ["t_x0_y0.r16", "t_x1_y0.r16", "t_x0_y1.r16"].map(|name| place.levels(name));
    assert!(
        (0..17).all(|step| west[step * 17 + 16] == east[step * 17] && west[16 * 17 + step] == south[step])
            && west[0] != west[16]
    );
    assert_eq!(place.json("t_x1_y1.json")["max_height"], place.json("t.manifest.json")["max_height"]);
}

#[test]
fn strokes_far_from_the_region_leave_its_range_alone() {
    let place = Place::new();
    let range = |strokes: &str| {
        place.write("w.ron", format!("(brushwork: (strokes: [{strokes}]))"));
        place.run("export w.ron --chunks 2x1 --resolution 8 --tiled --force -o t.png");
        ["min_height", "max_height"].map(|end| place.json("t.manifest.json")[end].as_f64().unwrap())
    };
    let [low, high] = range("");
    assert_eq!(range(&"(radius: 2000, strength: 1, dabs: [(50000, 0)]),".repeat(200)), [low, high]);
    assert_eq!(range("(radius: 100, strength: 1, dabs: [(900, 200), (50000, 0)])"), [low, high + 8.0]);
}

#[test]
fn resume_skips_finished_tiles_of_the_same_settings_only() {
    let (place, line) = (Place::new(), "export --chunks 2x2 --resolution 8 --tiled -o t.png");
    place.run(line);
    let finished = place.files();
    place.refuse(place.command(line), 1, "--force");
    std::fs::remove_file(place.path("t_x1_y0.png")).unwrap();
    std::fs::remove_file(place.path("t_x0_y1.json")).unwrap();
    assert!(
        place.run(&format!("{line} --resume")).contains("2 tiles written, 2 already finished")
            && place.files() == finished
    );

    place.refuse(place.command(&format!("{line} --resume --seed 1")), 1, "another world or other settings");
    place.run(&format!("{line} --seed 1 --force --shard 1/4"));
    assert!(place.run(&format!("{line} --seed 1 --resume")).contains("3 tiles written, 1 already finished"));
}

#[test]
fn tiles_of_blocks_are_not_resumed_without_the_water_that_they_began_with() {
    let place = Place::new();
    let line = "export --preset blocks --set blocks.size=16 --tiled --resume -o t.vox";
    place.run(line);
    place.refuse(place.command(&format!("{line} --no-water")), 1, "another world or other settings");
}

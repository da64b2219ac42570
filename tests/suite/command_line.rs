//! Tests of the command line as a whole: its help, its errors, presets, and saved export settings.

use crate::sandbox::Sandbox;

#[test]
fn presets_and_species_are_listed_and_a_printed_preset_is_the_same_world() {
    let sandbox = Sandbox::new();
    assert!(
        sandbox.run("presets").lines().count() >= 9 && sandbox.run("presets").lines().any(|name| name == "classic")
    );
    let species = sandbox.run("tree --list");
    assert!(species.starts_with("oak\npine\nspruce\nbirch\nwillow\npalm\ndead\nbush\nclassic\nlarch\n"));
    assert_eq!(species.lines().count(), 23);
    sandbox.write("canyon.ron", sandbox.run("presets canyon"));
    sandbox.run("export canyon.ron --chunk -3,5 --resolution 9 -o a.r16");
    sandbox.run("export --preset canyon --chunk -3,5 --resolution 9 -o b.R16");
    sandbox.run("export --preset canyon --chunk -3,5 --resolution 9 --seed 4294967295 -o c.r16");
    assert!(sandbox.read("a.r16") == sandbox.read("b.R16") && sandbox.read("a.r16") != sandbox.read("c.r16"));
}

#[test]
fn every_command_has_help_with_examples_and_every_flag_is_in_the_manual() {
    let (sandbox, manual) = (Sandbox::new(), include_str!("../../docs/command-line.md"));
    for command in ["", "export", "render", "tree", "import", "presets"] {
        let help = sandbox.run(&format!("{command} --help"));
        assert!(help.contains("Examples:"));
        for flag in help.split([' ', '\n', ',']).filter(|word| word.starts_with("--")) {
            assert!(manual.contains(flag), "{command} {flag}");
        }
    }
}

#[test]
fn bad_input_is_named_and_changes_nothing() {
    let sandbox = Sandbox::new();
    for (name, text) in [
        ("empty.ron", ""),
        ("broken.ron", "(seed: "),
        ("typo.ron", "(\nsead: 1)"),
        ("nan.ron", "(sun: (time: NaN))"),
        ("taken.obj", "mine"),
        ("side.mtl", "mine"),
    ] {
        sandbox.write(name, text);
    }
    std::fs::create_dir(sandbox.path("folder.obj")).unwrap();
    for (line, status, cause) in [
        ("export missing.ron -o a.obj", 1, "missing.ron"),
        ("export empty.ron -o a.obj", 1, "empty"),
        ("export broken.ron -o a.obj", 1, "line 1"),
        ("export typo.ron -o a.obj", 1, "did you mean `seed`"),
        ("export nan.ron -o a.obj", 1, "sun.time is NaN"),
        ("export folder.obj -o a.obj", 1, "folder"),
        ("broken.ron", 1, "broken.ron"),
        ("export --preset alpin -o a.obj", 2, "did you mean `alpine`"),
        ("export --set sea.levl=1 -o a.obj", 2, "did you mean `level`"),
        ("export --set sea.level -o a.obj", 2, "PATH=VALUE"),
        ("export --set terrain.layers.0.octaves=1000 -o a.obj", 2, "1 to 12"),
        ("export --seed -1 -o a.obj", 2, "--seed"),
        ("export -o a.fbx", 2, "unknown extension .fbx"),
        ("export -o a", 2, "no extension"),
        ("export --output=", 2, "--output"),
        ("export -o nowhere/a.obj", 1, "nowhere does not exist"),
        ("export -o folder.obj --force", 1, "it is a folder"),
        ("export -o taken.obj", 1, "--force"),
        ("export -o side.obj --resolution 2 --no-trees", 1, "side.mtl already exists"),
        ("export --chunk 1954,0 -o a.obj", 2, "outside the world"),
        ("export --chunk 0,-2147483648 --chunks 4294967295x1 -o a.obj", 2, "outside the world"),
        ("export --resolution 0 -o a.obj", 2, "1 to 65536"),
        ("export --chunks 0x1 -o a.obj", 2, "at least 1x1"),
        ("export --max-error NaN -o a.obj", 2, "--max-error"),
        ("export --max-error 1 -o a.png", 2, "does not apply"),
        ("export --range 5,-5 -o a.png", 2, "the lower first"),
        ("export --shard 1/2 -o a.png", 2, "--tiled"),
        ("export --tiled --shard 0/2 -o a.png", 2, "no shard 0/2"),
        ("export --chunks 2x1 --for unity -o a", 2, "square"),
        ("export --for unity -o a.png", 2, "wants .raw"),
        ("export --chunks 32x32 -o a.glb", 1, "4 GB"),
        ("export --chunk -1900,-1900 --chunks 3800x3800 --resolution 65536 -o a.obj", 1, "free"),
        ("tree --species oka -o a.obj", 2, "did you mean `oak`"),
        ("tree --species oak -o a.stl", 2, "unknown extension"),
        ("tree --species missing.ron -o a.obj", 1, "missing.ron"),
        ("presets nothing", 2, "unknown preset"),
    ] {
        sandbox.assert_fails(sandbox.command(line), status, cause);
    }
}

#[test]
#[cfg(all(feature = "editor", target_os = "linux"))]
fn a_missing_display_or_adapter_or_an_unwritable_folder_is_named() {
    let sandbox = Sandbox::new();
    let mut editor = sandbox.command("");
    editor.env_remove("DISPLAY");
    sandbox.assert_fails(editor, 1, "no display");
    sandbox.assert_fails(sandbox.command("export -o /proc/a.obj"), 1, "its folder takes no new file");
    let mut render = sandbox.command("render -o a.png");
    render
        .env("VK_ICD_FILENAMES", sandbox.path("none.json"))
        .env("VK_DRIVER_FILES", sandbox.path("none.json"))
        .env("WGPU_BACKEND", "vulkan");
    sandbox.assert_fails(render, 1, "no graphics adapter");
    sandbox.assert_fails(sandbox.command("render --size 0x5 -o a.png"), 2, "1 to 16384");
    sandbox.assert_fails(sandbox.command("render --camera 1,nan,3 -o a.png"), 2, "--camera");
}

#[test]
#[cfg(feature = "render")]
#[ignore = "needs a graphics adapter"]
fn a_tour_is_numbered_frames_and_a_species_file_renders() {
    let sandbox = Sandbox::new();
    sandbox.run("render --preset hills --tour 3 --size 96x54 --quality low -o tour.png");
    assert!(sandbox.read("tour_0001.png") != sandbox.read("tour_0003.png") && sandbox.file_names().len() == 3);
    sandbox.run("tree --species birch --set tree.leaves.colour=#ff0000 -o red.ron");
    sandbox.run("tree --species red.ron --size 64x64 -o red.png");
    let mut reader = png::Decoder::new(std::io::Cursor::new(sandbox.read("red.png"))).read_info().unwrap();
    let mut pixels = vec![0; 64 * 64 * 3];
    reader.next_frame(&mut pixels).unwrap();
    assert!(pixels.chunks(3).filter(|pixel| pixel[0] / 3 > pixel[1]).count() > 150);
}

#[test]
fn saved_export_settings_apply_on_request_and_give_way_to_flags() {
    let sandbox = Sandbox::new();
    std::fs::create_dir(sandbox.path("job")).unwrap();
    sandbox
        .write("job/w.ron", "(export: (file: \"hill.r16\", chunk_x: -3, chunks_wide: 2, resolution: 8, water: true))");
    let assert_same_export = |saved: &str, written: &str, flags: &str| {
        sandbox.run(&format!("export job/w.ron --force {saved}"));
        let plain = format!("plain.{}", written.rsplit('.').next().unwrap());
        sandbox.run(&format!("export job/w.ron --force {flags} -o {plain}"));
        assert!(sandbox.read(written) == sandbox.read(&plain), "{saved}");
    };
    assert_same_export("--saved-settings", "job/hill.r16", "--chunk -3,0 --chunks 2x1 --resolution 8");
    assert_same_export("--saved-settings --chunk 0,0 -o b.png", "b.png", "--chunks 2x1 --resolution 8");
    assert_same_export(
        "--saved-settings --for godot -o c",
        "c.exr",
        "--chunk -3,0 --chunks 2x1 --resolution 8 --for godot",
    );
    assert_same_export("-o d.r16", "d.r16", "--chunk 0,0 --chunks 1x1 --resolution 512");
    sandbox.assert_fails(sandbox.command("export job/w.ron"), 2, "--output");
}

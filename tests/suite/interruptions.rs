//! Tests that Ctrl-C, a killed process and a full disk leave no half-written file.
#![cfg(unix)]

use crate::sandbox::{Sandbox, run_successfully, wait_for};
use std::process::{Command, Stdio};
use timberline::{Error, Progress, World};

#[test]
fn an_interrupted_export_leaves_the_old_file_whole() {
    for signal in ["-INT", "-KILL"] {
        let sandbox = Sandbox::new();
        sandbox.write("a.obj", "the old one");
        let export = sandbox.command("export --chunks 4x4 --force -o a.obj").stderr(Stdio::piped()).spawn().unwrap();
        wait_for("the export to begin", || sandbox.file_names().len() > 1);
        run_successfully(Command::new("sh").args(["-c", &format!("kill {signal} {}", export.id())]));
        let output = export.wait_with_output().unwrap();
        assert!(
            sandbox.text("a.obj") == "the old one"
                && sandbox.file_names().iter().all(|name| name == "a.obj" || name.ends_with(".part"))
        );
        assert!(
            signal == "-KILL"
                || (sandbox.file_names().len() == 1 && String::from_utf8_lossy(&output.stderr).contains("cancelled"))
        );
    }
}

#[test]
fn an_export_stops_in_the_middle_of_smoothing() {
    // No two strokes have the same radius, so they share no work, and together would take many minutes.
    let stroke = |index| format!("(tool: Smooth, radius: {}, dabs: [(256, 256)]),", 200.0 + f64::from(index) / 1000.0);
    let world = World::from_ron(&format!("(brushwork: (strokes: [{}]))", (0..30_000).map(stroke).collect::<String>()));
    let (sandbox, progress) = (Sandbox::new(), Progress::default());
    let outcome = std::thread::scope(|scope| {
        let export =
            scope.spawn(|| timberline::export(&world.unwrap(), sandbox.path("a.png"), &Default::default(), &progress));
        std::thread::sleep(std::time::Duration::from_millis(500));
        progress.cancel();
        wait_for("the export to stop", || export.is_finished());
        export.join().unwrap()
    });
    assert!(matches!(outcome, Err(Error::Cancelled)) && sandbox.file_names().is_empty());
}

#[test]
fn a_disk_that_takes_no_more_is_named_and_leaves_no_part() {
    let sandbox = Sandbox::new();
    for extension in ["obj", "glb", "gltf", "usdz", "stl", "png", "r16", "exr", "csv"] {
        sandbox.write(&format!("a.{extension}"), "the old one");
        // A limit on the size of files fails writes just as a full disk does.
        let mut limited = Command::new("sh");
        limited
            .args([
                "-c",
                &format!("trap '' XFSZ; ulimit -f 20; exec \"$0\" export --resolution 200 --force -o a.{extension}"),
                env!("CARGO_BIN_EXE_timberline"),
            ])
            .current_dir(sandbox.path(""));
        sandbox.assert_fails(limited, 1, "File too large");
    }
}

/// This test starts itself again as the program that is killed.
#[test]
fn a_kill_during_saves_leaves_the_old_or_the_new_world_whole() {
    let strokes = "(radius: 5, dabs: [(1, 2), (3, 4)]),".repeat(3000);
    let worlds =
        [1, 2].map(|seed| World::from_ron(&format!("(seed: {seed}, brushwork: (strokes: [{strokes}]))")).unwrap());
    if let Some(path) = std::env::var_os("TIMBERLINE_TEST_SAVES_TO") {
        return worlds.iter().cycle().take(5000).for_each(|world| world.save(&path).unwrap());
    }
    let sandbox = Sandbox::new();
    for round in 0..25 {
        let (file, mut saver) = (sandbox.path(&format!("{round}.ron")), Command::new(std::env::current_exe().unwrap()));
        let mut saver = saver
            .arg("a_kill_during_saves")
            .env("TIMBERLINE_TEST_SAVES_TO", &file)
            .stdout(Stdio::null())
            .spawn()
            .unwrap();
        wait_for("the first save", || file.exists());
        std::thread::sleep(std::time::Duration::from_micros(900 * round));
        saver.kill().and_then(|()| saver.wait()).unwrap();
        assert!(worlds.contains(&World::load(&file).unwrap()));
    }
}

/// This test starts itself again as the program that ends.
#[test]
fn a_process_that_ends_at_once_leaves_no_unfinished_file_or_folder() {
    use timberline_core::files::{StagedFiles, discard_unfinished_and_exit};
    if let Some(folder) = std::env::var_os("TIMBERLINE_TEST_STAGES_IN").map(std::path::PathBuf::from) {
        let mut staged = StagedFiles::default();
        staged.create_folder(&folder.join("kit")).unwrap();
        staged.write_bytes(&folder.join("kit/b.png"), b"new").unwrap();
        staged.write_bytes(&folder.join("a.obj"), b"new").unwrap();
        discard_unfinished_and_exit(7);
    }
    let sandbox = Sandbox::new();
    sandbox.write("a.obj", "the old one");
    let mut itself = Command::new(std::env::current_exe().unwrap());
    itself.arg("a_process_that_ends_at_once").env("TIMBERLINE_TEST_STAGES_IN", sandbox.path(""));
    assert_eq!(itself.output().unwrap().status.code(), Some(7));
    assert_eq!(sandbox.file_names(), ["a.obj"]);
    assert_eq!(sandbox.text("a.obj"), "the old one");
}

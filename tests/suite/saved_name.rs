//! Tests that the export file name saved in a world cannot make `--saved-settings` write outside the world's folder and
//! the working folder.

use crate::sandbox::{Sandbox, run_successfully};
use std::{fs, process::Command};

const REFUSAL: &str = "outside the world's folder and the working folder; to write there, add -o ";

/// A sandbox with three folders: `job` holds the world, `work` is the working folder, and `home` is out of bounds.
fn sandbox_with_export_settings(settings: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    for folder in ["job/sub", "work", "home"] {
        fs::create_dir_all(sandbox.path(folder)).unwrap();
    }
    save(&sandbox, settings);
    sandbox
}

/// Writes the world `job/w.ron` with the given export settings.
fn save(sandbox: &Sandbox, settings: &str) {
    sandbox.write("job/w.ron", format!("(export: (resolution: 4, with_trees: false, {settings}))"));
}

fn export(sandbox: &Sandbox, flags: &str) -> Command {
    let mut command = sandbox.command(&format!("export ../job/w.ron --saved-settings {flags}"));
    command
        .current_dir(sandbox.path("work"))
        .env("HOME", sandbox.path("home"))
        .env("USERPROFILE", sandbox.path("home"));
    command
}

fn count_in_home(sandbox: &Sandbox) -> usize {
    fs::read_dir(sandbox.path("home")).unwrap().count()
}

#[test]
fn a_saved_name_that_leads_outside_is_refused_even_with_force() {
    let sandbox = sandbox_with_export_settings("");
    for settings in [
        format!("file: {:?}", sandbox.path("home/a.r16")),
        r#"file: "../home/a.r16""#.into(),
        r#"file: "sub/../../home/a", tiled: true"#.into(),
        r#"file: "~/a.r16""#.into(),
        r#"file: "../job.r16""#.into(),
        r#"file: "./""#.into(),
        r#"coverage: View, scene_file: "../home/a.glb""#.into(),
    ] {
        save(&sandbox, &settings);
        for flags in ["", "--force", "--dry-run"] {
            sandbox.assert_fails(export(&sandbox, flags), 2, REFUSAL);
        }
        assert_eq!(count_in_home(&sandbox), 0, "{settings}");
    }
}

#[test]
fn a_saved_name_may_lead_into_the_worlds_folder_or_the_working_folder() {
    for (name, written) in [("sub/a.r16", "job/sub/a.r16"), ("../work/a.r16", "work/a.r16")] {
        let sandbox = sandbox_with_export_settings(&format!("file: {name:?}"));
        run_successfully(&mut export(&sandbox, ""));
        assert_eq!(sandbox.read_u16_samples(written).len(), 25);
    }
}

#[test]
fn a_name_that_is_typed_on_the_command_line_may_lead_anywhere() {
    let sandbox = sandbox_with_export_settings(r#"file: "../home/a.r16""#);
    run_successfully(&mut export(&sandbox, "-o ../home/a.r16"));
    run_successfully(&mut export(&sandbox, "--set export.file=../home/b.r16"));
    assert_eq!([sandbox.read_u16_samples("home/a.r16").len(), sandbox.read_u16_samples("home/b.r16").len()], [25, 25]);
}

#[test]
#[cfg(unix)]
fn no_link_takes_the_export_or_a_companion_outside() {
    for (link, target, settings) in [
        ("job/out", "../home", r#"file: "out/a.r16""#),
        ("job/a.r16", "../home/notes", r#"file: "a.r16""#),
        ("job/a.json", "../home/notes", r#"file: "a.r16""#),
        ("job/a_x0_y0.json", "../home/notes", r#"file: "a.r16", tiled: true"#),
        ("job/a_kit", "../home", r#"file: "a.exr", program: Godot"#),
    ] {
        let sandbox = sandbox_with_export_settings(settings);
        sandbox.write("home/notes", "mine");
        std::os::unix::fs::symlink(target, sandbox.path(link)).unwrap();
        sandbox.assert_fails(export(&sandbox, "--force"), 2, REFUSAL);
        assert_eq!((sandbox.text("home/notes").as_str(), count_in_home(&sandbox)), ("mine", 1), "{link}");
    }
}

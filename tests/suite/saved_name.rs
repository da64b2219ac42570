//! The file name that is saved in a world does not send `--saved-settings` outside the world's or the working folder.

use crate::place::{Place, succeed};
use std::{fs, process::Command};

const REFUSAL: &str = "outside the world's folder and the working folder; to write there, add -o ";

/// The folders `job`, which holds the world, `work`, in which commands run, and `home`, which is neither.
fn place_with_saved(settings: &str) -> Place {
    let place = Place::new();
    for folder in ["job/sub", "work", "home"] {
        fs::create_dir_all(place.path(folder)).unwrap();
    }
    save(&place, settings);
    place
}

fn save(place: &Place, settings: &str) {
    place.write("job/w.ron", format!("(export: (resolution: 4, with_trees: false, {settings}))"));
}

fn export(place: &Place, flags: &str) -> Command {
    let mut command = place.command(&format!("export ../job/w.ron --saved-settings {flags}"));
    command.current_dir(place.path("work")).env("HOME", place.path("home")).env("USERPROFILE", place.path("home"));
    command
}

fn count_in_home(place: &Place) -> usize {
    fs::read_dir(place.path("home")).unwrap().count()
}

#[test]
fn a_saved_name_that_leads_outside_is_refused_even_with_force() {
    let place = place_with_saved("");
    for settings in [
        format!("file: {:?}", place.path("home/a.r16")),
        r#"file: "../home/a.r16""#.into(),
        r#"file: "sub/../../home/a", tiled: true"#.into(),
        r#"file: "~/a.r16""#.into(),
        r#"file: "../job.r16""#.into(),
        r#"file: "./""#.into(),
        r#"coverage: View, scene_file: "../home/a.glb""#.into(),
    ] {
        save(&place, &settings);
        for flags in ["", "--force", "--dry-run"] {
            place.refuse(export(&place, flags), 2, REFUSAL);
        }
        assert_eq!(count_in_home(&place), 0, "{settings}");
    }
}

#[test]
fn a_saved_name_may_lead_into_the_worlds_folder_or_the_working_folder() {
    for (name, written) in [("sub/a.r16", "job/sub/a.r16"), ("../work/a.r16", "work/a.r16")] {
        let place = place_with_saved(&format!("file: {name:?}"));
        succeed(&mut export(&place, ""));
        assert_eq!(place.levels(written).len(), 25);
    }
}

#[test]
fn a_name_that_is_typed_on_the_command_line_may_lead_anywhere() {
    let place = place_with_saved(r#"file: "../home/a.r16""#);
    succeed(&mut export(&place, "-o ../home/a.r16"));
    succeed(&mut export(&place, "--set export.file=../home/b.r16"));
    assert_eq!([place.levels("home/a.r16").len(), place.levels("home/b.r16").len()], [25, 25]);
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
        let place = place_with_saved(settings);
        place.write("home/notes", "mine");
        std::os::unix::fs::symlink(target, place.path(link)).unwrap();
        place.refuse(export(&place, "--force"), 2, REFUSAL);
        assert_eq!((place.text("home/notes").as_str(), count_in_home(&place)), ("mine", 1), "{link}");
    }
}

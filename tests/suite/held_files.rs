//! Files that another program has open, which Windows will not replace.

use crate::place::Place;
use std::{fs::File, os::windows::fs::OpenOptionsExt, process::Stdio, time::Duration};

/// As Blender and most other programs do: others may read it, but not replace it.
fn hold(place: &Place, name: &str) -> File {
    File::options().read(true).share_mode(1).open(place.path(name)).unwrap()
}

#[test]
fn whichever_file_is_held_it_is_named_and_none_is_replaced() {
    for (export, names) in
        [("-o a.obj", ["a.obj", "a.mtl"]), ("--chunks 3x3 --tiled -o a.png", ["a.manifest.json", "a_x2_y2.json"])]
    {
        let place = Place::new();
        place.run(&format!("export --resolution 8 {export}"));
        for name in names {
            let _held = hold(&place, name);
            let again = place.command(&format!("export --resolution 8 --preset canyon --force {export}"));
            place.refuse(again, 1, &format!("{name}: another program has it open"));
        }
    }
}

#[test]
fn a_file_that_is_let_go_in_time_is_replaced() {
    let place = Place::new();
    place.write("a.r16", "the old one");
    let held = hold(&place, "a.r16");
    let mut export = place.command("export --resolution 8 --force -o a.r16").stderr(Stdio::null()).spawn().unwrap();
    std::thread::sleep(Duration::from_secs(2));
    drop(held);
    assert!(export.wait().unwrap().success());
    assert_eq!((place.names().len(), place.levels("a.r16").len()), (2, 81));
}

#[test]
fn a_replaced_file_is_named_as_people_write_it() {
    let place = Place::new();
    place.write("w.ron", "()");
    for _ in 0..2 {
        let said = place.run("pack w.ron --force -o packed") + &place.run("export --resolution 8 --force -o a.obj");
        assert!(said.contains("a.obj") && !said.contains(r"\\?\"), "{said}");
    }
}

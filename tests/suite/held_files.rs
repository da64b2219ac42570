//! Tests of writing over files that another program has open, which Windows does not allow.

use crate::sandbox::Sandbox;
use std::{fs::File, os::windows::fs::OpenOptionsExt, process::Stdio, time::Duration};

/// Opens a file as Blender and most other programs do: other processes may read it, but not replace it.
fn hold_open(sandbox: &Sandbox, name: &str) -> File {
    const FILE_SHARE_READ: u32 = 1;
    File::options().read(true).share_mode(FILE_SHARE_READ).open(sandbox.path(name)).unwrap()
}

#[test]
fn whichever_file_is_held_it_is_named_and_none_is_replaced() {
    for (export, file_names) in
        [("-o a.obj", ["a.obj", "a.mtl"]), ("--chunks 3x3 --tiled -o a.png", ["a.manifest.json", "a_x2_y2.json"])]
    {
        let sandbox = Sandbox::new();
        sandbox.run(&format!("export --resolution 8 {export}"));
        for name in file_names {
            let _held = hold_open(&sandbox, name);
            let again = sandbox.command(&format!("export --resolution 8 --preset canyon --force {export}"));
            sandbox.assert_fails(again, 1, &format!("{name}: another program has it open"));
        }
    }
}

#[test]
fn a_file_that_is_closed_in_time_is_replaced() {
    let sandbox = Sandbox::new();
    sandbox.write("a.r16", "the old one");
    let held = hold_open(&sandbox, "a.r16");
    let mut export = sandbox.command("export --resolution 8 --force -o a.r16").stderr(Stdio::null()).spawn().unwrap();
    std::thread::sleep(Duration::from_secs(2));
    drop(held);
    assert!(export.wait().unwrap().success());
    assert_eq!((sandbox.file_names().len(), sandbox.read_u16_samples("a.r16").len()), (2, 81));
}

#[test]
fn a_replaced_file_is_named_as_people_write_it() {
    let sandbox = Sandbox::new();
    sandbox.write("w.ron", "()");
    for _ in 0..2 {
        let printed =
            sandbox.run("pack w.ron --force -o packed") + &sandbox.run("export --resolution 8 --force -o a.obj");
        assert!(printed.contains("a.obj") && !printed.contains(r"\\?\"), "{printed}");
    }
}

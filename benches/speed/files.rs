//! Writing files: OBJ beside `meshx`, and very large heightmaps.

use crate::{at_most, land::preset, once, race, report};
use glam::DVec2;
use meshx::{PolyMesh, attrib::Attrib, topology::FaceVertexIndex};
use std::{fs::File, io::Write, process::Command};
use timberline::internal::{Block, Lattice, Patch, Welder, ground_text};

pub fn run() {
    let (folder, landscape, lattice) =
        (tempfile::tempdir().unwrap(), preset("classic"), Lattice::new([0, 0], [1, 1], 512));
    let (mut patches, mut welder): (Vec<_>, _) = (
        Block::all(lattice, false).map(|block| Patch::new(&landscape, &lattice, block, None, true)).collect(),
        Welder::default(),
    );
    patches.iter_mut().for_each(|patch| welder.weld(patch));

    // The same positions, UVs, normals and faces. It cannot write colours; ours are written on top.
    let whole = Patch::new(&landscape, &lattice, Block { columns: 0..512, rows: 0..512 }, None, false);
    let faces: Vec<_> = whole.triangles.iter().flat_map(|&[a, b, c]| [3, a as usize, b as usize, c as usize]).collect();
    let (mut mesh, corners) = (
        PolyMesh::new(whole.positions(DVec2::ZERO).into_iter().map(<[f32; 3]>::from).collect(), &faces),
        whole.triangles.as_flattened(),
    );
    mesh.insert_attrib_data::<_, FaceVertexIndex>(
        "uv",
        corners.iter().map(|&vertex| whole.uv(vertex, &lattice)).collect(),
    )
    .unwrap();
    mesh.insert_attrib_data::<_, FaceVertexIndex>(
        "N",
        corners.iter().map(|&vertex| whole.field.normal(vertex as usize)).collect(),
    )
    .unwrap();

    let path = folder.path().join("chunk.obj");
    let ours = || {
        _ = std::fs::remove_file(&path);
        let mut file = File::create(&path).unwrap();
        patches
            .iter()
            .for_each(|patch| file.write_all(ground_text(patch, &lattice, DVec2::ZERO, false).as_bytes()).unwrap());
    };
    let peer = || {
        _ = std::fs::remove_file(&path);
        meshx::io::save_polymesh(&mesh, &path).unwrap();
    };
    race("Writing a chunk's OBJ", "meshx", 5.0, ours, peer);
}

/// Seconds and peak megabytes of one export by the real program. Memory is known on Linux only.
fn export(flags: &str) -> (f64, f64) {
    let (folder, mut peak) = (tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap(), f64::NAN);
    let took = once(|| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_timberline"));
        let mut program = command
            .arg("export")
            .args(flags.split(' '))
            .current_dir(&folder)
            .stderr(std::process::Stdio::null())
            .spawn()
            .unwrap();
        while program.try_wait().unwrap().is_none() {
            let status = std::fs::read_to_string(format!("/proc/{}/status", program.id())).unwrap_or_default();
            let kilobytes = status
                .lines()
                .find_map(|line| line.strip_prefix("VmHWM:")?.trim_end_matches("kB").trim().parse::<f64>().ok());
            peak = kilobytes.map_or(peak, |kilobytes| kilobytes / 1000.0);
            std::thread::sleep(std::time::Duration::from_millis(20));
        }
        assert!(program.wait().unwrap().success());
    });
    (took / 1000.0, peak)
}

pub fn scale() {
    let (seconds, peak) = export("--preset classic --chunks 32x32 --threads 2 -o a.png");
    at_most(&format!("Classic PNG, 32 x 32 chunks, in {seconds:.1} s"), peak, 500.0, "MB");
    let (longer, larger_peak) = export("--preset classic --chunks 101x101 --threads 2 -o a.png");
    let met = longer / seconds < 12.0 && larger_peak < 1.5 * peak;
    report(
        "Ten times the area",
        format!("{longer:.1} s ({:.1}x), {larger_peak:.0} MB", longer / seconds),
        "about 10x".into(),
        met,
    );
    for flags in ["--preset classic --chunks 32x32 -o a.png", "--preset alpine --chunks 12x12 -o a.png"] {
        let [one, two] = [1, 2].map(|threads| export(&format!("{flags} --threads {threads}")).0);
        println!("{flags:<52}{one:.1} s on one thread, {two:.1} s on two: {:.2}x", one / two);
    }
}

//! Benchmarks of writing files: an OBJ compared with the `meshx` crate, and very large heightmaps.

use crate::{compare_with_peer, land::preset_landscape, median, report, report_at_most, time_and_peak_memory};
use glam::DVec2;
use meshx::{PolyMesh, attrib::Attrib, topology::VertexIndex};
use std::{
    fs::{self, File},
    io::Write,
    path::Path,
    process::Command,
};
use timberline::internal::{Lattice, Patch, QuadRect, Welder, ground_text};

/// A `meshx` mesh with the positions, UVs, normals and faces that we write. It cannot hold our vertex colours.
fn peer_mesh(whole: &Patch, lattice: &Lattice) -> PolyMesh<f32> {
    let positions = whole.positions(DVec2::ZERO).into_iter().map(<[f32; 3]>::from).collect();
    let faces: Vec<_> = whole.triangles.iter().flat_map(|&[a, b, c]| [3, a as usize, b as usize, c as usize]).collect();
    let uvs = whole.vertices.iter().map(|&vertex| whole.uv(vertex, lattice)).collect();
    let normals = whole.vertices.iter().map(|&vertex| whole.field.normal(vertex as usize)).collect();
    let mut mesh = PolyMesh::new(positions, &faces);
    mesh.insert_attrib_data::<_, VertexIndex>("uv", uvs).unwrap();
    mesh.insert_attrib_data::<_, VertexIndex>("N", normals).unwrap();
    mesh
}

/// How many positions, UVs, normals and faces an OBJ has.
fn counts(path: &Path) -> [usize; 4] {
    let text = fs::read_to_string(path).unwrap();
    ["v ", "vt ", "vn ", "f "].map(|start| text.lines().filter(|line| line.starts_with(start)).count())
}

pub fn run() {
    let landscape = preset_landscape("classic");
    let lattice = Lattice::new([0, 0], [1, 1], 512);
    let patch = |rect, coloured| Patch::new(&landscape, &lattice, rect, None, coloured);
    let mut patches: Vec<_> = QuadRect::all(lattice, false).map(|rect| patch(rect, true)).collect();
    let mut welder = Welder::default();
    for patch in &mut patches {
        welder.weld(patch);
    }
    let mesh = peer_mesh(&patch(QuadRect { columns: 0..512, rows: 0..512 }, false), &lattice);

    let folder = tempfile::tempdir().unwrap();
    let [our_path, peer_path] = ["ours.obj", "peer.obj"].map(|name| folder.path().join(name));
    let ours = || {
        _ = fs::remove_file(&our_path);
        let mut file = File::create(&our_path).unwrap();
        for patch in &patches {
            file.write_all(ground_text(patch, &lattice, DVec2::ZERO, false).as_bytes()).unwrap();
        }
    };
    let peer = || {
        _ = fs::remove_file(&peer_path);
        meshx::io::save_polymesh(&mesh, &peer_path).unwrap();
    };
    compare_with_peer("Writing a chunk's OBJ", "meshx", 5.0, ours, peer);
    assert_eq!(counts(&our_path), counts(&peer_path), "the peer was given other work");
}

/// The seconds and the peak megabytes of memory of one export by the real program. Memory is measured on Linux only.
fn export(flags: &str) -> (f64, f64) {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    time_and_peak_memory(
        Command::new(env!("CARGO_BIN_EXE_timberline")).arg("export").args(flags.split(' ')).current_dir(&folder),
    )
}

pub fn scale() {
    let (seconds, peak) = export("--preset classic --chunks 32x32 --threads 2 -o a.png");
    report_at_most(&format!("Classic PNG, 32 x 32 chunks, in {seconds:.1} s"), peak, 500.0, "MB");
    let (longer, larger_peak) = export("--preset classic --chunks 101x101 --threads 2 -o a.png");
    let met = longer / seconds < 12.0 && larger_peak < 1.5 * peak;
    report(
        "Ten times the area",
        format!("{longer:.1} s ({:.1}x), {larger_peak:.0} MB", longer / seconds),
        "about 10x".into(),
        met,
    );
}

/// The seconds of processor time that the ended child processes have used. It is NaN on systems without `/proc`.
fn children_cpu_seconds() -> f64 {
    /// The place of the children's user time and system time among the fields after the program's name.
    const FIELDS: std::ops::Range<usize> = 13..15;
    const TICKS_PER_SECOND: f64 = 100.0;
    let status = fs::read_to_string("/proc/self/stat").unwrap_or_default();
    let Some((_, fields)) = status.rsplit_once(')') else { return f64::NAN };
    let fields: Vec<_> = fields.split_whitespace().collect();
    fields[FIELDS].iter().map(|ticks| ticks.parse::<f64>().unwrap()).sum::<f64>() / TICKS_PER_SECOND
}

/// Runs each kind of export on one thread, on two, and on all. The serial share is the one that Amdahl's law needs to
/// explain the time on all of them (the Karp-Flatt metric). It takes the work from the processor time of that same run,
/// since a machine's speed drifts from run to run by more than the share.
pub fn threads() {
    let cores = std::thread::available_parallelism().map_or(2, usize::from).max(2);
    for flags in [
        "--preset classic --chunks 32x32 -o a.png",
        "--preset alpine --chunks 10x10 -o a.png",
        "--preset alpine --chunks 8x8 -o a.exr",
        "--preset alpine --chunks 3x3 -o a.obj",
        "--preset alpine --chunks 3x3 -o a.glb",
        "--preset valleys --scene -o a.glb",
    ] {
        let run = |threads: usize| {
            let before = children_cpu_seconds();
            let seconds = export(&format!("{flags} --threads {threads}")).0;
            (seconds, children_cpu_seconds() - before)
        };
        let round = |_| {
            let [one, two] = [1, 2].map(run);
            let (all, work) = if cores == 2 { two } else { run(cores) };
            [one.0, one.0 / two.0, one.0 / all, 100.0 * (all / work * cores as f64 - 1.0) / (cores - 1) as f64]
        };
        let rounds: Vec<_> = (0..3).map(round).collect();
        let [one, on_two, on_all, serial] =
            [0, 1, 2, 3].map(|at| median(rounds.iter().map(|round| round[at]).collect()));
        let measured = format!("{one:.1} s; {on_two:.2}x on 2; {on_all:.1}x on {cores}, {serial:.1}% serial");
        report(flags, measured, "1.8x, 5%".into(), on_two >= 1.8 && serial < 5.0);
    }
}

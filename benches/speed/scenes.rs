//! Benchmarks of exporting each preset's saved view, and of importing it into Blender.

use crate::{report, report_at_most, time_and_peak_memory};
use std::{
    path::{Path, PathBuf},
    process::Command,
};
use timberline::World;

const MAX_SECONDS: f64 = 30.0;
const MAX_MEGABYTES: f64 = 300.0;

/// The presets that are written in every format and imported into Blender: mountains, rolling woods and bare rock.
const IN_BLENDER: [&str; 3] = ["valleys", "lakeland", "canyon"];

fn megabytes(path: &Path) -> f64 {
    match path.read_dir() {
        Ok(entries) => entries.map(|entry| megabytes(&entry.unwrap().path())).sum(),
        Err(_) => path.metadata().unwrap().len() as f64 / 1e6,
    }
}

fn timberline(folder: &Path, line: &str) -> (f64, f64) {
    time_and_peak_memory(Command::new(env!("CARGO_BIN_EXE_timberline")).args(line.split(' ')).current_dir(folder))
}

/// The Python that `scripts/test` installs Blender into.
fn blender() -> Option<PathBuf> {
    let usual = || Some(std::env::home_dir()?.join(".cache/timberline/tools"));
    let tools = std::env::var_os("TIMBERLINE_TOOLS").map(PathBuf::from).or_else(usual)?;
    Some(tools.join("blender/bin/python")).filter(|python| python.exists())
}

fn import(python: &Path, folder: &Path, name: &str, arguments: &[&str]) {
    let mut command = Command::new(python);
    command.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/blender_proof.py")).args(arguments);
    let output = command.current_dir(folder).env("BLENDER_USER_RESOURCES", folder).output().unwrap();
    let said = String::from_utf8_lossy(&output.stdout);
    let seconds = said.split("imported in ").nth(1).and_then(|rest| rest.split(' ').next()?.parse().ok());
    report_at_most(&format!("  {name}"), seconds.unwrap_or(f64::NAN), MAX_SECONDS, "s");
}

pub fn run() {
    let python = blender();
    if python.is_none() {
        println!("Blender's imports are left out: run scripts/test once to install it.");
    }
    for preset in World::preset_names() {
        let formats = if IN_BLENDER.contains(&preset) { &["glb", "usdz", "obj"][..] } else { &["glb"] };
        for format in formats {
            let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
            let (folder, file) = (folder.path(), format!("a.{format}"));
            let (seconds, peak) =
                timberline(folder, &format!("export --preset {preset} --scene --threads 2 -o {file}"));
            let size = megabytes(folder);
            let measured = format!("{seconds:.1} s, {size:.0} MB of files, {peak:.0} MB of memory");
            let met = seconds < MAX_SECONDS && size < MAX_MEGABYTES;
            report(
                &format!("Scene of {preset}, {format}"),
                measured,
                format!("{MAX_SECONDS} s, {MAX_MEGABYTES} MB"),
                met,
            );
            let Some(python) = python.as_ref().filter(|_| IN_BLENDER.contains(&preset)) else { continue };
            import(python, folder, "Blender's own importer", &[&file]);
            if *format == "glb" {
                timberline(folder, "blender -o timberline.zip");
                import(python, folder, "The extension", &[&file, "--extension", "timberline.zip"]);
            }
        }
    }
}

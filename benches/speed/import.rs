//! Benchmarks of importing a float GeoTIFF of 10,000 x 10,000 samples, compared with GDAL. They need GDAL's programs
//! (`gdal-bin`).

use crate::{median, report, report_at_most, time_and_peak_memory};
use std::{
    fs::File,
    io::{BufWriter, Write},
    path::Path,
    process::Command,
};
use timberline::internal::{SamplePoints, axis, terrain};

const SIDE: usize = 10_000;
/// The distance between samples, in metres.
const SPACING: f64 = 3.0;
const DECODED_MEGABYTES: f64 = (4 * SIDE * SIDE) as f64 / 1e6;
const NO_DATA: f32 = -9999.0;

/// Writes `land.flt` and its header into `folder`. With `has_voids`, a triangle in one corner has no data.
fn write_heightmap(folder: &Path, has_voids: bool) {
    let landscape = crate::land::preset_landscape("classic");
    let mut file = BufWriter::new(File::create(folder.join("land.flt")).unwrap());
    let xs = axis(0.0, SPACING, SIDE);
    for (row, z) in xs.iter().enumerate() {
        let mut heights = terrain(&landscape).heights(SamplePoints::Grid { xs: &xs, zs: &[*z] });
        let void_columns = if has_voids { (SIDE / 3).saturating_sub(row) } else { 0 };
        heights[..void_columns].fill(NO_DATA);
        file.write_all(bytemuck::cast_slice(&heights)).unwrap();
    }
    let header = format!(
        "ncols {SIDE}\nnrows {SIDE}\nxllcorner 0\nyllcorner 0\ncellsize {SPACING}\n\
         nodata_value {NO_DATA}\nbyteorder LSBFIRST\n"
    );
    std::fs::write(folder.join("land.hdr"), header).unwrap();
}

pub fn run() {
    if Command::new("gdal_translate").arg("--version").output().is_err() {
        return println!("Imports are not measured: gdal_translate is not installed.");
    }
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let run = |program: &str, line: &str| {
        time_and_peak_memory(Command::new(program).args(line.split_whitespace()).current_dir(&folder))
    };
    for (name, has_voids, options) in [
        ("plain", false, ""),
        ("Deflate tiles", false, "-co TILED=YES -co COMPRESS=DEFLATE -co PREDICTOR=3"),
        ("one LZW strip", false, "-co BLOCKYSIZE=10000 -co COMPRESS=LZW"),
        ("Zstandard, voids", true, "-co TILED=YES -co COMPRESS=ZSTD -co ZSTD_LEVEL=1"),
    ] {
        write_heightmap(folder.path(), has_voids);
        run("gdal_translate", &format!("-a_srs EPSG:32632 {options} land.flt land.tif"));
        // GDAL reads the file into memory and rescales it from its lowest to its highest value. It fills no voids.
        let peer = "--config GDAL_NUM_THREADS ALL_CPUS --config GDAL_PAM_ENABLED NO -of MEM -scale land.tif land";
        let run_both = |_| {
            (run(env!("CARGO_BIN_EXE_timberline"), "import land.tif --force -o w.ron"), run("gdal_translate", peer))
        };
        let (ours, peer): (Vec<_>, Vec<_>) = (0..3).map(run_both).unzip();
        let [(seconds, peak), (peer_seconds, peer_peak)] = [ours, peer].map(|runs| {
            let (seconds, peaks) = runs.into_iter().unzip();
            (median(seconds), median(peaks))
        });
        let measured =
            format!("{seconds:.2} s, GDAL {peer_seconds:.2} s in {peer_peak:.0} MB: {:.2}x", peer_seconds / seconds);
        report(&format!("Import 10,000 x 10,000, {name}"), measured, "1.000x".into(), seconds <= peer_seconds);
        report_at_most("  its peak of memory", peak, 2.0 * DECODED_MEGABYTES, "MB");
    }
}

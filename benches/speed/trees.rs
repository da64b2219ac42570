//! Benchmarks of growing and of placing trees, on one thread.

use crate::{land::preset_landscape, median_time, report, report_at_most};
use timberline::internal::{grow, species};

pub fn run() {
    for name in ["oak", "spruce", "birch"] {
        let species = species(name).unwrap();
        let triangles = grow(&species, 0).triangles.len();
        let milliseconds = median_time(|| grow(&species, 0));
        let millions_per_second = triangles as f64 / milliseconds / 1000.0;
        report(
            &format!("Skeleton and full mesh: {name}"),
            format!("{triangles} triangles in {milliseconds:.2} ms: {millions_per_second:.1} M/s"),
            "15 M/s".into(),
            millions_per_second >= 15.0,
        );
    }
    let alpine = preset_landscape("alpine");
    let densest_chunk = (-4..4)
        .flat_map(|z| (-4..4).map(move |x| (x, z)))
        .max_by_key(|&(x, z)| alpine.trees_in_chunk(x, z).len())
        .unwrap();
    for (x, z) in [(0, 0), densest_chunk] {
        report_at_most(
            &format!("Placing a chunk's {} trees", alpine.trees_in_chunk(x, z).len()),
            median_time(|| alpine.trees_in_chunk(x, z)),
            1.0,
            "ms",
        );
    }
}

//! Tests of importing elevation data as mapping and terrain programs write it. Every fixture holds the same hill, which
//! `tests/fixtures/heightmaps/README.md` describes.

mod files;
mod guesses;
mod limits;
mod look;
mod tiles;

use crate::sandbox::Sandbox;
use std::{
    fs,
    path::{Path, PathBuf},
};
use timberline::{Landscape, World};

/// The height of the fixtures' hill in metres. `x` runs from 0 in the west to 1 in the east, and `z` from 0 in the
/// north to 1 in the south.
fn hill_height(x: f64, z: f64) -> f64 {
    let floor = (-9.0_f64).exp();
    100.0 + 500.0 * ((-8.0 * ((x - 0.25).powi(2) + (z - 0.25).powi(2))).exp() - floor) / (1.0 - floor)
}

/// Samples `height` over the unit square, row by row from the north.
fn sample_grid([columns, rows]: [usize; 2], height: impl Fn(f64, f64) -> f64) -> Vec<f64> {
    let at = |index: usize| {
        height((index % columns) as f64 / (columns - 1) as f64, (index / columns) as f64 / (rows - 1) as f64)
    };
    (0..columns * rows).map(at).collect()
}

/// The text of an Esri ASCII grid whose south-west sample is at `corner`, with samples `cell` apart.
fn ascii_grid(columns: usize, numbers: &[f64], corner: [f64; 2], cell: f64) -> String {
    let rows: Vec<_> = numbers
        .chunks(columns)
        .map(|row| row.iter().map(|number| format!("{number:.3} ")).collect::<String>())
        .collect();
    let [east, north] = corner;
    format!(
        "ncols {columns}\nnrows {}\nxllcenter {east}\nyllcenter {north}\ncellsize {cell}\n{}\n",
        rows.len(),
        rows.join("\n")
    )
}

fn fixtures(folder: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/heightmaps").join(folder)
}

/// A sandbox with a copy of each file in the fixture folder `folder`.
fn sandbox_with_fixtures(folder: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    for entry in fs::read_dir(fixtures(folder)).unwrap().flatten() {
        sandbox.write(entry.file_name().to_str().unwrap(), fs::read(entry.path()).unwrap());
    }
    sandbox
}

/// The result of one successful `timberline import`.
struct Import {
    arguments: String,
    printed: String,
    /// The text of the world file that the import wrote.
    text: String,
    land: Landscape,
}

impl Import {
    fn run(sandbox: &Sandbox, arguments: &str) -> Self {
        let printed = sandbox.run(&format!("import {arguments} --force -o w.ron"));
        let world = World::load(sandbox.path("w.ron")).unwrap();
        Self {
            arguments: arguments.into(),
            printed,
            text: sandbox.text("w.ron"),
            land: Landscape::new(&world).unwrap(),
        }
    }

    /// The value of the first field called `name` in the world file.
    fn number(&self, name: &str) -> f64 {
        let rest = self.text.split_once(&format!(" {name}: ")).unwrap().1;
        rest.split(',').next().unwrap().parse().unwrap()
    }

    fn assert_prints(&self, words: &str) -> &Self {
        assert!(self.printed.contains(words), "{}: {}", self.arguments, self.printed);
        self
    }

    /// Asserts that the land matches `height` to within `tolerance` metres, on a rectangle of `size` metres around the
    /// origin. `height` takes coordinates from 0 to 1 across the rectangle.
    fn assert_heights(&self, size: [f64; 2], tolerance: f64, height: impl Fn(f64, f64) -> f64) -> &Self {
        for (x, z) in (0..17 * 17).map(|index| (f64::from(index % 17) / 16.0, f64::from(index / 17) / 16.0)) {
            let found = f64::from(self.land.height_at((x - 0.5) * size[0], (z - 0.5) * size[1]));
            assert!(
                (found - height(x, z)).abs() <= tolerance,
                "{}: {found} for {} at {x}, {z}",
                self.arguments,
                height(x, z)
            );
        }
        self
    }

    /// Asserts that the land is the fixtures' hill at its true size, to within `tolerance` metres.
    fn assert_is_hill(&self, tolerance: f64) -> &Self {
        self.assert_heights([1920.0; 2], tolerance, hill_height)
    }
}

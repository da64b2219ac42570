//! The part of an export that goes into one file: the whole region, or one tile of it.

use crate::{lattice::Lattice, plan::Plan};
use std::{ops::Range, path::PathBuf};
use timberline_core::Progress;
use timberline_terrain::{area::SamplePoints, heightfield::Heightfield};

pub struct OutputFile<'a> {
    pub plan: &'a Plan,
    /// The samples that the file covers.
    pub lattice: Lattice,
    pub path: PathBuf,
    pub progress: &'a Progress,
}

impl OutputFile<'_> {
    /// The path of a companion file, such as `valley_water_x0_y1.exr` for the tile `valley_x0_y1.png`. Unreal finds
    /// tiles by the end of their names, so `name` goes before the tile's numbers.
    pub fn companion_path(&self, name: &str, extension: &str) -> PathBuf {
        let stem = self.path.file_stem().unwrap_or_default().to_string_lossy();
        let (base, tile) = stem.split_at(self.plan.stem().len());
        self.path.with_file_name(format!("{base}_{name}{tile}.{extension}"))
    }

    /// The world's x of each column of samples, in metres.
    pub fn columns(&self) -> Vec<f64> {
        self.lattice.positions(0, 0..self.lattice.samples()[0] as i64)
    }

    /// The ground's heights at `xs` in each of `rows`, row by row.
    pub fn heights(&self, xs: &[f64], rows: &Range<u64>) -> Vec<f32> {
        let zs = self.lattice.positions(1, rows.start as i64..rows.end as i64);
        self.plan.landscape.terrain.heights(SamplePoints::Grid { xs, zs: &zs })
    }

    /// Samples the land over whole `rows` of `lattice`, which may be a texture's and not the file's own.
    pub fn band(&self, lattice: &Lattice, rows: Range<u64>) -> Heightfield {
        lattice.field(&self.plan.landscape.terrain, 0..lattice.samples()[0], rows)
    }
}

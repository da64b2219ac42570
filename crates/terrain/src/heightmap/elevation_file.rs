//! Turns a mosaic's raw numbers into a grid from 0 to 1, without voids or 8-bit steps.

use super::{
    coastline,
    mosaic::Mosaic,
    repair,
    sea_voids::{self, SHORE_HEIGHT, Shores},
    settings::{Coding, HEIGHT, Image, Voids},
};
use glam::DVec2;
use timberline_core::{
    Result,
    math::{lerp, min_max},
};
use timberline_elevation::sample_type::Storage;

/// The depth of the sea where a file has voids in its place, in metres.
const SEA_DEPTH: f64 = 12.0;
/// The height range, in metres, that grey levels are assumed to span when looking for a shore.
const LEVELS_SPAN: f64 = 1000.0;

/// A heightmap's samples, repaired and normalised.
pub struct ElevationFile {
    /// The number of columns and of rows.
    pub size: [usize; 2],
    /// The samples from 0 to 1, row by row.
    pub samples: Vec<f32>,
    /// The file's numbers that 0 and 1 stand for.
    pub range: (f32, f32),
}

/// The number that stands for white, the top of the range, if a file's numbers are grey levels.
pub fn white_level(storage: Storage) -> f32 {
    match storage {
        Storage::Unsigned(white) => white,
        Storage::Colour => u8::MAX.into(),
        Storage::Signed => i16::MAX.into(),
        Storage::Float => 1.0,
    }
}

impl ElevationFile {
    pub fn new(mosaic: Mosaic, image: &Image) -> Result<Self> {
        let Mosaic { size, mut numbers, first, declared } = mosaic;
        if image.coding() == Coding::Coastline {
            let one_colour = || first.error("it is all one colour, and a coastline needs both land and sea");
            let samples = coastline::profile(&numbers, size).ok_or_else(one_colour)?;
            return Ok(Self { size, samples, range: (0.0, 1.0) });
        }
        let is_picture =
            matches!(declared.storage, Storage::Unsigned(_) | Storage::Colour) && !declared.is_elevation_model;
        let are_levels = image.coding() == Coding::Levels || (image.coding() == Coding::Usual && is_picture);
        if image.coding() == Coding::Usual && !are_levels {
            let too_large = numbers.iter_mut().filter(|number| number.abs() > HEIGHT.max as f32);
            too_large.for_each(|number| *number = f32::NAN);
        }
        if numbers.iter().all(|number| number.is_nan()) {
            return Err(
                first.error("it holds no heights, only no-data values; if they are heights, set `no_data` to none")
            );
        }
        if image.reading.voids != Voids::Fill {
            let number_of = |metres: f64| match are_levels {
                true => white_level(declared.storage) * (metres / LEVELS_SPAN).max(0.0) as f32,
                false => ((metres / declared.height_unit.unwrap_or(1.0) - declared.offset) / declared.scale) as f32,
            };
            let shore = number_of(-SHORE_HEIGHT)..=number_of(SHORE_HEIGHT);
            let shores = (image.reading.voids == Voids::Shore)
                .then(|| Shores::find(&numbers, size[0], |number| shore.contains(&number)))
                .flatten();
            let is_sea = |column, row| shores.as_ref().is_none_or(|shores| shores.is_sea(column, row));
            sea_voids::flood(&mut numbers, size[0], number_of(-SEA_DEPTH), is_sea);
        }
        repair::fill_voids(&mut numbers, size[0]);
        let range = if are_levels { (0.0, white_level(declared.storage)) } else { min_max(&numbers) };
        if are_levels && range.1 < 256.0 && declared.storage != Storage::Float {
            repair::remove_steps(&mut numbers, size[0]);
        }
        let span = (range.1 - range.0).max(f32::MIN_POSITIVE);
        for number in numbers.iter_mut() {
            *number = ((*number - range.0) / span).clamp(0.0, 1.0);
        }
        Ok(Self { size, samples: numbers, range })
    }

    pub fn at(&self, column: usize, row: usize) -> f32 {
        self.samples[row * self.size[0] + column]
    }

    /// Interpolates between the samples around a fractional column and row, which is first clamped to the grid.
    pub fn bilinear(&self, texel: DVec2) -> f32 {
        let last = DVec2::from(self.size.map(|count| (count - 1) as f64));
        let texel = texel.clamp(DVec2::ZERO, last - 1e-6);
        let [column, row] = texel.to_array().map(|at| at as usize);
        let within = (texel - DVec2::new(column as f64, row as f64)).as_vec2();
        let along = |row: usize| lerp(self.at(column, row), self.at(column + 1, row), within.x);
        lerp(along(row), along(row + 1), within.y)
    }

    /// Evenly spread samples of the four edges, sorted from the lowest.
    pub fn sorted_edge_samples(&self) -> Vec<f32> {
        const EACH_SIDE: usize = 128;
        let [east, south] = self.size.map(|count| count - 1);
        let across = |step: usize| {
            let [column, row] = [east, south].map(|last| last * step / (EACH_SIDE - 1));
            [self.at(column, 0), self.at(column, south), self.at(0, row), self.at(east, row)]
        };
        let mut edge: Vec<_> = (0..EACH_SIDE).flat_map(across).collect();
        edge.sort_by(f32::total_cmp);
        edge
    }
}

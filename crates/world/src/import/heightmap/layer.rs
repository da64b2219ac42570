//! Turns an analysed heightmap into a layer, by giving it a size on the ground and a height range.

use super::{analysis::HeightmapAnalysis, guess::Guesses, hints::LandHints, island};
use glam::{DAffine2, DMat2, DVec2};
use std::sync::Arc;
use timberline_core::{Error, Result, portable::angle_of, settings::check::check};
use timberline_elevation::{
    geo::crs::{Crs, METRES_PER_DEGREE, Projection},
    sample_type::Storage,
};
use timberline_terrain::{
    heightmap::{
        edge_land::SEA_LEVEL,
        elevation_file::ElevationFile,
        settings::{ASPECT, Coding, HEIGHT, Image, Surroundings, WIDTH},
    },
    layers::settings::{Blend, Kind, Layer},
};

/// Samples count as square if their aspect ratio is within this of 1.
const SQUARE_TOLERANCE: f64 = 0.001;

/// A grid without a coordinate system is taken to be in degrees if its cells are smaller than this, and it lies within
/// the range of longitudes and latitudes.
const LARGEST_CELL_IN_DEGREES: f64 = 0.05;

/// The artist is told if a map's scale changes by more than this fraction from its middle to its edge.
const NOTABLE_STRETCH: f64 = 0.05;

/// In a file without a georeference, floats that all lie within this of 0 are not taken to be metres.
const SMALL_FLOAT_LIMIT: f64 = 2.0;
/// Floats that stray from the range 0 to 1 by less than this are fractions that have overshot its ends.
const OVERSHOOT: f64 = 0.2;

const HIGHEST_ON_EARTH: f64 = 8900.0;

/// An island has at least this fraction of its edge in the sea.
const ISLAND_EDGE: f32 = 0.7;

/// An imported heightmap as a layer, centred on the origin.
#[derive(Clone)]
pub struct ImportedHeightmap {
    pub layer: Layer,
    pub grid: Arc<ElevationFile>,
    pub guesses: Guesses,
    pub missing: MissingValues,
    /// The width and length of the heightmap's first file, in metres.
    pub file_size: DVec2,
    /// The latitude of its middle in degrees, if its files tell it.
    pub latitude: Option<f64>,
}

/// Which values neither the files nor the artist gave, so that they had to be made up.
#[derive(Clone, Copy)]
pub struct MissingValues {
    pub width: bool,
    pub range: bool,
}

impl ImportedHeightmap {
    /// Describes the heightmap's size and heights in one line.
    pub fn summary(&self) -> String {
        let image = &self.layer.image;
        let [columns, rows] = self.grid.size;
        let extent = image.extent(self.grid.size);
        let size = match extent.max_element() {
            10_000.0.. => format!("{:.1} x {:.1} km", extent.x / 1000.0, extent.y / 1000.0),
            _ => format!("{:.0} x {:.0} m", extent.x, extent.y),
        };
        let tiles = if image.tiles.is_empty() { String::new() } else { format!(" in {} tiles", image.tiles.len()) };
        let heights = match island::summit(image) {
            Some(summit) => format!("with hills of about {summit:.0} m"),
            None => format!("from {:.0} to {:.0} m high", image.low, image.high),
        };
        format!("{size}, {heights}; {columns} x {rows} samples{tiles}")
    }
}

/// Whether a heightmap rises above the sea, and its foot lies nearer to the sea than its own height range.
pub(super) fn is_near_sea_level(image: &Image) -> bool {
    let (low, high) = (image.low.min(image.high), image.low.max(image.high));
    high > SEA_LEVEL && low <= high - low
}

impl HeightmapAnalysis {
    pub fn layer(&self, hints: &LandHints) -> Result<ImportedHeightmap> {
        let mut guesses = self.guesses.clone();
        let mut image = self.image.clone();
        let is_sized = self.set_size_and_orientation(&mut image, hints, &mut guesses)?;
        let is_coastline = image.coding() == Coding::Coastline;
        let range = if is_coastline {
            Some(island::base_range(image.width, hints.summit))
        } else {
            self.range(hints, &mut guesses)
        };
        (image.low, image.high) = range.unwrap_or((0.0, (image.width / 8.0).min(2000.0) as f32));
        image.soft_edge = (image.width as f32 / 10.0).min(20_000.0);
        image.open_sea = true;
        image.detail = f32::from(hints.detail && !is_coastline);
        image.surroundings = match hints.surroundings {
            Some(surroundings) => surroundings,
            // A plain at 0 m would make a pit or a pillar of a web map's tile that lies far from that height.
            None if is_coastline
                || self.is_real_ground(hints)
                || (self.is_web_coded() && !is_near_sea_level(&image)) =>
            {
                self.fitting_surroundings(&image)
            }
            None => Surroundings::Layers,
        };
        let name = self.first.stem().chars().take(100).collect();
        let mut layer = Layer { name, kind: Kind::Heightmap, blend: Blend::Replace, image, ..Layer::default() };
        check(&mut layer).map_err(|fault| Error::Usage(format!("cannot import {}: {fault}", self.first.name())))?;
        let missing = MissingValues { width: !is_sized, range: range.is_none() };
        let file_size = layer.image.extent(self.grid.size) / self.files_across();
        Ok(ImportedHeightmap { layer, grid: self.grid.clone(), guesses, missing, file_size, latitude: self.latitude() })
    }

    fn latitude(&self) -> Option<f64> {
        let georeference = &self.declared.georeference;
        let grid = georeference.transform.filter(|_| !self.is_own_export)?;
        let middle = grid.transform_point2(DVec2::from(self.grid.size.map(|count| count as f64 / 2.0)));
        let is_in_degrees = grid.matrix2.y_axis.length() < LARGEST_CELL_IN_DEGREES && middle.x.abs() <= 360.0;
        georeference.crs.clone().or(is_in_degrees.then_some(Crs::DEGREES))?.latitude(middle)
    }

    /// The width and length of the whole mosaic, as multiples of those of its first file.
    pub fn files_across(&self) -> DVec2 {
        let [whole, own] =
            [self.grid.size, self.declared.size].map(|size| DVec2::from(size.map(|count| (count - 1) as f64)));
        whole / (own * self.image.tiles.first().map_or(DVec2::ONE, |tile| DVec2::from(tile.step).abs()))
    }

    /// Whether the heightmap is real ground at its true size, which gets matching surroundings.
    ///
    /// An import with a stated width, or of an SRTM tile on the equator, is laid on a plain instead. Version 1 did
    /// that, and its commands must give the same land.
    fn is_real_ground(&self, hints: &LandHints) -> bool {
        let grid = self.declared.georeference.transform;
        let is_plain_srtm = timberline_core::files::extension(self.image.file.as_ref()) == "hgt";
        let is_equatorial_srtm = is_plain_srtm && grid.is_some_and(|grid| (grid.translation.y - 0.5).abs() < 3.0);
        grid.is_some() && hints.width.is_none() && !self.is_own_export && !is_equatorial_srtm
    }

    fn is_web_coded(&self) -> bool {
        self.image.coding() == Coding::Terrarium
    }

    /// The surroundings that suit the heightmap: sea around an island, and more land around anything else.
    pub fn fitting_surroundings(&self, image: &Image) -> Surroundings {
        let edge = self.grid.sorted_edge_samples();
        let shore = edge[(ISLAND_EDGE * edge.len() as f32) as usize];
        if image.low + (image.high - image.low) * shore <= SEA_LEVEL && image.high > SEA_LEVEL {
            Surroundings::Level
        } else {
            Surroundings::Similar
        }
    }

    /// Sets the size and orientation of `image`. Returns whether the files or the artist gave the size.
    fn set_size_and_orientation(&self, image: &mut Image, hints: &LandHints, guesses: &mut Guesses) -> Result<bool> {
        let last = DVec2::from(self.grid.size.map(|count| (count - 1) as f64));
        let mut unused = Guesses::default();
        let reported = if hints.width.is_some() { &mut unused } else { &mut *guesses };
        let ground = self.declared.georeference.transform.map(|grid| self.ground_steps(grid, last, reported));
        let to_world = DMat2::from_diagonal(DVec2::new(1.0, -1.0));
        let steps = ground.or(self.declared.orientation).map_or(DMat2::IDENTITY, |steps| to_world * steps);
        let spacing = DVec2::new(steps.x_axis.length(), steps.y_axis.length());
        let is_square = (spacing.y / spacing.x - 1.0).abs() < SQUARE_TOLERANCE;
        image.aspect = if is_square { 1.0 } else { spacing.y / spacing.x };
        image.rotation = angle_of(steps.x_axis).to_degrees() + 0.0;
        image.south_first = hints.south_first.unwrap_or(steps.determinant() < 0.0);
        if self.first.is_raw() && ground.is_none() && hints.south_first.is_none() {
            guesses.add("--south-first", "Its first row is taken as the northernmost. In Unity's files it is not.");
        }

        // The artist's width and length are those of one file, not of the mosaic.
        let files_across = self.files_across();
        let stated = ground.map(|_| if is_square { spacing.y } else { spacing.x } * last.x);
        // A width that comes from degrees has many decimals, so round it to the millimetre.
        let stated = stated.map(|width| if self.is_own_export { width } else { (width * 1000.0).round() / 1000.0 });
        let length = hints.length.map(|length| length * files_across.y);
        let from_length = length.map(|length| length / last.y / image.aspect * last.x);
        let is_unnamed_srtm = self.first.extension() == "hgt" && ground.is_none() && hints.width.is_none();
        if is_unnamed_srtm {
            guesses.add(
                "--width, --length",
                "Its name gives no latitude, as N46E007 would, so it is laid on the equator.",
            );
        }
        let width = hints.width.map(|width| width * files_across.x).or(stated).or(from_length);
        let width = width.or(is_unnamed_srtm.then_some(METRES_PER_DEGREE * files_across.x));
        image.width = width.unwrap_or(last.x.max(512.0) * 2.0);
        image.aspect = length.map_or(image.aspect, |length| length / last.y / (image.width / last.x));
        if hints.width.is_none() && !(WIDTH.min..=WIDTH.max).contains(&image.width) {
            return Err(Error::Usage(format!(
                "{} says that it is {:.0} m wide, and a heightmap may be {}; give --width to scale it",
                self.first.name(),
                image.width,
                WIDTH.describe()
            )));
        }
        if hints.length.is_none() && !(ASPECT.min..=ASPECT.max).contains(&image.aspect) {
            return Err(Error::Usage(format!(
                "{} says that its samples are {:.3} times as long as wide, which cannot be; give --width and --length",
                self.first.name(),
                image.aspect
            )));
        }
        Ok(width.is_some())
    }

    /// The metres east and north from one column to the next, and from one row to the next, at the grid's middle.
    fn ground_steps(&self, grid: DAffine2, last: DVec2, guesses: &mut Guesses) -> DMat2 {
        let middle = grid.transform_point2(last / 2.0);
        let crs = self.declared.georeference.crs.clone().unwrap_or_else(|| {
            let is_small = grid.matrix2.y_axis.length() < LARGEST_CELL_IN_DEGREES;
            let in_degrees = is_small && middle.x.abs() <= 360.0 && middle.y.abs() < 90.0;
            let unit = if in_degrees { "degrees" } else { "metres" };
            guesses.add(
                "--width, --length",
                format!("It names no coordinate system. Its cells are taken to be in {unit}."),
            );
            if in_degrees { Crs::DEGREES } else { Crs::METRES }
        });
        let scale = crs.ground_scale(middle);
        let stretch = (crs.ground_scale(grid.translation) / scale - 1.0).abs().max_element();
        if stretch > NOTABLE_STRETCH && crs.projection != Projection::TrueScale {
            let text =
                format!("Its size is true in the middle. Its map stretches its edge by {:.0}%.", 100.0 * stretch);
            guesses.add("--width, --length", text);
        }
        if crs.projection == Projection::Pseudocylindrical {
            let text = "Its map slants the land away from its middle meridian, and that is not undone. \
                        Reproject it to UTM first.";
            guesses.add("--width, --length", text);
        }
        if scale.is_finite() && scale.min_element() > 0.0 {
            DMat2::from_diagonal(scale) * grid.matrix2
        } else {
            grid.matrix2
        }
    }

    /// The heights in metres that the grid's values 0 and 1 stand for, if the files or the artist give them.
    fn range(&self, hints: &LandHints, guesses: &mut Guesses) -> Option<(f32, f32)> {
        let Some((low, high)) = self.heights else { return hints.range };
        let is_unit_unknown =
            self.declared.height_unit.is_none() && !self.declared.is_scaled() && !self.is_coding_stated;
        let is_picture = self.declared.storage == Storage::Float && self.declared.georeference.transform.is_none();
        let is_small = is_unit_unknown && is_picture && low < high && low.abs().max(high) < SMALL_FLOAT_LIMIT;
        if let Some((bottom, top)) = hints.range {
            let has_overshot = is_small && low > -OVERSHOOT && high < 1.0 + OVERSHOOT;
            let along = |share: f64| bottom + (top - bottom) * share as f32;
            return Some(if has_overshot { (along(low), along(high)) } else { (bottom, top) });
        }
        let is_stretched_byte =
            is_unit_unknown && self.declared.storage == Storage::Unsigned(255.0) && low <= 1.0 && high >= 254.0;
        if is_small || is_stretched_byte || low.abs().max(high.abs()) > HEIGHT.max {
            guesses.add("--unit", format!("Its numbers, from {low:.2} to {high:.2}, do not look like metres."));
            return None;
        }
        if self.declared.height_unit.is_none() && self.image.coding() == Coding::Heights {
            let is_on_earth = self.declared.georeference.crs.as_ref().is_none_or(Crs::is_on_earth);
            let doubt =
                if high > HIGHEST_ON_EARTH && is_on_earth { ", though that is higher than Everest" } else { "" };
            guesses.add("--unit, --range", format!("Its heights are taken to be metres{doubt}."));
        }
        Some((low as f32, high as f32))
    }
}

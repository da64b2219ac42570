//! The types that the readers of all formats take and return, and the size limits that they all enforce.

use crate::{geo::Georeference, raw_format::RawFormat, sample_type::Storage};
use glam::DMat2;

/// The most samples along one side of a grid.
pub const MAX_SIDE: usize = 65_537;
/// The most samples in a whole grid.
pub const MAX_SAMPLES: usize = 16_385 * 16_385;
/// The largest size of a file in bytes, after it is unzipped.
pub const MAX_BYTES: u64 = 4 << 30;
pub const MAX_BANDS: usize = 64;

pub const TRUNCATED: &str = "the file is truncated; copy or download it again";
pub const DAMAGED: &str = "the file is damaged; copy or download it again";

/// The result of a decoder. Its error does not yet name the file.
pub type DecodeResult<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// The choices that say how to read a file.
#[derive(Clone, Copy, Default)]
pub struct ReadOptions {
    /// The number of columns of a file without a header, or 0 if the grid is square.
    pub columns: usize,
    /// The sample format of a file without a header.
    pub raw_format: RawFormat,
    /// The band to read, counted from 1. With 0, a colour image is read as colours, and any other file by its first
    /// band.
    pub band: usize,
    /// Whether the fully transparent pixels of an image count as having no data.
    pub transparent_voids: bool,
}

impl ReadOptions {
    /// The index from 0 of the band to read. Fails if a file with `bands` bands does not have it.
    pub(super) fn band_index(&self, bands: usize) -> DecodeResult<usize> {
        if self.band > bands {
            return Err(format!("it has no band {}; choose one from 1 to {bands}", self.band).into());
        }
        Ok(self.band.saturating_sub(1))
    }
}

/// The metadata that a file and its sidecar files declare about its samples.
#[derive(Clone, Debug)]
pub struct RasterMetadata {
    /// The number of columns and rows.
    pub size: [usize; 2],
    pub storage: Storage,
    pub bands: usize,
    /// Whether the file is a digital elevation model (a grid of measured heights), as opposed to an ordinary image.
    pub is_elevation_model: bool,
    /// The sample value that marks missing data.
    pub no_data: Option<f32>,
    /// The factor in `height = sample * scale + offset`.
    pub scale: f64,
    /// The height of a sample of 0, in the file's unit of height.
    pub offset: f64,
    /// The number of metres in the file's unit of height.
    pub height_unit: Option<f64>,
    pub georeference: Georeference,
    /// For an image that is stored rotated or mirrored, the directions in which its columns and its rows advance. They
    /// are the matrix's two columns, each as (east, north).
    pub orientation: Option<DMat2>,
}

impl RasterMetadata {
    /// Creates the metadata of a single band that declares nothing else. Fails if `size` is outside the limits.
    pub fn new(size: [usize; 2], storage: Storage) -> DecodeResult<Self> {
        check_size(size)?;
        Ok(Self {
            size,
            storage,
            bands: 1,
            is_elevation_model: false,
            no_data: None,
            scale: 1.0,
            offset: 0.0,
            height_unit: None,
            georeference: Georeference::default(),
            orientation: None,
        })
    }

    /// Whether the file declares a scale or an offset for its samples.
    pub fn is_scaled(&self) -> bool {
        self.scale != 1.0 || self.offset != 0.0
    }
}

/// A file whose header has been read, but whose samples have not been decoded and so take no memory yet.
pub struct OpenedRaster {
    pub declared: RasterMetadata,
    pub(super) load: Box<dyn FnOnce() -> DecodeResult<Vec<f32>>>,
}

impl OpenedRaster {
    pub(super) fn new(declared: RasterMetadata, load: impl FnOnce() -> DecodeResult<Vec<f32>> + 'static) -> Self {
        Self { declared, load: Box::new(load) }
    }
}

/// Fails if a grid of this size is too small or too large.
pub fn check_size([width, height]: [usize; 2]) -> Result<(), String> {
    if width < 2 || height < 2 {
        return Err(format!("it is {width} x {height}; a heightmap needs at least 2 x 2 samples"));
    }
    if width.max(height) > MAX_SIDE || width * height > MAX_SAMPLES {
        return Err(format!(
            "it is {width} x {height}; the limit is 16385 x 16385 samples in all, and {MAX_SIDE} a side. Crop it or \
             scale it down"
        ));
    }
    Ok(())
}

pub(super) fn check_bands(bands: usize) -> Result<(), String> {
    if !(1..=MAX_BANDS).contains(&bands) {
        return Err(format!("it has {bands} bands; the limit is {MAX_BANDS}. Save the band of heights alone"));
    }
    Ok(())
}

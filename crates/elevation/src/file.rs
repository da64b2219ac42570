//! What every reader gives, and the limits that all keep.

use crate::{geo::Georeference, raw_format::RawFormat, sample_type::Storage};
use glam::DMat2;

pub const MAX_SIDE: usize = 65_537;
pub const MAX_SAMPLES: usize = 16_385 * 16_385;
pub const MAX_BYTES: u64 = 4 << 30;
pub const MAX_BANDS: usize = 64;

pub const TRUNCATED: &str = "the file is truncated; copy or download it again";
pub const DAMAGED: &str = "the file is damaged; copy or download it again";

pub type Decoded<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// What must be known before a file is read.
#[derive(Clone, Copy, Default)]
pub struct Opening {
    /// Of a file without a header. 0 if it is square.
    pub columns: usize,
    pub raw_format: RawFormat,
    /// From 1. At 0, a picture's colour, and otherwise the first band.
    pub band: usize,
    /// Whether a picture's transparent pixels have no value.
    pub transparent_voids: bool,
}

impl Opening {
    /// The index of the band to read.
    pub(super) fn band_of(&self, bands: usize) -> Decoded<usize> {
        if self.band > bands {
            return Err(format!("it has no band {}; choose one from 1 to {bands}", self.band).into());
        }
        Ok(self.band.saturating_sub(1))
    }
}

/// What a file says about its numbers.
#[derive(Clone, Debug)]
pub struct Declared {
    /// Columns and rows.
    pub size: [usize; 2],
    pub storage: Storage,
    pub bands: usize,
    /// Whether it is a grid of measurements, and not a picture.
    pub is_survey: bool,
    pub no_data: Option<f32>,
    /// A height is a number times the scale, plus the offset.
    pub scale: f64,
    pub offset: f64,
    /// The metres in one unit of height.
    pub height_unit: Option<f64>,
    pub georeference: Georeference,
    /// For a picture that is stored turned or mirrored: the way east and north of the next column and the next row.
    pub orientation: Option<DMat2>,
}

impl Declared {
    /// Fails if the size is past the limits.
    pub fn new(size: [usize; 2], storage: Storage) -> Decoded<Self> {
        check_size(size)?;
        Ok(Self {
            size,
            storage,
            bands: 1,
            is_survey: false,
            no_data: None,
            scale: 1.0,
            offset: 0.0,
            height_unit: None,
            georeference: Georeference::default(),
            orientation: None,
        })
    }

    pub fn is_scaled(&self) -> bool {
        self.scale != 1.0 || self.offset != 0.0
    }
}

/// A file whose samples have taken no memory yet.
pub struct Unread {
    pub declared: Declared,
    pub(super) load: Box<dyn FnOnce() -> Decoded<Vec<f32>>>,
}

impl Unread {
    pub(super) fn new(declared: Declared, load: impl FnOnce() -> Decoded<Vec<f32>> + 'static) -> Self {
        Self { declared, load: Box::new(load) }
    }
}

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

//! Elevation files as people have them: the numbers in each, and what it declares about them.
//!
//! Nothing here guesses. `terrain::heightmap` turns the numbers into land, and `import` decides how.

mod ascii_grid;
mod exr_file;
pub mod file;
pub mod geo;
mod headerless;
mod labelled;
mod picture;
pub mod raw_format;
pub mod sample_type;
pub mod stored;
mod tiff;
mod unpacking;

use self::{
    file::{Decoded, Opening, Unread},
    stored::Stored,
};
use std::panic::{AssertUnwindSafe, catch_unwind};
use timberline_core::{Error, Result};

pub const EXTENSIONS: &[&str] = &[
    "tif", "tiff", "png", "exr", "jpg", "jpeg", "webp", "asc", "bil", "bip", "bsq", "flt", "hgt", "raw", "r8", "r16",
    "r32",
];

/// Files that hold others.
pub const ARCHIVES: &[&str] = &["zip", "gz"];

/// Reads what a file declares, and checks its size. Its samples are read by [`load`].
pub fn open(stored: &Stored, opening: Opening) -> Result<Unread> {
    guarded(stored, || {
        let mut unread = match stored.extension().as_str() {
            "tif" | "tiff" => tiff::open(stored, opening),
            "png" => picture::open_png(stored, opening),
            "jpg" | "jpeg" => picture::open_jpeg(stored, opening),
            "webp" => picture::open_webp(stored, opening),
            "exr" => exr_file::open(stored, opening),
            "asc" => ascii_grid::open(stored),
            "bil" | "bip" | "bsq" | "flt" => labelled::open(stored, opening),
            "hgt" => headerless::open_hgt(stored),
            _ if stored.is_raw() => headerless::open_raw(stored, opening),
            // ENVI's grids end in .dat, in .img or in nothing.
            other if other != "hdr" && stored.companion("hdr").is_some() => labelled::open(stored, opening),
            _ => Err(unknown_extension().into()),
        }?;
        let band = opening.band_of(unread.declared.bands)?;
        geo::companions::complete(&mut unread.declared, stored, band);
        Ok(unread)
    })
}

/// The numbers of a file, row by row, with NaN where it stores none.
pub fn load(stored: &Stored, unread: Unread) -> Result<Vec<f32>> {
    guarded(stored, unread.load)
}

pub fn unknown_extension() -> String {
    format!(
        "unknown extension; a heightmap ends in .{}, and may be in a .zip or .gz. Save it as GeoTIFF, for example \
         from QGIS",
        EXTENSIONS.join(", .")
    )
}

/// Names the file in an error. A decoder that panics on a damaged file gives an error too.
pub fn guarded<T>(stored: &Stored, read: impl FnOnce() -> Decoded<T>) -> Result<T> {
    const ENDINGS: [&str; 6] =
        ["end of file", "fill whole buffer", "missing bytes", "xhausted", "ot enough bytes", "remature"];
    let outcome = catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err(file::DAMAGED.into()));
    outcome.map_err(|cause| match cause.downcast::<Error>() {
        Ok(error) => *error,
        Err(cause) if ENDINGS.iter().any(|words| cause.to_string().contains(words)) => stored.error(file::TRUNCATED),
        Err(cause) => stored.error(cause),
    })
}

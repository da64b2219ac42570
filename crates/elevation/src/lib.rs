//! Reads elevation files (GeoTIFF, PNG, EXR, ASCII grids, RAW and others) into a grid of numbers, together with what
//! each file declares about them, such as its units and its position on the globe.
//!
//! Start with [`open`], which picks a reader by the file's extension and reads only the header, and [`load`], which
//! then decodes the samples. [`mod@file`] has the types that all readers share, and [`geo`] the georeferencing.
//!
//! Nothing here guesses what a file leaves unsaid. The `import` module of `timberline-world` makes those guesses, and
//! the `heightmap` module of `timberline-terrain` turns the numbers into terrain.

mod ascii_grid;
mod exr_file;
pub mod file;
pub mod geo;
mod hdr_grid;
mod headerless;
pub mod location;
mod picture;
pub mod raw_format;
pub mod sample_type;
mod streams;
mod tiff;
mod xyz_grid;

use self::{
    file::{DecodeResult, OpenedRaster, ReadOptions},
    location::FileLocation,
};
use std::panic::{AssertUnwindSafe, catch_unwind};
use timberline_core::{Error, Result};

/// The extensions of the elevation formats that can be read.
pub const EXTENSIONS: &[&str] = &[
    "tif", "tiff", "png", "exr", "jpg", "jpeg", "webp", "asc", "xyz", "bil", "bip", "bsq", "flt", "hgt", "raw", "r8",
    "r16", "r32",
];

/// The extensions of the archives that an elevation file may be packed in.
pub const ARCHIVE_EXTENSIONS: &[&str] = &["zip", "gz"];

/// Reads a file's header and its sidecar files, and checks its size against the limits. [`load`] reads its samples.
pub fn open(location: &FileLocation, opening: ReadOptions) -> Result<OpenedRaster> {
    catch_decode_errors(location, || {
        let mut opened = match location.extension().as_str() {
            "tif" | "tiff" => tiff::open(location, opening),
            "png" => picture::open_png(location, opening),
            "jpg" | "jpeg" => picture::open_jpeg(location, opening),
            "webp" => picture::open_webp(location, opening),
            "exr" => exr_file::open(location, opening),
            "asc" => ascii_grid::open(location),
            "xyz" => xyz_grid::open(location),
            "bil" | "bip" | "bsq" | "flt" => hdr_grid::open(location, opening),
            "hgt" => headerless::open_hgt(location),
            _ if location.is_raw() => headerless::open_raw(location, opening),
            // An ENVI grid may end in .dat, in .img or in nothing, so it is recognised by its header file.
            other if other != "hdr" && location.read_sidecar("hdr").is_some() => hdr_grid::open(location, opening),
            _ => Err(unknown_extension_message().into()),
        }?;
        let band = opening.band_index(opened.declared.bands)?;
        geo::sidecars::apply_sidecars(&mut opened.declared, location, band);
        Ok(opened)
    })
}

/// Decodes the samples of an opened file, row by row. A sample that the file masks or leaves out is NaN. Samples that
/// equal the declared no-data value are returned as they are.
pub fn load(location: &FileLocation, opened: OpenedRaster) -> Result<Vec<f32>> {
    catch_decode_errors(location, opened.load)
}

/// The error message for a file of an unknown format.
pub fn unknown_extension_message() -> String {
    format!(
        "unknown extension; a heightmap ends in .{}, and may be in a .zip or .gz. Save it as GeoTIFF, for example \
         from QGIS",
        EXTENSIONS.join(", .")
    )
}

/// Runs a decoder, and turns its failure into an [`Error`] that names the file. A panic in the decoder is reported as a
/// damaged file.
pub fn catch_decode_errors<T>(location: &FileLocation, read: impl FnOnce() -> DecodeResult<T>) -> Result<T> {
    // These are parts of the messages with which the decoding crates report that a file ends too soon. Some lack their
    // first letter, so that they match in either case.
    const END_OF_FILE_PHRASES: [&str; 6] =
        ["end of file", "fill whole buffer", "missing bytes", "xhausted", "ot enough bytes", "remature"];
    let outcome = catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err(file::DAMAGED.into()));
    outcome.map_err(|cause| match cause.downcast::<Error>() {
        Ok(error) => *error,
        Err(cause) if END_OF_FILE_PHRASES.iter().any(|phrase| cause.to_string().contains(phrase)) => {
            location.error(file::TRUNCATED)
        }
        Err(cause) => location.error(cause),
    })
}

//! Reads files that hold samples and no header: RAW files, and SRTM's `.hgt` tiles.

use crate::{
    file::{DecodeResult, OpenedRaster, RasterMetadata, ReadOptions, TRUNCATED},
    geo::{Georeference, crs::Crs},
    location::FileLocation,
    raw_format::RawFormat,
    sample_type::SampleType,
    streams::ByteStream,
};
use glam::{DAffine2, DVec2};
use std::io::{self, BufReader, Read};

/// The position of one band's samples in an uncompressed binary file.
pub struct RowLayout {
    pub sample_type: SampleType,
    pub size: [usize; 2],
    /// The offset of the first row, in bytes.
    pub start: u64,
    /// The distance from the start of one row to the start of the next, in bytes.
    pub row_stride: u64,
    /// The index of the band's first sample within a row.
    pub first: usize,
    /// The distance between the band's samples within a row, in samples. It is above 1 where bands are interleaved.
    pub stride: usize,
}

impl RowLayout {
    /// The number of bytes from the start of a row to the end of the band's last sample in it.
    fn row_bytes(&self) -> u64 {
        self.sample_type.row_bytes((self.size[0] - 1) * self.stride + self.first + 1) as u64
    }

    /// Fails if the rows overlap, or if a file of `length` bytes is too short to hold them.
    pub fn check(&self, length: u64) -> DecodeResult<()> {
        if self.row_stride < self.row_bytes() {
            return Err("its header gives rows too few bytes for their samples".into());
        }
        let end = u128::from(self.start) + u128::from(self.row_stride) * (self.size[1] as u128 - 1);
        if end + u128::from(self.row_bytes()) > length.into() { Err(TRUNCATED.into()) } else { Ok(()) }
    }

    /// Reads the band's samples from `stream`, which must be at the start of the file.
    pub fn read(&self, stream: ByteStream) -> DecodeResult<Vec<f32>> {
        let mut stream = BufReader::with_capacity(1 << 18, stream);
        let mut samples = vec![0.0; self.size[0] * self.size[1]];
        let mut bytes = vec![0; self.row_bytes() as usize];
        let mut gap = self.start;
        for row in samples.chunks_exact_mut(self.size[0]) {
            io::copy(&mut (&mut stream).take(gap), &mut io::sink())?;
            stream.read_exact(&mut bytes)?;
            self.sample_type.unpack(&bytes, self.first, self.stride, row);
            gap = self.row_stride - self.row_bytes();
        }
        // Read to the end, because a compressed file's checksum is verified only with its last byte.
        io::copy(&mut stream, &mut io::sink())?;
        Ok(samples)
    }
}

/// Opens a file with `columns` samples in a row, or a square one if `columns` is 0. `remedy` ends the error message for
/// a file whose length does not fit.
fn open(location: &FileLocation, format: RawFormat, columns: usize, remedy: &str) -> DecodeResult<OpenedRaster> {
    let (stream, length) = location.stream()?;
    let sample_type = format.sample_type();
    let size = format.size(length, columns).ok_or_else(|| {
        let shape = if columns > 0 { format!("rows of {columns}") } else { "a square of".into() };
        format!("its {length} bytes are not {shape} {}-bit samples: it is truncated{remedy}", sample_type.bits)
    })?;
    let declared = RasterMetadata::new(size, sample_type.storage())?;
    let row_stride = sample_type.row_bytes(size[0]) as u64;
    let layout = RowLayout { sample_type, size, start: 0, row_stride, first: 0, stride: 1 };
    Ok(OpenedRaster::new(declared, move || layout.read(stream)))
}

pub fn open_raw(location: &FileLocation, opening: ReadOptions) -> DecodeResult<OpenedRaster> {
    let format = opening.raw_format.for_extension(&location.extension());
    open(location, format, opening.columns, ", or its number of columns must be given")
}

/// Opens an SRTM tile. A tile covers one degree each way and has samples on its edges, and its file name gives its
/// south-west corner.
pub fn open_hgt(location: &FileLocation) -> DecodeResult<OpenedRaster> {
    // Beyond 50° north and south, SRTM's finest tiles may have half as many columns as rows.
    const NARROW_SIZE: [usize; 2] = [1801, 3601];
    let is_narrow = location.stream()?.1 == (2 * NARROW_SIZE[0] * NARROW_SIZE[1]) as u64;
    let mut opened = open(location, RawFormat::I16Big, if is_narrow { NARROW_SIZE[0] } else { 0 }, "")?;
    let declared = &mut opened.declared;
    declared.is_elevation_model = true;
    declared.no_data = Some(i16::MIN.into());
    declared.height_unit = Some(1.0);
    if let Some(corner) = corner_from_name(&location.stem()) {
        let [column_step, row_step] = declared.size.map(|count| 1.0 / (count - 1) as f64);
        let grid = DAffine2::from_cols(DVec2::X * column_step, DVec2::NEG_Y * row_step, corner + DVec2::Y);
        declared.georeference = Georeference { transform: Some(grid), crs: Some(Crs::DEGREES) };
    }
    Ok(opened)
}

/// Parses the longitude and latitude, in degrees, from a name such as `N46E007` or `srtm_s09_w078`.
fn corner_from_name(name: &str) -> Option<DVec2> {
    let name = name.to_lowercase().replace(['_', '-', ' '], "");
    let degrees = |text: &str, positive: char, negative: char| {
        let magnitude: u8 = text.strip_prefix([positive, negative])?.parse().ok()?;
        Some(if text.starts_with(negative) { -f64::from(magnitude) } else { magnitude.into() })
    };
    (0..name.len()).find_map(|start| {
        let latitude =
            degrees(name.get(start..start + 3)?, 'n', 's').filter(|latitude| (-90.0..90.0).contains(latitude))?;
        Some(DVec2::new(degrees(name.get(start + 3..start + 7)?, 'e', 'w')?, latitude))
    })
}

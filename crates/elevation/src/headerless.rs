//! Files of samples and nothing else: RAW, and SRTM's `.hgt`.

use crate::{
    file::{Declared, Decoded, Opening, TRUNCATED, Unread},
    geo::{Georeference, crs::Crs},
    raw_format::RawFormat,
    sample_type::SampleType,
    stored::Stored,
    unpacking::ByteStream,
};
use glam::{DAffine2, DVec2};
use std::io::{self, BufReader, Read};

/// Where the rows of one band lie in a file.
pub struct RowLayout {
    pub sample_type: SampleType,
    pub size: [usize; 2],
    /// In bytes: where the first row starts, and how far apart rows are.
    pub start: u64,
    pub row_step: u64,
    /// In samples: the band's first in a row, and how far apart they are.
    pub first: usize,
    pub stride: usize,
}

impl RowLayout {
    fn row_bytes(&self) -> u64 {
        self.sample_type.row_bytes((self.size[0] - 1) * self.stride + self.first + 1) as u64
    }

    /// Fails if a file of `length` bytes is too short for it.
    pub fn check(&self, length: u64) -> Decoded<()> {
        if self.row_step < self.row_bytes() {
            return Err("its header gives rows too few bytes for their samples".into());
        }
        let end = u128::from(self.start) + u128::from(self.row_step) * (self.size[1] as u128 - 1);
        if end + u128::from(self.row_bytes()) > length.into() { Err(TRUNCATED.into()) } else { Ok(()) }
    }

    pub fn read(&self, stream: ByteStream) -> Decoded<Vec<f32>> {
        let mut stream = BufReader::with_capacity(1 << 18, stream);
        let mut numbers = vec![0.0; self.size[0] * self.size[1]];
        let mut bytes = vec![0; self.row_bytes() as usize];
        let mut gap = self.start;
        for row in numbers.chunks_exact_mut(self.size[0]) {
            io::copy(&mut (&mut stream).take(gap), &mut io::sink())?;
            stream.read_exact(&mut bytes)?;
            self.sample_type.unpack(&bytes, self.first, self.stride, row);
            gap = self.row_step - self.row_bytes();
        }
        // A packed file's checksum comes with its last byte.
        io::copy(&mut stream, &mut io::sink())?;
        Ok(numbers)
    }
}

fn open(stored: &Stored, format: RawFormat, columns: usize, way_out: &str) -> Decoded<Unread> {
    let (stream, length) = stored.stream()?;
    let sample_type = format.sample_type();
    let size = format.size(length, columns).ok_or_else(|| {
        let shape = if columns > 0 { format!("rows of {columns}") } else { "a square of".into() };
        format!("its {length} bytes are not {shape} {}-bit samples: it is truncated{way_out}", sample_type.bits)
    })?;
    let declared = Declared::new(size, sample_type.storage())?;
    let row_step = sample_type.row_bytes(size[0]) as u64;
    let layout = RowLayout { sample_type, size, start: 0, row_step, first: 0, stride: 1 };
    Ok(Unread::new(declared, move || layout.read(stream)))
}

pub fn open_raw(stored: &Stored, opening: Opening) -> Decoded<Unread> {
    let format = opening.raw_format.settled(&stored.extension());
    open(stored, format, opening.columns, ", or its number of columns must be given (--columns)")
}

/// One degree square, with samples on its edges. Its name gives its south-west corner.
pub fn open_hgt(stored: &Stored) -> Decoded<Unread> {
    // From 50° north and south, SRTM's finest tiles may have half as many columns.
    const NARROW: [usize; 2] = [1801, 3601];
    let is_narrow = stored.stream()?.1 == (2 * NARROW[0] * NARROW[1]) as u64;
    let mut unread = open(stored, RawFormat::I16Big, if is_narrow { NARROW[0] } else { 0 }, "")?;
    let declared = &mut unread.declared;
    declared.is_survey = true;
    declared.no_data = Some(i16::MIN.into());
    declared.height_unit = Some(1.0);
    if let Some(corner) = corner_in(&stored.stem()) {
        let [across, down] = declared.size.map(|count| 1.0 / (count - 1) as f64);
        let grid = DAffine2::from_cols(DVec2::X * across, DVec2::NEG_Y * down, corner + DVec2::Y);
        declared.georeference = Georeference { grid: Some(grid), crs: Some(Crs::DEGREES) };
    }
    Ok(unread)
}

/// The longitude and latitude in a name such as `N46E007` or `srtm_s09_w078`.
fn corner_in(name: &str) -> Option<DVec2> {
    let name = name.to_lowercase().replace(['_', '-', ' '], "");
    let degrees = |text: &str, positive: char, negative: char| {
        let size: u8 = text.strip_prefix([positive, negative])?.parse().ok()?;
        Some(if text.starts_with(negative) { -f64::from(size) } else { size.into() })
    };
    (0..name.len()).find_map(|start| {
        let latitude = degrees(name.get(start..start + 3)?, 'n', 's').filter(|at| (-90.0..90.0).contains(at))?;
        Some(DVec2::new(degrees(name.get(start + 3..start + 7)?, 'e', 'w')?, latitude))
    })
}

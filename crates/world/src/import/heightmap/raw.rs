//! Guesses the sample format of a headerless file, by finding the format that gives the smoothest land.

use super::guess::Guesses;
use std::io::{Read, Seek, SeekFrom};
use timberline_elevation::{
    file::{DecodeResult, check_size},
    location::{FileLocation, SeekableBytes},
    raw_format::RawFormat,
};

/// The number of groups of three rows that are read, spread evenly over the file.
const ROW_GROUPS: usize = 24;

/// A file with fewer samples than this along a side is too small to judge.
const MIN_SIDE: usize = 8;

/// The greatest roughness that counts as land. Random noise has a roughness above 2.
const ROUGHEST_LAND: f64 = 0.9;

/// The range in which the largest magnitude among a heightmap's floats must lie.
const FLOAT_MAGNITUDES: [f32; 2] = [1e-4, 1e7];

/// The formats that a file with this extension may have, each with a penalty that multiplies its roughness.
/// Little-endian formats are favoured over big-endian ones. Single bytes are favoured over both, because pairs of
/// smooth bytes also look fairly smooth.
fn candidates(extension: &str) -> &'static [(RawFormat, f64)] {
    match extension {
        "r8" => &[(RawFormat::U8, 1.0)],
        "r16" => &[(RawFormat::U16, 1.0), (RawFormat::U16Big, 2.0)],
        "r32" => &[(RawFormat::F32, 1.0), (RawFormat::F32Big, 2.0)],
        _ => &[
            (RawFormat::U16, 1.0),
            (RawFormat::U16Big, 2.0),
            (RawFormat::U8, 0.7),
            (RawFormat::F32, 1.0),
            (RawFormat::F32Big, 2.0),
        ],
    }
}

/// Guesses the format of a raw file. If no format gives smooth land, this returns the usual one for the extension, so
/// that a file which fits none gets an error in terms of that format.
pub fn guess_format(stored: &FileLocation, columns: usize, guesses: &mut Guesses) -> DecodeResult<RawFormat> {
    let usual = RawFormat::Usual.for_extension(&stored.extension());
    let length = stored.stream()?.1;
    let size_in = |format: RawFormat| format.size(length, columns).filter(|size| size[0].min(size[1]) >= MIN_SIDE);
    let fitting: Vec<_> = candidates(&stored.extension())
        .iter()
        .filter_map(|&(format, penalty)| Some((format, penalty, size_in(format)?)))
        .collect();
    if let Some(&(_, _, size)) = fitting.first().filter(|_| fitting.iter().all(|fit| check_size(fit.2).is_err())) {
        check_size(size)?;
    }
    let mut file = stored.seekable()?;
    let mut best = None;
    for &(format, penalty, size) in fitting.iter().filter(|fit| check_size(fit.2).is_ok()) {
        let roughness = RowSamples::read(&mut file, format, size)?.roughness(format);
        if roughness < ROUGHEST_LAND && best.is_none_or(|(_, _, least)| roughness * penalty < least) {
            best = Some((format, size, roughness * penalty));
        }
    }
    let Some((mut format, size, _)) = best else {
        let doubt = if size_in(usual).is_some() { ", though no reading of it gives smooth land" } else { "" };
        guesses.add("--format, --columns", format!("It is read as {}{doubt}.", usual.describe()));
        return Ok(RawFormat::Usual);
    };
    // Signed heights that are read as unsigned leap from 0 to 65535 at the shore.
    for (unsigned, signed) in [(RawFormat::U16, RawFormat::I16), (RawFormat::U16Big, RawFormat::I16Big)] {
        let mut mean_curvature = |format| RowSamples::read(&mut file, format, size).map(|rows| rows.mean_curvature());
        if format == unsigned && 2.0 * mean_curvature(signed)? < mean_curvature(unsigned)? {
            format = signed;
        }
    }
    let text = format!("It is read as {}, {} x {}, which gives smooth land.", format.describe(), size[0], size[1]);
    guesses.add("--format, --columns", text);
    Ok(if format == usual { RawFormat::Usual } else { format })
}

/// Groups of three consecutive rows of a file.
struct RowSamples(Vec<[Vec<f32>; 3]>);

impl RowSamples {
    fn read(file: &mut SeekableBytes, format: RawFormat, [width, height]: [usize; 2]) -> DecodeResult<Self> {
        let sample_type = format.sample_type();
        let mut bytes = vec![0; sample_type.row_bytes(width)];
        let mut groups = Vec::new();
        for group in 0..ROW_GROUPS {
            file.seek(SeekFrom::Start(((height - 3) * group / (ROW_GROUPS - 1) * bytes.len()) as u64))?;
            let mut rows = [(); 3].map(|()| vec![0.0; width]);
            for row in &mut rows {
                file.read_exact(&mut bytes)?;
                sample_type.unpack(&bytes, 0, 1, row);
            }
            groups.push(rows);
        }
        Ok(Self(groups))
    }

    fn numbers(&self) -> impl Iterator<Item = f64> + Clone {
        self.0.iter().flatten().flatten().map(|&number| f64::from(number))
    }

    /// The mean magnitude of the second difference between samples, across and down.
    fn mean_curvature(&self) -> f64 {
        let curvature = |a: f32, b: f32, c: f32| (f64::from(a) - 2.0 * f64::from(b) + f64::from(c)).abs();
        mean(self.0.iter().flat_map(|[above, row, below]| {
            (1..row.len() - 1).map(move |at| {
                (curvature(row[at - 1], row[at], row[at + 1]) + curvature(above[at], row[at], below[at])) / 2.0
            })
        }))
    }

    /// The mean curvature relative to the heights' mean deviation. It is infinite for implausible floats.
    fn roughness(&self, format: RawFormat) -> f64 {
        let largest = self.numbers().fold(0.0, |largest, number| number.abs().max(largest)) as f32;
        let is_float = matches!(format, RawFormat::F32 | RawFormat::F32Big);
        if is_float && largest > 0.0 && !(FLOAT_MAGNITUDES[0]..FLOAT_MAGNITUDES[1]).contains(&largest) {
            return f64::INFINITY;
        }
        let middle = mean(self.numbers());
        self.mean_curvature() / mean(self.numbers().map(|number| (number - middle).abs())).max(f64::MIN_POSITIVE)
    }
}

/// The mean of `numbers`, ignoring NaNs, which mark voids. The mean of no numbers is 0.
pub fn mean(numbers: impl Iterator<Item = f64>) -> f64 {
    let known = numbers.filter(|number| !number.is_nan());
    let (sum, count) = known.fold((0.0, 0.0), |(sum, count), number| (sum + number, count + 1.0));
    sum / f64::max(count, 1.0)
}

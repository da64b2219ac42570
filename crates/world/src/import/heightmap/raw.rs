//! Guesses the format of a file without a header: the one that gives smooth land.

use super::guess::Guesses;
use std::io::{Read, Seek, SeekFrom};
use timberline_elevation::{
    file::{Decoded, check_size},
    raw_format::RawFormat,
    stored::{SeekableBytes, Stored},
};

/// Three rows are read at each of this many places.
const PLACES: usize = 24;

/// Smaller files say too little.
const LEAST_SIDE: usize = 8;

/// Noise has a roughness over 2, and land less than this.
const ROUGHEST_LAND: f64 = 0.9;

/// The floats of a heightmap reach the first, and none passes the second.
const FLOAT_SIZES: [f32; 2] = [1e-4, 1e7];

/// The formats that a file may have, each with what its roughness is multiplied by. The usual one is favoured over
/// its mirror image. Bytes are favoured over both, since pairs of smooth bytes are fairly smooth too.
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

/// Gives the usual format if no other gives land, so that a file which fits none is refused in its terms.
pub fn guess_format(stored: &Stored, columns: usize, guesses: &mut Guesses) -> Decoded<RawFormat> {
    let usual = RawFormat::Usual.settled(&stored.extension());
    let length = stored.stream()?.1;
    let size_in = |format: RawFormat| format.size(length, columns).filter(|size| size[0].min(size[1]) >= LEAST_SIDE);
    let fitting: Vec<_> = candidates(&stored.extension())
        .iter()
        .filter_map(|&(format, handicap)| Some((format, handicap, size_in(format)?)))
        .collect();
    if let Some(&(_, _, size)) = fitting.first().filter(|_| fitting.iter().all(|fit| check_size(fit.2).is_err())) {
        check_size(size)?;
    }
    let mut file = stored.seekable()?;
    let mut best = None;
    for &(format, handicap, size) in fitting.iter().filter(|fit| check_size(fit.2).is_ok()) {
        let roughness = RowSamples::read(&mut file, format, size)?.roughness(format);
        if roughness < ROUGHEST_LAND && best.is_none_or(|(_, _, least)| roughness * handicap < least) {
            best = Some((format, size, roughness * handicap));
        }
    }
    let Some((mut format, size, _)) = best else {
        let doubt = if size_in(usual).is_some() { ", though no reading of it gives smooth land" } else { "" };
        guesses.add("--format, --columns", format!("It is read as {}{doubt}.", usual.describe()));
        return Ok(RawFormat::Usual);
    };
    // Without its sign, land leaps from 0 to 65535 at the shore.
    for (unsigned, signed) in [(RawFormat::U16, RawFormat::I16), (RawFormat::U16Big, RawFormat::I16Big)] {
        let mut bends = |format| RowSamples::read(&mut file, format, size).map(|rows| rows.bends());
        if format == unsigned && 2.0 * bends(signed)? < bends(unsigned)? {
            format = signed;
        }
    }
    let text = format!("It is read as {}, {} x {}, which gives smooth land.", format.describe(), size[0], size[1]);
    guesses.add("--format, --columns", text);
    Ok(if format == usual { RawFormat::Usual } else { format })
}

/// Groups of three rows.
struct RowSamples(Vec<[Vec<f32>; 3]>);

impl RowSamples {
    fn read(file: &mut SeekableBytes, format: RawFormat, [width, height]: [usize; 2]) -> Decoded<Self> {
        let sample_type = format.sample_type();
        let mut bytes = vec![0; sample_type.row_bytes(width)];
        let mut groups = Vec::new();
        for place in 0..PLACES {
            file.seek(SeekFrom::Start(((height - 3) * place / (PLACES - 1) * bytes.len()) as u64))?;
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

    /// The mean of how far the ground bends from one sample to the next, across and down.
    fn bends(&self) -> f64 {
        let bend = |a: f32, b: f32, c: f32| (f64::from(a) - 2.0 * f64::from(b) + f64::from(c)).abs();
        mean(self.0.iter().flat_map(|[above, row, below]| {
            (1..row.len() - 1)
                .map(move |at| (bend(row[at - 1], row[at], row[at + 1]) + bend(above[at], row[at], below[at])) / 2.0)
        }))
    }

    /// The bends, beside how far the heights spread.
    fn roughness(&self, format: RawFormat) -> f64 {
        let largest = self.numbers().fold(0.0, |largest, number| number.abs().max(largest)) as f32;
        let is_float = matches!(format, RawFormat::F32 | RawFormat::F32Big);
        if is_float && largest > 0.0 && !(FLOAT_SIZES[0]..FLOAT_SIZES[1]).contains(&largest) {
            return f64::INFINITY;
        }
        let middle = mean(self.numbers());
        self.bends() / mean(self.numbers().map(|number| (number - middle).abs())).max(f64::MIN_POSITIVE)
    }
}

/// Voids aside. Of nothing it is 0.
pub fn mean(numbers: impl Iterator<Item = f64>) -> f64 {
    let known = numbers.filter(|number| !number.is_nan());
    let (sum, count) = known.fold((0.0, 0.0), |(sum, count), number| (sum + number, count + 1.0));
    sum / f64::max(count, 1.0)
}

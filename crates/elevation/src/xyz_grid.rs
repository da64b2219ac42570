//! Reads XYZ grids, as land surveys publish them: one line of easting, northing and height for each sample.

use crate::{
    file::{DecodeResult, MAX_SIDE, OpenedRaster, RasterMetadata},
    location::FileLocation,
    sample_type::Storage,
};
use glam::{DAffine2, DMat2, DVec2, DVec3};
use std::{
    collections::{HashMap, HashSet},
    io::{BufRead, BufReader, Read},
};

const MAX_LINE_BYTES: usize = 1000;
/// The first samples may follow this many lines of headings.
const MAX_HEADER_LINES: usize = 32;

/// The gap between two columns or rows may differ from a whole number of steps by this fraction of a step.
const GAP_TOLERANCE: f64 = 0.25;
/// Points that fill less than this share of their grid are taken to be scattered.
const MIN_FILLED_SHARE: f64 = 0.02;

const NOT_A_GRID: &str = "its points do not lie on a regular grid; make a raster of them, for example in QGIS";

/// Reads the file once to find its grid. It is read again for the heights, so the points are never all in memory.
pub fn open(location: &FileLocation) -> DecodeResult<OpenedRaster> {
    let mut coordinates = [HashSet::new(), HashSet::new()];
    let mut first_northing = None;
    let mut count = 0;
    for_each_point(location, |point| {
        first_northing.get_or_insert(point.y);
        count += 1;
        coordinates[0].insert(point.x.to_bits());
        coordinates[1].insert(point.y.to_bits());
        if coordinates.iter().any(|values| values.len() > MAX_SIDE) { Err(NOT_A_GRID.into()) } else { Ok(()) }
    })?;
    let [eastings, mut northings] = coordinates.map(|values| {
        let mut sorted: Vec<_> = values.into_iter().map(f64::from_bits).collect();
        sorted.sort_by(f64::total_cmp);
        sorted
    });
    // The rows keep the order that the file has, which may start in the south or in the north.
    if first_northing != northings.first().copied() {
        northings.reverse();
    }
    let columns = GridAxis::through(&eastings)?;
    let rows = GridAxis::through(&northings)?;
    if (count as f64) < MIN_FILLED_SHARE * columns.count as f64 * rows.count as f64 {
        return Err(NOT_A_GRID.into());
    }
    let mut declared = RasterMetadata::new([columns.count, rows.count], Storage::Float)?;
    declared.is_elevation_model = true;
    let steps = DMat2::from_diagonal(DVec2::new(columns.step, rows.step));
    declared.georeference.transform =
        Some(DAffine2::from_mat2_translation(steps, DVec2::new(eastings[0], northings[0])));
    let location = location.clone();
    Ok(OpenedRaster::new(declared, move || {
        let mut samples = vec![f32::NAN; columns.count * rows.count];
        for_each_point(&location, |point| {
            let (column, row) =
                columns.index_of(point.x).zip(rows.index_of(point.y)).ok_or("it changed while it was read")?;
            samples[row * columns.count + column] = point.z as f32;
            Ok(())
        })?;
        Ok(samples)
    }))
}

/// The columns or the rows of the grid.
struct GridAxis {
    count: usize,
    step: f64,
    /// The index of each coordinate that the file has, by its bits.
    indices: HashMap<u64, usize>,
}

impl GridAxis {
    /// Fits evenly spaced lines through sorted coordinates. Some lines may have no point.
    fn through(coordinates: &[f64]) -> DecodeResult<Self> {
        let gaps: Vec<_> = coordinates.windows(2).map(|pair| (pair[1] - pair[0]).abs()).collect();
        let mut sorted_gaps = gaps.clone();
        sorted_gaps.sort_by(f64::total_cmp);
        let too_few = "it needs at least 2 x 2 points, each on a line as easting, northing and height";
        let usual_gap = *sorted_gaps.get(gaps.len().saturating_sub(1) / 2).ok_or(too_few)?;
        let mut indices = HashMap::from([(coordinates[0].to_bits(), 0)]);
        let mut last = 0;
        for (gap, coordinate) in gaps.iter().zip(&coordinates[1..]) {
            let steps = gap / usual_gap;
            if (steps - steps.round()).abs() > GAP_TOLERANCE || steps > MAX_SIDE as f64 {
                return Err(NOT_A_GRID.into());
            }
            last += steps.round() as usize;
            indices.insert(coordinate.to_bits(), last);
        }
        Ok(Self { count: last + 1, step: (coordinates[gaps.len()] - coordinates[0]) / last as f64, indices })
    }

    fn index_of(&self, coordinate: f64) -> Option<usize> {
        self.indices.get(&coordinate.to_bits()).copied()
    }
}

fn for_each_point(location: &FileLocation, mut visit: impl FnMut(DVec3) -> DecodeResult<()>) -> DecodeResult<()> {
    let mut text = BufReader::with_capacity(1 << 18, location.stream()?.0);
    let mut line = Vec::new();
    let mut has_begun = false;
    for number in 1.. {
        line.clear();
        match text.by_ref().take(MAX_LINE_BYTES as u64).read_until(b'\n', &mut line)? {
            0 => break,
            MAX_LINE_BYTES => return Err(format!("line {number} is too long to be one point").into()),
            _ => {}
        }
        // Dropping all but printable ASCII reads UTF-16, and ignores a byte-order mark.
        line.retain(|byte| byte.is_ascii_graphic() || matches!(byte, b' ' | b'\t'));
        let words = str::from_utf8(&line).unwrap_or_default().trim();
        match parse_point(words) {
            Some(point) => {
                has_begun = true;
                visit(point)?;
            }
            None if words.is_empty() || (!has_begun && number <= MAX_HEADER_LINES) => {}
            None => return Err(format!("line {number} is not an easting, a northing and a height").into()),
        }
    }
    Ok(())
}

/// Parses three numbers between spaces, semicolons or commas. With either of the first two, a comma is a decimal mark.
fn parse_point(line: &str) -> Option<DVec3> {
    let parse = |is_separator: fn(char) -> bool| {
        let words =
            line.split(is_separator).map(|word| word.trim_matches([' ', ',', '"'])).filter(|word| !word.is_empty());
        let mut numbers = words.map(|word| word.parse().or_else(|_| word.replace(',', ".").parse()).ok());
        Some(DVec3::new(numbers.next()??, numbers.next()??, numbers.next()??))
    };
    let point = parse(|letter| letter.is_whitespace() || letter == ';').or_else(|| parse(|letter| letter == ','));
    point.filter(|point| point.truncate().is_finite())
}

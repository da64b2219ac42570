//! Guesses what a file's numbers mean: grey levels, heights, colours that encode heights, or no-data values.

use super::{guess::Guesses, raw::mean};
use timberline_elevation::{file::RasterMetadata, sample_type::Storage};
use timberline_terrain::heightmap::{
    mosaic::{Mosaic, decode_colour},
    sea_voids::SHORE_HEIGHT,
    settings::{Coding, HEIGHT, Voids},
};

/// The approximate number of values that are examined where a sample of the file is enough.
const MAX_SAMPLES: usize = 1 << 18;

/// The heights of the Earth's deepest and highest ground, in metres.
const EARTH_HEIGHTS: [f32; 2] = [-11_100.0, 9000.0];

/// The most that the channels of a grey pixel may differ, which allows for a change of colour profile.
const GREY_TOLERANCE: u8 = 3;

/// Values that files often use to mark voids, without always declaring them.
const COMMON_NO_DATA: [f32; 11] =
    [-99_999.0, -32_768.0, -32_767.0, -10_000.0, -9999.0, -9998.0, -999.0, -500.0, 9999.0, 32_767.0, 65_535.0];
/// A common no-data value marks voids only if there is a gap between it and all the heights. The gap must exceed both
/// the first number, in metres, and the second, as a fraction of the heights' range.
const NO_DATA_GAP: [f32; 2] = [200.0, 0.25];
/// Like [`NO_DATA_GAP`], for the value 0, with which a rotated map is padded.
const ZERO_GAP: [f32; 2] = [50.0, 0.05];

/// Thresholds on the fraction of the ground beside the outer voids that is low shore. From the first, the voids beyond
/// that shore are sea. From the second, all the outer voids are sea.
const SHORE_SHARES: [f64; 2] = [0.12, 0.8];

/// The lowest and highest of the numbers that `is_included` accepts, ignoring voids.
pub fn min_max(numbers: &[f32], is_included: impl Fn(f32) -> bool) -> (f32, f32) {
    const LANES: usize = 16;
    let mut lanes = [[f32::INFINITY; LANES], [f32::NEG_INFINITY; LANES]];
    for group in numbers.chunks(LANES) {
        for (lane, &number) in group.iter().enumerate() {
            lanes[0][lane] = if is_included(number) && number < lanes[0][lane] { number } else { lanes[0][lane] };
            lanes[1][lane] = if is_included(number) && number > lanes[1][lane] { number } else { lanes[1][lane] };
        }
    }
    (lanes[0].into_iter().fold(f32::INFINITY, f32::min), lanes[1].into_iter().fold(f32::NEG_INFINITY, f32::max))
}

/// Guesses how a colour image encodes heights. Each of `colours` packs a pixel's three bytes into one number.
pub fn guess_colour_coding(colours: &[f32], guesses: &mut Guesses) -> Coding {
    let triples: Vec<_> = colours.as_chunks::<3>().0.iter().step_by(colours.len() / MAX_SAMPLES + 1).collect();
    let pixels = || triples.iter().copied().flatten().copied().filter(|colour| !colour.is_nan());
    let is_grey = |colour: f32| {
        let [_, red, green, blue] = (colour as u32).to_be_bytes();
        red.abs_diff(green).max(green.abs_diff(blue)) <= GREY_TOLERANCE
    };
    if pixels().all(is_grey) {
        return Coding::Levels;
    }
    // Black often marks voids, so black pixels are ignored.
    let holds_ground = |coding| {
        let is_ground = |&colour: &f32| (EARTH_HEIGHTS[0]..EARTH_HEIGHTS[1]).contains(&decode_colour(colour, coding));
        let mut known = pixels().filter(|&colour| colour > 0.0);
        mean(known.by_ref().map(|colour| f64::from(is_ground(&colour)))) > 0.98
    };
    let roughness = |coding| {
        let middle = mean(pixels().map(|colour| decode_colour(colour, coding).into()));
        let spread = mean(pixels().map(|colour| (f64::from(decode_colour(colour, coding)) - middle).abs()));
        let bend = |[a, b, c]: [f32; 3]| f64::from(a - 2.0 * b + c).abs();
        mean(triples.iter().map(|triple| bend(triple.map(|colour| decode_colour(colour, coding))))) / spread.max(1e-9)
    };
    let [packed, grey] = [Coding::Packed, Coding::Levels].map(roughness);
    let (coding, text) = match () {
        _ if packed <= grey && holds_ground(Coding::Terrarium) => {
            (Coding::Terrarium, "Its colours are read as Terrarium heights.")
        }
        _ if packed <= grey && holds_ground(Coding::TerrainRgb) => {
            (Coding::TerrainRgb, "Its colours are read as Terrain-RGB heights.")
        }
        _ if 4.0 * packed < grey => {
            (Coding::Packed, "Its red, green and blue are read as the three bytes of one number.")
        }
        _ => {
            (Coding::Levels, "It is in colour, and its brightness is read as height. A coloured map gives wrong land.")
        }
    };
    guesses.add("--values", text);
    coding
}

/// Guesses the no-data values that the file does not declare, in the form that `Reading::no_data` lists them.
pub fn guess_no_data(mosaic: &Mosaic, guesses: &mut Guesses) -> String {
    let numbers = &mosaic.numbers;
    let mut marks = Vec::new();
    let (mut low, mut high) = min_max(numbers, |_| true);
    let limit = HEIGHT.max as f32;
    if (low < -limit || high > limit) && !mosaic.declared.is_scaled() {
        let within = min_max(numbers, |number| number.abs() <= limit);
        if within.0 <= within.1 && within.0.abs().max(within.1.abs()) < limit / 2.0 {
            marks.extend((low < -limit).then(|| format!("<-{limit}")));
            marks.extend((high > limit).then(|| format!(">{limit}")));
            (low, high) = within;
        }
    }
    let is_map = mosaic.declared.georeference.transform.is_some();
    loop {
        let gap_for = |number: f32| match COMMON_NO_DATA.contains(&number) {
            true => Some(NO_DATA_GAP),
            false => (number == 0.0 && low == 0.0 && is_map).then_some(ZERO_GAP),
        };
        let without = |mark: f32| {
            let [metres, share] = gap_for(mark)?;
            let rest = min_max(numbers, |number| number != mark && (low..=high).contains(&number));
            let gap = (rest.0 - mark).max(mark - rest.1);
            (rest.0 < rest.1 && gap > metres.max(share * (rest.1 - rest.0))).then_some((mark, rest))
        };
        let Some((mark, rest)) = without(low).or_else(|| without(high)) else { break };
        marks.push(mark.to_string());
        (low, high) = rest;
    }
    let list = marks.join(", ");
    if !marks.is_empty() {
        guesses.add("--no-data", format!("Numbers far from all its heights are taken as voids: {list}."));
    }
    list
}

/// Whether numbers that could be heights are really grey levels, whose height range is then unknown.
pub fn are_levels(declared: &RasterMetadata, (low, high): (f32, f32)) -> bool {
    const ROUNDING: f32 = 1e-4;
    match declared.storage {
        _ if declared.is_scaled() => false,
        Storage::Float => declared.height_unit.is_none() && low < high && low > -ROUNDING && high < 1.0 + ROUNDING,
        Storage::Unsigned(white) => white == f32::from(u16::MAX) && high > HEIGHT.max as f32,
        Storage::Signed | Storage::Colour => false,
    }
}

/// Guesses whether voids are sea or should be filled. `metres` converts the file's numbers to heights, if they are
/// heights.
pub fn guess_voids(mosaic: &Mosaic, metres: Option<impl Fn(f32) -> f64>, guesses: &mut Guesses) -> Voids {
    let numbers = &mosaic.numbers;
    let count = numbers.iter().filter(|number| number.is_nan()).count();
    if count == 0 {
        return Voids::Fill;
    }
    // Scan inward from each side, and collect the first ground that lies behind a void at the edge.
    let [width, height] = mosaic.size;
    let first_ground = |line: &mut dyn Iterator<Item = usize>| {
        let mut line = line.map(|index| numbers[index]);
        line.next().filter(|edge| edge.is_nan()).and_then(|_| line.find(|number| !number.is_nan()))
    };
    let mut shore = Vec::new();
    let mut look_along = |line: std::iter::StepBy<std::ops::Range<usize>>| {
        shore.extend(first_ground(&mut line.clone()).into_iter().chain(first_ground(&mut line.rev())));
    };
    const LINES: usize = 256;
    (0..height).step_by(height / LINES + 1).for_each(|row| look_along((row * width..(row + 1) * width).step_by(1)));
    (0..width).step_by(width / LINES + 1).for_each(|column| look_along((column..numbers.len()).step_by(width)));
    let low =
        metres.map_or(0.0, |metres| mean(shore.iter().map(|&number| f64::from(metres(number).abs() < SHORE_HEIGHT))));
    let (voids, treatment) = match low {
        _ if low >= SHORE_SHARES[1] => (Voids::Sea, "Those that reach its edge are taken as sea"),
        _ if low >= SHORE_SHARES[0] => {
            (Voids::Shore, "Those beyond a low shore are taken as sea, and the others are filled")
        }
        _ => (Voids::Fill, "They are filled from the ground around them"),
    };
    let share = 100.0 * count as f64 / numbers.len() as f64;
    let amount = if share < 1.0 { format!("{count} of its samples") } else { format!("{share:.0}% of its samples") };
    guesses.add("--voids, --no-data", format!("There is no data for {amount}. {treatment}."));
    voids
}

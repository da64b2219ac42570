//! Esri's and GRASS's ASCII grids: a few keywords, then the numbers as text.

use crate::{
    file::{Declared, Decoded, TRUNCATED, Unread},
    geo::keywords::Keywords,
    sample_type::Storage,
    stored::Stored,
    unpacking::ByteStream,
};
use std::io::{BufRead, BufReader};

const LONGEST_WORD: usize = 400;
const MOST_KEYWORDS: usize = 32;

pub fn open(stored: &Stored) -> Decoded<Unread> {
    let (stream, length) = stored.stream()?;
    let mut words = GridWords { text: BufReader::with_capacity(1 << 18, stream), word: Vec::new() };
    let mut keywords = Keywords::default();
    for _ in 0..MOST_KEYWORDS {
        let Some(name) = words.next()?.filter(|word| number(word).is_none()).map(str::to_owned) else { break };
        keywords.add(&name, words.next()?.unwrap_or_default());
    }
    let size = [keywords.count(&["ncols", "cols"])?, keywords.count(&["nrows", "rows"])?];
    let mut declared = Declared::new(size, Storage::Float)?;
    // A number and the space after it take two bytes at least.
    if length < 2 * (size[0] * size[1]) as u64 {
        return Err(TRUNCATED.into());
    }
    declared.is_survey = true;
    declared.no_data = keywords.number(&["nodata_value", "nodata", "null"]).map(|number| number as f32);
    declared.scale = keywords.number(&["multiplier"]).unwrap_or(1.0);
    declared.georeference.grid = keywords.esri_grid(size[1]).or(keywords.grass_grid(size));
    Ok(Unread::new(declared, move || words.numbers(size)))
}

/// Takes a decimal comma too, and the ways in which programs write "no number".
fn number(word: &str) -> Option<f32> {
    let is_void = || word == "*" || word.contains(".#") || word.to_lowercase().contains("nan");
    let with_comma = || word.trim_end_matches(',').replace(',', ".").parse().ok();
    word.parse().ok().or_else(with_comma).or_else(|| is_void().then_some(f32::NAN))
}

/// Words between white space. The zeros of UTF-16 and byte-order marks are passed over.
struct GridWords {
    text: BufReader<ByteStream>,
    /// The last one read.
    word: Vec<u8>,
}

impl GridWords {
    fn next(&mut self) -> Decoded<Option<&str>> {
        self.word.clear();
        loop {
            let bytes = self.text.fill_buf()?;
            let mut used = 0;
            let mut ended = bytes.is_empty();
            for &byte in bytes {
                used += 1;
                if byte.is_ascii_graphic() && byte != b':' {
                    self.word.push(byte);
                } else if (byte.is_ascii_whitespace() || byte == b':') && !self.word.is_empty() {
                    ended = true;
                    break;
                }
            }
            self.text.consume(used);
            if self.word.len() > LONGEST_WORD {
                return Err("it is not an ASCII grid, whose numbers have spaces between them".into());
            }
            if ended {
                return Ok(self.last());
            }
        }
    }

    fn last(&self) -> Option<&str> {
        str::from_utf8(&self.word).ok().filter(|word| !word.is_empty())
    }

    /// The first is the last word read.
    fn numbers(mut self, [width, height]: [usize; 2]) -> Decoded<Vec<f32>> {
        let mut numbers = Vec::with_capacity(width * height);
        for index in 0..width * height {
            let word = self.last().ok_or(TRUNCATED)?;
            let place = || format!("row {}, column {}", index / width + 1, index % width + 1);
            numbers.push(number(word).ok_or_else(|| format!("`{word}` in {} is not a number", place()))?);
            self.next()?;
        }
        if self.last().is_some() {
            return Err(format!("it has more numbers than {width} x {height}; correct its ncols and nrows").into());
        }
        Ok(numbers)
    }
}

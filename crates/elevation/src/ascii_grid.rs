//! Reads the ASCII grids of Esri and GRASS: a header of keywords, followed by the samples as text.

use crate::{
    file::{DecodeResult, OpenedRaster, RasterMetadata, TRUNCATED},
    geo::keywords::Keywords,
    location::FileLocation,
    sample_type::Storage,
    streams::ByteStream,
};
use std::io::{BufRead, BufReader};

const MAX_TOKEN_BYTES: usize = 400;
const MAX_KEYWORDS: usize = 32;

pub fn open(location: &FileLocation) -> DecodeResult<OpenedRaster> {
    let (stream, length) = location.stream()?;
    let mut tokens = Tokenizer { text: BufReader::with_capacity(1 << 18, stream), token: Vec::new() };
    let mut keywords = Keywords::default();
    for _ in 0..MAX_KEYWORDS {
        let Some(name) = tokens.next()?.filter(|token| parse_sample(token).is_none()).map(str::to_owned) else { break };
        keywords.add(&name, tokens.next()?.unwrap_or_default());
    }
    let size = [keywords.count(&["ncols", "cols"])?, keywords.count(&["nrows", "rows"])?];
    let mut declared = RasterMetadata::new(size, Storage::Float)?;
    // Each sample takes at least two bytes: a digit and a separator.
    if length < 2 * (size[0] * size[1]) as u64 {
        return Err(TRUNCATED.into());
    }
    declared.is_elevation_model = true;
    declared.no_data = keywords.number(&["nodata_value", "nodata", "null"]).map(|number| number as f32);
    declared.scale = keywords.number(&["multiplier"]).unwrap_or(1.0);
    declared.georeference.transform = keywords.esri_transform(size[1]).or(keywords.grass_transform(size));
    Ok(OpenedRaster::new(declared, move || tokens.read_samples(size)))
}

/// Parses one sample, which may have a decimal comma. The usual spellings of a missing value (`*`, `1.#QNAN`, `nan`)
/// give NaN.
fn parse_sample(token: &str) -> Option<f32> {
    let is_no_data = || token == "*" || token.contains(".#") || token.to_lowercase().contains("nan");
    let with_comma = || token.trim_end_matches(',').replace(',', ".").parse().ok();
    token.parse().ok().or_else(with_comma).or_else(|| is_no_data().then_some(f32::NAN))
}

/// Splits text into tokens at white space and colons. Other bytes that are not printable ASCII are skipped, which lets
/// it read UTF-16 and ignore a byte-order mark.
struct Tokenizer {
    text: BufReader<ByteStream>,
    /// The token that was read last.
    token: Vec<u8>,
}

impl Tokenizer {
    /// Reads the next token. Returns `None` at the end of the file.
    fn next(&mut self) -> DecodeResult<Option<&str>> {
        self.token.clear();
        loop {
            let bytes = self.text.fill_buf()?;
            let mut consumed = 0;
            let mut ended = bytes.is_empty();
            for &byte in bytes {
                consumed += 1;
                if byte.is_ascii_graphic() && byte != b':' {
                    self.token.push(byte);
                } else if (byte.is_ascii_whitespace() || byte == b':') && !self.token.is_empty() {
                    ended = true;
                    break;
                }
            }
            self.text.consume(consumed);
            if self.token.len() > MAX_TOKEN_BYTES {
                return Err("it is not an ASCII grid, whose numbers have spaces between them".into());
            }
            if ended {
                return Ok(self.current());
            }
        }
    }

    fn current(&self) -> Option<&str> {
        str::from_utf8(&self.token).ok().filter(|token| !token.is_empty())
    }

    /// Reads all the samples. The current token is the first of them, since it is what ended the header.
    fn read_samples(mut self, [width, height]: [usize; 2]) -> DecodeResult<Vec<f32>> {
        let mut samples = Vec::with_capacity(width * height);
        for index in 0..width * height {
            let token = self.current().ok_or(TRUNCATED)?;
            let position = || format!("row {}, column {}", index / width + 1, index % width + 1);
            samples.push(parse_sample(token).ok_or_else(|| format!("`{token}` in {} is not a number", position()))?);
            self.next()?;
        }
        if self.current().is_some() {
            return Err(format!("it has more numbers than {width} x {height}; correct its ncols and nrows").into());
        }
        Ok(samples)
    }
}

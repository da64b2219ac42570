//! Builds text for the text formats. Numbers are written several times faster than by the standard formatter, since
//! four digits come from a table at once.

/// The four ASCII digits of each number below 10,000, with leading zeros.
static FOUR_DIGITS: [[u8; 4]; 10_000] = {
    let mut table = [[0; 4]; 10_000];
    let mut number = 0;
    while number < 10_000 {
        table[number] = [
            b'0' + (number / 1000) as u8,
            b'0' + (number / 100 % 10) as u8,
            b'0' + (number / 10 % 10) as u8,
            b'0' + (number % 10) as u8,
        ];
        number += 1;
    }
    table
};

/// The bytes that are kept free after the text, so that a short string can be copied with a fixed length.
const SLACK: usize = 64;

/// A growing string whose methods append to it and can be chained.
#[derive(Default)]
pub struct TextBuffer {
    bytes: Vec<u8>,
    length: usize,
}

/// Up to 31 bytes of text that is appended many times. The last byte holds its length.
#[derive(Clone, Copy)]
pub struct CachedText([u8; 32]);

impl TextBuffer {
    pub fn with_capacity(bytes: usize) -> Self {
        Self { bytes: vec![0; bytes + SLACK], length: 0 }
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes[..self.length]
    }

    #[inline(always)]
    fn room(&mut self) -> &mut [u8; SLACK] {
        if self.length + SLACK > self.bytes.len() {
            self.grow(SLACK);
        }
        &mut self.bytes[self.length..].as_chunks_mut().0[0]
    }

    #[cold]
    fn grow(&mut self, by: usize) {
        self.bytes.resize((self.length + by) * 3 / 2, 0);
    }

    #[inline(always)]
    pub fn put(&mut self, text: &str) -> &mut Self {
        if self.length + text.len() > self.bytes.len() {
            self.grow(text.len());
        }
        self.bytes[self.length..][..text.len()].copy_from_slice(text.as_bytes());
        self.length += text.len();
        self
    }

    #[inline(always)]
    pub fn put_cached(&mut self, word: &CachedText) -> &mut Self {
        self.room()[..32].copy_from_slice(&word.0);
        self.length += usize::from(word.0[31]);
        self
    }

    /// Captures the text that `write` appends, for [`TextBuffer::put_cached`]. The buffer itself is left as it was.
    #[inline(always)]
    pub fn cache(&mut self, write: impl FnOnce(&mut Self) -> &mut Self) -> CachedText {
        let start = self.length;
        let length = write(self).length - start;
        self.length = start;
        let mut word = [0; 32];
        word.copy_from_slice(&self.room()[..32]);
        word[31] = length.min(31) as u8;
        CachedText(word)
    }

    #[inline(always)]
    pub fn integer(&mut self, number: u64) -> &mut Self {
        if number >= 100_000_000 {
            return self.large(number);
        }
        let digits = u64::from(u32::from_le_bytes(FOUR_DIGITS[number as usize / 10_000]))
            | u64::from(u32::from_le_bytes(FOUR_DIGITS[number as usize % 10_000])) << 32;
        let zeros = ((digits ^ u64::from_le_bytes(*b"0000000\0")).trailing_zeros() / 8) as usize;
        self.room()[..8].copy_from_slice(&(digits >> (8 * zeros)).to_le_bytes());
        self.length += 8 - zeros;
        self
    }

    #[cold]
    fn large(&mut self, number: u64) -> &mut Self {
        self.put(&number.to_string())
    }

    /// Appends `value` with exactly `PLACES` decimals, from one to four.
    #[inline(always)]
    pub fn fixed<const PLACES: u32>(&mut self, value: f64) -> &mut Self {
        let unit = 10_u64.pow(PLACES);
        // Adding 2^52 leaves the rounded number in the low bits of the float.
        let scaled = (value.abs() * unit as f64 + 4_503_599_627_370_496.0).to_bits() & ((1 << 52) - 1);
        self.room()[0] = b'-';
        self.length += usize::from(value < 0.0 && scaled > 0);
        let room = self.integer(scaled / unit).room();
        room[0] = b'.';
        room[1..5].copy_from_slice(&FOUR_DIGITS[(scaled % unit * (10_000 / unit)) as usize]);
        self.length += 1 + PLACES as usize;
        self
    }

    /// Appends each of `values` after `gap`, with `PLACES` decimals.
    #[inline(always)]
    pub fn triple<const PLACES: u32>(&mut self, gap: &str, values: [f32; 3]) -> &mut Self {
        self.put(gap)
            .fixed::<PLACES>(values[0].into())
            .put(gap)
            .fixed::<PLACES>(values[1].into())
            .put(gap)
            .fixed::<PLACES>(values[2].into())
    }

    /// Appends `value` with up to `places` decimals and no trailing zeros. This is slow, so cache what is used often.
    pub fn trimmed(&mut self, value: f64, places: usize) -> &mut Self {
        let digits = format!("{value:.places$}");
        let trimmed = digits.trim_end_matches('0').trim_end_matches('.');
        self.put(if trimmed == "-0" { "0" } else { trimmed })
    }
}

/// Indented JSON with a final newline.
pub fn pretty(value: &serde_json::Value) -> Vec<u8> {
    format!("{value:#}\n").into_bytes()
}

/// Quotes `text` as one cell of a CSV file. A leading apostrophe keeps a spreadsheet from running it as a formula.
pub fn csv_cell(text: &str) -> String {
    let guard =
        if text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']) { "'" } else { "" };
    if text.contains([',', ';', '"', '\t', '\n', '\r']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_back_within_half_their_last_place() {
        let mut random = timberline_core::hash::Random::new(1);
        for _ in 0..20_000 {
            let value = f64::from(random.signed()) * 10_f64.powi(random.below(14) as i32 - 5);
            let whole = u64::from(random.bits()) << 8 >> random.below(41);
            let mut text = TextBuffer::default();
            text.fixed::<3>(value).put(" ").integer(whole);
            let (fixed, written) = std::str::from_utf8(text.as_bytes()).unwrap().split_once(' ').unwrap();
            assert!(
                (fixed.parse::<f64>().unwrap() - value).abs() <= 0.000_501 && fixed != "-0.000",
                "{value} became {fixed}"
            );
            assert_eq!(written, whole.to_string());
        }
    }
}

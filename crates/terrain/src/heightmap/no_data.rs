//! No-data values: the numbers that mark a void, where a file has no height.

/// No float this large is a height. Files mark voids with the largest floats and integers, rounded in many ways.
const LARGEST_PLAUSIBLE: f32 = 2e9;

/// The numbers that the artist has declared to be voids.
pub struct NoData {
    /// Whether the no-data value that the file itself declares counts too.
    pub declared: bool,
    numbers: Vec<f32>,
    /// Numbers below this are voids.
    below: f32,
    /// Numbers above this are voids.
    above: f32,
}

impl NoData {
    /// Reads a list such as `-9999, >30000`, or `none`.
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut voids = Self { declared: true, numbers: Vec::new(), below: f32::MIN, above: f32::MAX };
        for entry in text.split([',', ';']).map(str::trim).filter(|entry| !entry.is_empty()) {
            let number = entry.trim_start_matches(['<', '>']).trim().parse::<f32>();
            match (number, entry.as_bytes()[0]) {
                _ if entry.eq_ignore_ascii_case("none") => voids.declared = false,
                (Ok(number), b'<') => voids.below = number,
                (Ok(number), b'>') => voids.above = number,
                (Ok(number), _) => voids.numbers.push(number),
                _ => return Err(format!("`{entry}` is no no-data value; write a list such as -9999,>30000, or none")),
            }
        }
        Ok(voids)
    }

    /// Replaces each void by NaN. `declared` is the file's own no-data value.
    pub fn mark(&self, numbers: &mut [f32], declared: Option<f32>, are_floats: bool) {
        let limit = if are_floats { LARGEST_PLAUSIBLE } else { f32::MAX };
        let allowed = self.below.max(-limit)..=self.above.min(limit);
        let declared = declared.filter(|_| self.declared).unwrap_or(f32::NAN);
        for number in numbers.iter_mut() {
            *number = if allowed.contains(number) && *number != declared { *number } else { f32::NAN };
        }
        for &void in &self.numbers {
            numbers.iter_mut().filter(|number| **number == void).for_each(|number| *number = f32::NAN);
        }
    }
}

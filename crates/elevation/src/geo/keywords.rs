//! Parses text headers that are lists of names and values, as Esri, GRASS and ENVI write them.

use glam::{DAffine2, DVec2};

/// A header's names, in lower case, and their values. Lookups take a list of names, since formats spell them
/// differently.
#[derive(Default)]
pub struct Keywords(Vec<(String, String)>);

impl Keywords {
    /// Parses a header that has a name and a value on each line.
    pub fn from_lines(text: &str) -> Self {
        let mut keywords = Self::default();
        for (name, value) in text.lines().filter_map(|line| line.trim().split_once([' ', '\t', '='])) {
            keywords.add(name, value.trim_start_matches([' ', '\t', '=']));
        }
        keywords
    }

    /// Parses an ENVI header of `name = value` entries, in which a value in braces may span several lines.
    pub fn from_envi(text: &str) -> Self {
        let mut keywords = Self::default();
        let mut rest = text;
        while let Some((before, after)) = rest.split_once('=') {
            let after = after.trim_start_matches([' ', '\t']);
            let terminator = if after.starts_with('{') { '}' } else { '\n' };
            let (value, next) = after.split_once(terminator).unwrap_or((after, ""));
            keywords.add(before.lines().last().unwrap_or_default(), value.trim_start_matches('{'));
            rest = next;
        }
        keywords
    }

    pub fn add(&mut self, name: &str, value: &str) {
        self.0.push((name.trim().to_lowercase(), value.trim().into()));
    }

    /// The value under the first of `names` that has one.
    pub fn text(&self, names: &[&str]) -> Option<&str> {
        names.iter().find_map(|name| self.0.iter().find(|(known, _)| known == name)).map(|(_, value)| value.as_str())
    }

    /// The first word of a value as a number, which may have a decimal comma.
    pub fn number(&self, names: &[&str]) -> Option<f64> {
        self.text(names)?.split_whitespace().next()?.replace(',', ".").parse().ok()
    }

    /// A value as a non-negative integer. Fails if it is missing or is not one.
    pub fn count(&self, names: &[&str]) -> Result<usize, String> {
        let is_count = |number: &f64| (0.0..=u32::MAX.into()).contains(number) && number.fract() == 0.0;
        let count = self.number(names).filter(is_count);
        count.map(|count| count as usize).ok_or_else(|| format!("its header gives no whole number for {}", names[0]))
    }

    /// The transform from column and row to map coordinates, from an Esri header. Such a header gives the cell size,
    /// and the corner or the centre of a corner cell.
    pub fn esri_transform(&self, rows: usize) -> Option<DAffine2> {
        let cell_width = self.number(&["cellsize", "xdim", "dx"])?;
        let cell_height = self.number(&["cellsize", "ydim", "dy"])?;
        let west = self.number(&["xllcorner"]).map(|edge| edge + cell_width / 2.0);
        let west = west.or(self.number(&["xllcenter", "ulxmap"]));
        let south = self.number(&["yllcorner"]).map(|edge| edge + cell_height / 2.0).or(self.number(&["yllcenter"]));
        let north = south.map(|south| south + cell_height * (rows - 1) as f64).or(self.number(&["ulymap"]));
        let first_centre = DVec2::new(west.unwrap_or(0.0), north.unwrap_or(0.0));
        Some(DAffine2::from_cols(DVec2::X * cell_width, DVec2::NEG_Y * cell_height, first_centre))
    }

    /// The transform from column and row to map coordinates, from a GRASS header, which gives the grid's outer edges.
    pub fn grass_transform(&self, [columns, rows]: [usize; 2]) -> Option<DAffine2> {
        let corner = DVec2::new(self.number(&["west"])?, self.number(&["north"])?);
        let opposite = DVec2::new(self.number(&["east"])?, self.number(&["south"])?);
        let step = (opposite - corner) / DVec2::new(columns as f64, rows as f64);
        Some(DAffine2::from_cols(DVec2::X * step.x, DVec2::Y * step.y, corner + step / 2.0))
    }
}

//! Splits the text of an OBJ or MTL file into statements.

use crate::file::{load_result::LoadResult, warnings::printable};
use std::borrow::Cow;

/// One line of the file, with any lines that continue it.
pub struct Statement<'a> {
    /// The number of its first line, counted from 1.
    pub line: usize,
    text: Cow<'a, str>,
}

/// The statements of `text`. A comment that fills its line is a statement whose keyword starts with `#`.
pub fn statements(text: &str) -> impl Iterator<Item = Statement<'_>> {
    // Some exporters end a file with a zero or with DOS's end-of-file mark.
    let mut lines = text.lines().map(|line| line.trim_matches(|letter: char| letter <= ' ')).zip(1..);
    std::iter::from_fn(move || {
        let (first, line) = lines.find(|(text, _)| !text.is_empty())?;
        let mut text = Cow::Borrowed(first);
        while text.ends_with('\\') && !text.starts_with('#') {
            let joined = text.to_mut();
            joined.pop();
            joined.push(' ');
            joined.push_str(lines.next().map_or("", |(next, _)| next));
        }
        Some(Statement { line, text })
    })
}

impl Statement<'_> {
    pub fn keyword(&self) -> &str {
        self.text.split_whitespace().next().unwrap_or_default()
    }

    /// All that follows the keyword. This may be a name, so a `#` in it starts no comment.
    pub fn rest(&self) -> &str {
        self.text.trim_start()[self.keyword().len()..].trim()
    }

    /// The words that follow the keyword, up to any comment.
    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.rest().split_whitespace().take_while(|word| !word.starts_with('#'))
    }

    /// Parses the first `N` words as numbers. Returns them, padded with zeros, and how many there are.
    pub fn numbers<const N: usize>(&self) -> LoadResult<([f32; N], usize)> {
        let mut numbers = [0.0; N];
        let mut count = 0;
        for (number, word) in numbers.iter_mut().zip(self.words()) {
            *number = parse_number(word).ok_or_else(|| format!("`{}` is not a number", printable(word)))?;
            count += 1;
        }
        Ok((numbers, count))
    }
}

/// Parses a number. Exporters that follow the system's language write a decimal comma.
pub fn parse_number(word: &str) -> Option<f32> {
    let parsed = word.parse().or_else(|_| word.trim_end_matches(',').replace(',', ".").parse());
    parsed.ok().filter(|number: &f32| number.is_finite())
}

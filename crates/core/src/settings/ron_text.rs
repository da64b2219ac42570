//! Parses and prints RON (Rusty Object Notation), the text format of world files.

use crate::error::suggest;
use serde::{Serialize, de::DeserializeOwned};

/// The greatest depth to which brackets may nest in a file.
const MAX_NESTING: usize = 32;

/// Parses RON text. An error gives the line and column, and suggests the nearest valid name for an unknown one.
pub fn parse<T: DeserializeOwned>(text: &str) -> Result<T, String> {
    // The parser counts up to two levels for each bracket.
    let options = ron::Options::default()
        .with_recursion_limit(2 * MAX_NESTING)
        .with_default_extension(ron::extensions::Extensions::IMPLICIT_SOME);
    options.from_str(text).map_err(|error| {
        let cause = match &error.code {
            ron::Error::NoSuchStructField { expected, found, .. } => {
                format!("unknown field `{found}`; {}", suggest(found, expected))
            }
            ron::Error::NoSuchEnumVariant { expected, found, .. } => {
                format!("unknown choice `{found}`; {}", suggest(found, expected))
            }
            ron::Error::ExceededRecursionLimit => format!("brackets nest deeper than the limit of {MAX_NESTING}"),
            ron::Error::ExpectedDifferentStructName { .. } | ron::Error::ExpectedNamedStructLike(_) => {
                "expected `(`, which opens a group of settings".into()
            }
            other => other.to_string(),
        };
        format!("line {}, column {}: {cause}", error.span.end.line, error.span.end.col)
    })
}

/// Formats `value` as RON, with every field on a line of its own.
pub fn print(value: &impl Serialize) -> String {
    let style = ron::ser::PrettyConfig::new().new_line("\n");
    // Writing to a string fails only past the nesting limit, which no declared setting comes near.
    ron::ser::to_string_pretty(value, style).unwrap_or_default() + "\n"
}

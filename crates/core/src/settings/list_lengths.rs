//! Checks the lengths of the lists in RON text before it is parsed.
//!
//! An entry of three characters can take hundreds of bytes once its defaults are filled in. So a list that is far too
//! long must be refused from the text, and not after it has been built.

use super::{Settings, Value, check::check_length};
use std::collections::HashMap;

/// Text that nests deeper than this is left for the parser to refuse.
const MAX_DEPTH: usize = 64;

/// The limits of the lists in one struct of settings, by the name of the field that holds or leads to them.
#[derive(Default)]
struct ListLimits {
    /// The limits of this field, if it is a list.
    own: Option<super::Limits>,
    /// The fields of this group, or of each entry of this list.
    fields: HashMap<&'static str, ListLimits>,
}

impl ListLimits {
    /// This adds an entry to each list in `value`, to learn what the entries hold.
    fn of(value: Value, limits: super::Limits) -> Self {
        match value {
            Value::Group(group) => {
                let fields = group.fields().into_iter().map(|field| (field.name, Self::of(field.value, field.limits)));
                Self { own: None, fields: fields.collect() }
            }
            Value::List(list) => {
                list.push_default();
                let of_entry = list.items().pop().map(|entry| Self::of(entry, limits)).unwrap_or_default();
                Self { own: Some(limits), ..of_entry }
            }
            _ => Self::default(),
        }
    }
}

/// A bracket that has been opened and not yet closed.
struct OpenBracket<'a> {
    is_list: bool,
    /// `None` inside a field that the settings do not have.
    limits: Option<&'a ListLimits>,
    /// The name of the field that is being read, if this is a group.
    field: &'a str,
    /// The number of entries that have begun, if this is a list.
    entries: usize,
    /// Whether the next token begins an entry.
    expects_entry: bool,
}

/// Fails if `text`, which describes a `T`, has a list that passes its limit. Any other fault is left for the parser.
pub fn check_list_lengths<T: Settings + Default>(text: &str) -> Result<(), String> {
    let root = ListLimits::of(Value::Group(&mut T::default()), super::FRACTION);
    let mut open: Vec<OpenBracket> = Vec::new();
    let mut previous = "";
    for token in tokens(text) {
        if let Some(parent) = open.last_mut() {
            parent.entries += usize::from(parent.expects_entry && !matches!(token, "]" | ","));
            parent.expects_entry = token == ",";
            parent.field = if token == ":" { previous } else { parent.field };
        }
        match token {
            "(" | "[" if open.len() == MAX_DEPTH => return Ok(()),
            "(" | "[" => {
                let limits = match open.last() {
                    None => Some(&root),
                    // An entry shares the fields of its list, and so does the value inside a `Some(…)`.
                    Some(parent) if parent.is_list || parent.field.is_empty() => parent.limits,
                    Some(parent) => parent.limits.and_then(|limits| limits.fields.get(parent.field)),
                };
                open.push(OpenBracket { is_list: token == "[", limits, field: "", entries: 0, expects_entry: true });
            }
            ")" | "]" => close(&mut open)?,
            _ => {}
        }
        previous = token;
    }
    // A list that is never closed would still be built before the parser noticed.
    (0..open.len()).try_for_each(|_| close(&mut open))
}

/// Closes the innermost bracket, and checks its length if it is a list.
fn close(open: &mut Vec<OpenBracket>) -> Result<(), String> {
    let Some(list) = open.pop().filter(|bracket| bracket.is_list) else { return Ok(()) };
    let Some(limits) = list.limits.and_then(|limits| limits.own) else { return Ok(()) };
    check_length(list.entries, "entries", &limits).map_err(|fault| {
        let step = |bracket: &OpenBracket| match bracket.is_list {
            true => bracket.entries.saturating_sub(1).to_string(),
            false => bracket.field.into(),
        };
        let path: Vec<_> = open.iter().map(step).filter(|step| !step.is_empty()).collect();
        path.join(".") + &fault
    })
}

/// Splits RON text into words, strings and single marks. White space, comments and `#![…]` attributes are left out.
fn tokens(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        loop {
            rest = rest.trim_start();
            let (length, is_token) = match rest.as_bytes() {
                [] => return None,
                [b'/', b'/', ..] => (rest.find('\n').unwrap_or(rest.len()), false),
                [b'/', b'*', ..] => (block_comment_length(rest), false),
                [b'#', b'!', ..] => (rest.find(']').map_or(rest.len(), |end| end + 1), false),
                [b'"', ..] => (1 + string_length(&rest[1..]), true),
                [b'r', b'"' | b'#', ..] => (raw_string_length(rest), true),
                [first, ..] if first.is_ascii_punctuation() && *first != b'_' => (1, true),
                _ => (rest.find(|letter: char| !letter.is_alphanumeric() && letter != '_').unwrap_or(rest.len()), true),
            };
            let (token, after) = rest.split_at(rest.ceil_char_boundary(length.max(1)));
            rest = after;
            if is_token {
                return Some(token);
            }
        }
    })
}

/// The length of the comment that `text` starts with. Such comments may nest.
fn block_comment_length(text: &str) -> usize {
    let mut depth = 0;
    let mut at = 0;
    while let Some(pair) = text.as_bytes().get(at..at + 2) {
        match pair {
            b"/*" => depth += 1,
            b"*/" => depth -= 1,
            _ => at -= 1,
        }
        at += 2;
        if depth == 0 {
            return at;
        }
    }
    text.len()
}

/// The length of `text` up to and including the closing quote. `text` starts inside a string, which may have escapes.
pub fn string_length(text: &str) -> usize {
    let mut characters = text.chars();
    while let Some(character) = characters.next() {
        match character {
            '\\' => _ = characters.next(),
            '"' => break,
            _ => {}
        }
    }
    text.len() - characters.as_str().len()
}

/// The length of the raw string that `text` starts with, such as `r#"…"#`, or of the `r#` before a raw name.
fn raw_string_length(text: &str) -> usize {
    let after_hashes = text[1..].trim_start_matches('#');
    let opening = text.len() - after_hashes.len();
    let Some(inside) = after_hashes.strip_prefix('"') else { return opening };
    let closing = format!("\"{}", &text[1..opening]);
    inside.find(&closing).map_or(text.len(), |end| opening + 1 + end + closing.len())
}

//! Collects what a model has lost in loading, so that the artist can be told.

use std::collections::HashSet;

/// A warning lists at most this many names, and counts the rest.
const MAX_LISTED: usize = 8;
/// A name is cut to this many characters.
const MAX_NAME_LENGTH: usize = 160;

/// The warnings of one model. Each has a sentence that says what happened, and the names of what it happened to.
#[derive(Default)]
pub struct Warnings {
    /// The sentences in the order that they first came up, each with its names.
    entries: Vec<(&'static str, Vec<String>)>,
    seen: HashSet<(&'static str, String)>,
}

impl Warnings {
    /// Adds `name` to the list that follows `sentence`, unless it is there already.
    pub fn add(&mut self, sentence: &'static str, name: &str) {
        let name = printable(name);
        if !self.seen.insert((sentence, name.clone())) {
            return;
        }
        match self.entries.iter_mut().find(|(known, _)| *known == sentence) {
            Some((_, names)) => names.push(name),
            None => self.entries.push((sentence, vec![name])),
        }
    }

    /// One line for each sentence, starting with `file_name`.
    pub fn lines(&self, file_name: &str) -> Vec<String> {
        let line = |(sentence, names): &(&str, Vec<String>)| {
            let (listed, rest) = names.split_at(names.len().min(MAX_LISTED));
            let more = if rest.is_empty() { String::new() } else { format!(" and {} more", rest.len()) };
            format!("{file_name}: {sentence}: {}{more}", listed.join(", "))
        };
        self.entries.iter().map(line).collect()
    }
}

/// Shortens text from a file, and removes the control characters that a terminal would act on.
pub fn printable(text: &str) -> String {
    text.chars().filter(|letter| !letter.is_control()).take(MAX_NAME_LENGTH).collect()
}

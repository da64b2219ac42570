//! Hashes named values and whole trees of settings, with the same result on every platform.
//!
//! A value counts by its name and its content, not by its position or by how a file spells it. A value that is at its
//! default counts for nothing, so a hash survives a later version that adds or reorders settings.
//!
//! Files keep these hashes, so the way in which they are computed may not change.

use crate::{
    hash::fingerprint,
    settings::{Setting, Value},
};

/// Combines named values into one hash. The order in which they are added does not matter.
#[derive(Default)]
pub struct StructuralHasher {
    /// The hash of each name, and that of its value.
    entries: Vec<[u64; 2]>,
}

impl StructuralHasher {
    /// Adds a value that has already been hashed.
    pub fn hash(&mut self, name: &str, hash: u64) {
        self.entries.push([fingerprint(name.as_bytes()), hash]);
    }

    /// Adds a switch that is off by default. One that is off counts for nothing.
    pub fn flag(&mut self, name: &str, is_on: bool) {
        self.numbers(name, is_on.then_some(1));
    }

    /// Adds some numbers. An empty list, such as an unset option, counts for nothing.
    pub fn numbers(&mut self, name: &str, numbers: impl IntoIterator<Item = impl Into<f64>>) {
        let mut numbers = numbers.into_iter().peekable();
        if numbers.peek().is_some() {
            self.hash(name, hash_numbers(numbers));
        }
    }

    /// Adds a text. An empty one counts for nothing.
    pub fn text(&mut self, name: &str, text: &str) {
        if !text.is_empty() {
            self.hash(name, fingerprint(text.as_bytes()));
        }
    }

    pub fn finish(mut self) -> u64 {
        self.entries.sort_unstable();
        hash_words(self.entries.into_iter().flatten())
    }
}

/// The hash of every setting in `settings`, at any depth, that differs from its default.
pub fn hash_settings<T: Setting + Default>(mut settings: T) -> u64 {
    Node::of(settings.value()).hash(&Node::of(T::default().value()))
}

fn hash_words(words: impl Iterator<Item = u64>) -> u64 {
    fingerprint(&words.flat_map(u64::to_le_bytes).collect::<Vec<_>>())
}

fn hash_numbers(numbers: impl IntoIterator<Item = impl Into<f64>>) -> u64 {
    // Adding zero turns -0 into 0.
    hash_words(numbers.into_iter().map(|number| (number.into() + 0.0).to_bits()))
}

/// A copy of a tree of settings that can be compared with its defaults.
#[derive(PartialEq)]
enum Node {
    /// The hash of a single setting.
    Leaf(u64),
    Group(Vec<(&'static str, Node)>),
    List {
        items: Vec<Node>,
        default_item: Option<Box<Node>>,
    },
}

impl Node {
    /// Copies `value`. This appends an item to each list in it, which is the only way to learn an item's defaults.
    fn of(value: Value) -> Self {
        match value {
            Value::Bool(is_on) => Self::Leaf(u64::from(*is_on)),
            Value::U32(number) => Self::Leaf(hash_numbers([*number])),
            Value::I32(number) => Self::Leaf(hash_numbers([*number])),
            Value::F32(number) => Self::Leaf(hash_numbers([*number])),
            Value::F64(number) => Self::Leaf(hash_numbers([*number])),
            Value::Point(point) => Self::Leaf(hash_numbers(point.iter().copied())),
            Value::Colour(colour) => Self::Leaf(hash_numbers(colour.0)),
            Value::Text(text) => Self::Leaf(fingerprint(text.as_bytes())),
            Value::Choice(choice) => Self::Leaf(fingerprint(choice.names()[choice.chosen()].as_bytes())),
            Value::Group(group) => {
                Self::Group(group.fields().into_iter().map(|field| (field.name, Self::of(field.value))).collect())
            }
            Value::List(list) => {
                list.push_default();
                let mut items: Vec<_> = list.items().into_iter().map(Self::of).collect();
                Self::List { default_item: items.pop().map(Box::new), items }
            }
        }
    }

    /// Hashes this node, without the fields that equal those of `default`, which is a node of the same type.
    fn hash(&self, default: &Self) -> u64 {
        match self {
            Self::Leaf(hash) => *hash,
            Self::Group(fields) => {
                let mut hasher = StructuralHasher::default();
                for ((name, field), (_, default)) in fields.iter().zip(default.fields()) {
                    if field != default {
                        hasher.hash(name, field.hash(default));
                    }
                }
                hasher.finish()
            }
            Self::List { items, default_item } => {
                hash_words(items.iter().flat_map(|item| default_item.as_ref().map(|default| item.hash(default))))
            }
        }
    }

    fn fields(&self) -> &[(&'static str, Self)] {
        if let Self::Group(fields) = self { fields } else { &[] }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::{ron_text::parse, settings};
    use std::collections::HashSet;

    settings! {
        struct Hill {
            /// A number.
            height: f32 = 10.0;
            /// A text.
            name: String = String::new();
        }
    }

    settings! {
        struct Land {
            /// A whole number.
            seed: u32 = 0;
            /// A group whose default is not that of its type.
            peak: Hill = Hill { height: 99.0, ..Hill::default() };
            /// A list that is not empty by default.
            hills: Vec<Hill> = vec![Hill::default()];
        }
    }

    settings! {
        struct LaterHill {
            /// A field that has moved.
            name: String = String::new();
            /// A new field.
            width: f64 = 3.0;
            /// A field that has moved.
            height: f32 = 10.0;
        }
    }

    settings! {
        struct LaterLand {
            /// A new list that is not empty by default.
            dunes: Vec<LaterHill> = vec![LaterHill::default()];
            /// A field that has moved.
            hills: Vec<LaterHill> = vec![LaterHill::default()];
            /// A field that has moved.
            peak: LaterHill = LaterHill { height: 99.0, ..LaterHill::default() };
            /// A field that has moved.
            seed: u32 = 0;
        }
    }

    const DIFFERENT_LANDS: [&str; 9] = [
        "()",
        "(seed: 1)",
        "(peak: (height: 10))",
        "(hills: [])",
        "(hills: [(), ()])",
        "(hills: [(height: 1), ()])",
        "(hills: [(), (height: 1)])",
        "(hills: [(height: 1.0000001), ()])",
        "(hills: [(name: \"a\")])",
    ];

    fn hash_of<T: Setting + Default + serde::de::DeserializeOwned>(text: &str) -> u64 {
        hash_settings(parse::<T>(text).unwrap())
    }

    #[test]
    fn any_change_of_a_value_or_of_a_list_changes_the_hash() {
        let hashes: HashSet<_> = DIFFERENT_LANDS.map(hash_of::<Land>).into();
        assert_eq!(hashes.len(), DIFFERENT_LANDS.len());
    }

    #[test]
    fn new_and_reordered_fields_leave_the_hash_alone_until_they_are_set() {
        assert_eq!(DIFFERENT_LANDS.map(hash_of::<Land>), DIFFERENT_LANDS.map(hash_of::<LaterLand>));
        for changed in ["(dunes: [])", "(hills: [(width: 4)])"] {
            assert_ne!(hash_of::<LaterLand>(changed), hash_of::<Land>("()"), "{changed}");
        }
    }

    #[test]
    fn unset_options_count_for_nothing() {
        let mut hasher = StructuralHasher::default();
        hasher.flag("join", false);
        hasher.numbers("size", None::<f32>);
        hasher.text("target", "");
        assert_eq!(hasher.finish(), StructuralHasher::default().finish());
    }
}

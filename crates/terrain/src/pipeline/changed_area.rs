//! The ground that an edit changes.

use crate::area::Area;

/// The ground that an edit changes. It may cover more than what changed, but never less.
#[derive(Clone, Debug, PartialEq)]
pub enum ChangedArea {
    Within(Vec<Area>),
    Everywhere,
}

impl ChangedArea {
    pub const NOWHERE: Self = Self::Within(Vec::new());

    pub fn is_nowhere(&self) -> bool {
        *self == Self::NOWHERE
    }

    /// The changed rectangles. The list is empty for [`ChangedArea::Everywhere`].
    pub fn rectangles(&self) -> &[Area] {
        match self {
            Self::Within(areas) => areas,
            Self::Everywhere => &[],
        }
    }

    /// Adds more changed rectangles, and skips the empty ones.
    pub fn with(mut self, more: impl IntoIterator<Item = Area>) -> Self {
        if let Self::Within(areas) = &mut self {
            areas.extend(more.into_iter().filter(|area| !area.is_nowhere()));
        }
        self
    }

    /// Widens each rectangle by `margin` metres on every side.
    pub fn grown(self, margin: f64) -> Self {
        match self {
            Self::Within(areas) => Self::Within(areas.into_iter().map(|area| area.grown(margin)).collect()),
            Self::Everywhere => Self::Everywhere,
        }
    }
}

/// The entries of both lists that remain once their common prefix and their common suffix are removed.
pub fn differing_entries<'a, T: PartialEq>(before: &'a [T], after: &'a [T]) -> impl Iterator<Item = &'a T> {
    let start = before.iter().zip(after).take_while(|(a, b)| a == b).count();
    let [before, after] = [&before[start..], &after[start..]];
    let end = before.iter().rev().zip(after.iter().rev()).take_while(|(a, b)| a == b).count();
    before[..before.len() - end].iter().chain(&after[..after.len() - end])
}

//! The ground that an edit changes.

use crate::area::Area;

/// The ground that an edit changes. It may hold more than what changed, but never less.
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

    /// The rectangles that it lists. [`ChangedArea::Everywhere`] lists none.
    pub fn rectangles(&self) -> &[Area] {
        match self {
            Self::Within(areas) => areas,
            Self::Everywhere => &[],
        }
    }

    /// Adds more rectangles.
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

/// The entries of both lists that are left when their common start and their common end are taken away.
pub fn differing_entries<'a, T: PartialEq>(before: &'a [T], after: &'a [T]) -> impl Iterator<Item = &'a T> {
    let start = before.iter().zip(after).take_while(|(a, b)| a == b).count();
    let [before, after] = [&before[start..], &after[start..]];
    let end = before.iter().rev().zip(after.iter().rev()).take_while(|(a, b)| a == b).count();
    before[..before.len() - end].iter().chain(&after[..after.len() - end])
}

//! Finds the ground that an edit changes, from the stages' inputs and without sampling the land.

use super::{
    changed_area::ChangedArea,
    stage::{InputSource, Stage, StageVisitor},
};
use crate::{regions, shape::TerrainSettings, stages::visit_stages};

/// The ground where an edit changes any answer that a [`Terrain`](crate::Terrain) gives: its heights, its water, its
/// strokes or its regions. During a `preview`, no river changes its course.
pub fn changed_area(before: TerrainSettings, after: TerrainSettings, preview: bool) -> ChangedArea {
    if before == after {
        return ChangedArea::NOWHERE;
    }
    let mut finder = ChangeFinder {
        before: InputSource { settings: before, preview: None },
        after: InputSource { settings: after, preview: None },
        keeps_routing: preview,
        changed: ChangedArea::NOWHERE,
    };
    visit_stages(&mut finder);
    finder.changed.with(regions::changed_areas(&before.shape.regions, &after.shape.regions))
}

/// Walks the list of stages, and passes the changed area from each one to the next.
struct ChangeFinder<'a> {
    before: InputSource<'a>,
    after: InputSource<'a>,
    /// Whether the stages that route water are kept as they were, as they are in a preview.
    keeps_routing: bool,
    /// Where the output of the stages so far has changed.
    changed: ChangedArea,
}

impl StageVisitor for ChangeFinder<'_> {
    fn visit<S: Stage>(&mut self) {
        if self.changed == ChangedArea::Everywhere {
            return;
        }
        let upstream = std::mem::replace(&mut self.changed, ChangedArea::NOWHERE);
        let moves_rivers = S::routes_water() && !self.keeps_routing && !upstream.is_nowhere();
        self.changed = match (S::inputs(&self.before), S::inputs(&self.after)) {
            (None, None) => upstream,
            (Some(before), Some(after)) if !moves_rivers => S::changed_area(&before, &after, upstream),
            _ => ChangedArea::Everywhere,
        };
    }
}

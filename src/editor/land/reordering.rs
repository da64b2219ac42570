//! The rows of a list that the artist selects by a click, and reorders by dragging.

use bevy_egui::egui::{self, Response, Ui};
use std::marker::PhantomData;

/// The index of the row that is being dragged. `List` keeps the rows of one list from being dropped on another.
struct Dragged<List>(usize, PhantomData<List>);

/// What happened to the rows of one list in this frame.
pub struct Reordering<List> {
    clicked: Option<usize>,
    /// The index that a row was dragged from, and the one that it was dropped at.
    moved: Option<(usize, usize)>,
    list: PhantomData<List>,
}

impl<List> Default for Reordering<List> {
    fn default() -> Self {
        Self { clicked: None, moved: None, list: PhantomData }
    }
}

impl<List: Send + Sync + 'static> Reordering<List> {
    /// Shows a row with a handle. `show` adds the rest, and returns the response of the row's name.
    pub fn row(&mut self, ui: &mut Ui, index: usize, show: impl FnOnce(&mut Ui) -> Response) {
        let payload = || Dragged::<List>(index, PhantomData);
        let row = ui.horizontal(|ui| {
            let handle = ui.add(egui::Label::new("☰").sense(egui::Sense::drag()));
            handle
                .on_hover_cursor(egui::CursorIcon::Grab)
                .on_hover_text("Drag to reorder")
                .dnd_set_drag_payload(payload());
            let name = show(ui);
            name.dnd_set_drag_payload(payload());
            self.clicked = name.clicked().then_some(index).or(self.clicked);
        });
        let row = row.response;
        if let Some(from) = row.dnd_hover_payload::<Dragged<List>>().filter(|from| from.0 != index) {
            let edge = if from.0 < index { row.rect.bottom() + 2.0 } else { row.rect.top() - 2.0 };
            ui.painter().hline(row.rect.x_range(), edge, (2.0, egui::Color32::WHITE));
            self.moved = row.dnd_release_payload::<Dragged<List>>().map(|from| (from.0, index)).or(self.moved);
        }
    }

    /// Moves the entry that was dropped, and selects that or the one that was clicked.
    pub fn finish<T>(self, entries: &mut Vec<T>, selected: &mut usize) {
        *selected = self.clicked.unwrap_or(*selected);
        if let Some((from, to)) = self.moved.filter(|(from, _)| *from < entries.len()) {
            let entry = entries.remove(from);
            entries.insert(to, entry);
            *selected = to;
        }
        *selected = (*selected).min(entries.len().saturating_sub(1));
    }
}

//! Falls back to the system's fonts for characters that the built-in fonts lack. No font is read until such a character
//! is shown.

use super::tasks::{Task, take_finished};
use crate::streaming::workers::Waker;
use bevy_egui::egui::{
    self, FontData, FontFamily, Shape,
    epaint::text::{FontInsert, FontPriority, InsertFontFamily},
};
use skrifa::MetadataProvider;
use std::collections::{BTreeSet, HashSet};

/// An egui plugin that watches the drawn text for missing glyphs, and finds fonts for them in the background.
pub struct SystemFonts {
    waker: Waker,
    /// The characters that have been checked, so that each is looked for only once.
    seen: HashSet<char>,
    /// The characters without a glyph, which wait for the next search.
    missing: BTreeSet<char>,
    search: Option<Task<Vec<FontInsert>>>,
}

impl SystemFonts {
    pub fn new(waker: Waker) -> Self {
        Self { waker, seen: HashSet::new(), missing: BTreeSet::new(), search: None }
    }

    fn note_missing(&mut self, context: &egui::Context, shape: &Shape) {
        match shape {
            Shape::Vec(shapes) => {
                for shape in shapes {
                    self.note_missing(context, shape);
                }
            }
            Shape::Text(text) => {
                for character in text.galley.text().chars().filter(|character| !character.is_ascii()) {
                    if self.seen.insert(character)
                        && !context.fonts_mut(|fonts| fonts.has_glyph(&Default::default(), character))
                    {
                        self.missing.insert(character);
                    }
                }
            }
            _ => {}
        }
    }
}

impl egui::Plugin for SystemFonts {
    fn debug_name(&self) -> &'static str {
        "system fonts"
    }

    fn output_hook(&mut self, context: &egui::Context, output: &mut egui::FullOutput) {
        if let Some(found) = take_finished(&mut self.search) {
            for font in found.unwrap_or_default() {
                context.add_font(font);
            }
            // Added fonts take effect in the next frame. They may also cover the characters that turned up during the
            // search, so those are checked again.
            self.seen.retain(|character| !self.missing.contains(character));
            self.missing.clear();
            self.waker.wake();
            return;
        }
        for clipped in &output.shapes {
            self.note_missing(context, &clipped.shape);
        }
        if self.search.is_none() && !self.missing.is_empty() {
            let characters = std::mem::take(&mut self.missing);
            self.search = Some(Task::start(&self.waker, || Ok(fonts_for(characters))));
        }
    }
}

/// Finds system fonts that together cover `characters`. Upright, regular, proportional sans-serif faces are preferred.
fn fonts_for(mut characters: BTreeSet<char>) -> Vec<FontInsert> {
    let mut database = fontdb::Database::new();
    database.load_system_fonts();
    let mut faces: Vec<_> = database.faces().collect();
    faces.sort_by_key(|face| {
        let name = &face.post_script_name;
        let upright = face.style == fontdb::Style::Normal && face.stretch == fontdb::Stretch::Normal;
        let weight = face.weight.0.abs_diff(fontdb::Weight::NORMAL.0);
        (!upright, weight, face.monospaced || name.contains("Mono"), !name.contains("Sans"), name.len(), name.clone())
    });
    let mut found = Vec::new();
    for face in faces {
        if characters.is_empty() {
            break;
        }
        database.with_face_data(face.id, |bytes, index| {
            let Ok(font) = skrifa::FontRef::from_index(bytes, index) else { return };
            let map = font.charmap();
            let outlines = font.outline_glyphs();
            let before = characters.len();
            characters.retain(|&character| map.map(character).and_then(|glyph| outlines.get(glyph)).is_none());
            if characters.len() < before {
                let last = |family| InsertFontFamily { family, priority: FontPriority::Lowest };
                let families = [FontFamily::Proportional, FontFamily::Monospace].map(last).into();
                let data = FontData { index, ..FontData::from_owned(bytes.into()) };
                found.push(FontInsert::new(&face.post_script_name, data, families));
            }
        });
    }
    found
}

//! A control for each hint of an import. Each shows what was found, until the artist sets it.

use crate::editor::widgets::{number::number, rows};
use bevy_egui::egui::{self, Ui};
use timberline_core::settings::{ALTITUDE, Choice, Limits, range};
use timberline_elevation::{file::MAX_SIDE, raw_format::RawFormat, sample_type::Storage};
use timberline_terrain::heightmap::settings::{Coding, HEIGHT, MAX_TILES, Surroundings, Voids, WIDTH};
use timberline_world::import::heightmap::{
    analysis::HeightmapAnalysis,
    hints::{FileHints, HeightUnit, LandHints, SeaChoice, WorldHints},
    layer::Imported,
};

const AUTOMATIC: &str = "Automatic";

fn number_or<T: egui::emath::Numeric>(
    ui: &mut Ui,
    name: &str,
    help: &str,
    hint: &mut Option<T>,
    found: T,
    limits: Limits,
) {
    let mut value = hint.unwrap_or(found);
    number(ui, name, help, &mut value, found, limits);
    *hint = Some(value).filter(|value| *value != found);
}

/// `options` are offered, and `found` is what holds without a choice.
fn choice_or<T: Copy + PartialEq>(
    ui: &mut Ui,
    (name, help): (&str, &str),
    hint: &mut Option<T>,
    found: Option<T>,
    options: &[(T, &str)],
) {
    let label_of =
        |value: Option<T>| options.iter().find(|(option, _)| Some(*option) == value).map(|(_, label)| *label);
    let automatic = label_of(found).map_or(AUTOMATIC.into(), |found| format!("{AUTOMATIC}: {found}"));
    rows::row(ui, name, help, |ui, label| {
        let list =
            egui::ComboBox::from_id_salt(name).selected_text(label_of(*hint).unwrap_or(&automatic)).height(400.0);
        let list = list.show_ui(ui, |ui| {
            ui.selectable_value(hint, None, AUTOMATIC);
            for &(option, label) in options {
                ui.selectable_value(hint, Some(option), label);
            }
        });
        list.response.labelled_by(label.id).on_hover_text(help);
    });
}

/// Every value of a choice, with what `label` calls it.
fn all<T: Choice + Copy>(mut value: T, label: impl Fn(T) -> &'static str) -> Vec<(T, &'static str)> {
    let count = value.names().len();
    let option = |index| {
        value.choose(index);
        (value, label(value))
    };
    (0..count).map(option).collect()
}

fn named<T: Choice>(value: T) -> &'static str {
    value.names()[value.chosen()]
}

/// Takes the text when the artist leaves the box, since each change means reading the files again.
fn text_or(ui: &mut Ui, name: &str, help: &str, hint: &mut Option<String>, found: &str) {
    rows::row(ui, name, help, |ui, label| {
        let key = ui.id().with("typed");
        let mut text = ui.data(|data| data.get_temp(key)).or(hint.clone()).unwrap_or_default();
        let field = egui::TextEdit::singleline(&mut text).hint_text(found).char_limit(100).desired_width(f32::INFINITY);
        let response = ui.add(field).labelled_by(label.id).on_hover_text(help);
        if response.lost_focus() {
            *hint = Some(text).filter(|text| !text.trim().is_empty());
            ui.data_mut(|data| data.remove::<String>(key));
        } else if response.has_focus() {
            ui.data_mut(|data| data.insert_temp(key, text));
        }
    });
}

/// `with` gives the import under other hints.
pub fn size(ui: &mut Ui, hints: &mut LandHints, with: impl Fn(LandHints) -> Option<Imported>) {
    let found = with(LandHints::default());
    let has_tiles = found.as_ref().is_some_and(|found| !found.layer.image.tiles.is_empty());
    let [width, length] = if has_tiles { ["Tile width", "Tile length"] } else { ["Width", "Length"] };
    let stated = found.as_ref().map_or(WIDTH.max, |found| found.file_size.x);
    number_or(ui, width, "From the first column to the last", &mut hints.width, stated, WIDTH);
    let Some(found) = with(LandHints { width: hints.width, ..LandHints::default() }) else { return };
    number_or(ui, length, "From the first row to the last", &mut hints.length, found.file_size.y, WIDTH);

    let image = &found.layer.image;
    let (mut low, mut high) = hints.range.unwrap_or((image.low, image.high));
    number(ui, "Low", "The height of black, of 0, or of the lowest sample", &mut low, image.low, HEIGHT);
    number(ui, "High", "The height of white, of 1, or of the highest sample", &mut high, image.high, HEIGHT);
    hints.range = Some((low, high)).filter(|range| *range != (image.low, image.high));

    let mut south_first = hints.south_first.unwrap_or(image.south_first);
    if rows::switch(ui, "South first", "The first row is the southernmost, as in Unity's files", &mut south_first) {
        hints.south_first = Some(south_first);
    }
}

pub fn surroundings(ui: &mut Ui, hints: &mut LandHints, imported: &Imported) {
    let about = ("Surroundings", "What lies outside it: the layers before it, similar ground, or a level plain");
    let found = Some(imported.layer.image.surroundings);
    choice_or(ui, about, &mut hints.surroundings, found, &all(Surroundings::Layers, named));
    rows::switch(ui, "Detail", "Adds gullies and bumps that are finer than the file's samples", &mut hints.detail);
}

pub fn water(ui: &mut Ui, hints: &mut WorldHints, found: SeaChoice) {
    rows::switch(ui, "Rivers", "Finds its rivers and lakes, without reshaping it", &mut hints.rivers);
    let level_of = |sea| if let SeaChoice::At(level) = sea { Some(level) } else { None };
    let mut level = level_of(hints.sea.unwrap_or(found));
    let mut has_sea = level.is_some();
    let usual = level_of(found).unwrap_or(0.0);
    rows::switch(ui, "Sea", "Whether there is a sea", &mut has_sea);
    level = has_sea.then(|| level.unwrap_or(usual));
    if let Some(level) = &mut level {
        number(ui, "Sea level", "The height of its surface", level, usual, ALTITUDE.log());
    }
    hints.sea = Some(level.map_or(SeaChoice::None, SeaChoice::At)).filter(|sea| *sea != found);
}

/// Without a study the files could not be read, and every control is there, since any may be the way out.
pub fn reading(ui: &mut Ui, hints: &mut FileHints, study: Option<&HeightmapAnalysis>) {
    let found = study.map(|study| &study.image.reading);
    let mut codings = vec![(Coding::Levels, "Grey levels"), (Coding::Heights, "Heights")];
    if study.is_none_or(|study| study.declared.storage == Storage::Colour) {
        codings.extend([
            (Coding::TerrainRgb, "Terrain-RGB"),
            (Coding::Terrarium, "Terrarium"),
            (Coding::Packed, "24-bit colour"),
        ]);
    }
    choice_or(ui, ("Values", "What its numbers are"), &mut hints.values, found.map(|found| found.values), &codings);
    choice_or(ui, ("Unit", "The unit of its heights"), &mut hints.unit, None, &all(HeightUnit::Metres, named));
    if study.is_none_or(|study| study.first.is_raw()) {
        let found = study.map(|study| study.image.reading.format.settled(&study.first.extension()));
        let formats = all(RawFormat::Usual, RawFormat::describe);
        choice_or(ui, ("Format", "The samples of a RAW file"), &mut hints.format, found, &formats[1..]);
        let help = "Samples per row of a RAW file; 0 if it is square";
        number_or(ui, "Columns", help, &mut hints.columns, 0, range(0.0, MAX_SIDE as f64).log());
    }
    let bands = study.map_or(hints.band.unwrap_or(1), |study| study.declared.bands as u32);
    if bands > 1 {
        let help = "The band that holds the heights. At 0 it is a picture's colour, or else the first";
        number_or(ui, "Band", help, &mut hints.band, 0, range(0.0, bands.into()));
    }
    let help = "Numbers that mark voids, besides the file's own, such as -9999 or >30000. Or none";
    text_or(ui, "No data", help, &mut hints.no_data, found.map_or("", |found| &found.no_data));
    let about = (
        "Voids",
        "Fill takes the ground around them. Shore makes sea of those beyond low ground, and Sea of all that reach the edge",
    );
    choice_or(ui, about, &mut hints.voids, found.map(|found| found.voids), &all(Voids::Fill, named));
    if study.is_some_and(|study| !study.image.tiles.is_empty()) || hints.tile_columns.is_some() {
        let help = "Lays the tiles in the order given, in rows of this many. At 0 their places are found";
        number_or(ui, "Tile columns", help, &mut hints.tile_columns, 0, range(0.0, MAX_TILES as f64).log());
    }
    if study.is_some_and(|study| study.is_arranged) {
        let about = ("Overlap", "The columns and rows that a tile shares with the next");
        choice_or(ui, about, &mut hints.overlap, None, &[(0, "0"), (1, "1"), (2, "2"), (4, "4"), (8, "8")]);
    }
    if study.is_none_or(|study| study.guesses.0.iter().any(|guess| guess.flags.starts_with("--only")))
        || hints.only.is_some()
    {
        text_or(
            ui,
            "Only",
            "Of the files in a zip or a folder, takes those with this in their names",
            &mut hints.only,
            "",
        );
    }
}

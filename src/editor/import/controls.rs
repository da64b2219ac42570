//! The controls of the import dialog. Each shows the detected value until the artist overrides it, which sets a hint.

use crate::editor::widgets::{number::number, rows};
use bevy_egui::egui::{self, Ui};
use timberline_core::settings::{ALTITUDE, Choice, Limits, range};
use timberline_elevation::{file::MAX_SIDE, raw_format::RawFormat, sample_type::Storage};
use timberline_terrain::heightmap::settings::{Coding, HEIGHT, MAX_TILES, Surroundings, Voids, WIDTH};
use timberline_world::climates::ClimateKind;
use timberline_world::import::heightmap::{
    analysis::HeightmapAnalysis,
    hints::{FileHints, HeightUnit, LandHints, SeaChoice, WorldHints},
    island::{self, SUMMITS},
    layer::ImportedHeightmap,
};

const AUTOMATIC: &str = "Automatic";

/// Shows a slider for a hint. The hint is `None` while the slider is at the `detected` value.
fn number_hint<T: egui::emath::Numeric>(
    ui: &mut Ui,
    name: &str,
    help: &str,
    hint: &mut Option<T>,
    detected: T,
    limits: Limits,
) {
    let mut value = hint.unwrap_or(detected);
    number(ui, name, help, &mut value, detected, limits);
    *hint = Some(value).filter(|value| *value != detected);
}

/// Shows a drop-down list of `options` for a hint. Its Automatic entry clears the hint, and names the `detected` value.
fn choice_hint<T: Copy + PartialEq>(
    ui: &mut Ui,
    (name, help): (&str, &str),
    hint: &mut Option<T>,
    detected: Option<T>,
    options: &[(T, &str)],
) {
    let label_of =
        |value: Option<T>| options.iter().find(|(option, _)| Some(*option) == value).map(|(_, label)| *label);
    let automatic = label_of(detected).map_or(AUTOMATIC.into(), |detected| format!("{AUTOMATIC}: {detected}"));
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

/// Every variant of `value`'s type, each with the text that `label` gives it.
fn all_choices<T: Choice + Copy>(mut value: T, label: impl Fn(T) -> &'static str) -> Vec<(T, &'static str)> {
    let count = value.names().len();
    let option = |index| {
        value.choose(index);
        (value, label(value))
    };
    (0..count).map(option).collect()
}

fn variant_name<T: Choice>(value: T) -> &'static str {
    value.names()[value.chosen()]
}

/// Shows a text field for a hint. The text applies only when the field loses the focus, since each change reads the
/// files again.
fn text_hint(ui: &mut Ui, name: &str, help: &str, hint: &mut Option<String>, detected: &str) {
    rows::row(ui, name, help, |ui, label| {
        let key = ui.id().with("typed");
        let mut text = ui.data(|data| data.get_temp(key)).or(hint.clone()).unwrap_or_default();
        let field =
            egui::TextEdit::singleline(&mut text).hint_text(detected).char_limit(100).desired_width(f32::INFINITY);
        let response = ui.add(field).labelled_by(label.id).on_hover_text(help);
        if response.lost_focus() {
            *hint = Some(text).filter(|text| !text.trim().is_empty());
            ui.data_mut(|data| data.remove::<String>(key));
        } else if response.has_focus() {
            ui.data_mut(|data| data.insert_temp(key, text));
        }
    });
}

/// Shows the heightmap's width, length, height range and row order. `import_with` gives the import under other hints,
/// from which the detected values come.
pub fn show_size(ui: &mut Ui, hints: &mut LandHints, import_with: impl Fn(LandHints) -> Option<ImportedHeightmap>) {
    let detected = import_with(LandHints::default());
    let has_tiles = detected.as_ref().is_some_and(|detected| !detected.layer.image.tiles.is_empty());
    let [width, length] = if has_tiles { ["Tile width", "Tile length"] } else { ["Width", "Length"] };
    let stated = detected.as_ref().map_or(WIDTH.max, |detected| detected.file_size.x);
    number_hint(ui, width, "From the first column to the last", &mut hints.width, stated, WIDTH);
    let Some(detected) = import_with(LandHints { width: hints.width, ..LandHints::default() }) else { return };
    number_hint(ui, length, "From the first row to the last", &mut hints.length, detected.file_size.y, WIDTH);

    let image = &detected.layer.image;
    if let Some(summit) = island::summit(image) {
        return number_hint(ui, "Summit", "About how high the hills rise", &mut hints.summit, summit, SUMMITS);
    }
    let (mut low, mut high) = hints.range.unwrap_or((image.low, image.high));
    number(ui, "Low", "The height of black, of 0, or of the lowest sample", &mut low, image.low, HEIGHT);
    number(ui, "High", "The height of white, of 1, or of the highest sample", &mut high, image.high, HEIGHT);
    hints.range = Some((low, high)).filter(|range| *range != (image.low, image.high));

    let mut south_first = hints.south_first.unwrap_or(image.south_first);
    if rows::switch(ui, "South first", "The first row is the southernmost, as in Unity's files", &mut south_first) {
        hints.south_first = Some(south_first);
    }
}

pub fn show_surroundings(ui: &mut Ui, hints: &mut LandHints, imported: &ImportedHeightmap) {
    let labels =
        ("Surroundings", "What lies around the heightmap: the earlier layers, similar ground, or a level plain");
    let detected = Some(imported.layer.image.surroundings);
    choice_hint(ui, labels, &mut hints.surroundings, detected, &all_choices(Surroundings::Layers, variant_name));
    if island::summit(&imported.layer.image).is_none() {
        rows::switch(ui, "Detail", "Adds gullies and bumps that are finer than the file's samples", &mut hints.detail);
    }
}

pub fn show_climate(ui: &mut Ui, hints: &mut WorldHints, guessed: Option<ClimateKind>) {
    let labels =
        ("Climate", "The colours and the trees. Automatic guesses from the latitude. Temperate keeps the world's own");
    choice_hint(ui, labels, &mut hints.climate, guessed, &all_choices(ClimateKind::Temperate, variant_name));
}

/// Shows the choices for rivers and the sea, which apply when the world is fitted to the heightmap.
pub fn show_water(ui: &mut Ui, hints: &mut WorldHints, detected: SeaChoice) {
    rows::switch(
        ui,
        "Rivers",
        "Adds rivers and lakes where water would flow, without reshaping the land",
        &mut hints.rivers,
    );
    let level_of = |sea| if let SeaChoice::At(level) = sea { Some(level) } else { None };
    let mut level = level_of(hints.sea.unwrap_or(detected));
    let mut has_sea = level.is_some();
    let default_level = level_of(detected).unwrap_or(0.0);
    rows::switch(ui, "Sea", "Whether there is a sea", &mut has_sea);
    level = has_sea.then(|| level.unwrap_or(default_level));
    if let Some(level) = &mut level {
        number(ui, "Sea level", "The height of the sea's surface", level, default_level, ALTITUDE.log());
    }
    hints.sea = Some(level.map_or(SeaChoice::None, SeaChoice::At)).filter(|sea| *sea != detected);
}

/// Shows the controls for how the files are decoded. `analysis` is `None` if they could not be read, and then every
/// control that might be the remedy is shown.
pub fn show_reading(ui: &mut Ui, hints: &mut FileHints, analysis: Option<&HeightmapAnalysis>) {
    let detected = analysis.map(|analysis| &analysis.image.reading);
    let mut codings =
        vec![(Coding::Levels, "Grey levels"), (Coding::Heights, "Heights"), (Coding::Coastline, "Coastline")];
    if analysis.is_none_or(|analysis| analysis.declared.storage == Storage::Colour) {
        codings.extend([
            (Coding::TerrainRgb, "Terrain-RGB"),
            (Coding::Terrarium, "Terrarium"),
            (Coding::Packed, "24-bit colour"),
        ]);
    }
    choice_hint(
        ui,
        ("Values", "How the file's numbers stand for heights"),
        &mut hints.values,
        detected.map(|detected| detected.values),
        &codings,
    );
    choice_hint(
        ui,
        ("Unit", "The unit of the file's heights"),
        &mut hints.unit,
        None,
        &all_choices(HeightUnit::Metres, variant_name),
    );
    if analysis.is_none_or(|analysis| analysis.first.is_raw()) {
        let detected =
            analysis.map(|analysis| analysis.image.reading.format.for_extension(&analysis.first.extension()));
        let formats = all_choices(RawFormat::Usual, RawFormat::describe);
        choice_hint(
            ui,
            ("Format", "The number format of a RAW file's samples"),
            &mut hints.format,
            detected,
            &formats[1..],
        );
        let help = "Samples per row of a RAW file; 0 if it is square";
        number_hint(ui, "Columns", help, &mut hints.columns, 0, range(0.0, MAX_SIDE as f64).log());
    }
    let bands = analysis.map_or(hints.band.unwrap_or(1), |analysis| analysis.declared.bands as u32);
    if bands > 1 {
        let help = "The band that holds the heights. 0 uses a picture's colour, or else the first band";
        number_hint(ui, "Band", help, &mut hints.band, 0, range(0.0, bands.into()));
    }
    let help = "More values that mark missing data, such as -9999 or >30000. Type none to ignore the file's own";
    text_hint(ui, "No data", help, &mut hints.no_data, detected.map_or("", |detected| &detected.no_data));
    let labels = (
        "Voids",
        "What gaps in the data become. Fill continues the ground around them. Shore turns gaps beyond low ground into \
         sea. Sea turns every gap that reaches the edge into sea",
    );
    choice_hint(
        ui,
        labels,
        &mut hints.voids,
        detected.map(|detected| detected.voids),
        &all_choices(Voids::Fill, variant_name),
    );
    if analysis.is_some_and(|analysis| !analysis.image.tiles.is_empty()) || hints.tile_columns.is_some() {
        let help = "Lays the tiles in the order given, in rows of this many. 0 finds their places automatically";
        number_hint(ui, "Tile columns", help, &mut hints.tile_columns, 0, range(0.0, MAX_TILES as f64).log());
    }
    if analysis.is_some_and(|analysis| analysis.is_arranged) {
        let labels = ("Overlap", "The columns and rows that a tile shares with the next");
        choice_hint(ui, labels, &mut hints.overlap, None, &[(0, "0"), (1, "1"), (2, "2"), (4, "4"), (8, "8")]);
    }
    if analysis.is_none_or(|analysis| analysis.guesses.0.iter().any(|guess| guess.flags.starts_with("--only")))
        || hints.only.is_some()
    {
        text_hint(
            ui,
            "Only",
            "Imports only those files of a zip or a folder whose names contain this text",
            &mut hints.only,
            "",
        );
    }
}

//! The stack of layers, and the settings of the selected one.

use super::reordering::Reordering;
use crate::editor::{
    frame::file_dialog::FileDialog,
    import::choose_files,
    widgets::{WARNING, fields, mask_choice::mask_choice, rows},
};
use bevy_egui::egui::{self, Ui};
use timberline_terrain::{
    MAX_LAYERS, Shape,
    heightmap::settings::Image,
    layers::settings::{Kind, Layer, MaskKind},
    masks::{
        references::{all_rules, used_by},
        settings::Mask,
    },
    regions::Region,
};

pub fn show(
    ui: &mut Ui,
    shape: &mut Shape,
    masks: &mut Vec<Mask>,
    baselines: &[Layer],
    selected: &mut usize,
    dialog: &mut FileDialog,
) {
    let Shape { layers, regions, .. } = shape;
    show_stack(ui, layers, selected);
    show_buttons(ui, layers, selected, dialog);
    let Some(layer) = layers.get_mut(*selected) else { return };
    let wants_file = ui
        .push_id(*selected, |ui| show_settings(ui, layer, &fields::baseline_of(baselines, *selected), regions, masks))
        .inner;
    if wants_file {
        choose_files(dialog, Some(*selected));
    }
}

/// Shows a row for each layer, with a handle to drag it by.
fn show_stack(ui: &mut Ui, layers: &mut Vec<Layer>, selected: &mut usize) {
    let mut reordering = Reordering::<Layer>::default();
    for (index, layer) in layers.iter_mut().enumerate() {
        reordering.row(ui, index, |ui| {
            ui.add(egui::Checkbox::without_text(&mut layer.enabled)).on_hover_text("Whether the layer shapes the land");
            let name = egui::Button::new(&layer.name)
                .right_text(egui::RichText::new(format!("{:?}", layer.kind)).small())
                .selected(*selected == index);
            let name =
                ui.add_sized([ui.available_width() - 44.0, 20.0], name.truncate().sense(egui::Sense::click_and_drag()));
            ui.toggle_value(&mut layer.solo, "Solo")
                .on_hover_text("While any layer is solo, only the solo layers shape the land");
            name
        });
    }
    reordering.finish(layers, selected);
}

fn show_buttons(ui: &mut Ui, layers: &mut Vec<Layer>, selected: &mut usize, dialog: &mut FileDialog) {
    ui.horizontal_wrapped(|ui| {
        let has_room = layers.len() < MAX_LAYERS;
        let has_layers = !layers.is_empty();
        let seed = (0..).find(|seed| layers.iter().all(|layer| layer.seed != *seed)).unwrap_or_default();
        if ui.add_enabled(has_room, egui::Button::new("Add layer")).clicked() {
            layers.push(Layer { name: format!("Layer {}", layers.len() + 1), seed, octaves: 3, ..Layer::default() });
            *selected = layers.len() - 1;
        }
        if ui.add_enabled(has_room && has_layers, egui::Button::new("Duplicate")).clicked() {
            let copy = Layer {
                name: format!("{} copy", layers[*selected].name).chars().take(100).collect(),
                ..layers[*selected].clone()
            };
            *selected += 1;
            layers.insert(*selected, copy);
        }
        if ui.add_enabled(has_layers, egui::Button::new("Remove")).clicked() {
            layers.remove(*selected);
        }
        if ui
            .add_enabled(has_room, egui::Button::new("Heightmap…"))
            .on_hover_text("Adds a layer from a heightmap or its tiles. You can also drop them on the window")
            .clicked()
        {
            choose_files(dialog, None);
        }
    });
}

/// Shows the settings that this kind of layer uses. Returns whether the artist asked to choose another file.
fn show_settings(ui: &mut Ui, layer: &mut Layer, baseline: &Layer, regions: &[Region], masks: &mut Vec<Mask>) -> bool {
    let from_image = layer.kind == Kind::Heightmap;
    let has_one_octave = layer.octaves == 1;
    let mut wants_file = false;
    fields::show_filtered(ui, layer, baseline, |name| match name {
        "name" | "kind" | "blend" | "offset" => true,
        "enabled" | "solo" | "mask" | "image" => false,
        "roughness" => !from_image && !has_one_octave,
        _ => !from_image,
    });
    if from_image {
        wants_file = show_image_settings(ui, &mut layer.image, &baseline.image);
    }
    let by = layer.mask.by;
    rows::section(ui, "Mask", by != MaskKind::Everywhere, |ui| {
        fields::show_filtered(ui, &mut layer.mask, &baseline.mask, |name| match name {
            "by" => true,
            "invert" => by != MaskKind::Everywhere,
            "above" | "fade" => by == MaskKind::Height,
            "region" | "name" => false,
            _ => by == MaskKind::Noise,
        });
        if by == MaskKind::Region {
            fields::region(ui, &mut layer.mask.region, regions);
        }
        if by == MaskKind::Mask {
            mask_choice(ui, "Mask", "Everywhere", &mut layer.mask.name, masks);
            if let Some(rule) =
                all_rules(&used_by(masks, [layer.mask.name.as_str()])).find(|rule| rule.by.needs_finished_land())
            {
                ui.colored_label(
                    WARNING,
                    format!("The layers come first, so they find nothing for the mask's {:?} rule.", rule.by),
                );
            }
        }
    });
    wants_file
}

/// Shows a heightmap layer's settings. Returns whether the artist asked to choose another file.
fn show_image_settings(ui: &mut Ui, image: &mut Image, baseline: &Image) -> bool {
    let first = image.tiles_or_file().first().map(|tile| tile.stored());
    let name = match (&first, image.tiles.len()) {
        (None, _) => "Choose…".into(),
        (Some(first), 0 | 1) => first.name(),
        (Some(first), count) => format!("{} and {} more", first.name(), count - 1),
    };
    let path = first.as_ref().map(|first| first.unpacked_path().to_string_lossy().into_owned()).unwrap_or_default();
    let wants_file = rows::row(ui, "File", &path, |ui, _| ui.add(egui::Button::new(name).truncate()).clicked());
    fields::show_filtered(ui, image, baseline, |name| {
        !matches!(name, "file" | "member" | "terrain_rgb" | "columns" | "reading")
    });
    let is_raw = first.is_some_and(|first| first.is_raw());
    rows::section(ui, "Reading", false, |ui| {
        let is_coded = image.terrain_rgb;
        fields::show_filtered(ui, image, baseline, |name| {
            (name == "terrain_rgb" && is_coded) || (name == "columns" && is_raw)
        });
        fields::show_filtered(ui, &mut image.reading, &baseline.reading, |name| match name {
            "values" => !is_coded,
            "format" => is_raw,
            _ => true,
        });
    });
    wants_file
}

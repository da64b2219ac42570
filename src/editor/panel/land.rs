//! The Land tab: the stack of layers, and all that shapes their sum.

use super::{WARNING, fields};
use crate::{
    editor::{actions::Purpose, state::Editor},
    files,
    terrain::{
        MAX_CURVE_POINTS, MAX_LAYERS,
        layer::{Kind, Layer, MaskKind},
        profile::CurvePoint,
    },
};
use bevy_egui::egui::{self, Ui};
use std::path::Path;

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    let opened = &editor.document.opened.clone().terrain;
    fields::section(ui, "Layers", true, |ui| {
        stack(ui, &mut editor.document.world.terrain.layers, &mut editor.scratch.layer);
        buttons(ui, editor);
        let selected = editor.scratch.layer;
        if editor
            .document
            .world
            .terrain
            .layers
            .get_mut(selected)
            .is_some_and(|layer| ui.push_id(selected, |ui| details(ui, layer, &opened.layers)).inner)
        {
            editor.choose_file(Purpose::Locate(selected));
        }
    });
    let shape = &mut editor.document.world.terrain;
    fields::section(ui, "Erosion", true, |ui| fields::all(ui, &mut shape.erosion, &opened.erosion));
    fields::section(ui, "Warp", false, |ui| fields::all(ui, &mut shape.warp, &opened.warp));
    fields::section(ui, "Terraces", false, |ui| fields::all(ui, &mut shape.terraces, &opened.terraces));
    fields::section(ui, "Height curve", false, |ui| {
        ui.weak("Each point moves land of one height to another. Two close targets make a plateau.");
        let next = |points: &[CurvePoint]| {
            points.last().map_or_else(CurvePoint::default, |last| CurvePoint {
                from: (last.from + 200.0).min(12_000.0),
                to: (last.to + 200.0).min(12_000.0),
            })
        };
        fields::list(ui, "point", &mut shape.curve, MAX_CURVE_POINTS, next, |ui, index, point| {
            fields::all(ui, point, &fields::original(&opened.curve, |other, _| other == index))
        });
    });
}

/// One row for each layer, with a handle to drag it by.
fn stack(ui: &mut Ui, layers: &mut Vec<Layer>, selected: &mut usize) {
    let mut moved = None;
    for (index, layer) in layers.iter_mut().enumerate() {
        let row = ui.horizontal(|ui| {
            let handle =
                ui.add(egui::Label::new("☰").sense(egui::Sense::drag())).on_hover_cursor(egui::CursorIcon::Grab);
            handle.on_hover_text("Drag to reorder").dnd_set_drag_payload(index);
            ui.add(egui::Checkbox::without_text(&mut layer.enabled)).on_hover_text("Whether the layer shapes the land");
            let name = egui::Button::new(&layer.name)
                .right_text(egui::RichText::new(format!("{:?}", layer.kind)).small())
                .selected(*selected == index);
            let name =
                ui.add_sized([ui.available_width() - 44.0, 20.0], name.truncate().sense(egui::Sense::click_and_drag()));
            name.dnd_set_drag_payload(index);
            if name.clicked() {
                *selected = index;
            }
            ui.toggle_value(&mut layer.solo, "Solo")
                .on_hover_text("While any layer is solo, only the solo layers shape the land");
        });
        if let Some(from) = row.response.dnd_hover_payload::<usize>().filter(|from| **from != index) {
            let edge = if *from < index { row.response.rect.bottom() + 2.0 } else { row.response.rect.top() - 2.0 };
            ui.painter().hline(row.response.rect.x_range(), edge, (2.0, egui::Color32::WHITE));
            moved = row.response.dnd_release_payload::<usize>().map(|from| (*from, index)).or(moved);
        }
    }
    if let Some((from, to)) = moved.filter(|(from, _)| *from < layers.len()) {
        let layer = layers.remove(from);
        layers.insert(to, layer);
        *selected = to;
    }
    *selected = (*selected).min(layers.len().saturating_sub(1));
}

fn buttons(ui: &mut Ui, editor: &mut Editor) {
    ui.horizontal_wrapped(|ui| {
        let (layers, selected) = (&mut editor.document.world.terrain.layers, &mut editor.scratch.layer);
        let (room, any) = (layers.len() < MAX_LAYERS, !layers.is_empty());
        let seed = (0..).find(|seed| layers.iter().all(|layer| layer.seed != *seed)).unwrap_or_default();
        if ui.add_enabled(room, egui::Button::new("Add layer")).clicked() {
            layers.push(Layer { name: format!("Layer {}", layers.len() + 1), seed, octaves: 3, ..Layer::default() });
            *selected = layers.len() - 1;
        }
        if ui.add_enabled(room && any, egui::Button::new("Duplicate")).clicked() {
            let copy = Layer {
                name: format!("{} copy", layers[*selected].name).chars().take(100).collect(),
                ..layers[*selected].clone()
            };
            *selected += 1;
            layers.insert(*selected, copy);
        }
        if ui.add_enabled(any, egui::Button::new("Remove")).clicked() {
            layers.remove(*selected);
        }
        if ui
            .add_enabled(room, egui::Button::new("Heightmap…"))
            .on_hover_text("Adds a layer from an image. You can also drop one on the window")
            .clicked()
        {
            editor.choose_file(Purpose::Import);
        }
    });
}

/// Shows only the settings that this kind of layer uses. Says whether the artist wants another image.
fn details(ui: &mut Ui, layer: &mut Layer, opened: &[Layer]) -> bool {
    let original = fields::original(opened, |_, other| other.name == layer.name);
    let (from_image, single, mut wants_file) = (layer.kind == Kind::Heightmap, layer.octaves == 1, false);
    fields::some(ui, layer, &original, |name| match name {
        "name" | "kind" | "blend" | "offset" => true,
        "enabled" | "solo" | "mask" | "image" => false,
        "roughness" => !from_image && !single,
        _ => !from_image,
    });
    if from_image {
        let (file, extension) = (Path::new(&layer.image.file), files::extension(Path::new(&layer.image.file)));
        let name = if layer.image.file.is_empty() { "Choose…".into() } else { files::name(file) };
        wants_file =
            fields::row(ui, "File", &layer.image.file, |ui, _| ui.add(egui::Button::new(name).truncate()).clicked());
        fields::some(ui, &mut layer.image, &original.image, |name| match name {
            "file" => false,
            "terrain_rgb" => extension == "png",
            "columns" => extension == "raw" || extension == "r16",
            _ => true,
        });
    }
    let by = layer.mask.by;
    fields::section(ui, "Mask", by != MaskKind::Everywhere, |ui| {
        fields::some(ui, &mut layer.mask, &original.mask, |name| match name {
            "by" => true,
            "invert" => by != MaskKind::Everywhere,
            "above" | "fade" => by == MaskKind::Height,
            _ => by == MaskKind::Noise,
        });
    });
    wants_file
}

/// Says which heightmap could not be read, and offers to find it.
pub fn missing_images(ui: &mut Ui, editor: &mut Editor) {
    let Some((layer, fault)) =
        editor.scene.picture.as_ref().and_then(|picture| picture.landscape.terrain.faults().first().cloned())
    else {
        return;
    };
    ui.colored_label(WARNING, format!("A heightmap layer is left out: {fault}"));
    if ui.button("Find the file…").clicked() {
        editor.choose_file(Purpose::Locate(layer));
    }
}

//! The controls for the rules of the selected mask. One rule is unfolded at a time.

use super::{
    histogram::Histogram,
    picture::{PictureUse, choose_picture},
    state::MaskSelection,
};
use crate::editor::{
    frame::file_dialog::FileDialog,
    widgets::{
        fields,
        number::{number, number_pair},
        range::RangeSlider,
        rows,
    },
};
use bevy_egui::egui::{self, Ui};
use std::ops::RangeInclusive;
use timberline_core::{files, math::min_max, settings::range};
use timberline_terrain::masks::{
    image::MaskImage,
    references::leads_to,
    settings::{Combine, MAX_RULES, Rule, RuleKind},
};
use timberline_world::World;

/// Each kind of rule, with its label and what it measures.
const KINDS: [(RuleKind, &str, &str); 22] = [
    (RuleKind::Height, "Height", "The height of the ground"),
    (RuleKind::Slope, "Slope", "How steep the ground is"),
    (RuleKind::Aspect, "Aspect", "The way that the slope falls, clockwise from north: 90° is east"),
    (RuleKind::Curvature, "Curvature", "Above 0 on ridges, and below 0 in hollows"),
    (RuleKind::Flow, "Flow", "How much water gathers, from 0 on watersheds to 1 in rivers"),
    (RuleKind::Moisture, "Moisture", "From 0 on dry ground to 1 on wet"),
    (RuleKind::Temperature, "Temperature", "The year's mean temperature, from the Climate in the Land tab"),
    (RuleKind::Rainfall, "Rainfall", "A year's rain, from the Climate in the Land tab"),
    (RuleKind::Sediment, "Sediment", "The depth of the sediment on the valley floors of drained land"),
    (RuleKind::Rock, "Bare rock", "Where a Rock filter has bared the rock"),
    (RuleKind::Soil, "Soil", "Where a Soil filter has laid soil"),
    (RuleKind::Talus, "Talus", "Where a Talus filter has laid scree, or a glacier its moraines"),
    (RuleKind::Snow, "Snow depth", "The depth of the snow that a Snow filter has laid"),
    (RuleKind::Ice, "Ice", "The thickness of a glacier"),
    (RuleKind::Sun, "Sun exposure", "A day's light from a sun in the south, less the shade of the land"),
    (RuleKind::Water, "Distance to water", "The distance to the sea, a lake or a river"),
    (RuleKind::Path, "Distance to a path", "The distance to a road or a trail"),
    (RuleKind::Forest, "Forest cover", "The share of the forest's cells that hold a tree"),
    (RuleKind::Noise, "Noise", "Random patches"),
    (RuleKind::Image, "Picture", "A picture that is laid on the land, in which white is 1"),
    (RuleKind::Region, "Painted region", "A region from the Place tab"),
    (RuleKind::Mask, "Another mask", "The value of another mask"),
];

pub fn kind_name(kind: RuleKind) -> &'static str {
    KINDS[kind as usize].1
}

pub struct RuleContext<'a> {
    pub selection: &'a mut MaskSelection,
    pub histogram: &'a Histogram,
    pub dialog: &'a mut FileDialog,
}

/// A rule in a few words, such as "Subtract: Slope, 25 to 90°".
fn summary(rule: &Rule, is_first: bool) -> String {
    let limits = rule.by.limits();
    let combine = if is_first { String::new() } else { format!("{:?}: ", rule.combine) };
    let measured = match rule.by {
        RuleKind::Image => files::name(rule.image.file.as_ref()),
        RuleKind::Region => rule.region.clone(),
        RuleKind::Mask => rule.mask.clone(),
        _ => {
            let [from, to] =
                [rule.from, rule.to].map(|end| (f64::from(end).clamp(limits.min, limits.max) * 100.0).round() / 100.0);
            range(from, to).unit(limits.unit).describe()
        }
    };
    format!("{combine}{}, {}{measured}", kind_name(rule.by), if rule.invert { "not " } else { "" })
}

pub fn show_all(ui: &mut Ui, world: &mut World, mut context: RuleContext) {
    let index = context.selection.mask;
    let mut rules = world.masks[index].rules.clone();
    let mut removed = None;
    for (number, rule) in rules.iter_mut().enumerate() {
        egui::Frame::group(ui.style()).inner_margin(4).show(ui, |ui| {
            ui.push_id(number, |ui| {
                let is_open = number == context.selection.rule;
                ui.horizontal(|ui| {
                    let title = egui::Button::new(summary(rule, number == 0)).selected(is_open).truncate();
                    if ui.add_sized([ui.available_width() - 28.0, 20.0], title).clicked() {
                        (context.selection.rule, context.selection.is_picking) = (number, false);
                    }
                    if ui.button("🗙").on_hover_text("Remove this rule").clicked() {
                        removed = Some(number);
                    }
                });
                if is_open {
                    show_rule(ui, rule, world, &mut context);
                }
            });
        });
    }
    if let Some(number) = removed {
        rules.remove(number);
        context.selection.rule = number.saturating_sub(1);
    }
    ui.add_enabled_ui(rules.len() < MAX_RULES, |ui| {
        ui.menu_button("Add rule", |ui| {
            for (kind, label, help) in KINDS {
                if ui.button(label).on_hover_text(help).clicked() {
                    context.selection.rule = rules.len();
                    rules.push(Rule::of(kind));
                }
            }
        });
    });
    world.masks[index].rules = rules;
}

fn show_rule(ui: &mut Ui, rule: &mut Rule, world: &World, context: &mut RuleContext) {
    rows::row(ui, "By", KINDS[rule.by as usize].2, |ui, label| {
        let mut chosen = rule.by as usize;
        let list = egui::ComboBox::from_id_salt(label.id).height(420.0);
        list.show_index(ui, &mut chosen, KINDS.len(), |index| KINDS[index].1).labelled_by(label.id);
        if chosen != rule.by as usize {
            *rule = Rule { combine: rule.combine, ..Rule::of(KINDS[chosen].0) };
        }
    });
    let usual = Rule { combine: Combine::Multiply, ..Rule::of(rule.by) };
    if context.selection.rule > 0 {
        fields::show_filtered(ui, rule, &usual, |name| name == "combine");
    }
    show_source(ui, rule, world, context);
    show_range(ui, rule, context);
    fields::show_filtered(ui, rule, &usual, |name| match name {
        "scale" => matches!(usual.by, RuleKind::Curvature | RuleKind::Noise),
        "seed" => usual.by == RuleKind::Noise,
        _ => name == "invert",
    });
}

/// Shows the choice of the picture, the region or the mask that a rule reads.
fn show_source(ui: &mut Ui, rule: &mut Rule, world: &World, context: &mut RuleContext) {
    let MaskSelection { mask, rule: number, .. } = *context.selection;
    match rule.by {
        RuleKind::Image => {
            let file = &rule.image.file;
            let name = if file.is_empty() { "Choose…".into() } else { files::name(file.as_ref()) };
            if rows::row(ui, "File", file, |ui, _| ui.add(egui::Button::new(name).truncate()).clicked()) {
                choose_picture(context.dialog, PictureUse::Rule(world.masks[mask].name.clone(), number));
            }
            fields::show_filtered(ui, &mut rule.image, &MaskImage::default(), |name| name != "file");
        }
        RuleKind::Region => {
            let names = world.terrain.regions.iter().map(|region| region.name.as_str());
            rows::name_choice(ui, "Region", "Paint a region in the Place tab", &mut rule.region, "Choose…", names);
        }
        RuleKind::Mask => {
            let names = world.masks.iter().map(|other| other.name.as_str());
            let usable = names.filter(|name| !leads_to(&world.masks, name, mask));
            rows::name_choice(ui, "Mask", "Any mask that does not read this one", &mut rule.mask, "Choose…", usable);
        }
        _ => {}
    }
}

/// The values at the two ends of the slider for a rule of this kind. `values` are those of the ground in view.
fn slider_span(kind: RuleKind, values: &[f32]) -> RangeInclusive<f32> {
    /// The ends of a slider for heights are multiples of this many metres.
    const HEIGHT_STEP: f32 = 20.0;
    match kind {
        RuleKind::Height if values.is_empty() => 0.0..=1000.0,
        RuleKind::Height => {
            let (low, high) = min_max(values);
            ((low / HEIGHT_STEP).floor() - 1.0) * HEIGHT_STEP..=((high / HEIGHT_STEP).ceil() + 1.0) * HEIGHT_STEP
        }
        RuleKind::Curvature => -40.0..=40.0,
        RuleKind::Sediment => 0.0..=20.0,
        RuleKind::Water | RuleKind::Path => 0.0..=128.0,
        _ => kind.limits().min as f32..=kind.limits().max as f32,
    }
}

fn show_range(ui: &mut Ui, rule: &mut Rule, context: &mut RuleContext) {
    let limits = rule.by.limits();
    let extremes = [limits.min as f32, limits.max as f32];
    let values = context.histogram.values_of(rule.by);
    let slider = RangeSlider { span: slider_span(rule.by, values), values, wraps: rule.by == RuleKind::Aspect };
    let before = [rule.from, rule.to].map(|end| end.clamp(extremes[0], extremes[1]));
    let mut ends = before;
    // A handle at its own end of the slider opens the range on that side.
    if let Some(moved) = slider.show(ui, &mut ends)
        && ends[moved] == [*slider.span.start(), *slider.span.end()][moved]
    {
        ends[moved] = extremes[moved];
    }
    number_pair(ui, "From, to", "The rule is half on at each end of its range", ends.each_mut(), limits);
    if ends != before {
        [rule.from, rule.to] = ends;
    }
    let widest = f64::from(slider.span.end() - slider.span.start()).max(rule.softness.into());
    let help = "The width of the fade at each end of the range.";
    number(ui, "Softness", help, &mut rule.softness, Rule::of(rule.by).softness, range(0.0, widest).unit(limits.unit));
    rows::row(ui, "", "", |ui, _| {
        let help = "Click or drag on the ground, and the range becomes that of the ground there";
        let button = egui::Button::new("Pick from the ground").selected(context.selection.is_picking);
        context.selection.is_picking ^= ui.add(button).on_hover_text(help).clicked();
    });
}

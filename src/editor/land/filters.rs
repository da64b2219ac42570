//! The stack of filters, and the settings of the selected one.

use super::reordering::Reordering;
use crate::editor::widgets::{WARNING, fields, mask_choice::mask_choice, rows};
use bevy_egui::egui::{self, Ui};
use timberline_terrain::{
    filters::settings::{Filter, FilterKind, MAX_FILTERS, RockSettings},
    masks::{
        references::{all_rules, used_by},
        settings::Mask,
    },
};

/// Each kind of filter with what it does, in the order in which they usually act.
const KINDS: [(FilterKind, &str); 7] = [
    (FilterKind::Gullies, "More gullies. With a painted mask, this is an erosion brush"),
    (FilterKind::Terraces, "More steps in the slopes"),
    (FilterKind::Rock, "Bare rock with beds and joints, on steep ground and on crests"),
    (FilterKind::Soil, "Calms gentle ground, and leaves the outcrops"),
    (FilterKind::Talus, "Cones of scree under cliffs"),
    (FilterKind::Glacier, "Ice in the high valleys"),
    (FilterKind::Snow, "Snow that fills hollows, drifts and melts"),
];

/// `heights` has a height for the snow's line and one for a glacier's snout that suit the land in view.
pub fn show(
    ui: &mut Ui,
    filters: &mut Vec<Filter>,
    masks: &mut Vec<Mask>,
    baselines: &[Filter],
    selected: &mut usize,
    heights: Option<[f32; 2]>,
) {
    let mut reordering = Reordering::<Filter>::default();
    for (index, filter) in filters.iter_mut().enumerate() {
        reordering.row(ui, index, |ui| {
            ui.add(egui::Checkbox::without_text(&mut filter.enabled))
                .on_hover_text("Whether the filter shapes the land");
            let name = egui::Button::new(format!("{}. {:?}", index + 1, filter.kind))
                .right_text(egui::RichText::new(&filter.mask).small())
                .selected(*selected == index)
                .sense(egui::Sense::click_and_drag());
            ui.add_sized([ui.available_width(), 20.0], name.truncate())
        });
    }
    reordering.finish(filters, selected);

    ui.horizontal_wrapped(|ui| {
        for (kind, help) in KINDS {
            let button = ui.add_enabled(filters.len() < MAX_FILTERS, egui::Button::new(format!("+ {kind:?}")));
            if button.on_hover_text(help).on_disabled_hover_text(format!("The limit is {MAX_FILTERS}")).clicked() {
                *selected = insert(filters, kind, heights);
            }
        }
    });
    let Some(filter) = filters.get_mut(*selected) else { return };
    let baseline = baselines.iter().find(|baseline| baseline.kind == filter.kind).cloned().unwrap_or_default();
    ui.push_id(("filter", *selected), |ui| show_settings(ui, filter, &baseline, masks));
    if ui.button("Remove filter").clicked() {
        filters.remove(*selected);
    }
}

/// Adds a filter after the last one that usually acts no later, and returns its index.
fn insert(filters: &mut Vec<Filter>, kind: FilterKind, heights: Option<[f32; 2]>) -> usize {
    let rank = |kind: FilterKind| KINDS.iter().position(|(other, _)| *other == kind);
    let index = filters.iter().rposition(|filter| rank(filter.kind) <= rank(kind)).map_or(0, |last| last + 1);
    let mut filter =
        Filter { seed: filters.iter().filter(|other| other.kind == kind).count() as u32, ..Filter::of(kind) };
    if let Some([line, snout]) = heights {
        (filter.snow.line, filter.glacier.snout) = (line, snout);
    }
    filters.insert(index, filter);
    index
}

fn show_settings(ui: &mut Ui, filter: &mut Filter, baseline: &Filter, masks: &mut Vec<Mask>) {
    fields::show_filtered(ui, filter, baseline, |name| name == "strength");
    mask_choice(ui, "Mask", "Everywhere", &mut filter.mask, masks);
    if let Some(rule) = all_rules(&used_by(masks, [filter.mask.as_str()])).find(|rule| rule.by.comes_after_filters()) {
        ui.colored_label(
            WARNING,
            format!("Filters come too early to find anything for the mask's {:?} rule.", rule.by),
        );
    }
    match filter.kind {
        FilterKind::Gullies => fields::show_all(ui, &mut filter.gullies, &baseline.gullies),
        FilterKind::Terraces => fields::show_all(ui, &mut filter.terraces, &baseline.terraces),
        FilterKind::Rock => show_rock(ui, &mut filter.rock, &baseline.rock),
        FilterKind::Soil => fields::show_all(ui, &mut filter.soil, &baseline.soil),
        FilterKind::Talus => fields::show_all(ui, &mut filter.talus, &baseline.talus),
        FilterKind::Snow => fields::show_all(ui, &mut filter.snow, &baseline.snow),
        FilterKind::Glacier => fields::show_all(ui, &mut filter.glacier, &baseline.glacier),
    }
    if filter.kind != FilterKind::Terraces {
        fields::show_filtered(ui, filter, baseline, |name| name == "seed");
    }
}

fn show_rock(ui: &mut Ui, rock: &mut RockSettings, baseline: &RockSettings) {
    const COMMON: [&str; 4] = ["slope", "crags", "ledges", "joints"];
    ui.horizontal_wrapped(|ui| {
        for (name, ready) in RockSettings::ready() {
            let ready = RockSettings { slope: rock.slope, crags: rock.crags, ..ready };
            if ui.add(egui::Button::new(name).selected(*rock == ready)).clicked() {
                *rock = ready;
            }
        }
    });
    fields::show_filtered(ui, rock, baseline, |name| COMMON.contains(&name));
    let has_columns = rock.columns > 0.0;
    rows::section(ui, "Beds and blocks", false, |ui| {
        fields::show_filtered(ui, rock, baseline, |name| {
            !COMMON.contains(&name) && (has_columns || name != "column_width")
        })
    });
}

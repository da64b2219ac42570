//! Sets a rule's range from the ground that the artist clicks on or drags over.

use super::state::{MaskSelection, TAB};
use crate::editor::{
    camera::projection::ShownView,
    document::history::Document,
    frame::{
        notice::Notice,
        parts::CurrentTab,
        tasks::Tasks,
        viewport::{HintRank, PointerStep, Viewport, pointer_steps},
    },
};
use bevy::prelude::*;
use bevy_egui::egui::{self, Response, Ui};
use glam::DVec2;
use timberline_core::math::min_max;
use timberline_terrain::{
    area::PointSubset,
    masks::settings::{Rule, RuleKind},
};

/// A rule has been measured at the points that were picked.
#[derive(Message)]
pub struct RangePicked {
    mask: String,
    rule: usize,
    values: Vec<f32>,
}

pub(super) fn pick_from_ground(
    (InMut(ui), InRef(response)): (InMut<Ui>, InRef<Response>),
    (tab, mut selection): (Res<CurrentTab>, ResMut<MaskSelection>),
    view: ShownView,
    mut viewport: ResMut<Viewport>,
    mut tasks: ResMut<Tasks>,
    mut picked: Local<Option<Vec<DVec2>>>,
) {
    selection.is_picking &= tab.is(TAB);
    let Some(projection) = selection.is_picking.then(|| view.projection(response)).flatten() else { return };
    viewport.hint(HintRank::Tool, &["Click or drag on the ground: take the rule's range from there"]);
    if response.hovered() {
        ui.ctx().set_cursor_icon(egui::CursorIcon::Crosshair);
    }
    for step in pointer_steps(ui, response) {
        match step {
            PointerStep::Press(pointer, _) => {
                *picked = Some(projection.hit(pointer).iter().map(|hit| hit.xz()).collect())
            }
            PointerStep::Move(pointer) => {
                picked.iter_mut().for_each(|points| points.extend(projection.hit(pointer).map(|hit| hit.xz())))
            }
            PointerStep::Release => {
                let (Some(points), Some(shown)) = (picked.take(), view.shown.as_deref().cloned()) else { continue };
                let Some(mask) = shown.landscape.world.masks.get(selection.mask).map(|mask| mask.name.clone()) else {
                    continue;
                };
                let rule = selection.rule;
                selection.is_picking = false;
                tasks.start(move || {
                    let values = shown.landscape.measure_rule(&mask, rule, PointSubset::from_iter(points).points());
                    Ok(RangePicked { mask, rule, values })
                });
            }
        }
    }
    projection.draw_polyline(picked.iter().flatten().copied(), (2.0, egui::Color32::WHITE));
}

/// The range in which the rule is fully on for all of `values`. Returns `None` if there are none to go by.
fn range_around(rule: &Rule, values: &[f32]) -> Option<[f32; 2]> {
    let limits = rule.by.limits();
    // The fade lies outside the values, and a single value still gets a range of some width.
    let margin = rule.softness.max(Rule::of(rule.by).softness) / 2.0;
    let rounded = |value: f32| (value * 100.0).round() / 100.0;
    if rule.by != RuleKind::Aspect {
        let (low, high) = (!values.is_empty()).then(|| min_max(values))?;
        return Some([low - margin, high + margin].map(|end| rounded(end).clamp(limits.min as f32, limits.max as f32)));
    }
    // Compass directions are measured as turns from the first one, so that a range may pass through north.
    let mut aspects = values.iter().filter(|&&aspect| aspect >= 0.0).peekable();
    let first = **aspects.peek()?;
    let (low, high) =
        min_max(&aspects.map(|aspect| (aspect - first + 180.0).rem_euclid(360.0) - 180.0).collect::<Vec<_>>());
    let is_all_round = high - low + 2.0 * margin >= 360.0;
    Some(if is_all_round {
        [0.0, 360.0]
    } else {
        [low - margin, high + margin].map(|turn| rounded((first + turn).rem_euclid(360.0)))
    })
}

pub(super) fn set_range(
    mut picked: MessageReader<RangePicked>,
    mut document: ResMut<Document>,
    mut notices: MessageWriter<Notice>,
) {
    for RangePicked { mask, rule, values } in picked.read() {
        let mask = document.world.masks.iter_mut().find(|other| other.name == *mask);
        let Some(rule) = mask.and_then(|mask| mask.rules.get_mut(*rule)) else { continue };
        match range_around(rule, values) {
            Some(ends) => [rule.from, rule.to] = ends,
            None => _ = notices.write(Notice::new("There was nothing to measure there, so the range is as it was.")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_picked_range_holds_its_values_and_may_pass_through_north() {
        assert_eq!(range_around(&Rule::of(RuleKind::Slope), &[2.0, 30.0]), Some([0.0, 34.0]));
        assert_eq!(range_around(&Rule::of(RuleKind::Aspect), &[10.0, -1.0, 350.0]), Some([335.0, 25.0]));
        assert_eq!(range_around(&Rule::of(RuleKind::Aspect), &[-1.0]), None);
    }
}

//! Measures the ground in view by the rule that is being edited, for the histogram under its range slider.

use super::state::{MaskSelection, TAB};
use crate::{
    editor::{
        camera::projection::ShownView,
        frame::{
            parts::CurrentTab,
            tasks::{Task, take_finished},
        },
    },
    streaming::{building::Backlog, camera::Camera, inputs::OpenWorld, workers::Waker},
};
use bevy::prelude::*;
use bevy_egui::egui::{self, Response, Ui};
use std::sync::Arc;
use timberline_terrain::{area::PointSubset, masks::settings::RuleKind};
use timberline_world::World;

/// The ground is measured under this many columns and rows of points in the viewport.
const PROBES: [u16; 2] = [28, 20];

/// The world, the camera, and the indices of a mask and of its rule.
type Measured = (Arc<World>, Camera, [usize; 2]);

#[derive(Resource, Default)]
pub struct Histogram {
    measured: Option<Measured>,
    task: Option<Task<(RuleKind, Vec<f32>)>>,
    values: Option<(RuleKind, Vec<f32>)>,
}

impl Histogram {
    /// The latest values, if a rule of this kind measured them.
    pub fn values_of(&self, kind: RuleKind) -> &[f32] {
        self.values.as_ref().filter(|(measured, _)| *measured == kind).map_or(&[], |(_, values)| values)
    }
}

/// Starts a new measurement when the world, the camera or the rule has changed, and all has come to rest.
pub(super) fn measure_view(
    (InMut(ui), InRef(viewport)): (InMut<Ui>, InRef<Response>),
    (tab, selection): (Res<CurrentTab>, Res<MaskSelection>),
    (newest, backlog): (Res<OpenWorld>, Res<Backlog>),
    view: ShownView,
    waker: Res<Waker>,
    mut histogram: ResMut<Histogram>,
) {
    if let Some(Ok(values)) = take_finished(&mut histogram.task) {
        histogram.values = Some(values);
        ui.ctx().request_repaint();
    }
    let wanted = (newest.0.clone(), **view.camera, [selection.mask, selection.rule]);
    let is_at_rest = backlog.is_empty() && histogram.task.is_none() && !ui.input(|input| input.pointer.any_down());
    if !tab.is(TAB) || !is_at_rest || histogram.measured.as_ref() == Some(&wanted) {
        return;
    }
    let (Some(projection), Some(shown)) = (view.projection(viewport), view.shown.as_deref().cloned()) else { return };
    let Some(mask) = newest.0.masks.get(selection.mask).filter(|_| shown.landscape.world.masks == newest.0.masks)
    else {
        return;
    };
    let Some(kind) = mask.rules.get(selection.rule).map(|rule| rule.by) else { return };

    let probe = |index: u16| {
        let cell = egui::vec2((index % PROBES[0]).into(), (index / PROBES[0]).into()) + egui::Vec2::splat(0.5);
        viewport.rect.lerp_inside(cell / egui::Vec2::from(PROBES.map(f32::from)))
    };
    let hits = (0..PROBES[0] * PROBES[1]).filter_map(|index| projection.hit(probe(index)));
    let points: PointSubset = hits.filter(|hit| hit.y > projection.sea_level.into()).map(|hit| hit.xz()).collect();
    let (name, rule) = (mask.name.clone(), selection.rule);
    histogram.task = Some(Task::start(&waker, move || {
        let mut values = shown.landscape.measure_rule(&name, rule, points.points());
        // Level ground has no aspect.
        values.retain(|&value| kind != RuleKind::Aspect || value >= 0.0);
        Ok((kind, values))
    }));
    histogram.measured = Some(wanted);
}

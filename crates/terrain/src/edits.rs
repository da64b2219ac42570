//! Finds the ground that an edit of strokes, landforms, paths or regions changes, without sampling it.

use crate::{
    area::Area,
    buckets::AreaIndex,
    earthworks::WorkPlan,
    erosion::GullyCarver,
    landforms::{outline::FormOutline, settings::Landform},
    paths::{
        line::Span,
        ridge::PathRidge,
        settings::{GroundPath, PathKind},
    },
    regions::Region,
    shape::Shape,
    strokes::{Brushwork, Stroke, Tool, smooth::Blurred},
};
use std::sync::Arc;

/// What is left of two lists without the start and the end that they share.
fn unshared<'a, T: PartialEq>(before: &'a [T], after: &'a [T]) -> impl Iterator<Item = &'a T> {
    let start = before.iter().zip(after).take_while(|(a, b)| a == b).count();
    let [before, after] = [&before[start..], &after[start..]];
    let end = before.iter().rev().zip(after.iter().rev()).take_while(|(a, b)| a == b).count();
    before[..before.len() - end].iter().chain(&after[..after.len() - end])
}

fn areas_of_form(form: &Landform) -> Vec<Area> {
    if form.kind.is_level() { WorkPlan::Form(form).areas() } else { vec![FormOutline::of(form).area(0.0)] }
}

fn areas_of_path(path: &GroundPath) -> Vec<Area> {
    let reach = f64::from(PathRidge::REACH * path.half_width());
    match path.kind {
        PathKind::Ridge | PathKind::Tunnel => Span::all(path).iter().map(|span| span.area().grown(reach)).collect(),
        _ => WorkPlan::Path(path).areas(),
    }
}

fn areas_of_regions(before: &[Region], after: &[Region]) -> Vec<Area> {
    let bare = |region: &Region| Region { discs: Vec::new(), ..region.clone() };
    match unshared(before, after).collect::<Vec<_>>()[..] {
        [old, new] if before.len() == after.len() && bare(old) == bare(new) => {
            vec![unshared(&old.discs, &new.discs).map(|disc| new.area_of_disc(disc)).fold(Area::NOWHERE, Area::union)]
        }
        ref changed => changed.iter().map(|region| region.area()).collect(),
    }
}

/// Both shapes must have the same [settings](Shape::has_settings_of). Where water finds a new way is not counted.
pub fn changed_areas([before, after]: [&Shape; 2], [old_strokes, strokes]: [&Brushwork; 2]) -> Vec<Area> {
    let mut areas = vec![old_strokes.difference(strokes)];
    areas.extend(unshared(&before.landforms, &after.landforms).flat_map(areas_of_form));
    areas.extend(unshared(&before.paths, &after.paths).flat_map(areas_of_path));
    areas.extend(areas_of_regions(&before.regions, &after.regions));
    areas.retain(|area| !area.is_nowhere());

    let [early, late] = [strokes.early_strokes(), strokes.late_strokes()];
    let has_uplift = before.has_uplift_of(after) && old_strokes.early_strokes() == early;
    if !has_uplift {
        spread_by_smoothing(&mut areas, early.as_slice());
        let steering = GullyCarver::new(&after.erosion, 0).map_or(0.0, |eroder| eroder.guide_step());
        areas.iter_mut().for_each(|area| *area = area.grown(steering.into()));
    }
    if !has_uplift || !before.has_uplands_of(after, false) {
        spread_by_smoothing(&mut areas, late.as_slice());
    }

    // Work on changed ground is surveyed again, and may change all along its length.
    let edited: AreaIndex<()> = areas.iter().map(|&area| (area, ())).collect();
    let mut resurveyed: Vec<Area> = Vec::new();
    for own in WorkPlan::all(after).map(WorkPlan::areas) {
        let is_changed =
            |area: &Area| !edited.touching(*area).is_empty() || resurveyed.iter().any(|other| other.touches(area));
        if own.iter().any(is_changed) {
            resurveyed.extend(own);
        }
    }
    areas.extend(resurveyed);
    areas
}

/// A Smooth stroke carries a change in the land beside it over all its own area.
fn spread_by_smoothing(areas: &mut Vec<Area>, strokes: &[Arc<Stroke>]) {
    let changed = areas.iter().copied().fold(Area::NOWHERE, Area::union);
    let mut spread = Area::NOWHERE;
    for stroke in strokes.iter().filter(|stroke| stroke.tool == Tool::Smooth) {
        if stroke.area().grown(Blurred::reach(stroke)).touches(&changed.union(spread)) {
            spread = spread.union(stroke.area());
        }
    }
    areas.extend((!spread.is_nowhere()).then_some(spread));
}

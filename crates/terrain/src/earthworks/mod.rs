//! Earthworks: placed lakes, drawn rivers, pads and roads. They are the last things to shape the ground, in that order.
//!
//! Each work is surveyed before it is applied: it takes its levels from the land as the earlier works left it. The
//! survey runs once, when a point near the work is first sampled, so distant works cost nothing.

mod banks;
pub mod bridge;
mod lake;
mod overpass;
mod pad;
pub mod paving;
mod pile;
mod river;
pub mod road;
mod site;
pub mod stage;
#[cfg(test)]
mod tests;
mod water_colours;

use self::{
    bridge::BridgePiece, lake::PlacedLake, pad::Pad, pile::Cover, river::DrawnRiver, road::Road, site::SurveySite,
};
use crate::{
    area::{Area, PointSubset, SamplePoints},
    drainage::{drawn::DrawnChannel, rivers::River},
    landforms::settings::{Landform, LandformKind},
    paths::{
        line::BezierSpan,
        settings::{GroundPath, PathKind},
    },
    samples::Samples,
    spatial_index::AreaIndex,
};
use glam::DVec2;
use std::collections::BTreeSet;
use timberline_core::{math::saturate, progress::StopSignal};

/// The land without any earthworks.
#[derive(Clone, Copy)]
pub struct UpstreamSampler<'a> {
    /// Samples that land. The result has the ridge and runoff channels.
    pub sample: &'a dyn Fn(SamplePoints) -> Samples,
    /// Once this signal is raised, no further work is surveyed, and the samples must be discarded.
    pub stop: &'a StopSignal,
}

/// The settings that one earthwork is made from: a landform's or a path's.
#[derive(Clone, Copy, PartialEq)]
pub enum WorkSettings<'a> {
    Landform(&'a Landform),
    Path(&'a GroundPath),
}

impl<'a> WorkSettings<'a> {
    /// The earthworks among `landforms` and `paths`, in the order that they are applied.
    pub fn all(landforms: &'a [Landform], paths: &'a [GroundPath]) -> impl Iterator<Item = Self> {
        let landforms_of = |kind| landforms.iter().filter(move |landform| landform.kind == kind).map(Self::Landform);
        let paths = |wanted: fn(PathKind) -> bool| paths.iter().filter(move |path| wanted(path.kind)).map(Self::Path);
        let water = landforms_of(LandformKind::Lake).chain(paths(|kind| kind == PathKind::River));
        water.chain(landforms_of(LandformKind::Pad)).chain(paths(PathKind::is_paved))
    }

    /// Rectangles that contain all the ground that the work reads or changes.
    pub fn areas(self) -> Vec<Area> {
        match self {
            Self::Path(path) => BezierSpan::close_areas(path, path.half_width() + banks::REACH),
            Self::Landform(_) => self.loose_areas(),
        }
    }

    /// Like [`WorkSettings::areas`], but with one rectangle for each span of a path, however long.
    fn loose_areas(self) -> Vec<Area> {
        match self {
            Self::Landform(landform) if landform.kind == LandformKind::Lake => vec![PlacedLake::area(landform)],
            Self::Landform(landform) => vec![Pad::area(landform)],
            Self::Path(path) => BezierSpan::areas(path, path.half_width() + banks::REACH),
        }
    }
}

/// One earthwork, prepared for sampling.
enum Work {
    Lake(PlacedLake),
    River(DrawnRiver),
    Pad(Pad),
    Road(Road),
}

impl Work {
    fn new(settings: WorkSettings, islands: &[Landform]) -> Self {
        match settings {
            WorkSettings::Landform(landform) if landform.kind == LandformKind::Lake => {
                Self::Lake(PlacedLake::new(landform, islands))
            }
            WorkSettings::Landform(landform) => Self::Pad(Pad::new(landform)),
            WorkSettings::Path(path) if path.kind == PathKind::River => Self::River(DrawnRiver::new(path)),
            WorkSettings::Path(path) => Self::Road(Road::new(path)),
        }
    }

    fn is_surveyed(&self) -> bool {
        match self {
            Self::Lake(lake) => lake.survey.get().is_some(),
            Self::River(river) => river.survey.get().is_some(),
            Self::Pad(pad) => pad.survey.get().is_some(),
            Self::Road(road) => road.survey.get().is_some(),
        }
    }

    /// Finds the work's levels from `site`, unless that is already done.
    fn survey(&self, site: &SurveySite) {
        match self {
            Self::Lake(lake) => _ = lake.survey.get_or_init(|| lake.survey_site(site)),
            Self::River(river) => _ = river.survey.get_or_init(|| river.survey_site(site)),
            Self::Pad(pad) => _ = pad.survey.get_or_init(|| pad.survey_site(site)),
            Self::Road(road) => _ = road.survey.get_or_init(|| road.survey_site(site)),
        }
    }

    /// The ground that the work hides from later surveys, if it is a surveyed lake or pad.
    fn cover(&self) -> Option<Cover<'_>> {
        match self {
            Self::Lake(lake) => lake.cover(),
            Self::Pad(pad) => pad.cover(),
            Self::River(_) | Self::Road(_) => None,
        }
    }

    /// Applies the work to `land`. A work that is not yet surveyed does nothing.
    fn apply(&self, points: SamplePoints, land: &mut Samples) {
        match self {
            Self::Lake(lake) => lake.apply(points, land),
            Self::River(river) => river.apply(points, land),
            Self::Pad(pad) => pad.apply(points, land),
            Self::Road(road) => road.apply(points, land),
        }
    }
}

/// All of a world's earthworks, with a spatial index over them.
#[derive(Default)]
pub struct Earthworks {
    /// Each work with the rectangles that it covers, in the order that they are applied.
    works: Vec<(Work, Vec<Area>)>,
    /// Maps each of those rectangles to its work's index in `works`.
    by_area: AreaIndex<usize>,
    /// The same for the works' loose rectangles. Height bounds use these, since the range of an exported heightmap
    /// follows from the bounds and must stay what it was.
    by_loose_area: AreaIndex<usize>,
    sea_level: f32,
}

/// The indices of the works whose rectangles in `index` overlap `area`, in ascending order.
fn works_in(index: &AreaIndex<usize>, area: Area) -> Vec<usize> {
    let touching = if area.is_nowhere() { Vec::new() } else { index.intersecting(area) };
    let mut indices: Vec<_> = touching.into_iter().map(|(_, index)| *index).collect();
    indices.dedup();
    indices
}

/// Samples the land at the points with those of `works` applied that show at each. The result has the heights and the
/// runoff.
fn apply_visible(works: &[&Work], xs: &[f64], zs: &[f64], upstream: UpstreamSampler) -> Samples {
    let first = pile::first_visible(works.iter().map(|work| work.cover()), SamplePoints::Points { xs, zs });
    // In this order, the points that a work shows at are always the first ones of the list.
    let mut order: Vec<_> = (0..first.len()).collect();
    order.sort_by_key(|&index| first[index]);
    let mut sorted = PointSubset::default();
    order.iter().for_each(|&index| sorted.push(index, DVec2::new(xs[index], zs[index])));

    let mut land = (upstream.sample)(sorted.points());
    for (position, work) in works.iter().enumerate().skip(first[order[0]]) {
        let count = order.partition_point(|&index| first[index] <= position);
        work.apply(SamplePoints::Points { xs: &sorted.xs[..count], zs: &sorted.zs[..count] }, &mut land);
    }
    let mut unsorted = Samples { heights: land.heights.clone(), runoff: land.runoff.clone(), ..Samples::default() };
    sorted.scatter(&land.heights, &mut unsorted.heights);
    sorted.scatter(&land.runoff, &mut unsorted.runoff);
    unsorted
}

impl Earthworks {
    fn new<'a>(all_settings: impl Iterator<Item = WorkSettings<'a>>, islands: &[Landform], sea_level: f32) -> Self {
        let all_settings: Vec<_> = all_settings.collect();
        let works: Vec<_> = all_settings.iter().map(|&work| (Work::new(work, islands), work.areas())).collect();
        let with_index = |(index, areas): (usize, Vec<Area>)| areas.into_iter().map(move |area| (area, index));
        Self {
            by_area: works.iter().map(|(_, areas)| areas.clone()).enumerate().flat_map(with_index).collect(),
            by_loose_area: all_settings
                .iter()
                .map(|work| work.loose_areas())
                .enumerate()
                .flat_map(with_index)
                .collect(),
            works,
            sea_level,
        }
    }

    /// The indices of the works that may affect `points`, in ascending order.
    fn near(&self, points: SamplePoints) -> Vec<usize> {
        if self.works.is_empty() { Vec::new() } else { self.touching(points.area()) }
    }

    /// The indices of the works that may affect `area`, in ascending order.
    fn touching(&self, area: Area) -> Vec<usize> {
        works_in(&self.by_area, area)
    }

    /// Whether any work may lie within `margin` metres of `points`.
    fn any_near(&self, points: SamplePoints, margin: f64) -> bool {
        !self.by_area.near(points, margin).is_empty()
    }

    /// Whether a placed lake or a drawn river may affect `points`.
    fn has_water_near(&self, points: SamplePoints) -> bool {
        self.near(points).into_iter().any(|index| matches!(self.works[index].0, Work::Lake(_) | Work::River(_)))
    }

    /// Surveys one work, after every earlier work that overlaps it. Those depend on earlier works in turn.
    fn survey(&self, index: usize, upstream: UpstreamSampler) {
        if self.works[index].0.is_surveyed() {
            return;
        }
        let mut needed = BTreeSet::from([index]);
        let mut pending = vec![index];
        while let Some(next) = pending.pop().filter(|_| !upstream.stop.is_raised()) {
            let overlapping = self.works[next].1.iter().flat_map(|&area| self.touching(area));
            let earlier = overlapping.filter(|&other| other < next && !self.works[other].0.is_surveyed());
            pending.extend(earlier.filter(|&other| needed.insert(other)));
        }
        for next in needed.into_iter().take_while(|_| !upstream.stop.is_raised()) {
            self.works[next].0.survey(&SurveySite {
                sample: &|points| self.sample_before(next, points, upstream),
                is_built_on: &|points| self.is_built_on_before(next, points),
                is_in_junction: &|points| self.is_in_junction(next, points),
                sea_level: self.sea_level,
            });
        }
    }

    /// The works before the one at `index` that may affect `points`.
    fn works_before(&self, index: usize, points: SamplePoints) -> impl Iterator<Item = &Work> + use<'_> {
        self.near(points).into_iter().take_while(move |&other| other < index).map(|other| &self.works[other].0)
    }

    /// Samples the land as the works before the one at `index` leave it. A long path is taken a stretch at a time, so
    /// that each stretch meets only the works that are near it.
    fn sample_before(&self, index: usize, points: SamplePoints, upstream: UpstreamSampler) -> Samples {
        let mut land = Samples::default();
        points.in_batches(|_, xs, zs| {
            let works: Vec<_> = self.works_before(index, SamplePoints::Points { xs, zs }).collect();
            let stretch = apply_visible(&works, xs, zs, upstream);
            land.heights.extend(stretch.heights);
            land.runoff.extend(stretch.runoff);
        });
        land
    }

    /// Whether each point lies on a pad or a road that comes before the work at `index`.
    fn is_built_on_before(&self, index: usize, points: SamplePoints) -> Vec<bool> {
        let mut distances = vec![f32::MAX; points.count()];
        let mut is_paved = vec![false; points.count()];
        points.in_batches(|range, xs, zs| {
            let points = SamplePoints::Points { xs, zs };
            for work in self.works_before(index, points) {
                match work {
                    Work::Pad(pad) => pad.min_distances(points, &mut distances[range.clone()]),
                    Work::Road(road) => road.mark_paved(points, &mut is_paved[range.clone()]),
                    _ => {}
                }
            }
        });
        distances.into_iter().zip(is_paved).map(|(to_pad, is_paved)| to_pad < 0.0 || is_paved).collect()
    }

    /// Whether each point of the road at `index` lies in a junction with another road. The later of two roads decides
    /// whether they make one. Only its plan is read, so an earlier road can be surveyed first.
    fn is_in_junction(&self, index: usize, points: SamplePoints) -> Vec<bool> {
        let mut is_near = vec![false; points.count()];
        let Work::Road(road) = &self.works[index].0 else { return is_near };
        points.in_batches(|range, xs, zs| {
            let points = SamplePoints::Points { xs, zs };
            for other_index in self.near(points).into_iter().filter(|&other| other != index) {
                let Work::Road(other) = &self.works[other_index].0 else { continue };
                let later = if other_index > index { other } else { road };
                if later.settings.junctions {
                    other.mark_junction(road, points, &mut is_near[range.clone()]);
                }
            }
        });
        is_near
    }

    /// Applies each work near `points` to `land`, and surveys it first if necessary.
    fn apply(&self, points: SamplePoints, land: &mut Samples, upstream: UpstreamSampler) {
        for index in self.near(points) {
            self.survey(index, upstream);
            self.works[index].0.apply(points, land);
        }
    }

    /// How strongly roads and pads keep trees off each point, from 0 to 1. Returns `None` if no road or pad is near.
    pub fn tree_clearance(&self, points: SamplePoints) -> Option<Vec<f32>> {
        /// The forest returns over this many metres beyond a pad's edge or a road's verge.
        const FADE_DISTANCE: f32 = 2.0;
        let mut distances = None;
        for index in self.near(points) {
            let far = || vec![f32::MAX; points.count()];
            match &self.works[index].0 {
                Work::Pad(pad) => pad.min_distances(points, distances.get_or_insert_with(far)),
                Work::Road(road) => road.min_distances(points, distances.get_or_insert_with(far)),
                _ => {}
            }
        }
        Some(distances?.into_iter().map(|distance| saturate(1.0 - distance / FADE_DISTANCE)).collect())
    }

    /// The roads and trails that may pass through `area`.
    pub fn roads_in(&self, area: Area) -> impl Iterator<Item = &Road> {
        self.touching(area).into_iter().filter_map(|index| match &self.works[index].0 {
            Work::Road(road) => Some(road),
            _ => None,
        })
    }

    /// The pieces of the bridges in `area`.
    pub fn bridges_in(&self, area: Area, upstream: UpstreamSampler) -> Vec<BridgePiece> {
        let mut pieces = Vec::new();
        for index in self.touching(area) {
            if let Work::Road(road) = &self.works[index].0
                && road.settings.builds_bridges()
            {
                self.survey(index, upstream);
                pieces.extend(road.bridge_pieces(area));
            }
        }
        pieces
    }

    /// Calls `visit` with each drawn river that may pass through `area`.
    pub fn each_river(&self, area: Area, upstream: UpstreamSampler, mut visit: impl FnMut(&River)) {
        for index in self.touching(area) {
            if let Work::River(drawn) = &self.works[index].0 {
                self.survey(index, upstream);
                drawn.river().into_iter().for_each(&mut visit);
            }
        }
    }

    /// A copy of a natural river whose water levels match the placed lakes that it passes. Returns `None` if no placed
    /// lake is near it.
    pub fn river_through_lakes(&self, river: &River, upstream: UpstreamSampler) -> Option<River> {
        let mut points = None;
        for index in self.touching(river.area) {
            if let Work::Lake(lake) = &self.works[index].0 {
                self.survey(index, upstream);
                lake.adjust_river_levels(points.get_or_insert_with(|| river.points.clone()));
            }
        }
        points.map(River::from_points)
    }

    /// The centre line of a road, a trail or a drawn river. Each entry is a point, the height of the surface there, and
    /// the half width. Returns `None` if `path` is not one of these earthworks.
    pub fn centre_line(&self, path: &GroundPath, upstream: UpstreamSampler) -> Option<Vec<(DVec2, f32, f32)>> {
        let first = Area::bounding([BezierSpan::all(path).first()?.at(0.0)]);
        self.touching(first).into_iter().find_map(|index| match &self.works[index].0 {
            Work::Road(road) if road.settings == *path => {
                self.survey(index, upstream);
                let levels = road.line()?.points.iter().zip(&road.survey.get()?.levels);
                Some(levels.map(|(&point, &level)| (point, level, path.half_width())).collect())
            }
            Work::River(drawn) if drawn.settings == *path => {
                self.survey(index, upstream);
                Some(
                    drawn.river()?.points.iter().map(|point| (point.position, point.level, point.half_width)).collect(),
                )
            }
            _ => None,
        })
    }

    /// A rectangle around `region` and all the ground that the works in it may take their levels from.
    pub fn surveyed_area(&self, region: Area) -> Area {
        let all = self.by_loose_area.all().iter().map(|(area, _)| *area);
        if works_in(&self.by_loose_area, region).is_empty() { region } else { all.fold(region, Area::union) }
    }

    /// The height bounds of `region` after the earthworks, given the upstream bounds of [`Self::surveyed_area`].
    pub fn bounds(&self, region: Area, (mut low, mut high): (f32, f32)) -> (f32, f32) {
        /// The most that a surveyed level differs from the ground or the water that it was taken from, in metres.
        const MAX_SURVEY_OFFSET: f32 = 2.0;
        let indices = works_in(&self.by_loose_area, region);
        if indices.is_empty() {
            return (low, high);
        }
        high = high.max(self.sea_level);
        let mut depth = DrawnChannel::DEPTH;
        let mut rise = 0.0_f32;
        for (work, _) in &self.works {
            let landform = match work {
                Work::Lake(lake) => {
                    depth = depth.max(lake.settings.height);
                    rise = rise.max(lake.max_island_height());
                    &lake.settings
                }
                Work::Pad(pad) => &pad.settings,
                _ => continue,
            };
            if !landform.follows_ground {
                (low, high) = (low.min(landform.level), high.max(landform.level));
            }
        }
        let margin = MAX_SURVEY_OFFSET * (indices.len() + 1) as f32;
        (low - depth - margin, high + rise + margin)
    }
}

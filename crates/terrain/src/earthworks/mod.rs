//! The last word on the ground: placed lakes, drawn rivers, pads and roads, in that order.
//!
//! Each takes its levels from the land as those before it left it. It is surveyed once, when first a place near it is
//! asked for, so work that lies elsewhere costs nothing.

mod banks;
mod lake;
mod pad;
pub mod paving;
mod river;
pub mod road;
mod site;
pub mod stage;
#[cfg(test)]
mod tests;

use self::{lake::PlacedLake, pad::Pad, river::DrawnRiver, road::Road, site::Site};
use crate::{
    area::{Area, SamplePoints},
    buckets::AreaIndex,
    drainage::{drawn::DrawnChannel, rivers::River},
    landforms::settings::{Landform, LandformKind},
    paths::{
        line::Span,
        settings::{GroundPath, PathKind},
    },
    samples::Samples,
};
use glam::DVec2;

/// The land without any earthworks, with a runoff for each place.
pub type Unworked<'a> = &'a dyn Fn(SamplePoints) -> Samples;

/// The landform or the path that a piece of work is made from.
#[derive(Clone, Copy, PartialEq)]
pub enum WorkPlan<'a> {
    Form(&'a Landform),
    Path(&'a GroundPath),
}

impl<'a> WorkPlan<'a> {
    /// In the order that they are done.
    pub fn all(landforms: &'a [Landform], paths: &'a [GroundPath]) -> impl Iterator<Item = Self> {
        let forms = |kind| landforms.iter().filter(move |form| form.kind == kind).map(Self::Form);
        let paths = |wanted: fn(PathKind) -> bool| paths.iter().filter(move |path| wanted(path.kind)).map(Self::Path);
        let water = forms(LandformKind::Lake).chain(paths(|kind| kind == PathKind::River));
        water.chain(forms(LandformKind::Pad)).chain(paths(PathKind::is_paved))
    }

    /// It neither reads nor changes anything outside these.
    pub fn areas(self) -> Vec<Area> {
        match self {
            Self::Form(form) if form.kind == LandformKind::Lake => vec![PlacedLake::area(form)],
            Self::Form(form) => vec![Pad::area(form)],
            Self::Path(path) => Span::areas(path, path.half_width() + banks::REACH),
        }
    }
}

enum Work {
    Lake(PlacedLake),
    River(DrawnRiver),
    Pad(Pad),
    Road(Road),
}

impl Work {
    fn new(plan: WorkPlan, islands: &[Landform]) -> Self {
        match plan {
            WorkPlan::Form(form) if form.kind == LandformKind::Lake => Self::Lake(PlacedLake::new(form, islands)),
            WorkPlan::Form(form) => Self::Pad(Pad::new(form)),
            WorkPlan::Path(path) if path.kind == PathKind::River => Self::River(DrawnRiver::new(path)),
            WorkPlan::Path(path) => Self::Road(Road::new(path)),
        }
    }

    fn is_surveyed(&self) -> bool {
        match self {
            Self::Lake(lake) => lake.survey.get().is_some(),
            Self::River(river) => river.survey.get().is_some(),
            Self::Pad(pad) => pad.survey.get().is_some(),
            Self::Road(road) => road.levels.get().is_some(),
        }
    }

    fn survey(&self, site: &Site) {
        match self {
            Self::Lake(lake) => _ = lake.survey.get_or_init(|| lake.surveyed(site)),
            Self::River(river) => _ = river.survey.get_or_init(|| river.surveyed(site)),
            Self::Pad(pad) => _ = pad.survey.get_or_init(|| pad.surveyed(site)),
            Self::Road(road) => _ = road.levels.get_or_init(|| road.surveyed(site)),
        }
    }

    /// Does nothing until it is surveyed.
    fn shape(&self, places: SamplePoints, land: &mut Samples) {
        match self {
            Self::Lake(lake) => lake.shape(places, land),
            Self::River(river) => river.shape(places, land),
            Self::Pad(pad) => pad.shape(places, land),
            Self::Road(road) => road.shape(places, land),
        }
    }
}

#[derive(Default)]
pub struct Earthworks {
    works: Vec<(Work, Vec<Area>)>,
    /// The number of the work that each area belongs to.
    numbers: AreaIndex<usize>,
    sea_level: f32,
}

impl Earthworks {
    fn new<'a>(plans: impl Iterator<Item = WorkPlan<'a>>, islands: &[Landform], sea_level: f32) -> Self {
        let works: Vec<_> = plans.map(|plan| (Work::new(plan, islands), plan.areas())).collect();
        let numbered =
            works.iter().enumerate().flat_map(|(number, (_, areas))| areas.iter().map(move |&area| (area, number)));
        Self { numbers: numbered.collect(), works, sea_level }
    }

    /// The numbers of those that may touch `places`, in order.
    fn near(&self, places: SamplePoints) -> Vec<usize> {
        if self.works.is_empty() { Vec::new() } else { self.touching(places.area()) }
    }

    fn touching(&self, area: Area) -> Vec<usize> {
        let touching = if area.is_nowhere() { Vec::new() } else { self.numbers.touching(area) };
        let mut numbers: Vec<_> = touching.into_iter().map(|(_, number)| *number).collect();
        numbers.dedup();
        numbers
    }

    fn are_near(&self, places: SamplePoints, margin: f64) -> bool {
        !self.numbers.near(places, margin).is_empty()
    }

    pub fn have_water_near(&self, places: SamplePoints) -> bool {
        self.near(places).into_iter().any(|number| matches!(self.works[number].0, Work::Lake(_) | Work::River(_)))
    }

    /// Each needs the earlier ones that it touches, and they theirs. The chain may be long, so it is walked with a list.
    fn survey(&self, number: usize, unworked: Unworked) {
        let mut waiting = vec![number];
        while let Some(&next) = waiting.last() {
            let (work, areas) = &self.works[next];
            if work.is_surveyed() {
                waiting.pop();
                continue;
            }
            let mut earlier: Vec<_> =
                areas.iter().flat_map(|&area| self.touching(area)).filter(|&other| other < next).collect();
            earlier.sort_unstable();
            earlier.dedup();
            if let Some(&unready) = earlier.iter().find(|&&other| !self.works[other].0.is_surveyed()) {
                waiting.push(unready);
                continue;
            }
            let sample = |places: SamplePoints| {
                let mut land = unworked(places);
                earlier.iter().for_each(|&other| self.works[other].0.shape(places, &mut land));
                land
            };
            work.survey(&Site {
                sample: &sample,
                built: &|places| self.built(&earlier, places),
                sea_level: self.sea_level,
            });
        }
    }

    fn built(&self, numbers: &[usize], places: SamplePoints) -> Vec<bool> {
        let mut gaps = vec![f32::MAX; places.count()];
        for &number in numbers {
            match &self.works[number].0 {
                Work::Pad(pad) => pad.measure_gaps(places, &mut gaps),
                Work::Road(road) => road.measure_gaps(places, 0.0, &mut gaps),
                _ => {}
            }
        }
        gaps.into_iter().map(|gap| gap < 0.0).collect()
    }

    /// Shapes each work that is near `places` into `land`.
    fn shape(&self, places: SamplePoints, land: &mut Samples, unworked: Unworked) {
        for number in self.near(places) {
            self.survey(number, unworked);
            self.works[number].0.shape(places, land);
        }
    }

    /// From 0 to 1 at each place: how surely a road or a pad keeps trees off it. None if there is neither.
    pub fn clearing(&self, places: SamplePoints) -> Option<Vec<f32>> {
        /// Trees come back over this many metres.
        const FADE: f32 = 2.0;
        let mut gaps = None;
        for number in self.near(places) {
            let far = || vec![f32::MAX; places.count()];
            match &self.works[number].0 {
                Work::Pad(pad) => pad.measure_gaps(places, gaps.get_or_insert_with(far)),
                Work::Road(road) => road.measure_gaps(places, road.verge(), gaps.get_or_insert_with(far)),
                _ => {}
            }
        }
        Some(gaps?.into_iter().map(|gap| timberline_core::math::saturate(1.0 - gap / FADE)).collect())
    }

    /// The roads and trails that may pass through `area`.
    pub fn roads_in(&self, area: Area) -> impl Iterator<Item = &Road> {
        self.touching(area).into_iter().filter_map(|number| match &self.works[number].0 {
            Work::Road(road) => Some(road),
            _ => None,
        })
    }

    /// Calls `visit` with each drawn river that may pass through `area`.
    pub fn each_river(&self, area: Area, unworked: Unworked, mut visit: impl FnMut(&River)) {
        for number in self.touching(area) {
            if let Work::River(drawn) = &self.works[number].0 {
                self.survey(number, unworked);
                drawn.river().into_iter().for_each(&mut visit);
            }
        }
    }

    /// A natural river as the placed lakes leave it, if it meets one.
    pub fn led_through_lakes(&self, river: &River, unworked: Unworked) -> Option<River> {
        let mut points = None;
        for number in self.touching(river.area) {
            if let Work::Lake(lake) = &self.works[number].0 {
                self.survey(number, unworked);
                lake.lead_through(points.get_or_insert_with(|| river.points.clone()));
            }
        }
        points.map(|points| River { points, ..*river })
    }

    /// The points of a road or a river of the world's, each with the height of its surface.
    pub fn course(&self, path: &GroundPath, unworked: Unworked) -> Option<Vec<(DVec2, f32, f32)>> {
        let first = Span::all(path).first()?.area();
        self.touching(first).into_iter().find_map(|number| match &self.works[number].0 {
            Work::Road(road) if road.settings == *path => {
                self.survey(number, unworked);
                let levels = road.line()?.points.iter().zip(road.levels.get()?);
                Some(levels.map(|(&point, &level)| (point, level, path.half_width())).collect())
            }
            Work::River(drawn) if drawn.settings == *path => {
                self.survey(number, unworked);
                Some(
                    drawn.river()?.points.iter().map(|point| (point.position, point.level, point.half_width)).collect(),
                )
            }
            _ => None,
        })
    }

    /// All the ground whose heights the work in `region` may be surveyed on.
    pub fn surveyed_area(&self, region: Area) -> Area {
        let all = self.numbers.all().iter().map(|(area, _)| *area);
        if self.touching(region).is_empty() { region } else { all.fold(region, Area::union) }
    }

    /// Widens the bounds of the land in the [surveyed area](Self::surveyed_area) to those of the finished `region`.
    pub fn bounds(&self, region: Area, (mut low, mut high): (f32, f32)) -> (f32, f32) {
        /// No surveyed level is further from the ground or the water that it was taken from, in metres.
        const SURVEYED: f32 = 2.0;
        let numbers = self.touching(region);
        if numbers.is_empty() {
            return (low, high);
        }
        high = high.max(self.sea_level);
        let mut depth = DrawnChannel::DEPTH;
        let mut rise = 0.0_f32;
        for (work, _) in &self.works {
            let form = match work {
                Work::Lake(lake) => {
                    depth = depth.max(lake.settings.height);
                    rise = rise.max(lake.highest_island());
                    &lake.settings
                }
                Work::Pad(pad) => &pad.settings,
                _ => continue,
            };
            if !form.follows_ground {
                (low, high) = (low.min(form.level), high.max(form.level));
            }
        }
        let margin = SURVEYED * (numbers.len() + 1) as f32;
        (low - depth - margin, high + rise + margin)
    }
}

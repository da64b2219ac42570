//! The stage that shapes placed lakes, drawn rivers, pads and roads into the land.

use super::{Earthworks, UpstreamSampler, WorkSettings};
use crate::{
    area::{Area, SamplePoints},
    drainage::river_channels::RiverChannels,
    landforms::settings::{Landform, LandformKind},
    paths::settings::{GroundPath, PathKind},
    pipeline::{
        changed_area::{ChangedArea, differing_entries},
        request::{Request, WantedChannels},
        stage::{HeightBounds, InputSource, Pipeline, Stage, UpstreamBounds},
    },
    samples::Samples,
    shape::TerrainSettings,
    spatial_index::AreaIndex,
};

#[derive(PartialEq)]
pub struct EarthworksInputs {
    lakes_and_pads: Vec<Landform>,
    /// The rivers, roads and trails.
    paths: Vec<GroundPath>,
    /// The islands, since a lake raises the ones that lie in it out of its bed.
    islands: Vec<Landform>,
    sea_level: f32,
}

impl EarthworksInputs {
    /// The settings of each earthwork, in the order that they are applied.
    fn works(&self) -> impl Iterator<Item = WorkSettings<'_>> {
        WorkSettings::all(&self.lakes_and_pads, &self.paths)
    }
}

#[derive(Default)]
pub struct EarthworksStage {
    pub works: Earthworks,
    /// The land that the works take their levels from.
    upstream: Pipeline,
    has_natural_rivers: bool,
}

impl EarthworksStage {
    /// Samples the land without any earthworks, with the channels that they need.
    pub fn sample_upstream(&self, request: Request) -> Samples {
        self.upstream.sample(Request { wanted: WantedChannels::RIDGES_AND_RUNOFF, ..request })
    }
}

impl Stage for EarthworksStage {
    type Inputs = EarthworksInputs;

    fn inputs(source: &InputSource) -> Option<EarthworksInputs> {
        let TerrainSettings { shape, sea_level, .. } = source.settings;
        let landforms = |is_wanted: fn(LandformKind) -> bool| {
            let wanted = shape.landforms.iter().filter(|landform| landform.enabled && is_wanted(landform.kind));
            wanted.map(|landform| Landform { name: String::new(), ..landform.clone() }).collect()
        };
        let is_earthwork = |path: &&GroundPath| path.enabled && (path.kind == PathKind::River || path.kind.is_paved());
        Some(EarthworksInputs {
            lakes_and_pads: landforms(LandformKind::is_level),
            paths: shape.paths.iter().filter(is_earthwork).cloned().collect(),
            islands: landforms(|kind| kind == LandformKind::Island),
            sea_level,
        })
    }

    fn build(inputs: &EarthworksInputs, upstream: &Pipeline, _: Option<&Self>) -> Option<Self> {
        Some(Self {
            works: Earthworks::new(inputs.works(), &inputs.islands, inputs.sea_level),
            upstream: upstream.clone(),
            has_natural_rivers: upstream.stage::<RiverChannels>().is_some(),
        })
    }

    fn changed_area(before: &EarthworksInputs, after: &EarthworksInputs, upstream: ChangedArea) -> ChangedArea {
        let landforms = differing_entries(&before.lakes_and_pads, &after.lakes_and_pads).map(WorkSettings::Landform);
        let paths = differing_entries(&before.paths, &after.paths).map(WorkSettings::Path);
        let islands = differing_entries(&before.islands, &after.islands);
        let moved_by_sea = after.works().filter(|_| before.sea_level != after.sea_level);
        let edited = upstream
            .with(landforms.chain(paths).chain(moved_by_sea).flat_map(WorkSettings::areas))
            .with(islands.map(|island| Area::bounding([island.centre()])));
        let resurveyed = resurveyed_areas(edited.rectangles(), after);
        edited.with(resurveyed)
    }

    fn affects(&self, points: SamplePoints, margin: f64) -> bool {
        self.works.any_near(points, margin)
    }

    fn needs(&self, _: WantedChannels) -> WantedChannels {
        WantedChannels::RIDGES_AND_RUNOFF
    }

    fn apply(&self, request: Request, samples: &mut Samples) {
        let sample = &|points: SamplePoints| self.sample_upstream(request.heights_at(points));
        self.works.apply(request.points, samples, UpstreamSampler { sample, stop: request.stop });
        // The runoff channel was only working space if there is no water to report.
        if !self.has_natural_rivers && !self.works.has_water_near(request.points) {
            samples.runoff.clear();
        }
    }

    fn bounds(&self, region: Area, upstream: UpstreamBounds) -> HeightBounds {
        self.works.bounds(region, upstream(self.works.surveyed_area(region)))
    }
}

/// The areas of the works that must be surveyed again because the ground in `changed` has changed. Such a work may
/// change along its whole length, and so may the later works that overlap it.
fn resurveyed_areas(changed: &[Area], inputs: &EarthworksInputs) -> Vec<Area> {
    let mut resurveyed: Vec<Area> = Vec::new();
    if changed.is_empty() {
        return resurveyed;
    }
    let mut all_changed: AreaIndex<()> = changed.iter().map(|&area| (area, ())).collect();
    for areas in inputs.works().map(WorkSettings::areas) {
        if areas.iter().any(|&area| all_changed.intersects_any(area)) {
            areas.iter().for_each(|&area| all_changed.push(area, ()));
            resurveyed.extend(areas);
        }
    }
    resurveyed
}

//! The stage that adds the artist's mountains, hills, craters, stamps, ridges and cliffs to the land.

use super::{
    outline::LandformOutline,
    relief::{LandformRelief, VolcanoPart},
    settings::{Landform, LandformKind},
};
use crate::{
    area::{Area, SamplePoints},
    paths::{
        cliff::PathCliff,
        line::BezierSpan,
        ridge::PathRidge,
        settings::{GroundPath, PathKind},
    },
    pipeline::{
        changed_area::{ChangedArea, differing_entries},
        request::Request,
        stage::{HeightBounds, InputSource, Pipeline, Stage, UpstreamBounds},
    },
    samples::Samples,
    shape::{ImageUse, TerrainSettings},
    spatial_index::AreaIndex,
};
use timberline_core::Error;

/// The landforms and ridges of one stage. Their names are left out, so that renaming one rebuilds nothing.
#[derive(PartialEq)]
pub struct LandformInputs {
    landforms: Vec<SingleLandformInputs>,
    /// The ridges and the cliffs.
    paths: Vec<GroundPath>,
}

#[derive(PartialEq)]
struct SingleLandformInputs {
    settings: Landform,
    /// For an island: the level of the sea that it rises from.
    sea_level: Option<f32>,
    /// For a stamp: its index among the world's landforms, by which a fault in its image is reported.
    stamp_index: Option<usize>,
}

/// A landform, a ridge or a cliff, prepared for sampling.
enum Feature {
    Landform { relief: Box<LandformRelief>, sea_level: Option<f32> },
    Ridge(Box<PathRidge>),
    Cliff(Box<PathCliff>),
}

impl Feature {
    /// The most that the feature lowers the land, as a negative number, and the most that it raises it, in metres.
    fn height_change(&self) -> (f32, f32) {
        match self {
            Self::Landform { relief, .. } => relief.height_change(),
            Self::Ridge(ridge) => (0.0, ridge.max_height()),
            Self::Cliff(cliff) => (0.0, cliff.max_height()),
        }
    }
}

/// This stage is in the list twice: before erosion, where a landform gets valleys and gullies, and after it.
pub struct Landforms<const IS_BEFORE_EROSION: bool> {
    features: AreaIndex<Feature>,
    faults: Vec<(ImageUse, Error)>,
}

impl<const IS_BEFORE_EROSION: bool> Stage for Landforms<IS_BEFORE_EROSION> {
    type Inputs = LandformInputs;

    fn inputs(source: &InputSource) -> Option<LandformInputs> {
        let TerrainSettings { shape, sea_level, .. } = source.settings;
        let acts_here = |landform: &Landform| {
            // Erosion would fill a volcano's vent, so the vent is always dug afterwards.
            let has_vent_here = landform.kind == LandformKind::Volcano && !IS_BEFORE_EROSION;
            landform.enabled
                && landform.kind.adds_height()
                && (landform.before_erosion == IS_BEFORE_EROSION || has_vent_here)
        };
        let landform_inputs = |(index, landform): (usize, &Landform)| SingleLandformInputs {
            settings: Landform { name: String::new(), ..landform.clone() },
            sea_level: (landform.kind == LandformKind::Island).then_some(sea_level),
            stamp_index: (landform.kind == LandformKind::Stamp).then_some(index),
        };
        let is_path_here =
            |path: &&GroundPath| path.enabled && path.kind.adds_height() && path.before_erosion == IS_BEFORE_EROSION;
        let unnamed = |path: &GroundPath| GroundPath { name: String::new(), ..path.clone() };
        Some(LandformInputs {
            landforms: shape
                .landforms
                .iter()
                .enumerate()
                .filter(|(_, landform)| acts_here(landform))
                .map(landform_inputs)
                .collect(),
            paths: shape.paths.iter().filter(is_path_here).map(unnamed).collect(),
        })
    }

    fn build(inputs: &LandformInputs, _: &Pipeline, _: Option<&Self>) -> Option<Self> {
        let mut features = Vec::new();
        let mut faults = Vec::new();
        for &SingleLandformInputs { ref settings, sea_level, stamp_index } in &inputs.landforms {
            match LandformRelief::new(settings) {
                Ok(mut relief) => {
                    if settings.before_erosion != IS_BEFORE_EROSION {
                        relief.part = VolcanoPart::Vent;
                    }
                    features.push((relief.area(), Feature::Landform { relief: Box::new(relief), sea_level }));
                }
                Err(fault) => faults.extend(stamp_index.map(|index| (ImageUse::Stamp(index), fault))),
            }
        }
        for path in &inputs.paths {
            features.extend(match path.kind {
                PathKind::Cliff => PathCliff::new(path).map(|cliff| (cliff.area(), Feature::Cliff(Box::new(cliff)))),
                _ => PathRidge::new(path).map(|ridge| (ridge.area(), Feature::Ridge(Box::new(ridge)))),
            });
        }
        Some(Self { features: features.into_iter().collect(), faults })
    }

    fn changed_area(before: &LandformInputs, after: &LandformInputs, upstream: ChangedArea) -> ChangedArea {
        let landforms = differing_entries(&before.landforms, &after.landforms);
        let paths = differing_entries(&before.paths, &after.paths);
        upstream
            .with(landforms.map(|landform| LandformOutline::of(&landform.settings).area(0.0)))
            .with(paths.flat_map(|path| BezierSpan::areas(path, PathRidge::REACH * path.half_width())))
    }

    fn affects(&self, points: SamplePoints, margin: f64) -> bool {
        !self.features.near(points, margin).is_empty()
    }

    fn apply(&self, Request { points, simd, .. }: Request, samples: &mut Samples) {
        for (_, feature) in self.features.near(points, 0.0) {
            match feature {
                Feature::Landform { relief, sea_level } => {
                    relief.raise(simd, points, &mut samples.heights, sea_level.unwrap_or(f32::MIN));
                }
                Feature::Cliff(cliff) => cliff.raise(simd, points, &mut samples.heights),
                Feature::Ridge(ridge) => ridge.raise(simd, points, &mut samples.heights),
            }
        }
    }

    /// Widens the upstream bounds by the most that overlapping features can pile up.
    fn bounds(&self, region: Area, upstream: UpstreamBounds) -> HeightBounds {
        let (low, high) = upstream(region);
        let mut bounds = (low, high);
        for (area, feature) in self.features.all() {
            let changes = self.features.intersecting(*area).into_iter().map(|(_, other)| other.height_change());
            let (down, up) = changes.fold((0.0, 0.0), |sum, change| (sum.0 + change.0, sum.1 + change.1));
            let base = match feature {
                Feature::Landform { sea_level: Some(sea_level), .. } => high.max(*sea_level),
                _ => high,
            };
            bounds = (bounds.0.min(low + down), bounds.1.max(base + up));
        }
        bounds
    }

    fn faults(&self) -> &[(ImageUse, Error)] {
        &self.faults
    }
}

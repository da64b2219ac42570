//! A road or a trail: level across, within its grade, and with banks cut and filled.

use super::{banks::Banks, site::Site};
use crate::{
    area::{PointSubset, SamplePoints},
    paths::{
        grade::{Station, profile},
        line::CentreLine,
        settings::{GroundPath, PathKind},
    },
    samples::Samples,
};
use std::sync::OnceLock;
use timberline_core::{
    math::{ease, larger, lerp, saturate, smaller},
    portable::Portable,
};

/// It crosses water on a causeway, this many metres above it.
const FREEBOARD: f32 = 0.7;

/// The level strip is wider than the surface by this share of it, at most by the second, in metres, on each side.
const SHOULDER: f32 = 0.2;
const WIDEST_SHOULDER: f32 = 1.0;

/// The strip turns into its banks over this many metres.
const BLEND: f32 = 2.0;

/// No tree stands within this many metres of a road, or of a trail.
const VERGES: [f32; 2] = [4.0, 1.2];

pub struct Road {
    pub settings: GroundPath,
    line: OnceLock<Option<CentreLine>>,
    /// At each point of its line.
    pub(super) levels: OnceLock<Vec<f32>>,
}

impl Road {
    pub fn new(path: &GroundPath) -> Self {
        Self { settings: path.clone(), line: OnceLock::new(), levels: OnceLock::new() }
    }

    pub fn line(&self) -> Option<&CentreLine> {
        self.line.get_or_init(|| CentreLine::of(&self.settings)).as_ref()
    }

    pub fn verge(&self) -> f32 {
        VERGES[usize::from(self.settings.kind == PathKind::Trail)]
    }

    /// It meets the ground at its ends, and every pad and earlier road on its way.
    pub(super) fn surveyed(&self, site: &Site) -> Vec<f32> {
        let Some(line) = self.line() else { return Vec::new() };
        let points: PointSubset = line.points.iter().copied().collect();
        let land = (site.sample)(points.places());
        let built = (site.built)(points.places());
        let station = |index: usize| {
            let runoff = &land.runoff[index];
            let inland = if runoff.depth > -FREEBOARD { runoff.level } else { f32::MIN };
            let floor = if built[index] { f32::MIN } else { larger(inland, site.sea_level) + FREEBOARD };
            let is_end = index == 0 || index + 1 == built.len();
            Station { ground: larger(land.heights[index], floor), is_pinned: is_end || built[index], floor }
        };
        let stations: Vec<_> = (0..built.len()).map(station).collect();
        profile(&stations, &line.steps(), self.settings.grade / 100.0)
    }

    pub fn shape(&self, places: SamplePoints, land: &mut Samples) {
        let (Some(line), Some(levels)) = (self.line(), self.levels.get()) else { return };
        let strip = self.settings.half_width() + smaller(SHOULDER * self.settings.width, WIDEST_SHOULDER);
        let banks =
            Banks { line, levels, strip, slope: self.settings.bank_slope.to_radians().portable_tan(), verge: BLEND };
        for (index, demand) in banks.demands(places, &land.heights).into_iter().enumerate() {
            let ground = land.heights[index];
            let banked = ground - demand.cut(ground) + demand.fill(ground);
            let own = 1.0 - ease((demand.foot.distance - strip) / BLEND);
            let height = if own > 0.0 { lerp(demand.foot.of(levels), banked, 1.0 - own) } else { banked };
            if height == ground && own == 0.0 {
                continue;
            }
            land.regrade(index, height);
            land.ridges[index] *= (1.0 - own) * saturate(1.0 - 0.3 * (height - ground).abs());
            land.runoff[index].stones *= 1.0 - own;
            if own == 1.0 {
                land.runoff[index].depth = smaller(land.runoff[index].depth, -FREEBOARD);
            }
        }
    }

    /// Lowers each of `gaps` to that place's distance from the surface, less `verge`.
    pub fn measure_gaps(&self, places: SamplePoints, verge: f32, gaps: &mut [f32]) {
        const MEASURED: f32 = 4.0;
        let edge = self.settings.half_width() + verge;
        let feet = self.line().into_iter().flat_map(|line| line.feet(places, edge + MEASURED));
        for (gap, foot) in gaps.iter_mut().zip(feet) {
            *gap = smaller(*gap, foot.distance - edge);
        }
    }
}

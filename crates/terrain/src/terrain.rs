//! A world's land, prepared for sampling.

use crate::{
    area::{Area, PointSubset, SamplePoints},
    drainage::{river_channels::RiverChannels, rivers::River, sketch::ShownGround, valley_carving::ValleyCarving},
    earthworks::{Earthworks, UpstreamSampler, bridge::BridgePiece, stage::EarthworksStage},
    filters::{rock_face::FaceRelief, stack::FilterStack},
    masks::compiled::MaskSet,
    paths::{line::CentreLine, settings::GroundPath},
    pipeline::{
        builder::BuiltStages,
        request::{Request, WantedChannels},
        stage::{AFTER_EROSION, HeightBounds, Pipeline, Stage},
    },
    regions::RegionMasks,
    samples::Samples,
    shape::{ImageUse, TerrainSettings},
    strokes::{index::StrokeIndex, stage::Sculpting},
};
use glam::DVec2;
use std::sync::Arc;
use timberline_core::{Error, progress::StopSignal, simd::Simd};

/// A world's land, prepared for sampling. A sample depends on its position alone, never on the other points of the
/// request, so the borders of tiles match to the bit.
#[derive(Clone)]
pub struct Terrain {
    stages: Arc<BuiltStages>,
    pipeline: Pipeline,

    // These three stages also answer questions of their own.
    rivers: Option<Arc<RiverChannels>>,
    sculpting: Arc<Sculpting<AFTER_EROSION>>,
    earthworks: Arc<EarthworksStage>,

    shared: SharedParts,
    /// See [`Self::simplified`].
    smallest_feature: f32,
    simd: Simd,
    stop: StopSignal,
}

/// The parts of a [`Terrain`] that belong to no stage, and that its drafts share.
#[derive(Clone)]
struct SharedParts {
    regions: RegionMasks,
    masks: MaskSet,
    seed: u32,
    sea_level: f32,
    has_inland_water: bool,
}

impl SharedParts {
    fn new(settings: TerrainSettings, regions: RegionMasks) -> Self {
        let TerrainSettings { shape, masks, seed, sea_level, .. } = settings;
        let masks = MaskSet::new(masks, &regions, seed);
        Self { regions, masks, seed, sea_level, has_inland_water: shape.has_inland_water() }
    }
}

impl Terrain {
    pub fn new(settings: TerrainSettings) -> Self {
        let regions = RegionMasks::new(&settings.shape.regions);
        Self::from_stages(BuiltStages::new(settings, None, false), SharedParts::new(settings, regions))
    }

    /// The land after an edit. It shares every stage that the edit left alone with this land, caches included.
    ///
    /// A `preview` also reuses the old routing of water, even if it is stale. That is quick, and no river changes its
    /// course.
    pub fn edited(&self, settings: TerrainSettings, preview: bool) -> Self {
        // Another seed is another landscape, to which the old rivers are no guide.
        let preview = preview && settings.seed == self.shared.seed;
        let stages = BuiltStages::new(settings, Some(&self.stages), preview);
        let regions = self.shared.regions.edited(&settings.shape.regions);
        Self::from_stages(stages, SharedParts::new(settings, regions))
    }

    /// A copy of the land for a first, quick picture. It has valleys only where they are already solved, or where
    /// `needed` returns true.
    pub fn draft(&self, needed: impl Fn(Area) -> bool + Send + Sync + 'static) -> Self {
        match self.pipeline.stage::<ValleyCarving>() {
            Some(valleys) => self.with_stage(valleys.draft(Arc::new(needed))),
            None => self.clone(),
        }
    }

    /// A [draft](Self::draft) that is quicker still after an edit. It solves the valleys that fill `picture`, on all of
    /// Rayon's threads. Elsewhere it keeps the valleys of the land before the edit, where there are any.
    pub fn sketch(&self, needed: impl Fn(Area) -> bool + Send + Sync + 'static, picture: &[ShownGround]) -> Self {
        match self.pipeline.stage::<ValleyCarving>() {
            Some(valleys) => self.with_stage(valleys.sketch(Arc::new(needed), picture)),
            None => self.clone(),
        }
    }

    /// Solves some of the [`Self::valley_sectors`] on all of Rayon's threads, so that sampling them is quick. It
    /// gives up within milliseconds once `is_cancelled` returns true.
    pub fn solve_valleys(&self, sectors: &[Area], is_cancelled: impl Fn() -> bool + Sync) {
        if let Some(valleys) = self.pipeline.stage::<ValleyCarving>() {
            valleys.solve(sectors, &is_cancelled);
        }
    }

    /// Like [`Self::solve_valleys`], for one sector and on this thread alone.
    pub fn solve_valley_sector(&self, sector: Area, is_cancelled: impl Fn() -> bool) {
        if let Some(valleys) = self.pipeline.stage::<ValleyCarving>() {
            valleys.solve_one(sector, &is_cancelled);
        }
    }

    /// Makes the caches keep the valleys near `point` for longest. It changes no sample.
    pub fn keep_valleys_near(&self, point: DVec2) {
        if let Some(valleys) = self.pipeline.stage::<ValleyCarving>() {
            valleys.keep_near(point);
        }
    }

    /// The squares over `area` whose valleys are each solved as one piece, when a point in it is first sampled. Land
    /// without valleys has none.
    pub fn valley_sectors(&self, area: Area) -> Vec<Area> {
        self.pipeline.stage::<ValleyCarving>().map_or_else(Vec::new, |valleys| valleys.sector_areas(area))
    }

    /// A copy of the land for a picture whose samples are `spacing` metres apart. Its filters leave out what is too
    /// fine to show, and survey the land more coarsely. It is only for showing, and never for an export.
    pub fn simplified(&self, spacing: f64) -> Self {
        Self { smallest_feature: spacing as f32, ..self.clone() }
    }

    /// A copy of the land without its stack of filters. It is far quicker to sample at points that lie far apart.
    pub fn unfiltered(&self) -> Self {
        self.simplified(f64::INFINITY)
    }

    /// A copy of the land with `replacement` in place of the stage of the same type.
    pub(crate) fn with_stage(&self, replacement: impl Stage) -> Self {
        Self::from_stages(self.stages.with_stage(replacement), self.shared.clone())
    }

    fn from_stages(stages: BuiltStages, shared: SharedParts) -> Self {
        let pipeline = stages.pipeline();
        Self {
            stages: Arc::new(stages),
            rivers: pipeline.stage(),
            sculpting: pipeline.stage().unwrap_or_default(),
            earthworks: pipeline.stage().unwrap_or_default(),
            pipeline,
            shared,
            smallest_feature: 0.0,
            simd: Simd::best(),
            stop: StopSignal::default(),
        }
    }

    /// Makes the land's kernels use another instruction set.
    #[cfg(test)]
    pub(crate) fn with_simd(self, simd: Simd) -> Self {
        Self { simd, ..self }
    }

    pub(crate) fn pipeline(&self) -> &Pipeline {
        &self.pipeline
    }

    /// Makes sampling skip the brush strokes and the surveys of earthworks, which can be slow, once `stop` is raised.
    /// Samples taken after that must be discarded.
    pub fn stop_on(&mut self, stop: StopSignal) {
        self.stop = stop;
    }

    /// Whether the water was routed for earlier settings than the current ones.
    pub fn is_preview(&self) -> bool {
        self.stages.is_preview
    }

    /// Whether the land may have rivers or lakes.
    pub fn has_inland_water(&self) -> bool {
        self.shared.has_inland_water
    }

    /// Whether a filter bares rock, whose walls then have [cliffs](crate::cliffs).
    pub fn has_bare_rock(&self) -> bool {
        self.pipeline.stage::<FilterStack>().is_some_and(|stack| stack.rocks().next().is_some())
    }

    /// The relief at points of a wall, for a mesh with this `step` and for one with twice that. `filters` holds the
    /// `rock_filter` of each point's geology.
    pub(crate) fn face_reliefs(
        &self,
        points: &PointSubset,
        heights: &[f32],
        filters: &[u8],
        step: f32,
    ) -> Vec<[FaceRelief; 2]> {
        let stack = self.pipeline.stage::<FilterStack>();
        stack.map(|stack| stack.face_reliefs(self.simd, points, heights, filters, step)).unwrap_or_default()
    }

    /// The layers and stamps that were left out because their images could not be read, each with the cause.
    pub fn faults(&self) -> impl Iterator<Item = &(ImageUse, Error)> {
        self.pipeline.faults()
    }

    /// The strokes that act after erosion, which include all painting and planting.
    pub fn strokes(&self) -> &StrokeIndex {
        &self.sculpting.strokes
    }

    pub fn earthworks(&self) -> &Earthworks {
        &self.earthworks.works
    }

    pub fn regions(&self) -> &RegionMasks {
        &self.shared.regions
    }

    pub fn masks(&self) -> &MaskSet {
        &self.shared.masks
    }

    /// The height of the sea, or [`NO_SEA`](crate::NO_SEA).
    pub fn sea_level(&self) -> f32 {
        self.shared.sea_level
    }

    fn request<'a>(&'a self, points: SamplePoints<'a>, wanted: WantedChannels) -> Request<'a> {
        Request { points, wanted, smallest_feature: self.smallest_feature, simd: self.simd, stop: &self.stop }
    }

    pub fn height_at(&self, x: f64, z: f64) -> f32 {
        self.heights(SamplePoints::Points { xs: &[x], zs: &[z] })[0]
    }

    pub fn heights(&self, points: SamplePoints) -> Vec<f32> {
        self.pipeline.sample(self.request(points, WantedChannels::HEIGHTS_ONLY)).heights
    }

    /// The ground's height at each point, and the height of the river or lake over it. Where the ground is dry, the two
    /// are the same.
    pub fn heights_and_water(&self, points: SamplePoints) -> [Vec<f32>; 2] {
        let wanted = WantedChannels { runoff: self.rivers.is_some(), ..WantedChannels::HEIGHTS_ONLY };
        let samples = self.pipeline.sample(self.request(points, wanted));
        let surfaces = (0..points.count()).map(|index| samples.surface(index)).collect();
        [samples.heights, surfaces]
    }

    /// Samples every channel at each point.
    pub fn samples(&self, points: SamplePoints) -> Samples {
        let wanted = WantedChannels { ridges: true, runoff: self.rivers.is_some(), moisture: true, geology: true };
        self.pipeline.sample(self.request(points, wanted))
    }

    /// Samples the land that the earthworks take their levels from.
    pub(crate) fn before_earthworks(&self, points: SamplePoints) -> Samples {
        self.earthworks.sample_upstream(self.request(points, WantedChannels::HEIGHTS_ONLY).heights_at(points))
    }

    /// Calls `visit` with each river that may pass through `area`, in an order that does not depend on the area.
    pub fn each_river(&self, area: Area, mut visit: impl FnMut(&River)) {
        let upstream = UpstreamSampler { sample: &|points| self.before_earthworks(points), stop: &self.stop };
        if let Some(rivers) = &self.rivers {
            rivers.each_river(area, |river| {
                visit(self.earthworks().river_through_lakes(river, upstream).as_ref().unwrap_or(river));
            });
        }
        self.earthworks().each_river(area, upstream, visit);
    }

    /// The pieces of the bridges in `area`. Those of neighbouring areas join without a gap or an overlap.
    pub fn bridges_in(&self, area: Area) -> Vec<BridgePiece> {
        let upstream = UpstreamSampler { sample: &|points| self.before_earthworks(points), stop: &self.stop };
        self.earthworks().bridges_in(area, upstream)
    }

    /// The centre line of one of the world's paths, running downstream for a river. Each entry is a point, the height
    /// of the path's surface there, and its half width, all in metres.
    pub fn centre_line(&self, path: &GroundPath) -> Vec<(DVec2, f32, f32)> {
        let upstream = UpstreamSampler { sample: &|points| self.before_earthworks(points), stop: &self.stop };
        self.earthworks().centre_line(path, upstream).unwrap_or_else(|| {
            let points = CentreLine::of(path).map(|line| line.points).unwrap_or_default();
            let heights = self.heights(points.iter().copied().collect::<PointSubset>().points());
            points.into_iter().zip(heights).map(|(point, height)| (point, height, path.half_width())).collect()
        })
    }

    /// Heights that the land never leaves within `region`, found without sampling it.
    pub fn bounds(&self, region: Area) -> HeightBounds {
        self.pipeline.bounds(region)
    }
}

//! The stage that runs the artist's list of filters.
//!
//! All the filters share one survey of the land as it was before the first of them. Each then works on the heights and
//! the channels that the ones before it have left.

use super::{
    batch::{Batch, FilterInput, LandFilter},
    channels::FilterChannels,
    glacier::Glacier,
    gullies::GullyFilter,
    lattice::FINEST_STEP,
    rock::Rock,
    rock_face::{FacePoints, FaceRelief},
    settings::{Filter, FilterKind},
    snow::Snow,
    soil::Soil,
    survey::{self, Located, Survey},
    talus::Talus,
};
use crate::{
    area::{Area, BATCH_SIZE, PointSubset, SamplePoints},
    drainage::{cache::SectorCache, raster::Extent},
    geology::ice_cover,
    masks::{
        compiled::{CompiledMask, MaskSet},
        references,
        settings::{Mask, RuleKind},
    },
    noise::Noise,
    pipeline::{
        changed_area::ChangedArea,
        request::{Request, WantedChannels},
        stage::{HeightBounds, InputSource, Pipeline, Stage, UpstreamBounds},
    },
    regions::{self, Region, RegionMasks},
    samples::{Samples, wanted_part},
    shape::TerrainSettings,
};
use glam::IVec2;
use std::{any::Any, sync::Arc};
use timberline_core::{hash, simd::Simd};

/// The true land is surveyed and cached in squares of this many cells a side.
const SECTOR_CELLS: i32 = 96;
/// The most memory that the cached surveys take, in bytes.
const MEMORY_BUDGET: usize = 64 << 20;

/// A simplified land is surveyed on a lattice whose step is this many times its smallest features.
const STEP_PER_FEATURE: f32 = 2.0;
/// The most cells along a side of such a survey. A larger area gets a longer step.
const MAX_SIMPLIFIED_CELLS: f64 = 512.0;

/// The widths of the two noises that make edges ragged, in metres.
const PATCH_SIZE: f64 = 130.0;
const GRAIN_SIZE: f64 = 17.0;

#[derive(PartialEq)]
pub struct FilterInputs {
    global: GlobalInputs,
    /// The painted regions that the filters' masks read.
    regions: Vec<Region>,
}

/// The inputs whose edits change the land everywhere.
#[derive(PartialEq)]
struct GlobalInputs {
    filters: Vec<Filter>,
    masks: Vec<Mask>,
    seed: u32,
}

struct StackEntry {
    filter: Box<dyn LandFilter>,
    strength: f32,
    mask: Option<Arc<CompiledMask>>,
}

fn prepared(filter: &Filter, world_seed: u32) -> Box<dyn LandFilter> {
    let seed = hash::combine(hash::purpose(world_seed, &format!("{:?} filter", filter.kind)), filter.seed);
    match filter.kind {
        FilterKind::Gullies => Box::new(GullyFilter::new(&filter.gullies, seed)),
        FilterKind::Terraces => Box::new(filter.terraces.clone()),
        FilterKind::Rock => Box::new(Rock::new(&filter.rock, seed)),
        FilterKind::Soil => Box::new(Soil::new(&filter.soil, seed)),
        FilterKind::Talus => Box::new(Talus::new(&filter.talus, seed)),
        FilterKind::Snow => Box::new(Snow::new(&filter.snow, seed)),
        FilterKind::Glacier => Box::new(Glacier::new(&filter.glacier, seed)),
    }
}

/// How far from a point `filters` read the land, in metres.
fn reach<'a>(filters: impl Iterator<Item = &'a dyn LandFilter>) -> f64 {
    /// A spline reads this many nodes beyond a point.
    const SPLINE_NODES: usize = 2;
    (survey::margin(filters, FINEST_STEP) + SPLINE_NODES) as f64 * f64::from(FINEST_STEP)
}

pub struct FilterStack {
    entries: Vec<StackEntry>,
    upstream: Pipeline,
    /// The filters' settings and the world's seed, as far as the surveys depend on them.
    surveyed_for: (Vec<Filter>, u32),
    surveys: Arc<SectorCache<Survey>>,
    patches: Noise,
    grain: Noise,
    has_ice: bool,
}

impl Stage for FilterStack {
    type Inputs = FilterInputs;

    fn inputs(source: &InputSource) -> Option<FilterInputs> {
        let TerrainSettings { shape, masks, seed, .. } = source.settings;
        let filters: Vec<_> = shape.filters.iter().filter(|filter| filter.is_active()).cloned().collect();
        let masks = references::used_by(masks, filters.iter().map(|filter| filter.mask.as_str()));
        let is_read = |region: &&Region| {
            references::all_rules(&masks).any(|rule| rule.by == RuleKind::Region && rule.region == region.name)
        };
        let regions = shape.regions.iter().filter(is_read).map(Region::without_biome).collect();
        (!filters.is_empty()).then_some(FilterInputs { global: GlobalInputs { filters, masks, seed }, regions })
    }

    fn build(inputs: &FilterInputs, upstream: &Pipeline, previous: Option<&Self>) -> Option<Self> {
        let GlobalInputs { ref filters, ref masks, seed } = inputs.global;
        let masks = MaskSet::new(masks, &RegionMasks::new(&inputs.regions), seed);
        let entry = |filter: &Filter| StackEntry {
            filter: prepared(filter, seed),
            strength: filter.strength,
            mask: masks.named(&filter.mask),
        };
        let unlimited = |filter: &Filter| Filter { strength: 1.0, mask: String::new(), ..filter.clone() };
        let surveyed_for = (filters.iter().map(unlimited).collect(), seed);
        let kept = previous.filter(|old| old.surveyed_for == surveyed_for).map(|old| old.surveys.clone());
        Some(Self {
            entries: filters.iter().map(entry).collect(),
            upstream: upstream.clone(),
            surveyed_for,
            surveys: kept.unwrap_or_else(|| Arc::new(SectorCache::new(MEMORY_BUDGET))),
            patches: Noise::perlin(PATCH_SIZE, hash::purpose(seed, "filter patches")),
            grain: Noise::perlin(GRAIN_SIZE, hash::purpose(seed, "filter grain")),
            has_ice: filters.iter().any(|filter| filter.kind == FilterKind::Glacier),
        })
    }

    fn changed_area(before: &FilterInputs, after: &FilterInputs, upstream: ChangedArea) -> ChangedArea {
        if before.global != after.global {
            return ChangedArea::Everywhere;
        }
        let filters: Vec<_> = after.global.filters.iter().map(|filter| prepared(filter, 0)).collect();
        upstream
            .grown(reach(filters.iter().map(Box::as_ref)))
            .with(regions::changed_areas(&before.regions, &after.regions))
    }

    fn apply(&self, request: Request, samples: &mut Samples) {
        if request.smallest_feature.is_infinite() {
            return;
        }
        let simplified = self.simplified_survey(request);
        let step = simplified.as_ref().map_or(FINEST_STEP, |(step, _)| *step);
        let mut located = Located::default();
        request.points.in_batches(|range, xs, zs| {
            located.locate(xs, zs, step);
            let surveys = match &simplified {
                Some((_, survey)) => RunSurveys { distinct: vec![survey.clone()], of_runs: vec![0; xs.len()] },
                None => self.cached_surveys(&located),
            };
            let count = xs.len();
            let mut batch = Batch::EMPTY;
            batch.heights[..count].copy_from_slice(&samples.heights[range.clone()]);
            batch.ridges[..count].copy_from_slice(&samples.ridges[range.clone()]);
            self.filter_batch(request, [xs, zs], (&located, &surveys), &mut batch);

            samples.heights[range.clone()].copy_from_slice(&batch.heights[..count]);
            wanted_part(&mut samples.ridges, range)
                .into_iter()
                .for_each(|all| all.copy_from_slice(&batch.ridges[..count]));
            if request.wanted.geology {
                samples.geology.extend((0..count).map(|i| batch.geology(i)));
            }
            if self.has_ice {
                samples.ice_covers.extend(batch.ice[..count].iter().copied().map(ice_cover));
            }
        });
    }

    fn bounds(&self, region: Area, upstream: UpstreamBounds) -> HeightBounds {
        let (low, high) = upstream(region.grown(reach(self.filters())));
        let margin: f32 = self.filters().map(LandFilter::max_change).sum();
        (low - margin, high + margin)
    }

    fn needs(&self, _: WantedChannels) -> WantedChannels {
        WantedChannels { ridges: true, ..WantedChannels::HEIGHTS_ONLY }
    }
}

/// The survey that covers each run of a batch's points.
struct RunSurveys {
    distinct: Vec<Arc<Survey>>,
    of_runs: Vec<usize>,
}

impl RunSurveys {
    fn of(&self, run: usize) -> &Survey {
        &self.distinct[self.of_runs[run]]
    }
}

impl FilterStack {
    fn filters(&self) -> impl Iterator<Item = &dyn LandFilter> + Clone {
        self.entries.iter().map(|entry| &*entry.filter)
    }

    /// Each Rock filter, with its place among the filters.
    pub fn rocks(&self) -> impl Iterator<Item = (u8, &Rock)> {
        (0..).zip(self.filters()).filter_map(|(number, filter)| Some((number, (filter as &dyn Any).downcast_ref()?)))
    }

    /// See [`Terrain::face_reliefs`](crate::Terrain::face_reliefs).
    pub fn face_reliefs(
        &self,
        simd: Simd,
        points: &PointSubset,
        heights: &[f32],
        filters: &[u8],
        step: f32,
    ) -> Vec<[FaceRelief; 2]> {
        let mut reliefs = vec![[FaceRelief::default(); 2]; heights.len()];
        points.points().in_batches(|range, xs, zs| {
            let mut patches = [0.0; BATCH_SIZE];
            self.patches.sample(simd, xs, zs, &mut patches[..xs.len()]);
            let face = FacePoints { xs, ys: &heights[range.clone()], zs, patches: &patches, step };
            for (number, rock) in self.rocks().filter(|(number, _)| filters[range.clone()].contains(number)) {
                let mut own = [[FaceRelief::default(); 2]; BATCH_SIZE];
                rock.add_face_relief(simd, &face, &mut own[..xs.len()]);
                for (index, own) in range.clone().zip(own).filter(|(index, _)| filters[*index] == number) {
                    reliefs[index] = own;
                }
            }
        });
        reliefs
    }

    /// A coarse survey of all the request's points, with its step, if the request can do without the true land.
    fn simplified_survey(&self, request: Request) -> Option<(f32, Arc<Survey>)> {
        let wanted_step = STEP_PER_FEATURE * request.smallest_feature;
        if wanted_step <= FINEST_STEP || request.points.count() == 0 {
            return None;
        }
        let area = request.points.area();
        let least_step = f64::from(wanted_step).max(area.size().max_element() / MAX_SIMPLIFIED_CELLS);
        let step = (least_step as u32).next_power_of_two() as f32;
        let [first, last] = [area.min, area.max].map(|corner| (corner / f64::from(step)).floor().as_ivec2());
        Some((step, Arc::new(Survey::new(&self.upstream, self.filters(), Extent::between(first, last), step))))
    }

    fn cached_surveys(&self, located: &Located) -> RunSurveys {
        let mut sectors = Vec::new();
        let mut of_runs = Vec::with_capacity(located.runs.len());
        for run in &located.runs {
            let sector = run.cell.div_euclid(IVec2::splat(SECTOR_CELLS));
            let known = sectors.iter().rposition(|known| *known == sector);
            of_runs.push(known.unwrap_or(sectors.len()));
            sectors.extend(known.is_none().then_some(sector));
        }
        let solve = |sector: IVec2| {
            Survey::new(
                &self.upstream,
                self.filters(),
                Extent::square(sector * SECTOR_CELLS, SECTOR_CELLS),
                FINEST_STEP,
            )
        };
        RunSurveys { distinct: self.surveys.get_all(&sectors, solve), of_runs }
    }

    fn filter_batch(
        &self,
        Request { simd, smallest_feature, .. }: Request,
        [xs, zs]: [&[f64]; 2],
        (located, surveys): (&Located, &RunSurveys),
        batch: &mut Batch,
    ) {
        let Batch { smooth, slope_x, slope_z, slope, convexity, .. } = batch;
        located.interpolate(|run| Some(&surveys.of(run).guide), [smooth, slope_x, slope_z, convexity]);
        for i in 0..BATCH_SIZE {
            slope[i] = (slope_x[i] * slope_x[i] + slope_z[i] * slope_z[i]).sqrt();
        }
        self.patches.sample(simd, xs, zs, &mut batch.patches[..xs.len()]);
        if f64::from(smallest_feature) < GRAIN_SIZE {
            self.grain.sample(simd, xs, zs, &mut batch.grain[..xs.len()]);
        }

        let mut survey = [[0.0; BATCH_SIZE]; 4];
        for (number, entry) in self.entries.iter().enumerate() {
            let mut amounts = [entry.strength; BATCH_SIZE];
            if let Some(mask) = &entry.mask {
                let values = mask.values_with(simd, &FilterChannels { points: SamplePoints::Points { xs, zs }, batch });
                if values.iter().all(|value| *value == 0.0) {
                    continue;
                }
                amounts.iter_mut().zip(values).for_each(|(amount, value)| *amount *= value);
            }
            located.interpolate(|run| surveys.of(run).of_filters[number].as_ref(), survey.each_mut());
            let input = FilterInput {
                number: number as u8,
                simd,
                xs,
                zs,
                amounts: &amounts,
                survey: &survey,
                smallest_feature,
            };
            entry.filter.apply(&input, batch);
        }
    }
}

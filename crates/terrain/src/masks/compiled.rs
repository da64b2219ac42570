//! Masks with their noises, pictures and regions prepared for sampling.

use super::{
    band::{Band, Fade},
    channel::{Channel, MaskLand},
    image::PlacedMaskImage,
    references,
    settings::{Combine, MAX_DISTANCE, Mask, Rule, RuleKind},
};
use crate::{
    area::Area,
    layers::settings::{Mask as LayerMask, MaskKind},
    noise::Noise,
    regions::{RegionMask, RegionMasks},
};
use std::sync::Arc;
use timberline_core::{
    Error, hash,
    math::{fast_clamp, fast_max, fast_min, saturate},
    simd::Simd,
};

/// The weight of each octave of a Noise rule. Each is 2.3 times as fine as the one before, so their lattices differ.
const NOISE_OCTAVES: [f32; 4] = [0.65, 0.32, 0.17, 0.09];
const NOISE_LACUNARITY: f64 = 2.3;

/// What a rule measures.
enum Source {
    Channel(Channel),
    /// The sum of `mean` and of some weighted noises, clamped to within `amplitude` of the mean.
    Noise {
        octaves: Vec<(Noise, f32)>,
        mean: f32,
        amplitude: f32,
    },
    Image(PlacedMaskImage),
    Region(Arc<RegionMask>),
    Mask(Arc<CompiledMask>),
    /// A picture, a region or a mask that is not chosen yet or cannot be read. It is 0 everywhere.
    Missing,
}

struct CompiledRule {
    source: Source,
    band: Band,
    invert: bool,
    combine: Combine,
}

/// The results of the masks that one evaluation has read so far. A mask that many others read is evaluated once.
type Evaluated = Vec<(*const CompiledMask, Vec<f32>)>;

impl CompiledRule {
    /// A rule that passes on the value of a region or of a mask.
    fn passing_on(source: Source) -> Self {
        Self { source, band: Band::Unchanged, invert: false, combine: Combine::Multiply }
    }

    fn measure(&self, simd: Simd, land: &dyn MaskLand, evaluated: &mut Evaluated) -> Vec<f32> {
        match &self.source {
            Source::Channel(channel) => land.channel(*channel),
            &Source::Noise { ref octaves, mean, amplitude } => {
                let mut sums = vec![mean; land.points().count()];
                for (noise, weight) in octaves {
                    let values = noise.values(simd, land.noise_points());
                    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
                }
                sums.iter_mut().for_each(|sum| *sum = fast_clamp(*sum, mean - amplitude, mean + amplitude));
                sums
            }
            Source::Image(image) => image.values(land.points()),
            Source::Region(region) => region.weights(land.points()),
            Source::Mask(mask) => {
                if let Some((_, values)) = evaluated.iter().find(|(known, _)| *known == Arc::as_ptr(mask)) {
                    return values.clone();
                }
                let values = mask.evaluate(simd, land, evaluated);
                evaluated.push((Arc::as_ptr(mask), values.clone()));
                values
            }
            Source::Missing => vec![0.0; land.points().count()],
        }
    }

    fn weights(&self, simd: Simd, land: &dyn MaskLand, evaluated: &mut Evaluated) -> Vec<f32> {
        let mut weights = self.measure(simd, land, evaluated);
        self.band.apply(simd, &mut weights);
        if self.invert {
            weights.iter_mut().for_each(|weight| *weight = 1.0 - *weight);
        }
        weights
    }
}

/// A mask, prepared for sampling.
pub struct CompiledMask {
    rules: Vec<CompiledRule>,
    reads_slopes: bool,
}

impl CompiledMask {
    fn new(rules: Vec<CompiledRule>) -> Arc<Self> {
        let reads_slopes = rules.iter().any(|rule| match &rule.source {
            Source::Channel(channel) => {
                matches!(channel, Channel::Slope | Channel::Aspect | Channel::Curvature { .. } | Channel::Sun)
            }
            Source::Mask(mask) => mask.reads_slopes,
            _ => false,
        });
        Arc::new(Self { rules, reads_slopes })
    }

    /// Whether any rule needs the heights around a point, and not only at it.
    pub fn reads_slopes(&self) -> bool {
        self.reads_slopes
    }

    /// The mask's value at each point of `land`, from 0 to 1.
    pub fn values(&self, land: &dyn MaskLand) -> Vec<f32> {
        self.values_with(Simd::best(), land)
    }

    pub(crate) fn values_with(&self, simd: Simd, land: &dyn MaskLand) -> Vec<f32> {
        self.evaluate(simd, land, &mut Evaluated::new())
    }

    /// What the rule at `index` measures at each point, before its range is applied. A distance is measured in full,
    /// even if the rule needs only the near part.
    pub fn measure(&self, index: usize, land: &dyn MaskLand) -> Vec<f32> {
        let Some(rule) = self.rules.get(index) else { return Vec::new() };
        let mut values = rule.measure(Simd::best(), land, &mut Evaluated::new());
        let (reach, in_full) = match rule.source {
            Source::Channel(Channel::Water { reach }) => (reach, Channel::Water { reach: MAX_DISTANCE }),
            Source::Channel(Channel::Path { reach }) => (reach, Channel::Path { reach: MAX_DISTANCE }),
            _ => return values,
        };
        for (value, far) in values.iter_mut().zip(land.channel(in_full)).filter(|(value, _)| **value >= reach) {
            *value = far.max(reach);
        }
        values
    }

    fn evaluate(&self, simd: Simd, land: &dyn MaskLand, evaluated: &mut Evaluated) -> Vec<f32> {
        let Some((first, others)) = self.rules.split_first() else { return vec![1.0; land.points().count()] };
        let mut values = first.weights(simd, land, evaluated);
        for rule in others {
            for (value, weight) in values.iter_mut().zip(rule.weights(simd, land, evaluated)) {
                *value = match rule.combine {
                    Combine::Multiply => *value * weight,
                    Combine::Add => saturate(*value + weight),
                    Combine::Subtract => saturate(*value - weight),
                    Combine::Min => fast_min(*value, weight),
                    Combine::Max => fast_max(*value, weight),
                };
            }
        }
        values
    }

    /// Whether the mask may be above 0 anywhere in `area`. This samples nothing, and knows only of a region that comes
    /// first and is not added to.
    pub fn may_cover(&self, area: Area) -> bool {
        match self.rules.split_first() {
            Some((
                CompiledRule { source: Source::Region(region), band: Band::Unchanged, invert: false, .. },
                others,
            )) if others.iter().all(|rule| rule.combine == Combine::Multiply) => region.may_cover(area),
            _ => true,
        }
    }
}

/// All of a world's masks, and the regions that they may read.
#[derive(Clone, Default)]
pub struct MaskSet {
    settings: Arc<[Mask]>,
    /// One for each of `settings`. An entry is `None` only while the set is being built.
    compiled: Vec<Option<Arc<CompiledMask>>>,
    regions: RegionMasks,
    seed: u32,
    /// Each picture that could not be read, with the cause.
    pub faults: Vec<(String, Error)>,
}

impl MaskSet {
    pub fn new(masks: &[Mask], regions: &RegionMasks, seed: u32) -> Self {
        let compiled = vec![None; masks.len()];
        let mut set = Self { settings: masks.into(), compiled, regions: regions.clone(), seed, faults: Vec::new() };
        let mut is_started = vec![false; masks.len()];
        (0..masks.len()).for_each(|index| set.compile_with_those_read(index, &mut is_started));
        set
    }

    /// Compiles the mask at `index` after those that it reads. A mask that reads itself finds that one missing.
    fn compile_with_those_read(&mut self, index: usize, is_started: &mut [bool]) {
        if std::mem::replace(&mut is_started[index], true) {
            return;
        }
        let masks = self.settings.clone();
        for rule in masks[index].rules.iter().filter(|rule| rule.by == RuleKind::Mask) {
            if let Some(read) = references::position(&masks, &rule.mask) {
                self.compile_with_those_read(read, is_started);
            }
        }
        let rules = masks[index].rules.iter().map(|rule| self.compile_rule(rule)).collect();
        self.compiled[index] = Some(CompiledMask::new(rules));
    }

    fn compile_rule(&mut self, rule: &Rule) -> CompiledRule {
        let source = match rule.by {
            RuleKind::Noise => Some(self.noise_of(rule)),
            RuleKind::Image if !rule.image.file.is_empty() => PlacedMaskImage::new(&rule.image)
                .map_err(|fault| self.faults.push((rule.image.file.clone(), fault)))
                .ok()
                .map(Source::Image),
            RuleKind::Region => self.regions.named(&rule.region).map(Source::Region),
            RuleKind::Mask => self.named(&rule.mask).map(Source::Mask),
            _ => Channel::of(rule).map(Source::Channel),
        };
        let source = source.unwrap_or(Source::Missing);
        CompiledRule { source, band: Band::of(rule), invert: rule.invert, combine: rule.combine }
    }

    fn noise_of(&self, rule: &Rule) -> Source {
        let seed = hash::combine(hash::purpose(self.seed, "mask noise"), rule.seed);
        let mut size = f64::from(rule.scale) * NOISE_LACUNARITY;
        let octave = |(weight, number): (f32, u32)| {
            size /= NOISE_LACUNARITY;
            (Noise::perlin(size, hash::combine(seed, number)), weight)
        };
        Source::Noise { octaves: NOISE_OCTAVES.into_iter().zip(0..).map(octave).collect(), mean: 0.5, amplitude: 0.5 }
    }

    /// Every mask, in the order of the world's list.
    pub fn all(&self) -> impl Iterator<Item = &Arc<CompiledMask>> {
        self.compiled.iter().flatten()
    }

    /// The first mask called `name`. Returns `None` if there is none, or if the name is empty.
    pub fn named(&self, name: &str) -> Option<Arc<CompiledMask>> {
        self.compiled[references::position(&self.settings, name)?].clone()
    }

    /// The mask of something that names a painted region and a mask to keep to. Returns `None` if it names neither, and
    /// so may be anywhere.
    pub fn limit(&self, region: &str, mask: &str) -> Option<Arc<CompiledMask>> {
        let sources = [self.regions.named(region).map(Source::Region), self.named(mask).map(Source::Mask)];
        let rules: Vec<_> = sources.into_iter().flatten().map(CompiledRule::passing_on).collect();
        (!rules.is_empty()).then(|| CompiledMask::new(rules))
    }

    /// The mask of a layer, or `None` if the layer applies everywhere. Saved worlds depend on these sums to the bit.
    pub(crate) fn of_layer(&self, mask: &LayerMask) -> Option<Arc<CompiledMask>> {
        let (source, band) = match mask.by {
            MaskKind::Everywhere => return None,
            MaskKind::Region => (Source::Region(self.regions.named(&mask.region)?), Band::Unchanged),
            MaskKind::Mask => (Source::Mask(self.named(&mask.name)?), Band::Unchanged),
            MaskKind::Height => {
                let rise = Fade { edge: mask.above, gain: 1.0 / mask.fade, start: 0.0 };
                (Source::Channel(Channel::Height), Band::rising(rise))
            }
            MaskKind::Noise => {
                let octave = |(step, weight): (u32, f32)| {
                    let seed = hash::combine(hash::purpose(self.seed, "regions"), hash::combine(mask.seed, step));
                    (Noise::perlin(mask.region_size / f64::from(step), seed), weight)
                };
                let noise =
                    Source::Noise { octaves: [(1, 1.0), (3, 0.3)].map(octave).into(), mean: 0.0, amplitude: 0.7 };
                let edge = -((mask.coverage - 0.5) * (1.4 + mask.softness));
                (noise, Band::rising(Fade { edge, gain: 1.0 / mask.softness, start: 0.5 }))
            }
        };
        Some(CompiledMask::new(vec![CompiledRule { source, band, invert: mask.invert, combine: Combine::Multiply }]))
    }
}

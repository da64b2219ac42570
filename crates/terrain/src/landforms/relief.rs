//! The height profiles of the landforms that add to the land. The numbers in the profiles were tuned by eye.

use super::{
    outline::{LandformOutline, RingWaves},
    ridged_noise::RidgedNoise,
    settings::{Landform, LandformKind},
};
use crate::{
    area::{Area, BATCH_SIZE, PointSubset, SamplePoints},
    heightmap::{
        placed::PlacedHeightmap,
        settings::{Image, Surroundings},
    },
    noise::Noise,
};
use glam::{DVec2, Vec2};
use timberline_core::{
    Result, hash,
    math::{ease, fast_clamp, fast_max, fast_min, lerp, saturate, smooth_abs, smooth_max, smoothstep},
    simd::Simd,
};

/// No landform rises further than this many times its height setting.
pub const OVERSHOOT: f32 = 1.3;

/// A domain warp moves each point sideways by up to this fraction of the radius, so that spurs bend.
const WARP_AMOUNT: f32 = 0.16;

/// The radius of a volcano's vent, as a fraction of the volcano's radius.
const VENT_RADIUS: f32 = 0.13;
/// The depth of a volcano's vent, as a fraction of the volcano's height.
const VENT_DEPTH: f32 = 0.2;

/// The radius of a crater's rim, as a fraction of the whole landform's radius.
const CRATER_RIM_RADIUS: f32 = 0.55;
/// The height of a crater's rim, as a fraction of the crater's depth.
const CRATER_RIM_HEIGHT: f32 = 0.4;

/// An island's shore lies at this fraction of its radius. The rest is an underwater shelf.
const ISLAND_SHORE: f32 = 0.7;

/// What a height profile reads at one point.
struct ProfilePoint {
    /// The position in the outline's local frame, after the domain warp.
    local: Vec2,
    /// The fraction of the way from the centre to the landform's foot, from 0 to 1.
    outward: f32,
    /// The value of the ridged noise, from 0 to about 1.
    crags: f32,
}

/// A [`ProfilePoint`] for each point of a batch, in arrays, so that the loops over them vectorise.
struct ProfileBatch {
    count: usize,
    local_x: [f32; BATCH_SIZE],
    local_y: [f32; BATCH_SIZE],
    outward: [f32; BATCH_SIZE],
    crags: [f32; BATCH_SIZE],
    /// Whether each point lies inside the outline. The other points' values mean nothing.
    is_inside: [bool; BATCH_SIZE],
}

impl ProfileBatch {
    fn of_length(count: usize) -> Self {
        let zeros = [0.0; BATCH_SIZE];
        Self { count, local_x: zeros, local_y: zeros, outward: zeros, crags: zeros, is_inside: [false; BATCH_SIZE] }
    }

    /// Writes the value of `profile` at each point into `values`.
    fn evaluate(&self, simd: Simd, values: &mut [f32; BATCH_SIZE], profile: impl Fn(&ProfilePoint) -> f32) {
        simd.run(
            #[inline(always)]
            || {
                for (i, value) in values[..self.count.min(BATCH_SIZE)].iter_mut().enumerate() {
                    let local = Vec2::new(self.local_x[i], self.local_y[i]);
                    *value = profile(&ProfilePoint { local, outward: self.outward[i], crags: self.crags[i] });
                }
            },
        );
    }
}

/// The part of a volcano that one stage adds. Erosion would fill the vent, so a volcano that is added before erosion
/// gets only its cone then, and its vent afterwards.
#[derive(Clone, Copy, PartialEq)]
pub enum VolcanoPart {
    Whole,
    Cone,
    Vent,
}

/// A landform, prepared for sampling.
#[derive(Clone)]
pub struct LandformRelief {
    kind: LandformKind,
    pub part: VolcanoPart,
    height: f32,
    ruggedness: f32,
    stretch: f32,
    outline: LandformOutline,
    /// A spur runs out from the summit in each direction where the sum of these waves is 0.
    spurs: RingWaves,
    /// The noises of the domain warp, along the local x and y axes.
    warp: [Noise; 2],
    crags: RidgedNoise,
    stamp: Option<PlacedHeightmap>,
}

impl LandformRelief {
    /// Prepares a landform. This fails for a stamp whose image cannot be read.
    pub fn new(landform: &Landform) -> Result<Self> {
        let radius = landform.radii().min_element();
        let seed = |purpose| hash::purpose(landform.seed, purpose);
        Ok(Self {
            kind: landform.kind,
            part: if landform.before_erosion { VolcanoPart::Cone } else { VolcanoPart::Whole },
            height: landform.height,
            ruggedness: landform.ruggedness,
            stretch: landform.stretch as f32,
            outline: LandformOutline::of(landform),
            spurs: RingWaves::new(seed("spurs"), |wave| [0.75, 0.8, 0.2, 0.15].get(wave).copied().unwrap_or(0.0)),
            warp: ["bend x", "bend z"].map(|purpose| Noise::perlin(0.55 * radius, seed(purpose))),
            crags: RidgedNoise::new(0.62 * radius, seed("crags")),
            stamp: (landform.kind == LandformKind::Stamp)
                .then(|| PlacedHeightmap::new(&unit_image(&landform.image), 0))
                .transpose()?,
        })
    }

    pub fn area(&self) -> Area {
        self.outline.area(0.0)
    }

    fn is_island(&self) -> bool {
        self.kind == LandformKind::Island
    }

    /// The most that the landform lowers the land, as a negative number, and the most that it raises it, in metres.
    pub fn height_change(&self) -> (f32, f32) {
        let most = OVERSHOOT * self.height;
        if self.part == VolcanoPart::Vent {
            return (-VENT_DEPTH * self.height, 0.0);
        }
        (if self.kind == LandformKind::Crater { -most } else { 0.0 }, most)
    }

    /// Adds the landform to `heights`. An island rises from `water_level` wherever the ground is lower than that.
    pub fn raise(&self, simd: Simd, points: SamplePoints, heights: &mut [f32], water_level: f32) {
        if let Some(stamp) = &self.stamp {
            let is_inside = |_, point| self.outline.radial_fraction(self.outline.local(point)) < 1.0;
            return self.add_stamp(stamp, simd, &PointSubset::within(points, self.area(), is_inside), heights);
        }
        let area = self.area();
        points.in_batches(|range, xs, zs| {
            if xs.iter().zip(zs).any(|(&x, &z)| area.contains(DVec2::new(x, z))) {
                self.raise_batch(simd, [xs, zs], &mut heights[range], water_level);
            }
        });
    }

    fn raise_batch(&self, simd: Simd, [xs, zs]: [&[f64]; 2], heights: &mut [f32], water_level: f32) {
        let Some(batch) = self.profile_batch(simd, xs, zs) else { return };
        let mut rises = [0.0; BATCH_SIZE];
        // Every profile is a fraction of the landform's height, and is 0 at the foot.
        match self.kind {
            LandformKind::Mountain => batch.evaluate(
                simd,
                &mut rises,
                #[inline(always)]
                |point| self.mountain(point),
            ),
            LandformKind::Ridge => batch.evaluate(
                simd,
                &mut rises,
                #[inline(always)]
                |point| self.ridge(point),
            ),
            LandformKind::Volcano => batch.evaluate(
                simd,
                &mut rises,
                #[inline(always)]
                |point| self.volcano(point),
            ),
            LandformKind::Mesa => batch.evaluate(
                simd,
                &mut rises,
                #[inline(always)]
                |point| self.mesa(point),
            ),
            LandformKind::Tower => batch.evaluate(
                simd,
                &mut rises,
                #[inline(always)]
                |point| self.tower(point),
            ),
            LandformKind::Crater => batch.evaluate(
                simd,
                &mut rises,
                #[inline(always)]
                |point| self.crater(point),
            ),
            LandformKind::Island => batch.evaluate(
                simd,
                &mut rises,
                #[inline(always)]
                |point| self.island(point),
            ),
            _ => batch.evaluate(
                simd,
                &mut rises,
                #[inline(always)]
                |point| self.hill(point),
            ),
        }
        let is_island = self.is_island();
        simd.run(
            #[inline(always)]
            || {
                for (i, height) in heights.iter_mut().enumerate().take(BATCH_SIZE) {
                    let on_shelf =
                        lerp(*height, fast_max(*height, water_level), smoothstep(1.0, ISLAND_SHORE, batch.outward[i]));
                    let base = if is_island { on_shelf } else { *height };
                    let raised = base + self.height * fast_clamp(rises[i], -OVERSHOOT, OVERSHOOT);
                    *height = if batch.is_inside[i] { raised } else { *height };
                }
            },
        );
    }

    /// What the profiles read at a batch of points, or `None` if none of them lies inside the outline.
    fn profile_batch(&self, simd: Simd, xs: &[f64], zs: &[f64]) -> Option<ProfileBatch> {
        let count = xs.len().min(BATCH_SIZE);
        let (xs, zs) = (&xs[..count], &zs[..count]);
        let mut batch = ProfileBatch::of_length(count);
        simd.run(
            #[inline(always)]
            || {
                for i in 0..count.min(BATCH_SIZE) {
                    let local = self.outline.local(DVec2::new(xs[i], zs[i]));
                    (batch.local_x[i], batch.local_y[i]) = (local.x, local.y);
                }
                // Without double precision, a loop has twice as many lanes.
                for i in 0..count.min(BATCH_SIZE) {
                    batch.outward[i] = self.outline.radial_fraction(Vec2::new(batch.local_x[i], batch.local_y[i]));
                }
                for i in 0..count.min(BATCH_SIZE) {
                    batch.is_inside[i] = batch.outward[i] < 1.0;
                }
            },
        );
        if !batch.is_inside.contains(&true) {
            return None;
        }

        let [mut east, mut south] = [[0.0; BATCH_SIZE]; 2];
        self.warp[0].sample(simd, xs, zs, &mut east[..count]);
        self.warp[1].sample(simd, xs, zs, &mut south[..count]);
        self.crags.sample(simd, xs, zs, &mut batch.crags[..count]);
        let most_warp = WARP_AMOUNT * self.ruggedness.sqrt();
        let (length, width) = (self.stretch.max(1.0), self.stretch.min(1.0));
        simd.run(
            #[inline(always)]
            || {
                for i in 0..count.min(BATCH_SIZE) {
                    // The warp fades out at the summit and at the foot, so that both stay at the editor's handles.
                    let outward = batch.outward[i];
                    let warp = most_warp * fast_min(4.0 * outward, 1.0) * fast_min(3.0 * (1.0 - outward), 1.0);
                    let push = Vec2::new(east[i] / length, south[i] * width);
                    let local = Vec2::new(batch.local_x[i], batch.local_y[i]) + push * warp;
                    (batch.local_x[i], batch.local_y[i]) = (local.x, local.y);
                    batch.outward[i] = fast_min(self.outline.radial_fraction(local), 1.0);
                }
            },
        );
        Some(batch)
    }

    /// A rounded dome.
    #[inline(always)]
    fn hill(&self, point: &ProfilePoint) -> f32 {
        ease(1.0 - point.outward) * self.crag_factor(point, 0.45)
    }

    /// A height multiplier near 1, which is larger on crags and smaller between them.
    #[inline(always)]
    fn crag_factor(&self, point: &ProfilePoint, strength: f32) -> f32 {
        1.0 + strength * self.ruggedness * (point.crags - 0.5)
    }

    /// A pyramidal peak: sharp spurs run down from the summit, with concave faces between them.
    #[inline(always)]
    fn mountain(&self, point: &ProfilePoint) -> f32 {
        let between_spurs = fast_min(smooth_abs(self.spurs.at(point.local.normalize_or(Vec2::X)), 0.04), 1.2);
        let inward = 1.0 - point.outward;
        let straight = inward * lerp(fast_min(inward * 4.0, 1.0), 1.0, inward).powi(2);
        let concavity = 0.25 + self.ruggedness * between_spurs * 0.75;
        lerp(straight, inward * inward * inward, concavity * 0.75)
            * self.crag_factor(point, 1.1 * saturate(point.outward * 2.5))
    }

    /// A crest along the landform's longer axis, with summits and saddles.
    #[inline(always)]
    fn ridge(&self, point: &ProfilePoint) -> f32 {
        let is_long = self.stretch >= 1.0;
        let (along, across) = if is_long { (point.local.x, point.local.y) } else { (point.local.y, point.local.x) };
        let off_crest = saturate(smooth_abs(across, 0.02) / fast_max(1.0 - along * along, 0.05).sqrt());
        ridge_cross_section(1.0 - off_crest) * ease(2.2 * (1.0 - point.outward)) * self.crag_factor(point, 1.0)
    }

    /// A concave cone with a bowl-shaped vent, or just one of the two.
    #[inline(always)]
    fn volcano(&self, point: &ProfilePoint) -> f32 {
        let inward = (1.0 - point.outward) / (1.0 - VENT_RADIUS);
        let cone = inward * inward * (0.75 + 0.25 * inward) * self.crag_factor(point, 0.1 + 0.4 * point.outward);
        let in_vent = fast_min(point.outward / VENT_RADIUS, 1.0);
        let vent = VENT_DEPTH * (1.0 - in_vent * in_vent);
        match self.part {
            VolcanoPart::Vent => -vent,
            VolcanoPart::Cone => -smooth_max(-cone, -1.0, 0.02),
            VolcanoPart::Whole => -smooth_max(-cone, -1.0, 0.02) - vent,
        }
    }

    /// A level top, a cliff with a ledge, and a talus slope below.
    #[inline(always)]
    fn mesa(&self, point: &ProfilePoint) -> f32 {
        let outward =
            point.outward + 0.4 * self.ruggedness * (0.5 - point.crags) * saturate(4.0 * (1.0 - point.outward));
        let cliff = 0.34 * smoothstep(0.56, 0.52, outward) + 0.24 * smoothstep(0.63, 0.59, outward);
        let talus = saturate((1.0 - outward) / 0.4);
        cliff + 0.42 * talus * talus
    }

    /// Three tiers of nearly upright walls, each with buttresses of its own, under a broken summit.
    #[inline(always)]
    fn tower(&self, point: &ProfilePoint) -> f32 {
        let ribs = smooth_abs(self.spurs.at(point.local.normalize_or(Vec2::X)), 0.05) - 0.5;
        let freedom = self.ruggedness * saturate(4.0 * (1.0 - point.outward));
        let tier = |foot: f32, by_crags: f32, by_ribs: f32| {
            let outward = point.outward * (1.0 + freedom * by_ribs * ribs) + freedom * by_crags * (0.5 - point.crags);
            0.75 * smoothstep(foot, foot - 0.13, outward) + 0.25 * saturate(1.0 - outward / foot)
        };
        let walls = 0.36 * tier(0.8, 0.4, 0.2) + 0.34 * tier(0.62, 0.75, -0.25) + 0.3 * tier(0.42, 0.9, 0.4);
        walls * self.crag_factor(point, 0.25) * saturate(8.0 * (1.0 - point.outward))
    }

    /// A bowl inside a raised rim.
    #[inline(always)]
    fn crater(&self, point: &ProfilePoint) -> f32 {
        let rim = CRATER_RIM_HEIGHT * self.crag_factor(point, 1.0);
        let slope = (1.0 - point.outward) / (1.0 - CRATER_RIM_RADIUS);
        let wall = (point.outward / CRATER_RIM_RADIUS).powi(3);
        -smooth_max(-rim * slope * slope, 1.0 - (1.0 + rim) * wall, 0.08)
    }

    /// A low dome that falls to 0 at the shore.
    #[inline(always)]
    fn island(&self, point: &ProfilePoint) -> f32 {
        let inward = saturate(1.0 - point.outward / ISLAND_SHORE);
        lerp(ease(inward), inward, 0.35) * self.crag_factor(point, 1.6 * saturate(0.3 + point.outward * 2.0))
    }

    /// Adds a stamp's image to `heights`, fading it out toward the edge.
    fn add_stamp(&self, stamp: &PlacedHeightmap, simd: Simd, inside: &PointSubset, heights: &mut [f32]) {
        /// The stamp fades out over this fraction of its radius.
        const FADE_WIDTH: f32 = 0.35;
        let half = stamp.footprint().size() / 2.0;
        let locals: Vec<_> = (0..inside.xs.len()).map(|at| self.outline.local(inside.point(at))).collect();
        let on_image: PointSubset = locals.iter().map(|local| local.as_dvec2() * half).collect();
        let mut values = vec![0.0; locals.len()];
        on_image.points().in_batches(|range, xs, zs| {
            stamp.sample(simd, [xs, zs], &mut values[range], &mut vec![1.0; xs.len()], &mut vec![0.0; xs.len()]);
        });
        for ((&index, local), value) in inside.indices.iter().zip(locals).zip(values) {
            let inward = fast_min(1.0 - self.outline.radial_fraction(local), 1.0 - local.abs().max_element());
            heights[index] += self.height * value * ease(inward / FADE_WIDTH);
        }
    }
}

/// The cross-section of a ridge. Both `inward` and the result run from 0 at the foot to 1 on the crest.
#[inline(always)]
pub fn ridge_cross_section(inward: f32) -> f32 {
    inward * lerp(fast_min(3.0 * inward, 1.0) * 0.55, 1.0, inward)
}

/// A copy of a stamp's image settings that lies at the origin, unrotated, with heights from 0 to 1.
fn unit_image(image: &Image) -> Image {
    let plain =
        Image { x: 0.0, z: 0.0, rotation: 0.0, detail: 0.0, surroundings: Surroundings::Layers, ..image.clone() };
    Image { low: 0.0, high: 1.0, soft_edge: Image::default().soft_edge, ..plain }
}

//! The heights of the landforms that add to the land. The numbers of their profiles were tuned by eye.

use super::{
    outline::{FormOutline, RingWaves},
    settings::{Landform, LandformKind},
};
use crate::{
    area::{Area, PointSubset, SamplePoints},
    heightmap::{
        placed::PlacedHeightmap,
        settings::{Image, Surroundings},
    },
    noise::Noise,
};
use glam::Vec2;
use timberline_core::{
    Result, hash,
    math::{ease, larger, lerp, limit, saturate, smaller, smoothstep, soft_abs, soft_max},
    simd::Simd,
};

/// No landform rises further than this many times its height.
pub const OVERSHOOT: f32 = 1.3;

/// Two noises push each place sideways by up to this share of the radius, so that spurs bend.
const BEND: f32 = 0.16;

/// A volcano's crater and a crater's rim end at these shares of the way out.
const VENT: f32 = 0.13;
const CRATER_RIM: f32 = 0.55;
/// A share of the volcano's height.
const VENT_DEPTH: f32 = 0.2;
/// That rim is this share of the crater's depth high.
const RIM_HEIGHT: f32 = 0.4;

/// An island's shore lies this share of the way out. The rest is its shelf.
const ISLAND_SHORE: f32 = 0.7;

const CRAG_OCTAVES: usize = 5;

/// Ridged noise, from 0 in the hollows to about 1 on the crests (after Ken Musgrave).
#[derive(Clone)]
pub struct CragNoise([Noise; CRAG_OCTAVES]);

impl CragNoise {
    /// `size` is the width of its largest features.
    pub fn new(size: f64, seed: u32) -> Self {
        Self(std::array::from_fn(|octave| {
            Noise::perlin(size / f64::from(1 << octave), hash::combine(seed, octave as u32))
        }))
    }

    pub fn values(&self, simd: Simd, places: SamplePoints) -> Vec<f32> {
        const FALL_OFF: f32 = 0.48;
        let mut sums = vec![0.0; places.count()];
        let mut gains = vec![1.0; places.count()];
        let mut height = 1.0 - FALL_OFF;
        for noise in &self.0 {
            for ((sum, gain), value) in sums.iter_mut().zip(&mut gains).zip(noise.values(simd, places)) {
                let crest = 1.0 - smaller(soft_abs(value, 0.03) * 1.3, 1.0);
                *sum += height * crest * crest * *gain;
                *gain = smaller(0.4 + 1.5 * crest * crest * *gain, 1.0);
            }
            height *= FALL_OFF;
        }
        sums
    }
}

/// What a profile knows about one place.
struct Spot {
    /// In the outline's frame, and bent.
    local: Vec2,
    /// 0 at the centre and 1 at the foot.
    outward: f32,
    crags: f32,
}

/// Erosion would fill a volcano's vent, so that is always dug after it.
#[derive(Clone, Copy, PartialEq)]
pub enum VolcanoPart {
    Whole,
    Cone,
    Vent,
}

/// A landform, prepared for sampling.
#[derive(Clone)]
pub struct FormRelief {
    kind: LandformKind,
    pub part: VolcanoPart,
    height: f32,
    ruggedness: f32,
    stretch: f32,
    outline: FormOutline,
    /// A spur runs out from the summit wherever these pass through 0.
    spurs: RingWaves,
    bends: [Noise; 2],
    crags: CragNoise,
    stamp: Option<PlacedHeightmap>,
}

impl FormRelief {
    /// Fails for a stamp whose picture cannot be read.
    pub fn new(form: &Landform) -> Result<Self> {
        let radius = form.radii().min_element();
        let seed = |purpose| hash::purpose(form.seed, purpose);
        Ok(Self {
            kind: form.kind,
            part: if form.before_erosion { VolcanoPart::Cone } else { VolcanoPart::Whole },
            height: form.height,
            ruggedness: form.ruggedness,
            stretch: form.stretch as f32,
            outline: FormOutline::of(form),
            spurs: RingWaves::new(seed("spurs"), |wave| [0.75, 0.8, 0.2, 0.15].get(wave).copied().unwrap_or(0.0)),
            bends: ["bend x", "bend z"].map(|purpose| Noise::perlin(0.55 * radius, seed(purpose))),
            crags: CragNoise::new(0.62 * radius, seed("crags")),
            stamp: (form.kind == LandformKind::Stamp)
                .then(|| PlacedHeightmap::new(&unit_image(&form.image), 0))
                .transpose()?,
        })
    }

    pub fn area(&self) -> Area {
        self.outline.area(0.0)
    }

    fn is_island(&self) -> bool {
        self.kind == LandformKind::Island
    }

    /// The most that it lowers the land, as a negative number, and the most that it raises it.
    pub fn reach(&self) -> (f32, f32) {
        let most = OVERSHOOT * self.height;
        if self.part == VolcanoPart::Vent {
            return (-VENT_DEPTH * self.height, 0.0);
        }
        (if self.kind == LandformKind::Crater { -most } else { 0.0 }, most)
    }

    /// `water` is the level that an island rises from, where the ground is lower.
    pub fn raise(&self, simd: Simd, places: SamplePoints, heights: &mut [f32], water: f32) {
        let is_inside = |_, point| self.outline.outward(self.outline.local(point)) < 1.0;
        let inside = PointSubset::within(places, self.area(), is_inside);
        if inside.indices.is_empty() {
            return;
        }
        if let Some(stamp) = &self.stamp {
            return self.press(stamp, simd, &inside, heights);
        }
        let [east, south] = self.bends.each_ref().map(|noise| noise.values(simd, inside.places()));
        let crags = self.crags.values(simd, inside.places());
        for (at, &index) in inside.indices.iter().enumerate() {
            let straight = self.outline.local(inside.point(at));
            let share = self.outline.outward(straight);
            // The summit and the foot stay where the handles show them.
            let bend = BEND * self.ruggedness.sqrt() * smaller(4.0 * share, 1.0) * smaller(3.0 * (1.0 - share), 1.0);
            let local =
                straight + Vec2::new(east[at] / self.stretch.max(1.0), south[at] * self.stretch.min(1.0)) * bend;
            let spot = Spot { local, outward: smaller(self.outline.outward(local), 1.0), crags: crags[at] };
            let rise = self.height * limit(self.profile(&spot), -OVERSHOOT, OVERSHOOT);
            let ground = heights[index];
            heights[index] = if self.is_island() {
                lerp(ground, larger(ground, water), smoothstep(1.0, ISLAND_SHORE, spot.outward)) + rise
            } else {
                ground + rise
            };
        }
    }

    /// The share of its height. Each is 0 at the foot.
    fn profile(&self, spot: &Spot) -> f32 {
        match self.kind {
            LandformKind::Mountain => self.mountain(spot),
            LandformKind::Ridge => self.ridge(spot),
            LandformKind::Volcano => self.volcano(spot),
            LandformKind::Mesa => self.mesa(spot),
            LandformKind::Crater => self.crater(spot),
            LandformKind::Island => self.island(spot),
            _ => ease(1.0 - spot.outward) * self.weathered(spot, 0.45),
        }
    }

    /// About 1: more on crags, and less between them.
    fn weathered(&self, spot: &Spot, strength: f32) -> f32 {
        1.0 + strength * self.ruggedness * (spot.crags - 0.5)
    }

    /// A horn: sharp spurs from the summit, with hollow faces between them.
    fn mountain(&self, spot: &Spot) -> f32 {
        let between_spurs = smaller(soft_abs(self.spurs.at(spot.local.normalize_or(Vec2::X)), 0.04), 1.2);
        let inward = 1.0 - spot.outward;
        let straight = inward * lerp(smaller(inward * 4.0, 1.0), 1.0, inward).powi(2);
        let hollow = 0.25 + self.ruggedness * between_spurs * 0.75;
        lerp(straight, inward * inward * inward, hollow * 0.75)
            * self.weathered(spot, 1.1 * saturate(spot.outward * 2.5))
    }

    /// A crest along its length, with tops and saddles.
    fn ridge(&self, spot: &Spot) -> f32 {
        let is_long = self.stretch >= 1.0;
        let (along, across) = if is_long { (spot.local.x, spot.local.y) } else { (spot.local.y, spot.local.x) };
        let off_crest = saturate(soft_abs(across, 0.02) / larger(1.0 - along * along, 0.05).sqrt());
        flank(1.0 - off_crest) * ease(2.2 * (1.0 - spot.outward)) * self.weathered(spot, 1.0)
    }

    fn volcano(&self, spot: &Spot) -> f32 {
        let inward = (1.0 - spot.outward) / (1.0 - VENT);
        let cone = inward * inward * (0.75 + 0.25 * inward) * self.weathered(spot, 0.1 + 0.4 * spot.outward);
        let in_vent = smaller(spot.outward / VENT, 1.0);
        let vent = VENT_DEPTH * (1.0 - in_vent * in_vent);
        match self.part {
            VolcanoPart::Vent => -vent,
            VolcanoPart::Cone => -soft_max(-cone, -1.0, 0.02),
            VolcanoPart::Whole => -soft_max(-cone, -1.0, 0.02) - vent,
        }
    }

    /// A level top, a cliff with a ledge, and a skirt of fallen rock.
    fn mesa(&self, spot: &Spot) -> f32 {
        let outward = spot.outward + 0.4 * self.ruggedness * (0.5 - spot.crags) * saturate(4.0 * (1.0 - spot.outward));
        let cliff = 0.34 * smoothstep(0.56, 0.52, outward) + 0.24 * smoothstep(0.63, 0.59, outward);
        let skirt = saturate((1.0 - outward) / 0.4);
        cliff + 0.42 * skirt * skirt
    }

    fn crater(&self, spot: &Spot) -> f32 {
        let rim = RIM_HEIGHT * self.weathered(spot, 1.0);
        let slope = (1.0 - spot.outward) / (1.0 - CRATER_RIM);
        let wall = (spot.outward / CRATER_RIM).powi(3);
        -soft_max(-rim * slope * slope, 1.0 - (1.0 + rim) * wall, 0.08)
    }

    fn island(&self, spot: &Spot) -> f32 {
        let inward = saturate(1.0 - spot.outward / ISLAND_SHORE);
        lerp(ease(inward), inward, 0.35) * self.weathered(spot, 1.6 * saturate(0.3 + spot.outward * 2.0))
    }

    /// Adds the picture, which fades out toward the edge.
    fn press(&self, stamp: &PlacedHeightmap, simd: Simd, inside: &PointSubset, heights: &mut [f32]) {
        const FADE: f32 = 0.35;
        let half = stamp.footprint().size() / 2.0;
        let locals: Vec<_> = (0..inside.xs.len()).map(|at| self.outline.local(inside.point(at))).collect();
        let on_picture: PointSubset = locals.iter().map(|local| local.as_dvec2() * half).collect();
        let mut values = vec![0.0; locals.len()];
        on_picture.places().in_batches(|range, xs, zs| {
            stamp.sample(simd, [xs, zs], &mut values[range], &mut vec![1.0; xs.len()], &mut vec![0.0; xs.len()]);
        });
        for ((&index, local), value) in inside.indices.iter().zip(locals).zip(values) {
            let inward = smaller(1.0 - self.outline.outward(local), 1.0 - local.abs().max_element());
            heights[index] += self.height * value * ease(inward / FADE);
        }
    }
}

/// The side of a ridge, from 0 at its foot to 1 on its crest.
pub fn flank(inward: f32) -> f32 {
    inward * lerp(smaller(3.0 * inward, 1.0) * 0.55, 1.0, inward)
}

/// The picture at the origin, with heights from 0 to 1.
fn unit_image(image: &Image) -> Image {
    let plain =
        Image { x: 0.0, z: 0.0, rotation: 0.0, detail: 0.0, surroundings: Surroundings::Layers, ..image.clone() };
    Image { low: 0.0, high: 1.0, soft_edge: Image::default().soft_edge, ..plain }
}

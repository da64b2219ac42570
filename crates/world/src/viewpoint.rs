//! Finds a good view: an open vista with a foreground, a subject and a skyline.
//!
//! From many places, a fan of rays is walked over the land. Each stretch of the fan that fills a picture is scored.

use crate::{Landscape, scenery::View};
use glam::{DVec2, DVec3, Vec3Swizzles};
use rayon::prelude::*;
use std::{f64::consts::TAU, sync::LazyLock};
use timberline_core::{
    math::{saturate, smoothstep},
    portable::{Portable, angle_of, unit_dvec2},
    settings::WORLD_REACH,
};
use timberline_terrain::area::SamplePoints;

/// Places are tried within each of these distances in turn, until one has a view with [`GOOD_SCORE`].
const SEARCH_RADII: [f64; 3] = [3500.0, 9000.0, 22_000.0];
const GOOD_SCORE: f32 = 0.3;
const PLACES: usize = 160;

/// The eye's heights over the treetops, in metres.
const EYE_HEIGHTS: [f32; 3] = [14.0, 60.0, 190.0];

const RAYS: usize = 48;
/// The rays across a picture, and half its height in degrees.
const RAYS_IN_VIEW: usize = 11;
const HALF_HEIGHT: f32 = 25.0;

/// Each step along a ray is further than the last by this factor.
const STEPS: usize = 34;
const FIRST_STEP: f64 = 14.0;
const STEP_GROWTH: f64 = 1.24;

/// Where the foreground ends and the background starts, in metres.
const FOREGROUND: f64 = 450.0;
const BACKGROUND: f64 = 2800.0;

/// Ground starts to count as a wall at the first slope, and is one at the second.
const WALL_SLOPES: [f32; 2] = [0.12, 0.45];

/// The skyline's highest point stands this many degrees above the picture's middle.
const SKYLINE_AT: f32 = 13.0;

/// The ground and its water along one ray.
type Profile = [Footing; STEPS];

#[derive(Clone, Copy, Default)]
struct Footing {
    height: f32,
    /// 1 on water, and less beside it.
    water: f32,
}

/// What one ray sees. Angles are degrees above the horizon.
struct Sight {
    /// At each step: the highest angle so far.
    horizons: [f32; STEPS],
    /// The highest angle of the foreground's treetops.
    obstruction: f32,
}

/// The shares of a picture that these fill.
#[derive(Default)]
struct Shares {
    near: f32,
    middling: f32,
    far: f32,
    water: f32,
    /// Walls below the eye, beyond the foreground.
    chasm: f32,
}

struct Candidate {
    score: f32,
    view: View,
}

static DISTANCES: LazyLock<[f64; STEPS]> =
    LazyLock::new(|| std::array::from_fn(|step| FIRST_STEP * STEP_GROWTH.portable_powi(step as i32)));

fn heading(ray: usize) -> DVec2 {
    unit_dvec2(TAU * ray as f64 / RAYS as f64)
}

/// The best view near `around`. The same world and place always give the same.
pub fn find_view(landscape: &Landscape, around: DVec2) -> View {
    find_view_within(landscape, around, &SEARCH_RADII)
}

/// The same, within each of these distances in turn until the view is good.
pub fn find_view_within(landscape: &Landscape, around: DVec2, radii: &[f64]) -> View {
    const GOLDEN_ANGLE: f64 = 2.399_963;
    let mut best = Candidate { score: -1.0, view: landscape.world.view.clone() };
    for &radius in radii {
        let place = |index: usize| {
            let offset = unit_dvec2(index as f64 * GOLDEN_ANGLE) * radius * (index as f64 / PLACES as f64).sqrt();
            (around + offset).round().clamp(DVec2::splat(-WORLD_REACH), DVec2::splat(WORLD_REACH))
        };
        let found: Vec<_> =
            (0..PLACES).into_par_iter().map(|index| Lookout::new(landscape, place(index)).best()).collect();
        best = found.into_iter().fold(best, better);
        if best.score >= GOOD_SCORE {
            break;
        }
    }
    best.view
}

fn better(best: Candidate, other: Candidate) -> Candidate {
    if other.score > best.score { other } else { best }
}

/// On a plateau, most of the land beyond the foreground is nearly as high as the highest.
fn tableland(profiles: &[Profile]) -> f32 {
    let first = DISTANCES.partition_point(|&distance| distance < 2.0 * FOREGROUND);
    let mut heights: Vec<_> = profiles.iter().flat_map(|profile| &profile[first..]).map(|at| at.height).collect();
    heights.sort_by(f32::total_cmp);
    let [low, middle, high] = [1, 5, 9].map(|tenths| heights[heights.len() * tenths / 10]);
    smoothstep(0.5, 0.35, (high - middle) / (high - low + 1.0))
}

/// A place, and the land around it.
struct Lookout {
    place: DVec2,
    ground: f32,
    profiles: Vec<Profile>,
    /// From 1 on a plateau to 0 among hills.
    tableland: f32,
    tree_height: f32,
    sun: DVec3,
}

impl Lookout {
    fn new(landscape: &Landscape, place: DVec2) -> Self {
        let world = &landscape.world;
        let along_rays = (0..RAYS).flat_map(|ray| DISTANCES.map(|distance| place + heading(ray) * distance));
        let (xs, zs): (Vec<_>, Vec<_>) = along_rays.chain([place]).map(|point| (point.x, point.y)).unzip();
        let land = landscape.terrain.samples(SamplePoints::Points { xs: &xs, zs: &zs });
        let footing = |index: usize| match land.runoff.get(index) {
            _ if land.heights[index] < world.sea.surface() => Footing { height: world.sea.level, water: 1.0 },
            Some(runoff) if runoff.is_wet() => Footing { height: runoff.level, water: 1.0 },
            Some(runoff) if runoff.half_width.is_finite() => {
                Footing { height: land.heights[index], water: runoff.waterside * saturate(runoff.half_width / 20.0) }
            }
            _ => Footing { height: land.heights[index], water: 0.0 },
        };
        let profiles: Vec<_> = (0..RAYS).map(|ray| std::array::from_fn(|step| footing(ray * STEPS + step))).collect();
        let species = world.forest.species.iter().filter(|_| world.forest.enabled);
        Self {
            place,
            ground: footing(xs.len() - 1).height,
            tableland: tableland(&profiles),
            profiles,
            tree_height: species
                .map(|species| species.tree.rough_height() * species.habitat.max_size)
                .fold(0.0, f32::max),
            sun: world.sun.direction().as_dvec3(),
        }
    }

    fn best(&self) -> Candidate {
        let from = |above: f32| {
            let eye = self.ground + self.tree_height + above;
            let sights: Vec<_> = self.profiles.iter().map(|profile| self.sight(profile, eye)).collect();
            (0..RAYS).map(move |middle| self.judge(&sights, middle, eye))
        };
        EYE_HEIGHTS.into_iter().flat_map(from).fold(Candidate { score: -1.0, view: View::default() }, better)
    }

    fn sight(&self, profile: &Profile, eye: f32) -> Sight {
        let mut sight = Sight { horizons: [0.0; STEPS], obstruction: -90.0 };
        let mut horizon = -90.0_f32;
        for (step, (footing, distance)) in profile.iter().zip(*DISTANCES).enumerate() {
            let angle = |height: f32| ((height - eye) / distance as f32).portable_atan().to_degrees();
            horizon = horizon.max(angle(footing.height));
            sight.horizons[step] = horizon;
            if distance < FOREGROUND {
                sight.obstruction =
                    sight.obstruction.max(angle(footing.height + self.tree_height * (1.0 - footing.water)));
            }
        }
        sight
    }

    /// The picture around the ray `middle`. Its score is a product, so one bad fault spoils it.
    fn judge(&self, sights: &[Sight], middle: usize, eye: f32) -> Candidate {
        let rays: [usize; RAYS_IN_VIEW] = std::array::from_fn(|ray| (middle + RAYS + ray - RAYS_IN_VIEW / 2) % RAYS);
        let skyline = rays.map(|ray| sights[ray].horizons[STEPS - 1]);
        let highest = |angles: &[f32]| angles.iter().copied().fold(-90.0, f32::max);
        let top = highest(&skyline);
        let pitch = (top - SKYLINE_AT).clamp(-14.0, 6.0);
        let Shares { near, middling, far, water, chasm } = self.shares(sights, rays, pitch, eye);

        let enough = |share: f32, wanted: f32| 0.12 + 0.88 * (share / (share + 0.35 * wanted));
        let foreground = enough(near, 0.1) * smoothstep(0.6, 0.3, near).max(0.01);
        let open = smoothstep(4.0, -7.0, highest(&rays.map(|ray| sights[ray].obstruction))).max(0.001);
        let lake = (0.35 + 0.65 * water / (water + 0.025)) * smoothstep(0.6, 0.25, water).max(0.1);
        let peak = highest(&skyline[2..RAYS_IN_VIEW - 2]);
        let relief = peak + highest(&skyline.map(|angle| -angle));
        let range = enough(far, 0.14) * enough(relief, 4.0) * enough(peak.max(0.0) + 1.0, 5.0);
        let gorge = self.tableland * smoothstep(0.1, 0.45, chasm) * enough(far, 0.04);
        // The subject is a range against the sky, or a gorge below.
        let subject = range.max(gorge) * smoothstep(24.0, 13.0, top).max(0.01);
        let score = foreground * enough(middling, 0.2) * open * lake * subject * self.light(sights, middle);

        let ahead = heading(middle) * 1000.0;
        let camera = DVec3::new(self.place.x, eye.round().into(), self.place.y);
        let look_at =
            camera + DVec3::new(ahead.x, 1000.0 * f64::from(pitch.to_radians().portable_tan()), ahead.y).round();
        Candidate { score, view: View::new(camera, look_at) }
    }

    fn shares(&self, sights: &[Sight], rays: [usize; RAYS_IN_VIEW], pitch: f32, eye: f32) -> Shares {
        let mut shares = Shares::default();
        for ray in rays {
            let profile = &self.profiles[ray];
            let mut below = pitch - HALF_HEIGHT;
            for (step, &horizon) in sights[ray].horizons.iter().enumerate() {
                let share = (horizon - below).max(0.0) / (2.0 * HALF_HEIGHT * RAYS_IN_VIEW as f32);
                below = below.max(horizon);
                let Footing { height, water } = profile[step];
                let distance = DISTANCES[step];
                shares.water += share * water;
                match distance {
                    ..FOREGROUND => shares.near += share * (1.0 - water),
                    ..BACKGROUND => shares.middling += share,
                    _ => shares.far += share,
                }
                if distance > FOREGROUND && height < eye {
                    let slope = (height - profile[step - 1].height) / (distance - DISTANCES[step - 1]) as f32;
                    shares.chasm += share * smoothstep(WALL_SLOPES[0], WALL_SLOPES[1], slope.abs());
                }
            }
        }
        shares
    }

    /// Light from the side shows the land's shape. From ahead it is a silhouette, and from behind it is flat.
    fn light(&self, sights: &[Sight], middle: usize) -> f32 {
        let toward_sun = self.sun.xz().normalize_or(DVec2::X);
        let facing = heading(middle).dot(toward_sun) as f32;
        let sunward = (angle_of(toward_sun) / TAU * RAYS as f64).round().rem_euclid(RAYS as f64) as usize;
        let over_skyline = self.sun.y.portable_asin().to_degrees() as f32 - sights[sunward].horizons[STEPS - 1];
        let side = (0.4 + 0.6 * smoothstep(0.7, 0.0, facing)) * (0.75 + 0.25 * smoothstep(-1.0, -0.6, facing));
        side * (0.5 + 0.5 * smoothstep(0.0, 10.0, over_skyline))
    }
}

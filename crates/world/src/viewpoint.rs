//! Finds a good view: an open one with a foreground, a subject and a skyline.
//!
//! From each of many positions, rays are marched over the land in every direction. Each run of neighbouring rays that
//! spans a picture is scored, and the best one wins.

use crate::{Landscape, scenery::View};
use glam::{DVec2, DVec3, Vec3Swizzles};
use rayon::prelude::*;
use std::{f64::consts::TAU, sync::LazyLock};
use timberline_core::{
    math::{saturate, smoothstep},
    portable::{Portable, angle_of, unit_dvec2},
    settings::WORLD_HALF_EXTENT,
};
use timberline_terrain::area::{Area, PointSubset, SamplePoints};

/// Positions are tried within each of these radii in turn, in metres, until a view reaches [`GOOD_SCORE`].
const SEARCH_RADII: [f64; 3] = [3500.0, 9000.0, 22_000.0];
const GOOD_SCORE: f32 = 0.3;
const POSITIONS_PER_RADIUS: usize = 160;

/// The camera heights that are tried, in metres above the treetops.
const EYE_HEIGHTS: [f32; 3] = [14.0, 60.0, 190.0];

const RAYS: usize = 48;
/// The number of neighbouring rays that span one picture.
const RAYS_IN_VIEW: usize = 11;
/// Half the vertical field of view, in degrees.
const HALF_FIELD_OF_VIEW: f32 = 25.0;

/// The number of samples along a ray.
const STEPS: usize = 34;
/// The distance of a ray's first sample, in metres.
const FIRST_STEP: f64 = 14.0;
/// Each sample along a ray is this many times as far away as the one before.
const STEP_GROWTH: f64 = 1.24;

/// The distance at which the foreground ends, in metres.
const FOREGROUND: f64 = 450.0;
/// The distance at which the background starts, in metres.
const BACKGROUND: f64 = 2800.0;

/// The slopes, as rise over run, at which ground starts to count as a gorge's wall and at which it counts fully.
const WALL_SLOPES: [f32; 2] = [0.12, 0.45];

/// The camera is pitched so that the skyline's highest point is this many degrees above the picture's middle.
const SKYLINE_ANGLE: f32 = 13.0;

/// The samples of the ground along one ray.
type Profile = [GroundSample; STEPS];

#[derive(Clone, Copy, Default)]
struct GroundSample {
    height: f32,
    /// How much the sample counts as water: 1 on water, less on a bank, and 0 elsewhere.
    water: f32,
}

/// The horizon along one ray. Angles are in degrees above the horizontal.
struct RayHorizons {
    /// For each step, the highest angle of the ground up to that step.
    horizons: [f32; STEPS],
    /// The highest angle of the foreground's treetops.
    obstruction: f32,
}

/// The fraction of a picture that each kind of ground fills.
#[derive(Default)]
struct ScreenCoverage {
    near: f32,
    middle_distance: f32,
    far: f32,
    water: f32,
    /// The fraction filled by steep walls that lie below the camera and beyond the foreground.
    chasm: f32,
}

struct Candidate {
    score: f32,
    view: View,
}

/// The distance of each sample along a ray, in metres.
static DISTANCES: LazyLock<[f64; STEPS]> =
    LazyLock::new(|| std::array::from_fn(|step| FIRST_STEP * STEP_GROWTH.portable_powi(step as i32)));

/// Water that lies this many metres under the ground is hidden by a glacier.
const ICE_OVER_WATER: f32 = 10.0;

fn heading(ray: usize) -> DVec2 {
    unit_dvec2(TAU * ray as f64 / RAYS as f64)
}

/// Returns the best view near `around`. The same world and position always give the same view.
pub fn find_view(landscape: &Landscape, around: DVec2) -> View {
    find_view_within(landscape, around, &SEARCH_RADII)
}

/// Like [`find_view`], but searches within each of `radii` in turn, in metres, until it finds a good view.
pub fn find_view_within(landscape: &Landscape, around: DVec2, radii: &[f64]) -> View {
    const GOLDEN_ANGLE: f64 = 2.399_963;
    let mut best = Candidate { score: -1.0, view: landscape.world.view.clone() };
    for &radius in radii {
        let position = |index: usize| {
            let offset =
                unit_dvec2(index as f64 * GOLDEN_ANGLE) * radius * (index as f64 / POSITIONS_PER_RADIUS as f64).sqrt();
            (around + offset).round().clamp(DVec2::splat(-WORLD_HALF_EXTENT), DVec2::splat(WORLD_HALF_EXTENT))
        };
        let found: Vec<_> = (0..POSITIONS_PER_RADIUS)
            .into_par_iter()
            .map(|index| Surroundings::new(landscape, position(index)).best())
            .collect();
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

/// Returns 1 on a plateau and 0 among hills. On a plateau, most of the land beyond the foreground is nearly as high as
/// the highest.
fn plateau_score(profiles: &[Profile]) -> f32 {
    let first = DISTANCES.partition_point(|&distance| distance < 2.0 * FOREGROUND);
    let mut heights: Vec<_> = profiles.iter().flat_map(|profile| &profile[first..]).map(|at| at.height).collect();
    heights.sort_by(f32::total_cmp);
    let [low, middle, high] = [1, 5, 9].map(|tenths| heights[heights.len() * tenths / 10]);
    smoothstep(0.5, 0.35, (high - middle) / (high - low + 1.0))
}

/// The land around one possible camera position.
struct Surroundings {
    position: DVec2,
    ground: f32,
    profiles: Vec<Profile>,
    /// How much the land is a plateau, from 0 among hills to 1.
    plateau_score: f32,
    tree_height: f32,
    sun: DVec3,
}

impl Surroundings {
    fn new(landscape: &Landscape, position: DVec2) -> Self {
        let world = &landscape.world;
        let along_rays = (0..RAYS).flat_map(|ray| DISTANCES.map(|distance| position + heading(ray) * distance));
        let (xs, zs): (Vec<_>, Vec<_>) = along_rays.chain([position]).map(|point| (point.x, point.y)).unzip();
        let points = SamplePoints::Points { xs: &xs, zs: &zs };
        // The filters hardly change the skyline, but a crag or a glacier may bury the camera.
        let mut land = landscape.terrain.unfiltered().samples(points);
        if !world.terrain.filters.is_empty() {
            let near = PointSubset::within(points, Area::bounding([position]).grown(FOREGROUND), |_, _| true);
            near.scatter(&landscape.terrain.heights(near.points()), &mut land.heights);
        }
        let sample = |index: usize| match land.runoff.get(index) {
            _ if land.heights[index] < world.sea.surface() => GroundSample { height: world.sea.level, water: 1.0 },
            Some(runoff) if runoff.is_wet() && land.heights[index] < runoff.level + ICE_OVER_WATER => {
                GroundSample { height: runoff.level, water: 1.0 }
            }
            Some(runoff) if runoff.half_width.is_finite() => GroundSample {
                height: land.heights[index],
                water: runoff.water_proximity * saturate(runoff.half_width / 20.0),
            },
            _ => GroundSample { height: land.heights[index], water: 0.0 },
        };
        let profiles: Vec<_> = (0..RAYS).map(|ray| std::array::from_fn(|step| sample(ray * STEPS + step))).collect();
        let species = world.forest.species.iter().filter(|_| world.forest.enabled);
        Self {
            position,
            ground: sample(xs.len() - 1).height,
            plateau_score: plateau_score(&profiles),
            profiles,
            tree_height: species
                .map(|species| species.tree.estimated_height() * species.habitat.max_size)
                .fold(0.0, f32::max),
            sun: world.sun.direction().as_dvec3(),
        }
    }

    /// The best view from this position, over every camera height and heading.
    fn best(&self) -> Candidate {
        let from = |above: f32| {
            let eye = self.ground + self.tree_height + above;
            let traces: Vec<_> = self.profiles.iter().map(|profile| self.trace(profile, eye)).collect();
            (0..RAYS).map(move |middle| self.score_view(&traces, middle, eye))
        };
        EYE_HEIGHTS.into_iter().flat_map(from).fold(Candidate { score: -1.0, view: View::default() }, better)
    }

    fn trace(&self, profile: &Profile, eye: f32) -> RayHorizons {
        let mut trace = RayHorizons { horizons: [0.0; STEPS], obstruction: -90.0 };
        let mut horizon = -90.0_f32;
        for (step, (sample, distance)) in profile.iter().zip(*DISTANCES).enumerate() {
            let angle = |height: f32| ((height - eye) / distance as f32).portable_atan().to_degrees();
            horizon = horizon.max(angle(sample.height));
            trace.horizons[step] = horizon;
            if distance < FOREGROUND {
                trace.obstruction =
                    trace.obstruction.max(angle(sample.height + self.tree_height * (1.0 - sample.water)));
            }
        }
        trace
    }

    /// Scores the picture centred on the ray `middle`, seen from the height `eye`. The score is a product, so one bad
    /// factor spoils it.
    fn score_view(&self, traces: &[RayHorizons], middle: usize, eye: f32) -> Candidate {
        let rays: [usize; RAYS_IN_VIEW] = std::array::from_fn(|ray| (middle + RAYS + ray - RAYS_IN_VIEW / 2) % RAYS);
        let skyline = rays.map(|ray| traces[ray].horizons[STEPS - 1]);
        let highest = |angles: &[f32]| angles.iter().copied().fold(-90.0, f32::max);
        let top = highest(&skyline);
        let pitch = (top - SKYLINE_ANGLE).clamp(-14.0, 6.0);
        let ScreenCoverage { near, middle_distance, far, water, chasm } = self.coverage(traces, rays, pitch, eye);

        let enough = |share: f32, wanted: f32| 0.12 + 0.88 * (share / (share + 0.35 * wanted));
        let foreground = enough(near, 0.1) * smoothstep(0.6, 0.3, near).max(0.01);
        let open = smoothstep(4.0, -7.0, highest(&rays.map(|ray| traces[ray].obstruction))).max(0.001);
        let lake = (0.35 + 0.65 * water / (water + 0.025)) * smoothstep(0.6, 0.25, water).max(0.1);
        let peak = highest(&skyline[2..RAYS_IN_VIEW - 2]);
        let relief = peak + highest(&skyline.map(|angle| -angle));
        let mountains = enough(far, 0.14) * enough(relief, 4.0) * enough(peak.max(0.0) + 1.0, 5.0);
        let gorge = self.plateau_score * smoothstep(0.1, 0.45, chasm) * enough(far, 0.04);
        // The subject is either mountains against the sky or a gorge below.
        let subject = mountains.max(gorge) * smoothstep(24.0, 13.0, top).max(0.01);
        let score =
            foreground * enough(middle_distance, 0.2) * open * lake * subject * self.lighting_score(traces, middle);

        let ahead = heading(middle) * 1000.0;
        let camera = DVec3::new(self.position.x, eye.round().into(), self.position.y);
        let look_at =
            camera + DVec3::new(ahead.x, 1000.0 * f64::from(pitch.to_radians().portable_tan()), ahead.y).round();
        Candidate { score, view: View::new(camera, look_at) }
    }

    fn coverage(&self, traces: &[RayHorizons], rays: [usize; RAYS_IN_VIEW], pitch: f32, eye: f32) -> ScreenCoverage {
        let mut coverage = ScreenCoverage::default();
        for ray in rays {
            let profile = &self.profiles[ray];
            let mut below = pitch - HALF_FIELD_OF_VIEW;
            for (step, &horizon) in traces[ray].horizons.iter().enumerate() {
                let share = (horizon - below).max(0.0) / (2.0 * HALF_FIELD_OF_VIEW * RAYS_IN_VIEW as f32);
                below = below.max(horizon);
                let GroundSample { height, water } = profile[step];
                let distance = DISTANCES[step];
                coverage.water += share * water;
                match distance {
                    ..FOREGROUND => coverage.near += share * (1.0 - water),
                    ..BACKGROUND => coverage.middle_distance += share,
                    _ => coverage.far += share,
                }
                if distance > FOREGROUND && height < eye {
                    let slope = (height - profile[step - 1].height) / (distance - DISTANCES[step - 1]) as f32;
                    coverage.chasm += share * smoothstep(WALL_SLOPES[0], WALL_SLOPES[1], slope.abs());
                }
            }
        }
        coverage
    }

    /// Scores the direction of the sunlight. Side light shows the land's shape, whereas light from ahead makes a
    /// silhouette and light from behind the camera looks flat.
    fn lighting_score(&self, traces: &[RayHorizons], middle: usize) -> f32 {
        let toward_sun = self.sun.xz().normalize_or(DVec2::X);
        let facing = heading(middle).dot(toward_sun) as f32;
        let sunward = (angle_of(toward_sun) / TAU * RAYS as f64).round().rem_euclid(RAYS as f64) as usize;
        let over_skyline = self.sun.y.portable_asin().to_degrees() as f32 - traces[sunward].horizons[STEPS - 1];
        let side = (0.4 + 0.6 * smoothstep(0.7, 0.0, facing)) * (0.75 + 0.25 * smoothstep(-1.0, -0.6, facing));
        side * (0.5 + 0.5 * smoothstep(0.0, 10.0, over_skyline))
    }
}

//! The tour: a camera that flies a smooth loop through the saved views, or circles over the land if there are none.

use crate::{Landscape, scenery::View};
use glam::DVec3;
use timberline_core::portable::rotation_y;
use timberline_terrain::area::SamplePoints;

/// The number of points between one stop and the next at which the path is checked against the ground.
const STEPS_PER_LEG: usize = 48;
const SECONDS_PER_LEG: f64 = 10.0;

/// The radius of the circle that the tour flies in a world without saved views, in metres.
const CIRCLE_RADIUS: f64 = 1200.0;

/// The camera's clearance above the ground grows smoothly to this many metres, over this many steps from a saved view.
const MAX_CLEARANCE: f64 = 60.0;
const CLIMBING_STEPS: f32 = 24.0;
/// The camera clears the ground by at least this many metres between saved views.
const MIN_CLEARANCE: f64 = 1.7;

#[derive(Clone)]
pub struct Tour {
    /// The camera's position and direction at each stop.
    stops: Vec<(DVec3, DVec3)>,
    /// How far the camera is raised above the spline at each step to clear the ground, in metres.
    lifts: Vec<f64>,
}

impl Tour {
    pub fn new(landscape: &Landscape) -> Self {
        let world = &landscape.world;
        let stop = |view: &View| {
            (view.camera.into(), (DVec3::from(view.look_at) - DVec3::from(view.camera)).normalize_or(DVec3::NEG_Z))
        };
        let mut stops: Vec<(DVec3, DVec3)> = std::iter::once(&world.view).chain(&world.views).map(stop).collect();
        if let [(start, ahead)] = stops[..] {
            let forward = ahead.with_y(0.0).normalize_or(DVec3::NEG_Z);
            let centre = start + forward.cross(DVec3::Y) * CIRCLE_RADIUS;
            stops.extend((1..6).map(|step| {
                let turn = rotation_y(-step as f32 * std::f32::consts::FRAC_PI_3).as_dquat();
                (centre + turn * (start - centre), (turn * forward).with_y(-0.12).normalize())
            }));
        }
        let mut tour = Self { lifts: vec![0.0; stops.len() * STEPS_PER_LEG], stops };
        let count = tour.lifts.len();
        let path: Vec<_> = (0..count).map(|step| tour.on_curve(step as f64 / count as f64).0).collect();
        let (xs, zs): (Vec<_>, Vec<_>) = path.iter().map(|point| (point.x, point.z)).unzip();
        let ground_heights = landscape.surface_heights(SamplePoints::Points { xs: &xs, zs: &zs });
        for (step, (point, ground)) in path.iter().zip(ground_heights).enumerate() {
            // Saved views are met exactly; between them the camera keeps above the treetops.
            let leg = if world.views.is_empty() { count } else { STEPS_PER_LEG };
            let steps_from_view = (step % leg).min(leg - step % leg);
            let climbed = f64::from(timberline_core::math::ease(steps_from_view as f32 / CLIMBING_STEPS));
            let clearance = if steps_from_view == 0 { 0.0 } else { (climbed * MAX_CLEARANCE).max(MIN_CLEARANCE) };
            let needed_lift = f64::from(ground) + clearance - point.y;
            let reach = steps_from_view.clamp(1, 16);
            for offset in 0..2 * reach {
                let nearness = timberline_core::math::ease(1.0 - offset.abs_diff(reach) as f32 / reach as f32);
                let lift = &mut tour.lifts[(step + count + offset - reach) % count];
                *lift = lift.max(needed_lift * f64::from(nearness));
            }
        }
        tour
    }

    /// How long one loop takes, at a pace that is easy to watch.
    pub fn seconds(&self) -> f64 {
        self.stops.len() as f64 * SECONDS_PER_LEG
    }

    /// The view at `progress`, which runs from 0 to 1 over one loop.
    pub fn at(&self, progress: f64) -> View {
        let progress = progress.rem_euclid(1.0);
        let (position, ahead) = self.on_curve(progress);
        let step = progress * self.lifts.len() as f64;
        let [before, after] = [0, 1].map(|next| self.lifts[(step as usize + next) % self.lifts.len()]);
        let camera = position + DVec3::Y * (before + (after - before) * step.fract());
        View::new(camera, camera + ahead.normalize_or(DVec3::NEG_Z) * 100.0)
    }

    /// The position and direction at `progress` on a closed Catmull-Rom spline through the stops.
    fn on_curve(&self, progress: f64) -> (DVec3, DVec3) {
        let count = self.stops.len();
        let along = progress * self.stops.len() as f64;
        let t = along.fract();
        let weights = [
            t * ((2.0 - t) * t - 1.0),
            t * t * (3.0 * t - 5.0) + 2.0,
            t * ((4.0 - 3.0 * t) * t + 1.0),
            t * t * (t - 1.0),
        ];
        weights.into_iter().enumerate().fold((DVec3::ZERO, DVec3::ZERO), |sum, (index, weight)| {
            let stop = self.stops[(along as usize + count + index - 1) % count];
            (sum.0 + stop.0 * weight / 2.0, sum.1 + stop.1 * weight / 2.0)
        })
    }
}

//! The automatic camera: a smooth loop through the saved views, or over the land if there are none.

use crate::{Landscape, scenery::View};
use glam::DVec3;
use timberline_core::portable::rotation_y;
use timberline_terrain::area::SamplePoints;

/// Steps at which the path is checked against the ground, per leg.
const STEPS: usize = 48;

#[derive(Clone)]
pub struct Tour {
    /// The camera's place and direction at each stop.
    stops: Vec<(DVec3, DVec3)>,
    /// How far the camera rises above the plain curve at each step, to clear the ground.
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
            let centre = start + forward.cross(DVec3::Y) * 1200.0;
            stops.extend((1..6).map(|step| {
                let turn = rotation_y(-step as f32 * std::f32::consts::FRAC_PI_3).as_dquat();
                (centre + turn * (start - centre), (turn * forward).with_y(-0.12).normalize())
            }));
        }
        let mut tour = Self { lifts: vec![0.0; stops.len() * STEPS], stops };
        let count = tour.lifts.len();
        let path: Vec<_> = (0..count).map(|step| tour.on_curve(step as f64 / count as f64).0).collect();
        let (xs, zs): (Vec<_>, Vec<_>) = path.iter().map(|point| (point.x, point.z)).unzip();
        let grounds = landscape.surface_heights(SamplePoints::Points { xs: &xs, zs: &zs });
        for (step, (point, ground)) in path.iter().zip(grounds).enumerate() {
            // Saved views are met exactly; between them the camera keeps above the treetops.
            let leg = if world.views.is_empty() { count } else { STEPS };
            let from_view = (step % leg).min(leg - step % leg);
            let needed = f64::from(ground) + (from_view as f64 * 12.0).min(60.0) - point.y;
            let reach = from_view.clamp(1, 16);
            for offset in 0..2 * reach {
                let nearness = timberline_core::math::ease(1.0 - offset.abs_diff(reach) as f32 / reach as f32);
                let lift = &mut tour.lifts[(step + count + offset - reach) % count];
                *lift = lift.max(needed * f64::from(nearness));
            }
        }
        tour
    }

    /// How long one round takes, at a pace that is easy to watch.
    pub fn seconds(&self) -> f64 {
        self.stops.len() as f64 * 10.0
    }

    /// The view at the share `round` of the loop.
    pub fn at(&self, round: f64) -> View {
        let round = round.rem_euclid(1.0);
        let (place, ahead) = self.on_curve(round);
        let step = round * self.lifts.len() as f64;
        let [before, after] = [0, 1].map(|next| self.lifts[(step as usize + next) % self.lifts.len()]);
        let camera = place + DVec3::Y * (before + (after - before) * step.fract());
        View::new(camera, camera + ahead.normalize_or(DVec3::NEG_Z) * 100.0)
    }

    /// A closed Catmull-Rom curve through the stops.
    fn on_curve(&self, round: f64) -> (DVec3, DVec3) {
        let count = self.stops.len();
        let place = round * self.stops.len() as f64;
        let t = place.fract();
        let weights = [
            t * ((2.0 - t) * t - 1.0),
            t * t * (3.0 * t - 5.0) + 2.0,
            t * ((4.0 - 3.0 * t) * t + 1.0),
            t * t * (t - 1.0),
        ];
        weights.into_iter().enumerate().fold((DVec3::ZERO, DVec3::ZERO), |sum, (index, weight)| {
            let stop = self.stops[(place as usize + count + index - 1) % count];
            (sum.0 + stop.0 * weight / 2.0, sum.1 + stop.1 * weight / 2.0)
        })
    }
}

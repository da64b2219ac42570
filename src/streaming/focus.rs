//! Keeps the camera's [`LodFocus`] up to date, and measures how far the camera is from the ground.

use super::{
    camera::Camera,
    inputs::StreamSettings,
    quadtree::LodFocus,
    shown::NewestWorld,
    workers::{Building, JobKind, Priority, Workers},
};
use bevy::prelude::{Commands, Component, DetectChanges, Entity, Local, Res, Single, Without};
use glam::{DVec2, DVec3, Vec3Swizzles};
use timberline_terrain::area::{Area, SamplePoints};
use timberline_world::Landscape;

/// The number of points at which the ground around the camera is sampled.
const PROBES: u32 = 128;

/// The angle in radians between one probe and the next, which spreads them evenly over a disc.
const GOLDEN_ANGLE: f64 = 2.4;

/// The distance from the camera to the nearest ground, in metres.
#[derive(Component)]
pub struct Clearance(f64);

/// A camera from which levels of detail are chosen. It is the camera that is drawn for, except in a film.
#[derive(Clone, Copy, PartialEq)]
pub struct LodCamera {
    pub camera: Camera,
    pub focus: LodFocus,
}

impl LodCamera {
    /// Samples the land under `camera`, so no system may call this.
    pub fn new(camera: Camera, landscape: &Landscape, settings: &StreamSettings) -> Self {
        Self::with_clearance(camera, clearance(landscape, camera.position).0, settings)
    }

    /// `clearance` is the camera's distance from the nearest ground, in metres.
    pub fn with_clearance(camera: Camera, clearance: f64, settings: &StreamSettings) -> Self {
        let zoom = camera.lens_in_use().zoom();
        let split = settings.quality.budget().split * f64::from(zoom);
        let focus = LodFocus { centre: camera.ground_position(), clearance, split, zoom, range: settings.range() };
        Self { camera, focus }
    }
}

pub(super) fn follow_camera(
    mut commands: Commands,
    camera: Single<(Entity, &Camera, &Clearance)>,
    settings: Res<StreamSettings>,
) {
    let (entity, camera, clearance) = *camera;
    commands.entity(entity).insert(LodCamera::with_clearance(*camera, clearance.0, &settings).focus);
}

/// Queues a new measurement whenever the camera has moved or the world has changed.
pub(super) fn measure_clearance(
    mut commands: Commands,
    camera: Single<(Entity, &Camera), Without<Building<Clearance>>>,
    newest: Res<NewestWorld>,
    workers: Res<Workers>,
    mut measured: Local<Option<DVec3>>,
) {
    let (entity, camera) = *camera;
    let eye = camera.position;
    if *measured == Some(eye) && !newest.is_changed() {
        return;
    }
    *measured = Some(eye);
    let newest = newest.clone();
    let job =
        workers.start(Priority::new(JobKind::Prerequisite, 1), move || clearance(&newest.prepared().landscape, eye));
    commands.entity(entity).insert(job);
}

fn clearance(Landscape { terrain, solid, .. }: &Landscape, eye: DVec3) -> Clearance {
    let above = eye.y - f64::from(terrain.height_at(eye.x, eye.z));
    // A camera under the ground is in a cave, and one over the ground may be right beside an arch.
    let above = solid.as_ref().map_or(above.abs(), |solid| {
        (above - f64::from(solid.tallest_in(Area::bounding([eye.xz()]).grown(above.abs())))).max(0.0)
    });
    // A spiral of probes finds a slope that is nearer than the ground below.
    let probe = |index: u32| {
        eye.xz()
            + DVec2::from_angle(f64::from(index) * GOLDEN_ANGLE) * above * (f64::from(index) / f64::from(PROBES)).sqrt()
    };
    let (xs, zs): (Vec<_>, Vec<_>) = (0..PROBES).map(probe).map(|point| (point.x, point.y)).unzip();
    let probe_spacing = above / f64::from(PROBES).sqrt();
    let heights = terrain.simplified(probe_spacing).heights(SamplePoints::Points { xs: &xs, zs: &zs });
    let distances = (0..xs.len()).map(|index| eye.distance(DVec3::new(xs[index], heights[index].into(), zs[index])));
    Clearance(distances.fold(above, f64::min))
}

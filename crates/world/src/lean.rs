//! Leans rocks, logs and props with the slope that they lie on.

use crate::{Instance, model_registry::ModelRegistry};
use glam::{DVec2, Vec3, Vec3Swizzles};
use timberline_terrain::{Terrain, area::PointSubset};

/// The slope is measured at this fraction of a model's half width from its base.
const PROBE_FRACTION: f32 = 0.7;
/// That distance is kept within these limits, in metres.
const PROBE_DISTANCES: [f32; 2] = [0.5, 50.0];

/// The four points at which the slope under one instance is measured. They are as far apart as the model is wide, so a
/// large slab ignores the bumps that tip a small stone.
pub struct SlopeProbes {
    /// The points to the west, east, north and south of the base.
    pub points: [DVec2; 4],
    spacing: f32,
    lean: f32,
}

impl SlopeProbes {
    pub fn under(instance: &Instance, models: &ModelRegistry) -> Self {
        let [min, max] = models.bounding_box(instance);
        let half_width = (max - min).xz().element_sum() / 4.0 * instance.scale;
        let distance = (PROBE_FRACTION * half_width).clamp(PROBE_DISTANCES[0], PROBE_DISTANCES[1]);
        let directions = [DVec2::NEG_X, DVec2::X, DVec2::NEG_Y, DVec2::Y];
        let points = directions.map(|direction| instance.base_xz() + direction * f64::from(distance));
        Self { points, spacing: 2.0 * distance, lean: instance.lean }
    }

    /// The direction in which the instance's top points, given the ground's height at each of the points.
    pub fn up(&self, [west, east, north, south]: [f32; 4]) -> Vec3 {
        let normal = Vec3::new(west - east, self.spacing, north - south).normalize();
        Vec3::Y.lerp(normal, self.lean).normalize()
    }
}

/// Sets `up` in each of `instances` that leans. They should lie near each other, since they are sampled together.
pub fn lean_with_slope(instances: &mut [Instance], models: &ModelRegistry, terrain: &Terrain) {
    let leaning: Vec<_> = instances.iter_mut().filter(|instance| instance.lean > 0.0).collect();
    if leaning.is_empty() {
        return;
    }
    let probes: Vec<_> = leaning.iter().map(|instance| SlopeProbes::under(instance, models)).collect();
    let points: PointSubset = probes.iter().flat_map(|probes| probes.points).collect();
    let heights = terrain.heights(points.points());
    for ((instance, probes), &heights) in leaning.into_iter().zip(probes).zip(heights.as_chunks().0) {
        instance.up = probes.up(heights);
    }
}

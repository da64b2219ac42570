//! The surface of roads, trails and bare pads.

use super::{Earthworks, Work};
use crate::{area::SamplePoints, paths::settings::PathKind};
use glam::Vec3;
use timberline_core::math::saturate;

/// The distance from a road's centre line to each wheel track, in half widths of the road.
const TRACK_OFFSET: f32 = 0.45;
/// The half width of a wheel track, in half widths of the road.
const TRACK_HALF_WIDTH: f32 = 0.4;
/// How much brighter a wheel track is than the rest of the road, as a fraction.
const TRACK_BRIGHTNESS: f32 = 0.2;

/// The colour of a bare pad, in sRGB.
const PAD_COLOUR: Vec3 = Vec3::new(0.57, 0.52, 0.42);

/// The surface of the road, trail or pad that is nearest to one point.
#[derive(Clone, Copy)]
pub struct RoadSurface {
    /// The point's distance from the middle of the surface, in half widths: 1 on the edge.
    pub across: f32,
    /// The half width of the road, or the radius of the pad, in metres.
    pub half_width: f32,
    /// The surface's colour, in sRGB.
    pub colour: Vec3,
    pub has_tracks: bool,
}

impl RoadSurface {
    /// The entry for a point with no road or pad near it.
    pub const NONE: Self = Self { across: f32::INFINITY, half_width: 1.0, colour: Vec3::ZERO, has_tracks: false };

    /// Stores this surface for the point at `index`, if its edge is nearer than the edge of the surface already stored.
    /// The list is allocated on first use.
    fn store_if_nearer(self, surfaces: &mut Option<Vec<Self>>, index: usize, points: SamplePoints) {
        let edge_distance = |surface: &Self| (surface.across - 1.0) * surface.half_width;
        let stored = &mut surfaces.get_or_insert_with(|| vec![Self::NONE; points.count()])[index];
        if edge_distance(&self) < edge_distance(stored) {
            *stored = self;
        }
    }

    /// The fraction of a sample that the surface covers, where samples are `spacing` metres apart.
    pub fn coverage(&self, spacing: f32) -> f32 {
        let distance = self.across * self.half_width;
        let covered_up_to = |edge: f32| saturate((edge - distance) / spacing + 0.5);
        covered_up_to(self.half_width) - covered_up_to(-self.half_width)
    }

    /// The surface's colour at the point. Wheel tracks fade out where samples `spacing` metres apart are too coarse to
    /// show them.
    pub fn colour_with_tracks(&self, spacing: f32) -> Vec3 {
        let track = saturate(1.0 - (self.across - TRACK_OFFSET).abs() / TRACK_HALF_WIDTH) * f32::from(self.has_tracks);
        let visibility = saturate(2.0 - 4.0 * spacing / self.half_width);
        self.colour * (1.0 + TRACK_BRIGHTNESS * (track - TRACK_HALF_WIDTH) * visibility)
    }
}

impl Earthworks {
    /// The nearest road, trail or bare pad at each point, looking up to `margin` metres beyond its edge. Any whose half
    /// width is under `min_half_width` metres is ignored. Returns `None` if no point has one near.
    pub fn paving(&self, points: SamplePoints, margin: f32, min_half_width: f32) -> Option<Vec<RoadSurface>> {
        let mut surfaces = None;
        let area = points.area().grown(margin.into());
        for work in self.touching(area) {
            let Work::Pad(pad) = &self.works[work].0 else { continue };
            let half_width = pad.outline.radius();
            if pad.settings.bare && half_width >= min_half_width {
                points.for_each_within(pad.outline.area(margin), |index, point| {
                    let across = (1.0 + pad.outline.signed_distance(point) / half_width).max(0.0);
                    let surface = RoadSurface { across, half_width, colour: PAD_COLOUR, has_tracks: false };
                    surface.store_if_nearer(&mut surfaces, index, points);
                });
            }
        }
        for road in self.roads_in(area).filter(|road| road.settings.half_width() >= min_half_width) {
            let half_width = road.settings.half_width();
            let near = road.points_within(points, half_width + margin);
            for (index, nearest) in near.filter(|(_, nearest)| !road.is_bridged(nearest.segment)) {
                let has_tracks = road.settings.kind == PathKind::Road;
                let colour = road.settings.colour.srgb();
                let surface = RoadSurface { across: nearest.distance / half_width, half_width, colour, has_tracks };
                surface.store_if_nearer(&mut surfaces, index, points);
            }
        }
        surfaces
    }
}

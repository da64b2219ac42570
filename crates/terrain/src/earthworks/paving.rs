//! The surface of roads, trails and bare pads.

use super::{Earthworks, Work};
use crate::{area::SamplePoints, paths::settings::PathKind};
use glam::Vec3;
use timberline_core::math::saturate;

/// A road's wheel tracks: their distance from its middle and their half width, in its half widths, and how much paler
/// they are.
const TRACK_PLACE: f32 = 0.45;
const TRACK_WIDTH: f32 = 0.4;
const TRACK_LIGHT: f32 = 0.2;

const PAD_COLOUR: Vec3 = Vec3::new(0.57, 0.52, 0.42);

/// The nearest road or pad at one place.
#[derive(Clone, Copy)]
pub struct RoadSurface {
    /// The distance from its middle, in half widths: 1 on its edge.
    pub across: f32,
    pub half_width: f32,
    /// In sRGB.
    pub colour: Vec3,
    pub has_tracks: bool,
}

impl RoadSurface {
    pub const NONE: Self = Self { across: f32::INFINITY, half_width: 1.0, colour: Vec3::ZERO, has_tracks: false };

    /// Takes one of `places` if its edge is nearer than that of what lies there.
    fn lay(self, pavings: &mut Option<Vec<Self>>, index: usize, places: SamplePoints) {
        let gap = |paving: &Self| (paving.across - 1.0) * paving.half_width;
        let before = &mut pavings.get_or_insert_with(|| vec![Self::NONE; places.count()])[index];
        if gap(&self) < gap(before) {
            *before = self;
        }
    }

    /// The share that it covers of a sample that is `spacing` wide.
    pub fn cover(&self, spacing: f32) -> f32 {
        let distance = self.across * self.half_width;
        let covered_up_to = |edge: f32| saturate((edge - distance) / spacing + 0.5);
        covered_up_to(self.half_width) - covered_up_to(-self.half_width)
    }

    /// Its colour there, with any wheel tracks that such a sample can show.
    pub fn shown_colour(&self, spacing: f32) -> Vec3 {
        let track = saturate(1.0 - (self.across - TRACK_PLACE).abs() / TRACK_WIDTH) * f32::from(self.has_tracks);
        self.colour * (1.0 + TRACK_LIGHT * (track - TRACK_WIDTH) * saturate(2.0 - 4.0 * spacing / self.half_width))
    }
}

impl Earthworks {
    /// For each place that is within `margin` of a road or a trail whose half width is at least `narrowest`. None if no
    /// place is.
    pub fn paving(&self, places: SamplePoints, margin: f32, narrowest: f32) -> Option<Vec<RoadSurface>> {
        let mut pavings = None;
        for number in self.touching(places.area().grown(margin.into())) {
            let Work::Pad(pad) = &self.works[number].0 else { continue };
            let half_width = pad.outline.radius();
            if pad.settings.bare && half_width >= narrowest {
                places.each_within(pad.outline.area(margin), |index, point| {
                    let across = (1.0 + pad.outline.beyond(point) / half_width).max(0.0);
                    RoadSurface { across, half_width, colour: PAD_COLOUR, has_tracks: false }.lay(
                        &mut pavings,
                        index,
                        places,
                    );
                });
            }
        }
        for road in
            self.roads_in(places.area().grown(margin.into())).filter(|road| road.settings.half_width() >= narrowest)
        {
            let half_width = road.settings.half_width();
            let feet = road.line().into_iter().flat_map(|line| line.feet(places, half_width + margin));
            for (index, foot) in feet.enumerate().filter(|(_, foot)| foot.distance.is_finite()) {
                let has_tracks = road.settings.kind == PathKind::Road;
                let colour = road.settings.colour.srgb();
                RoadSurface { across: foot.distance / half_width, half_width, colour, has_tracks }.lay(
                    &mut pavings,
                    index,
                    places,
                );
            }
        }
        pavings
    }
}

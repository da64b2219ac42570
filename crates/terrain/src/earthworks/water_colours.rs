//! The colours of the placed lakes and drawn rivers that have their own.

use super::{Earthworks, Work};
use crate::area::SamplePoints;
use glam::{Vec3, Vec4};
use timberline_core::math::saturate;

impl Earthworks {
    /// Lays the sRGB colours of the placed lakes and drawn rivers that have their own over `colours`. Those are
    /// premultiplied, with one for each of `points`, or none while no water has a colour. Each colour reaches `margin`
    /// metres beyond its water.
    pub fn add_water_colours(&self, points: SamplePoints, margin: f32, colours: &mut Vec<Vec4>) {
        /// A lake's colour fades into the water that joins it over this many metres, and a river's over its own width.
        const LAKE_FADE: f32 = 12.0;
        let mut blend = |index: usize, colour: Vec3, share: f32| {
            colours.resize(points.count(), Vec4::ZERO);
            colours[index] = colours[index].lerp(colour.extend(1.0), saturate(share));
        };
        let works: Vec<_> = self.near(points).into_iter().map(|index| &self.works[index].0).collect();
        // A river takes the colour of a lake that it runs through, so the rivers come first.
        for work in works.iter().rev() {
            if let Work::River(river) = work
                && let (Some(colour), Some(line)) = (river.settings.water.own(), river.line())
            {
                let width = river.settings.width;
                for (index, nearest) in line.nearest_points(points, 2.0 * width + margin).into_iter().enumerate() {
                    blend(index, colour, 2.0 - (nearest.distance - margin) / width);
                }
            }
        }
        for work in works {
            if let Work::Lake(lake) = work
                && let Some(colour) = lake.settings.water.own()
            {
                for (index, from_shore) in lake.points_near_shore(points, margin + LAKE_FADE) {
                    blend(index, colour, 1.0 - (from_shore - margin) / LAKE_FADE);
                }
            }
        }
    }
}

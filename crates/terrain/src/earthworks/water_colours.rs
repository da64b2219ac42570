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
        self.each_water_colour(points, margin, |index, colour, share| {
            colours.resize(points.count(), Vec4::ZERO);
            colours[index] = colours[index].lerp(colour.extend(1.0), saturate(share));
        });
    }

    /// For each of `points`, the sRGB colour of the placed lake or drawn river there, if that has its own.
    pub fn own_water_colours(&self, points: SamplePoints) -> Vec<Option<Vec3>> {
        let mut colours = vec![None; points.count()];
        self.each_water_colour(points, 0.0, |index, colour, share| {
            if share > 0.5 {
                colours[index] = Some(colour);
            }
        });
        colours
    }

    /// Calls `blend` with the index of a point, a colour, and that colour's share there. Later calls lie on top.
    fn each_water_colour(&self, points: SamplePoints, margin: f32, mut blend: impl FnMut(usize, Vec3, f32)) {
        /// A lake's colour fades into the water that joins it over this many metres, and a river's over its own width.
        const LAKE_FADE: f32 = 12.0;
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

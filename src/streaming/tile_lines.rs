//! Builds lines for the streams and roads that are too narrow for a tile's maps, so that they stay unbroken however far
//! off they are. It also finds the waterfalls, which no map can hold.

use super::{draw_data::LineVertex, quadtree::TileId};
use glam::DVec2;
use std::ops::Range;
use timberline_core::{
    colour::pack_rgba8,
    math::{lerp, saturate},
};
use timberline_terrain::{
    Terrain,
    area::Area,
    drainage::{rivers::River, runoff::foam_at, waterfall::Waterfall},
    earthworks::road::Road,
    heightfield::Heightfield,
};

/// A river or a road shows in a tile's maps if its half width is at least this many texels.
pub const MAPPED_FROM: f32 = 0.75;
/// A river or a road has a line up to this half width in texels. The line fades out as the map takes over.
const LINED_UP_TO: f32 = 1.1;
/// Below this half width in texels, a river or a road is not drawn at all.
const LINED_FROM: f32 = 0.02;

/// A segment of a line is about this many texels long.
const SEGMENT_LENGTH: f32 = 1.5;

/// The most segments in a tile. The renderer's index buffer for quads must hold as many.
const MAX_SEGMENTS: usize = 50_000;

/// Which of a tile's line segments lie where.
#[derive(PartialEq)]
pub struct TileLines {
    /// The range of the segments in each quarter of the tile, and then in the whole tile.
    pub ranges: [Range<u32>; 5],
    /// The falls whose lips are on the tile.
    pub falls: Vec<Waterfall>,
}

/// Collects the segments in each quarter of a tile.
struct LineSegments<'a> {
    field: &'a Heightfield,
    area: Area,
    /// The side of a texel, in metres.
    texel: f32,
    quarters: [Vec<[LineVertex; 4]>; 4],
}

impl TileLines {
    /// Also returns the segments, or `None` if the tile has none and no fall. `field` has the samples of its maps.
    pub fn build(terrain: &Terrain, id: TileId, field: &Heightfield) -> Option<(Self, Vec<[LineVertex; 4]>)> {
        let mut segments = LineSegments { field, area: id.area(), texel: field.spacing, quarters: Default::default() };
        let mut falls = Vec::new();
        terrain.each_river(id.area(), |river| {
            segments.add_river(river);
            falls.extend(river.falls.iter().filter(|fall| segments.shows(fall)).cloned());
        });
        terrain.earthworks().roads_in(id.area()).for_each(|road| segments.add_road(road));
        let mut end = 0;
        let [first, second, third, fourth] = segments.quarters.each_mut().map(|segments| {
            segments.truncate(MAX_SEGMENTS / 4);
            end += segments.len() as u32;
            end - segments.len() as u32..end
        });
        let ranges = [first, second, third, fourth, 0..end];
        (end > 0 || !falls.is_empty()).then(|| (Self { ranges, falls }, segments.quarters.concat()))
    }
}

impl LineSegments<'_> {
    /// Whether a glacier hides the tile's sample that is nearest to `point`.
    fn is_under_ice(&self, point: DVec2) -> bool {
        let side = self.field.xs.len();
        let sample = ((point - self.area.min) / f64::from(self.texel)).round();
        let [column, row] = sample.to_array().map(|along| (along as usize).min(side - 1));
        self.field.geology.get(row * side + column).is_some_and(|geology| geology.ice_cover() > 0.5)
    }

    fn shows(&self, fall: &Waterfall) -> bool {
        let lip = fall.ground_position();
        self.area.contains(lip) && fall.drop > self.texel && !self.is_under_ice(lip)
    }

    fn is_lined(&self, half_width: f32) -> bool {
        (LINED_FROM..LINED_UP_TO).contains(&(half_width / self.texel))
    }

    /// How many points of a centre line one segment spans.
    fn stride(&self, point_spacing: f64) -> usize {
        ((SEGMENT_LENGTH * self.texel / (point_spacing as f32).max(1.0)) as usize).max(1)
    }

    fn add_river(&mut self, river: &River) {
        let stride = self.stride(river.points[0].position.distance(river.points[1].position));
        let last = river.points.len() - 1;
        let mut first = 0;
        while first < last {
            let [from, to] = [river.points[first], river.points[last.min(first + stride)]];
            // Far from the tile, skip as many strides as the river needs at least to reach it.
            let strides = self.area.distance(from.position) / (river.longest_step * stride as f64);
            first += stride * (strides as usize).clamp(1, last);
            if self.is_lined(from.half_width) && from.banks + to.banks > 0.0 && !self.is_under_ice(from.position) {
                let foam = foam_at((from.level - to.level) / from.position.distance(to.position) as f32);
                self.add([from.position, to.position], [from.half_width, to.half_width], foam, [0; 4]);
            }
        }
    }

    fn add_road(&mut self, road: &Road) {
        let half_width = road.settings.half_width();
        let Some(line) = road.line().filter(|_| self.is_lined(half_width)) else { return };
        let stride = self.stride(line.points[0].distance(line.points[1]));
        let last = line.points.len() - 1;
        for first in (0..last).step_by(stride).filter(|first| !road.is_bridged((first + stride / 2).min(last - 1))) {
            let ends = [line.points[first], line.points[last.min(first + stride)]];
            self.add(ends, [half_width; 2], 0.0, pack_rgba8(road.settings.colour.srgb(), 1.0));
        }
    }

    /// Adds a segment to each quarter that it crosses, clipped to that quarter.
    fn add(&mut self, [from, to]: [DVec2; 2], half_widths: [f32; 2], foam: f32, road_colour: [u8; 4]) {
        let Self { area, texel, .. } = *self;
        if !Area::bounding([from, to]).intersects(&area) {
            return;
        }
        let half = area.size().x / 2.0;
        for (segments, step) in self.quarters.iter_mut().zip([DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE]) {
            let Some(span) = Area::square(area.min + step * half, half).clip(from, to) else { continue };
            let [start, end] = span.map(|t| (from.lerp(to, t) - area.min).as_vec2());
            segments.push([(0, -1.0), (0, 1.0), (1, 1.0), (1, -1.0)].map(|(which, side)| {
                let half_width = lerp(half_widths[0], half_widths[1], span[which] as f32);
                // The line gives way to the map as it widens, and fades out as it narrows.
                let opacity = saturate((LINED_UP_TO - half_width / texel) / (LINED_UP_TO - MAPPED_FROM))
                    * saturate(half_width / (LINED_FROM * texel) - 1.0);
                let ends = if which == 0 { [start, end] } else { [end, start] };
                LineVertex { ends, side, half_width, foam, opacity, road_colour }
            }));
        }
    }
}

//! Chooses where a bridge's piers stand.

use timberline_terrain::earthworks::bridge::BridgePiece;

/// The usual distance between two points of a bridge, in metres.
pub const SEGMENT_LENGTH: f32 = 2.0;
/// The length of a span for each metre of the bridge's height.
const SPAN_PER_HEIGHT: f32 = 0.6;
/// A pier stands this many segments from the road that its bridge passes over.
const OVERPASS_MARGIN: usize = 2;

/// The points of a whole bridge that have a pier, in ascending order. Both ends count as piers.
pub struct Piers {
    points: Vec<usize>,
    /// The number of segments that the spans come as near to as they can.
    pub span: usize,
}

impl Piers {
    /// A span has from `least` to `most` segments, since tall piers stand further apart. An overpass is one span.
    pub fn of(piece: &BridgePiece, [least, most]: [usize; 2]) -> Self {
        let span = ((piece.bridge_height * SPAN_PER_HEIGHT / SEGMENT_LENGTH) as usize).clamp(least, most);
        let last = piece.bridge_segments;
        let mut points = Vec::new();
        let mut add_equal_spans = |start: usize, end: usize| {
            let count = ((end - start + span / 2) / span).max(1);
            points.extend((0..=count).map(|number| start + number * (end - start) / count));
        };
        let mut start = 0;
        for overpass in &piece.overpasses {
            add_equal_spans(start, overpass.start.saturating_sub(OVERPASS_MARGIN).max(start));
            start = (overpass.end - 1 + OVERPASS_MARGIN).min(last);
        }
        add_equal_spans(start, last);
        points.dedup();
        Self { points, span }
    }

    pub fn stands_at(&self, point: usize) -> bool {
        self.points.binary_search(&point).is_ok()
    }

    /// Where a point lies in its span, from 0 on one pier to 1 on the next.
    pub fn span_fraction(&self, point: usize) -> f32 {
        let next = self.points.partition_point(|&pier| pier <= point).min(self.points.len() - 1);
        (point - self.points[next - 1]) as f32 / (self.points[next] - self.points[next - 1]) as f32
    }
}

//! Surveys in a pile of lakes or pads. Each work in a pile hides most of what the earlier ones did, so a survey reads
//! only the top of the pile. Otherwise the surveys together would cost the square of the number of works.

use crate::{
    area::{Area, PointSubset, SamplePoints},
    landforms::outline::LandformOutline,
};

/// A survey reads no deeper at a point than this many works that cover it. Each cover keeps less than a fifth of the
/// ground under it, so what lies deeper is lost in rounding. Only the bed of a deep lake can show through for longer.
pub const PILE_DEPTH: usize = 16;

/// A work covers the ground inside its outline, and this fraction of its bank.
const COVERED_BANK: f32 = 0.25;

/// The ground that one lake or pad reshapes almost completely.
pub struct Cover<'a> {
    pub outline: &'a LandformOutline,
    /// The width of the work's bank, in metres.
    pub bank_width: f32,
}

/// For each of `points`, the position in `covers` of the first work that still shows there. `covers` has an entry for
/// each work in the order of application, which is `None` for a work that covers nothing.
pub fn first_visible<'a>(
    covers: impl DoubleEndedIterator<Item = Option<Cover<'a>>> + ExactSizeIterator,
    points: SamplePoints,
) -> Vec<usize> {
    let mut first = vec![0; points.count()];
    let mut depths = vec![0; points.count()];
    let mut unfinished = PointSubset::within(points, Area::WHOLE_WORLD, |_, _| true);
    for (position, cover) in covers.enumerate().rev() {
        let Some(Cover { outline, bank_width }) = cover else { continue };
        let (covered, _) = outline.points_within(unfinished.points(), COVERED_BANK * bank_width);
        let mut has_finished_any = false;
        for index in covered.gather(&unfinished.indices) {
            depths[index] += 1;
            if depths[index] == PILE_DEPTH {
                first[index] = position;
                has_finished_any = true;
            }
        }
        if has_finished_any {
            unfinished = PointSubset::within(points, Area::WHOLE_WORLD, |index, _| depths[index] < PILE_DEPTH);
        }
        if unfinished.indices.is_empty() {
            break;
        }
    }
    first
}

//! The three kinds of river bank. A river cuts into the outside of a bend, and leaves a gravel bar on the inside.
//! Between the two, turf reaches down to the water.

use timberline_core::math::{ease, fast_clamp, lerp, saturate};

/// A bank is fully cut, or fully a bar, this far beyond the limit of turf.
const TURF_LIMIT: f32 = 0.3;
const TURF_EDGE: f32 = 0.35;
/// How much the noise of the large bays counts as a bend, so that the banks of a straight reach vary too.
const BAYS_AS_BEND: f32 = 1.7;

/// A cut bank rises over this many metres, and is this many times as high as a usual bank.
const CUT_RUN: f32 = 0.7;
const CUT_HEIGHT: f32 = 1.7;
/// The bare earth of a cut bank is this many metres wide, and wider by this share of the river's half width.
const EARTH_WIDTH: [f32; 2] = [1.1, 0.09];

/// What kind the bank is at one point.
#[derive(Clone, Copy)]
pub struct BankKind {
    /// The Bank variety setting. At 0, each method here returns the usual value that it is given.
    variety: f32,
    /// The shares that are cut bank and gravel bar. The rest is turf.
    cut: f32,
    bar: f32,
}

impl BankKind {
    /// `side` is 1 on one side of the river and -1 on the other. `bend` runs from -1 to 1, and is positive where the
    /// river turns toward the first side. `bays` is the noise of the large bays.
    #[inline(always)]
    pub fn new(variety: f32, side: f32, bend: f32, bays: f32) -> Self {
        let outside = -side * fast_clamp(bend + BAYS_AS_BEND * bays, -1.0, 1.0);
        let beyond_turf = |share: f32| ease((share - TURF_LIMIT) * (1.0 / TURF_EDGE));
        Self { variety, cut: beyond_turf(outside), bar: beyond_turf(-outside) }
    }

    /// The width of a gravel bar, in metres.
    #[inline(always)]
    fn bar_width(self, half_width: f32) -> f32 {
        self.bar * (1.2 + 1.3 * half_width)
    }

    /// The distance over which the bank gains half its height, in metres.
    #[inline(always)]
    pub fn run(self, usual: f32, half_width: f32) -> f32 {
        let of_turf = 0.8 + 0.15 * half_width;
        lerp(usual, lerp(of_turf, CUT_RUN, self.cut) + 2.0 * self.bar_width(half_width), self.variety)
    }

    /// The factor on the bank's usual height.
    #[inline(always)]
    pub fn height_factor(self) -> f32 {
        1.0 + (CUT_HEIGHT - 1.0) * self.cut * self.variety
    }

    /// The cover of gravel at `bank_distance` metres from the water. `fray` is the noise of the small bays.
    #[inline(always)]
    pub fn stones(self, usual: f32, bank_distance: f32, half_width: f32, fray: f32) -> f32 {
        let width = self.bar_width(half_width);
        let varied = saturate((width * (1.0 + 0.5 * fray) - bank_distance - 0.1) / (0.4 + 0.3 * width));
        lerp(usual, varied, self.variety)
    }

    /// The cover of bare earth at `bank_distance` metres from the water.
    #[inline(always)]
    pub fn earth(self, bank_distance: f32, half_width: f32, fray: f32) -> f32 {
        let width = (EARTH_WIDTH[0] + EARTH_WIDTH[1] * half_width) * (1.0 + 0.6 * fray);
        self.variety * self.cut * saturate(2.0 * (width - bank_distance)) * saturate(1.0 + bank_distance)
    }
}

#[cfg(test)]
mod tests {
    use crate::{area::SamplePoints, test_world::TestWorld};

    #[test]
    fn a_bend_has_a_cut_bank_outside_and_a_bar_inside_and_without_variety_gravel_lines_it_all() {
        // The mean cover of stones and of earth just beyond the water, inside the bend and then outside it.
        let covers = |variety: u8| {
            let arc: Vec<_> = (0..=12).map(|step| glam::DVec2::from_angle(0.3 * f64::from(step)) * 90.0).collect();
            let points: Vec<_> = arc.iter().map(|point| (point.x, point.y)).collect();
            let river = format!("(kind: River, width: 8, bank_variety: {variety}, points: {points:?})");
            let land =
                TestWorld::from_ron(&format!("(terrain: (layers: [(height: 0, offset: 50)], paths: [{river}]))"))
                    .land();
            [-0.1, 0.1].map(|step| {
                let shores = arc[4..11].iter().map(|point| {
                    let ray = (0..200).map(|index| point + point.normalize() * step * f64::from(index));
                    let (xs, zs): (Vec<_>, Vec<_>) = ray.map(|point| (point.x, point.y)).unzip();
                    let runoff = land.samples(SamplePoints::Points { xs: &xs, zs: &zs }).runoff;
                    let shore = runoff[runoff.iter().position(|at| !at.is_wet()).unwrap() + 4];
                    glam::Vec2::new(shore.stones, shore.earth) / 7.0
                });
                shores.sum::<glam::Vec2>()
            })
        };
        assert!(covers(0).iter().all(|cover| cover.x > 0.8 && cover.y == 0.0), "{:?}", covers(0));
        let [inside, outside] = covers(1);
        assert!(inside.x > 0.6 && inside.y < 0.2 && outside.x < 0.2 && outside.y > 0.5, "{inside} {outside}");
    }
}

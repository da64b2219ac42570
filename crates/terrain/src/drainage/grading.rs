//! Lowers the land until no slope is steeper than its water allows. The more land drains through a place, the
//! gentler its slope: the slope-area law of stream-power erosion (Flint 1974; Tzathas and others 2024).

use super::{flood::Drain, settings::Drainage};
use timberline_core::{
    math::{larger, lerp, limit, sin_cos, smaller},
    simd::Simd,
};

/// Up to this many nodes drain over a hillside without wearing it.
const HILLSIDE_AREA: f32 = 14.0;

/// Land this many spacings above its sink has the full steepness, and the lowest land this share of it.
const HIGH_LAND: f32 = 8.0;
const LOW_LAND_STEEPNESS: f32 = 0.06;

/// The most that hardness multiplies a slope by, less one.
const HARDNESS_RANGE: f32 = 0.8;

/// `value` to the power of three quarters. Roots give the same bits on every platform, and `powf` does not.
#[inline(always)]
fn three_quarter_power(value: f32) -> f32 {
    let root = value.sqrt();
    root * root.sqrt()
}

/// How far the sides of valleys in high land of usual hardness rise from one node to the next, in metres.
pub fn usual_rise(settings: &Drainage) -> f32 {
    let (sine, cosine) = sin_cos(settings.steepness.to_radians());
    settings.spacing() * sine / cosine
}

/// How far a hillside rises from each node to the next, in metres. `base` is the height of the sink.
pub fn hillside_rises(settings: &Drainage, heights: &[f32], hardness: &[f32], base: f32) -> Vec<f32> {
    let usual = usual_rise(settings);
    let per_high_land = 1.0 / (HIGH_LAND * settings.spacing());
    let rise = |(&height, &hardness): (&f32, &f32)| {
        let highness = three_quarter_power(limit((height - base) * per_high_land, 0.0, 1.0));
        let rock = 1.0 + HARDNESS_RANGE * settings.rock_variety * limit(1.5 * hardness, -1.0, 1.0);
        usual * rock * larger(highness, LOW_LAND_STEEPNESS)
    };
    heights.iter().zip(hardness).map(rise).collect()
}

/// The land along a list of drains.
pub struct Graded {
    pub ground: Vec<f32>,
    /// Where water would stand: above the ground in a hollow, and never below the receiver's level.
    pub levels: Vec<f32>,
}

/// Walks upstream from the sinks. `heights` and `rises` are rasters, and `depth` is the share of the cut that is made.
pub fn grade(drains: &[Drain], areas: &[f32], heights: &[f32], rises: &[f32], depth: f32, sea_level: f32) -> Graded {
    let mut wear = vec![0.0; drains.len()];
    Simd::best().run(
        #[inline(always)]
        || {
            for (wear, area) in wear.iter_mut().zip(areas) {
                *wear = three_quarter_power(smaller(HILLSIDE_AREA / area, 1.0));
            }
        },
    );
    let mut ground = vec![0.0; drains.len()];
    let mut levels = vec![0.0; drains.len()];
    for (place, drain) in drains.iter().enumerate() {
        let height = heights[drain.node as usize];
        // A sink is its own receiver.
        levels[place] = larger(height, sea_level);
        let below = levels[drain.receiver as usize];
        ground[place] = smaller(height, below + drain.length * wear[place] * rises[drain.node as usize]);
        levels[place] = larger(ground[place], below);
    }
    let mut graded = Graded { ground, levels };
    if depth < 1.0 {
        graded.restore(drains, heights, depth);
    }
    graded
}

impl Graded {
    /// Gives back all but the share `depth` of the cut, except where that would dam the water.
    fn restore(&mut self, drains: &[Drain], heights: &[f32], depth: f32) {
        let shallow = |(drain, &ground): (&Drain, &f32)| lerp(heights[drain.node as usize], ground, depth);
        self.ground = drains.iter().zip(&self.ground).map(shallow).collect();
        let mut levels: Vec<_> =
            self.ground.iter().zip(&self.levels).map(|(&ground, &level)| larger(ground, level)).collect();
        for (place, drain) in drains.iter().enumerate().rev() {
            let receiver = drain.receiver as usize;
            levels[receiver] = smaller(levels[receiver], levels[place]);
            self.ground[place] = smaller(self.ground[place], levels[place]);
        }
        self.levels = levels;
    }
}

//! What the season does to the grass and to the snow line.

use super::{Sea, Surface};
use glam::Vec3;
use timberline_core::{
    colour::Colour,
    math::{lerp, saturate},
};

/// What multiplies the sRGB colour of green ground in spring, in summer, in autumn and in winter.
const GRASS_FACTORS: [Vec3; 4] =
    [Vec3::new(1.0, 1.1, 0.95), Vec3::ONE, Vec3::new(1.26, 1.02, 1.12), Vec3::new(1.2, 0.95, 1.3)];

/// Winter's snow comes down from at most this height, to this far below the sea. Both are in metres.
const HIGHEST_SNOW_LINE: f32 = 3000.0;
const SNOW_BELOW_SEA: f32 = 500.0;

impl Surface {
    /// Gives green ground the colour that it has in `season`.
    pub(crate) fn recolour_for(&mut self, season: f32) {
        let before = (season as usize).min(GRASS_FACTORS.len() - 2);
        let factor = GRASS_FACTORS[before].lerp(GRASS_FACTORS[before + 1], season - before as f32);
        for band in &mut self.bands {
            let colour = band.colour.srgb();
            let greenness = saturate(16.0 * (colour.y - 0.75 * colour.x - 0.25 * colour.z));
            band.colour = Colour((colour + colour * (factor - 1.0) * greenness).min(Vec3::ONE).into());
        }
    }

    /// Brings the snow line down. At a `snowfall` of 1, snow covers all the land.
    pub(crate) fn lower_snow_line(&mut self, snowfall: f32, sea: &Sea) {
        let usual = if self.snow.enabled { self.snow.line.min(HIGHEST_SNOW_LINE) } else { HIGHEST_SNOW_LINE };
        self.snow.line = lerp(usual, usual.min(sea.level - SNOW_BELOW_SEA), snowfall);
        self.snow.enabled = true;
    }
}

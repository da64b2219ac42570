//! The filter that fills high valleys with ice.
//!
//! The ice lies a fixed height above the lowest ground within a few hundred metres. So it is level across a valley,
//! falls along it, is thin where the valley is steep, and is absent from hillsides, as ice that flows is.

use super::{
    batch::{Batch, FilterInput, LandFilter},
    lattice::HeightLattice,
    settings::GlacierSettings,
};
use crate::{
    area::BATCH_SIZE,
    drainage::raster::{Extent, Raster},
    geology::ice_cover,
    noise::Noise,
};
use glam::Vec4;
use timberline_core::math::{ease, fast_max, lerp, saturate, signed_fract, smooth_max};

/// The valley's floor is looked for within the first of these distances, and blurred over the second, in metres.
const FLOOR_REACH: f32 = 208.0;
const BLUR_REACH: f32 = 240.0;
/// The ice is lower by this share of the height of the walls beside it, which arches it across the valley.
const ARCHING: f32 = 0.22;
/// The ice reaches its full thickness where its valley is this many thicknesses above the snout.
const TAPER: f32 = 1.3;
/// The broad noise moves the snout up and down by this many metres.
const SNOUT_RAGGEDNESS: f32 = 3.0;
/// The ice is rounded into the ground over this height, in metres.
const ROUNDING: f32 = 2.0;

/// The ice falls this many metres from one crevasse to the next.
const CREVASSE_FALL: f32 = 3.2;
/// The depth of a crevasse with Crevasses at 1, and the length of one, in metres.
const CREVASSE_DEPTH: f32 = 9.0;
const CREVASSE_LENGTH: f64 = 55.0;
/// Crevasses open on ice that is steeper than the first slope, and are deepest at the second.
const CREVASSE_SLOPES: [f32; 2] = [0.08, 0.34];
/// A simplified land has crevasses if it has features this many metres wide.
const CREVASSE_WIDTH: f32 = 9.0;

/// With Moraines at 1, rubble covers ice that is thinner than this, and is heaped this high, in metres.
const DIRTY_THICKNESS: f32 = 34.0;
const MORAINE_HEIGHT: f32 = 6.0;
/// The ice falls this many metres from one band of dust to the next.
const DUST_BAND_FALL: f32 = 11.0;
/// The half width of a medial moraine, in metres.
const MORAINE_HALF_WIDTH: f32 = 26.0;
/// A medial moraine forms where the land's slope across the flow changes by this much per metre.
const MORAINE_BEND: f32 = 0.0007;
/// Ice that falls less than this per metre has no clear direction.
const LEAST_FLOW: f32 = 0.02;

pub struct Glacier {
    settings: GlacierSettings,
    breaks: Noise,
}

impl Glacier {
    pub fn new(settings: &GlacierSettings, seed: u32) -> Self {
        Self { settings: settings.clone(), breaks: Noise::perlin(CREVASSE_LENGTH, seed) }
    }
}

fn in_nodes(metres: f32, step: f32) -> usize {
    ((metres / step).round() as usize).max(1)
}

impl LandFilter for Glacier {
    fn survey_margin(&self, step: f32) -> usize {
        in_nodes(FLOOR_REACH, step) + in_nodes(BLUR_REACH, step) + 2
    }

    /// Each node has the height that the ice is measured from, the slope of that along x and along z, and a value that
    /// is 1 on a medial moraine.
    fn survey(&self, lattice: &HeightLattice, wanted: Extent) -> Option<Raster<Vec4>> {
        let blur = in_nodes(BLUR_REACH, lattice.step);
        let floor = lattice.blurred(lattice.lowest_within(in_nodes(FLOOR_REACH, lattice.step)), blur);
        let land = lattice.blurred(lattice.heights.values.clone(), blur);
        // The land's slope across the flow passes through 0 along the middle of a valley, and behind each spur.
        let mut across = vec![0.0; land.len()];
        for index in wanted.grown(1).nodes().map(|node| lattice.heights.extent.index(node)) {
            let uphill = lattice.gradient(&floor, index);
            across[index] = lattice.gradient(&land, index).perp_dot(uphill) / (uphill.length() + LEAST_FLOW);
        }
        let half_width = fast_max(MORAINE_HALF_WIDTH, lattice.step);
        let at = |node| {
            let index = lattice.heights.extent.index(node);
            let uphill = lattice.gradient(&floor, index);
            let change = lattice.gradient(&across, index);
            let bend = change.length();
            // A line that runs across the flow is no moraine.
            let alignment = change.normalize_or_zero().perp_dot(uphill.normalize_or_zero()).powi(4);
            let nearness = saturate(1.0 - across[index].abs() / (bend * half_width + 1e-6));
            let moraine = nearness * alignment * ease(bend / MORAINE_BEND) * (MORAINE_HALF_WIDTH / half_width).sqrt();
            Vec4::new(floor[index] - ARCHING * (land[index] - floor[index]), uphill.x, uphill.y, moraine)
        };
        Some(Raster::from_fn(wanted, at))
    }

    fn apply(&self, input: &FilterInput, batch: &mut Batch) {
        let GlacierSettings { snout, thickness, crevasses, moraines } = self.settings;
        let [bases, slope_x, slope_z, medial] = input.survey;
        let above_snout = |i: usize, batch: &Batch| bases[i] - snout + SNOUT_RAGGEDNESS * batch.patches[i];
        let may_have_ice = |i: usize| {
            let highest = bases[i] + thickness + batch.patches[i] + ROUNDING;
            (above_snout(i, batch) > 0.0) & (highest > batch.heights[i])
        };
        if !(0..input.count()).fold(false, |any, i| any | may_have_ice(i)) {
            return;
        }
        let mut breaks = [0.0; BATCH_SIZE];
        self.breaks.sample(input.simd, input.xs, input.zs, &mut breaks[..input.count()]);
        let crevasses = crevasses * f32::from(input.smallest_feature < CREVASSE_WIDTH);
        input.simd.run(
            #[inline(always)]
            || {
                for i in 0..BATCH_SIZE {
                    let taper = saturate(above_snout(i, batch) / (TAPER * thickness));
                    // The square root gives the steep front that ice has.
                    let fullness = input.amounts[i] * (taper * (2.0 - taper)).sqrt();
                    let surface = bases[i] + thickness * fullness + batch.patches[i];
                    let ice = saturate(20.0 * fullness) * smooth_max(surface - batch.heights[i], 0.0, ROUNDING);
                    let cover = ice_cover(ice);
                    let slope = (slope_x[i] * slope_x[i] + slope_z[i] * slope_z[i]).sqrt();

                    // Rubble melts out of the lower glacier only. Higher up, new snow buries it.
                    let melting = moraines * saturate(4.0 - (bases[i] - snout) / thickness);
                    let at_edge = ease(1.2 - ice / (DIRTY_THICKNESS * melting + 0.01) + 0.4 * batch.grain[i]);
                    let in_middle = ease(medial[i] * (1.9 * melting + 1.2 * batch.grain[i]) - 0.25);
                    let rubble = fast_max(at_edge, in_middle) * saturate(4.0 * melting);

                    let stretching = saturate((slope - CREVASSE_SLOPES[0]) / (CREVASSE_SLOPES[1] - CREVASSE_SLOPES[0]));
                    let in_rows = surface * (1.0 / CREVASSE_FALL) + 0.6 * breaks[i] + 0.15 * batch.grain[i];
                    // Neighbouring crevasses open in different places, so that none runs right across.
                    let side = 4.0 * signed_fract(0.5 * in_rows).abs() - 1.0;
                    let opening = saturate(stretching - 0.7 + 1.6 * side * breaks[i] + batch.patches[i])
                        * saturate(3.0 * stretching);
                    let crevasse = saturate(1.0 - 3.5 * signed_fract(in_rows).abs()) * opening * (1.0 - rubble);
                    let crevasse = crevasse * crevasses * saturate(ice * (0.5 / CREVASSE_DEPTH));

                    let heap = MORAINE_HEIGHT * melting * rubble * saturate(0.15 * ice) * (1.0 + 0.5 * batch.grain[i]);
                    batch.heights[i] += ice + heap - CREVASSE_DEPTH * crevasse;
                    batch.bury(i, cover, slope);
                    batch.slope_x[i] = lerp(batch.slope_x[i], slope_x[i], cover);
                    batch.slope_z[i] = lerp(batch.slope_z[i], slope_z[i], cover);
                    batch.ice[i] += ice;
                    batch.talus[i] += cover * rubble;
                    // Dust darkens the ice beside each moraine, and lies in bands that bow down the valley.
                    let band = 4.0 * signed_fract(surface * (1.0 / DUST_BAND_FALL) + 0.3 * batch.patches[i]).abs();
                    let beside_moraine = 3.0 * medial[i] + saturate(1.0 - ice / (2.5 * DIRTY_THICKNESS));
                    let dust = melting * (0.25 + beside_moraine + 0.09 * band + 0.5 * breaks[i] + 0.3 * batch.grain[i]);
                    batch.stone_size[i] = lerp(batch.stone_size[i], saturate(dust), cover);
                    batch.crevasse[i] = fast_max(batch.crevasse[i], saturate(3.0 * crevasse));
                }
            },
        );
    }

    fn max_change(&self) -> f32 {
        self.settings.thickness + 2.0 * (MORAINE_HEIGHT + ROUNDING)
    }
}

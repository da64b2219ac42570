//! An erosion filter that needs no simulation. Stripes that run down the slope become gullies, and each octave of finer
//! stripes runs down the walls of the last, so the gullies branch.
//!
//! The idea comes from the gully filters by Clay John, Felix Westin and Rune Skovbo Johansen.

use crate::{
    area::BATCH_SIZE,
    noise::{CellCoord, LatticeCoords, LatticeMapping},
};
use timberline_core::{
    hash,
    math::{ease, fast_clamp, fast_max, fast_min, lerp, saturate, signed_fract, smooth_abs},
    settings::{ALTITUDE, metres, range, settings},
    simd::Simd,
};

settings! {
    struct Erosion {
        /// How deep gullies cut; 0 is off.
        strength: f32 = 0.0 => range(0.0, 2.0);
        /// The distance between the largest gullies. About a fifth of the mountains' size looks natural.
        scale: f32 = 500.0 => metres(20.0, 4000.0).log();
        /// How many times gullies branch into finer ones.
        detail: u32 = 5 => range(1.0, 8.0);
        /// How much the ridges are rounded off.
        rounding: f32 = 0.1;
        /// Without drainage: the height at which sediment settles into valley floors.
        valley_height: f32 = 10.0 => ALTITUDE;
        /// Without drainage: land this far above and below the valley height becomes valley floor.
        valley_depth: f32 = 80.0 => metres(1.0, 1000.0).log();
        /// Without drainage: how flat the valley floors are.
        valley_flatness: f32 = 0.8 => range(0.0, 0.98);
    }
}

impl Erosion {
    /// How far from a point the smoothed land is read to find the slope, in metres.
    pub(super) fn guide_step(&self) -> f32 {
        self.scale * 0.2
    }
}

/// The number of stripes per lattice cell. More stripes give longer, straighter gullies that follow the slope less
/// closely.
const STRIPES_PER_CELL: f32 = 0.85;

/// The shape of a gully's bottom, from 0 for a round curve to 1 for a sharp V.
const CREASE_SHARPNESS: f32 = 0.6;

/// How much each octave of gullies adds to the ridge map, from the coarsest to the finest.
const RIDGE_WEIGHTS: [f32; 8] = [0.28, 0.3, 0.28, 0.24, 0.18, 0.12, 0.08, 0.05];

/// How strongly a gully's wall deflects the flow that steers the next octave.
const WALL_DEFLECTION: f32 = 0.55;

/// What steers the gullies at each point of a batch. Each octave updates it for the next.
#[repr(align(64))]
pub struct GullyFlow {
    /// The uphill direction, along x and along z. The longer this vector is, the more closely finer gullies keep to it.
    x: [f32; BATCH_SIZE],
    z: [f32; BATCH_SIZE],
    /// The value that the gully pattern fades to where the mask is 0: -1 in creases, and 1 on ridges.
    target: [f32; BATCH_SIZE],
    /// How freely the next octave may cut, from 0 to 1.
    pub mask: [f32; BATCH_SIZE],
    /// The gullies' depth, as a fraction of their full depth.
    pub depth: [f32; BATCH_SIZE],
}

impl GullyFlow {
    pub const ZERO: Self = Self {
        x: [0.0; BATCH_SIZE],
        z: [0.0; BATCH_SIZE],
        target: [0.0; BATCH_SIZE],
        mask: [0.0; BATCH_SIZE],
        depth: [0.0; BATCH_SIZE],
    };

    /// Sets the flow at point `i` from the smoothed land's gradient and its convexity, which is positive on crests.
    /// Returns the gradient's length, as a rise per metre.
    #[inline(always)]
    pub fn steer(&mut self, i: usize, slope_x: f32, slope_z: f32, convexity: f32) -> f32 {
        let slope = (slope_x * slope_x + slope_z * slope_z + 1e-10).sqrt();
        self.x[i] = slope_x * (0.8 / slope);
        self.z[i] = slope_z * (0.8 / slope);
        // On a summit the flow has no direction. The gullies fade into a ridge there instead of pinching.
        self.target[i] = convexity * 4.0 / (1.0 + convexity.abs() * 4.0);
        self.mask[i] = ease(slope * 2.2 + 0.15) * fast_min(slope * 8.0, 1.0);
        slope
    }
}

/// Cuts the gullies that one world's erosion settings describe.
#[derive(Clone)]
pub struct GullyCarver {
    settings: Erosion,
    seed: u32,
}

impl GullyCarver {
    /// Returns `None` if erosion is switched off.
    pub fn new(settings: &Erosion, world_seed: u32) -> Option<Self> {
        (settings.strength > 0.0)
            .then(|| Self { settings: settings.clone(), seed: hash::purpose(world_seed, "erosion") })
    }

    /// The size in metres below which features of the land do not steer the gullies.
    pub fn guide_size(&self) -> f64 {
        f64::from(self.settings.scale) * 1.6
    }

    /// How far from a point the smoothed land is read to find the slope, in metres.
    pub fn guide_step(&self) -> f32 {
        self.settings.guide_step()
    }

    /// The height of the coarsest gullies' walls, in metres.
    fn amplitude(&self) -> f32 {
        0.085 * self.settings.scale * self.settings.strength
    }

    /// The most that the gullies and the flattening of valley floors together move a height, in metres.
    pub fn max_height_change(&self) -> f32 {
        self.max_gully_height_change() + self.settings.valley_depth * self.settings.valley_flatness
    }

    /// The most that the gullies alone move a height, in metres.
    pub fn max_gully_height_change(&self) -> f32 {
        2.0 * self.amplitude()
    }

    /// Where the smoothed land is read, in metres from a point: at the point, and at the corners of an equilateral
    /// triangle around it. That triangle has a fixed size, so the result does not depend on the caller's resolution.
    pub fn guide_offsets(&self) -> [[f64; 2]; 4] {
        let step = f64::from(self.guide_step());
        [[0.0, 0.0], [1.0, 0.0], [-0.5, -0.866], [-0.5, 0.866]].map(|offset| offset.map(|along| along * step))
    }

    /// Finds the flow for one batch from the slope and curvature of the smoothed land. `guide` has its heights at each
    /// of the [`Self::guide_offsets`].
    pub fn flow(&self, simd: Simd, guide: [&[f32]; 4]) -> GullyFlow {
        let count = guide[0].len().min(BATCH_SIZE);
        let step = self.guide_step();
        let mut flow = GullyFlow::ZERO;
        let valley_height = self.settings.valley_height;
        let per_depth = 1.0 / self.settings.valley_depth;
        let per_step = 1.0 / step;
        simd.run(
            #[inline(always)]
            || {
                let count = count.min(BATCH_SIZE);
                let (centre, east) = (&guide[0][..count], &guide[1][..count]);
                let (north_west, south_west) = (&guide[2][..count], &guide[3][..count]);
                for i in 0..count {
                    let slope_x = (2.0 * east[i] - north_west[i] - south_west[i]) * (per_step / 3.0);
                    let slope_z = (south_west[i] - north_west[i]) * (per_step / 1.732);
                    let convexity = (centre[i] - (east[i] + north_west[i] + south_west[i]) * (1.0 / 3.0)) * per_step;
                    flow.steer(i, slope_x, slope_z, convexity);
                    flow.depth[i] = lerp(0.1, 1.0, ease((centre[i] - valley_height).abs() * per_depth * 0.35));
                }
            },
        );
        flow
    }

    /// Carves one batch of `heights`, and writes the ridge map: 1 on ridges, and -1 in creases.
    ///
    /// Without `SEAMLESS`, there are rare steps of up to a metre where a crest turns into a crease. Saved worlds
    /// without drainage depend on those steps.
    pub fn cut_gullies<const SEAMLESS: bool>(
        &self,
        simd: Simd,
        xs: &[f64],
        zs: &[f64],
        mut flow: GullyFlow,
        heights: &mut [f32],
        ridges: &mut [f32],
    ) {
        let count = heights.len().min(BATCH_SIZE);
        let xs = &xs[..count];
        let zs = &zs[..count];
        let heights = &mut heights[..count];
        let ridges = &mut ridges[..count];
        ridges.fill(0.0);
        let crest_sharpness = 0.8 - 0.8 * self.settings.rounding;
        let mut cells = LatticeCoords::EMPTY;
        for octave in 0..self.settings.detail {
            let seed = hash::combine(self.seed, octave);
            let octave_scale = 1.0 / (1 << octave) as f32;
            let angle = 0.3 + f64::from(octave) * 0.7;
            let rotation = LatticeMapping::axis_aligned(1.0).rotated(angle);
            let cos = rotation.u[0] as f32;
            let sin = rotation.u[1] as f32;
            let mapping =
                LatticeMapping::new(f64::from(self.settings.scale * octave_scale * STRIPES_PER_CELL), angle, seed);
            let amplitude = self.amplitude() * octave_scale;
            let ridge_weight = RIDGE_WEIGHTS[octave as usize];
            let flow = &mut flow;
            let cells = cells.locate(simd, mapping, xs, zs);
            let heights = &mut *heights;
            let ridges = &mut *ridges;
            simd.run(
                #[inline(always)]
                move || {
                    for i in 0..count {
                        let per_length = 1.0 / (flow.x[i] * flow.x[i] + flow.z[i] * flow.z[i] + 1e-6).sqrt();
                        let side = (-flow.z[i] * per_length, flow.x[i] * per_length);
                        let (u, v) = cells.at(i);
                        let (crest, wall) =
                            stripes(seed, u, v, (cos * side.0 + sin * side.1, cos * side.1 - sin * side.0));
                        // Blend the round cosine toward a triangle wave, which has straight walls and a sharp ridge.
                        let off_crest = smooth_abs(wall, 0.12);
                        let pointed = crest * (1.0 - 0.5 * off_crest);
                        let sharpness = if SEAMLESS {
                            lerp(CREASE_SHARPNESS, crest_sharpness, saturate(2.0 * crest + 0.5))
                        } else if crest > 0.0 {
                            crest_sharpness
                        } else {
                            CREASE_SHARPNESS
                        };
                        let value = lerp(flow.target[i], lerp(crest, pointed, sharpness) * 0.8, flow.mask[i]);
                        heights[i] += amplitude * flow.depth[i] * value;
                        ridges[i] += ridge_weight * flow.depth[i] * value;
                        // The wall's own slope joins the flow, so the next gullies run down it.
                        let deflection = WALL_DEFLECTION.copysign(wall) * flow.mask[i];
                        flow.x[i] -= deflection * side.0;
                        flow.z[i] -= deflection * side.1;
                        // Finer octaves fade out on ridges and in creases, which keeps both unbroken.
                        let masked = 1.0 - flow.mask[i];
                        let off_crest = saturate(off_crest * 1.4);
                        let onset = lerp(ease(off_crest), off_crest * (2.0 - off_crest), sharpness);
                        flow.mask[i] = (1.0 - masked * masked) * onset;
                        flow.target[i] = value;
                    }
                },
            );
        }
        for ridge in ridges {
            *ridge = fast_clamp(*ridge * 1.5, -1.0, 1.0);
        }
    }

    /// Flattens the land near the valley height. Drained land gets its floors from sediment instead.
    pub fn flatten_valley_floors(&self, simd: Simd, heights: &mut [f32]) {
        let Erosion { valley_height, valley_depth, valley_flatness, strength, .. } = self.settings;
        let flatness = valley_flatness * fast_min(strength * 4.0, 1.0);
        simd.run(
            #[inline(always)]
            move || {
                for height in heights {
                    // The cubic removes most of the slope at the valley height, and less of it further above or below.
                    let above = fast_clamp((*height - valley_height) * (1.0 / valley_depth), -1.5, 1.5);
                    *height -= flatness * valley_depth * (above - above * above * above * (4.0 / 27.0));
                }
            },
        );
    }
}

/// The cosine and sine of a stripe pattern whose phase advances along the unit vector `side`. Each corner of the cell
/// has stripes of its own phase. Their blend is normalised to full height, except where they nearly cancel.
#[inline(always)]
fn stripes(seed: u32, (x, s): CellCoord, (z, t): CellCoord, side: (f32, f32)) -> (f32, f32) {
    let east = s * s * (3.0 - 2.0 * s);
    let south = t * t * (3.0 - 2.0 * t);
    let per_s = side.0 * STRIPES_PER_CELL;
    let per_t = side.1 * STRIPES_PER_CELL;
    let mut cosine = 0.0;
    let mut sine = 0.0;
    for (dx, dz, weight) in [
        (0, 0, (1.0 - east) * (1.0 - south)),
        (1, 0, east * (1.0 - south)),
        (0, 1, (1.0 - east) * south),
        (1, 1, east * south),
    ] {
        let phase = hash::signed(hash::cell(seed, x.wrapping_add(dx), z.wrapping_add(dz)));
        let turns = signed_fract((s - dx as f32) * per_s + (t - dz as f32) * per_t + phase);
        // Polynomials approximate the cosine and the sine.
        cosine += weight * (1.0 - turns * turns * (24.0 - 32.0 * turns.abs()));
        sine += weight * turns * (8.0 - 16.0 * turns.abs());
    }
    let scale = 1.0 / fast_max(cosine * cosine + sine * sine, 0.3).sqrt();
    (cosine * scale, sine * scale)
}

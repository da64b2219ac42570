//! Erosion that needs no neighbours: stripes laid down the slope become gullies, and finer stripes run down their
//! walls, so they branch.
//!
//! The idea is that of the gully filters by Clay John, Felix Westin and Rune Skovbo Johansen.

use crate::{
    area::BATCH,
    noise::{Cells, InCell, Mapping},
};
use timberline_core::{
    hash,
    math::{ease, larger, lerp, limit, saturate, smaller, soft_abs, wrap},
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
        /// How far ridges are worn round.
        rounding: f32 = 0.1;
        /// Without drainage: the height at which sediment settles into valley floors.
        valley_height: f32 = 10.0 => ALTITUDE;
        /// Without drainage: land this far above and below that height becomes valley floor.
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

/// Stripes per lattice cell. More gives longer, straighter gullies that follow the slope less closely.
const STRIPES: f32 = 0.85;

/// How far a crease is a point and not a curve.
const CREASE_SHARPNESS: f32 = 0.6;

/// The state of the water at each place of a batch.
#[repr(align(64))]
pub struct GullyFlow {
    /// The direction uphill; its length is how firmly finer gullies keep to it.
    x: [f32; BATCH],
    z: [f32; BATCH],
    /// What the land fades to where no gully may cut: -1 in creases, 1 on ridges.
    target: [f32; BATCH],
    /// How freely the next gullies may cut.
    pub mask: [f32; BATCH],
    /// The share of the full depth that gullies have here.
    pub depth: [f32; BATCH],
}

impl GullyFlow {
    pub const STILL: Self =
        Self { x: [0.0; BATCH], z: [0.0; BATCH], target: [0.0; BATCH], mask: [0.0; BATCH], depth: [0.0; BATCH] };

    /// Sets place `i` from the smooth land's slopes, and from how far it bulges. Returns the steepest slope.
    #[inline(always)]
    pub fn steer(&mut self, i: usize, along_x: f32, along_z: f32, bulge: f32) -> f32 {
        let slope = (along_x * along_x + along_z * along_z + 1e-10).sqrt();
        self.x[i] = along_x * (0.8 / slope);
        self.z[i] = along_z * (0.8 / slope);
        // On a summit the flow has no direction. The gullies fade into a ridge there instead of pinching.
        self.target[i] = bulge * 4.0 / (1.0 + bulge.abs() * 4.0);
        self.mask[i] = ease(slope * 2.2 + 0.15) * smaller(slope * 8.0, 1.0);
        slope
    }
}

#[derive(Clone)]
pub struct GullyCarver {
    settings: Erosion,
    seed: u32,
}

impl GullyCarver {
    pub fn new(settings: &Erosion, world_seed: u32) -> Option<Self> {
        (settings.strength > 0.0)
            .then(|| Self { settings: settings.clone(), seed: hash::purpose(world_seed, "erosion") })
    }

    /// Features finer than this do not steer the water.
    pub fn guide_size(&self) -> f64 {
        f64::from(self.settings.scale) * 1.6
    }

    /// How far from a place the guide is read.
    pub fn guide_step(&self) -> f32 {
        self.settings.guide_step()
    }

    /// The height of the first gullies' walls.
    fn amplitude(&self) -> f32 {
        0.085 * self.settings.scale * self.settings.strength
    }

    /// The most that a height can move.
    pub fn reach(&self) -> f32 {
        self.gully_reach() + self.settings.valley_depth * self.settings.valley_flatness
    }

    /// The most that the gullies alone move one.
    pub fn gully_reach(&self) -> f32 {
        2.0 * self.amplitude()
    }

    /// Reads slope and curvature from the smooth land that `guide` gives. The step between its samples is fixed,
    /// so the result does not depend on anyone's resolution.
    pub fn flow(&self, simd: Simd, xs: &[f64], zs: &[f64], guide: impl Fn(&[f64], &[f64], &mut [f32])) -> GullyFlow {
        let count = xs.len();
        let step = self.guide_step();
        let [here, east, north_west, south_west] =
            [(0.0, 0.0), (1.0, 0.0), (-0.5, -0.866), (-0.5, 0.866)].map(|(dx, dz)| {
                let mut moved_xs = [0.0; BATCH];
                let mut moved_zs = [0.0; BATCH];
                let mut heights = [0.0; BATCH];
                simd.run(
                    #[inline(always)]
                    || {
                        for (moved, x) in moved_xs.iter_mut().zip(xs) {
                            *moved = x + dx * f64::from(step);
                        }
                        for (moved, z) in moved_zs.iter_mut().zip(zs) {
                            *moved = z + dz * f64::from(step);
                        }
                    },
                );
                guide(&moved_xs[..count], &moved_zs[..count], &mut heights[..count]);
                heights
            });
        let mut flow = GullyFlow::STILL;
        let floor = self.settings.valley_height;
        let per_depth = 1.0 / self.settings.valley_depth;
        let per_step = 1.0 / step;
        simd.run(
            #[inline(always)]
            || {
                for i in 0..count.min(BATCH) {
                    let along_x = (2.0 * east[i] - north_west[i] - south_west[i]) * (per_step / 3.0);
                    let along_z = (south_west[i] - north_west[i]) * (per_step / 1.732);
                    let bulge = (here[i] - (east[i] + north_west[i] + south_west[i]) * (1.0 / 3.0)) * per_step;
                    flow.steer(i, along_x, along_z, bulge);
                    flow.depth[i] = lerp(0.1, 1.0, ease((here[i] - floor).abs() * per_depth * 0.35));
                }
            },
        );
        flow
    }

    /// Carves `heights`, and writes the ridge map: 1 on ridges, -1 in creases. Unless it is `SEAMLESS`, it leaves rare
    /// steps of up to a metre where a crest turns into a crease. Worlds without drainage were saved with those.
    pub fn cut_gullies<const SEAMLESS: bool>(
        &self,
        simd: Simd,
        xs: &[f64],
        zs: &[f64],
        mut flow: GullyFlow,
        heights: &mut [f32],
        ridges: &mut [f32],
    ) {
        let count = heights.len().min(BATCH);
        let xs = &xs[..count];
        let zs = &zs[..count];
        let heights = &mut heights[..count];
        let ridges = &mut ridges[..count];
        ridges.fill(0.0);
        let crest_sharpness = 0.8 - 0.8 * self.settings.rounding;
        let mut cells = Cells::EMPTY;
        for octave in 0..self.settings.detail {
            let seed = hash::combine(self.seed, octave);
            let shrink = 1.0 / (1 << octave) as f32;
            let turn = Mapping::plain(1.0).turned(0.3 + f64::from(octave) * 0.7);
            let cos = turn.u[0] as f32;
            let sin = turn.u[1] as f32;
            let mapping =
                Mapping::new(f64::from(self.settings.scale * shrink * STRIPES), 0.3 + f64::from(octave) * 0.7, seed);
            let amplitude = self.amplitude() * shrink;
            let emphasis = [0.28, 0.3, 0.28, 0.24, 0.18, 0.12, 0.08, 0.05][octave as usize];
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
                        // A triangle wave has straight walls and a sharp ridge; a cosine is round.
                        let away = soft_abs(wall, 0.12);
                        let pointed = crest * (1.0 - 0.5 * away);
                        let sharp = if SEAMLESS {
                            lerp(CREASE_SHARPNESS, crest_sharpness, saturate(2.0 * crest + 0.5))
                        } else if crest > 0.0 {
                            crest_sharpness
                        } else {
                            CREASE_SHARPNESS
                        };
                        let value = lerp(flow.target[i], lerp(crest, pointed, sharp) * 0.8, flow.mask[i]);
                        heights[i] += amplitude * flow.depth[i] * value;
                        ridges[i] += emphasis * flow.depth[i] * value;
                        // The wall's own slope joins the flow, so the next gullies run down it.
                        let push = 0.55_f32.copysign(wall) * flow.mask[i];
                        flow.x[i] -= push * side.0;
                        flow.z[i] -= push * side.1;
                        // Nothing finer may cut a ridge or a crease, which keeps both unbroken.
                        let open = 1.0 - flow.mask[i];
                        let away = saturate(away * 1.4);
                        let onset = lerp(ease(away), away * (2.0 - away), sharp);
                        flow.mask[i] = (1.0 - open * open) * onset;
                        flow.target[i] = value;
                    }
                },
            );
        }
        for ridge in ridges {
            *ridge = limit(*ridge * 1.5, -1.0, 1.0);
        }
    }

    /// Levels the land near the valley height. Drained land has floors of its own instead.
    pub fn flatten_valleys(&self, simd: Simd, heights: &mut [f32]) {
        let Erosion { valley_height, valley_depth, valley_flatness, strength, .. } = self.settings;
        let flatness = valley_flatness * smaller(strength * 4.0, 1.0);
        simd.run(
            #[inline(always)]
            move || {
                for height in heights {
                    // Takes away the slope near the valley height, and less and less of it further off.
                    let above = limit((*height - valley_height) * (1.0 / valley_depth), -1.5, 1.5);
                    *height -= flatness * valley_depth * (above - above * above * above * (4.0 / 27.0));
                }
            },
        );
    }
}

/// The cosine and sine of stripes that run across `side`. Each corner of the cell has stripes of its own phase;
/// their blend is scaled back to full height, except where they cancel.
#[inline(always)]
fn stripes(seed: u32, (x, s): InCell, (z, t): InCell, side: (f32, f32)) -> (f32, f32) {
    let east = s * s * (3.0 - 2.0 * s);
    let south = t * t * (3.0 - 2.0 * t);
    let per_s = side.0 * STRIPES;
    let per_t = side.1 * STRIPES;
    let mut cosine = 0.0;
    let mut sine = 0.0;
    for (dx, dz, weight) in [
        (0, 0, (1.0 - east) * (1.0 - south)),
        (1, 0, east * (1.0 - south)),
        (0, 1, (1.0 - east) * south),
        (1, 1, east * south),
    ] {
        let own = hash::signed(hash::cell(seed, x.wrapping_add(dx), z.wrapping_add(dz)));
        let turns = wrap((s - dx as f32) * per_s + (t - dz as f32) * per_t + own);
        // Polynomials stand in for the two waves.
        cosine += weight * (1.0 - turns * turns * (24.0 - 32.0 * turns.abs()));
        sine += weight * turns * (8.0 - 16.0 * turns.abs());
    }
    let scale = 1.0 / larger(cosine * cosine + sine * sine, 0.3).sqrt();
    (cosine * scale, sine * scale)
}

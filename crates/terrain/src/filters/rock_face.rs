//! The relief of a steep wall of rock: how far its beds, blocks and columns stand out of it.
//!
//! The relief is a function of a point in space, so it can undercut a ledge, which no height can.

use super::rock::{BEDS_PER_BED, JOINT_RATIO, Rock, block_noise, nearest_hexagon};
use crate::area::BATCH_SIZE;
use glam::{DVec2, DVec3};
use timberline_core::{
    hash,
    math::{cell_and_fraction, fast_clamp, fast_min, lerp, saturate},
    simd::Simd,
};

/// How far the hardest bed stands out with Ledges at 1, as a share of its thickness, and in metres at most.
const LEDGE_RELIEF: f32 = 0.55;
const MAX_LEDGE_RELIEF: f32 = 9.0;
/// The number of sizes of bed. Each holds [`BEDS_PER_BED`] of the next.
const BED_SIZES: usize = 3;
/// How far a block stands out with Joints at 1, as a share of its width, and in metres at most.
const BLOCK_RELIEF: f32 = 0.42;
const MAX_BLOCK_RELIEF: f32 = 9.0;
/// How far a column stands out with Columns at 1, as a share of its width.
const COLUMN_RELIEF: f32 = 0.6;

/// A feature fades in as it grows from the first of these numbers of mesh steps to the second.
const FEATURE_STEPS: [f32; 2] = [1.5, 3.0];
/// A feature that is at least this many metres wide is broad.
const BROAD_FEATURE: f32 = 6.0;

/// The relief at one point of a wall.
#[derive(Clone, Copy, Default)]
pub struct FaceRelief {
    /// How far the broad features and the fine ones stand out, in metres. Neither is negative.
    pub broad: f32,
    pub fine: f32,
    /// Negative in a recess and positive on what stands out, from about -1 to 1.
    pub openness: f32,
    /// What the point's bed and block add to the rock's lightness, from about -1 to 1.
    pub tone: f32,
}

/// Up to [`BATCH_SIZE`] points of a wall.
pub struct FacePoints<'a> {
    pub xs: &'a [f64],
    pub ys: &'a [f32],
    pub zs: &'a [f64],
    /// The broad noise that all filters share.
    pub patches: &'a [f32],
    /// The distance between the vertices of the mesh, in metres.
    pub step: f32,
}

/// One size of one kind of feature, at each point of a batch.
struct Feature {
    /// Its width, and the most that it stands out, in metres.
    size: f32,
    relief: f32,
    /// How far it stands out from 0 to 1, and its tone from -1 to 1.
    values: [f32; BATCH_SIZE],
    tones: [f32; BATCH_SIZE],
}

impl Feature {
    fn new(size: f32, relief: f32) -> Self {
        Self { size, relief, values: [0.0; BATCH_SIZE], tones: [0.0; BATCH_SIZE] }
    }

    /// The share of a feature of this `size` that a mesh with this `step` shows.
    fn visibility(size: f32, step: f32) -> f32 {
        saturate((size / step - FEATURE_STEPS[0]) / (FEATURE_STEPS[1] - FEATURE_STEPS[0]))
    }

    fn add_to(&self, reliefs: &mut [[FaceRelief; 2]], step: f32) {
        /// A feature that stands out by this share of its width has the most effect on the openness.
        const DEEP_RELIEF: f32 = 0.35;
        let openness = saturate(self.relief / (DEEP_RELIEF * self.size));
        let broad_share = f32::from(self.size >= BROAD_FEATURE);
        let visibilities = [step, 2.0 * step].map(|step| Self::visibility(self.size, step));
        for ((both, value), tone) in reliefs.iter_mut().zip(self.values).zip(self.tones) {
            for (sum, visibility) in both.iter_mut().zip(visibilities) {
                let relief = visibility * self.relief * value;
                sum.broad += relief * broad_share;
                sum.fine += relief * (1.0 - broad_share);
                sum.openness += visibility * openness * (value - 0.4);
                sum.tone += visibility * tone;
            }
        }
    }
}

impl Rock {
    /// Adds the relief at `points` to `reliefs`: for their mesh, and for one whose step is twice as long.
    pub(super) fn add_face_relief(&self, simd: Simd, points: &FacePoints, reliefs: &mut [[FaceRelief; 2]]) {
        let shows = |size: f32| Feature::visibility(size, points.step) > 0.0;
        let count = points.xs.len().min(BATCH_SIZE);
        let mut blocks = [0.0; BATCH_SIZE];
        let mut size = self.settings.block_size;
        for set in 0..self.joint_axes.len() {
            // Blocks that are no wider than the columns would hide them.
            let is_columnar = self.settings.columns > 0.5 && size < 2.0 * self.settings.column_width;
            if shows(size) && self.settings.joints > 0.0 && !is_columnar {
                self.face_blocks(simd, points, (set, size), &mut blocks).add_to(reliefs, points.step);
            }
            size /= JOINT_RATIO as f32;
        }

        let lifts = self.bed_lifts(simd, points.xs, points.zs, points.patches);
        let mut thickness = self.settings.bed_thickness;
        let mut seed = self.seed;
        for _ in 0..BED_SIZES {
            if shows(thickness) && self.settings.ledges > 0.0 {
                self.face_beds(simd, points, &lifts[..count], (seed, thickness)).add_to(reliefs, points.step);
            }
            thickness /= BEDS_PER_BED;
            seed = hash::mix(seed);
        }

        if shows(self.settings.column_width) && self.settings.columns > 0.0 {
            self.face_columns(points).add_to(reliefs, points.step);
        }
    }

    /// `larger` holds the noise of the next larger blocks, and is given that of these.
    fn face_blocks(
        &self,
        simd: Simd,
        points: &FacePoints,
        (set, size): (usize, f32),
        larger: &mut [f32; BATCH_SIZE],
    ) -> Feature {
        let mut blocks = Feature::new(size, self.settings.joints * fast_min(BLOCK_RELIEF * size, MAX_BLOCK_RELIEF));
        let axes = self.joint_axes[set];
        let seed = hash::combine(!self.seed, set as u32);
        // The side of a block is as narrow as the mesh can show.
        let sharpness = fast_clamp(0.8 * size / points.step, 2.0, 16.0);
        let count = points.xs.len().min(BATCH_SIZE);
        let (xs, ys, zs, patches) =
            (&points.xs[..count], &points.ys[..count], &points.zs[..count], &points.patches[..count]);
        simd.run(
            #[inline(always)]
            || {
                for i in 0..count {
                    let shift = f64::from(0.3 * patches[i] + 0.4 * larger[i]);
                    let along = |axis: DVec3| axis.x * xs[i] + axis.y * f64::from(ys[i]) + axis.z * zs[i];
                    let position = [along(axes[0]) + shift, along(axes[1]) - shift, along(axes[2]) + shift];
                    larger[i] = block_noise(seed, position, sharpness);
                    blocks.values[i] = 0.5 + 0.5 * larger[i];
                    blocks.tones[i] = 0.2 * larger[i];
                }
            },
        );
        blocks
    }

    fn face_beds(&self, simd: Simd, points: &FacePoints, lifts: &[f32], (seed, thickness): (u32, f32)) -> Feature {
        let ledges = self.settings.ledges;
        let mut beds = Feature::new(thickness, ledges * fast_min(LEDGE_RELIEF * thickness, MAX_LEDGE_RELIEF));
        let height = thickness * self.bed_tallness();
        let per_underside = height / points.step;
        let fall = self.bed_fall;
        let count = lifts.len().min(BATCH_SIZE);
        let (xs, ys, zs, patches) =
            (&points.xs[..count], &points.ys[..count], &points.zs[..count], &points.patches[..count]);
        simd.run(
            #[inline(always)]
            || {
                for i in 0..count {
                    let level = f64::from(ys[i] + lifts[i]) + fall.x * xs[i] + fall.y * zs[i];
                    let (bed, within) = cell_and_fraction(level / f64::from(height));
                    let [own, below] = [bed, bed.wrapping_sub(1)].map(|bed| hash::cell(seed, bed, 0));
                    // A bed stands out most at its underside, and weathers back toward its top.
                    let [at_top, at_bottom] = [(below, 0.15), (own, 1.0 - 0.85 * within * within)]
                        .map(|(bits, share)| share * Self::hardness(bits, patches[i]));
                    let above_underside = saturate(within * per_underside);
                    beds.values[i] = lerp(at_top, at_bottom, above_underside);
                    beds.tones[i] =
                        0.6 * ledges * lerp(hash::signed(below << 16), hash::signed(own << 16), above_underside);
                }
            },
        );
        beds
    }

    fn face_columns(&self, points: &FacePoints) -> Feature {
        let (amount, width) = (self.settings.columns, self.settings.column_width);
        let mut columns = Feature::new(width, amount * COLUMN_RELIEF * width);
        for (i, (&x, &z)) in points.xs.iter().zip(points.zs).enumerate() {
            let (offset, bits) = nearest_hexagon(self.seed, DVec2::new(x, z) / f64::from(width));
            columns.values[i] = saturate(1.0 - 3.0 * offset.length_squared()) * (0.7 + 0.3 * hash::signed(bits));
            columns.tones[i] = 0.4 * amount * hash::signed(bits << 12);
        }
        columns
    }
}

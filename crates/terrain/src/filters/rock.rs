//! The filter that bares rock on steep ground and on crests, and breaks it along its beds and its joints.
//!
//! Joints are a value noise in three dimensions whose cells have flat tops and steep sides. Its lattice is tilted with
//! the beds, so a slope cuts it into ledges and corners, and not into paving. The numbers were tuned by eye.

use super::{
    batch::{Batch, FilterInput, LandFilter, Plane},
    settings::RockSettings,
};
use crate::{area::BATCH_SIZE, noise::Noise};
use glam::{DVec2, DVec3};
use timberline_core::{
    hash,
    math::{cell_and_fraction, ease, fast_clamp, fast_max, fast_min, lerp, saturate},
    portable::Portable,
    simd::Simd,
};

/// The rock goes from covered to bare over this difference in slope, as a rise per metre.
const EXPOSURE_RAMP: f32 = 0.3;
/// The slope that a unit of convexity counts as with Crags at 1, and that a unit of each noise counts as.
const CREST_EXPOSURE: f32 = 3.0;
const PATCH_EXPOSURE: f32 = 0.3;
const GRAIN_EXPOSURE: f32 = 0.07;
/// A hollow hides rock only down to this convexity.
const MIN_CONVEXITY: f32 = -0.05;
/// A pinnacle is too narrow for the smoothed land to show. It is bared once it stands this many metres above that.
const BARE_PROMINENCE: f32 = 8.0;

/// The length of a fold, and how far it lifts the beds with Folds at 1, in metres.
const FOLD_LENGTH: f64 = 1400.0;
const FOLD_HEIGHT: f32 = 380.0;
/// The distance between faults in metres, and how far they shift the beds with Faults at 1, in beds.
const FAULT_SPACING: f64 = 420.0;
const FAULT_THROW: f32 = 1.3;

/// Each set of joints is this many times as close as the one before it.
const JOINT_SETS: usize = 4;
pub(super) const JOINT_RATIO: f64 = 2.9;
/// How far a block stands out of its wall with Joints at 1, as a share of its width.
const BLOCK_RELIEF: f32 = 0.26;
/// The side of a block takes one part in this many of its width.
const BLOCK_SHARPNESS: f32 = 3.2;
/// The slope of a wall counts as at most this, where a block's relief is turned into a height.
const STEEPEST_WALL: f32 = 2.0;

/// Blocks and thin beds lose their tones as the slope nears this. The mesh of a cliff has tones of its own.
const SMEARING_SLOPE: f32 = 2.2;

/// A bed holds this many thinner ones.
pub(super) const BEDS_PER_BED: f32 = 4.7;
/// The share of a slope that the hardest bed takes into its riser. The rest keeps its ledge from holding water.
const MAX_LEDGE: f32 = 0.85;

pub struct Rock {
    pub(super) settings: RockSettings,
    pub(super) seed: u32,
    /// The slope at which half of the rock is bare, as a rise per metre.
    bare_slope: f32,
    /// How far the beds fall per metre along x and along z.
    pub(super) bed_fall: DVec2,
    folds: Noise,
    /// For each set of joints: the three axes of its lattice, in cells per metre.
    pub(super) joint_axes: [[DVec3; 3]; JOINT_SETS],
}

/// The points of a batch at which some rock is bare, packed together so that the loops over them vectorise.
#[repr(align(64))]
struct Outcrop {
    count: usize,
    indices: [usize; BATCH_SIZE],
    xs: [f64; BATCH_SIZE],
    zs: [f64; BATCH_SIZE],
    /// The height before this filter, and what the filter adds where the rock is fully bare.
    heights: Plane,
    rises: Plane,
    /// The metres of height that one metre of relief on the wall makes.
    height_per_relief: Plane,
    patches: Plane,
    /// The value of the last set of joints, from -1 to 1.
    block: Plane,
    tone: Plane,
    /// The share of its fine tones that the rock keeps. A map from above would smear them down a wall.
    fine_tones: Plane,
}

impl Rock {
    pub fn new(settings: &RockSettings, seed: u32) -> Self {
        let (sin, cos) = f64::from(settings.dip_direction).to_radians().portable_sin_cos();
        let down_dip = DVec3::new(sin, 0.0, -cos);
        let (dip_sin, dip_cos) = f64::from(settings.dip).to_radians().portable_sin_cos();
        let across_beds = DVec3::Y * dip_cos + down_dip * dip_sin;
        let strike = down_dip.cross(DVec3::Y);
        let mut size = f64::from(settings.block_size) * JOINT_RATIO;
        let joint_axes = std::array::from_fn(|set| {
            size /= JOINT_RATIO;
            // Each set is turned a little, or its joints would line up with those of the others.
            let (sin, cos) = (0.45 + 0.5 * set as f64).portable_sin_cos();
            let first = strike * cos + across_beds.cross(strike) * sin;
            let second = (across_beds.cross(first) + 0.3 * first + 0.15 * across_beds) * 0.75;
            [first / size, second / size, across_beds / (size * f64::from(settings.block_height))]
        });
        Self {
            settings: settings.clone(),
            seed,
            bare_slope: settings.slope.to_radians().portable_tan(),
            bed_fall: DVec2::new(down_dip.x, down_dip.z) * dip_sin / dip_cos,
            folds: Noise::perlin(FOLD_LENGTH, seed),
            joint_axes,
        }
    }

    /// The share of each point that is bare.
    fn exposures(&self, input: &FilterInput, batch: &Batch) -> Plane {
        let mut exposures = [0.0; BATCH_SIZE];
        let per_prominence = 1.0 / fast_max(BARE_PROMINENCE, 2.0 * input.smallest_feature);
        let crests = CREST_EXPOSURE * self.settings.crags;
        input.simd.run(
            #[inline(always)]
            || {
                for (i, exposure) in exposures.iter_mut().enumerate() {
                    let noise = PATCH_EXPOSURE * batch.patches[i] + GRAIN_EXPOSURE * batch.grain[i];
                    let prominence = fast_max((batch.heights[i] - batch.smooth[i]) * per_prominence - 1.0, 0.0);
                    let crest = crests * fast_max(batch.convexity[i], MIN_CONVEXITY);
                    let steepness = batch.slope[i] + crest + prominence + noise;
                    *exposure = input.amounts[i] * ease((steepness - self.bare_slope) * (1.0 / EXPOSURE_RAMP) + 0.5);
                }
            },
        );
        exposures
    }

    fn add_joints(&self, simd: Simd, smallest_feature: f32, outcrop: &mut Outcrop) {
        let mut size = self.settings.block_size;
        for (set, axes) in self.joint_axes.iter().enumerate() {
            if size < 1.5 * smallest_feature {
                return;
            }
            let seed = hash::combine(self.seed, set as u32);
            let relief = BLOCK_RELIEF * self.settings.joints * size;
            simd.run(
                #[inline(always)]
                || {
                    for i in 0..outcrop.count.min(BATCH_SIZE) {
                        let (x, y, z) = (outcrop.xs[i], f64::from(outcrop.heights[i]), outcrop.zs[i]);
                        // The joints bend, and they are offset from each larger block to the next.
                        let shift = f64::from(0.45 * outcrop.patches[i] + 0.4 * outcrop.block[i]);
                        let along = |axis: DVec3| axis.x * x + axis.y * y + axis.z * z;
                        let position = [along(axes[0]) + shift, along(axes[1]) - shift, along(axes[2])];
                        outcrop.block[i] = block_noise(seed, position, BLOCK_SHARPNESS);
                        outcrop.rises[i] += relief * outcrop.height_per_relief[i] * outcrop.block[i];
                        outcrop.tone[i] += 0.14 * outcrop.block[i] * outcrop.fine_tones[i];
                    }
                },
            );
            size /= JOINT_RATIO as f32;
        }
    }

    /// How far folds and faults lift the beds at each point, in metres.
    pub(super) fn bed_lifts(&self, simd: Simd, xs: &[f64], zs: &[f64], patches: &[f32]) -> Plane {
        let RockSettings { bed_thickness, folds, faults, .. } = self.settings;
        let mut lifts = [0.0; BATCH_SIZE];
        self.folds.sample(simd, xs, zs, &mut lifts[..xs.len()]);
        let seed = self.seed;
        simd.run(
            #[inline(always)]
            || {
                for (((lift, x), z), patch) in lifts.iter_mut().zip(xs).zip(zs).zip(patches) {
                    let (x, z) = (x * (1.0 / FAULT_SPACING), z * (1.0 / FAULT_SPACING));
                    let bend = f64::from(0.08 * patch);
                    let fault = block_noise(!seed, [0.8 * x + 0.6 * z + bend, 0.5 * z - 0.3 * x - bend, 0.0], 14.0);
                    *lift = FOLD_HEIGHT * folds * *lift + FAULT_THROW * faults * bed_thickness * fault;
                }
            },
        );
        lifts
    }

    /// A tilted bed is this many times as tall as it is thick.
    pub(super) fn bed_tallness(&self) -> f32 {
        (1.0 + self.bed_fall.length_squared()).sqrt() as f32
    }

    /// The hardness of the bed with this hash, from 0 to 1. A hard bed thins out here and there, each in places of its
    /// own.
    #[inline(always)]
    pub(super) fn hardness(bits: u32, patch: f32) -> f32 {
        saturate(1.3 * hash::unit(bits) + patch * hash::signed(bits << 8))
    }

    fn add_beds(&self, simd: Simd, smallest_feature: f32, outcrop: &mut Outcrop) {
        let RockSettings { ledges, bed_thickness, .. } = self.settings;
        let count = outcrop.count.min(BATCH_SIZE);
        let lifts = self.bed_lifts(simd, &outcrop.xs[..count], &outcrop.zs[..count], &outcrop.patches);
        let (fall, seed, tallness) = (self.bed_fall, self.seed, self.bed_tallness());
        for (thickness, seed) in [(bed_thickness, seed), (bed_thickness / BEDS_PER_BED, hash::mix(seed))] {
            let height = thickness * tallness;
            let boldness = MAX_LEDGE * ledges * f32::from(thickness >= smallest_feature);
            simd.run(
                #[inline(always)]
                || {
                    for (i, lift) in lifts.iter().enumerate().take(count) {
                        let level = f64::from(outcrop.heights[i] + outcrop.rises[i] + lift);
                        let in_beds = (level + fall.x * outcrop.xs[i] + fall.y * outcrop.zs[i]) / f64::from(height);
                        let (bed, within) = cell_and_fraction(in_beds);
                        let bits = hash::cell(seed, bed, 0);
                        let hardness = Self::hardness(bits, outcrop.patches[i]);
                        let stepped = ease((within - 0.5) * (1.2 + 2.0 * hardness) + 0.5);
                        outcrop.rises[i] += height * boldness * hardness * (stepped - within);
                        let in_middle = saturate(5.0 - 10.0 * (within - 0.5).abs());
                        let kept = if thickness < bed_thickness { outcrop.fine_tones[i] } else { 1.0 };
                        outcrop.tone[i] += 0.4 * ledges * hash::signed(bits << 16) * in_middle * kept;
                    }
                },
            );
        }
    }

    /// Levels the top of each hexagon of a honeycomb, at the height that the slope has in its middle.
    fn add_columns(&self, batch: &Batch, outcrop: &mut Outcrop) {
        let RockSettings { columns, column_width, .. } = self.settings;
        for i in 0..outcrop.count {
            let position = DVec2::new(outcrop.xs[i], outcrop.zs[i]) / f64::from(column_width);
            let (offset, bits) = nearest_hexagon(self.seed, position);
            let point = outcrop.indices[i];
            let gradient = glam::Vec2::new(batch.slope_x[point], batch.slope_z[point]);
            // On a wall the tops would be spikes. There, the mesh of the cliff shows the columns' sides.
            let top = outcrop.fine_tones[i]
                * (0.25 * outcrop.height_per_relief[i] * hash::signed(bits) - gradient.dot(offset));
            outcrop.rises[i] += columns * column_width * top;
            outcrop.tone[i] += 0.25 * columns * hash::signed(bits << 12) * outcrop.fine_tones[i];
        }
    }
}

/// The offset of `position` from the middle of its cell, and that cell's hash, in a honeycomb of cells 1 wide.
pub(super) fn nearest_hexagon(seed: u32, position: DVec2) -> (glam::Vec2, u32) {
    /// The distance between the rows of a honeycomb, twice over, in widths.
    const TWO_ROWS: f64 = 1.732;
    let [even, odd] = [0_u32, 1].map(|parity| {
        let shifted = position / DVec2::new(1.0, TWO_ROWS) + 0.5 * f64::from(parity);
        let [(column, across), (row, down)] = shifted.to_array().map(cell_and_fraction);
        (glam::Vec2::new(across - 0.5, (down - 0.5) * TWO_ROWS as f32), hash::cell(seed ^ parity, column, row))
    });
    if even.0.length_squared() < odd.0.length_squared() { even } else { odd }
}

/// A value noise from -1 to 1 that is level in each cell, and changes only within a share `1 / sharpness` of it.
#[inline(always)]
pub(super) fn block_noise(seed: u32, position: [f64; 3], sharpness: f32) -> f32 {
    let (x, s) = cell_and_fraction(position[0]);
    let (z, t) = cell_and_fraction(position[1]);
    let (y, r) = cell_and_fraction(position[2]);
    let sharpened = |fraction: f32| saturate((fraction - 0.5) * sharpness + 0.5);
    let (s, t, r) = (sharpened(s), sharpened(t), sharpened(r));
    let in_layer = |layer: u32| {
        let seed = seed.wrapping_add(layer.wrapping_mul(0x9e37_79b9));
        let corner = |dx: u32, dz: u32| hash::signed(hash::cell(seed, x.wrapping_add(dx), z.wrapping_add(dz)));
        lerp(lerp(corner(0, 0), corner(1, 0), s), lerp(corner(0, 1), corner(1, 1), s), t)
    };
    lerp(in_layer(y), in_layer(y.wrapping_add(1)), r)
}

impl LandFilter for Rock {
    fn apply(&self, input: &FilterInput, batch: &mut Batch) {
        let exposures = self.exposures(input, batch);
        let zero = [0.0; BATCH_SIZE];
        let mut outcrop = Outcrop {
            count: 0,
            indices: [0; BATCH_SIZE],
            xs: [0.0; BATCH_SIZE],
            zs: [0.0; BATCH_SIZE],
            heights: zero,
            rises: zero,
            height_per_relief: zero,
            patches: zero,
            block: zero,
            tone: zero,
            fine_tones: zero,
        };
        for point in (0..input.count()).filter(|&point| exposures[point] > 0.0) {
            let i = outcrop.count;
            outcrop.indices[i] = point;
            (outcrop.xs[i], outcrop.zs[i]) = (input.xs[point], input.zs[point]);
            outcrop.heights[i] = batch.heights[point];
            let crest = CREST_EXPOSURE * self.settings.crags * fast_max(batch.convexity[point], 0.0);
            outcrop.height_per_relief[i] = fast_min(batch.slope[point] + crest, STEEPEST_WALL);
            outcrop.patches[i] = batch.patches[point];
            outcrop.fine_tones[i] = saturate(SMEARING_SLOPE - batch.slope[point]);
            outcrop.count += 1;
        }
        self.add_joints(input.simd, input.smallest_feature, &mut outcrop);
        self.add_beds(input.simd, input.smallest_feature, &mut outcrop);
        if self.settings.columns > 0.0 && self.settings.column_width > input.smallest_feature {
            self.add_columns(batch, &mut outcrop);
        }

        let limit = self.max_change();
        for (i, &point) in outcrop.indices[..outcrop.count].iter().enumerate() {
            let exposure = exposures[point];
            let rise = fast_clamp(outcrop.rises[i], -limit, limit);
            batch.heights[point] += exposure * rise;
            // At the edge of an outcrop, the blocks that stand out are bare first.
            let standing_out = rise / (rise.abs() + 2.0) + outcrop.block[i];
            let bare = ease(2.0 * exposure - 0.5 + 1.6 * exposure * (1.0 - exposure) * standing_out);
            batch.bed[point] = lerp(batch.bed[point], saturate(0.5 + outcrop.tone[i]), saturate(8.0 * exposure));
            if bare >= 0.5 * batch.rock[point] {
                batch.rock_filter[point] = input.number;
            }
            batch.rock[point] = fast_max(batch.rock[point], bare);
            batch.soil[point] *= 1.0 - bare;
        }
    }

    fn max_change(&self) -> f32 {
        let RockSettings { ledges, bed_thickness, joints, block_size, columns, column_width, .. } = self.settings;
        ledges * bed_thickness + STEEPEST_WALL * (BLOCK_RELIEF * joints * block_size + columns * column_width)
    }
}

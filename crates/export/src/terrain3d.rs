//! What Godot's Terrain3D takes: a grid of 32 by 32 regions around the origin, and a control map.

use crate::lattice::Lattice;
use timberline_core::{Error, Result};
use timberline_terrain::strokes::MAX_MATERIALS;

/// The sides that a region can have, in samples.
const REGION_SIZES: [i64; 4] = [256, 512, 1024, 2048];
const REGIONS_EACH_WAY: i64 = 16;
const MAX_SAMPLES: u64 = 2 * REGIONS_EACH_WAY as u64 * 2048;

/// The smallest vertex spacing, in metres. Terrain3D silently raises a smaller one to this.
const MIN_SPACING: f64 = 0.25;

/// The lattice nearest to `wanted` that Terrain3D accepts. Its regions share no border, so the last row and column are
/// left to the neighbours.
pub fn fit(wanted: Lattice) -> Result<Lattice> {
    let per_chunk = (wanted.quads[0] / u64::from(wanted.chunks[0])).next_multiple_of(REGION_SIZES[0] as u64);
    let lattice = Lattice { quads: wanted.chunks.map(|count| u64::from(count) * per_chunk), closed: false, ..wanted };
    if lattice.spacing()[0] < MIN_SPACING {
        return Err(Error::Usage(format!(
            "Terrain3D's vertex spacing is at least {MIN_SPACING} m, and this has {:.3}: lower the resolution \
             to 2048 or less",
            lattice.spacing()[0]
        )));
    }
    if lattice.quads.iter().any(|&side| side > MAX_SAMPLES) {
        return Err(Error::Usage(format!(
            "Terrain3D holds at most {MAX_SAMPLES} samples a side: choose a smaller region or a lower resolution"
        )));
    }
    Ok(lattice)
}

/// Where an export lies among Terrain3D's regions.
#[derive(Clone, Copy)]
pub struct RegionGrid {
    /// The side of a region, in samples.
    pub region_size: i64,
    /// The north-west sample, in samples from the origin.
    pub corner: [i64; 2],
    /// Whether the export starts on a region's corner and ends inside the grid.
    pub fits: bool,
}

impl RegionGrid {
    /// Chooses the smallest region size that fits an export of `samples` along x and z. `tile` is the samples along a
    /// side of one file, if the export is tiled. Without a `corner`, the export is centred on the origin.
    pub fn new(samples: [i64; 2], tile: Option<i64>, corner: Option<[i64; 2]>) -> Self {
        let with = |region_size: i64| {
            let corner =
                corner.unwrap_or(samples.map(|side| -((side + region_size - 1) / (2 * region_size)) * region_size));
            let reach = REGIONS_EACH_WAY * region_size;
            let is_inside = |axis: usize| corner[axis] >= -reach && corner[axis] + samples[axis] <= reach;
            let is_aligned = corner.into_iter().chain(tile).all(|samples| samples % region_size == 0);
            Self { region_size, corner, fits: is_aligned && is_inside(0) && is_inside(1) }
        };
        REGION_SIZES.map(with).into_iter().find(|grid| grid.fits).unwrap_or(with(REGION_SIZES[0]))
    }
}

/// A texel of the control map: the two heaviest materials, the second's share, and whether there is a hole. They are
/// packed into the bits of a float.
pub fn control(weights: &[f32; MAX_MATERIALS], is_hole: bool) -> f32 {
    /// The lowest bit of each field.
    const BASE: u32 = 27;
    const OVERLAY: u32 = 22;
    const BLEND: u32 = 14;
    const HOLE: u32 = 2;
    let mut order: [usize; MAX_MATERIALS] = std::array::from_fn(|material| material);
    order.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
    let [base, overlay, ..] = order;
    let blend = timberline_core::colour::to_unorm8(weights[overlay] / (weights[base] + weights[overlay]).max(1e-6));
    f32::from_bits(
        (base as u32) << BASE | (overlay as u32) << OVERLAY | u32::from(blend) << BLEND | u32::from(is_hole) << HOLE,
    )
}

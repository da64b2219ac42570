//! Estimates how many blocks and faces a region has, from a few samples.

use super::region::{column_counts, voxel_request, voxelize};
use crate::plan::Plan;
use glam::DVec2;
use rayon::prelude::*;
use timberline_core::math::min_max;
use timberline_terrain::area::{Area, SamplePoints, axis};
use timberline_world::blocks::{faces::FaceFinder, voxelizer::Voxelizer};

/// Faces are counted on `SAMPLES` by `SAMPLES` squares of the region, each `SAMPLE_SIDE` columns wide.
const SAMPLE_SIDE: f64 = 32.0;
const SAMPLES: usize = 4;

/// The ground's height is sampled at this many points along each side of a file.
const PROBES: usize = 49;

/// The estimated blocks of one file.
#[derive(Clone, Copy)]
pub struct BlockCounts {
    /// The number of blocks along x, y and z. The true height is at least this one.
    pub size: [u64; 3],
    /// The number of blocks that are not air.
    pub filled: u64,
    pub triangles: u64,
}

pub fn count_blocks(plan: &Plan) -> BlockCounts {
    let voxelizer = Voxelizer::of(&plan.landscape);
    let block = f64::from(voxelizer.lattice.size);
    let counts = column_counts(plan);
    let columns = f64::from(counts.x) * f64::from(counts.y);
    let area = plan.lattice.area();
    let [xs, zs] = [0, 1].map(|along| axis(area.min[along], area.size()[along] / (PROBES - 1) as f64, PROBES));
    let heights = plan.landscape.terrain.heights(SamplePoints::Grid { xs: &xs, zs: &zs });
    let (low, high) = min_max(&heights);
    let mean = heights.iter().map(|&height| f64::from(height - low)).sum::<f64>() / heights.len() as f64;

    let whole = plan.options.area();
    let faces_per_column = |sample: usize| {
        let fraction = (DVec2::new((sample % SAMPLES) as f64, (sample / SAMPLES) as f64) + 0.4) / SAMPLES as f64;
        let corner = ((whole.min + fraction * whole.size()) / block).floor() * block;
        let grid = voxelize(plan, &voxelizer, voxel_request(plan, Area::square(corner, SAMPLE_SIDE * block)));
        let faces = FaceFinder::whole(&voxelizer, &grid).all_faces();
        let singles = || faces.iter().map(|face| (face.max - face.min).element_product() as usize).sum();
        (if plan.capabilities.solid { singles() } else { faces.len() }) as f64 / SAMPLE_SIDE.powi(2)
    };
    let samples = if plan.capabilities.is_mesh() { SAMPLES * SAMPLES } else { 0 };
    let faces: f64 = (0..samples).into_par_iter().map(faces_per_column).collect::<Vec<_>>().iter().sum();
    BlockCounts {
        size: [counts.x as u64, (f64::from(high - low) / block) as u64 + 1, counts.y as u64],
        filled: (columns * (mean / block + 1.0)) as u64,
        triangles: (2.0 * columns * faces / samples.max(1) as f64) as u64,
    }
}

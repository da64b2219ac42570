//! The regular grid of samples that an exported file covers.

use glam::DVec2;
use std::ops::Range;
use timberline_terrain::{
    Terrain,
    area::{Area, CHUNK_SIZE},
    heightfield::Heightfield,
};

/// A grid of samples over whole chunks. Each pair of values is along x, and then along z.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lattice {
    /// The north-west chunk.
    pub first: [i32; 2],
    /// The size in chunks.
    pub chunks: [u32; 2],
    /// The size in quads.
    pub quads: [u64; 2],
    /// Whether the east and south borders have samples.
    pub closed: bool,
    /// Whether the samples lie in the middles of the quads, as texels do, and not on their corners.
    pub centred: bool,
}

impl Lattice {
    pub fn new(first: [i32; 2], chunks: [u32; 2], resolution: u32) -> Self {
        Self {
            first,
            chunks,
            quads: chunks.map(|count| u64::from(count) * u64::from(resolution)),
            closed: true,
            centred: false,
        }
    }

    pub fn samples(&self) -> [u64; 2] {
        self.quads.map(|quads| quads + u64::from(self.closed))
    }

    pub fn count(&self) -> u64 {
        self.samples()[0] * self.samples()[1]
    }

    /// The distance between samples, in metres.
    pub fn spacing(&self) -> [f64; 2] {
        [0, 1].map(|axis| f64::from(self.chunks[axis]) * CHUNK_SIZE / self.quads[axis] as f64)
    }

    pub fn area(&self) -> Area {
        let min = DVec2::from(self.first.map(f64::from)) * CHUNK_SIZE;
        Area { min, max: min + DVec2::from(self.chunks.map(f64::from)) * CHUNK_SIZE }
    }

    /// The world coordinate of the sample `index` along `axis`, in metres. It is one division of exact whole numbers,
    /// so every lattice that shares a sample gives it the same bits.
    pub fn position(&self, axis: usize, index: i64) -> f64 {
        let quads = self.quads[axis] as i64;
        let halves = 2 * i64::from(self.first[axis]) * quads
            + (2 * index + i64::from(self.centred)) * i64::from(self.chunks[axis]);
        halves as f64 * (CHUNK_SIZE / 2.0) / quads as f64
    }

    pub fn positions(&self, axis: usize, indices: Range<i64>) -> Vec<f64> {
        indices.map(|index| self.position(axis, index)).collect()
    }

    /// Samples the land at `columns` and `rows`. One more sample all around gives the normals at the edges.
    pub fn field(&self, terrain: &Terrain, columns: Range<u64>, rows: Range<u64>) -> Heightfield {
        let ringed = |axis, range: Range<u64>| self.positions(axis, range.start as i64 - 1..range.end as i64 + 1);
        Heightfield::sample(terrain, &ringed(0, columns), &ringed(1, rows), self.spacing())
    }

    /// Splits the rows, from the north, into bands of about `samples` samples each.
    pub fn bands(&self, samples: u64) -> impl DoubleEndedIterator<Item = Range<u64>> + Send + use<> {
        let [wide, deep] = self.samples();
        let rows = (samples / wide).clamp(1, (deep / 64).max(64));
        (0..deep.div_ceil(rows)).map(move |band| band * rows..deep.min((band + 1) * rows))
    }
}

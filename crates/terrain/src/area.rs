//! Rectangles of ground, and chunks.

use glam::DVec2;
use timberline_core::settings::WORLD_REACH;

/// The side of a chunk in metres.
pub const CHUNK_SIZE: f64 = 512.0;

/// Chunks from `-CHUNK_REACH` up to, but not including, `CHUNK_REACH` touch the world.
pub const CHUNK_REACH: i32 = (WORLD_REACH / CHUNK_SIZE) as i32 + 1;

/// A rectangle in metres; `y` stands for z.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Area {
    pub min: DVec2,
    pub max: DVec2,
}

impl Area {
    pub const NOWHERE: Self = Self { min: DVec2::INFINITY, max: DVec2::NEG_INFINITY };

    /// Holds every point that can be sampled, with room to spare.
    pub const WHOLE_WORLD: Self = Self { min: DVec2::splat(-2.0 * WORLD_REACH), max: DVec2::splat(2.0 * WORLD_REACH) };

    pub fn square(min: DVec2, side: f64) -> Self {
        Self { min, max: min + side }
    }

    pub fn around(points: impl IntoIterator<Item = DVec2>) -> Self {
        points.into_iter().fold(Self::NOWHERE, |area, point| area.union(Self { min: point, max: point }))
    }

    pub fn is_nowhere(&self) -> bool {
        self.min.cmpgt(self.max).any()
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub fn grown(self, margin: f64) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    pub fn touches(&self, other: &Self) -> bool {
        self.min.cmple(other.max).all() && other.min.cmple(self.max).all()
    }

    /// Includes the west and north edges only, so a point belongs to one of two neighbours.
    pub fn holds(&self, point: DVec2) -> bool {
        self.min.cmple(point).all() && point.cmplt(self.max).all()
    }

    /// Includes all four edges.
    pub fn reaches(&self, point: DVec2) -> bool {
        self.min.cmple(point).all() && point.cmple(self.max).all()
    }

    /// How far `point` is from it; 0 inside.
    pub fn distance(&self, point: DVec2) -> f64 {
        point.distance(point.clamp(self.min, self.max))
    }

    /// From where to where, as shares of the way, the line between two points is inside.
    pub fn clip(&self, from: DVec2, to: DVec2) -> Option<[f64; 2]> {
        let mut span = [0.0_f64, 1.0];
        for axis in 0..2 {
            let along = to[axis] - from[axis];
            if along == 0.0 {
                (self.min[axis]..self.max[axis]).contains(&from[axis]).then_some(())?;
                continue;
            }
            let [low, high] = [self.min[axis], self.max[axis]].map(|edge| (edge - from[axis]) / along);
            span = [span[0].max(low.min(high)), span[1].min(low.max(high))];
        }
        (span[0] < span[1]).then_some(span)
    }

    pub fn centre(&self) -> DVec2 {
        (self.min + self.max) / 2.0
    }

    pub fn size(&self) -> DVec2 {
        self.max - self.min
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ChunkCoord {
    pub x: i32,
    pub z: i32,
}

impl ChunkCoord {
    pub fn holding(point: DVec2) -> Self {
        let cell = (point / CHUNK_SIZE).floor();
        Self { x: cell.x as i32, z: cell.y as i32 }
    }

    pub fn area(self) -> Area {
        Area::square(DVec2::new(self.x.into(), self.z.into()) * CHUNK_SIZE, CHUNK_SIZE)
    }

    /// The chunks that `area` overlaps, row by row from the north-west.
    pub fn covering(area: Area) -> impl Iterator<Item = Self> {
        let first = Self::holding(area.min);
        let last = Self::holding(area.max - 1e-6);
        (first.z..=last.z).flat_map(move |z| (first.x..=last.x).map(move |x| Self { x, z }))
    }
}

/// Where the land is sampled.
#[derive(Clone, Copy)]
pub enum SamplePoints<'a> {
    /// Every x on every z, row by row. Both ascend.
    Grid { xs: &'a [f64], zs: &'a [f64] },
    /// The nth x with the nth z.
    Points { xs: &'a [f64], zs: &'a [f64] },
}

impl SamplePoints<'_> {
    pub fn count(&self) -> usize {
        match self {
            Self::Grid { xs, zs } => xs.len() * zs.len(),
            Self::Points { xs, .. } => xs.len(),
        }
    }

    pub fn area(&self) -> Area {
        let (Self::Grid { xs, zs } | Self::Points { xs, zs }) = self;
        let span = |values: &[f64]| match (self, values) {
            (Self::Grid { .. }, [first, .., last]) => (*first, *last),
            _ => values
                .iter()
                .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &value| (low.min(value), high.max(value))),
        };
        let x = span(xs);
        let z = span(zs);
        Area { min: DVec2::new(x.0, z.0), max: DVec2::new(x.1, z.1) }
    }

    /// Calls `work` with each run of at most [`BATCH`] places and its range of indices.
    pub fn in_batches(&self, mut work: impl FnMut(std::ops::Range<usize>, &[f64], &[f64])) {
        let mut batch_xs = [0.0; BATCH];
        let mut batch_zs = [0.0; BATCH];
        for start in (0..self.count()).step_by(BATCH) {
            let range = start..(start + BATCH).min(self.count());
            match *self {
                Self::Points { xs, zs } => work(range.clone(), &xs[range.clone()], &zs[range]),
                Self::Grid { xs, zs } => {
                    let mut filled = 0;
                    while filled < range.len() {
                        let row = (start + filled) / xs.len();
                        let column = (start + filled) % xs.len();
                        let run = (xs.len() - column).min(range.len() - filled);
                        batch_xs[filled..filled + run].copy_from_slice(&xs[column..column + run]);
                        batch_zs[filled..filled + run].fill(zs[row]);
                        filled += run;
                    }
                    work(range, &batch_xs[..filled], &batch_zs[..filled]);
                }
            }
        }
    }

    /// Calls `visit` with the index and position of each place in `area`.
    pub fn each_within(&self, area: Area, mut visit: impl FnMut(usize, DVec2)) {
        match *self {
            Self::Grid { xs, zs } => {
                let span = |axis: &[f64], low, high| {
                    axis.partition_point(|&at| at < low)..axis.partition_point(|&at| at < high)
                };
                let columns = span(xs, area.min.x, area.max.x);
                for row in span(zs, area.min.y, area.max.y) {
                    for column in columns.clone() {
                        visit(row * xs.len() + column, DVec2::new(xs[column], zs[row]));
                    }
                }
            }
            Self::Points { xs, zs } => {
                let points = xs.iter().zip(zs).map(|(&x, &z)| DVec2::new(x, z)).enumerate();
                for (index, point) in points.filter(|(_, point)| area.holds(*point)) {
                    visit(index, point);
                }
            }
        }
    }
}

/// Some of a list of places, side by side, each with its index in that list.
#[derive(Default)]
pub struct PointSubset {
    pub indices: Vec<usize>,
    pub xs: Vec<f64>,
    pub zs: Vec<f64>,
}

impl FromIterator<DVec2> for PointSubset {
    fn from_iter<I: IntoIterator<Item = DVec2>>(points: I) -> Self {
        let mut gathered = Self::default();
        for (index, point) in points.into_iter().enumerate() {
            gathered.push(index, point);
        }
        gathered
    }
}

impl PointSubset {
    /// Those of `places` in `area` that are `wanted`.
    pub fn within(places: SamplePoints, area: Area, wanted: impl Fn(usize, DVec2) -> bool) -> Self {
        let mut gathered = Self::default();
        places.each_within(area, |index, point| {
            if wanted(index, point) {
                gathered.push(index, point);
            }
        });
        gathered
    }

    pub fn push(&mut self, index: usize, point: DVec2) {
        self.indices.push(index);
        self.xs.push(point.x);
        self.zs.push(point.y);
    }

    pub fn places(&self) -> SamplePoints<'_> {
        SamplePoints::Points { xs: &self.xs, zs: &self.zs }
    }

    pub fn point(&self, at: usize) -> DVec2 {
        DVec2::new(self.xs[at], self.zs[at])
    }

    /// Their entries in a list that has one for each of all the places.
    pub fn pick<T: Copy>(&self, values: &[T]) -> Vec<T> {
        self.indices.iter().map(|&index| values[index]).collect()
    }

    /// The reverse of [`PointSubset::pick`].
    pub fn put_back<T: Copy>(&self, picked: &[T], values: &mut [T]) {
        for (&index, &value) in self.indices.iter().zip(picked) {
            values[index] = value;
        }
    }
}

/// Places per pass of a kernel: few enough that all its arrays stay in the first-level cache.
pub const BATCH: usize = 256;

/// `count` positions `step` apart.
pub fn axis(first: f64, step: f64, count: usize) -> Vec<f64> {
    (0..count).map(|index| first + step * index as f64).collect()
}

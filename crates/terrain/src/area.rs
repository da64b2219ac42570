//! Rectangles of ground, chunks, and the lists of points at which the land is sampled.

use glam::DVec2;
use timberline_core::settings::WORLD_HALF_EXTENT;

/// The side of a chunk in metres.
pub const CHUNK_SIZE: f64 = 512.0;

/// The chunks that overlap the world have coordinates in `-CHUNK_REACH..CHUNK_REACH`.
pub const CHUNK_REACH: i32 = (WORLD_HALF_EXTENT / CHUNK_SIZE) as i32 + 1;

/// An axis-aligned rectangle of ground, in metres. The `y` of each corner is the world's z.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Area {
    pub min: DVec2,
    pub max: DVec2,
}

impl Area {
    /// The empty rectangle. A union with it changes nothing.
    pub const NOWHERE: Self = Self { min: DVec2::INFINITY, max: DVec2::NEG_INFINITY };

    /// A rectangle that contains every point that can be sampled, with a wide margin.
    pub const WHOLE_WORLD: Self =
        Self { min: DVec2::splat(-2.0 * WORLD_HALF_EXTENT), max: DVec2::splat(2.0 * WORLD_HALF_EXTENT) };

    pub fn square(min: DVec2, side: f64) -> Self {
        Self { min, max: min + side }
    }

    /// The bounding rectangle of `points`.
    pub fn bounding(points: impl IntoIterator<Item = DVec2>) -> Self {
        points.into_iter().fold(Self::NOWHERE, |area, point| area.union(Self { min: point, max: point }))
    }

    pub fn is_nowhere(&self) -> bool {
        self.min.cmpgt(self.max).any()
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// The rectangle widened by `margin` metres on every side.
    pub fn grown(self, margin: f64) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    /// Whether the two rectangles overlap. A shared edge or corner counts.
    pub fn intersects(&self, other: &Self) -> bool {
        self.min.cmple(other.max).all() && other.min.cmple(self.max).all()
    }

    /// Whether `point` is inside. Only the west and north edges count, so a point on a shared border belongs to exactly
    /// one of two neighbours.
    pub fn contains(&self, point: DVec2) -> bool {
        self.min.cmple(point).all() && point.cmplt(self.max).all()
    }

    /// Whether `point` is inside, or on any of the four edges.
    pub fn contains_inclusive(&self, point: DVec2) -> bool {
        self.min.cmple(point).all() && point.cmple(self.max).all()
    }

    /// The distance from `point` to the rectangle in metres, or 0 if the point is inside.
    pub fn distance(&self, point: DVec2) -> f64 {
        point.distance(point.clamp(self.min, self.max))
    }

    /// Clips the segment between `from` and `to` to the rectangle. Returns where the segment enters and leaves, as
    /// fractions of its length, or `None` if it misses.
    pub fn clip(&self, from: DVec2, to: DVec2) -> Option<[f64; 2]> {
        let mut span = [0.0_f64, 1.0];
        for axis in 0..2 {
            let delta = to[axis] - from[axis];
            if delta == 0.0 {
                if !(self.min[axis]..self.max[axis]).contains(&from[axis]) {
                    return None;
                }
                continue;
            }
            let [low, high] = [self.min[axis], self.max[axis]].map(|edge| (edge - from[axis]) / delta);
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

/// The column and row of a chunk. Chunk (0, 0) has its north-west corner at the origin.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ChunkCoord {
    pub x: i32,
    pub z: i32,
}

impl ChunkCoord {
    /// The chunk that contains `point`.
    pub fn containing(point: DVec2) -> Self {
        let cell = (point / CHUNK_SIZE).floor();
        Self { x: cell.x as i32, z: cell.y as i32 }
    }

    pub fn is_in_world(self) -> bool {
        [self.x, self.z].iter().all(|index| (-CHUNK_REACH..CHUNK_REACH).contains(index))
    }

    pub fn area(self) -> Area {
        Area::square(DVec2::new(self.x.into(), self.z.into()) * CHUNK_SIZE, CHUNK_SIZE)
    }

    /// The chunks that `area` overlaps, row by row from the north-west.
    pub fn covering(area: Area) -> impl Iterator<Item = Self> {
        let first = Self::containing(area.min);
        // An area that ends exactly on a chunk's border does not overlap the chunk beyond.
        let last = Self::containing(area.max - 1e-6);
        (first.z..=last.z).flat_map(move |z| (first.x..=last.x).map(move |x| Self { x, z }))
    }
}

/// The positions at which the land is sampled, in metres.
#[derive(Clone, Copy)]
pub enum SamplePoints<'a> {
    /// Every combination of an x and a z, row by row. Both lists are in ascending order.
    Grid { xs: &'a [f64], zs: &'a [f64] },
    /// Separate points: the nth x pairs with the nth z.
    Points { xs: &'a [f64], zs: &'a [f64] },
}

impl SamplePoints<'_> {
    pub fn count(&self) -> usize {
        match self {
            Self::Grid { xs, zs } => xs.len() * zs.len(),
            Self::Points { xs, .. } => xs.len(),
        }
    }

    /// The bounding rectangle of the points.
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

    /// Calls `work` with these points moved by `offset` metres along x and z.
    pub fn with_offset<T>(&self, offset: [f64; 2], work: impl FnOnce(SamplePoints) -> T) -> T {
        let (Self::Grid { xs, zs } | Self::Points { xs, zs }) = *self;
        let moved = |values: &[f64], by: f64| values.iter().map(|value| value + by).collect::<Vec<_>>();
        let (xs, zs) = (&moved(xs, offset[0]), &moved(zs, offset[1]));
        work(if matches!(self, Self::Grid { .. }) {
            SamplePoints::Grid { xs, zs }
        } else {
            SamplePoints::Points { xs, zs }
        })
    }

    /// Splits the points into batches of at most [`BATCH_SIZE`]. Calls `work` with each batch's range of indices, its
    /// xs and its zs.
    pub fn in_batches(&self, mut work: impl FnMut(std::ops::Range<usize>, &[f64], &[f64])) {
        let mut batch_xs = [0.0; BATCH_SIZE];
        let mut batch_zs = [0.0; BATCH_SIZE];
        for start in (0..self.count()).step_by(BATCH_SIZE) {
            let range = start..(start + BATCH_SIZE).min(self.count());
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

    /// Calls `visit` with the index and position of each point in `area`, leaving out its east and south edges.
    pub fn for_each_within(&self, area: Area, mut visit: impl FnMut(usize, DVec2)) {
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
                for (index, point) in points.filter(|(_, point)| area.contains(*point)) {
                    visit(index, point);
                }
            }
        }
    }
}

/// A selection from a list of sample points, packed into arrays, with each point's index in the full list.
#[derive(Default)]
pub struct PointSubset {
    pub indices: Vec<usize>,
    pub xs: Vec<f64>,
    pub zs: Vec<f64>,
}

impl FromIterator<DVec2> for PointSubset {
    fn from_iter<I: IntoIterator<Item = DVec2>>(points: I) -> Self {
        let mut subset = Self::default();
        for (index, point) in points.into_iter().enumerate() {
            subset.push(index, point);
        }
        subset
    }
}

impl PointSubset {
    /// Selects the `points` that lie in `area` and pass the test `wanted`.
    pub fn within(points: SamplePoints, area: Area, wanted: impl Fn(usize, DVec2) -> bool) -> Self {
        let mut subset = Self::default();
        points.for_each_within(area, |index, point| {
            if wanted(index, point) {
                subset.push(index, point);
            }
        });
        subset
    }

    pub fn push(&mut self, index: usize, point: DVec2) {
        self.indices.push(index);
        self.xs.push(point.x);
        self.zs.push(point.y);
    }

    pub fn points(&self) -> SamplePoints<'_> {
        SamplePoints::Points { xs: &self.xs, zs: &self.zs }
    }

    /// The position of the subset's point number `at`.
    pub fn point(&self, at: usize) -> DVec2 {
        DVec2::new(self.xs[at], self.zs[at])
    }

    /// Copies the subset's entries out of `values`, which has one entry for each point of the full list.
    pub fn gather<T: Copy>(&self, values: &[T]) -> Vec<T> {
        self.indices.iter().map(|&index| values[index]).collect()
    }

    /// Writes `gathered`, which has one entry for each point of the subset, into the full list `values`.
    pub fn scatter<T: Copy>(&self, gathered: &[T], values: &mut [T]) {
        for (&index, &value) in self.indices.iter().zip(gathered) {
            values[index] = value;
        }
    }
}

/// The number of points in one pass of a kernel. It is small enough for all of the kernel's arrays to stay in the L1
/// cache.
pub const BATCH_SIZE: usize = 256;

/// The coordinates along one axis of a grid: `count` of them, `step` apart, starting at `first`.
pub fn axis(first: f64, step: f64, count: usize) -> Vec<f64> {
    (0..count).map(|index| first + step * index as f64).collect()
}

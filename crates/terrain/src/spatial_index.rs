//! Spatial indices that find, among very many items of any size, the ones near an area.

use crate::area::{Area, SamplePoints};
use glam::DVec2;
use std::collections::HashMap;

/// The side of the smallest buckets, in metres. The buckets of each further level are four times as wide.
const SMALLEST_BUCKET: f64 = 256.0;

/// The coarsest level, whose buckets are wider than the world.
const LAST_LEVEL: usize = 8;

/// A hierarchical spatial hash grid. An item is stored on the first level whose buckets are at least as wide as it is,
/// in the bucket that contains its north-west corner.
pub struct SpatialHash<T> {
    levels: Vec<HashMap<(i32, i32), Vec<T>>>,
}

impl<T> Default for SpatialHash<T> {
    fn default() -> Self {
        Self { levels: Vec::new() }
    }
}

fn bucket_side(level: usize) -> f64 {
    SMALLEST_BUCKET * f64::from(1 << (2 * level))
}

/// The column and row of the bucket that contains `point`.
fn key(level: usize, point: DVec2) -> (i32, i32) {
    let cell = (point / bucket_side(level)).floor();
    (cell.x as i32, cell.y as i32)
}

impl<T> SpatialHash<T> {
    pub fn is_empty(&self) -> bool {
        self.levels.is_empty()
    }

    /// The bucket in which to store an item that covers `area`.
    pub fn bucket_for(&mut self, area: Area) -> &mut Vec<T> {
        let level =
            (0..LAST_LEVEL).find(|&level| bucket_side(level) >= area.size().max_element()).unwrap_or(LAST_LEVEL);
        if self.levels.len() <= level {
            self.levels.resize_with(level + 1, HashMap::new);
        }
        self.levels[level].entry(key(level, area.min)).or_default()
    }

    /// Every bucket with an item that overlaps `area`, and perhaps some others.
    pub fn near(&self, area: Area) -> Vec<&[T]> {
        let mut found = Vec::new();
        for (level, buckets) in self.levels.iter().enumerate() {
            // An item can extend one bucket east and south of the bucket that stores it.
            let first = key(level, area.min - bucket_side(level));
            let last = key(level, area.max);
            let span = |from: i32, to: i32| f64::from(to) - f64::from(from) + 1.0;
            // If the area spans more cells than there are buckets, taking every bucket is quicker than looking up each
            // cell.
            if span(first.0, last.0) * span(first.1, last.1) > buckets.len() as f64 {
                found.extend(buckets.values().map(Vec::as_slice));
            } else {
                let keys = (first.1..=last.1).flat_map(|z| (first.0..=last.0).map(move |x| (x, z)));
                found.extend(keys.filter_map(|key| buckets.get(&key)).map(Vec::as_slice));
            }
        }
        found
    }
}

/// An ordered list of items that each cover an area, with a spatial index over them.
pub struct AreaIndex<T> {
    items: Vec<(Area, T)>,
    /// Indices into `items`.
    grid: SpatialHash<usize>,
}

impl<T> Default for AreaIndex<T> {
    fn default() -> Self {
        Self { items: Vec::new(), grid: SpatialHash::default() }
    }
}

impl<T> FromIterator<(Area, T)> for AreaIndex<T> {
    fn from_iter<I: IntoIterator<Item = (Area, T)>>(items: I) -> Self {
        let items: Vec<_> = items.into_iter().collect();
        let mut grid = SpatialHash::default();
        for (index, (area, _)) in items.iter().enumerate() {
            grid.bucket_for(*area).push(index);
        }
        Self { items, grid }
    }
}

impl<T> AreaIndex<T> {
    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    pub fn all(&self) -> &[(Area, T)] {
        &self.items
    }

    pub fn push(&mut self, area: Area, item: T) {
        self.grid.bucket_for(area).push(self.items.len());
        self.items.push((area, item));
    }

    /// Whether any item overlaps `area`.
    pub fn intersects_any(&self, area: Area) -> bool {
        self.grid.near(area).into_iter().flatten().any(|&index| self.items[index].0.intersects(&area))
    }

    /// The items that overlap `area`, in list order.
    pub fn intersecting(&self, area: Area) -> Vec<&(Area, T)> {
        let near = self.grid.near(area).into_iter().flatten().copied();
        let mut found: Vec<_> = near.filter(|&index| self.items[index].0.intersects(&area)).collect();
        // Each bucket is already in order, and the stable sort merges such runs.
        found.sort();
        found.into_iter().map(|index| &self.items[index]).collect()
    }

    /// The items that may lie within `margin` metres of any of `points`, in list order.
    pub fn near(&self, points: SamplePoints, margin: f64) -> Vec<&(Area, T)> {
        if self.is_empty() || points.count() == 0 { Vec::new() } else { self.intersecting(points.area().grown(margin)) }
    }
}

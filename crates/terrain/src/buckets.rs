//! Finds, among very many things of any size, those that lie near a piece of ground.

use crate::area::{Area, SamplePoints};
use glam::DVec2;
use std::collections::HashMap;

/// The side of the smallest buckets in metres. Each further level's are four times as wide.
const SMALLEST: f64 = 256.0;

/// Its buckets are wider than the world.
const LAST_LEVEL: usize = 8;

/// A thing is on the first level whose buckets are as wide as it is, in the bucket of its north-west corner.
pub struct Buckets<T> {
    levels: Vec<HashMap<(i32, i32), Vec<T>>>,
}

impl<T> Default for Buckets<T> {
    fn default() -> Self {
        Self { levels: Vec::new() }
    }
}

fn side(level: usize) -> f64 {
    SMALLEST * f64::from(1 << (2 * level))
}

fn key(level: usize, point: DVec2) -> (i32, i32) {
    let cell = (point / side(level)).floor();
    (cell.x as i32, cell.y as i32)
}

impl<T> Buckets<T> {
    pub fn is_empty(&self) -> bool {
        self.levels.is_empty()
    }

    /// The bucket for a thing that covers `area`.
    pub fn bucket_for(&mut self, area: Area) -> &mut Vec<T> {
        let level = (0..LAST_LEVEL).find(|&level| side(level) >= area.size().max_element()).unwrap_or(LAST_LEVEL);
        if self.levels.len() <= level {
            self.levels.resize_with(level + 1, HashMap::new);
        }
        self.levels[level].entry(key(level, area.min)).or_default()
    }

    /// Every bucket with a thing that touches `area`, and perhaps more.
    pub fn near(&self, area: Area) -> Vec<&[T]> {
        let mut found = Vec::new();
        for (level, buckets) in self.levels.iter().enumerate() {
            let first = key(level, area.min - side(level));
            let last = key(level, area.max);
            let span = |from: i32, to: i32| f64::from(to) - f64::from(from) + 1.0;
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

/// Things that each cover an area, in an order.
pub struct AreaIndex<T> {
    things: Vec<(Area, T)>,
    numbers: Buckets<usize>,
}

impl<T> Default for AreaIndex<T> {
    fn default() -> Self {
        Self { things: Vec::new(), numbers: Buckets::default() }
    }
}

impl<T> FromIterator<(Area, T)> for AreaIndex<T> {
    fn from_iter<I: IntoIterator<Item = (Area, T)>>(things: I) -> Self {
        let things: Vec<_> = things.into_iter().collect();
        let mut numbers = Buckets::default();
        for (number, (area, _)) in things.iter().enumerate() {
            numbers.bucket_for(*area).push(number);
        }
        Self { things, numbers }
    }
}

impl<T> AreaIndex<T> {
    pub fn is_empty(&self) -> bool {
        self.things.is_empty()
    }

    pub fn all(&self) -> &[(Area, T)] {
        &self.things
    }

    /// In their order.
    pub fn touching(&self, area: Area) -> Vec<&(Area, T)> {
        let near = self.numbers.near(area).into_iter().flatten().copied();
        let mut numbers: Vec<_> = near.filter(|&number| self.things[number].0.touches(&area)).collect();
        numbers.sort_unstable();
        numbers.into_iter().map(|number| &self.things[number]).collect()
    }

    /// Those that may lie within `margin` of any of `places`, in their order.
    pub fn near(&self, places: SamplePoints, margin: f64) -> Vec<&(Area, T)> {
        if self.is_empty() || places.count() == 0 { Vec::new() } else { self.touching(places.area().grown(margin)) }
    }
}

//! A cache with a memory budget. It evicts the least recently used values, but spares those near its focus. An evicted
//! value is solved again to the same bits.

use glam::IVec2;
use std::{
    collections::HashMap,
    sync::{Arc, Mutex, MutexGuard, OnceLock},
};
use timberline_core::locking::lock;

/// The values nearest to the focus are spared up to this share of the budget. The rest is room for work further off.
const SPARED_SHARE: f64 = 0.7;

/// A value that counts against a cache's budget.
pub trait MemorySize {
    /// The approximate memory that the value takes, in bytes.
    fn bytes(&self) -> usize;
}

/// A thread-safe cache with one value for each sector.
pub struct SectorCache<T> {
    /// The most memory that the values may take, in bytes.
    budget: usize,
    contents: Mutex<CacheContents<T>>,
}

struct CacheContents<T> {
    entries: HashMap<IVec2, CacheEntry<T>>,
    bytes: usize,
    /// The number of lookups so far, which serves as a timestamp.
    clock: u64,
    focus: Option<IVec2>,
}

struct CacheEntry<T> {
    value: Arc<OnceLock<Arc<T>>>,
    last_used: u64,
    /// The value's size, or 0 while it is being solved.
    bytes: usize,
}

impl<T: MemorySize> SectorCache<T> {
    pub fn new(budget: usize) -> Self {
        Self {
            budget,
            contents: Mutex::new(CacheContents { entries: HashMap::new(), bytes: 0, clock: 0, focus: None }),
        }
    }

    fn contents(&self) -> MutexGuard<'_, CacheContents<T>> {
        lock(&self.contents)
    }

    #[cfg(test)]
    pub fn bytes(&self) -> usize {
        self.contents().bytes
    }

    /// From now on, the values nearest to `sector` are the last to be evicted.
    pub fn focus_on(&self, sector: IVec2) {
        self.contents().focus = Some(sector);
    }

    /// The sector's value, if it is already solved.
    pub fn peek(&self, sector: IVec2) -> Option<Arc<T>> {
        let mut contents = self.contents();
        contents.entries.contains_key(&sector).then(|| contents.touch(sector).value.get().cloned())?
    }

    /// The sector's value, which `solve` computes if it is not cached.
    ///
    /// This blocks while another thread solves the same sector, so `solve` must not wait for a thread pool.
    pub fn get(&self, sector: IVec2, solve: impl FnOnce() -> T) -> Arc<T> {
        let slot = self.contents().touch(sector).value.clone();
        let mut solved_here = false;
        let value = slot.get_or_init(|| {
            solved_here = true;
            Arc::new(solve())
        });
        if solved_here {
            self.contents().admit(sector, value.bytes() + size_of::<CacheEntry<T>>(), self.budget);
        }
        value.clone()
    }

    /// Whether the sector's value is solved, or is being solved.
    pub fn is_begun(&self, sector: IVec2) -> bool {
        self.contents().entries.contains_key(&sector)
    }

    /// Stores a value that was solved elsewhere, in place of any that the sector has.
    pub fn replace(&self, sector: IVec2, value: &Arc<T>) {
        let mut contents = self.contents();
        let old = contents.entries.remove(&sector);
        contents.bytes -= old.as_ref().map_or(0, |old| old.bytes);
        contents.touch(sector).value.get_or_init(|| value.clone());
        contents.admit(sector, value.bytes() + size_of::<CacheEntry<T>>(), self.budget);
    }

    /// The values of several sectors. Sectors that no other thread has started are solved first, so that threads share
    /// the work instead of queueing.
    pub fn get_all(&self, sectors: &[IVec2], solve: impl Fn(IVec2) -> T) -> Vec<Arc<T>> {
        let unclaimed = |&sector: &IVec2| (!self.is_begun(sector)).then(|| self.get(sector, || solve(sector)));
        let solved: Vec<_> = sectors.iter().map(unclaimed).collect();
        let or_wait =
            |(value, &sector): (Option<_>, &IVec2)| value.unwrap_or_else(|| self.get(sector, || solve(sector)));
        solved.into_iter().zip(sectors).map(or_wait).collect()
    }
}

impl<T> CacheContents<T> {
    /// Marks the sector's entry as just used, and creates it if it is missing.
    fn touch(&mut self, sector: IVec2) -> &CacheEntry<T> {
        self.clock += 1;
        let entry =
            self.entries.entry(sector).or_insert_with(|| CacheEntry { value: Arc::default(), last_used: 0, bytes: 0 });
        entry.last_used = self.clock;
        entry
    }

    /// Records the size of a new value, and evicts the least recently used values until the rest fit the budget.
    fn admit(&mut self, sector: IVec2, bytes: usize, budget: usize) {
        if let Some(entry) = self.entries.get_mut(&sector) {
            entry.bytes = bytes;
            self.bytes += bytes;
        }
        if self.bytes <= budget {
            return;
        }
        for sector in self.eviction_order(budget) {
            if self.bytes > budget {
                self.bytes -= self.entries.remove(&sector).map_or(0, |entry| entry.bytes);
            }
        }
    }

    /// The solved sectors that are not spared, the least recently used first.
    fn eviction_order(&self, budget: usize) -> Vec<IVec2> {
        let mut solved: Vec<_> = self.entries.iter().filter(|(_, entry)| entry.bytes > 0).collect();
        if let Some(focus) = self.focus {
            solved.sort_by_key(|(sector, _)| sector.as_i64vec2().distance_squared(focus.as_i64vec2()));
            let mut room = SPARED_SHARE * budget as f64;
            solved.retain(|(_, entry)| {
                room -= entry.bytes as f64;
                room < 0.0
            });
        }
        solved.sort_by_key(|(_, entry)| entry.last_used);
        solved.into_iter().map(|(sector, _)| *sector).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Megabyte;

    impl MemorySize for Megabyte {
        fn bytes(&self) -> usize {
            1 << 20
        }
    }

    #[test]
    fn a_sweep_over_far_sectors_evicts_those_near_the_camera_only_without_a_focus() {
        for has_focus in [false, true] {
            let cache = SectorCache::new(10 << 20);
            if has_focus {
                cache.focus_on(IVec2::ZERO);
            }
            for x in 0..100 {
                cache.get(IVec2::new(x, 0), || Megabyte);
            }
            let kept: Vec<_> = (0..100).filter(|&x| cache.peek(IVec2::new(x, 0)).is_some()).collect();
            assert_eq!(kept, if has_focus { vec![0, 1, 2, 3, 4, 5, 97, 98, 99] } else { (91..100).collect() });
        }
    }
}

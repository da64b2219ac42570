//! A least-recently-used cache with a memory budget. An evicted value is solved again to the same bits.

use glam::IVec2;
use std::{
    collections::HashMap,
    sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError},
};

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
}

struct CacheEntry<T> {
    value: Arc<OnceLock<Arc<T>>>,
    last_used: u64,
    /// The value's size, or 0 while it is being solved.
    bytes: usize,
}

impl<T: MemorySize> SectorCache<T> {
    pub fn new(budget: usize) -> Self {
        Self { budget, contents: Mutex::new(CacheContents { entries: HashMap::new(), bytes: 0, clock: 0 }) }
    }

    fn contents(&self) -> MutexGuard<'_, CacheContents<T>> {
        self.contents.lock().unwrap_or_else(PoisonError::into_inner)
    }

    #[cfg(test)]
    pub fn bytes(&self) -> usize {
        self.contents().bytes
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

    /// The values of several sectors. Sectors that no other thread has started are solved first, so that threads share
    /// the work instead of queueing.
    pub fn get_all(&self, sectors: &[IVec2], solve: impl Fn(IVec2) -> T) -> Vec<Arc<T>> {
        let unclaimed = |&sector: &IVec2| {
            let begun = self.contents().entries.contains_key(&sector);
            (!begun).then(|| self.get(sector, || solve(sector)))
        };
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
        while self.bytes > budget {
            let solved = self.entries.iter().filter(|(_, entry)| entry.bytes > 0);
            let Some((&oldest, _)) = solved.min_by_key(|(_, entry)| entry.last_used) else { return };
            self.bytes -= self.entries.remove(&oldest).map_or(0, |entry| entry.bytes);
        }
    }
}

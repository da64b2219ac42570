//! Keeps what was solved, within a memory budget. Whatever it forgets is solved again to the same bits.

use glam::IVec2;
use std::{
    collections::HashMap,
    sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError},
};

pub trait Weighed {
    /// About how much memory it takes.
    fn bytes(&self) -> usize;
}

/// One value for each sector.
pub struct SectorCache<T> {
    budget: usize,
    contents: Mutex<CacheContents<T>>,
}

struct CacheContents<T> {
    entries: HashMap<IVec2, CacheEntry<T>>,
    bytes: usize,
    /// Counts the lookups.
    clock: u64,
}

struct CacheEntry<T> {
    value: Arc<OnceLock<Arc<T>>>,
    last_used: u64,
    /// 0 while it is being solved.
    bytes: usize,
}

impl<T: Weighed> SectorCache<T> {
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

    pub fn peek(&self, sector: IVec2) -> Option<Arc<T>> {
        let mut contents = self.contents();
        contents.entries.contains_key(&sector).then(|| contents.touch(sector).value.get().cloned())?
    }

    /// Waits if another thread is solving it. So `solve` must not wait for a thread pool.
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

    /// Takes first those that no other thread has begun, so that threads share the work instead of queueing.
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
    fn touch(&mut self, sector: IVec2) -> &CacheEntry<T> {
        self.clock += 1;
        let entry =
            self.entries.entry(sector).or_insert_with(|| CacheEntry { value: Arc::default(), last_used: 0, bytes: 0 });
        entry.last_used = self.clock;
        entry
    }

    /// Counts a new value, and forgets the least recently used until all fit.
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

//! Parallel work whose results are consumed in order, with only a few of them in memory at a time.

use rayon::ScopeFifo;
use std::{
    collections::BTreeMap,
    io,
    iter::Enumerate,
    sync::{Mutex, MutexGuard, PoisonError},
};

/// This many items for each thread are being worked on, or wait for their turn at the sink.
const ITEMS_PER_THREAD: usize = 3;

/// Runs `work` on each item in parallel, and gives `sink` the results in order. No thread ever waits for another: the
/// one that finishes the next result takes it to the sink, and each result that is sunk starts another item.
pub fn map_in_order<I: Send, T: Send>(
    items: impl Iterator<Item = I> + Send,
    work: impl Fn(I) -> T + Sync,
    sink: impl FnMut(T) -> io::Result<()> + Send,
) -> io::Result<()> {
    let state = State { items: items.enumerate(), finished: BTreeMap::new(), sunk: 0, sink: Some(sink), error: None };
    let pipeline = Pipeline { work, state: Mutex::new(state) };
    rayon::scope_fifo(|scope| {
        for _ in 0..ITEMS_PER_THREAD * rayon::current_num_threads() {
            pipeline.start_next(scope);
        }
    });
    pipeline.state().error.take().map_or(Ok(()), Err)
}

struct Pipeline<Items, Work, T, Sink> {
    work: Work,
    state: Mutex<State<Items, T, Sink>>,
}

struct State<Items, T, Sink> {
    items: Enumerate<Items>,
    /// The results that wait for their turn, by the numbers of their items.
    finished: BTreeMap<usize, T>,
    /// The number of results that the sink has taken.
    sunk: usize,
    /// This is `None` while a thread uses it, and after it has failed.
    sink: Option<Sink>,
    error: Option<io::Error>,
}

impl<Items, Work, T, Sink> Pipeline<Items, Work, T, Sink>
where
    Items: Iterator<Item: Send> + Send,
    Work: Fn(Items::Item) -> T + Sync,
    T: Send,
    Sink: FnMut(T) -> io::Result<()> + Send,
{
    fn state(&self) -> MutexGuard<'_, State<Items, T, Sink>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn start_next<'a>(&'a self, scope: &ScopeFifo<'a>) {
        let Some((number, item)) = self.state().items.next() else { return };
        scope.spawn_fifo(move |scope| {
            if self.state().error.is_none() {
                let result = (self.work)(item);
                self.state().finished.insert(number, result);
                self.drain(scope);
            }
        });
    }

    /// Sinks the results whose turn has come, unless another thread is doing so.
    fn drain<'a>(&'a self, scope: &ScopeFifo<'a>) {
        while let Some((mut sink, result)) = self.take_turn() {
            if let Err(error) = sink(result) {
                self.state().error = Some(error);
                return;
            }
            self.state().sink = Some(sink);
            self.start_next(scope);
        }
    }

    /// Takes the sink and the next result, if both are there.
    fn take_turn(&self) -> Option<(Sink, T)> {
        let mut state = self.state();
        let next = state.sunk;
        if state.sink.is_none() || !state.finished.contains_key(&next) {
            return None;
        }
        state.sunk += 1;
        state.sink.take().zip(state.finished.remove(&next))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    #[test]
    fn results_arrive_in_order_and_a_failure_stops_the_work() {
        for threads in [1, 2, 7] {
            let started = AtomicUsize::new(0);
            let work = |number: u64| {
                started.fetch_add(1, Relaxed);
                std::thread::sleep(std::time::Duration::from_micros(number * 7919 % 300));
                number
            };
            let mut sunk = Vec::new();
            let sink = |number| {
                sunk.push(number);
                if number == 199 { Err(io::Error::other("full")) } else { Ok(()) }
            };
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            assert_eq!(pool.install(|| map_in_order(0..1000, work, sink)).unwrap_err().to_string(), "full");
            assert_eq!(sunk, (0..200).collect::<Vec<_>>());
            assert!(started.into_inner() < 200 + ITEMS_PER_THREAD * threads);
        }
    }
}

//! Parallel work whose results are consumed in order, with only a few of them in memory at a time.

use rayon::ScopeFifo;
use std::{collections::BTreeMap, io, iter::Enumerate, sync::Mutex};
use timberline_core::locking::lock;

/// This many items for each thread are being worked on, or wait for their turn.
const ITEMS_PER_THREAD: usize = 3;

/// Runs `work` on each item in parallel, and gives `sink` the results in order. No thread ever waits for another: the
/// one that finishes the next result takes it to the sink, and each result that is sunk starts another item.
pub fn map_in_order<I: Send, T: Send>(
    items: impl Iterator<Item = I> + Send,
    work: impl Fn(I) -> T + Sync,
    sink: impl FnMut(T) -> io::Result<()> + Send,
) -> io::Result<()> {
    map_around_serial_step(items, |item| item, Ok, work, sink)
}

/// Like [`map_in_order`], with two more steps at the start. `prepare` runs on the items in parallel, and
/// `serial_step` then takes its results in order. What it returns goes to `work`.
pub fn map_around_serial_step<I: Send, Prepared: Send, Stepped: Send, T: Send>(
    items: impl Iterator<Item = I> + Send,
    prepare: impl Fn(I) -> Prepared + Sync,
    serial_step: impl FnMut(Prepared) -> io::Result<Stepped> + Send,
    work: impl Fn(Stepped) -> T + Sync,
    sink: impl FnMut(T) -> io::Result<()> + Send,
) -> io::Result<()> {
    let items: Box<dyn Iterator<Item = I> + Send + '_> = Box::new(items);
    let pipeline = Pipeline {
        items: Mutex::new(items.enumerate()),
        prepare: &prepare,
        serial_step: Sequencer::new(serial_step),
        work: &work,
        sink: Sequencer::new(sink),
        error: Mutex::new(None),
    };
    rayon::scope_fifo(|scope| {
        for _ in 0..ITEMS_PER_THREAD * rayon::current_num_threads() {
            pipeline.start_next(scope);
        }
    });
    lock(&pipeline.error).take().map_or(Ok(()), Err)
}

struct Pipeline<'a, I, Prepared, Stepped, T> {
    items: Mutex<Enumerate<Box<dyn Iterator<Item = I> + Send + 'a>>>,
    prepare: &'a (dyn Fn(I) -> Prepared + Sync),
    serial_step: Sequencer<'a, Prepared, Stepped>,
    work: &'a (dyn Fn(Stepped) -> T + Sync),
    sink: Sequencer<'a, T, ()>,
    error: Mutex<Option<io::Error>>,
}

impl<I: Send, Prepared: Send, Stepped: Send, T: Send> Pipeline<'_, I, Prepared, Stepped, T> {
    /// Queues a task that is skipped if any task has failed.
    fn spawn<'s>(&'s self, scope: &ScopeFifo<'s>, task: impl FnOnce(&ScopeFifo<'s>) -> io::Result<()> + Send + 's) {
        scope.spawn_fifo(move |scope| {
            let has_failed = lock(&self.error).is_some();
            if !has_failed && let Err(error) = task(scope) {
                lock(&self.error).get_or_insert(error);
            }
        });
    }

    fn start_next<'s>(&'s self, scope: &ScopeFifo<'s>) {
        let Some((number, item)) = lock(&self.items).next() else { return };
        self.spawn(scope, move |scope| {
            self.serial_step
                .deliver(number, (self.prepare)(item), |number, stepped| self.start_work(scope, number, stepped))
        });
    }

    fn start_work<'s>(&'s self, scope: &ScopeFifo<'s>, number: usize, stepped: Stepped) {
        self.spawn(scope, move |scope| self.sink.deliver(number, (self.work)(stepped), |_, ()| self.start_next(scope)));
    }
}

type Step<'a, In, Out> = Box<dyn FnMut(In) -> io::Result<Out> + Send + 'a>;

/// Passes values that arrive in any order through one step, in the order of their numbers.
struct Sequencer<'a, In, Out>(Mutex<SequencerState<'a, In, Out>>);

struct SequencerState<'a, In, Out> {
    /// The values that wait for their turn, by their numbers.
    waiting: BTreeMap<usize, In>,
    /// The number of the value whose turn is next.
    next: usize,
    /// This is `None` while a thread uses it, and after it has failed.
    step: Option<Step<'a, In, Out>>,
}

impl<'a, In, Out> Sequencer<'a, In, Out> {
    fn new(step: impl FnMut(In) -> io::Result<Out> + Send + 'a) -> Self {
        Self(Mutex::new(SequencerState { waiting: BTreeMap::new(), next: 0, step: Some(Box::new(step)) }))
    }

    /// Adds a value, and then runs the step on those whose turn has come, unless another thread is doing so. `pass_on`
    /// gets each result with its number.
    fn deliver(&self, number: usize, value: In, pass_on: impl Fn(usize, Out)) -> io::Result<()> {
        lock(&self.0).waiting.insert(number, value);
        while let Some((mut step, number, value)) = self.take_turn() {
            let result = step(value)?;
            lock(&self.0).step = Some(step);
            pass_on(number, result);
        }
        Ok(())
    }

    /// Takes the step and the next value with its number, if both are there.
    fn take_turn(&self) -> Option<(Step<'a, In, Out>, usize, In)> {
        let mut state = lock(&self.0);
        let number = state.next;
        if state.step.is_none() || !state.waiting.contains_key(&number) {
            return None;
        }
        state.next += 1;
        Some((state.step.take()?, number, state.waiting.remove(&number)?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    #[test]
    fn the_serial_step_and_the_sink_each_take_the_items_in_order() {
        let after_a_while = |number: u64| {
            std::thread::sleep(std::time::Duration::from_micros(number * 7919 % 300));
            number
        };
        let mut sum = 0;
        let add_up = |number| {
            sum += number;
            Ok(sum)
        };
        let mut sums = Vec::new();
        let sink = |sum| {
            sums.push(sum);
            Ok(())
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(5).build().unwrap();
        pool.install(|| map_around_serial_step(0..200, after_a_while, add_up, after_a_while, sink)).unwrap();
        assert_eq!(sums, (0..200).map(|last| last * (last + 1) / 2).collect::<Vec<_>>());
    }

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

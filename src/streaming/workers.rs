//! Threads that take jobs from a queue, the most urgent first, and keep going between frames.

use super::inputs::StreamSettings;
use bevy::prelude::*;
use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    sync::{
        Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak,
        atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
    },
};
use timberline_core::Error;

/// Asks for one more frame, from any thread. The window sleeps otherwise.
#[derive(Resource, Clone, Default)]
pub struct Waker(Arc<OnceLock<Box<dyn Fn() + Send + Sync>>>);

impl Waker {
    pub fn connect(&self, wake: impl Fn() + Send + Sync + 'static) {
        _ = self.0.set(Box::new(wake));
    }

    pub fn wake(&self) {
        if let Some(wake) = self.0.get() {
            wake();
        }
    }
}

/// The kinds of job, the most urgent first.
#[derive(Clone, Copy)]
pub enum JobKind {
    Rebuild,
    /// A moment's work that other work waits for.
    Prerequisite,
    Draft,
    Detail,
    Sunlight,
    HiddenDraft,
    HiddenDetail,
}

/// A stage, then an order within it. Less is more urgent.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Priority(u64);

impl Priority {
    pub const fn new(stage: JobKind, order: u32) -> Self {
        Self((stage as u64) << 32 | order as u64)
    }

    /// Whether the job changes the picture.
    fn shows(self) -> bool {
        self < Self::new(JobKind::HiddenDraft, 0) && self != FREEING
    }
}

const FREEING: Priority = Priority::new(JobKind::Prerequisite, u32::MAX);

/// What a job's owner and the queue share.
struct Ticket {
    priority: AtomicU64,
    failed: AtomicBool,
}

/// A job that will give a `T`. Dropping it cancels the job, unless that has begun.
#[derive(Component)]
pub struct Building<T: Send + 'static> {
    ticket: Arc<Ticket>,
    result: Arc<Mutex<Option<T>>>,
}

impl<T: Send> Building<T> {
    pub fn take(&self) -> Option<T> {
        lock(&self.result).take()
    }

    pub fn has_failed(&self) -> bool {
        self.ticket.failed.load(Relaxed)
    }

    /// Takes effect at the end of this frame.
    pub fn set_priority(&self, priority: Priority) {
        self.ticket.priority.store(priority.0, Relaxed);
    }
}

struct Job {
    /// None if it cannot be cancelled.
    ticket: Option<Weak<Ticket>>,
    priority: Priority,
    /// It spreads its own work over all threads, so no other job starts meanwhile.
    parallel: bool,
    work: Box<dyn FnOnce() + Send>,
}

impl Job {
    fn is_cancelled(&self) -> bool {
        self.ticket.as_ref().is_some_and(|ticket| ticket.strong_count() == 0)
    }

    fn ticket(&self) -> Option<Arc<Ticket>> {
        self.ticket.as_ref()?.upgrade()
    }
}

#[derive(Default)]
struct Queue {
    /// The most urgent last.
    jobs: Vec<Job>,
    /// How many threads are taking jobs, and how many may.
    busy: usize,
    threads: usize,
    in_parallel_job: bool,
    failure: Option<Error>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Resource, Default)]
pub struct Workers {
    queue: Arc<Mutex<Queue>>,
    pool: Option<rayon::ThreadPool>,
    /// This frame's jobs. They join the queue together, so that none starts before a more urgent one is known.
    staged: Mutex<Vec<Job>>,
    unwanted: Mutex<Vec<Box<dyn Send>>>,
}

impl Workers {
    /// `work` must keep to its own thread.
    pub fn start<T: Send>(&self, priority: Priority, work: impl FnOnce() -> T + Send + 'static) -> Building<T> {
        self.stage(priority, false, work)
    }

    /// `work` has all the threads to itself, through Rayon.
    pub fn start_parallel<T: Send>(
        &self,
        priority: Priority,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Building<T> {
        self.stage(priority, true, work)
    }

    fn stage<T: Send>(
        &self,
        priority: Priority,
        parallel: bool,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Building<T> {
        let ticket = Arc::new(Ticket { priority: priority.0.into(), failed: false.into() });
        let result = Arc::new(Mutex::new(None));
        let slot = result.clone();
        let work = Box::new(move || {
            let value = work();
            *lock(&slot) = Some(value);
        });
        lock(&self.staged).push(Job { ticket: Some(Arc::downgrade(&ticket)), priority, parallel, work });
        Building { ticket, result }
    }

    /// Drops `value` on a worker: freeing a view's worth of textures takes milliseconds.
    pub fn free(&self, value: impl Send + 'static) {
        lock(&self.unwanted).push(Box::new(value));
    }

    pub fn is_idle(&self) -> bool {
        let queue = lock(&self.queue);
        queue.busy == 0 && queue.jobs.is_empty()
    }

    /// Why a job failed, if one has since the last call.
    pub fn take_failure(&self) -> Option<Error> {
        lock(&self.queue).failure.take()
    }
}

/// Hands this frame's jobs to the threads, and orders the queue afresh.
pub(super) fn release(mut workers: ResMut<Workers>, settings: Res<StreamSettings>, waker: Res<Waker>) {
    if workers.pool.as_ref().is_none_or(|pool| pool.current_num_threads() != settings.threads) {
        let builder = rayon::ThreadPoolBuilder::new().thread_name(|number| format!("worker {number}"));
        workers.pool = builder.num_threads(settings.threads).build().ok();
    }
    let mut staged = std::mem::take(&mut *lock(&workers.staged));
    let unwanted = std::mem::take(&mut *lock(&workers.unwanted));
    if !unwanted.is_empty() {
        staged.push(Job { ticket: None, priority: FREEING, parallel: false, work: Box::new(|| drop(unwanted)) });
    }
    let mut queue = lock(&workers.queue);
    queue.threads = settings.threads;
    queue.jobs.retain(|job| !job.is_cancelled());
    queue.jobs.append(&mut staged);
    for job in &mut queue.jobs {
        job.priority = job.ticket().map_or(job.priority, |ticket| Priority(ticket.priority.load(Relaxed)));
    }
    queue.jobs.sort_by_key(|job| std::cmp::Reverse(job.priority));
    let wanted = queue.enlist();
    drop(queue);
    for _ in 0..wanted {
        let queue = workers.queue.clone();
        let waker = waker.clone();
        match &workers.pool {
            Some(pool) => pool.spawn(move || take_jobs(&queue, &waker)),
            None => rayon::spawn(move || take_jobs(&queue, &waker)),
        }
    }
}

impl Queue {
    /// How many more threads should take jobs. They count as busy from now on.
    fn enlist(&mut self) -> usize {
        let free = if self.in_parallel_job { 0 } else { self.threads.saturating_sub(self.busy) };
        let wanted = free.min(self.jobs.len());
        self.busy += wanted;
        wanted
    }

    fn next(&mut self) -> Option<Job> {
        if self.in_parallel_job {
            return None;
        }
        let job = std::iter::from_fn(|| self.jobs.pop()).find(|job| !job.is_cancelled())?;
        self.in_parallel_job = job.parallel;
        Some(job)
    }
}

/// Runs on a thread of the pool until there is no job for it. It then leaves, which frees it to help a parallel job.
fn take_jobs(shared: &Arc<Mutex<Queue>>, waker: &Waker) {
    loop {
        let mut queue = lock(shared);
        let Some(job) = queue.next() else {
            queue.busy -= 1;
            let idle = queue.busy == 0;
            drop(queue);
            // What was built out of view is collected now, and may call for more.
            if idle {
                waker.wake();
            }
            return;
        };
        drop(queue);
        let Job { ticket, priority, parallel, work } = job;
        if let Err(panic) = catch_unwind(AssertUnwindSafe(work)) {
            lock(shared).failure = Some(Error::from_panic(&*panic));
            if let Some(ticket) = ticket.as_ref().and_then(Weak::upgrade) {
                ticket.failed.store(true, Relaxed);
            }
        }
        if priority.shows() {
            waker.wake();
        }
        if parallel {
            let mut queue = lock(shared);
            queue.in_parallel_job = false;
            for _ in 0..queue.enlist() {
                let shared = shared.clone();
                let waker = waker.clone();
                rayon::spawn(move || take_jobs(&shared, &waker));
            }
        }
    }
}

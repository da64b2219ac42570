//! The worker threads. They take jobs from a queue, the most urgent first, and keep going between frames.

use super::inputs::StreamSettings;
use bevy::prelude::*;
use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    sync::{
        Arc, Mutex, OnceLock, Weak,
        atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
    },
};
use timberline_core::{Error, locking::lock};

/// Asks for one more frame, from any thread. The window sleeps otherwise.
#[derive(Resource, Clone, Default)]
pub struct Waker(Arc<OnceLock<Box<dyn Fn() + Send + Sync>>>);

impl Waker {
    /// Sets the function that wakes the window. Only the first call counts.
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
    /// The coarse pass after an edit.
    Rebuild,
    /// A short job that other work waits for.
    Prerequisite,
    Draft,
    Detail,
    Sunlight,
    /// Valleys that will be needed when a slider is let go.
    LookAhead,
    /// Detail that is in view but hardly shows: land behind a ridge, and the shadows of far mountains.
    Unseen,
    /// A draft of a tile that is out of view.
    HiddenDraft,
    /// A fine tile, or a chunk's trees, out of view.
    HiddenDetail,
}

/// A kind of job, and then an order within that kind. A smaller value is more urgent.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Priority(u64);

impl Priority {
    pub const fn new(kind: JobKind, order: u32) -> Self {
        Self((kind as u64) << 32 | order as u64)
    }

    /// Whether the artist waits for the job.
    fn is_awaited(self) -> bool {
        self < Self::new(JobKind::LookAhead, 0)
    }

    /// Whether the job changes the picture.
    fn changes_picture(self) -> bool {
        self < Self::new(JobKind::HiddenDraft, 0) && self != FREEING
    }
}

/// The priority of the job that drops what [`Workers::free`] was given.
const FREEING: Priority = Priority::new(JobKind::Prerequisite, u32::MAX);

/// What a job's owner and the queue share.
struct JobHandle {
    priority: AtomicU64,
    failed: AtomicBool,
}

/// A job that will give a `T`. Dropping it cancels the job, unless that has begun.
#[derive(Component)]
pub struct Building<T: Send + 'static> {
    handle: Arc<JobHandle>,
    result: Arc<Mutex<Option<T>>>,
}

impl<T: Send> Building<T> {
    /// Takes the result, if the job has finished.
    pub fn take(&self) -> Option<T> {
        lock(&self.result).take()
    }

    pub fn has_failed(&self) -> bool {
        self.handle.failed.load(Relaxed)
    }

    /// Whether the picture lacks something that the artist can see, until this job is done.
    pub fn is_awaited(&self) -> bool {
        Priority(self.handle.priority.load(Relaxed)).is_awaited()
    }

    /// The new priority takes effect at the end of this frame.
    pub fn set_priority(&self, priority: Priority) {
        self.handle.priority.store(priority.0, Relaxed);
    }
}

/// Lets a job that has begun ask whether its result is still wanted.
pub struct Cancellation(Weak<JobHandle>);

impl Cancellation {
    pub fn has_happened(&self) -> bool {
        self.0.strong_count() == 0
    }
}

struct Job {
    /// This is `None` for a job that cannot be cancelled.
    handle: Option<Weak<JobHandle>>,
    priority: Priority,
    /// Whether the job spreads its own work over all threads. No other job starts while such a job runs.
    parallel: bool,
    work: Box<dyn FnOnce() + Send>,
}

impl Job {
    fn is_cancelled(&self) -> bool {
        self.handle.as_ref().is_some_and(|handle| handle.strong_count() == 0)
    }

    fn handle(&self) -> Option<Arc<JobHandle>> {
        self.handle.as_ref()?.upgrade()
    }
}

#[derive(Default)]
struct Queue {
    /// The waiting jobs, the most urgent last.
    jobs: Vec<Job>,
    /// The number of threads that are taking jobs.
    busy: usize,
    /// The most threads that may take jobs.
    threads: usize,
    in_parallel_job: bool,
    failure: Option<Error>,
}

/// The pool of worker threads, and its queue.
#[derive(Resource, Default)]
pub struct Workers {
    queue: Arc<Mutex<Queue>>,
    pool: Option<rayon::ThreadPool>,
    /// This frame's jobs. They join the queue together, so that none starts before a more urgent one is known.
    staged: Mutex<Vec<Job>>,
    /// The values that a worker will drop after this frame.
    garbage: Mutex<Vec<Box<dyn Send>>>,
}

impl Workers {
    /// Queues a job for one thread. `work` must not use Rayon.
    pub fn start<T: Send>(&self, priority: Priority, work: impl FnOnce() -> T + Send + 'static) -> Building<T> {
        self.stage(priority, false, |_| work())
    }

    /// Like [`Self::start`], for work that can stop early once it is no longer wanted.
    pub fn start_cancellable<T: Send>(
        &self,
        priority: Priority,
        work: impl FnOnce(Cancellation) -> T + Send + 'static,
    ) -> Building<T> {
        self.stage(priority, false, work)
    }

    /// Queues a job that has all the threads to itself, through Rayon.
    pub fn start_parallel<T: Send>(
        &self,
        priority: Priority,
        work: impl FnOnce(Cancellation) -> T + Send + 'static,
    ) -> Building<T> {
        self.stage(priority, true, work)
    }

    fn stage<T: Send>(
        &self,
        priority: Priority,
        parallel: bool,
        work: impl FnOnce(Cancellation) -> T + Send + 'static,
    ) -> Building<T> {
        let handle = Arc::new(JobHandle { priority: priority.0.into(), failed: false.into() });
        let result = Arc::new(Mutex::new(None));
        let slot = result.clone();
        let cancellation = Cancellation(Arc::downgrade(&handle));
        let work = Box::new(move || {
            let value = work(cancellation);
            *lock(&slot) = Some(value);
        });
        lock(&self.staged).push(Job { handle: Some(Arc::downgrade(&handle)), priority, parallel, work });
        Building { handle, result }
    }

    /// Drops `value` on a worker, since freeing a view's worth of textures takes milliseconds.
    pub fn free(&self, value: impl Send + 'static) {
        lock(&self.garbage).push(Box::new(value));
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
    let garbage = std::mem::take(&mut *lock(&workers.garbage));
    if !garbage.is_empty() {
        staged.push(Job { handle: None, priority: FREEING, parallel: false, work: Box::new(|| drop(garbage)) });
    }
    let mut queue = lock(&workers.queue);
    queue.threads = settings.threads;
    queue.jobs.retain(|job| !job.is_cancelled());
    queue.jobs.append(&mut staged);
    for job in &mut queue.jobs {
        job.priority = job.handle().map_or(job.priority, |handle| Priority(handle.priority.load(Relaxed)));
    }
    queue.jobs.sort_by_key(|job| std::cmp::Reverse(job.priority));
    let wanted = queue.reserve_threads();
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
    /// Returns how many more threads should take jobs, and counts them as busy from now on.
    fn reserve_threads(&mut self) -> usize {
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

/// Takes jobs on one thread of the pool until there is none for it. The thread is then free to help with a parallel
/// job.
fn take_jobs(shared: &Arc<Mutex<Queue>>, waker: &Waker) {
    loop {
        let mut queue = lock(shared);
        let Some(job) = queue.next() else {
            queue.busy -= 1;
            let idle = queue.busy == 0;
            drop(queue);
            // One more frame collects what was built out of view, which may call for more jobs.
            if idle {
                waker.wake();
            }
            return;
        };
        drop(queue);
        let Job { handle, priority, parallel, work } = job;
        if let Err(panic) = catch_unwind(AssertUnwindSafe(work)) {
            lock(shared).failure = Some(Error::from_panic(&*panic));
            if let Some(handle) = handle.as_ref().and_then(Weak::upgrade) {
                handle.failed.store(true, Relaxed);
            }
        }
        if priority.changes_picture() {
            waker.wake();
        }
        if parallel {
            let mut queue = lock(shared);
            queue.in_parallel_job = false;
            for _ in 0..queue.reserve_threads() {
                let shared = shared.clone();
                let waker = waker.clone();
                rayon::spawn(move || take_jobs(&shared, &waker));
            }
        }
    }
}

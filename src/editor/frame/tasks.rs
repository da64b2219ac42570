//! Background tasks, each on a thread of its own, which wake the window when they end. All of the editor's work that
//! reads or writes a file, or samples the terrain, goes through here.

use super::{
    notice::Notice,
    parts::Ecs,
    schedule::{EditStep, Editing},
};
use crate::streaming::workers::Waker;
use bevy::prelude::*;
use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    sync::{Arc, Mutex, Weak},
};
use timberline_core::{Error, Result, locking::lock};

/// One background task. It always ends with a result, because a panic in it becomes an error.
pub struct Task<T> {
    result: Arc<Mutex<Option<Result<T>>>>,
    /// The task's thread holds the only strong reference, so this has a count of zero once the work has ended.
    pub alive: Weak<()>,
}

impl<T: Send + 'static> Task<T> {
    pub fn start(waker: &Waker, work: impl FnOnce() -> Result<T> + Send + 'static) -> Self {
        let alive = Arc::new(());
        let task = Self { result: Arc::default(), alive: Arc::downgrade(&alive) };
        let slot = Self { result: task.result.clone(), alive: Weak::new() };
        let waker = waker.clone();
        let thread = std::thread::Builder::new().spawn(move || {
            let result = catch_unwind(AssertUnwindSafe(work));
            drop(alive);
            slot.finish(result.unwrap_or_else(|panic| Err(Error::from_panic(&*panic))));
            waker.wake();
        });
        if let Err(cause) = thread {
            task.finish(Err(Error::Failed(format!("cannot start a thread: {cause}"))));
        }
        task
    }

    fn finish(&self, result: Result<T>) {
        *lock(&self.result) = Some(result);
    }

    /// Takes the result, if the task has ended.
    pub fn take(&self) -> Option<Result<T>> {
        lock(&self.result).take()
    }
}

/// If the task in `slot` has ended, empties the slot and returns the result.
pub fn take_finished<T: Send + 'static>(slot: &mut Option<Task<T>>) -> Option<Result<T>> {
    let result = slot.as_ref()?.take()?;
    *slot = None;
    Some(result)
}

/// What a finished task does on the main thread.
pub type MainThreadCallback = Box<dyn FnOnce(&mut Ecs) + Send + Sync>;

/// A callback that sends `message`.
pub fn message_callback(message: impl Message) -> MainThreadCallback {
    Box::new(move |ecs| _ = ecs.write_message(message))
}

struct RunningTask {
    task: Task<MainThreadCallback>,
    /// Whether the task writes files.
    writes: bool,
}

/// Runs tasks that each end in a message, or else in a notice of their error.
#[derive(Resource)]
pub struct Tasks {
    waker: Waker,
    running: Vec<RunningTask>,
}

impl Tasks {
    pub fn start<M: Message>(&mut self, work: impl FnOnce() -> Result<M> + Send + 'static) {
        self.running
            .push(RunningTask { task: Task::start(&self.waker, || work().map(message_callback)), writes: false });
    }

    /// Starts a task that writes files. The editor does not quit before such a task has ended.
    pub(super) fn start_writing(&mut self, work: impl FnOnce() -> Result<MainThreadCallback> + Send + 'static) {
        self.running.push(RunningTask { task: Task::start(&self.waker, work), writes: true });
    }

    pub fn is_writing(&self) -> bool {
        self.running.iter().any(|running| running.writes)
    }
}

pub(super) fn plugin(app: &mut App) {
    let waker = app.world().resource::<Waker>().clone();
    app.insert_resource(Tasks { waker, running: Vec::new() }).add_systems(Editing, collect.in_set(EditStep::Collect));
}

fn collect(mut commands: Commands, mut tasks: ResMut<Tasks>) {
    for running in std::mem::take(&mut tasks.running) {
        match running.task.take() {
            None => tasks.running.push(running),
            Some(result) => {
                commands.queue(result.unwrap_or_else(|error| message_callback(Notice::error(error))));
                tasks.waker.wake();
            }
        }
    }
}

/// A value that is computed in the background from a key. One computation runs at a time, and the previous value stays
/// until the next is ready.
pub struct BackgroundValue<K, T> {
    key: Option<K>,
    task: Option<Task<T>>,
    pub value: Option<Result<T>>,
}

impl<K, T> Default for BackgroundValue<K, T> {
    fn default() -> Self {
        Self { key: None, task: None, value: None }
    }
}

impl<K: PartialEq + Clone + Send + 'static, T: Send + 'static> BackgroundValue<K, T> {
    /// Collects a finished value, and starts `work` if `key` has changed. Call this in each frame that needs the value.
    pub fn update(&mut self, key: K, waker: &Waker, work: impl FnOnce(K) -> Result<T> + Send + 'static) {
        if let Some(value) = take_finished(&mut self.task) {
            self.value = Some(value);
            // This frame's panel may already have been drawn with the old value.
            waker.wake();
        }
        if self.task.is_none() && self.key.as_ref() != Some(&key) {
            self.key = Some(key.clone());
            self.task = Some(Task::start(waker, move || work(key)));
        }
    }

    /// Whether no computation is running, so that `value` belongs to the latest key.
    pub fn is_current(&self) -> bool {
        self.task.is_none()
    }
}

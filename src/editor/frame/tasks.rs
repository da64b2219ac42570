//! Work on another thread that wakes the window when it is done. Whatever reads or writes a file, or samples land,
//! goes through here.

use super::{
    notice::Notice,
    parts::Ecs,
    schedule::{EditStep, Editing},
};
use crate::streaming::workers::Waker;
use bevy::prelude::*;
use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    sync::{Arc, Mutex, PoisonError, Weak},
};
use timberline_core::{Error, Result};

/// It always ends with a result: a panic in it becomes an error.
pub struct Task<T> {
    result: Arc<Mutex<Option<Result<T>>>>,
    /// Its thread holds this for as long as it works.
    pub life: Weak<()>,
}

impl<T: Send + 'static> Task<T> {
    pub fn start(waker: &Waker, work: impl FnOnce() -> Result<T> + Send + 'static) -> Self {
        let life = Arc::new(());
        let task = Self { result: Arc::default(), life: Arc::downgrade(&life) };
        let slot = Self { result: task.result.clone(), life: Weak::new() };
        let waker = waker.clone();
        let thread = std::thread::Builder::new().spawn(move || {
            let result = catch_unwind(AssertUnwindSafe(work));
            drop(life);
            slot.finish(result.unwrap_or_else(|panic| Err(Error::from_panic(&*panic))));
            waker.wake();
        });
        if let Err(cause) = thread {
            task.finish(Err(Error::Failed(format!("cannot start a thread: {cause}"))));
        }
        task
    }

    fn finish(&self, result: Result<T>) {
        *self.result.lock().unwrap_or_else(PoisonError::into_inner) = Some(result);
    }

    pub fn take(&self) -> Option<Result<T>> {
        self.result.lock().unwrap_or_else(PoisonError::into_inner).take()
    }
}

/// The result of the task in `slot` if it has ended, which empties the slot.
pub fn take_finished<T: Send + 'static>(slot: &mut Option<Task<T>>) -> Option<Result<T>> {
    let result = slot.as_ref()?.take()?;
    *slot = None;
    Some(result)
}

/// What a finished task does on the main thread.
pub type Sequel = Box<dyn FnOnce(&mut Ecs) + Send + Sync>;

pub fn sending(message: impl Message) -> Sequel {
    Box::new(move |ecs| _ = ecs.write_message(message))
}

struct Running {
    task: Task<Sequel>,
    writes: bool,
}

/// Tasks that end in a message, or in a notice of their error.
#[derive(Resource)]
pub struct Tasks {
    waker: Waker,
    running: Vec<Running>,
}

impl Tasks {
    pub fn start<M: Message>(&mut self, work: impl FnOnce() -> Result<M> + Send + 'static) {
        self.running.push(Running { task: Task::start(&self.waker, || work().map(sending)), writes: false });
    }

    /// The editor does not quit before such a task ends.
    pub(super) fn start_writing(&mut self, work: impl FnOnce() -> Result<Sequel> + Send + 'static) {
        self.running.push(Running { task: Task::start(&self.waker, work), writes: true });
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
                commands.queue(result.unwrap_or_else(|error| sending(Notice::error(error))));
                tasks.waker.wake();
            }
        }
    }
}

/// A value that is worked out in the background from a key. The last one stands until the next is ready, and one
/// is worked on at a time.
pub struct Derived<K, T> {
    key: Option<K>,
    task: Option<Task<T>>,
    pub value: Option<Result<T>>,
}

impl<K, T> Default for Derived<K, T> {
    fn default() -> Self {
        Self { key: None, task: None, value: None }
    }
}

impl<K: PartialEq + Clone + Send + 'static, T: Send + 'static> Derived<K, T> {
    pub fn follow(&mut self, key: K, waker: &Waker, work: impl FnOnce(K) -> Result<T> + Send + 'static) {
        if let Some(value) = take_finished(&mut self.task) {
            self.value = Some(value);
            // The panel of this frame may have been drawn without it.
            waker.wake();
        }
        if self.task.is_none() && self.key.as_ref() != Some(&key) {
            self.key = Some(key.clone());
            self.task = Some(Task::start(waker, move || work(key)));
        }
    }

    pub fn is_current(&self) -> bool {
        self.task.is_none()
    }
}

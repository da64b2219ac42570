//! Work on another thread that wakes the window when it is done.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// Asks for one more frame, from any thread. The window sleeps otherwise.
#[derive(Clone, Default)]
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

pub struct Task<T>(Arc<Mutex<Option<T>>>);

impl<T: Send + 'static> Task<T> {
    pub fn start(waker: &Waker, work: impl FnOnce() -> T + Send + 'static) -> Self {
        let (slot, waker) = (Arc::new(Mutex::new(None)), waker.clone());
        let task = Self(slot.clone());
        std::thread::spawn(move || {
            let result = work();
            *slot.lock().unwrap_or_else(PoisonError::into_inner) = Some(result);
            waker.wake();
        });
        task
    }

    pub fn take(&self) -> Option<T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).take()
    }
}

/// A value that is worked out in the background from a key. The last one stands until the next is ready, and one
/// is worked on at a time.
pub struct Derived<K, T> {
    key: Option<K>,
    task: Option<Task<T>>,
    pub value: Option<T>,
}

impl<K, T> Default for Derived<K, T> {
    fn default() -> Self {
        Self { key: None, task: None, value: None }
    }
}

impl<K: PartialEq + Clone + Send + 'static, T: Send + 'static> Derived<K, T> {
    /// Says whether a new value has just come.
    pub fn follow(&mut self, key: K, waker: &Waker, work: impl FnOnce(K) -> T + Send + 'static) -> bool {
        let fresh = self
            .task
            .as_ref()
            .and_then(Task::take)
            .map(|value| (self.value, self.task) = (Some(value), None))
            .is_some();
        if self.task.is_none() && self.key.as_ref() != Some(&key) {
            self.key = Some(key.clone());
            self.task = Some(Task::start(waker, move || work(key)));
        }
        fresh
    }

    pub fn is_current(&self) -> bool {
        self.task.is_none()
    }
}

//! How far long work has come, and a way to stop it.

use crate::{Error, Result};
use std::sync::{
    Arc,
    atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
};

/// Tells work that has no [`Progress`] at hand that it should stop.
#[derive(Clone, Debug, Default)]
pub struct StopSignal(Arc<AtomicBool>);

impl StopSignal {
    pub fn is_raised(&self) -> bool {
        self.0.load(Relaxed)
    }
}

/// Shared between the thread that works and the one that watches.
#[derive(Debug, Default)]
pub struct Progress {
    done: AtomicU64,
    total: AtomicU64,
    cancelled: StopSignal,
}

impl Progress {
    /// The share of the work that is done, from 0 to 1.
    pub fn fraction(&self) -> f32 {
        (self.done.load(Relaxed) as f64 / self.total.load(Relaxed).max(1) as f64).min(1.0) as f32
    }

    /// Asks the work to stop. It soon returns [`Error::Cancelled`].
    pub fn cancel(&self) {
        self.cancelled.0.store(true, Relaxed);
    }

    #[doc(hidden)]
    pub fn stop_signal(&self) -> StopSignal {
        self.cancelled.clone()
    }

    #[doc(hidden)]
    pub fn start(&self, total: u64) {
        self.done.store(0, Relaxed);
        self.total.store(total, Relaxed);
    }

    /// Counts `amount` as done, and fails if the work should stop.
    #[doc(hidden)]
    pub fn advance(&self, amount: u64) -> Result<()> {
        self.done.fetch_add(amount, Relaxed);
        if self.cancelled.is_raised() { Err(Error::Cancelled) } else { Ok(()) }
    }
}

//! Progress reports and cancellation for long-running work.

use crate::{Error, Result};
use std::sync::{
    Arc,
    atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
};

/// A shared cancellation flag, for work that has no [`Progress`] to check.
#[derive(Clone, Debug, Default)]
pub struct StopSignal(Arc<AtomicBool>);

impl StopSignal {
    pub fn is_raised(&self) -> bool {
        self.0.load(Relaxed)
    }
}

/// The progress of one long-running job, and the means to cancel it. The working thread and the watching thread share
/// it.
#[derive(Debug, Default)]
pub struct Progress {
    done: AtomicU64,
    total: AtomicU64,
    cancelled: StopSignal,
}

impl Progress {
    /// The fraction of the work that is done, from 0 to 1.
    pub fn fraction(&self) -> f32 {
        (self.done.load(Relaxed) as f64 / self.total.load(Relaxed).max(1) as f64).min(1.0) as f32
    }

    /// Asks the work to stop. The work soon returns [`Error::Cancelled`].
    pub fn cancel(&self) {
        self.cancelled.0.store(true, Relaxed);
    }

    /// Returns the flag that [`Progress::cancel`] raises.
    #[doc(hidden)]
    pub fn stop_signal(&self) -> StopSignal {
        self.cancelled.clone()
    }

    /// Resets the progress to none of `total`, in any unit that the work chooses.
    #[doc(hidden)]
    pub fn start(&self, total: u64) {
        self.done.store(0, Relaxed);
        self.total.store(total, Relaxed);
    }

    /// Counts `amount` more units as done. Fails with [`Error::Cancelled`] if the work should stop.
    #[doc(hidden)]
    pub fn advance(&self, amount: u64) -> Result<()> {
        self.done.fetch_add(amount, Relaxed);
        if self.cancelled.is_raised() { Err(Error::Cancelled) } else { Ok(()) }
    }
}

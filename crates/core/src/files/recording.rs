//! Finds out which files a piece of work reads, by running it and recording its reads.

use crate::{Error, Result};
use std::{
    cell::RefCell,
    panic::{AssertUnwindSafe, catch_unwind},
    path::{Path, PathBuf},
    sync::mpsc::{self, Sender},
};

thread_local! {
    /// The channel to which this thread reports the files that it reads. Only the threads of [`files_read_by`] have
    /// one.
    static RECORDER: RefCell<Option<Sender<PathBuf>>> = const { RefCell::new(None) };
}

/// Reports that the current thread reads `path`, or is about to try.
pub(super) fn record_read(path: &Path) {
    RECORDER.with_borrow(|recorder| {
        if let Some(recorder) = recorder {
            _ = recorder.send(path.into());
        }
    });
}

/// Runs `work`, and returns every path that it passed to the reading functions of [`files`](super). If `work` panics,
/// the paths up to that point are returned.
pub(super) fn files_read_by(work: impl FnOnce() + Send + 'static) -> Result<Vec<PathBuf>> {
    // In a pool of one thread, even parallel iterators stay on the thread that records.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build();
    let pool = pool.map_err(|cause| Error::Failed(format!("cannot start a thread: {cause}")))?;
    let (sender, receiver) = mpsc::channel();
    pool.spawn(move || {
        RECORDER.set(Some(sender));
        _ = catch_unwind(AssertUnwindSafe(work));
        // Dropping the sender ends the caller's wait.
        RECORDER.set(None);
    });
    Ok(receiver.iter().collect())
}

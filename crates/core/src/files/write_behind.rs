//! Sends a large file to the disk while it is still being written, so that little is left to wait for at its end.

use std::{
    fs::File,
    io,
    sync::mpsc::{self, RecvTimeoutError},
    time::Duration,
};

/// The file's length is looked at this often, and the file is synced each time that it has grown by this many bytes.
const INTERVAL: Duration = Duration::from_millis(10);
const SYNC_BYTES: u64 = 8 << 20;

/// Runs `write`, which adds to `file`, while another thread syncs what it has added so far.
pub(super) fn syncing_behind<T>(file: &File, write: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    let (is_writing, ended) = mpsc::channel::<()>();
    let sync = move || -> io::Result<()> {
        let mut synced = 0;
        while ended.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
            let length = file.metadata()?.len();
            if length >= synced + SYNC_BYTES {
                file.sync_data()?;
                synced = length;
            }
        }
        Ok(())
    };
    std::thread::scope(|scope| {
        let syncing = std::thread::Builder::new().spawn_scoped(scope, sync)?;
        let written = write();
        drop(is_writing);
        // A system may report a failed write only to the first sync after it, so this error must not be lost.
        let synced = syncing.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        written.and_then(|value| synced.map(|()| value))
    })
}

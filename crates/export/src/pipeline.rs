//! Works on all cores and writes in order, holding only a few results at a time.

use rayon::prelude::*;
use std::{
    fs::File,
    io::{self, BufWriter, Seek, Write},
    path::Path,
};

/// Gives `sink` the result of `work` on each item, in order. One group is sunk while the next is worked on.
pub fn in_order<I: Send, T: Send>(
    mut items: impl Iterator<Item = I>,
    work: impl Fn(I) -> T + Sync,
    mut sink: impl FnMut(T) -> io::Result<()> + Send,
) -> io::Result<()> {
    let mut ready = Vec::new();
    loop {
        let group: Vec<_> = items.by_ref().take(2 * rayon::current_num_threads()).collect();
        let (sunk, next) = rayon::join(
            || ready.into_iter().try_for_each(&mut sink),
            || group.into_par_iter().map(&work).collect::<Vec<_>>(),
        );
        sunk?;
        if next.is_empty() {
            return Ok(());
        }
        ready = next;
    }
}

/// A part of a file that is written before its place in the file is known. It has no name, so nothing is left of
/// it after a kill.
pub struct Spool {
    file: BufWriter<File>,
    pub length: u64,
}

impl Spool {
    /// On the same disk as `output`: the system's temporary folder may be memory.
    pub fn beside(output: &Path) -> io::Result<Self> {
        Ok(Self { file: BufWriter::new(tempfile::tempfile_in(timberline_core::files::folder(output))?), length: 0 })
    }

    pub fn add(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.length += bytes.len() as u64;
        self.file.write_all(bytes)
    }

    /// Copies all but the first `skipped` bytes.
    pub fn pour(self, skipped: u64, into: &mut impl Write) -> io::Result<()> {
        let mut file = self.file.into_inner()?;
        file.seek(io::SeekFrom::Start(skipped))?;
        io::copy(&mut io::BufReader::with_capacity(1 << 20, file), into).map(drop)
    }
}

impl Write for Spool {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.add(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

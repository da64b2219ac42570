//! A temporary file for output whose place in the final file is not yet known.

use std::{
    fs::File,
    io::{self, BufWriter, Seek, Write},
    path::Path,
};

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
    pub fn copy_to(self, skipped: u64, into: &mut impl Write) -> io::Result<()> {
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

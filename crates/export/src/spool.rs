//! A temporary file for output whose place in the final file is not yet known.

use std::{
    fs::File,
    io::{self, BufWriter, Seek, Write},
    path::Path,
};

/// A temporary file that is appended to and then copied into the final one. It has no name, so nothing is left of it if
/// the process is killed.
pub struct Spool {
    file: BufWriter<File>,
    /// The number of bytes written so far.
    pub length: u64,
}

impl Spool {
    /// Makes a spool in the folder of `output`, since the system's temporary folder may be held in memory.
    pub fn companion_path(output: &Path) -> io::Result<Self> {
        Ok(Self { file: BufWriter::new(tempfile::tempfile_in(timberline_core::files::folder(output))?), length: 0 })
    }

    pub fn add(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.length += bytes.len() as u64;
        self.file.write_all(bytes)
    }

    /// Copies the contents into `into`, without the first `skipped` bytes.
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

//! A temporary file for output whose place in the final file is not yet known.

use std::{
    fs::File,
    io::{self, BufWriter, Seek, Write},
    path::Path,
};

/// A temporary file that is appended to and then copied into the final one. It has no name, so nothing is left of it if
/// the process is killed.
pub struct Spool {
    /// The files that come before the one that is being written.
    finished: Vec<File>,
    file: BufWriter<File>,
    /// The number of bytes written so far.
    pub length: u64,
}

impl Spool {
    /// Makes a spool in the folder of `output`, since the system's temporary folder may be held in memory.
    pub fn companion_path(output: &Path) -> io::Result<Self> {
        let file = BufWriter::new(tempfile::tempfile_in(timberline_core::files::folder(output))?);
        Ok(Self { finished: Vec::new(), file, length: 0 })
    }

    pub fn add(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.length += bytes.len() as u64;
        self.file.write_all(bytes)
    }

    /// Adds the contents of `other`, without copying them.
    pub fn append(&mut self, other: Self) -> io::Result<()> {
        self.finished.push(std::mem::replace(&mut self.file, other.file).into_inner()?);
        self.finished.extend(other.finished);
        self.length += other.length;
        Ok(())
    }

    /// Copies the contents into `into`, without the first `skipped` bytes.
    pub fn copy_to(self, mut skipped: u64, into: &mut impl Write) -> io::Result<()> {
        for mut file in self.finished.into_iter().chain([self.file.into_inner()?]) {
            let start = skipped.min(file.stream_position()?);
            skipped -= start;
            file.seek(io::SeekFrom::Start(start))?;
            io::copy(&mut io::BufReader::with_capacity(1 << 20, file), into)?;
        }
        Ok(())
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn appended_spools_are_copied_in_order_from_any_byte() {
        let folder = tempfile::tempdir().unwrap();
        let spool = |text: &str| {
            let mut spool = Spool::companion_path(&folder.path().join("a")).unwrap();
            spool.add(text.as_bytes()).unwrap();
            spool
        };
        for skipped in 0..=7 {
            let [mut first, mut second] = ["ab", "cd"].map(spool);
            second.append(spool("ef")).unwrap();
            first.append(second).unwrap();
            first.add(b"g").unwrap();
            assert_eq!(first.length, 7);
            let mut copied = Vec::new();
            first.copy_to(skipped as u64, &mut copied).unwrap();
            assert_eq!(copied, b"abcdefg"[skipped..]);
        }
    }
}

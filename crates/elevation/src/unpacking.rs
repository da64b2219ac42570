//! Readers of packed files, which unpack no more than is asked of them.

use crate::file::{DAMAGED, TRUNCATED};
use std::{
    fs::File,
    io::{self, Read, Seek, SeekFrom},
};

pub type ByteStream = Box<dyn Read + Send>;

/// Gives exactly `remaining` bytes, and fails with the last of them if their checksum is wrong.
pub struct Checked {
    pub inner: flate2::CrcReader<ByteStream>,
    pub remaining: u64,
    pub checksum: u32,
}

impl Read for Checked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let wanted = self.remaining.min(buffer.len() as u64) as usize;
        if wanted == 0 {
            return Ok(0);
        }
        let count = self.inner.read(&mut buffer[..wanted]).map_err(|_| io::Error::other(DAMAGED))?;
        self.remaining -= count as u64;
        if count == 0 {
            return Err(io::Error::other(TRUNCATED));
        }
        if self.remaining == 0 && self.inner.crc().sum() != self.checksum {
            return Err(io::Error::other(DAMAGED));
        }
        Ok(count)
    }
}

/// Lets a decoder seek in a stream, by keeping what has been read of it in a temporary file.
pub struct Spilled {
    stream: ByteStream,
    file: File,
    kept: u64,
    position: u64,
}

impl Spilled {
    pub fn new(stream: ByteStream) -> io::Result<Self> {
        Ok(Self { stream, file: tempfile::tempfile()?, kept: 0, position: 0 })
    }

    fn keep_up_to(&mut self, end: u64) -> io::Result<()> {
        if end > self.kept {
            self.file.seek(SeekFrom::End(0))?;
            self.kept += io::copy(&mut (&mut self.stream).take(end - self.kept), &mut self.file)?;
        }
        Ok(())
    }
}

impl Read for Spilled {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.keep_up_to(self.position.saturating_add(buffer.len() as u64))?;
        self.file.seek(SeekFrom::Start(self.position.min(self.kept)))?;
        let count = self.file.read(buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Spilled {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => {
                self.keep_up_to(u64::MAX)?;
                self.kept.checked_add_signed(step)
            }
        };
        self.position = position.ok_or_else(|| io::Error::other(DAMAGED))?;
        Ok(self.position)
    }
}

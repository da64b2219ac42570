//! Adapters for decompressed streams. They decompress no more than is asked of them.

use crate::file::{DAMAGED, TRUNCATED};
use std::{
    fs::File,
    io::{self, Read, Seek, SeekFrom},
};

pub type ByteStream = Box<dyn Read + Send>;

/// A reader that yields exactly `remaining` bytes. The read that reaches the last byte fails if the CRC-32 of all the
/// bytes differs from `checksum`.
pub struct ChecksumReader {
    pub inner: flate2::CrcReader<ByteStream>,
    pub remaining: u64,
    pub checksum: u32,
}

impl Read for ChecksumReader {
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

/// A reader that makes a stream seekable, by copying all that has been read of it into a temporary file.
pub struct SpooledReader {
    stream: ByteStream,
    file: File,
    spooled_bytes: u64,
    position: u64,
}

impl SpooledReader {
    pub fn new(stream: ByteStream) -> io::Result<Self> {
        Ok(Self { stream, file: tempfile::tempfile()?, spooled_bytes: 0, position: 0 })
    }

    fn spool_up_to(&mut self, end: u64) -> io::Result<()> {
        if end > self.spooled_bytes {
            self.file.seek(SeekFrom::End(0))?;
            self.spooled_bytes += io::copy(&mut (&mut self.stream).take(end - self.spooled_bytes), &mut self.file)?;
        }
        Ok(())
    }
}

impl Read for SpooledReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.spool_up_to(self.position.saturating_add(buffer.len() as u64))?;
        self.file.seek(SeekFrom::Start(self.position.min(self.spooled_bytes)))?;
        let count = self.file.read(buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for SpooledReader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
            SeekFrom::End(offset) => {
                self.spool_up_to(u64::MAX)?;
                self.spooled_bytes.checked_add_signed(offset)
            }
        };
        self.position = position.ok_or_else(|| io::Error::other(DAMAGED))?;
        Ok(self.position)
    }
}

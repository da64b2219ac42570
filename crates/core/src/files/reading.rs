//! Reads files within a size limit, and decodes text in any common encoding.
//!
//! A world's files must be read through these functions, because that is how [`SourceFiles`](super::SourceFiles) learns
//! which files to protect.

use super::recording::record_read;
use crate::{Error, Result};
use std::{
    fs::{self, File},
    io::Read,
    path::Path,
    time::SystemTime,
};

/// A file's length and modification time, which together show whether it has changed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Revision {
    length: u64,
    modified: Option<SystemTime>,
}

/// Returns the file's current revision, by which a cache can tell whether to read it again, or `None` if there is no
/// such file. The call is recorded as a read, so a cached file is protected like any other.
pub fn revision(path: &Path) -> Option<Revision> {
    record_read(path);
    let metadata = fs::metadata(path).ok()?;
    Some(Revision { length: metadata.len(), modified: metadata.modified().ok() })
}

/// Opens a regular file for reading. Fails if it is empty or longer than `limit` bytes.
pub fn open(path: &Path, limit: u64) -> Result<File> {
    record_read(path);
    let metadata = fs::metadata(path).map_err(|cause| Error::reading(path, cause))?;
    if !metadata.is_file() {
        return Err(Error::reading(
            path,
            if metadata.is_dir() { "it is a folder" } else { "it is not an ordinary file" },
        ));
    }
    if metadata.len() > limit {
        return Err(Error::reading(path, format!("it is larger than the limit of {} MiB", limit >> 20)));
    }
    if metadata.len() == 0 {
        return Err(Error::reading(path, "the file is empty"));
    }
    File::open(path).map_err(|cause| Error::reading(path, cause))
}

/// Reads a whole file, with the checks of [`open`].
pub fn read(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open(path, limit)?.read_to_end(&mut bytes).map_err(|cause| Error::reading(path, cause))?;
    Ok(bytes)
}

/// Reads a whole text file, with the checks of [`open`], and decodes it with [`decode_text`].
pub fn read_text(path: &Path, limit: u64) -> Result<String> {
    Ok(decode_text(&read(path, limit)?))
}

/// Decodes UTF-8, UTF-16 or Windows-1252 text, and converts its line endings to `\n`. A byte-order mark decides the
/// encoding; without one, the encoding is guessed.
pub fn decode_text(bytes: &[u8]) -> String {
    let guessed_encoding = match bytes {
        [0, _, ..] => encoding_rs::UTF_16BE,
        [_, 0, ..] => encoding_rs::UTF_16LE,
        _ if std::str::from_utf8(bytes).is_ok() => encoding_rs::UTF_8,
        _ => encoding_rs::WINDOWS_1252,
    };
    guessed_encoding.decode(bytes).0.replace("\r\n", "\n").replace('\r', "\n")
}

//! Reading a file within a limit, in any usual encoding.
//!
//! A world's files must be read through these functions: that is how [`Sources`](super::Sources) learns of them.

use super::recording::record_read;
use crate::{Error, Result};
use std::{
    fs::{self, File},
    io::Read,
    path::Path,
    time::SystemTime,
};

/// A file's length and the time of its last change.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Revision {
    length: u64,
    modified: Option<SystemTime>,
}

/// Tells a cache whether it must read a file again. None if there is no such file. Asking counts as reading the file.
pub fn revision(path: &Path) -> Option<Revision> {
    record_read(path);
    let about = fs::metadata(path).ok()?;
    Some(Revision { length: about.len(), modified: about.modified().ok() })
}

/// Opens an ordinary file of at most `limit` bytes.
pub fn open(path: &Path, limit: u64) -> Result<File> {
    record_read(path);
    let about = fs::metadata(path).map_err(|cause| Error::reading(path, cause))?;
    if !about.is_file() {
        return Err(Error::reading(path, if about.is_dir() { "it is a folder" } else { "it is not an ordinary file" }));
    }
    if about.len() > limit {
        return Err(Error::reading(path, format!("it is larger than the limit of {} MiB", limit >> 20)));
    }
    if about.len() == 0 {
        return Err(Error::reading(path, "the file is empty"));
    }
    File::open(path).map_err(|cause| Error::reading(path, cause))
}

pub fn read(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open(path, limit)?.read_to_end(&mut bytes).map_err(|cause| Error::reading(path, cause))?;
    Ok(bytes)
}

pub fn read_text(path: &Path, limit: u64) -> Result<String> {
    Ok(decode_text(&read(path, limit)?))
}

/// Takes UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark.
pub fn decode_text(bytes: &[u8]) -> String {
    let unmarked = match bytes {
        [0, _, ..] => encoding_rs::UTF_16BE,
        [_, 0, ..] => encoding_rs::UTF_16LE,
        _ if std::str::from_utf8(bytes).is_ok() => encoding_rs::UTF_8,
        _ => encoding_rs::WINDOWS_1252,
    };
    unmarked.decode(bytes).0.replace("\r\n", "\n").replace('\r', "\n")
}

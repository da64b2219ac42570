//! Why a file cannot be written: found out before the work, or named after it.

use super::{
    paths::{folder, name},
    windows_names,
};
use crate::{Error, Result};
use std::{fs, io, path::Path};

/// Fails now if writing `path` is sure to fail later, or would replace a file without leave.
pub fn check_output(path: &Path, replace: bool) -> Result<()> {
    if path.as_os_str().is_empty() {
        return Err(Error::Usage("the output file name is empty".into()));
    }
    if path.to_string_lossy().ends_with(std::path::is_separator) && !path.is_dir() {
        return Err(Error::writing(path, "that names a folder, and there is none; give a file's name"));
    }
    if cfg!(windows)
        && let Some(objection) = windows_names::objection(&name(path))
    {
        return Err(Error::writing(path, objection));
    }
    if !folder(path).is_dir() {
        return Err(Error::writing(path, format!("the folder {} does not exist", folder(path).display())));
    }
    match fs::metadata(path) {
        Ok(about) if about.is_dir() => Err(Error::writing(path, "it is a folder")),
        Ok(about) if !about.is_file() => Err(Error::writing(path, "it is not an ordinary file")),
        Ok(_) if !replace => Err(Error::Exists(path.into())),
        Ok(about) if about.permissions().readonly() => Err(Error::writing(path, "it is read-only")),
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(Error::writing(path, cause)),
        _ => tempfile::tempfile_in(folder(path))
            .map(drop)
            .map_err(|cause| Error::writing(path, format!("its folder takes no new file ({})", cause.kind()))),
    }
}

/// Fails if a folder cannot be made at `path`, since a file is there.
pub fn check_folder(path: &Path) -> Result<()> {
    if path.exists() && !path.is_dir() {
        return Err(Error::writing(path, "a file has the name that this folder needs"));
    }
    Ok(())
}

/// Lets a cancellation or a refusal travel through code that returns `io::Result`.
impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        Self::other(error)
    }
}

/// The error for a failure while writing `path`, or our own error if that is what travelled inside it.
pub fn blame(path: &Path) -> impl Fn(io::Error) -> Error {
    move |cause| cause.downcast::<Error>().unwrap_or_else(|cause| Error::writing(path, cause))
}

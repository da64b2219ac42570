//! Checks before the work starts that an output can be written, and names the file when a write fails later.

use super::{
    paths::{folder, name},
    windows_names,
};
use crate::{Error, Result};
use std::{fs, io, path::Path};

/// Fails if writing `path` is sure to fail later, or if the file exists and `replace` is false.
pub fn check_output(path: &Path, replace: bool) -> Result<()> {
    if path.as_os_str().is_empty() {
        return Err(Error::Usage("the output file name is empty".into()));
    }
    if path.to_string_lossy().ends_with(std::path::is_separator) && !path.is_dir() {
        return Err(Error::writing(path, "that names a folder, and there is none; give a file's name"));
    }
    if cfg!(windows)
        && let Some(reason) = windows_names::why_forbidden(&name(path))
    {
        return Err(Error::writing(path, reason));
    }
    if !folder(path).is_dir() {
        return Err(Error::writing(path, format!("the folder {} does not exist", folder(path).display())));
    }
    match fs::metadata(path) {
        Ok(metadata) if metadata.is_dir() => Err(Error::writing(path, "it is a folder")),
        Ok(metadata) if !metadata.is_file() => Err(Error::writing(path, "it is not an ordinary file")),
        Ok(_) if !replace => Err(Error::Exists(path.into())),
        Ok(metadata) if metadata.permissions().readonly() => Err(Error::writing(path, "it is read-only")),
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(Error::writing(path, cause)),
        _ => tempfile::tempfile_in(folder(path))
            .map(drop)
            .map_err(|cause| Error::writing(path, format!("its folder takes no new file ({})", cause.kind()))),
    }
}

/// Fails if a folder cannot be created at `path`, because a file has that name.
pub fn check_folder(path: &Path) -> Result<()> {
    if path.exists() && !path.is_dir() {
        return Err(Error::writing(path, "a file has the name that this folder needs"));
    }
    Ok(())
}

/// Lets one of our errors, such as a cancellation, pass through code that returns `io::Result`.
impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        Self::other(error)
    }
}

/// Returns a function for `map_err` that turns an I/O error into "cannot write `path`". If the I/O error only wraps one
/// of our own errors, the function returns that error unchanged.
pub fn write_error(path: &Path) -> impl Fn(io::Error) -> Error {
    move |cause| cause.downcast::<Error>().unwrap_or_else(|cause| Error::writing(path, cause))
}

//! What a finished export reports to its caller.

use std::path::PathBuf;

/// What an export did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The file to open; for tiles, their manifest.
    pub path: PathBuf,
    /// Every file of the export. One that already had the right contents was left untouched.
    pub files: Vec<PathBuf>,
    /// Warnings, and what to type into the target's import dialog.
    pub notes: Vec<String>,
}

impl Report {
    #[doc(hidden)]
    pub fn new(path: PathBuf, files: Vec<PathBuf>, notes: Vec<String>) -> Self {
        Self { path, files, notes }
    }
}

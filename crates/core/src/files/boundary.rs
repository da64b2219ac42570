//! Confines outputs to certain folders, for use with a file name that the artist has not confirmed.

use super::paths::{canonical, follow_links, to_absolute};
use crate::{Error, Result};
use std::path::{Path, PathBuf};

/// The part of the file system in which outputs may be written.
#[derive(Clone, Default)]
pub enum OutputBoundary {
    #[default]
    Anywhere,
    /// Outputs may be written only in these folders and their subfolders.
    Within(Vec<PathBuf>),
}

impl OutputBoundary {
    /// Fails with [`Error::Outside`] if `path` is outside the boundary, once `..` and symbolic links are resolved.
    pub fn check(&self, path: &Path) -> Result<()> {
        let Self::Within(folders) = self else { return Ok(()) };
        let target = canonical(path).unwrap_or_else(|_| to_absolute(path));
        if folders.iter().any(|folder| target.starts_with(follow_links(folder))) {
            Ok(())
        } else {
            Err(Error::Outside(target))
        }
    }
}

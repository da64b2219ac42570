//! Keeps outputs inside certain folders, for a file name that the artist has not confirmed.

use super::paths::{canonical, followed, resolved};
use crate::{Error, Result};
use std::path::{Path, PathBuf};

/// Where outputs may be written.
#[derive(Clone, Default)]
pub enum Boundary {
    #[default]
    Anywhere,
    /// In these folders, and in any folder under them.
    Within(Vec<PathBuf>),
}

impl Boundary {
    /// Fails with [`Error::Outside`] if `path` is outside, once `..` and links are followed.
    pub fn check(&self, path: &Path) -> Result<()> {
        let Self::Within(folders) = self else { return Ok(()) };
        let target = canonical(path).unwrap_or_else(|_| resolved(path));
        if folders.iter().any(|folder| target.starts_with(followed(folder))) {
            Ok(())
        } else {
            Err(Error::Outside(target))
        }
    }
}

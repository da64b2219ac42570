//! The request that opens a file dialog, and the answer that comes back.

use std::path::PathBuf;
use timberline_core::files;

#[derive(Clone)]
pub struct FileRequest {
    pub title: &'static str,
    /// The extensions of the files to list. A file to write gets the first one added, if its name has none of them.
    pub extensions: Vec<&'static str>,
    /// The suggested name of a file to write, or `None` to choose a file to read.
    pub name: Option<String>,
    /// The folder to start in, or `None` for the open world's folder.
    pub folder: Option<PathBuf>,
    /// Whether more than one file may be chosen.
    pub allows_several: bool,
}

#[derive(Clone)]
pub struct ChosenFile {
    pub path: PathBuf,
    /// Whether the artist has already agreed, in the system's dialog, to replace a file at `path`.
    pub may_replace: bool,
    /// Any further files that were selected with `path`.
    pub others: Vec<PathBuf>,
}

impl ChosenFile {
    /// All the chosen files.
    pub fn paths(self) -> Vec<PathBuf> {
        [self.path].into_iter().chain(self.others).collect()
    }
}

impl FileRequest {
    pub fn to_read(title: &'static str, extensions: &[&'static str]) -> Self {
        Self { title, extensions: extensions.into(), name: None, folder: None, allows_several: false }
    }

    pub fn allow_several(self) -> Self {
        Self { allows_several: true, ..self }
    }

    pub fn to_write(title: &'static str, extensions: &[&'static str], name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..Self::to_read(title, extensions) }
    }

    /// Makes the answer for a chosen path. If an extension must be added, the artist has not agreed to replace the file
    /// of that name.
    pub(super) fn answer(&self, path: PathBuf, others: Vec<PathBuf>, has_confirmed_replacing: bool) -> ChosenFile {
        let has_known_extension = self.extensions.contains(&files::extension(&path).as_str());
        match self.extensions.first() {
            Some(first) if self.name.is_some() && !has_known_extension => {
                ChosenFile { path: path.with_added_extension(first), may_replace: false, others }
            }
            _ => ChosenFile { path, may_replace: has_confirmed_replacing, others },
        }
    }
}

//! What a file dialog is asked, and what it answers.

use std::path::PathBuf;
use timberline_core::files;

#[derive(Clone)]
pub struct FileRequest {
    pub title: &'static str,
    /// Those that the dialog shows. A file to write gets the first, if it has none of them.
    pub extensions: Vec<&'static str>,
    /// The suggested name of a file to write. None to choose one to read.
    pub name: Option<String>,
    /// Where to start, if not beside the open world.
    pub folder: Option<PathBuf>,
    /// Whether more than one file may be chosen.
    pub several: bool,
}

#[derive(Clone)]
pub struct ChosenFile {
    pub path: PathBuf,
    /// The system's dialog has asked whether to replace it.
    pub may_replace: bool,
    /// Those that were chosen with it.
    pub others: Vec<PathBuf>,
}

impl ChosenFile {
    pub fn paths(self) -> Vec<PathBuf> {
        [self.path].into_iter().chain(self.others).collect()
    }
}

impl FileRequest {
    pub fn to_read(title: &'static str, extensions: &[&'static str]) -> Self {
        Self { title, extensions: extensions.into(), name: None, folder: None, several: false }
    }

    pub fn of_several(self) -> Self {
        Self { several: true, ..self }
    }

    pub fn to_write(title: &'static str, extensions: &[&'static str], name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..Self::to_read(title, extensions) }
    }

    pub(super) fn answer(&self, path: PathBuf, others: Vec<PathBuf>, asked: bool) -> ChosenFile {
        let known = self.extensions.contains(&files::extension(&path).as_str());
        match self.extensions.first() {
            Some(first) if self.name.is_some() && !known => {
                ChosenFile { path: path.with_added_extension(first), may_replace: false, others }
            }
            _ => ChosenFile { path, may_replace: asked, others },
        }
    }
}

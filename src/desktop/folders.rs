//! The operating system's standard folders for a user's files.

use std::{
    path::{Path, PathBuf},
    sync::LazyLock,
};

/// The folders for the editor's own files, such as preferences, autosaves and logs.
pub fn project_dirs() -> Option<directories::ProjectDirs> {
    directories::ProjectDirs::from("", "", "Timberline")
}

/// The user's Documents folder, or the home folder if there is none.
pub fn documents() -> &'static Path {
    static DOCUMENTS: LazyLock<PathBuf> = LazyLock::new(|| {
        let Some(user) = directories::UserDirs::new() else { return ".".into() };
        let named = user.document_dir().map(PathBuf::from);
        let found = named.into_iter().chain([user.home_dir().join("Documents")]).find(|folder| folder.is_dir());
        found.unwrap_or_else(|| user.home_dir().into())
    });
    &DOCUMENTS
}

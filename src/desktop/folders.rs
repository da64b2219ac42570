//! Where the system wants a user's files.

use std::{
    path::{Path, PathBuf},
    sync::LazyLock,
};

/// For the editor's own files.
pub fn own() -> Option<directories::ProjectDirs> {
    directories::ProjectDirs::from("", "", "Timberline")
}

/// Documents, or the home folder where there is none.
pub fn documents() -> &'static Path {
    static DOCUMENTS: LazyLock<PathBuf> = LazyLock::new(|| {
        let Some(user) = directories::UserDirs::new() else { return ".".into() };
        let named = user.document_dir().map(PathBuf::from);
        let found = named.into_iter().chain([user.home_dir().join("Documents")]).find(|folder| folder.is_dir());
        found.unwrap_or_else(|| user.home_dir().into())
    });
    &DOCUMENTS
}

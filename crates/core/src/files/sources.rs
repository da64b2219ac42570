//! The files that a world is made from, which no output may replace or remove.

use super::{
    paths::{canonical, folder, name},
    recording::files_read_by,
};
use crate::{Error, Result};
use std::{
    collections::HashMap,
    path::{Path, PathBuf},
    sync::{Arc, LazyLock},
};

/// The canonical paths of existing files, grouped by their file names in lower case.
type FilesByName = HashMap<String, Vec<PathBuf>>;

/// A function that finds some of the files to protect. It runs only if its result is needed.
type Search = Box<dyn FnOnce() -> Result<FilesByName> + Send>;

/// A set of files to protect from being overwritten. Creating the set reads nothing: its files are found once, the
/// first time that an output turns out to exist already. Clones share the result.
#[derive(Clone, Default)]
pub struct SourceFiles {
    searches: Vec<Arc<LazyLock<Result<FilesByName>, Search>>>,
}

impl SourceFiles {
    /// Adds files whose paths are known.
    pub fn with_files(self, paths: impl IntoIterator<Item = PathBuf>) -> Self {
        let paths: Vec<_> = paths.into_iter().collect();
        self.with_search(Box::new(move || Ok(group_by_name(&paths))))
    }

    /// Adds every file that `load` reads through [`open`](super::open) or the functions built on it, and every file
    /// whose [`revision`](super::revision) it asks for, as a cache does.
    pub fn with_files_read_by(self, load: impl FnOnce() + Send + 'static) -> Self {
        self.with_search(Box::new(move || Ok(group_by_name(&files_read_by(load)?))))
    }

    fn with_search(mut self, search: Search) -> Self {
        self.searches.push(Arc::new(LazyLock::new(search)));
        self
    }

    /// Fails if writing or removing `path` would destroy one of these files.
    pub fn check(&self, path: &Path) -> Result<()> {
        // Where there is no file yet, nothing can be lost.
        let Ok(target) = canonical(path) else { return Ok(()) };
        for search in &self.searches {
            let files = LazyLock::force(search).as_ref().map_err(Error::clone)?;
            let mut same_name = files.get(&name(&target).to_lowercase()).into_iter().flatten();
            if same_name.any(|source| is_same_entry(source, &target)) {
                return Err(Error::writing(path, "this world is made from it; choose another name"));
            }
        }
        Ok(())
    }
}

fn group_by_name(paths: &[PathBuf]) -> FilesByName {
    let mut files = FilesByName::new();
    for path in paths.iter().filter_map(|path| canonical(path).ok()) {
        files.entry(name(&path).to_lowercase()).or_default().push(path);
    }
    files
}

/// Whether two canonical paths, whose file names differ at most in letter case, are the same entry of the same folder.
/// A hard link in another folder is a different entry, since replacing it leaves the original intact.
fn is_same_entry(a: &Path, b: &Path) -> bool {
    a == b || (has_same_inode(a, b) && has_same_inode(folder(a), folder(b)))
}

/// Whether two paths lead to the same inode. Comparing paths is not enough: on a case-insensitive file system, Linux
/// leaves the letter case of a canonical path as it was typed.
#[cfg(unix)]
fn has_same_inode(a: &Path, b: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let inode = |path: &Path| path.metadata().ok().map(|metadata| (metadata.dev(), metadata.ino()));
    inode(a).is_some_and(|first| Some(first) == inode(b))
}

/// On Windows, a canonical path has the letter case that is stored on the disk, so comparing paths is enough.
#[cfg(not(unix))]
fn has_same_inode(_: &Path, _: &Path) -> bool {
    false
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files;
    use rayon::prelude::*;
    use std::{
        fs,
        sync::atomic::{AtomicU32, Ordering},
    };

    fn folder_with(names: &[&str]) -> tempfile::TempDir {
        let folder = tempfile::tempdir().unwrap();
        for name in names {
            fs::write(folder.path().join(name), "contents").unwrap();
        }
        folder
    }

    #[test]
    fn whatever_a_loader_reads_is_protected_even_if_it_then_panics() {
        let names = ["read", "cached", "parallel_1", "parallel_2", "unrelated"];
        let folder = folder_with(&names);
        let root = folder.path().to_owned();
        let sources = SourceFiles::default().with_files_read_by(move || {
            files::read_text(&root.join("read"), 100).unwrap();
            files::revision(&root.join("cached")).unwrap();
            ["parallel_1", "parallel_2"].par_iter().for_each(|name| _ = files::read(&root.join(name), 100));
            panic!("the loader has a fault");
        });
        files::read(&folder.path().join("unrelated"), 100).unwrap();
        let protected = names.map(|name| sources.check(&folder.path().join(name)).is_err());
        assert_eq!(protected, [true, true, true, true, false]);
    }

    #[test]
    fn the_loader_runs_once_and_only_if_an_output_exists() {
        static RUNS: AtomicU32 = AtomicU32::new(0);
        let folder = folder_with(&["old"]);
        let sources = SourceFiles::default().with_files_read_by(|| _ = RUNS.fetch_add(1, Ordering::Relaxed));
        sources.check(&folder.path().join("new")).unwrap();
        assert_eq!(RUNS.load(Ordering::Relaxed), 0);
        sources.clone().check(&folder.path().join("old")).unwrap();
        sources.check(&folder.path().join("old")).unwrap();
        assert_eq!(RUNS.load(Ordering::Relaxed), 1);
    }

    #[test]
    #[cfg(unix)]
    fn a_source_is_known_by_any_path_that_leads_to_it() {
        let folder = folder_with(&["real.png", "Real.PNG"]);
        let path = |name: &str| folder.path().join(name);
        fs::create_dir(path("other")).unwrap();
        fs::hard_link(path("real.png"), path("other/real.png")).unwrap();
        for (link, target) in [("named.png", "real.png"), ("output.png", "real.png"), ("here", ".")] {
            std::os::unix::fs::symlink(target, path(link)).unwrap();
        }
        let sources = SourceFiles::default().with_files([path("named.png")]);
        for name in ["real.png", "named.png", "output.png", "here/real.png", "other/../real.png"] {
            assert!(sources.check(&path(name)).is_err(), "{name}");
        }
        assert_eq!(sources.check(&path("other/real.png")), Ok(()));
        let disk_ignores_case = path("REAL.png").exists();
        assert_eq!(sources.check(&path("Real.PNG")).is_err(), disk_ignores_case);
    }
}

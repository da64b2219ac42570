//! Files that are written under temporary names, and take their own together.

use super::{
    boundary::Boundary,
    checks::{blame, check_folder, check_output},
    paths::{folder, followed},
    replacing::{TEMPORARY_PREFIX, replace_all, wait_until_free},
    sources::Sources,
};
use crate::{Error, Result};
use std::{
    fs::{self, File},
    io::{self, BufWriter, Write},
    path::{Path, PathBuf},
};
use tempfile::TempPath;

pub type Writer = BufWriter<File>;

/// Files that belong together. They are written under temporary names, and take their own only in
/// [`Staged::commit`]; dropping this removes them.
#[derive(Default)]
pub struct Staged {
    /// None is held open: a kit has more files than some systems allow that for.
    files: Vec<(TempPath, PathBuf)>,
    /// Dropped after the files.
    folders: Vec<NewFolder>,
    spared: Sources,
    boundary: Boundary,
    outdated: Vec<PathBuf>,
}

/// It is removed again if it stays empty.
struct NewFolder(PathBuf);

impl Drop for NewFolder {
    fn drop(&mut self) {
        _ = fs::remove_dir(&self.0);
    }
}

impl Staged {
    /// Refuses to replace or remove any of `sources`, the files that the world is made from.
    pub fn sparing(sources: Sources) -> Self {
        Self { spared: sources, ..Self::default() }
    }

    /// Refuses to write or remove anything outside `boundary`.
    pub fn within(self, boundary: Boundary) -> Self {
        Self { boundary, ..self }
    }

    fn check_allowed(&self, path: &Path) -> Result<()> {
        self.boundary.check(path)?;
        self.spared.check(path)
    }

    /// Makes a folder for some of the files, unless it is there.
    pub fn folder(&mut self, path: &Path) -> Result<()> {
        self.boundary.check(path)?;
        check_folder(path)?;
        match fs::create_dir(path) {
            Ok(()) => self.folders.push(NewFolder(path.into())),
            Err(_) if path.is_dir() => {}
            Err(cause) => return Err(Error::writing(path, cause)),
        }
        Ok(())
    }

    /// The writer must be flushed before the commit.
    pub fn create(&mut self, path: &Path) -> Result<Writer> {
        self.check_allowed(path)?;
        check_output(path, true)?;
        wait_until_free(path)?;
        // Replace the file that a link points to, not the link.
        let target = followed(path);
        let create = |name: &Path| File::options().read(true).write(true).create_new(true).open(name);
        let temporary = tempfile::Builder::new()
            .prefix(TEMPORARY_PREFIX)
            .suffix(".part")
            .make_in(folder(&target), create)
            .map_err(blame(path))?;
        if let Ok(old) = fs::metadata(&target) {
            temporary.as_file().set_permissions(old.permissions()).map_err(blame(path))?;
        }
        let (file, temporary) = temporary.into_parts();
        self.files.push((temporary, target));
        Ok(BufWriter::with_capacity(1 << 18, file))
    }

    pub fn write<T>(&mut self, path: &Path, fill: impl FnOnce(&mut Writer) -> io::Result<T>) -> Result<T> {
        let mut writer = self.create(path)?;
        fill(&mut writer).and_then(|value| writer.flush().map(|()| value)).map_err(blame(path))
    }

    pub fn write_bytes(&mut self, path: &Path, bytes: &[u8]) -> Result<()> {
        self.write(path, |file| file.write_all(bytes))
    }

    /// For a file that several others refer to: only the first writing counts.
    pub fn write_once(&mut self, path: &Path, bytes: &[u8]) -> Result<()> {
        let target = followed(path);
        if self.files.iter().any(|(_, staged)| *staged == target) { Ok(()) } else { self.write_bytes(path, bytes) }
    }

    /// For a file that there is nothing to put in this time. A commit that replaces files removes an older one.
    pub fn drop_old(&mut self, path: &Path) {
        if self.check_allowed(path).is_ok() {
            self.outdated.push(path.into());
        }
    }

    /// The files whose contents a commit would replace.
    pub fn replaced(&self) -> Vec<PathBuf> {
        let differs =
            |(temporary, path): &&(TempPath, PathBuf)| path.exists() && !same_bytes(temporary, path).unwrap_or(false);
        self.files.iter().filter(differs).map(|(_, path)| path.clone()).collect()
    }

    /// Gives the files their names in the order written, and returns those. Without `replace`, a file that is
    /// already there must hold the same bytes. After any failure, every old file is as it was.
    pub fn commit(self, replace: bool) -> Result<Vec<PathBuf>> {
        if !replace && let Some(path) = self.replaced().into_iter().next() {
            return Err(Error::Exists(path));
        }
        for (temporary, path) in &self.files {
            File::options().write(true).open(temporary).and_then(|file| file.sync_all()).map_err(blame(path))?;
        }
        let written = replace_all(self.files)?;
        self.outdated.iter().filter(|_| replace).for_each(|path| _ = fs::remove_file(path));
        Ok(written)
    }
}

fn same_bytes(a: &Path, b: &Path) -> io::Result<bool> {
    let length = fs::metadata(a)?.len();
    Ok(length == fs::metadata(b)?.len() && length < 64 << 20 && fs::read(a)? == fs::read(b)?)
}

/// Writes one whole file, or leaves the old one as it was.
pub fn write(path: &Path, bytes: &[u8], replace: bool) -> Result<()> {
    check_output(path, replace)?;
    let mut staged = Staged::default();
    staged.write_bytes(path, bytes)?;
    staged.commit(replace).map(drop)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_keeps_the_old_file_and_leaves_no_other() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.txt");
        write(&path, b"old", false).unwrap();
        let mut staged = Staged::default();
        staged.write_bytes(&folder.path().join("b.txt"), b"companion").unwrap();
        let failure =
            staged.write(&path, |file| file.write_all(b"new").and(Err::<(), _>(io::ErrorKind::StorageFull.into())));
        assert!(failure.unwrap_err().to_string().contains("a.txt"));
        drop(staged);
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}

//! Writes a set of files under temporary names, and then renames them all to their final names together.

use super::{
    boundary::OutputBoundary,
    checks::{check_folder, check_output, write_error},
    paths::{folder, follow_links},
    replacing::{TEMPORARY_PREFIX, replace_all, wait_until_free},
    sources::SourceFiles,
    unfinished::{UnfinishedEntry, UnfinishedList},
};
use crate::{Error, Result};
use std::{
    fs::{self, File},
    io::{self, BufWriter, Write},
    path::{Path, PathBuf},
};
use tempfile::TempPath;

const WRITE_BUFFER_BYTES: usize = 1 << 18;

/// Files of this many bytes or more are not compared, and count as different.
const MAX_COMPARED_BYTES: u64 = 64 << 20;

/// A buffered writer to one staged file.
pub type FileWriter = BufWriter<File>;

/// A set of output files that succeed or fail together. They are written under temporary names, and get their final
/// names only in [`Self::commit`]. Dropping the set without a commit removes them.
#[derive(Default)]
pub struct StagedFiles {
    /// Each file's temporary path and final path. The files are not kept open, because an export can have more files
    /// than some systems let a process open at once.
    files: Vec<(TempPath, PathBuf)>,
    /// The folders that were created for the files. This field must follow `files`, so that it is dropped after them.
    created_folders: Vec<CreatedFolder>,
    /// The entries of those files and folders in the process's list of unfinished ones.
    unfinished: Vec<UnfinishedEntry>,
    protected: SourceFiles,
    boundary: OutputBoundary,
    /// Old files that the commit removes.
    outdated: Vec<PathBuf>,
}

/// A folder that was created for staged files. Dropping this value removes the folder if it is empty.
struct CreatedFolder(PathBuf);

impl Drop for CreatedFolder {
    fn drop(&mut self) {
        _ = fs::remove_dir(&self.0);
    }
}

impl StagedFiles {
    /// Starts an empty set that refuses to replace or remove any of `sources`, the files that the world is made from.
    pub fn protecting(sources: SourceFiles) -> Self {
        Self { protected: sources, ..Self::default() }
    }

    /// Makes the set refuse to write or remove anything outside `boundary`.
    pub fn within(self, boundary: OutputBoundary) -> Self {
        Self { boundary, ..self }
    }

    fn check_allowed(&self, path: &Path) -> Result<()> {
        self.boundary.check(path)?;
        self.protected.check(path)
    }

    /// Creates a folder for some of the files, unless it exists already.
    pub fn create_folder(&mut self, path: &Path) -> Result<()> {
        self.boundary.check(path)?;
        check_folder(path)?;
        let mut list = UnfinishedList::lock();
        match fs::create_dir(path) {
            Ok(()) => {
                self.unfinished.push(list.add(path));
                self.created_folders.push(CreatedFolder(path.into()));
            }
            Err(_) if path.is_dir() => {}
            Err(cause) => return Err(Error::writing(path, cause)),
        }
        Ok(())
    }

    /// Stages a new file for `path`, and returns its writer. The caller must flush the writer before the commit.
    pub fn create(&mut self, path: &Path) -> Result<FileWriter> {
        self.check_allowed(path)?;
        check_output(path, true)?;
        wait_until_free(path)?;
        // Replace the file that a link points to, not the link.
        let target = follow_links(path);
        let create = |name: &Path| File::options().read(true).write(true).create_new(true).open(name);
        let mut list = UnfinishedList::lock();
        let temporary = tempfile::Builder::new()
            .prefix(TEMPORARY_PREFIX)
            .suffix(".part")
            .make_in(folder(&target), create)
            .map_err(write_error(path))?;
        self.unfinished.push(list.add(temporary.path()));
        drop(list);
        if let Ok(old) = fs::metadata(&target) {
            temporary.as_file().set_permissions(old.permissions()).map_err(write_error(path))?;
        }
        let (file, temporary) = temporary.into_parts();
        self.files.push((temporary, target));
        Ok(BufWriter::with_capacity(WRITE_BUFFER_BYTES, file))
    }

    /// Stages an empty file for `path`, and returns its temporary path for another program to write to.
    pub fn reserve(&mut self, path: &Path) -> Result<PathBuf> {
        drop(self.create(path)?);
        Ok(self.files[self.files.len() - 1].0.to_path_buf())
    }

    /// Stages a file for `path`, lets `fill` write its contents, and flushes it.
    pub fn write<T>(&mut self, path: &Path, fill: impl FnOnce(&mut FileWriter) -> io::Result<T>) -> Result<T> {
        let mut writer = self.create(path)?;
        fill(&mut writer).and_then(|value| writer.flush().map(|()| value)).map_err(write_error(path))
    }

    pub fn write_bytes(&mut self, path: &Path, bytes: &[u8]) -> Result<()> {
        self.write(path, |file| file.write_all(bytes))
    }

    /// Stages a file unless one is staged for `path` already. This suits a texture that several other files refer to.
    pub fn write_once(&mut self, path: &Path, bytes: &[u8]) -> Result<()> {
        let target = follow_links(path);
        if self.files.iter().any(|(_, staged)| *staged == target) { Ok(()) } else { self.write_bytes(path, bytes) }
    }

    /// Marks `path` as an output that this export has no contents for. A commit with `replace` removes any old file
    /// there, unless it is protected or outside the boundary.
    pub fn remove_on_commit(&mut self, path: &Path) {
        if self.check_allowed(path).is_ok() {
            self.outdated.push(path.into());
        }
    }

    /// The existing files that a commit would replace with different contents.
    pub fn files_to_replace(&self) -> Vec<PathBuf> {
        let differs =
            |(temporary, path): &&(TempPath, PathBuf)| path.exists() && !same_bytes(temporary, path).unwrap_or(false);
        self.files.iter().filter(differs).map(|(_, path)| path.clone()).collect()
    }

    /// Renames the files to their final paths in the order of writing, and returns those paths. Without `replace`, a
    /// file that exists already must hold the same bytes. After any failure, every old file is as it was.
    pub fn commit(self, replace: bool) -> Result<Vec<PathBuf>> {
        if !replace && let Some(path) = self.files_to_replace().into_iter().next() {
            return Err(Error::Exists(path));
        }
        for (temporary, path) in &self.files {
            File::options().write(true).open(temporary).and_then(|file| file.sync_all()).map_err(write_error(path))?;
        }
        let _no_exit_during_renames = UnfinishedList::lock();
        let written = replace_all(self.files)?;
        if replace {
            self.outdated.iter().for_each(|path| _ = fs::remove_file(path));
        }
        Ok(written)
    }
}

fn same_bytes(a: &Path, b: &Path) -> io::Result<bool> {
    let length = fs::metadata(a)?.len();
    Ok(length == fs::metadata(b)?.len() && length < MAX_COMPARED_BYTES && fs::read(a)? == fs::read(b)?)
}

/// Writes a single file atomically: after a failure, any old file at `path` is as it was.
pub fn write(path: &Path, bytes: &[u8], replace: bool) -> Result<()> {
    check_output(path, replace)?;
    let mut staged = StagedFiles::default();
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
        let mut staged = StagedFiles::default();
        staged.write_bytes(&folder.path().join("b.txt"), b"companion").unwrap();
        let failure =
            staged.write(&path, |file| file.write_all(b"new").and(Err::<(), _>(io::ErrorKind::StorageFull.into())));
        assert!(failure.unwrap_err().to_string().contains("a.txt"));
        drop(staged);
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}

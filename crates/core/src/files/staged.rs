//! Writes a set of files under temporary names, and then renames them all to their final names together.

use super::{
    boundary::OutputBoundary,
    checks::{check_folder, check_output, write_error},
    paths::{folder, follow_links},
    replacing::{TEMPORARY_PREFIX, replace_all, wait_until_free},
    sources::SourceFiles,
    unfinished::{UnfinishedEntry, UnfinishedList},
    write_behind::syncing_behind,
};
use crate::{Error, Result};
use std::{
    fs::{self, File},
    io::{self, BufRead, BufReader, BufWriter, Write},
    path::{Path, PathBuf},
};
use tempfile::TempPath;

const BUFFER_BYTES: usize = 1 << 18;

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
    /// Whether the commit leaves a file alone if it already has the staged contents.
    spares_unchanged: bool,
    /// The final paths of the files that were staged with [`Self::write_marker`].
    markers: Vec<PathBuf>,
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

    /// Makes the commit leave each unchanged file as it is, with its old date, so that no engine imports it again.
    pub fn sparing_unchanged(self) -> Self {
        Self { spares_unchanged: true, ..self }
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
        Ok(BufWriter::with_capacity(BUFFER_BYTES, file))
    }

    /// Stages an empty file for `path`, and returns its temporary path for another program to write to.
    pub fn reserve(&mut self, path: &Path) -> Result<PathBuf> {
        drop(self.create(path)?);
        Ok(self.files[self.files.len() - 1].0.to_path_buf())
    }

    /// Stages a file for `path`, lets `fill` write its contents, and flushes it.
    pub fn write<T>(&mut self, path: &Path, fill: impl FnOnce(&mut FileWriter) -> io::Result<T>) -> Result<T> {
        let mut writer = self.create(path)?;
        let file = writer.get_ref().try_clone().map_err(write_error(path))?;
        let fill_and_flush = || fill(&mut writer).and_then(|value| writer.flush().map(|()| value));
        syncing_behind(&file, fill_and_flush).map_err(write_error(path))
    }

    /// Stages a file that is made already. Unlike [`Self::write`], this starts no thread to sync it on the way.
    pub fn write_bytes(&mut self, path: &Path, bytes: &[u8]) -> Result<()> {
        let mut writer = self.create(path)?;
        writer.write_all(bytes).and_then(|()| writer.flush()).map_err(write_error(path))
    }

    /// Stages a file unless one is staged for `path` already. This suits a texture that several other files refer to.
    pub fn write_once(&mut self, path: &Path, bytes: &[u8]) -> Result<()> {
        let target = follow_links(path);
        if self.files.iter().any(|(_, staged)| *staged == target) { Ok(()) } else { self.write_bytes(path, bytes) }
    }

    /// Stages a file unless `path` exists or is staged already. This suits settings that another program takes over.
    pub fn write_if_missing(&mut self, path: &Path, bytes: &[u8]) -> Result<()> {
        if path.exists() { Ok(()) } else { self.write_once(path, bytes) }
    }

    /// Stages a file by which other programs learn that the set has changed. It is replaced if any other file is.
    pub fn write_marker(&mut self, path: &Path, bytes: &[u8]) -> Result<()> {
        self.markers.push(follow_links(path));
        self.write_bytes(path, bytes)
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
    pub fn commit(mut self, replace: bool) -> Result<Vec<PathBuf>> {
        if !replace && let Some(path) = self.files_to_replace().into_iter().next() {
            return Err(Error::Exists(path));
        }
        let all = self.paths();
        if self.spares_unchanged {
            self.drop_unchanged();
        }
        for (temporary, path) in &self.files {
            File::options().write(true).open(temporary).and_then(|file| file.sync_all()).map_err(write_error(path))?;
        }
        let _no_exit_during_renames = UnfinishedList::lock();
        replace_all(self.files)?;
        if replace {
            self.outdated.iter().for_each(|path| _ = fs::remove_file(path));
        }
        Ok(all)
    }

    /// The final path of each file so far, in the order of writing.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.files.iter().map(|(_, path)| path.clone()).collect()
    }

    fn drop_unchanged(&mut self) {
        let is_unchanged = |(temporary, path): &(TempPath, PathBuf)| same_bytes(temporary, path).unwrap_or(false);
        self.files.retain(|file| self.markers.contains(&file.1) || !is_unchanged(file));
        // A marker may be staged twice, and then the second holds what it ends up with.
        let has_only_markers = self.files.iter().all(|(_, path)| self.markers.contains(path));
        if has_only_markers && self.files.last().is_some_and(is_unchanged) {
            self.files.clear();
        }
    }
}

fn same_bytes(a: &Path, b: &Path) -> io::Result<bool> {
    if fs::metadata(a)?.len() != fs::metadata(b)?.len() {
        return Ok(false);
    }
    let [mut a, mut b] = [File::open(a)?, File::open(b)?].map(|file| BufReader::with_capacity(BUFFER_BYTES, file));
    loop {
        let (of_a, of_b) = (a.fill_buf()?, b.fill_buf()?);
        let length = of_a.len().min(of_b.len());
        if length == 0 || of_a[..length] != of_b[..length] {
            return Ok(of_a == of_b);
        }
        a.consume(length);
        b.consume(length);
    }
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
    fn only_changed_files_are_replaced_and_the_marker_goes_with_any_of_them() {
        let folder = tempfile::tempdir().unwrap();
        let paths = ["a", "b", "marker"].map(|name| folder.path().join(name));
        let replaced_by = |last_byte: u8| {
            let make_old = |file: File| file.set_modified(std::time::UNIX_EPOCH).unwrap();
            paths.iter().flat_map(|path| File::options().write(true).open(path)).for_each(make_old);
            let mut staged = StagedFiles::default().sparing_unchanged();
            staged.write_marker(&paths[2], b"unfinished").unwrap();
            staged.write_bytes(&paths[0], b"same").unwrap();
            staged.write_bytes(&paths[1], &[vec![0; 2 * BUFFER_BYTES], vec![last_byte]].concat()).unwrap();
            staged.write_marker(&paths[2], b"finished").unwrap();
            staged.commit(true).unwrap();
            paths.each_ref().map(|path| path.metadata().unwrap().modified().unwrap() != std::time::UNIX_EPOCH)
        };
        assert_eq!([1, 1, 2].map(replaced_by), [[true; 3], [false; 3], [false, true, true]]);
        assert_eq!(fs::read(&paths[2]).unwrap(), b"finished");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
    }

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

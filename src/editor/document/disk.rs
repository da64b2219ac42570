//! Reads, checks and saves the world's file. These functions run on background threads, and leave every decision to the
//! [state machine](super::persistence).

use super::{
    backup,
    load_failure::{LoadFailure, LoadFailureKind},
};
use std::{
    fs, io,
    path::{Path, PathBuf},
    sync::Arc,
    time::SystemTime,
};
use timberline_core::{
    Error, Result,
    files::{self, StagedFiles},
    hash,
};
use timberline_world::{
    World,
    document::{MAX_BYTES, has_comments},
};

/// A hash of a file's bytes. Modification times cannot identify contents: they are coarse, and programs can set them.
pub type Version = u64;

/// The version and the modification time that a file had when it was read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FileStamp {
    pub version: Version,
    pub modified: SystemTime,
}

/// The file that the open world belongs to.
#[derive(Clone, Debug, PartialEq)]
pub struct WorldFile {
    pub path: PathBuf,
    /// The version that the editor last read or wrote, if that is known.
    pub version: Option<Version>,
}

/// A world that is ready to be edited, with its file if it has one.
#[derive(Clone)]
pub struct LoadedWorld {
    pub world: Arc<World>,
    pub file: Option<WorldFile>,
}

impl LoadedWorld {
    pub fn untitled(world: World) -> Self {
        Self { world: Arc::new(world), file: None }
    }

    /// Loads a world file. If the file does not load and its backup does, the error names the backup.
    pub fn read(path: &Path) -> Result<Self> {
        let snapshot = FileSnapshot::take(path).map_err(|cause| Error::reading(path, cause))?;
        let world = snapshot.load().map_err(|failure| {
            let description = failure.describe_picked(&path.display().to_string());
            match failure.intact_backup {
                Some(_) => Error::Failed(format!("{description}\n{}", failure.describe_backup())),
                None => Error::Failed(description),
            }
        })?;
        let file = WorldFile { path: files::to_absolute(path), version: Some(snapshot.stamp.version) };
        Ok(Self { world: Arc::new(world), file: Some(file) })
    }
}

/// A file as it was at one moment.
pub struct FileSnapshot {
    path: PathBuf,
    metadata: fs::Metadata,
    bytes: Result<Vec<u8>>,
    pub stamp: FileStamp,
}

impl FileSnapshot {
    /// Reads the file. This fails only if no file can be found at `path`; [`Self::load`] reports any other error.
    pub fn take(path: &Path) -> io::Result<Self> {
        let metadata = fs::metadata(path)?;
        let modified = metadata.modified().unwrap_or(SystemTime::UNIX_EPOCH);
        let bytes = files::read(path, MAX_BYTES);
        let version = match &bytes {
            Ok(bytes) => hash::fingerprint(bytes),
            // Without the bytes, the modification time and the length have to identify the version.
            Err(_) => hash::fingerprint(format!("{modified:?} {}", metadata.len()).as_bytes()),
        };
        Ok(Self { path: path.into(), metadata, bytes, stamp: FileStamp { version, modified } })
    }

    /// Parses the world that the file held.
    pub fn load(&self) -> std::result::Result<World, LoadFailure> {
        let failure = |kind, cause| LoadFailure { kind, cause, intact_backup: backup::intact_backup_of(&self.path) };
        let bytes = self.bytes.as_ref().map_err(|error| {
            let has_impossible_size = self.metadata.is_file() && !(1..=MAX_BYTES).contains(&self.metadata.len());
            let kind = if has_impossible_size { LoadFailureKind::Damaged } else { LoadFailureKind::Unreadable };
            failure(kind, error.cause_of_reading(&self.path))
        })?;
        World::from_text_of(&self.path, &files::decode_text(bytes)).map_err(|error| {
            let path_prefix = Error::in_file(&self.path, "").to_string();
            let cause = error.to_string().replacen(&path_prefix, "", 1);
            failure(LoadFailureKind::of_parse_error(&cause), cause)
        })
    }
}

/// How the file on disk compares with the version in a [`WorldFile`].
pub enum FileState {
    Unchanged,
    /// The file now holds this other world.
    Changed(FileStamp, Arc<World>),
    Unloadable(FileStamp, LoadFailure),
    Missing,
}

pub fn check(file: &WorldFile) -> FileState {
    let Ok(snapshot) = FileSnapshot::take(&file.path) else { return FileState::Missing };
    if file.version == Some(snapshot.stamp.version) {
        return FileState::Unchanged;
    }
    match snapshot.load() {
        Ok(world) => FileState::Changed(snapshot.stamp, Arc::new(world)),
        Err(failure) => FileState::Unloadable(snapshot.stamp, failure),
    }
}

/// Where to save, and what the artist has agreed to lose there.
#[derive(Clone, Debug)]
pub struct Destination {
    pub path: PathBuf,
    /// Whether any file at `path` may be replaced, except the world's own. The file dialog has already asked.
    pub may_replace_any: bool,
    /// A version of the file at `path` that the artist has agreed to replace.
    pub may_replace: Option<Version>,
    pub may_drop_comments: bool,
}

impl Destination {
    pub fn new(path: PathBuf) -> Self {
        Self { path, may_replace_any: false, may_replace: None, may_drop_comments: false }
    }
}

/// A reason to stop a save and ask the artist, because something at the destination would be lost.
#[derive(Clone, Debug)]
pub enum SaveConflict {
    /// Another program has changed the world's own file since the editor last read or wrote it.
    Changed(FileStamp),
    /// The destination holds a world, and is not the open world's own file.
    AnotherFile(FileStamp),
    /// The world's own file has comments, which saving would drop.
    Comments,
    /// The file at the destination does not load.
    Unloadable {
        stamp: FileStamp,
        failure: LoadFailure,
        is_own_file: bool,
        /// Where the file would be kept if it were replaced. An empty file is not kept.
        copy: Option<PathBuf>,
    },
}

pub enum SaveResult {
    Written {
        file: WorldFile,
        /// Where the replaced file was kept, if it did not load.
        copy: Option<PathBuf>,
    },
    /// Nothing was written.
    Stopped(SaveConflict),
}

/// Saves `world` and keeps the file that it replaces, unless there is a conflict. `own_file` is the file that the world
/// has belonged to until now.
pub fn save(world: &World, destination: &Destination, own_file: Option<&WorldFile>) -> Result<SaveResult> {
    let text = world.text_for(&destination.path)?;
    let version = hash::fingerprint(text.as_bytes());
    let mut staged = StagedFiles::protecting(world.sources());
    // The slow write comes first, so that the old file is checked as shortly as possible before it is replaced.
    staged.write_bytes(&destination.path, text.as_bytes())?;
    let mut copy = None;
    if let Some(old) = FileSnapshot::take(&destination.path).ok().filter(|old| old.stamp.version != version) {
        let target = files::follow_links(&destination.path);
        let own_file = own_file.filter(|own_file| files::follow_links(&own_file.path) == target);
        let failure = old.load().err();
        if failure.is_some() && old.metadata.len() > 0 {
            copy = Some(backup::unused_copy_path(&target));
        }
        if let Some(conflict) = find_conflict(&old, failure.as_ref(), copy.as_deref(), destination, own_file) {
            return Ok(SaveResult::Stopped(conflict));
        }
        if failure.is_none() {
            backup::back_up(&target, &old.bytes?, world)?;
        } else if let Some(copy) = &copy {
            backup::copy_to_new_file(&target, copy)?;
        }
    }
    if let Err(error) = staged.commit(true) {
        // The old file is still in place, and the next attempt would make another copy of it.
        if let Some(copy) = &copy {
            _ = fs::remove_file(copy);
        }
        return Err(error);
    }
    let file = WorldFile { path: files::to_absolute(&destination.path), version: Some(version) };
    Ok(SaveResult::Written { file, copy })
}

/// Returns the conflict that the artist must be asked about before `old` is replaced, if any. If `old` does not load,
/// `failure` says why and `copy` is where it would be kept. `own_file` is None unless `old` is the open world's file.
fn find_conflict(
    old: &FileSnapshot,
    failure: Option<&LoadFailure>,
    copy: Option<&Path>,
    destination: &Destination,
    own_file: Option<&WorldFile>,
) -> Option<SaveConflict> {
    let stamp = old.stamp;
    let agreed = destination.may_replace == Some(stamp.version) || (own_file.is_none() && destination.may_replace_any);
    if let Some(failure) = failure {
        // A file that cannot be read cannot be copied either, so it is never replaced.
        let may_replace = agreed && failure.kind != LoadFailureKind::Unreadable;
        return (!may_replace).then(|| SaveConflict::Unloadable {
            stamp,
            failure: failure.clone(),
            is_own_file: own_file.is_some(),
            copy: copy.map(Path::to_owned),
        });
    }
    match own_file {
        Some(own_file) if own_file.version == Some(stamp.version) => {
            let commented = old.bytes.as_ref().is_ok_and(|bytes| has_comments(&files::decode_text(bytes)));
            (commented && !destination.may_drop_comments).then_some(SaveConflict::Comments)
        }
        _ if agreed => None,
        Some(_) => Some(SaveConflict::Changed(stamp)),
        None => Some(SaveConflict::AnotherFile(stamp)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_cannot_be_read_is_not_replaced_even_with_consent() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.ron");
        fs::write(&path, "(seed: 1)").unwrap();
        // The refusal is simulated, because permissions do not stop an administrator who runs the tests.
        let bytes = Err(Error::reading(&path, "permission denied"));
        let old = FileSnapshot { bytes, ..FileSnapshot::take(&path).unwrap() };
        let failure = old.load().err().unwrap();
        assert_eq!(failure.describe("a.ron"), "a.ron cannot be read: permission denied.");

        let destination = Destination { may_replace_any: true, ..Destination::new(path) };
        let conflict = find_conflict(&old, Some(&failure), None, &destination, None);
        assert!(matches!(conflict, Some(SaveConflict::Unloadable { .. })));
    }
}

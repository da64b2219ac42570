//! Reads and writes the world's file. All of it runs in the background, and decides nothing.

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
    files::{self, Staged},
    hash,
};
use timberline_world::{
    World,
    document::{MAX_BYTES, has_comments},
};

/// A fingerprint of a file's bytes. Dates cannot tell: they are coarse, and programs set them.
pub type Version = u64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FileStamp {
    pub version: Version,
    pub modified: SystemTime,
}

/// A world's file, and the contents that the world in the editor came from.
#[derive(Clone, Debug, PartialEq)]
pub struct WorldFile {
    pub path: PathBuf,
    /// None if they are not known.
    pub version: Option<Version>,
}

/// A world on its way into the editor.
#[derive(Clone)]
pub struct Opened {
    pub world: Arc<World>,
    pub file: Option<WorldFile>,
}

impl Opened {
    pub fn untitled(world: World) -> Self {
        Self { world: Arc::new(world), file: None }
    }

    /// If the file does not load and its backup does, the error names the backup.
    pub fn read(path: &Path) -> Result<Self> {
        let snapshot = FileSnapshot::take(path).map_err(|cause| Error::reading(path, cause))?;
        let world = snapshot.load().map_err(|failure| {
            let description = failure.describe_picked(&path.display().to_string());
            match failure.intact_backup {
                Some(_) => Error::Failed(format!("{description}\n{}", failure.describe_backup())),
                None => Error::Failed(description),
            }
        })?;
        let file = WorldFile { path: files::resolved(path), version: Some(snapshot.stamp.version) };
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
    /// Fails only if no file can be found at `path`.
    pub fn take(path: &Path) -> io::Result<Self> {
        let metadata = fs::metadata(path)?;
        let modified = metadata.modified().unwrap_or(SystemTime::UNIX_EPOCH);
        let bytes = files::read(path, MAX_BYTES);
        let version = match &bytes {
            Ok(bytes) => hash::fingerprint(bytes),
            Err(_) => hash::fingerprint(format!("{modified:?} {}", metadata.len()).as_bytes()),
        };
        Ok(Self { path: path.into(), metadata, bytes, stamp: FileStamp { version, modified } })
    }

    /// The world that the file held.
    pub fn load(&self) -> std::result::Result<World, LoadFailure> {
        let failure = |kind, cause| LoadFailure { kind, cause, intact_backup: backup::intact_backup_of(&self.path) };
        let bytes = self.bytes.as_ref().map_err(|error| {
            let has_impossible_size = self.metadata.is_file() && !(1..=MAX_BYTES).contains(&self.metadata.len());
            let kind = if has_impossible_size { LoadFailureKind::Damaged } else { LoadFailureKind::Unreadable };
            failure(kind, error.cause_of_reading(&self.path))
        })?;
        World::from_text_of(&self.path, &files::decode_text(bytes)).map_err(|error| {
            let path_prefix = Error::inside(&self.path, "").to_string();
            let cause = error.to_string().replacen(&path_prefix, "", 1);
            failure(LoadFailureKind::of_parse_error(&cause), cause)
        })
    }
}

/// What has become of a [`WorldFile`].
pub enum FileState {
    Unchanged,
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
    /// Whatever is there, unless it is the world's own file.
    pub may_replace_any: bool,
    /// These contents.
    pub may_replace: Option<Version>,
    pub may_drop_comments: bool,
}

impl Destination {
    pub fn new(path: PathBuf) -> Self {
        Self { path, may_replace_any: false, may_replace: None, may_drop_comments: false }
    }
}

/// What a save would lose.
#[derive(Clone, Debug)]
pub enum Obstacle {
    /// The world's own file holds another world than the open one came from.
    Changed(FileStamp),
    AnotherFile(FileStamp),
    Comments,
    /// The file at the destination does not load.
    Unloadable {
        stamp: FileStamp,
        failure: LoadFailure,
        is_own_file: bool,
        /// Where the file would be kept. None if it is empty.
        copy: Option<PathBuf>,
    },
}

pub enum SaveResult {
    Written {
        file: WorldFile,
        /// Where the replaced file was kept, if it did not load.
        copy: Option<PathBuf>,
    },
    Stopped(Obstacle),
}

/// `own` is the file that `world` belongs to so far.
pub fn save(world: &World, to: &Destination, own: Option<&WorldFile>) -> Result<SaveResult> {
    let text = world.text_for(&to.path)?;
    let version = hash::fingerprint(text.as_bytes());
    let mut staged = Staged::sparing(world.sources());
    // The slow part comes first, so that the look at the old file is as late as can be.
    staged.write_bytes(&to.path, text.as_bytes())?;
    let mut copy = None;
    if let Some(old) = FileSnapshot::take(&to.path).ok().filter(|old| old.stamp.version != version) {
        let target = files::followed(&to.path);
        let own = own.filter(|own| files::followed(&own.path) == target);
        let failure = old.load().err();
        if failure.is_some() && old.metadata.len() > 0 {
            copy = Some(backup::unused_copy_path(&target));
        }
        if let Some(obstacle) = find_obstacle(&old, failure.as_ref(), copy.as_deref(), to, own) {
            return Ok(SaveResult::Stopped(obstacle));
        }
        if failure.is_none() {
            backup::back_up(&target, &old.bytes?, world)?;
        } else if let Some(copy) = &copy {
            backup::copy_aside(&target, copy)?;
        }
    }
    staged.commit(true)?;
    let file = WorldFile { path: files::resolved(&to.path), version: Some(version) };
    Ok(SaveResult::Written { file, copy })
}

/// What the artist must be asked before `old` is replaced. If `old` does not load, `failure` says why and `copy` is
/// where it would be kept. `own` is None unless `old` is the open world's file.
fn find_obstacle(
    old: &FileSnapshot,
    failure: Option<&LoadFailure>,
    copy: Option<&Path>,
    to: &Destination,
    own: Option<&WorldFile>,
) -> Option<Obstacle> {
    let stamp = old.stamp;
    let agreed = to.may_replace == Some(stamp.version) || (own.is_none() && to.may_replace_any);
    if let Some(failure) = failure {
        // A file that cannot be read cannot be copied either, so it is never replaced.
        let may_replace = agreed && failure.kind != LoadFailureKind::Unreadable;
        return (!may_replace).then(|| Obstacle::Unloadable {
            stamp,
            failure: failure.clone(),
            is_own_file: own.is_some(),
            copy: copy.map(Path::to_owned),
        });
    }
    match own {
        Some(own) if own.version == Some(stamp.version) => {
            let commented = old.bytes.as_ref().is_ok_and(|bytes| has_comments(&files::decode_text(bytes)));
            (commented && !to.may_drop_comments).then_some(Obstacle::Comments)
        }
        _ if agreed => None,
        Some(_) => Some(Obstacle::Changed(stamp)),
        None => Some(Obstacle::AnotherFile(stamp)),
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

        let to = Destination { may_replace_any: true, ..Destination::new(path) };
        let obstacle = find_obstacle(&old, Some(&failure), None, &to, None);
        assert!(matches!(obstacle, Some(Obstacle::Unloadable { .. })));
    }
}

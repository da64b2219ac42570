//! Keeps the file that a save replaces. A world that loads becomes the backup. Any other file is copied to a new name,
//! so that it neither replaces a good backup nor is lost.

use std::{
    fs, io,
    path::{Path, PathBuf},
};
use timberline_core::{
    Error, Result,
    files::{self, StagedFiles},
};
use timberline_world::World;

/// The path at which the previous save is kept: `valley.ron1`, just as Blender keeps `valley.blend1`.
pub fn backup_of(path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push("1");
    name.into()
}

/// The backup of the file at `path`, if there is one and it loads.
pub fn intact_backup_of(path: &Path) -> Option<PathBuf> {
    let backup = backup_of(&files::follow_links(path));
    World::load(&backup).is_ok().then_some(backup)
}

/// Makes `loaded_bytes` the backup of `path`. The file is not read again, since it may have been damaged after it was
/// checked. `world` is the world being saved, whose source files are never replaced.
pub fn back_up(path: &Path, loaded_bytes: &[u8], world: &World) -> Result<()> {
    let mut staged = StagedFiles::protecting(world.sources());
    staged.write_bytes(&backup_of(path), loaded_bytes)?;
    staged.commit(true).map(drop)
}

/// The first of `valley.replaced-1.ron`, `valley.replaced-2.ron` and so on that does not exist.
pub fn unused_copy_path(path: &Path) -> PathBuf {
    let mut number = 1;
    loop {
        let copy = path.with_extension(format!("replaced-{number}.ron"));
        if fs::symlink_metadata(&copy).is_err() {
            return copy;
        }
        number += 1;
    }
}

/// Copies a file of any size to `copy`, which must not exist yet.
pub fn copy_to_new_file(path: &Path, copy: &Path) -> Result<()> {
    let mut original = fs::File::open(path).map_err(|cause| Error::reading(path, cause))?;
    let mut staged = StagedFiles::default();
    staged.write(copy, |writer| io::copy(&mut original, writer))?;
    staged.commit(false).map(drop)
}

//! Finds and reads the files of one model, and remembers which were read and which were missing.

use super::load_result::LoadResult;
use std::{
    collections::{BTreeSet, HashMap},
    path::{Path, PathBuf},
};
use timberline_core::files;

/// The limit on the size of one file.
const MAX_FILE_BYTES: u64 = 256 << 20;
/// The limit on the total size of one model's files.
const MAX_TOTAL_BYTES: u64 = 1 << 30;

/// The folder that downloads keep their textures in, beside the model or beside the model's folder.
const TEXTURE_FOLDER: &str = "textures";

pub struct SourceFiles {
    /// The files read so far, as in [`LoadedModel::files`](super::LoadedModel::files).
    pub read: Vec<(PathBuf, String)>,
    /// The names that were looked for and not found.
    pub missing: BTreeSet<String>,
    total_bytes: u64,
    /// The entries of each folder that has been listed, by their names in lower case.
    listings: HashMap<PathBuf, HashMap<String, PathBuf>>,
}

impl SourceFiles {
    pub fn new(main_file: &Path) -> Self {
        let read = vec![(main_file.into(), files::name(main_file))];
        Self { read, missing: BTreeSet::new(), total_bytes: 0, listings: HashMap::new() }
    }

    pub fn main_file(&self) -> &Path {
        &self.read[0].0
    }

    pub fn read_main_file(&mut self) -> LoadResult<Vec<u8>> {
        let (path, _) = self.read[0].clone();
        self.read_path(&path)
    }

    fn read_path(&mut self, path: &Path) -> LoadResult<Vec<u8>> {
        let length = std::fs::metadata(path).map_or(0, |metadata| metadata.len());
        if length <= MAX_FILE_BYTES && self.total_bytes + length > MAX_TOTAL_BYTES {
            return Err(format!("it passes the limit of {} MiB for all of a model's files", MAX_TOTAL_BYTES >> 20));
        }
        let bytes = files::read(path, MAX_FILE_BYTES).map_err(|error| error.cause_of_reading(path))?;
        self.total_bytes += length;
        Ok(bytes)
    }

    /// Finds a file that the model refers to. If it is not where `name` says, it is looked for beside the model and in
    /// the usual folders for textures.
    pub fn find(&mut self, name: &str) -> Option<PathBuf> {
        let name = with_forward_slashes(name);
        let folder = files::folder(self.main_file()).to_owned();
        let file_name = name.rsplit('/').next().unwrap_or_default();
        let mut candidates = vec![folder.join(&name), folder.join(file_name)];
        for parent in [folder.clone(), folder.join("..")] {
            let textures = self.find_in_any_case(&parent.join(TEXTURE_FOLDER));
            candidates.extend(textures.map(|textures| textures.join(file_name)));
        }
        let exact = candidates.iter().find(|path| path.is_file()).cloned();
        let found = exact
            .or_else(|| candidates.iter().filter_map(|path| self.find_in_any_case(path)).find(|path| path.is_file()));
        if found.is_none() {
            self.missing.insert(name);
        }
        found
    }

    /// Finds the file or folder whose name matches that of `path` in any letter case. Files that were made on Windows
    /// often refer to each other in the wrong case.
    fn find_in_any_case(&mut self, path: &Path) -> Option<PathBuf> {
        let listing = self.listings.entry(files::folder(path).into()).or_insert_with_key(|folder| {
            let entries: BTreeSet<_> =
                std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
            // Of two names that differ only in case, the first in alphabetical order is kept.
            entries.into_iter().rev().map(|entry| (files::name(&entry).to_lowercase(), entry)).collect()
        });
        listing.get(&files::name(path).to_lowercase()).cloned()
    }

    /// Finds and reads a file that the model refers to. Returns `None` if there is no such file.
    pub fn read_referenced(&mut self, name: &str) -> Option<LoadResult<Vec<u8>>> {
        let path = self.find(name)?;
        let bytes = self.read_path(&path);
        if self.read.iter().all(|(known, _)| *known != path) {
            self.read.push((path, with_forward_slashes(name)));
        }
        Some(bytes)
    }
}

pub fn with_forward_slashes(name: &str) -> String {
    name.trim().replace('\\', "/")
}

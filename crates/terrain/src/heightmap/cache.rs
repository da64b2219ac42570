//! Reads a heightmap's files and caches the result, so that dragging a slider does not read them again at every step.

use super::{
    elevation_file::ElevationFile,
    mosaic::Mosaic,
    settings::{Coding, Image, ImageTile, Reading},
    version_one,
};
use std::sync::{Arc, Mutex};
use timberline_core::{Result, files, locking::lock};

/// Everything that decides whether a heightmap's files must be read again.
#[derive(PartialEq)]
pub struct CacheKey {
    tiles: Vec<ImageTile>,
    revisions: Vec<Option<files::Revision>>,
    reading: Reading,
    columns: u32,
}

/// The cached grid of one heightmap. A slot is locked while its files are read, so only the threads that need the same
/// heightmap wait.
type CacheSlot = Arc<Mutex<Option<Arc<ElevationFile>>>>;

static CACHE: Mutex<Vec<(CacheKey, CacheSlot)>> = Mutex::new(Vec::new());

impl CacheKey {
    pub fn of(image: &Image) -> Self {
        let tiles = image.tiles_or_file();
        let revisions = tiles.iter().map(|tile| files::revision(tile.file.as_ref())).collect();
        let reading = Reading { values: image.coding(), ..image.reading.clone() };
        Self { revisions, tiles, reading, columns: image.columns }
    }

    /// The cached grid for this key, or else the one that `read` gives. Adding a key evicts the grids that nobody uses.
    pub fn get(self, read: impl FnOnce() -> Result<ElevationFile>) -> Result<Arc<ElevationFile>> {
        let mut cache = lock(&CACHE);
        let slot = cache.iter().find(|(known, _)| *known == self).map(|(_, slot)| slot.clone());
        let slot = slot.unwrap_or_else(|| {
            cache.retain(|(_, slot)| is_used(slot));
            cache.push((self, CacheSlot::default()));
            cache[cache.len() - 1].1.clone()
        });
        drop(cache);
        let mut cached = lock(&slot);
        match &*cached {
            Some(grid) => Ok(grid.clone()),
            None => Ok(cached.insert(Arc::new(read()?)).clone()),
        }
    }
}

fn is_used(slot: &CacheSlot) -> bool {
    let is_shared = |grid: &Arc<ElevationFile>| Arc::strong_count(grid) > 1;
    Arc::strong_count(slot) > 1 || slot.try_lock().is_ok_and(|cached| cached.as_ref().is_some_and(is_shared))
}

impl Image {
    /// The heightmap's grid, from the cache if its files and the way that they are read are unchanged.
    pub fn read(&self) -> Result<Arc<ElevationFile>> {
        CacheKey::of(self)
            .get(|| ElevationFile::new(self.read_as_version_one().map_or_else(|| Mosaic::gather(self), Ok)?, self))
    }

    /// Reads a single TIFF as format version 1 did, if the settings are those of version 1 and that reader accepts the
    /// file.
    fn read_as_version_one(&self) -> Option<Mosaic> {
        let stored = self.tiles_or_file().first()?.stored();
        let is_old = self.coding() == Coding::Usual && self.reading == Reading::default() && self.tiles.is_empty();
        let is_tiff = matches!(stored.extension().as_str(), "tif" | "tiff");
        (is_old && is_tiff)
            .then(|| timberline_elevation::catch_decode_errors(&stored, || version_one::read_tiff(&stored)).ok())?
    }
}

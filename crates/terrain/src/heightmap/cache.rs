//! Reads an image's files, and keeps the result, so that a slider does not read them again at every step.

use super::{
    finish::ElevationFile,
    mosaic::Mosaic,
    settings::{Coding, Image, ImageTile, Reading},
    version_one,
};
use std::sync::{Arc, Mutex, PoisonError};
use timberline_core::{Result, files};

/// What decides whether files must be read again.
#[derive(PartialEq)]
pub struct CacheKey {
    tiles: Vec<ImageTile>,
    revisions: Vec<Option<files::Revision>>,
    reading: Reading,
    columns: u32,
}

/// It is locked while its files are read, so that other threads wait for them and for no others.
type CacheSlot = Arc<Mutex<Option<Arc<ElevationFile>>>>;

static RECENT: Mutex<Vec<(CacheKey, CacheSlot)>> = Mutex::new(Vec::new());

impl CacheKey {
    pub fn of(image: &Image) -> Self {
        let tiles = image.parts();
        let revisions = tiles.iter().map(|tile| files::revision(tile.file.as_ref())).collect();
        let reading = Reading { values: image.coding(), ..image.reading.clone() };
        Self { revisions, tiles, reading, columns: image.columns }
    }

    /// The grid that is kept for this, or else the one that `read` gives. Grids that nobody uses go first.
    pub fn get(self, read: impl FnOnce() -> Result<ElevationFile>) -> Result<Arc<ElevationFile>> {
        let mut recent = RECENT.lock().unwrap_or_else(PoisonError::into_inner);
        let slot = recent.iter().find(|(known, _)| *known == self).map(|(_, slot)| slot.clone());
        let slot = slot.unwrap_or_else(|| {
            recent.retain(|(_, slot)| is_used(slot));
            recent.push((self, CacheSlot::default()));
            recent[recent.len() - 1].1.clone()
        });
        drop(recent);
        let mut kept = slot.lock().unwrap_or_else(PoisonError::into_inner);
        match &*kept {
            Some(grid) => Ok(grid.clone()),
            None => Ok(kept.insert(Arc::new(read()?)).clone()),
        }
    }
}

fn is_used(slot: &CacheSlot) -> bool {
    let is_shared = |grid: &Arc<ElevationFile>| Arc::strong_count(grid) > 1;
    Arc::strong_count(slot) > 1 || slot.try_lock().is_ok_and(|kept| kept.as_ref().is_some_and(is_shared))
}

impl Image {
    pub fn read(&self) -> Result<Arc<ElevationFile>> {
        CacheKey::of(self)
            .get(|| ElevationFile::new(self.as_in_version_one().map_or_else(|| Mosaic::gather(self), Ok)?, self))
    }

    fn as_in_version_one(&self) -> Option<Mosaic> {
        let stored = self.parts().first()?.stored();
        let is_old = self.coding() == Coding::Usual && self.reading == Reading::default() && self.tiles.is_empty();
        let is_tiff = matches!(stored.extension().as_str(), "tif" | "tiff");
        (is_old && is_tiff).then(|| timberline_elevation::guarded(&stored, || version_one::read_tiff(&stored)).ok())?
    }
}

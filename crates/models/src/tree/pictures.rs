//! The artist's own pictures of leaves and bark.

use super::form::Form;
use crate::file::textures::decode;
use glam::Vec2;
use std::{
    panic::catch_unwind,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, Weak},
};
use timberline_core::{
    Error, Result,
    bitmap::Bitmap,
    files::{self, Revision},
    hash,
    locking::lock,
};

const MAX_BYTES: u64 = 512 << 20;

/// One decoded picture.
pub struct Picture {
    path: PathBuf,
    revision: Option<Revision>,
    /// A hash of the file's contents.
    pub fingerprint: u64,
    /// Its mip levels, the largest first.
    mips: Vec<Bitmap>,
}

impl PartialEq for Picture {
    fn eq(&self, other: &Self) -> bool {
        self.fingerprint == other.fingerprint
    }
}

impl Picture {
    /// Reads a picture, unless it is still in use and its file has not changed.
    pub fn read(path: &Path) -> Result<Arc<Self>> {
        static IN_USE: Mutex<Vec<Weak<Picture>>> = Mutex::new(Vec::new());
        let in_use = || lock(&IN_USE);
        let revision = files::revision(path);
        let known =
            in_use().iter().filter_map(Weak::upgrade).find(|known| known.path == path && known.revision == revision);
        if let Some(picture) = known {
            return Ok(picture);
        }
        let bytes = files::read(path, MAX_BYTES)?;
        // The crates that decode images could panic on a damaged file.
        let decoded =
            catch_unwind(|| decode(&bytes, &files::name(path))).unwrap_or_else(|_| Err("the file is damaged".into()));
        let mut bitmap = decoded.map_err(|cause| Error::reading(path, cause))?;
        bitmap.bleed();
        let levels = bitmap.width.min(bitmap.height).ilog2() as usize + 1;
        let picture = Arc::new(Self {
            path: path.into(),
            revision,
            fingerprint: hash::fingerprint(&bytes),
            mips: bitmap.mips(levels),
        });
        in_use().retain(|other| other.strong_count() > 0);
        in_use().push(Arc::downgrade(&picture));
        Ok(picture)
    }

    /// Its width divided by its height.
    pub fn aspect(&self) -> f32 {
        self.mips[0].width as f32 / self.mips[0].height as f32
    }

    /// The smallest mip level that is at least this many texels high, or else the largest.
    pub fn level_for(&self, height: f32) -> &Bitmap {
        self.mips.iter().rfind(|mip| mip.height as f32 >= height).unwrap_or(&self.mips[0])
    }

    /// A strip of bark of this size: the picture once across, and as often along as keeps its proportions best. It is
    /// upside down, since a trunk's v runs upward.
    pub fn tiled(&self, [width, height]: [usize; 2]) -> Bitmap {
        let repeats = (height as f32 / width as f32 * self.aspect()).round().max(1.0);
        let level = self.level_for(height as f32 / repeats);
        let size = Vec2::new(width as f32, height as f32);
        Bitmap::from_fn(width, height, |x, y| {
            let uv = (Vec2::new(x as f32, y as f32) + 0.5) / size;
            level.at_uv(Vec2::new(uv.x, 1.0 - (uv.y * repeats).fract()))
        })
    }
}

/// The pictures that one form names.
#[derive(Clone, Default, PartialEq)]
pub struct TreePictures {
    pub leaves: Option<Arc<Picture>>,
    pub bark: Option<Arc<Picture>>,
    pub bark_normal: Option<Arc<Picture>>,
}

impl TreePictures {
    /// Reads the pictures of `form`. Each that cannot be read is left out, and is passed to `on_fault` with the cause.
    pub fn of(form: &Form, mut on_fault: impl FnMut(&str, Error)) -> Self {
        let [mut leaves, bark, bark_normal] = form.picture_paths().map(|path| {
            (!path.is_empty())
                .then(|| Picture::read(path.as_ref()).map_err(|fault| on_fault(path, fault)).ok())
                .flatten()
        });
        if let Some(opaque) = leaves.take_if(|picture| picture.mips[0].coverage() == 1.0) {
            let cause = "a picture of leaves needs a transparent background; save it as a PNG with alpha";
            on_fault(&form.leaves.picture, Error::in_file(&opaque.path, cause));
        }
        Self { leaves, bark, bark_normal }
    }
}

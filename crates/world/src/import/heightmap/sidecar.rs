//! Reads the JSON sidecar that an export writes beside a heightmap, or beside a set of tiles.

use glam::{DAffine2, DVec2};
use serde::Deserialize;
use std::path::{Path, PathBuf};
use timberline_core::{Error, Result, files};
use timberline_elevation::{
    geo::{Georeference, crs::Crs},
    location::FileLocation,
};

const MAX_BYTES: u64 = 16 << 20;

#[derive(Clone, Deserialize)]
pub struct Sidecar {
    pub min_height: f32,
    pub max_height: f32,
    spacing: f64,
    pub width: u32,
    first_row: String,
    /// The position of the north-west corner, in metres east and south.
    #[serde(default)]
    origin: [f64; 2],
    /// The files of a set of tiles. Only the set's manifest lists any.
    #[serde(default)]
    tiles: Vec<ManifestEntry>,
}

#[derive(Clone, Deserialize)]
struct ManifestEntry {
    file: String,
}

impl Sidecar {
    pub fn of(heightmap: &FileLocation) -> Option<Self> {
        serde_json::from_str(&heightmap.read_sidecar("json")?).ok()
    }

    /// The heightmaps that the JSON at `path` describes.
    pub fn heightmaps(path: &Path) -> Result<Vec<PathBuf>> {
        let unknown = |cause| Error::reading(path, format!("it is not the JSON of a Timberline heightmap: {cause}"));
        let sidecar: Self = serde_json::from_str(&files::read_text(path, MAX_BYTES)?).map_err(unknown)?;
        if !sidecar.tiles.is_empty() {
            return Ok(sidecar.tiles.iter().map(|tile| files::folder(path).join(&tile.file)).collect());
        }
        let mut heightmaps = ["exr", "png", "r16", "raw"].into_iter().map(|extension| path.with_extension(extension));
        let heightmap = heightmaps.find(|heightmap| heightmap.exists());
        Ok(vec![heightmap.ok_or_else(|| Error::reading(path, "no heightmap of the same name lies beside it"))?])
    }

    /// The heightmap's georeference, with the coordinates of the world that it was exported from as the map.
    pub fn georeference(&self, rows: usize) -> Georeference {
        let north_west = DVec2::new(self.origin[0], -self.origin[1]);
        let south = DVec2::NEG_Y * self.spacing;
        let (down, first) = match self.first_row.as_str() {
            "south" => (-south, north_west + south * (rows - 1) as f64),
            _ => (south, north_west),
        };
        Georeference {
            transform: Some(DAffine2::from_cols(DVec2::X * self.spacing, down, first)),
            crs: Some(Crs::METRES),
        }
    }
}

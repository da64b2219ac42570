//! The parts of a world file that shape the land. With these, this crate's tests can load presets without depending on
//! the crates above it.

use crate::{
    Shape, Terrain, TerrainSettings,
    solid::inputs::SolidInputs,
    solid::{field::SolidField, settings::Caves},
    strokes::Brushwork,
};
use serde::Deserialize;
use std::{
    fs,
    path::{Path, PathBuf},
};

/// A world file, read without the fields that do not shape the land.
#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub struct TestWorld {
    pub seed: u32,
    pub terrain: Shape,
    pub caves: Caves,
    pub surface: Surface,
    pub sea: Sea,
    pub brushwork: Brushwork,
    pub masks: Vec<crate::masks::settings::Mask>,
}

#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub struct Surface {
    pub rock: Rock,
}

#[derive(Clone, Deserialize)]
#[serde(default)]
pub struct Rock {
    pub bed_thickness: f32,
}

impl Default for Rock {
    fn default() -> Self {
        Self { bed_thickness: 14.0 }
    }
}

#[derive(Clone, Deserialize)]
#[serde(default)]
pub struct Sea {
    pub enabled: bool,
    pub level: f32,
}

impl Default for Sea {
    fn default() -> Self {
        Self { enabled: true, level: 0.0 }
    }
}

impl Sea {
    /// The height of the sea, or `NO_SEA` if it is switched off.
    pub fn surface(&self) -> f32 {
        if self.enabled { self.level } else { crate::NO_SEA }
    }
}

fn presets_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../presets/worlds")
}

impl TestWorld {
    pub fn from_ron(text: &str) -> Self {
        ron::from_str(text).unwrap()
    }

    pub fn preset(name: &str) -> Self {
        Self::from_ron(&fs::read_to_string(presets_folder().join(name).with_extension("ron")).unwrap())
    }

    pub fn preset_names() -> Vec<String> {
        let files = fs::read_dir(presets_folder()).unwrap().map(|entry| entry.unwrap().path());
        let mut names: Vec<_> = files.map(|path| path.file_stem().unwrap().to_string_lossy().into_owned()).collect();
        names.sort();
        names
    }

    pub fn terrain_settings(&self) -> TerrainSettings<'_> {
        TerrainSettings {
            shape: &self.terrain,
            brushwork: &self.brushwork,
            masks: &self.masks,
            seed: self.seed,
            sea_level: self.sea.surface(),
        }
    }

    pub fn land(&self) -> Terrain {
        Terrain::new(self.terrain_settings())
    }

    pub fn solid(&self) -> Option<SolidField> {
        SolidField::new(&SolidInputs::new(self.terrain_settings(), &self.caves, self.surface.rock.bed_thickness))
    }
}

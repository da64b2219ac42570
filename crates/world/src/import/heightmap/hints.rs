//! The artist's import options for a heightmap. They override the files' metadata and every guess.

use crate::climates::ClimateKind;
use timberline_core::settings::choice;
use timberline_elevation::{
    geo::crs::{FOOT, SURVEY_FOOT},
    raw_format::RawFormat,
};
use timberline_terrain::heightmap::settings::{Coding, Surroundings, Voids};

choice! {
    enum HeightUnit {
        Metres,
        Feet,
        SurveyFeet,
        Kilometres,
        Decimetres,
        Centimetres,
        Millimetres,
    }
}

impl HeightUnit {
    pub fn metres(self) -> f64 {
        match self {
            Self::Metres => 1.0,
            Self::Feet => FOOT,
            Self::SurveyFeet => SURVEY_FOOT,
            Self::Kilometres => 1000.0,
            Self::Decimetres => 0.1,
            Self::Centimetres => 0.01,
            Self::Millimetres => 0.001,
        }
    }
}

/// The options for reading the files. Changing one means reading the files again.
#[derive(Clone, Default, PartialEq)]
pub struct FileHints {
    /// In a folder or a zip, only files with this text in their names are read.
    pub only: Option<String>,
    /// The width of a raw file, in samples.
    pub columns: Option<u32>,
    pub format: Option<RawFormat>,
    pub band: Option<u32>,
    pub values: Option<Coding>,
    pub unit: Option<HeightUnit>,
    pub no_data: Option<String>,
    pub voids: Option<Voids>,
    /// If set, the tiles lie in the order given, in rows of this many.
    pub tile_columns: Option<u32>,
    /// The number of columns or rows of samples that a tile shares with the next.
    pub overlap: Option<u32>,
}

/// The options for the land's size, heights and surroundings, which apply without reading the files again.
#[derive(Clone, Default, PartialEq)]
pub struct LandHints {
    /// The width of one file from its first column to its last, in metres.
    pub width: Option<f64>,
    /// The length of one file from its first row to its last, in metres.
    pub length: Option<f64>,
    /// The heights of the bottom and the top of the heightmap's range, in metres.
    pub range: Option<(f32, f32)>,
    /// About how high the hills inside a coastline rise, in metres.
    pub summit: Option<f32>,
    pub south_first: Option<bool>,
    pub surroundings: Option<Surroundings>,
    pub detail: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SeaChoice {
    None,
    /// A sea whose surface is at this height, in metres.
    At(f32),
}

/// The options for the world around the heightmap.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct WorldHints {
    pub sea: Option<SeaChoice>,
    pub rivers: bool,
    pub climate: Option<ClimateKind>,
}

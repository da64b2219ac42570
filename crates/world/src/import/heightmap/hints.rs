//! What the artist says about a heightmap. It overrides what the files say, and every guess.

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

/// A change to one of these means reading the files again.
#[derive(Clone, Default, PartialEq)]
pub struct FileHints {
    /// Of the files in a folder or a zip, those with this in their names.
    pub only: Option<String>,
    pub columns: Option<u32>,
    pub format: Option<RawFormat>,
    pub band: Option<u32>,
    pub values: Option<Coding>,
    pub unit: Option<HeightUnit>,
    pub no_data: Option<String>,
    pub voids: Option<Voids>,
    /// The tiles lie in the order given, in rows of this many.
    pub tile_columns: Option<u32>,
    /// The columns or rows that a tile shares with the next.
    pub overlap: Option<u32>,
}

#[derive(Clone, Default, PartialEq)]
pub struct LandHints {
    /// Of one file, from its first column to its last.
    pub width: Option<f64>,
    /// Of one file, from its first row to its last.
    pub length: Option<f64>,
    pub range: Option<(f32, f32)>,
    pub south_first: Option<bool>,
    pub surroundings: Option<Surroundings>,
    pub detail: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SeaChoice {
    None,
    At(f32),
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct WorldHints {
    pub sea: Option<SeaChoice>,
    pub rivers: bool,
}

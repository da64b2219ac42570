//! World and species files: their version, limits and checks.

use crate::{
    Error, Result, files,
    forest::species::Species,
    settings::{Settings, assign, check::check, range, settings},
};
use serde::de::DeserializeOwned;
use std::path::Path;

/// The version of both formats.
pub const VERSION: u32 = 1;

const MAX_BYTES: u64 = 128 << 20;

pub fn load<T: Settings + DeserializeOwned>(path: &Path) -> Result<T> {
    parse(&files::read_text(path, MAX_BYTES)?).map_err(|fault| Error::Failed(format!("{}: {fault}", path.display())))
}

/// Never writes what could not be read back.
pub fn save(text: &str, path: &Path) -> Result<()> {
    if text.len() as u64 > MAX_BYTES {
        return Err(Error::writing(
            path,
            format!("it would pass the limit of {} MiB; clear some strokes", MAX_BYTES >> 20),
        ));
    }
    files::write(path, text.as_bytes(), true)
}

pub fn parse<T: Settings + DeserializeOwned>(text: &str) -> std::result::Result<T, String> {
    let text = text.trim_start_matches('\u{feff}');
    if text.trim().is_empty() {
        return Err("the file is empty".into());
    }
    let parsed = assign::parse(text).and_then(|mut settings: T| check(&mut settings).map(|()| settings));
    parsed.map_err(|fault| match stated_version(text) {
        Some(version) if version > VERSION.into() => {
            format!("it was saved by a newer Timberline (format version {version}; this one reads up to {VERSION}). Please upgrade")
        }
        _ => fault,
    })
}

/// The version in a file whose other fields may be unknown to us.
fn stated_version(text: &str) -> Option<u64> {
    let code = text.lines().map(|line| line.split("//").next().unwrap_or(line));
    code.flat_map(|line| line.split([',', '(', ')']))
        .find_map(|field| field.trim().strip_prefix("version")?.trim().strip_prefix(':')?.trim().parse().ok())
}

settings! {
    struct SpeciesFile {
        /// The version of the file format.
        version: u32 = VERSION => range(1.0, VERSION as f64);
        /// The species.
        species: Species = Species::default();
    }
}

pub fn load_species(path: &Path) -> Result<Species> {
    load(path).map(|file: SpeciesFile| file.species)
}

pub fn save_species(species: &Species, path: &Path) -> Result<()> {
    save(&assign::print(&SpeciesFile { version: VERSION, species: species.clone() }), path)
}

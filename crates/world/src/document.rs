//! The text of world and species files: their limits, versions and checks.

use crate::forest::species::Species;
use serde::de::DeserializeOwned;
use std::path::Path;
use timberline_core::{
    Error, Result, files,
    settings::{Settings, check::check, range, ron_text, settings},
};

pub const WORLD_VERSION: u32 = 2;
const SPECIES_VERSION: u32 = 2;

pub const MAX_BYTES: u64 = 128 << 20;

/// Fails for a text that could not be read back from `path`.
pub fn check_length(text: &str, path: &Path) -> Result<()> {
    if text.len() as u64 > MAX_BYTES {
        let cause = format!("it would pass the limit of {} MiB; clear some strokes", MAX_BYTES >> 20);
        return Err(Error::writing(path, cause));
    }
    Ok(())
}

/// `newest` is the last format version that we read.
pub fn parse<T: Settings + DeserializeOwned>(text: &str, newest: u32) -> std::result::Result<T, String> {
    let text = text.trim_start_matches('\u{feff}');
    if text.trim().is_empty() {
        return Err("the file is empty".into());
    }
    let parsed = ron_text::parse(text).and_then(|mut settings: T| check(&mut settings).map(|()| settings));
    parsed.map_err(|fault| match stated_version(text) {
        Some(version) if version > newest.into() => {
            format!("it was saved by a newer Timberline (format version {version}; this one reads up to {newest}). Please upgrade")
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

/// Whether valid RON has a comment. Outside a string, nothing else has a slash.
pub fn has_comments(text: &str) -> bool {
    let mut rest = text;
    while let Some(at) = rest.find(['/', '"']) {
        let before = &rest[..at];
        let after = &rest[at + 1..];
        if rest[at..].starts_with('/') {
            return true;
        }
        let bare = before.trim_end_matches('#');
        rest = if bare.ends_with('r') {
            let closing = format!("\"{}", &before[bare.len()..]);
            after.split_once(&closing).map_or("", |(_, rest)| rest)
        } else {
            after_string(after)
        };
    }
    false
}

/// What follows the closing quote of a string that may have escapes.
fn after_string(text: &str) -> &str {
    let mut letters = text.chars();
    while let Some(letter) = letters.next() {
        match letter {
            '\\' => _ = letters.next(),
            '"' => break,
            _ => {}
        }
    }
    letters.as_str()
}

settings! {
    struct SpeciesFile {
        /// The version of the file format.
        version: u32 = SPECIES_VERSION => range(1.0, SPECIES_VERSION as f64);
        /// The species.
        species: Species = Species::default();
    }
}

pub fn load_species(path: &Path) -> Result<Species> {
    let file: SpeciesFile =
        parse(&files::read_text(path, MAX_BYTES)?, SPECIES_VERSION).map_err(|fault| Error::inside(path, fault))?;
    let folder = files::folder(&files::followed(path)).to_owned();
    Ok(portable(file.species, |model| {
        files::resolved(&folder.join(model.replace('\\', "/"))).to_string_lossy().into_owned()
    }))
}

/// The text of a species file at `path`.
pub fn species_text(species: &Species, path: &Path) -> String {
    let species =
        portable(species.clone(), |model| files::relative_to(model.as_ref(), files::folder(&files::followed(path))));
    ron_text::print(&SpeciesFile { version: SPECIES_VERSION, species })
}

/// Without its region, which belongs to one world, and with its model's path rewritten.
fn portable(mut species: Species, rewrite: impl FnOnce(&str) -> String) -> Species {
    species.habitat.region.clear();
    if species.model.is_set() {
        species.model.file = rewrite(&species.model.file);
    }
    species
}

//! Parses and prints the text of world and species files, and checks their size, version and settings.

use crate::forest::species::Species;
use serde::de::DeserializeOwned;
use std::path::Path;
use timberline_core::{
    Error, Result, files,
    settings::{
        Settings,
        check::check,
        list_lengths::{check_list_lengths, string_length},
        range, ron_text, settings,
    },
};

/// The format version that world files are written in, which is also the newest that can be read.
pub const WORLD_VERSION: u32 = 3;
const SPECIES_VERSION: u32 = 3;

/// The size of the largest world or species file that is read or written.
pub const MAX_BYTES: u64 = 128 << 20;

/// Fails if `text` is too long to be read back once it has been written to `path`.
pub fn check_length(text: &str, path: &Path) -> Result<()> {
    if text.len() as u64 > MAX_BYTES {
        let cause = format!("it would pass the limit of {} MiB; clear some strokes", MAX_BYTES >> 20);
        return Err(Error::writing(path, cause));
    }
    Ok(())
}

/// Parses RON text and checks every setting in it. `newest` is the latest format version that can be read.
pub fn parse<T: Settings + Default + DeserializeOwned>(text: &str, newest: u32) -> std::result::Result<T, String> {
    let text = text.trim_start_matches('\u{feff}');
    if text.trim().is_empty() {
        return Err("the file is empty".into());
    }
    let parsed = check_list_lengths::<T>(text)
        .and_then(|()| ron_text::parse(text))
        .and_then(|mut settings: T| check(&mut settings).map(|()| settings));
    parsed.map_err(|fault| match stated_version(text) {
        Some(version) if version > newest.into() => {
            format!(
                "it was saved by a newer Timberline (format version {version}; this one reads up to \
                 {newest}). Please upgrade"
            )
        }
        _ => fault,
    })
}

/// Finds the `version` field without parsing the file, whose other fields may be unknown to this release.
fn stated_version(text: &str) -> Option<u64> {
    let code = text.lines().map(|line| line.split("//").next().unwrap_or(line));
    code.flat_map(|line| line.split([',', '(', ')']))
        .find_map(|field| field.trim().strip_prefix("version")?.trim().strip_prefix(':')?.trim().parse().ok())
}

/// Whether valid RON text contains a comment. Outside a string, only a comment can contain a slash.
pub fn has_comments(text: &str) -> bool {
    let mut rest = text;
    while let Some(at) = rest.find(['/', '"']) {
        let before = &rest[..at];
        let after = &rest[at + 1..];
        if rest[at..].starts_with('/') {
            return true;
        }
        let before_hashes = before.trim_end_matches('#');
        // A raw string has no escapes, and closes with as many hashes as it opened with.
        rest = if before_hashes.ends_with('r') {
            let closing = format!("\"{}", &before[before_hashes.len()..]);
            after.split_once(&closing).map_or("", |(_, rest)| rest)
        } else {
            &after[string_length(after)..]
        };
    }
    false
}

settings! {
    struct SpeciesFile {
        /// The version of the file format.
        version: u32 = SPECIES_VERSION => range(1.0, SPECIES_VERSION as f64);
        /// The species.
        species: Species = Species::default();
    }
}

/// Reads a species file. The path of its model is resolved from the file's folder.
pub fn load_species(path: &Path) -> Result<Species> {
    let file: SpeciesFile =
        parse(&files::read_text(path, MAX_BYTES)?, SPECIES_VERSION).map_err(|fault| Error::in_file(path, fault))?;
    let folder = files::folder(&files::follow_links(path)).to_owned();
    Ok(detached_species(file.species, |model| {
        files::to_absolute(&folder.join(model.replace('\\', "/"))).to_string_lossy().into_owned()
    }))
}

/// The text of a species file that will be saved at `path`.
pub fn species_text(species: &Species, path: &Path) -> String {
    let species = detached_species(species.clone(), |model| {
        files::relative_to(model.as_ref(), files::folder(&files::follow_links(path)))
    });
    ron_text::print(&SpeciesFile { version: SPECIES_VERSION, species })
}

/// Prepares a species to move between a world and a file: clears its region and its mask, which belong to one world,
/// and passes the paths of its model and its pictures through `rewrite`.
fn detached_species(mut species: Species, rewrite: impl Fn(&str) -> String) -> Species {
    species.habitat.region.clear();
    species.habitat.mask.clear();
    species.tree.pictures_mut().for_each(|path| *path = rewrite(path));
    if species.model.is_set() {
        species.model.file = rewrite(&species.model.file);
    }
    species
}

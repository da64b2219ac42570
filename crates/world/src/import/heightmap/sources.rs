//! Finds the files that hold heights among the files, folders and zips that the artist gives.

use super::{guess::Guesses, sidecar::Sidecar};
use std::path::{Path, PathBuf};
use timberline_core::{Error, Result, files};
use timberline_elevation::{EXTENSIONS, location::FileLocation};
use timberline_terrain::heightmap::settings::MAX_TILES;

/// The extensions of files that only describe a heightmap. People often select them along with it.
const COMPANION_EXTENSIONS: &[&str] = &[
    "hdr", "prj", "xml", "ovr", "aux", "rrd", "stx", "blw", "tfw", "tifw", "tiffw", "pgw", "pngw", "jgw", "jpgw",
    "wld", "txt",
];

/// Groups of extensions, with those likeliest to hold heights first. Downloads often have masks and previews beside the
/// heights.
const EXTENSIONS_BY_LIKELIHOOD: [&[&str]; 4] = [
    &["tif", "tiff", "asc", "bil", "bip", "bsq", "flt", "hgt"],
    &["exr", "r32"],
    &["png", "raw", "r16", "r8", "webp"],
    &["jpg", "jpeg"],
];
/// Words in a file's name that suggest that it holds heights.
const HEIGHT_WORDS: &[&str] = &["dem", "dsm", "dtm", "elev", "elevation", "height", "heightmap"];

/// How many levels of subfolders are searched. Web map tiles lie in folders for their zoom and their column.
const MAX_FOLDER_DEPTH: usize = 2;

/// Lists the distinct heightmap files at `paths`. The list is never empty.
pub fn find(paths: &[PathBuf], only: Option<&str>, guesses: &mut Guesses) -> Result<Vec<FileLocation>> {
    let mut found = Vec::new();
    let mut left_out = Vec::new();
    let is_alone = paths.len() == 1;
    for path in paths {
        let on_disk = |path: &Path| FileLocation::new(files::to_absolute(path), "");
        match files::extension(path).as_str() {
            _ if path.is_dir() => {
                found.extend(select_heightmaps(path, in_folder(path, MAX_FOLDER_DEPTH)?, only, &mut left_out)?)
            }
            "zip" => found.extend(select_heightmaps(path, in_zip(path)?, only, &mut left_out)?),
            "json" => match Sidecar::heightmaps(path) {
                Err(_) if !is_alone => {}
                heightmaps => found.extend(heightmaps?.iter().map(|path| on_disk(path))),
            },
            "hdr" if is_alone => {
                let grids =
                    ["bil", "flt", "bip", "bsq", "dat", "img", ""].map(|extension| path.with_extension(extension));
                found.push(on_disk(grids.iter().find(|grid| grid.is_file()).unwrap_or(path)));
            }
            extension if !is_alone && COMPANION_EXTENSIONS.contains(&extension) => {}
            _ => found.push(on_disk(path)),
        }
    }
    let mut distinct: Vec<FileLocation> = Vec::new();
    for stored in found {
        if !distinct.contains(&stored) {
            distinct.push(stored);
        }
        if distinct.len() > MAX_TILES {
            return Err(Error::Failed(format!("there are more tiles than the limit of {MAX_TILES}; give fewer")));
        }
    }
    if let [first, rest @ ..] = &left_out[..] {
        let more = if rest.is_empty() { " does".into() } else { format!(" and {} more do", rest.len()) };
        guesses.add("--only TEXT", format!("{first}{more} not look like the heights, and stayed out."));
    }
    if distinct.is_empty() {
        return Err(Error::Failed(format!(
            "none of the files is a heightmap: {}",
            timberline_elevation::unknown_extension_message()
        )));
    }
    Ok(distinct)
}

fn in_zip(path: &Path) -> Result<Vec<FileLocation>> {
    timberline_elevation::catch_decode_errors(&FileLocation::new(path, ""), || {
        FileLocation::zip_members(&files::to_absolute(path))
    })
}

fn in_folder(folder: &Path, depth: usize) -> Result<Vec<FileLocation>> {
    let mut found = Vec::new();
    for entry in std::fs::read_dir(folder).map_err(|cause| Error::reading(folder, cause))?.flatten() {
        let path = entry.path();
        if !path.is_dir() {
            let is_zip = files::extension(&path) == "zip";
            found.extend(if is_zip { in_zip(&path)? } else { vec![FileLocation::new(files::to_absolute(&path), "")] });
        } else if depth > 0 && files::name(&path).parse::<u32>().is_ok() {
            found.extend(in_folder(&path, depth - 1)?);
        }
    }
    Ok(found)
}

/// Selects the files of a folder or zip that are likeliest to hold heights, in the order of their names. The names of
/// the other candidates are added to `left_out`.
fn select_heightmaps(
    container: &Path,
    mut all: Vec<FileLocation>,
    only: Option<&str>,
    left_out: &mut Vec<String>,
) -> Result<Vec<FileLocation>> {
    all.retain(|stored| EXTENSIONS.contains(&stored.extension().as_str()) && !stored.name().starts_with('.'));
    all.sort_by_cached_key(|stored| (numbers_in(&stored.unpacked_path().to_string_lossy()), stored.name()));
    if let Some(text) = only {
        all.retain(|stored| stored.name().to_lowercase().contains(&text.to_lowercase()));
    }
    let rank = |stored: &FileLocation| {
        let name = stored.stem().to_lowercase();
        let is_named = name.split(|letter: char| !letter.is_alphabetic()).any(|word| HEIGHT_WORDS.contains(&word));
        let kind = EXTENSIONS_BY_LIKELIHOOD.iter().position(|kinds| kinds.contains(&stored.extension().as_str()));
        (Sidecar::of(stored).is_none(), kind, !is_named)
    };
    let Some(best) = all.iter().take(MAX_TILES).map(rank).min() else {
        let named = only.map(|text| format!(" with \"{text}\" in its name")).unwrap_or_default();
        return Err(Error::reading(
            container,
            format!("it holds no heightmap{named}; one ends in .{}", EXTENSIONS.join(", .")),
        ));
    };
    let mut kept = Vec::new();
    for stored in all {
        if kept.len() > MAX_TILES || rank(&stored) == best { kept.push(stored) } else { left_out.push(stored.name()) }
    }
    Ok(kept)
}

/// The value of each run of digits in `name`.
pub fn numbers_in(name: &str) -> Vec<u64> {
    name.split(|letter: char| !letter.is_ascii_digit()).filter_map(|digits| digits.parse().ok()).collect()
}

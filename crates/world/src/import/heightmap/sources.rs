//! From what the artist gives, files, folders and zips, to the files that hold heights.

use super::{guess::Guesses, sidecar::Sidecar};
use std::path::{Path, PathBuf};
use timberline_core::{Error, Result, files};
use timberline_elevation::{EXTENSIONS, stored::Stored};
use timberline_terrain::heightmap::settings::MAX_TILES;

/// Files that describe a heightmap. People select them along with it.
const COMPANIONS: &[&str] = &[
    "hdr", "prj", "xml", "ovr", "aux", "rrd", "stx", "blw", "tfw", "tifw", "tiffw", "pgw", "pngw", "jgw", "jpgw",
    "wld", "txt",
];

/// Downloads hold masks and previews beside the heights. These kinds are likeliest to be the heights, in this order.
const LIKELIEST: [&[&str]; 4] = [
    &["tif", "tiff", "asc", "bil", "bip", "bsq", "flt", "hgt"],
    &["exr", "r32"],
    &["png", "raw", "r16", "r8", "webp"],
    &["jpg", "jpeg"],
];
const HEIGHT_WORDS: &[&str] = &["dem", "dsm", "dtm", "elev", "elevation", "height", "heightmap"];

/// Map tiles lie in folders for their zoom and their column.
const DEEPEST_FOLDER: usize = 2;

pub fn find(paths: &[PathBuf], only: Option<&str>, guesses: &mut Guesses) -> Result<Vec<Stored>> {
    let mut found = Vec::new();
    let mut left_out = Vec::new();
    let is_alone = paths.len() == 1;
    for path in paths {
        let on_disk = |path: &Path| Stored::new(files::resolved(path), "");
        match files::extension(path).as_str() {
            _ if path.is_dir() => found.extend(likeliest(path, in_folder(path, DEEPEST_FOLDER)?, only, &mut left_out)?),
            "zip" => found.extend(likeliest(path, in_zip(path)?, only, &mut left_out)?),
            "json" => match Sidecar::pictures(path) {
                Err(_) if !is_alone => {}
                pictures => found.extend(pictures?.iter().map(|path| on_disk(path))),
            },
            "hdr" if is_alone => {
                let grids =
                    ["bil", "flt", "bip", "bsq", "dat", "img", ""].map(|extension| path.with_extension(extension));
                found.push(on_disk(grids.iter().find(|grid| grid.is_file()).unwrap_or(path)));
            }
            extension if !is_alone && COMPANIONS.contains(&extension) => {}
            _ => found.push(on_disk(path)),
        }
    }
    let mut distinct: Vec<Stored> = Vec::new();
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
            timberline_elevation::unknown_extension()
        )));
    }
    Ok(distinct)
}

fn in_zip(path: &Path) -> Result<Vec<Stored>> {
    timberline_elevation::guarded(&Stored::new(path, ""), || Stored::members_of(&files::resolved(path)))
}

fn in_folder(folder: &Path, depth: usize) -> Result<Vec<Stored>> {
    let mut found = Vec::new();
    for entry in std::fs::read_dir(folder).map_err(|cause| Error::reading(folder, cause))?.flatten() {
        let path = entry.path();
        if !path.is_dir() {
            let is_zip = files::extension(&path) == "zip";
            found.extend(if is_zip { in_zip(&path)? } else { vec![Stored::new(files::resolved(&path), "")] });
        } else if depth > 0 && files::name(&path).parse::<u32>().is_ok() {
            found.extend(in_folder(&path, depth - 1)?);
        }
    }
    Ok(found)
}

/// Those of the files in `place` that hold the heights, in the order of their names.
fn likeliest(
    place: &Path,
    mut all: Vec<Stored>,
    only: Option<&str>,
    left_out: &mut Vec<String>,
) -> Result<Vec<Stored>> {
    all.retain(|stored| EXTENSIONS.contains(&stored.extension().as_str()) && !stored.name().starts_with('.'));
    all.sort_by_cached_key(|stored| (numbers_in(&stored.unpacked_path().to_string_lossy()), stored.name()));
    if let Some(text) = only {
        all.retain(|stored| stored.name().to_lowercase().contains(&text.to_lowercase()));
    }
    let rank = |stored: &Stored| {
        let name = stored.stem().to_lowercase();
        let is_named = name.split(|letter: char| !letter.is_alphabetic()).any(|word| HEIGHT_WORDS.contains(&word));
        let kind = LIKELIEST.iter().position(|kinds| kinds.contains(&stored.extension().as_str()));
        (Sidecar::of(stored).is_none(), kind, !is_named)
    };
    let Some(best) = all.iter().take(MAX_TILES).map(rank).min() else {
        let named = only.map(|text| format!(" with \"{text}\" in its name")).unwrap_or_default();
        return Err(Error::reading(
            place,
            format!("it holds no heightmap{named}; one ends in .{}", EXTENSIONS.join(", .")),
        ));
    };
    let mut kept = Vec::new();
    for stored in all {
        if kept.len() > MAX_TILES || rank(&stored) == best { kept.push(stored) } else { left_out.push(stored.name()) }
    }
    Ok(kept)
}

/// Each run of digits.
pub fn numbers_in(name: &str) -> Vec<u64> {
    name.split(|letter: char| !letter.is_ascii_digit()).filter_map(|digits| digits.parse().ok()).collect()
}

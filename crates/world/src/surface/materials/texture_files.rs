//! Finds the maps of a texture set by their names, as ambientCG, Poly Haven, Quixel and Substance write them.

use super::settings::NormalGreen;
use std::{fs, path::Path};
use timberline_core::{Error, Result, files};
use timberline_elevation::location::FileLocation;
use timberline_models::file::textures::IMAGE_EXTENSIONS;

/// A folder or a zip with more files than this is refused, since it cannot be one texture set.
const MAX_FILES: usize = 2000;

/// What one picture of a texture set holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MapKind {
    Colour,
    Normal(NormalGreen),
    Roughness,
    /// The opposite of roughness.
    Gloss,
    Height,
    Occlusion,
    /// Occlusion in red and roughness in green. Blue has the metal, or the height if `has_height`.
    Packed {
        has_height: bool,
    },
    /// A map that the ground does not use, such as metalness or a preview.
    Unused,
}

/// The kind of map that one word of a file's name stands for.
fn kind_of_word(word: &str) -> Option<MapKind> {
    Some(match word {
        "color" | "colour" | "col" | "diff" | "diffuse" | "albedo" | "basecolor" | "basecolour" | "b" | "bc" => {
            MapKind::Colour
        }
        "normal" | "normals" | "nor" | "nrm" | "norm" | "normalmap" | "n" => MapKind::Normal(NormalGreen::Guess),
        "normalgl" | "gl" | "opengl" | "normalopengl" => MapKind::Normal(NormalGreen::Up),
        "normaldx" | "dx" | "directx" | "normaldirectx" => MapKind::Normal(NormalGreen::Down),
        "roughness" | "rough" | "r" => MapKind::Roughness,
        "gloss" | "glossiness" | "smoothness" => MapKind::Gloss,
        "height" | "displacement" | "disp" | "bump" | "h" => MapKind::Height,
        "ao" | "occlusion" | "ambientocclusion" | "occ" => MapKind::Occlusion,
        "arm" | "orm" | "occlusionroughnessmetallic" => MapKind::Packed { has_height: false },
        "ord" | "ordp" | "ard" => MapKind::Packed { has_height: true },
        "metal" | "metalness" | "metallic" | "specular" | "spec" | "cavity" | "opacity" | "alpha" | "translucency"
        | "emissive" | "emission" | "mask" | "preview" | "thumb" | "thumbnail" | "sphere" => MapKind::Unused,
        _ => return None,
    })
}

/// The kind of map that a file's stem names, and the words before that. The last such word counts, since an asset's own
/// name may hold one too, as `rough_plaster_diff` does.
pub fn recognise(stem: &str) -> Option<(MapKind, String)> {
    /// These words only start or qualify a map's name, as in `Base_Color` and `nor_gl`.
    const LEADING_WORDS: [&str; 5] = ["base", "mixed", "ambient", "nor", "normal"];
    let lower = stem.to_lowercase();
    let words: Vec<_> = lower.split(|letter: char| !letter.is_alphanumeric()).collect();
    let (at, kind) = words.iter().enumerate().rev().find_map(|(at, word)| Some((at, kind_of_word(word)?)))?;
    let name_length = words[..at].iter().rposition(|word| !LEADING_WORDS.contains(word)).map_or(0, |last| last + 1);
    Some((kind, words[..name_length].join(" ")))
}

/// The pictures of one texture set, each with what it was taken for.
#[derive(Clone, Debug, PartialEq)]
pub struct TextureFiles {
    /// Of two maps that hold the same, the better comes first.
    pub maps: Vec<(MapKind, FileLocation)>,
}

impl TextureFiles {
    /// Looks in the folder or the zip at `path`. If `path` is a picture, the set is that and the maps of the same name
    /// beside it.
    pub fn find(path: &Path) -> Result<Self> {
        let is_picture = IMAGE_EXTENSIONS.contains(&files::extension(path).as_str()) && !path.is_dir();
        let chosen = is_picture.then(|| FileLocation::new(path, ""));
        let all = match &chosen {
            Some(_) => files::open(path, u64::MAX).and_then(|_| list_folder(files::folder(path), 0))?,
            None if path.is_dir() => list_folder(path, 1)?,
            None => files::open(path, u64::MAX)
                .and_then(|_| FileLocation::zip_members(path).map_err(|cause| Error::reading(path, cause)))?,
        };
        if all.len() > MAX_FILES && !is_picture {
            return Err(Error::reading(
                path,
                format!("it holds more than {MAX_FILES} files; choose the folder of one texture"),
            ));
        }
        Self::among(all, chosen).ok_or_else(|| {
            let names = "a picture whose name has Color, Albedo, BaseColor or diff in it";
            Error::reading(path, format!("it has no colour map, which is {names}"))
        })
    }

    /// Returns `None` if there is no colour map. `chosen` is the picture that the artist pointed at, if there is one.
    pub(super) fn among(mut all: Vec<FileLocation>, chosen: Option<FileLocation>) -> Option<Self> {
        all.retain(|file| IMAGE_EXTENSIONS.contains(&file.extension().as_str()) && !file.name().starts_with('.'));
        all.sort_by_cached_key(|file| {
            // An EXR is slow to read, and is often a copy of another map.
            (Some(file) != chosen.as_ref(), file.unpacked_path().iter().count(), file.extension() == "exr", file.name())
        });
        let named: Vec<_> = all.iter().filter_map(|file| Some((recognise(&file.stem())?, file))).collect();
        let chosen_name = chosen.as_ref().and_then(|file| recognise(&file.stem())).map(|(_, name)| name);
        let colour = named.iter().find(|((kind, name), _)| {
            *kind == MapKind::Colour && (chosen.is_none() || chosen_name.as_ref() == Some(name))
        });
        let Some(((_, set_name), _)) = colour else {
            if named.iter().filter(|((_, name), _)| chosen_name.as_ref() == Some(name)).count() > 1 {
                return None;
            }
            // A photograph that is no part of a set is a colour map by itself.
            let only = chosen.or_else(|| (all.len() == 1 && named.is_empty()).then(|| all[0].clone()))?;
            return Some(Self { maps: vec![(MapKind::Colour, only)] });
        };
        let in_set = named.iter().filter(|((kind, name), _)| name == set_name && *kind != MapKind::Unused);
        let mut maps: Vec<_> = in_set.map(|((kind, _), file)| (*kind, FileLocation::clone(file))).collect();
        maps.sort_by_key(|(kind, file)| match kind {
            MapKind::Normal(NormalGreen::Guess | NormalGreen::Down) | MapKind::Gloss | MapKind::Packed { .. } => 1,
            MapKind::Height if file.stem().to_lowercase().contains("bump") => 1,
            _ => 0,
        });
        Some(Self { maps })
    }

    fn colour(&self) -> Option<&FileLocation> {
        self.maps.iter().find(|(kind, _)| *kind == MapKind::Colour).map(|(_, file)| file)
    }

    /// The path that a world stores for the set that was found at `path`. Any one map stands for the colour map, so
    /// that all of a set's maps give the same path.
    pub fn usual_path<'a>(&'a self, path: &'a Path) -> &'a Path {
        let is_map = self.maps.iter().any(|(_, file)| file.path == path);
        self.colour().filter(|_| is_map).map_or(path, |colour| &colour.path)
    }

    pub fn has_normals(&self) -> bool {
        self.maps.iter().any(|(kind, _)| matches!(kind, MapKind::Normal(_)))
    }

    /// Whether the set is surely a material, and not the maps of a whole terrain. Those seldom have a roughness.
    pub fn is_surely_a_material(&self) -> bool {
        use MapKind::*;
        let is_telling = |kind: &MapKind| {
            matches!(kind, Roughness | Gloss | Packed { .. } | Normal(NormalGreen::Up | NormalGreen::Down))
        };
        self.maps.iter().any(|(kind, _)| is_telling(kind))
    }

    /// The name of the asset, without the map's kind, its size and its format.
    pub fn name(&self) -> String {
        let colour = self.colour();
        let stem = colour.map(FileLocation::stem).unwrap_or_default();
        let words = recognise(&stem).map_or(stem, |(_, name)| name);
        let is_size = |word: &str| word.strip_suffix('k').is_some_and(|number| number.parse::<u8>().is_ok());
        let kept: Vec<_> = words.split(' ').filter(|word| !is_size(word) && !IMAGE_EXTENSIONS.contains(word)).collect();
        let name = kept.join(" ");
        let folder = colour.map(|file| files::name(files::folder(&file.unpacked_path())));
        Some(name)
            .filter(|name| !name.is_empty())
            .or(folder)
            .filter(|name| !name.is_empty())
            .unwrap_or("material".into())
    }
}

/// The files in `folder`, and in its subfolders to this `depth`. It stops soon after [`MAX_FILES`].
fn list_folder(folder: &Path, depth: usize) -> Result<Vec<FileLocation>> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder).map_err(|cause| Error::reading(folder, cause))?.flatten() {
        match entry.path() {
            _ if found.len() > MAX_FILES => break,
            path if !path.is_dir() => found.push(FileLocation::new(path, "")),
            path if depth > 0 => found.extend(list_folder(&path, depth - 1).unwrap_or_default()),
            _ => {}
        }
    }
    Ok(found)
}

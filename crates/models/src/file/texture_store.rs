//! Reads each of a model's images once, and turns one that is missing or damaged into a warning.

use super::{
    load_result::LoadResult,
    material::TextureMap,
    source_files::{SourceFiles, with_forward_slashes},
    textures::{self, FloatMeaning, IMAGE_EXTENSIONS},
    warnings::Warnings,
};
use std::{collections::HashMap, rc::Rc};
use timberline_core::bitmap::Bitmap;

pub const MISSING_FILE_WARNING: &str = "these files are missing; put them beside the model";

/// The words by which a file's name marks a colour texture, the longest first.
const COLOUR_WORDS: [&str; 9] =
    ["base_color", "basecolor", "diffuse", "albedo", "colour", "color", "diff", "col", "alb"];
/// The words that take the place of those in the name of its opacity map.
const OPACITY_WORDS: [&str; 2] = ["alpha", "opacity"];

/// The files, the images and the warnings of a model that is being loaded.
pub struct TextureStore {
    pub files: SourceFiles,
    pub warnings: Warnings,
    /// Each image that has been asked for, by its name and, if it is embedded, its index. It is `None` if it could
    /// not be read.
    images: HashMap<(String, Option<usize>), Option<Rc<Bitmap>>>,
}

impl TextureStore {
    pub fn new(files: SourceFiles) -> Self {
        Self { files, warnings: Warnings::default(), images: HashMap::new() }
    }

    /// Reads the image in the file `name`.
    pub fn read_file(&mut self, name: &str) -> Option<Rc<Bitmap>> {
        self.read(name, None, |files| files.read_referenced(name))
    }

    /// Decodes the image with this `index` inside the model's own file. `fetch` returns its bytes.
    pub fn read_embedded(
        &mut self,
        name: &str,
        index: usize,
        fetch: impl FnOnce() -> Option<LoadResult<Vec<u8>>>,
    ) -> Option<Rc<Bitmap>> {
        self.read(name, Some(index), |_| fetch())
    }

    /// Whether the file `name` was asked for and could not be read, which has its own warning.
    pub fn has_failed(&self, name: &str) -> bool {
        self.images.get(&(name.into(), None)).is_some_and(Option::is_none)
    }

    /// Decodes an image, unless it has been read before. `fetch` returns `None` for a missing file.
    fn read(
        &mut self,
        name: &str,
        index: Option<usize>,
        fetch: impl FnOnce(&mut SourceFiles) -> Option<LoadResult<Vec<u8>>>,
    ) -> Option<Rc<Bitmap>> {
        let key = (name.to_owned(), index);
        if let Some(known) = self.images.get(&key) {
            return known.clone();
        }
        let is_colour = COLOUR_WORDS.iter().any(|word| name.to_lowercase().contains(word));
        let meaning = if is_colour { FloatMeaning::Colour } else { FloatMeaning::Data };
        let image = match fetch(&mut self.files).map(|bytes| textures::decode_as(&bytes?, name, meaning)) {
            Some(Ok(image)) => Some(Rc::new(image)),
            Some(Err(cause)) => {
                self.warnings.add("these textures cannot be read", &format!("{name} ({cause})"));
                None
            }
            None => {
                self.warnings.add(MISSING_FILE_WARNING, name);
                None
            }
        };
        self.images.insert(key, image.clone());
        image
    }

    /// Reads the opacity map that is named after a colour map without transparency, if there is one.
    pub fn read_opacity_beside(&mut self, colour_map: &TextureMap) -> Option<TextureMap> {
        if colour_map.image.coverage() < 1.0 {
            return None;
        }
        let name = opacity_names(&colour_map.name).into_iter().find(|name| self.files.find(name).is_some())?;
        Some(colour_map.with_opacity_image(&name, self.read_file(&name)?))
    }
}

/// The names that the opacity map of a colour texture may have. Poly Haven's `fern_diff_1k.jpg` has
/// `fern_alpha_1k.png`, and ambientCG's `Leaf_Color.jpg` has `Leaf_Opacity.jpg`.
pub fn opacity_names(colour_name: &str) -> Vec<String> {
    let path = with_forward_slashes(colour_name);
    let (folder, file_name) = path.split_at(path.rfind('/').map_or(0, |slash| slash + 1));
    let stem = file_name.rsplit_once('.').map_or(file_name, |(stem, _)| stem);
    let lower = stem.to_ascii_lowercase();
    let is_letter = |letter: char| letter.is_alphabetic();
    let split_around = |word: &&str| {
        let mut places = lower.rmatch_indices(word).map(|(start, _)| (&stem[..start], &stem[start + word.len()..]));
        places.find(|(before, after)| !before.ends_with(is_letter) && !after.starts_with(is_letter))
    };
    let (before, after) = match COLOUR_WORDS.iter().find_map(split_around) {
        Some((before, after)) => (before.to_owned(), after),
        None => (format!("{stem}_"), ""),
    };
    let names = |word| IMAGE_EXTENSIONS.map(|extension| format!("{folder}{before}{word}{after}.{extension}"));
    let mut names: Vec<_> = OPACITY_WORDS.into_iter().flat_map(names).collect();
    // Blender joins the names of the two pictures that it packs into one, as in `fern_diff-fern_alpha`.
    for part in stem.split('-').filter(|part| OPACITY_WORDS.iter().any(|word| part.to_ascii_lowercase().contains(word)))
    {
        for size in ["", "_1k", "_2k", "_4k", "_8k"].into_iter().filter(|_| part != stem) {
            names.extend(IMAGE_EXTENSIONS.map(|extension| format!("{folder}{part}{size}.{extension}")));
        }
    }
    names
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_opacity_map_is_found_for_a_picture_that_blender_has_packed() {
        assert!(opacity_names("fern_02_diff-fern_02_alpha").contains(&"fern_02_alpha_1k.png".into()));
    }
}

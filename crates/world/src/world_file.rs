//! Reads and writes a world as RON text, and as a file.

use crate::{
    World,
    document::{self, WORLD_VERSION},
};
use std::path::Path;
use timberline_core::{Error, Result, files, settings::ron_text};

/// The last three fields of a printed stroke, when all have their default values. A file leaves them out.
const DEFAULT_STROKE_END: &str = ",before_erosion:false,species:\"\",added_material:\"\")";

impl World {
    /// Reads a world file and checks every setting in it.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::from_text_of(path, &files::read_text(path, document::MAX_BYTES)?)
    }

    /// Parses `text`, which was read from `path`, and resolves the files that it names from that file's folder.
    #[doc(hidden)]
    pub fn from_text_of(path: &Path, text: &str) -> Result<Self> {
        let mut world = Self::from_ron(text).map_err(|fault| Error::in_file(path, fault))?;
        let target = files::follow_links(path);
        world.rewrite_file_paths(|file| {
            let [beside_file, beside_link] =
                [&target, path].map(|world| files::folder(world).join(file.replace('\\', "/")));
            // A version 1 world that was saved through a link names its heightmaps from the link's folder.
            let found = if !beside_file.exists() && beside_link.exists() { beside_link } else { beside_file };
            files::to_absolute(&found).to_string_lossy().into_owned()
        });
        Ok(world)
    }

    /// Writes the world, replacing any file at `path` whole or not at all. A file that the world is made from is
    /// never replaced.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        self.sources().check(path)?;
        files::write(path, self.text_for(path)?.as_bytes(), true)
    }

    /// The text that [`World::save`] writes to `path`.
    #[doc(hidden)]
    pub fn text_for(&self, path: &Path) -> Result<String> {
        let target = files::follow_links(path);
        let mut portable = self.clone();
        portable.rewrite_file_paths(|file| files::relative_to(Path::new(file), files::folder(&target)));
        let text = portable.to_ron();
        document::check_length(&text, path)?;
        Ok(text)
    }

    /// Reads a world from text. Paths of heightmaps and models in it start at the current folder.
    pub fn from_ron(text: &str) -> Result<Self> {
        let mut world: Self = document::parse(text, WORLD_VERSION).map_err(Error::Failed)?;
        world.check_references().map_err(Error::Failed)?;
        // Each version only adds fields, whose defaults give the earlier result.
        Ok(Self { version: WORLD_VERSION, ..world })
    }

    /// The world as text, with every field spelt out.
    pub fn to_ron(&self) -> String {
        // Print one stroke per line. The pretty printer would give each dab a line, which is unreadable.
        let mut without_strokes = Self { version: WORLD_VERSION, ..self.clone() };
        let strokes = std::mem::take(&mut without_strokes.brushwork.strokes);
        let mut text = ron_text::print(&without_strokes);
        // The strokes are the last list in the text.
        if let (Some(at), false) = (text.rfind("[]"), strokes.as_slice().is_empty()) {
            let lines = strokes.as_slice().iter().map(|stroke| {
                let line = ron::to_string(stroke).unwrap_or_default();
                let short = line.strip_suffix(DEFAULT_STROKE_END).map(|start| format!("{start})"));
                format!("\n            {},", short.unwrap_or(line))
            });
            text.insert_str(at + 1, &(lines.collect::<String>() + "\n        "));
        }
        text
    }

    /// Passes the path of each file that the world names through `rewrite`. Paths are absolute in memory, and relative
    /// to the world file's folder on disk.
    pub(crate) fn rewrite_file_paths(&mut self, mut rewrite: impl FnMut(&str) -> String) {
        for file in self.terrain.images_mut().flat_map(|image| image.files_mut()) {
            *file = rewrite(file);
        }
        for image in self.mask_images_mut() {
            image.file = rewrite(&image.file);
        }
        for material in self.textured_materials_mut() {
            material.textures = rewrite(&material.textures);
        }
        for picture in self.tree_pictures_mut() {
            *picture = rewrite(picture);
        }
        for model in self.models_mut() {
            model.file = rewrite(&model.file);
        }
    }
}

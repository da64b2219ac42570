//! Copies a world and all the files that it reads into one folder, which then opens on any machine.

use crate::{World, references::unique_name, surface::materials::texture_files::TextureFiles};
use std::{
    collections::BTreeMap,
    fs,
    path::{Component, Path, PathBuf},
};
use timberline_core::{
    Error, Result,
    files::{self, StagedFiles},
};
use timberline_models::file::LoadedModel;

/// The extensions of files that describe a heightmap of the same name. A GIS world file, whose extension ends in `w`,
/// is a companion too.
const COMPANION_EXTENSIONS: [&str; 5] = ["hdr", "prj", "xml", "wld", "json"];

/// Where each file goes in the pack. Each source folder gets a folder of its own, so that file names and the references
/// between files stay as they are.
#[derive(Default)]
struct PackLayout {
    /// The name in the pack of each source folder.
    folders: BTreeMap<PathBuf, String>,
    /// The source of each file, by its path in the pack.
    copies: BTreeMap<PathBuf, PathBuf>,
}

impl PackLayout {
    /// Adds `source` as `name`, in the pack's folder for the folder that holds `beside`. Returns its path in the pack.
    fn add(&mut self, source: &Path, name: &Path, beside: &Path) -> Result<PathBuf> {
        let folder = files::follow_links(files::folder(beside));
        let wanted =
            Some(files::name(&folder).to_lowercase()).filter(|name| !name.is_empty()).unwrap_or("files".into());
        let unique = unique_name(&wanted, self.folders.values().map(String::as_str));
        let packed = Path::new(self.folders.entry(folder).or_insert(unique)).join(name);
        match self.copies.insert(packed.clone(), source.into()) {
            Some(other) if files::follow_links(&other) != files::follow_links(source) => Err(Error::Failed(format!(
                "cannot pack both {} and {}, which have one name; rename one of them",
                other.display(),
                source.display()
            ))),
            _ => Ok(packed),
        }
    }

    /// Adds a heightmap and its companion files. Returns the heightmap's path in the pack.
    fn add_heightmap(&mut self, path: &Path) -> Result<PathBuf> {
        let name = files::name(path);
        let stem = format!("{}.", name.split('.').next().unwrap_or_default());
        for other in fs::read_dir(files::folder(path)).into_iter().flatten().flatten().map(|entry| entry.path()) {
            let extension = files::extension(&other);
            let is_companion =
                COMPANION_EXTENSIONS.contains(&extension.as_str()) || (extension.ends_with('w') && extension != "raw");
            if is_companion && files::name(&other).starts_with(&stem) && other.is_file() {
                self.add(&other, files::name(&other).as_ref(), path)?;
            }
        }
        self.add(path, name.as_ref(), path)
    }

    /// Adds the maps of the texture set in the folder, the zip or the picture at `path`, and returns its path in the
    /// pack.
    fn add_texture_set(&mut self, path: &Path) -> Result<PathBuf> {
        let beside = if path.is_dir() { path.join("map") } else { path.into() };
        let mut packed = PathBuf::new();
        for (_, map) in TextureFiles::find(path)?.maps {
            packed = self.add(&map.path, files::name(&map.path).as_ref(), &beside)?;
        }
        Ok(if path.is_dir() { files::folder(&packed).into() } else { packed.with_file_name(files::name(path)) })
    }

    /// Adds a model and the files that it reads, and returns the model's path in the pack. A texture from outside the
    /// model's folder goes beside the model, which is where the loader looks next.
    fn add_model(&mut self, path: &Path) -> Result<PathBuf> {
        for (source, name) in &LoadedModel::read(path)?.files[1..] {
            let is_inside =
                Path::new(name).components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
            let name =
                if is_inside && !name.contains(':') { name } else { name.rsplit('/').next().unwrap_or_default() };
            self.add(source, name.as_ref(), path)?;
        }
        self.add(path, files::name(path).as_ref(), path)
    }
}

impl World {
    /// Copies the world, with its heightmaps, pictures, textures and models, into `folder`, which is created if it does
    /// not exist. Returns the path of the copied world file, which is named after the folder. Unless `replace` is set,
    /// no existing file is changed.
    pub fn pack(&self, folder: impl AsRef<Path>, replace: bool) -> Result<PathBuf> {
        let mut staged = StagedFiles::protecting(self.sources());
        let path = self.stage_pack(folder.as_ref(), &mut staged)?;
        staged.commit(replace).map(|_| path)
    }

    /// Writes the files of [`World::pack`] into `staged`, for the caller to commit.
    #[doc(hidden)]
    pub fn stage_pack(&self, folder: &Path, staged: &mut StagedFiles) -> Result<PathBuf> {
        let mut layout = PackLayout::default();
        let mut packed = self.clone();
        let with_forward_slashes = |path: PathBuf| path.to_string_lossy().replace('\\', "/");
        for file in packed.terrain.images_mut().flat_map(|image| image.files_mut()) {
            *file = with_forward_slashes(layout.add_heightmap(file.as_ref())?);
        }
        for image in packed.mask_images_mut() {
            image.file = with_forward_slashes(layout.add_heightmap(image.file.as_ref())?);
        }
        for material in packed.textured_materials_mut() {
            material.textures = with_forward_slashes(layout.add_texture_set(material.textures.as_ref())?);
        }
        for picture in packed.tree_pictures_mut() {
            let path = Path::new(&picture);
            *picture = with_forward_slashes(layout.add(path, files::name(path).as_ref(), path)?);
        }
        for model in packed.models_mut() {
            model.file = with_forward_slashes(layout.add_model(model.file.as_ref())?);
        }
        // Check that every source can be opened before creating anything.
        layout.copies.values().try_for_each(|source| files::open(source, u64::MAX).map(drop))?;
        let create_folder = |folder: &Path| fs::create_dir_all(folder).map_err(|cause| Error::writing(folder, cause));
        create_folder(folder)?;
        for (name, source) in &layout.copies {
            let target = folder.join(name);
            create_folder(files::folder(&target))?;
            if files::follow_links(&target) != files::follow_links(source) {
                let mut original = files::open(source, u64::MAX)?;
                staged.write(&target, |file| std::io::copy(&mut original, file))?;
            }
        }
        let path = folder.join(format!("{}.ron", files::name(&files::follow_links(folder))));
        let text = packed.to_ron();
        crate::document::check_length(&text, &path)?;
        staged.write_bytes(&path, text.as_bytes()).map(|()| path)
    }
}

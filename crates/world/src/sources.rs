//! Lists the files that a world is made from, so that nothing overwrites them.

use crate::{Landscape, World};
use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
};
use timberline_core::files::{self, SourceFiles};
use timberline_elevation::{geo::sidecars, location::FileLocation};
use timberline_models::file::visit_model_files;

/// The heightmap formats that our exports describe in a JSON of the same name.
const FORMATS_WITH_JSON: [&str; 4] = ["exr", "png", "r16", "raw"];

impl World {
    /// The files that the world's settings name, whether or not those settings are switched on.
    #[doc(hidden)]
    pub fn named_files(&self) -> BTreeSet<PathBuf> {
        let mut named = BTreeSet::new();
        self.clone().rewrite_file_paths(|file| {
            named.insert(file.into());
            String::new()
        });
        named
    }

    /// Every file that the world names or reads. This call touches no file, so the editor's main thread may make it.
    #[doc(hidden)]
    pub fn sources(&self) -> SourceFiles {
        let world = self.clone();
        SourceFiles::default().with_files(self.named_files()).with_files_read_by(move || visit_files(world))
    }
}

/// Passes each file that `world` depends on to a reading function of [`files`], which records it.
fn visit_files(mut world: World) {
    // Loading a landscape skips what is switched off, and gives up on a heightmap or a model at its first fault.
    // So their companion files are visited here, without decoding them.
    for tile in world.terrain.images_mut().flat_map(|image| image.tiles_or_file()) {
        visit_heightmap_companions(&tile.stored());
    }
    let models: BTreeSet<_> = world.models_mut().map(|model| model.file.clone()).collect();
    for model in models {
        visit_model_files(Path::new(&model));
    }
    // This covers any other file that building the landscape reads.
    Landscape::new_lenient(&world, None);
}

fn visit_heightmap_companions(heightmap: &FileLocation) {
    // The companions of a file in a zip are in that zip.
    if !heightmap.member.is_empty() {
        return;
    }
    sidecars::read_all(heightmap);
    if owns_json(&heightmap.unpacked_path()) {
        heightmap.read_sidecar("json");
    }
}

/// Whether a JSON of the same name can only describe `heightmap`. If `island.png` has `island.r16` beside it, then
/// `island.json` may have been exported with that, and repeating the export must be able to replace it.
fn owns_json(heightmap: &Path) -> bool {
    let own = files::extension(heightmap);
    let mut others = FORMATS_WITH_JSON.iter().filter(|format| **format != own);
    FORMATS_WITH_JSON.contains(&own.as_str()) && !others.any(|format| heightmap.with_extension(format).exists())
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::fs;

    const TRIANGLE: &str = "mtllib hut.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl wall\nf 1 2 3\n";

    /// Writes `contents` into a new folder, and loads `world` from there.
    fn world_with(world: &str, contents: &[(&str, &str)]) -> (World, tempfile::TempDir) {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in contents.iter().chain(&[("w.ron", world)]) {
            fs::write(folder.path().join(name), text).unwrap();
        }
        (World::load(folder.path().join("w.ron")).unwrap(), folder)
    }

    /// The names of the files in `folder` that `world` protects, in alphabetical order.
    fn protected(world: &World, folder: &Path) -> Vec<String> {
        let sources = world.sources();
        let paths: BTreeSet<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
        paths.iter().filter(|path| sources.check(path).is_err()).map(|path| files::name(path)).collect()
    }

    #[test]
    fn a_cached_model_is_protected_until_the_world_stops_naming_it() {
        let contents = [("hut.obj", TRIANGLE), ("hut.mtl", "newmtl wall\nKd 1 0 0\n")];
        let (mut world, folder) = world_with(r#"(props: [(model: (file: "hut.obj"))])"#, &contents);
        let _keeps_the_model_cached = Landscape::new(&world).unwrap();
        assert_eq!(protected(&world, folder.path()), ["hut.mtl", "hut.obj"]);
        assert!(world.save(folder.path().join("hut.mtl")).unwrap_err().to_string().contains("made from it"));

        world.props.clear();
        assert!(protected(&world, folder.path()).is_empty());
    }

    #[test]
    fn a_model_that_is_switched_off_or_broken_keeps_all_its_files() {
        let materials = "newmtl wall\nmap_Kd missing.png\nmap_Bump -bm 2 BUMPS.png\nnewmtl unused\nmap_Ns gloss.png\n";
        let gltf = r#"{"asset": {"version": "2.0"}, "extensionsRequired": ["KHR_draco_mesh_compression"],
            "buffers": [{"uri": "missing.bin", "byteLength": 4}, {"uri": "old%20well.bin", "byteLength": 4}],
            "images": [{"uri": "stone.png"}]}"#;
        let mut contents = vec![("hut.obj", TRIANGLE), ("hut.mtl", materials), ("well.gltf", gltf)];
        contents.extend(["bumps.png", "gloss.png", "old well.bin", "stone.png", "other.png"].map(|name| (name, "x")));
        let world = r#"(scatter: [(enabled: false, model: (file: "hut.obj"))], props: [(model: (file: "well.gltf"))])"#;
        let (world, folder) = world_with(world, &contents);
        assert_eq!(
            protected(&world, folder.path()),
            ["bumps.png", "gloss.png", "hut.mtl", "hut.obj", "old well.bin", "stone.png", "well.gltf"]
        );
    }

    #[test]
    fn each_tile_of_a_switched_off_heightmap_keeps_its_companions() {
        let names = ["a.bil", "a.hdr", "a.prj", "b.tfw", "b.tif", "b.tif.aux.xml", "c.json", "c.png"];
        let others = ["b.json", "d.hdr"];
        let contents: Vec<_> = names.iter().chain(&others).map(|name| (*name, "x")).collect();
        let world = r#"(terrain: (layers: [(kind: Heightmap, enabled: false,
            image: (tiles: [(file: "a.bil"), (file: "b.tif"), (file: "c.png")]))]))"#;
        let (world, folder) = world_with(world, &contents);
        assert_eq!(protected(&world, folder.path()), names);

        fs::write(folder.path().join("c.r16"), "an export, which the JSON may describe").unwrap();
        assert_eq!(world.sources().check(&folder.path().join("c.json")), Ok(()));
    }
}

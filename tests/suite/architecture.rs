//! Holds the source to the layout that docs/architecture.md describes.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::Path,
};
use syn::{UseTree, visit::Visit};

/// The top-level modules of the app and of the world crate. Each may import only from those after it in its list.
/// Between crates, the compiler enforces the order.
const LAYERS: [(&str, &[&str]); 2] = [
    (".", &["cli", "editor", "render", "streaming"]),
    ("crates/world", &["import", "blocks", "landscape", "scatter", "forest", "surface"]),
];

/// Only these modules of the app may name Bevy, egui or wgpu.
const WITH_ENGINE: [&str; 3] = ["editor", "render", "streaming"];

/// The names of the modules that lead from a crate's root to a file.
type ModulePath = Vec<String>;

/// The paths that one file names, in its imports and in its code.
#[derive(Default)]
struct Source {
    paths: Vec<Vec<String>>,
}

impl Source {
    fn add_use(&mut self, mut before: Vec<String>, tree: &UseTree) {
        match tree {
            UseTree::Path(path) => {
                before.push(path.ident.to_string());
                self.add_use(before, &path.tree);
            }
            UseTree::Group(group) => group.items.iter().for_each(|tree| self.add_use(before.clone(), tree)),
            UseTree::Name(syn::UseName { ident }) | UseTree::Rename(syn::UseRename { ident, .. }) => {
                before.push(ident.to_string());
                self.paths.push(before);
            }
            UseTree::Glob(_) => self.paths.push(before),
        }
    }
}

impl Visit<'_> for Source {
    fn visit_item(&mut self, item: &syn::Item) {
        match item {
            syn::Item::Mod(module) if module.ident == "tests" || module.ident == "internal" => return,
            syn::Item::Use(import) => self.add_use(Vec::new(), &import.tree),
            _ => {}
        }
        syn::visit::visit_item(self, item);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        if path.segments.len() > 1 {
            self.paths.push(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        }
        syn::visit::visit_path(self, path);
    }
}

/// The folder of each crate, from the repository's root.
fn crates() -> Vec<String> {
    let members = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("crates")).unwrap();
    let members = members.map(|entry| format!("crates/{}", entry.unwrap().file_name().display()));
    members.chain([".".into()]).collect()
}

/// Every file of the crate in `folder`, except its tests.
fn sources(folder: &str) -> BTreeMap<ModulePath, Source> {
    let mut sources = BTreeMap::new();
    let mut folders = vec![(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder).join("src"), ModulePath::new())];
    while let Some((folder, parent)) = folders.pop() {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let module = match path.file_stem().unwrap().to_str().unwrap() {
                name if name == "main" || name.ends_with("tests") => continue,
                "mod" | "lib" => parent.clone(),
                name => [parent.clone(), vec![name.into()]].concat(),
            };
            if path.is_dir() {
                folders.push((path, module));
            } else {
                let mut source = Source::default();
                source.visit_file(&syn::parse_file(&fs::read_to_string(path).unwrap()).unwrap());
                sources.insert(module, source);
            }
        }
    }
    sources
}

/// The file that `path` leads into when it is written in `module`. Returns `None` for a local name or another crate's.
fn resolve(path: &[String], module: &ModulePath, sources: &BTreeMap<ModulePath, Source>) -> Option<ModulePath> {
    let mut reached = module.clone();
    for word in path {
        let child = [reached.clone(), vec![word.clone()]].concat();
        match word.as_str() {
            "crate" => reached.clear(),
            "super" => _ = reached.pop(),
            "self" => {}
            _ if sources.contains_key(&child) => reached = child,
            // The name is one that the crate's root re-exports.
            _ if reached.is_empty() && !module.is_empty() => {
                let exported = sources[&reached].paths.iter().find(|path| path.last() == Some(word))?;
                return resolve(exported, &reached, sources);
            }
            _ => break,
        }
    }
    (reached != *module).then_some(reached)
}

/// For each file of the crate in `folder`, the files of that crate that it uses.
fn imports(folder: &str) -> BTreeMap<ModulePath, BTreeSet<ModulePath>> {
    let sources = sources(folder);
    let of = |module, source: &Source| source.paths.iter().filter_map(|path| resolve(path, module, &sources)).collect();
    let files = sources.iter().filter(|(module, _)| !module.is_empty());
    files.map(|(module, source)| (module.clone(), of(module, source))).collect()
}

/// The shortest cycle of imports through each file that is part of one.
fn import_cycles(folder: &str) -> Vec<String> {
    let imports = imports(folder);
    let mut import_cycles = Vec::new();
    for start in imports.keys() {
        let mut seen = BTreeSet::new();
        let mut trails = std::collections::VecDeque::from([vec![start]]);
        while let Some(trail) = trails.pop_front() {
            let next = imports.get(trail[trail.len() - 1]).into_iter().flatten();
            if next.clone().any(|module| module == start) {
                import_cycles.push(trail.iter().map(|module| module.join("/")).collect::<Vec<_>>().join(" > "));
                break;
            }
            trails.extend(next.filter(|&module| seen.insert(module)).map(|module| [&trail[..], &[module]].concat()));
        }
    }
    import_cycles
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    assert!(imports(".")[&vec!["editor".into(), "quit".into()]].len() > 5, "the imports were not found");
    let import_cycles: Vec<_> = crates().iter().flat_map(|folder| import_cycles(folder)).collect();
    assert!(import_cycles.is_empty(), "{import_cycles:#?}");
}

#[test]
fn imports_point_down() {
    let mut upward = Vec::new();
    for (folder, layers) in LAYERS {
        let layer =
            |module: &ModulePath| layers.iter().position(|name| Some(*name) == module.first().map(String::as_str));
        for (module, imported) in imports(folder) {
            let is_above =
                |other: &&ModulePath| layer(other).zip(layer(&module)).is_some_and(|(other, own)| other < own);
            upward.extend(
                imported.iter().filter(is_above).map(|other| format!("{} > {}", module.join("/"), other.join("/"))),
            );
        }
    }
    assert!(upward.is_empty(), "{upward:#?}");
}

#[test]
fn the_frame_and_the_widgets_know_no_feature() {
    let is_shared = |module: &ModulePath| module.get(1).is_some_and(|part| part == "frame" || part == "widgets");
    let is_feature = |module: &&ModulePath| module.first().is_some_and(|part| part == "editor") && !is_shared(module);
    for (module, imported) in imports(".").iter().filter(|(module, _)| module[0] == "editor" && is_shared(module)) {
        assert_eq!(imported.iter().find(is_feature), None, "{module:?}");
    }
}

#[test]
fn only_the_renderer_and_the_module_that_shares_the_windows_device_name_wgpu() {
    let names_wgpu = |source: &Source| source.paths.iter().any(|path| path[0] == "wgpu");
    let users: Vec<_> = sources(".").into_iter().filter(|(_, source)| names_wgpu(source)).collect();
    assert!(users.len() > 5, "the renderer's uses of wgpu were not found");
    for (module, _) in users {
        assert!(module[0] == "render" || module == ["editor", "scene"], "{module:?}");
    }
}

/// `imports_point_down` keeps streaming from our own renderer. This closes the way round it through Bevy's.
#[test]
fn streaming_names_no_renderer() {
    for (module, source) in sources(".").iter().filter(|(module, _)| module.starts_with(&["streaming".into()])) {
        let is_of_renderer = |word: &&String| ["render", "gpu", "Gpu"].contains(&word.as_str());
        assert_eq!(source.paths.iter().flatten().find(is_of_renderer), None, "{module:?}");
    }
}

#[test]
fn only_the_window_the_renderer_and_streaming_name_an_engine() {
    for folder in crates() {
        for (module, source) in sources(&folder) {
            let names_engine =
                source.paths.iter().any(|path| ["bevy", "bevy_egui", "wgpu"].contains(&path[0].as_str()));
            assert!(!names_engine || (folder == "." && WITH_ENGINE.contains(&module[0].as_str())), "{module:?}");
        }
    }
}

/// Only the command line and the editor import heightmaps, so the messages of that module may name flags.
#[test]
fn the_librarys_messages_name_no_flag() {
    let mut folders = vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("crates")];
    let mut lines_read = 0;
    while let Some(folder) = folders.pop() {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                folders.extend((!path.ends_with("import")).then_some(path));
                continue;
            }
            if path.ends_with("tests.rs") {
                continue;
            }
            let text = fs::read_to_string(&path).unwrap_or_default();
            for line in text.lines().filter(|line| !line.trim().starts_with("//") && !line.contains(".arg")) {
                let is_flag = |(at, _)| line[at + 2..].starts_with(|letter: char| letter.is_ascii_lowercase());
                assert!(!line.match_indices("--").any(is_flag), "{}: {line}", path.display());
                lines_read += 1;
            }
        }
    }
    assert!(lines_read > 10_000);
}

//! Holds the source to the layout that docs/architecture.md describes.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::Path,
};
use syn::{UseTree, visit::Visit};

/// Each may import only from those after it. Modules that are not named are below them all.
const LAYERS: [&str; 15] = [
    "cli",
    "editor",
    "render",
    "streaming",
    "export",
    "import",
    "blocks",
    "world",
    "scatter",
    "forest",
    "model",
    "tree",
    "terrain",
    "elevation",
    "settings",
];

/// Only these may name Bevy, egui or wgpu.
const WITH_ENGINE: [&str; 4] = ["editor", "render", "streaming", "gpu"];

/// From the crate's root.
type ModulePath = Vec<String>;

#[derive(Default)]
struct Source {
    paths: Vec<Vec<String>>,
    types: Vec<String>,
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
            syn::Item::Struct(syn::ItemStruct { ident, .. })
            | syn::Item::Enum(syn::ItemEnum { ident, .. })
            | syn::Item::Trait(syn::ItemTrait { ident, .. })
            | syn::Item::Type(syn::ItemType { ident, .. }) => self.types.push(ident.to_string()),
            // `settings!` and `choice!` each declare a type.
            syn::Item::Macro(call) if call.ident.is_none() => {
                let words: Vec<_> = call.mac.tokens.clone().into_iter().map(|token| token.to_string()).collect();
                let declarations = words.windows(2).filter(|pair| pair[0] == "struct" || pair[0] == "enum");
                self.types.extend(declarations.map(|pair| pair[1].clone()));
            }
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

/// Every file but the tests.
fn sources() -> BTreeMap<ModulePath, Source> {
    let mut sources = BTreeMap::new();
    let mut folders = vec![(Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), ModulePath::new())];
    while let Some((folder, parent)) = folders.pop() {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let module = match path.file_stem().unwrap().to_str().unwrap() {
                "tests" | "testing" | "main" => continue,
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

/// The file that `path` leads into, as it is written in `module`. None if it is another crate's or a local name.
fn resolve(path: &[String], module: &ModulePath, sources: &BTreeMap<ModulePath, Source>) -> Option<ModulePath> {
    let mut reached = module.clone();
    for word in path {
        let child = [reached.clone(), vec![word.clone()]].concat();
        match word.as_str() {
            "crate" => reached.clear(),
            "super" => _ = reached.pop(),
            "self" => {}
            _ if sources.contains_key(&child) => reached = child,
            // What the crate's root exports again.
            _ if reached.is_empty() && !module.is_empty() => {
                let exported = sources[&reached].paths.iter().find(|path| path.last() == Some(word))?;
                return resolve(exported, &reached, sources);
            }
            _ => break,
        }
    }
    (reached != *module).then_some(reached)
}

fn imports() -> BTreeMap<ModulePath, BTreeSet<ModulePath>> {
    let sources = sources();
    let of = |module, source: &Source| source.paths.iter().filter_map(|path| resolve(path, module, &sources)).collect();
    let files = sources.iter().filter(|(module, _)| !module.is_empty());
    files.map(|(module, source)| (module.clone(), of(module, source))).collect()
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let imports = imports();
    assert!(imports[&vec!["editor".into(), "quit".into()]].len() > 5, "the imports were not found");
    let mut circles = Vec::new();
    for start in imports.keys() {
        let mut seen = BTreeSet::new();
        let mut trails = std::collections::VecDeque::from([vec![start]]);
        while let Some(trail) = trails.pop_front() {
            let next = imports.get(trail[trail.len() - 1]).into_iter().flatten();
            if next.clone().any(|module| module == start) {
                circles.push(trail.iter().map(|module| module.join("/")).collect::<Vec<_>>().join(" > "));
                break;
            }
            trails.extend(next.filter(|&module| seen.insert(module)).map(|module| [&trail[..], &[module]].concat()));
        }
    }
    assert!(circles.is_empty(), "{circles:#?}");
}

#[test]
fn imports_point_down_and_the_frame_knows_no_feature() {
    let layer = |module: &ModulePath| LAYERS.iter().position(|name| *name == module[0]).unwrap_or(LAYERS.len());
    let is_shared = |module: &ModulePath| module.get(1).is_some_and(|part| part == "frame" || part == "widgets");
    let mut upward = Vec::new();
    for (module, imported) in imports() {
        for other in imported.iter().filter(|other| !other.is_empty()) {
            let reaches_feature =
                module[0] == "editor" && other[0] == "editor" && is_shared(&module) && !is_shared(other);
            if layer(other) < layer(&module) || reaches_feature {
                upward.push(format!("{} > {}", module.join("/"), other.join("/")));
            }
        }
    }
    assert!(upward.is_empty(), "{upward:#?}");
}

#[test]
fn the_core_names_no_engine() {
    for (module, source) in sources() {
        let names_engine = source.paths.iter().any(|path| ["bevy", "bevy_egui", "wgpu"].contains(&path[0].as_str()));
        assert!(!names_engine || WITH_ENGINE.contains(&module[0].as_str()), "{module:?}");
    }
}

#[test]
fn each_type_name_has_one_meaning() {
    let mut homes = BTreeMap::<_, Vec<_>>::new();
    for (module, source) in sources() {
        for name in source.types {
            homes.entry(name).or_default().push(module.join("/"));
        }
    }
    assert!(homes.contains_key("World") && homes.contains_key("Document"));
    homes.retain(|_, homes| homes.len() > 1);
    assert!(homes.is_empty(), "{homes:#?}");
}

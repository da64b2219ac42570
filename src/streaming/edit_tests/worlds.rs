//! Small worlds that between them have every feature on, each with its features under the test's camera.
//!
//! Every edit opens its world afresh, so a world holds little besides what it tests. Most grow a small model from a
//! file in place of trees, whose textures take longer to paint than the whole view takes to build.

use std::path::Path;
use tempfile::TempDir;
use timberline_core::{bitmap::Bitmap, hash::Random};
use timberline_world::World;

pub struct TestWorld {
    /// The world's file, in which the names of [`SHARED_PARTS`] stand for their text.
    pub text: &'static str,
    /// The settings whose paths start with any of these are edited in this world.
    edited: &'static [&'static str],
    /// The settings whose paths contain any of these are not, since they would change nothing here.
    except: &'static [&'static str],
}

const SHARED_PARTS: [(&str, &str); 3] = [
    ("$HILLS", "(feature_size: 220, height: 16, offset: 20, octaves: 2)"),
    ("$HUT", r#"(file: "hut.obj", scale: 0.02)"#),
    ("$WOODS", "cell_size: 30, coverage: 0.8, stand_size: 100"),
];

impl TestWorld {
    /// `files` is the folder from [`write_files`].
    pub fn load(&self, files: &Path) -> World {
        let text = SHARED_PARTS.iter().fold(self.text.to_owned(), |text, (name, part)| text.replace(name, part));
        World::from_text_of(&files.join("world.ron"), &text).unwrap()
    }

    /// Whether the setting is edited in this world. A setting that no world lists is edited in [`PLAIN`].
    pub fn tests(&self, setting: &str) -> bool {
        self.lists(setting) || (self.text == PLAIN.text && !ALL.iter().any(|world| world.lists(setting)))
    }

    fn lists(&self, setting: &str) -> bool {
        self.edited.iter().any(|start| setting.starts_with(start))
            && !self.except.iter().any(|part| setting.contains(part))
    }
}

/// Writes the model and the two heightmaps that the worlds and their edits name.
pub fn write_files() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    timberline_testing::write_hut(folder.path());
    for (name, step) in [("ramp.png", 3), ("ridges.png", 37)] {
        let image = Bitmap::from_fn(32, 32, |x, y| [(x * step + y * 4) as u8; 4]);
        std::fs::write(folder.path().join(name), image.encode_png(&[0]).unwrap()).unwrap();
    }
    folder
}

/// A seeded value for a setting that holds text: a file, or else the name of a region, a biome, a species, a mask or a
/// material.
pub fn any_text(setting: &str, files: &Path, random: &mut Random) -> String {
    let file = |name: &str| files.join(name).to_string_lossy().into_owned();
    let choices = if setting.ends_with("model.file") {
        vec![file("hut.obj"), String::new()]
    } else if setting.ends_with(".file") || setting.ends_with(".textures") {
        vec![file("ridges.png")]
    } else {
        ["Copse", "classic", "hut", "", "Steep", "Patchy", "rock"].map(String::from).to_vec()
    };
    choices[random.below(choices.len())].clone()
}

pub const ALL: [TestWorld; 11] =
    [MASKS, FILTERS, PLAIN, PLACED, IMAGES, DRAINED, BIOMES, CAVES, BLOCKS, SPECIES, SCATTERS];

pub const PLAIN: TestWorld = TestWorld {
    text: r#"(
        terrain: (
            layers: [
                (feature_size: 220, height: 16, offset: 20, mask: (by: Noise, region_size: 400, coverage: 0.8)),
                (feature_size: 90, height: 8, mask: (by: Height, above: 10, fade: 30)),
            ],
            warp: (amount: 20, size: 200),
            curve: [(from: -50, to: -40), (from: 100, to: 110)],
            erosion: (strength: 0.4, scale: 120, detail: 1, valley_depth: 20),
            terraces: (strength: 0.4, step: 8),
            regions: [(name: "Copse", discs: [(240, 240, 50)])],
        ),
        surface: (snow: (enabled: true, line: 175)),
        sea: (level: 8),
        forest: ($WOODS, min_height: 5, tree_line: 40, tree_line_fade: 20, species: [
            (name: "hut", model: $HUT, habitat: (min_height: 5, max_height: 30)),
        ]),
        scatter: [(kind: Boulder, place: Meadows, amount: 0.3, model: $HUT)],
        sky: (cloud_shadows: 0.7),
        brushwork: (strokes: [(tool: Paint, radius: 20, dabs: [(280, 280)])]),
    )"#,
    edited: &["seed", "terrain.layers", "terrain.erosion", "surface", "sea", "forest"],
    except: &[".image.", ".tree.", ".materials", "forest.mask", "habitat.mask", "mask.name"],
};

pub const PLACED: TestWorld = TestWorld {
    text: r#"(
        terrain: (
            layers: [$HILLS],
            erosion: (strength: 0.3, scale: 120, detail: 1),
            landforms: [
                (kind: Hill, x: 215, z: 215, width: 90, height: 20),
                (kind: Lake, x: 290, z: 225, width: 40, height: 5),
                (kind: Pad, x: 230, z: 290, width: 25, height: 0),
            ],
            paths: [
                (bridges: Timber, points: [(190, 265), (260, 250), (330, 270)]),
                (kind: River, height: 2, points: [(270, 330), (280, 260), (290, 225)]),
                (kind: Ridge, width: 40, height: 12, points: [(180, 310), (240, 320)]),
            ],
        ),
        forest: ($WOODS, species: [(name: "hut", model: $HUT)]),
        brushwork: (strokes: [
            (tool: Raise, radius: 25, dabs: [(250, 230), (260, 235)]),
            (tool: Flatten, radius: 20, level: 25, dabs: [(300, 290)]),
            (tool: Smooth, radius: 20, dabs: [(255, 240)]),
            (tool: Paint, radius: 15, dabs: [(210, 250)]),
            (tool: Plant, radius: 40, species: "hut", dabs: [(290, 300)]),
        ]),
    )"#,
    edited: &["seed", "terrain.landforms", "terrain.paths", "sea.enabled", "sea.level", "brushwork"],
    except: &[".image."],
};

pub const IMAGES: TestWorld = TestWorld {
    text: r#"(
        terrain: (
            layers: [(kind: Heightmap, image: (file: "ramp.png", x: 200, z: 200, width: 500, low: 15, high: 60))],
            landforms: [(kind: Stamp, x: 250, z: 250, width: 80, height: 15, image: (file: "ramp.png"))],
        ),
    )"#,
    edited: &["terrain.layers.N.image", "terrain.landforms.N.image"],
    except: &[],
};

pub const DRAINED: TestWorld = TestWorld {
    text: r#"(
        terrain: (
            layers: [(feature_size: 5000, height: 60, offset: 30, octaves: 2)],
            drainage: (enabled: true, size: 3500),
            rivers: (streams: 0.9),
            erosion: (strength: 0.3, detail: 1),
            landforms: [(kind: Hill, x: 215, z: 215, width: 900, height: 20)],
        ),
        forest: ($WOODS, species: [(name: "hut", model: $HUT)]),
        brushwork: (strokes: [(tool: Lower, radius: 200, before_erosion: true, dabs: [(300, 300)])]),
    )"#,
    edited: &[
        "seed",
        "terrain.drainage",
        "terrain.rivers",
        "terrain.erosion.s",
        "terrain.layers.N.height",
        "terrain.layers.N.offset",
        "terrain.landforms.N.height",
        "terrain.landforms.N.x",
        "sea.enabled",
        "sea.level",
        "brushwork.strokes.N.dabs",
    ],
    except: &[],
};

pub const BIOMES: TestWorld = TestWorld {
    text: r#"(
        terrain: (
            layers: [$HILLS, (feature_size: 60, height: 6, mask: (by: Region, region: "Copse"))],
            regions: [
                (name: "Copse", softness: 20, biome: "classic", discs: [(230, 240, 40)]),
                (name: "Glade", softness: 20, biome: "classic", discs: [(290, 280, 30)]),
            ],
        ),
        forest: ($WOODS, species: [(name: "hut", model: $HUT, habitat: (region: "Copse"))]),
    )"#,
    edited: &["terrain.regions", "sea.level", "forest.enabled"],
    except: &[],
};

pub const CAVES: TestWorld = TestWorld {
    text: r#"(
        terrain: (
            layers: [(feature_size: 160, height: 40, offset: 30)],
            landforms: [(kind: Arch, x: 240, z: 230, width: 10, stretch: 4, height: 20)],
            paths: [(kind: Tunnel, width: 10, points: [(215, 290), (300, 280)])],
            regions: [(name: "Copse", discs: [(240, 240, 50)])],
        ),
        masks: [(name: "Steep", rules: [(by: Slope, from: 15)])],
        caves: (enabled: true, amount: 0.8, depth: 30, mouth_slope: 10),
        forest: ($WOODS, species: [(name: "hut", model: $HUT)]),
    )"#,
    edited: &["seed", "caves", "terrain.landforms", "terrain.paths", "surface.rock", "sea.enabled", "sea.level"],
    except: &[".image.", ".name"],
};

pub const BLOCKS: TestWorld = TestWorld {
    text: r#"(
        terrain: (layers: [$HILLS], paths: [(points: [(190, 265), (330, 270)])]),
        blocks: (enabled: true, size: 4),
        surface: (snow: (enabled: true, line: 175)),
        sea: (level: 14),
        forest: ($WOODS, tree_line_fade: 10, species: [(name: "hut", model: $HUT)]),
        brushwork: (strokes: [(tool: Paint, radius: 20, dabs: [(280, 230)])]),
    )"#,
    edited: &["seed", "blocks", "caves.enabled", "terrain.paths.N.colour", "surface", "sea", "forest", "brushwork"],
    except: &[".trunk.", ".levels", ".habitat.", ".materials.N.", "forest.mask"],
};

pub const SPECIES: TestWorld = TestWorld {
    text: r#"(
        terrain: (layers: [$HILLS]),
        forest: ($WOODS, season: 1.6, species: [(tree: (
            trunk: (nodes: 4, branches: 1, ring_sides: 3),
            levels: [(count: 3, segments: 2)],
            leaves: (count: 2, density: 0.5),
        ))]),
    )"#,
    edited: &["forest.season", "forest.species.N.seed", "forest.species.N.tree"],
    except: &[],
};

pub const SCATTERS: TestWorld = TestWorld {
    text: r#"(
        terrain: (layers: [$HILLS], regions: [(name: "Copse", discs: [(240, 240, 50)])]),
        scatter: [
            (kind: Boulder, place: Anywhere, amount: 0.2),
            (kind: Flowers, place: Anywhere, amount: 0.1, size: 3),
        ],
        props: [(x: 250, z: 260, clears: true, model: $HUT)],
    )"#,
    edited: &["scatter", "props", "surface.rock.colour", "forest.season"],
    except: &[".mask"],
};

pub const MASKS: TestWorld = TestWorld {
    text: r#"(
        terrain: (
            layers: [$HILLS, (feature_size: 60, height: 6, mask: (by: Mask, name: "Steep"))],
            landforms: [(kind: Hill, x: 215, z: 215, width: 60, height: 20)],
            regions: [(name: "Copse", discs: [(240, 240, 50)])],
        ),
        sea: (level: 14),
        masks: [
            (name: "Steep", rules: [(by: Slope, from: 4, to: 20, softness: 6), (by: Region, region: "Copse", combine: Max)]),
            (name: "Patchy", rules: [
                (by: Curvature, from: -3, to: 20, softness: 8),
                (by: Water, from: 10, to: 100, softness: 30),
                (by: Image, combine: Add, image: (file: "ramp.png", x: 250, z: 250, width: 200)),
                (by: Noise, from: 0.4, softness: 0.3),
            ]),
            (name: "Unused"),
        ],
        surface: (materials: [
            (name: "hut", mask: "Patchy", ramp: [(1, 0, 0), (0, 1, 0)], ramp_mask: "Steep"),
            (name: "soil", mask: "Steep", amount: 0.8, usual_rule: false),
        ]),
        brushwork: (strokes: [(tool: Paint, radius: 20, added_material: "hut", dabs: [(280, 280)])]),
        forest: ($WOODS, species: [(name: "hut", model: $HUT, habitat: (mask: "Patchy"))]),
        scatter: [(kind: Boulder, place: Anywhere, amount: 0.2, mask: "Steep", model: $HUT)],
    )"#,
    edited: &[
        "masks",
        "surface.materials",
        "forest.mask",
        "forest.species.N.habitat.mask",
        "scatter.N.mask",
        "terrain.layers.N.mask.name",
        "terrain.landforms.N.height",
        "terrain.regions.N.discs",
        "sea.level",
        "sea.inland",
        "surface.soil",
        "brushwork.strokes.N.added_material",
    ],
    except: &[],
};

pub const FILTERS: TestWorld = TestWorld {
    text: r#"(
        terrain: (
            layers: [$HILLS],
            landforms: [(kind: Tower, x: 330, z: 200, width: 90, height: 70, before_erosion: false)],
            filters: [(kind: Rock), (kind: Talus, talus: (length: 60)), (kind: Snow, mask: "Steep", snow: (line: -90))],
        ),
        masks: [(name: "Steep", rules: [(by: Slope, from: 6, softness: 3)]), (name: "Patchy", rules: [(by: Noise)])],
        forest: (enabled: false),
    )"#,
    edited: &["terrain.filters", "terrain.landforms.N.height", "masks.N.rules.N.from", "surface.rock"],
    except: &[],
};

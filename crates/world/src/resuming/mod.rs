//! The text by which a tiled export knows the world that it was begun with.

use crate::{World, document::WORLD_VERSION};

/// Lines of fields that version 1 did not have, as they stand in a world that does not use them.
const NEWER_LINES: [&str; 14] = [
    "landforms: [],",
    "paths: [],",
    "regions: [],",
    "region: \"\",",
    "litter: 0.0,",
    "scatter: [],",
    "props: [],",
    "exposure: 0.0,",
    "warmth: 0.0,",
    "lamp: 0.5,",
    "cloud_shadows: 0.0,",
    "cloud_seed: 0,",
    "mist: 0.0,",
    "mist_height: 150.0,",
];

/// The same for a species' model.
const NO_MODEL: &str = "
                model: (
                    file: \"\",
                    scale: 1.0,
                    z_up: false,
                ),";

impl World {
    /// A text that differs if the land, its colours or anything on it does. For a world that version 1 could hold it is
    /// that version's text, so that tiles exported by any release can be resumed.
    #[doc(hidden)]
    pub fn landscape_text(&self) -> String {
        let Self { seed, terrain, caves, blocks, surface, sea, forest, scatter, props, brushwork, .. } = self.clone();
        let mut text =
            Self { seed, terrain, caves, blocks, surface, sea, forest, scatter, props, brushwork, ..Self::default() }
                .to_ron();
        let mut leave_out = |from: &str, up_to: &str| {
            if let (Some(start), Some(end)) = (text.find(from), text.find(up_to)) {
                text.replace_range(start..end, "");
            }
        };
        leave_out("\n    last_view: (", "\n    brushwork: (");
        if !self.caves.enabled && self.blocks == Default::default() {
            leave_out("\n    caves: (", "\n    surface: (");
        }
        if !self.terrain.drainage.enabled {
            leave_out("\n        drainage: (", "\n        erosion: (");
        }
        let usual = Self::default().to_ron();
        let newer_image_fields = usual.find("\n                    member: ").zip(usual.find("tiles: [],"));
        if let Some((start, last)) = newer_image_fields {
            text = text.replace(&format!("{}tiles: [],", &usual[start..last]), "");
        }
        let text = text.replace(NO_MODEL, "").replacen(&format!("version: {WORLD_VERSION}"), "version: 1", 1);
        text.split_inclusive('\n').filter(|line| !NEWER_LINES.contains(&line.trim())).collect()
    }
}

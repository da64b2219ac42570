//! Rebuilds the RON text that version 0.1.0 hashed to identify a landscape, so that its tiled exports can be resumed.
//!
//! The text is printed from a fixed list of that version's fields. A new setting needs no change here, and nothing here
//! may change.

use super::released_fields::RELEASED_FIELDS;
use crate::World;
use std::collections::HashMap;
use timberline_core::settings::{Setting, Value, ron_text};

/// A stroke is printed on one line, without these last fields if it uses neither.
const STROKES: &str = "world.brushwork.strokes";
const USUAL_STROKE_END: &str = ",before_erosion:false,species:\"\")";

/// The lines of fields that version 1 of the world format lacked, as they stand in a world that does not use them.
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

/// The lines of a species that has no model file. Version 1 of the world format lacked those too.
const NO_MODEL: &str = "
                model: (
                    file: \"\",
                    scale: 1.0,
                    z_up: false,
                ),";

/// The text for `world`, or None if it uses a newer setting. The unused settings that version 1 of the world format
/// lacked are left out, so this is also the text that the first release hashed.
pub fn landscape_text(world: &World) -> Option<String> {
    let world = World { version: 1, ..world.clone() };
    let mut text = print(world.clone());
    if ron_text::parse::<World>(&text).ok()? != world {
        return None;
    }
    let mut leave_out = |from: &str, up_to: &str| {
        if let (Some(start), Some(end)) = (text.find(from), text.find(up_to)) {
            text.replace_range(start..end, "");
        }
    };
    if !world.caves.enabled && world.blocks == Default::default() {
        leave_out("\n    caves: (", "\n    surface: (");
    }
    if !world.terrain.drainage.enabled {
        leave_out("\n        drainage: (", "\n        erosion: (");
    }
    let usual = print(World::default());
    let newer_image_fields = usual.find("\n                    member: ").zip(usual.find("tiles: [],"));
    if let Some((start, last)) = newer_image_fields {
        text = text.replace(&format!("{}tiles: [],", &usual[start..last]), "");
    }
    let text = text.replace(NO_MODEL, "");
    Some(text.split_inclusive('\n').filter(|line| !NEWER_LINES.contains(&line.trim())).collect())
}

fn print(mut world: World) -> String {
    let mut groups: HashMap<&str, Vec<&str>> = HashMap::new();
    let mut path = "";
    for word in RELEASED_FIELDS.split_whitespace() {
        match word.strip_suffix(':') {
            Some(group) => path = group,
            None => groups.entry(path).or_default().push(word),
        }
    }
    Printer { groups }.value(world.value(), "world", Some(0)) + "\n"
}

struct Printer {
    /// The released fields of each group, by its path.
    groups: HashMap<&'static str, Vec<&'static str>>,
}

impl Printer {
    /// Prints the setting at `path`. `depth` is its level of indentation, or None to print it on one line.
    fn value(&self, value: Value, path: &str, depth: Option<usize>) -> String {
        let space = if depth.is_some() { " " } else { "" };
        let tuple = |numbers: Vec<String>| format!("({})", numbers.join(&format!(",{space}")));
        let inner = depth.map(|depth| depth + 1);
        match value {
            Value::Bool(is_on) => is_on.to_string(),
            Value::U32(number) => number.to_string(),
            Value::I32(number) => number.to_string(),
            Value::F32(number) => literal(number),
            Value::F64(number) => literal(number),
            Value::Point(point) => tuple(point.iter().map(literal).collect()),
            Value::Colour(colour) => tuple(colour.0.iter().map(literal).collect()),
            Value::Text(text) => literal(text),
            Value::Choice(choice) => choice.names()[choice.chosen()].into(),
            Value::Group(group) => {
                let mut fields: HashMap<_, _> =
                    group.fields().into_iter().map(|field| (field.name, field.value)).collect();
                let entries = self.groups.get(path).into_iter().flatten().filter_map(|name| {
                    let value = self.value(fields.remove(name)?, &format!("{path}.{name}"), inner);
                    Some(format!("{name}:{space}{value}"))
                });
                format!("({})", join(entries.collect(), depth))
            }
            Value::List(list) => {
                let item = |item| if path == STROKES { self.stroke(item) } else { self.value(item, path, inner) };
                format!("[{}]", join(list.items().into_iter().map(item).collect(), depth))
            }
        }
    }

    fn stroke(&self, stroke: Value) -> String {
        let line = self.value(stroke, STROKES, None);
        line.strip_suffix(USUAL_STROKE_END).map(|start| format!("{start})")).unwrap_or(line)
    }
}

fn literal(value: &impl serde::Serialize) -> String {
    ron::to_string(value).unwrap_or_default()
}

/// What goes between a pair of brackets at `depth`: each of `entries` on a line of its own, or else all on one.
fn join(entries: Vec<String>, depth: Option<usize>) -> String {
    let Some(depth) = depth.filter(|_| !entries.is_empty()) else { return entries.join(",") };
    let indent = "    ".repeat(depth);
    let lines: String = entries.iter().map(|entry| format!("\n{indent}    {entry},")).collect();
    format!("{lines}\n{indent}")
}

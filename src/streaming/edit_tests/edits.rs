//! Walks the declarations of the settings, and makes a seeded edit of each.

use super::worlds::{self, TestWorld};
use std::path::Path;
use timberline_core::{
    hash::{self, Random},
    settings::{FRACTION, Limits, POSITION, Value},
};
use timberline_world::World;

/// Set this variable to a whole number to try other edits than the usual ones.
const SEED_VARIABLE: &str = "TIMBERLINE_EDIT_SEED";

/// The step of a setting's path that stands for any entry of a list.
const ANY_ENTRY: &str = "N";

/// How many values are tried for a setting, since the world refuses some, such as the name of a missing region.
const ATTEMPTS: usize = 200;

pub struct Edit {
    /// The setting's path, as the manual writes it.
    pub setting: String,
    pub description: String,
    /// The test world, with a default entry added to any empty list on the way to the setting.
    pub before: World,
    pub after: World,
    /// Whether the edit is made with a slider held, and so is first shown as a preview.
    pub is_dragged: bool,
}

/// The path of every setting and of every list.
pub fn setting_paths() -> Vec<String> {
    let mut paths = Vec::new();
    add_paths(Value::Group(&mut World::default()), "", &mut paths);
    paths
}

fn add_paths(value: Value, path: &str, paths: &mut Vec<String>) {
    match value {
        Value::Group(group) => {
            for field in group.fields() {
                add_paths(field.value, format!("{path}.{}", field.name).trim_start_matches('.'), paths);
            }
        }
        Value::List(list) => {
            paths.push(path.into());
            list.push_default();
            add_paths(list.items().pop().unwrap(), &format!("{path}.{ANY_ENTRY}"), paths);
        }
        _ => paths.push(path.into()),
    }
}

/// One edit for each setting that is tested in `test_world`. A list gets two: a new entry, and the removal of all.
pub fn edits_of(test_world: &TestWorld, files: &Path) -> Vec<Edit> {
    let seed = std::env::var(SEED_VARIABLE).map_or(0, |seed| seed.parse().unwrap());
    let world = test_world.load(files);
    let mut edits = Vec::new();
    for setting in setting_paths().iter().filter(|setting| test_world.tests(setting)) {
        let random = &mut Random::new(hash::purpose(hash::purpose(seed, test_world.text), setting));
        let mut attempts = (0..ATTEMPTS).map(|_| try_edits(&world, setting, files, random));
        let found = attempts.find(|found| !found.is_empty());
        edits.extend(found.unwrap_or_else(|| panic!("the world accepted no new value for {setting}")));
    }
    edits
}

/// Returns no edit if the seeded value is the present one, or if the world refuses it.
fn try_edits(world: &World, setting: &str, files: &Path, random: &mut Random) -> Vec<Edit> {
    let mut before = world.clone();
    let (path, ..) = find(&mut before, setting, random);
    let mut changed = before.clone();
    let (_, value, limits) = find(&mut changed, &path, random);
    let mut results = Vec::new();
    let text = match value {
        Value::List(list) => {
            list.push_default();
            results.push((format!("adding to {path}"), changed));
            "[]".into()
        }
        Value::Text(_) => worlds::any_text(setting, files, random),
        single => new_value(single, limits, random),
    };
    let mut after = before.clone();
    if after.set(&path, &text).is_ok() && after != before {
        results.push((format!("{path}={text}"), after));
    }
    let edit = |(description, after)| {
        let is_dragged = random.unit() < 0.5;
        Edit { setting: setting.into(), description, before: before.clone(), after, is_dragged }
    };
    results.into_iter().map(edit).collect()
}

/// Follows `path`, and takes a seeded entry wherever it says [`ANY_ENTRY`]. An empty list is first given an entry.
/// Returns the path with those entries' numbers in it, the value there, and the value's limits.
fn find<'a>(world: &'a mut World, path: &str, random: &mut Random) -> (String, Value<'a>, Limits) {
    let (mut steps, mut value, mut limits) = (Vec::new(), Value::Group(world), FRACTION);
    for step in path.split('.') {
        match value {
            Value::Group(group) => {
                let field = group.fields().into_iter().find(|field| field.name == step).unwrap();
                (value, limits) = (field.value, field.limits);
                steps.push(step.to_owned());
            }
            Value::List(list) => {
                if list.items().is_empty() {
                    list.push_default();
                }
                let mut entries = list.items();
                let index = step.parse().unwrap_or_else(|_| random.below(entries.len()));
                value = entries.swap_remove(index);
                steps.push(index.to_string());
            }
            _ => panic!("{path} leads through a single value"),
        }
    }
    (steps.join("."), value, limits)
}

/// A seeded value in place of `value`, as `--set` would take it.
fn new_value(value: Value, limits: Limits, random: &mut Random) -> String {
    match value {
        Value::Bool(on) => (!*on).to_string(),
        Value::U32(number) => nudged((*number).into(), limits, random).round().to_string(),
        Value::I32(number) => nudged((*number).into(), limits, random).round().to_string(),
        Value::F32(number) => nudged((*number).into(), limits, random).to_string(),
        Value::F64(number) => nudged(*number, limits, random).to_string(),
        Value::Point(point) => {
            point.iter().map(|&along| nudged(along, POSITION, random).to_string()).collect::<Vec<_>>().join(",")
        }
        Value::Colour(_) => format!("{},{},{}", random.unit(), random.unit(), random.unit()),
        Value::Choice(choice) => choice.names()[random.below(choice.names().len())].into(),
        Value::Text(_) | Value::Group(_) | Value::List(_) => unreachable!("these are edited elsewhere"),
    }
}

/// A number within `limits` that is far enough from `number` to show, and near enough that what it moves stays in view.
fn nudged(number: f64, limits: Limits, random: &mut Random) -> f64 {
    let longest_step = (0.15 * number.abs()).max(15.0).min(0.6 * (limits.max - limits.min));
    let step = longest_step * f64::from(random.between(0.2, 1.0) * random.signed().signum());
    // Some settings allow only a few round values.
    let moved = if step.abs() > 1.0 { (number + step).round() } else { number + step };
    moved.clamp(limits.min, limits.max)
}

//! Turns the artist's names into names that are safe in files, scripts and file names.

use timberline_world::surface::materials::{settings::BUILT_IN_NAMES, stack::MaterialStack};

/// Shortens `name` and keeps only its letters and digits, with underscores for the rest, so that no format reads any of
/// it as syntax.
pub fn safe_name(name: &str) -> String {
    name.chars().take(40).map(|letter| if letter.is_alphanumeric() { letter } else { '_' }).collect()
}

/// Adds its number in the list to each name that equals another, or differs from it only in case.
pub fn made_distinct(names: Vec<String>) -> Vec<String> {
    let is_shared = |name: &str| names.iter().filter(|other| other.to_lowercase() == name.to_lowercase()).count() > 1;
    let distinct =
        |(name, number): (&String, usize)| if is_shared(name) { format!("{name}-{number}") } else { name.clone() };
    names.iter().zip(1..).map(distinct).collect()
}

pub fn distinct_safe_names<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    made_distinct(names.map(safe_name).collect())
}

/// The name of each material in files and scripts. An added one gets a prefix, which keeps it apart from all the others
/// and from the other maps.
pub fn material_names(materials: &MaterialStack) -> Vec<String> {
    let added = distinct_safe_names(materials.names().into_iter().skip(BUILT_IN_NAMES.len()));
    BUILT_IN_NAMES.map(String::from).into_iter().chain(added.iter().map(|name| format!("material_{name}"))).collect()
}

/// The name of each splat map, which holds the weights of four materials.
pub fn splat_names(materials: &MaterialStack) -> Vec<String> {
    (0..materials.all.len().div_ceil(4)).map(|number| format!("splat{number}")).collect()
}

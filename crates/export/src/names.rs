//! Turns the artist's names into names that are safe in files, scripts and file names.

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

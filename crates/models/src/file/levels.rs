//! Recognises a model's own levels of detail (LODs) and its colliders by their names, and chooses which levels to use.

use std::collections::{BTreeMap, BTreeSet};

/// The names of colliders start with one of these in Unreal, and end with one of those in Godot.
const COLLIDER_PREFIXES: [&str; 4] = ["ucx_", "ubx_", "usp_", "ucp_"];
const COLLIDER_SUFFIXES: [&str; 2] = ["-colonly", "-convcolonly"];

/// What may stand between the rest of a name and `LOD`.
const SEPARATORS: [char; 4] = ['_', '-', '.', ' '];

/// One level of detail of one object in a file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ObjectLevel {
    /// The name that all levels of the object share.
    pub object: String,
    /// The level's number. The lowest is the finest.
    pub number: u32,
}

impl ObjectLevel {
    /// Reads a name such as `Shrub_LOD1` or `Shrub_lod2_leaves.001`. Returns `None` if it names no level.
    pub fn from_name(name: &str) -> Option<Self> {
        let name = name.to_lowercase();
        name.rmatch_indices("lod").find_map(|(start, marker)| {
            let before = &name[..start];
            let after = &name[start + marker.len()..];
            let digits = after.trim_start_matches('_').split(|letter: char| !letter.is_ascii_digit()).next()?;
            let number = digits.parse().ok().filter(|_| before.is_empty() || before.ends_with(SEPARATORS))?;
            Some(Self { object: before.trim_end_matches(SEPARATORS).into(), number })
        })
    }
}

pub fn is_collider(name: &str) -> bool {
    let name = name.to_lowercase();
    COLLIDER_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
        || COLLIDER_SUFFIXES.iter().any(|suffix| name.ends_with(suffix))
}

/// Groups the objects' levels into levels of the whole model, the finest first.
///
/// An object that has no level of some number keeps its last one there. But if a new object appears at that number, as
/// a billboard does, it is taken to replace all such objects.
pub fn whole_levels<'a>(all: impl Iterator<Item = &'a ObjectLevel>) -> Vec<BTreeSet<&'a ObjectLevel>> {
    let mut by_number: BTreeMap<u32, BTreeMap<&str, &ObjectLevel>> = BTreeMap::new();
    for level in all {
        by_number.entry(level.number).or_default().insert(&level.object, level);
    }
    let mut shown = BTreeMap::new();
    let mut levels = Vec::new();
    for objects in by_number.into_values() {
        if objects.keys().any(|object| !shown.contains_key(object)) {
            shown.clear();
        }
        shown.extend(objects);
        levels.push(shown.values().copied().collect());
    }
    levels
}

/// Chooses the model's own levels for medium and for low detail, and returns their indices. `triangles` has the count
/// of each level, the finest first. Each choice is the finest that is left within its budget, or else the coarsest.
pub fn choose_coarser(triangles: &[usize], [medium_budget, low_budget]: [usize; 2]) -> [Option<usize>; 2] {
    let choose = |candidates: std::ops::Range<usize>, budget: usize| {
        candidates.clone().find(|&level| triangles[level] <= budget).or(candidates.last())
    };
    // If there are three levels or more, the last is kept for low detail.
    let end_of_medium = if triangles.len() > 2 { triangles.len() - 1 } else { triangles.len() };
    let medium = choose(1..end_of_medium, medium_budget);
    [medium, medium.and_then(|medium| choose(medium + 1..triangles.len(), low_budget))]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_gives_a_level_only_if_lod_is_a_word_of_its_own() {
        let read = |name| ObjectLevel::from_name(name).map(|level| (level.object, level.number));
        for (name, object, number) in
            [("Shrub_LOD1", "shrub", 1), ("Oak-lod12.001", "oak", 12), ("LOD0", "", 0), ("a_LOD_2_lodge", "a", 2)]
        {
            assert_eq!(read(name), Some((object.into(), number)), "{name}");
        }
        assert_eq!(["Clod1", "Old_Lodge", "Rock_LOD"].map(read), [None, None, None]);
    }

    #[test]
    fn an_object_keeps_its_last_level_until_a_billboard_replaces_it() {
        let names = ["trunk_LOD0", "trunk_LOD1", "leaves_LOD0", "billboard_LOD2"];
        let [fine, coarse, leaves, billboard] = &names.map(|name| ObjectLevel::from_name(name).unwrap());
        assert_eq!(
            whole_levels([fine, coarse, leaves, billboard].into_iter()),
            [BTreeSet::from([fine, leaves]), [coarse, leaves].into(), [billboard].into()]
        );
    }

    #[test]
    fn the_finest_levels_within_the_budgets_are_chosen() {
        let choose = |triangles: &[usize]| choose_coarser(triangles, [100, 10]);
        assert_eq!(choose(&[900]), [None, None]);
        assert_eq!(choose(&[900, 500]), [Some(1), None]);
        assert_eq!(choose(&[900, 500, 300]), [Some(1), Some(2)]);
        assert_eq!(choose(&[900, 500, 90, 40, 9, 2]), [Some(2), Some(4)]);
    }
}

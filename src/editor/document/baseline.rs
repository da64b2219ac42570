//! Keeps the baseline's lists in the same order as the edited world's.
//!
//! The baseline holds the values that the reset buttons go back to. Each entry of a list must find its own values
//! there, even after entries have been renamed, reordered or removed.

use std::sync::Arc;
use timberline_world::World;

/// Rearranges the lists of `baseline` in the way that the edit from `before` to `after` rearranged the world's. A new
/// entry becomes its own baseline.
pub fn follow_edit(baseline: &mut Arc<World>, before: &World, after: &World) {
    let mut rearranged = World::clone(baseline);
    rearrange(&mut rearranged.terrain.layers, &before.terrain.layers, &after.terrain.layers);
    rearrange(&mut rearranged.terrain.curve, &before.terrain.curve, &after.terrain.curve);
    rearrange(&mut rearranged.terrain.landforms, &before.terrain.landforms, &after.terrain.landforms);
    rearrange(&mut rearranged.terrain.paths, &before.terrain.paths, &after.terrain.paths);
    rearrange(&mut rearranged.terrain.regions, &before.terrain.regions, &after.terrain.regions);
    rearrange(&mut rearranged.scatter, &before.scatter, &after.scatter);
    rearrange(&mut rearranged.props, &before.props, &after.props);
    rearrange(&mut rearranged.surface.bands, &before.surface.bands, &after.surface.bands);
    let origins = rearrange(&mut rearranged.forest.species, &before.forest.species, &after.forest.species);
    for ((species, edited), origin) in rearranged.forest.species.iter_mut().zip(&after.forest.species).zip(origins) {
        if let Some(origin) = origin {
            rearrange(&mut species.tree.levels, &before.forest.species[origin].tree.levels, &edited.tree.levels);
        }
    }
    if rearranged != **baseline {
        *baseline = Arc::new(rearranged);
    }
}

/// Reorders `baselines` to match `after`, and returns the [`origins`] of the entries.
fn rearrange<T: Clone + PartialEq>(baselines: &mut Vec<T>, before: &[T], after: &[T]) -> Vec<Option<usize>> {
    let origins = origins(before, after);
    let baseline_of =
        |(origin, entry): (&Option<usize>, &T)| origin.and_then(|index| baselines.get(index)).unwrap_or(entry).clone();
    *baselines = origins.iter().zip(after).map(baseline_of).collect();
    origins
}

/// For each entry of `after`, its index in `before`, or None if the entry is new.
fn origins<T: PartialEq>(before: &[T], after: &[T]) -> Vec<Option<usize>> {
    // First match the entries that are unchanged and at the same index.
    let unmoved = |index: usize| (before.get(index) == Some(&after[index])).then_some(index);
    let mut origins: Vec<_> = (0..after.len()).map(unmoved).collect();
    let mut unmatched: Vec<_> = (0..before.len()).filter(|&index| origins.get(index) != Some(&Some(index))).collect();
    // Then match the entries that are unchanged but have moved.
    for (origin, entry) in origins.iter_mut().zip(after).filter(|(origin, _)| origin.is_none()) {
        if let Some(found) = unmatched.iter().position(|&index| before[index] == *entry) {
            *origin = Some(unmatched.remove(found));
        }
    }
    // The entries that are still unmatched were edited, and are paired up in order.
    for (origin, index) in origins.iter_mut().filter(|origin| origin.is_none()).zip(unmatched) {
        *origin = Some(index);
    }
    origins
}

#[cfg(test)]
mod tests {
    use super::origins;

    #[test]
    fn entries_are_traced_through_every_kind_of_edit() {
        let traced = |after: &str| -> String {
            let digit = |origin: Option<usize>| origin.map_or("-".into(), |index| index.to_string());
            origins(b"abc", after.as_bytes()).into_iter().map(digit).collect()
        };
        assert_eq!(["aXc", "cab", "ac", "aabc", "abcX", ""].map(traced), ["012", "201", "02", "0-12", "012-", ""]);
    }
}

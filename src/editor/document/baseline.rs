//! Keeps each entry of a list beside the values that it started with, through renaming, reordering and removal.

use std::sync::Arc;
use timberline_world::World;

/// Rearranges the lists of `baseline` as the edit from `before` to `after` did. A new entry starts as it is.
pub fn follow(baseline: &mut Arc<World>, before: &World, after: &World) {
    let mut moved = World::clone(baseline);
    rearrange(&mut moved.terrain.layers, &before.terrain.layers, &after.terrain.layers);
    rearrange(&mut moved.terrain.curve, &before.terrain.curve, &after.terrain.curve);
    rearrange(&mut moved.terrain.landforms, &before.terrain.landforms, &after.terrain.landforms);
    rearrange(&mut moved.terrain.paths, &before.terrain.paths, &after.terrain.paths);
    rearrange(&mut moved.terrain.regions, &before.terrain.regions, &after.terrain.regions);
    rearrange(&mut moved.scatter, &before.scatter, &after.scatter);
    rearrange(&mut moved.props, &before.props, &after.props);
    rearrange(&mut moved.surface.bands, &before.surface.bands, &after.surface.bands);
    let origins = rearrange(&mut moved.forest.species, &before.forest.species, &after.forest.species);
    for ((species, now), origin) in moved.forest.species.iter_mut().zip(&after.forest.species).zip(origins) {
        if let Some(origin) = origin {
            rearrange(&mut species.tree.levels, &before.forest.species[origin].tree.levels, &now.tree.levels);
        }
    }
    if moved != **baseline {
        *baseline = Arc::new(moved);
    }
}

/// Returns where each entry came from.
fn rearrange<T: Clone + PartialEq>(baselines: &mut Vec<T>, before: &[T], after: &[T]) -> Vec<Option<usize>> {
    let origins = origins(before, after);
    let started_as =
        |(origin, entry): (&Option<usize>, &T)| origin.and_then(|at| baselines.get(at)).unwrap_or(entry).clone();
    *baselines = origins.iter().zip(after).map(started_as).collect();
    origins
}

/// For each entry of `after`, its place in `before`; None if it is new.
fn origins<T: PartialEq>(before: &[T], after: &[T]) -> Vec<Option<usize>> {
    let unmoved = |index: usize| (before.get(index) == Some(&after[index])).then_some(index);
    let mut origins: Vec<_> = (0..after.len()).map(unmoved).collect();
    let mut left: Vec<_> = (0..before.len()).filter(|&index| origins.get(index) != Some(&Some(index))).collect();
    for (origin, entry) in origins.iter_mut().zip(after).filter(|(origin, _)| origin.is_none()) {
        if let Some(found) = left.iter().position(|&index| before[index] == *entry) {
            *origin = Some(left.remove(found));
        }
    }
    // What matches nothing was edited.
    for (origin, index) in origins.iter_mut().filter(|origin| origin.is_none()).zip(left) {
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

//! Follows the names by which masks refer to each other.

use super::{
    channel::Channel,
    settings::{Mask, Rule, RuleKind},
};

/// The index of the first mask called `name`. The empty name stands for no mask.
pub fn position(masks: &[Mask], name: &str) -> Option<usize> {
    masks.iter().position(|mask| mask.name == name && !name.is_empty())
}

/// The names of the masks that `mask` reads directly.
fn names_read_by(mask: &Mask) -> impl Iterator<Item = &str> {
    mask.rules.iter().filter(|rule| rule.by == RuleKind::Mask).map(|rule| rule.mask.as_str())
}

/// Whether each of `masks` is among `names`, or is read by one of those at any depth.
fn reached<'a>(masks: &'a [Mask], names: impl IntoIterator<Item = &'a str>) -> Vec<bool> {
    let mut is_reached = vec![false; masks.len()];
    let mut pending: Vec<_> = names.into_iter().collect();
    while let Some(name) = pending.pop() {
        if let Some(index) = position(masks, name).filter(|&index| !is_reached[index]) {
            is_reached[index] = true;
            pending.extend(names_read_by(&masks[index]));
        }
    }
    is_reached
}

/// The masks with these `names`, and all that they read. A part of the landscape keeps these among its inputs, so that
/// editing any other mask leaves it alone.
pub fn used_by<'a>(masks: &'a [Mask], names: impl IntoIterator<Item = &'a str>) -> Vec<Mask> {
    masks.iter().zip(reached(masks, names)).filter(|(_, is_used)| *is_used).map(|(mask, _)| mask.clone()).collect()
}

/// Whether the mask called `name` is the one at `index`, or reads it at any depth.
pub fn leads_to(masks: &[Mask], name: &str, index: usize) -> bool {
    reached(masks, [name])[index]
}

/// The first mask that reads itself, directly or through others.
pub fn find_circular(masks: &[Mask]) -> Option<&Mask> {
    masks.iter().enumerate().find(|(index, mask)| reached(masks, names_read_by(mask))[*index]).map(|(_, mask)| mask)
}

pub fn all_rules(masks: &[Mask]) -> impl Iterator<Item = &Rule> {
    masks.iter().flat_map(|mask| &mask.rules)
}

/// How far from a point any of `masks` reads the land, in metres.
pub fn reach(masks: &[Mask]) -> f64 {
    /// A lattice's nodes lie a little beyond its channel's reach, and a slope is measured over a few metres.
    const SPARE_SHARE: f32 = 1.25;
    const SPARE_METRES: f32 = 4.0;
    let reaches = all_rules(masks).filter_map(Channel::of).map(|channel| channel.reach() * SPARE_SHARE + SPARE_METRES);
    reaches.fold(0.0, f32::max).into()
}

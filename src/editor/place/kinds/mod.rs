//! The kinds of things that the Place tab offers. A new kind is a file here and a line in [`KINDS`].

mod landform;
mod path;
mod prop;
mod region;
mod scatter;

use super::{
    placeable::Placeable,
    thing::{Thing, ThingKind},
};
use timberline_world::World;

/// Every kind, in the order of the panel's list.
pub const KINDS: &[ThingKind] = &[landform::KIND, path::KIND, region::KIND, scatter::KIND, prop::KIND];

/// Every placed thing in `world` with its settings, in the order of the panel's list.
pub fn all_things(world: &World) -> impl Iterator<Item = (Thing, &dyn Placeable)> {
    KINDS.iter().flat_map(|kind| kind.things(world)).filter_map(|thing| Some((thing, thing.get(world)?)))
}

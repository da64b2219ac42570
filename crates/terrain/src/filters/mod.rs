//! Filters: what reshapes the land after its valleys are carved.
//!
//! A world's own gullies and terraces act first, on the bare rock, before sediment covers it. The artist's list of
//! filters acts later, in [`stack`], so that it works on placed landforms too.

mod batch;
mod channels;
mod glacier;
pub mod gullies;
pub mod gully_carver;
mod gully_guide;
mod lattice;
mod rock;
pub mod rock_face;
pub mod settings;
mod snow;
mod soil;
pub(crate) mod stack;
mod survey;
mod talus;
mod terraces;
#[cfg(test)]
mod tests;

use crate::{pipeline::stage::StageVisitor, shape::Terraces};

/// Shows the world's own gullies and terraces to `visitor`, in the order that they act.
pub fn visit_filters(visitor: &mut impl StageVisitor) {
    visitor.visit::<gullies::Gullies>();
    visitor.visit::<Terraces>();
}

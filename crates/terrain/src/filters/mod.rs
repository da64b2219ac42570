//! Filters: the stages that reshape the bare rock, after the valleys are carved and before sediment covers them.

pub mod gullies;
pub mod gully_carver;
mod terraces;

use crate::{pipeline::stage::StageVisitor, shape::Terraces};

/// Shows each filter to `visitor`, in the order that they act. The order is the same with drainage and without it.
pub fn visit_filters(visitor: &mut impl StageVisitor) {
    visitor.visit::<gullies::Gullies>();
    visitor.visit::<Terraces>();
}

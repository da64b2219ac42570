//! The rocks, plants and props that stand on the ground, whether scattered by rule or placed one by one.

pub mod placer;
pub mod settings;
pub mod survey;
#[cfg(test)]
mod tests;

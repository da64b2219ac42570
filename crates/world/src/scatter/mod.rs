//! What stands on the ground besides trees: scattered by rule, or placed one by one.

pub mod settings;
pub mod sowing;
pub mod survey;
#[cfg(test)]
mod tests;

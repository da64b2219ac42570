//! What stands on the ground besides trees: scattered by rule, or placed one by one.

pub mod placer;
pub mod settings;
pub mod survey;
#[cfg(test)]
mod tests;

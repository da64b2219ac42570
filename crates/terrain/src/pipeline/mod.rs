//! The machinery that runs the terrain's stages. The list of stages is in `stages.rs`.
//!
//! `stage` has the trait that every stage implements. `builder` prepares the stages for a world's settings, and keeps
//! those that an edit left alone. `change` finds the ground that an edit changes.

pub mod builder;
pub mod change;
pub mod changed_area;
pub mod request;
pub mod stage;

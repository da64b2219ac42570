//! The tree generator.
//!
//! A [`Form`](form::Form) holds a species' settings. With a seed, it grows into a [`skeleton`] of branches and leaf
//! cards, from which `meshing` builds each level of detail. [`atlas`] paints the texture, and [`impostor`] renders the
//! images that replace a distant tree.

pub mod atlas;
pub(crate) mod bark;
pub(crate) mod blade;
mod branch;
pub mod crown;
mod foliage;
pub mod form;
pub mod growth;
pub mod impostor;
pub mod mesh;
mod meshing;
pub mod pictures;
mod roots;
pub mod skeleton;
#[cfg(test)]
mod tests;
mod tube;
mod twig;

//! The tree generator: a form and a seed into a skeleton, meshes, a texture atlas and impostors.

pub mod atlas;
pub mod blade;
mod branch;
pub mod crown;
mod foliage;
pub mod form;
pub mod impostor;
pub mod mesh;
pub mod skeleton;
#[cfg(test)]
mod tests;
mod twig;

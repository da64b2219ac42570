//! Draws the streamed entities into a texture, with our own wgpu pipelines. The editor's viewport and
//! `timberline render` are both this.

mod blocks;
pub mod draw;
mod forest;
mod frame;
pub mod gpu;
mod ground;
mod list;
pub mod marks;
pub mod offscreen;
mod patterns;
mod pipelines;
pub mod renderer;
mod scene;
#[cfg(test)]
mod shader_tests;
mod shadows;
pub mod studio;
pub mod target;
#[cfg(test)]
mod tests;
mod timer;
mod tuning;
mod upload;
mod water;

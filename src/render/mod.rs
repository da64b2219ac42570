//! Draws the streamed entities into a texture, with our own wgpu pipelines. Both the editor's viewport and `timberline
//! render` use it. All use of the graphics device goes through this module.

mod blocks;
pub mod draw;
mod forest;
mod frame;
mod frame_bindings;
pub mod gpu;
mod grid;
mod ground;
pub mod guides;
mod list;
mod material_style;
pub mod offscreen;
pub mod overlay_mesh;
mod passes;
pub mod patterns;
pub mod photo;
mod pipeline_cache;
mod pipelines;
pub mod renderer;
pub mod sampling;
mod scene;
#[cfg(test)]
mod shader_tests;
mod shadows;
pub mod target;
#[cfg(test)]
mod tests;
mod timer;
pub mod tree_preview;
mod tuning;
mod upload;
mod water;

//! Endless terrain and forests from a small document.
//!
//! A [`World`] holds the settings. A [`Landscape`] answers questions about it, and [`export()`] writes a region of
//! it to a file.
//!
//! ```
//! use timberline::{Landscape, World};
//!
//! let mut world = World::preset("alpine")?;
//! world.set("forest.density", "0.5")?;
//! let landscape = Landscape::new(&world)?;
//! let tree = landscape.trees_in_chunk(0, 0)[0];
//! assert!((tree.y - landscape.height_at(tree.x, tree.z)).abs() < 0.01);
//! # Ok::<(), timberline::Error>(())
//! ```
//!
//! With `default-features = false` the crate needs neither Bevy nor a graphics card.

// Parts of the core serve only the editor or the renderer.
#![cfg_attr(not(feature = "editor"), allow(dead_code, unused_imports))]
// Tests check our arithmetic against the standard library's.
#![cfg_attr(test, allow(clippy::disallowed_methods))]

mod bitmap;
mod blocks;
mod cli;
mod colour;
#[cfg(feature = "editor")]
mod desktop;
#[cfg(feature = "editor")]
#[allow(clippy::disallowed_methods, reason = "what it works out is shown, or saved as a number")]
mod editor;
mod elevation;
mod error;
mod export;
mod files;
mod forest;
#[cfg(feature = "render")]
mod gpu;
mod hash;
mod import;
mod math;
mod model;
mod portable;
mod progress;
#[cfg(feature = "render")]
#[allow(clippy::disallowed_methods, reason = "pictures differ by graphics card anyway")]
mod render;
mod scatter;
mod settings;
mod shader_constants;
mod simd;
#[cfg(feature = "render")]
#[allow(clippy::disallowed_methods, reason = "pictures differ by graphics card anyway")]
mod streaming;
mod terrain;
#[cfg(test)]
mod testing;
mod tree;
mod world;

pub use self::{
    error::{Error, Result},
    export::{
        export,
        options::{ExportOptions, Origin},
        report::Report,
        target::Target,
    },
    forest::PlacedTree,
    progress::Progress,
    tree::mesh::Detail,
    world::{World, landscape::Landscape},
};

/// For this package's own binary and benchmarks. It is no part of the library's interface, and changes freely.
#[doc(hidden)]
pub mod internal {
    pub use crate::{
        cli::run,
        export::{
            ground::{Block, Patch, Welder},
            lattice::Lattice,
            obj::ground_text,
        },
        forest::species::Species,
        terrain::{
            Terrain,
            area::{Places, axis},
            drainage::{
                flood::Floodplain,
                network::wear,
                raster::{Extent, Raster},
            },
            reduce::reduce,
        },
        tree::mesh::{Billboards, TreeMesh},
        world::scenery::View,
    };
    #[cfg(feature = "render")]
    pub use crate::{
        gpu::Gpu,
        render::{offscreen::Offscreen, renderer::Extras},
        streaming::{
            camera::Camera,
            headless::Headless,
            inputs::{Dragging, StreamSettings},
            quality::Quality,
            shown::Shown,
            tile_mesh::TileMesh,
        },
    };

    pub fn terrain(landscape: &crate::Landscape) -> &Terrain {
        &landscape.terrain
    }

    pub fn saved_view(world: &crate::World) -> &View {
        &world.view
    }

    /// Grows a tree's skeleton and its full mesh.
    pub fn grow(species: &Species, variant: usize) -> TreeMesh {
        TreeMesh::new(&species.tree, &species.variant(variant), crate::Detail::High, Billboards::Turning)
    }

    pub fn species(name: &str) -> crate::Result<Species> {
        Species::preset(name)
    }
}

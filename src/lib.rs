#![doc = include_str!("../docs/library.md")]
// Parts of streaming and of the renderer serve only the editor.
#![cfg_attr(not(feature = "editor"), allow(dead_code, unused_imports))]
// Tests check our arithmetic against the standard library's.
#![cfg_attr(test, allow(clippy::disallowed_methods))]

mod cli;
#[cfg(feature = "editor")]
mod desktop;
#[cfg(feature = "editor")]
#[allow(clippy::disallowed_methods, reason = "what it works out is shown, or saved as a number")]
mod editor;
#[cfg(feature = "render")]
#[allow(clippy::disallowed_methods, reason = "pictures differ by graphics card anyway")]
mod render;
#[cfg(feature = "render")]
#[allow(clippy::disallowed_methods, reason = "pictures differ by graphics card anyway")]
mod streaming;

pub use timberline_core::{Error, Progress, Result};
pub use timberline_export::{
    export,
    meshes::{Image, Mesh, ModelTextures, ground_mesh, model_mesh, model_textures},
    options::{ExportOptions, Origin},
    report::Report,
    target::Target,
};
pub use timberline_models::tree::{growth::GrowthForm, mesh::Detail};
pub use timberline_world::{Grid, Landscape, PlacedObject, PlacedTree, World};

/// For this package's own binary and benchmarks. It is no part of the library's interface, and changes freely.
#[doc(hidden)]
pub mod internal {
    pub use crate::cli::run;
    #[cfg(feature = "render")]
    pub use crate::{
        render::{gpu::Gpu, offscreen::Offscreen, renderer::DrawOptions},
        streaming::{
            building::Backlog,
            camera::Camera,
            headless::Headless,
            inputs::{Dragging, StreamSettings},
            quality::Quality,
            shown::ShownWorld,
            tile_mesh::TileMesh,
        },
    };
    pub use timberline_export::{
        formats::obj::ground::ground_text,
        ground::{Patch, QuadRect, Welder},
        lattice::Lattice,
    };
    pub use timberline_models::tree::mesh::{Billboards, ModelMesh};
    pub use timberline_terrain::{
        Terrain,
        area::{SamplePoints, axis},
        drainage::{
            flood::FlowRouter,
            network::route_and_erode,
            raster::{Extent, Raster},
        },
        reduce::reduce,
    };
    pub use timberline_world::{forest::species::Species, scenery::View};

    pub fn terrain(landscape: &timberline_world::Landscape) -> &Terrain {
        &landscape.terrain
    }

    pub fn saved_view(world: &timberline_world::World) -> &View {
        &world.view
    }

    /// Grows a tree's skeleton and its full mesh.
    pub fn grow(species: &Species, variant: usize) -> ModelMesh {
        ModelMesh::new(
            &species.tree,
            &species.variant(variant),
            timberline_models::tree::mesh::Detail::High,
            Billboards::CameraFacing,
        )
    }

    pub fn species(name: &str) -> timberline_core::Result<Species> {
        Species::preset(name)
    }
}

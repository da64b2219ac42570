//! The settings that show and export a world as blocks.

use timberline_core::settings::{metres, settings};

/// The allowed block sizes, in metres. Each is twice the one before, so that blocks fill a chunk exactly and coarser
/// blocks line up with finer ones.
pub const BLOCK_SIZES: [f32; 6] = [0.5, 1.0, 2.0, 4.0, 8.0, 16.0];

settings! {
    struct Blocks {
        /// Shows the world as blocks, and exports its meshes as blocks. A .schem or a .vox always holds blocks.
        enabled: bool = false;
        /// The side of a block: 0.5, 1, 2, 4, 8 or 16.
        size: f32 = 1.0 => metres(0.5, 16.0).log();
    }
}

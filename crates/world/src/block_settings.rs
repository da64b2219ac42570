//! What an artist sets on a world of blocks.

use timberline_core::settings::{metres, settings};

/// In metres. Each is twice the last, so that blocks fill a chunk, and coarser ones line up with them.
pub const BLOCK_SIZES: [f32; 6] = [0.5, 1.0, 2.0, 4.0, 8.0, 16.0];

settings! {
    struct Blocks {
        /// Shows the world as blocks, and exports its meshes so. A .schem or a .vox is of blocks either way.
        enabled: bool = false;
        /// The side of a block: 0.5, 1, 2, 4, 8 or 16.
        size: f32 = 1.0 => metres(0.5, 16.0).log();
    }
}

//! What each kind of file is called, and what it holds.

pub use crate::world::export_settings::Format;
use crate::{Error, Result, World, files};
use std::path::Path;

impl Format {
    pub const ALL: [Self; 12] = [
        Self::Obj,
        Self::Glb,
        Self::Gltf,
        Self::Usdz,
        Self::Stl,
        Self::Png,
        Self::R16,
        Self::Raw,
        Self::Exr,
        Self::Csv,
        Self::Schem,
        Self::Vox,
    ];

    pub fn extension(self) -> &'static str {
        ["obj", "glb", "gltf", "usdz", "stl", "png", "r16", "raw", "exr", "csv", "schem", "vox"][self as usize]
    }

    /// The one of `allowed` that `path` ends in.
    pub fn of(path: &Path, allowed: &[Self]) -> Result<Self> {
        let extension = files::extension(path);
        allowed.iter().copied().find(|format| format.extension() == extension).ok_or_else(|| {
            let valid: Vec<_> = allowed.iter().map(|format| format.extension()).collect();
            let fault = if extension.is_empty() {
                "has no extension".into()
            } else {
                format!("has the unknown extension .{extension}")
            };
            Error::Usage(format!("{} {fault}; use .{}", path.display(), valid.join(", .")))
        })
    }

    /// Ground with a texture, trees and water.
    pub fn holds_scene(self) -> bool {
        matches!(self, Self::Obj | Self::Glb | Self::Gltf | Self::Usdz)
    }

    pub fn is_mesh(self) -> bool {
        self.holds_scene() || self == Self::Stl
    }

    /// Whether it is of blocks, whatever the world is.
    pub fn is_voxels(self) -> bool {
        matches!(self, Self::Schem | Self::Vox)
    }

    /// Whether it is of blocks for `world`. A heightmap and a table never are.
    pub(crate) fn is_blocks_for(self, world: &World) -> bool {
        self.is_voxels() || (self.is_mesh() && world.blocks.enabled)
    }

    pub fn is_heightmap(self) -> bool {
        matches!(self, Self::Png | Self::R16 | Self::Raw | Self::Exr)
    }

    /// Whether the lowest and highest height must be known before writing starts.
    pub fn needs_range(self) -> bool {
        self.is_heightmap() || self == Self::Stl
    }
}

//! The export that the artist has set up, as the world keeps it.

use crate::World;
use std::path::Path;
use timberline_core::settings::{Limits, at_most, choice, metres, range, settings};
use timberline_core::{Error, Result, files};
use timberline_terrain::area::CHUNK_REACH;

/// Quads per chunk side. At this many, samples are 8 mm apart.
pub const MAX_RESOLUTION: u32 = 65_536;

/// The longest side of a baked texture: what every graphics card takes.
pub const MAX_TEXTURE: u32 = 8192;

/// In characters.
pub const MAX_PATH: usize = 4096;

/// A scene's detail.
pub const SCENE_DETAIL: Limits = range(0.1, 4.0).log();

const REACH: f64 = CHUNK_REACH as f64;

choice! {
    /// The kinds of file that a region can become.
    enum Format {
        Obj,
        Glb,
        Gltf,
        Usdz,
        Stl,
        Png,
        R16,
        Raw,
        Exr,
        Csv,
        Schem,
        Vox,
    }
}

choice! {
    enum Coverage {
        Auto,
        View,
        Region,
    }
}

choice! {
    enum Program {
        Blender,
        Unreal,
        Unity,
        Godot,
        Other,
    }
}

choice! {
    /// What the region keeps to.
    enum Follow {
        View,
        Camera,
        Nothing,
    }
}

choice! {
    enum ZeroPoint {
        Centre,
        Corner,
        World,
    }
}

choice! {
    enum TreeDetail {
        Auto,
        High,
        Medium,
        Low,
    }
}

settings! {
    struct ExportSettings {
        /// What is exported. Auto is the region; but the editor shows the view while no other choice here has been made.
        coverage: Coverage = Coverage::Auto;
        /// The file that the view is written to, relative to the world file.
        scene_file: String = "scene.glb".into() => at_most(MAX_PATH);
        /// Trades the view's size for detail. The mesh grows about in step with it.
        detail: f32 = 1.0 => SCENE_DETAIL;
        /// The file that the region is written to, relative to the world file.
        file: String = "terrain.obj".into() => at_most(MAX_PATH);
        /// The format, if the file's name has no extension.
        format: Format = Format::Obj;
        /// The program whose sizes and orientation the file gets.
        program: Program = Program::Other;
        /// What the region follows in the editor. Saving writes down where it then is.
        follow: Follow = Follow::View;
        /// The region's north-west chunk, west to east.
        chunk_x: i32 = 0 => range(-REACH, REACH - 1.0);
        /// The region's north-west chunk, north to south.
        chunk_z: i32 = 0 => range(-REACH, REACH - 1.0);
        /// The region's size in chunks of 512 m, eastward.
        chunks_wide: u32 = 1 => range(1.0, 2.0 * REACH);
        /// The region's size in chunks of 512 m, southward.
        chunks_deep: u32 = 1 => range(1.0, 2.0 * REACH);
        /// Quads per chunk side. 512 is one per metre.
        resolution: u32 = 512 => range(1.0, MAX_RESOLUTION as f64).log();
        /// Whether the trees are exported.
        with_trees: bool = true;
        /// Whether the rocks, the forest floor and the placed props are exported.
        with_props: bool = true;
        /// Adds the sea, lakes and rivers to a mesh. Beside a heightmap, writes the water's level and a table of the rivers.
        water: bool = false;
        /// Adds what the program needs: material textures and their weights, models, placements and an import script.
        kit: bool = true;
        /// Uses fewer triangles where the ground is even.
        reduce: bool = false;
        /// No sample is further than this from the reduced mesh.
        max_error: f32 = 0.25 => metres(0.005, 50.0).log();
        /// Also writes colour, normal, slope, moisture, material and forest images.
        maps: bool = false;
        /// The longer side of an STL solid.
        print_size: f32 = 100.0 => range(10.0, 2000.0).unit("mm").log();
        /// Where x = 0, z = 0 lies. With World, separate exports line up.
        origin: ZeroPoint = ZeroPoint::Centre;
        /// Auto is high; in OBJ, the highest that keeps a chunk under 150 MB.
        tree_detail: TreeDetail = TreeDetail::Auto;
        /// Places trees with EXT_mesh_gpu_instancing. Smaller, but not every program reads it.
        instancing: bool = false;
        /// Sets the size of the ground's texture. Otherwise it has twice the resolution.
        set_texture: bool = false;
        /// Texels per chunk side.
        texture_size: u32 = 2048 => range(1.0, MAX_TEXTURE as f64).log();
        /// Sets the heights that black and white stand for. Otherwise they are the region's own.
        set_range: bool = false;
        /// The height of black.
        low: f32 = 0.0 => metres(-30_000.0, 30_000.0).log();
        /// The height of white.
        high: f32 = 2000.0 => metres(-30_000.0, 30_000.0).log();
        /// One file per chunk, and a manifest.
        tiled: bool = false;
        /// Skips the tiles that are finished.
        resume: bool = false;
    }
}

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
    pub fn is_blocks_for(self, world: &World) -> bool {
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

//! The settings of the Export tab, which are saved with the world, and the list of file formats.

use std::path::{Path, PathBuf};
use timberline_core::settings::{Limits, at_most, choice, metres, range, settings};
use timberline_core::{Error, Result, files};
use timberline_terrain::area::{Area, CHUNK_REACH, ChunkCoord};

/// The most quads per chunk side. At this resolution, samples are 8 mm apart.
pub const MAX_RESOLUTION: u32 = 65_536;

/// The longest side of a baked texture, in texels. Every graphics card accepts this size.
pub const MAX_TEXTURE: u32 = 8192;

/// The longest file name that can be saved, in characters.
pub const MAX_PATH: usize = 4096;

/// The range of a view's detail.
pub const SCENE_DETAIL: Limits = range(0.1, 4.0).log();

const REACH: f64 = CHUNK_REACH as f64;

/// Declares [`Format`] from one list of variants and their file extensions.
macro_rules! formats {
    ($($variant:ident = $extension:literal,)*) => {
        choice! {
            /// The file formats that can be exported. The export crate has a `Writer` for each.
            enum Format {
                $($variant,)*
            }
        }

        impl Format {
            pub const ALL: [Self; [$($extension),*].len()] = [$(Self::$variant),*];

            /// The file extension, in lower case and without a dot.
            pub fn extension(self) -> &'static str {
                match self {
                    $(Self::$variant => $extension,)*
                }
            }
        }
    };
}

formats! {
    Obj = "obj",
    Glb = "glb",
    Gltf = "gltf",
    Usdz = "usdz",
    Stl = "stl",
    Png = "png",
    R16 = "r16",
    Raw = "raw",
    Exr = "exr",
    Csv = "csv",
    Schem = "schem",
    Vox = "vox",
}

choice! {
    /// Whether the view or a region is exported.
    enum Coverage {
        Auto,
        View,
        Region,
    }
}

choice! {
    /// The program that a region is exported for.
    enum Program {
        Blender,
        Unreal,
        Unity,
        Godot,
        Other,
    }
}

choice! {
    /// What the region follows as the camera moves: the point looked at, the camera's position, or nothing.
    enum Follow {
        View,
        Camera,
        Nothing,
    }
}

choice! {
    /// Where x = 0, z = 0 lies in the exported files.
    enum ZeroPoint {
        Centre,
        Corner,
        World,
    }
}

choice! {
    /// The level of detail of a region's trees, rocks and plants.
    enum TreeDetail {
        Auto,
        High,
        Medium,
        Low,
    }
}

settings! {
    struct ExportSettings {
        /// Whether the view or the region is exported. Auto is the region, but the editor shows the view until an
        /// export setting is changed.
        coverage: Coverage = Coverage::Auto;
        /// The file that the view is written to, relative to the world file.
        scene_file: String = "scene.glb".into() => at_most(MAX_PATH);
        /// Trades the view's size for detail. The mesh grows about in step with it.
        detail: f32 = 1.0 => SCENE_DETAIL;
        /// The name of the shot that animates the view's camera. If it is empty, the camera stands still.
        shot: String = String::new() => timberline_core::settings::NAME;
        /// Adds a scene for Godot, with the sun and the sky, in place of the kit for Blender.
        scene_for_godot: bool = false;
        /// Merges all copies of each model in the view into one object, for programs that limit objects.
        scene_join: bool = false;
        /// The file that the region is written to, relative to the world file.
        file: String = "terrain.obj".into() => at_most(MAX_PATH);
        /// The format, if the file's name has no extension.
        format: Format = Format::Obj;
        /// The program that the file is for. It decides the file's size and orientation.
        program: Program = Program::Other;
        /// What the region follows in the editor. Saving the world records where the region is at that moment.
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
        /// Merges all copies of each model into one object, for programs that limit objects.
        join: bool = false;
        /// Adds the sea, lakes and rivers to a mesh. Beside a heightmap, writes the water's level and a table of the
        /// rivers.
        water: bool = false;
        /// Adds what the program needs: material textures and their weights, models, placements and an import script.
        kit: bool = true;
        /// Adds to a kit for Godot a level that needs no add-on, and a player who walks in it.
        level: bool = true;
        /// Uses fewer triangles where the ground is even.
        reduce: bool = false;
        /// The furthest that the reduced mesh may be from the full one.
        max_error: f32 = 0.25 => metres(0.005, 50.0).log();
        /// Also writes colour, normal, slope, moisture, material and forest images.
        maps: bool = false;
        /// The longer side of an STL solid.
        print_size: f32 = 100.0 => range(10.0, 2000.0).unit("mm").log();
        /// Where x = 0, z = 0 lies. With World, separate exports line up.
        origin: ZeroPoint = ZeroPoint::Centre;
        /// The trees' level of detail. Auto is high; in OBJ or joined, it is the highest that keeps a chunk under 150 MB.
        tree_detail: TreeDetail = TreeDetail::Auto;
        /// Places trees with EXT_mesh_gpu_instancing. Smaller, but not every program reads it.
        instancing: bool = false;
        /// Sets the size of the ground's texture. Otherwise it has twice the resolution.
        set_texture: bool = false;
        /// The size of the ground's texture, in texels per chunk side.
        texture_size: u32 = 2048 => range(1.0, MAX_TEXTURE as f64).log();
        /// Sets the heights that black and white stand for. Otherwise they are the region's own.
        set_range: bool = false;
        /// The height of black.
        low: f32 = 0.0 => metres(-30_000.0, 30_000.0).log();
        /// The height of white.
        high: f32 = 2000.0 => metres(-30_000.0, 30_000.0).log();
        /// Writes one file per chunk, and a manifest that lists them.
        tiled: bool = false;
        /// Skips the tiles that are finished.
        resume: bool = false;
    }
}

impl Format {
    /// The format of a view whose file name has no extension.
    pub const VIEW_DEFAULT: Self = Self::Glb;

    /// The format among `allowed` that the extension of `path` names.
    pub fn of(path: &Path, allowed: &[Self]) -> Result<Self> {
        let extension = files::extension(path);
        allowed.iter().copied().find(|format| format.extension() == extension).ok_or_else(|| {
            let valid: Vec<_> = allowed.iter().map(|format| format.extension()).collect();
            let problem = if extension.is_empty() {
                "has no extension".into()
            } else {
                format!("has the unknown extension .{extension}")
            };
            Error::Usage(format!("{} {problem}; use .{}", path.display(), valid.join(", .")))
        })
    }
}

impl ExportSettings {
    /// The region's format: the one that its file name ends in, or else the chosen one.
    pub fn named_format(&self) -> Format {
        Format::of(&files::parse_typed_path(&self.file), &Format::ALL).unwrap_or(self.format)
    }

    /// The view's format: the one that its file name ends in, or else the default.
    pub fn scene_format(&self) -> Format {
        Format::of(&files::parse_typed_path(&self.scene_file), &Format::ALL).unwrap_or(Format::VIEW_DEFAULT)
    }

    /// The file that the region is written to. A relative name starts at `folder`.
    pub fn path(&self, folder: &Path) -> PathBuf {
        resolve_name(&self.file, self.format, folder)
    }

    /// The file that the view is written to. A relative name starts at `folder`.
    pub fn scene_path(&self, folder: &Path) -> PathBuf {
        resolve_name(&self.scene_file, Format::VIEW_DEFAULT, folder)
    }

    /// The ground that the region covers.
    pub fn area(&self) -> Area {
        region_area((self.chunk_x, self.chunk_z), (self.chunks_wide, self.chunks_deep))
    }

    /// Whether the Export tab shows the view, and not the region.
    pub fn shows_view(&self) -> bool {
        self.coverage == Coverage::View || *self == Self::default()
    }

    /// Applies `edit` to the view's settings. If that changes anything, the Export tab stays on the view.
    pub fn edit_view(&mut self, edit: impl FnOnce(&mut Self)) {
        let before = self.clone();
        edit(self);
        if *self != before {
            self.coverage = Coverage::View;
            // A region that was never set up is an OBJ, which the panel joins.
            self.join |= before == Self::default();
        }
    }
}

/// The ground under `wide` by `deep` chunks, of which `x`, `z` is the north-west one.
pub fn region_area((x, z): (i32, i32), (wide, deep): (u32, u32)) -> Area {
    let corner = ChunkCoord { x, z }.area();
    Area { min: corner.min, max: corner.min + corner.size() * glam::DVec2::new(wide.into(), deep.into()) }
}

/// The path of the file that the artist typed as `name`. A name without an extension gets that of `format`.
fn resolve_name(name: &str, format: Format, folder: &Path) -> PathBuf {
    let mut path = files::parse_typed_path(name);
    if path.as_os_str().is_empty() {
        return path;
    }
    if path.extension().is_none() && !name.trim_end().ends_with(std::path::is_separator) {
        path.set_extension(format.extension());
    }
    folder.join(path)
}

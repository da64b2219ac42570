//! The formats, sizes and axes that each program wants. `docs/engines.md` gives the sources.

use crate::{lattice::Lattice, terrain3d};
use glam::DVec3;
use timberline_core::{Error, Result};
use timberline_world::export_settings::Format;

/// The format that Blender's extension reads. It takes one file, and no tiles.
pub const BLENDER_KIT_FORMAT: Format = Format::Glb;

/// The heightmaps that Terrain3D reads.
const TERRAIN3D_FORMATS: [Format; 2] = [Format::Exr, Format::R16];

/// Centimetres per metre. Unreal's unit is the centimetre.
pub const CENTIMETRES: f64 = 100.0;

/// A program to export for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Target {
    /// A GLB with ground and trees.
    Blender,
    /// A 16-bit PNG of a size that Landscape takes.
    Unreal,
    /// A RAW of 2^n + 1 samples a side, south row first.
    Unity,
    /// A level to play, and an EXR for Terrain3D. Or a GLB with colliders.
    Godot,
}

impl Target {
    /// Whether a view can be exported for this program, besides a region.
    pub(crate) fn takes_scenes(self) -> bool {
        matches!(self, Self::Blender | Self::Godot)
    }

    /// The formats that the program reads, the best first.
    #[doc(hidden)]
    pub fn formats(self) -> &'static [Format] {
        match self {
            Self::Blender => &[Format::Glb, Format::Gltf, Format::Obj, Format::Usdz],
            Self::Unreal => &[Format::Png, Format::R16],
            Self::Unity => &[Format::Raw, Format::R16],
            Self::Godot => &[Format::Exr, Format::R16, Format::Glb, Format::Gltf],
        }
    }

    /// Whether an export to `format` gets a kit for this program.
    #[doc(hidden)]
    pub fn has_kit(self, format: Format, tiled: bool) -> bool {
        match self {
            Self::Blender => format == BLENDER_KIT_FORMAT && !tiled,
            Self::Godot => TERRAIN3D_FORMATS.contains(&format),
            _ => self.formats().contains(&format),
        }
    }

    /// The lattice nearest to `wanted` that the program accepts. `wanted` is that of the single file or, if `tiled`, of
    /// one tile.
    pub(super) fn fit(self, wanted: Lattice, tiled: bool) -> Result<Lattice> {
        match self {
            Self::Blender => Ok(wanted),
            // Unreal lays tiles edge to edge, so each leaves its last row and column to its neighbours.
            Self::Unreal => Ok(Lattice { closed: !tiled, ..fit_unreal(wanted)? }),
            Self::Unity if tiled => Ok(Lattice { quads: [fit_unity(wanted)? - 1; 2], ..wanted }),
            Self::Unity => Ok(Lattice { quads: [fit_unity(wanted)?; 2], ..wanted }),
            Self::Godot => terrain3d::fit(wanted),
        }
    }

    /// Converts a point of the export's frame to this program's axes and units.
    pub(super) fn position(self, DVec3 { x, y, z }: DVec3) -> DVec3 {
        match self {
            Self::Blender => DVec3::new(x, -z, y),
            Self::Unreal => DVec3::new(x, z, y) * CENTIMETRES,
            Self::Unity => DVec3::new(x, y, -z),
            Self::Godot => DVec3::new(x, y, z),
        }
    }

    /// Converts a rotation in degrees, anticlockwise from above, to this program's yaw.
    pub(super) fn yaw(self, rotation: f32) -> f32 {
        if matches!(self, Self::Unreal | Self::Unity) { (360.0 - rotation) % 360.0 } else { rotation }
    }
}

/// The format of the meshes that go beside a heightmap for `target`. Unity reads no glTF by itself.
pub fn companion_mesh_format(target: Option<Target>) -> Format {
    if target == Some(Target::Unity) { Format::Obj } else { Format::Glb }
}

/// The sides of the square landscapes that Epic recommends, in quads.
const UNREAL_SQUARES: [u64; 7] = [126, 252, 504, 1008, 2016, 4032, 8128];
/// The quads along the side of a landscape component of one or two sections. The small sizes cost many draw calls, and
/// are used only at very low resolutions.
const UNREAL_COMPONENTS: [u64; 6] = [63, 126, 127, 254, 255, 510];
const UNREAL_SMALL_COMPONENTS: [u64; 3] = [7, 15, 31];
/// The most components along one axis: in any version of Unreal, and in Unreal 5 with its usual settings.
const MAX_COMPONENTS: [u64; 2] = [32, 256];

/// The lattice nearest to `wanted` that has square quads and a whole number of components along each axis.
fn fit_unreal(wanted: Lattice) -> Result<Lattice> {
    let longest = wanted.quads[0].max(wanted.quads[1]);
    let square = UNREAL_SQUARES.into_iter().find(|side| side.abs_diff(longest.max(UNREAL_SQUARES[0])) <= side / 8);
    if let Some(side) = square.filter(|_| wanted.chunks[0] == wanted.chunks[1]) {
        return Ok(Lattice { quads: [side; 2], ..wanted });
    }
    // The region is a whole number of squares each way, and each square gets a whole number of components.
    let shortest = wanted.chunks[0].min(wanted.chunks[1]);
    let chunks = (1..=shortest).rev().find(|side| wanted.chunks.iter().all(|count| count % side == 0)).unwrap_or(1);
    let squares = wanted.chunks.map(|count| u64::from(count / chunks));
    let per_square = wanted.quads[0] / squares[0];
    let fitted = |component: u64| ((per_square + component / 2) / component).max(1) * component;
    let small = UNREAL_SMALL_COMPONENTS.into_iter().filter(|_| per_square < UNREAL_COMPONENTS[0]);
    let within = |most: u64| {
        let fits = |component: &u64| squares[0].max(squares[1]) * fitted(*component) / component <= most;
        let sizes = UNREAL_COMPONENTS.into_iter().chain(small.clone()).filter(fits).map(fitted);
        sizes
            .filter(|size| *size <= 2 * per_square.max(UNREAL_SMALL_COMPONENTS[0]))
            .min_by_key(|size| size.abs_diff(per_square))
    };
    let side = MAX_COMPONENTS.into_iter().find_map(within).ok_or_else(|| {
        Error::Usage(format!(
            "Unreal takes at most {} components a side, and this needs more: choose a smaller region or a lower \
             resolution, or add `options.tiled`",
            MAX_COMPONENTS[1]
        ))
    })?;
    Ok(Lattice { quads: squares.map(|count| count * side), ..wanted })
}

/// The quads along a side for Unity: the power of two that is nearest to `wanted`.
fn fit_unity(wanted: Lattice) -> Result<u64> {
    const SIDES: [u64; 8] = [32, 64, 128, 256, 512, 1024, 2048, 4096];
    const LARGEST: u64 = SIDES[SIDES.len() - 1];
    let quads = wanted.quads[0];
    if wanted.chunks[0] != wanted.chunks[1] {
        return Err(Error::Usage(
            "Unity wants a square heightmap: choose a square region, or add `options.tiled`".into(),
        ));
    }
    if quads > LARGEST + LARGEST / 8 {
        return Err(Error::Usage(format!(
            "Unity takes at most {} samples a side, and this has {}: lower the resolution, or add `options.tiled`",
            LARGEST + 1,
            quads + 1
        )));
    }
    Ok(SIDES.into_iter().min_by_key(|side| side.abs_diff(quads)).unwrap_or(LARGEST))
}

//! The tiling textures of bridges: weathered planks, and coursed stone.

use crate::{geometry::normal_map, tree::atlas::Atlas};
use glam::Vec3;
use timberline_core::{
    bitmap::Bitmap,
    colour::pack_rgba8,
    grain::tiling_fbm,
    hash,
    math::{lerp, smoothstep},
};

/// The textures repeat after this many metres.
pub const REPEAT: f32 = 4.0;
/// Their width and height, in texels.
const SIDE: usize = 512;

/// Planks and stones are both laid in rows of pieces, with joints between them.
struct Bond {
    rows: u32,
    pieces_per_row: u32,
    /// The width of a joint, in metres.
    joint: f32,
    /// The sRGB colours of the darkest piece, of the palest, and of a joint.
    colours: [Vec3; 3],
    /// The number of cells of the surface's noise, along a row and across it.
    grain: [u32; 2],
}

pub fn timber() -> Atlas {
    let colours = [Vec3::new(0.40, 0.32, 0.24), Vec3::new(0.56, 0.48, 0.38), Vec3::new(0.14, 0.11, 0.08)];
    paint(&Bond { rows: 16, pieces_per_row: 1, joint: 0.02, colours, grain: [4, 128] })
}

pub fn stone() -> Atlas {
    let colours = [Vec3::new(0.47, 0.45, 0.41), Vec3::new(0.65, 0.62, 0.55), Vec3::new(0.36, 0.35, 0.31)];
    paint(&Bond { rows: 12, pieces_per_row: 6, joint: 0.04, colours, grain: [32, 32] })
}

fn paint(bond: &Bond) -> Atlas {
    let random = |seed: u32, x: u32, y: u32| hash::unit(hash::mix(hash::cell(seed, x, y)));
    let texel_and_height = |index: usize| {
        let [u, v] = [index % SIDE, index / SIDE].map(|at| (at as f32 + 0.5) / SIDE as f32);
        let down = v * bond.rows as f32;
        // Each row is shifted, so that its joints do not line up with those of its neighbours.
        let along = (u + random(1, 0, down as u32)).fract() * bond.pieces_per_row as f32;
        let to_edge = |position: f32, count: u32| (0.5 - (position.fract() - 0.5).abs()) * REPEAT / count as f32;
        let to_joint = to_edge(down, bond.rows).min(to_edge(along, bond.pieces_per_row));
        let inside = smoothstep(0.0, bond.joint, to_joint);
        let grain = tiling_fbm(2, u, v, bond.grain, 3, 0.6);
        let stain = tiling_fbm(3, u, v, [3, 3], 3, 0.5);
        let [dark, pale, joint] = bond.colours;
        let piece = dark.lerp(pale, random(4, along as u32, down as u32)) * (1.0 + 0.16 * grain + 0.1 * stain);
        (pack_rgba8(joint.lerp(piece, inside), 1.0), lerp(0.0, 2.0 + grain, inside))
    };
    let (texels, heights): (Vec<_>, Vec<_>) = (0..SIDE * SIDE).map(texel_and_height).unzip();
    Atlas::matte(Bitmap { width: SIDE, height: SIDE, texels }, normal_map(SIDE, &heights))
}

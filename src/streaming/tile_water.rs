//! Finds the rivers and lakes of one tile. The ground's shader paints wide water, from a map of its depth.

use super::tile_lines::MAPPED_FROM;
use half::slice::{HalfBitsSliceExt, HalfFloatSliceExt};
use timberline_core::math::{fast_max, fast_min, saturate};
use timberline_terrain::{drainage::runoff::Runoff, heightfield::Heightfield};

/// The number of quads along the side of a patch. A patch is the smallest part of a tile that is drawn with or without
/// the water's shader.
pub const PATCH_QUADS: usize = 4;

/// A patch that has water on it.
#[derive(Clone, Copy, PartialEq)]
pub struct WetPatch {
    /// The column and row of its first quad.
    pub corner: [u8; 2],
    /// The height of its highest water.
    pub level: f32,
    /// The share of the patch that is water calm enough to reflect the land.
    pub calm: f32,
}

/// Where a tile has rivers, lakes or sea.
#[derive(PartialEq)]
pub struct TileWater {
    pub patches: Vec<WetPatch>,
}

impl TileWater {
    /// Also returns the texels of the tile's water map.
    pub fn build(field: &Heightfield, quads: usize, sea_level: f32) -> (Self, Vec<[u16; 4]>) {
        let texel = field.spacing;
        let depths: Vec<_> = field.runoff.iter().map(|runoff| mapped_depth(runoff, texel)).collect();
        let encoded = |(runoff, &depth): (&Runoff, &f32)| {
            let current = runoff.current * (1.0 + runoff.foam);
            // A gravel bed that is narrower than a texel fades out, or it would show as a row of dots.
            let stones =
                runoff.stones * if runoff.flow > 0.9 { saturate(2.0 * runoff.half_width / texel) } else { 1.0 };
            [depth, current.x, current.y, stones]
        };
        let values: Vec<_> = field.runoff.iter().zip(&depths).map(encoded).collect();
        let mut texels = vec![[0; 4]; values.len()];
        texels.as_flattened_mut().reinterpret_cast_mut::<half::f16>().convert_from_f32_slice(values.as_flattened());
        (Self { patches: wet_patches(field, &depths, quads, sea_level) }, texels)
    }
}

/// The depth for the water map. A stream that is too narrow for the map counts as dry land, and is drawn as a line.
fn mapped_depth(runoff: &Runoff, texel: f32) -> f32 {
    let is_narrow = runoff.half_width < MAPPED_FROM * texel;
    if is_narrow { fast_min(runoff.depth, -0.4) } else { runoff.depth }
}

fn wet_patches(field: &Heightfield, depths: &[f32], quads: usize, sea_level: f32) -> Vec<WetPatch> {
    let side = field.xs.len();
    let per_quad = (side - 1) / quads;
    let samples = PATCH_QUADS * per_quad + 1;
    let patch = |column: usize, row: usize| {
        let mut found = WetPatch { corner: [column as u8, row as u8], level: f32::MIN, calm: 0.0 };
        for first in (0..samples).map(|down| (row * per_quad + down) * side + column * per_quad) {
            for (index, &depth) in (first..first + samples).zip(&depths[first..]) {
                // The margin is there because the shader finds the sea on the mesh, which may lie lower than a sample.
                let is_sea = field.heights[index] < sea_level + 0.5;
                if depth > 0.0 || is_sea {
                    let runoff = &field.runoff[index];
                    found.level = fast_max(found.level, if runoff.is_wet() { runoff.level } else { sea_level });
                    found.calm += (1.0 - runoff.foam) / (samples * samples) as f32;
                }
            }
        }
        (found.level > f32::MIN).then_some(found)
    };
    let starts = || (0..quads).step_by(PATCH_QUADS);
    starts()
        .flat_map(|row| starts().map(move |column| (column, row)))
        .filter_map(|(column, row)| patch(column, row))
        .collect()
}

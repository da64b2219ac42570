//! The sky as an equirectangular panorama in the Radiance HDR format. The middle of the picture looks east, and its top
//! straight up.

use crate::{
    camera::{ExportCamera, HORIZON},
    plan::Plan,
};
use glam::Vec3;
use rayon::prelude::*;
use std::f32::consts::{PI, TAU};
use timberline_core::{Result, files::StagedFiles, portable::Portable};
use timberline_world::sky_model::SkyModel;

/// The run-length encoding's limits on a run of equal bytes and on a run of literal ones, and the shortest run that
/// saves room.
const LONGEST_RUN: usize = 127;
const LONGEST_LITERAL: usize = 128;
const SHORTEST_RUN: usize = 4;

/// The width of a view's sky, in texels.
const SKY_WIDTH: usize = 4096;

pub fn write_sky(plan: &Plan, camera: &ExportCamera, staged: &mut StagedFiles) -> Result<()> {
    staged.write_bytes(&plan.sky_path(), &sky_file(plan, camera))
}

/// The bytes of the panorama of the sky around `camera`.
pub fn sky_file(plan: &Plan, camera: &ExportCamera) -> Vec<u8> {
    let sky = SkyModel::new(&plan.landscape.world, camera.position(), HORIZON as f32);
    panorama(SKY_WIDTH, |ray| sky.full_sky(ray))
}

/// Encodes a panorama of the linear colour that `light` gives for each direction. `wide` is from 8 to 32,767 texels,
/// and the picture is half as high.
pub fn panorama(wide: usize, light: impl Fn(Vec3) -> Vec3 + Sync) -> Vec<u8> {
    let high = wide / 2;
    let turns: Vec<_> =
        (0..wide).map(|column| (TAU * ((column as f32 + 0.5) / wide as f32 - 0.5)).portable_sin_cos()).collect();
    let row = |row: usize| {
        let (level, up) = (PI * (row as f32 + 0.5) / high as f32).portable_sin_cos();
        let texels: Vec<_> = turns
            .iter()
            .map(|(south, east)| shared_exponent(light(Vec3::new(east * level, up, south * level))))
            .collect();
        let mut bytes = vec![2, 2, (wide >> 8) as u8, wide as u8];
        for channel in 0..4 {
            run_length_encode(&texels.iter().map(|texel| texel[channel]).collect::<Vec<_>>(), &mut bytes);
        }
        bytes
    };
    let header = format!("#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y {high} +X {wide}\n").into_bytes();
    [vec![header], (0..high).into_par_iter().map(row).collect()].concat().concat()
}

/// Encodes a colour as RGBE: three mantissas and the exponent that they share.
fn shared_exponent(colour: Vec3) -> [u8; 4] {
    let brightest = colour.max_element();
    if brightest < 1e-9 {
        return [0; 4];
    }
    // This is one more than the exponent of the brightest channel, which puts that channel's mantissa between 128 and
    // 255.
    let exponent = (brightest.to_bits() >> 23) as i32 - 126;
    let scaled = colour * f32::from_bits(((127 + 8 - exponent) as u32) << 23);
    [scaled.x as u8, scaled.y as u8, scaled.z as u8, (exponent + 128) as u8]
}

/// Appends one channel of a row to `bytes`, run-length encoded.
fn run_length_encode(values: &[u8], bytes: &mut Vec<u8>) {
    let mut literal = 0..0;
    let flush = |literal: std::ops::Range<usize>, bytes: &mut Vec<u8>| {
        for part in values[literal].chunks(LONGEST_LITERAL) {
            bytes.push(part.len() as u8);
            bytes.extend(part);
        }
    };
    for run in values.chunk_by(PartialEq::eq) {
        let end = literal.end + run.len();
        if run.len() < SHORTEST_RUN {
            literal.end = end;
            continue;
        }
        flush(literal, bytes);
        bytes.extend(run.chunks(LONGEST_RUN).flat_map(|part| [128 + part.len() as u8, part[0]]));
        literal = end..end;
    }
    flush(literal, bytes);
}

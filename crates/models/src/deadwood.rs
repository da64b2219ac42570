//! Stumps and fallen trunks.

use crate::{
    builder::{SheetPoint, add_sheet, normal_map},
    specimen::Specimen,
    tree::{
        atlas::{Atlas, bark},
        form::{Bark, BarkPattern},
        mesh::{Detail, TreeMesh},
    },
};
use glam::{Quat, Vec2, Vec3};
use std::f32::consts::TAU;
use timberline_core::{
    bitmap::Bitmap,
    colour::{Colour, texel},
    grain::fractal,
    hash::Random,
    math::{ease, lerp, smoothstep},
    portable::{Portable, unit_vec2},
};

/// The left half of the texture is bark, mossy along its middle. The right is the grain of a broken end.
const TEXELS: usize = 512;
/// Bark repeats after this many metres.
const BARK_LENGTH: f32 = 2.0;

const MOSS: Vec3 = Vec3::new(0.3, 0.38, 0.16);
const WOOD: Vec3 = Vec3::new(0.6, 0.5, 0.36);

/// A piece of trunk from `foot` along its own y. Its mossy side faces its own z.
struct DeadTrunk {
    foot: Vec3,
    turn: Quat,
    length: f32,
    /// At its foot and at its end.
    radii: [f32; 2],
    /// How far roots swell its foot, as a share of the radius.
    flare: f32,
    seed: u32,
}

impl DeadTrunk {
    /// `around` and `along` run from 0 to 1. `inward` is 0 on the bark and 1 in the heart.
    fn point(&self, around: f32, along: f32, inward: f32) -> Vec3 {
        let around = around.rem_euclid(1.0);
        let (sin, cos) = (TAU * (around - 0.5)).portable_sin_cos();
        let roots = self.flare * (1.0 - along).powi(4) * (1.0 + 1.3 * fractal(self.seed, around, 0.0, [5, 1], 1, 0.5));
        let lumps = 0.12 * fractal(self.seed + 1, around, along.max(0.0), [3, 4], 1, 0.5);
        let radius = lerp(self.radii[0], self.radii[1], along) * (1.0 + roots + lumps) * (1.0 - inward);
        let splinters = 0.9 * self.radii[1] * fractal(self.seed + 2, around, 0.5, [4, 1], 2, 0.8) * (1.0 - inward);
        let bow = 0.1 * along * (1.0 - along) * self.length * f32::from(self.flare == 0.0);
        self.foot
            + self.turn
                * Vec3::new(
                    radius * sin + bow,
                    self.length * along + splinters * (2.0 * along - 1.0).powi(4),
                    radius * cos,
                )
    }

    fn add_to(&self, mesh: &mut TreeMesh, sides: u32, rings: u32) {
        let lit = |position: Vec3| lerp(0.55, 1.0, ease(0.2 + position.y / self.radii[0] * 0.6));
        add_sheet(mesh, [sides, rings], |place| {
            let along = 1.0 - place.y;
            let position = self.point(place.x, along, 0.0);
            let normal = (position - self.point(place.x, along, 1.0)).normalize_or(Vec3::Y);
            let uv = Vec2::new(lerp(0.005, 0.495, place.x), place.y * self.length / BARK_LENGTH);
            SheetPoint { position, normal, uv, shade: lit(position), leaf: 0.0 }
        });
        for end in [0.0, 1.0] {
            let first = mesh.triangles.len();
            add_sheet(mesh, [sides, 1], |place| {
                let outward = if end == 1.0 { place.y } else { 1.0 - place.y };
                let position = self.point(place.x, end, 1.0 - outward);
                let uv = Vec2::new(0.75, 0.5) + unit_vec2(TAU * place.x) * outward * Vec2::new(0.23, 0.46);
                SheetPoint {
                    position,
                    normal: self.turn * Vec3::Y * (2.0 * end - 1.0),
                    uv,
                    shade: lit(position),
                    leaf: 0.0,
                }
            });
            // One triangle of each quad has shrunk to a line at the heart.
            let fan: Vec<_> = mesh.triangles.drain(first..).skip(usize::from(end == 0.0)).step_by(2).collect();
            mesh.triangles.extend(fan);
        }
    }
}

/// A log lies along x.
pub fn mesh(specimen: Specimen, seed: u32, detail: Detail) -> TreeMesh {
    let mut random = Random::new(seed);
    let mut mesh = TreeMesh::default();
    let sides = [14, 9, 6][detail as usize];
    let radius = random.between(0.2, 0.32);
    let seed = random.bits() >> 1;
    if specimen == Specimen::Stump {
        let (foot, length) = (Vec3::NEG_Y * 0.3, random.between(0.8, 1.3));
        let stump =
            DeadTrunk { foot, turn: Quat::IDENTITY, length, radii: [1.25 * radius, 1.1 * radius], flare: 1.6, seed };
        stump.add_to(&mut mesh, sides, [6, 4, 2][detail as usize]);
        return mesh;
    }
    let length = random.between(4.5, 8.0);
    let turn = Quat::from_mat3(&glam::Mat3::from_cols(Vec3::Z, Vec3::X, Vec3::Y));
    let log = DeadTrunk {
        foot: Vec3::new(-length / 2.0, 0.45 * radius, 0.0),
        turn,
        length,
        radii: [radius, 0.7 * radius],
        flare: 0.0,
        seed,
    };
    log.add_to(&mut mesh, sides, [7, 4, 2][detail as usize]);
    for _ in 0..[5, 3, 0][detail as usize] {
        let foot = log.point(0.0, random.between(0.3, 0.95), 1.0);
        let way = Vec3::new(0.5, random.between(0.3, 1.0), random.signed()).normalize();
        let turn = Quat::from_rotation_arc(Vec3::Y, way);
        let stub = DeadTrunk { foot, turn, length: random.between(0.5, 1.2), radii: [0.05, 0.025], flare: 0.0, seed };
        stub.add_to(&mut mesh, 4, 1);
    }
    mesh
}

pub fn texture() -> Atlas {
    let old = Bark { pattern: BarkPattern::Furrowed, colour: Colour([0.41, 0.35, 0.29]) };
    let at = |index: usize| {
        let place = Vec2::new((index % TEXELS) as f32 * 2.0, (index / TEXELS) as f32) / TEXELS as f32;
        let fine = fractal(21, place.x, place.y, [24, 24], 2, 0.8);
        if place.x < 1.0 {
            let (colour, relief) = bark(&old, place.x, place.y);
            let moss = smoothstep(
                0.0,
                0.12,
                0.1 - (place.x - 0.5).abs() + 0.35 * fractal(22, place.x, place.y, [4, 3], 3, 0.6),
            );
            return (
                texel(colour.lerp(MOSS * (1.0 + 0.3 * fine), 0.9 * moss), 1.0),
                3.0 * lerp(relief, 0.6 + 0.3 * fine, moss),
            );
        }
        let outward = (place - Vec2::new(1.5, 0.5)).length() / 0.46;
        let rings = (55.0 * outward + 3.0 * fractal(23, place.x, place.y, [3, 3], 2, 0.5)).portable_sin();
        let colour = WOOD * (0.72 + 0.25 * outward + 0.07 * rings + 0.18 * fine);
        (texel(colour.lerp(0.7 * old.colour.srgb(), smoothstep(0.86, 0.92, outward)), 1.0), 0.5 * rings + 2.0 * fine)
    };
    let (texels, heights): (Vec<_>, Vec<_>) = (0..TEXELS * TEXELS).map(at).unzip();
    Atlas { colour: Bitmap { width: TEXELS, height: TEXELS, texels }, normal: normal_map(TEXELS, &heights) }
}

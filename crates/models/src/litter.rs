//! Generates the forest's floor: patches of fallen needles and leaves, and hummocks of moss.

use crate::{
    generated_kind::{GeneratedKind, TextureParameters},
    geometry::{SurfacePoint, add_parametric_surface, normal_map},
    tree::{
        atlas::Atlas,
        bark::MOSS,
        blade::{CardPainter, pointed_profile, stalk_profile},
        mesh::{Detail, ModelMesh},
    },
};
use glam::{Vec2, Vec3, Vec3Swizzles};
use std::f32::consts::TAU;
use timberline_core::{
    bitmap::Bitmap,
    colour::pack_rgba8,
    grain::{tiling_fbm, tiling_voronoi},
    hash::Random,
    math::{ease, lerp, smoothstep},
    portable::unit_vec2,
};

/// The variants of litter before this one are needles, and the rest are leaves.
pub const FIRST_LEAF_VARIANT: usize = 2;

/// The side of a patch's image in texels, and of a patch in metres.
const IMAGE_SIDE: usize = 512;
const PATCH_SIDE: f32 = 1.7;

pub(crate) fn mesh(kind: GeneratedKind, variant: usize, seed: u32, detail: Detail) -> ModelMesh {
    if kind == GeneratedKind::Hummock {
        return hummock(seed, detail);
    }
    let mut random = Random::new(seed);
    let mut mesh = ModelMesh::default();
    let image = f32::from(variant >= FIRST_LEAF_VARIANT);
    for card in 0..[7, 6, 4][detail as usize] {
        let centre = unit_vec2(2.4 * card as f32) * 0.62 * (card as f32).sqrt();
        let turn = unit_vec2(TAU * random.unit());
        // Each card lies a little above the last, so that no two are in one plane.
        let height = 0.03 + 0.004 * card as f32;
        add_parametric_surface(&mut mesh, [1, 1], |parameter| SurfacePoint {
            position: (centre + turn.rotate(parameter - 0.5) * PATCH_SIDE).extend(height).xzy(),
            normal: Vec3::Y,
            uv: Vec2::new((image + lerp(0.02, 0.98, parameter.x)) / 2.0, lerp(0.02, 0.98, parameter.y)),
            ambient_occlusion: 0.9,
            leaf: 0.0,
        });
    }
    mesh
}

/// A low, lumpy mound, whose rim lies under the ground.
fn hummock(seed: u32, detail: Detail) -> ModelMesh {
    const RADIUS: f32 = 1.1;
    const HEIGHT: f32 = 0.42;
    let point = |parameter: Vec2| {
        let level = 2.0 * parameter - 1.0;
        let lumps = tiling_fbm(seed >> 1, 0.5 * parameter.x, 0.5 * parameter.y, [6, 6], 2, 0.55);
        (level * Vec2::new(RADIUS, 0.75 * RADIUS))
            .extend(HEIGHT * (ease(1.0 - level.length()) * (1.0 + lumps) - 0.22))
            .xzy()
    };
    let mut mesh = ModelMesh::default();
    add_parametric_surface(&mut mesh, [[12, 7, 4][detail as usize]; 2], |parameter| {
        let position = point(parameter);
        let [east, south] = [Vec2::X, Vec2::Y].map(|axis| point(parameter + 0.02 * axis) - position);
        let ambient_occlusion = lerp(0.75, 1.0, ease(position.y / HEIGHT + 0.2));
        SurfacePoint {
            position,
            normal: south.cross(east).normalize_or(Vec3::Y),
            uv: parameter,
            ambient_occlusion,
            leaf: 0.0,
        }
    });
    mesh
}

pub(crate) fn texture(parameters: &TextureParameters) -> Atlas {
    if parameters.kind == GeneratedKind::Hummock {
        return moss();
    }
    let mut colour = Bitmap::filled(2 * IMAGE_SIDE, IMAGE_SIDE, [0; 4]);
    for image in 0..2 {
        let mut card = Bitmap::filled(IMAGE_SIDE, IMAGE_SIDE, [0; 4]);
        let mut painter = CardPainter { card: &mut card, width: 1.0 };
        let mut random = Random::new(image as u32);
        if image == 0 {
            paint_needles(&mut painter, &mut random);
        } else {
            paint_leaves(&mut painter, &mut random, parameters);
        }
        card.bleed();
        colour.paste(&card, image * IMAGE_SIDE, 0);
    }
    Atlas::without_normals(colour)
}

/// The two ends of something of this `length` that has fallen on the card. Things thin out toward its edge.
fn fallen(random: &mut Random, length: f32) -> [Vec2; 2] {
    let centre =
        Vec2::Y * 0.5 + unit_vec2(TAU * random.unit()) * 0.46 * (1.0 - (1.0 - random.unit().sqrt()).sqrt() * 0.92);
    let half = unit_vec2(TAU * random.unit()) * 0.5 * length * random.between(0.7, 1.2);
    [centre - half, centre + half]
}

fn paint_needles(painter: &mut CardPainter, random: &mut Random) {
    const RUST: Vec3 = Vec3::new(0.46, 0.33, 0.21);
    // Each row has the number of things, their length, half their width, and their lightness: needles, twigs and cones.
    for (count, length, half_width, lightness) in
        [(2600, 0.036, 0.0013, 1.0), (26, 0.13, 0.0026, 0.62), (7, 0.055, 0.011, 0.72)]
    {
        for _ in 0..count {
            let [from, to] = fallen(random, length);
            let profile = if half_width > 0.01 { pointed_profile } else { stalk_profile };
            painter.blade(from, to, half_width, profile, RUST * lightness * random.between(0.65, 1.2));
        }
    }
}

/// Last year's leaves are brown. In autumn, fresh ones lie on top of them.
fn paint_leaves(painter: &mut CardPainter, random: &mut Random, parameters: &TextureParameters) {
    const BROWN: Vec3 = Vec3::new(0.42, 0.31, 0.2);
    let fresh = (260.0 * smoothstep(1.4, 2.2, parameters.season)) as usize;
    let autumn = parameters.colour.srgb().lerp(BROWN, lerp(0.35, 1.0, smoothstep(2.3, 3.0, parameters.season)));
    for colour in std::iter::repeat_n(BROWN, 280).chain(std::iter::repeat_n(autumn, fresh)) {
        let [from, to] = fallen(random, 0.052);
        let varied = colour * random.between(0.55, 1.1) * (1.0 + Vec3::Y * 0.12 * random.signed());
        painter.blade(from, to, 0.0145, pointed_profile, varied);
    }
}

/// Cushions of moss.
fn moss() -> Atlas {
    let texel_and_height = |index: usize| {
        let uv = Vec2::new((index % IMAGE_SIDE) as f32, (index / IMAGE_SIDE) as f32) / IMAGE_SIDE as f32;
        let shoots = tiling_fbm(51, uv.x, uv.y, [128, 128], 2, 0.8);
        let cushion = 1.0 - tiling_voronoi(52, uv + 0.006 * shoots, [17, 17]).0.length_squared();
        let patches = tiling_fbm(53, uv.x, uv.y, [4, 4], 3, 0.6);
        let colour = MOSS * (0.72 + 0.3 * cushion + 0.4 * shoots) * (1.0 + Vec3::new(0.5, 0.22, 0.0) * patches);
        (pack_rgba8(colour, 1.0), 4.0 * cushion + 1.5 * shoots)
    };
    let (texels, heights): (Vec<_>, Vec<_>) = (0..IMAGE_SIDE * IMAGE_SIDE).map(texel_and_height).unzip();
    Atlas::matte(Bitmap { width: IMAGE_SIDE, height: IMAGE_SIDE, texels }, normal_map(IMAGE_SIDE, &heights))
}

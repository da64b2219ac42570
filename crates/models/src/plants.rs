//! Generates ferns, flowers, reeds, low shrubs and tufts of grass. Each plant is a clump of alpha-tested cards, and
//! each card shows one of two painted images.

use crate::{
    generated_kind::{GeneratedKind, TextureParameters},
    geometry::{SurfacePoint, add_parametric_surface},
    tree::{
        atlas::Atlas,
        blade::{CardPainter, pointed_profile, stalk_profile},
        mesh::{Detail, ModelMesh},
    },
};
use glam::{Vec2, Vec3, Vec3Swizzles};
use std::f32::consts::TAU;
use timberline_core::{
    bitmap::Bitmap,
    hash::Random,
    math::{lerp, smoothstep},
    portable::{Portable, unit_vec2},
};

/// The width and height of one card's image, in texels.
const CARD_SIZE: [usize; 2] = [256, 512];

/// The golden angle in radians, which spreads any number of cards evenly around a circle.
const GOLDEN_ANGLE: f32 = 2.4;

/// A card's width as a fraction of its length.
fn card_width(specimen: GeneratedKind) -> f32 {
    match specimen {
        GeneratedKind::Fern => 0.4,
        GeneratedKind::Flowers | GeneratedKind::Carpet | GeneratedKind::Tuft => 0.9,
        _ => 0.5,
    }
}

/// Builds one clump of cards.
///
/// For the viewport, all normals point up and outward, so that the clump is lit as one mound. Other programs flip the
/// normal on the back of a card, which would turn that side black. Exports therefore set `face_normals`, which gives
/// each card the normal of its own surface.
pub fn mesh(specimen: GeneratedKind, seed: u32, detail: Detail, face_normals: bool) -> ModelMesh {
    // These are the number of cards at each level of detail, a card's length and the clump's radius in metres, and a
    // card's lean from the vertical at its base and at its tip in radians.
    let (counts, length, spread, lean_angles) = match specimen {
        GeneratedKind::Fern => ([13, 9, 6], 1.05, 0.06, [0.3, 1.75]),
        GeneratedKind::Flowers => ([9, 6, 4], 0.62, 0.75, [0.05, 0.3]),
        GeneratedKind::Carpet => ([100, 36, 12], 0.38, 1.45, [0.45, 1.15]),
        GeneratedKind::Tuft => ([16, 10, 5], 0.66, 0.55, [0.1, 0.6]),
        _ => ([22, 15, 9], 2.1, 1.7, [0.02, 0.22]),
    };
    let segments = if specimen == GeneratedKind::Fern { [4, 3, 2][detail as usize] } else { 1 };
    // The clump lies uphill of its origin, and uphill is along +Z.
    let centre = Vec3::new(
        0.0,
        -0.08 * if specimen.lies_on_ground() { 0.3 } else { f32::max(spread, 0.5) },
        if specimen.faces_uphill() { spread } else { 0.0 },
    );
    // A carpet is so dense that little light reaches the ground between its leaves.
    let shade_at_base = if specimen == GeneratedKind::Carpet { 0.25 } else { 0.55 };
    let mut random = Random::new(seed);
    let mut mesh = ModelMesh::default();
    for card in 0..counts[detail as usize] {
        let heading = unit_vec2(GOLDEN_ANGLE * card as f32 + 0.4 * random.signed());
        let outward = heading.extend(0.0).xzy();
        let facing =
            if specimen == GeneratedKind::Fern { outward } else { unit_vec2(TAU * random.unit()).extend(0.0).xzy() };
        let length = length * random.between(0.7, 1.2);
        let base = centre + outward * spread * random.unit().sqrt();
        let lean = random.between(0.7, 1.15);
        let lean_at = |up: f32| lean * lerp(lean_angles[0], lean_angles[1], up);
        let image = (card % 2) as f32;
        add_parametric_surface(&mut mesh, [1, segments], |parameter| {
            // The card curves, so the position along it is the sum of short straight steps.
            const STEPS: usize = 6;
            let up = 1.0 - parameter.y;
            let step = |index: usize| {
                let (out, rise) = lean_at(up * (index as f32 + 0.5) / STEPS as f32).portable_sin_cos();
                (facing * out + Vec3::Y * rise) * length * up / STEPS as f32
            };
            let right = facing.cross(Vec3::Y) * (parameter.x - 0.5) * length * card_width(specimen);
            let (out, rise) = lean_at(up).portable_sin_cos();
            SurfacePoint {
                position: base + (0..STEPS).map(step).sum::<Vec3>() + right,
                normal: if face_normals { Vec3::Y * out - facing * rise } else { Vec3::Y + 0.55 * outward }.normalize(),
                uv: Vec2::new((image + lerp(0.02, 0.98, parameter.x)) / 2.0, lerp(0.003, 0.997, parameter.y)),
                ambient_occlusion: lerp(shade_at_base, 1.0, up.sqrt()),
                leaf: 1.0 + 0.4 * up,
            }
        });
    }
    mesh
}

/// Plants start to wither at the first of these seasons, and are straw at the second.
const WITHERING: [f32; 2] = [1.3, 2.3];

/// The season in which to paint a plant that is at least `dryness` of the way to straw.
pub fn season_when_dry(season: f32, dryness: f32) -> f32 {
    if dryness > 0.0 { season.max(lerp(WITHERING[0], WITHERING[1], dryness)) } else { season }
}

/// Paints a plant's two card images side by side, in the colours of the season.
pub fn texture(parameters: &TextureParameters) -> Atlas {
    let [width, height] = CARD_SIZE;
    let mut colour = Bitmap::filled(2 * width, height, [0; 4]);
    let withered = smoothstep(WITHERING[0], WITHERING[1], parameters.season);
    for image in 0..2 {
        let mut card = Bitmap::filled(width, height, [0; 4]);
        let mut painter = CardPainter { card: &mut card, width: card_width(parameters.kind) };
        let mut random = Random::new(image as u32);
        match parameters.kind {
            GeneratedKind::Fern => paint_frond(
                &mut painter,
                &mut random,
                Vec3::new(0.29, 0.4, 0.16).lerp(Vec3::new(0.56, 0.37, 0.19), withered),
            ),
            GeneratedKind::Flowers => {
                let petals = if image == 0 { parameters.colour.srgb() } else { Vec3::new(0.93, 0.92, 0.84) };
                let green = Vec3::new(0.38, 0.48, 0.22).lerp(STRAW, withered);
                paint_flowers(&mut painter, &mut random, green, petals.lerp(0.7 * STRAW, withered));
            }
            GeneratedKind::Carpet => {
                let green = Vec3::new(0.31, 0.45, 0.19).lerp(Vec3::new(0.55, 0.28, 0.16), withered);
                paint_sprigs(&mut painter, &mut random, green)
            }
            GeneratedKind::Tuft => {
                paint_tuft(&mut painter, &mut random, Vec3::new(0.43, 0.5, 0.25).lerp(STRAW, withered))
            }
            _ => paint_reeds(&mut painter, &mut random, Vec3::new(0.37, 0.45, 0.22).lerp(STRAW, withered)),
        }
        card.bleed();
        colour.paste(&card, image * width, 0);
    }
    Atlas::without_normals(colour)
}

const STRAW: Vec3 = Vec3::new(0.68, 0.6, 0.4);

/// Paints a fern's frond: a central rib with leaflets, each of which has smaller leaflets of its own.
fn paint_frond(painter: &mut CardPainter, random: &mut Random, green: Vec3) {
    const PAIRS: usize = 22;
    painter.blade(Vec2::ZERO, Vec2::Y * 0.97, 0.005, stalk_profile, green * 0.8);
    for (pair, side) in (0..PAIRS).flat_map(|pair| [(pair, -1.0), (pair, 1.0)]) {
        let t = pair as f32 / PAIRS as f32;
        let root = Vec2::Y * (lerp(0.17, 0.97, t * (1.35 - 0.35 * t)) + 0.006 * side);
        let length = 0.175 * (1.0 - t).portable_powf(0.8) * (0.6 + 2.5 * t).min(1.0) * random.between(0.92, 1.05);
        let along = unit_vec2(side * lerp(1.4, 0.95, t)).rotate(Vec2::Y);
        let colour = green * random.between(0.88, 1.12) * (1.0 + 0.2 * t);
        painter.blade(root, root + along * length, 0.006, pointed_profile, colour);
        for (step, turn) in (0..(length / 0.0125) as usize).flat_map(|step| [(step, -1.1), (step, 1.1)]) {
            let from = root + along * 0.0125 * step as f32;
            let size = (0.026 - 0.012 * t) * (1.05 - 0.0125 * step as f32 / length).sqrt();
            painter.blade(from, from + unit_vec2(turn).rotate(along) * size, 0.0055, pointed_profile, colour);
        }
    }
}

/// Paints a stem that starts at x = `base` and bends by about `bend` radians. Returns its tip and its direction there.
fn paint_stem(
    painter: &mut CardPainter,
    base: f32,
    length: f32,
    bend: f32,
    half_width: f32,
    colour: Vec3,
) -> (Vec2, Vec2) {
    const STEPS: usize = 8;
    let mut tip = (Vec2::X * base, Vec2::Y);
    for step in 0..STEPS {
        let t = step as f32 / STEPS as f32;
        let direction = unit_vec2(bend * t * t + 0.25 * bend).rotate(Vec2::Y);
        let segment = direction * length / STEPS as f32;
        painter.blade(tip.0, tip.0 + 1.1 * segment, half_width * (1.0 - 0.6 * t), |_| 1.0, colour * lerp(0.8, 1.1, t));
        tip = (tip.0 + segment, direction);
    }
    tip
}

fn paint_flowers(painter: &mut CardPainter, random: &mut Random, green: Vec3, petals: Vec3) {
    for _ in 0..16 {
        let (base, length, bend) = (0.26 * random.signed(), random.between(0.25, 0.6), 0.6 * random.signed());
        paint_stem(painter, base, length, bend, 0.008, green * random.between(0.85, 1.15));
    }
    for _ in 0..9 {
        let (base, length, bend) = (0.24 * random.signed(), random.between(0.5, 0.92), 0.25 * random.signed());
        let (head, _) = paint_stem(painter, base, length, bend, 0.005, green);
        let size = Vec2::new(1.0, random.between(0.55, 1.0)) * random.between(0.04, 0.06);
        for petal in 0..9 {
            let tip = head + unit_vec2(TAU * petal as f32 / 9.0) * size;
            painter.blade(head, tip, 0.015, pointed_profile, petals * random.between(0.9, 1.05));
        }
        painter.blade(
            head - Vec2::X * 0.014,
            head + Vec2::X * 0.014,
            0.012,
            pointed_profile,
            Vec3::new(0.85, 0.68, 0.16),
        );
    }
}

fn paint_reeds(painter: &mut CardPainter, random: &mut Random, green: Vec3) {
    for reed in 0..26 {
        let colour = green.lerp(STRAW, random.unit().powi(3)) * random.between(0.8, 1.15);
        let (base, length) = (0.14 * random.signed(), random.between(0.5, 0.92));
        let has_seed_head = reed % 5 == 0;
        let bend = random.signed() * if has_seed_head { 0.08 } else { 0.2 };
        let (tip, direction) =
            paint_stem(painter, base, length, bend, if has_seed_head { 0.003 } else { 0.0052 }, colour);
        if has_seed_head {
            painter.blade(
                tip - direction * 0.03,
                tip + direction * 0.06,
                0.0075,
                |t| pointed_profile(t).sqrt(),
                Vec3::new(0.33, 0.23, 0.15),
            );
        }
    }
}

/// Paints the wiry stems and small leaves of a dwarf shrub, such as bilberry.
fn paint_sprigs(painter: &mut CardPainter, random: &mut Random, green: Vec3) {
    for _ in 0..13 {
        let (base, length, bend) = (0.16 * random.signed(), random.between(0.45, 0.86), 0.4 * random.signed());
        let (tip, direction) = paint_stem(painter, base, length, bend, 0.005, 0.7 * green);
        let shade = random.between(0.62, 1.2);
        for leaf in 0..9 {
            let from = tip.lerp(Vec2::X * base, 0.075 * leaf as f32);
            let turn = random.between(0.5, 1.2) * if leaf % 2 == 0 { 1.0 } else { -1.0 };
            let colour = green * shade * random.between(0.88, 1.12);
            painter.blade(from, from + unit_vec2(turn).rotate(direction) * 0.1, 0.028, pointed_profile, colour);
        }
    }
}

/// Paints a tussock: arching blades, and a few stalks with seed heads.
fn paint_tuft(painter: &mut CardPainter, random: &mut Random, green: Vec3) {
    for _ in 0..60 {
        let colour = green.lerp(STRAW, random.unit().powi(4)) * random.between(0.8, 1.15);
        let outward = random.signed();
        paint_stem(painter, -0.1 * outward, random.between(0.35, 0.7), 0.75 * outward, 0.0065, colour);
    }
    for _ in 0..7 {
        let (base, length, bend) = (0.1 * random.signed(), random.between(0.65, 0.86), 0.4 * random.signed());
        let (tip, direction) = paint_stem(painter, base, length, bend, 0.0035, green.midpoint(STRAW));
        painter.blade(tip, tip + direction * 0.11, 0.011, pointed_profile, STRAW);
    }
}

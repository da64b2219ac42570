//! Boulders, slabs and stones: a cube's six faces, blown up to a solid that random planes have split.

use crate::{
    builder::{SheetPoint, add_sheet, normal_map},
    specimen::{Specimen, TextureParameters},
    tree::{
        atlas::Atlas,
        mesh::{Detail, TreeMesh},
    },
};
use glam::{IVec3, Quat, Vec2, Vec3};
use std::{f32::consts::TAU, sync::LazyLock};
use timberline_core::{
    bitmap::Bitmap,
    colour::texel,
    hash::{self, Random},
    math::{ease, lerp, saturate, smoothstep},
    portable::{Portable, rotation_x, rotation_y},
};

/// Each face's outward direction and its right, seen from outside.
const FACES: [[Vec3; 2]; 6] = [
    [Vec3::Z, Vec3::X],
    [Vec3::X, Vec3::NEG_Z],
    [Vec3::NEG_Z, Vec3::NEG_X],
    [Vec3::NEG_X, Vec3::Z],
    [Vec3::Y, Vec3::X],
    [Vec3::NEG_Y, Vec3::X],
];

/// The texture has the faces in two rows. Each has this many texels a side, of which the outer share is margin.
const FACE_TEXELS: usize = 256;
const MARGIN: f32 = 0.04;
const TEXTURE_WIDTH: usize = 3 * FACE_TEXELS;

const MOSS: Vec3 = Vec3::new(0.3, 0.36, 0.17);
const LICHEN: Vec3 = Vec3::new(0.66, 0.67, 0.56);

/// Smooth noise in space, from -1 to 1.
fn solid_noise(seed: u32, place: Vec3) -> f32 {
    let cell = place.floor().as_ivec3();
    let t = place.fract_gl().map(ease);
    let corner = |step: IVec3| {
        let at = (cell + step).as_uvec3();
        hash::signed(hash::mix(hash::cell(seed.wrapping_add(at.y.wrapping_mul(0x9e37_79b9)), at.x, at.z)))
    };
    let edge = |y, z| lerp(corner(IVec3::new(0, y, z)), corner(IVec3::new(1, y, z)), t.x);
    lerp(lerp(edge(0, 0), edge(1, 0), t.y), lerp(edge(0, 1), edge(1, 1), t.y), t.z)
}

fn solid_fractal(seed: u32, mut place: Vec3, octaves: u32, roughness: f32) -> f32 {
    let mut sum = 0.0;
    for octave in 0..octaves {
        sum += roughness.portable_powi(octave as i32) * solid_noise(seed + octave, place);
        // Turned, so that the lattices do not line up.
        place = Vec3::new(0.8 * place.y + 0.6 * place.z, 0.8 * place.z - 0.6 * place.y, place.x) * 2.1;
    }
    sum
}

/// The direction through a place on a face, from 0 to 1 rightward and downward.
fn direction(face: usize, place: Vec2) -> Vec3 {
    let [outward, right] = FACES[face];
    let offset = (place * 2.0 - 1.0).map(|along| (along * std::f32::consts::FRAC_PI_4).portable_tan());
    (outward + right * offset.x + right.cross(outward) * offset.y).normalize()
}

struct Stone {
    seed: u32,
    /// Each plane's normal, divided by its distance from the middle.
    planes: Vec<Vec3>,
    /// The higher, the sharper its edges.
    sharpness: i32,
    size: Vec3,
    turn: Quat,
    middle: Vec3,
}

impl Stone {
    /// About `size` across each way, with the share `buried` of its height in the ground.
    fn new(random: &mut Random, size: Vec3, foot: Vec3, buried: f32, sharpness: i32) -> Self {
        let sides =
            FACES.map(|[outward, _]| (outward + 0.45 * random.vector()).normalize() / random.between(0.85, 1.05));
        let splits: [Vec3; 16] =
            std::array::from_fn(|_| random.vector().normalize_or(Vec3::Y) / random.between(0.74, 1.1));
        Self {
            seed: random.bits() >> 1,
            planes: [&sides[..], &splits[..]].concat(),
            sharpness,
            size: 0.55 * size,
            turn: rotation_y(TAU * random.unit()) * rotation_x(0.22 * random.signed()),
            middle: foot + Vec3::Y * size.y * (0.5 - buried),
        }
    }

    fn surface(&self, toward: Vec3) -> Vec3 {
        let nearness: f32 =
            self.planes.iter().map(|plane| plane.dot(toward).max(0.0).portable_powi(self.sharpness)).sum();
        let radius = nearness.portable_powf(-1.0 / self.sharpness as f32);
        let worn = 1.0 + 0.045 * solid_fractal(self.seed, 2.3 * toward, 3, 0.5);
        self.middle + self.turn * (toward * radius * worn * self.size)
    }

    fn add_to(&self, mesh: &mut TreeMesh, quads: u32) {
        // Normals are taken over part of a quad, so that a coarse mesh is shaded as it is shaped.
        let step = 0.45 / quads as f32;
        for face in 0..FACES.len() {
            add_sheet(mesh, [quads; 2], |place| {
                let toward = direction(face, place);
                let (right, up) = toward.any_orthonormal_pair();
                let [across, along] = [right, up].map(|way| {
                    self.surface((toward + way * step).normalize()) - self.surface((toward - way * step).normalize())
                });
                let position = self.surface(toward);
                let cell = Vec2::new((face % 3) as f32, (face / 3) as f32);
                SheetPoint {
                    position,
                    normal: across.cross(along).normalize_or(toward),
                    uv: (cell + MARGIN + place * (1.0 - 2.0 * MARGIN)) / Vec2::new(3.0, 2.0),
                    shade: lerp(0.55, 1.0, ease(0.25 + 1.3 * position.y / self.size.y)),
                    leaf: 0.0,
                }
            });
        }
    }
}

/// It reaches into the ground far enough to stay bedded on a slope.
pub fn mesh(specimen: Specimen, seed: u32, detail: Detail) -> TreeMesh {
    let mut random = Random::new(seed);
    let mut mesh = TreeMesh::default();
    let mut varied = |size: Vec3| size * (1.0 + 0.22 * random.vector());
    match specimen {
        Specimen::Slab => {
            let size = varied(Vec3::new(3.8, 1.15, 2.6));
            Stone::new(&mut random, size, Vec3::ZERO, 0.42, 30).add_to(&mut mesh, [10, 5, 3][detail as usize]);
        }
        Specimen::Stones => {
            for stone in 0..[9, 6, 3][detail as usize] {
                let size = Vec3::new(0.52, 0.3, 0.4) * (1.0 + 0.3 * random.vector()) / (1.0 + 0.2 * stone as f32);
                // They fan out uphill from the first, which is along +Z.
                let spot = random.vector() * (stone as f32 / 3.0).min(1.0);
                let foot = Vec3::new(0.8 * spot.x, 0.0, 0.35 * spot.x.abs() + 0.8 * spot.z.abs());
                Stone::new(&mut random, size, foot, 0.3, 7).add_to(&mut mesh, [2, 2, 1][detail as usize]);
            }
        }
        _ => {
            let size = varied(Vec3::new(2.3, 1.8, 1.9));
            let sharpness = 12 + random.below(16) as i32;
            Stone::new(&mut random, size, Vec3::ZERO, 0.33, sharpness).add_to(&mut mesh, [11, 5, 3][detail as usize]);
        }
    }
    mesh
}

/// What all rock's texture has at one texel.
struct RockTexel {
    brightness: f32,
    warmth: f32,
    lichen: f32,
    /// Moss grows first where this is highest.
    mossiness: f32,
}

static ROCK: LazyLock<(Vec<RockTexel>, Bitmap)> = LazyLock::new(|| {
    let at = |index: usize| {
        let [x, y] = [index % TEXTURE_WIDTH, index / TEXTURE_WIDTH];
        let in_face = (Vec2::new((x % FACE_TEXELS) as f32, (y % FACE_TEXELS) as f32) + 0.5) / FACE_TEXELS as f32;
        let toward = direction(y / FACE_TEXELS * 3 + x / FACE_TEXELS, (in_face - MARGIN) / (1.0 - 2.0 * MARGIN));
        let broad = solid_fractal(10, 2.2 * toward, 2, 0.6);
        let fine = solid_fractal(20, 11.0 * toward, 4, 0.68);
        let vein = solid_noise(30, toward * Vec3::new(1.6, 3.2, 1.6)) + 0.07 * fine;
        let crack = smoothstep(0.028, 0.0, vein.abs()) * smoothstep(-0.2, 0.4, broad);
        let patches = solid_noise(40, 6.5 * toward) + 0.4 * fine;
        let texel = RockTexel {
            brightness: 1.0 + 0.1 * broad + 0.11 * fine - 0.3 * crack,
            warmth: vein,
            lichen: smoothstep(0.55, 0.7, patches) * saturate(toward.y + 0.7),
            mossiness: 0.55 * toward.y - 0.45 * broad + 0.25 * fine + 0.3 * crack,
        };
        // The two sides of a vein stand at different heights, as on split rock.
        (texel, 1.9 * fine - 2.0 * crack + 2.2 * smoothstep(-0.03, 0.03, vein))
    };
    let (texels, heights): (Vec<_>, Vec<_>) = (0..TEXTURE_WIDTH * 2 * FACE_TEXELS).map(at).unzip();
    (texels, normal_map(TEXTURE_WIDTH, &heights))
});

pub fn texture(finish: &TextureParameters) -> Atlas {
    let (texels, normal) = &*ROCK;
    let colour = Bitmap::from_fn(normal.width, normal.height, |x, y| {
        let RockTexel { brightness, warmth, lichen, mossiness } = texels[y * TEXTURE_WIDTH + x];
        let bare = finish.colour.srgb() * (1.0 + warmth * Vec3::new(0.05, 0.015, -0.03));
        let moss = saturate(5.0 * (mossiness - lerp(1.3, 0.25, finish.moss.sqrt()))) * saturate(finish.moss * 20.0);
        texel(bare.lerp(LICHEN, 0.55 * lichen * saturate(3.0 * finish.moss)).lerp(MOSS, 0.9 * moss) * brightness, 1.0)
    });
    Atlas { colour, normal: normal.clone() }
}

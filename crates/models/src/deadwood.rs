//! Generates the meshes and the texture of dead wood: stumps, snapped and uprooted trees, logs and twigs.

use crate::{
    generated_kind::GeneratedKind,
    geometry::{SurfacePoint, add_parametric_surface, normal_map},
    tree::{
        atlas::Atlas,
        bark::{MOSS, bark},
        form::{Bark, BarkPattern},
        mesh::{Detail, ModelMesh},
    },
};
use glam::{Quat, Vec2, Vec3, Vec3Swizzles};
use std::f32::consts::TAU;
use timberline_core::{
    bitmap::Bitmap,
    colour::{Colour, pack_rgba8},
    grain::tiling_fbm,
    hash::Random,
    math::{ease, lerp, smoothstep},
    portable::{Portable, unit_vec2},
};

/// The width and height of the texture, in texels. Its left half is bark, with moss along the middle, and its right
/// half is the end grain of a broken trunk.
const TEXTURE_SIZE: usize = 512;
/// The length of trunk after which the bark texture repeats, in metres.
const BARK_REPEAT_LENGTH: f32 = 2.0;

const WOOD: Vec3 = Vec3::new(0.6, 0.5, 0.36);

/// A length of trunk that runs from `base` along its local y axis. Its mossy side faces along its local z axis.
struct DeadTrunk {
    base: Vec3,
    rotation: Quat,
    length: f32,
    /// The radius at the base and at the far end, in metres.
    radii: [f32; 2],
    /// How much the roots widen the base, as a fraction of the radius.
    flare: f32,
    seed: u32,
}

impl DeadTrunk {
    /// A point of the trunk. `around` and `along` run from 0 to 1, and `inward` from 0 on the bark to 1 on the axis.
    fn point(&self, around: f32, along: f32, inward: f32) -> Vec3 {
        let around = around.rem_euclid(1.0);
        let (sin, cos) = (TAU * (around - 0.5)).portable_sin_cos();
        let roots =
            self.flare * (1.0 - along).powi(4) * (1.0 + 1.3 * tiling_fbm(self.seed, around, 0.0, [5, 1], 1, 0.5));
        let lumps = 0.12 * tiling_fbm(self.seed + 1, around, along.max(0.0), [3, 4], 1, 0.5);
        let radius = lerp(self.radii[0], self.radii[1], along) * (1.0 + roots + lumps) * (1.0 - inward);
        let splinters = 0.9 * self.radii[1] * tiling_fbm(self.seed + 2, around, 0.5, [4, 1], 2, 0.8) * (1.0 - inward);
        let bend = 0.1 * along * (1.0 - along) * self.length * f32::from(self.flare == 0.0);
        let y = self.length * along + splinters * (2.0 * along - 1.0).powi(4);
        self.base + self.rotation * Vec3::new(radius * sin + bend, y, radius * cos)
    }

    /// Adds the bark as a tube of `sides` by `rings` quads, and a cap on each end.
    fn add_to(&self, mesh: &mut ModelMesh, sides: u32, rings: u32) {
        let ambient_at = |position: Vec3| lerp(0.55, 1.0, ease(0.2 + position.y / self.radii[0] * 0.6));
        add_parametric_surface(mesh, [sides, rings], |parameter| {
            let along = 1.0 - parameter.y;
            let position = self.point(parameter.x, along, 0.0);
            let normal = (position - self.point(parameter.x, along, 1.0)).normalize_or(Vec3::Y);
            let uv = Vec2::new(lerp(0.005, 0.495, parameter.x), parameter.y * self.length / BARK_REPEAT_LENGTH);
            SurfacePoint { position, normal, uv, ambient_occlusion: ambient_at(position), leaf: 0.0 }
        });
        for end in [0.0, 1.0] {
            let first = mesh.triangles.len();
            add_parametric_surface(mesh, [sides, 1], |parameter| {
                let outward = if end == 1.0 { parameter.y } else { 1.0 - parameter.y };
                let position = self.point(parameter.x, end, 1.0 - outward);
                let uv = Vec2::new(0.75, 0.5) + unit_vec2(TAU * parameter.x) * outward * Vec2::new(0.23, 0.46);
                SurfacePoint {
                    position,
                    normal: self.rotation * Vec3::Y * (2.0 * end - 1.0),
                    uv,
                    ambient_occlusion: ambient_at(position),
                    leaf: 0.0,
                }
            });
            // One triangle of each quad has collapsed to a line at the centre of the cap, so keep only the other.
            let fan: Vec<_> = mesh.triangles.drain(first..).skip(usize::from(end == 0.0)).step_by(2).collect();
            mesh.triangles.extend(fan);
        }
    }
}

/// Builds one piece of dead wood. What has fallen lies along the x axis.
pub fn mesh(specimen: GeneratedKind, seed: u32, detail: Detail) -> ModelMesh {
    let mut random = Random::new(seed);
    let radius = random.between(0.2, 0.32);
    let seed = random.bits() >> 1;
    let mut wood = DeadWood { mesh: ModelMesh::default(), random, seed, detail };
    match specimen {
        GeneratedKind::Stump => wood.add_stump(radius, [0.8, 1.3], 1.6),
        GeneratedKind::Snag => {
            wood.add_stump(1.1 * radius, [2.6, 5.5], 0.7);
            wood.add_splinters(1.1 * radius);
            wood.add_log(1.05 * radius, |_| 0.9);
        }
        GeneratedKind::Windthrow => {
            let foot = wood.add_log(1.3 * radius, |length| -length / 2.0);
            wood.add_root_plate(foot, 1.3 * radius);
        }
        GeneratedKind::Twigs => wood.add_twigs(),
        _ => _ = wood.add_log(radius, |length| -length / 2.0),
    }
    wood.mesh
}

struct DeadWood {
    mesh: ModelMesh,
    random: Random,
    seed: u32,
    detail: Detail,
}

impl DeadWood {
    fn by_detail(&self, counts: [u32; 3]) -> u32 {
        counts[self.detail as usize]
    }

    fn add_stump(&mut self, radius: f32, [shortest, tallest]: [f32; 2], flare: f32) {
        let length = self.random.between(shortest, tallest);
        let radii = [1.25 * radius, 1.1 * radius];
        let stump =
            DeadTrunk { base: Vec3::NEG_Y * 0.3, rotation: Quat::IDENTITY, length, radii, flare, seed: self.seed };
        let [sides, rings] = [[14, 9, 6], [6, 4, 2]].map(|counts| self.by_detail(counts));
        stump.add_to(&mut self.mesh, sides, rings);
    }

    /// Adds a thin, straight stick.
    fn add_stick(&mut self, base: Vec3, direction: Vec3, length: f32, radii: [f32; 2]) {
        let rotation = Quat::from_rotation_arc(Vec3::Y, direction.normalize());
        DeadTrunk { base, rotation, length, radii, flare: 0.0, seed: self.seed }.add_to(&mut self.mesh, 4, 1);
    }

    /// Adds the long splinters at the top of a snapped trunk, which must be all that the mesh has so far.
    fn add_splinters(&mut self, radius: f32) {
        let top = self.mesh.height() - 1.5 * radius;
        // A generator of its own keeps the rest of the model the same at every level of detail.
        let mut random = Random::new(self.seed);
        for _ in 0..self.by_detail([7, 4, 2]) {
            let outward = unit_vec2(2.0 * random.signed()).extend(0.0).xzy();
            self.add_stick(
                Vec3::Y * top + 0.7 * radius * outward,
                Vec3::Y + 0.07 * outward,
                random.between(0.6, 1.7),
                [0.4 * radius, 0.01],
            );
        }
    }

    /// Adds a log whose thick end is at the x that `start` gives for its length. Returns that end.
    fn add_log(&mut self, radius: f32, start: impl Fn(f32) -> f32) -> Vec3 {
        let length = self.random.between(4.5, 8.0);
        let rotation = Quat::from_mat3(&glam::Mat3::from_cols(Vec3::Z, Vec3::X, Vec3::Y));
        let base = Vec3::new(start(length), 0.45 * radius, 0.0);
        let log = DeadTrunk { base, rotation, length, radii: [radius, 0.7 * radius], flare: 0.0, seed: self.seed };
        let [sides, rings] = [[14, 9, 6], [7, 4, 2]].map(|counts| self.by_detail(counts));
        log.add_to(&mut self.mesh, sides, rings);
        for _ in 0..self.by_detail([5, 3, 0]) {
            let base = log.point(0.0, self.random.between(0.3, 0.95), 1.0);
            let direction = Vec3::new(0.5, self.random.between(0.3, 1.0), self.random.signed());
            let length = self.random.between(0.5, 1.2);
            self.add_stick(base, direction, length, [0.05, 0.025]);
        }
        base
    }

    /// Adds the upended roots of a log of this `radius`, whose thick end is at `foot`.
    fn add_root_plate(&mut self, foot: Vec3, radius: f32) {
        let rotation = Quat::from_mat3(&glam::Mat3::from_cols(Vec3::Z, Vec3::X, Vec3::Y));
        let base = foot + Vec3::new(-0.7, 0.6 * radius, 0.0);
        let plate =
            DeadTrunk { base, rotation, length: 1.3, radii: [1.2 * radius, 0.6 * radius], flare: 1.4, seed: self.seed };
        let [sides, rings] = [[14, 9, 6], [5, 3, 2]].map(|counts| self.by_detail(counts));
        plate.add_to(&mut self.mesh, sides, rings);
        let mut random = Random::new(self.seed);
        for root in 0..self.by_detail([26, 13, 7]) {
            let outward = unit_vec2(2.4 * root as f32 + 0.3 * random.signed());
            let direction = Vec3::new(-random.between(0.0, 0.45), outward.x, outward.y);
            self.add_stick(base, direction, radius * random.between(3.2, 5.6), [0.34 * radius, 0.012]);
        }
    }

    /// Adds a few forked branches that lie about.
    fn add_twigs(&mut self) {
        for _ in 0..self.by_detail([5, 3, 2]) {
            let heading = unit_vec2(TAU * self.random.unit());
            let length = self.random.between(0.7, 2.0);
            let radius = 0.013 * length;
            let base =
                (Vec2::new(self.random.signed(), self.random.signed()) - 0.5 * length * heading).extend(0.0).xzy();
            let along = heading.extend(0.035).xzy();
            self.add_stick(base, along, length, [radius, 0.35 * radius]);
            for (share, turn) in [(0.35, 0.6), (0.6, -0.7)] {
                let direction = unit_vec2(turn).rotate(heading).extend(self.random.between(0.0, 0.45)).xzy();
                self.add_stick(base + along * length * share, direction, 0.4 * length, [0.5 * radius, 0.2 * radius]);
            }
        }
    }
}

/// Paints the one texture that all dead wood shares.
pub fn texture() -> Atlas {
    let old_bark = Bark { pattern: BarkPattern::Furrowed, colour: Colour([0.41, 0.35, 0.29]), ..Bark::default() };
    let texel_and_height = |index: usize| {
        let position =
            Vec2::new((index % TEXTURE_SIZE) as f32 * 2.0, (index / TEXTURE_SIZE) as f32) / TEXTURE_SIZE as f32;
        let fine = tiling_fbm(21, position.x, position.y, [24, 24], 2, 0.8);
        if position.x < 1.0 {
            let (colour, relief) = bark(&old_bark, position.x, position.y);
            let patchiness = tiling_fbm(22, position.x, position.y, [4, 3], 3, 0.6);
            let moss = smoothstep(0.0, 0.12, 0.1 - (position.x - 0.5).abs() + 0.35 * patchiness);
            return (
                pack_rgba8(colour.lerp(MOSS * (1.0 + 0.3 * fine), 0.9 * moss), 1.0),
                3.0 * lerp(relief, 0.6 + 0.3 * fine, moss),
            );
        }
        let outward = (position - Vec2::new(1.5, 0.5)).length() / 0.46;
        let rings = (55.0 * outward + 3.0 * tiling_fbm(23, position.x, position.y, [3, 3], 2, 0.5)).portable_sin();
        let colour = WOOD * (0.72 + 0.25 * outward + 0.07 * rings + 0.18 * fine);
        (
            pack_rgba8(colour.lerp(0.7 * old_bark.colour.srgb(), smoothstep(0.86, 0.92, outward)), 1.0),
            0.5 * rings + 2.0 * fine,
        )
    };
    let (texels, heights): (Vec<_>, Vec<_>) = (0..TEXTURE_SIZE * TEXTURE_SIZE).map(texel_and_height).unzip();
    Atlas::matte(Bitmap { width: TEXTURE_SIZE, height: TEXTURE_SIZE, texels }, normal_map(TEXTURE_SIZE, &heights))
}

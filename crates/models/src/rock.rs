//! Generates boulders, slabs and stones. A boulder or a slab is a box that is cut by random planes, as joints cut rock.
//! A stone is a cube sphere whose radius is cut back by such planes, which leaves its edges worn round.

use crate::{
    generated_kind::{GeneratedKind, TextureParameters},
    geometry::{SurfacePoint, add_parametric_surface, normal_map},
    polyhedron::{self, Plane},
    tree::{
        atlas::Atlas,
        mesh::{Detail, ModelMesh, Vertex},
    },
};
use glam::{IVec3, Quat, Vec2, Vec3};
use std::{f32::consts::TAU, sync::LazyLock};
use timberline_core::{
    bitmap::Bitmap,
    colour::pack_rgba8,
    hash::{self, Random},
    math::{ease, lerp, saturate, smoothstep},
    portable::{Portable, rotation_x, rotation_y},
};

/// For each face of the cube, its outward direction and the direction that is rightward when seen from outside.
const FACES: [[Vec3; 2]; 6] = [
    [Vec3::Z, Vec3::X],
    [Vec3::X, Vec3::NEG_Z],
    [Vec3::NEG_Z, Vec3::NEG_X],
    [Vec3::NEG_X, Vec3::Z],
    [Vec3::Y, Vec3::X],
    [Vec3::NEG_Y, Vec3::X],
];

/// The width and height of one face in the texture, in texels. The texture holds the six faces in two rows of three.
const FACE_SIZE: usize = 256;
/// The padding on each side of a face in the texture, as a fraction of [`FACE_SIZE`].
const MARGIN: f32 = 0.04;
const TEXTURE_WIDTH: usize = 3 * FACE_SIZE;

/// The exponent with which the planes of a worn stone are blended. A higher one gives sharper edges.
const WORN_SHARPNESS: i32 = 7;

/// How many of its planes cut a block at every level of detail, and how many chips each level takes off its corners.
const BLOCK_PLANES: usize = 13;
const BLOCK_CHIPS: [usize; 3] = [40, 10, 0];
/// A chip is at most this share of the block's radius deep.
const CHIP_DEPTH: f32 = 0.11;

const MOSS: Vec3 = Vec3::new(0.3, 0.36, 0.17);
const LICHEN: Vec3 = Vec3::new(0.66, 0.67, 0.56);

/// Smooth 3D value noise, from -1 to 1.
fn value_noise_3d(seed: u32, position: Vec3) -> f32 {
    let cell = position.floor().as_ivec3();
    let t = position.fract_gl().map(ease);
    let corner = |step: IVec3| {
        let lattice_point = (cell + step).as_uvec3();
        hash::signed(hash::mix(hash::cell(
            seed.wrapping_add(lattice_point.y.wrapping_mul(0x9e37_79b9)),
            lattice_point.x,
            lattice_point.z,
        )))
    };
    let edge = |y, z| lerp(corner(IVec3::new(0, y, z)), corner(IVec3::new(1, y, z)), t.x);
    lerp(lerp(edge(0, 0), edge(1, 0), t.y), lerp(edge(0, 1), edge(1, 1), t.y), t.z)
}

fn fractal_noise_3d(seed: u32, mut position: Vec3, octaves: u32, roughness: f32) -> f32 {
    let mut sum = 0.0;
    for octave in 0..octaves {
        sum += roughness.portable_powi(octave as i32) * value_noise_3d(seed + octave, position);
        // Rotate each octave, so that the lattices do not line up.
        position =
            Vec3::new(0.8 * position.y + 0.6 * position.z, 0.8 * position.z - 0.6 * position.y, position.x) * 2.1;
    }
    sum
}

/// The unit direction through a point of a cube face. `face_uv` runs from 0 to 1, rightward and downward, and equal
/// steps of it cover equal angles.
fn cube_sphere_direction(face: usize, face_uv: Vec2) -> Vec3 {
    let [outward, right] = FACES[face];
    let offset = (face_uv * 2.0 - 1.0).map(|along| (along * std::f32::consts::FRAC_PI_4).portable_tan());
    (outward + right * offset.x + right.cross(outward) * offset.y).normalize()
}

/// The texture coordinates of a point of a cube face.
fn atlas_uv(face: usize, face_uv: Vec2) -> Vec2 {
    let cell = Vec2::new((face % 3) as f32, (face / 3) as f32);
    (cell + MARGIN + face_uv * (1.0 - 2.0 * MARGIN)) / Vec2::new(3.0, 2.0)
}

/// The shape of one stone.
struct Stone {
    seed: u32,
    /// The cutting planes. Each is its normal divided by its distance from the centre.
    planes: Vec<Vec3>,
    size: Vec3,
    rotation: Quat,
    centre: Vec3,
}

impl Stone {
    /// A random stone that measures about `size` metres along each axis. It stands at `base`, with the fraction
    /// `buried` of its height below the ground.
    fn new(random: &mut Random, size: Vec3, base: Vec3, buried: f32) -> Self {
        let sides =
            FACES.map(|[outward, _]| (outward + 0.45 * random.vector()).normalize() / random.between(0.85, 1.05));
        let cuts: [Vec3; 16] =
            std::array::from_fn(|_| random.vector().normalize_or(Vec3::Y) / random.between(0.74, 1.1));
        Self {
            seed: random.bits() >> 1,
            planes: [&sides[..], &cuts[..]].concat(),
            size: 0.55 * size,
            rotation: rotation_y(TAU * random.unit()) * rotation_x(0.22 * random.signed()),
            centre: base + Vec3::Y * size.y * (0.5 - buried),
        }
    }

    /// The point of the surface that lies in `direction` from the centre, before the stone is scaled and rotated.
    fn surface(&self, direction: Vec3) -> Vec3 {
        let plane_sum: f32 =
            self.planes.iter().map(|plane| plane.dot(direction).max(0.0).portable_powi(WORN_SHARPNESS)).sum();
        let radius = plane_sum.portable_powf(-1.0 / WORN_SHARPNESS as f32);
        let bumps = 1.0 + 0.045 * fractal_noise_3d(self.seed, 2.3 * direction, 3, 0.5);
        self.centre + self.rotation * (direction * radius * bumps * self.size)
    }

    fn ambient_occlusion(&self, position: Vec3) -> f32 {
        lerp(0.55, 1.0, ease(0.25 + 1.3 * position.y / self.size.y))
    }

    /// The flat faces of the stone as a freshly broken block, before it is scaled and rotated.
    fn block_faces(&self, chips: usize) -> Vec<(Vec3, Vec<Vec3>)> {
        /// The cutting planes keep the block within this distance of its centre.
        const REACH: f32 = 8.0;
        let plane = |scaled: &Vec3| Plane { normal: scaled.normalize(), distance: scaled.length_recip() };
        let mut planes: Vec<_> = self.planes[..BLOCK_PLANES].iter().map(plane).collect();
        let corners: Vec<_> = polyhedron::faces(&planes, REACH).into_iter().flat_map(|(_, corners)| corners).collect();
        let mut random = Random::new(self.seed);
        for _ in 0..chips {
            let normal = random.vector().normalize_or(Vec3::Y);
            let furthest = corners.iter().map(|corner| corner.dot(normal)).fold(0.0, f32::max);
            planes.push(Plane { normal, distance: furthest - CHIP_DEPTH * random.between(0.3, 1.0) });
        }
        polyhedron::faces(&planes, REACH)
    }

    /// Adds the stone to `mesh` as a block with sharp edges. Each face takes its texture from the nearest of the cube.
    fn add_block_to(&self, mesh: &mut ModelMesh, detail: Detail) {
        let faces = self.block_faces(BLOCK_CHIPS[detail as usize]);
        let extent = faces.iter().flat_map(|(_, corners)| corners).map(|corner| corner.abs().max_element());
        let extent = extent.fold(1.0, f32::max);
        for (own_normal, corners) in faces {
            let alignment = |face: &usize| FACES[*face][0].dot(own_normal);
            let face = (0..FACES.len()).max_by(|a, b| alignment(a).total_cmp(&alignment(b))).unwrap_or_default();
            let [outward, right] = FACES[face];
            let normal = (self.rotation * (own_normal / self.size)).normalize();
            let tangent = (self.rotation * right).reject_from_normalized(normal).normalize();
            let first = mesh.vertices.len() as u32;
            mesh.triangles.extend((2..corners.len() as u32).map(|last| [first, first + last - 1, first + last]));
            for corner in corners {
                let position = self.centre + self.rotation * (corner * self.size);
                let face_uv = 0.5 + Vec2::new(corner.dot(right), corner.dot(right.cross(outward))) * 0.5 / extent;
                let (uv, ambient_occlusion) = (atlas_uv(face, face_uv), self.ambient_occlusion(position));
                mesh.vertices.push(Vertex {
                    position,
                    ambient_occlusion,
                    normal,
                    leaf: 0.0,
                    tangent,
                    uv,
                    ..Vertex::BLANK
                });
            }
        }
    }

    /// Adds the stone to `mesh`, with `quads` by `quads` quads on each face of the cube.
    fn add_to(&self, mesh: &mut ModelMesh, quads: u32) {
        // Normals come from differences across most of a quad, so that a coarse mesh's shading matches its shape.
        let step = 0.45 / quads as f32;
        for face in 0..FACES.len() {
            add_parametric_surface(mesh, [quads; 2], |face_uv| {
                let direction = cube_sphere_direction(face, face_uv);
                let (right, up) = direction.any_orthonormal_pair();
                let [across, along] = [right, up].map(|axis| {
                    self.surface((direction + axis * step).normalize())
                        - self.surface((direction - axis * step).normalize())
                });
                let position = self.surface(direction);
                SurfacePoint {
                    position,
                    normal: across.cross(along).normalize_or(direction),
                    uv: atlas_uv(face, face_uv),
                    ambient_occlusion: self.ambient_occlusion(position),
                    leaf: 0.0,
                }
            });
        }
    }
}

/// Builds a rock. It extends far enough below the ground to show no gap on a slope.
pub fn mesh(specimen: GeneratedKind, seed: u32, detail: Detail) -> ModelMesh {
    let mut random = Random::new(seed);
    let mut mesh = ModelMesh::default();
    let mut varied = |size: Vec3| size * (1.0 + 0.22 * random.vector());
    match specimen {
        GeneratedKind::Slab => {
            let size = varied(Vec3::new(3.8, 1.15, 2.6));
            Stone::new(&mut random, size, Vec3::ZERO, 0.42).add_block_to(&mut mesh, detail);
        }
        GeneratedKind::Stones => {
            for stone in 0..[9, 6, 3][detail as usize] {
                let size = Vec3::new(0.52, 0.3, 0.4) * (1.0 + 0.3 * random.vector()) / (1.0 + 0.2 * stone as f32);
                // The stones fan out uphill from the first one, and uphill is along +Z.
                let offset = random.vector() * (stone as f32 / 3.0).min(1.0);
                let base = Vec3::new(0.8 * offset.x, 0.0, 0.35 * offset.x.abs() + 0.8 * offset.z.abs());
                Stone::new(&mut random, size, base, 0.3).add_to(&mut mesh, [2, 2, 1][detail as usize]);
            }
        }
        _ => {
            let size = varied(Vec3::new(2.3, 1.8, 1.9));
            Stone::new(&mut random, size, Vec3::ZERO, 0.33).add_block_to(&mut mesh, detail);
        }
    }
    mesh
}

/// One texel of the pattern that every rock texture is coloured from.
struct RockTexel {
    brightness: f32,
    warmth: f32,
    lichen: f32,
    /// How readily moss grows here. Moss appears first where this is highest.
    mossiness: f32,
}

/// The pattern and the normal map that all rocks share.
static ROCK_PATTERN: LazyLock<(Vec<RockTexel>, Bitmap)> = LazyLock::new(|| {
    let at = |index: usize| {
        let [x, y] = [index % TEXTURE_WIDTH, index / TEXTURE_WIDTH];
        let in_face = (Vec2::new((x % FACE_SIZE) as f32, (y % FACE_SIZE) as f32) + 0.5) / FACE_SIZE as f32;
        let direction =
            cube_sphere_direction(y / FACE_SIZE * 3 + x / FACE_SIZE, (in_face - MARGIN) / (1.0 - 2.0 * MARGIN));
        let broad = fractal_noise_3d(10, 2.2 * direction, 2, 0.6);
        let fine = fractal_noise_3d(20, 11.0 * direction, 4, 0.68);
        let vein = value_noise_3d(30, direction * Vec3::new(1.6, 3.2, 1.6)) + 0.07 * fine;
        let crack = smoothstep(0.028, 0.0, vein.abs()) * smoothstep(-0.2, 0.4, broad);
        let patches = value_noise_3d(40, 6.5 * direction) + 0.4 * fine;
        let texel = RockTexel {
            brightness: 1.0 + 0.1 * broad + 0.11 * fine - 0.3 * crack,
            warmth: vein,
            lichen: smoothstep(0.55, 0.7, patches) * saturate(direction.y + 0.7),
            mossiness: 0.55 * direction.y - 0.45 * broad + 0.25 * fine + 0.3 * crack,
        };
        // The two sides of a vein stand at different heights, as on split rock.
        (texel, 1.9 * fine - 2.0 * crack + 2.2 * smoothstep(-0.03, 0.03, vein))
    };
    let (texels, heights): (Vec<_>, Vec<_>) = (0..TEXTURE_WIDTH * 2 * FACE_SIZE).map(at).unzip();
    (texels, normal_map(TEXTURE_WIDTH, &heights))
});

/// Colours the shared pattern with a rock's own colour, moss and lichen.
pub fn texture(parameters: &TextureParameters) -> Atlas {
    let (texels, normal) = &*ROCK_PATTERN;
    let colour = Bitmap::from_fn(normal.width, normal.height, |x, y| {
        let RockTexel { brightness, warmth, lichen, mossiness } = texels[y * TEXTURE_WIDTH + x];
        let bare = parameters.colour.srgb() * (1.0 + warmth * Vec3::new(0.05, 0.015, -0.03));
        let moss =
            saturate(5.0 * (mossiness - lerp(1.3, 0.25, parameters.moss.sqrt()))) * saturate(parameters.moss * 20.0);
        pack_rgba8(
            bare.lerp(LICHEN, 0.55 * lichen * saturate(3.0 * parameters.moss)).lerp(MOSS, 0.9 * moss) * brightness,
            1.0,
        )
    });
    Atlas::matte(colour, normal.clone())
}

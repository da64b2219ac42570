//! What a mesh file holds that is made whole in memory first.

use crate::water::Water;
use glam::{Quat, Vec2, Vec3};
use timberline_world::{Instance, daylight::Daylight};

/// A picture as a file holds it.
pub struct EncodedImage {
    pub bytes: Vec<u8>,
    pub extension: &'static str,
}

impl EncodedImage {
    pub fn png(bytes: Vec<u8>) -> Self {
        Self { bytes, extension: "png" }
    }

    pub fn jpeg(bytes: Vec<u8>) -> Self {
        Self { bytes, extension: "jpg" }
    }
}

/// A material with textures.
pub struct BakedMaterial {
    pub name: String,
    pub colour: EncodedImage,
    /// In the frame of its mesh's tangents, green up.
    pub normal: Option<EncodedImage>,
    /// Grey.
    pub roughness: Option<EncodedImage>,
    /// If the colour's alpha cuts shapes out: that alpha, as OBJ wants it.
    pub mask: Option<EncodedImage>,
    pub repeats: bool,
}

/// A mesh that stands where its vertices say.
#[derive(Default)]
pub struct StaticMesh {
    pub name: String,
    /// Its place among the materials.
    pub material: usize,
    pub positions: Vec<Vec3>,
    /// Empty for flat faces.
    pub normals: Vec<Vec3>,
    /// Empty for those that [`ground_tangent`] gives.
    pub tangents: Vec<Vec3>,
    /// From the top left of the picture.
    pub uvs: Vec<Vec2>,
    /// Linear factors of its colour, or empty.
    pub tints: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
    /// Whether it shares vertices with a region's ground, so that text must give them as many digits.
    pub meets_ground: bool,
}

impl StaticMesh {
    /// Turns it half around the origin.
    pub fn rotate_half_turn(&mut self) {
        for vector in self.positions.iter_mut().chain(&mut self.normals).chain(&mut self.tangents) {
            *vector *= Vec3::new(-1.0, 1.0, -1.0);
        }
    }

    /// Adds another of the same kind.
    pub fn append(&mut self, other: Self) {
        let first = self.positions.len() as u32;
        self.triangles.extend(other.triangles.iter().map(|triangle| triangle.map(|vertex| first + vertex)));
        self.positions.extend(other.positions);
        self.normals.extend(other.normals);
        self.tangents.extend(other.tangents);
        self.uvs.extend(other.uvs);
        self.tints.extend(other.tints);
    }
}

/// One thing on the ground, and the number of its mesh.
#[derive(Clone, Copy)]
pub struct Placement {
    pub instance: Instance,
    pub model: usize,
}

impl Placement {
    pub fn at_origin(model: usize) -> Self {
        let instance = Instance { model: 0, variant: 0, x: 0.0, y: 0.0, z: 0.0, rotation: 0.0, scale: 1.0, tint: 0.5 };
        Self { instance, model }
    }
}

/// The camera and the sun.
pub struct CameraAndSun {
    pub camera: Vec3,
    /// Both turn -Z into the way that they point.
    pub camera_rotation: Quat,
    pub sun_rotation: Quat,
    /// Its brightest channel is 1.
    pub sun_colour: Vec3,
    /// The light on a surface that faces the sun, in the units of the sky's panorama times steradians.
    pub sun_strength: f32,
}

impl CameraAndSun {
    pub fn new(camera: Vec3, camera_rotation: Quat, world: &timberline_world::World) -> Self {
        let light = Daylight::of(world).sun;
        let brightest = light.max_element();
        Self {
            camera,
            camera_rotation,
            sun_rotation: Quat::from_rotation_arc(Vec3::Z, world.sun.direction().normalize()).normalize(),
            sun_colour: if brightest > 0.0 { light / brightest } else { Vec3::ONE },
            sun_strength: std::f32::consts::PI * brightest,
        }
    }
}

#[derive(Default)]
pub struct StaticMeshes {
    pub meshes: Vec<StaticMesh>,
    pub materials: Vec<BakedMaterial>,
    pub water: Option<Water>,
    pub placements: Vec<Placement>,
    pub camera_and_sun: Option<CameraAndSun>,
}

/// The way that u grows on ground with this normal: east.
pub fn ground_tangent(normal: Vec3) -> Vec3 {
    Vec3::new(normal.y, -normal.x, 0.0).normalize_or(Vec3::X)
}

/// What a normal map holds to turn `base` into `wanted`, with each part from 0 to 1.
pub fn normal_texel(wanted: Vec3, base: Vec3) -> Vec3 {
    let tangent = ground_tangent(base);
    let local = Vec3::new(wanted.dot(tangent), wanted.dot(base.cross(tangent)), wanted.dot(base).max(0.05));
    local.normalize() * 0.5 + 0.5
}

//! The parts of a scene that are built whole in memory before they are written.

use crate::{
    camera::{ExportCamera, Pose},
    plan::Plan,
    water::Water,
};
use glam::{Quat, Vec2, Vec3};
use timberline_world::{Instance, daylight::Daylight};

/// The bytes of a PNG or JPEG file.
#[derive(Clone)]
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
#[derive(Clone)]
pub struct BakedMaterial {
    pub name: String,
    pub colour: EncodedImage,
    /// A tangent-space normal map, with green up.
    pub normal: Option<EncodedImage>,
    /// A greyscale roughness map.
    pub roughness: Option<EncodedImage>,
    /// The colour's alpha as a picture of its own, as OBJ wants it. It is present if that alpha cuts shapes out.
    pub mask: Option<EncodedImage>,
    /// Whether the textures tile. Otherwise they are clamped at their edges.
    pub repeats: bool,
}

/// A mesh that is not instanced: its vertices are in the export's frame.
#[derive(Clone, Default)]
pub struct StaticMesh {
    pub name: String,
    /// The index of the mesh's material in [`StaticMeshes::materials`].
    pub material: usize,
    pub positions: Vec<Vec3>,
    /// The vertex normals. Empty if the mesh is flat-shaded.
    pub normals: Vec<Vec3>,
    /// The vertex tangents. If this is empty, [`ground_tangent`] gives them.
    pub tangents: Vec<Vec3>,
    /// The UVs, measured from the top left of the texture.
    pub uvs: Vec<Vec2>,
    /// The linear vertex colours that multiply the texture. May be empty.
    pub tints: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
    /// Whether the mesh shares vertices with a region's ground. A text format must then write both with the same
    /// precision.
    pub meets_ground: bool,
}

impl StaticMesh {
    /// Rotates the mesh by 180 degrees around the vertical axis through the origin.
    pub fn rotate_half_turn(&mut self) {
        for vector in self.positions.iter_mut().chain(&mut self.normals).chain(&mut self.tangents) {
            *vector *= Vec3::new(-1.0, 1.0, -1.0);
        }
    }

    /// Appends a mesh that has the same material and the same vertex attributes.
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

/// A tree, a rock or a prop, and the index of its mesh in the scene's model set.
#[derive(Clone, Copy)]
pub struct Placement {
    pub instance: Instance,
    pub model: usize,
}

impl Placement {
    pub fn at_origin(model: usize) -> Self {
        Self { instance: Instance::AT_ORIGIN, model }
    }
}

/// The camera and the sun of a view.
pub struct CameraAndSun {
    /// The camera in each frame of a shot, or else its one pose. Positions are measured from the export's origin.
    pub frames: Vec<Pose>,
    pub frame_rate: u32,
    /// This rotation turns -Z into the direction in which the sun shines.
    pub sun_rotation: Quat,
    /// The sunlight's linear colour, scaled so that its brightest channel is 1.
    pub sun_colour: Vec3,
    /// The irradiance of a surface that faces the sun, in the units of the sky's panorama times steradians.
    pub sun_strength: f32,
    /// Whether the file has the sun. Godot misreads its strength, and gets it from a scene of its own.
    pub has_sun: bool,
}

impl CameraAndSun {
    pub fn new(camera: &ExportCamera, plan: &Plan) -> Self {
        let Daylight { sun: light, direction, .. } = *Daylight::of(&plan.landscape.world);
        let brightest = light.max_element();
        Self {
            frames: camera
                .frames
                .iter()
                .map(|pose| Pose { position: pose.position - plan.origin_point(), ..*pose })
                .collect(),
            frame_rate: camera.frame_rate,
            sun_rotation: Quat::from_rotation_arc(Vec3::Z, direction.normalize()).normalize(),
            sun_colour: if brightest > 0.0 { light / brightest } else { Vec3::ONE },
            has_sun: !plan.is_mesh_for_godot(),
            sun_strength: std::f32::consts::PI * brightest,
        }
    }
}

/// The meshes, materials, water and placements of a scene that are in memory.
#[derive(Default)]
pub struct StaticMeshes {
    pub meshes: Vec<StaticMesh>,
    pub materials: Vec<BakedMaterial>,
    pub water: Option<Water>,
    pub placements: Vec<Placement>,
    pub camera_and_sun: Option<CameraAndSun>,
}

/// The tangent of ground with this normal. It points east, which is the direction in which u grows.
pub fn ground_tangent(normal: Vec3) -> Vec3 {
    Vec3::new(normal.y, -normal.x, 0.0).normalize_or(Vec3::X)
}

/// The texel of a normal map that turns the normal `base` into `wanted`. Each channel is from 0 to 1.
pub fn normal_texel(wanted: Vec3, base: Vec3) -> Vec3 {
    let tangent = ground_tangent(base);
    let local = Vec3::new(wanted.dot(tangent), wanted.dot(base.cross(tangent)), wanted.dot(base).max(0.05));
    local.normalize() * 0.5 + 0.5
}

//! The numbers that all shaders share for one frame, laid out as in `frame.wgsl`.

use crate::streaming::{camera::Camera, tree_models::ModelSet};
use bytemuck::Zeroable;
use glam::{DVec2, Mat4, Vec3, Vec4};
use timberline_terrain::noise;
use timberline_world::{
    World,
    clouds::Clouds,
    daylight::Daylight,
    forest::species::VARIANTS,
    model_registry::{MAX_MODELS, ModelCategory},
    surface::palette::Palette,
};

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct FrameUniform {
    pub projection: Mat4,
    pub right: Vec4,
    pub up: Vec4,
    pub forward: Vec4,
    pub to_shadow: [Mat4; 2],
    pub shadow_discs: [Vec4; 2],
    pub sunlight_maps: [Vec4; 3],
    pub sun: Vec4,
    sun_colour: Vec4,
    zenith: Vec4,
    horizon: Vec4,
    ambient: Vec4,
    afterglow: Vec4,
    mist: Vec4,
    deep: Vec4,
    shallow: Vec4,
    wind: Vec4,
    pub region: Vec4,
    pub brush: Vec4,
    pub mirror: Vec4,
    mappings: [[Vec4; 2]; 6],
    eye_height: f32,
    time: f32,
    pub range: f32,
    pub clearance: f32,
    haze: f32,
    cloud_cover: f32,
    pub tree_range: f32,
    pub mesh_range: f32,
    pub crowding: f32,
    pub wireframe: f32,
    pub unlit: f32,
    pub grass_range: f32,
    palette: Palette,
    models: [Vec4; MAX_MODELS * VARIANTS],
    tints: [[Vec4; 2]; MAX_MODELS],
}

/// A place far outside every picture, for marks that are not shown.
const NOWHERE: f32 = 1e8;

/// A texture's place on the ground, from the camera. The whole turns are dropped here, in double precision.
fn mapping(frame: noise::Mapping, eye: DVec2) -> [Vec4; 2] {
    let (u, v) = frame.map(eye.x, eye.y);
    [(frame.u, u), (frame.v, v)]
        .map(|(row, at)| Vec4::new(row[0] as f32, row[1] as f32, at.rem_euclid(1.0) as f32, 0.0))
}

impl FrameUniform {
    /// All that follows from the world and the camera alone. `time` is in seconds.
    pub fn new(world: &World, model_set: &ModelSet, camera: &Camera, time: f32) -> Self {
        let sun = world.sun.direction();
        let light = Daylight::of(world);
        let [broad, medium] = Palette::grain_mappings();
        let others =
            [(23.0, 2.1), (2.3, 0.8), (12_288.0, 0.0)].map(|(size, angle)| noise::Mapping::plain(size).turned(angle));
        let (east, north) = world.wind.direction.to_radians().sin_cos();
        let mut frame = Self {
            projection: camera.projection(),
            right: camera.right().extend(camera.spread().x),
            up: camera.up().extend(camera.spread().y),
            forward: camera.forward().extend(0.0),
            shadow_discs: [Vec4::new(NOWHERE, NOWHERE, 1.0, 0.0); 2],
            sun: sun.extend(world.sun.lamp),
            sun_colour: light.sun.extend(0.0),
            zenith: light.zenith.extend(0.0),
            horizon: light.horizon.extend(0.0),
            ambient: light.ambient.extend(0.0),
            afterglow: light.afterglow.extend(light.dusk),
            mist: Vec4::new(world.sky.mist_density(), world.sky.mist_height, 0.0, 0.0),
            deep: world.sea.deep_colour.linear().extend(1.0 / world.sea.clarity),
            shallow: world.sea.shallow_colour.linear().extend(world.sea.waves),
            wind: Vec4::new(east, -north, world.wind.strength, 0.0),
            region: Vec4::new(-NOWHERE, -NOWHERE, NOWHERE, NOWHERE),
            mappings: [broad, medium, others[0], others[1], others[2], Clouds::of(world).mapping]
                .map(|frame| mapping(frame, camera.ground_position())),
            eye_height: camera.position.y as f32,
            time,
            range: NOWHERE,
            haze: world.sky.haze_density(),
            cloud_cover: world.sky.clouds,
            tree_range: NOWHERE,
            mesh_range: 1e-3,
            palette: world.palette(),
            ..Self::zeroed()
        };
        for (slot, variant) in frame.models.iter_mut().zip(model_set.models.iter().flat_map(|model| &model.variants)) {
            *slot = Vec4::new(variant.sphere.0, variant.sphere.1, variant.height, variant.crown_radius);
        }
        for (slot, registered) in frame.tints.iter_mut().zip(&model_set.registered) {
            let [cool, warm] = registered.tints.map(|tint| tint.linear());
            *slot =
                [cool.extend(registered.sways().into()), warm.extend((registered.role == ModelCategory::Tree).into())];
        }
        frame
    }

    /// The same frame as `mirrored` sees it from under water at `level`. Whatever lies below that is clipped.
    pub fn seen_in_mirror(&self, mirrored: &Camera, level: f32) -> Self {
        let eye_height = mirrored.position.y as f32;
        // The near plane becomes the water's (after Eric Lengyel's oblique frustum). The factor keeps the far one out of view.
        let mut rows = mirrored.projection().transpose();
        rows.z_axis = rows.w_axis - 0.2 * Vec4::new(0.0, 1.0, 0.0, eye_height - level);
        let lowered = Mat4::from_translation(Vec3::Y * (eye_height - self.eye_height));
        Self {
            projection: rows.transpose(),
            up: mirrored.up().extend(mirrored.spread().y),
            forward: mirrored.forward().extend(0.0),
            to_shadow: self.to_shadow.map(|to_shadow| to_shadow * lowered),
            eye_height,
            mesh_range: 1e-3,
            wireframe: 0.0,
            ..*self
        }
    }

    /// The same frame as the sun sees it for one of the shadow maps.
    pub fn seen_by_sun(&self, layer: usize) -> Self {
        let toward = self.sun.truncate();
        let right = Vec3::Y.cross(toward).normalize_or(Vec3::X);
        Self {
            projection: self.to_shadow[layer],
            right: right.extend(0.0),
            up: toward.cross(right).extend(0.0),
            forward: (-toward).extend(1.0),
            ..*self
        }
    }
}

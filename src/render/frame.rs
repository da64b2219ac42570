//! The uniform buffer that all shaders share for one frame.

use super::{guides::Guides, material_style::MaterialStyle, sampling::ProjectionChange, tuning::MAJOR_GRID_LINES};
use crate::streaming::{camera::Camera, models::ModelSet};
use bytemuck::Zeroable;
use glam::{DVec2, Mat4, Vec2, Vec3, Vec4};
use timberline_models::MAX_VARIANTS;
use timberline_terrain::{area::Area, noise, spatial_index::AreaIndex, strokes::MAX_MATERIALS};
use timberline_world::{
    World,
    clearing::Footprint,
    clouds::Clouds,
    daylight::Daylight,
    model_registry::{MAX_MODELS, ModelCategory},
    sky_model::mist_skylight,
    surface::{materials::stack::MaterialStack, palette::Palette},
};

/// The `Frame` of `frame.wgsl`, field for field. A scalar follows each `Vec3`, so there is no padding. Positions are in
/// metres from the camera, colours are linear, and a switch is 0 or 1.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct FrameUniform {
    /// This is always zero. Mesa's software adapter (22.3) compiles the uniform's first number into the impostors'
    /// shader, and would compile it again in every frame in which that number changed. That halves the frame rate.
    constant_start: Vec4,
    projection: Mat4,
    right: Vec3,
    /// Half the picture's width, one metre ahead.
    half_width: f32,
    up: Vec3,
    half_height: f32,
    forward: Vec3,
    /// Whether a shadow map is being drawn.
    is_sun_view: f32,
    /// The direction toward the sun, or the moon. The colours that follow are those of [`Daylight`].
    pub sun: Vec3,
    /// The brightness of the camera's lamp.
    lamp: f32,
    sun_colour: Vec3,
    /// The haze's extinction per metre.
    haze: f32,
    ambient: Vec3,
    /// The mist's extinction per metre.
    mist_density: f32,
    sideways: Vec3,
    /// The height of the mist's top above the world's zero.
    mist_top: f32,
    sunward: Vec3,
    stars: f32,
    bounce: Vec3,
    wetness: f32,
    /// The colour that mist has from the sky alone.
    mist_colour: Vec3,
    /// See [`Clouds::cover`].
    cloud_cover: f32,
    sun_on_clouds: Vec3,
    cloud_base: f32,
    sky_on_clouds: Vec3,
    cloud_depth: f32,
    /// The direction toward the part of the sky that a sample of a refined picture tests. It is 0 in a live frame.
    pub sky_direction: Vec3,
    /// The steps of a ray through clouds and through mist.
    pub march_steps: f32,
    /// The position of the camera that chooses the levels of detail. It is 0 outside a film.
    pub lod_eye: Vec3,
    /// The strength of the clouds' shadows.
    cloud_shadows: f32,
    /// The clouds' base lies this far above a point at the world's zero. That distance shrinks by the second value for
    /// each metre that the point lies higher, which is 0 for clouds that stay overhead. The rest is padding.
    shading_cloud_base: Vec4,
    /// The factors and the offsets from the whole picture's coordinates to the target's.
    window: Vec4,
    /// The direction (x, z) toward the sun.
    sun_bearing: Vec2,
    /// See [`Lens::zoom`](timberline_world::lens::Lens::zoom).
    zoom: f32,
    swell: f32,
    deep_water: Vec3,
    /// One over the water's clarity.
    water_extinction: f32,
    shallow_water: Vec3,
    waves: f32,
    /// The direction (x, z) in which the wind blows.
    wind: Vec2,
    wind_strength: f32,
    /// The clock of wind and waves, in seconds.
    time: f32,
    /// For each layer of the shadow maps: its projection, the direction toward its light, and the centre (x, z) and the
    /// radius of the ground that it covers. A long lens's cascades also fade out at the distance in w.
    pub to_shadow: [Mat4; SHADOW_LAYERS],
    pub shadow_lights: [Vec4; SHADOW_LAYERS],
    pub shadow_discs: [Vec4; SHADOW_LAYERS],
    /// Added to the direction of a light, this gives the direction that chooses the views of impostors for their
    /// shadows. It is 0 outside a film.
    pub lod_light_offset: Vec3,
    /// The number of far cascades.
    pub far_cascades: f32,
    /// For each map of terrain shadows: its corner (x, z), one over its width, and the height that it counts from.
    pub sunlight_maps: [Vec4; 3],
    /// The export region's least and greatest corner (x, z).
    pub region: Vec4,
    pub brush_centre: Vec2,
    /// The radius is 0 if no brush is shown.
    pub brush_radius: f32,
    pub brush_softness: f32,
    /// Where the broad, medium, fine and tiny patterns, the crags and the clouds lie on the ground.
    mappings: [[Vec4; 2]; 6],
    /// The height of the water that the planar reflection is drawn for.
    pub reflection_level: f32,
    pub has_reflection: f32,
    /// The angle that one pixel spans, in radians.
    pub pixel_angle: f32,
    /// The camera's height above the world's zero.
    eye_height: f32,
    /// How far the land is drawn.
    pub range: f32,
    /// The distance to the nearest ground.
    pub clearance: f32,
    /// How far single trees are drawn.
    pub tree_range: f32,
    /// How far trees are drawn as meshes.
    pub mesh_range: f32,
    /// See [`ModelSet::crown_overlap`].
    pub crown_overlap: f32,
    pub wireframe: f32,
    pub unlit: f32,
    pub grass_range: f32,
    /// The camera's position on the grid, wrapped so that it is precise.
    eye_on_grid: Vec2,
    /// The settings of the [`Guides`], with the slope in radians. Each is 0 while its guide is not shown.
    grid_spacing: f32,
    contour_interval: f32,
    walkable_slope: f32,
    /// The distance at which everything appears in the top view. It is 0 in perspective.
    top_view_distance: f32,
    /// What is added to the threshold of each dithered pixel.
    pub dither_shift: f32,
    /// Whether each surface is drawn as its normal.
    pub shows_normals: f32,
    /// How far winter's snow has fallen, still water is frozen, and spring's flowers are out. Each is from 0 to 1.
    snowfall: f32,
    ice: f32,
    flowers: f32,
    /// What the light is multiplied by before the tone curve. It is above 1 under trees.
    pub adaptation: f32,
    palette: Palette,
    /// For each built-in material, whether it keeps to its usual rule as well as to its mask.
    follows_rules: [f32; 8],
    materials: [MaterialStyle; MAX_MATERIALS],
    roughnesses: [f32; MAX_MATERIALS],
    /// The `Footprint` of each of the nearest props that clear the ground.
    footprints: [[Vec4; 2]; MAX_FOOTPRINTS],
    /// The `ModelBounds` of each variant of each model.
    bounds: [Vec4; MAX_MODELS * MAX_VARIANTS],
    /// The `ModelStyle` of each model.
    styles: [[Vec4; 3]; MAX_MODELS],
}

/// Bridges are drawn as this variant, of a model that no world has.
pub const BRIDGE_VARIANT: usize = MAX_MODELS * MAX_VARIANTS - 1;
/// Its bounds. Only the radius matters: it keeps a bridge from shading itself in the coarse shadow map.
const BRIDGE_BOUNDS: Vec4 = Vec4::new(0.0, 2.0, 1.0, 0.0);

/// The most layers of the shadow maps, which `shadows.rs` names.
pub const SHADOW_LAYERS: usize = 8;

/// With Wind at 1, the clouds drift at this many metres a second.
pub(super) const CLOUD_SPEED: f32 = 45.0;

const MAX_FOOTPRINTS: usize = super::tuning::MAX_FOOTPRINTS as usize;

/// A distance beyond every picture, for things that are not shown and ranges that have no end.
const FAR_AWAY: f32 = 1e8;

/// A `mesh_range` at which every tree is an impostor. The shader divides by it, so it cannot be 0.
const NO_MESHES: f32 = 1e-3;

/// The size in metres and the rotation in radians of the fine pattern, the tiny pattern and the crags.
const DETAIL_PATTERNS: [(f64, f64); 3] = [(23.0, 2.1), (2.3, 0.8), (12_288.0, 0.0)];

/// Rebases a texture's mapping on the camera. The offset is wrapped to 0..1 as an f64, so it is precise as an f32.
fn mapping_from_eye(mapping: noise::LatticeMapping, eye: DVec2) -> [Vec4; 2] {
    let (u, v) = mapping.map(eye.x, eye.y);
    [(mapping.u, u), (mapping.v, v)]
        .map(|(row, at_eye)| Vec4::new(row[0] as f32, row[1] as f32, at_eye.rem_euclid(1.0) as f32, 0.0))
}

impl FrameUniform {
    /// Fills in all that follows from the world, its models and the camera. `time` is in seconds.
    pub fn new(world: &World, model_set: &ModelSet, camera: &Camera, time: f32) -> Self {
        let light = Daylight::of(world);
        let [broad, medium] = Palette::grain_mappings();
        let [fine, tiny, crags] =
            DETAIL_PATTERNS.map(|(size, angle)| noise::LatticeMapping::axis_aligned(size).rotated(angle));
        let (east, north) = world.wind.direction.to_radians().sin_cos();
        let clouds = Clouds::of(world);
        let waves = world.sea.waves * (1.0 - world.ice());
        let mut frame = Self {
            projection: camera.projection(),
            right: camera.right(),
            half_width: camera.half_extent().x,
            up: camera.up(),
            half_height: camera.half_extent().y,
            forward: camera.forward(),
            sun: light.direction,
            lamp: world.sun.lamp,
            sun_colour: light.sun,
            haze: world.sky.haze_density(),
            ambient: light.ambient,
            mist_density: world.sky.mist_density(),
            sideways: light.sideways,
            mist_top: world.sky.mist_height,
            sunward: light.sunward,
            stars: light.stars,
            bounce: light.bounce,
            wetness: world.sky.wetness,
            mist_colour: mist_skylight(&light),
            cloud_cover: clouds.cover,
            sun_on_clouds: light.sun_on_clouds,
            cloud_base: clouds.base_above(camera.position.y as f32),
            sky_on_clouds: light.sky_on_clouds,
            cloud_depth: clouds.depth,
            cloud_shadows: world.sky.cloud_shadows * f32::from(clouds.exist()),
            shading_cloud_base: Vec4::new(clouds.base_above(0.0), f32::from(!world.sky.stay_overhead), 0.0, 0.0),
            window: Vec4::new(1.0, 1.0, 0.0, 0.0),
            sun_bearing: Vec2::new(light.direction.x, light.direction.z).normalize_or(Vec2::X),
            zoom: camera.lens_in_use().zoom(),
            swell: world.sea.swell * waves,
            deep_water: world.sea.deep_colour.linear(),
            water_extinction: 1.0 / world.sea.clarity,
            shallow_water: shallow_water(world),
            waves,
            wind: Vec2::new(east, -north),
            wind_strength: world.wind.strength,
            time,
            far_cascades: 1.0,
            shadow_discs: [Vec4::new(FAR_AWAY, FAR_AWAY, 1.0, 0.0); SHADOW_LAYERS],
            region: Vec4::new(-FAR_AWAY, -FAR_AWAY, FAR_AWAY, FAR_AWAY),
            mappings: [broad, medium, fine, tiny, crags, clouds.mapping]
                .map(|mapping| mapping_from_eye(mapping, camera.ground_position())),
            eye_height: camera.position.y as f32,
            range: FAR_AWAY,
            tree_range: FAR_AWAY,
            mesh_range: NO_MESHES,
            top_view_distance: camera.top_view.map_or(0.0, |_| camera.apparent_distance(camera.position) as f32),
            snowfall: world.forest.snowfall(),
            ice: world.ice(),
            flowers: world.forest.flowers(),
            adaptation: 1.0,
            palette: world.palette(),
            ..Self::zeroed()
        };
        let drift = (frame.wind * world.wind.strength * CLOUD_SPEED * time).as_dvec2();
        frame.mappings[5] = mapping_from_eye(clouds.mapping, camera.ground_position() - drift);
        let mut first_impostor = 0.0;
        for (number, (built, model)) in model_set.models.iter().zip(&model_set.registered).enumerate().take(MAX_MODELS)
        {
            for (bounds, variant) in frame.bounds[number * MAX_VARIANTS..].iter_mut().zip(&built.variants) {
                *bounds = Vec4::new(variant.sphere.0, variant.sphere.1, variant.height, variant.crown_radius);
            }
            let [cool, warm] = model.tints.map(|tint| tint.linear());
            let is_tree = model.category == ModelCategory::Tree;
            let rest = Vec4::new(first_impostor, model.source.is_tree().into(), 0.0, 0.0);
            frame.styles[number] = [cool.extend(model.sways().into()), warm.extend(is_tree.into()), rest];
            first_impostor += built.variants.len() as f32;
        }
        frame.bounds[BRIDGE_VARIANT] = BRIDGE_BOUNDS;
        frame
    }

    /// Describes the ground's materials, as a camera at `eye` sees them.
    pub fn set_materials(&mut self, stack: &MaterialStack, eye: glam::DVec3) {
        self.palette = stack.recoloured(self.palette);
        for (follows_rule, material) in self.follows_rules.iter_mut().zip(&stack.all) {
            *follows_rule = material.settings.usual_rule.into();
        }
        self.materials = MaterialStyle::all(stack, &self.palette, eye);
        self.roughnesses.iter_mut().zip(&stack.all).for_each(|(roughness, material)| *roughness = material.roughness());
    }

    /// Makes the frame one tile of a picture, or one sample of it. The target is this many `rows` of pixels high.
    pub fn change_projection(&mut self, change: ProjectionChange, rows: u32) {
        self.projection = change.applied_to(self.projection);
        self.window = (change.scale, change.offset).into();
        self.pixel_angle = 2.0 * self.half_height / (change.scale.y * rows as f32);
    }

    pub fn set_guides(&mut self, guides: &Guides, eye: DVec2) {
        let period = f64::from(guides.grid_spacing * MAJOR_GRID_LINES);
        self.eye_on_grid = eye.rem_euclid(DVec2::splat(period)).as_vec2();
        self.grid_spacing = guides.grid_spacing * f32::from(guides.shows_grid);
        self.contour_interval = guides.contour_interval * f32::from(guides.shows_contours);
        self.walkable_slope = guides.walkable_slope.to_radians() * f32::from(guides.shows_slope);
    }

    /// Lists the footprints that are within the grass's range of `eye`. That range must be set already.
    pub fn set_footprints(&mut self, footprints: &AreaIndex<Footprint>, eye: DVec2) {
        let mut near = footprints.intersecting(Area::bounding([eye]).grown(self.grass_range.into()));
        near.sort_by(|a, b| a.1.distance(eye).total_cmp(&b.1.distance(eye)));
        for (slot, (_, footprint)) in self.footprints.iter_mut().zip(near) {
            let centre = (footprint.centre - eye).as_vec2();
            let [axis, half_size] = [footprint.x_axis, footprint.half_size].map(|vector| vector.as_vec2());
            *slot = [Vec4::new(centre.x, centre.y, axis.x, axis.y), Vec4::new(half_size.x, half_size.y, 1.0, 0.0)];
        }
    }

    /// This frame as the `mirrored` camera sees it from under water at `level`. All that lies below the water is
    /// clipped.
    pub fn seen_in_reflection(&self, mirrored: &Camera, level: f32, change: ProjectionChange) -> Self {
        let eye_height = mirrored.position.y as f32;
        // The near plane becomes the water's surface, after Eric Lengyel's oblique frustum. The factor of 0.2 keeps the
        // far plane out of view.
        let mut rows = mirrored.projection().transpose();
        rows.z_axis = rows.w_axis - 0.2 * Vec4::new(0.0, 1.0, 0.0, eye_height - level);
        let lowered = Mat4::from_translation(Vec3::Y * (eye_height - self.eye_height));
        Self {
            projection: change.applied_to(rows.transpose()),
            window: (change.scale, change.offset).into(),
            cloud_base: self.cloud_base + self.eye_height - eye_height,
            lod_eye: self.lod_eye.with_y(-self.lod_eye.y),
            up: mirrored.up(),
            forward: mirrored.forward(),
            to_shadow: self.to_shadow.map(|to_shadow| to_shadow * lowered),
            eye_height,
            mesh_range: NO_MESHES,
            wireframe: 0.0,
            ..*self
        }
    }

    /// This frame as the light of one shadow cascade sees it.
    pub fn seen_by_sun(&self, cascade: usize) -> Self {
        let sun = self.shadow_lights[cascade].truncate();
        let right = Vec3::Y.cross(sun).normalize_or(Vec3::X);
        Self {
            projection: self.to_shadow[cascade],
            right,
            up: sun.cross(right),
            forward: -sun,
            sun,
            is_sun_view: 1.0,
            ..*self
        }
    }
}

/// The colour of shallow water. It owes its glow to the sun, so it turns grey under a closed sky.
fn shallow_water(world: &World) -> Vec3 {
    const GREY_UNDER_OVERCAST: f32 = 0.5;
    let colour = world.sea.shallow_colour.linear();
    colour.lerp(Vec3::splat(colour.element_sum() / 3.0), GREY_UNDER_OVERCAST * world.sky.overcast)
}

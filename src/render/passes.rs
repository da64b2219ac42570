//! Decides what each pass of a landscape's frame draws: the shadow cascades of the sun and the sky, the planar
//! reflection and the main picture.

use super::{
    blocks::BlocksInView,
    forest::TreesInView,
    frame::{FrameUniform, SHADOW_LAYERS},
    grid::Grid,
    ground::{self, GroundPass},
    list::DrawList,
    pipelines::PipelineKey,
    sampling::{ProjectionChange, Sample},
    scene::Scene,
    shadows::{self, FAR_SKY, FAR_SUN, FarCascade, LAYERS_PER_CASCADE, NEAR_SKY, NEAR_SUN, ShadowCascade},
    water,
};
use crate::streaming::{
    camera::{Camera, Frustum},
    quality::Budget,
};
use glam::{DVec2, DVec3, Vec3, Vec3Swizzles};
use timberline_world::World;

/// Blocks are cheap to draw, so their near cascade reaches this many times as far.
const BLOCK_SHADOW_REACH: f32 = 2.0;

/// The near cascade's centre lies ahead of the camera by this share of its radius.
const NEAR_CASCADE_LEAD: f32 = 0.6;

/// The far cascades move in steps of this share of their radius.
const FAR_CASCADE_STEP: f32 = 1.0 / 6.0;

/// The draws of one frame, in the order of its passes.
#[derive(Default)]
pub struct Passes<'a> {
    /// The casters of each layer of the shadow maps. A layer without a list is not drawn again.
    pub casters: [Option<DrawList<'a>>; SHADOW_LAYERS],
    pub reflection: Option<(FrameUniform, DrawList<'a>)>,
    pub main: DrawList<'a>,
    /// The tones and the normals of the textures that the artist has chosen for the ground.
    pub material_textures: Option<&'a [wgpu::TextureView; 2]>,
    /// The maps of terrain shadows.
    pub sunlight: Option<&'a wgpu::TextureView>,
    /// The sample that the frame is of a refined picture.
    pub sample: Option<Sample>,
    /// The share of the picture in the target that the frame is blended with.
    pub kept_share: f32,
}

/// The ground under the point that lies `distance` metres ahead of `camera`.
fn ahead_of(camera: &Camera, distance: f32) -> DVec2 {
    camera.ground_position() + (camera.forward().xz() * distance).as_dvec2()
}

/// A far cascade, with the layer of its map and the frustum that the map sees.
struct PlacedCascade {
    cascade: ShadowCascade,
    layer: usize,
    frustum: Frustum,
}

/// What the sun's far maps were drawn from: their cascades, and the revision of the entities.
pub type FarShadowInputs = (Vec<ShadowCascade>, u64);

/// Lists the draws of one scene for one camera.
pub struct PassBuilder<'a> {
    pub scene: &'a Scene<'a>,
    pub world: &'a World,
    pub camera: &'a Camera,
    pub budget: Budget,
    pub grids: &'a [Grid],
    /// The index buffer for the quads of impostors and of lines.
    pub quads: &'a wgpu::Buffer,
    /// This exists only in a world of blocks.
    pub blocks: Option<BlocksInView<'a>>,
}

impl<'a> PassBuilder<'a> {
    fn trees(&self, frustum: Frustum) -> TreesInView<'a> {
        TreesInView { scene: self.scene, eye: self.camera.position, frustum, sea_level: self.world.sea.surface() }
    }

    /// A cascade of `radius` metres around the ground at `centre`, which moves in steps of `step` metres.
    fn cascade(&self, centre: DVec2, radius: f32, step: f64, toward_light: Vec3) -> ShadowCascade {
        let centre = (centre / step).round() * step;
        let ground = self.scene.ground.height_at(centre).unwrap_or(self.camera.position.y as f32);
        let centre = DVec3::new(centre.x, (f64::from(ground) / step).round() * step, centre.y);
        ShadowCascade::new(centre, radius, toward_light, self.budget.shadow_side)
    }

    /// Whether the ground casts shadows of the sun into the cascades. Only where it has caves or cliffs are those much
    /// better than the maps of terrain shadows. At low quality, cliffs are not worth the time.
    fn ground_hides_sun(&self) -> bool {
        let landscape = &self.scene.shown.landscape;
        landscape.solid.is_some() || (landscape.terrain.has_bare_rock() && self.budget.samples > 1)
    }

    /// Lists the blocks, or else the ground if it `casts`, for `cascade`.
    fn list_land_casters(&self, list: &mut DrawList<'a>, frustum: Frustum, cascade: &ShadowCascade, casts: bool) {
        // A low light casts shadows from beyond the cascade's own ground.
        let reach = f64::from(2.0 * cascade.reach + 100.0);
        let eye = self.camera.ground_position();
        match &self.blocks {
            Some(blocks) => blocks.list_casters(list, frustum, cascade.sun, reach),
            None if casts => {
                ground::list_casters(list, self.grids, self.scene, frustum, [eye, cascade.centre.xz()], reach)
            }
            None => {}
        }
    }

    /// Places a near cascade in `frame` and lists its casters, unless the camera is too high to need it.
    fn near_casters(
        &self,
        frame: &mut FrameUniform,
        layer: usize,
        toward_light: Vec3,
        ground_casts: bool,
    ) -> Option<DrawList<'a>> {
        let usual_radius = self.budget.shadow_reach[0];
        let radius = match self.blocks {
            Some(_) => BLOCK_SHADOW_REACH * usual_radius,
            None => usual_radius * frame.mesh_range / self.budget.mesh_ranges[2],
        };
        if self.scene.ground.lod_focus.clearance >= 2.0 * f64::from(radius) {
            return None;
        }
        let cascade = self.cascade(ahead_of(self.camera, NEAR_CASCADE_LEAD * radius), radius, 0.25, toward_light);
        let frustum = cascade.write_to(frame, layer, self.camera.position);
        let mut list = DrawList::default();
        self.trees(frustum).list_casters(&mut list, cascade.centre.xz(), f64::from(radius) * 1.8, layer == NEAR_SUN);
        self.list_land_casters(&mut list, frustum, &cascade, ground_casts);
        Some(list)
    }

    /// Places the far cascades of one light in `frame`, from `first_layer` on.
    fn place_far_cascades(
        &self,
        frame: &mut FrameUniform,
        first_layer: usize,
        toward_light: Vec3,
    ) -> Vec<PlacedCascade> {
        // Low quality keeps to one, whatever the lens.
        let zoom = if self.budget.samples > 1 { self.scene.ground.lod_focus.zoom } else { 1.0 };
        let places = shadows::far_cascades(zoom);
        frame.far_cascades = places.len() as f32;
        let layers = (first_layer..).step_by(LAYERS_PER_CASCADE);
        places
            .iter()
            .zip(layers)
            .map(|(place, layer)| self.place_far_cascade(frame, place, layer, toward_light))
            .collect()
    }

    /// A far cascade's map moves in long steps, so that it is seldom drawn. The disc at whose edge its shadows fade is
    /// smaller, and moves smoothly within it, so that no shadow pops up.
    fn place_far_cascade(
        &self,
        frame: &mut FrameUniform,
        place: &FarCascade,
        layer: usize,
        toward_light: Vec3,
    ) -> PlacedCascade {
        let reach = self.budget.shadow_reach[1];
        let radius = place.radius * reach;
        let step = FAR_CASCADE_STEP * radius;
        let centre = ahead_of(&self.scene.lod_camera, place.lead * reach);
        let cascade = self.cascade(centre, radius, step.into(), toward_light);
        let frustum = cascade.write_to(frame, layer, self.camera.position);
        let from_eye = (centre - self.camera.ground_position()).as_vec2();
        let range = reach * shadows::long_lens_range(self.scene.ground.focus.zoom);
        frame.shadow_discs[layer] = from_eye.extend(radius - step / 2.0).extend(range);
        PlacedCascade { cascade, layer, frustum }
    }

    fn far_casters(&self, placed: &PlacedCascade, ground_casts: bool) -> DrawList<'a> {
        let PlacedCascade { cascade, frustum, .. } = *placed;
        let mut list = DrawList::default();
        let trees = self.trees(frustum);
        trees.list_props(&mut list, PipelineKey::TreeShadow);
        let reach = f64::from(cascade.reach) + 60.0;
        trees.list_impostors(&mut list, PipelineKey::ImpostorShadow, self.quads, cascade.centre.xz(), reach);
        self.list_land_casters(&mut list, frustum, &cascade, ground_casts);
        list
    }

    /// Places the sun's cascades in `frame`, and lists their casters. The far ones get lists only if their inputs
    /// differ from those that were last `drawn`.
    pub fn list_sun_casters(
        &self,
        passes: &mut Passes<'a>,
        frame: &mut FrameUniform,
        drawn: &mut Option<FarShadowInputs>,
    ) {
        let in_disc = passes.sample.map_or(frame.sun, |sample| sample.sun_direction(frame.sun));
        passes.casters[NEAR_SUN] = self.near_casters(frame, NEAR_SUN, in_disc, self.ground_hides_sun());
        let far = self.place_far_cascades(frame, FAR_SUN, in_disc);
        let inputs = Some((far.iter().map(|placed| placed.cascade).collect(), self.scene.revision.anywhere));
        if *drawn != inputs {
            *drawn = inputs;
            for placed in far {
                passes.casters[placed.layer] = Some(self.far_casters(&placed, self.ground_hides_sun()));
            }
        }
    }

    /// The same for the sky's cascades, which `occlusion.wgsl` explains.
    pub fn list_sky_casters(&self, passes: &mut Passes<'a>, frame: &mut FrameUniform) {
        let Some(toward_sky) = passes.sample.and_then(Sample::sky_direction) else {
            passes.casters[NEAR_SKY] = self.near_casters(frame, NEAR_SKY, Vec3::Y, false);
            return;
        };
        frame.sky_direction = toward_sky;
        passes.casters[NEAR_SKY] = self.near_casters(frame, NEAR_SKY, toward_sky, true);
        for placed in self.place_far_cascades(frame, FAR_SKY, toward_sky) {
            passes.casters[placed.layer] = Some(self.far_casters(&placed, true));
        }
    }

    /// If enough calm water is in view, notes its level in `frame`, and returns the uniform and the draws of its planar
    /// reflection. The cascades must be in `frame` already.
    pub fn reflection(
        &self,
        frame: &mut FrameUniform,
        change: ProjectionChange,
    ) -> Option<(FrameUniform, DrawList<'a>)> {
        if self.budget.reflection_scale <= 0.0 || self.blocks.is_some() || self.camera.top_view.is_some() {
            return None;
        }
        let level = water::reflection_level(self.scene, &self.scene.lod_camera)?;
        frame.reflection_level = level - self.camera.position.y as f32;
        frame.has_reflection = 1.0;

        let mirrored = water::mirrored(self.camera, level);
        let mut list = DrawList::default();
        let trees = TreesInView { eye: mirrored.position, ..self.trees(mirrored.frustum()) };
        trees.list_props(&mut list, PipelineKey::Tree);
        let centre = self.camera.ground_position();
        trees.list_impostors(&mut list, PipelineKey::Impostor, self.quads, centre, frame.tree_range.into());
        ground::list_ground(&mut list, self.grids, self.scene, &mirrored, self.world, GroundPass::Reflection);
        list.add_background(PipelineKey::Sky, -1.0, 1.0);
        Some((frame.seen_in_reflection(&mirrored, level, change.mirrored()), list))
    }

    /// Lists all that stands on the ground, the near things first. Impostors reach `tree_range` metres.
    pub fn list_models_and_grass(&self, list: &mut DrawList<'a>, tree_range: f32) {
        let trees = self.trees(self.camera.frustum());
        trees.list_meshes(list, self.scene.mesh_ranges());
        trees.list_props(list, PipelineKey::Tree);
        trees.list_small(list, self.budget.small_range);
        if self.blocks.is_none() {
            ground::list_grass(list, self.scene, self.camera, self.budget.grass_range.into());
        }
        trees.list_impostors(list, PipelineKey::Impostor, self.quads, self.camera.ground_position(), tree_range.into());
    }

    pub fn list_ground(&self, list: &mut DrawList<'a>, pass: GroundPass) {
        match &self.blocks {
            Some(blocks) => blocks.list(list, self.camera, pass),
            None => ground::list_ground(list, self.grids, self.scene, self.camera, self.world, pass),
        }
    }

    pub fn list_streams(&self, list: &mut DrawList<'a>) {
        water::list_streams(list, self.quads, self.scene, self.camera);
    }

    /// Lists the sky above the horizon and the open sea below it. Without a sea, the sky fills the picture.
    pub fn list_background(&self, list: &mut DrawList<'a>) {
        let Camera { position, pitch, .. } = *self.camera;
        let is_over_sea = self.world.sea.enabled && position.y > self.world.sea.surface().into();
        let horizon = match is_over_sea {
            true => (-pitch.sin() / pitch.cos().abs() / self.camera.half_extent().y).clamp(-1.0, 1.0),
            false => -1.0,
        };
        list.add_background(PipelineKey::Sky, horizon, 1.0);
        list.add_background(PipelineKey::OpenSea, -1.0, horizon);
    }
}

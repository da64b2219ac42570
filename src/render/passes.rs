//! Decides what each pass of a landscape's frame draws: the two shadow cascades, the planar reflection and the main
//! picture.

use super::{
    blocks::BlocksInView,
    forest::TreesInView,
    frame::FrameUniform,
    grid::Grid,
    ground::{self, GroundPass},
    list::DrawList,
    pipelines::PipelineKey,
    scene::Scene,
    shadows::ShadowCascade,
    water,
};
use crate::streaming::{
    camera::{Camera, Frustum},
    quality::Budget,
};
use glam::{DVec3, Vec3Swizzles};
use timberline_world::World;

/// Blocks are cheap to draw, so their near cascade reaches this many times as far.
const BLOCK_SHADOW_REACH: f32 = 2.0;

/// A cascade's centre lies ahead of the camera by this share of its radius.
const CASCADE_LEAD: f32 = 0.6;

/// The draws of one frame, in the order of its passes.
#[derive(Default)]
pub struct Passes<'a> {
    /// The casters of the near and of the far cascade. A cascade without a list is not drawn again.
    pub casters: [Option<DrawList<'a>>; 2],
    pub reflection: Option<(FrameUniform, DrawList<'a>)>,
    pub main: DrawList<'a>,
    /// The tones and the normals of the textures that the artist has chosen for the ground.
    pub material_textures: Option<&'a [wgpu::TextureView; 2]>,
}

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

    /// A cascade of `radius` metres on the ground ahead of the camera. Its centre moves in steps of `step` metres.
    fn cascade(&self, radius: f32, step: f64) -> ShadowCascade {
        let eye = self.camera.position;
        let ahead = eye.xz() + (self.camera.forward().xz() * radius * CASCADE_LEAD).as_dvec2();
        let centre = (ahead / step).round() * step;
        let ground = self.scene.ground.height_at(centre).unwrap_or(eye.y as f32);
        let centre = DVec3::new(centre.x, (f64::from(ground) / step).round() * step, centre.y);
        ShadowCascade::new(centre, radius, self.world.sun.direction(), self.budget.shadow_side)
    }

    /// Lists the blocks, or the land of a world with caves or cliffs, as casters for a cascade of `radius` metres.
    fn list_land_casters(&self, list: &mut DrawList<'a>, frustum: Frustum, radius: f32) {
        // A low sun casts shadows from beyond the cascade's own ground.
        let reach = f64::from(2.0 * radius + 100.0);
        let eye = self.camera.ground_position();
        match &self.blocks {
            Some(blocks) => blocks.list_casters(list, frustum, self.world.sun.direction(), reach),
            None => ground::list_rock_casters(list, self.grids, self.scene, frustum, eye, reach),
        }
    }

    /// Places the near cascade in `frame` and lists its casters, unless the camera is too high to need it.
    pub fn near_casters(&self, frame: &mut FrameUniform) -> Option<DrawList<'a>> {
        let usual_radius = self.budget.shadow_reach[0];
        let radius = match self.blocks {
            Some(_) => BLOCK_SHADOW_REACH * usual_radius,
            None => usual_radius * frame.mesh_range / self.budget.mesh_ranges[2],
        };
        if self.scene.ground.focus.clearance >= 2.0 * f64::from(radius) {
            return None;
        }
        let cascade = self.cascade(radius, 0.25);
        let frustum = cascade.write_to(frame, 0, self.camera.position);
        let mut list = DrawList::default();
        self.trees(frustum).list_casters(&mut list, cascade.centre.xz(), f64::from(radius) * 1.8);
        self.list_land_casters(&mut list, frustum, radius);
        Some(list)
    }

    /// Places the far cascade in `frame`, and lists its casters if its inputs differ from those that were last `drawn`.
    pub fn far_casters(
        &self,
        frame: &mut FrameUniform,
        drawn: &mut Option<(ShadowCascade, u64)>,
    ) -> Option<DrawList<'a>> {
        let radius = self.budget.shadow_reach[1];
        let cascade = self.cascade(radius, f64::from(radius) / 6.0);
        let frustum = cascade.write_to(frame, 1, self.camera.position);
        let inputs = (cascade, self.scene.revision.anywhere);
        if drawn.replace(inputs) == Some(inputs) {
            return None;
        }
        let mut list = DrawList::default();
        let trees = self.trees(frustum);
        trees.list_props(&mut list, PipelineKey::TreeShadow);
        let reach = f64::from(radius) + 60.0;
        trees.list_impostors(&mut list, PipelineKey::ImpostorShadow, self.quads, cascade.centre.xz(), reach);
        self.list_land_casters(&mut list, frustum, radius);
        Some(list)
    }

    /// If enough calm water is in view, notes its level in `frame`, and returns the uniform and the draws of its planar
    /// reflection. The cascades must be in `frame` already.
    pub fn reflection(&self, frame: &mut FrameUniform) -> Option<(FrameUniform, DrawList<'a>)> {
        if self.budget.reflection_scale <= 0.0 || self.blocks.is_some() || self.camera.top_view.is_some() {
            return None;
        }
        let level = water::reflection_level(self.scene, self.camera)?;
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
        Some((frame.seen_in_reflection(&mirrored, level), list))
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

//! Draws the tree editor's scene: one tree, or all variants of a species, on a floor beside a person.

use super::{
    forest::{MeshBatches, MeshInstance, OPAQUE},
    frame::FrameUniform,
    gpu::Gpu,
    list::{Draw, DrawList},
    overlay_mesh::OverlayMesh,
    passes::Passes,
    pipelines::PipelineKey,
    renderer::{FrameStats, Renderer},
    shadows::{NEAR_SUN, ShadowCascade},
    target::RenderTarget,
};
use crate::streaming::{camera::Camera, draw_data::PackedInstance, models::ModelSet, quality::Quality};
use glam::{DVec3, Vec3};
use timberline_models::MAX_VARIANTS;
use timberline_models::{
    ModelSource,
    tree::mesh::{Billboards, Detail},
};
use timberline_world::World;

/// How the tree is drawn.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum TreeDrawMode {
    Shaded,
    Skeleton,
    Wireframe,
}

/// What the tree editor shows, and from where.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct TreePreview {
    /// The index of the species in the world's list.
    pub species: usize,
    pub look: TreeDrawMode,
    /// The mesh's level of detail, or `None` for the impostor.
    pub detail: Option<Detail>,
    pub all_variants: bool,
    /// How far the turntable has turned, in radians.
    pub turn: f32,
    /// How far the camera looks down, in radians.
    pub tilt: f32,
    pub zoom: f32,
}

impl Default for TreePreview {
    fn default() -> Self {
        Self {
            species: 0,
            look: TreeDrawMode::Shaded,
            detail: Some(Detail::High),
            all_variants: false,
            turn: 0.0,
            tilt: 0.06,
            zoom: 1.0,
        }
    }
}

/// The triangles of a flat figure 1.8 m tall, made of a head and of trapezia.
fn person() -> impl Iterator<Item = Vec3> {
    // Each row is half of the figure's leg, trunk, arm or neck: left, right and height at the bottom, then at the top.
    let limbs = [
        [0.03, 0.15, 0.0, 0.0, 0.18, 0.92],
        [0.0, 0.18, 0.92, 0.0, 0.2, 1.48],
        [0.24, 0.3, 0.78, 0.15, 0.25, 1.47],
        [0.0, 0.05, 1.48, 0.0, 0.05, 1.6],
    ];
    let boxes = limbs
        .into_iter()
        .flat_map(|[a, b, low, c, d, high]| [(a, low), (b, low), (d, high), (a, low), (d, high), (c, high)]);
    let rim = |step: u8| (0.1 * (f32::from(step) * 0.524).sin(), 1.68 + 0.12 * (f32::from(step) * 0.524).cos());
    let half: Vec<_> = boxes.chain((0..6).flat_map(move |step| [(0.0, 1.68), rim(step), rim(step + 1)])).collect();
    [-1.0, 1.0]
        .into_iter()
        .flat_map(move |side| half.clone().into_iter().map(move |(x, y)| Vec3::new(side * x, y, 0.0)))
}

/// The lines of one variant's skeleton or wireframe.
fn lines(gpu: &Gpu, source: &ModelSource, variant: usize, studio: &TreePreview) -> OverlayMesh {
    if let Some((_, skeleton)) = (studio.look == TreeDrawMode::Skeleton).then(|| source.grow(variant)).flatten() {
        return OverlayMesh::new(gpu, skeleton.lines().flatten(), [60, 30, 10]);
    }
    let mesh = source.meshes(variant, &[studio.detail.unwrap_or(Detail::Low)], Billboards::Crossed).remove(0);
    OverlayMesh::wireframe(
        gpu,
        mesh.triangles.iter().map(|triangle| triangle.map(|index| mesh.vertices[index as usize].position)),
        [25, 40, 30],
    )
}

impl Renderer {
    /// Draws the studio. `model_set` must hold the models of `world`.
    pub fn draw_tree_preview(
        &mut self,
        target: &mut RenderTarget,
        world: &World,
        model_set: &ModelSet,
        studio: &TreePreview,
        time: f32,
    ) -> FrameStats {
        let gpu = self.gpu.clone();
        let shown = model_set.models.get(studio.species).zip(world.forest.species.get(studio.species));
        let count = shown.filter(|_| studio.all_variants).map_or(1, |(model, _)| model.variants.len());
        let spheres = shown.iter().flat_map(|(model, _)| &model.variants[..count]).map(|variant| variant.sphere);
        let (middle, radius) = spheres.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((5.0, 5.0));
        let radius = radius.max(1.2);
        let tilt = studio.tilt;
        let crown = shown.map_or(1.0, |(model, _)| {
            model.variants.iter().take(count).map(|variant| variant.crown_radius).fold(0.5, f32::max)
        });
        let extent = radius.max((crown * count as f32 + 1.5) / target.aspect().max(1.0));
        let mut camera = Camera {
            position: DVec3::ZERO,
            heading: 0.0,
            pitch: -tilt,
            aspect: target.aspect(),
            lens: Default::default(),
            top_view: None,
        };
        let eye =
            Vec3::Y * middle - camera.forward() * extent * 1.12 / camera.half_extent().min_element() / studio.zoom;
        let eye = eye.with_y(eye.y.max(0.5));
        camera.position = eye.into();

        // The light is the same in every world: high, and from over the viewer's shoulder.
        let mut lit = World { forest: world.forest.clone(), wind: world.wind.clone(), ..World::default() };
        lit.sun.time = 15.0;
        lit.sea.enabled = false;
        lit.sky.clouds = 0.0;
        self.bindings.set_sky(&gpu, &timberline_world::daylight::Daylight::of(&lit));
        let mut frame = FrameUniform::new(&lit, model_set, &camera, time);
        let budget = Quality::Medium.budget();
        ShadowCascade::new(DVec3::ZERO, 3.5 * extent, frame.sun, budget.shadow_side).write_to(
            &mut frame,
            NEAR_SUN,
            camera.position,
        );

        let feet: Vec<_> =
            (0..count).map(|variant| Vec3::X * (2.0 * variant as f32 + 1.0 - count as f32) * crown - eye).collect();
        let model = |variant: usize| studio.species * MAX_VARIANTS + variant;
        let square = [(-1.0, -1.0), (-1.0, 1.0), (1.0, 1.0), (-1.0, -1.0), (1.0, 1.0), (1.0, -1.0)];
        let floor = OverlayMesh::new(
            &gpu,
            square.into_iter().map(|(x, z)| Vec3::new(x, 0.0, z) * 17.0 * extent),
            [132, 134, 122],
        );
        let person = OverlayMesh::new(&gpu, person(), [215, 90, 40]);
        let traced: Vec<_> = (0..feet.len())
            .filter_map(|variant| {
                Some(lines(
                    &gpu,
                    &shown.filter(|_| studio.look != TreeDrawMode::Shaded)?.0.inputs.source,
                    variant,
                    studio,
                ))
            })
            .collect();
        let cards: Vec<_> =
            (0..feet.len()).flat_map(|variant| PackedInstance::lone(model(variant), studio.turn).corners()).collect();
        let cards = gpu.buffer(&cards, wgpu::BufferUsages::VERTEX);

        let mut list = DrawList::default();
        let mut casters = DrawList::default();
        let indices = self.impostor_indices.clone();
        let mut meshes = MeshBatches::new(model_set);
        let mut shadows = MeshBatches::new(model_set);
        for (variant, &foot) in feet.iter().enumerate().filter(|_| shown.is_some()) {
            let instance = MeshInstance {
                variant: model(variant),
                foot,
                scale: 1.0,
                turn: studio.turn,
                up: Vec3::Y,
                tint: 0.5,
                is_shaded_by_terrain: false,
            };
            let place = |batches: &mut MeshBatches, detail: Detail| batches.add(&instance, detail as usize, OPAQUE);
            match (studio.look, studio.detail) {
                (TreeDrawMode::Shaded, Some(detail)) => {
                    place(&mut meshes, detail);
                    place(&mut shadows, detail);
                }
                (TreeDrawMode::Shaded, None) => {
                    let groups = [None, model_set.impostors.as_ref().map(|sheets| sheets.on_gpu())];
                    let range = variant as u32 * 6..variant as u32 * 6 + 6;
                    list.add(
                        Draw {
                            materials: None,
                            pipeline: PipelineKey::LoneImpostor,
                            groups,
                            vertices: Some(&cards),
                            indices: Some(&indices),
                            range,
                        },
                        &[[foot.extend(0.0); 3]],
                    );
                }
                _ => traced[variant].list(&mut list, PipelineKey::Lines, foot, studio.turn, 0.0),
            }
            list.trees += 1;
        }
        meshes.list(&mut list, PipelineKey::Tree);
        shadows.list(&mut casters, PipelineKey::TreeShadow);
        person.list(&mut list, PipelineKey::Shapes, feet[0] + Vec3::X * (-0.85 * crown - 0.7), 0.0, 0.0);
        floor.list(&mut list, PipelineKey::Floor, -eye, 0.0, 0.0);
        list.add_background(PipelineKey::Sky, -1.0, 1.0);
        self.far_shadows = None;
        let mut passes = Passes { main: list, ..Passes::default() };
        passes.casters[NEAR_SUN] = Some(casters);
        self.submit(target, &frame, &budget, &passes)
    }
}

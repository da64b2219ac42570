//! The system that draws a frame, whenever anything that it shows has changed.

use super::{
    gpu::Gpu,
    renderer::{DrawOptions, FrameStats, Renderer},
    sampling::Sample,
    scene::SceneQuery,
    target::RenderTarget,
    tree_preview::TreePreview,
};
use crate::streaming::{camera::Camera, inputs::OpenWorld, quadtree::LodFocus, serial_schedule};
use bevy::{ecs::schedule::ScheduleLabel, prelude::*};
use std::sync::Arc;

/// The schedule that draws. The editor runs it after streaming in every frame, and an app without a window runs it when
/// it wants a picture.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
pub struct Drawing;

/// The systems that do the drawing itself. They are skipped while the window is hidden.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub struct DrawStep;

/// What the picture shows.
#[derive(Resource, Clone, Copy, Default, PartialEq)]
pub enum Subject {
    #[default]
    Landscape,
    /// One species on a turntable.
    Tree(TreePreview),
}

/// The inputs of the frame that the render target holds. This changes only when a frame is drawn.
#[derive(Resource, Default)]
pub struct LastFrame(Option<FrameInputs>);

impl LastFrame {
    pub fn is_blank(&self) -> bool {
        self.0.is_none()
    }
}

/// The samples by which a picture that does not change is refined, one in each frame.
#[derive(Resource, Default)]
pub struct Refinement {
    /// Whether this frame may add a sample.
    pub is_allowed: bool,
    /// How many samples the picture has, and how many it is to have.
    pub samples: u32,
    pub wanted: u32,
}

/// The live frame counts as this many samples, so that the first few do not make the picture flicker.
const LIVE_FRAME_WEIGHT: u32 = 4;

/// Everything that a frame depends on, as one comparable value.
#[derive(PartialEq)]
struct FrameInputs {
    revision: u64,
    world: Arc<timberline_world::World>,
    camera: Camera,
    focus: Option<LodFocus>,
    size: [u32; 2],
    extras: DrawOptions,
    subject: Subject,
}

/// Starts streaming once there is a [`Gpu`], and draws once there is a [`Renderer`] and a [`RenderTarget`].
pub fn plugin(app: &mut App) {
    app.add_schedule(serial_schedule(Drawing))
        .init_resource::<DrawOptions>()
        .init_resource::<Subject>()
        .init_resource::<FrameStats>()
        .init_resource::<LastFrame>()
        .init_resource::<Refinement>()
        .add_systems(First, start_streaming.run_if(resource_added::<Gpu>))
        .add_systems(Drawing, draw.run_if(resource_exists::<Renderer>).in_set(DrawStep));
}

/// Lets streaming begin, now that there is a device to take its data.
fn start_streaming(mut commands: Commands, gpu: Res<Gpu>) {
    commands.insert_resource(gpu.uploader());
}

/// Draws a frame, or refines the one that the target holds if that has the same inputs.
pub fn draw(
    (mut renderer, mut target): (ResMut<Renderer>, ResMut<RenderTarget>),
    (mut drawn, mut stats): (ResMut<LastFrame>, ResMut<FrameStats>),
    entities: SceneQuery,
    camera: Single<(&Camera, Option<&LodFocus>)>,
    world: Res<OpenWorld>,
    extras: Res<DrawOptions>,
    (subject, mut refinement): (Res<Subject>, ResMut<Refinement>),
) {
    let (camera, focus) = *camera;
    let inputs = FrameInputs {
        revision: entities.revision.in_view,
        world: world.0.clone(),
        camera: *camera,
        focus: focus.copied(),
        size: target.size(),
        extras: extras.clone(),
        subject: *subject,
    };
    if drawn.0.as_ref() == Some(&inputs) {
        if let Some(scene) = (refinement.is_allowed && refinement.samples < refinement.wanted)
            .then(|| entities.get(extras.held_detail.as_ref()))
            .flatten()
        {
            let number = refinement.samples;
            let kept_share = 1.0 - 1.0 / (LIVE_FRAME_WEIGHT + number + 1) as f32;
            let sample = Some(Sample { number, count: refinement.wanted });
            renderer.draw(&mut target, &scene, &world.0, camera, &DrawOptions { sample, kept_share, ..extras.clone() });
            refinement.samples += 1;
        }
        return;
    }
    let can_refine = *subject == Subject::Landscape && !extras.unlit;
    refinement.wanted =
        entities.shown.as_ref().filter(|_| can_refine).map_or(0, |shown| shown.quality.budget().refined_samples);
    refinement.samples = 0;
    *stats = match &*subject {
        Subject::Landscape => {
            let Some(scene) = entities.get(extras.held_detail.as_ref()) else { return };
            renderer.draw(&mut target, &scene, &world.0, camera, &extras)
        }
        Subject::Tree(studio) => {
            let Some(shown) = &entities.shown else { return };
            renderer.draw_tree_preview(&mut target, &world.0, &shown.models, studio, extras.time)
        }
    };
    drawn.0 = Some(inputs);
}

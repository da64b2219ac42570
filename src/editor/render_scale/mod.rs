//! Dynamic resolution. While the view moves, the scene is drawn as small as 60 frames a second need. At rest it is
//! drawn at full size, and then refined.

mod governor;

use self::governor::{FRAME_BUDGET, Governor};
use super::{
    frame::{preferences::Preferences, viewport::Viewport},
    scene::{Adapter, WindPaused},
};
use crate::{
    render::{
        draw::{DrawStep, Drawing, LastFrame, Refinement, Subject, draw},
        gpu::Gpu,
        renderer::{DrawOptions, Renderer},
        target::{MAX_SIDE, RenderTarget},
    },
    streaming::{building::Backlog, camera::Camera, inputs::OpenWorld, workers::Waker},
};
use bevy::{prelude::*, window::WindowEvent};
use std::time::{Duration, Instant};

/// The view is at rest once it has not changed for this long, and for at least two frames.
const REST_DELAY: Duration = Duration::from_millis(250);

/// The automatic scale leaves at least this many rows of pixels. With fewer, the artist could not judge what a slider
/// does.
const MIN_AUTOMATIC_ROWS: f32 = 360.0;

/// On a GPU whose timestamps are missing or zero, the scene is assumed to take this share of a frame's time. A frame
/// that keeps up with a 60 Hz screen is then within the budget.
const SCENE_SHARE: f32 = 0.7;

/// Everything but the world whose change counts as motion of the view.
#[derive(PartialEq)]
struct ViewState {
    camera: Camera,
    size: [u32; 2],
    subject: Subject,
    /// The renderer's extras with their time set to 0, since wind is not motion of the view.
    extras: DrawOptions,
}

#[derive(Resource, Default)]
pub struct RenderScale {
    governor: Governor,
    view_state: Option<ViewState>,
    /// When the view last changed, and how many frames ago. This is `None` at rest.
    last_change: Option<(Instant, u32)>,
    /// Whether the view has changed twice without a rest between. A single change, such as an undo, is drawn at full
    /// size.
    is_moving: bool,
    /// Whether the last frame at full size was over the budget.
    is_slow_at_full_size: bool,
    /// The render target that is not in use: the full-size one in motion, and the small one at rest.
    spare: Option<RenderTarget>,
}

impl RenderScale {
    /// Puts the view at rest, so that this frame is drawn at full size.
    pub fn rest(&mut self) {
        self.last_change = None;
        self.is_moving = false;
    }
}

pub(super) fn plugin(app: &mut App) {
    let choose = (measure_frame, notice_motion, fit_target, refine_or_animate).chain();
    app.init_resource::<RenderScale>().add_systems(Drawing, choose.in_set(DrawStep).before(draw));
}

fn full_size(viewport: &Viewport) -> [u32; 2] {
    viewport.pixels.map(|side| side.clamp(1, MAX_SIDE))
}

/// Tells the governor what the last drawn frame cost.
fn measure_frame(
    mut scale: ResMut<RenderScale>,
    mut renderer: ResMut<Renderer>,
    (gpu, target, drawn): (Res<Gpu>, Res<RenderTarget>, Res<LastFrame>),
    viewport: Res<Viewport>,
    time: Res<Time<Real>>,
) {
    let measured = match renderer.timer.as_mut().filter(|stopwatch| stopwatch.works()) {
        Some(stopwatch) => stopwatch.take(&gpu),
        None => drawn.is_changed().then(|| (target.size(), time.delta_secs() * SCENE_SHARE)),
    };
    let Some(([_, rows], seconds)) = measured else { return };
    let share = rows as f32 / full_size(&viewport)[1] as f32;
    scale.governor.record_frame(share, seconds);
    if share >= 1.0 {
        scale.is_slow_at_full_size = seconds > FRAME_BUDGET;
    }
}

/// Decides whether the view is moving or at rest.
pub(super) fn notice_motion(
    mut scale: ResMut<RenderScale>,
    (world, camera): (Res<OpenWorld>, Single<&Camera>),
    (subject, extras): (Res<Subject>, Res<DrawOptions>),
    viewport: Res<Viewport>,
) {
    let extras = DrawOptions { time: 0.0, ..extras.clone() };
    let now = ViewState { camera: **camera, size: viewport.pixels, subject: *subject, extras };
    let has_rested = scale.last_change.is_none_or(|(when, frames)| when.elapsed() > REST_DELAY && frames > 0);
    if has_rested {
        scale.rest();
    }
    if world.is_changed() || scale.view_state.as_ref() != Some(&now) {
        scale.is_moving = !has_rested;
        scale.last_change = Some((Instant::now(), 0));
        scale.view_state = Some(now);
    } else if let Some((_, frames)) = &mut scale.last_change {
        *frames += 1;
    }
}

/// Gives the render target the size that this frame is drawn at.
pub(super) fn fit_target(
    mut scale: ResMut<RenderScale>,
    mut target: ResMut<RenderTarget>,
    (viewport, preferences): (Res<Viewport>, Res<Preferences>),
    gpu: Res<Gpu>,
    waker: Res<Waker>,
) {
    let full = full_size(&viewport);
    let automatic = scale.governor.scale().max(MIN_AUTOMATIC_ROWS / full[1] as f32);
    let in_motion = preferences.render_scale.map_or(automatic, |percent| percent as f32 / 100.0);
    let share = if scale.is_moving { in_motion.min(1.0) } else { 1.0 };
    let size = full.map(|side| (side as f32 * share).ceil() as u32);
    if size != full {
        // Another frame must run, to notice when the view has come to rest.
        waker.wake();
    }
    if target.size() == size {
        return;
    }
    let spare = scale.spare.take_if(|spare| spare.size() == size);
    let old = std::mem::replace(&mut *target, spare.unwrap_or_else(|| RenderTarget::new(&gpu, size)));
    if old.size() == full || size == full {
        scale.spare = Some(old).filter(|old| old.size()[0] <= full[0] && old.size()[1] <= full[1]);
    }
}

/// Decides whether the picture at rest is refined, for which the wind must stand still. On a GPU that is slow at full
/// size, neither refinement nor the wind may run while the artist uses the panel, or that would lag.
fn refine_or_animate(
    (scale, backlog): (Res<RenderScale>, Res<Backlog>),
    (adapter, preferences): (Res<Adapter>, Res<Preferences>),
    mut events: MessageReader<WindowEvent>,
    mut last_event: Local<Option<Instant>>,
    (mut paused, mut refinement): (ResMut<WindPaused>, ResMut<Refinement>),
    waker: Res<Waker>,
) {
    if events.read().count() > 0 {
        *last_event = Some(Instant::now());
    }
    let is_in_use = last_event.is_some_and(|when| when.elapsed() < 2 * REST_DELAY);
    let spares_panel = scale.is_slow_at_full_size && !scale.is_moving && is_in_use;
    let wants_refining = adapter.refines(&preferences) && refinement.wanted > 0 && backlog.is_empty();
    let is_at_rest = scale.last_change.is_none();
    refinement.is_allowed = wants_refining && is_at_rest && !spares_panel;
    let is_paused = spares_panel || (wants_refining && is_at_rest);
    let is_unfinished = wants_refining && refinement.samples < refinement.wanted;
    let will_animate = spares_panel && adapter.animates(&preferences);
    if is_unfinished || will_animate || paused.0 != is_paused {
        waker.wake();
    }
    paused.0 = is_paused;
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::streaming::serial_schedule;
    use std::sync::Arc;
    use timberline_world::World;

    #[test]
    #[ignore = "needs a graphics adapter"]
    fn on_a_slow_card_a_4k_picture_is_small_while_the_view_moves_and_full_at_rest() {
        const FULL: [u32; 2] = [3840, 2160];
        let world = Arc::new(World::default());
        let gpu = Gpu::headless().unwrap();
        let mut viewport = Viewport::default();
        viewport.pixels = FULL;
        let mut scale = RenderScale::default();
        for _ in 0..2 {
            scale.governor.record_frame(1.0, 0.05);
        }
        let mut app = App::new();
        app.add_schedule(serial_schedule(Drawing)).add_systems(Drawing, (notice_motion, fit_target).chain());
        app.init_resource::<Preferences>()
            .init_resource::<Subject>()
            .init_resource::<DrawOptions>()
            .init_resource::<Waker>();
        app.insert_resource(RenderTarget::new(&gpu, [1, 1])).insert_resource(gpu);
        app.insert_resource(viewport).insert_resource(scale).insert_resource(OpenWorld(world.clone()));
        let camera = app.world_mut().spawn(Camera::from_view(&world.view, 16.0 / 9.0)).id();
        let mut frame = |turn: f32| {
            let ecs = app.world_mut();
            ecs.get_mut::<Camera>(camera).unwrap().heading += turn;
            // The wind's clock advances, which must not count as motion of the view.
            ecs.resource_mut::<DrawOptions>().time += 0.1;
            ecs.run_schedule(Drawing);
            ecs.resource::<RenderTarget>().size()
        };
        for _ in 0..2 {
            assert_eq!([0.1, 0.1, 0.1].map(&mut frame), [FULL, [1920, 1080], [1920, 1080]]);
            frame(0.0);
            std::thread::sleep(2 * REST_DELAY);
            assert_eq!(frame(0.0), FULL);
        }
    }
}

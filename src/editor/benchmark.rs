//! `timberline --benchmark`: flies a fixed route in the real window, and prints frame times, counts and memory use.

use super::{
    document::history::Document,
    frame::{preferences::Preferences, ui_state::UiState, viewport::Viewport},
    scene::Adapter,
    statistics::Usage,
};
use crate::{
    render::{
        draw::{Drawing, draw},
        renderer::FrameStats,
    },
    streaming::{
        StreamStep, Streaming,
        building::Backlog,
        camera::Camera,
        ground::GroundQuery,
        inputs::{Dragging, StreamSettings},
        workers::Waker,
    },
};
use bevy::{math::DVec3, prelude::*};
use cpu_time::ThreadTime;
use std::{
    io::Write,
    time::{Duration, Instant},
};

/// The camera's height above the ground in flight, in metres.
const FLIGHT_ALTITUDE: f32 = 60.0;

/// The targets for two cores and a software adapter, at low quality.
const MIN_FPS: f32 = 5.0;
const MAX_STREAMING_MS: f32 = 2.0;
const MAX_MEGABYTES: f32 = 700.0;

/// One part of the route, which gets one line of the report.
#[derive(Clone, Copy, PartialEq)]
enum Leg {
    /// Builds the view and compiles the shaders. This leg is not measured.
    WarmUp,
    SavedView,
    Flight,
    Drag,
    Journey,
}

/// Each leg with its name and its duration in seconds.
const ROUTE: [(Leg, &str, f32); 5] = [
    (Leg::WarmUp, "", 4.0),
    (Leg::SavedView, "saved view", 6.0),
    (Leg::Flight, "flight at 60 m/s", 15.0),
    (Leg::Drag, "slider drag", 6.0),
    (Leg::Journey, "50 km flight", 40.0),
];

/// The measurements of one frame.
#[derive(Clone, Copy, Default)]
struct FrameSample {
    /// The frame's duration, in milliseconds.
    time: f32,
    /// The main thread's time on streaming.
    streaming: StepTime,
    /// The main thread's time on listing and submitting its draw calls.
    drawing: StepTime,
    stats: FrameStats,
    megabytes: f32,
}

/// How long a step took, in milliseconds.
#[derive(Clone, Copy, Default)]
struct StepTime {
    wall_ms: f32,
    /// The thread's CPU time, which leaves out its waits for a core.
    cpu_ms: f32,
}

#[derive(Resource)]
struct BenchmarkLog {
    /// The present leg's index in [`ROUTE`].
    leg: usize,
    leg_start: Instant,
    frames: Vec<FrameSample>,
    /// The frame that is being measured.
    frame: FrameSample,
    /// The wall clock and the main thread's CPU time when the present step began.
    stopwatch: Instant,
    thread_time: Duration,
}

impl BenchmarkLog {
    /// Returns the time since the previous call, and starts the next step.
    fn lap(&mut self) -> StepTime {
        let thread_time = ThreadTime::try_now().map_or(self.thread_time, |time| time.as_duration());
        let lap = StepTime {
            wall_ms: self.stopwatch.elapsed().as_secs_f32() * 1000.0,
            cpu_ms: thread_time.saturating_sub(self.thread_time).as_secs_f32() * 1000.0,
        };
        self.stopwatch = Instant::now();
        self.thread_time = thread_time;
        lap
    }
}

/// When the program started, and the seconds from then to each stage of its first picture.
#[derive(Resource)]
pub(super) struct LaunchTimes {
    start: Instant,
    first_landscape: Option<f32>,
    full_detail: Option<f32>,
}

impl LaunchTimes {
    pub(super) fn since(start: Instant) -> Self {
        Self { start, first_landscape: None, full_detail: None }
    }
}

/// Runs after a frame is drawn.
fn time_launch(mut times: ResMut<LaunchTimes>, stats: Res<FrameStats>, backlog: Res<Backlog>) {
    if stats.triangles > 0 {
        let seconds = times.start.elapsed().as_secs_f32();
        times.first_landscape.get_or_insert(seconds);
        times.full_detail = times.full_detail.or((backlog.in_picture == 0).then_some(seconds));
    }
}

pub(super) fn plugin(app: &mut App) {
    let now = Instant::now();
    app.world_mut().resource_mut::<UiState>().viewport_only = true;
    app.world_mut().resource_mut::<Preferences>().render_scale = Some(100);
    app.insert_resource(BenchmarkLog {
        leg: 0,
        leg_start: now,
        frames: Vec::new(),
        frame: default(),
        stopwatch: now,
        thread_time: default(),
    })
    .add_systems(Streaming, (hold_slider, |mut log: ResMut<BenchmarkLog>| _ = log.lap()).before(StreamStep::Collect))
    .add_systems(Streaming, (|mut log: ResMut<BenchmarkLog>| log.frame.streaming = log.lap()).after(StreamStep::Build))
    .add_systems(Drawing, (record, time_launch, follow_route, end_leg).chain().after(draw));
}

/// Tells streaming that a slider is held during the drag leg.
fn hold_slider(log: Res<BenchmarkLog>, mut dragging: ResMut<Dragging>) {
    dragging.0 = ROUTE.get(log.leg).is_some_and(|&(leg, ..)| leg == Leg::Drag);
}

fn record(
    mut log: ResMut<BenchmarkLog>,
    time: Res<Time<Real>>,
    stats: Res<FrameStats>,
    mut usage: ResMut<Usage>,
    waker: Res<Waker>,
) {
    let drawing = log.lap();
    usage.refresh();
    let megabytes = usage.memory as f32 / 1e6;
    let frame = FrameSample { time: time.delta_secs() * 1000.0, drawing, stats: *stats, megabytes, ..log.frame };
    log.frames.push(frame);
    // Until there is a landscape, the window sleeps between the workers' results, as it does outside the benchmark.
    if stats.triangles > 0 {
        waker.wake();
    }
}

fn follow_route(
    mut log: ResMut<BenchmarkLog>,
    mut camera: Single<&mut Camera>,
    mut document: ResMut<Document>,
    ground: GroundQuery,
    backlog: Res<Backlog>,
) {
    let Some(&(leg, _, seconds)) = ROUTE.get(log.leg) else { return };
    if leg == Leg::WarmUp && !backlog.is_empty() {
        log.leg_start = Instant::now();
    }
    let elapsed = log.leg_start.elapsed().as_secs_f32();
    let world = &mut document.world;
    let mut travel = |distance: f32| {
        let position = DVec3::from(world.view.camera) + (Vec3::Y.cross(camera.right()) * distance).as_dvec3();
        let below = ground.get().and_then(|ground| ground.surface_at(position.xz(), 0.0)).unwrap_or_default();
        camera.position = position.with_y((below.max(world.sea.surface()) + FLIGHT_ALTITUDE).into());
    };
    match leg {
        // A tiny turn makes every frame draw the scene.
        Leg::WarmUp | Leg::SavedView => camera.heading += 1e-5,
        Leg::Flight => travel(60.0 * elapsed),
        Leg::Journey => travel(50_000.0 * elapsed / seconds),
        Leg::Drag => {
            if let Some(layer) = world.terrain.layers.first_mut() {
                layer.offset += 0.05;
            }
        }
    }
}

/// When a leg's time is up, prints its line and starts the next leg. Exits after the last.
fn end_leg(
    mut log: ResMut<BenchmarkLog>,
    adapter: Res<Adapter>,
    viewport: Res<Viewport>,
    settings: Res<StreamSettings>,
    launch: Res<LaunchTimes>,
    mut exits: MessageWriter<AppExit>,
) {
    let Some(&(leg, name, seconds)) = ROUTE.get(log.leg) else { return };
    if log.leg_start.elapsed().as_secs_f32() < seconds {
        return;
    }
    let line = if leg == Leg::WarmUp {
        let [width, height] = viewport.pixels;
        let StreamSettings { quality, threads, .. } = *settings;
        let targets = format!("Targets: {MIN_FPS} fps, {MAX_STREAMING_MS} ms of streaming, {MAX_MEGABYTES} MB");
        let [first, full] = [launch.first_landscape, launch.full_detail].map(|seconds| seconds.unwrap_or(f32::NAN));
        let launch = format!("From launch: {first:.2} s to the first landscape, {full:.2} s to full detail");
        let machine = format!("{}, {width} x {height}, {quality:?} quality, {threads} threads", adapter.name);
        format!("{machine}\n{launch}\n{targets}\n\n{HEADINGS}")
    } else {
        summary(name, &log.frames)
    };
    _ = writeln!(std::io::stdout(), "{line}");
    log.leg += 1;
    log.leg_start = Instant::now();
    log.frames.clear();
    if log.leg == ROUTE.len() {
        exits.write(AppExit::Success);
    }
}

const HEADINGS: &str = concat!(
    "                     fps median ms  p99 ms streaming p99 (working) drawing p99",
    "  triangles  draws    trees  memory by fifths (MB)"
);

/// One leg's line of the report, in the columns of [`HEADINGS`].
fn summary(name: &str, frames: &[FrameSample]) -> String {
    let percentile = |share: f32, measure: fn(&FrameSample) -> f32| {
        let mut values: Vec<_> = frames.iter().map(measure).collect();
        values.sort_by(f32::total_cmp);
        values[((values.len() - 1) as f32 * share).round() as usize]
    };
    let rate = 1000.0 * frames.len() as f32 / frames.iter().map(|frame| frame.time).sum::<f32>();
    let memory: Vec<_> =
        (1..=5).map(|fifth| format!("{:.0}", frames[(frames.len() - 1) * fifth / 5].megabytes)).collect();
    let streaming = percentile(0.99, |frame| frame.streaming.wall_ms);
    let misses = [
        (rate < MIN_FPS, "  fps MISSED"),
        (streaming > MAX_STREAMING_MS, "  streaming MISSED"),
        (percentile(1.0, |frame| frame.megabytes) > MAX_MEGABYTES, "  memory MISSED"),
    ];
    let misses: String = misses.iter().filter(|(missed, _)| *missed).map(|(_, words)| *words).collect();
    format!(
        "{name:<17}{rate:>7.1}{:>10.1}{:>8.1}{streaming:>14.2}{:>10.2}{:>12.2}{:>11}{:>7}{:>9}  {}{misses}",
        percentile(0.5, |frame| frame.time),
        percentile(0.99, |frame| frame.time),
        percentile(0.99, |frame| frame.streaming.cpu_ms),
        percentile(0.99, |frame| frame.drawing.wall_ms),
        percentile(0.5, |frame| frame.stats.triangles as f32),
        percentile(0.5, |frame| frame.stats.draw_calls as f32),
        percentile(0.5, |frame| frame.stats.trees as f32),
        memory.join(" ")
    )
}

//! `timberline --benchmark`: a fixed route in the real window, with its figures printed.

use super::{
    document::history::Document,
    figures::Usage,
    frame::{preferences::Preferences, ui_state::UiState, viewport::Viewport},
    scene::Adapter,
};
use crate::{
    render::{
        draw::{Drawing, draw},
        renderer::Stats,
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
const ALTITUDE: f32 = 60.0;

/// The targets for two cores and a software adapter, at low quality.
const LEAST_FPS: f32 = 5.0;
const MOST_STREAMING_MS: f32 = 2.0;
const MOST_MEGABYTES: f32 = 1000.0;

#[derive(Clone, Copy, PartialEq)]
enum Leg {
    /// Builds the view and compiles the shaders; it is not measured.
    WarmUp,
    SavedView,
    Flight,
    Drag,
    Journey,
}

/// Each leg with its name and its seconds.
const ROUTE: [(Leg, &str, f32); 5] = [
    (Leg::WarmUp, "", 4.0),
    (Leg::SavedView, "saved view", 6.0),
    (Leg::Flight, "flight at 60 m/s", 15.0),
    (Leg::Drag, "slider drag", 6.0),
    (Leg::Journey, "50 km flight", 40.0),
];

/// One frame. Times are in milliseconds.
#[derive(Clone, Copy, Default)]
struct Measured {
    time: f32,
    /// What the main thread spent on streaming, and on listing and sending its draws.
    streaming: Lap,
    drawing: Lap,
    stats: Stats,
    megabytes: f32,
}

/// How long a step took, in milliseconds.
#[derive(Clone, Copy, Default)]
struct Lap {
    by_the_clock: f32,
    /// Without the thread's waits for a core.
    working: f32,
}

#[derive(Resource)]
struct Log {
    leg: usize,
    began: Instant,
    frames: Vec<Measured>,
    /// The frame under way, and when its present step began.
    frame: Measured,
    stopwatch: Instant,
    worked: Duration,
}

impl Log {
    /// The time since the last call.
    fn lap(&mut self) -> Lap {
        let worked = ThreadTime::try_now().map_or(self.worked, |time| time.as_duration());
        let lap = Lap {
            by_the_clock: self.stopwatch.elapsed().as_secs_f32() * 1000.0,
            working: worked.saturating_sub(self.worked).as_secs_f32() * 1000.0,
        };
        self.stopwatch = Instant::now();
        self.worked = worked;
        lap
    }
}

pub(super) fn plugin(app: &mut App) {
    let now = Instant::now();
    app.world_mut().resource_mut::<UiState>().viewport_only = true;
    app.world_mut().resource_mut::<Preferences>().render_scale = Some(100);
    app.insert_resource(Log {
        leg: 0,
        began: now,
        frames: Vec::new(),
        frame: default(),
        stopwatch: now,
        worked: default(),
    })
    .add_systems(Streaming, (hold_slider, |mut log: ResMut<Log>| _ = log.lap()).before(StreamStep::Collect))
    .add_systems(Streaming, (|mut log: ResMut<Log>| log.frame.streaming = log.lap()).after(StreamStep::Build))
    .add_systems(Drawing, (record, follow_route, end_leg).chain().after(draw));
}

fn hold_slider(log: Res<Log>, mut dragging: ResMut<Dragging>) {
    dragging.0 = ROUTE.get(log.leg).is_some_and(|&(leg, ..)| leg == Leg::Drag);
}

fn record(mut log: ResMut<Log>, time: Res<Time<Real>>, stats: Res<Stats>, mut usage: ResMut<Usage>, waker: Res<Waker>) {
    let drawing = log.lap();
    usage.refresh();
    let megabytes = usage.memory as f32 / 1e6;
    let frame = Measured { time: time.delta_secs() * 1000.0, drawing, stats: *stats, megabytes, ..log.frame };
    log.frames.push(frame);
    waker.wake();
}

fn follow_route(
    mut log: ResMut<Log>,
    mut camera: Single<&mut Camera>,
    mut document: ResMut<Document>,
    ground: GroundQuery,
    backlog: Res<Backlog>,
) {
    let Some(&(leg, _, seconds)) = ROUTE.get(log.leg) else { return };
    if leg == Leg::WarmUp && !backlog.is_empty() {
        log.began = Instant::now();
    }
    let elapsed = log.began.elapsed().as_secs_f32();
    let world = &mut document.world;
    let mut travel = |distance: f32| {
        let place = DVec3::from(world.view.camera) + (Vec3::Y.cross(camera.right()) * distance).as_dvec3();
        let below = ground.get().and_then(|ground| ground.surface_at(place.xz(), 0.0)).unwrap_or_default();
        camera.position = place.with_y((below.max(world.sea.surface()) + ALTITUDE).into());
    };
    match leg {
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

fn end_leg(
    mut log: ResMut<Log>,
    adapter: Res<Adapter>,
    viewport: Res<Viewport>,
    settings: Res<StreamSettings>,
    mut exits: MessageWriter<AppExit>,
) {
    let Some(&(leg, name, seconds)) = ROUTE.get(log.leg) else { return };
    if log.began.elapsed().as_secs_f32() < seconds {
        return;
    }
    let line = if leg == Leg::WarmUp {
        let [width, height] = viewport.pixels;
        let StreamSettings { quality, threads, .. } = *settings;
        let targets = format!("Targets: {LEAST_FPS} fps, {MOST_STREAMING_MS} ms of streaming, {MOST_MEGABYTES} MB");
        format!("{}, {width} x {height}, {quality:?} quality, {threads} threads\n{targets}\n\n{HEADINGS}", adapter.name)
    } else {
        summary(name, &log.frames)
    };
    _ = writeln!(std::io::stdout(), "{line}");
    log.leg += 1;
    log.began = Instant::now();
    log.frames.clear();
    if log.leg == ROUTE.len() {
        exits.write(AppExit::Success);
    }
}

const HEADINGS: &str = "                     fps median ms  p99 ms streaming p99 (working) drawing p99  triangles  draws    trees  memory by fifths (MB)";

fn summary(name: &str, frames: &[Measured]) -> String {
    let percentile = |share: f32, measure: fn(&Measured) -> f32| {
        let mut values: Vec<_> = frames.iter().map(measure).collect();
        values.sort_by(f32::total_cmp);
        values[((values.len() - 1) as f32 * share).round() as usize]
    };
    let rate = 1000.0 * frames.len() as f32 / frames.iter().map(|frame| frame.time).sum::<f32>();
    let memory: Vec<_> =
        (1..=5).map(|fifth| format!("{:.0}", frames[(frames.len() - 1) * fifth / 5].megabytes)).collect();
    let streaming = percentile(0.99, |frame| frame.streaming.by_the_clock);
    let misses = [
        (rate < LEAST_FPS, "  fps MISSED"),
        (streaming > MOST_STREAMING_MS, "  streaming MISSED"),
        (percentile(1.0, |frame| frame.megabytes) > MOST_MEGABYTES, "  memory MISSED"),
    ];
    let misses: String = misses.iter().filter(|(missed, _)| *missed).map(|(_, words)| *words).collect();
    format!(
        "{name:<17}{rate:>7.1}{:>10.1}{:>8.1}{streaming:>14.2}{:>10.2}{:>12.2}{:>11}{:>7}{:>9}  {}{misses}",
        percentile(0.5, |frame| frame.time),
        percentile(0.99, |frame| frame.time),
        percentile(0.99, |frame| frame.streaming.working),
        percentile(0.99, |frame| frame.drawing.by_the_clock),
        percentile(0.5, |frame| frame.stats.triangles as f32),
        percentile(0.5, |frame| frame.stats.draw_calls as f32),
        percentile(0.5, |frame| frame.stats.trees as f32),
        memory.join(" ")
    )
}

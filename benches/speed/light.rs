//! Measures what each effect of the light costs at high quality, and the frame rate at low quality.

use crate::{
    median, report, time_once,
    view::{settle, show},
};
use std::{
    env,
    ffi::OsStr,
    io::{BufRead, BufReader},
    process::{Command, Stdio},
};
use timberline::{
    World,
    internal::{DrawOptions, Offscreen, Quality},
};

/// This variable may name the program of an earlier release, whose frame rate is then the peer.
const BASELINE: &str = "TIMBERLINE_BASELINE";
const FRAME_RATE_KEPT: f64 = 0.9;
const ROUNDS: usize = 9;

/// An effect's share is the time that a frame saves without it. The frames take turns, so that load slows all alike.
fn shares_at_high() -> timberline::Result<()> {
    let mut world = World::preset("archipelago")?;
    for (path, value) in [("sky.mist", "0.3"), ("sky.clouds", "0.5"), ("sky.wetness", "0.5")] {
        world.set(path, value)?;
    }
    let mut offscreen = Offscreen::at_quality([960, 540], Quality::High)?;
    let effects =
        [("Nothing", ""), ("Sky occlusion", ""), ("Clouds", "sky.clouds"), ("Mist and its shafts", "sky.mist")];
    let mut times = effects.map(|_| Vec::new());
    for round in 0..ROUNDS {
        for ((name, setting), times) in effects.iter().zip(&mut times) {
            let mut without = world.clone();
            if !setting.is_empty() {
                without.set(setting, "0")?;
            }
            show(&mut offscreen.streaming, &without);
            settle(&mut offscreen.streaming);
            let mut frame = |time| {
                offscreen.draw(&DrawOptions {
                    time,
                    skips_occlusion: *name == "Sky occlusion",
                    ..DrawOptions::default()
                });
                offscreen.finish()
            };
            // The first frame after an edit also draws the far shadow map.
            frame(-1.0)?;
            times.push(time_once(|| frame(round as f32)));
        }
    }
    let [whole, others @ ..] = times.map(median);
    println!("{:<52}{whole:.0} ms", "A frame of archipelago, High");
    for ((name, _), without) in effects[1..].iter().zip(others) {
        println!("{:<52}{:.0}% of that frame", format!("  {name}"), 100.0 * (1.0 - without / whole));
    }
    Ok(())
}

/// The median time of a frame in the saved view of the editor's own benchmark, in milliseconds. It needs a display.
fn editor_frame_time(program: &OsStr, preset: &str) -> Option<f64> {
    let arguments = ["--benchmark", "--quality", "low", "--preset", preset];
    let mut editor = Command::new(program).args(arguments).stdout(Stdio::piped()).spawn().ok()?;
    let mut lines = BufReader::new(editor.stdout.take()?).lines().map_while(Result::ok);
    let time = lines.find_map(|line| line.strip_prefix("saved view")?.split_whitespace().nth(1)?.parse().ok());
    _ = editor.kill();
    _ = editor.wait();
    time
}

fn low_against_baseline(baseline: &OsStr, preset: &str) -> Option<()> {
    let round = |_| {
        Some((
            editor_frame_time(env!("CARGO_BIN_EXE_timberline").as_ref(), preset)?,
            editor_frame_time(baseline, preset)?,
        ))
    };
    let (ours, before) = (0..5).map(round).collect::<Option<(Vec<_>, Vec<_>)>>()?;
    let [ours, before] = [ours, before].map(median);
    let measured = format!("{ours:.0} ms, the baseline {before:.0} ms: {:.2}x", before / ours);
    report(
        &format!("A frame of {preset}, Low"),
        measured,
        format!("{FRAME_RATE_KEPT}x"),
        before / ours >= FRAME_RATE_KEPT,
    );
    Some(())
}

pub fn run() {
    if let Err(cause) = shares_at_high() {
        println!("The light was not measured: {cause}");
    }
}

pub fn low() {
    for preset in ["alpine", "valleys"] {
        if env::var_os(BASELINE).and_then(|baseline| low_against_baseline(&baseline, preset)).is_none() {
            return println!("Low was not compared: that needs a display, and an earlier build in {BASELINE}");
        }
    }
}

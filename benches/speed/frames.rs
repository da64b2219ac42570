//! Measures frames of 1920 x 1080 pixels without a window, on whichever adapter there is. Each frame is waited for, so
//! the processor and the card never overlap. `timberline --benchmark` measures the real window.

use crate::{
    median, time_once,
    view::{settle, show},
};
use timberline::{
    World,
    internal::{DrawOptions, Offscreen, Quality},
};

const PRESETS: [&str; 5] = ["alpine", "summits", "dolomites", "cabin", "oldwood"];
const FRAMES: usize = 7;

/// The median time of a frame of a preset's saved view, in milliseconds.
fn frame_time(offscreen: &mut Offscreen, preset: &str) -> timberline::Result<f64> {
    show(&mut offscreen.streaming, &World::preset(preset)?);
    settle(&mut offscreen.streaming);
    let frame = |number| {
        time_once(|| {
            offscreen.draw(&DrawOptions { time: number as f32, ..DrawOptions::default() });
            offscreen.finish().unwrap();
        })
    };
    Ok(median((0..FRAMES).map(frame).collect()))
}

fn measure(quality: Quality) -> timberline::Result<()> {
    let mut offscreen = Offscreen::at_quality([1920, 1080], quality)?;
    for preset in PRESETS {
        println!("{:<52}{:.1} ms", format!("A frame of {preset}, {quality:?}"), frame_time(&mut offscreen, preset)?);
    }
    Ok(())
}

pub fn run() {
    if let Err(cause) = Quality::ALL.into_iter().try_for_each(measure) {
        println!("The frames were not measured: {cause}");
    }
}

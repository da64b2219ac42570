//! The benchmarks. `cargo bench` prints each measurement and says whether it meets its target. Many targets are ratios
//! to a peer: another implementation of the same work, which is timed in the same run.
//!
//! `cargo bench -- GROUP` runs one group: land, kernels, drainage, strokes, placed, trees, files, import, view, waits,
//! masks, light, low, frames, valleys, summits, forests, cabin, solid, scenes, scale or threads.

#![allow(clippy::unwrap_used, clippy::disallowed_methods)]

mod drainage;
mod files;
#[cfg(feature = "render")]
mod forests;
#[cfg(feature = "render")]
mod frames;
mod import;
mod kernels;
mod land;
#[cfg(feature = "render")]
mod light;
#[cfg(feature = "render")]
mod masks;
mod placed;
mod scenes;
#[cfg(feature = "render")]
mod solid;
mod strokes;
mod trees;
#[cfg(feature = "render")]
mod valleys;
#[cfg(feature = "render")]
mod view;
#[cfg(feature = "render")]
mod waits;

use std::{
    hint::black_box,
    process::{Command, Stdio},
    time::{Duration, Instant},
};

fn main() {
    let wanted = std::env::args().skip(1).find(|word| !word.starts_with('-'));
    let groups: &[(&str, fn())] = &[
        ("land", land::run),
        ("kernels", kernels::run),
        ("drainage", drainage::run),
        ("strokes", strokes::run),
        ("placed", placed::run),
        ("trees", trees::run),
        ("files", files::run),
        ("import", import::run),
        #[cfg(feature = "render")]
        ("view", view::run),
        #[cfg(feature = "render")]
        ("waits", waits::run),
        #[cfg(feature = "render")]
        ("masks", masks::run),
        #[cfg(feature = "render")]
        ("light", light::run),
        #[cfg(feature = "render")]
        ("low", light::low),
        #[cfg(feature = "render")]
        ("frames", frames::run),
        #[cfg(feature = "render")]
        ("valleys", valleys::run),
        #[cfg(feature = "render")]
        ("summits", valleys::summits),
        #[cfg(feature = "render")]
        ("forests", forests::run),
        #[cfg(feature = "render")]
        ("cabin", valleys::cabin),
        #[cfg(feature = "render")]
        ("solid", solid::run),
        ("scenes", scenes::run),
        ("scale", files::scale),
        ("threads", files::threads),
    ];
    for (name, run) in groups {
        if wanted.as_deref().is_none_or(|wanted| wanted == *name) {
            run();
        }
    }
}

/// Runs `work` once, and returns the time that it took in milliseconds.
fn time_once<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    black_box(work());
    start.elapsed().as_secs_f64() * 1000.0
}

/// Runs a program, and returns its time in seconds and its peak resident memory in megabytes. The memory is read from
/// `/proc`, and is NaN on systems without that.
fn time_and_peak_memory(command: &mut Command) -> (f64, f64) {
    let mut peak = f64::NAN;
    let milliseconds = time_once(|| {
        let mut program = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        while program.try_wait().unwrap().is_none() {
            let status = std::fs::read_to_string(format!("/proc/{}/status", program.id())).unwrap_or_default();
            let kilobytes = status
                .lines()
                .find_map(|line| line.strip_prefix("VmHWM:")?.trim_end_matches("kB").trim().parse::<f64>().ok());
            peak = kilobytes.map_or(peak, |kilobytes| kilobytes / 1000.0);
            std::thread::sleep(Duration::from_millis(5));
        }
        assert!(program.wait().unwrap().success());
    });
    (milliseconds / 1000.0, peak)
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The median time of `work` in milliseconds. It runs at least five times, and for at least a quarter of a second.
fn median_time<T>(mut work: impl FnMut() -> T) -> f64 {
    let start = Instant::now();
    let mut times = Vec::new();
    while times.len() < 5 || start.elapsed() < Duration::from_millis(250) {
        times.push(time_once(&mut work));
    }
    median(times)
}

/// Prints one row of the results.
fn report(name: &str, measured: String, target: String, met: bool) {
    println!("{name:<52}{measured:<52}{target:<16}{}", if met { "met" } else { "MISSED" });
}

/// Reports whether `ours` is at least `target` times as fast as `peer`. The two take turns, so that other load on the
/// machine slows both alike.
fn compare_with_peer<A, B>(
    name: &str,
    peer_name: &str,
    target: f64,
    mut ours: impl FnMut() -> A,
    mut peer: impl FnMut() -> B,
) {
    let (ours, peer): (Vec<_>, Vec<_>) = (0..3).map(|_| (median_time(&mut ours), median_time(&mut peer))).unzip();
    let ours = median(ours);
    let peer = median(peer);
    report(
        name,
        format!("{ours:.3} ms, {peer_name} {peer:.2} ms: {:.2}x", peer / ours),
        format!("{target:.3}x"),
        peer / ours >= target,
    );
}

/// Reports whether `measured` stays within the upper limit `target`.
fn report_at_most(name: &str, measured: f64, target: f64, unit: &str) {
    report(name, format!("{measured:.2} {unit}"), format!("{target} {unit}"), measured <= target);
}

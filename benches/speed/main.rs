//! `cargo bench` prints each speed beside its peer's, from the same run, and says which targets are missed.
//! `cargo bench -- WORD` runs one group: land, drainage, strokes, placed, trees, files, import, view, valleys, cabin, solid, scenes or scale.

#![allow(clippy::unwrap_used, clippy::disallowed_methods)]

mod drainage;
mod files;
mod import;
mod land;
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

use std::{
    hint::black_box,
    process::{Command, Stdio},
    time::{Duration, Instant},
};

fn main() {
    let wanted = std::env::args().skip(1).find(|word| !word.starts_with('-'));
    let groups: &[(&str, fn())] = &[
        ("land", land::run),
        ("drainage", drainage::run),
        ("strokes", strokes::run),
        ("placed", placed::run),
        ("trees", trees::run),
        ("files", files::run),
        ("import", import::run),
        #[cfg(feature = "render")]
        ("view", view::run),
        #[cfg(feature = "render")]
        ("valleys", valleys::run),
        #[cfg(feature = "render")]
        ("cabin", valleys::cabin),
        #[cfg(feature = "render")]
        ("solid", solid::run),
        ("scenes", scenes::run),
        ("scale", files::scale),
    ];
    for (name, run) in groups {
        if wanted.as_deref().is_none_or(|wanted| wanted == *name) {
            run();
        }
    }
}

fn once<T>(work: impl FnOnce() -> T) -> f64 {
    let began = Instant::now();
    black_box(work());
    began.elapsed().as_secs_f64() * 1000.0
}

/// The seconds that a program takes, and its peak of memory in megabytes.
fn time_and_peak(command: &mut Command) -> (f64, f64) {
    let mut peak = f64::NAN;
    let took = once(|| {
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
    (took / 1000.0, peak)
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The median milliseconds of at least five runs, and of as many as fit in a quarter of a second.
fn time<T>(mut work: impl FnMut() -> T) -> f64 {
    let began = Instant::now();
    let mut times = Vec::new();
    while times.len() < 5 || began.elapsed() < Duration::from_millis(250) {
        times.push(once(&mut work));
    }
    median(times)
}

fn report(name: &str, measured: String, target: String, met: bool) {
    println!("{name:<52}{measured:<52}{target:<16}{}", if met { "met" } else { "MISSED" });
}

/// Ours and the peer take turns, so that a busy moment slows both.
fn race<A, B>(name: &str, peer_name: &str, target: f64, mut ours: impl FnMut() -> A, mut peer: impl FnMut() -> B) {
    let (ours, peer): (Vec<_>, Vec<_>) = (0..3).map(|_| (time(&mut ours), time(&mut peer))).unzip();
    let ours = median(ours);
    let peer = median(peer);
    report(
        name,
        format!("{ours:.3} ms, {peer_name} {peer:.2} ms: {:.2}x", peer / ours),
        format!("{target:.3}x"),
        peer / ours >= target,
    );
}

fn at_most(name: &str, measured: f64, target: f64, unit: &str) {
    report(name, format!("{measured:.2} {unit}"), format!("{target} {unit}"), measured <= target);
}

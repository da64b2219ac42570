//! Measures caves and blocks on two threads, each against the same world without them.

use crate::{
    median, report, report_at_most, time_and_peak_memory, time_once,
    view::{flush_uploads, meshes, settle, show, wait_for_coarse_view},
};
use std::process::Command;
use timberline::{
    World,
    internal::{Gpu, Headless, Quality, ShownWorld, StreamSettings, TileMesh},
};

fn preset_with(preset: &str, settings: &[(&str, &str)]) -> World {
    let mut world = World::preset(preset).unwrap();
    settings.iter().for_each(|(path, value)| world.set(path, value).unwrap());
    world
}

fn streamed(gpu: &Gpu, world: &World, quality: Quality) -> Headless {
    let mut streaming = Headless::new(gpu.uploader(), StreamSettings { quality, threads: 2, ..Default::default() });
    show(&mut streaming, world);
    settle(&mut streaming);
    streaming
}

/// Times every tile of the saved view that a cave touches, and the same tile without caves.
fn tiles_with_caves(gpu: &Gpu, quality: Quality) {
    let mut carved = streamed(gpu, &World::preset("caves").unwrap(), quality);
    let plain =
        preset_with("caves", &[("caves.enabled", "false"), ("terrain.landforms", "[]"), ("terrain.paths", "[]")]);
    let worlds =
        [&carved, &streamed(gpu, &plain, quality)].map(|view| view.app.world().resource::<ShownWorld>().clone());
    let mut times = Vec::new();
    for mesh in meshes(&mut carved).iter().filter(|mesh| mesh.geometry.caves.is_some()) {
        let build = |shown: &ShownWorld| time_once(|| TileMesh::build(shown, mesh.geometry.id, mesh.geometry.steps));
        let (with, without) = (0..5).map(|_| (build(&worlds[0]), build(&worlds[1]))).unzip();
        times.push([median(with), median(without)]);
        flush_uploads(gpu);
    }
    let [with, without] = [0, 1].map(|which| times.iter().map(|both| both[which]).sum::<f64>() / times.len() as f64);
    let measured = format!("{with:.1} ms, without {without:.1} ms: {:.1}x, of {} tiles", with / without, times.len());
    report(&format!("A tile with caves, {quality:?}"), measured, "5x".into(), with <= 5.0 * without);
    let ratios: Vec<_> = times.iter().map(|[with, without]| with / without).collect();
    report_at_most("  The middle one of them", median(ratios.clone()), 5.0, "x");
    let worst = ratios.iter().copied().fold(0.0, f64::max);
    let longest = times.iter().map(|[with, _]| *with).fold(0.0, f64::max);
    let over = ratios.iter().filter(|&&ratio| ratio > 5.0).count();
    report(
        "  The worst of them",
        format!("{worst:.1}x; {over} over 5x; longest {longest:.0} ms"),
        "5x".into(),
        over == 0,
    );
}

/// Times an edit until the coarse view and until the full one, with blocks and with smooth ground.
fn blocks_beside_smooth(gpu: &Gpu, quality: Quality, with_caves: bool) {
    let mut views = ["true", "false"].map(|blocks| {
        let world = preset_with("blocks", &[("blocks.enabled", blocks), ("caves.enabled", &with_caves.to_string())]);
        (streamed(gpu, &world, quality), world, [Vec::new(), Vec::new()])
    });
    for step in 0..7 {
        for (streaming, world, times) in &mut views {
            world.set("terrain.layers.1.height", &(171 + step).to_string()).unwrap();
            show(streaming, world);
            flush_uploads(gpu);
            let coarse = time_once(|| wait_for_coarse_view(streaming));
            times[0].push(coarse);
            times[1].push(coarse + time_once(|| settle(streaming)));
        }
    }
    let [blocks, smooth] = views.map(|(.., times)| times.map(median));
    for (stage, name) in ["coarse", "full"].into_iter().enumerate() {
        let [blocks, smooth] = [blocks[stage], smooth[stage]];
        let name = format!("Blocks, {name} view, {quality:?}{}", if with_caves { "" } else { ", no caves" });
        let measured = format!("{blocks:.0} ms, smooth {smooth:.0} ms: {:.2}x", blocks / smooth);
        report(&name, measured, "2x".into(), blocks <= 2.0 * smooth);
    }
}

fn schematic(preset: &str) {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let mut export = Command::new(env!("CARGO_BIN_EXE_timberline"));
    export.args(["export", "--preset", preset, "--threads", "2", "-o", "a.schem"]).current_dir(folder.path());
    let (seconds, peak) = time_and_peak_memory(&mut export);
    let measured = format!("{seconds:.2} s, {peak:.0} MB");
    report(&format!("A chunk of {preset} as .schem"), measured, "2 s, 300 MB".into(), seconds < 2.0 && peak < 300.0);
}

pub fn run() {
    ["blocks", "caves", "valleys"].into_iter().for_each(schematic);
    let gpu = match Gpu::headless() {
        Ok(gpu) => gpu,
        Err(cause) => return println!("Caves and blocks in the view were not measured: {cause}"),
    };
    for quality in [Quality::Low, Quality::Medium] {
        tiles_with_caves(&gpu, quality);
        [true, false].into_iter().for_each(|with_caves| blocks_beside_smooth(&gpu, quality, with_caves));
    }
}

//! Measures what masks and materials cost in the viewport. The peer of their sliders is a layer's slider.

use crate::{
    median, median_time, report, report_at_most, time_once,
    view::{flush_uploads, meshes, settle, show, wait_for_coarse_view},
};
use std::sync::Arc;
use timberline::{
    World,
    internal::{DrawOptions, Gpu, Headless, Offscreen, Quality, StreamSettings, TileMesh},
};

const MASKS: &str = r#"[
    (name: "shady", rules: [(by: Aspect, from: 315, to: 45, softness: 30), (by: Slope, from: 8, to: 90, softness: 4)]),
    (name: "hollows", rules: [(by: Curvature, from: -90, to: -3, softness: 4)]),
]"#;

const TWO_MATERIALS: &str =
    r#"[(name: "moss", mask: "shady", pattern: Moss), (name: "mud", mask: "hollows", pattern: Mud, amount: 0.9)]"#;

const ADDED_PATTERNS: [&str; 10] =
    ["Moss", "Heather", "Mud", "Cracks", "Leaves", "Columns", "Pavement", "Granite", "Beds", "Scree"];

/// The share of the plain frame rate that sixteen materials must keep.
const FRAME_RATE_KEPT: f64 = 0.7;

fn sliders(gpu: &Gpu, quality: Quality) {
    let mut world = World::preset("default").unwrap();
    let mut streaming = Headless::new(gpu.uploader(), StreamSettings { quality, threads: 2, ..Default::default() });
    show(&mut streaming, &world);
    settle(&mut streaming);
    let keeps_more = |mesh: &&TileMesh| mesh.geometry.samples.is_some() || mesh.materials.maps.is_some();
    let paying = meshes(&mut streaming).iter().filter(keeps_more).count();
    report_at_most(&format!("Tiles with masks' data in a world without, {quality:?}"), paying as f64, 0.0, "tiles");

    world.set("masks", MASKS).unwrap();
    world.set("surface.materials", TWO_MATERIALS).unwrap();
    show(&mut streaming, &world);
    settle(&mut streaming);
    // Moves a slider, and returns the milliseconds to the coarse view and to the full one, and the tiles sampled again.
    let mut slide = |path: &str, first: f32, step: f32| {
        let before = meshes(&mut streaming);
        let edit = |number: u8| {
            world.set(path, &(first + step * f32::from(number)).to_string()).unwrap();
            show(&mut streaming, &world);
            flush_uploads(gpu);
            let coarse = time_once(|| wait_for_coarse_view(&mut streaming));
            (coarse, coarse + time_once(|| settle(&mut streaming)))
        };
        let (coarse, full) = (0..9).map(edit).unzip();
        let is_new = |mesh: &&TileMesh| !before.iter().any(|old| Arc::ptr_eq(&old.geometry, &mesh.geometry));
        ([median(coarse), median(full)], meshes(&mut streaming).iter().filter(is_new).count())
    };
    let (layer, _) = slide("terrain.layers.0.height", 1101.0, 1.0);
    for (name, path, first, step) in [
        ("A slope's range", "masks.0.rules.1.from", 9.0, 1.0),
        ("A curvature's range", "masks.1.rules.0.to", -4.0, -0.2),
        ("A material's amount", "surface.materials.0.amount", 0.9, -0.05),
    ] {
        let (own, sampled) = slide(path, first, step);
        let measured = format!(
            "{:.1} and {:.0} ms, a layer {:.1} and {:.0}; {sampled} sampled",
            own[0], own[1], layer[0], layer[1]
        );
        let is_met = own[0] <= layer[0] && own[1] <= layer[1] && sampled == 0;
        report(&format!("{name} to coarse and full view, {quality:?}"), measured, "the layer's".into(), is_met);
    }
}

/// Gives a world ten added materials in patches of noise, so that most tiles have all of them.
fn with_sixteen_materials(mut world: World) -> World {
    let list = |entry: &dyn Fn(usize) -> String| format!("[{}]", (0..10).map(entry).collect::<Vec<_>>().join(","));
    let mask = |index| format!(r#"(name: "{index}", rules: [(by: Noise, seed: {index}, from: 0.7, softness: 0.1)])"#);
    let material = |index: usize| format!(r#"(name: "{index}", mask: "{index}", pattern: {})"#, ADDED_PATTERNS[index]);
    world.set("masks", &list(&mask)).unwrap();
    world.set("surface.materials", &list(&material)).unwrap();
    world
}

/// The milliseconds that a frame of each world takes at low quality. The two take turns.
pub fn frame_times(worlds: [World; 2]) -> [f64; 2] {
    let mut pictures = worlds.map(|world| {
        let mut offscreen = Offscreen::at_quality([930, 700], Quality::Low).unwrap();
        show(&mut offscreen.streaming, &world);
        settle(&mut offscreen.streaming);
        offscreen
    });
    // The clock moves, since an unchanged picture is not drawn again.
    let mut time = 0.0;
    let mut frame = |offscreen: &mut Offscreen| {
        median_time(|| {
            time += 0.01;
            offscreen.draw(&DrawOptions { time, ..DrawOptions::default() });
            offscreen.finish().unwrap();
        })
    };
    let (first, second) = (0..3).map(|_| pictures.each_mut().map(&mut frame).into()).unzip();
    [first, second].map(median)
}

fn frames(name: &str, plain: World) {
    let [sixteen, six] = frame_times([with_sixteen_materials(plain.clone()), plain]);
    let measured = format!("{sixteen:.0} ms, the six built in {six:.0} ms: {:.2}x", six / sixteen);
    let name = format!("A frame with 16 materials, {name}, Low");
    report(&name, measured, format!("{FRAME_RATE_KEPT}x"), six / sixteen >= FRAME_RATE_KEPT);
}

pub fn run() {
    let gpu = match Gpu::headless() {
        Ok(gpu) => gpu,
        Err(cause) => return println!("Masks were not measured: {cause}"),
    };
    sliders(&gpu, Quality::Low);
    sliders(&gpu, Quality::Medium);
    let mut world = World::preset("default").unwrap();
    frames("from the air", world.clone());
    let eye = timberline::Landscape::new(&world).unwrap().height_at(215.0, 215.0) + 1.7;
    world.set("view", &format!("(camera: (215, {eye}, 215), look_at: (100, {eye}, 120))")).unwrap();
    frames("on foot", world);
}

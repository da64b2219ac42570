//! Tests of refined and tiled pictures, against known answers.

use super::{cross_fade::CrossFade, tiles::Band, *};
use crate::{
    render::{frame::CLOUD_SPEED, renderer::DrawOptions},
    streaming::{camera::Camera, film::Anchor, inputs::StreamSettings, quality::Quality},
};
use glam::{DVec2, DVec3, Vec2, Vec3Swizzles};
use std::{path::Path, sync::Arc};
use timberline_core::files::SourceFiles;
use timberline_world::{World, clouds::Clouds, scenery::View};

/// A level plain at height 10, without trees or grass. `more` holds further fields.
fn plain(more: &str) -> World {
    let ground = "bands: [(colour: (0.3, 0.3, 0.3))], soil: (amount: 0)";
    World::from_ron(&format!("(version: 3, terrain: (layers: [(height: 0, offset: 10)]), surface: ({ground}), forest: (enabled: false), {more})"))
        .unwrap()
}

fn still_job(world: World, size: [u32; 2], samples: u32) -> PhotoJob {
    PhotoJob {
        world: world.into(),
        script: Script::Still,
        output: PathBuf::new(),
        size,
        samples,
        settings: StreamSettings { quality: Quality::Medium, distance: 8, ..StreamSettings::default() },
        options: DrawOptions::default(),
        protected: SourceFiles::default(),
        replaces: false,
    }
}

/// Draws the world's start view as one band, in tiles of at most `largest_tile`.
fn draw(world: World, size: [u32; 2], samples: u32, largest_tile: [u32; 2]) -> Band {
    draw_job(&still_job(world, size, samples), largest_tile)
}

fn draw_job(job: &PhotoJob, largest_tile: [u32; 2]) -> Band {
    let frame = Frame::new(job.world.view.clone(), job.world.sun.time, 0.0);
    let mut photographer = Photographer::new(job, TileGrid::new(job.size, largest_tile), true).unwrap();
    let mut whole = Band::default();
    for band in photographer.bands(&frame, &Progress::default()).unwrap().map(Result::unwrap) {
        whole.colours.extend(band.colours);
        whole.light.extend(band.light);
        whole.geometry.extend(band.geometry);
    }
    whole
}

/// Writes the model of a wall that runs 300 m from north to south, and returns its path.
fn write_wall(folder: &Path, height: f32) -> PathBuf {
    let path = folder.join("wall.obj");
    let corners = format!("v 0 0 -150\nv 0 0 150\nv 0 {height} 150\nv 0 {height} -150\n");
    std::fs::write(&path, corners + "f 1 2 3 4\nf 4 3 2 1\n").unwrap();
    path
}

/// Beside an endless wall whose top is at the elevation `a`, level ground sees (1 + cos a) / 2 of the sky.
#[test]
#[ignore = "needs a graphics adapter"]
fn the_foot_of_a_long_wall_gets_half_of_an_overcast_sky() {
    const SIDE: usize = 48;
    const WALL_HEIGHT: f32 = 6.0;
    let folder = tempfile::tempdir().unwrap();
    let wall = write_wall(folder.path(), WALL_HEIGHT);
    let view = View::new(DVec3::new(6.0, 24.0, 0.0), DVec3::new(6.0, 0.0, 0.0));
    let [open, walled] = [String::new(), format!("props: [(x: 0, z: 0, clears: false, model: (file: {wall:?}))],")]
        .map(|props| {
            draw(
                World { view: view.clone(), ..plain(&format!("{props} sky: (overcast: 1, haze: 0)")) },
                [SIDE as u32; 2],
                64,
                [64; 2],
            )
        });
    let camera = Camera::from_view(&view, 1.0);
    for column in [3, 8, 16, 30, 46] {
        let from_wall = 6.0 + 14.0 * camera.half_extent().x * ((2 * column + 1) as f32 / SIDE as f32 - 1.0);
        let light = |band: &Band| band.light[column..].iter().step_by(SIDE).map(|texel| texel[1].to_f32()).sum::<f32>();
        let (measured, known) = (light(&walled) / light(&open), 0.5 + 0.5 * from_wall / from_wall.hypot(WALL_HEIGHT));
        println!("{from_wall:.1} m from the wall: {measured:.3}, and {known:.3} is right");
        // Each of the 64 samples has one direction of the sky. Three of them may fall on the wrong side of the wall.
        assert!((measured - known).abs() < 3.0 / 64.0);
    }
}

#[test]
#[ignore = "needs a graphics adapter"]
fn a_long_lens_shows_shadows_at_every_depth_of_its_picture() {
    const SIDE: usize = 128;
    const DISTANCES: [f64; 4] = [450.0, 900.0, 1400.0, 2100.0];
    let folder = tempfile::tempdir().unwrap();
    let wall = write_wall(folder.path(), 30.0);
    let props = DISTANCES.map(|distance| format!("(x: 0, z: -{distance}, clears: false, model: (file: {wall:?}))"));
    let mut world = plain(&format!("props: [{}], sky: (clouds: 0, haze: 0), sun: (time: 8)", props.join(", ")));
    world.view = View::new(DVec3::Y * 130.0, DVec3::new(0.0, 10.0, -750.0));
    (world.view.lens.focal_length, world.view.lens.aspect) = (135.0, 1.0);
    let camera = Camera::from_view(&world.view, 1.0);
    let sunny_side = f64::from(world.sun.direction().x.signum());
    let light = draw(world, [SIDE as u32; 2], 1, [SIDE as u32; 2]).light;
    for distance in DISTANCES {
        let [sunny, shady] = [20.0, -20.0].map(|aside| {
            let from_eye = DVec3::new(aside * sunny_side, 10.0, -distance) - camera.position;
            let in_picture = camera.projection().project_point3(from_eye.as_vec3());
            let [column, row] = [in_picture.x, -in_picture.y].map(|at| ((at + 1.0) / 2.0 * SIDE as f32) as usize);
            light[row * SIDE + column][1].to_f32()
        });
        assert!(shady < 0.5 * sunny, "{shady} in the shade and {sunny} in the sun, {distance} m away");
    }
}

#[test]
#[ignore = "needs a graphics adapter"]
fn a_picture_in_tiles_is_the_picture_that_is_drawn_whole() {
    let mut world = World::preset("archipelago").unwrap();
    // The noise of clouds and of fading trees follows the target's pixels.
    (world.sky.clouds, world.forest.enabled) = (0.0, false);
    let [whole, tiled] = [[256; 2], [64, 32]].map(|tile| draw(world.clone(), [128, 64], 1, tile));
    let differs = |(a, b): &(&[u8; 4], &[u8; 4])| (0..3).any(|channel| a[channel].abs_diff(b[channel]) > 4);
    assert!(whole.colours.iter().zip(&tiled.colours).filter(differs).count() < 20);
    assert!(whole.geometry.iter().zip(&tiled.geometry).filter(|(a, b)| (a[3] / b[3] - 1.0).abs() > 1e-3).count() < 20);
}

#[test]
#[ignore = "needs a graphics adapter"]
fn full_overcast_casts_no_shadow_and_low_clouds_hide_the_ground() {
    let mesa = "[(kind: Mesa, x: 0, z: 0, width: 120, height: 60)]";
    let picture = |sky: &str, time: f32| {
        let mut world = plain(&format!("sky: ({sky}), sun: (time: {time})"));
        world.set("terrain.landforms", mesa).unwrap();
        world.view = View::new(DVec3::Y * 900.0, DVec3::ZERO);
        let greens: Vec<_> = draw(world, [32; 2], 1, [64; 2]).light.iter().map(|texel| texel[1].to_f32()).collect();
        greens
    };
    let changed =
        |sky| picture(sky, 8.0).iter().zip(picture(sky, 16.0)).filter(|(a, b)| (*a / b - 1.0).abs() > 0.05).count();
    assert!(changed("overcast: 0") > 10 && changed("overcast: 1") == 0);
    let brightness = |sky| picture(sky, 12.0).iter().sum::<f32>();
    assert!(
        brightness("clouds: 1, stay_overhead: false, cloud_height: 200, cloud_depth: 400")
            > 3.0 * brightness("clouds: 1")
    );
}

#[test]
#[ignore = "needs a graphics adapter"]
fn the_shadows_of_clouds_drift_with_the_wind() {
    const SIDE: usize = 24;
    const SECONDS: f32 = 20.0;
    const CAMERA_HEIGHT: f64 = 2000.0;
    let [clear, shaded] = [0, 1].map(|strength| World {
        view: View::new(DVec3::Y * (10.0 + CAMERA_HEIGHT), DVec3::ZERO),
        ..plain(&format!("sky: (clouds: 0.5, cloud_shadows: {strength}, haze: 0), wind: (strength: 1, direction: 90)"))
    });
    let (clouds, sun, camera) = (Clouds::of(&shaded), shaded.sun.direction(), Camera::from_view(&shaded.view, 1.0));
    let [clear, shaded] = [clear, shaded].map(|world| {
        let options = DrawOptions { time: SECONDS, ..DrawOptions::default() };
        draw_job(&PhotoJob { options, ..still_job(world, [SIDE as u32; 2], 1) }, [64; 2]).light
    });
    let (mut sunny, mut shady) = (0, 0);
    for (index, (clear, shaded)) in clear.iter().zip(&shaded).enumerate() {
        let pixel = Vec2::new((index % SIDE) as f32, (SIDE - 1 - index / SIDE) as f32);
        let ray = camera.ray((2.0 * pixel + 1.0) / SIDE as f32 - 1.0).1.as_dvec3();
        let upwind = ray.xz() * CAMERA_HEIGHT / -ray.y - DVec2::X * f64::from(CLOUD_SPEED * SECONDS);
        let (known, measured) = (clouds.sunlight_at(upwind, 10.0, sun), shaded[1].to_f32() / clear[1].to_f32());
        // The sky still lights the shadows.
        assert!((known - 0.03..=known + 0.5 * (1.0 - known) + 0.03).contains(&measured), "{measured} for {known}");
        sunny += usize::from(known > 0.9);
        shady += usize::from(known < 0.2);
    }
    assert!(sunny > 20 && shady > 20, "{sunny} sunny and {shady} shady pixels");
}

/// One sample's light may be negative on a wall. That must not become a NaN, which would leave the pixel black.
#[test]
#[ignore = "needs a graphics adapter"]
fn no_pixel_of_a_refined_cliff_is_black() {
    let mut world = World::preset("dolomites").unwrap();
    world.set("forest.enabled", "false").unwrap();
    world.view = View::new(DVec3::new(900.0, 720.0, 1130.0), DVec3::new(790.0, 750.0, 850.0));
    let darkest = draw(world, [48, 32], 16, [64; 2]).light.iter().map(|texel| texel[1].to_f32()).fold(1.0, f32::min);
    assert!(darkest > 0.0, "{darkest}");
}

/// The furthest quads of a plain are such thin triangles that a pixel's centre may lie far outside them.
#[test]
#[ignore = "needs a graphics adapter"]
fn no_pixel_on_a_level_skyline_is_black() {
    let mut world = World::preset("cabin").unwrap();
    (world.sun.time, world.sky.clouds, world.forest.enabled) = (6.5, 0.0, false);
    let mut job = still_job(world, [900, 506], 1);
    job.settings.distance = StreamSettings::default().distance;
    assert_eq!(draw_job(&job, job.size).light.iter().filter(|texel| texel[1].to_f32() <= 0.0).count(), 0);
}

/// The largest difference between two pictures in the mean of any eight neighbouring pixels, in levels of 255.
fn largest_change(before: &Band, after: &Band) -> f32 {
    let mean = |pixels: &[[u8; 4]]| pixels.iter().map(|pixel| f32::from(pixel[1])).sum::<f32>() / 8.0;
    let changes = before.colours.chunks(8).zip(after.colours.chunks(8)).map(|(a, b)| (mean(a) - mean(b)).abs());
    changes.fold(0.0, f32::max)
}

/// The camera creeps over a line at which finer tiles of the towers take over. It moves too little for that to show.
#[test]
#[ignore = "needs a graphics adapter"]
fn finer_cliffs_fade_in_over_the_frames_of_a_shot() {
    let mut world = World::preset("dolomites").unwrap();
    let keyframe = |z: f64| format!("(camera: (860, 720, {z}), look_at: (790, 750, 850), time: 7.5, seconds: 0.3333)");
    let shots = format!("[(frame_rate: 24, keyframes: [{}, {}])]", keyframe(1536.0001), keyframe(1535.9999));
    for (path, value) in [("forest.enabled", "false"), ("wind.strength", "0"), ("shots", &shots)] {
        world.set(path, value).unwrap();
    }
    let job = PhotoJob { script: Script::Shot(world.shots[0].clone()), ..still_job(world, [128, 96], 1) };
    let frames = job.frames(&Landscape::new(&job.world).unwrap(), &mut Vec::new());
    let mut photographer = Photographer::new(&job, TileGrid::new(job.size, job.size), false).unwrap();
    let draw = |frame| photographer.bands(frame, &Progress::default()).unwrap().next().unwrap().unwrap();
    let pictures: Vec<_> = frames.iter().map(draw).collect();
    let in_all = largest_change(&pictures[0], &pictures[pictures.len() - 1]);
    let in_one_frame = pictures.windows(2).map(|pair| largest_change(&pair[0], &pair[1])).fold(0.0, f32::max);
    assert!(in_all > 10.0 && in_one_frame < 0.3 * in_all, "{in_one_frame} in one frame, and {in_all} in all");
}

/// Fades from an anchor at the world's start view to a copy that has a `change`. Checks that the change shows at the
/// end of the fade, and not at all at its start.
fn assert_anchor_chooses(mut world: World, change: impl Fn(&mut Anchor)) {
    world.set("wind.strength", "0").unwrap();
    let job = still_job(world, [128, 72], 1);
    let frame = || Frame::new(job.world.view.clone(), job.world.sun.time, 0.0);
    let camera = job.camera_of(&frame());
    let lod_camera = LodCamera::new(camera, &Landscape::new(&job.world).unwrap(), &job.settings);
    let from = Arc::new(Anchor { lod_camera, light: job.world.sun.direction(), cameras: vec![camera] });
    let mut changed = Anchor::clone(&from);
    change(&mut changed);
    let changed = Arc::new(changed);
    let mut photographer = Photographer::new(&job, TileGrid::new(job.size, job.size), false).unwrap();
    let [alone, before, after] = [(&from, 0.0), (&changed, 0.0), (&changed, 1.0)].map(|(to, share)| {
        let frame = Frame { cross_fade: Some(CrossFade { from: from.clone(), to: to.clone(), share }), ..frame() };
        photographer.bands(&frame, &Progress::default()).unwrap().next().unwrap().unwrap()
    });
    let [at_start, at_end] = [before, after].map(|picture| largest_change(&alone, &picture));
    assert!(at_start == 0.0 && at_end > 5.0, "{at_start} at the start of the fade, and {at_end} at its end");
}

/// The tower to the right of the picture casts a shadow into it, and gets finer tiles once the camera will turn to it.
#[test]
#[ignore = "needs a graphics adapter"]
fn the_shadow_of_a_cliff_that_comes_into_view_fades_to_its_finer_shape() {
    let mut world = World::preset("dolomites").unwrap();
    (world.sun.time, world.forest.enabled) = (7.2, false);
    world.view = View::new(DVec3::new(1250.0, 680.0, 1700.0), DVec3::new(543.0, 680.0, 993.0));
    world.view.lens.focal_length = 135.0;
    assert_anchor_chooses(world, |anchor| {
        let camera = anchor.lod_camera.camera;
        anchor.cameras.push(Camera { heading: camera.heading + 4.0_f32.to_radians(), ..camera });
    });
}

#[test]
#[ignore = "needs a graphics adapter"]
fn the_shadows_of_far_trees_fade_to_their_next_view_as_the_sun_moves() {
    let mut world = plain("sun: (time: 8)");
    world.forest = World::preset("alpine").unwrap().forest;
    world.view = View::new(DVec3::Y * 400.0, DVec3::new(0.0, 10.0, -100.0));
    world.view.lens.focal_length = 135.0;
    assert_anchor_chooses(world, |anchor| anchor.light = glam::Vec3::new(0.0, 0.8, 0.6));
}

//! Tests of whole pictures, drawn without a window.

use super::{draw::Refinement, guides::Guides, offscreen::Offscreen, renderer::DrawOptions};
use crate::streaming::{camera::Camera, quality::Quality};
use glam::{DVec3, Vec3};
use std::sync::Arc;
use timberline_core::{Progress, bitmap::Bitmap, colour::to_unorm8};
use timberline_terrain::{
    area::axis,
    heightfield::Heightfield,
    strokes::{Material, Stroke, Tool},
};
use timberline_world::{Landscape, World, scenery::View};

fn draw(world: &World, view: &View, side: u32, quality: Quality, extras: &DrawOptions) -> Bitmap {
    Offscreen::at_quality([side, side], quality)
        .unwrap()
        .landscape(&Arc::new(world.clone()), view, extras, &Progress::default())
        .unwrap()
}

/// The mean difference between two pictures in each colour channel, from 0 to 255.
fn difference(a: &Bitmap, b: &Bitmap) -> f32 {
    let total: u32 =
        a.texels.as_flattened().iter().zip(b.texels.as_flattened()).map(|(a, b)| u32::from(a.abs_diff(*b))).sum();
    total as f32 / (3 * a.texels.len()) as f32
}

#[test]
#[ignore = "needs a graphics adapter"]
fn exported_colours_agree_with_the_viewports() {
    // The places show meadow, scree and rock; rock and snow; strata; a beach; five bands; and litter. Each gets paint,
    // a road and a biome, and all but one get materials with masks and ramps.
    for (name, x, z) in [
        ("alpine", 400.0, 600.0),
        ("alpine", 300.0, -2700.0),
        ("canyon", 200.0, 200.0),
        ("archipelago", 250.0, 450.0),
        ("classic", 0.0, 0.0),
        ("valleys", -250.0, 900.0),
    ] {
        let mut world = World::preset(name).unwrap();
        let paint = Stroke {
            tool: Tool::Paint,
            material: Material::Snow,
            radius: 30.0,
            dabs: vec![[x, z]],
            ..Stroke::default()
        };
        world.brushwork.strokes.edit().push(paint.into());
        world
            .set("terrain.paths", &format!("[(grade: 60, points: [({}, {z}), ({}, {z})])]", x + 35.0, x + 70.0))
            .unwrap();
        world
            .set("terrain.regions", &format!(r#"[(biome: "desert", softness: 20, discs: [({}, {z}, 30)])]"#, x - 60.0))
            .unwrap();
        if name != "classic" {
            world.set("masks", r#"[(name: "patches", rules: [(by: Noise, from: 0.55, softness: 0.3)])]"#).unwrap();
            let materials = r#"[
                (name: "heather", mask: "patches", ramp: [(0.2, 0.1, 0.3), (0.6, 0.4, 0.6)]),
                (name: "rock", amount: 0.8, ramp: [(0.2, 0.2, 0.2), (0.7, 0.5, 0.4)], ramp_mask: "patches"),
            ]"#;
            world.set("surface.materials", materials).unwrap();
        }
        world.forest.litter = f32::from(name == "valleys");
        world.sea.level -= 0.01;
        let landscape = Landscape::new(&world).unwrap();
        let ground = DVec3::new(x, landscape.height_at(x, z).into(), z);
        let view = View::new(ground + DVec3::Y * 330.0, ground);
        let picture = draw(&world, &view, 512, Quality::High, &DrawOptions { unlit: true, ..DrawOptions::default() });
        let camera = Camera::from_view(&view, 1.0);
        let field =
            Heightfield::sample(&landscape.terrain, &axis(x - 80.0, 1.0, 162), &axis(z - 80.0, 1.0, 162), [1.0; 2]);
        let exported = landscape.painter().colours(&field);
        let shown = Bitmap::from_fn(160, 160, |column, row| {
            let point = DVec3::new(field.xs[column], field.heights[row * 160 + column].into(), field.zs[row]);
            let pixel = (camera.projection().project_point3((point - camera.position).as_vec3())
                * Vec3::new(256.0, -256.0, 0.0)
                + 256.0)
                .as_uvec3();
            picture.at(pixel.x as usize, pixel.y as usize)
        });
        let off = difference(
            &shown,
            &Bitmap::from_fn(160, 160, |column, row| {
                Some(exported[row * 160 + column].map(to_unorm8)).map(|[r, g, b]| [r, g, b, 255]).unwrap()
            }),
        );
        assert!(off < 2.5, "{name}: {off} of 255");
    }
}

#[test]
#[ignore = "needs a graphics adapter"]
fn the_walkable_guide_is_red_exactly_where_the_ground_is_steeper_than_its_limit() {
    let world = World::from_ron(
        "(terrain: (layers: [(feature_size: 200, height: 70, offset: 200)]), forest: (enabled: false))",
    );
    let (world, view) = (world.unwrap(), View::new(DVec3::Y * 560.0, DVec3::ZERO));
    let guides = Guides { shows_slope: true, walkable_slope: 25.0, ..Guides::default() };
    let picture = draw(&world, &view, 256, Quality::Medium, &DrawOptions { guides, ..DrawOptions::default() });
    let (land, camera) = (Landscape::new(&world).unwrap(), Camera::from_view(&view, 1.0));
    let mut counts = [0; 2];
    for [x, z] in (0..400).map(|index| [index % 20, index / 20].map(|step| f64::from(step) * 10.0 - 100.0)) {
        let height = land.height_at(x, z);
        let rise = (land.height_at(x + 1.0, z) - height).hypot(land.height_at(x, z + 1.0) - height);
        let beyond_limit = rise.atan().to_degrees() - guides.walkable_slope;
        let on_screen =
            camera.projection().project_point3((DVec3::new(x, height.into(), z) - camera.position).as_vec3());
        let [red, green, ..] =
            picture.at((128.0 + 128.0 * on_screen.x) as usize, (128.0 - 128.0 * on_screen.y) as usize);
        if beyond_limit.abs() > 3.0 {
            assert_eq!(red / 2 > green, beyond_limit > 0.0, "at {x}, {z}");
            counts[usize::from(beyond_limit > 0.0)] += 1;
        }
    }
    assert!(counts[0] > 20 && counts[1] > 20, "{counts:?}");
}

#[test]
#[ignore = "needs a graphics adapter"]
fn a_brown_material_grows_grass_only_when_asked_and_a_lake_takes_its_own_colour() {
    let picture = |grass: &str, lake: &str, view: &View| {
        let text = format!(
            "(version: 3, terrain: (layers: [(height: 0, offset: 50)], landforms: [(kind: Lake, x: 500, width: 200, \
             height: 8, water: {lake})]), surface: (materials: [(grass: {grass})]), forest: (enabled: false))"
        );
        draw(&World::from_ron(&text).unwrap(), view, 96, Quality::Medium, &DrawOptions::default())
    };
    let at_feet = View::new(DVec3::Y * 51.7, DVec3::new(0.0, 50.0, -3.0));
    let blue_pixels = |picture: Bitmap| picture.texels.iter().filter(|texel| texel[2] / 2 > texel[0]).count();
    let blades = |grows| format!("(grows: {grows}, own_colour: true, colour: (0, 0, 1))");
    assert_eq!(blue_pixels(picture(&blades("WhereGreen"), "()", &at_feet)), 0);
    assert!(blue_pixels(picture(&blades("Everywhere"), "()", &at_feet)) > 300);

    let over_lake = View::new(DVec3::new(500.0, 200.0, 0.0), DVec3::new(500.0, 0.0, -1.0));
    let [red, _, blue, _] = picture("()", "()", &over_lake).at(48, 48);
    assert!(blue > red);
    let [red, _, blue, _] = picture("()", "(own_colour: true, colour: (0.8, 0.2, 0.1))", &over_lake).at(48, 48);
    assert!(red > blue);
}

#[test]
#[ignore = "needs a graphics adapter"]
fn wind_waves_and_the_time_of_day_change_the_picture() {
    let mut world = World::preset("archipelago").unwrap();
    let at = |world: &World, time| {
        draw(world, &world.view, 160, Quality::Low, &DrawOptions { time, ..DrawOptions::default() })
    };
    let still = |world: &World| at(world, 0.0) == at(world, 2.0);
    world.sea.waves = 0.0;
    assert!(!still(&world));
    world.wind.strength = 0.0;
    assert!(still(&world));
    world.sea.waves = 0.5;
    assert!(!still(&world));
    let day = at(&world, 0.0);
    world.sun.time = 18.0;
    assert!(difference(&day, &at(&world, 0.0)) > 20.0);
}

#[test]
#[ignore = "needs a graphics adapter"]
fn a_mountain_shades_the_plain_kilometres_away() {
    let mut world = World::from_ron("(terrain: (layers: [(height: 0, offset: 10)]), sun: (time: 17.2))").unwrap();
    let view = View::new(DVec3::Y * 200.0, DVec3::ZERO);
    let lit = draw(&world, &view, 32, Quality::Low, &DrawOptions::default()).at(16, 16)[1];
    let peak = world.sun.direction() * 4000.0;
    world.brushwork.strokes.edit().push(
        Stroke { radius: 1500.0, strength: 1.0, dabs: vec![[peak.x.into(), peak.z.into()]; 15], ..Stroke::default() }
            .into(),
    );
    assert!(draw(&world, &view, 32, Quality::Low, &DrawOptions::default()).at(16, 16)[1] < lit - 12);
}

#[test]
#[ignore = "needs a graphics adapter"]
fn the_densest_forest_opens_and_leaves_no_ground_bare() {
    let text = r#"(
        terrain: (layers: [(height: 0, offset: 10)]),
        surface: (bands: [(colour: (1, 0, 1))], soil: (amount: 0)),
        forest: (cell_size: 3, density: 1, coverage: 1, undergrowth: 1, species: [(name: "spruce"), (name: "bush")]),
    )"#;
    let picture = draw(
        &World::from_ron(text).unwrap(),
        &View::new(DVec3::Y * 90.0, DVec3::new(0.0, 0.0, -400.0)),
        128,
        Quality::Low,
        &DrawOptions::default(),
    );
    assert!(picture.texels[128 * 45..].iter().filter(|[red, green, ..]| red > green).count() < 200);
}

#[test]
#[ignore = "needs a graphics adapter"]
fn a_low_sun_makes_no_blotch_in_thick_haze() {
    let mut world = World::from_ron(
        "(terrain: (layers: [(height: 0, offset: 10)]), sun: (time: 17.5), sky: (haze: 0.9, clouds: 0))",
    )
    .unwrap();
    let sun = world.sun.direction().as_dvec3();
    let view = View::new(DVec3::Y * 100.0, DVec3::Y * 100.0 + sun);
    for landforms in
        ["[]".into(), format!("[(x: {}, z: {}, width: 12000, height: 3000)]", sun.x * 12_000.0, sun.z * 12_000.0)]
    {
        world.set("terrain.landforms", &landforms).unwrap();
        let picture = draw(&world, &view, 128, Quality::Low, &DrawOptions::default());
        let [at_sun, beside] = [64, 84].map(|column| picture.at(column, 64));
        assert!((0..3).all(|channel| at_sun[channel].abs_diff(beside[channel]) < 10), "{at_sun:?} {beside:?}");
    }
}

#[test]
#[ignore = "needs a graphics adapter"]
fn every_setting_of_the_light_changes_the_picture_its_own_way() {
    let mut world = World::preset("alpine").unwrap();
    world.sky.clouds = 0.55;
    let with = |settings: &[(&str, &str)]| {
        let mut world = world.clone();
        settings.iter().for_each(|(path, value)| world.set(path, value).unwrap());
        draw(&world, &world.view, 64, Quality::Low, &DrawOptions::default())
    };
    let mean = |picture: &Bitmap| Vec3::from(picture.mean_colour().unwrap().map(f32::from));
    let plain = with(&[]);
    let [brighter, warmer, shaded, misty] =
        [&[("sun.exposure", "1")][..], &[("sun.warmth", "1")], &[("sky.cloud_shadows", "1")], &[("sky.mist", "1")]]
            .map(|settings| mean(&with(settings)) - mean(&plain));
    assert!(brighter.min_element() > 15.0 && warmer.x > 2.0 && warmer.z < -5.0, "{brighter} {warmer}");
    assert!(shaded.y < -1.0 && misty.min_element() > 10.0, "{shaded} {misty}");
    assert!(difference(&plain, &with(&[("sky.cloud_seed", "1")])) > 1.0);
}

fn brightness(picture: &Bitmap) -> f32 {
    picture.texels.iter().map(|texel| f32::from(texel[1])).sum::<f32>() / picture.texels.len() as f32
}

#[test]
#[ignore = "needs a graphics adapter"]
fn a_cave_is_dark_but_for_its_mouth_and_the_lamp_and_no_sky_shows_through() {
    for as_blocks in [false, true] {
        let mut world = World::preset("caves").unwrap();
        world.blocks.enabled = as_blocks;
        world.forest.enabled = false;
        let mut look = |lamp: f32, camera: [f64; 3], look_at: [f64; 3]| {
            world.sun.lamp = lamp;
            draw(&world, &View::new(camera.into(), look_at.into()), 128, Quality::Low, &DrawOptions::default())
        };
        let [deep, further] = [[322.0, 8.0, 305.0], [270.0, 10.0, 255.0]];
        let unlit = look(0.0, deep, further);
        assert!(unlit.texels.iter().all(|texel| texel[2] < 60) && brightness(&unlit) < 8.0, "{}", brightness(&unlit));
        assert!(brightness(&look(0.5, deep, further)) > 30.0);
        assert!(brightness(&look(0.0, [312.0, 5.0, 386.0], [330.0, 5.0, 375.0])) > 20.0);
    }
}

#[test]
#[ignore = "needs a graphics adapter"]
fn ground_that_is_meshed_with_its_caves_looks_as_it_did() {
    let mut world = World::preset("hills").unwrap();
    world.forest.enabled = false;
    world.sun.time = 12.0;
    let height = f64::from(Landscape::new(&world).unwrap().height_at(0.0, 0.0));
    let view = View::new(DVec3::new(0.0, height + 60.0, 0.0), DVec3::new(60.0, height, -60.0));
    let plain = draw(&world, &view, 200, Quality::Medium, &DrawOptions::default());
    world.set("caves", "(enabled: true, amount: 1, mouth_slope: 80)").unwrap();
    let carved = draw(&world, &view, 200, Quality::Medium, &DrawOptions::default());
    let differs = |(a, b): (&[u8; 4], &[u8; 4])| a[1].abs_diff(b[1]) > 16;
    assert!(
        difference(&plain, &carved) < 0.5
            && plain.texels.iter().zip(&carved.texels).filter(|&pair| differs(pair)).count() < 20
    );
}

#[test]
#[ignore = "needs a graphics adapter"]
fn a_picture_at_rest_is_refined_until_it_is_done_and_an_edit_starts_it_again() {
    let world =
        Arc::new(World::from_ron("(terrain: (layers: [(height: 0, offset: 10)]), forest: (enabled: false))").unwrap());
    let mut offscreen = Offscreen::at_quality([16, 16], Quality::Medium).unwrap();
    offscreen.landscape(&world, &world.view, &DrawOptions::default(), &Progress::default()).unwrap();
    let mut samples_after = |frames: u32, is_allowed: bool, time: f32| {
        offscreen.streaming.app.world_mut().resource_mut::<Refinement>().is_allowed = is_allowed;
        (0..frames).for_each(|_| _ = offscreen.draw(&DrawOptions { time, ..DrawOptions::default() }));
        offscreen.finish().unwrap();
        offscreen.streaming.app.world().resource::<Refinement>().samples
    };
    assert_eq!([samples_after(3, false, 0.0), samples_after(40, true, 0.0), samples_after(1, true, 1.0)], [0, 32, 0]);
}

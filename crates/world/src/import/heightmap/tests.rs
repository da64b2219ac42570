//! Tests of importing heightmaps: damaged files, XYZ grids, and the sea and the view that an import gets.

use super::{
    analysis::HeightmapAnalysis,
    hints::{FileHints, LandHints},
    layer::ImportedHeightmap,
};
use proptest::prelude::*;
use std::{
    fs,
    path::{Path, PathBuf},
    sync::mpsc,
    time::Duration,
};
use timberline_core::{files, hash::Random};
use timberline_terrain::heightmap::settings::Surroundings;
use timberline_testing::seeded;

/// This is far longer than any reader takes, and only turns a hang into a failure.
const TIMEOUT: Duration = Duration::from_secs(60);

fn fixtures() -> Vec<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/fixtures/heightmaps");
    let folders = ["faults", "maps", "pictures"].map(|folder| fs::read_dir(root.join(folder)).unwrap());
    let mut paths: Vec<_> = folders.into_iter().flatten().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

fn damage(bytes: &mut Vec<u8>, random: &mut Random) {
    // Most of what can go wrong is in the headers, at either end.
    let near_end = random.below(bytes.len().min(400));
    let offset = [near_end, bytes.len() - 1 - near_end, random.below(bytes.len())][random.below(3)];
    let end = bytes.len().min(offset + 1 + random.below(4));
    match random.below(6) {
        0 => bytes.truncate(offset.max(1)),
        1 => bytes[offset] ^= 1 << random.below(8),
        2 => bytes[offset..end].fill([0, 0x7F, 0xFF, b'9'][random.below(4)]),
        3 => bytes[offset..end].fill_with(|| random.bits() as u8),
        4 => bytes.insert(offset, b"-9e.\n [<"[random.below(8)]),
        _ => bytes.extend_from_within(..offset),
    }
}

/// Imports the file `name`. Either its samples must all be valid, or the error must name the file.
fn check_import(folder: &Path, name: &str) {
    let hints = LandHints { width: Some(1000.0), range: Some((0.0, 100.0)), ..LandHints::default() };
    let outcome = HeightmapAnalysis::of(&[folder.join(name)], &FileHints::default());
    match outcome.and_then(|analysis| analysis.layer(&LandHints::default()).or_else(|_| analysis.layer(&hints))) {
        Ok(imported) => assert!(imported.grid.samples.iter().all(|sample| (0.0..=1.0).contains(sample))),
        Err(error) => assert!(error.to_string().contains(name.split('.').next().unwrap()), "{error}"),
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn a_damaged_file_gives_land_or_a_clear_error(seed: u32) {
        let mut random = Random::new(seed);
        let all = fixtures();
        for damaged in &all {
            let folder = tempfile::tempdir().unwrap();
            let stem = |path: &Path| path.with_file_name(files::name(path).split('.').next().unwrap());
            let family: Vec<_> = all.iter().filter(|path| stem(path) == stem(damaged)).collect();
            for &path in &family {
                let mut bytes = fs::read(path).unwrap();
                for _ in 0..if path == damaged { 1 + random.below(3) } else { 0 } {
                    damage(&mut bytes, &mut random);
                }
                fs::write(folder.path().join(files::name(path)), bytes).unwrap();
            }
            let is_companion = |path: &Path| matches!(files::extension(path).as_str(), "hdr" | "prj" | "tfw" | "xml");
            let opened = family.iter().find(|path| !is_companion(path) && (**path == damaged || is_companion(damaged)));
            let name = files::name(opened.unwrap());
            let (done, ended) = mpsc::channel();
            std::thread::spawn(move || {
 check_import(folder.path(), &name);
 done.send(())
 });
            prop_assert_eq!(ended.recv_timeout(TIMEOUT), Ok(()), "{}", damaged.display());
        }
    }
}

fn fault_file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/fixtures/heightmaps/faults").join(name)
}

fn import_file(path: &Path, hints: &LandHints) -> timberline_core::Result<(ImportedHeightmap, crate::World)> {
    let imported = HeightmapAnalysis::of(&[path.into()], &Default::default())?.layer(hints)?;
    let world = imported.world(Default::default(), &mut Default::default())?;
    Ok((imported, world))
}

#[test]
fn an_xyz_grid_gives_the_same_land_in_any_order_and_spelling() {
    let text = fs::read_to_string(fault_file("grid.xyz")).unwrap();
    let (imported, _) = import_file(&fault_file("grid.xyz"), &LandHints::default()).unwrap();
    assert!(imported.summary().starts_with("38 x 38 m") && imported.grid.size == [20, 20]);
    assert!(imported.layer.image.south_first);

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.xyz");
    let import_text = |text: &str| {
        fs::write(&path, text).unwrap();
        import_file(&path, &LandHints::default()).map(|(_, world)| crate::Landscape::new(&world).unwrap())
    };
    let reversed: Vec<_> = text.lines().rev().collect();
    let with_decimal_commas = format!("\u{feff}X;Y;Z\r\n{}", text.replace(' ', ";").replace('.', ","));
    for spelling in [text.clone(), reversed.join("\n"), text.replace(' ', ",") + "\n", with_decimal_commas] {
        // The second point is 2 m east of the south-west corner.
        assert!((import_text(&spelling).unwrap().height_at(-17.0, 19.0) - 311.09).abs() < 0.01);
    }
    let fault = |text: &str| import_text(text).err().unwrap().to_string();
    assert!(fault(&format!("{text}1 2\n")).contains("line 401"));
    assert!(fault("0 0 1\n1 0.3 1\n2.5 1 1\n2.9 2.4 1\n").contains("regular grid") && fault("x").contains("2 x 2"));
}

#[test]
fn land_far_from_sea_level_gets_no_sea_and_a_view_of_itself() {
    for (name, surroundings) in [("seabed.png", None), ("upland.png", None), ("upland.png", Some(Surroundings::Layers))]
    {
        let hints = LandHints { width: Some(6000.0), surroundings, ..LandHints::default() };
        let (imported, world) = import_file(&fault_file(name), &hints).unwrap();
        let landscape = crate::Landscape::new(&world).unwrap();
        let [camera, look_at] = [world.view.camera, world.view.look_at].map(glam::DVec3::from);
        let heights = imported.layer.image.low - 1.0..imported.layer.image.high + 1.0;
        assert!(!world.sea.enabled, "{name}");
        for point in [0.0, 1.0, 1.9].map(|along| camera.lerp(look_at, along)) {
            assert!(heights.contains(&landscape.height_at(point.x, point.z)), "{name} at {point}");
        }
    }
}

#[test]
fn no_islet_is_mirrored_outside_an_island_that_nearly_touches_the_edge() {
    use timberline_core::bitmap::Bitmap;
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("island.png");
    let island =
        Bitmap::from_fn(64, 64, |x, y| [if (x as f32 - 31.5).hypot(y as f32 - 31.5) < 29.0 { 255 } else { 0 }; 4]);
    fs::write(&path, island.encode_png(&[0]).unwrap()).unwrap();
    for surroundings in [Surroundings::Level, Surroundings::Similar].map(Some) {
        let hints = LandHints { width: Some(2000.0), range: Some((-10.0, 25.0)), surroundings, ..LandHints::default() };
        let (_, mut world) = import_file(&path, &hints).unwrap();
        let highest_outside = |world: &crate::World| {
            let landscape = crate::Landscape::new(world).unwrap();
            (0..60).map(|step| landscape.height_at(-1000.0 - 5.0 * f64::from(step), 0.0)).fold(f32::MIN, f32::max)
        };
        assert!(highest_outside(&world) < -9.0);
        // A saved world keeps its islet.
        world.terrain.layers[0].image.open_sea = false;
        assert!(highest_outside(&world) > 0.0);
    }
}

//! Tests of the dialog that imports a heightmap.

use super::driver::Driver;
use crate::editor::dropping::Dropped;
use bevy_egui::egui::{Key, Modifiers, accesskit::Role};
use std::path::{Path, PathBuf};
use timberline_terrain::heightmap::settings::{Coding, Surroundings};
use timberline_world::Landscape;

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/heightmaps/faults").join(name)
}

/// Waits until the dialog shows `words`, presses `button`, and waits for the dialog to close.
fn accept(editor: &mut Driver, words: &str, button: &str) {
    editor.wait(|editor| editor.shows(words) && editor.shows("Drop more files"));
    editor.click(&[button]);
    editor.wait(|editor| !editor.shows("Read it another way"));
}

#[test]
fn a_dropped_heightmap_is_previewed_and_then_imported_in_one_undo_step() {
    let mut editor = Driver::on_alpine();
    editor.edit(|world| {
        [("terrain.landforms", "[()]"), ("terrain.regions", "[()]")]
            .into_iter()
            .for_each(|(path, value)| world.set(path, value).unwrap())
    });
    let before = editor.world().clone();
    editor.send(Dropped(fixture("highland.tif")));
    editor.wait(|editor| editor.shows("1920 x 1920 m, from 1200 to 1700 m high") && editor.shows("taken to be metres"));
    editor.click(&["Cancel"]);
    assert!(*editor.world() == before && !editor.shows("taken to be metres"));

    editor.send(Dropped(fixture("highland.tif")));
    editor.toggle("Rivers");
    accept(&mut editor, "1200 to 1700", "Import");
    let world = editor.world().clone();
    let layers = &world.terrain.layers;
    assert!(layers[..3].iter().all(|layer| !layer.enabled) && layers[3].image.detail == 1.0);
    assert!(!world.terrain.landforms[0].enabled && world.terrain.regions == before.terrain.regions);
    assert!(world.surface.snow.line > 1700.0 && !world.sea.enabled);
    assert!(world.terrain.drainage.enabled && world.terrain.drainage.keep_shape);
    assert!((Landscape::new(&world).unwrap().height_at(-480.0, -480.0) - 1700.0).abs() < 1.0);
    assert!(editor.camera().position.y > 1200.0);
    editor.press(Modifiers::COMMAND, Key::Z);
    assert!(*editor.world() == before);
}

#[test]
fn tiles_that_are_dropped_together_make_one_layer_whose_size_the_artist_sets() {
    let mut editor = Driver::on_alpine();
    let before = editor.world().clone();
    editor.send(Dropped(fixture("unit_east.exr")));
    editor.send(Dropped(fixture("unit_west.exr")));
    editor.wait(|editor| editor.shows("2 across and 1 down") && editor.shows("does not give its width"));
    editor.type_into(Role::SpinButton, "Tile width", "960");
    editor.type_into(Role::SpinButton, "High", "1000");
    editor.toggle("South first");
    editor.toggle("Fit the world");
    accept(&mut editor, "1920 x 1920 m, from 0 to 1000 m high", "Import");
    let mut world = editor.world().clone();
    let image = world.terrain.layers.pop().unwrap().image;
    assert!(image.tiles.len() == 2 && image.south_first && image.surroundings == Surroundings::Layers);
    assert!(world == before);
}

#[test]
fn an_unreadable_file_can_be_fixed_in_the_dialog_and_a_layer_can_get_another_file() {
    let mut editor = Driver::on_alpine();
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("half.raw");
    std::fs::write(&file, &std::fs::read(fixture("big_endian.raw")).unwrap()[..65 * 33 * 2]).unwrap();
    editor.send(Dropped(file));
    editor.wait(|editor| editor.shows("number of columns must be given"));
    editor.type_into(Role::SpinButton, "Columns", "65");
    accept(&mut editor, "16-bit, big-endian, 65 x 33", "Import");
    let width = editor.world().terrain.layers[3].image.width;

    editor.click(&["half.raw"]);
    editor.choose_file(&fixture("terrarium.png"));
    accept(&mut editor, "Terrarium heights", "Replace");
    let layers = &editor.world().terrain.layers;
    let image = &layers[3].image;
    assert_eq!(
        (layers.len(), image.reading.values, image.width, image.high.round()),
        (4, Coding::Terrarium, width, 600.0)
    );
}

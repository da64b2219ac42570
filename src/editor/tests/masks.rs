//! Tests of the Masks tab, and of the materials in the Surface tab.

use super::driver::Driver;
use crate::{
    editor::{dropping::Dropped, import::ImportCoastline, source_watch::POLL_INTERVAL},
    streaming::inputs::TintedMask,
};
use bevy_egui::egui::{Key, Modifiers, accesskit::Role, pos2};
use egui_kittest::kittest::Queryable;
use std::path::{Path, PathBuf};
use timberline_core::colour::to_unorm8;
use timberline_terrain::masks::settings::RuleKind;
use timberline_world::Landscape;

fn grey_picture() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/ground-1.png")
}

#[test]
fn a_mask_tints_the_land_while_it_is_edited_and_its_users_follow_its_name() {
    let mut editor = Driver::on_alpine();
    editor.click(&["Masks", "North faces"]);
    assert_eq!(editor.get::<TintedMask>().0, "North faces");
    editor.edit(|world| world.forest.mask = "North faces".into());
    editor.type_into(Role::TextInput, "Name", "Shade");
    assert_eq!([&editor.world().forest.mask, &editor.get::<TintedMask>().0], ["Shade"; 2]);
    editor.click(&["Sky"]);
    assert_eq!(editor.get::<TintedMask>().0, "");
    editor.click(&["Masks", "Remove"]);
    assert!(editor.world().masks.is_empty() && editor.world().forest.mask.is_empty());
}

#[test]
fn a_removed_mask_takes_the_rules_that_read_it_and_a_removed_material_its_paint() {
    let mut editor = Driver::on_alpine();
    editor.edit(|world| {
        world.set("masks", r#"[(name: "a"), (name: "b", rules: [(by: Slope), (by: Mask, mask: "a")])]"#).unwrap();
        world.set("brushwork.strokes", r#"[(tool: Paint, added_material: "material"), (tool: Raise)]"#).unwrap();
    });
    editor.click(&["Masks", "Remove"]);
    assert_eq!(editor.world().masks[0].rules.len(), 1);
    editor.click(&["Surface", "Add material", "Plain colour"]);
    editor.0.get_all_by_label("Remove").next().unwrap().click();
    editor.wait(|editor| editor.world().surface.materials.is_empty());
    assert_eq!(editor.world().brushwork.strokes.as_slice().len(), 1);
}

#[test]
#[ignore = "needs a graphics adapter"]
fn a_texture_that_is_damaged_and_then_repaired_is_read_again_each_time() {
    let folder = tempfile::tempdir().unwrap();
    let map = folder.path().join("slate_diff.png");
    std::fs::copy(grey_picture(), &map).unwrap();
    let mut editor = Driver::with_ground("flat");
    editor.click(&["Surface"]);
    editor.send(Dropped(folder.path().into()));
    editor.wait(|editor| editor.shows("Colour: slate_diff.png"));
    // The watcher must have seen the file before it changes.
    std::thread::sleep(2 * POLL_INTERVAL);
    std::fs::write(&map, "damaged").unwrap();
    editor.wait(|editor| editor.shows("Find the textures"));
    std::thread::sleep(2 * POLL_INTERVAL);
    std::fs::copy(grey_picture(), &map).unwrap();
    editor.wait(|editor| editor.shows("Colour: slate_diff.png"));
}

#[test]
#[ignore = "needs a graphics adapter"]
fn the_eyedropper_takes_its_range_from_the_ground() {
    let mut editor = Driver::with_ground("flat");
    editor.click(&["Masks", "Your own", "Pick from the ground"]);
    editor.settle();
    let before = editor.world().masks[0].rules[0].clone();
    editor.click_at(pos2(800.0, 850.0));
    editor.wait(|editor| editor.world().masks[0].rules[0] != before);
    let (rule, eye) = (&editor.world().masks[0].rules[0], editor.camera().position);
    let ground = Landscape::new(editor.world()).unwrap().height_at(eye.x, eye.z);
    assert!(((rule.from + rule.to) / 2.0 - ground).abs() < 3.0 && (rule.to - rule.from - rule.softness).abs() < 0.1);
}

#[test]
fn a_coastline_is_one_undo_step_and_a_dropped_mask_lies_over_it() {
    let mut editor = Driver::on_alpine();
    let before = editor.world().clone();
    editor.send(ImportCoastline(grey_picture()));
    editor.wait(|editor| editor.shows("with hills of about") && editor.shows("Drop more files"));
    editor.click(&["Import"]);
    editor.wait(|editor| !editor.shows("Read it another way"));
    let island = editor.world().clone();
    let layers: Vec<_> = island.terrain.layers.iter().filter(|layer| layer.enabled).collect();
    assert!(layers.len() == 3 && layers[2].mask.name == island.masks[0].name && island.sea.enabled);

    editor.click(&["Masks"]);
    editor.send(Dropped(grey_picture()));
    editor.wait_for_notice("exactly over");
    let rule = &editor.world().masks[1].rules[0];
    assert!(rule.by == RuleKind::Image && rule.image.width == layers[0].image.width);
    editor.press(Modifiers::COMMAND, Key::Z);
    editor.press(Modifiers::COMMAND, Key::Z);
    assert!(*editor.world() == before);
}

#[test]
fn a_material_takes_a_colour_in_hex_a_dropped_photograph_and_a_dropped_folder() {
    let folder = tempfile::tempdir().unwrap();
    for map in ["slate_diff_1k.png", "slate_disp_1k.png"] {
        std::fs::copy(grey_picture(), folder.path().join(map)).unwrap();
    }
    let mut editor = Driver::on_alpine();
    editor.click(&["Surface", "Add material", "Plain colour"]);
    editor.type_into(Role::TextInput, "Colour", "#ff8000");
    assert_eq!(editor.world().surface.materials[0].colour.0.map(to_unorm8), [255, 128, 0]);
    editor.send(Dropped(grey_picture()));
    editor.wait(|editor| editor.world().surface.materials[0].ramp.len() > 1);
    editor.send(Dropped(folder.path().into()));
    editor.wait(|editor| Path::new(&editor.world().surface.materials[0].textures) == folder.path());
}

//! A seeded property test: for every setting, an edited world streams the same tiles, trees, models and sunlight as
//! that world does when it is opened fresh. It finds the settings by itself, so a new one needs no change here.

mod edits;
mod streamed;
mod worlds;

use self::{
    edits::{Edit, edits_of, setting_paths},
    streamed::{Streamed, Viewer},
    worlds::TestWorld,
};
use std::collections::BTreeSet;
use timberline_core::settings::reference;
use timberline_world::World;

/// Makes each edit of a test world and takes it back, and compares both results with a fresh start. `has_feature` says
/// whether the view holds what the world is there to test.
fn assert_edits_stream_as_fresh(test_world: &TestWorld, has_feature: impl Fn(&Streamed) -> bool) {
    let files = worlds::write_files();
    let original = test_world.load(files.path());
    let mut viewer = Viewer::open(&original);
    let original_view = viewer.streamed();
    assert!(has_feature(&original_view), "the view lacks the feature that it should test");

    let edits = edits_of(test_world, files.path());
    let mut faults = Vec::new();
    let (mut visible_edits, mut previews) = (0, 0);
    for Edit { description, before, after, is_dragged, .. } in &edits {
        let fresh_view = Viewer::open(after).streamed();
        visible_edits += usize::from(original_view.difference_from(&fresh_view).is_some());

        viewer.show(before);
        if *is_dragged {
            previews += usize::from(viewer.drag_to(after));
        } else {
            viewer.show(after);
        }
        let after_edit = viewer.streamed().difference_from(&fresh_view);
        viewer.show(&original);
        let after_undo = viewer.streamed().difference_from(&original_view);

        faults.extend(after_edit.map(|stale| format!("{description} leaves stale {stale}")));
        if let Some(stale) = after_undo {
            faults.push(format!("undoing {description} leaves stale {stale}"));
            viewer = Viewer::open(&original);
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
    assert!(5 * visible_edits > edits.len(), "only {visible_edits} of {} edits changed the view", edits.len());
    assert!(previews > 0 || !original.terrain.drainage.enabled, "no drag on drained land was shown as a preview");
}

#[test]
fn every_setting_in_the_manual_is_edited_in_some_world() {
    let files = worlds::write_files();
    let edits = worlds::ALL.iter().flat_map(|world| edits_of(world, files.path()));
    let edited: BTreeSet<_> = edits.map(|edit| edit.setting).collect();
    assert_eq!(edited, setting_paths().into_iter().collect());

    // The manual's table comes from a walk of its own. A row with no default is a group, and holds no value itself.
    let table = reference::table(&mut World::default());
    let rows = table.lines().skip(2).map(|row| row.split('|').map(str::trim).collect::<Vec<_>>());
    let listed: Vec<_> = rows.filter(|cells| !cells[2].is_empty()).map(|cells| cells[1].trim_matches('`')).collect();
    let skipped: Vec<_> = listed.iter().filter(|&&path| !edited.contains(path)).collect();
    assert!(listed.len() > 300 && skipped.is_empty(), "{skipped:?}");
}

#[test]
fn edits_of_plain_land_stream_as_fresh() {
    assert_edits_stream_as_fresh(&worlds::PLAIN, |view| view.has_trees() && view.has_tile(|tile| tile.painted));
}

#[test]
fn edits_of_landforms_paths_and_strokes_stream_as_fresh() {
    assert_edits_stream_as_fresh(&worlds::PLACED, |view| {
        view.has_tile(|tile| tile.geometry.has_road_map && tile.geometry.water.is_some())
            && view.has_tile(|tile| tile.geometry.lines.is_some())
    });
}

#[test]
fn edits_of_heightmaps_and_stamps_stream_as_fresh() {
    assert_edits_stream_as_fresh(&worlds::IMAGES, |view| view.has_tile(|tile| tile.geometry.height_range.1 > 30.0));
}

#[test]
fn edits_of_drained_land_stream_as_fresh() {
    assert_edits_stream_as_fresh(&worlds::DRAINED, |view| view.has_tile(|tile| tile.geometry.lines.is_some()));
}

#[test]
fn edits_of_biomes_stream_as_fresh() {
    assert_edits_stream_as_fresh(&worlds::BIOMES, |view| view.has_tile(|tile| !tile.geometry.biome_colours.is_empty()));
}

#[test]
fn edits_of_caves_stream_as_fresh() {
    assert_edits_stream_as_fresh(&worlds::CAVES, |view| {
        view.has_tile(|tile| {
            tile.geometry.id.level == 0 && tile.geometry.caves.as_ref().is_some_and(|caves| caves.holes.contains(&true))
        })
    });
}

#[test]
fn edits_of_blocks_stream_as_fresh() {
    assert_edits_stream_as_fresh(&worlds::BLOCKS, |view| view.has_tile(|tile| tile.geometry.blocks.is_some()));
}

#[test]
fn edits_of_species_stream_as_fresh() {
    assert_edits_stream_as_fresh(&worlds::SPECIES, Streamed::has_trees);
}

#[test]
fn edits_of_scatters_and_props_stream_as_fresh() {
    assert_edits_stream_as_fresh(&worlds::SCATTERS, Streamed::has_small_instances);
}

#[test]
fn edits_of_masks_and_materials_stream_as_fresh() {
    assert_edits_stream_as_fresh(&worlds::MASKS, |view| {
        view.has_trees() && view.has_tile(|tile| tile.geometry.samples.is_some())
    });
}

#[test]
fn edits_of_filters_stream_as_fresh() {
    assert_edits_stream_as_fresh(&worlds::FILTERS, |view| view.has_tile(|tile| tile.materials.layers != 0));
}

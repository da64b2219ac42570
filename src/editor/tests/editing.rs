//! Tests of the tabs, the keys, the brush and undo.

use super::driver::{Driver, TALL_WINDOW};
use crate::{
    editor::{
        camera::rig::Rig,
        frame::{
            parts::{CurrentTab, Parts},
            preferences::Preferences,
        },
        presets::THUMBNAILS,
    },
    render::{gpu::Gpu, renderer::DrawOptions},
};
use bevy_egui::egui::{self, Key, Modifiers, accesskit::Role};
use egui_kittest::kittest::Queryable;
use timberline_world::{World, viewpoint::find_view};

#[test]
fn looking_at_every_tab_changes_nothing_even_in_a_small_window() {
    for size in [TALL_WINDOW, [1280.0, 720.0], [640.0, 360.0]] {
        let mut editor = Driver::open(size, None, None);
        for (tab, _) in editor.get::<Parts>().tabs.clone() {
            editor.click(&[tab.name]);
            assert!(editor.get::<CurrentTab>().is(tab) && editor.get::<Preferences>().panel_width <= 350.0, "{size:?}");
        }
        assert!(editor.0.get_by_label("Export this view").rect().bottom() < size[1] && !editor.is_unsaved());
    }
    assert_eq!(THUMBNAILS.map(|(name, _)| name).to_vec(), World::preset_names());
}

#[test]
fn a_drag_is_one_undo_step_and_marks_the_title() {
    let height = |editor: &Driver| editor.world().terrain.layers[0].height;
    let mut editor = Driver::on_alpine();
    editor.click(&["Land"]);
    let slider = editor.0.get_by_role_and_label(Role::Slider, "Height").rect();
    editor.drag(slider.center(), egui::vec2(-30.0, 0.0));
    let dragged = height(&editor);
    assert!(dragged < 500.0 && editor.title() == "*Untitled - Timberline");
    editor.press(Modifiers::COMMAND, Key::Z);
    assert_eq!((height(&editor), editor.title()), (1100.0, "Untitled - Timberline"));
    editor.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    assert_eq!(height(&editor), dragged);
    editor.reset("Height");
    assert_eq!(height(&editor), 1100.0);
}

#[test]
fn find_a_view_and_a_new_seed_move_the_camera_to_the_found_view() {
    for clicks in [["View", "Find a view"], ["World", "New seed"]] {
        let mut editor = Driver::on_alpine();
        let start = editor.camera().ground_position();
        editor.click(&clicks);
        let found = find_view(&timberline_world::Landscape::new(editor.world()).unwrap(), start);
        editor.wait(|editor| editor.camera().position.to_array() == found.camera);
    }
}

#[test]
fn renaming_a_layer_or_a_species_keeps_its_resets() {
    let mut editor = Driver::on_alpine();
    editor.click(&["Land"]);
    editor.type_into(Role::SpinButton, "Height", "5");
    // Another layer has this name, so the reset must not find its baseline by name.
    editor.type_into(Role::TextInput, "Name", "Peaks");
    editor.reset("Height");
    let layer = &editor.world().terrain.layers[0];
    assert_eq!((layer.name.as_str(), layer.height), ("Peaks", 1100.0));

    editor.click(&["Trees", "pine"]);
    let pine = editor.world().forest.species[1].clone();
    editor.type_into(Role::TextInput, "Name", "mine");
    editor.click(&["Move left", "Trunk"]);
    for slider in ["Scale", "Height"] {
        editor.type_into(Role::SpinButton, slider, "2");
        assert!(editor.world().forest.species[0].tree != pine.tree);
        editor.reset(slider);
        assert_eq!(editor.world().forest.species[0].tree, pine.tree);
    }
}

#[test]
fn typed_values_are_taken_or_refused_with_their_range() {
    let mut editor = Driver::on_alpine();
    editor.click(&["Land"]);
    editor.type_into(Role::SpinButton, "Height", "1234,5 m");
    assert_eq!(editor.world().terrain.layers[0].height, 1234.5);
    for absurd in ["99", "NaN"] {
        editor.type_into(Role::SpinButton, "Octaves", absurd);
        assert_eq!(editor.world().terrain.layers[0].octaves, 2);
        assert_eq!(editor.notice(), "Octaves must be a number from 1 to 12.");
    }
}

#[test]
fn a_typed_number_applies_without_enter_and_is_one_undo_step() {
    let roughness = |editor: &Driver| [0, 1].map(|layer| editor.world().terrain.layers[layer].roughness);
    let mut editor = Driver::on_alpine();
    let [first, second] = roughness(&editor);
    let type_slowly = |editor: &mut Driver, text: &str| {
        editor.begin_typing(Role::SpinButton, "Roughness", &text[..1]);
        for letter in text[1..].chars() {
            editor.0.event(egui::Event::Text(letter.into()));
            editor.0.run_steps(2);
        }
    };
    editor.click(&["Land"]);
    type_slowly(&mut editor, "0.605");
    assert!(editor.is_unsaved());
    editor.click(&["Sky", "Land"]);
    assert_eq!(roughness(&editor), [0.605, second]);
    editor.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(roughness(&editor), [first, second]);

    for (text, key) in [("0.7", Key::Escape), ("0.7x", Key::Enter)] {
        type_slowly(&mut editor, text);
        editor.press(Modifiers::NONE, key);
        assert!(roughness(&editor) == [first, second] && !editor.is_unsaved(), "{text}");
    }
    assert!(editor.notice().starts_with("Roughness must be"));
}

#[test]
fn the_export_tab_warns_of_a_solo_layer_and_names_controls_not_flags() {
    let mut editor = Driver::on_alpine();
    editor.click(&["Land", "Solo", "Export", "A region", "Unity"]);
    assert!(editor.shows("A layer is solo"));
    editor.type_into(Role::SpinButton, "Size", "1100");
    editor.wait(|editor| editor.shows("turn on Tiled"));
    assert_eq!(editor.world().export.chunks_wide, 3);
}

#[test]
fn typing_in_a_field_reaches_neither_the_camera_nor_the_shortcuts() {
    let mut editor = Driver::on_alpine();
    editor.click(&["Land"]);
    editor.0.get_by_role_and_label(Role::TextInput, "Name").focus();
    editor.0.run_steps(2);
    for key in [Key::G, Key::M, Key::Escape] {
        editor.press(Modifiers::NONE, key);
    }
    assert!(!editor.get::<Preferences>().show_map);
    assert!(!editor.component::<Rig>().is_flying() && !editor.component::<Rig>().walking);
    editor.press(Modifiers::NONE, Key::Escape);
    assert!(editor.component::<Rig>().is_flying());
}

#[test]
fn escape_closes_the_list_of_keys_and_starts_no_flight() {
    let mut editor = Driver::on_alpine();
    editor.press(Modifiers::NONE, Key::F1);
    assert!(editor.shows("Look around and fly"));
    editor.press(Modifiers::NONE, Key::Escape);
    editor.wait(|editor| !editor.shows("Look around and fly"));
    assert!(!editor.component::<Rig>().is_flying());
}

#[test]
fn layers_are_added_duplicated_removed_and_dragged() {
    let names = |editor: &Driver| {
        editor.world().terrain.layers.iter().map(|layer| layer.name.as_str()).collect::<Vec<_>>().join(", ")
    };
    let mut editor = Driver::on_alpine();
    editor.click(&["Land", "Duplicate", "Add layer"]);
    assert_eq!(names(&editor), "Valleys, Valleys copy, Peaks, Knolls, Layer 5");
    editor.click(&["Remove"]);
    let handles: Vec<_> = editor.0.get_all_by_label("☰").map(|handle| handle.rect().center()).collect();
    editor.drag(handles[3], handles[0] - handles[3]);
    assert_eq!(names(&editor), "Knolls, Valleys, Valleys copy, Peaks");
    editor.type_into(Role::SpinButton, "Height", "5");
    editor.reset("Height");
    assert_eq!(editor.world().terrain.layers[0], World::preset("alpine").unwrap().terrain.layers[2]);
}

#[test]
#[ignore = "needs a graphics adapter"]
fn undo_during_a_stroke_ends_it_and_leaves_the_one_before_alone() {
    let strokes = |editor: &Driver| editor.world().brushwork.strokes.as_slice().to_vec();
    let mut editor = Driver::open([1280.0, 720.0], None, None);
    editor.0.state_mut().insert_resource(Gpu::headless().unwrap());
    editor.click(&["Brush"]);
    let ground = egui::pos2(700.0, 600.0);
    let along = egui::vec2(100.0, 0.0);
    editor.0.hover_at(ground);
    editor.wait(|editor| editor.get::<DrawOptions>().brush.is_some());
    editor.drag(ground, along);
    let first = strokes(&editor);
    assert_eq!(first.len(), 1);

    editor.0.hover_at(ground);
    editor.0.drag_at(ground);
    editor.0.hover_at(ground + along);
    editor.0.run_steps(2);
    assert_eq!(strokes(&editor).len(), 2);
    editor.press(Modifiers::COMMAND, Key::Z);
    editor.0.hover_at(ground + 2.0 * along);
    editor.0.drop_at(ground + 2.0 * along);
    editor.0.run_steps(2);
    assert_eq!(strokes(&editor), first);
    editor.drag(ground, along);
    assert_eq!(strokes(&editor).len(), 2);
}

#[test]
#[ignore = "needs a graphics adapter"]
fn a_stroke_ends_where_the_button_came_up_though_the_pointer_moves_on_in_that_frame() {
    let mut editor = Driver::open([1280.0, 720.0], None, None);
    editor.0.state_mut().insert_resource(Gpu::headless().unwrap());
    editor.click(&["Brush"]);
    let ground = egui::pos2(700.0, 600.0);
    editor.0.hover_at(ground);
    editor.wait(|editor| editor.get::<DrawOptions>().brush.is_some());
    editor.0.drag_at(ground);
    editor.0.step();
    let button = egui::PointerButton::Primary;
    let release = egui::Event::PointerButton { pos: ground, button, pressed: false, modifiers: Modifiers::NONE };
    editor.0.input_mut().events.extend([release, egui::Event::PointerMoved(egui::pos2(1200.0, 500.0))]);
    editor.0.run_steps(3);
    let [stroke] = editor.world().brushwork.strokes.as_slice() else { panic!("not one stroke") };
    let from_first = |dab: &[f64; 2]| glam::DVec2::from(*dab).distance(stroke.dabs[0].into());
    assert!(stroke.dabs.iter().all(|dab| from_first(dab) < 5.0), "{:?}", stroke.dabs);
}

#[test]
#[ignore = "needs fonts with Japanese and Vietnamese letters"]
fn characters_that_the_built_in_fonts_lack_come_from_system_fonts() {
    let has = |editor: &Driver, letter| editor.0.ctx.fonts_mut(|fonts| fonts.has_glyph(&Default::default(), letter));
    let mut editor = Driver::on_alpine();
    editor.click(&["Land"]);
    assert!(!has(&editor, '富') && !has(&editor, 'ỉ'));
    editor.type_into(Role::TextInput, "Name", "富士やま Đỉnh núi");
    editor.wait(|editor| "富士やまĐỉ".chars().all(|letter| has(editor, letter)));
}

#[test]
fn the_shortcut_list_names_keys_as_the_operating_system_does() {
    for (system, shown) in [
        (egui::os::OperatingSystem::Mac, ["Cmd+S", "Cmd+Q", "Option and left drag", "Cmd and middle drag"]),
        (egui::os::OperatingSystem::Windows, ["Ctrl+S", "Ctrl+Q", "Alt and left drag", "Ctrl and middle drag"]),
    ] {
        let mut editor = Driver::on_alpine();
        editor.0.ctx.set_os(system);
        editor.press(Modifiers::NONE, Key::F1);
        assert_eq!(shown.map(|keys| editor.shows(keys)), [true; 4], "{system:?}");
    }
}

#[test]
fn a_pinch_moves_toward_the_pointer_and_back() {
    let mut editor = Driver::on_alpine();
    let start = editor.camera();
    let mut ahead_after = |pinch| {
        editor.0.hover_at(egui::pos2(800.0, 900.0));
        editor.0.run_steps(2);
        editor.0.event(egui::Event::Zoom(pinch));
        editor.0.run_steps(2);
        (editor.camera().position - start.position).dot(start.forward().as_dvec3())
    };
    let nearer = ahead_after(1.5);
    assert!(nearer > 100.0 && ahead_after(0.5) < 0.0, "{nearer}");
}

#[test]
fn filters_are_added_in_their_usual_order_and_a_kind_of_rock_takes_one_click() {
    use timberline_terrain::filters::settings::FilterKind::{Rock, Snow};
    let mut editor = Driver::open([1280.0, 2400.0], None, None);
    editor.edit(|world| *world = World::preset("flat").unwrap());
    editor.click(&["Land", "+ Snow", "+ Rock", "Basalt columns"]);
    let filters = &editor.world().terrain.filters;
    assert_eq!([filters[0].kind, filters[1].kind], [Rock, Snow]);
    assert_eq!(filters[0].rock.columns, 1.0);
    editor.click(&["Remove filter"]);
    assert_eq!(editor.world().terrain.filters.iter().map(|filter| filter.kind).collect::<Vec<_>>(), [Snow]);
}

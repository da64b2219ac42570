//! Tests of the Place tab, and of other tools that need drawn ground under the pointer.

use super::driver::Driver;
use crate::editor::dropping::Dropped;
use bevy_egui::egui::{Event, Key, Modifiers, PointerButton, accesskit::Role, pos2, vec2};
use egui_kittest::kittest::Queryable;
use timberline_terrain::landforms::settings::LandformKind;
use timberline_world::World;

#[test]
fn every_kind_of_thing_is_listed_duplicated_beside_itself_and_removed() {
    let counts = |world: &World| {
        let terrain = &world.terrain;
        [terrain.landforms.len(), terrain.paths.len(), terrain.regions.len(), world.scatter.len(), world.props.len()]
    };
    let lists = [
        ("terrain.landforms", r#"[(name: "Alpha")]"#, "Alpha"),
        ("terrain.paths", r#"[(name: "Bravo", points: [(0, 0), (100, 0)])]"#, "Bravo"),
        ("terrain.regions", r#"[(name: "Charlie", discs: [(0, 0, 40)])]"#, "Charlie"),
        ("scatter", r#"[(name: "Delta")]"#, "Delta"),
        ("props", r#"[(name: "Echo")]"#, "Echo"),
    ];
    let mut editor = Driver::on_alpine();
    editor.click(&["Place"]);
    for (index, (path, value, name)) in lists.into_iter().enumerate() {
        editor.edit(|world| lists.iter().for_each(|(path, ..)| world.set(path, "[]").unwrap()));
        editor.edit(|world| world.set(path, value).unwrap());
        let before = editor.world().clone();
        editor.0.get_by_label_contains(name).click();
        editor.click(&["Duplicate"]);
        let world = editor.world();
        assert_eq!(counts(world), std::array::from_fn(|list| if list == index { 2 } else { 0 }), "{name}");
        assert!(editor.shows(&format!("{name} 2")));
        let copy_differs = match index {
            0 => world.terrain.landforms[1].x > 0.0,
            1 => world.terrain.paths[1].points == [[75.0, 0.0], [175.0, 0.0]],
            2 => world.terrain.regions[1].discs == [[60.0, 0.0, 40.0]],
            3 => world.scatter[1].seed != world.scatter[0].seed,
            _ => world.props[1].x == 3.0,
        };
        assert!(copy_differs, "{name}");
        editor.click(&["Remove"]);
        assert!(*editor.world() == before, "{name}");
    }
}

#[test]
#[ignore = "needs a graphics adapter"]
fn a_landform_is_placed_picked_dragged_and_removed_in_one_undo_step_each() {
    let mut editor = Driver::with_ground("flat");
    let spot = pos2(800.0, 700.0);
    editor.click(&["Place", "Pad"]);
    editor.click_at(spot);
    let placed = editor.world().clone();
    assert!(placed.terrain.landforms.len() == 1 && placed.terrain.landforms[0].kind == LandformKind::Pad);

    editor.click_at(pos2(1100.0, 900.0));
    assert!(!editor.shows("Follows ground"));
    editor.click_at(spot);
    editor.drag(spot, vec2(120.0, 0.0));
    assert!(editor.world().terrain.landforms[0].x > placed.terrain.landforms[0].x + 50.0);
    editor.press(Modifiers::COMMAND, Key::Z);
    assert!(*editor.world() == placed);

    editor.settle();
    editor.drag(spot + vec2(46.0, 0.0), vec2(46.0, 0.0));
    assert!((1.7..2.3).contains(&(editor.world().terrain.landforms[0].width / placed.terrain.landforms[0].width)));
    editor.press(Modifiers::NONE, Key::F);
    let centre = editor.world().terrain.landforms[0].centre();
    editor.wait(|editor| editor.camera().ground_position().distance(centre) < 150.0);
    editor.press(Modifiers::NONE, Key::Delete);
    assert!(editor.world().terrain.landforms.is_empty());
}

#[test]
#[ignore = "needs a graphics adapter"]
fn a_path_is_drawn_by_clicks_and_a_renamed_region_keeps_its_scatter() {
    let mut editor = Driver::with_ground("flat");
    editor.click(&["Place", "Trail"]);
    editor.click_at(pos2(600.0, 800.0));
    editor.press(Modifiers::NONE, Key::Escape);
    assert!(editor.world().terrain.paths.is_empty(), "one point makes no path");
    editor.click(&["Road"]);
    [600.0, 800.0, 1000.0].into_iter().for_each(|x| editor.click_at(pos2(x, 800.0)));
    editor.press(Modifiers::NONE, Key::Enter);
    assert_eq!(editor.world().terrain.paths[0].points.len(), 3);

    editor.click(&["Region"]);
    editor.drag(pos2(600.0, 650.0), vec2(300.0, 0.0));
    editor.click(&["Done"]);
    assert!(editor.world().terrain.regions[0].discs.len() > 3);
    editor.edit(|world| world.set("scatter", r#"[(region: "Region")]"#).unwrap());
    editor.type_into(Role::TextInput, "Name", "Scree");
    assert_eq!(editor.world().scatter[0].region, "Scree");
    editor.click(&["Remove"]);
    assert!(World::from_ron(&editor.world().to_ron()).unwrap().scatter[0].region.is_empty());
}

#[test]
#[ignore = "needs a graphics adapter"]
fn a_dropped_model_is_placed_packed_and_found_again() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    std::fs::write(path("sail.obj"), "v 0 0 0\nv 400 0 0\nv 0 900 0\nf 1 2 3\n").unwrap();
    let mut editor = Driver::with_ground("flat");
    editor.send(Dropped(path("sail.obj")));
    editor.wait_for_notice("9.0 m tall. Its units were taken for centimetres");
    editor.click_at(pos2(800.0, 700.0));
    editor.click(&["File"]);
    editor.0.get_by_label_contains("Pack into a folder").click();
    editor.choose_file(&path("client"));
    editor.wait_for_notice("Saved");

    std::fs::remove_file(path("sail.obj")).unwrap();
    let packed = World::load(path("client/client.ron")).unwrap();
    assert!(timberline_world::Landscape::new(&packed).is_ok() && packed.props[0].name == "sail");
    editor.click(&["World", "Regenerate", "Find the model…"]);
    editor.choose_file(packed.props[0].model.file.as_ref());
    editor.wait(|editor| !editor.shows("A model is left out"));
    assert!(editor.world().props == packed.props);
}

#[test]
#[ignore = "needs a graphics adapter"]
fn a_whole_stroke_within_one_slow_frame_plants_the_chosen_species() {
    let mut editor = Driver::with_ground("flat");
    editor.click(&["Brush", "Plant", "Species", "oak"]);
    let button = |pos, pressed| Event::PointerButton {
        pos,
        button: PointerButton::Primary,
        pressed,
        modifiers: Modifiers::NONE,
    };
    let [from, to] = [pos2(600.0, 800.0), pos2(1000.0, 800.0)];
    editor.0.input_mut().events.extend([
        Event::PointerMoved(from),
        button(from, true),
        Event::PointerMoved(to),
        button(to, false),
    ]);
    editor.settle();
    let strokes = editor.world().brushwork.strokes.as_slice();
    assert!(strokes.len() == 1 && strokes[0].species == "oak" && strokes[0].dabs.len() > 10);
    assert!(editor.world().species_names().contains(&"oak"));
}

#[test]
#[ignore = "needs a graphics adapter"]
fn an_arch_a_tunnel_caves_and_blocks_are_each_a_click_or_two_away() {
    let mut editor = Driver::with_ground("flat");
    editor.click(&["Place", "Arch"]);
    editor.click_at(pos2(800.0, 700.0));
    editor.click(&["Tunnel"]);
    [600.0, 1000.0].into_iter().for_each(|x| editor.click_at(pos2(x, 850.0)));
    editor.press(Modifiers::NONE, Key::Enter);
    assert!(editor.world().terrain.landforms[0].kind == LandformKind::Arch && editor.shows("Dip"));
    editor.click(&["World"]);
    editor.toggle("Blocks");
    editor.click(&["4"]);
    assert!(editor.world().blocks.enabled && editor.world().blocks.size == 4.0);
}

#[test]
#[ignore = "needs a graphics adapter"]
fn the_camera_stays_in_a_cave_and_its_walls_stop_it() {
    use crate::{editor::camera::moves::MoveCamera, streaming::camera::Camera};
    use timberline_world::scenery::View;
    let mut editor = Driver::with_ground("caves");
    let inside = glam::DVec3::new(328.0, 6.0, 340.0);
    editor.send(MoveCamera::To(View::new(inside, inside + glam::DVec3::X)));
    editor.settle();
    editor.settle();
    assert_eq!(editor.camera().position, inside);
    editor.component::<Camera>().position += glam::DVec3::new(0.0, 200.0, 0.0);
    editor.settle();
    let stopped = editor.camera().position;
    let landscape = timberline_world::Landscape::new(editor.world()).unwrap();
    assert!(
        stopped.y > 10.0 && stopped.y < 60.0 && !landscape.is_solid(stopped.x, stopped.y as f32, stopped.z),
        "{stopped}"
    );

    editor.click(&["Land"]);
    assert!(editor.shows("Find a cave"));
    editor.send(MoveCamera::FindCave);
    editor.wait(|editor| editor.camera().position.distance(stopped) > 20.0);
    let found = editor.camera().position;
    assert!(!landscape.is_solid(found.x, found.y as f32, found.z), "{found}");
}

#[test]
#[ignore = "needs a graphics adapter"]
fn a_click_on_its_first_point_closes_a_road_and_new_things_lean_clear_and_make_junctions() {
    let mut editor = Driver::with_ground("flat");
    editor.click(&["Place", "Road"]);
    let first = pos2(600.0, 850.0);
    [first, pos2(1000.0, 850.0), pos2(800.0, 700.0), first].into_iter().for_each(|spot| editor.click_at(spot));
    let road = editor.world().terrain.paths[0].clone();
    assert!(road.is_loop() && road.points.len() == 3 && road.junctions && editor.shows("Closed"));

    editor.click(&["Log"]);
    editor.click_at(pos2(800.0, 800.0));
    assert!(editor.world().props[0].clears && editor.world().props[0].lean == 1.0 && editor.shows("Lean"));
}

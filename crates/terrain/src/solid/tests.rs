//! Tests of the solid field, and that its meshes are closed and agree with it.

use super::{
    cave_light::CaveLight,
    cave_mesh::{CAVE_MESH_PADDING, CaveMesh},
    walls::{BorderLine, WallCorner, wall_triangles},
};
use crate::test_world::TestWorld;
use crate::{
    Terrain,
    area::{Area, axis},
    reduce::reduce_with_anchors,
    solid::{field::SolidField, settings::Caves},
};
use glam::{DVec2, Vec3};
use proptest::prelude::*;
use std::collections::HashMap;
use timberline_core::hash::Random;
use timberline_testing::{scramble, seeded};

/// A world's heightfield together with its caves.
struct Landscape {
    world: TestWorld,
    terrain: Terrain,
    solid: Option<SolidField>,
}

impl Landscape {
    fn new(world: &TestWorld) -> Self {
        Self { world: world.clone(), terrain: world.land(), solid: world.solid() }
    }

    fn height_at(&self, x: f64, z: f64) -> f32 {
        self.terrain.height_at(x, z)
    }

    fn is_solid(&self, x: f64, y: f32, z: f64) -> bool {
        self.solid.as_ref().unwrap().is_solid(&self.terrain, glam::DVec3::new(x, y.into(), z))
    }
}

/// Cliffs with caves, a tunnel, an arch and an undercut, all within 64 m of the origin.
fn cave_landscape(seed: u32) -> Landscape {
    let world = TestWorld::from_ron(&format!(
        "(version: 2, seed: {seed}, sea: (enabled: false), caves: (enabled: true, amount: 0.9, width: 7, depth: 40),
        surface: (rock: (bed_thickness: 3)),
        terrain: (layers: [(feature_size: 90, height: 130, octaves: 3)],
            landforms: [(kind: Arch, x: 20, z: 40, width: 8, stretch: 5, height: 25, rotation: 30),
                (kind: Undercut, x: 40, z: 20, width: 70, height: 5)],
            paths: [(kind: Tunnel, width: 6, dip: 5, points: [(-10, 10), (30, 30), (80, 20)])]))"
    ));
    Landscape::new(&world)
}

fn cave_mesh(landscape: &Landscape, corner: [f64; 2], quads: usize, spacing: f64) -> Option<CaveMesh> {
    let axes = corner
        .map(|first| axis(first - CAVE_MESH_PADDING as f64 * spacing, spacing, quads + 1 + 2 * CAVE_MESH_PADDING));
    CaveMesh::new(landscape.solid.as_ref()?, &landscape.terrain, axes, spacing as f32)
}

/// The mesh's ground, simplified to within `max_error`, together with its rock.
fn surface(mesh: &CaveMesh, max_error: f32) -> Vec<[u32; 3]> {
    let [wide, deep] = mesh.size;
    let heights: Vec<_> = mesh.vertices[..wide * deep].iter().map(|sample| sample.y).collect();
    let reduced = reduce_with_anchors(&heights, wide, max_error, &mesh.required_samples());
    let sample =
        |corner: u32| reduced.vertices[corner as usize][1] * wide as u32 + reduced.vertices[corner as usize][0];
    let mut triangles = reduced.triangles.iter().map(|triangle| triangle.map(sample)).collect();
    mesh.splice(&mut triangles);
    [triangles, mesh.rock.clone()].concat()
}

fn position(mesh: &CaveMesh, vertex: u32) -> Vec3 {
    let vertex = &mesh.vertices[vertex as usize];
    let point = mesh.point(vertex).as_vec2();
    Vec3::new(point.x, vertex.y, point.y)
}

/// The edges that have no twin running the other way. Asserts that no directed edge occurs twice.
fn open_edges<T: Copy + Eq + std::hash::Hash>(triangles: impl Iterator<Item = [T; 3]>) -> Vec<[T; 2]> {
    let mut counts = HashMap::<_, u32>::new();
    triangles.flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]]).for_each(|edge| *counts.entry(edge).or_default() += 1);
    assert!(counts.values().all(|&count| count == 1), "an edge has more than two triangles");
    counts.keys().copied().filter(|&[from, to]| !counts.contains_key(&[to, from])).collect()
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn neighbours_join_into_one_surface_with_no_hole(
        seed: u32,
        spacing in prop::sample::select(vec![0.7, 1.0, 2.0]),
        max_error in prop::sample::select(vec![0.0, 0.5])
    ) {
        let landscape = cave_landscape(seed);
        let spacing = f64::from((spacing * 16.0_f32).round() / 16.0);
        let side = 32.0 * spacing;
        let mut triangles = Vec::new();
        for corner in [[0.0, 0.0], [side, 0.0], [0.0, side], [side, side]] {
            let mesh = cave_mesh(&landscape, corner, 32, spacing).unwrap();
            let bits = |vertex| position(&mesh, vertex).to_array().map(f32::to_bits);
            triangles.extend(surface(&mesh, max_error).into_iter().map(|triangle| triangle.map(bits)));
        }
        for ends in open_edges(triangles.into_iter()) {
            let [from, to] = ends.map(|end| end.map(f32::from_bits));
            let is_on_rim =
                [0, 2].iter().any(|&axis| from[axis] == to[axis] && [0.0, 2.0 * side].contains(&from[axis].into()));
            prop_assert!(is_on_rim, "{from:?} {to:?}");
        }
    }

    #[test]
    fn walls_close_all_but_the_floor_and_face_outward(seed: u32, max_error in prop::sample::select(vec![0.0, 0.5])) {
        let mesh = cave_mesh(&cave_landscape(seed), [8.0, 8.0], 40, 1.0).unwrap();
        let triangles = surface(&mesh, max_error);
        let lattice_position = |vertex: u32| mesh.vertices[vertex as usize].lattice_position();
        let located = |corner: WallCorner| match corner {
            WallCorner::Vertex(vertex) => position(&mesh, vertex),
            WallCorner::Foot(vertex) => position(&mesh, vertex).with_y(-500.0),
        };
        let mut faces: Vec<_> =
            triangles.iter().map(|triangle| triangle.map(WallCorner::Vertex).map(located)).collect();
        let outwards = [Vec3::NEG_X, Vec3::NEG_Z, Vec3::X, Vec3::Z];
        for (line, outward) in BorderLine::around([0; 2], [40; 2]).into_iter().zip(outwards) {
            let wall_faces = wall_triangles(triangles.iter(), lattice_position, line, -500.0);
            for face @ [a, b, c] in wall_faces.into_iter().map(|face| face.map(located)) {
                prop_assert!((b - a).cross(c - a).dot(outward) > -0.01, "{face:?}");
                faces.push(face);
            }
        }
        let open = open_edges(faces.into_iter().map(|face| face.map(|corner| corner.to_array().map(f32::to_bits))));
        prop_assert!(open.iter().flatten().all(|end| f32::from_bits(end[1]) == -500.0));
    }

    #[test]
    fn the_mesh_lies_between_solid_and_air(seed: u32) {
        let landscape = cave_landscape(seed);
        let mesh = cave_mesh(&landscape, [0.0, 0.0], 64, 1.0).unwrap();
        let is_solid = |point: Vec3| landscape.is_solid(point.x.into(), point.y, point.z.into());
        // On a vertical edge of the lattice, one end is solid and the other is not.
        let upright = mesh.vertices.iter().enumerate().filter(|(_, vertex)| vertex.key_in_cell & 7 == 4);
        let mut checked = 0;
        for (number, vertex) in upright.step_by(23) {
            let point = position(&mesh, number as u32);
            let level = mesh.volume.levels.below(vertex.y);
            let [below, above] =
                [level, level + 1].map(|level| is_solid(point.with_y(mesh.volume.levels.height(level))));
            prop_assert_ne!(below, above, "{}", point);
            checked += 1;
        }
        prop_assert!(checked > 20);
    }

    #[test]
    fn any_settings_give_a_finite_mesh(seed: u32) {
        let mut world = cave_landscape(seed).world;
        let mut random = Random::new(seed);
        scramble(&mut world.caves, &mut random);
        for form in &mut world.terrain.landforms {
            let (kind, x, z) = (form.kind, form.x, form.z);
            scramble(form, &mut random);
            (form.kind, form.x, form.z) = (kind, x, z);
        }
        let kind = world.terrain.paths[0].kind;
        scramble(&mut world.terrain.paths[0], &mut random);
        world.terrain.paths[0].kind = kind;
        let mesh = cave_mesh(&Landscape::new(&world), [0.0, 0.0], 16, 2.0);
        prop_assert!(mesh.iter().flat_map(|mesh| &mesh.vertices)
            .all(|vertex| vertex.y.is_finite() && vertex.normal.is_normalized()));
    }
}

#[test]
fn a_plain_world_has_no_solid_field_and_caves_change_no_height() {
    let carved = cave_landscape(1);
    let mut plain = carved.world.clone();
    plain.caves.enabled = false;
    plain.terrain.landforms.clear();
    plain.terrain.paths.clear();
    let plain = Landscape::new(&plain);
    assert!(plain.solid.is_none());
    assert!(
        (0..200).all(|at| carved.height_at(0.4 * f64::from(at), 30.0) == plain.height_at(0.4 * f64::from(at), 30.0))
    );
}

fn on_level_ground(more: &str) -> Landscape {
    let text = format!("(version: 2, sea: (enabled: false), terrain: (layers: [], erosion: (strength: 0), {more}))");
    Landscape::new(&TestWorld::from_ron(&text))
}

#[test]
fn a_tunnel_is_open_from_end_to_end_and_darkest_in_its_middle() {
    let landscape = on_level_ground("paths: [(kind: Tunnel, width: 8, dip: 30, points: [(0, 0), (300, 0)])]");
    let ground = landscape.height_at(0.0, 0.0);
    let floor = |x: f64| ground - (120.0 * x / 300.0 * (1.0 - x / 300.0)) as f32;
    for x in (0..=300).map(f64::from) {
        assert!(!landscape.is_solid(x, floor(x) + 2.0, 0.0) && landscape.is_solid(x, floor(x) - 1.0, 0.0), "{x}");
    }
    assert!(landscape.is_solid(150.0, ground - 1.0, 0.0) && landscape.is_solid(150.0, floor(150.0) + 2.0, 6.0));

    let area = Area::square(DVec2::new(0.0, -32.0), 192.0);
    let cave_light = CaveLight::new(landscape.solid.as_ref().unwrap(), &landscape.terrain, area, 1.0).unwrap();
    let [outside, near, further, deep] =
        [5.0, 28.0, 42.0, 150.0].map(|x| cave_light.daylight(DVec2::new(x, 0.0), floor(x), Vec3::Y));
    assert!(outside > 0.95 && near > further && further > 0.02 && deep == 0.0, "{outside} {near} {further} {deep}");
}

#[test]
fn an_arch_has_two_legs_a_span_and_air_under_it() {
    let landscape = on_level_ground("landforms: [(kind: Arch, width: 16, stretch: 5, height: 50, irregularity: 0)]");
    let ground = landscape.height_at(0.0, 0.0);
    let solid_at = |x: f64, up: f32| landscape.is_solid(x, ground + up, 0.0);
    assert!(solid_at(-33.0, 2.0) && solid_at(33.0, 2.0) && solid_at(0.0, 44.0));
    assert!(!solid_at(0.0, 2.0) && !solid_at(0.0, 28.0) && !solid_at(0.0, 56.0) && !solid_at(55.0, 2.0));
}

#[test]
fn caves_keep_to_their_depth_and_open_only_on_slopes() {
    let mut world = on_level_ground("").world;
    world.caves = Caves { enabled: true, amount: 1.0, depth: 60.0, ..Caves::default() };
    let landscape = Landscape::new(&world);
    let mesh = cave_mesh(&landscape, [0.0, 0.0], 128, 2.0).unwrap();
    let ground = landscape.height_at(0.0, 0.0);
    let depths = || mesh.rock.iter().flatten().map(|&vertex| ground - mesh.vertices[vertex as usize].y);
    assert!(depths().count() > 10_000 && depths().all(|depth| (0.5..61.0).contains(&depth)));
    assert!(
        (0..10)
            .filter(|&seed| !cave_mesh(&cave_landscape(seed), [100.0, 100.0], 64, 2.0).unwrap().ground.is_empty())
            .count()
            > 7
    );
}

#[test]
fn each_control_of_the_caves_moves_their_volume_its_own_way() {
    let air_volume = |path: &str, value: &str| {
        let mut world = on_level_ground("").world;
        world.caves = Caves { enabled: true, amount: 0.6, depth: 100.0, ..Caves::default() };
        timberline_core::settings::assign::assign(&mut world.caves, path, value).unwrap();
        let mesh = cave_mesh(&Landscape::new(&world), [0.0, 0.0], 256, 4.0).unwrap();
        let rooms: Vec<_> =
            (0..mesh.volume.ground_heights.len()).flat_map(|column| mesh.volume.air_spans(column)).collect();
        let heights: Vec<_> =
            rooms.iter().filter(|span| !span.is_open()).map(|span| span.ceiling - span.floor).collect();
        (heights.iter().sum::<f32>(), heights.iter().sum::<f32>() / heights.len() as f32)
    };
    assert!(air_volume("amount", "0.9").0 > 2.0 * air_volume("amount", "0.3").0);
    assert!(air_volume("depth", "200").0 > 2.0 * air_volume("depth", "60").0);
    assert!(air_volume("width", "20").1 > 1.5 * air_volume("width", "8").1);
}

#[test]
fn an_undercut_overhangs_only_in_the_pale_beds() {
    let mut world = TestWorld::preset("caves");
    world.caves.enabled = false;
    world.terrain.paths.clear();
    world.terrain.landforms.retain(|form| form.name == "Undercut");
    let centre = world.terrain.landforms[0].centre();
    let rock_noise = super::rock::RockNoise::new(world.surface.rock.bed_thickness, world.seed);
    let mesh = cave_mesh(&Landscape::new(&world), (centre - 64.0).into(), 128, 1.0).unwrap();
    let mut beds = Vec::new();
    for (index, sample) in mesh.vertices[..129 * 129].iter().enumerate() {
        let rooms = mesh.volume.air_spans(mesh.column([index % 129, index / 129])).filter(|span| !span.is_open());
        beds.extend(
            rooms.map(|span| {
                rock_noise.bed_at(span.floor.midpoint(span.ceiling) + rock_noise.fold_at(mesh.point(sample)))
            }),
        );
    }
    assert!(beds.len() > 300 && beds.iter().filter(|&&bed| bed > 0.0).count() * 10 > 9 * beds.len(), "{}", beds.len());
}

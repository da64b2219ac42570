//! Tests of the tree generator: its skeletons, meshes, levels of detail and textures.

use super::{
    atlas::Atlas,
    crown::CrownEnvelope,
    foliage::MAX_CARDS,
    form::Form,
    growth::{AGED_VARIANTS, GrowthForm},
    impostor::Impostor,
    mesh::{Billboards, Detail, ModelMesh},
    pictures::TreePictures,
    skeleton::{MAX_NODES, Skeleton},
};
use crate::season::Season;
use glam::Vec3;
use proptest::prelude::*;
use serde::Deserialize;
use std::collections::HashMap;
use timberline_core::{bitmap::Bitmap, hash::Random};
use timberline_testing::{scramble, seeded};

const PRESETS: [&str; 9] = ["oak", "pine", "spruce", "birch", "willow", "palm", "dead", "bush", "classic"];
const LATER_PRESETS: [&str; 14] = [
    "larch", "fir", "redwood", "beech", "maple", "aspen", "poplar", "cypress", "cherry", "acacia", "juniper",
    "saguaro", "bamboo", "kapok",
];

/// The form of a built-in species.
fn form(name: &str) -> Form {
    #[derive(Deserialize)]
    struct Species {
        tree: Form,
    }
    let path = format!("{}/../../presets/species/{name}.ron", env!("CARGO_MANIFEST_DIR"));
    timberline_core::settings::ron_text::parse::<Species>(&std::fs::read_to_string(path).unwrap()).unwrap().tree
}

fn mesh(form: &Form, seed: u32, detail: Detail) -> ModelMesh {
    ModelMesh::new(form, &Skeleton::grow(form, seed), detail, Billboards::Crossed)
}

fn atlas(name: &str, season: f32) -> Atlas {
    Atlas::new(&form(name), Season::without_snow(season), &TreePictures::default())
}

/// The part of an atlas that holds the two twig images.
fn twig_images(atlas: &Bitmap) -> Bitmap {
    Bitmap::from_fn(768, 512, |x, y| atlas.at(256 + x, y))
}

fn assert_vertices_are_valid(mesh: &ModelMesh) {
    for vertex in &mesh.vertices {
        assert!(
            vertex.position.is_finite() && vertex.uv.is_finite() && (0.0..=1.0).contains(&vertex.ambient_occlusion)
        );
        assert!(
            vertex.normal.is_normalized()
                && vertex.tangent.is_normalized()
                && vertex.normal.dot(vertex.tangent).abs() < 0.02,
            "{vertex:?}"
        );
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn every_species_is_closed_and_faces_outward(seed: u32) {
        for name in PRESETS {
            let mesh = mesh(&form(name), seed, Detail::High);
            assert_vertices_are_valid(&mesh);
            let mut edges = HashMap::new();
            for (index, triangle) in mesh.triangles.iter().enumerate() {
                let [a, b, c] = triangle.map(|corner| mesh.vertices[corner as usize]);
                let face = (b.position - a.position).cross(c.position - a.position);
                prop_assert!(face.length() > 1e-9, "{name} has a degenerate face");
                if index < mesh.bark_triangles {
                    let faces_outward = face.dot(a.normal + b.normal + c.normal) > 0.0;
                    prop_assert!(faces_outward, "{name} has an inward face: {a:?} {b:?} {c:?}");
                    // In a closed surface, each edge is traversed equally often in both directions.
                    let [a, b, c] = [a, b, c].map(|vertex| vertex.position.to_array().map(f32::to_bits));
                    for (from, to) in [(a, b), (b, c), (c, a)] {
                        *edges.entry((from.min(to), from.max(to))).or_insert(0) += if from < to { 1 } else { -1 };
                    }
                }
            }
            prop_assert!(edges.values().all(|&balance| balance == 0), "{name} has an open edge");
        }
    }

    #[test]
    fn a_seed_gives_one_tree_and_another_seed_another(seed: u32) {
        for form in PRESETS.into_iter().map(form) {
            prop_assert!(mesh(&form, seed, Detail::Medium) == mesh(&form, seed, Detail::Medium));
            prop_assert!(mesh(&form, seed, Detail::Medium) != mesh(&form, seed ^ 1, Detail::Medium));
        }
    }

    #[test]
    fn main_branches_start_on_an_earlier_one_and_use_the_nodes_that_remain(seed: u32) {
        let skeleton = Skeleton::grow(&form("classic"), seed);
        prop_assert_eq!((skeleton.branches.len(), skeleton.foliage.cards.len()), (14, 5));
        for (index, branch) in skeleton.branches.iter().enumerate().skip(1) {
            let start = skeleton.nodes[branch.nodes.start].position;
            let earlier = skeleton.branches[..index].iter();
            let mut fork_sites = earlier.flat_map(|parent| &skeleton.nodes[parent.nodes.clone()][1..]);
            prop_assert!(fork_sites.any(|node| node.position == start));
            prop_assert_eq!(branch.depth_from_root + branch.nodes.len(), 13);
        }
        let trunk = &skeleton.nodes[..13];
        prop_assert!((trunk[1].position.length() - 2.0).abs() < 1e-4);
        prop_assert!((trunk[0].radius - 0.7).abs() < 1e-5 && trunk[12].radius < 1e-5);
    }

    #[test]
    fn side_branches_start_upward_and_stay_near_the_crown(seed: u32) {
        let form = Form::default();
        let skeleton = Skeleton::grow(&Form::default(), seed);
        let envelope = CrownEnvelope::new(&form.crown, skeleton.nodes[skeleton.branches[0].nodes.end - 1].position);
        for branch in &skeleton.branches[1..] {
            let chain = &skeleton.nodes[branch.nodes.clone()];
            prop_assert!(chain[1].position.y > chain[0].position.y);
            prop_assert!((chain[0].radius - 0.7 * branch.parent_radius).abs() < 1e-6);
            prop_assert!(envelope.distance(chain[chain.len() - 1].position) < 2.5);
        }
    }
}

#[test]
fn any_settings_in_range_give_a_finite_tree_of_bounded_size() {
    for seed in 0..150 {
        let mut form = Form::default();
        scramble(&mut form, &mut Random::new(seed));
        let skeleton = Skeleton::grow(&form, seed);
        assert!(skeleton.nodes.len() <= MAX_NODES && skeleton.foliage.cards.len() <= MAX_CARDS);
        Detail::ALL.into_iter().for_each(|detail| {
            assert_vertices_are_valid(&ModelMesh::new(&form, &skeleton, detail, Billboards::Crossed))
        });
    }
}

#[test]
fn each_level_of_detail_is_lighter_and_has_about_the_same_cover_and_colour() {
    let mut faults = Vec::new();
    for name in PRESETS.into_iter().chain(LATER_PRESETS).filter(|name| !["dead", "classic"].contains(name)) {
        let meshes = Detail::ALL.map(|detail| mesh(&form(name), 1, detail));
        assert!(meshes.is_sorted_by(|finer, coarser| coarser.triangles.len() < finer.triangles.len()), "{name}");
        let mips = atlas(name, 1.0).colour.coverage_preserving_mips(7);
        let pictures = meshes.each_ref().map(|mesh| Impostor::new(mesh, &[&mips], meshes[0].bounding_sphere()).colour);
        let [high, medium, low] = pictures.each_ref().map(Bitmap::coverage);
        let [fine, _, coarse] = pictures.map(|picture| Vec3::from(picture.mean_colour().unwrap().map(f32::from)));
        let shift = (coarse - fine).length() / fine.length();
        if (medium / high - 1.0).abs() > 0.13 || (low / high - 1.0).abs() > 0.2 || shift > 0.12 {
            faults.push(format!("{name}: cover {:.2} and {:.2}, colour {shift:.2}", medium / high, low / high));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn every_species_has_valid_shapes_whose_heights_follow_their_ages() {
    for name in PRESETS.into_iter().chain(LATER_PRESETS).filter(|name| !["bush", "classic"].contains(name)) {
        let shape = |growth| mesh(&form(name).grown(growth), 1, Detail::High);
        AGED_VARIANTS.iter().for_each(|&growth| assert_vertices_are_valid(&shape(growth)));
        let ages = [GrowthForm::Sapling, GrowthForm::Young, GrowthForm::Open, GrowthForm::Giant];
        let heights = ages.map(|growth| shape(growth).height());
        assert!(heights.is_sorted_by(|younger, older| 1.1 * younger < *older), "{name}: {heights:?}");
    }
}

#[test]
fn a_tree_inside_a_wood_has_a_bare_trunk_and_a_stunted_one_leans_downwind() {
    let leaves = |growth| {
        let mesh = mesh(&form("spruce").grown(growth), 1, Detail::High);
        let height = mesh.height();
        mesh.vertices
            .iter()
            .filter(|vertex| vertex.leaf > 0.0)
            .map(|vertex| vertex.position / height)
            .collect::<Vec<_>>()
    };
    let lowest = |growth| leaves(growth).iter().map(|leaf| leaf.y).fold(1.0, f32::min);
    assert!(lowest(GrowthForm::Open) < 0.2 && lowest(GrowthForm::Interior) > 0.35);
    let swept = leaves(GrowthForm::Stunted);
    assert!(swept.iter().map(|leaf| leaf.x).sum::<f32>() > 0.05 * swept.len() as f32);
}

#[test]
fn fixed_billboards_show_as_much_from_every_side() {
    let mesh = mesh(&form("classic"), 1, Detail::High);
    let projected_area = |toward: Vec3| -> f32 {
        let faces = mesh.triangles[mesh.bark_triangles..]
            .iter()
            .map(|triangle| triangle.map(|corner| mesh.vertices[corner as usize].position));
        faces.map(|[a, b, c]| (b - a).cross(c - a).dot(toward).abs()).sum()
    };
    let (least, most) = timberline_core::math::min_max(&[Vec3::X, Vec3::Y, Vec3::Z].map(projected_area));
    assert!(least > 0.65 * most);
}

#[test]
fn leaves_turn_and_fall_but_needles_stay() {
    let [summer, autumn, winter] = [1.0, 2.0, 3.0].map(|season| twig_images(&atlas("oak", season).colour));
    let [red, green, _] = summer.mean_colour().unwrap();
    let [autumn_red, autumn_green, _] = autumn.mean_colour().unwrap();
    assert!(green > red && autumn_red > autumn_green);
    assert!((0.15..0.6).contains(&summer.coverage()) && winter.coverage() < summer.coverage() / 4.0);
    assert!(atlas("spruce", 1.0).colour == atlas("spruce", 3.0).colour);
}

#[test]
fn far_mip_levels_keep_their_leaves() {
    let card = twig_images(&atlas("pine", 1.0).colour);
    assert!(card.clone().coverage_preserving_mips(6).iter().all(|mip| mip.coverage() > 0.9 * card.coverage()));
}

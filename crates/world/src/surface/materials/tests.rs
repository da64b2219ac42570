//! Tests of the material stack, and of reading texture sets.

use super::{
    ramp::lifted_from,
    settings::NormalGreen,
    texture_files::{MapKind, TextureFiles},
    texture_set::TextureSet,
};
use crate::{Landscape, World};
use glam::{Vec2, Vec3};
use timberline_core::{
    bitmap::{Bitmap, RGB},
    colour::pack_rgba8,
};
use timberline_elevation::location::FileLocation;
use timberline_terrain::{area::axis, heightfield::Heightfield};

/// The name of the first map of each of colour, normal, roughness and height among `names`, by its last letters.
fn assert_recognised(names: &str, expected: [&str; 4]) {
    use MapKind::*;
    let all = names.split_whitespace().map(|name| FileLocation::new("set.zip", name)).collect();
    let maps = TextureFiles::among(all, None).unwrap().maps;
    let wanted: [fn(MapKind) -> bool; 4] = [
        |kind| kind == Colour,
        |kind| matches!(kind, Normal(_)),
        |kind| matches!(kind, Roughness | Gloss | Packed { .. }),
        |kind| matches!(kind, Height | Packed { has_height: true }),
    ];
    for (is_wanted, ending) in wanted.into_iter().zip(expected) {
        let found = maps.iter().find(|(kind, _)| is_wanted(*kind)).map(|(_, file)| file.stem()).unwrap_or_default();
        assert!(found.ends_with(ending) && found.is_empty() == ending.is_empty(), "{found} among {names}");
    }
}

#[test]
fn the_maps_of_each_library_are_recognised() {
    assert_recognised(
        "Rock030.png Rock030_1K-JPG_AmbientOcclusion.jpg Rock030_1K-JPG_Color.jpg Rock030_1K-JPG_Displacement.jpg
        Rock030_1K-JPG_NormalDX.jpg Rock030_1K-JPG_NormalGL.jpg Rock030_1K-JPG_Roughness.jpg Rock030_1K-JPG.usdc",
        ["Color", "NormalGL", "Roughness", "Displacement"],
    );
    assert_recognised(
        "textures/rough_plaster_arm_2k.jpg textures/rough_plaster_diff_2k.jpg textures/rough_plaster_disp_2k.png
        textures/rough_plaster_nor_gl_2k.exr textures/rough_plaster_nor_dx_2k.jpg __MACOSX/._rough_plaster_diff_2k.jpg",
        ["diff_2k", "nor_gl_2k", "arm_2k", "disp_2k"],
    );
    assert_recognised(
        "vl4_2K_Albedo.jpg vl4_2K_Bump.jpg vl4_2K_Cavity.jpg vl4_2K_Displacement.jpg vl4_2K_Gloss.jpg vl4_2K_Normal.jpg
        vl4_2K_Roughness.jpg vl4_Preview.png Thumbs/1k/vl4_1K_Albedo.jpg",
        ["2K_Albedo", "Normal", "Roughness", "Displacement"],
    );
    assert_recognised(
        "Cliff_Base_Color.png Cliff_Height.png Cliff_Mixed_AO.png Cliff_Normal.png Cliff_Normal_OpenGL.png
        Cliff_OcclusionRoughnessMetallic.png",
        ["Base_Color", "Normal_OpenGL", "Metallic", "Height"],
    );
    assert_recognised("T_ab_4K_B.png T_ab_4K_N.png T_ab_4K_ORDp.png", ["_B", "_N", "ORDp", "ORDp"]);
    assert_recognised("IMG_2041.JPG notes.txt", ["2041", "", "", ""]);
}

#[test]
fn the_green_of_a_normal_map_is_judged_from_its_slopes() {
    let folder = tempfile::tempdir().unwrap();
    let fingerprint = |name: &str, green: f32| {
        let normal = |x: usize, y: usize| {
            let angles = Vec2::new(x as f32, -(y as f32)) * std::f32::consts::TAU / 16.0;
            // The slopes of the surface sin(x) sin(y), with y upward.
            let slopes = Vec2::new(angles.x.cos() * angles.y.sin(), angles.x.sin() * angles.y.cos());
            pack_rgba8(Vec3::new(-slopes.x, -slopes.y * green, 2.0).normalize() * 0.5 + 0.5, 1.0)
        };
        for (map, picture) in
            [("color", Bitmap::filled(64, 64, [51, 102, 153, 255])), ("normal", Bitmap::from_fn(64, 64, normal))]
        {
            std::fs::write(folder.path().join(format!("{name}_{map}.png")), picture.encode_png(RGB).unwrap()).unwrap();
        }
        let set = TextureSet::read(&folder.path().join(format!("{name}_color.png")), NormalGreen::Guess).unwrap();
        assert!(set.colour.distance(Vec3::new(0.2, 0.4, 0.6)) < 0.002);
        (set.guesses[1].1.clone(), set.texture.normals().at(64, 32))
    };
    let [(up, up_texel), (down, down_texel)] = [fingerprint("a", 1.0), fingerprint("b", -1.0)];
    assert!(up.starts_with("a_normal.png, green up") && down.starts_with("b_normal.png, green down"), "{up}; {down}");
    assert!(up_texel[1].abs_diff(down_texel[1]) <= 1 && up_texel[1].abs_diff(128) > 20);
}

#[test]
fn a_set_that_cannot_be_read_is_named_with_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    let error = |name: &str| TextureSet::read(&folder.path().join(name), NormalGreen::Guess).err().unwrap().to_string();
    assert!(error("").contains("no colour map") && error("gone").contains("gone"));
    for name in ["b_nor_gl.png", "b_rough.png"] {
        std::fs::write(folder.path().join(name), "never decoded").unwrap();
    }
    assert!(error("b_nor_gl.png").contains("no colour map"));
    std::fs::write(folder.path().join("a_color.png"), "not a picture").unwrap();
    std::fs::write(folder.path().join("a.zip"), "not a zip").unwrap();
    assert!(error("").contains("a_color.png") && error("a.zip").contains("not a whole zip"));
}

#[test]
fn a_ramp_from_a_photograph_runs_from_dark_to_light_and_leaves_out_the_sky() {
    let ramp =
        lifted_from(&Bitmap::from_fn(
            200,
            20,
            |x, y| if y < 10 { [120, 170, 240, 255] } else { [x as u8, 40, 0, 255] },
        ))
        .unwrap();
    assert!(ramp.is_sorted_by(|a, b| a.0[0] < b.0[0]) && ramp.iter().all(|colour| colour.0[2] == 0.0));
    assert_eq!(lifted_from(&Bitmap::filled(1, 1, [9; 4])), None);
}

/// The colour and the weights at one point of a plain at 100 m, on which the mask `half` is 0.5 and `all` is 1.
fn ground_with(surface: &str, strokes: &str) -> (Vec3, super::layers::Weights) {
    let text = format!(
        r#"(terrain: (layers: [(height: 0, offset: 100)]), brushwork: (strokes: [{strokes}]),
        masks: [(name: "half", rules: [(from: 100)]), (name: "all")],
        surface: (variation: 0, soil: (amount: 0), {surface}))"#
    );
    let landscape = Landscape::new(&World::from_ron(&text).unwrap()).unwrap();
    let field = Heightfield::sample(&landscape.terrain, &axis(-1.0, 1.0, 3), &axis(-1.0, 1.0, 3), [1.0; 2]);
    (landscape.painter().colours(&field)[0].into(), landscape.painter().weights(&field)[0])
}

#[test]
fn added_materials_lie_over_each_other_in_order_and_under_paint() {
    let materials =
        r#"materials: [(name: "a", mask: "all", colour: (1, 0, 0)), (name: "b", mask: "half", colour: (0, 0, 1))]"#;
    let (colour, weights) = ground_with(materials, "");
    assert_eq!((colour, &weights[..8]), (Vec3::new(0.5, 0.0, 0.5), &[0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.5, 0.5][..]));
    let (colour, weights) =
        ground_with(materials, r#"(tool: Paint, strength: 1, added_material: "a", dabs: [(0, 0)])"#);
    assert_eq!((colour, weights[6]), (Vec3::X, 1.0));
    assert_eq!(ground_with(materials, "(tool: Paint, strength: 1, material: Sand, dabs: [(0, 0)])").1[0], 1.0);
}

#[test]
fn a_mask_limits_a_built_in_material_or_places_it_alone() {
    let snow = "snow: (enabled: true, line: -500),";
    assert_eq!(ground_with(&format!(r#"{snow} materials: [(name: "snow", mask: "half")]"#), "").1[5], 0.5);
    assert_eq!(ground_with(&format!(r#"{snow} materials: [(name: "a")]"#), "").1[5], 1.0);
    assert_eq!(ground_with(&format!(r#"{snow} materials: [(name: "a", under_snow: false)]"#), "").1[6], 1.0);
    assert_eq!(ground_with(r#"materials: [(name: "rock", mask: "half")]"#, "").1[4], 0.0);
    assert_eq!(ground_with(r#"materials: [(name: "rock", mask: "half", usual_rule: false)]"#, "").1[4], 0.5);
    assert_eq!(ground_with(r#"materials: [(name: "grass", mask: "half")]"#, "").1[1..3], [0.5, 0.5]);
}

#[test]
fn a_distance_is_measured_beyond_the_range_of_its_rule() {
    let text = r#"(version: 3, masks: [(name: "verge", rules: [(by: Path, from: 0, to: 20)])],
        terrain: (layers: [(height: 0, offset: 50)], paths: [(width: 4, points: [(0, -500), (0, 500)])]))"#;
    let landscape = crate::Landscape::new(&crate::World::from_ron(text).unwrap()).unwrap();
    let points = timberline_terrain::area::SamplePoints::Points { xs: &[52.0, 602.0], zs: &[0.0; 2] };
    let distances = landscape.measure_rule("verge", 0, points);
    assert!((distances[0] - 50.0).abs() < 2.0 && (distances[1] - 600.0).abs() < 10.0, "{distances:?}");
}

#[test]
fn a_ramp_follows_its_mask() {
    for name in ["grass", "added"] {
        let material =
            format!(r#"materials: [(name: "{name}", ramp: [(0, 0, 0), (0, 1, 0), (1, 0, 0)], ramp_mask: "all")]"#);
        assert_eq!(ground_with(&material, "").0, Vec3::X, "{name}");
    }
}

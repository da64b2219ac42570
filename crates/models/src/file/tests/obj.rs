//! Tests of OBJ and MTL files as exporters write them.

use super::*;
use crate::tree::atlas::Finish;

/// A square of 2 x 2 m with the material `coat`, whose UVs fill the texture.
const SQUARE: &str = "mtllib a.mtl\nusemtl coat\nv -1 0 0\nv 1 0 0\nv 1 2 0\nv -1 2 0\n\
                      vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n";

fn obj(text: &str) -> std::result::Result<Arc<LoadedModel>, String> {
    try_load(&[("a.obj", text.as_bytes())])
}

fn square_with(statements: &str, images: &[(&str, &[u8])]) -> Arc<LoadedModel> {
    let materials = format!("newmtl coat\n{statements}\n");
    try_load(&[&[("a.obj", SQUARE.as_bytes()), ("a.mtl", materials.as_bytes())], images].concat()).unwrap()
}

#[test]
fn a_concave_face_stays_open() {
    let doorway = fixture("concave.obj");
    assert_near(area(&doorway.meshes[0]), 2.08, 1e-4);
    assert!(doorway.samples().iter().all(|sample| sample.position.x.abs() > 0.599 || sample.position.y > 1.599));
}

#[test]
fn loosely_written_colours_and_materials_are_read() {
    for name in ["seven-numbers.obj", "blank-material.obj", "tga.obj"] {
        let model = fixture(name);
        assert!(is_green(model.mean_colour()) && model.warnings.is_empty(), "{name}: {:?}", model.warnings);
    }
    assert_colour(fixture("one-number.obj").mean_colour(), [187.5; 3]);
    assert_near(fixture("mask-upper.obj").share_where(|_| true), 0.54, 0.02);

    let bare = fixture("no-mtl.obj");
    assert_colour(bare.mean_colour(), [178.5; 3]);
    assert!(bare.has_warning(&["missing", "absent.mtl"]) && bare.warnings.len() == 1);
}

#[test]
fn every_spelling_of_a_triangle_gives_the_same_one() {
    for text in [
        "v 0 0 0 1\nv 2 0 0 1\nv 0 1 0 1\nf -3 -2 -1 # with weights\n",
        "v 0 0 0 nan nan nan\nv 2 0 0\nv 0 1 0\nf 1 2 3\n",
        "f 1 2 3\r\n\tv  0,0 0 0\r\nv 2,0 0 0\r\nv 0 \\\r\n 1e0 0\r\n\0",
        "v 0 0 0\nv 2 0 0\nv 0 1 0\nvn -1.#IND00 nan 0\nvt 0.5\nf 1//1 2/1/ 3/7/7\n",
    ] {
        let model = obj(text).unwrap();
        assert!(area(&model.meshes[0]) == 1.0 && model.meshes[0].vertices[0].normal == Vec3::Z, "{text}");
    }
    for text in [
        "v 0 0 0 255 0 0\nv 2 0 0 255 0 0\nv 0 1 0 255 0 0\n",
        "v 0 0 0\nv 2 0 0\nv 0 1 0\n#MRGB ffff0000ffff0000ffff0000\n",
    ] {
        assert_colour(obj(&format!("{text}f 1 2 3")).unwrap().mean_colour(), [255.0, 0.0, 0.0]);
    }
}

#[test]
fn a_smoothing_group_without_normals_shares_them() {
    let roof = |group| obj(&format!("v 0 1 0\nv 0 1 1\nv 1 0 0\nv -1 0 0\ns {group}\nf 1 2 3\nf 2 1 4\n")).unwrap();
    assert_eq!(["off", "1"].map(|group| roof(group).meshes[0].vertices.len()), [6, 4]);
    assert_eq!(roof("1").meshes[0].vertices[0].normal, Vec3::Y);
}

#[test]
fn a_fault_names_its_file_and_line() {
    for (text, expected) in [
        ("v 0 0 0\n\nv 1 x 0\n", "a.obj: line 3: `x` is not a number"),
        ("v 0 0\n", "line 1: a vertex needs three numbers"),
        ("v 0 0 0\nf 1 1 0\n", "line 2: `0` names no vertex"),
        ("v 0 \\\n0 0\nf 1 1 9\n", "line 3: a face names vertex 9, but the file has 1"),
    ] {
        let error = obj(text).err().unwrap();
        assert!(error.contains(expected), "{error}");
    }
    assert!(square_with("\nKd green", &[]).has_warning(&["a.mtl, line 3", "`green` is not a number"]));
}

#[test]
fn all_that_is_left_out_is_named() {
    let model =
        obj("v 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl oak\nf 1 2 3\ng wire\nl 1 2\ncurv 0 1 1 2\no UCX_hut\nf 1 2 3\n");
    let model = model.unwrap();
    assert_eq!(model.meshes[0].triangles.len(), 1);
    assert!(["oak", "wire", "curv", "UCX_hut"].iter().all(|name| model.has_warning(&[name])), "{:?}", model.warnings);

    let statements = "d 0.5\nKe 1 0 0\nmap_Ks shine.png\nbump grey.png\nmap_Kd broken.png";
    let model = square_with(statements, &[("grey.png", &png(&[WHITE])), ("broken.png", b"not a picture")]);
    for words in
        [["see-through", "coat"], ["glow", "coat"], ["shine.png", "grey.png"], ["cannot be read", "broken.png"]]
    {
        assert!(model.has_warning(&words), "{words:?} in {:?}", model.warnings);
    }
}

#[test]
fn a_texture_follows_its_options() {
    let stripes = png(&[RED, BLUE]);
    let red_share = |options: &str| {
        let model = square_with(&format!("map_Kd {options} old bark.png"), &[("Textures/Old Bark.png", &stripes)]);
        model.share_where(|colour| colour.x > 128.0)
    };
    assert_near(red_share("-blendu on -mm 0 1"), 0.5, 0.03);
    assert_near(red_share("-s 0.5 1 1"), 1.0, 0.03);
    assert_near(red_share("-s 0.5 -o 0.5"), 0.0, 0.03);
    assert_near(red_share("-clamp on -s 4 4"), 0.125, 0.03);
}

#[test]
fn roughness_and_metal_are_kept() {
    let finish = |statements| square_with(statements, &[("rough.png", &png(&[[51; 4]]))]).textures[0].finish.clone();
    for (statements, roughness, metal) in [
        ("Ns 250", 0.5, 0.0),
        ("Ns 250\nKs 0 0 0", 1.0, 0.0),
        ("Ns 250\nPr 0.2\nPm 0.9", 0.2, 0.9),
        ("Ns 640\nKa 0.7 0.7 0.7\nillum 3", 0.2, 0.7),
        ("map_Pr rough.png\nPm 1", 0.2, 1.0),
    ] {
        assert!(finish(statements).difference(&Finish::uniform(roughness, metal)) < 0.01, "{statements}");
    }
}

#[test]
fn a_renamed_model_finds_the_mtl_of_its_new_name() {
    let model = try_load(&[("new.obj", SQUARE.as_bytes()), ("new.mtl", b"newmtl coat\nKd 0 1 0")]).unwrap();
    assert!(is_green(model.mean_colour()) && model.warnings.is_empty());
}

#[test]
fn vertex_colours_multiply_a_texture_unless_they_repeat_it() {
    let painted = SQUARE.replace(" 0\nv", " 0 0.2 0.6 0.2\nv").replace("vt 0 0 0.2 0.6 0.2", "vt 0 0");
    let colour_over = |texel| {
        let files = [("a.obj", painted.as_bytes()), ("a.mtl", b"newmtl coat\nmap_Kd t.png"), ("t.png", &png(&[texel]))];
        try_load(&files).unwrap().mean_colour()
    };
    assert_colour(colour_over(WHITE), [51.0, 153.0, 51.0]);
    assert_colour(colour_over([55, 150, 55, 255]), [55.0, 150.0, 55.0]);
}

#[test]
fn a_tga_is_read_in_each_of_its_layouts() {
    let header = |kind: u8, palette: [u8; 2], depth: u8, origin: u8| {
        vec![0, palette[0].min(1), kind, 0, 0, palette[0], 0, palette[1], 0, 0, 0, 0, 1, 0, 2, 0, depth, origin]
    };
    // Each is one column, with red above blue.
    for file in [
        [header(2, [0; 2], 24, 0), vec![255, 0, 0, 0, 0, 255]],
        [header(2, [0; 2], 32, 0x20), vec![0, 0, 255, 0, 255, 0, 0, 0]],
        [header(10, [0; 2], 16, 0x20), vec![0x80, 0, 0x7c, 0x80, 0x1f, 0]],
        [header(1, [2, 24], 8, 0), vec![0, 0, 255, 255, 0, 0, 1, 0]],
    ] {
        assert_eq!(textures::decode(&file.concat(), "a.TGA").unwrap().texels, [RED, BLUE]);
    }
}
